"""The judge of one answer of an incremental solver, against brute force."""

from itertools import product
from random import Random

import pytest

from helpers.support import brute_cost
from maxref_checks.generators.call_sequence import Instance
from maxref_checks.generators.random_parts import random_clauses
from maxref_checks.oracle.ipamir import faults_of
from maxref_checks.oracle.ipamir_driver import Reply

# The optimum is 3, with x1 alone. x3 costs 1 either way, so it is 2 + 1.
EITHER = Instance((frozenset({1, 2}),), {1: 2, 2: 5, 3: 1, -3: 1}, (), [1, 2, 3])


def faults(instance, status, cost=0, values=()):
    triples = [(x, value, value) for x, value in zip(instance.variables, values, strict=False)]
    return [f.verdict for f in faults_of(instance, Reply(7, status, cost, triples), brute_cost)]


@pytest.mark.parametrize(
    ("assumed", "answer", "expected"),
    [
        ((), (30, 3, [1, -2, 3]), []),
        ((), (30, 3, [1, -2, 0]), []),
        ((), (40,), []),
        ((-1, -2), (20,), []),
        ((), (20,), ["wrong-unsat"]),
        ((), (30, 6, [-1, 2, 3]), ["wrong-optimum"]),
        ((), (30, 4, [1, -2, 3]), ["cost-mismatch"]),
        ((), (30, 3, [1, 0, 3]), ["cost-mismatch"]),
        ((), (30, 3, [-1, -2, 3]), ["violated-hard-clause"]),
        ((), (30, 3, [0, -2, 3]), ["violated-hard-clause"]),
        ((3,), (30, 3, [1, -2, 0]), ["violated-hard-clause"]),
        ((2,), (30, 3, [1, -2, 3]), ["violated-hard-clause", "wrong-optimum"]),
        ((), (30, 3, [1, -2, 1]), ["malformed-answer"]),
        ((), (10, 6, [-1, 2, 3]), ["incomplete-answer"]),
        ((), (10, 5, [-1, 2, 3]), ["cost-mismatch", "incomplete-answer"]),
        ((), (0,), ["incomplete-answer"]),
        ((), (1,), ["malformed-answer"]),
    ],
)
def test_each_kind_of_fault(assumed, answer, expected):
    assert faults(EITHER._replace(assumptions=assumed), *answer) == expected


def is_right(instance, cost, values):
    """Every way to fill in the missing values gives a solution of that cost, which is optimal."""
    choices = [(value,) if value else (x, -x) for x, value in enumerate(values, start=1)]
    problem = instance.problem()
    return {problem.cost(true) for true in product(*choices)} == {cost} == {brute_cost(problem)}


def test_of_all_answers_exactly_the_right_ones_pass():
    rng, passed = Random(0), 0
    for _ in range(25):
        hard = tuple(map(frozenset, random_clauses(rng, 3, rng.randint(0, 3), (1, 2, 3))))
        [soft], [assumed] = random_clauses(rng, 3, 1, (1, 4)), random_clauses(rng, 3, 1, (0, 1))
        instance = Instance(hard, {z: rng.randint(0, 2) for z in soft}, tuple(assumed), [1, 2, 3])
        for cost, *values in product(range(4), (1, -1, 0), (2, -2, 0), (3, -3, 0)):
            passes = not faults(instance, 30, cost, values)
            assert passes == is_right(instance, cost, values)
            passed += passes
    assert passed > 50

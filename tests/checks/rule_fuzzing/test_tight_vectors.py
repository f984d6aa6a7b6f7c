from random import Random

import pytest

from maxref.engine.one_rule import first_step
from maxref.paper.order import rule_named
from maxref_checks import check_step
from maxref_checks.generators.for_the_algorithm import steered
from maxref_checks.strategies import random_formula_for_rule

# Lemmas 4.3, 4.4 and 4.7 promise (3,2), but count fewer clauses than their branches satisfy.
LOOSE = {"B3": (3, 3), "B4": (3, 3), "B7": (2, 5)}
TIGHT = ["B1", "B2", "B5", "B6", "B8", "B9", "B10", "B11", "B12", "B14"]
# Steering takes some 4,000 moves on 20 variables to get here.
B13_AT_ITS_WORST = [
    *([-19, -13, -15], [18, 13, 8], [-1, -9, -18], [10, -11, -17], [-6, -2, 20], [-11, 2, -9]),
    *([15, 5, 2], [-19, -5, -4], [14, 1, -16], [17, 8, 11], [19, 16, -12], [9, 6, -13, -16]),
    *([-6, -14, 18], [7, -1, -4], [-2, 11, -3], [-15, -8, 6], [12, 1, 10], [4, -7, -12]),
    *([-8, -20, 3], [-7, -17, -14, 3], [-10, -5, 17], [9, 14, -3], [4, 19, -20], [15, 16, -18]),
    *([12, 13, 5], [-10, 7, 20]),
]


def steered_vectors(rule, seeds):
    for seed in range(seeds):
        rng = Random(seed)
        step = first_step(steered(rule, random_formula_for_rule(rule, rng), rng, moves=150))
        assert step.rule == rule
        yield tuple(sorted(step.vector))


@pytest.mark.slow
@pytest.mark.parametrize("rule", TIGHT)
def test_steering_reaches_the_vector_of_the_lemma(rule):
    for promised in rule_named(rule).vectors:
        assert tuple(sorted(promised)) in steered_vectors(rule, 40)


@pytest.mark.slow
@pytest.mark.parametrize("rule", LOOSE)
def test_three_rules_do_better_than_their_lemmas(rule):
    vectors = set(steered_vectors(rule, 12))
    least, most = LOOSE[rule]
    assert (least, most) in vectors
    assert all(a >= least and b >= most for a, b in vectors)


def test_lemma_4_13_is_tight():
    step = first_step(B13_AT_ITS_WORST)
    assert (step.rule, sorted(step.vector)) == ("B13", [5, 5, 6, 6, 10, 10])
    check_step(B13_AT_ITS_WORST, step, vector=True)


def test_steering_makes_a_vector_worse():
    rng = Random(1)
    starts = [random_formula_for_rule("B11", rng) for _ in range(6)]
    before = [sum(first_step(clauses).vector) for clauses in starts]
    after = [sum(first_step(steered("B11", clauses, rng, 200)).vector) for clauses in starts]
    assert all(a <= b for a, b in zip(after, before, strict=True))
    assert after != before

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import maxref_checks
from benchmarks.families import sparse
from helpers.support import WITNESSES, assignments, brute_cost, rc2_cost
from maxref import Problem, first_step
from maxref.engine import r7_limit
from maxref.engine.preprocessing import preprocess
from maxref.engine.r7_limit import MAX_R7_RESOLVENT
from maxref.paper.order import REDUCTIONS
from maxref_checks.strategies import formulas, formulas_for_rule, problems

reducible = st.sampled_from([rule.name for rule in REDUCTIONS]).flatmap(formulas_for_rule)


@settings(max_examples=300)
@given(problems(clauses=formulas(max_variables=6, max_clauses=10), max_weight=3) | problems())
def test_the_cost_is_kept_and_every_solution_lifts(problem):
    reduced = preprocess(problem)
    cost = brute_cost(reduced.problem)
    assert brute_cost(problem) == (None if cost is None else cost + reduced.offset)
    for true in assignments([reduced.problem.used_variables]):
        if (cost := reduced.problem.cost(true)) is not None:
            assert problem.cost(reduced.lift(true)) <= cost + reduced.offset


@pytest.mark.slow
@given(reducible, st.booleans())
def test_every_reduction_is_confirmed_locally_and_keeps_hard_clauses_hard(clauses, hard):
    problem = Problem.of(hard=clauses) if hard else Problem.of(clauses)
    reduced = maxref_checks.reduce(problem)
    cost = rc2_cost(reduced.problem)
    assert rc2_cost(problem) == (None if cost is None else cost + reduced.offset)
    assert not (reduced.problem.soft if hard else reduced.problem.hard)
    assert reduced.checked["z3"] == sum(reduced.applications.values()) > 0
    assert reduced.checked_how["global"] == 0


def test_a_hard_unit_stays_hard_when_r1_takes_part_of_its_weight():
    problem = Problem.of([[-1], [2]], [3, 1], hard=[[1], [-1, 2, 3], [-1, -2, 3], [-1, -3, -2]])
    steps = []
    reduced = preprocess(problem, steps.append)
    assert steps[0].rule == "R1"
    assert brute_cost(reduced.problem) + reduced.offset == brute_cost(problem) == 4
    assert all(weight <= 4 for _, weight in reduced.problem.soft)


def test_nothing_is_left_to_reduce():
    left = preprocess(Problem.of(sparse(random.Random(1), 1500))).problem
    step = first_step(left)
    assert step is None or step.rule.startswith("B")


def test_r7_is_left_out_where_a_resolvent_would_be_long(monkeypatch):
    problem = Problem.of(WITNESSES["R7"]["clauses"])
    longest = max(len(clause) for clause, _ in first_step(problem).branches[0].add)
    assert longest <= MAX_R7_RESOLVENT
    assert "R7" in preprocess(problem).applications
    monkeypatch.setattr(r7_limit, "MAX_R7_RESOLVENT", 2)
    assert preprocess(problem).applications == {}

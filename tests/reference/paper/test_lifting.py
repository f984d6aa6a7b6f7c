import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from helpers.support import assignments
from maxref import Problem, first_step
from maxref.engine.workspace import Workspace
from maxref.model.clauses import satisfied_weight
from maxref.paper.kernel import k1_many_clauses, k2_long_clause, k_above_m, k_at_most_one, lift_k2
from maxref.paper.lifting import lift
from maxref.paper.order import RULES
from maxref_checks.strategies import formulas, random_formula_for_rule


@pytest.mark.parametrize("rule", [rule.name for rule in RULES])
def test_any_assignment_of_a_child_lifts_to_gain_more(rule):
    rng = random.Random(rule)
    for _ in range(10):
        clauses = random_formula_for_rule(rule, rng)
        parent = Problem.of(clauses).formula()
        for branch in first_step(clauses).branches:
            child = Workspace(parent)
            variables = child.variables()
            child.take(branch)
            for _ in range(30):
                true = {rng.choice((x, -x)) for x in variables}
                value = satisfied_weight(child.clauses.items(), true)
                lift(branch, true)
                assert len(true) == len(variables)
                assert satisfied_weight(parent.items(), true) >= value + branch.gain


@given(formulas())
def test_k1_says_yes_up_to_half_of_the_clauses_that_are_not_empty(clauses):
    formula, m = Workspace(Problem.of(clauses).formula()), sum(map(bool, clauses))
    witness = k1_many_clauses(formula, m // 2).witness
    assert 2 * satisfied_weight(formula.clauses.items(), witness) >= m
    assert k1_many_clauses(formula, m // 2 + 1) is None
    assert k_above_m(formula, m) is None
    assert k_above_m(formula, m + 1).witness is None
    assert k_at_most_one(formula, 2) is None


@given(formulas(max_variables=5, max_clauses=6), st.integers(1, 4))
def test_k2_lifts_every_assignment_that_reaches_k_minus_one(clauses, k):
    parent = Problem.of(clauses).formula()
    child = Workspace(parent)
    step = k2_long_clause(child, k)
    assert (step is not None) == any(len(clause) >= k for clause in parent)
    if step:
        child.take(step.branches[0])
        for true in assignments(clauses):
            if satisfied_weight(child.clauses.items(), true) >= k - 1:
                lift_k2(step.matched["C"], child.clauses, k, true)
                assert satisfied_weight(parent.items(), true) >= k

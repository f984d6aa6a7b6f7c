from helpers.brute_solver import c
from maxref.model.step import Branch, Step, child_of

FORMULA = {c(1, 2): 3, c(-1, 2): 1, c(2): 1, c(-1): 2}


def test_a_child_loses_satisfied_clauses_and_false_literals():
    assert child_of(FORMULA, Branch(assign=(1,), gain=3)) == {c(2): 2, c(): 2}


def test_a_branch_edits_before_it_assigns():
    branch = Branch(remove=((c(1, 2), 2),), add=((c(1, 3), 4),), assign=(-1,), gain=3)
    assert child_of(FORMULA, branch) == {c(2): 2, c(3): 4}


def test_a_clause_whose_copies_all_go_is_gone():
    assert c(-1) not in child_of(FORMULA, Branch(remove=((c(-1), 2),), gain=0))


def test_a_cost_of_0_is_a_cost():
    assert Step(rule="", branches=(Branch(gain=0, cost=0),)).has_cost
    assert not Step(rule="", branches=(Branch(gain=1),)).has_cost

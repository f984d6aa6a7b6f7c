import pytest
from hypothesis import given, settings

from helpers.support import WITNESSES, brute_optimum
from maxref import InputError, apply_rule, children, first_step
from maxref.engine.workspace import Workspace
from maxref.model.branching_numbers import at_least_as_good
from maxref.model.problem import Problem
from maxref.paper.order import RULES, scan
from maxref_checks import UnsoundStepError, check_rule, check_step
from maxref_checks.strategies import formulas

each_rule = pytest.mark.parametrize("rule", RULES, ids=lambda rule: rule.name)


def best_branch(clauses, step):
    return max(gain + brute_optimum(child) for gain, child in children(clauses, step))


@each_rule
def test_the_rule_is_first_on_its_witness_and_keeps_the_optimum(rule):
    clauses, optimum = WITNESSES[rule.name]["clauses"], WITNESSES[rule.name]["optimum"]
    step = first_step(clauses)
    assert step.rule == rule.name
    assert best_branch(clauses, step) == optimum
    assert any(at_least_as_good(step.vector, promised) for promised in rule.vectors)
    assert check_step(clauses, step, check="global", vector=True) == "global"
    assert check_step(clauses, step, vector=True) in ("local", "cache")


def test_no_rule_applies_to_the_simplified_witness():
    assert first_step(WITNESSES["simplified"]["clauses"]) is None


@each_rule
def test_the_docstring_gives_rule_precondition_and_lemma(rule):
    text = rule.apply.__doc__
    assert text.startswith(f"{rule.name[0]}-Rule {rule.name[1:]}")
    assert "Precondition: " in text
    assert (rule.lemma if rule.lemma.startswith("Lemma") else "Lemma (") in text


def test_r7_is_false_while_r3_applies():
    clauses = [[1, 2], [1, -2], [-1, 3], [-1, 4], [-3], [-4]]
    with pytest.raises(UnsoundStepError) as failure:
        check_rule("R7", clauses)
    assert (failure.value.optimum, failure.value.children[0].optimum) == (5, 4)


def test_b2_reduces_when_few_clauses_oppose_it():
    clauses = [[1, 2, 3], [1, 2, 3], [-1], [-2], [-3]]
    step = apply_rule("B2", clauses)
    assert step.vector == (1,)
    assert best_branch(clauses, step) == 4


def test_b2_needs_its_second_branch():
    clauses = [[1, 2, 3], [1, 2, 4], [-1], [3, -4], [4, -2], [-3, -4], [-2], [-3]]
    step = apply_rule("B2", clauses)
    assert [gain + brute_optimum(child) for gain, child in children(clauses, step)] == [6, 7]


def test_b13_takes_b2_at_once_where_the_ordinary_order_would_take_r7():
    text = (
        "6 11 -19,-5 -16 20,5 7 -12,4 19 -20,-1 -16 17,-14 -15 19,8 16 -18,-2 10 21,-1 -3 14,"
        "-6 -7 -10,-4 11 -17,-4 5 21,7 18 -20,-8 10 20,-3 -10 12,3 9 -21,-2 -13 -18,-5 -8 -14,"
        "2 -7 -9,13 15 -17,8 -9 -11,2 -11 12,-6 -15 17,1 6 -21,3 4 16,9 13 18,1 -12 -13,14 15 -19"
    )
    clauses = [list(map(int, clause.split())) for clause in text.split(",")]
    formula = Workspace(Problem.of(clauses).formula())
    assert scan(formula.assuming(3, -9), formula.variables()).rule == "R7"
    step = first_step(clauses)
    assert [branch.then and branch.then.rule for branch in step.branches] == ["B2", None] * 2
    assert check_step(clauses, step, vector=True) != "global"


def test_a_weight_is_never_expanded():
    huge = 2**63 - 1
    step = first_step(Problem.of([[1], [-1]], [huge, huge - 5]))
    assert (step.rule, step.vector) == ("R1", (huge - 5,))
    step = apply_rule("R6", Problem.of([[1, 3], [-1, 2], [-2]], [huge, 1, 1]))
    assert step.branches[0].add == ((frozenset({2, 3}), huge),)


@settings(max_examples=150)
@given(formulas(max_variables=5, max_clauses=10))
def test_a_rule_out_of_its_order_gives_a_step_or_none_but_never_crashes(clauses):
    formula = Workspace(Problem.of(clauses).formula())
    for rule in RULES:
        for z in (literal for x in formula.variables() for literal in (x, -x)):
            step = rule.apply(formula, z)
            assert step is None or step.rule == rule.name


def test_an_unknown_rule_is_named_in_the_error():
    with pytest.raises(InputError, match="R1-R7 or B1-B14, found 'B15'"):
        apply_rule("B15", [[1]])

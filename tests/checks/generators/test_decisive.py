"""Decisive formulas are what they are said to be, by solvers that had no part in finding them."""

from itertools import islice
from random import Random

import pytest
from hypothesis import find, given, settings

from helpers.support import ROOT, rc2_cost
from maxref import InputError, Problem, UndecidedError, apply_rule, children, first_step
from maxref.engine.workspace import Workspace
from maxref.model.problem import cost_formula, cost_problem
from maxref.model.step import child_of
from maxref.rule_files.catalogue import catalogue_files
from maxref.rule_files.file_rule import rule_of
from maxref.rules import Rule
from maxref_checks import given_rules
from maxref_checks.generators.decisive import _below_a_branching, mistakes_of_the_paper
from maxref_checks.generators.for_given_rules import decisive_problems
from maxref_checks.generators.mistakes import mistakes_in, steps_of, wrong_share
from maxref_checks.strategies import decisive_formulas
from maxref_proofs.rules import cases_of
from mutation.find_decisive import Miscount, Omission, mistakes
from mutation.planted import BRANCHES

STORED = mistakes_of_the_paper()


def share_by_rc2(variant, problem):
    formula, optimum = cost_formula(problem), rc2_cost(problem)
    steps = steps_of(variant, Workspace(formula))
    costs = {
        branch: cost + branch.cost
        for branch in set().union(*steps)
        if (cost := rc2_cost(cost_problem(child_of(formula, branch)))) is not None
    }
    reached = [min((costs[b] for b in step if b in costs), default=None) for step in steps]
    return sum(cost != optimum for cost in reached) / len(reached)


@pytest.mark.slow
@pytest.mark.parametrize("stored", STORED, ids=lambda stored: f"{stored.rule} {stored.description}")
def test_each_stored_formula_gets_to_its_mistake_and_exposes_it(stored):
    mistake = mistakes()[stored.rule, stored.description]
    for clauses in stored.formulas:
        assert mistake.height(clauses) is not None
        if isinstance(mistake, Omission | Miscount):
            assert first_step(clauses).rule == stored.rule
            assert mistake.share(clauses) >= stored.share
        else:
            assert share_by_rc2(mistake.variant, Problem.of(clauses)) >= stored.share > 0


def test_each_branch_has_formulas_but_for_those_of_b12_and_b13():
    covered = {(m.rule, m.description[-1]) for m in STORED if "without branch" in m.description}
    branches = {(rule, str(n + 1)) for rule, count in BRANCHES.items() for n in range(count)}
    assert {rule for rule, _ in branches - covered} == {"B12", "B13"}


def test_a_sound_rule_is_wrong_nowhere_and_a_step_is_judged_at_each_match():
    [b14], clauses = cases_of("B14"), [[1, 2, 3], [1, 4], [-1], [-2], [-3], [-4]]
    assert wrong_share(rule_of(b14), Problem.of(clauses)) == 0
    mistaken = rule_of(mistakes_in(b14)["without branch 3"])
    assert wrong_share(mistaken, Problem.of(clauses)) == pytest.approx(1 / 3)
    assert wrong_share(mistaken, Problem.of([[1, 2]])) == 0


@pytest.mark.parametrize("rule", ["R3", "R6", "B4", "B9"])
def test_only_the_branch_that_leads_to_a_buried_formula_has_the_optimum(rule):
    clauses = next(mistake for mistake in STORED if mistake.rule == rule).formulas[0]
    buried, g = _below_a_branching(clauses), Problem.of(clauses).variables + 1
    costs = [rc2_cost(Problem.of(buried, hard=[[z]])) for z in (g, -g)]
    assert rc2_cost(Problem.of(clauses)) + 1 == costs[0] < costs[1]
    left = [[z for z in c if z != -g] for c in buried if g not in c]
    assert left == [*clauses, [g + 1], [-g - 1]]


@settings(max_examples=15)
@given(decisive_formulas("b3", max_variables=9))
def test_the_strategy_keeps_to_its_size(clauses):
    assert Problem.of(clauses).variables <= 9


def test_the_strategy_shrinks_to_a_bare_formula_on_which_one_branch_has_the_optimum():
    clauses = find(decisive_formulas("B6"), lambda _: True)
    step = first_step(clauses)
    reached = [
        gain + child.soft_total - rc2_cost(child)
        for gain, formula in children(clauses, step)
        for child in [cost_problem(formula)]
    ]
    assert (step.rule, reached.count(max(reached))) == ("B6", 1)


def test_what_has_no_decisive_formula_is_refused(tmp_path):
    with pytest.raises(InputError, match="no decisive formula is known for B12"):
        decisive_formulas("B12")
    with pytest.raises(InputError, match="max_variables"):
        decisive_formulas("B11", max_variables=8)
    with pytest.raises(InputError, match="a name or a rule file"):
        decisive_formulas(Rule("mine", lambda formula, z: None))
    (tmp_path / "idle.toml").write_text('before = ["x A"]\nbranches = ["", ""]')
    with pytest.raises(UndecidedError, match="no formula was found"):
        decisive_formulas(tmp_path / "idle.toml")


def test_the_strategy_for_a_rule_file_has_near_misses():
    assert find(
        decisive_formulas("dominating-units"), lambda p: not apply_rule("dominating-units", p)
    )


def test_a_rule_file_gets_its_branches_and_its_near_misses():
    [rule] = given_rules([ROOT / "examples" / "rules" / "b7.toml"])
    found = dict(filter(None, decisive_problems(rule, Random(0))))
    assert found.keys() >= {"without branch 1", "without branch 2", "with one more literal in (-z)"}
    for description, problem in found.items():
        assert bool(apply_rule(rule, problem)) == ("branch" in description)


@pytest.mark.slow
@pytest.mark.parametrize("name", catalogue_files())
def test_the_catalogue_gets_problems_that_expose_its_mistakes(name):
    rule = given_rules([name])[0]
    found = list(islice(filter(None, decisive_problems(rule, Random(0))), 4))
    assert found
    for description, problem in found:
        assert share_by_rc2(rule_of(mistakes_in(rule.matcher.schema)[description]), problem) > 0

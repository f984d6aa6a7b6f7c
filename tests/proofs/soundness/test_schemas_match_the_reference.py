"""Wherever a hand-written rule applies, its proved rule file matches with the same children."""

from collections import Counter
from dataclasses import replace
from functools import cache
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from helpers.support import WITNESSES
from maxref import apply_rule
from maxref.engine.workspace import Workspace
from maxref.model.clauses import multiset, negated
from maxref.paper.kernel import k1_many_clauses, k2_long_clause, k_at_most_one
from maxref.paper.order import RULES, rule_named, scan
from maxref.rule_files.file_rule import rule_of
from maxref.rule_files.reading import schemas_named
from maxref_checks.checker.checker_formula import CheckerFormula
from maxref_checks.strategies import formulas, formulas_for_rule, random_formula_for_rule
from maxref_proofs import rules

schemas_of = cache(rules.schemas_of)
REDUCING = ("R1", "R2", "R3", "R4", "R5", "R6")


def workspace(clauses):
    return Workspace(multiset((frozenset(clause), 1) for clause in clauses))


@cache
def rules_for(name):
    """The paper proves R2, and R1 on a tautology, by counting. The catalogue has files for them."""
    more = {"R1": ["tautology-removal.soft"], "R2": ["dominating-units", "pure-literal.soft"]}
    extra = [schema for other in more.get(name, ()) for schema in schemas_named(other)]
    return [rule_of(schema) for schema in (*schemas_of(name), *extra)]


def children_of(formula, step):
    """Each branch's gain and formula, before any follow-up."""
    own = CheckerFormula(formula.clauses)
    return [(branch.gain, set(branch.assign), own.child(branch)) for branch in step.branches]


def gives(rule, formula, step):
    """Whether the rule file matches at the step's literal, with the same children."""
    first = rule.matcher.schema.literals[0]
    at, expected = step.matched.get(first, step.matched.get("z", step.matched.get("x"))), None
    for instance in rule.matcher.instances(formula, at):
        own = rule.maker.step(formula, instance)
        if [set(b.assign) for b in own.branches] == [set(b.assign) for b in step.branches]:
            expected = expected or children_of(formula, step)
            if children_of(formula, own) == expected:
                return True
    return False


def is_b2_reduction(formula, step):
    """The first branch of the file, where the counting argument drops the second."""
    if len(step.branches) > 1 or "A" not in step.matched:
        return False
    a, b, d = (step.matched[name] for name in "ABD")
    n = sum(w for clause, w in formula.clauses.items() if clause & negated(a | b | d))
    [schema] = schemas_of("B2")
    resolving = rule_of(replace(schema, branches=schema.branches[:1]))
    return n < len(a) + len(b) and gives(resolving, formula, step)


def proved_as(formula, step):
    """The name of a rule file of which the step is an instance, or None."""
    if step.rule == "B2" and is_b2_reduction(formula, step):
        return "B2 sound: the reduction"
    if step.rule == "B2" and "A" not in step.matched:
        borrowed = ("R2",) if step.branches[0].assign else ("R3", "R4", "R5")
        return next(
            filter(None, (proved_as(formula, replace(step, rule=r)) for r in borrowed)), None
        )
    return next((rule.name for rule in rules_for(step.rule) if gives(rule, formula, step)), None)


def assert_proved(formula, step, seen):
    name = proved_as(formula, step)
    assert name, (dict(formula.clauses), step, step.matched)
    seen[name] += 1
    for branch in step.branches:
        if branch.then:
            assert branch.then.rule in (("B2",) if step.rule == "B13" else REDUCING)
            mark = formula.mark()
            formula.take(branch)
            assert_proved(formula, branch.then, seen)
            formula.undo(mark)


def walk(formula, choose, seen):
    """Down one path of the search tree, with the rule taken at every literal where it applies."""
    while step := scan(formula, formula.variables()):
        for z in [z for x in formula.variables() for z in (x, -x)]:
            if other := rule_named(step.rule).apply(formula, z):
                assert_proved(formula, other, seen)
        while step:
            branch = choose(step.branches)
            formula.take(branch)
            step = branch.then


@pytest.mark.slow
@pytest.mark.parametrize("rule", [rule.name for rule in RULES])
@settings(max_examples=10)
@given(data=st.data())
def test_each_step_is_an_instance_of_a_proved_claim(rule, data):
    formula = workspace(data.draw(formulas_for_rule(rule)))
    walk(formula, Random(data.draw(st.integers(0, 99))).choice, Counter())


@pytest.mark.slow
def test_every_proved_case_is_reached():
    seen, rng = Counter(), Random(0)
    for rule in RULES:
        for _ in range(4 if rule.name in ("B10", "B11", "B13") else 15):
            formula = workspace(random_formula_for_rule(rule.name, rng))
            if rule.name == "B12":  # Only out of order can (y1 D1) be (y2 D2).
                for z in formula.variables():
                    if early := rule_named("B13").apply(formula, z):
                        assert_proved(formula, early, seen)
            walk(formula, rng.choice, seen)
    cases = {file.name for rule in RULES for file in rules_for(rule.name)}
    assert set(seen) == cases | {"B2 sound: the reduction"}


@pytest.mark.parametrize("rule", [rule.name for rule in RULES])
def test_where_a_rule_is_due_its_file_runs_with_all_that_it_assumes(rule):
    for seed in range(3):
        clauses = random_formula_for_rule(rule, Random(seed))
        assert any(apply_rule(file, clauses) for file in rules_for(rule)), clauses


@pytest.mark.parametrize("rule", [rule.name for rule in RULES])
def test_a_step_that_drifts_is_no_instance(rule):
    formula = workspace(WITNESSES[rule]["clauses"])
    step = scan(formula, formula.variables())
    first, *others = step.branches
    assert proved_as(formula, step)
    for wrong in (
        replace(first, gain=first.gain + 1),
        replace(first, assign=(*first.assign, 99)),
        replace(first, add=(*first.add, (frozenset({99}), 1))),
    ):
        assert not proved_as(formula, replace(step, branches=(wrong, *others)))


def test_a_step_outside_its_hypotheses_is_no_instance():
    formula = workspace([[1, 2], [1, -2], [-1, 3], [-1, 4], [-3], [-4]])
    assert not proved_as(formula, rule_named("R7").apply(formula, 1))


@given(formulas(), st.integers(1, 6))
def test_kernel_steps_meet_their_hypotheses(clauses, k):
    formula = workspace(clauses)
    m = sum(map(bool, clauses))
    assert (k1_many_clauses(formula, k) is not None) == (m >= 2 * k)
    assert (k_at_most_one(formula, k) is not None) == (k <= 1)
    if step := k2_long_clause(formula, k):
        [branch] = step.branches
        [(clause, copies)] = branch.remove
        assert len(clause) >= k
        assert clause in formula.clauses
        assert (copies, branch.gain, branch.add, branch.assign, step.k) == (1, 1, (), (), k)

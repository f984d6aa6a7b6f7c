"""The first-order statements say what the reference does: in a formula, and in a child of it."""

from dataclasses import replace
from functools import cache
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from helpers.support import WITNESSES
from maxref.engine.workspace import Workspace
from maxref.model.clauses import is_tautology, multiset
from maxref.paper.order import RULES, rule_named
from maxref.rule_files.schema import NamedRule
from maxref.runtime.deadline import NEVER
from maxref_checks.strategies import formulas, formulas_for_rule, random_formula_for_rule
from maxref_proofs.branching import goals, lemma_4_2
from maxref_proofs.branching.first_order import LITERAL, Child, FormulaStructure, axioms, neg
from maxref_proofs.branching.follow_ups import OF_THE_PAPER, follows_up
from maxref_proofs.branching.matches import Match
from maxref_proofs.branching.preconditions import Precondition, hypothesis
from maxref_proofs.branching.rule_examples import Examples
from maxref_proofs.branching.witnesses import witnesses
from maxref_proofs.rules import cases_of, preconditions_of
from maxref_proofs.smt.terms import FALSE, constants, integer

NAMES = [rule.name for rule in RULES]
AT, TRUE_1, TRUE_2 = constants("at true1 true2", LITERAL)


def workspace(clauses):
    return Workspace(multiset((frozenset(clause), 1) for clause in clauses))


@cache
def stated(rule):
    at_x = [
        Precondition(case, z).nowhere() for case in preconditions_of(rule) for z in (AT, neg(AT))
    ]
    return at_x, hypothesis(NamedRule(rule))


def assert_preconditions_agree(clauses):
    structure, formula = FormulaStructure(clauses), workspace(clauses)
    assert all(map(structure.value, axioms()))
    for rule in RULES:
        at_x, nowhere = stated(rule.name)
        xs = formula.variables()
        claimed = {x for x in xs if not all(structure.value(term, {"at": x}) for term in at_x)}
        found = {x for x in xs if rule.apply(formula, x) or rule.apply(formula, -x)}
        loose = rule.name == "R5" and any(map(is_tautology, formula.clauses))
        assert claimed <= found if loose else claimed == found, rule.name
        assert structure.value(nowhere) == (not claimed)


@pytest.mark.slow
@given(formulas().filter(any))
def test_preconditions_agree_with_the_functions_on_any_formula(clauses):
    assert_preconditions_agree([set(clause) for clause in clauses])


@pytest.mark.slow
@pytest.mark.parametrize("rule", NAMES)
def test_preconditions_agree_with_the_functions_on_every_rule(rule):
    rng = Random(0)
    for _ in range(5):
        assert_preconditions_agree(random_formula_for_rule(rule, rng))


@pytest.mark.slow
def test_preconditions_agree_with_the_functions_on_the_witnesses():
    for clauses in (c for table in witnesses().values() for c in table.values() if len(c) < 25):
        assert_preconditions_agree([c for c, copies in clauses.items() for _ in range(copies)])


@cache
def follow_up_applies(rule, most):
    return follows_up(Child([TRUE_1, TRUE_2], most), [NamedRule(rule)], AT, integer(0), ())


@pytest.mark.slow
@pytest.mark.parametrize("rule", OF_THE_PAPER)
def test_a_follow_up_is_said_to_apply_only_where_it_does(rule):
    """If every clause is counted and none is a tautology, also wherever it does."""
    rng, seen = Random(0), set()
    for case in rng.choices(["R1", "R4", "R5", "R6", "R7", "B1", "B2", "B3"], k=40):
        clauses = random_formula_for_rule(case, rng, max_variables=6)
        structure, formula = FormulaStructure(clauses), workspace(clauses)
        literals = structure.domain("Literal")
        for one, other in (rng.choices(literals, k=2) for _ in range(4)):
            child = formula.child(frozenset({one, other}))
            for x in formula.variables() if one != -other else ():
                binding = {"at": x, "true1": one, "true2": other}
                found = any(rule_named(rule).apply(child, z) for z in (x, -x))
                assert found or not structure.value(follow_up_applies(rule, 2), binding)
                is_plain = not any(map(is_tautology, formula.clauses))
                if is_plain and max(map(formula.occurrences, literals)) <= 5:
                    assert structure.value(follow_up_applies(rule, 5), binding) == found
                    seen.add(found)
    assert seen == {False, True}


@pytest.mark.parametrize("rule", ["B5", "B6", "B8", "B9", "B12", "B13"])
def test_an_entry_is_stated_to_hold_just_as_far_as_it_does(rule):
    clauses = WITNESSES[rule]["clauses"]
    structure, formula = FormulaStructure(clauses), workspace(clauses).clauses
    [case] = [case for case in cases_of(rule) if Examples(case, NEVER).any_match(formula)][:1]
    n = next(n for n, branch in enumerate(case.branches) if branch.then)
    verdicts = []
    for more in (0, 9):
        entries = (
            *case.entries[:n],
            tuple(e + more for e in case.entries[n]),
            *case.entries[n + 1 :],
        )
        match = Match(raised := replace(case, entries=entries))
        at = next(structure.bindings(match.names, match.necessary()))
        holds = structure.value(goals.entry(match, n + 1, goals.Depth(4, 0, 0)), at)
        verdicts.append((holds, Examples(raised, NEVER).short(formula) is None))
    assert verdicts == [(True, True), (False, False)]


@settings(max_examples=40)
@given(data=st.data())
def test_b2_is_the_step_that_lemma_4_2_is_about(data):
    formula = workspace(data.draw(formulas_for_rule("B2")))
    for step in filter(None, (rule_named("B2").apply(formula, x) for x in formula.variables())):
        sizes = [len(step.matched[name]) for name in "AB"]
        assert min(sizes) >= 2
        if len(step.branches) > 1:
            n = formula.satisfied_by(set(step.branches[1].assign) - {step.matched["z"]})
            assert step.vector == (1, 2 + n)
            assert n >= sum(sizes)


def test_lemma_4_2_is_not_proved_with_a_false_goal(monkeypatch):
    assert lemma_4_2.prove_lemma_4_2(NEVER).status == "proved"
    monkeypatch.setattr(lemma_4_2, "_goals", lambda _: {"false": FALSE})
    assert lemma_4_2.prove_lemma_4_2(NEVER).status == "unknown"

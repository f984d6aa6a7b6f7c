"""The first-order lemmas say what the reference does, and wrong variants of them are not proved."""

from dataclasses import replace
from functools import cache
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from maxref_proofs.branching.conditions import CONDITIONS, does_not_apply, names_of
from maxref_proofs.branching.lemma_prover import (
    ALL_HOLD,
    negation,
    prove_lemma,
    too_high,
    witnesses,
)
from maxref_proofs.branching.lemmas import NO_2_2, STATED_BY_HAND, lemmas

from maxref.engine.workspace import Workspace
from maxref.model.branching_numbers import at_least_as_good
from maxref.model.clauses import is_tautology, multiset
from maxref.paper.order import BRANCHINGS, RULES, rule_named
from maxref.runtime.deadline import NEVER
from maxref.runtime.errors import UndecidedError
from maxref_checks.strategies import formulas, formulas_for_rule, random_formula_for_rule
from maxref_proofs.branching.first_order import LITERAL, F, FormulaStructure, axioms
from maxref_proofs.smt.solvers import require_contradiction
from maxref_proofs.smt.terms import all_of, constant

NAMES = [rule.name for rule in RULES]
LEMMAS = {lemma.key: lemma for lemma in lemmas()}
ANY_LITERAL = constant("any", LITERAL)
STATED = {
    rule: [(names_of(case), case(F, *names_of(case))) for case in cases]
    for rule, cases in CONDITIONS.items()
}


def workspace(clauses):
    return Workspace(multiset((frozenset(clause), 1) for clause in clauses))


def steps(rule, formula):
    literals = [z for x in formula.variables() for z in (x, -x)]
    return {z: step for z in literals if (step := rule_named(rule).apply(formula, z))}


@cache
def branching_of(rule):
    branching = STATED_BY_HAND[rule](F, *names_of(STATED_BY_HAND[rule]))
    return branching, [(b, b.makes_true(ANY_LITERAL), b.entries()) for b in branching.branches]


def assert_conditions_agree(clauses):
    structure, formula = FormulaStructure(clauses), workspace(clauses)
    assert all(map(structure.value, axioms()))
    for rule, cases in STATED.items():
        stated = {
            b[str(names[0])] for names, case in cases for b in structure.bindings(names, case)
        }
        found = set(steps(rule, formula))
        loose = rule == "R5" and any(map(is_tautology, formula.clauses))
        assert stated <= found if loose else stated == found, rule
        assert structure.value(does_not_apply(rule)) == (not stated)


@pytest.mark.slow
@given(formulas().filter(any))
def test_conditions_agree_with_the_reference_on_any_formula(clauses):
    assert_conditions_agree([set(clause) for clause in clauses])


@pytest.mark.slow
@pytest.mark.parametrize("rule", NAMES)
def test_conditions_agree_with_the_reference_on_every_rule(rule):
    rng = Random(0)
    for _ in range(5):
        assert_conditions_agree(random_formula_for_rule(rule, rng))


def describes(structure, binding, stated, taken):
    """Whether the lemma's branches are the step's, with bounds that the step meets."""
    literals, taken = structure.domain("Literal"), list(taken)
    for branch, makes_true, entries in stated:
        true = {z for z in literals if structure.value(makes_true, {**binding, "any": z})}
        if is_tautology(true):
            continue
        if not taken or set((actual := taken.pop(0)).assign) != true:
            return False
        assert not structure.value(branch.is_dropped(), binding)
        if bool(branch.then) != bool(actual.then):
            return False
        if actual.then:
            at = actual.then.matched.get("z") or actual.then.matched["x"]
            if abs(at) != abs(structure.value(branch.then.at, binding)):
                return False
        gains = [actual.gain + more for more in (actual.then.vector if actual.then else (0,))]
        assert at_least_as_good(gains, [structure.value(entry, binding) for entry in entries])
    return not taken


@pytest.mark.slow
@pytest.mark.parametrize("rule", STATED_BY_HAND)
@settings(max_examples=10)
@given(data=st.data())
def test_each_branching_is_the_one_that_its_lemma_is_about(rule, data):
    clauses = data.draw(formulas_for_rule(rule))
    structure, lemma = FormulaStructure(clauses), LEMMAS[rule]
    assert all(map(structure.value, lemma.hypotheses.values()))
    matches = list(structure.bindings(lemma.names, lemma.where))
    first, (_, stated) = "z" if rule == "B13" else str(lemma.names[0]), branching_of(rule)
    for z, step in steps(rule, workspace(clauses)).items():
        halves = {z: step.branches}
        if rule == "B13":
            halves = {y: [b for b in step.branches if y in b.assign] for y in (z, -z)}
            assert sum(map(len, halves.values())) == len(step.branches)
        for y, taken in halves.items():
            assert any(describes(structure, b, stated, taken) for b in matches if b[first] == y)


def test_a_branching_that_drifts_is_not_the_lemmas():
    structure, lemma, (_, stated) = witnesses()["B8"][ALL_HOLD], LEMMAS["B8"], branching_of("B8")
    matches = list(structure.bindings(lemma.names, lemma.where))
    first, second = next(iter(steps("B8", workspace(structure.clauses)).values())).branches

    def is_described(*taken):
        return any(describes(structure, binding, stated, taken) for binding in matches)

    assert is_described(first, second)
    assert not is_described(first)
    assert not is_described(replace(first, then=None), second)
    assert not is_described(first, replace(second, assign=(*second.assign, 99)))
    with pytest.raises(AssertionError):
        is_described(first, replace(second, gain=1))


def test_b13_promises_the_same_for_both_halves():
    [vector] = rule_named("B13").vectors
    assert vector == 2 * tuple(goal.least for goal in LEMMAS["B13"].goals)


@settings(max_examples=40)
@given(formulas_for_rule("B2"))
def test_b2_is_the_step_that_lemma_4_2_is_about(clauses):
    structure, formula, lemma = FormulaStructure(clauses), workspace(clauses), LEMMAS["B2"]
    for x, step in steps("B2", formula).items():
        binding = {str(lemma.names[0]): x}
        assert structure.value(all_of([lemma.where, *lemma.hypotheses.values()]), binding)
        sizes = [len(step.matched[name]) for name in "AB"]
        assert sorted(structure.value(goal.term, binding) for goal in lemma.goals[1:3]) == sorted(
            sizes
        )
        if len(step.branches) > 1:
            n = formula.satisfied_by(set(step.branches[1].assign) - {step.matched["z"]})
            assert step.vector == (1, 2 + n)
            assert n >= sum(sizes)


def test_each_lemma_assumes_only_earlier_rules_and_has_a_goal_for_each_entry():
    order = [*NAMES[:-1], NO_2_2, "B14", "simplified"]
    assert list(LEMMAS) == order[order.index("B1") :]
    for key, lemma in LEMMAS.items():
        assert set(lemma.hypotheses) <= set(order[: order.index(key)])
    for rule in BRANCHINGS[2:]:
        promised = rule.vectors[0][: 3 if rule.name == "B13" else None]
        assert tuple(goal.least for goal in LEMMAS[rule.name].goals if goal.least) == promised


@pytest.mark.parametrize("rule", [rule.name for rule in BRANCHINGS if rule.name != "B2"])
def test_the_reference_misses_its_vector_when_a_needed_rule_is_skipped(rule):
    for skipped in LEMMAS[rule].hypotheses:
        formula = workspace(witnesses()[rule][skipped].clauses)
        literals = [z for x in formula.variables() for z in (x, -x)]
        for other in LEMMAS[rule].hypotheses.keys() - {skipped}:
            assert not (
                any(map(formula.is_2_2, literals)) if other == NO_2_2 else steps(other, formula)
            )
        assert not all(
            any(at_least_as_good(step.vector, promised) for promised in rule_named(rule).vectors)
            for step in steps(rule, formula).values()
        )


@pytest.mark.slow
@pytest.mark.parametrize("key", LEMMAS)
def test_z3_does_not_prove_a_gain_too_high(key):
    lemma, witness = LEMMAS[key], witnesses()[key][ALL_HOLD]
    matches = list(witness.bindings(lemma.names, all_of([lemma.where, *lemma.hypotheses.values()])))
    wrong = list(too_high(lemma, witness, matches))
    assert len(wrong) == sum(goal.least is not None for goal in lemma.goals)
    for goal in wrong:
        with pytest.raises(UndecidedError):
            require_contradiction(negation(lemma, goal), NEVER, effort=1_000_000)


def test_z3_does_not_prove_b13_without_b12():
    lemma = LEMMAS["B13"]
    kept = {name: term for name, term in lemma.hypotheses.items() if name != "B12"}
    with pytest.raises(UndecidedError):
        require_contradiction(
            negation(replace(lemma, hypotheses=kept), lemma.goals[2]), NEVER, effort=5_000_000
        )


def test_a_false_lemma_is_not_proved():
    lemma = LEMMAS["B7"]
    result = prove_lemma(replace(lemma, goals=[replace(lemma.goals[1], least=3)]), NEVER)
    assert result.status == "unknown"
    assert not result.obligations


def test_a_lemma_with_conflicting_hypotheses_is_not_proved():
    lemma = LEMMAS["B7"]
    conflicting = {**lemma.hypotheses, "B7": does_not_apply("B7")}
    result = prove_lemma(replace(lemma, hypotheses=conflicting), NEVER)
    assert (result.status, result.vacuous) == ("unknown", True)

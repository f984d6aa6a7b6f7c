"""Each property of the fuzzer can fail. The planted mutants show it for those of single steps."""

from dataclasses import replace
from random import Random

import pytest

from helpers.support import WITNESSES
from maxref.engine.one_rule import first_step
from maxref.model.events import Answer, CoreRelaxation
from maxref.model.problem import Problem
from maxref.model.step import Branch, Step
from maxref.paper.order import RULES
from maxref.runtime.errors import UndecidedError
from maxref_checks.checker.checker import Checker
from maxref_checks.conformance.paper_claims import CLAIMS, false_claims
from maxref_checks.conformance.preconditions import OccurrenceTable
from maxref_checks.core_guided import CoreSearch
from maxref_checks.rule_fuzzing import in_searches
from maxref_checks.rule_fuzzing.in_searches import examine
from maxref_checks.rule_fuzzing.step_properties import without_the_named_reduction
from maxref_checks.strategies import CASES, random_formula_for_rule
from mutation.planted import replacing

B14 = Problem.of(WITNESSES["B14"]["clauses"])


def kinds(problem, rules=RULES):
    return {violation.kind for violation in examine(problem, rules)[1]}


def table(case, seed):
    return OccurrenceTable(
        Problem.of(random_formula_for_rule(case, Random(seed))).formula().items()
    )


@pytest.mark.parametrize("claim", CLAIMS, ids=lambda claim: claim.text)
def test_a_claim_fails_while_its_rules_still_apply_and_holds_after(claim):
    at = CASES.index(claim.after)
    earlier = (table(case, seed) for seed in range(10) for case in (CASES[at], CASES[at - 1]))
    assert any(claim in dict(false_claims(f, CASES[at + 1])) for f in earlier)
    assert not any(any(false_claims(table(CASES[at + 1], s), CASES[at + 1])) for s in range(3))


def test_a_formula_that_no_rule_takes_must_be_simplified():
    violations = examine(B14, RULES[:-1])[1]
    assert any(v.kind == "claim" and "after B14" in v.message for v in violations)


@pytest.mark.parametrize("rule", ["B5", "B6", "B8", "B9", "B12"])
def test_the_reduction_that_a_proof_names_is_looked_for(rule):
    clauses = WITNESSES[rule]["clauses"]
    step, formula = first_step(clauses), Problem.of(clauses).formula()
    assert not list(without_the_named_reduction(formula, step))
    doubled = {clause | {99}: 2 * weight for clause, weight in formula.items()}
    elsewhere = replace(step, matched=dict.fromkeys(step.matched, 99))
    assert [v.kind for v in without_the_named_reduction(doubled, elsewhere)] == ["claim"]


def test_too_many_leaves_are_a_fault(monkeypatch):
    def many_branches(formula, z):
        step = RULES[-1].apply(formula, z)
        return step and replace(step, branches=step.branches * 3)

    monkeypatch.setattr("maxref_checks.checker.claims.confirm_vector", lambda *_: None)
    assert "leaves" in kinds(B14, replacing("B14", many_branches))


def test_a_wrong_answer_is_a_fault_even_if_the_checker_passes_it(monkeypatch):
    def gullible(checker, search, answer):
        checker.answer = Answer("unsatisfiable")

    monkeypatch.setattr(Checker, "_answer", gullible)
    assert {v[:2] for v in examine(B14, RULES)[1]} == {
        ("answer", mode) for mode in ("paper", "default", "cores")
    }


def test_the_cores_must_pass_the_checker_and_agree_with_the_search(monkeypatch):
    def overcharging(problem, k):
        for event in CoreSearch(problem, k):
            yield (
                replace(event, weight=event.weight + 1)
                if isinstance(event, CoreRelaxation)
                else event
            )

    def for_another_k(problem, k):
        return CoreSearch(problem, k if k is None else k - 1)

    problem = Problem.of([[1], [2], [-1, -2], [3], [-3]])
    coverage, violations = examine(problem, RULES)
    assert coverage.cores
    assert not violations
    monkeypatch.setattr(in_searches, "CoreSearch", overcharging)
    assert kinds(problem, RULES) == {"unsound"}
    monkeypatch.setattr(in_searches, "CoreSearch", for_another_k)
    assert {v[:2] for v in examine(problem, RULES)[1]} == {("answer", "cores")}


def test_a_search_that_does_not_end_is_a_fault(monkeypatch):
    monkeypatch.setattr(in_searches, "MAX_EVENTS", 50)
    idle = replacing("R1", lambda formula, z: Step(rule="R7", branches=(Branch(gain=0),)))
    assert "undecided" in kinds(B14, idle)


def test_a_solver_that_gives_up_is_no_pass(monkeypatch):
    def give_up(*_):
        raise UndecidedError("gave up")

    monkeypatch.setattr(Checker, "see", give_up)
    assert kinds(B14) == {"undecided"}

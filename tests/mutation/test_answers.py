"""Answers alone show the planted mistakes that can change one."""

from dataclasses import replace
from itertools import combinations

import pytest

from helpers.support import rc2_cost
from maxref import Problem
from maxref.paper.order import RULES
from maxref_checks.oracle import fuzz_solver
from mutation.answers import HARMFUL, HARMLESS, OPEN, PORT, first_catch
from mutation.planted import MUTANTS, as_a_set, edited, spoiled, without_branch, without_tautologies
from mutation.unchecked_solver import Port, by_number

pytestmark = pytest.mark.slow


def test_each_mistake_is_of_one_sort():
    assert (len(HARMFUL), len(HARMLESS), len(OPEN), len(MUTANTS)) == (130, 46, 9, 185)


def test_500_examples_find_95_percent_and_blame_no_right_port():
    assert first_catch(RULES, 0) is None
    missed = [str(mutant) for mutant in HARMFUL if not first_catch(mutant.rules, 0)]
    assert len(missed) <= 0.05 * len(HARMFUL), missed


def test_a_missing_b11_can_change_an_answer_though_only_on_a_large_formula():
    """Ten skewed literals are the edges of K5, and their negations meet fifteen singletons."""
    edges = list(combinations(range(5), 2))
    clauses = [[-z for z, edge in enumerate(edges, 1) if corner in edge] for corner in range(5)]
    for z, edge in enumerate(edges, 1):
        clauses += [[z, *range(11 + 3 * corner, 14 + 3 * corner)] for corner in edge]
    problem = Problem.of(clauses + [[-singleton] for singleton in range(11, 26)])
    without_b11 = [rule for rule in RULES if rule.name != "B11"]
    right, wrong = (Port(problem.formula(), r, by_number).best()[0] for r in (RULES, without_b11))
    assert problem.soft_total - rc2_cost(problem) == right != wrong


NOT_AMONG_THE_185 = {
    "R6 with a y of two negations": edited(
        "R6", {"formula.is_i_1, y_c": "lambda y: formula.occurrences(-y) in (1, 2), y_c"}
    ),
    "R7 with y's of two negations": edited(
        "R7", {"formula.is_i_1, side": "lambda y: formula.occurrences(-y) in (1, 2), side"}
    ),
    **{f"{r} with equal resolvents merged": spoiled(r, as_a_set) for r in ("R5", "R6", "R7")},
    **{
        f"{rule} with tautologies dropped for no gain": spoiled(rule, without_tautologies)
        for rule in ("R3", "R4", "R5", "R6", "R7")
    },
}


@pytest.mark.parametrize("name", NOT_AMONG_THE_185)
def test_near_misses_and_names_that_coincide_are_found_too(name):
    assert all(first_catch(NOT_AMONG_THE_185[name], seed) for seed in range(2))


@pytest.mark.parametrize("name", ["R6 precondition: with any y", "B7 branch: number 2 is missing"])
def test_a_mistake_that_is_made_only_below_a_branching_is_found(name, monkeypatch):
    [mutant] = [mutant for mutant in MUTANTS if str(mutant) == name]
    next_step = Port.next_step

    def only_deep(port):
        port.rules = mutant.rules if port.depth else RULES
        return next_step(port)

    monkeypatch.setattr(Port, "next_step", only_deep)
    assert first_catch(RULES, 0)


@pytest.mark.parametrize("branch", range(3))
def test_a_focused_campaign_soon_finds_and_shrinks_a_missing_branch(branch, tmp_path):
    port = replace(PORT, rules=spoiled("B11", without_branch, branch), dialects=["cnf"])
    report = fuzz_solver(port, focus=["b11"], examples=100, out=tmp_path, stop_at_first=True)
    assert [(fault.kind, fault.minimal) for fault in report.faults] == [("wrong-optimum", True)]

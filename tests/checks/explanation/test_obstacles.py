"""The reasons of --why-not, held against the rules."""

import re
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from helpers.support import WITNESSES
from maxref import InputError, first_step
from maxref.engine.workspace import Workspace
from maxref.files.python_values import as_problem
from maxref.paper.order import RULES
from maxref_checks.conformance.preconditions import PRECONDITIONS, OccurrenceTable
from maxref_checks.explanation import overview, why_not
from maxref_checks.explanation.obstacles import parts_held
from maxref_checks.strategies import CASES, formulas, problems, random_formula_for_rule

NAMES = [rule.name for rule in RULES]


def parts_reached(given_formula):
    """Asserts agreement at every literal, and returns where each precondition stopped."""
    formula, reached = Workspace(as_problem(given_formula).formula()), set()
    table = OccurrenceTable(formula.clauses.items())
    for rule in RULES:
        parts = PRECONDITIONS[rule.name]
        for z in [z for x in formula.variables() for z in (x, -x)]:
            held = parts_held(table, z, parts)
            assert (held == len(parts)) == (rule.apply(formula, z) is not None), (rule.name, z)
            if held < len(parts):
                assert parts[held].distance(table, z) > 0
                assert_true_of(formula, parts[held].found(table, z))
            reached.add((rule.name, held))
    return reached


def assert_true_of(formula, finding):
    def number(name):
        return int(name.replace("¬x", "-").replace("x", ""))

    kinds = re.findall(r"(¬?x\d+) is a \((\d+),(\d+)\)-literal", finding)
    clauses = re.findall(r"(?<!clauses )(?<!clause )\(([¬x\d ]+)\)", finding)
    assert kinds or clauses or "no clause" in finding
    for name, i, j in kinds:
        assert formula.is_literal(number(name), int(i), int(j))
    for names in clauses:
        assert frozenset(map(number, names.split())) in formula.clauses


def nudged(clauses, rng):
    """One literal flipped or dropped, to land just beside a precondition."""
    clauses = [list(clause) for clause in clauses]
    if clause := rng.choice(clauses):
        z = clause.pop(rng.randrange(len(clause)))
        clause += rng.choice(([], [-z]))
    return clauses


@settings(max_examples=60)
@given(st.one_of(formulas(max_variables=5, max_clauses=10), problems()))
def test_all_parts_hold_exactly_where_the_rule_applies(formula):
    parts_reached(formula)


@pytest.mark.slow
def test_they_agree_near_every_rule_and_each_part_is_somewhere_the_first_to_fail():
    rng = Random(0)
    reached = parts_reached([[1, 2], [1, 3], [-1], [-1], [2, 3], [-2, -3], [-2, -3]])
    for case in CASES * 3:
        clauses = random_formula_for_rule(case, rng)
        reached |= parts_reached(clauses) | parts_reached(nudged(clauses, rng))
    assert reached == {(n, held) for n in NAMES for held in range(len(PRECONDITIONS[n]) + 1)}


def test_a_precondition_that_drifts_is_caught(monkeypatch):
    monkeypatch.setitem(PRECONDITIONS, "R4", PRECONDITIONS["R4"][:1])
    with pytest.raises(AssertionError, match="R4"):
        parts_reached(WITNESSES["B2"]["clauses"])


@pytest.mark.parametrize("case", WITNESSES)
def test_the_first_rule_applies_and_bars_the_later_ones(case):
    clauses = WITNESSES[case]["clauses"]
    for name in NAMES:
        answer = why_not(clauses, name)
        order = CASES.index(name) - CASES.index(case)
        expected = "precondition" if order < 0 else "earlier rule" if order else "applies"
        assert answer.reason == expected
        assert answer.earlier == (first_step(clauses) if order > 0 else None)
        assert bool(answer.misses) == (answer.own is None)
        for miss in answer.misses:
            assert re.fullmatch(r"(x|y|z|z1) = ¬?x\d+", overview.miss_place(miss))


def test_the_nearest_miss_comes_first_and_names_the_part_that_fails():
    answer = why_not(WITNESSES["B2"]["clauses"] + [[4, 5]] * 9, "r4")
    nearest = answer.misses[0]
    assert (nearest.literal, nearest.holds) == (1, ("z is a (2,1)-literal",))
    assert (nearest.fails, nearest.because) == ("z is in a 2-clause", "x1 is in (x1 x2 ¬x3)×2")
    assert [miss.literal for miss in answer.misses] == [1, 2, -3]


def test_a_pattern_that_matches_out_of_order_is_told_apart():
    answer = why_not([[1, 2], [1, -2], [-1, 3], [-1, 4], [-3], [-4]], "R7")
    assert (answer.earlier.rule, answer.own.rule) == ("R2", "R7")
    assert "its lemma assumes the order" in list(overview.reasons(answer))[1]


def test_at_a_step_the_question_is_about_that_steps_formula():
    pairs = [[1, 2], [-1, -2], [3, 4], [-3, -4], [5, 6], [-5, -6]]  # R3 leaves a tautology.
    assert why_not(pairs, "R1", at=2, k=6).reason == "precondition"
    answer = why_not(pairs, "R1", at=3, k=6)
    assert (answer.reason, answer.at.number) == ("applies", 3)


def test_a_rule_that_applies_but_is_not_taken_says_what_is():
    answer = why_not(WITNESSES["B7"]["clauses"], "B7", at=2, k=3)
    assert "instead is K1" in list(overview.reasons(answer))[1]


def test_a_formula_without_variables_has_no_misses():
    assert "no variable is left" in next(overview.reasons(why_not([[]], "B3")))


@pytest.mark.parametrize(("rule", "at"), [("R8", None), ("R1", 0), ("R1", True), ("R1", 999)])
def test_a_rule_or_step_that_does_not_exist_is_refused(rule, at):
    with pytest.raises(InputError):
        why_not([[1]], rule, at=at)

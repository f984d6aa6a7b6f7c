"""Rules other than the paper's, and steps that keep the optimal cost."""

import json

import pytest

from helpers.support import WITNESSES, brute_cost
from maxref import Branch, InputError, Problem
from maxref.model.problem import cost_problem
from maxref.rules import Rule, setting, step
from maxref_checks import explain, html_page, reduce, why_not
from maxref_checks.explanation import overview, statements
from maxref_checks.explanation.json_form import explanation_record, why_not_record
from maxref_checks.explanation.text_form import explanation_lines, why_not_lines

UNITS = Problem.of([[-2], [-3], [-4], [-5, 2]], [2, 3, 4, 1], [[1], [-1, 2], [-1, 3, 4], [3, 4, 5]])
CLEANING = ["hard-unit-propagation", "subsumption"]


def text_of(run):
    return " ".join(" ".join(explanation_lines(run, "file", steps=True)).split())


@pytest.fixture
def rule_file(tmp_path):
    def write(name="mine", **keys):
        path = tmp_path / f"{name}.toml"
        path.write_text(
            "".join(f"{k} = {json.dumps(v)}\n" for k, v in {"name": name, **keys}.items())
        )
        return path

    return write


@pytest.mark.parametrize("rules", [CLEANING, [*CLEANING, "R1", "R2"], ["R7", "R3"]], ids=str)
@pytest.mark.parametrize(
    "formula", [UNITS, [[1, -1, 2], [2, 3], [-2, 4], [-3, -4], [3, 4]]], ids="ab"
)
def test_the_steps_are_those_of_reduce(formula, rules):
    run = explain(formula, rules=rules)
    assert (run.verdict, run.first, run.answer) == ("sound", None, None)
    assert run.counts == reduce(formula, rules=rules).applications


def test_each_formula_on_the_way_has_the_optimal_cost_less_what_was_paid():
    run = explain(UNITS, rules=[*CLEANING, "intrinsic-at-most-one", "maxsatz-3"])
    assert run.least_cost
    assert len(run.steps) >= 5
    for entry in run.steps:
        assert brute_cost(cost_problem(run.formula_at(entry.number))) + entry.paid == 5
    assert "What is left" in text_of(run)
    assert {"lits": [1], "weight": "hard"} in explanation_record(run)["left"]


def test_a_trace_in_costs_is_told_in_costs(trace_of):
    hard = {"lits": [1], "weight": "hard"}
    paying = {
        "rule": "pay",
        "remove": [hard, {"lits": [-1], "weight": 3}],
        "add": [hard],
        "cost": 3,
    }
    problem = Problem.of([[-1], [2]], [3, 1], [[1]])
    run = explain(problem, trace=trace_of(paying, {"cost": 0}, meaning="least-cost"))
    text = text_of(run)
    assert "before (x1)×∞ (¬x1)×3 after (x1)×∞ claim cost(F) = 3 + cost(F′)" in text
    assert "m = 1 in soft clauses, and 3 paid so far" in text
    assert "gain" not in text
    assert explanation_record(run)["steps"][0]["changes"][0]["after"] == [hard]
    run = explain(problem, trace=trace_of(paying | {"cost": 2}, meaning="least-cost"))
    assert (run.verdict, run.unconfirmed.number) == ("unsound", 1)
    assert "The formula before (x1)×∞" in text_of(run)
    with pytest.raises(InputError, match="optimal cost"):
        explain(problem, trace=trace_of(paying, meaning="least-cost"), vectors=True)


@pytest.mark.parametrize(("hard", "claim"), [([], "opt(F) = max("), ([[2, 3]], "cost(F) = min(")])
def test_a_branching_is_the_last_step(rule_file, hard, claim):
    split = rule_file(before=["x", "-x A"], branches=["x", "-x"])
    problem = Problem.of([[1], [-1, 2]], hard=hard)
    run = explain(problem, rules=[split])
    assert (run.verdict, len(run.steps)) == ("sound", 1)
    assert claim in text_of(run)
    assert "The last one branches" in run.reason


def test_a_given_branching_can_be_checked_against_the_bound(rule_file):
    split = rule_file(before=["x", "-x A"], branches=["x", "-x"])
    assert explain([[1], [-1, 2]], rules=[split], vectors=True).verdict == "unsound"


def test_a_rule_that_would_loop_is_stopped_and_named():
    run = explain([[1, 2]], rules=["labelling", "variable-elimination"])
    assert run.verdict == "sound"
    assert "would loop" in overview.outcome(run)
    assert explanation_record(run)["stopped"] == run.stopped != {}


def test_a_rule_that_borrows_a_name_of_the_paper_does_not_get_its_lemma(rule_file):
    run = explain([[1], [-1]], rules=[rule_file("R6", before=["x", "-x"], after=[], gain=1)])
    for told in text_of(run), html_page(run), str(explanation_record(run)):
        assert "a rule file" in told
        assert "Lemma" not in told


def pure(formula, z):
    """Make z true if ¬z occurs nowhere."""
    if formula.occurrences(z) and not formula.occurrences(-z):
        return step("pure", setting(formula, z), pivots=[z], z=z)
    return None


def test_a_function_is_stated_by_its_docstring_and_its_steps_are_validated():
    rule = Rule("pure", pure)
    run = explain([[1, 2], [-2]], rules=[rule])
    assert (run.counts, run.left) == ({"pure": 2}, {})
    assert statements.statement("pure", run.rules) == [pure.__doc__]
    answer = why_not([[1], [-1]], rule)
    assert (answer.reason, answer.misses) == ("precondition", ())
    assert "fails at every literal" in "\n".join(why_not_lines(answer))
    halving = Rule("half", lambda _, z: step("half", Branch(assign=(z,), gain=0.5)))
    with pytest.raises(InputError, match="gain"):
        explain([[1]], rules=[halving])


def test_why_not_names_the_condition_that_fails():
    problem = Problem.of([[-1], [-2]], [1, 5], [[1, 2, 3], [2, 4]])
    answer = why_not(problem, "subsumed-label-elimination")
    [miss] = answer.misses
    assert (answer.reason, miss.named) == ("precondition", {"a": 1, "b": 2})
    assert "w <= u" in miss.fails
    lighter = Problem.of([[-1], [-2]], [5, 1], problem.hard)
    assert why_not(lighter, "subsumed-label-elimination").reason == "applies"


def test_why_not_names_an_earlier_rule_or_an_assumed_one(rule_file):
    keys = {"before": ["x", "-x"], "after": [], "gain": 1}
    plain, assuming = rule_file(**keys), rule_file("careful", **keys, assumes=["R3"])
    clauses = [[1], [-1]]
    assert why_not(clauses, plain).reason == "applies"
    assert why_not(clauses, "mine", rules=[plain, "R1"]).reason == "applies"
    assert why_not(clauses, plain, rules=["R1", plain]).earlier.rule == "R1"
    assert why_not(clauses, "R3", rules=[plain]).earlier.rule == "mine"
    answer = why_not(clauses, assuming)
    assert (answer.reason, why_not_record(answer)["assumed"]["rule"]) == ("assumption", "R3")
    assert "assumes that R3 applies nowhere" in "\n".join(why_not_lines(answer))
    assert why_not(clauses * 2, assuming).reason == "applies"


def test_a_name_with_several_cases_applies_if_one_does_and_at_a_step_hard_stays_hard():
    assert why_not(Problem.of([[1, 2]], hard=[[1]]), "subsumption").own.rule.endswith("soft clause")
    assert why_not(UNITS, "subsumption", rules=CLEANING, at=1).reason == "earlier rule"
    assert why_not(UNITS, "subsumption", rules=CLEANING, at=4).reason == "applies"
    assert why_not(UNITS, "hard-unit-propagation", method="cores", at=1).reason == "applies"


def test_one_of_the_papers_rules_keeps_its_near_misses_among_given_ones():
    clauses = WITNESSES["B7"]["clauses"]
    assert why_not(clauses, "R7", rules=["R7"]).misses == why_not(clauses, "R7").misses != ()

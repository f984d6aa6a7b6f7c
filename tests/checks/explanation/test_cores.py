"""Core-guided runs and their traces."""

import json

import pytest
from hypothesis import given, settings

from helpers.support import ROOT, brute_cost
from maxref import Problem, read_problem
from maxref.model.events import CoreRelaxation
from maxref_checks import explain, html_page, solve, verify
from maxref_checks.explanation import overview
from maxref_checks.explanation.json_form import explanation_record
from maxref_checks.explanation.text_form import explanation_lines
from maxref_checks.strategies import formulas, problems

PETERSEN = read_problem(ROOT / "examples" / "petersen.wcnf")
BASE = Problem.of([[-1], [-2, -3]], [3, 5], [[1, 2], [3]])
DEFINE = {"define": 4, "least": 2, "of": [2, 3]}


def text_of(run):
    return "\n".join(explanation_lines(run, "file", steps=True))


@pytest.mark.slow
@settings(max_examples=30)
@given(problems(clauses=formulas(max_variables=5, max_clauses=12)))
def test_the_bounds_close_on_the_optimal_cost(problem):
    run, cost = explain(problem, method="cores"), brute_cost(problem)
    assert (run.verdict, run.method, run.first) == ("sound", "cores", None)
    lower = [bounds.lower for bounds in run.bounds]
    upper = [bounds.upper for bounds in run.bounds if bounds.upper is not None]
    assert (lower, upper) == (sorted(lower), sorted(upper, reverse=True))
    assert upper[-1:] == ([] if cost is None else [cost])
    if cost is None:
        assert overview.bound_cells(run, run.bounds[-1]) == ("∞", "∞")
    elif any(isinstance(entry.event, CoreRelaxation) for entry in run.steps):
        assert lower[-1] == cost
    assert overview.outcome(run) in text_of(run)
    assert "The bounds on the cost" in html_page(run)


def test_a_core_is_told_with_what_its_literals_mean(trace_of):
    records = (
        DEFINE,
        {"core": [1, 4], "weight": 3, "least": 1},
        {"solution": [1, -2, 3], "value": 23},
    )
    run = explain(BASE, trace=trace_of(*records, {"answer": "optimum", "satisfied": 5}))
    text = " ".join(text_of(run).split())
    assert "where x4 means that (¬x2 ¬x3) is false" in text
    assert "cost ≥ 3; 1 of 2 literals, weight 3" in text
    assert "at least 1 of x1 x4 is true check Z3 and PySAT each confirmed" in text
    assert "after step cost at least best so far 2 3 ∞ 3 3 3" in text
    record = explanation_record(run)
    assert record["bounds"] == [
        {"step": 2, "lower": 3, "upper": None},
        {"step": 3, "lower": 3, "upper": 3},
    ]
    assert [step["solvers"] for step in record["steps"][:2]] == [[], ["pysat", "z3"]]


@pytest.mark.parametrize(
    "false",
    [{"core": [1], "weight": 3}, {"core": [1, 4], "weight": 4}, {"core": [9], "weight": 1}, DEFINE],
)
def test_a_false_record_moves_no_bound(trace_of, false):
    trace = trace_of(DEFINE, {"least": 1} | false)
    run = explain(BASE, trace=trace)
    assert (run.verdict, run.unconfirmed.number) == ("unsound", verify(BASE, trace).step)
    assert list(run.bounds) == []
    assert "cost ≥" not in text_of(run)
    assert 'data-start="2"' in html_page(run)


def test_a_saved_trace_gives_the_same_steps_and_bounds(tmp_path):
    solve(PETERSEN, method="cores", trace=tmp_path / "trace")
    run, replayed = explain(PETERSEN, method="cores"), explain(PETERSEN, trace=tmp_path / "trace")
    told, retold = (json.loads(json.dumps(explanation_record(one))) for one in (run, replayed))
    for key in ("steps", "bounds", "method", "counts"):
        assert told[key] == retold[key]
    assert explain(PETERSEN, method="cores", limit=2).bounds == run.bounds


def test_a_decision_stops_once_the_lower_bound_settles_it():
    run = explain(PETERSEN, method="cores", k=30)
    assert (run.answer.status, run.bounds[-1].lower) == ("no", 1)


def test_of_many_bounds_the_first_and_the_last_are_shown():
    pairs = [[x, x + 1] for x in range(1, 120, 2)]
    run = explain(Problem.of([[-x] for x in range(1, 121)], hard=pairs), method="cores")
    shown = overview.closing_bounds(run)
    assert len(shown) == overview.MAX_BOUNDS_SHOWN < len(run.bounds)
    assert (shown[0], shown[-1]) == (run.bounds[0], run.bounds[-1])


def test_a_hardening_is_told_with_its_clauses(trace_of):
    problem = Problem.of([[1], [2], [-1, -2]], [2, 2, 3])
    records = {"solution": [1, -2], "value": 5}, {"harden": [[-1, -2]]}
    run = explain(problem, trace=trace_of(*records, {"core": [-1, -2], "weight": 2}))
    text = " ".join(text_of(run).split())
    assert "1 clause made hard" in text
    assert "clauses (¬x1 ¬x2)" in text
    assert "exceeds the best cost so far check Z3 and PySAT each confirmed" in text
    assert "hardening" in html_page(run)
    assert json.loads(json.dumps(explanation_record(run)))["bounds"][-1]["lower"] == 2

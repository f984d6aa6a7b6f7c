import json
from itertools import combinations

import pytest

from helpers.support import brute_cost, run_maxref
from maxref.files.solver_output import format_v_line
from maxref.model.events import Solution
from maxref.model.problem import Problem
from maxref.runtime.errors import UndecidedError
from maxref_checks import UnsoundStepError
from maxref_checks.oracle import judge, optimal_cost
from maxref_checks.oracle.judging import Strictness, judge_outcome
from maxref_checks.oracle.process import Outcome

TEXT = "h 1 2 0\n3 -1 0\n5 -2 0\n"
PROBLEM = Problem.of([[-1], [-2]], [3, 5], [[1, 2]])
UNSAT = Problem.of(hard=[[1], [-1]])
BEST = "o 3\ns OPTIMUM FOUND\nv 10\n"


def verdict(outcome, problem=PROBLEM, **strictness):
    return judge_outcome(problem, outcome, brute_cost, Strictness(**strictness)).verdict


@pytest.mark.parametrize(
    ("output", "code", "expected"),
    [
        (BEST, 30, "correct"),
        (BEST, 0, "correct"),
        ("banner\r\no 8\r\no 3\r\nv -2\r\nv 1 0\r\ns OPTIMUM FOUND", 30, "correct"),
        ("o 3\ns OPTIMUM FOUND\nv 1 -2 3 -4", 30, "correct"),
        ("o 5\ns SATISFIABLE\nv 01", 10, "correct"),
        ("o 5\ns UNKNOWN\nv 01", 0, "correct"),
        ("o 5\ns OPTIMUM FOUND\nv 01", 30, "wrong-optimum"),
        ("o 5\ns OPTIMUM FOUND\nv 01", 1, "wrong-optimum"),
        ("o 3\ns OPTIMUM FOUND\nv 01", 30, "cost-mismatch"),
        ("o 3\ns SATISFIABLE\nv 01", 10, "cost-mismatch"),
        ("o 0\ns OPTIMUM FOUND\nv 00", 30, "violated-hard-clause"),
        ("s UNSATISFIABLE", 20, "wrong-unsat"),
        ("", 0, "incomplete-answer"),
        ("s UNKNOWN", 0, "incomplete-answer"),
        ("o 3\nv 10", 0, "correct"),
        ("o 3\nv 10", 30, "wrong-exit-code"),
        ("o 3\nv 10", 1, "crash"),
        ("o 3\ns OPTIMUM FOUND", 30, "incomplete-answer"),
        ("s OPTIMUM FOUND\nv 10", 30, "incomplete-answer"),
        ("o 3\ns OPTIMUM FOUND\nv 1", 30, "incomplete-answer"),
        ("o 3\ns Optimum found\nv 10", 30, "correct"),
        ("o 3\ns OPTIMAL\nv 10", 30, "malformed-answer"),
        ("o 3.5\ns OPTIMUM FOUND\nv 10", 30, "malformed-answer"),
        (BEST + BEST, 30, "malformed-answer"),
        ("o 3\ns SATISFIABLE\nv 10", 30, "wrong-exit-code"),
        (BEST, 1, "wrong-exit-code"),
        ("o 3", 1, "crash"),
        (BEST, -11, "crash"),
        (BEST, -63, "crash"),
    ],
)
def test_each_verdict(output, code, expected):
    assert verdict(Outcome(output, exit_code=code)) == expected


def test_limits_are_not_taken_for_crashes():
    assert verdict(Outcome(BEST, exit_code=-9, limit="time")) == "timeout"
    assert verdict(Outcome(BEST, exit_code=-9, limit="output")) == "malformed-answer"


def test_unsatisfiable_hard_clauses():
    assert verdict(Outcome("s UNSATISFIABLE", exit_code=20), UNSAT) == "correct"
    assert verdict(Outcome("s UNKNOWN"), UNSAT) == "correct"
    assert verdict(Outcome("o 0\ns UNKNOWN"), UNSAT) == "cost-mismatch"
    assert verdict(Outcome("Usage: solver FILE"), UNSAT) == "incomplete-answer"
    assert verdict(Outcome("", exit_code=-15, limit="time"), UNSAT) == "timeout"
    assert verdict(Outcome("s UNKNOWN", exit_code=65), UNSAT) == "crash"
    assert verdict(Outcome("s UNKNOWN"), UNSAT, require_optimum=True) == "incomplete-answer"
    assert verdict(Outcome("o 0\ns OPTIMUM FOUND\nv 1"), UNSAT) == "violated-hard-clause"


def test_stricter_demands():
    unproved = Outcome("o 3\ns SATISFIABLE\nv 10", exit_code=10)
    assert verdict(unproved, require_exit_codes=True) == "correct"
    assert verdict(unproved, require_optimum=True) == "incomplete-answer"
    assert verdict(Outcome(BEST, exit_code=0), require_exit_codes=True) == "wrong-exit-code"


def test_a_cost_that_is_off_by_one_in_2_to_the_63():
    problem = Problem.of([[1], [-1]], [2**63 - 1, 2**63 - 2])
    assert verdict(Outcome(f"o {2**63 - 1}\ns OPTIMUM FOUND\nv 0"), problem) == "wrong-optimum"


@pytest.mark.parametrize("wrong_truth", [4, None])
def test_a_solver_that_beats_the_oracle_is_not_blamed(wrong_truth):
    with pytest.raises(UndecidedError, match="bug in maxref"):
        judge_outcome(PROBLEM, Outcome(BEST), lambda _: wrong_truth)


def test_a_saved_answer_from_python(tmp_path):
    (tmp_path / "out").write_text("O 3\nS optimum found\nV 1 \u22122\n", encoding="utf-16")
    assert judge(PROBLEM, tmp_path / "out").verdict == "correct"
    assert judge(PROBLEM, tmp_path / "out", exit_code=1).verdict == "wrong-exit-code"


@pytest.mark.parametrize(
    ("output", "options", "expected", "code"),
    [
        (BEST, [], "correct", 0),
        ("o 5\ns OPTIMUM FOUND\nv 01", [], "wrong-optimum", 1),
        ("o 3\ns OPTIMUM FOUND\nv 1 x", [], "malformed-answer", 1),
        (BEST, ["--timeout", 0], "unknown", 3),
    ],
)
def test_the_command(tmp_path, output, options, expected, code):
    (tmp_path / "f").write_text(TEXT)
    done = run_maxref("judge", tmp_path / "f", "-", "--json", *options, input=output)
    assert (json.loads(done.stdout)["verdict"], done.returncode) == (expected, code)


@pytest.mark.parametrize("rest", [[], ["missing"], ["f", "--solver", "true"]])
def test_bad_usage(tmp_path, rest):
    (tmp_path / "f").write_text(TEXT)
    done = run_maxref("judge", "f", *rest, cwd=tmp_path)
    assert (done.returncode, done.stderr[:8]) == (2, "maxref: ")


@pytest.mark.parametrize(
    ("output", "code", "kinds"),
    [
        ("o 4\ns OPTIMUM FOUND\nv 01", 1, ["cost-mismatch", "wrong-optimum", "wrong-exit-code"]),
        ("o 5\ns OPTIMUM FOUND", 30, ["incomplete-answer", "wrong-optimum"]),
        ("o 2\ns OPTIMUM FOUND", 30, ["incomplete-answer", "wrong-optimum"]),
        ("o 3\ns OPTIMUM FOUND", 30, ["incomplete-answer"]),
        ("s OPTIMUM FOUND\nv 00", 30, ["violated-hard-clause", "incomplete-answer"]),
        ("o 1\ns OPTIMUM FOUND\nv 00", 30, ["violated-hard-clause", "cost-mismatch"]),
        ("o 9\ns OPTIMUM FOUND\nv 00", 30, ["violated-hard-clause"]),
        ("o 5\ns OPTIMUM FOUND\nv 1 ?", 30, ["malformed-answer", "wrong-optimum"]),
        ("o 5\ns OPTIMUM FOUND\nv 01\n", -6, ["crash", "wrong-optimum"]),
        ("s UNSATISFIABLE\n", -6, ["crash", "wrong-unsat"]),
        ("o 0\ns SATISFIABLE", 10, ["incomplete-answer", "cost-mismatch"]),
        ("o 4\ns SATISFIABLE", 10, ["incomplete-answer", "cost-mismatch"]),
        ("o 5\ns SATISFIABLE", 10, ["incomplete-answer"]),
        ("o 3\ns OPTIMUM FOUND\nv -1", 30, ["incomplete-answer", "cost-mismatch"]),
        ("s UNSATISFIABLE\n" + BEST, 30, ["malformed-answer", "wrong-unsat"]),
        ("o 3\ns OPTIMUM FOUND\nv ?", 1, ["malformed-answer", "wrong-exit-code"]),
        ("o 0\nv 00\n", -6, ["crash", "violated-hard-clause"]),
        ("o 5\nv 01\no 3\n", -6, ["crash"]),
        ("o 5\nv 01\no 2\n", -6, ["crash", "cost-mismatch"]),
        ("o 0\n", 1, ["crash", "cost-mismatch"]),
        ("o 5\n", -6, ["crash"]),
        ("o 5\n", 1, ["crash"]),
    ],
)
def test_an_ignored_fault_hides_no_other_and_brings_none_up(output, code, kinds):
    for known, expected in enumerate([*kinds, "correct"]):
        strictness = Strictness(ignore=frozenset(kinds[:known]))
        judgement = judge_outcome(PROBLEM, Outcome(output, exit_code=code), brute_cost, strictness)
        assert (judgement.verdict, judgement.ignored) == (expected, tuple(kinds[:known]))


def pigeons(holes):
    """One pigeon too many: good assignments are easy to find, and the optimum is out of reach."""
    seat = [[p * holes + h + 1 for h in range(holes)] for p in range(holes + 1)]
    apart = [[-a[h], -b[h]] for a, b in combinations(seat, 2) for h in range(holes)]
    return Problem.of(seat, hard=apart), seat


@pytest.mark.slow
@pytest.mark.parametrize("claim", ["unsatisfiable", "a flip away", "no flip away"])
def test_one_better_assignment_refutes_without_the_optimum(tmp_path, claim):
    problem, seat = pigeons(15)
    true = set(seat[0]) if claim == "no flip away" else set()  # One pigeon may take every hole.
    line = format_v_line(problem.listed(true))
    output = f"o {problem.cost(true)}\ns OPTIMUM FOUND\n{line}"
    (tmp_path / "out").write_text("s UNSATISFIABLE" if claim == "unsatisfiable" else output)
    judgement = judge(problem, tmp_path / "out", timeout=120)
    assert judgement.verdict == ("wrong-unsat" if claim == "unsatisfiable" else "wrong-optimum")
    assert problem.cost(judgement.better) < (17 if claim == "unsatisfiable" else problem.cost(true))
    assert "the optimal cost is" not in judgement.reason


def test_a_better_assignment_is_checked_before_it_convicts(tmp_path, monkeypatch):
    both_ways = Solution("flip", frozenset({1, -1, -2}), PROBLEM.hard_total + 8)
    monkeypatch.setattr(optimal_cost, "_improved_by_a_flip", lambda *_: both_ways)
    (tmp_path / "out").write_text(BEST)
    with pytest.raises(UnsoundStepError):
        judge(PROBLEM, tmp_path / "out")


def test_no_better_assignment_and_no_optimum_is_no_verdict(tmp_path):
    problem, seat = pigeons(15)
    line = format_v_line(problem.listed(seat[p][p] for p in range(15)))
    (tmp_path / "out").write_text(f"o 1\ns OPTIMUM FOUND\n{line}")
    with pytest.raises(UndecidedError):
        judge(problem, tmp_path / "out", timeout=0)

"""What real solvers print and expect. Each output gets one verdict, by whichever door it comes."""

import gzip
import json
import shlex
import sys

import pytest

from helpers.support import brute_cost, run_maxref
from maxref import InputError, Problem, read_problem
from maxref_checks.oracle import Solver, answer_request, judge, judge_solver, process, shrink
from maxref_checks.oracle.judging import Strictness, judge_outcome
from maxref_checks.oracle.process import Outcome

BASE = "h 1 2 0\n3 -1 0\n5 -2 0\n"
PROBLEM = Problem.of([[-1], [-2]], [3, 5], [[1, 2]])
BEST = "o 3 / v 10 / s OPTIMUM FOUND"


def text(lines):
    return lines.replace(" / ", "\n") + "\n"


def each_line(form):
    return " / ".join(form.format(line) for line in BEST.split(" / "))


def shell(script):
    return shlex.join(["sh", "-c", script])


@pytest.fixture
def base(tmp_path):
    (tmp_path / "base.wcnf").write_text(BASE)
    return tmp_path / "base.wcnf"


@pytest.mark.parametrize(
    ("output", "verdict"),
    [
        ("o 3 / v 10 / o 3 / v 00 / s OPTIMUM FOUND", "violated-hard-clause"),
        ("o 3 / v 10 / v 00 / s OPTIMUM FOUND", "violated-hard-clause"),
        ("o 3 / v 1 -2 / v -1 -2 / s OPTIMUM FOUND", "violated-hard-clause"),
        ("o 3 / v 1 -2 / o 3 / v 1 / s OPTIMUM FOUND", "incomplete-answer"),
        ("o 3 / v 10 / o 3 / v 1 / s OPTIMUM FOUND", "incomplete-answer"),
        ("o 3 / v 10 / o 5 / v 01 / s OPTIMUM FOUND", "wrong-optimum"),
        ("o 5 / v 01 / o 3 / s SATISFIABLE", "cost-mismatch"),
        ("o 5 / v 01 / o 3 / v 10 / s SATISFIABLE", "correct"),
        ("o 5 / v 01 / o 3 / v 1 -2 / s SATISFIABLE", "correct"),
        ("v -1 2 0 / o 5 / v 1 -2 0 / o 3 / s OPTIMUM FOUND", "correct"),
        ("v -1 / v 2 0 / o 5 / v 1 / v -2 0 / o 3 / s OPTIMUM FOUND", "correct"),
        ("v 0 / v 1 / o 5 / v 1 / v 0 / o 3 / s OPTIMUM FOUND", "correct"),
        ("v 1 / o 3 / v -2 / s OPTIMUM FOUND", "correct"),
        ("o 3 | cpuTime 0.000449 s / v 10 / s OPTIMUM FOUND", "correct"),
        ("o 3.000000 / v 10 / s OPTIMUM FOUND", "correct"),
        ("o 3e+00 / v 10 / s OPTIMUM FOUND", "correct"),
        ("o 3.0000000000000000000000000000001 / v 10 / s OPTIMUM FOUND", "malformed-answer"),
        ("o 3x / v 10 / s OPTIMUM FOUND", "malformed-answer"),
        (each_line("0.00/0.01\t{}"), "correct"),
        (each_line("[2024-05-01 12:00:01.5] {}"), "correct"),
        (each_line("12:00:01 {}"), "correct"),
        (each_line("\x1b[1;32m{}\x1b(B\x1b[m"), "correct"),
        (each_line("  {}\r").upper(), "correct"),
        (each_line("0.00/0.01\tc {}"), "incomplete-answer"),
        ("o 3 / v x1 -x2 / s OPTIMUM FOUND", "correct"),
        ("o 3 / v -x1 -x2 / s OPTIMUM FOUND", "violated-hard-clause"),
        (f" o  o / V 2.1 / S o l v e r / {BEST} / 3 restarts", "correct"),
    ],
)
def test_one_verdict_saved_or_live_or_in_a_batch(base, tmp_path, output, verdict):
    (saved := tmp_path / "out").write_text(text(output))
    request = {"op": "judge", "clauses": [{"lits": [-1], "weight": 3}, {"lits": [-2], "weight": 5}]}
    reply = answer_request(request | {"hard": [[1, 2]], "output": text(output)})
    live = judge_solver(base, shell(f"cat {saved}"))
    assert (judge(base, saved).verdict, live.verdict, reply["verdict"]) == (verdict,) * 3
    assert live.unproved == (verdict == "correct" and "SATISFIABLE" in output)


def test_lift_takes_the_last_model(base):
    output = text("0.1/0.1\to 5 / v 01 / o 3.0 / v 10 / s SATISFIABLE")
    assert json.loads(run_maxref("lift", base, "-", "--json", input=output).stdout)["cost"] == 3


@pytest.mark.parametrize("code", [0, 10, 20])
def test_exit_codes_from_before_2024(code):
    outcome, strict = Outcome(text(BEST), exit_code=code), Strictness(require_exit_codes=True)
    assert judge_outcome(PROBLEM, outcome, brute_cost).verdict == "correct"
    assert judge_outcome(PROBLEM, outcome, brute_cost, strict).verdict == "wrong-exit-code"


@pytest.mark.parametrize(
    ("output", "code", "limit", "verdict"),
    [
        ("o 5 / v 01 / s SATISFIABLE", 10, "time", "correct"),
        ("o 5 / v 01 / s SATISFIABLE", -15, "time", "correct"),
        ("o 5 / v 01 / s UNKNOWN", 1, "time", "correct"),
        ("o 5 / v 01 / s SATISFIABLE", 143, None, "correct"),
        ("o 5 / v 01 / s SATISFIABLE", -9, "time", "timeout"),
        ("o 5 / v 01 / s SATISFIABLE", -11, "time", "crash"),
        ("o 5 / v 01 / s OPTIMUM FOUND", 124, None, "wrong-optimum"),
        ("o 5 / v 01 / o 3", -15, "time", "timeout"),
        ("s UNKNOWN", 0, "time", "timeout"),
        ("", 124, None, "timeout"),
        (BEST, -15, "time", "timeout"),
        (BEST, -15, None, "crash"),
    ],
)
def test_a_solver_that_is_told_to_stop(output, code, limit, verdict):
    outcome = Outcome(text(output), exit_code=code, limit=limit)
    assert judge_outcome(PROBLEM, outcome, brute_cost).verdict == verdict


def anytime(output):
    return f"trap 'printf \"{text(output)}\"; exit 10' TERM; sleep 600 & wait"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("output", "verdict"),
    [("o 5 / v 01 / s SATISFIABLE", "correct"), ("o 4 / v 01 / s SATISFIABLE", "cost-mismatch")],
)
def test_an_anytime_solver_gets_sigterm_and_its_answer_is_judged(base, output, verdict):
    direct = shell(anytime(output))
    assert judge_solver(base, Solver(direct, seconds=0.5)).verdict == verdict
    assert judge_solver(base, Solver(shell(f"{direct}; true"), seconds=0.5)).verdict == verdict
    assert judge_solver(base, f"timeout -s 15 1 {direct}").verdict == verdict


@pytest.mark.slow
def test_a_solver_that_ignores_sigterm_is_killed():
    outcome = process.run_command(["sh", "-c", "trap '' TERM; sleep 600"], 1)
    assert (outcome.limit, outcome.exit_code) == ("time", -9)


ODD_FILES = [
    b"p wcnf 1 2 5\n6 1 0\n7 -1 0\n",
    b'c{\nc "nvars": 2\nc}\nc caf\xe9\nh 1 2 0\n3 -1 0\n',
    b"p cnf 2 1\r\n1\t\r\n2 0\r\n%\r\n0",
    "h 1 0\n".encode("utf-16"),
]


@pytest.mark.parametrize("content", ODD_FILES)
@pytest.mark.parametrize("packed", [bytes, gzip.compress])
def test_the_solver_gets_the_users_bytes(tmp_path, content, packed):
    (tmp_path / "f").write_bytes(packed(content))
    judge_solver(tmp_path / "f", f"cp {{}} {tmp_path}/seen")
    assert (tmp_path / "seen").read_bytes() == content


@pytest.mark.parametrize(
    ("content", "trigger", "small"),
    [
        ("c one\nc{\nc}\nh 1 2 0\n3 -1 0\nc two\n", "^c{", "c{\n"),
        ("c one\np wcnf 2 3 50\n60 1 0\n70 -1 2 0\n3 2 0\n", "^70 ", None),
        ("p cnf 2 2\n1 2 0\n-1\t2 0\n", "\t", None),
    ],
)
def test_shrinking_keeps_the_spelling_that_the_fault_needs(tmp_path, content, trigger, small):
    (tmp_path / "f").write_text(content)
    solver = Solver(shell(f'! grep -q "{trigger}" "$0" || exit 1'), ignore=["incomplete-answer"])
    found = shrink(tmp_path / "f", solver, output=tmp_path / "small")
    assert (found.kind, judge_solver(found.file, solver).verdict) == ("crash", "crash")
    assert len(read_problem(found.file, print).formula()) <= 1
    assert "one" not in (kept := (tmp_path / "small").read_text())
    assert small in (None, kept)


def test_only_running_a_program_needs_posix(base, tmp_path, monkeypatch):
    (tmp_path / "out").write_text(text(BEST))
    code = (
        "import signal, sys; del signal.SIGKILL, signal.pthread_sigmask\n"
        "from maxref_checks.oracle import judge; print(judge(*sys.argv[1:]).verdict)"
    )
    argv = [sys.executable, "-c", code, str(base), str(tmp_path / "out")]
    assert process.run_command(argv, 60).stdout == "correct\n"
    monkeypatch.setattr(process, "_POSIX", False)
    with pytest.raises(InputError, match="POSIX"):
        judge_solver(base, "true")

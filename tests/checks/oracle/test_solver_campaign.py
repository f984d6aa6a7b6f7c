import json
import os
import shlex
import shutil
import signal
import subprocess
from dataclasses import dataclass, replace
from pathlib import Path

import pytest

from helpers.planted_programs import planted_outcome
from helpers.planted_solver import BUGS, command
from helpers.support import MAXREF, brute_cost, run_maxref
from maxref import read_problem
from maxref.model.hard_clauses import HARD
from maxref_checks import verify
from maxref_checks.campaigns.runner import Runner
from maxref_checks.generators.dimacs_file import Line, read_dimacs_file
from maxref_checks.oracle import Solver, fuzz_solver, judge
from maxref_checks.oracle.findings import ProgramFailure
from maxref_checks.oracle.judging import judge_outcome
from maxref_checks.oracle.process import Outcome


def plain_verdict(bug, dimacs):
    """The planted solver's verdict with no process, and with its own bug-free self as the truth."""
    right = planted_outcome("none", dimacs).stdout
    least = int(right.split()[3]) if "OPTIMUM" in right else None
    return judge_outcome(dimacs.problem(), planted_outcome(bug, dimacs), lambda _: least).verdict


def one_step_smaller(dimacs):
    lines = dimacs.lines
    for at, (weight, c, *_) in enumerate(lines):
        changes = [[Line(weight, c[:i] + c[i + 1 :])] for i in range(len(c))]
        lighter = [[Line(w, c)] for w in {1, weight // 2}] if 1 < weight < HARD else []
        for change in [[], *changes, *lighter]:
            yield dimacs.with_lines([*lines[:at], *change, *lines[at + 1 :]])


@dataclass(frozen=True)
class InProcess(Solver):
    """The planted solver with the bug `command`, run in the test's own process."""

    def run(self, dimacs):
        return planted_outcome(self.command, dimacs)


@pytest.mark.slow
@pytest.mark.parametrize("bug", BUGS)
def test_1000_examples_find_each_planted_bug(tmp_path, bug):
    if BUGS[bug] in ("crash", "timeout"):
        solver = Solver(command(bug), seconds=1 if BUGS[bug] == "timeout" else 60)
    else:
        solver = InProcess(bug)
    report = fuzz_solver(solver, examples=1000, out=tmp_path, stop_at_first=True)
    [fault] = report.faults
    assert (fault.kind, fault.minimal) == (BUGS[bug], True)
    assert fault.clauses <= (25 if bug == "deep-rule" else 4)

    problem, dimacs = read_problem(fault.file), read_dimacs_file(fault.file, print)
    assert verify(problem, fault.trace).verdict == "sound"
    assert judge(problem, fault.expected, require_optimum=True).verdict == "correct"
    assert len(list(tmp_path.iterdir())) == 5
    if fault.kind not in ("crash", "timeout"):
        assert plain_verdict(bug, dimacs) == fault.kind
        assert fault.kind not in {plain_verdict(bug, less) for less in one_step_smaller(dimacs)}
    else:
        assert fault.clauses == 1


@pytest.mark.slow
def test_a_correct_solver_is_never_blamed(tmp_path):
    solver = Solver(command("none"), seconds=60, require_optimum=True, require_exit_codes=True)
    report = fuzz_solver(solver, examples=120, seed=1, out=tmp_path / "out")
    assert (report.examples, report.faults, report.ending) == (120, [], "finished")
    assert not (tmp_path / "out").exists()


@pytest.mark.slow
def test_leaving_a_feature_out_hides_its_bug(tmp_path):
    solver = Solver(command("empty-clause-aborts"), seconds=60)
    [fault] = fuzz_solver(solver, out=tmp_path, stop_at_first=True).faults
    assert "empty-clauses" in fault.features
    narrowed = replace(solver, without=["empty-clauses"])
    assert not fuzz_solver(narrowed, examples=fault.example + 1).faults


@pytest.mark.slow
def test_one_slow_run_is_not_a_fault(tmp_path):
    script = f'mkdir "$0" 2>/dev/null && sleep 600; exec {command("none")[:-3]} "$1"'
    solver = Solver(shlex.join(["sh", "-c", script, str(tmp_path / "once")]), seconds=2)
    assert not fuzz_solver(solver, examples=1, out=tmp_path).faults
    assert (tmp_path / "once").exists()


def test_a_solver_that_always_hangs_ends_the_campaign(tmp_path, monkeypatch):
    monkeypatch.setattr(Solver, "run", lambda *_: Outcome("", "", -9, "time"))
    report = fuzz_solver("hangs {}", out=tmp_path)
    assert (report.examples, report.ending, report.faults[0].count) == (3, "stopped", 3)


@pytest.mark.slow
@pytest.mark.parametrize(
    "folder", ["it's; here", "wide\u3000space", "-\x1b\t\u202e\udcff"], ids=ascii
)
def test_the_saved_and_the_printed_command_reproduce_the_fault(folder, tmp_path):
    options = ["--solver", command("top-is-soft"), "--out", folder, "--stop-at-first"]
    done = run_maxref("fuzz", *options, "--json", cwd=tmp_path)
    [fault] = json.loads(done.stdout)["faults"]
    assert done.returncode == 1
    assert brute_cost(read_problem(tmp_path / fault["file"])) is None
    printed = run_maxref("fuzz", *options, cwd=tmp_path).stdout.partition("reproduce: ")[2]
    for words, path in (
        (["-c", printed.partition("\n")[0]], Path(MAXREF).parent),
        ([f"./{fault['file']}.sh"], tmp_path / "without maxref"),
    ):
        again = subprocess.run(
            [shutil.which("sh"), *words], cwd=tmp_path, env={"PATH": path}, capture_output=True
        )
        assert (again.returncode, again.stdout.decode().split(":")[0]) == (1, fault["kind"])


@pytest.mark.parametrize(
    "options",
    [
        ["--solver", "no-such-solver {}"],
        ["--solver", "no-such-solver {}", "--jobs", 2],
        ["--solver", "true", "--out", f"{__file__}/below"],
        ["--dialect", "cnf"],
    ],
)
def test_usage_errors(tmp_path, options):
    done = run_maxref("fuzz", *options, cwd=tmp_path)
    assert (done.returncode, done.stdout, list(tmp_path.iterdir())) == (2, "", [])
    assert "Traceback" not in done.stderr


def test_ctrl_c_while_shrinking_keeps_the_fault(tmp_path, monkeypatch):
    def interrupt(*_):
        assert list(tmp_path.glob("crash-*cnf"))  # Already on disk, in case of a harder end.
        raise KeyboardInterrupt

    monkeypatch.setattr(ProgramFailure, "fails", interrupt)
    report = fuzz_solver("false", out=tmp_path)
    assert (report.ending, report.faults[0].minimal) == ("interrupted", False)
    assert read_problem(report.faults[0].file).soft


def test_a_terminated_campaign_reports_what_it_found(tmp_path):
    # On its ninth run, well after the first fault is saved, the solver says so and waits.
    os.mkfifo(tmp_path / "pipe")
    script = 'echo >> runs; [ "$(wc -l < runs)" -gt 8 ] && echo > pipe && sleep 600; exit 1'
    options = ["--solver", shlex.join(["sh", "-c", script]), "--solver-timeout", "600", "--json"]
    with subprocess.Popen([MAXREF, "fuzz", *options], cwd=tmp_path, stdout=subprocess.PIPE) as run:
        (tmp_path / "pipe").read_text()
        run.send_signal(signal.SIGTERM)
        report = json.loads(run.communicate()[0])
    assert (run.returncode, report["ending"]) == (1, "interrupted")
    assert (tmp_path / report["faults"][0]["file"]).exists()


@pytest.mark.slow
def test_processes_and_a_cluster_that_loses_a_worker_find_the_same(tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")

    def findings(**where):
        solver = Solver(command("empty-clause-aborts"), seconds=60, without=["large-formulas"])
        report = fuzz_solver(solver, examples=40, out=tmp_path, focus=["R1,empty-clauses"], **where)
        return report, [Path(fault.file).read_text() for fault in report.faults]

    alone = findings()
    assert alone[0].faults
    assert findings(jobs=2) == alone

    shape = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with distributed.LocalCluster(**shape, host="127.0.0.1") as cluster:
        victims, run = [cluster.workers[0].pid], Runner.run

        def run_and_kill(campaign, trial, collect, status):
            def collect_and_kill(result):
                if victims:
                    os.kill(victims.pop(), signal.SIGKILL)
                return collect(result)

            return run(campaign, trial, collect_and_kill, status)

        monkeypatch.setattr(Runner, "run", run_and_kill)
        assert findings(scheduler=cluster.scheduler_address) == alone
        assert not victims

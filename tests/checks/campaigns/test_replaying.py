"""`fuzz --replay`: saved faults as a regression suite."""

import gzip
import json
import shlex

import pytest

from helpers.planted_solver import command
from helpers.support import ROOT, run_maxref
from maxref import UndecidedError
from maxref_checks.oracle import optimal_cost, solver_campaign
from maxref_checks.oracle.findings import repeats_saved_with

WRONG_RULE = ROOT / "examples" / "rules" / "r5-without-its-condition.toml"


@pytest.fixture
def suite(tmp_path):
    """Two of its three formulas abort the planted solver. The other files are no formulas."""
    (tmp_path / "suite" / "old").mkdir(parents=True)
    files = {
        "a.wcnf": b"h 1 0\n5 0\n",
        "a.wcnf.output": b"c stderr\n",
        "b.cnf": b"p cnf 1 1\n1 0\n",
        "old/C.WCNF.gz": gzip.compress(b"h 0\r\n"),
        "._a.wcnf": b"\0\5",
        "README.md": b"# Faults\n",
    }
    for name, content in files.items():
        (tmp_path / "suite" / name).write_bytes(content)
    return tmp_path


def replay(folder, bug, *options, path="suite"):
    solver = "--solver", command(bug), "--solver-timeout", 60
    return run_maxref("fuzz", *solver, "--replay", path, *options, cwd=folder)


def test_each_file_that_still_fails_is_named_and_nothing_is_written(suite):
    before = {path: path.stat().st_mtime_ns for path in suite.rglob("*")}
    done = replay(suite, "empty-clause-aborts", "--examples", 1)
    assert done.returncode == 1
    named = [line.split(": ")[:2] for line in done.stdout.splitlines() if line.startswith("suite")]
    assert named == [["suite/a.wcnf", "crash"], ["suite/old/C.WCNF.gz", "crash"]]
    assert "Examples: 3. With a fault: 2." in done.stdout
    assert {path: path.stat().st_mtime_ns for path in suite.rglob("*")} == before


def test_a_mended_solver_passes(suite):
    done = replay(suite, "none", "--json")
    report = json.loads(done.stdout)
    assert (done.returncode, report["faults"], len(report["replayed"])) == (0, [], 3)
    assert replay(suite, "empty-clause-aborts", path="suite/b.cnf").returncode == 0


def test_the_printed_command_rewrites_the_file_as_the_replay_did(suite):
    solver = "--solver", """sh -c 'grep -q "^p" "$0" || kill -ABRT $$' {}"""
    options = "--replay", "suite/b.cnf", "--dialect", "new-wcnf", "--json"
    [fault] = json.loads(run_maxref("fuzz", *solver, *options, cwd=suite).stdout)["faults"]
    again = run_maxref(*shlex.split(fault["reproduce"])[1:], cwd=suite)
    assert (fault["kind"], again.stdout.partition(":")[0]) == ("crash", "crash")


def test_a_crash_shows_though_the_optimum_cannot_be_certified(suite, monkeypatch):
    def too_hard(*_):
        raise UndecidedError("the time limit was reached")

    for module in (optimal_cost, solver_campaign):
        monkeypatch.setattr(module, "certified", too_hard)
    assert replay(suite, "empty-clause-aborts", path="suite/a.wcnf").returncode == 1


@pytest.mark.slow
def test_workers_replay_too(suite):
    report = json.loads(replay(suite, "empty-clause-aborts", "--json", "--jobs", 2).stdout)
    assert [fault["example"] for fault in report["faults"]] == [0, 2]


@pytest.mark.parametrize(
    ("options", "path", "message"),
    [
        ([], "empty", "empty: there is no .cnf or .wcnf file to replay"),
        ([], "missing", "missing"),
        ([], "bad", "x.cnf:2: expected an integer"),
        (["--focus", "B1"], "suite", "a replay has none"),
        ([], "", "expected a file or a folder"),
    ],
)
def test_a_suite_that_would_check_nothing_is_refused(suite, options, path, message):
    (suite / "empty").mkdir(), (suite / "bad").mkdir()
    (suite / "bad" / "x.cnf").write_text("p cnf 1 1\nx 0\n")
    done = replay(suite, "none", *options, path=path)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr


def test_the_faults_of_a_rule_are_a_suite_too(tmp_path):
    assert run_maxref("fuzz", "--rule", WRONG_RULE, "--stop-at-first", cwd=tmp_path).returncode == 1
    for rule, code in (WRONG_RULE, 1), ("R5", 0):
        done = run_maxref("fuzz", "--rule", rule, "--replay", "maxref-faults", cwd=tmp_path)
        assert (done.returncode, "--replay maxref-faults/" in done.stdout) == (code, bool(code))


def test_one_formula_can_come_from_standard_input(tmp_path):
    fuzzing = "fuzz", "--rule", WRONG_RULE, "--json"
    [saved] = json.loads(run_maxref(*fuzzing, "--stop-at-first", cwd=tmp_path).stdout)["faults"]
    done = run_maxref(*fuzzing, "--replay", "-", input=(tmp_path / saved["file"]).read_text())
    [fault] = json.loads(done.stdout)["faults"]
    assert (fault["kind"], fault["file"], fault["reproduce"]) == (saved["kind"], None, None)

    solver = "--solver", command("empty-clause-aborts"), "--solver-timeout", 60
    done = run_maxref("fuzz", *solver, "--replay", "-", input="h 0\n")
    assert (done.returncode, "reproduce: maxref judge - --solver" in done.stdout) == (1, True)


@pytest.mark.parametrize(
    ("script", "runs"),
    [
        ("maxref judge f.cnf --solver './s --repeat 9 {}' --repeat 35", 35),
        ("maxref judge f.cnf --solver './s --repeat 9 {}'", 1),
        ("maxref judge f.cnf --solver 'edited by hand --repeat 9", 1),
        ("maxref judge f.cnf --repeat", 1),
    ],
)
def test_only_the_repeats_of_maxrefs_own_command_count(script, runs, tmp_path):
    (tmp_path / "f.cnf.sh").write_text(script)
    assert repeats_saved_with(tmp_path / "f.cnf") == runs

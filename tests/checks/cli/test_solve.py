import gzip
import json
import os
import random
import shlex
import signal
import subprocess
import sys
from functools import partial

import pytest

from benchmarks.families import random_clauses
from helpers.support import INSTANCES, MAXREF, ROOT, instances, run_maxref
from maxref import Problem, format_problem, read_problem

PETERSEN = ROOT / "examples" / "petersen.wcnf"

# The command with R3's gain planted one too high.
WITH_A_WRONG_RULE = """
import dataclasses, maxref.paper.reductions.elementary as rules
right = rules.resolving
rules.resolving = lambda *given, gain: right(*given, gain=gain + 1)
from maxref_checks.cli import main
main()
"""


def solved(*arguments, code=0, **options):
    done = run_maxref("solve", "--json", *arguments, **options)
    assert done.returncode == code, done.stderr
    return json.loads(done.stdout)


@pytest.fixture
def hard_file(tmp_path):
    path = tmp_path / "hard.cnf"
    path.write_text(format_problem(Problem.of(random_clauses(random.Random(1), 150, 3000, (2,)))))
    return path


@pytest.mark.slow
@pytest.mark.parametrize("listed", instances("small"), ids=lambda row: row["file"])
def test_every_small_public_instance_solves_fully_checked(listed):
    result = solved(INSTANCES / listed["file"], "--paper")
    assert (result["status"], result["cost"]) == ("optimum", int(listed["cost"]))
    assert (
        result["checked"]["z3"] == result["checked"]["pysat"] > sum(result["applications"].values())
    )
    assert read_problem(INSTANCES / listed["file"]).cost(result["assignment"]) == result["cost"]
    assert len(result["assignment"]) == int(listed["variables"])


@pytest.mark.parametrize("check", ["local", "global", "none"])
def test_the_json_says_how_steps_were_confirmed(check):
    result = solved(PETERSEN, "--paper", "--check", check)
    assert (result["status"], result["satisfied"], result["cost"]) == ("optimum", 27, 3)
    assert result["leaves"] > 1
    how = result["checked_how"]
    assert result["checked"] == {"z3": sum(how.values()), "pysat": sum(how.values())}
    expected = {"local": {"local", "cache", "global"}, "global": {"global"}, "none": set()}
    assert {way for way, count in how.items() if count} == expected[check]


def test_the_table_names_rules_lemmas_and_both_solvers():
    out = run_maxref("solve", PETERSEN, "--paper").stdout
    [row] = [line.split() for line in out.splitlines() if line.startswith("B1 ")]
    assert row[:3] == ["B1", "Lemma", "4.1"]
    assert row[3] == row[4] == row[5] != "0"
    assert "Optimum: satisfied 27, cost 3." in out


def test_a_decision():
    assert solved(PETERSEN, "-k", 27)["satisfied"] == 27
    no = solved(PETERSEN, "-k", 28)
    assert (no["status"], no["assignment"], no["cost"]) == ("no", None, None)


def test_compressed_standard_input():
    packed = gzip.compress(b"h 1 0\nh -1 0\n3 2 0\n")
    done = subprocess.run([MAXREF, "solve", "-", "--json"], input=packed, capture_output=True)
    assert (done.returncode, json.loads(done.stdout)["status"]) == (0, "unsatisfiable")


@pytest.mark.parametrize(
    ("text", "code", "lines"),
    [
        ("h 1 0\n4 -1 0\n2 -3 0\n", 30, ["s OPTIMUM FOUND", "o 4", "v 100"]),
        ("h 0\n", 20, ["s UNSATISFIABLE"]),
    ],
)
def test_competition_output(text, code, lines):
    done = run_maxref("solve", "-", "--competition", input=text)
    assert (done.returncode, done.stdout.splitlines()[1:]) == (code, lines)


@pytest.mark.slow
@pytest.mark.parametrize("mode", [[], ["--paper"], ["--paper", "--check", "global"]])
def test_a_time_out_gives_the_best_so_far_unproved(hard_file, mode):
    result = solved(hard_file, "--timeout", 2, *mode, code=3)
    assert result["status"] == "unknown"
    # On a slow enough machine there is no assignment yet, and then there is no cost either.
    cost = result["assignment"] and read_problem(hard_file).cost(result["assignment"])
    assert result["cost"] == cost


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_ctrl_c_gives_the_best_so_far_and_keeps_the_trace(hard_file, tmp_path, stop):
    os.mkfifo(pipe := tmp_path / "trace")
    command = [MAXREF, "solve", hard_file, "--paper", "--trace", pipe]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    # A background job ignores Ctrl-C, and would pass that on.
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(command, preexec_fn=heed, **pipes) as run:
        with pipe.open() as trace:
            next(line for line in trace if '"enter"' in line)
            run.send_signal(stop)
            trace.read()
        out, err = run.communicate()
    assert (run.returncode, "Traceback" in err) == (3, False)
    assert "Unknown: interrupted. Best so far, unproved: satisfied" in out


def test_a_failed_check_leaves_files_that_reproduce_it(tmp_path):
    (tmp_path / "f.cnf").write_text("p cnf 2 2\n1 2 0\n-1 -2 0\n")
    command = [sys.executable, "-c", WITH_A_WRONG_RULE, "solve", "f.cnf", "--trace", "t.jsonl"]
    done = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path)
    assert done.returncode == 1
    assert "R3 (Section 3, R-Rule 3) claims gain 2, but PySAT finds gain 1." in done.stderr
    assert "before: (x1 x2) (¬x1 ¬x2) has optimum 2" in done.stderr
    again = run_maxref(*shlex.split(done.stderr.split("To reproduce: maxref")[1]), cwd=tmp_path)
    assert (again.returncode, "claims gain 2" in again.stdout) == (1, True)
    assert run_maxref("verify", "f.cnf", "t.jsonl", cwd=tmp_path).returncode == 1


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["bad.cnf"], "bad.cnf:3: "),
        (["absent\x1b[2J.cnf"], "absent\\x1b[2J.cnf: "),
        (["good.cnf", "--trace", "good.cnf"], "already reads or writes"),
        (["good.cnf", "--trace", "no/folder"], "cannot be written"),
        (["good.cnf", "--trace", "/dev/stdout"], "already carries the result"),
        (["good.cnf", "--competition", "--json"], "cannot be used with"),
        (["good.cnf", "--timeout", "nan"], "expected seconds"),
        (["good.cnf", "--check", "some"], "--check"),
    ],
)
def test_bad_input_exits_2_with_the_cause_and_loses_nothing(arguments, cause, tmp_path):
    (tmp_path / "bad.cnf").write_text("p cnf 2 2\n1 0\n2 x 0\n")
    (tmp_path / "good.cnf").write_text("p cnf 1 1\n1 0\n")
    done = run_maxref("solve", *arguments, cwd=tmp_path)
    assert (done.returncode, done.stdout, "Traceback" in done.stderr) == (2, "", False)
    assert cause in done.stderr
    assert (tmp_path / "good.cnf").read_text() == "p cnf 1 1\n1 0\n"


def test_an_unchecked_run_imports_no_solver_and_nothing_else_that_is_slow():
    command = [sys.executable, "-X", "importtime", MAXREF, "solve", "--check", "none", PETERSEN]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stderr.splitlines()
    imported = {line.split("|")[-1].strip() for line in lines}
    assert "maxref.engine.search" in imported
    assert not imported & {"z3", "pysat", "networkx", "hypothesis", "rich", "jinja2", "pydantic"}

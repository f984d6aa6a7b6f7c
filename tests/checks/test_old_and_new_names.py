"""Where public names disagreed, one name works everywhere, and the old ones do the same."""

import json
import shlex
import sys

import pytest

from helpers.support import ROOT, run_maxref
from maxref import Branch, Step, read_problem
from maxref_checks import UnsoundStepError, check_step, explain, fuzz, verify
from maxref_checks.oracle import Tracer, judge_solver, shrink

SPARSE = ROOT / "examples" / "sparse.cnf"
ABOVE = "above 1.3247"
WRONG_SOLVER = shlex.join([sys.executable, "-c", "print('s UNSATISFIABLE')", "{}"])


@pytest.fixture
def above_the_bound(tmp_path):
    """A formula, and a sound trace whose branching has the vector (1,1)."""
    branches = [{"assign": [1], "gain": 1}, {"assign": [-1], "gain": 1}]
    records = {"format": "maxref-trace", "version": 1}, {"branches": branches}
    (formula := tmp_path / "f.cnf").write_text("p cnf 1 2\n1 0\n-1 0\n")
    (trace := tmp_path / "t.jsonl").write_text("\n".join(map(json.dumps, records)))
    return formula, trace


@pytest.mark.parametrize("name", ["check_bound", "vectors"])
def test_the_argument_that_checks_the_bound(name, above_the_bound):
    file, trace = above_the_bound
    problem, tracer = read_problem(file), shlex.join(["sh", "-c", 'cat "$0"', str(trace), "{}"])
    for checked in (False, True):
        option = {name: checked}
        assert (verify(problem, trace, **option).verdict == "unsound") == checked
        assert (explain(problem, trace=trace, **option).verdict == "unsound") == checked
        judged = judge_solver(file, Tracer(tracer, **option))
        assert (ABOVE in judged.reason) == checked


@pytest.mark.parametrize("name", ["check_bound", "vector"])
def test_the_argument_that_checks_the_bound_of_one_step(name):
    step = Step(rule="", branches=(Branch(assign=(1,), gain=1), Branch(assign=(-1,), gain=1)))
    assert check_step([[1], [-1]], step)
    with pytest.raises(UnsoundStepError, match=ABOVE):
        check_step([[1], [-1]], step, **{name: True})


@pytest.mark.parametrize("flag", ["--check-bound", "--vectors"])
@pytest.mark.parametrize("command", ["verify", "explain", "judge"])
def test_the_flag_that_checks_the_bound(command, flag, above_the_bound):
    file, trace = above_the_bound
    tracer = shlex.join(["sh", "-c", 'cat "$0"', str(trace), "{}"])
    given = {"verify": [trace], "explain": ["--trace", trace], "judge": ["--tracer", tracer]}
    done = run_maxref(command, file, *given[command], flag)
    assert (done.returncode, ABOVE in done.stdout) == (1, True)


@pytest.mark.parametrize("name", ["stop_at_first", "first_fault"])
def test_the_argument_that_stops_at_the_first_fault(name):
    report = fuzz(
        rules=[ROOT / "examples/rules/r5-without-its-condition.toml"], examples=50, **{name: True}
    )
    assert (report.examples, report.ending) == (report.faults[0].example + 1, "stopped")


@pytest.mark.parametrize("name", ["out", "folder"])
def test_the_argument_for_the_folder_of_faults(name, above_the_bound, tmp_path):
    finding = shrink(above_the_bound[0], WRONG_SOLVER, **{name: tmp_path / "faults"})
    assert finding.file.startswith(str(tmp_path / "faults"))
    finding = shrink(above_the_bound[0], WRONG_SOLVER, output=tmp_path / "small", **{name: None})
    assert finding.file == str(tmp_path / "small")


@pytest.mark.parametrize(
    "arguments",
    [
        ["reduce", SPARSE, "--output"],
        ["reduce", SPARSE, "--out"],
        ["vectors", "--per-rule", 1, "--output"],
        ["shrink", SPARSE, "--solver", WRONG_SOLVER, "--output"],
    ],
    ids=lambda arguments: f"{arguments[0]} {arguments[-1]}",
)
def test_the_flag_for_the_file_to_write(arguments, tmp_path):
    run_maxref(*arguments, tmp_path / "written")
    assert (tmp_path / "written").read_text()

"""`--veripb` and `veripb=`: which files appear, and that a failure leaves the old ones alone."""

import json
import shlex
import subprocess

import pytest

from helpers.support import ROOT, run_maxref
from helpers.veripb_runs import EQUIOPTIMAL, VERIPB, bounds, needs_veripb, pigeons, verdict
from maxref import InputError, Problem, UndecidedError, read_problem
from maxref.engine.solve import RunSummary
from maxref.model.events import Answer
from maxref.runtime.deadline import Deadline
from maxref_checks import reduce, solve
from maxref_checks.veripb import answer_proof
from maxref_checks.veripb.refuting import Refuter

PETERSEN, SPARSE = ROOT / "examples" / "petersen.wcnf", ROOT / "examples" / "sparse.cnf"


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.slow
@needs_veripb
@pytest.mark.parametrize("options", [[], ["--paper"], ["--method", "cores"]], ids=str)
def test_solve(options, tmp_path):
    folder = tmp_path / "new" / "folder"
    cost = json.loads(run_maxref("solve", PETERSEN, "--json", "--veripb", folder, *options).stdout)
    assert set(contents(folder)) == {"formula.wcnf", "proof.pbp"}
    assert verdict(folder) == bounds(cost["cost"], cost["cost"])


@pytest.mark.slow
@needs_veripb
def test_reduce_prints_the_command_that_checks_it(tmp_path):
    folder = tmp_path / "-my proof"
    done = run_maxref("reduce", SPARSE, "-o", "out.cnf", "--veripb", folder.name, cwd=tmp_path)
    assert set(contents(folder)) == {"formula.wcnf", "proof.pbp", "output.wcnf"}
    arguments = shlex.split(done.stdout.rpartition(" veripb ")[2])
    assert arguments[0] == "-c"
    assert EQUIOPTIMAL in subprocess.check_output([VERIPB, *arguments], cwd=tmp_path, text=True)


@pytest.mark.parametrize("command", [["solve"], ["reduce", "-o", "out.cnf"]], ids=str)
def test_the_input_is_not_written_over(command, tmp_path):
    (tmp_path / "formula.wcnf").write_text("c mine\n1 1 0\n")
    done = run_maxref(*command, "formula.wcnf", "--veripb", ".", cwd=tmp_path)
    assert done.returncode == 2
    assert contents(tmp_path) == {"formula.wcnf": b"c mine\n1 1 0\n"}


def test_other_rules_are_refused(tmp_path):
    done = run_maxref("reduce", SPARSE, "-o", "out", "--rule", "R1", "--veripb", "d", cwd=tmp_path)
    assert (done.returncode, contents(tmp_path)) == (2, {})
    assert "R1-R7" in done.stderr


@pytest.mark.parametrize("function", [solve, reduce])
def test_bad_input_is_refused(function, tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="cannot be made"):
        function([[1]], veripb=tmp_path / "file")
    with pytest.raises(InputError, match="file name"):
        function([[1]], veripb=True)
    with pytest.raises(InputError, match=r"below 2\^63"):
        function([[2**63]], veripb=tmp_path)
    assert set(contents(tmp_path)) == {"file"}


def test_a_run_that_is_cut_short_leaves_the_old_proof(tmp_path):
    reduce([[1, 2]], veripb=tmp_path)
    old, problem = contents(tmp_path), read_problem(SPARSE)
    assert solve(problem, timeout=0, veripb=tmp_path).status == "unknown"
    with pytest.raises(UndecidedError):
        reduce(problem, timeout=0, veripb=tmp_path)
    assert contents(tmp_path) == old


def test_there_is_no_answer_if_time_runs_out_in_the_proof(tmp_path, monkeypatch):
    def out_of_time(*_):
        raise UndecidedError("the time limit was reached")

    monkeypatch.setattr(Refuter, "derive", out_of_time)
    result = solve(Problem.of([[1], [-1]]), veripb=tmp_path)
    assert (result.status, result.cost, contents(tmp_path)) == ("unknown", 1, {})


def test_the_time_limit_stops_a_refutation_that_would_take_years(tmp_path):
    soft = pigeons(20)
    problem = Problem(hard=(*soft.hard, *(clause for clause, _ in soft.soft)))
    with (
        pytest.raises(UndecidedError),
        answer_proof(tmp_path, problem, RunSummary(problem), Deadline(0.3)) as proof,
    ):
        proof.see(Answer("unsatisfiable"))
    assert contents(tmp_path) == {}


def test_a_system_without_pread_is_refused_before_the_work(tmp_path, monkeypatch):
    monkeypatch.delattr("os.pread")
    with pytest.raises(InputError, match="needs a POSIX system"):
        solve(read_problem(PETERSEN), veripb=tmp_path / "proof")
    assert not list(tmp_path.iterdir())

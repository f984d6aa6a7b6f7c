"""Incremental solvers in shared libraries: the planted bugs, the right ones, and the commands."""

import json
import re
import shutil
import subprocess
from functools import cache
from pathlib import Path

import pytest

from helpers.planted_libraries import BUGS, SOURCE, brute_optima, built, exit_code_of_the_c_program
from helpers.support import ROOT, run_maxref
from maxref import InputError
from maxref_checks.oracle import IpamirSolver, fuzz_solver, judge_solver, program, shrink

pytestmark = pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")

RISES = "add_hard 1 2 0\nadd_soft_lit 1 3\nadd_soft_lit 2 5\nsolve\nadd_soft_lit 1 9\nsolve\n"
FALLS = "add_hard 1 0\nadd_soft_lit 1 3\nsolve\nadd_soft_lit 1 2\nsolve\nadd_hard 2 0\nsolve\n"


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    folder = tmp_path_factory.mktemp("libraries")
    return cache(lambda bug: built(bug, folder))


def saved(folder, text):
    (file := Path(folder, "calls.ipamir")).write_text(text)
    return file


@pytest.mark.slow
@pytest.mark.parametrize("bug", BUGS)
def test_a_planted_bug_is_found_and_shrunk_within_300_sequences(library, tmp_path, bug):
    fewest_calls, feature = BUGS[bug]
    hangs = bug == "HANGS_ON_A_FALL"
    solver = IpamirSolver(library(bug), seconds=1 if hangs else 60)
    [fault] = fuzz_solver(solver, examples=300, stop_at_first=True, out=tmp_path).faults
    assert (fault.calls, fault.minimal, fault.intermittent) == (fewest_calls, True, False)
    assert feature is None or feature in fault.needs
    assert judge_solver(fault.file, solver).verdict == fault.kind
    assert judge_solver(fault.file, IpamirSolver(library("NONE"))).verdict == "correct"
    costs = re.findall(r"(?m)^o (\d+)|^s UNSAT", Path(fault.expected).read_text())
    optima = brute_optima(Path(fault.file).read_text())
    assert [int(cost) if cost else None for cost in costs][: len(optima)] == optima
    assert exit_code_of_the_c_program(fault.c_program, library("NONE")) == 0
    assert exit_code_of_the_c_program(fault.c_program, library(bug), 1 if hangs else 60) != 0


@pytest.mark.parametrize("examples", [12, pytest.param(300, marks=pytest.mark.slow)])
@pytest.mark.parametrize("right", ["CHATTY", "PARTIAL_MODELS"])
def test_a_right_library_draws_no_blame(library, tmp_path, right, examples):
    report = fuzz_solver(IpamirSolver(library(right), seconds=60), examples=examples, out=tmp_path)
    assert (report.examples, report.faults, report.declined) == (examples, [], 0)
    assert report.applications["optimum"] > report.applications["unsatisfiable"] > examples / 2
    assert list(tmp_path.iterdir()) == []


@pytest.mark.slow
@pytest.mark.parametrize(
    "bug", ["IGNORES_A_RISE", "STAYS_UNSAT", "SHARED_CLAUSES", "LATE_VARIABLES_ARE_FALSE"]
)
def test_a_bug_does_not_show_without_its_feature(library, tmp_path, bug):
    solver = IpamirSolver(library(bug), without=[BUGS[bug][1]], seconds=60)
    report = fuzz_solver(solver, examples=60, out=tmp_path)
    assert (report.faults, report.coverage[BUGS[bug][1]]) == ([], 0)


@pytest.mark.slow
def test_one_bug_is_one_cause_however_many_processes_run(library, tmp_path):
    solver = IpamirSolver(library("ASSUMED_SOFT_IS_FREE"), seconds=60, ignore=["wrong-optimum"])
    alone, shared = (fuzz_solver(solver, examples=60, jobs=n, out=tmp_path) for n in (1, 2))
    assert alone == shared
    [fault] = alone.faults
    assert fault.count > 10
    assert Path(fault.file).read_text() == "add_soft_lit 1 1\nassume 1\nsolve\n"


def test_a_sequence_that_is_declined_is_counted_and_not_blamed(library, tmp_path):
    declining = library("DECLINES_CHANGES")
    judgement = judge_solver(saved(tmp_path, FALLS), IpamirSolver(declining))
    assert (judgement.verdict, judgement.declined) == ("correct", True)
    assert judgement.reason == "answers confirmed: 1; the solver declines call 5"
    done = run_maxref("fuzz", "--ipamir", declining, "--replay", tmp_path)
    assert done.returncode == 0
    assert "Declined with status 40, and checked only until then: 1." in done.stdout


@pytest.mark.parametrize(
    ("bug", "calls", "reason"),
    [
        ("CRASHES_AFTER_UNSAT", "add_hard 0\nsolve\nsolve", "ipamir_solve at call 3: .* SIGSEGV"),
        ("CRASHES_IN_RELEASE", "add_hard 0\nsolve", "in ipamir_release at the end: .* SIGABRT"),
        ("EXITS_ON_A_CLASH", "assume 1\nassume -1", "ipamir_assume at call 2: .* exit code 0"),
    ],
)
def test_a_crash_is_named_with_its_function(library, tmp_path, bug, calls, reason):
    judgement = judge_solver(saved(tmp_path, calls), IpamirSolver(library(bug)))
    assert judgement.verdict == "crash"
    assert re.search(reason, judgement.reason)


@pytest.mark.slow
def test_a_crash_that_comes_and_goes_is_shrunk_with_repeats(library, tmp_path, monkeypatch):
    monkeypatch.setenv("PLANTED_COUNTER", str(tmp_path / "counter"))
    solver = IpamirSolver(library("CRASHES_AT_TIMES"), repeat=10)
    finding = shrink(saved(tmp_path, FALLS), solver, out=tmp_path)
    assert (finding.kind, finding.intermittent, finding.calls) == ("crash", True, 4)


def test_the_commands_judge_shrink_and_replay_a_sequence(library, tmp_path):
    wrong, right = (("--ipamir", library(bug)) for bug in ("IGNORES_A_RISE", "NONE"))
    judged = run_maxref("judge", "-", *wrong, input=RISES)
    assert judged.stdout == "cost-mismatch: at call 6, val_obj gives 3, but the model costs 9\n"
    assert (judged.returncode, run_maxref("judge", "-", *right, input=RISES).returncode) == (1, 0)
    finding = json.loads(
        run_maxref("shrink", "-", *wrong, "--json", input=RISES, cwd=tmp_path).stdout
    )
    text = (tmp_path / finding["file"]).read_text()
    assert text == "add_hard 1 0\nadd_soft_lit 1 1\nsolve\nadd_soft_lit 1 2\nsolve\n"
    assert (finding["calls"], finding["c_program"]) == (5, finding["file"] + ".c")
    assert run_maxref(*finding["reproduce"].split()[1:], cwd=tmp_path).returncode == 1
    (tmp_path / "maxref-faults" / "of-another-solver.cnf").write_text("p cnf 0 0\n")
    for options, code in (wrong, 1), (right, 0):
        replay = run_maxref("fuzz", *options, "--replay", "maxref-faults", cwd=tmp_path)
        assert (replay.returncode, "Examples: 1." in replay.stdout) == (code, True)


def test_an_answer_with_an_ignored_fault_is_not_counted_as_confirmed(library, tmp_path):
    solver = IpamirSolver(library("IGNORES_A_RISE"), ignore=["cost-mismatch", "wrong-optimum"])
    assert fuzz_solver(solver, replay=saved(tmp_path, RISES)).applications == {"optimum": 1}


def test_a_run_that_confirms_nothing_says_so(library, tmp_path):
    file = saved(tmp_path, "add_hard 1 0")
    done = run_maxref("fuzz", "--ipamir", library("NONE"), "--replay", file)
    assert "No answer was confirmed" in done.stdout


def test_no_amount_of_output_is_a_fault(library, tmp_path, monkeypatch):
    monkeypatch.setattr(program, "MAX_OUTPUT", 0)
    monkeypatch.setattr(program, "_OUTPUT_PER_BYTE", 1)
    solver = IpamirSolver(library("CHATTY"))
    assert judge_solver(saved(tmp_path, RISES), solver).verdict == "correct"


def test_what_a_library_prints_before_it_crashes_is_saved(library, tmp_path):
    file = saved(tmp_path, "add_hard 0\nsolve\nsolve")
    finding = shrink(file, IpamirSolver(library("CRASHES_AFTER_UNSAT")), out=tmp_path)
    assert "c stderr: last words\n" in Path(finding.output).read_text()


def test_the_c_program_does_not_pass_a_solver_that_declines(library, tmp_path):
    finding = shrink(saved(tmp_path, FALLS), IpamirSolver(library("NOT_PROVED")), out=tmp_path)
    assert exit_code_of_the_c_program(finding.c_program, library("DECLINES_CHANGES")) == 2


def test_a_focus_keeps_what_is_left_of_a_group(library, tmp_path):
    solver = IpamirSolver(library("NONE"), without=["falling-weights"])
    report = fuzz_solver(solver, focus=["changed-weights"], examples=3, out=tmp_path)
    assert report.coverage["rising-weights"] == 3


def test_a_library_in_the_current_folder_needs_no_path(library, tmp_path):
    shutil.copy(library("NONE"), tmp_path / "my {} solver.so")
    done = run_maxref("judge", "-", "--ipamir", "my {} solver.so", input=RISES, cwd=tmp_path)
    assert done.stdout == "correct: answers confirmed: 2\n"


def test_a_library_that_cannot_be_used_is_a_usage_error_that_says_why(library, tmp_path):
    (tmp_path / "text.so").write_text("This is no library. " * 9)
    causes = {
        tmp_path / "missing.so": "does not load: .*No such file",
        tmp_path / "text.so": "does not load: .*static library",
        library("CRASHES_ON_LOADING"): "does not load: killed by SIGABRT",
        built("CHATTY", tmp_path, "-Dipamir_assume=other"): "it lacks ipamir_assume\\.",
        built("NONE", tmp_path, "-Dcalloc=nowhere"): "does not load: undefined symbol: nowhere",
    }
    for path, cause in causes.items():
        done = run_maxref("fuzz", "--ipamir", path, cwd=tmp_path)
        assert (done.returncode, done.stdout) == (2, "")
        assert re.search(f"{re.escape(str(path))}: .*{cause}", done.stderr)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--solver", "cat"], "give only one of"),
        (["--dialect", "cnf"], "for programs that read a formula"),
        (["--with", "layouts"], "for programs that read a formula"),
        (["--require-optimum"], "needs --solver"),
        (["--without", "comments"], "expected one of several-solves"),
        (["--focus", "B7"], "expected one of several-solves"),
        (["--focus", "after-unsat", "--without", "several-solves"], "no example has after-unsat"),
    ],
)
def test_an_option_that_means_nothing_here_is_refused(library, tmp_path, options, cause):
    done = run_maxref("fuzz", "--ipamir", library("NONE"), *options, cwd=tmp_path)
    assert (done.returncode, cause in done.stderr) == (2, True)


def test_only_a_path_names_a_library():
    for wrong in None, 5, "":
        with pytest.raises(InputError, match="a file name"):
            IpamirSolver(wrong)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("c++"), reason="there is no C++ compiler")
def test_the_guide_links_a_static_solver_into_a_shared_library(tmp_path):
    guide = (ROOT / "docs/guides/test-an-incremental-solver.md").read_text()
    [link] = re.findall(r"(?m)^c\+\+ -shared .*", guide.replace("\\\n", ""))
    static = f"cc -fPIC -c '{SOURCE}' -o mine.o && ar rcs libipamirmine.a mine.o"
    subprocess.run(f"{static} && {link}", shell=True, cwd=tmp_path, check=True)
    solver = IpamirSolver(tmp_path / "libipamirmine.so")
    assert judge_solver(saved(tmp_path, RISES), solver).verdict == "correct"

"""What a campaign says: one example for each cause, what nearly always fails, what was covered."""

import json
from dataclasses import dataclass, replace
from pathlib import Path
from types import SimpleNamespace

import pytest
from typer.testing import CliRunner

from helpers.planted_programs import planted_outcome
from helpers.support import run_maxref
from maxref import InputError
from maxref.runtime.errors import UndecidedError
from maxref_checks.cli import application
from maxref_checks.cli.campaign_reports import print_solver_report
from maxref_checks.generators.features import FEATURES, features_of
from maxref_checks.oracle import Solver, fuzz_solver, solver_campaign
from maxref_checks.oracle.feature_counts import FeatureCounts
from maxref_checks.oracle.process import Outcome

SMALL = ["large-formulas"]


@dataclass(frozen=True)
class Crasher(Solver):
    """It crashes on a file that has any dialect or feature named in `command`."""

    def run(self, dimacs):
        if {dimacs.dialect, *features_of(dimacs)} & set(self.command.split()):
            return Outcome("", "boom", 1)
        return planted_outcome(self.program or "none", dimacs)


def test_each_cause_of_one_kind_gets_its_own_example(tmp_path):
    causes = ["empty-clauses", "repeated-literals", "tautologies"]
    report = fuzz_solver(Crasher(" ".join(causes), without=SMALL), examples=80, out=tmp_path)
    assert sorted((f.kind, f.needs, f.clauses) for f in report.faults) == [
        ("crash", [cause], 1) for cause in causes
    ]
    assert {Path(f.file) for f in report.faults} == set(tmp_path.glob("*cnf"))
    assert sum(f.count for f in report.faults) >= max(report.coverage[c] for c in causes)


def test_a_complaint_that_quotes_a_carriage_return_is_kept_whole(tmp_path):
    class Complainer(Crasher):
        def run(self, dimacs):
            return Outcome("", "reading\r\nbad token '0\r'\r\n", 1)

    [fault] = fuzz_solver(Complainer("complainer"), out=tmp_path, stop_at_first=True).faults
    assert fault.reason.endswith("answer: bad token '0\r'")


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_a_cause_that_needs_no_feature_hides_no_other(tmp_path, seed):
    class Twice(Crasher):
        def run(self, dimacs):
            wide = any(len(set(line.literals)) == 4 for line in dimacs.lines)
            return Outcome("", "", 1) if wide else super().run(dimacs)

    solver = Twice("zero-weights", without=SMALL)
    report = fuzz_solver(solver, examples=300, seed=seed, out=tmp_path)
    assert sorted(fault.needs for fault in report.faults) == [[], ["weights", "zero-weights"]]


def test_faults_that_do_not_repeat_are_one_cause_and_are_not_shrunk(tmp_path):
    class Flaky(Crasher):
        def run(self, dimacs):
            runs.append(dimacs)
            return Outcome("", "", 1) if runs.count(dimacs) == 1 else super().run(dimacs)

    runs = []
    [fault] = fuzz_solver(Flaky("none", without=SMALL), examples=10, out=tmp_path).faults
    assert (fault.count, fault.minimal, fault.needs, len(set(runs))) == (10, False, [], 10)


def test_a_dialect_that_fails_is_said_first_and_its_option_helps(tmp_path, capsys):
    solver = Crasher("cnf", without=SMALL)
    report = fuzz_solver(solver, examples=40, out=tmp_path)
    [fault], [suspect] = report.faults, report.suspects
    assert (fault.needs, suspect.name, suspect.failed) == (["cnf"], "cnf", report.coverage["cnf"])
    print_solver_report(report, solver, as_json=False)
    first, *rest = capsys.readouterr().out.splitlines()
    assert first.endswith("use --dialect old-wcnf,new-wcnf")
    assert f"Covered: cnf {fault.count}, " in "".join(rest)
    narrowed = Crasher("cnf", without=SMALL, dialects=[first.split()[-1]])
    assert not fuzz_solver(narrowed, examples=20, out=tmp_path).faults


@pytest.mark.slow
def test_a_solver_that_is_only_slow_is_not_given_up_on_or_shrunk_for_long(tmp_path, capsys):
    class Slow(Crasher):
        def run(self, dimacs):
            if len(dimacs.used_variables) <= 40:
                return super().run(dimacs)
            waits.append(dimacs)
            return Outcome("", "", -9, "time")

    waits, solver = [], Slow("none")
    report = fuzz_solver(solver, out=tmp_path)
    assert (report.ending, 100 <= report.examples < 200) == ("stopped", True)
    assert {(f.kind, f.minimal) for f in report.faults} == {("timeout", False)}
    assert len(waits) < 2 * sum(f.count for f in report.faults) + 50
    print_solver_report(report, solver, as_json=False)
    printed = capsys.readouterr().out
    assert "--without large-formulas" in printed.split("\n\n")[0]
    assert printed.endswith("Stopped early, after repeated time-outs.\n")


def suspects(*rows):
    coverage = FeatureCounts()
    for traits, failed, passed in rows:
        for outcome in [True] * failed + [False] * passed:
            coverage.add(frozenset(traits.split()), failed=outcome)
    return [s.option for s in coverage.suspects(["cnf", "old-wcnf", "new-wcnf"])]


def test_suspects_are_few_and_true():
    fine = ("new-wcnf", 1, 50)
    assert suspects(fine, ("cnf", 9, 1), ("old-wcnf weights", 20, 0)) == ["--dialect new-wcnf"] * 2
    nested = [("new-wcnf large-weights huge-weights", 6, 0), ("new-wcnf large-weights", 9, 0)]
    assert suspects(fine, *nested) == ["--without large-weights"]
    assert suspects(fine, ("new-wcnf comments", 4, 0), ("new-wcnf duplicates", 7, 7)) == []
    assert suspects(("cnf", 20, 0), ("new-wcnf weights", 20, 0)) == []


def test_a_program_that_always_fails_is_told_so(tmp_path):
    done = run_maxref("fuzz", "--solver", "false", "--examples", 6, cwd=tmp_path)
    assert done.stdout.startswith("Nearly every example fails.")


@pytest.mark.slow
def test_an_ignored_kind_is_counted_and_hides_no_other(tmp_path):
    solver = Crasher("tautologies", program="cost-in-a-double", without=SMALL, ignore=["CRASH"])
    report = fuzz_solver(solver, examples=200, out=tmp_path)
    assert {fault.kind for fault in report.faults} == {"cost-mismatch"}
    assert report.ignored == {"crash": report.coverage["tautologies"]}
    assert "--ignore crash" in report.faults[0].reproduce
    with pytest.raises(InputError, match="kind of fault"):
        replace(solver, ignore=["slow"])


def test_the_report_covers_every_dialect_and_feature(tmp_path):
    options = ["--solver", "false", "--ignore", "crash,timeout", "--dialect", "cnf", "--json"]
    done = run_maxref("fuzz", *options, "--examples", 5, cwd=tmp_path)
    report = json.loads(done.stdout)
    assert (done.returncode, report["faults"], report["ignored"]) == (0, [], {"crash": 5})
    assert list(report["coverage"]) == ["cnf", "old-wcnf", "new-wcnf", *FEATURES]
    assert (report["coverage"]["cnf"], report["coverage"]["weights"]) == (5, 0)


def test_the_report_says_whether_layouts_were_tried_and_which_are_not_promised(tmp_path, capsys):
    def printed(solver):
        print_solver_report(fuzz_solver(solver, examples=22, out=tmp_path), solver, as_json=False)
        return capsys.readouterr().out

    plain = printed(Crasher("crlf", without=SMALL))
    assert "Not tried: layouts" in plain
    assert "With a fault: none" in plain
    laid_out = printed(Crasher("crlf", without=SMALL, including=["layouts"]))
    assert "Not tried" not in laid_out
    assert "The MaxSAT Evaluation's present rules do not promise crlf." in laid_out
    assert "\\r\n" in laid_out
    with pytest.raises(InputError, match="never sees the file"):
        Solver(preset="z3", including=["tabs"])


def test_a_long_line_is_within_the_rules_and_is_not_printed_whole(tmp_path, capsys):
    solver = Crasher("long-lines", without=[*SMALL, "repeated-literals"])
    report = fuzz_solver(solver, focus=["long-lines"], examples=1, out=tmp_path)
    print_solver_report(report, solver, as_json=False)
    assert (report.faults[0].needs, report.faults[0].unpromised) == (["comments", "long-lines"], [])
    assert max(map(len, capsys.readouterr().out.splitlines())) < 400


def test_the_report_adds_up_the_programs_time_and_has_its_slowest_example(tmp_path):
    class Timed(Crasher):
        def run(self, dimacs):
            texts.append(dimacs.text())
            return replace(super().run(dimacs), seconds=[1, 4, 2][len(texts) - 1])

    texts = []
    report = fuzz_solver(Timed("none"), examples=3, out=tmp_path)
    slowest = report.slowest
    assert (report.program_seconds, slowest.example, slowest.seconds) == (7, 1, 4)
    assert slowest.text == texts[1]


def test_an_example_that_maxref_cannot_judge_is_no_pass(tmp_path, monkeypatch):
    def give_up(*_):
        raise UndecidedError("the time limit was reached")

    monkeypatch.setattr(solver_campaign, "certified", give_up)
    solver = Crasher("none")
    report = fuzz_solver(solver, examples=2, out=tmp_path)
    assert (report.undecided, print_solver_report(report, solver, as_json=True)) == ([0, 1], 3)


def test_a_solver_that_beats_the_certified_optimum_ends_the_campaign(tmp_path, monkeypatch):
    too_high = SimpleNamespace(cost=2**70, applications={})
    monkeypatch.setattr(solver_campaign, "certified", lambda *_: too_high)
    with pytest.raises(UndecidedError, match="bug in maxref"):
        fuzz_solver(Crasher("none", dialects=["cnf"], without=SMALL), examples=20, out=tmp_path)


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        (["fuzz", "--solver", "a", "--tracer", "b"], "--tracer"),
        (["fuzz", "--preset", "rc2", "--preprocessor", "b"], "--preprocessor"),
        (["fuzz", "--solver", "a", "--paper-order"], "--paper-order"),
        (["fuzz", "--tracer", "a", "--require-optimum"], "--require-optimum"),
        (["fuzz", "--tracer", "a", "--rule", "R1"], "--rule"),
        (["fuzz", "--repeat", "3"], "--repeat"),
        (["fuzz", "--solver", "a", "--repeat", "0"], "repeat"),
        (["fuzz", "--rule", "R1", "--focus", "R1"], "focus"),
        (["fuzz", "--preset", "clasp", "--focus", "above-top"], "no example has above-top"),
        (["fuzz", "--focus", "tabs"], "focus"),
        (["fuzz", "--vectors"], "--vectors"),
        (["fuzz", "--ignore", "crash"], "--ignore"),
        (["fuzz", "--solver", "a", "--solver-timeout", "0"], "timeout"),
        (["judge", "f", "out", "--solver-timeout", "1"], "--solver-timeout"),
        (["shrink", "f"], "--solver"),
    ],
)
def test_an_option_that_would_have_no_effect_is_refused(arguments, named):
    error = CliRunner().invoke(application(), arguments).exception
    assert isinstance(error, InputError)
    assert named in str(error)

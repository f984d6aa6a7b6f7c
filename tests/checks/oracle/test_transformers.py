"""Preprocessors and tracers."""

import io
import json
import runpy
import shlex
import sys
from contextlib import redirect_stdout
from dataclasses import dataclass, replace

import pytest

from helpers.support import MAXREF, ROOT, brute_cost, run_maxref
from maxref import first_step, read_problem
from maxref.engine.search import Search
from maxref.files.trace_writing import event_record
from maxref.model.hard_clauses import HARD
from maxref.paper.phrases import setting, step
from maxref.rules import RULES
from maxref_checks import verify
from maxref_checks.cli.campaign_reports import print_solver_report
from maxref_checks.generators.dimacs_file import DimacsFile, Line
from maxref_checks.oracle import Preprocessor, Tracer, fuzz_solver, judge_solver, program
from maxref_checks.oracle.optimal_cost import CertifiedCost
from maxref_checks.oracle.process import Outcome

BASE = DimacsFile.of("new-wcnf", [Line(HARD, (1, 2)), Line(3, (-1,)), Line(5, (-2,))])
HEADER = {"format": "maxref-trace", "version": 1}


def example(name, *options):
    return shlex.join([sys.executable, str(ROOT / "examples" / "programs" / name), *options])


def lines(*records):
    return "".join(f"{json.dumps(record)}\n" for record in records)


@pytest.mark.parametrize(
    ("output", "code", "verdict"),
    [
        (BASE.text(), 0, "correct"),
        ("c offset 3\n", 0, "correct"),
        ("c offset 1\np cnf 1 2\n0\n0\n", 10, "correct"),
        ("c offset 2\n", 0, "changed-optimum"),
        ("", 0, "changed-optimum"),
        ("c offset 3\nh 0\n", 0, "changed-optimum"),
        ("c offset three\n", 0, "malformed-answer"),
        ("3 1", 0, "malformed-answer"),
        ("c offset 3\n", 1, "crash"),
        ("c offset 3\n", -11, "crash"),
        ("c offset 3\n", 124, "timeout"),
    ],
)
def test_each_verdict_on_a_preprocessor(output, code, verdict, capsys):
    judgement = Preprocessor("p").judged(BASE, Outcome(output, exit_code=code), CertifiedCost())
    assert (judgement.verdict, judgement.unproved) == (verdict, output == BASE.text())
    assert not capsys.readouterr().err


SOUND = {"rule": "R2", "assign": [1], "gain": 9}
UNSOUND = {"rule": "R2", "assign": [2], "gain": 9}
WIDE = {"branches": [{"assign": [1], "gain": 9}, {"assign": [-1], "gain": 3}]}


@pytest.mark.parametrize(
    ("records", "options", "code", "verdict"),
    [
        ([HEADER], {}, 0, "correct"),
        ([HEADER, SOUND], {}, 0, "correct"),
        ([HEADER, UNSOUND], {}, 0, "unsound-step"),
        ([HEADER, UNSOUND], {"paper_order": True}, 0, "unsound-step"),
        ([HEADER, SOUND], {"paper_order": True}, 0, "wrong-rule"),
        ([HEADER, SOUND], {"paper_order": True, "ignore": "wrong-rule"}, 0, "correct"),
        ([HEADER, SOUND, SOUND], {"paper_order": True, "ignore": "wrong-rule"}, 0, "unsound-step"),
        ([HEADER, WIDE], {}, 0, "correct"),
        ([HEADER, {"goal": 1}, WIDE], {}, 0, "incomplete-answer"),
        ([HEADER | {"kind": "search"}], {}, 0, "incomplete-answer"),
        ([SOUND], {}, 0, "malformed-answer"),
        ([], {}, 0, "malformed-answer"),
        ([HEADER, UNSOUND], {}, -6, "crash"),
        ([HEADER, UNSOUND], {"ignore": "crash"}, -6, "unsound-step"),
        ([HEADER, {"goal": 1}], {"ignore": "crash"}, -6, "correct"),
    ],
)
def test_each_verdict_on_a_tracer(records, options, code, verdict):
    outcome = Outcome(lines(*records), exit_code=code)
    assert Tracer("t", **options).judged(BASE, outcome, CertifiedCost()).verdict == verdict


@pytest.fixture
def in_process(monkeypatch):
    """Runs an example script here, since starting Python takes far longer than its work."""

    def run_command(argv, *_):
        monkeypatch.setattr(sys, "argv", argv[1:])
        with redirect_stdout(io.StringIO()) as printed:
            runpy.run_path(argv[1])
        return Outcome(printed.getvalue(), exit_code=0)

    monkeypatch.setattr(program, "run_command", run_command)


@pytest.mark.slow
@pytest.mark.usefixtures("in_process")
def test_pysats_processor_is_caught_unless_the_soft_variables_are_frozen(tmp_path):
    careless = Preprocessor(example("pysat_preprocessor.py"))
    [fault] = fuzz_solver(careless, out=tmp_path, stop_at_first=True).faults
    assert (fault.kind, fault.minimal) == ("changed-optimum", True)
    assert fault.clauses <= 3
    assert brute_cost(read_problem(fault.file)) != brute_cost(read_problem(fault.output))
    again = run_maxref(*shlex.split(fault.reproduce)[1:])
    assert (again.returncode, again.stdout.split(":")[0]) == (1, "changed-optimum")

    frozen = Preprocessor(example("pysat_preprocessor.py", "--freeze"), dialects=["new-wcnf"])
    assert judge_solver(fault.file, frozen).verdict == "correct"
    report = fuzz_solver(frozen, examples=40, out=tmp_path)
    assert (report.faults, report.undecided) == ([], [])
    assert report.unproved < report.examples


@pytest.mark.usefixtures("in_process")
def test_unit_propagation_draws_no_blame(tmp_path):
    report = fuzz_solver(Tracer(example("unit_tracer.py")), examples=40, out=tmp_path)
    assert (report.faults, report.undecided) == ([], [])
    assert report.applications["unit"]


def test_maxrefs_own_reduce_draws_no_blame(tmp_path):
    command = f"{MAXREF} reduce {{}} -o - --check none"
    done = run_maxref("fuzz", "--preprocessor", command, "--examples", 3, cwd=tmp_path)
    assert (done.returncode, "With a fault: none" in done.stdout) == (0, True)


def on_any_variable(formula, x):
    return step("branch", setting(formula, x), setting(formula, -x)) if formula.degree(x) else None


@dataclass(frozen=True)
class Implementation(Tracer):
    """The paper's search, with the mistake that `command` names."""

    def run(self, dimacs):
        rules = list(RULES)
        if self.command == "R4-before-R3":
            rules[2:4] = rules[3], rules[2]
        if self.command == "any-variable":
            rules[7:] = [replace(rules[7], apply=on_any_variable)]
        problem = dimacs.problem()
        one = filter(None, [first_step(problem)])
        events = one if self.command == "one-step" else Search(problem, paper=True, rules=rules)
        records = list(map(event_record, events))
        for record in records:
            if (self.command, record.get("rule")) == ("R3-gains-2", "R3"):
                record["gain"] = 2
        return Outcome(lines(HEADER, *records))


def conformance(mistake, **options):
    return Implementation(mistake, dialects=["cnf"], vectors=True, paper_order=True, **options)


def test_the_reference_conforms(tmp_path):
    report = fuzz_solver(conformance("none"), examples=24, out=tmp_path)
    assert (report.faults, report.undecided, report.coverage["large-formulas"]) == ([], [], 0)
    assert {f"R{n}" for n in range(1, 7)} <= report.applications.keys()


def test_single_steps_conform_and_reach_every_rule(tmp_path, capsys):
    tracer = conformance("one-step")
    report = fuzz_solver(tracer, examples=121, out=tmp_path)
    assert (report.faults, report.undecided) == ([], [])
    assert report.applications.keys() == {rule.name for rule in RULES}
    del report.applications["B13"]
    print_solver_report(report, tracer, as_json=False)
    assert "Rules never taken: B13.\n" in capsys.readouterr().out


@pytest.mark.slow
@pytest.mark.parametrize(
    ("mistake", "kind", "named"),
    [
        ("R3-gains-2", "unsound-step", "R3"),
        ("R4-before-R3", "wrong-rule", "while R3 applies"),
        ("any-variable", "unsound-step", "vector"),
    ],
)
def test_the_first_wrong_step_is_named_and_the_formula_shrunk(tmp_path, mistake, kind, named):
    [fault] = fuzz_solver(conformance(mistake), out=tmp_path, stop_at_first=True).faults
    assert (fault.kind, fault.minimal) == (kind, True)
    assert fault.clauses <= 12
    again = verify(read_problem(fault.file), fault.output, vectors=True, paper_order=True)
    assert fault.reason == again.reason
    assert again.reason.startswith(f"Step {again.step} ")
    assert named in again.reason
    assert fault.reproduce.endswith("--check-bound --paper-order")


def kinds_found(make, output, code):
    """Each kind of fault, as it comes to light when those before it are ignored."""
    kinds = []
    while True:
        outcome = Outcome(output, exit_code=code)
        if (kind := make(kinds).judged(BASE, outcome, CertifiedCost()).verdict) == "correct":
            return kinds
        kinds.append(kind)


@pytest.mark.parametrize(
    ("output", "code", "kinds"),
    [
        ("c offset 1\n1 1 0\n", 1, ["crash", "changed-optimum"]),
        ("c offset 1\n1 1 0\n", -11, ["crash"]),
        ("c out of memory\n", 1, ["crash"]),
        ("Pre 1.0\nc offset 1\n1 1 0\n", 0, ["malformed-answer", "changed-optimum"]),
        ("Pre 1.0\nc offset 3\n1 1 0\n", 0, ["malformed-answer"]),
        ("Pre 1.0\nH 1 2 0\n3.0 -1 0\n5.0 \u22122 0\n", 0, ["malformed-answer"]),
        ("Pre 1.0\nh 1 2 0\n3e0 -1 0\n5 -2 0\n", 0, ["malformed-answer"]),
        ("Usage: pre FILE\n", 0, ["malformed-answer"]),
    ],
)
def test_an_ignored_fault_of_a_preprocessor_hides_no_other(output, code, kinds):
    assert kinds_found(lambda ignore: Preprocessor("p", ignore=ignore), output, code) == kinds


FALSE_GAIN = {"rule": "R1", "add": [[7]], "gain": 5}


@pytest.mark.parametrize(
    ("output", "kinds"),
    [
        (lines(HEADER) + "reading\n" + lines(UNSOUND), ["malformed-answer", "unsound-step"]),
        (lines(HEADER, UNSOUND) + "done\n", ["unsound-step", "malformed-answer"]),
        (lines(HEADER, FALSE_GAIN), ["unsound-step"]),
        (lines(HEADER, FALSE_GAIN, SOUND), ["unsound-step", "wrong-rule"]),
        (lines(HEADER, FALSE_GAIN, {"rule": "R2", "assign": [7], "gain": 1}), ["unsound-step"]),
        (lines(HEADER, {"solution": [], "value": 9}, SOUND), ["unsound-step", "wrong-rule"]),
        (lines(HEADER, {"remove": [[7]], "gain": 1}, SOUND), ["unsound-step"]),
    ],
)
def test_an_ignored_fault_of_a_tracer_hides_no_other(output, kinds):
    found = kinds_found(lambda ignore: Tracer("t", paper_order=True, ignore=ignore), output, 0)
    assert found == kinds


def test_an_empty_core_from_a_tracer_is_an_unsound_step():
    clash = DimacsFile.of("new-wcnf", [Line(1, (1,)), Line(1, (-1,))])
    outcome = Outcome(lines(HEADER, {"core": [], "weight": 1}), exit_code=0)
    assert Tracer("t").judged(clash, outcome, CertifiedCost()).verdict == "unsound-step"

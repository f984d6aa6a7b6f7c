"""Prints the report of a campaign, on rules or on someone else's program."""

from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from textwrap import fill
from typing import Any

from maxref.model import notation
from maxref.paper.order import RULES, Rule
from maxref.rule_files.file_rule import measure_of
from maxref.rule_files.schema import Measure
from maxref_checks.cli.reporting import Exit
from maxref_checks.conformance.preconditions import SIMPLIFIED
from maxref_checks.generators.features import LAYOUTS
from maxref_checks.oracle import Finding, IpamirSolver, SolverReport
from maxref_checks.oracle.feature_counts import nearly_all
from maxref_checks.oracle.inputs import SIZES
from maxref_checks.oracle.program import Program
from maxref_checks.rule_fuzzing.coverage import Coverage, Vector
from maxref_checks.rule_fuzzing.fuzzer import Fault, FuzzReport
from maxref_checks.rule_fuzzing.subjects import GivenAlgorithm, LoneRules
from maxref_checks.terminal.output import pastable, print_json, print_table, say

_MAX_LINES_SHOWN, _WIDTH = 14, 100
# What a campaign says of an ending that was not its own choice.
CUT_SHORT = {
    "interrupted": "Interrupted. What was found until then is kept.",
    "workers lost": "The workers were lost. What was found until then is kept.",
}
_UNPROVED = {
    "solver": "answers claimed no optimum; --require-optimum makes that a fault",
    "preprocessor": "formulas came back unchanged",
    "tracer": "traces had no step",
}


def print_report(report: FuzzReport, *, as_json: bool) -> Exit:
    """Print it, and return the exit code."""
    if as_json:
        print_json(_record(report))
    else:
        _print_coverage(report)
        _print_faults(report)
    if report.faults:
        return Exit.FAULT
    must_apply = isinstance(report.subject, LoneRules) and not report.is_a_regression_suite
    untested = must_apply and report.unreached
    return Exit.UNDECIDED if untested or report.ending in CUT_SHORT else Exit.DONE


def _record(report: FuzzReport) -> dict[str, object]:
    coverage = report.coverage
    _, leaves, k = coverage.fullest_tree
    return {
        "examples": report.examples,
        "applications": report.applications,
        "faults": [_fault_record(fault) for fault in report.faults],
        "seed": report.seed,
        "ending": report.ending,
        "unreached": report.unreached,
        "rules": {
            rule.name: {
                "branches": coverage.branches_taken(rule.name),
                "worst_vector": coverage.worst_vector(rule.name),
                "lemma_vectors": [sorted(vector) for vector in rule.vectors],
                "measure": _measure(report, rule),
                "tight": _is_tight(rule, coverage),
            }
            for rule in report.subject.rules
        },
        "default_mode": dict(sorted(coverage.default_mode.items())),
        "checked": {solver: coverage.confirmed[solver] for solver in ("z3", "pysat")},
        "cores": coverage.cores,
        "fullest_tree": {"leaves": leaves, "k": k},
    }


def _fault_record(fault: Fault) -> dict[str, object]:
    fields = ("kind", "rule", "message", "example", "count", "reproduce")
    file = str(fault.file) if fault.file else None
    return {field: getattr(fault, field) for field in fields} | {"file": file}


def _print_coverage(report: FuzzReport) -> None:
    coverage, applications = report.coverage, report.applications
    rows = [_row(rule, coverage, _measure(report, rule)) for rule in report.subject.rules]
    if isinstance(report.subject, LoneRules | GivenAlgorithm):
        headings = ["rule", "applied", "worst vector", "branching number", "claimed", "tight"]
        print_table(headings, [(name, applied, *more) for name, applied, _, *more in rows])
    else:
        headings = [
            "rule",
            "applied",
            "branches taken",
            "worst vector",
            "branching number",
            "lemma's",
            "tight",
        ]
        others = [(name, applications.get(name, 0), *[""] * 5) for name in (SIMPLIFIED, "K1", "K2")]
        print_table(headings, [*rows, *others])
    base, leaves, k = coverage.fullest_tree
    z3, pysat = coverage.confirmed["z3"], coverage.confirmed["pysat"]
    say(f"\nExamples: {report.examples}. Z3 confirmed {z3} claims, and PySAT {pysat}.")
    if leaves > 1:
        say(f"Fullest tree: {leaves} leaves for k = {k}, or {base:.4f}^k. The bound is 1.3248^k.")
    if report.unreached:
        say(f"Not reached: {'; '.join(report.unreached)}.")  # A name may have a comma.


def _measure(report: FuzzReport, rule: Rule) -> Measure:
    subject = report.subject
    return subject.file.measure if isinstance(subject, GivenAlgorithm) else measure_of(rule)


def _row(rule: Rule, coverage: Coverage, measure: Measure) -> tuple[object, ...]:
    seen = coverage.worst_vector(rule.name)
    in_measure = " in m" if measure == "m" else ""
    return (
        rule.name,
        coverage.applications[rule.name],
        " ".join(map(str, coverage.branches_taken(rule.name))),
        "" if seen is None else _shown(seen) + in_measure,
        notation.branching_number_of(seen) if seen and len(seen) > 1 else "",
        " ".join(map(_shown, rule.vectors)) + in_measure if rule.vectors else "",
        "yes" if _is_tight(rule, coverage) else "",
    )


def _is_tight(rule: Rule, coverage: Coverage) -> bool:
    """Tells whether some step had exactly a vector that the lemma promises."""
    return any(coverage.vectors[rule.name, tuple(sorted(vector))] for vector in rule.vectors)


def _shown(vector: Vector) -> str:
    return notation.vector(sorted(vector))


def _print_faults(report: FuzzReport) -> None:
    for fault in report.faults:
        say(f"\nFault: {fault.kind}, in {fault.rule}. Examples with it: {fault.count}.")
        say(fault.message)
        if fault.reproduce:
            say(f"To reproduce: {pastable(fault.reproduce)}")
        elif fault.file:
            say(f"Saved as {fault.file}")
    if not report.faults:
        say("No fault was found.")
    if report.ending in CUT_SHORT:
        say(CUT_SHORT[report.ending])


def print_solver_report(
    report: SolverReport, program: Program[Any], *, as_json: bool, stop_at_first: bool = False
) -> Exit:
    """Print it, and return the exit code."""
    if as_json:
        print_json(asdict(report))
    else:
        (_print_replayed if report.replayed else _print_causes)(report, program.role)
        _print_totals(report, program)
        if report.ending == "stopped":
            why = "at the first fault, as asked" if stop_at_first else "after repeated time-outs"
            say(f"Stopped early, {why}.")
    if report.faults:
        return Exit.FAULT
    return Exit.DONE if report.ending == "finished" and not report.undecided else Exit.UNDECIDED


def print_finding(finding: Finding, note: str = "") -> None:
    say(f"{finding.kind}{note}: {finding.reason}")
    size = notation.counted(finding.clauses, "clause")
    if finding.calls is not None:
        size = notation.counted(finding.calls, "call")
    facts = [finding.dialect, size]
    if not finding.minimal:
        facts.append("not fully shrunk")
    if finding.reruns:
        say(f"  intermittent: it came again in {finding.recurred} of {finding.reruns} runs")
    elif finding.intermittent:
        say("  intermittent")
    if finding.needs:
        say(f"  needs: {', '.join(finding.needs)}")
    if finding.unpromised:
        names = ", ".join(finding.unpromised)
        say(f"  The MaxSAT Evaluation's present rules do not promise {names}.")
    say(f"  file: {finding.file} ({', '.join(facts)})")
    text = Path(finding.file).read_bytes().decode(errors="replace").removesuffix("\n")
    if text and text.count("\n") < _MAX_LINES_SHOWN:
        for line in text.split("\n"):
            rest = f"… ({len(line)} characters)" if len(line) > _WIDTH else ""
            visible = line[:_WIDTH].replace("\t", "\\t").replace("\r", "\\r")
            say(f"    {visible}{rest}")
    say(f"  expected: {finding.expected or 'not certified in time'}")
    if finding.c_program:
        say(f"  as C: {finding.c_program}")
    say(f"  reproduce: {pastable(finding.reproduce)}")


def _print_replayed(report: SolverReport, role: str) -> None:
    for fault in report.faults:
        say(f"{fault.file}: {fault.kind}: {fault.reason}")
        say(f"  reproduce: {pastable(fault.reproduce)}")
    for index in report.undecided:
        say(f"{report.replayed[index]}: not judged in time")


def _print_causes(report: SolverReport, role: str) -> None:
    faulty = sum(fault.count for fault in report.faults)
    for suspect in report.suspects:
        say(
            f"{suspect.failed} of {suspect.examples} examples with {suspect.name} fail."
            f" If the {role} does not claim that, use {suspect.option}"
        )
    slow = [n for f in report.faults if f.kind == "timeout" for n in f.needs if n in SIZES]
    if slow:
        say(f"The {role} may only be slow: use --without {slow[-1]}, or raise --solver-timeout")
    if report.suspects or slow:
        say()
    elif nearly_all(report.examples, faulty):
        say(f"Nearly every example fails. Check the command, and what the {role} prints.\n")
    for fault in report.faults:
        print_finding(fault, f" ({fault.count} of {report.examples} examples)")
        say()
    _print_counts("Covered", report.coverage)
    missing = [name for name, count in report.coverage.items() if not count]
    if set(LAYOUTS).issubset(missing):
        _print_counts("Not covered", {name: None for name in missing if name not in LAYOUTS})
        say("Not tried: layouts such as CRLF, tabs and blank lines, which need --with layouts.")
    else:
        _print_counts("Not covered", dict.fromkeys(missing))
    if role == "tracer":
        _print_counts("Steps confirmed", dict(sorted(report.applications.items())))
        unseen = [rule.name for rule in RULES if rule.name not in report.applications]
        if len(unseen) < len(RULES):  # Otherwise it is no port of the paper.
            _print_counts("Rules never taken", dict.fromkeys(unseen))


def _print_totals(report: SolverReport, program: Program[Any]) -> None:
    role, is_incremental = program.role, isinstance(program, IpamirSolver)
    if is_incremental:
        _print_counts("Answers confirmed", dict(sorted(report.applications.items())))
    _print_counts("Ignored", report.ignored)
    faulty = sum(fault.count for fault in report.faults)
    say(f"Examples: {report.examples}. With a fault: {faulty or 'none'}.")
    if slowest := report.slowest:
        name = report.replayed[slowest.example] if report.replayed else f"example {slowest.example}"
        sizes = (
            notation.counted(slowest.variables, "variable"),
            notation.counted(slowest.clauses, "clause"),
        )
        say(
            f"The {role} took {report.program_seconds:.2f} s in all, and at most"
            f" {slowest.seconds:.3f} s, on {name} ({slowest.dialect}, {', '.join(sizes)})."
        )
    if report.unproved:
        say(f"{report.unproved} {_UNPROVED[role]}.")
    if report.declined:
        say(f"Declined with status 40, and checked only until then: {report.declined}.")
    if is_incremental and not report.applications and not report.faults:
        say("No answer was confirmed, so this does not show that the solver is right.")
    if report.warned:
        say(f"{report.warned} correct answers drew a warning, as in {report.first_warning}.")
    if report.undecided:
        say(f"{len(report.undecided)} examples were too hard to judge in time, and did not pass.")
    if report.faults and not report.replayed:
        options = "--without" if is_incremental else "--dialect, --without"
        say(f"To look past a known fault, use {options} or --ignore.")
    if report.ending in CUT_SHORT:
        say(CUT_SHORT[report.ending])


def _print_counts(title: str, counts: Mapping[str, int | None]) -> None:
    # A no-break space keeps each count on the line of its name.
    items = [f"{name}\u00a0{n}" if n else name for name, n in counts.items() if n != 0]
    if items:
        text = f"{title}: {', '.join(items)}."
        lines = fill(text, _WIDTH, subsequent_indent="  ", break_on_hyphens=False)
        say(lines.replace("\u00a0", " "))

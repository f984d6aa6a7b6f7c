"""How `maxref fuzz` and `maxref shrink` report the faults of someone else's program."""

from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from textwrap import fill, indent

from maxref.paper.order import RULES
from maxref_checks.cli.output import Exit, pastable, print_json, say
from maxref_checks.cli.reporting import CUT_SHORT
from maxref_checks.oracle import Finding, SolverReport
from maxref_checks.oracle.coverage import nearly_all
from maxref_checks.oracle.findings import SIZES

_MAX_LINES_SHOWN, _WIDTH = 14, 100
_ENDINGS = {
    "stopped": "Stopped early: at the first fault as asked, or after repeated time-outs.",
    **CUT_SHORT,
}
_UNPROVED = {
    "solver": "answers claimed no optimum; --require-optimum makes that a fault",
    "preprocessor": "formulas came back unchanged",
    "tracer": "traces had no step",
}


def print_solver_report(report: SolverReport, role: str, *, as_json: bool) -> Exit:
    """Print it, and return the exit code."""
    if as_json:
        print_json(asdict(report))
    else:
        _print_summary(report, role)
    if report.faults:
        return Exit.FAULT
    return Exit.DONE if report.ending == "finished" and not report.undecided else Exit.UNDECIDED


def print_finding(finding: Finding, note: str = "") -> None:
    say(f"{finding.kind}{note}: {finding.reason}")
    size = f"{finding.clauses} clause{'' if finding.clauses == 1 else 's'}"
    facts = [finding.dialect, size, *["not fully shrunk"] * (not finding.minimal)]
    if finding.needs:
        say(f"  needs: {', '.join(finding.needs)}")
    say(f"  file: {finding.file} ({', '.join(facts)})")
    text = Path(finding.file).read_bytes().decode(errors="replace").removesuffix("\n")
    if text and text.count("\n") < _MAX_LINES_SHOWN:
        say(indent(text, "    "))
    say(f"  expected: {finding.expected or 'not certified in time'}")
    say(f"  reproduce: {pastable(finding.reproduce)}")


def _print_summary(report: SolverReport, role: str) -> None:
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
    _print_counts("Not covered", {name: None for name, n in report.coverage.items() if not n})
    if role == "tracer":
        _print_counts("Steps confirmed", dict(sorted(report.applications.items())))
        unseen = [rule.name for rule in RULES if rule.name not in report.applications]
        _print_counts("Rules never taken", dict.fromkeys(unseen * (len(unseen) < len(RULES))))
    _print_counts("Ignored", report.ignored)
    say(f"Examples: {report.examples}. With a fault: {faulty or 'none'}.")
    if report.unproved:
        say(f"{report.unproved} {_UNPROVED[role]}.")
    if report.warned:
        say(f"{report.warned} correct answers drew a warning, as in {report.first_warning}.")
    if report.undecided:
        say(f"{len(report.undecided)} examples were too hard to judge in time, and did not pass.")
    if report.faults:
        say("To look past a known fault, use --dialect, --without or --ignore.")
    if report.ending in _ENDINGS:
        say(_ENDINGS[report.ending])


def _print_counts(title: str, counts: Mapping[str, int | None]) -> None:
    # A no-break space keeps each count on the line of its name.
    items = [f"{name}\u00a0{n}" if n else name for name, n in counts.items() if n != 0]
    if items:
        text = f"{title}: {', '.join(items)}."
        lines = fill(text, _WIDTH, subsequent_indent="  ", break_on_hyphens=False)
        say(lines.replace("\u00a0", " "))

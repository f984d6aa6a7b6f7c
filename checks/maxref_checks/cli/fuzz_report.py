"""How `maxref fuzz` reports a campaign on maxref itself, or on given rules."""

from maxref.matching.file_rule import measure_of
from maxref.model.branching_numbers import branching_number
from maxref.paper.order import Rule
from maxref_checks.cli.output import Exit, pastable, print_json, print_table, say
from maxref_checks.cli.reporting import CUT_SHORT
from maxref_checks.fuzzing.faults import Fault
from maxref_checks.fuzzing.findings import Coverage, Vector
from maxref_checks.fuzzing.fuzzer import FuzzReport
from maxref_checks.fuzzing.subjects import LoneRules
from maxref_checks.preconditions import SIMPLIFIED


def print_report(report: FuzzReport, *, as_json: bool) -> Exit:
    """Print it, and return the exit code."""
    if as_json:
        print_json(_record(report))
    else:
        _print_coverage(report)
        _print_faults(report)
    if report.faults:
        return Exit.FAULT
    untested = isinstance(report.subject, LoneRules) and report.unreached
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
                "measure": measure_of(rule),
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
    rows = [_row(rule, coverage) for rule in report.subject.rules]
    if isinstance(report.subject, LoneRules):
        headings = ["rule", "applied", "worst vector", "root", "claimed", "tight"]
        print_table(headings, [(name, applied, *more) for name, applied, _, *more in rows])
    else:
        headings = ["rule", "applied", "branches taken", "worst vector", "root", "lemma's", "tight"]
        others = [(name, applications.get(name, 0), *[""] * 5) for name in (SIMPLIFIED, "K1", "K2")]
        print_table(headings, [*rows, *others])
    base, leaves, k = coverage.fullest_tree
    z3, pysat = coverage.confirmed["z3"], coverage.confirmed["pysat"]
    say(f"\nExamples: {report.examples}. Z3 confirmed {z3} claims, and PySAT {pysat}.")
    if leaves > 1:
        say(f"Fullest tree: {leaves} leaves for k = {k}, or {base:.4f}^k. The bound is 1.3248^k.")
    if report.unreached:
        say(f"Not reached: {', '.join(report.unreached)}.")


def _row(rule: Rule, coverage: Coverage) -> tuple[object, ...]:
    seen = coverage.worst_vector(rule.name)
    in_measure = " in m" if measure_of(rule) == "m" else ""
    return (
        rule.name,
        coverage.applications[rule.name],
        " ".join(map(str, coverage.branches_taken(rule.name))),
        "" if seen is None else _shown(seen) + in_measure,
        _root(seen) if seen and len(seen) > 1 else "",
        " ".join(map(_shown, rule.vectors)) + in_measure,
        "yes" if _is_tight(rule, coverage) else "",
    )


def _is_tight(rule: Rule, coverage: Coverage) -> bool:
    """Whether some step had exactly a vector that the lemma promises."""
    return any(coverage.vectors[rule.name, tuple(sorted(vector))] for vector in rule.vectors)


def _root(vector: Vector) -> str:
    return f"{float(branching_number(vector)):.4f}" if min(vector) > 0 else "none"


def _shown(vector: Vector) -> str:
    return f"({','.join(map(str, sorted(vector)))})"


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

"""Prints what `maxref prove` has found. An algorithm gets a referee's report."""

from collections import Counter
from collections.abc import Iterator, Sequence
from textwrap import indent

from maxref.model import notation
from maxref_checks.terminal.output import print_table, say
from maxref_proofs import Counterexample, Result


def print_results(results: Sequence[Result], *, is_paper: bool, is_catalogue: bool) -> None:
    """The paper's claims and the catalogue's rules are many, so they go into a table."""
    listed = [r for r in results if not r.bound] if is_paper or is_catalogue else []
    if listed:
        _print_claims(listed, is_paper=is_paper)
    for result in results:
        if result.bound:
            _print_algorithm(result)
        elif not listed or not result.fully_checked:
            _print_section(
                f"{result.name}: {_status(result)}", [result.statement, *_findings(result)]
            )
    if is_paper:
        paper = results[-1]
        proved = f" {paper.statement}" if paper.fully_checked else ""
        say(f"{paper.name}: {_status(paper)}.{proved}")
    else:
        statuses = Counter(map(_status, results))
        say(", ".join(f"{number} {status}" for status, number in statuses.items()))


def _print_claims(results: Sequence[Result], *, is_paper: bool) -> None:
    first, last = ("claim", "needs") if is_paper else ("rule", "source")
    print_table(
        (first, "status", "obligations", "wrong variants refuted", last),
        (
            (r.name, _status(r), len(r.obligations), len(r.rejected), r.source or " ".join(r.needs))
            for r in results
        ),
    )
    if is_paper:
        say("")


def _print_algorithm(result: Result) -> None:
    """Prints the verdict, what it takes on trust, each rule, and the rules that set the bound."""
    _print_section(f"{result.name}: {_status(result)}", [_verdict(result), *_trusted(result)])
    print_table(
        ("rule", "status", f"vector in {result.measure}", "branching number", "needs"),
        (
            (
                rule.name,
                "cited" if _is_cited(rule) else _status(rule),
                notation.vector(rule.vector) if rule.vector else "",
                f"{rule.root:.4f}" if rule.root and rule.root > 1 else "",
                ", ".join(rule.needs),
            )
            for rule in result.rules
        ),
    )
    say("")
    for rule in result.rules:
        if (found := rule.counterexample) and found.matched:  # The verdict has any other formula.
            _print_section(f"{rule.name}: {rule.status}", [rule.statement, _confirmed(found)])
        elif rule.status == "proved" and rule.reason:
            say(f"{rule.name} is not needed: {rule.reason}.\n")
    if result.bottlenecks:
        say(f"The largest branching number is {result.root:.4f}. A better algorithm must improve:")
        say(f"  {', '.join(result.bottlenecks)}\n")


def _print_section(heading: str, lines: Sequence[str]) -> None:
    say(heading)
    say(indent("\n".join([*filter(None, lines), ""]), "  "))


def _status(result: Result) -> str:
    is_in_part = result.status == "proved" and not result.fully_checked
    return "proved in part" if is_in_part else result.status


def _is_cited(rule: Result) -> bool:
    return rule.status == "proved" and rule.joined_by.startswith(f"{rule.name}: ")


def _verdict(algorithm: Result) -> str:
    if algorithm.status == "proved":
        return algorithm.statement
    return "\n".join(f"- {fault}." for fault in algorithm.reason.splitlines())


def _trusted(result: Result) -> Iterator[str]:
    if result.joined_by:
        yield "Taken on trust:"
        yield indent(result.joined_by, "  ")
    elif result.bound and result.status == "proved":
        yield "No rule is taken on trust."


def _confirmed(found: Counterexample) -> str:
    return f"A counterexample, confirmed by Z3 and PySAT:\n{found}"


def _findings(result: Result) -> Iterator[str]:
    if result.status != "proved":
        lead = "Not proved" if result.status == "unknown" else "Refuted"
        yield from (f"{lead}: {reason}." for reason in result.reason.splitlines())
        if result.counterexample:
            yield _confirmed(result.counterexample)
        return
    yield from _trusted(result)
    if result.obligations:
        yield (
            "Proved for formulas of every size."
            if " is absent" in result.statement
            else "Sound for formulas of every size."
        )
    if result.vector:
        branches = result.root is not None and len(result.vector) > 1
        number = f", with branching number {result.root:.4f}" if branches else ""
        yield f"Its vector in {result.measure} is {notation.vector(result.vector)}{number}."
    if result.needs:
        yield f"The proof needs that these apply nowhere: {', '.join(result.needs)}."
    if result.witness is not None:
        yield f"It matches, and no assumed rule applies, in {notation.clauses(result.witness)}"
    yield result.reason

"""`maxref prove` proves the paper or rule files, and prints the verdicts."""

from collections import Counter
from collections.abc import Iterator, Sequence
from textwrap import indent
from typing import Annotated

import typer

import maxref_proofs
from maxref.model import notation
from maxref_checks.cli import options
from maxref_checks.cli.reporting import Exit
from maxref_checks.terminal.output import complain, print_json, print_table, say
from maxref_proofs import Result


def prove(
    files: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[RULE.toml]...",
            help="Rule files, or names such as R3 or oll. With none, the paper.",
        ),
    ] = None,
    catalogue: Annotated[
        bool, typer.Option("--catalogue", help="Prove the published rules that ship with maxref.")
    ] = False,
    wcnf: Annotated[
        str | None,
        typer.Option("--wcnf", metavar="DIR", help="Write the counterexamples to DIR, as WCNF."),
    ] = None,
    smt2: Annotated[
        str | None,
        typer.Option("--smt2", metavar="DIR", help="Write the obligations to DIR, as SMT-LIB."),
    ] = None,
    timeout: options.TimeoutOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Prove rules for every formula, or refute them.

    Without files, prove the paper: soundness, branching vectors and numbers. The exit code is 1
    if a rule is refuted or can never apply.

    Example: maxref prove examples/rules/b7.toml
    """
    options.require_distinct(as_json, files or [], [])
    results = maxref_proofs.prove(*files or [], timeout=timeout, catalogue=catalogue)
    if smt2 is not None:
        paths = maxref_proofs.export_smt2(results, smt2)
        complain(f"Wrote {len(paths)} obligations to {smt2}")
    if wcnf is not None:
        paths = maxref_proofs.export_wcnf(results, wcnf)
        complain(f"Wrote {', '.join(map(str, paths)) or 'no counterexample'}")
    if as_json:
        print_json({"results": [result.as_json() for result in results]})
    else:
        _report(results, is_paper=not files and not catalogue, is_catalogue=catalogue)
    raise typer.Exit(_exit_code(results))


def _report(results: Sequence[Result], *, is_paper: bool, is_catalogue: bool = False) -> None:
    as_table = is_paper or is_catalogue
    if as_table:
        first, last = ("claim", "needs") if is_paper else ("rule", "source")
        print_table(
            (first, "status", "obligations", "wrong variants refuted", last),
            (
                (
                    r.name,
                    _status(r),
                    len(r.obligations),
                    len(r.rejected),
                    r.source or " ".join(r.needs),
                )
                for r in results
            ),
        )
    for result in results:
        if not as_table or result.status != "proved":
            say(f"{result.name}: {_status(result)}")
            say(indent("\n".join([result.statement, *_explanation(result), ""]), "  "))
        elif not result.fully_checked:
            say(f"{result.name} rests on an argument in words: {result.joined_by}")
    statuses = Counter(map(_status, results))
    say(", ".join(f"{number} {status}" for status, number in statuses.items()))


def _status(result: Result) -> str:
    is_in_part = result.status == "proved" and not result.fully_checked
    return "proved in part" if is_in_part else result.status


def _explanation(result: Result) -> Iterator[str]:
    if result.counterexample:
        yield f"A counterexample, confirmed by Z3 and PySAT:\n{result.counterexample}"
        return
    if result.status != "proved":
        yield f"Not proved: {result.reason}."
        return
    yield "Sound for formulas of every size."
    if result.vector:
        number = "" if result.root is None else f", with branching number {result.root:.4f}"
        yield f"Its vector in {result.measure} is {notation.vector(result.vector)}{number}."
    if result.needs:
        yield f"The proof needs that these apply nowhere: {', '.join(result.needs)}."
    if result.witness is not None:
        yield f"It matches, and no assumed rule applies, in {notation.clauses(result.witness)}"
    yield from filter(None, (result.joined_by, result.reason))


def _exit_code(results: Sequence[Result]) -> Exit:
    if any(result.status == "refuted" or result.vacuous for result in results):
        return Exit.FAULT
    return Exit.DONE if all(result.status == "proved" for result in results) else Exit.UNDECIDED

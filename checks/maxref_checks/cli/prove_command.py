"""`maxref prove` proves the paper, algorithm files or rule files."""

from collections.abc import Sequence
from typing import Annotated

import typer

import maxref_proofs
from maxref_checks.cli import options
from maxref_checks.cli.proof_reports import print_results
from maxref_checks.cli.reporting import Exit
from maxref_checks.terminal.output import complain, print_json
from maxref_proofs import Result


def prove(
    files: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[FILE.toml]...",
            help="Rule files, algorithm files, or names such as R3 or oll. With none, the paper.",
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
    """Prove rules and whole algorithms, or refute them.

    Without files, prove the paper: each lemma, and then that Figure 2 gives the optimum within its
    bound. The exit code is 1 if something is refuted, or if a rule can never apply.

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
        print_results(results, is_paper=not files and not catalogue, is_catalogue=catalogue)
    raise typer.Exit(_exit_code(results))


def _exit_code(results: Sequence[Result]) -> Exit:
    if any(result.status == "refuted" or result.vacuous for result in results):
        return Exit.FAULT
    return Exit.DONE if all(result.status == "proved" for result in results) else Exit.UNDECIDED

"""`maxref shrink` makes a file smaller on which a program is at fault."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

from maxref.runtime.errors import InputError, UndecidedError
from maxref_checks import oracle
from maxref_checks.campaigns.saving import DEFAULT_FOLDER
from maxref_checks.cli import options, program_options, reporting
from maxref_checks.cli.campaign_reports import print_finding
from maxref_checks.cli.reporting import Exit
from maxref_checks.generators.call_sequence import CallSequence
from maxref_checks.generators.dimacs_file import DimacsFile
from maxref_checks.oracle.findings import companions
from maxref_checks.oracle.program import Program
from maxref_checks.terminal.output import complain, print_json, say
from maxref_checks.terminal.progress import progress


@program_options.with_program_options(leaving_out=("including",))
def shrink(
    context: typer.Context,
    file: options.FileArgument,
    output: Annotated[
        str | None, typer.Option("-o", "--output", metavar="OUT", help="The file to write.")
    ] = None,
    out: Annotated[
        str, typer.Option(metavar="DIR", help="Without -o, the folder to write to.")
    ] = DEFAULT_FOLDER,
    timeout: Annotated[
        float | None,
        typer.Option(metavar="S", min=0, help="Keep the smallest file after S seconds."),
    ] = None,
    as_json: options.JsonOption = False,
) -> None:
    """Shrink a file on which a program is at fault.

    It ends when no clause, literal, weight or call can go. Exits with 1 and saves the small file if
    there is a fault, and with 0 if there is none.

    Example: maxref shrink large.wcnf --solver './mysolver {}' -o small.wcnf
    """
    tested = program_options.program_given(context)
    if tested is None:
        raise InputError("shrink", None, f"give {program_options.ONE_OF}")
    if output is not None:
        _require_plain_file(tested, file, output)
    try:
        with reporting.failure_reported(as_json):
            finding = _shrink(file, tested, output, out, timeout)
    except (UndecidedError, KeyboardInterrupt) as error:
        reason = str(error) or "interrupted"
        if as_json:
            print_json({"verdict": "unknown", "reason": reason, "file": None})
        raise UndecidedError(reason) from None
    if as_json:
        fields = asdict(finding) if finding else {"file": None}
        print_json({"verdict": finding.kind if finding else "correct", **fields})
    elif finding:
        print_finding(finding)
    else:
        say(f"The {tested.role} shows no fault on this file, so there is nothing to shrink.")
    raise typer.Exit(Exit.FAULT if finding else Exit.DONE)


def _require_plain_file(tested: Program[Any], file: str, output: str) -> None:
    path = Path(output)
    if output == "-" or output.startswith("/dev/") or (path.exists() and not path.is_file()):
        raise InputError(output, None, "expected a file's name: other files are written beside it")
    options.require_distinct(False, [file], [output, *map(str, companions(tested, path).values())])


def _shrink(
    file: str, tested: Program[Any], output: str | None, folder: str, timeout: float | None
) -> oracle.Finding | None:
    size = "0 clauses"

    def watch(best: DimacsFile | CallSequence) -> None:
        nonlocal size
        size = (
            f"{len(best.calls)} calls"
            if isinstance(best, CallSequence)
            else f"{len(best.lines)} clauses"
        )
        tick(best)

    with progress(lambda: f"down to {size}") as tick:
        return oracle.shrink(
            file,
            tested,
            output=output,
            out=folder,
            timeout=timeout,
            warn=complain,
            watch=watch,
        )

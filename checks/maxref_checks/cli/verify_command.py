"""`maxref verify` checks a trace or a preprocessor's output, with no code of the search."""

from typing import Annotated

import typer

from maxref.files.trace_writing import event_record
from maxref.runtime.errors import UndecidedError
from maxref_checks.cli import options, reporting
from maxref_checks.cli.reporting import VERDICT_EXITS
from maxref_checks.runs import verifying
from maxref_checks.terminal.output import complain, print_json, say
from maxref_checks.terminal.progress import progress


def verify(
    file: options.FileArgument,
    trace: Annotated[
        str | None, typer.Argument(metavar="[TRACE]", help="Steps on FILE, as JSON Lines.")
    ] = None,
    output: Annotated[
        str | None,
        typer.Option(metavar="OUT", help="What a preprocessor made of FILE, with `c offset N`."),
    ] = None,
    assume: options.AssumeOption = None,
    check: options.RequiredCheckOption = options.Check.LOCAL,
    check_bound: Annotated[
        bool,
        typer.Option(*options.CHECK_BOUND, help="Also check the tree against the paper's bound."),
    ] = False,
    paper_order: Annotated[
        bool,
        typer.Option("--paper-order", help="Each of R1-B14 must be the first rule to apply."),
    ] = False,
    timeout: options.TimeoutOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Check a trace, or a preprocessor's output.

    The trace may be maxref's or another program's, and its first unsound step is named. One of a
    whole search certifies its answer. With --output, the trace must end in OUT; without a trace,
    OUT must have the optimal cost of FILE, less its offset.

    Example: maxref verify examples/sparse.cnf examples/sparse.jsonl
    """
    options.require_distinct(as_json, list(filter(None, (file, trace, output))), [])
    try:
        with reporting.failure_reported(as_json), progress() as tick:
            result = verifying.verify(
                options.load(file),
                trace,
                output=output,
                assumptions=options.assumed(assume),
                check=check.level,
                check_bound=check_bound,
                paper_order=paper_order,
                timeout=timeout,
                warn=complain,
                watch=tick,
            )
    except KeyboardInterrupt:
        raise UndecidedError("interrupted") from None
    if as_json:
        fields = ("verdict", "step", "line", "reason", "gain", "cost", "fault", "ignored")
        record = {field: getattr(result, field) for field in fields}
        record["certifies"] = result.answer and event_record(result.answer)
        record["evidence"] = reporting.evidence(result.error) if result.error else None
        print_json(record | reporting.confirmation_fields(result))
    else:
        word = result.fault if result.fault == "wrong-rule" else result.verdict
        say(f"{word}: {result.reason}\n{reporting.confirmation_line(result)}")
    raise typer.Exit(VERDICT_EXITS[result.verdict])

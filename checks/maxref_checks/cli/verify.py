"""maxref verify"""

from typing import Annotated

import typer

from maxref.errors import UndecidedError
from maxref.files.trace_writing import event_record
from maxref_checks.cli import common, reporting
from maxref_checks.cli.progress import progress
from maxref_checks.verifying import replay, replay_checker


def verify(
    file: common.FileArgument,
    trace: Annotated[str, typer.Argument(metavar="TRACE", help="Steps on FILE, as JSON Lines.")],
    check: common.CheckOption = common.Check.LOCAL,
    vectors: Annotated[
        bool, typer.Option("--vectors", help="Also hold each branching to the paper's bound.")
    ] = False,
    timeout: common.TimeoutOption = None,
    as_json: common.JsonOption = False,
) -> None:
    """Replay a trace with the checker alone, and name the first unsound step.

    The trace may be maxref's or another preprocessor's. One of a whole search certifies its answer.

    Example: maxref verify examples/sparse.cnf examples/sparse.jsonl
    """
    common.require_distinct(as_json, [file, trace], [])
    problem = common.load(file)
    checker = replay_checker(problem, check.level, vectors, timeout)
    try:
        with progress(lambda: f"{checker.confirmed.total()} steps confirmed") as tick:
            result = replay(problem, trace, checker, tick)
    except KeyboardInterrupt:
        raise UndecidedError("interrupted") from None
    if as_json:
        fields = ("verdict", "step", "line", "reason", "gain")
        record = {field: getattr(result, field) for field in fields}
        record["certifies"] = result.answer and event_record(result.answer)
        record["evidence"] = reporting.evidence(result.error) if result.error else None
        common.print_json(record | reporting.confirmation_fields(result))
    else:
        common.say(f"{result.verdict}: {result.reason}\n{reporting.confirmation_line(result)}")
    raise typer.Exit(common.VERDICT_EXITS[result.verdict])

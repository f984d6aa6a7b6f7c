"""`maxref judge` says whether one answer of a program is right."""

from dataclasses import asdict
from typing import Annotated

import typer

from maxref.files.solver_output import format_v_line
from maxref.runtime.errors import InputError, UndecidedError
from maxref_checks import oracle
from maxref_checks.cli import options, program_options, reporting
from maxref_checks.cli.reporting import Exit
from maxref_checks.terminal.output import complain, print_json, say
from maxref_checks.terminal.progress import progress


@program_options.with_program_options(leaving_out=("without", "including"))
def judge(
    context: typer.Context,
    file: options.FileArgument,
    output: Annotated[
        str | None,
        typer.Argument(metavar="[OUTPUT]", help="The solver's saved output, or - for stdin."),
    ] = None,
    exit_code: Annotated[
        int | None, typer.Option(metavar="N", help="The exit code that came with OUTPUT.")
    ] = None,
    timeout: options.TimeoutOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Judge a solver's answer, or a program's run on one file.

    The s, o and v lines are read from OUTPUT, or come from running --solver or --preset on FILE.
    One better assignment refutes them; only a right answer needs the certified optimum. With
    --ipamir, FILE is a sequence of calls.

    Example: maxref judge formula.wcnf answer.txt
    """
    tested = program_options.program_given(context, *program_options.OF_A_SOLVER, "ignore")
    if (output is None) == (tested is None):
        raise InputError("judge", None, f"give either OUTPUT, or {program_options.ONE_OF}")
    if tested and exit_code is not None:
        raise InputError("--exit-code", None, "this option needs OUTPUT")
    options.require_distinct(as_json, [file, output or ""], [])
    try:
        with reporting.failure_reported(as_json), progress(str):
            if tested:
                judgement = oracle.judge_solver(file, tested, timeout=timeout, warn=complain)
            else:
                judgement = oracle.judge(
                    options.load(file),
                    output or "",
                    exit_code=exit_code,
                    ignore=context.params["ignore"] or (),
                    timeout=timeout,
                    **{name: context.params[name] for name in program_options.OF_A_SOLVER},
                )
    except (UndecidedError, KeyboardInterrupt) as error:
        _report({"verdict": "unknown", "reason": str(error) or "interrupted"}, as_json)
        raise typer.Exit(Exit.UNDECIDED) from None
    _report(asdict(judgement), as_json)
    for warning in judgement.warnings:
        complain(f"warning: {warning}")
    if judgement.better and not as_json:
        say(format_v_line(judgement.better))
    raise typer.Exit(Exit.DONE if judgement.verdict == "correct" else Exit.FAULT)


def _report(record: dict[str, object], as_json: bool) -> None:
    if as_json:
        print_json(record)
    else:
        say(f"{record['verdict']}: {record['reason']}")

"""maxref judge"""

from dataclasses import asdict
from typing import Annotated

import typer

from maxref.files.solver_output import format_v_line
from maxref.model.errors import InputError, UndecidedError
from maxref_checks import oracle
from maxref_checks.cli import options, reporting, solver_options
from maxref_checks.cli.output import Exit, complain, print_json, say
from maxref_checks.cli.progress import progress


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
    command: solver_options.Command = None,
    preprocessor: solver_options.Preprocessor = None,
    tracer: solver_options.Tracer = None,
    preset: solver_options.Preset = None,
    program: solver_options.Program = None,
    dialects: solver_options.Dialects = None,
    solver_timeout: solver_options.Seconds = None,
    require_optimum: solver_options.RequireOptimum = False,
    require_exit_codes: solver_options.RequireExitCodes = False,
    require_all_solutions: solver_options.RequireAllSolutions = False,
    vectors: solver_options.Vectors = False,
    paper_order: solver_options.PaperOrder = False,
    ignore: solver_options.Ignore = None,
    timeout: options.TimeoutOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Judge a solver's answer, or a program's run on one file.

    The s, o and v lines are read from OUTPUT, or come from running --solver or --preset on FILE.
    One better assignment refutes them; only a right answer needs the certified optimum.

    Example: maxref judge formula.wcnf answer.txt
    """
    tested = solver_options.program_given(context, *solver_options.OF_A_SOLVER, "ignore")
    if (output is None) == (tested is None):
        raise InputError("judge", None, f"give either OUTPUT, or {solver_options.ONE_OF}")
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
                    require_optimum=require_optimum,
                    require_exit_codes=require_exit_codes,
                    require_all_solutions=require_all_solutions,
                    ignore=ignore or (),
                    timeout=timeout,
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

"""maxref fuzz"""

from typing import Annotated

import typer

from maxref.model.errors import InputError
from maxref.paper.order import RULES
from maxref_checks import oracle
from maxref_checks.cli import options, reporting, solver_options
from maxref_checks.cli.fuzz_report import print_report
from maxref_checks.cli.progress import progress
from maxref_checks.cli.rule_option import RuleOption
from maxref_checks.cli.solver_report import print_solver_report
from maxref_checks.fuzzing import fuzzer


def fuzz(
    context: typer.Context,
    command: solver_options.Command = None,
    preprocessor: solver_options.Preprocessor = None,
    tracer: solver_options.Tracer = None,
    preset: solver_options.Preset = None,
    program: solver_options.Program = None,
    dialects: solver_options.Dialects = None,
    without: solver_options.Without = None,
    including: solver_options.Including = None,
    solver_timeout: solver_options.Seconds = None,
    require_optimum: solver_options.RequireOptimum = False,
    require_exit_codes: solver_options.RequireExitCodes = False,
    require_all_solutions: solver_options.RequireAllSolutions = False,
    vectors: solver_options.Vectors = False,
    paper_order: solver_options.PaperOrder = False,
    ignore: solver_options.Ignore = None,
    rule: RuleOption = None,
    stop_at_first: Annotated[
        bool, typer.Option("--stop-at-first", help="End at the first fault.")
    ] = False,
    seed: Annotated[
        int, typer.Option(metavar="N", help="The same seed gives the same examples and findings.")
    ] = 0,
    examples: Annotated[
        int | None,
        typer.Option(metavar="N", help="Stop after N examples; 1000 unless --seconds is given."),
    ] = None,
    seconds: Annotated[
        float | None, typer.Option(metavar="S", help="Stop after S seconds.")
    ] = None,
    jobs: Annotated[int, typer.Option(metavar="N", help="Use N local processes.")] = 1,
    scheduler: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="Use the workers of this Dask scheduler instead."),
    ] = None,
    out: Annotated[
        str, typer.Option(metavar="DIR", help="Save each fault here, shrunk.")
    ] = "maxref-faults",
    replay: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="Check this one small formula, such as a saved fault."),
    ] = None,
    as_json: options.JsonOption = False,
) -> None:
    """Test a program, a rule or maxref itself on generated formulas.

    A solver, preprocessor or tracer has its faults sorted by cause, shrunk and saved. With --rule,
    each rule is checked on formulas built for it. Otherwise formulas that reach every rule of the
    paper are searched with every check on. Ctrl-C keeps what was found.

    Example: maxref fuzz --solver './mysolver {}' --dialect new-wcnf --jobs 2
    """
    if tested := solver_options.program_given(context):
        if rule:
            raise InputError("--rule", None, f"it fuzzes rules, not a {tested.role}")
        if replay is not None:
            cause = f"for a {tested.role}, use `maxref judge FILE --{tested.role}`"
            raise InputError("--replay", None, cause)
        with reporting.failure_reported(as_json), progress(str):
            found = oracle.fuzz_solver(
                tested,
                seed=seed,
                examples=examples,
                seconds=seconds,
                jobs=jobs,
                scheduler=scheduler,
                out=out,
                stop_at_first=stop_at_first,
                progress=True,
            )
        raise typer.Exit(print_solver_report(found, tested.role, as_json=as_json))
    if replay is not None:
        report = fuzzer.replay(options.load(replay), rules=rule or RULES)
    else:
        report = fuzzer.fuzz(
            seed=seed,
            examples=examples,
            seconds=seconds,
            jobs=jobs,
            scheduler=scheduler,
            out=out,
            rules=rule or RULES,
            first_fault=stop_at_first,
            progress=True,
        )
    raise typer.Exit(print_report(report, as_json=as_json))

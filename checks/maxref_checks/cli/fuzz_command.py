"""`maxref fuzz` starts a campaign on a program, on given rules or on the algorithm."""

from typing import Annotated

import typer

from maxref.paper.order import RULES
from maxref.runtime.errors import InputError
from maxref_checks import oracle
from maxref_checks.cli import options, program_options, reporting
from maxref_checks.cli.campaign_reports import print_report, print_solver_report
from maxref_checks.cli.options import RuleOption
from maxref_checks.rule_fuzzing import fuzzer
from maxref_checks.terminal.progress import progress


@program_options.with_program_options()
def fuzz(
    context: typer.Context,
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
        typer.Option(
            metavar="PATH", help="Try only this saved fault, or all those in this folder."
        ),
    ] = None,
    focus: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAMES",
            help="Only examples for these of R1-B14; on a program, also for these features.",
        ),
    ] = None,
    as_json: options.JsonOption = False,
) -> None:
    """Test a program, a rule or maxref itself on generated formulas.

    A solver, preprocessor or tracer has its faults sorted by cause, shrunk and saved. So has an
    incremental solver, which gets sequences of calls. With --rule, each rule is checked on formulas
    built for it. Otherwise formulas that reach every rule of the paper are searched with every
    check on. Ctrl-C keeps what was found.

    Example: maxref fuzz --solver './mysolver {}' --dialect new-wcnf --jobs 2
    """
    if tested := program_options.program_given(context):
        if rule:
            raise InputError("--rule", None, f"it fuzzes rules, not a {tested.role}")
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
                focus=focus or (),
                replay=replay,
            )
        code = print_solver_report(found, tested, as_json=as_json, stop_at_first=stop_at_first)
        raise typer.Exit(code)
    report = fuzzer.fuzz(
        seed=seed,
        examples=examples,
        seconds=seconds,
        jobs=jobs,
        scheduler=scheduler,
        out=out,
        rules=rule or RULES,
        stop_at_first=stop_at_first,
        progress=True,
        focus=focus or (),
        replay=replay,
    )
    raise typer.Exit(print_report(report, as_json=as_json))

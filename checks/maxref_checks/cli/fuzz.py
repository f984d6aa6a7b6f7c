"""maxref fuzz"""

from typing import Annotated

import typer

from maxref_checks.cli import common
from maxref_checks.cli.fuzz_report import print_report
from maxref_checks.fuzzing import fuzzer


def fuzz(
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
    as_json: common.JsonOption = False,
) -> None:
    """Search formulas that reach every rule, with every check on.

    Ends with a table of what each rule did. Ctrl-C keeps what was found.

    Example: maxref fuzz --examples 200 --jobs 2
    """
    if replay is not None:
        report = fuzzer.replay(common.load(replay))
    else:
        report = fuzzer.fuzz(
            seed=seed,
            examples=examples,
            seconds=seconds,
            jobs=jobs,
            scheduler=scheduler,
            out=out,
            progress=True,
        )
    raise typer.Exit(print_report(report, as_json=as_json))

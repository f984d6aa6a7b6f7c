"""The options that name someone else's program, which `fuzz`, `judge` and `shrink` share."""

from collections.abc import Callable, Collection
from functools import wraps
from inspect import Signature, signature
from typing import Annotated, Any

import typer

from maxref.files.dimacs import DIALECTS
from maxref.runtime.errors import InputError
from maxref_checks import oracle
from maxref_checks.cli.options import CHECK_BOUND
from maxref_checks.generators import call_features
from maxref_checks.generators.features import FEATURES, GROUPS
from maxref_checks.oracle.presets import PRESETS
from maxref_checks.oracle.program import Program
from maxref_checks.oracle.verdicts import KINDS

OF_A_SOLVER = ("require_optimum", "require_exit_codes", "require_all_solutions")
# For each kind of program, the parameters that name it and those that only it takes.
_KINDS: dict[type[Program[Any]], tuple[tuple[str, ...], tuple[str, ...]]] = {
    oracle.Solver: (("command", "preset"), OF_A_SOLVER),
    oracle.IpamirSolver: (("ipamir",), ()),
    oracle.Preprocessor: (("preprocessor",), ()),
    oracle.Tracer: (("tracer",), ("check_bound", "paper_order")),
}
_OF_ANY = ("preset", "program", "dialects", "without", "including", "ignore", "repeat")
ONE_OF = "--solver, --preset, --ipamir, --preprocessor or --tracer"


def _shared_options(
    command: Annotated[
        str | None,
        typer.Option(
            "--solver", metavar="'CMD {}'", help="The solver, run without a shell; {} is the file."
        ),
    ] = None,
    ipamir: Annotated[
        str | None,
        typer.Option(metavar="LIBRARY", help="An incremental solver, as a shared library."),
    ] = None,
    preprocessor: Annotated[
        str | None,
        typer.Option(metavar="'CMD {}'", help="A program that prints a formula, and `c offset N`."),
    ] = None,
    tracer: Annotated[
        str | None,
        typer.Option(metavar="'CMD {}'", help="A program that prints a trace of its steps."),
    ] = None,
    preset: Annotated[
        str | None, typer.Option(metavar="NAME", help=f"A known solver: {', '.join(PRESETS)}.")
    ] = None,
    program: Annotated[
        str | None,
        typer.Option(
            metavar="PATH", help="The preset's executable; for hermax or --ipamir, a Python."
        ),
    ] = None,
    dialects: Annotated[
        list[str] | None,
        typer.Option(
            "--dialect", metavar="NAMES", help=f"Use only these of {', '.join(DIALECTS)}."
        ),
    ] = None,
    without: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAMES",
            help=f"Leave out these of {', '.join([*FEATURES, *GROUPS])}. With --ipamir, of"
            f" {', '.join([*call_features.FEATURES, *call_features.GROUPS])}.",
        ),
    ] = None,
    including: Annotated[
        list[str] | None,
        typer.Option(
            "--with", metavar="NAMES", help="Add `layouts`, or features that a preset leaves out."
        ),
    ] = None,
    solver_timeout: Annotated[
        float | None,
        typer.Option(metavar="S", help="The limit on one run: 5 in fuzz, otherwise 60."),
    ] = None,
    repeat: Annotated[
        int | None,
        typer.Option(
            metavar="N", help="Run a file up to N times, for a fault that comes and goes."
        ),
    ] = None,
    require_optimum: Annotated[
        bool, typer.Option("--require-optimum", help="An unproved solution is a fault.")
    ] = False,
    require_exit_codes: Annotated[
        bool,
        typer.Option(
            "--require-exit-codes", help="Any exit code but that of the 2024 rules is a fault."
        ),
    ] = False,
    require_all_solutions: Annotated[
        bool,
        typer.Option(
            "--require-all-solutions", help="A false solution before the last one is a fault too."
        ),
    ] = False,
    check_bound: Annotated[
        bool, typer.Option(*CHECK_BOUND, help="Check a tracer's branchings against the bound.")
    ] = False,
    paper_order: Annotated[
        bool,
        typer.Option("--paper-order", help="A tracer's R1-B14 must be the paper's, in its order."),
    ] = False,
    ignore: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KINDS", help=f"These faults do not count: any of {', '.join(KINDS)}."
        ),
    ] = None,
) -> None:
    """Declares the options that name a program.

    Only its parameters matter: Typer reads a command's options off its signature.
    """


def with_program_options(
    *, leaving_out: Collection[str] = ()
) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Adds the shared options to a command, which reads them with `program_given`."""

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        own = signature(command).parameters
        shared = [
            p for p in signature(_shared_options).parameters.values() if p.name not in leaving_out
        ]
        # The program comes first in the help. As keywords, parameters may stand in any order.
        parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in (*shared, *own.values())]

        @wraps(command)
        def run(**given: object) -> None:
            command(**{name: given[name] for name in own})

        vars(run)["__signature__"] = Signature(parameters)
        return run

    return decorate


def program_given(context: typer.Context, *anyway: str) -> Program[Any] | None:
    """Returns the program that the command's options describe, if they name one.

    An option that would have no effect is refused, but for those that the command uses `anyway`.
    """
    given = {n: v for n, v in context.params.items() if v is not False and v not in (None, (), [])}
    named = [kind for kind, (names, _) in _KINDS.items() if given.keys() & set(names)]
    if len(named) > 1:
        raise InputError(named[1].option, None, f"give only one of {ONE_OF}")
    needs = {name: kind.option for kind, (_, own) in _KINDS.items() for name in own}
    needs |= dict.fromkeys((*_OF_ANY, "solver_timeout"), ONE_OF)
    usable = (*_OF_ANY, "solver_timeout", *_KINDS[named[0]][1]) if named else anyway
    for option in context.command.params:
        if option.name in given and option.name in needs and option.name not in usable:
            names = " or ".join(option.opts)
            raise InputError(names, None, f"this option needs {needs[option.name]}")
    if not named:
        return None
    (command, *_), own = _KINDS[named[0]]
    fields = {name: given[name] for name in (*_OF_ANY, *own) if name in given}
    return named[0](given.get(command), seconds=given.get("solver_timeout"), **fields)

"""The options that `fuzz`, `judge` and `shrink` share."""

from typing import Annotated

import typer

from maxref.files.dimacs import DIALECTS
from maxref.model.errors import InputError
from maxref_checks import oracle
from maxref_checks.campaigns.features import FEATURES, GROUPS
from maxref_checks.oracle.presets import PRESETS
from maxref_checks.oracle.program import Program as AnyProgram
from maxref_checks.oracle.verdicts import KINDS

Command = Annotated[
    str | None,
    typer.Option(
        "--solver", metavar="'CMD {}'", help="The solver, run without a shell; {} is the file."
    ),
]
Preprocessor = Annotated[
    str | None,
    typer.Option(metavar="'CMD {}'", help="A program that prints a formula, and `c offset N`."),
]
Tracer = Annotated[
    str | None, typer.Option(metavar="'CMD {}'", help="A program that prints a trace of its steps.")
]
Preset = Annotated[
    str | None, typer.Option(metavar="NAME", help=f"A known solver: {', '.join(PRESETS)}.")
]
Program = Annotated[
    str | None,
    typer.Option(metavar="PATH", help="The preset's executable; for hermax, a Python that has it."),
]
Dialects = Annotated[
    list[str] | None,
    typer.Option("--dialect", metavar="NAMES", help=f"Use only these of {', '.join(DIALECTS)}."),
]
Without = Annotated[
    list[str] | None,
    typer.Option(metavar="NAMES", help=f"Leave out these of {', '.join([*FEATURES, *GROUPS])}."),
]
Including = Annotated[
    list[str] | None,
    typer.Option("--with", metavar="NAMES", help="Bring back features that are left out."),
]
Seconds = Annotated[
    float | None,
    typer.Option(metavar="S", help="The limit on one run: 5 in fuzz, otherwise 60."),
]
RequireOptimum = Annotated[
    bool, typer.Option("--require-optimum", help="An unproved solution is a fault.")
]
RequireExitCodes = Annotated[
    bool,
    typer.Option(
        "--require-exit-codes", help="Any exit code but that of the 2024 rules is a fault."
    ),
]
RequireAllSolutions = Annotated[
    bool,
    typer.Option(
        "--require-all-solutions", help="A false solution before the last one is a fault too."
    ),
]
Vectors = Annotated[
    bool, typer.Option("--vectors", help="Hold a tracer's branchings to the paper's bound.")
]
PaperOrder = Annotated[
    bool,
    typer.Option("--paper-order", help="A tracer's R1-B14 must be the paper's, in its order."),
]
Ignore = Annotated[
    list[str] | None,
    typer.Option(metavar="KINDS", help=f"These faults do not count: any of {', '.join(KINDS)}."),
]

OF_A_SOLVER = ("require_optimum", "require_exit_codes", "require_all_solutions")
# For each kind of program, the parameters that name it and those that only it takes.
_KINDS: dict[type[AnyProgram], tuple[tuple[str, ...], tuple[str, ...]]] = {
    oracle.Solver: (("command", "preset"), OF_A_SOLVER),
    oracle.Preprocessor: (("preprocessor",), ()),
    oracle.Tracer: (("tracer",), ("vectors", "paper_order")),
}
_OF_ANY = ("preset", "program", "dialects", "without", "including", "ignore")
ONE_OF = "--solver, --preset, --preprocessor or --tracer"


def program_given(context: typer.Context, *anyway: str) -> AnyProgram | None:
    """The program that the command's options describe, if they name one.

    An option that would have no effect is refused, but for those that the command uses `anyway`.
    """
    given = {n: v for n, v in context.params.items() if v is not False and v not in (None, (), [])}
    named = [kind for kind, (names, _) in _KINDS.items() if given.keys() & set(names)]
    if len(named) > 1:
        raise InputError(f"--{named[1].role}", None, f"give only one of {ONE_OF}")
    needs = {name: f"--{kind.role}" for kind, (_, own) in _KINDS.items() for name in own}
    needs |= dict.fromkeys((*_OF_ANY, "solver_timeout"), ONE_OF)
    usable = (*_OF_ANY, "solver_timeout", *_KINDS[named[0]][1]) if named else anyway
    for option in context.command.params:
        if option.name in given and option.name in needs and option.name not in usable:
            raise InputError(option.opts[0], None, f"this option needs {needs[option.name]}")
    if not named:
        return None
    (command, *_), own = _KINDS[named[0]]
    fields = {name: given[name] for name in (*_OF_ANY, *own) if name in given}
    return named[0](given.get(command), seconds=given.get("solver_timeout"), **fields)

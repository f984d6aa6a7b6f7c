"""The `maxref` command. The subcommand NAME is the function NAME in `NAME_command.py`."""

import gc
import os
import sys
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Annotated

import typer

from maxref.runtime.errors import InputError, UndecidedError
from maxref_checks.cli.reporting import Exit
from maxref_checks.terminal.output import complain, say

COMMANDS = (
    "solve",
    "step",
    "explain",
    "reduce",
    "lift",
    "verify",
    "prove",
    "fuzz",
    "judge",
    "shrink",
    "vectors",
    "batch",
)


def _print_versions(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        own, z3, pysat = map(version, ("maxref", "z3-solver", "python-sat"))
        say(f"maxref {own}, Z3 {z3}, PySAT {pysat}")
        raise typer.Exit


def maxref(
    _: Annotated[
        bool,
        typer.Option(
            "--version",
            callback=_print_versions,
            is_eager=True,
            help="Print the versions of maxref, Z3 and PySAT.",
        ),
    ] = False,
) -> None:
    """Chen and Xu's MaxSAT algorithm, with every step confirmed by Z3 and PySAT.

    Exit codes: 0 done, 1 a check failed or a fault was found, 2 bad input, 3 undecided in time.

    Example: maxref solve formula.wcnf
    """


def application(commands: tuple[str, ...] = COMMANDS) -> typer.Typer:
    app = typer.Typer(
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(maxref)
    for name in commands:
        app.command(name)(getattr(import_module(f"{__name__}.{name}_command"), name))
    return app


def process() -> None:
    """Runs `main` as a whole process.

    A large formula is millions of objects, and none is in a cycle. To look for cycles among them,
    and to free them and three solvers at the end, would take a fifth of a run.
    """
    is_one_run = sys.argv[1:2] in (["solve"], ["verify"])  # These leave nothing to close.
    gc.set_threshold(5_000_000 if is_one_run else 100_000)
    try:
        main()
    except SystemExit as ending:
        if is_one_run and isinstance(ending.code, int):
            with suppress(OSError, ValueError):
                for stream in filter(None, (sys.stdout, sys.stderr)):
                    stream.flush()
                os._exit(ending.code)
        raise


def main() -> None:
    named = tuple(name for name in sys.argv[1:2] if name in COMMANDS)
    sys.stderr = sys.stderr or Path(os.devnull).open("w")  # noqa: SIM115 - It lasts to the end.
    try:
        if sys.stdout is None:
            raise InputError("standard output", None, "it is closed")
        application(named or COMMANDS)(prog_name="maxref")  # Only one is imported, to start sooner.
    except SystemExit as ending:
        if isinstance(ending.__context__, BrokenPipeError):  # Typer would exit with 1.
            _drop_output()
            sys.exit(Exit.READER_GONE)
        raise
    except InputError as error:
        complain(f"maxref: {error}")
        sys.exit(Exit.BAD_INPUT)
    except UndecidedError as error:
        complain(f"maxref: undecided: {error}")
        sys.exit(Exit.UNDECIDED)
    except MemoryError:
        complain("maxref: undecided: out of memory")
        sys.exit(Exit.UNDECIDED)
    except OSError as error:
        _drop_output()
        complain(f"maxref: {error.filename or 'output'}: {error.strerror or error}")
        sys.exit(Exit.BAD_INPUT)


def _drop_output() -> None:
    """Python would try to flush a full or closed standard output again as it exits."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)

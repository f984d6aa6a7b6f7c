"""Options and output that the commands share."""

import json
import sys
from collections.abc import Iterable, Mapping, Sequence
from enum import IntEnum, StrEnum
from pathlib import Path
from typing import Annotated

import typer

from maxref.errors import InputError
from maxref.files.atomic import STANDARD_OUTPUT
from maxref.files.dimacs import read_problem
from maxref.problem import Problem
from maxref_checks.levels import Level


class Exit(IntEnum):
    DONE = 0
    FAULT = 1
    BAD_INPUT = 2
    UNDECIDED = 3


VERDICT_EXITS = {"sound": Exit.DONE, "unsound": Exit.FAULT, "unknown": Exit.UNDECIDED}


class Check(StrEnum):
    LOCAL = "local"
    GLOBAL = "global"
    NONE = "none"

    @property
    def level(self) -> Level:
        return self.value


FileArgument = Annotated[
    str, typer.Argument(metavar="FILE", help="CNF or WCNF, compressed or not, or - for stdin.")
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
KOption = Annotated[
    int | None,
    typer.Option("-k", metavar="K", help="Decide whether soft weight K can be satisfied."),
]
CheckOption = Annotated[
    Check,
    typer.Option(case_sensitive=False, help="Confirm near each step, by whole optima, or not."),
]
TimeoutOption = Annotated[
    float | None,
    typer.Option(metavar="S", min=0, help="Give up after S seconds, with exit code 3."),
]
TraceOption = Annotated[
    str | None, typer.Option(metavar="T", help="Write every step to T, for `maxref verify`.")
]


def load(file: str) -> Problem:
    return read_problem(file, complain)


def printable(text: str) -> str:
    """Users' text with its control characters spelt out, so that it cannot steer a terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)


def say(text: str = "") -> None:
    encoding = sys.stdout.encoding or "utf-8"
    print(printable(text).encode(encoding, "backslashreplace").decode(encoding), flush=True)


def complain(text: str) -> None:
    print(printable(text), file=sys.stderr)


def print_json(record: Mapping[str, object]) -> None:
    print(json.dumps(record), flush=True)


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Cells are plain text, never markup. A column of ints is aligned right."""
    from rich import box  # Slow to import, and JSON output has no use for it.
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    cells = list(rows)
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for column, heading in enumerate(headings):
        numeric = all(isinstance(row[column], int) for row in cells)
        table.add_column(heading, justify="right" if numeric else "left", overflow="fold")
    for row in cells:
        table.add_row(*(Text(printable(str(cell))) for cell in row))
    Console(width=None if sys.stdout.isatty() else 160).print(table)


def require_distinct(as_json: bool, inputs: Sequence[str], outputs: Sequence[str | None]) -> None:
    """Refuse to write over an input, or to send two things to one place."""
    if inputs.count("-") > 1:
        raise InputError("-", None, "only one input can come from standard input")
    taken = {Path(name).resolve() for name in inputs if name != "-"}
    for name in filter(None, outputs):
        if name in STANDARD_OUTPUT and as_json:
            raise InputError(name, None, "standard output already carries the result")
        if (path := Path(name).resolve()) in taken and not path.is_char_device():
            raise InputError(name, None, "this command already reads or writes that file")
        taken.add(path)

"""What the commands print, and their exit codes."""

import json
import os
import sys
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from enum import IntEnum


class Exit(IntEnum):
    DONE = 0
    FAULT = 1
    BAD_INPUT = 2
    UNDECIDED = 3
    READER_GONE = 141  # As if ended by SIGPIPE.


# A line feed, and the joiners and tags that hold an emoji or a word together.
_HARMLESS = {"\n", "\u200c", "\u200d", *map(chr, range(0xE0020, 0xE0080))}
VERDICT_EXITS = {"sound": Exit.DONE, "unsound": Exit.FAULT, "unknown": Exit.UNDECIDED}


def printable(text: str) -> str:
    """Users' text with its control characters spelt out, so that it cannot steer a terminal."""
    if text.isprintable():
        return text
    return "".join(c if _is_harmless(c) else ascii(c)[1:-1] for c in text)


def pastable(command: str) -> str:
    """A shell command in which `printf` makes the characters that cannot be shown as they are."""
    encoding = sys.stdout.encoding or "utf-8"

    def spelt(c: str) -> str:
        if _is_harmless(c) and c.encode(encoding, "ignore"):
            return c
        octal = "".join(f"\\{byte:03o}" for byte in os.fsencode(c))
        return f"'\"$(printf '{octal}')\"'"  # Such a character is always within single quotes.

    return "".join(map(spelt, command))


def _is_harmless(c: str) -> bool:
    return c.isprintable() or c in _HARMLESS or unicodedata.category(c) == "Zs"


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

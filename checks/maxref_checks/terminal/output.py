"""Prints text and tables so that nothing in a user's input can steer the terminal."""

import json
import os
import re
import shutil
import sys
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import zip_longest
from textwrap import wrap

# A line feed, and the joiners and tags that hold an emoji or a word together.
_HARMLESS = {"\n", "\u200c", "\u200d", *map(chr, range(0xE0020, 0xE0080))}


_NUMBER = re.compile(r"[\d∞][\d.e →]*|")  # A cell may also be empty, or say that k rose.
_GAP = "  "


def printable(text: str) -> str:
    """Returns users' text with its control characters spelt out, so that it cannot steer a
    terminal.
    """
    if text.isprintable():
        return text
    return "".join(c if _is_harmless(c) else ascii(c)[1:-1] for c in text)


def one_line(text: str) -> str:
    """Spells out line ends too: one in a label or a file name must not forge a line."""
    return printable(text.replace("\n", "\\n"))


def pastable(command: str) -> str:
    """Returns a shell command in which `printf` makes the characters that cannot be shown as they
    are.
    """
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
    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else None
    say("\n".join(table_lines(headings, rows, width)))


def table_lines(
    headings: Sequence[str], rows: Iterable[Sequence[object]], width: int | None = None
) -> Iterator[str]:
    """Aligns a column of numbers right, and folds the widest columns to fit into `width`."""
    texts = [[one_line(str(cell)) for cell in row] for row in (headings, *rows)]
    columns = list(zip(*texts, strict=True))
    widths = [max(1, *map(len, column)) for column in columns]
    aligned = [">" if all(map(_NUMBER.fullmatch, column[1:])) else "<" for column in columns]
    while width and sum(widths) + len(_GAP) * (len(widths) - 1) > width and max(widths) > 10:
        widths[widths.index(max(widths))] -= 1
    for row in texts:
        for line in zip_longest(*map(wrap, row, widths), fillvalue=""):
            cells = zip(line, aligned, widths, strict=True)
            yield _GAP.join(f"{text:{side}{size}}" for text, side, size in cells).rstrip()

"""The text of a rule file or an algorithm file: its TOML, and the line to blame for a fault."""

import re
import tomllib
import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Literal, NoReturn, TypeAlias, TypeVar

from maxref.files.text import plain, quoted, read_lines, source_name
from maxref.runtime.errors import InputError

MAX_BYTES = 1 << 20
MAX_LINE_LENGTH = 4096
MAX_ENTRIES = 128

Table: TypeAlias = Mapping[str, object]
_T = TypeVar("_T")
# Joiners and tags, which are invisible but hold an emoji or a word together.
_JOINERS = re.compile("[\u200c\u200d\U000e0020-\U000e007f]")


class MalformedError(Exception):
    """What is wrong with a string. The reader adds the file and the line."""

    def in_key(self, key: str, text: str) -> str:
        return f"{quoted(text)} in `{key}`: {self}"


@dataclass(frozen=True, slots=True)
class Source:
    name: str
    lines: tuple[str, ...] = ()

    @staticmethod
    def read(path: str | Path) -> "Source":
        lines = (plain(line).replace("\xa0", " ") for _, line in read_lines(path, MAX_BYTES))
        return Source(source_name(path), tuple(lines))

    @property
    def folder(self) -> Path:
        """The folder in which the files that it names are looked for."""
        return Path(self.name).absolute().parent

    @property
    def is_algorithm(self) -> bool:
        """A `bound` counts too, so that a misspelt `order` is the key that gets the blame."""
        keys = set(map(str.lower, self.toml()))
        return "order" in keys or ("bound" in keys and "before" not in keys)

    def toml(self) -> Table:
        for number, line in enumerate(self.lines, 1):
            if len(line) > MAX_LINE_LENGTH:
                cause = f"the line is longer than the limit of {MAX_LINE_LENGTH} characters"
                raise InputError(self.name, number, cause)
        try:
            return tomllib.loads("\n".join(self.lines), parse_float=Decimal)  # A bound is exact.
        except RecursionError:
            raise self.error("not a rule file: its brackets are nested too deeply") from None
        except ArithmeticError:
            raise self.error("not a rule file: the exponent of a number is too large") from None
        except ValueError as error:
            at = re.search(r"\(at line (\d+), column \d+\)$", str(error))
            where = int(at[1]) if at else len(self.lines)
            raise InputError(self.name, where, f"not TOML: {error}") from None

    def error(self, cause: str, key: str | None = None, text: object = None) -> InputError:
        """Returns the error at a key, or at a text in its value. tomllib keeps no positions."""
        line = None
        if key is not None:
            named = rf"(?i:{re.escape(key)})[\s\"']*"
            opening = rf"^[\s\"']*{named}[=.]|^\s*\[+([^#]*\.)?[\s\"']*{named}[\].]"
            line = self._first(opening) or self._first(rf"^[^#]*(?<!\w){named}=(?!=)")
        if isinstance(text, str) and text:
            word, start = re.escape(text), line or 1
            whole = self._first(rf"^[^#]*[\"']{word}[\"']", start)
            line = whole or self._first(rf"^[^#]*(?<!\w){word}(?!\w)", start) or line
        return InputError(self.name, line, cause)

    def _first(self, place: str, start: int = 1) -> int | None:
        lines = enumerate(self.lines[start - 1 :], start)
        return next((number for number, line in lines if re.search(place, line)), None)


class TableReader:
    """Takes values from a file's TOML, and refuses a wrong one with its line."""

    def __init__(self, file: Source, keys: tuple[str, ...]) -> None:
        self.file = file
        self.top = self.table(file.toml(), keys)

    def table(self, given: Table, keys: tuple[str, ...]) -> Table:
        table = {}
        for key, value in given.items():
            if key.lower() not in keys:
                self.fail(f"unknown key {quoted(key)}: expected one of {', '.join(keys)}", key)
            if key.lower() in table:
                self.fail(f"`{key.lower()}` is given twice", key)
            table[key.lower()] = value
        return table

    def name(self) -> str:
        return self.text("name") or Path(self.file.name).name.partition(".")[0] or "rule"

    def text(self, key: str, table: Table | None = None) -> str:
        given = (self.top if table is None else table).get(key)
        if given is None:
            return ""
        text = _JOINERS.sub("", given).strip() if isinstance(given, str) else ""
        # An emoji that is newer than Python's tables is unassigned, "Cn".
        if not text or not all(c.isprintable() or unicodedata.category(c) == "Cn" for c in text):
            self.fail(f"`{key}` must be one line of text, found {shown(given)}", key)
        return str(given)

    def measure(self) -> Literal["k", "m"]:
        given = self.top.get("measure", "k")
        if given not in ("k", "m", "K", "M"):
            self.fail(f'`measure` must be "k" or "m", found {shown(given)}', "measure")
        return "k" if given in ("k", "K") else "m"

    def listed(
        self, table: Table, key: str, parse: Callable[[str], _T], example: str
    ) -> tuple[_T, ...]:
        given = table.get(key, [])
        if not isinstance(given, list):
            self.fail(f'`{key}` must be a list such as ["{example}"], found {shown(given)}', key)
        if len(given) > MAX_ENTRIES:
            self.fail(f"`{key}` has {len(given)} entries, and the limit is {MAX_ENTRIES}", key)
        return tuple(self.parsed(key, entry, parse, example) for entry in given)

    def parsed(self, key: str, given: object, parse: Callable[[str], _T], example: str) -> _T:
        if not isinstance(given, str):
            self.fail(
                f'`{key}` must contain strings such as "{example}", found {shown(given)}', key
            )
        try:
            return parse(given)
        except MalformedError as error:
            self.fail(error.in_key(key, given), key, given)

    def fail(self, cause: str, key: str | None = None, text: str | None = None) -> NoReturn:
        raise self.file.error(cause, key, text) from None


def shown(value: object) -> str:
    """Returns a TOML value, fit for a message."""
    if isinstance(value, list | dict):
        return f"a list of {len(value)}" if isinstance(value, list) else "a table"
    if isinstance(value, int) and value.bit_length() > 64:
        return "a huge number"  # Python refuses to print the very longest.
    return quoted(value) if isinstance(value, str) else quoted(str(value)).strip("'")

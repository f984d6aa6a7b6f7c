"""A rule file's text: its TOML, and the line to blame for a fault."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from maxref.files.text import plain, quoted, read_lines, source_name
from maxref.runtime.errors import InputError

MAX_BYTES = 1 << 20
MAX_LINE_LENGTH = 4096


@dataclass(frozen=True, slots=True)
class Source:
    name: str
    lines: tuple[str, ...] = ()

    @staticmethod
    def read(path: str | Path) -> "Source":
        lines = (plain(line).replace("\xa0", " ") for _, line in read_lines(path, MAX_BYTES))
        return Source(source_name(path), tuple(lines))

    def toml(self) -> Mapping[str, object]:
        for number, line in enumerate(self.lines, 1):
            if len(line) > MAX_LINE_LENGTH:
                cause = f"the line is longer than the limit of {MAX_LINE_LENGTH} characters"
                raise InputError(self.name, number, cause)
        try:
            return tomllib.loads("\n".join(self.lines))
        except RecursionError:
            raise self.error("not a rule file: its brackets are nested too deeply") from None
        except ValueError as error:
            at = re.search(r"\(at line (\d+), column \d+\)$", str(error))
            where = int(at[1]) if at else len(self.lines)
            raise InputError(self.name, where, f"not TOML: {error}") from None

    def error(self, cause: str, key: str | None = None, text: object = None) -> InputError:
        """Returns the error at a key, or at a text in its value. tomllib keeps no positions."""
        line = None
        if key is not None:
            named = rf"(?i:{re.escape(key)})[\s\"']*[=\].]"
            line = self._first(rf"^[\s\[\"']*{named}") or self._first(rf"^[^#]*(?<!\w){named}")
        if isinstance(text, str) and text:
            word, start = re.escape(text), line or 1
            whole = self._first(rf"^[^#]*[\"']{word}[\"']", start)
            line = whole or self._first(rf"^[^#]*(?<!\w){word}(?!\w)", start) or line
        return InputError(self.name, line, cause)

    def _first(self, place: str, start: int = 1) -> int | None:
        lines = enumerate(self.lines[start - 1 :], start)
        return next((number for number, line in lines if re.search(place, line)), None)


def shown(value: object) -> str:
    """Returns a TOML value, fit for a message."""
    if isinstance(value, list | dict):
        return f"a list of {len(value)}" if isinstance(value, list) else "a table"
    if isinstance(value, int) and value.bit_length() > 64:
        return "a huge number"  # Python refuses to print the very longest.
    return quoted(value) if isinstance(value, str) else quoted(str(value)).strip("'")

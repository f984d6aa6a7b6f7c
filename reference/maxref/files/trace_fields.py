"""One JSON object of a trace, read field by field. No field is dropped without a word."""

import json
from collections.abc import Collection
from difflib import get_close_matches

from maxref.files.text import plain, quoted
from maxref.model.clauses import Clause

MAX_MAGNITUDE = 10**60

# The keys that make a claim. Any other is the writer's own note, unless it is nearly one of these.
_CLAIMS = {
    *("remove", "add", "assign", "gain", "then", "branches", "cores", "k"),
    *("goal", "enter", "leaf", "assignment", "solution", "component", "solved"),
    *("answer", "satisfied"),
}
_IN_THE_HEADER = {"kind", "formula", "meaning"}


class MalformedError(Exception):
    """The cause of an InputError whose place is not known yet."""


class Fields:
    """Remembers which keys were read, so that `finish` can account for the others."""

    def __init__(self, value: object, name: str, notes: set[str]) -> None:
        if not isinstance(value, dict):
            raise expected("an object", name, value)
        self._values = _without_repeats([(key.lower(), item) for key, item in value.items()])
        self._asked: set[str] = set()
        self._parts: list[Fields] = []
        self._notes = notes

    @staticmethod
    def of_line(line: str, notes: set[str]) -> "Fields":
        for text in (line, plain(line)):  # Labels keep their own dashes where the line is valid.
            try:
                return Fields(json.loads(text, object_pairs_hook=_without_repeats), "a line", notes)
            except json.JSONDecodeError as error:
                cause = f"not JSON: {error.msg} at column {error.colno}"
            except (ValueError, RecursionError):
                cause = "a number is too long, or the nesting too deep"
        raise MalformedError(cause)

    def __contains__(self, key: str) -> bool:
        return key in self._values

    def number_if_any(self, key: str) -> float | None:
        """A look that does not count as reading the key."""
        value = self._values.get(key)
        return value if isinstance(value, int | float) and not isinstance(value, bool) else None

    def get(self, key: str, default: object = None) -> object:
        self._asked.add(key)
        return self._values.get(key, default)

    def integer(self, key: str, default: int | None = None) -> int:
        value = self.get(key, default)
        if not isinstance(value, int) or not _is_integer(value):
            raise expected("an integer", key, value)
        return value

    def optional_integer(self, key: str) -> int | None:
        return None if self.get(key) is None else self.integer(key)

    def word(self, key: str, choices: Collection[str], default: str | None = None) -> str:
        if (word := str(value := self.get(key, default)).lower()) not in choices:
            raise expected(f"one of {', '.join(choices)}", key, value)
        return word

    def literals(self, key: str, default: object = None) -> Clause:
        return literals(self.get(key, default), key)

    def items(self, key: str) -> list[object]:
        if not isinstance(value := self.get(key, []), list):
            raise expected("a list", key, value)
        return value

    def part(self, value: object, name: str) -> "Fields":
        self._parts.append(Fields(value, name, self._notes))
        return self._parts[-1]

    def parts(self, key: str) -> list["Fields"]:
        return [self.part(item, key) for item in self.items(key)]

    def finish(self, *, header: bool = False) -> None:
        """Refuse a key that looks like a claim and was not read as one, and note the rest."""
        missing = self._asked - self._values.keys() - {"cores"}  # Those are only a hint.
        for key in sorted(self._values.keys() - self._asked):
            if key in _CLAIMS and not header and self._values[key] not in (None, []):
                raise MalformedError(f"found the key {quoted(key)}, which has no meaning here")
            if meant := _misspelt(key, missing & (_CLAIMS | _IN_THE_HEADER)):
                raise MalformedError(f'found the key {quoted(key)}; did you mean "{meant}"?')
            self._notes.add(key)
        for part in self._parts:
            part.finish()


def literals(value: object, key: str) -> Clause:
    if not isinstance(value, list) or not all(_is_integer(z) and z for z in value):
        raise expected("a list of integers other than 0", key, value)
    return frozenset(value)


def expected(what: str, key: str, value: object) -> MalformedError:
    found = "nothing" if value is None else quoted(json.dumps(value))
    return MalformedError(f"expected {what} for {key}, found {found}")


def _misspelt(key: str, known: set[str]) -> str | None:
    near = [k for k in sorted(known) if sorted(k) == sorted(key) or key in (f"{k}ed", f"{k}d")]
    return next(iter(near + get_close_matches(key, known, n=1, cutoff=0.82)), None)


def _is_integer(value: object) -> bool:
    return type(value) is int and abs(value) < MAX_MAGNITUDE


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    if len(record := dict(pairs)) < len(pairs):
        raise MalformedError("a key appears twice")
    return record

"""Reading a rule file. docs/reference/rule-files.md describes the format."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import replace
from difflib import get_close_matches
from functools import partial
from itertools import chain
from pathlib import Path
from typing import NoReturn, TypeVar

from maxref.files.dimacs import warn_on_stderr
from maxref.files.text import quoted
from maxref.rule_files import syntax
from maxref.rule_files.catalogue import catalogue_names
from maxref.rule_files.linear import Linear
from maxref.rule_files.schema import Assumed, Measure, Occurrences, Replacing, Schema, Setting
from maxref.rule_files.source import Source, shown
from maxref.rule_files.syntax import MAX_NUMBER, MalformedError
from maxref.rule_files.validation import MAX_PATTERNS, oddities, validate
from maxref.runtime import arguments
from maxref.runtime.errors import InputError

_BRANCH_KEYS = ("after", "gain", "cost")
_KEYS = (
    *("name", "source", "before", *_BRANCH_KEYS, "branches"),
    *("degrees", "where", "only", "fresh", "vector", "measure", "assumes"),
)
_OCCURRENCES = re.compile(r"\s*([0-9]{1,10})\s*(\+?)\s*")
_PAPER_RULE = re.compile(r"R[1-7]|B[1-9]|B1[0-4]", re.IGNORECASE)
# Joiners and tags, which are invisible but hold an emoji or a word together.
_JOINERS = re.compile("[\u200c\u200d\U000e0020-\U000e007f]")

_T = TypeVar("_T")
_Table = Mapping[str, object]


def read_schema(path: str | Path, warn: Callable[[str], None] = warn_on_stderr) -> Schema:
    """Returns the schema in a file. `warn` is told of what is legal but likely a slip."""
    reader = _Reader(Source.read(path))
    schema = reader.schema()
    for oddity in oddities(schema):
        warn(str(oddity))
    return replace(schema, assumes=reader.assumes())


class _Reader:
    def __init__(self, file: Source) -> None:
        self._file = file
        self._top = self._table(file.toml(), _KEYS)

    def schema(self) -> Schema:
        """Reads the schema, without its `assumes`."""
        top = self._top
        self._refuse_fallen_keys()
        if "before" not in top:
            self._fail("`before` is missing: it lists the clauses that the rule matches")
        before = self._list(top, "before", syntax.parse_pattern, "z C")
        matched = {symbol.name for pattern in before for symbol in pattern}
        schema = Schema(
            name=self._text("name") or Path(self._file.name).name.partition(".")[0] or "rule",
            before=before,
            branches=self._branches(),
            degrees=self._degrees(top.get("degrees", {})),
            where=self._list(
                top, "where", partial(syntax.parse_condition, matched=matched), "w <= u"
            ),
            only=tuple(dict.fromkeys(self._list(top, "only", syntax.parse_symbol, "-b"))),
            fresh=tuple(
                dict.fromkeys(map(str, self._list(top, "fresh", syntax.parse_symbol, "b")))
            ),
            vector=self._vector(),
            measure=self._measure(),
            credit=self._text("source"),
            file=self._file,
        )
        validate(schema)
        return schema

    def assumes(self) -> tuple[Assumed, ...]:
        listed = self._list(self._top, "assumes", self._assumed, "R1")
        return tuple({assumed.name: assumed for assumed in chain(*listed)}.values())

    def _assumed(self, name: str) -> list[Assumed]:
        """Reads the rule that one entry of `assumes` names.

        A name from the catalogue may stand for several files.
        """
        if _PAPER_RULE.fullmatch(name.strip()):
            return [Assumed(name.strip().upper())]
        if is_file(beside := Path(self._file.name).absolute().parent / name):
            files = {name: beside}
        else:
            files = {path.stem: path for path in catalogue_names().get(name.strip().lower(), ())}
        if not files:
            raise MalformedError(
                "it is none of R1-R7 and B1-B14, no file beside this one, and not in the catalogue"
            )
        return [Assumed(key, _Reader(Source.read(path)).schema()) for key, path in files.items()]

    def _table(self, given: _Table, keys: tuple[str, ...]) -> _Table:
        table = {}
        for key, value in given.items():
            if key.lower() in _KEYS and key.lower() not in keys:
                self._fail(f"`{key}` belongs to the rule, not to a branch: move it above", key)
            if key.lower() not in keys:
                self._fail(f"unknown key {quoted(key)}: expected one of {', '.join(keys)}", key)
            if key.lower() in table:
                self._fail(f"`{key.lower()}` is given twice", key)
            table[key.lower()] = value
        return table

    def _refuse_fallen_keys(self) -> None:
        """Refuses a key of the rule that was written below `[degrees]`.

        In TOML, all that follows `[degrees]` is in that table. A literal may share a name.
        """
        degrees, before = self._top.get("degrees"), self._top.get("before")
        clauses = [c for c in before if isinstance(c, str)] if isinstance(before, list) else []
        words = re.findall(r"[\w']+", " ".join(clauses))
        for key in degrees if isinstance(degrees, dict) else ():
            if key.lower() in _KEYS and key not in words:
                cause = f"`{key}` has fallen into the table `degrees`: move it above `[degrees]`"
                self._fail(cause, "degrees", key)

    def _text(self, key: str) -> str:
        given = self._top.get(key)
        if given is None:
            return ""
        text = _JOINERS.sub("", given).strip() if isinstance(given, str) else ""
        # An emoji that is newer than Python's tables is unassigned, "Cn".
        if not text or not all(c.isprintable() or unicodedata.category(c) == "Cn" for c in text):
            self._fail(f"`{key}` must be one line of text, found {shown(given)}", key)
        return str(given)

    def _branches(self) -> tuple[Replacing | Setting, ...]:
        is_reduction = any(key in self._top for key in _BRANCH_KEYS)
        if is_reduction == ("branches" in self._top):
            cause = "expected either `after` and `gain`, or `branches`; `cost` may replace `gain`"
            self._fail(cause, "branches")
        if is_reduction:
            return (self._replacing(self._top),)
        given = self._top["branches"]
        if not isinstance(given, list) or not given:
            self._fail(f"`branches` must list a branch or more, found {shown(given)}", "branches")
        true = partial(syntax.parse_symbols, connective="∧")
        return tuple(
            self._replacing(self._table(branch, _BRANCH_KEYS))
            if isinstance(branch, dict)
            else Setting(self._parsed("branches", branch, true, "z -y"))
            for branch in given
        )

    def _replacing(self, table: _Table) -> Replacing:
        key = "cost" if "cost" in table else "gain"
        if "gain" in table and "cost" in table:
            self._fail("`gain` and `cost` say the same in two ways: give one of them", "cost")
        if "after" not in table:
            self._fail(f"`after` is missing: `after` and `{key}` go together", key)
        if key not in table:
            self._fail("`gain` is missing: `after` goes with `gain` or with `cost`", "after")
        given = table[key]
        if isinstance(given, str):
            amount = self._parsed(key, given, syntax.parse_weight, "w")
        elif type(given) is int and abs(given) <= MAX_NUMBER:
            amount = Linear(given)
        else:
            wanted = f'a whole number within ±{MAX_NUMBER:,} or like "u-w"'
            self._fail(f"`{key}` must be {wanted}, found {shown(given)}", key)
        after = self._list(table, "after", syntax.parse_pattern, "z C")
        return Replacing(after, amount, is_cost=key == "cost")

    def _degrees(self, given: object) -> dict[str, tuple[Occurrences, Occurrences]]:
        if not isinstance(given, dict):
            self._fail(f"`degrees` must be a table, found {shown(given)}", "degrees")
        degrees = {}
        for key, pair in given.items():
            symbol = self._parsed("degrees", key, syntax.parse_symbol, "z")
            if not isinstance(pair, list) or len(pair) != 2:
                cause = f"{quoted(key)} in `degrees` must be a pair like [2, 1], found "
                self._fail(cause + shown(pair), key)
            if symbol.name in degrees:
                self._fail(f"the degrees of {symbol.name} are given twice", key)
            own, opposite = (self._occurrences(key, number) for number in pair)
            degrees[symbol.name] = (opposite, own) if symbol.negated else (own, opposite)
        return degrees

    def _occurrences(self, key: str, given: object) -> Occurrences:
        match = _OCCURRENCES.fullmatch(given if isinstance(given, str) else shown(given))
        if match is None or int(match[1]) > MAX_NUMBER:
            cause = f'a degree is a number from 0 to {MAX_NUMBER:,} or like "2+", found '
            self._fail(cause + shown(given), key)
        return Occurrences(int(match[1]), or_more=bool(match[2]))

    def _vector(self) -> tuple[int, ...]:
        given = self._top.get("vector")
        if given is None:
            return ()
        if not isinstance(given, list) or not given:
            self._fail(f"`vector` must be a list such as [3, 2], found {shown(given)}", "vector")
        least = 1 if len(given) > 1 else 0  # A branching with a 0 has no branching number.
        for entry in given:
            if type(entry) is not int or not least <= entry <= MAX_NUMBER:
                cause = (
                    f"`vector` must contain whole numbers from {least} to {MAX_NUMBER:,}, found "
                )
                self._fail(cause + shown(entry), "vector")
        return tuple(given)

    def _measure(self) -> Measure:
        given = self._top.get("measure", "k")
        if given not in ("k", "m", "K", "M"):
            self._fail(f'`measure` must be "k" or "m", found {shown(given)}', "measure")
        if "measure" in self._top and "vector" not in self._top:
            self._fail("`vector` is missing: `measure` says what it counts", "measure")
        return "k" if given in ("k", "K") else "m"

    def _list(
        self, table: _Table, key: str, parse: Callable[[str], _T], example: str
    ) -> tuple[_T, ...]:
        given = table.get(key, [])
        if not isinstance(given, list):
            self._fail(f'`{key}` must be a list such as ["{example}"], found {shown(given)}', key)
        if len(given) > MAX_PATTERNS:
            self._fail(f"`{key}` has {len(given)} entries, and the limit is {MAX_PATTERNS}", key)
        return tuple(self._parsed(key, entry, parse, example) for entry in given)

    def _parsed(self, key: str, given: object, parse: Callable[[str], _T], example: str) -> _T:
        if not isinstance(given, str):
            self._fail(
                f'`{key}` must contain strings such as "{example}", found {shown(given)}', key
            )
        try:
            return parse(given)
        except MalformedError as error:
            self._fail(error.in_key(key, given), key, given)

    def _fail(self, cause: str, key: str | None = None, text: str | None = None) -> NoReturn:
        raise self._file.error(cause, key, text) from None


def is_file(path: Path) -> bool:
    """Tells whether there is such a file. It is False too for a name that no file can have."""
    try:
        return path.is_file()
    except OSError:
        return False


def schemas_named(name: str | Path) -> list[Schema]:
    """Returns the schema in a file, those of a catalogue rule such as `oll`, or one: `oll.3`."""
    if not (text := arguments.file_name("rule", name)):
        arguments.refuse("rule", "a file or a name", name)
    if not isinstance(name, str) or text == "-" or is_file(Path(text)):
        return [read_schema(text)]
    known = catalogue_names()
    if text.lower() in known:
        return [read_schema(path) for path in known[text.lower()]]
    if Path(text).name != text or text.lower().endswith(".toml"):
        return [read_schema(text)]  # Meant as a file: reading says what is wrong with it.
    cause = "cannot be read: it is no file, and no rule that ships with maxref as a file"
    hints = (f". Did you mean {close}?" for close in get_close_matches(text.lower(), known, 1))
    raise InputError(text, None, cause + "".join(hints))

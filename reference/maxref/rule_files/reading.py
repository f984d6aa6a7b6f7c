"""Reading a rule file. docs/reference/rule-files.md describes the format."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from difflib import get_close_matches
from functools import partial
from itertools import chain
from pathlib import Path
from typing import get_args

from maxref.files.dimacs import warn_on_stderr
from maxref.files.text import quoted
from maxref.rule_files import syntax
from maxref.rule_files.catalogue import catalogue_names
from maxref.rule_files.linear import Linear
from maxref.rule_files.schema import Kind, NamedRule, Occurrences, Replacing, Schema, Setting
from maxref.rule_files.source import MalformedError, Source, Table, TableReader, shown
from maxref.rule_files.syntax import MAX_NUMBER
from maxref.rule_files.validation import oddities, validate
from maxref.runtime import arguments
from maxref.runtime.errors import InputError

_REPLACING_KEYS = ("after", "gain", "cost")
_SETTING_KEYS = ("set", "then", "at")
_KEYS = (
    *("name", "source", "claim", "before", *_REPLACING_KEYS, "branches"),
    *("degrees", "where", "only", "fresh", "vector", "measure", "assumes", "cites"),
)
_OCCURRENCES = re.compile(r"\s*([0-9]{1,10})\s*(\+?)\s*")
_PAPER_RULE = re.compile(r"R[1-7]|B[1-9]|B1[0-4]", re.IGNORECASE)
_MAX_DEPTH = 40  # Of files that rest on one another.


def read_schema(path: str | Path, warn: Callable[[str], None] = warn_on_stderr) -> Schema:
    """Returns the schema in a file. `warn` is told of what is legal but likely a slip."""
    return Files(warn).schema(Source.read(path))


class Files:
    """Reads a rule file with the files that it names, each of them once."""

    def __init__(self, warn: Callable[[str], None] = warn_on_stderr) -> None:
        self._warn = warn
        self._read: dict[Path, Schema] = {}
        self._being_read: list[Path] = []

    def schema(self, file: Source) -> Schema:
        path = Path(file.name).resolve()
        if path in self._being_read:
            raise MalformedError("it rests on this file in its turn, which is circular")
        if len(self._being_read) > _MAX_DEPTH:
            raise MalformedError(f"more than {_MAX_DEPTH} files rest on one another")
        if path not in self._read:
            self._being_read.append(path)
            reader = _Reader(file, partial(self.named, file))
            schema = reader.schema()
            for oddity in oddities(schema):
                self._warn(str(oddity))
            assumes = reader.rules(reader.top, "assumes", partial(self._assumed, file))
            self._read[self._being_read.pop()] = replace(schema, assumes=assumes)
        return self._read[path]

    def named(self, beside: Source, name: str) -> list[NamedRule]:
        """Reads the rule that a file names, whole. A name from the catalogue may be several."""
        return _named(beside, name, self.schema)

    def _assumed(self, beside: Source, name: str) -> list[NamedRule]:
        return _named(beside, name, self._as_assumed)

    def _as_assumed(self, file: Source) -> Schema:
        """Reads only the pattern of an assumed rule, but all of a lemma, which has to be proved."""
        schema = _Reader(file, lambda _: []).schema()
        return self.schema(file) if schema.is_absent else schema


def _named(beside: Source, name: str, read: Callable[[Source], Schema]) -> list[NamedRule]:
    if _PAPER_RULE.fullmatch(name.strip()):
        return [NamedRule(name.strip().upper())]
    if is_file(path := beside.folder / name):
        files = {name: path}
    else:
        files = {path.stem: path for path in catalogue_names().get(name.strip().lower(), ())}
    if not files:
        cause = "it is none of R1-R7 and B1-B14, no file beside this one, and not in the catalogue"
        known = [*(path.name for path in beside.folder.glob("*.toml")), *catalogue_names()]
        hints = (f". Did you mean {close}?" for close in get_close_matches(name, sorted(known), 1))
        raise MalformedError(cause + "".join(hints))
    sources = {key: Source.read(path) for key, path in files.items()}
    if any(source.is_algorithm for source in sources.values()):
        raise MalformedError("it is an algorithm, and a rule is needed here")
    return [NamedRule(key, read(source)) for key, source in sources.items()]


class _Reader(TableReader):
    def __init__(self, file: Source, follow_ups: Callable[[str], list[NamedRule]]) -> None:
        if file.is_algorithm:
            raise file.error("`order` makes this file an algorithm, and a rule is needed", "order")
        super().__init__(file, _KEYS)
        self._follow_ups = follow_ups

    def schema(self) -> Schema:
        """Reads the schema, without its `assumes`."""
        top = self.top
        self._refuse_fallen_keys()
        if "before" not in top:
            self.fail("`before` is missing: it lists the clauses that the rule matches")
        before = self.listed(top, "before", syntax.parse_pattern, "z C")
        matched = {symbol.name for pattern in before for symbol in pattern}
        branches = self._no_branches() if "claim" in top else self._branches()
        degrees, kinds = self._degrees(top.get("degrees", {}))
        schema = Schema(
            name=self.name(),
            before=before,
            branches=branches,
            degrees=degrees,
            kinds=kinds,
            where=self.listed(
                top, "where", partial(syntax.parse_condition, matched=matched), "w <= u"
            ),
            only=tuple(dict.fromkeys(self.listed(top, "only", syntax.parse_symbol, "-b"))),
            fresh=tuple(
                dict.fromkeys(map(str, self.listed(top, "fresh", syntax.parse_symbol, "b")))
            ),
            entries=self._entries(),
            measure=self.measure(),
            cites=self.text("cites"),
            credit=self.text("source"),
            file=self.file,
        )
        if "measure" in top and "vector" not in top:
            self.fail("`vector` is missing: `measure` says what it counts", "measure")
        validate(schema)
        return schema

    def rules(
        self, table: Table, key: str, read: Callable[[str], Iterable[NamedRule]]
    ) -> tuple[NamedRule, ...]:
        listed = self.listed(table, key, read, "R1")
        return tuple({rule.name: rule for rule in chain(*listed)}.values())

    def _refuse_fallen_keys(self) -> None:
        """Refuses a key of the rule that was written below `[degrees]`.

        In TOML, all that follows `[degrees]` is in that table. A literal may share a name.
        """
        degrees, before = self.top.get("degrees"), self.top.get("before")
        clauses = [c for c in before if isinstance(c, str)] if isinstance(before, list) else []
        words = re.findall(r"[\w']+", " ".join(clauses))
        for key in degrees if isinstance(degrees, dict) else ():
            if key.lower() in _KEYS and key not in words:
                cause = f"`{key}` has fallen into the table `degrees`: move it above `[degrees]`"
                self.fail(cause, "degrees", key)

    def _no_branches(self) -> tuple[()]:
        if (claim := self.top["claim"]) != "absent":
            self.fail(f'`claim` must be "absent", found {shown(claim)}', "claim")
        for key in (*_REPLACING_KEYS, "branches", "fresh", "vector", "measure"):
            if key in self.top:
                self.fail(f"`{key}` does not go with the claim that a pattern is absent", key)
        return ()

    def _branches(self) -> tuple[Replacing | Setting, ...]:
        is_reduction = any(key in self.top for key in _REPLACING_KEYS)
        if is_reduction == ("branches" in self.top):
            cause = "expected either `after` and `gain`, or `branches`; `cost` may replace `gain`"
            cause += "" if is_reduction else '. A lemma has `claim = "absent"` instead'
            self.fail(cause, "branches")
        if is_reduction:
            return (self._replacing(self.top),)
        given = self.top["branches"]
        if not isinstance(given, list) or not given:
            self.fail(f"`branches` must list a branch or more, found {shown(given)}", "branches")
        return tuple(map(self._branch, given))

    def _branch(self, given: object) -> Replacing | Setting:
        true = partial(syntax.parse_symbols, connective="∧")
        if not isinstance(given, dict):
            return Setting(self.parsed("branches", given, true, "z -y"))
        for key in given:
            if key.lower() in _KEYS and key.lower() not in _REPLACING_KEYS:
                self.fail(f"`{key}` belongs to the rule, not to a branch: move it above", key)
        table = self.table(given, (*_REPLACING_KEYS, *_SETTING_KEYS))
        if table.keys().isdisjoint(_SETTING_KEYS):
            return self._replacing(table)
        if "set" not in table or not table.keys().isdisjoint(_REPLACING_KEYS):
            self.fail("a branch has either `after`, or `set` with `then` and `at`", "branches")
        setting = Setting(self.parsed("set", table["set"], true, "z -y"))
        if table.keys() == {"set"}:
            return setting
        if "at" not in table or table.get("then", []) == []:
            self.fail("`then` lists a rule or more, and `at` names their variable", "branches")
        at = self.parsed("at", table["at"], syntax.parse_symbol, "z")
        return replace(setting, then=self._then(table), at=at)

    def _then(self, table: Table) -> tuple[NamedRule, ...]:
        then = self.rules(table, "then", self._follow_ups)
        for rule in then:
            if rule.schema and (rule.schema.is_absent or not rule.schema.literals):
                cause = f"{quoted(rule.name)} in `then` has no step to take at a variable"
                self.fail(cause, "then", rule.name)
        return then

    def _replacing(self, table: Table) -> Replacing:
        key = "cost" if "cost" in table else "gain"
        if "gain" in table and "cost" in table:
            self.fail("`gain` and `cost` say the same in two ways: give one of them", "cost")
        if "after" not in table:
            self.fail(f"`after` is missing: `after` and `{key}` go together", key)
        if key not in table:
            self.fail("`gain` is missing: `after` goes with `gain` or with `cost`", "after")
        given = table[key]
        if isinstance(given, str):
            amount = self.parsed(key, given, syntax.parse_weight, "w")
        elif type(given) is int and abs(given) <= MAX_NUMBER:
            amount = Linear(given)
        else:
            wanted = f'a whole number within ±{MAX_NUMBER:,} or like "u-w"'
            self.fail(f"`{key}` must be {wanted}, found {shown(given)}", key)
        after = self.listed(table, "after", syntax.parse_pattern, "z C")
        return Replacing(after, amount, is_cost=key == "cost")

    def _degrees(
        self, given: object
    ) -> tuple[dict[str, tuple[Occurrences, Occurrences]], dict[str, Kind]]:
        if not isinstance(given, dict):
            self.fail(f"`degrees` must be a table, found {shown(given)}", "degrees")
        degrees, kinds = {}, {}
        for key, stated in given.items():
            symbol, pair = self.parsed("degrees", key, syntax.parse_symbol, "z"), stated
            if stated in get_args(Kind):
                kinds[symbol.name], pair = stated, [2, 2]
            if not isinstance(pair, list) or len(pair) != 2:
                cause = f"{quoted(key)} in `degrees` must be a pair like [2, 1], found "
                self.fail(cause + shown(pair), key)
            if symbol.name in degrees:
                self.fail(f"the degrees of {symbol.name} are given twice", key)
            own, opposite = (self._occurrences(key, number) for number in pair)
            degrees[symbol.name] = (opposite, own) if symbol.negated else (own, opposite)
        return degrees, kinds

    def _occurrences(self, key: str, given: object) -> Occurrences:
        match = _OCCURRENCES.fullmatch(given if isinstance(given, str) else shown(given))
        if match is None or int(match[1]) > MAX_NUMBER:
            cause = f'a degree is a number from 0 to {MAX_NUMBER:,} or like "2+", found '
            self.fail(cause + shown(given), key)
        return Occurrences(int(match[1]), or_more=bool(match[2]))

    def _entries(self) -> tuple[tuple[int, ...], ...]:
        given = self.top.get("vector")
        if given is None:
            return ()
        if not isinstance(given, list) or not given:
            self.fail(f"`vector` must be a list such as [3, 2], found {shown(given)}", "vector")
        entries = tuple((*e,) if isinstance(e, list) and e else (e,) for e in given)
        numbers = list(chain(*entries))
        least = 1 if len(numbers) > 1 else 0  # A branching with a 0 has no branching number.
        for number in numbers:
            if type(number) is not int or not least <= number <= MAX_NUMBER:
                cause = (
                    f"`vector` must contain whole numbers from {least} to {MAX_NUMBER:,}, found "
                )
                self.fail(cause + shown(number), "vector")
        return entries


def is_file(path: Path) -> bool:
    """Tells whether there is such a file. It is False too for a name that no file can have."""
    try:
        return path.is_file()
    except OSError:
        return False


def files_named(name: str | Path) -> list[Source]:
    """Returns this file, the files of a catalogue rule such as `oll`, or one of them: `oll.3`."""
    if not (text := arguments.file_name("rule", name)):
        arguments.refuse("rule", "a file or a name", name)
    if not isinstance(name, str) or text == "-" or is_file(Path(text)):
        return [Source.read(text)]
    known = catalogue_names()
    if text.lower() in known:
        return [Source.read(path) for path in known[text.lower()]]
    if Path(text).name != text or text.lower().endswith(".toml"):
        return [Source.read(text)]  # Meant as a file: reading says what is wrong with it.
    cause = "cannot be read: it is no file, and no rule that ships with maxref as a file"
    hints = (f". Did you mean {close}?" for close in get_close_matches(text.lower(), known, 1))
    raise InputError(text, None, cause + "".join(hints))

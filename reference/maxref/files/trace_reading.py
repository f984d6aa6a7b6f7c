"""Reading a trace, maxref's own or anyone's, one record at a time."""

import json
from collections.abc import Collection, Iterator
from difflib import get_close_matches
from pathlib import Path
from typing import cast

from maxref.files.json_records import parse_json
from maxref.files.text import plain, quoted, read_lines, source_name
from maxref.files.trace_writing import FORMAT, LEAST_COST, VERSION
from maxref.model.clauses import Clause, Weighted, is_tautology, negated
from maxref.model.events import (
    Answer,
    Component,
    CoreRelaxation,
    Definition,
    Enter,
    Event,
    Goal,
    Hardening,
    Leaf,
    Solution,
    Solved,
    Status,
)
from maxref.model.hard_clauses import HARD
from maxref.model.notation import UNNAMED
from maxref.model.problem import Problem
from maxref.model.step import Branch, Core, Step
from maxref.runtime.errors import InputError

MAX_FOLLOW_UPS = 8
MAX_MAGNITUDE = 10**60
# The keys that make a claim. Any other is the writer's own note, unless it is nearly one of these.
_CLAIMS = {
    *("remove", "add", "assign", "gain", "then", "branches", "cores", "k"),
    *("goal", "enter", "leaf", "assignment", "solution", "component", "solved"),
    *("answer", "satisfied"),
}
_IN_THE_HEADER = {"kind", "formula", "meaning"}


class _MalformedError(Exception):
    """The cause of an InputError whose place is not known yet."""


class Fields:
    """One JSON object of a trace. It remembers which keys were read, so that none is dropped."""

    def __init__(self, value: object, name: str, notes: set[str]) -> None:
        if not isinstance(value, dict):
            raise _expected("an object", name, value)
        self._values = _without_repeats([(key.lower(), item) for key, item in value.items()])
        self._asked: set[str] = set()
        self._parts: list[Fields] = []
        self._notes = notes

    @staticmethod
    def of_line(line: str, notes: set[str]) -> "Fields":
        for text in (line, plain(line)):  # Labels keep their own dashes where the line is valid.
            try:
                return Fields(parse_json(text, _without_repeats), "a line", notes)
            except InputError as error:
                cause = f"not JSON: {error.cause}"
        raise _MalformedError(cause)

    def __contains__(self, key: str) -> bool:
        return key in self._values

    def number_if_any(self, key: str) -> float | None:
        """Looks at a number, which does not count as reading its key."""
        value = self._values.get(key)
        return value if isinstance(value, int | float) and not isinstance(value, bool) else None

    def get(self, key: str, default: object = None) -> object:
        self._asked.add(key)
        return self._values.get(key, default)

    def integer(self, key: str, default: int | None = None) -> int:
        value = self.get(key, default)
        if not isinstance(value, int) or not _is_integer(value):
            raise _expected("an integer", key, value)
        return value

    def optional_integer(self, key: str) -> int | None:
        return None if self.get(key) is None else self.integer(key)

    def word(self, key: str, choices: Collection[str], default: str | None = None) -> str:
        if (word := str(value := self.get(key, default)).lower()) not in choices:
            raise _expected(f"one of {', '.join(choices)}", key, value)
        return word

    def literals(self, key: str, default: object = None) -> Clause:
        return _literals(self.get(key, default), key)

    def items(self, key: str) -> list[object]:
        if not isinstance(value := self.get(key, []), list):
            raise _expected("a list", key, value)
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
                raise _MalformedError(f"found the key {quoted(key)}, which has no meaning here")
            if meant := _misspelt(key, missing & (_CLAIMS | _IN_THE_HEADER)):
                raise _MalformedError(f'found the key {quoted(key)}; did you mean "{meant}"?')
            self._notes.add(key)
        for part in self._parts:
            part.finish()


class Trace:
    """The header is read at once, and `events` gives the records with their line numbers."""

    def __init__(self, path: str | Path, problem: Problem) -> None:
        self.source = source_name(path)
        self.ignored: set[str] = set()  # The writer's own keys, in the records read so far.
        self._lines = ((number, line) for number, line in read_lines(path) if line.strip())
        number, line = next(self._lines, (1, "{}"))
        try:
            header = Fields.of_line(line, self.ignored)
            _require_known_format(header)
            self.is_search = str(header.get("kind")).lower() == "search"  # It promises an answer.
            self.least_cost = header.word("meaning", ("gain", LEAST_COST), "gain") == LEAST_COST
            self.fingerprint = None if (sha := header.get("formula")) is None else str(sha).lower()
            header.finish(header=True)
        except _MalformedError as error:
            raise InputError(self.source, number, str(error)) from None
        self._hard = HARD if self.least_cost else problem.top
        self._problem, self._open_components = problem, 0
        self.events = self._events()

    def _events(self) -> Iterator[tuple[int, Event]]:
        for number, line in self._lines:
            try:
                event = self._event(record := Fields.of_line(line, self.ignored))
                self._refuse_false_cost(event, record)
                record.finish()
            except _MalformedError as error:
                raise InputError(self.source, number, str(error)) from None
            if isinstance(event, Component | Solved):
                self._open_components += 1 if isinstance(event, Component) else -1
            yield number, event

    def _refuse_false_cost(self, event: Event, record: Fields) -> None:
        """Elsewhere a `cost` is a note, but beside a result anyone would take it for a claim."""
        if (stated := record.number_if_any("cost")) is None:
            return
        problem = self._problem
        if isinstance(event, Answer) and event.satisfied is not None:
            cost = problem.soft_total - event.satisfied
            is_false, is_true = stated != cost, stated == cost
        elif isinstance(event, Solution) and not self._open_components:
            true, false = event.assignment, negated(event.assignment)
            cost = sum(weight for clause, weight in problem.soft if clause <= false)
            # Of a part of an assignment, or of one that is no solution, the cost stays a note.
            is_whole = problem.used_variables == set(map(abs, true)) and not is_tautology(true)
            is_false, is_true = stated < cost, is_whole and stated == problem.cost(true)
        else:
            return
        if is_false:
            raise _MalformedError(f'"cost" is {stated}, but this result costs {cost}')
        if is_true:
            record.get("cost")  # Once read, it is not reported as ignored.

    def _event(self, record: Fields) -> Event:
        if self.least_cost or "gain" in record or "branches" in record:
            return self._step(record, MAX_FOLLOW_UPS)
        if "goal" in record:
            return Goal(record.integer("goal"))
        if "enter" in record:
            return Enter(record.integer("enter"))
        if "leaf" in record:
            return _leaf(record)
        if "solution" in record:
            return Solution(_label(record), record.literals("solution"), record.integer("value"))
        if "component" in record:
            return Component(frozenset(map(abs, record.literals("component"))))
        if "solved" in record:
            return Solved(record.optional_integer("solved"))
        if "define" in record:
            [literal] = _literals([record.get("define")], "define")
            return Definition(literal, record.integer("least"), record.literals("of"))
        if "core" in record:
            least, weight = record.integer("least", 1), record.integer("weight")
            return CoreRelaxation(record.literals("core"), least, weight)
        if "answer" in record:
            return _answer(record)
        if "harden" in record:
            return Hardening(tuple(_literals(c, "harden") for c in record.items("harden")))
        if "cost" in record:
            raise _MalformedError(f'a step with a "cost" needs "meaning": "{LEAST_COST}" in line 1')
        raise _MalformedError('expected a step with its "gain", or a record of a search')

    def _step(self, record: Fields, follow_ups: int) -> Step:
        if follow_ups < 0:
            raise _MalformedError(f'"then" is nested more than {MAX_FOLLOW_UPS} deep')
        forks = "branches" in record and not self.least_cost
        if forks and any(key in record for key in ("gain", "remove", "add", "assign")):
            raise _MalformedError('a step has "branches" or a change of its own, not both')
        branches = record.parts("branches") if forks else [record]
        if not isinstance(names := record.get("matched", {}), dict):
            raise _expected("an object", "matched", names)
        return Step(
            rule=_label(record),
            branches=tuple(self._branch(branch, follow_ups) for branch in branches),
            pivots=tuple(sorted(map(abs, record.literals("pivots", [])))),
            k=None if self.least_cost else record.optional_integer("k"),
            cores=() if self.least_cost else _cores(record),
            matched={n: z if type(z) is int else _literals(z, "matched") for n, z in names.items()},
        )

    def _branch(self, record: Fields, follow_ups: int) -> Branch:
        if self.least_cost and "gain" in record:
            raise _MalformedError(f'a step of a "{LEAST_COST}" trace has a "cost", and no "gain"')
        then = None if self.least_cost else record.get("then")
        return Branch(
            gain=0 if self.least_cost else record.integer("gain"),
            cost=record.integer("cost") if self.least_cost else None,
            remove=self._clauses(record, "remove"),
            add=self._clauses(record, "add"),
            assign=tuple(sorted(record.literals("assign", []), key=abs)),
            then=None if then is None else self._step(record.part(then, "then"), follow_ups - 1),
        )

    def _clauses(self, record: Fields, key: str) -> tuple[Weighted, ...]:
        return tuple(
            self._weighted(record.part(item, key))
            if isinstance(item, dict)
            else (_literals(item, key), 1)
            for item in record.items(key)
        )

    def _weighted(self, record: Fields) -> Weighted:
        hard = str(record.get("weight")).lower() == "hard"
        if (weight := self._hard if hard else record.integer("weight")) < 1:
            raise _expected("1 or more", "weight", weight)
        return record.literals("lits"), weight


def _require_known_format(header: Fields) -> None:
    if str(header.get("format")).lower() != FORMAT:
        raise _MalformedError(f'expected the header {{"format": "{FORMAT}", "version": {VERSION}}}')
    if (version := header.integer("version")) != VERSION:
        raise _MalformedError(f"this maxref reads traces of version {VERSION}, not {version}")


def _leaf(record: Fields) -> Leaf:
    if (answer := str(record.get("leaf")).lower()) not in ("yes", "no"):
        raise _expected('"yes" or "no"', "leaf", record.get("leaf"))
    if answer == "yes":
        return Leaf(_label(record), record.integer("k"), record.literals("assignment"))
    return Leaf(_label(record), record.integer("k"), cores=_cores(record))


def _answer(record: Fields) -> Answer:
    status = cast(Status, record.word("answer", ("optimum", "unsatisfiable", "yes", "no")))
    return Answer(
        status,
        satisfied=record.integer("satisfied") if status == "optimum" else None,
        k=record.integer("k") if status in ("yes", "no") else None,
    )


def _cores(record: Fields) -> tuple[Core, ...]:
    return tuple(
        Core(tuple(_literals(c, "clauses") for c in core.items("clauses")), core.integer("weight"))
        for core in record.parts("cores")
    )


def _label(record: Fields) -> str:
    label = record.get("rule", UNNAMED)
    text = label if isinstance(label, str) else json.dumps(label)
    return text.encode(errors="replace").decode()  # JSON can spell half of a surrogate pair.


def _literals(value: object, key: str) -> Clause:
    if not isinstance(value, list) or not all(_is_integer(z) and z for z in value):
        raise _expected("a list of integers other than 0", key, value)
    return frozenset(value)


def _expected(what: str, key: str, value: object) -> _MalformedError:
    found = "nothing" if value is None else quoted(json.dumps(value))
    return _MalformedError(f"expected {what} for {key}, found {found}")


def _misspelt(key: str, known: set[str]) -> str | None:
    near = [k for k in sorted(known) if sorted(k) == sorted(key) or key in (f"{k}ed", f"{k}d")]
    return next(iter(near + get_close_matches(key, known, n=1, cutoff=0.82)), None)


def _is_integer(value: object) -> bool:
    return type(value) is int and abs(value) < MAX_MAGNITUDE


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    if len(record := dict(pairs)) < len(pairs):
        raise _MalformedError("a key appears twice")
    return record

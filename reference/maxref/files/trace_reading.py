"""Reading a trace, maxref's own or anyone's, one record at a time."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import cast

from maxref.files.text import read_lines, source_name
from maxref.files.trace_fields import Fields, MalformedError, expected, literals
from maxref.files.trace_writing import FORMAT, LEAST_COST, VERSION
from maxref.model.clauses import HARD, Weighted, is_tautology, negated
from maxref.model.errors import InputError
from maxref.model.events import (
    Answer,
    Charge,
    Component,
    Definition,
    Enter,
    Event,
    Goal,
    Leaf,
    Solution,
    Solved,
    Status,
)
from maxref.model.lemmas import UNNAMED
from maxref.model.problem import Problem
from maxref.model.step import Branch, Core, Step

MAX_FOLLOW_UPS = 8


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
        except MalformedError as error:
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
            except MalformedError as error:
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
            raise MalformedError(f'"cost" is {stated}, but this result costs {cost}')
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
            [literal] = literals([record.get("define")], "define")
            return Definition(literal, record.integer("least"), record.literals("of"))
        if "core" in record:
            least, weight = record.integer("least", 1), record.integer("weight")
            return Charge(record.literals("core"), least, weight)
        if "answer" in record:
            return _answer(record)
        if "cost" in record:
            raise MalformedError(f'a step with a "cost" needs "meaning": "{LEAST_COST}" in line 1')
        raise MalformedError('expected a step with its "gain", or a record of a search')

    def _step(self, record: Fields, follow_ups: int) -> Step:
        if follow_ups < 0:
            raise MalformedError(f'"then" is nested more than {MAX_FOLLOW_UPS} deep')
        forks = "branches" in record and not self.least_cost
        if forks and any(key in record for key in ("gain", "remove", "add", "assign")):
            raise MalformedError('a step has "branches" or a change of its own, not both')
        branches = record.parts("branches") if forks else [record]
        if not isinstance(names := record.get("matched", {}), dict):
            raise expected("an object", "matched", names)
        return Step(
            rule=_label(record),
            branches=tuple(self._branch(branch, follow_ups) for branch in branches),
            pivots=tuple(sorted(map(abs, record.literals("pivots", [])))),
            k=None if self.least_cost else record.optional_integer("k"),
            cores=() if self.least_cost else _cores(record),
            matched={n: z if type(z) is int else literals(z, "matched") for n, z in names.items()},
        )

    def _branch(self, record: Fields, follow_ups: int) -> Branch:
        if self.least_cost and "gain" in record:
            raise MalformedError(f'a step of a "{LEAST_COST}" trace has a "cost", and no "gain"')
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
            else (literals(item, key), 1)
            for item in record.items(key)
        )

    def _weighted(self, record: Fields) -> Weighted:
        hard = str(record.get("weight")).lower() == "hard"
        if (weight := self._hard if hard else record.integer("weight")) < 1:
            raise expected("1 or more", "weight", weight)
        return record.literals("lits"), weight


def _require_known_format(header: Fields) -> None:
    if str(header.get("format")).lower() != FORMAT:
        raise MalformedError(f'expected the header {{"format": "{FORMAT}", "version": {VERSION}}}')
    if (version := header.integer("version")) != VERSION:
        raise MalformedError(f"this maxref reads traces of version {VERSION}, not {version}")


def _leaf(record: Fields) -> Leaf:
    if (answer := str(record.get("leaf")).lower()) not in ("yes", "no"):
        raise expected('"yes" or "no"', "leaf", record.get("leaf"))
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
        Core(tuple(literals(c, "clauses") for c in core.items("clauses")), core.integer("weight"))
        for core in record.parts("cores")
    )


def _label(record: Fields) -> str:
    label = record.get("rule", UNNAMED)
    text = label if isinstance(label, str) else json.dumps(label)
    return text.encode(errors="replace").decode()  # JSON can spell half of a surrogate pair.

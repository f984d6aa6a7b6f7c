"""A checker that keeps an entry for each event it sees, the one that it rejects included."""

from collections import Counter
from dataclasses import replace
from typing import Literal

from maxref.engine.tally import Tally
from maxref.model.clauses import HARD, in_order
from maxref.model.errors import UndecidedError
from maxref.model.events import (
    Answer,
    Charge,
    Component,
    Definition,
    Event,
    Goal,
    Leaf,
    Solution,
    Solved,
)
from maxref.model.problem import Problem
from maxref.model.step import Step
from maxref_checks.checking.checker import Checker
from maxref_checks.checking.errors import UnsoundStepError
from maxref_checks.checking.panel import Panel
from maxref_checks.explanation.model import Bounds, Decision, Entry
from maxref_checks.explanation.position import Position


class Recorder(Checker):
    """Past `limit` entries it goes on checking and counting, so that memory stays bounded."""

    def __init__(
        self,
        problem: Problem,
        panel: Panel,
        *,
        locally: bool,
        vectors: bool,
        least_cost: bool,
        limit: int,
    ) -> None:
        super().__init__(problem, panel, locally=locally, vectors=vectors, least_cost=least_cost)
        self.entries: list[Entry] = []
        self.decisions: list[Decision] = []
        self.bounds: list[Bounds] = []
        self.counts: Counter[str] = Counter()
        self.tally = Tally(problem)
        self.seen = 0
        self.method: Literal["search", "cores"] | None = None
        self._position, self._limit = Position(self), limit
        self._definitions: dict[int, Definition] = {}
        self._goal: int | None = None  # The k that the search of the input is after.

    def see(self, event: Event) -> None:
        self.seen += 1
        if isinstance(event, Definition | Charge):
            self.method = "cores"
        elif isinstance(event, Goal):
            self.method = self.method or "search"
        entry = self._with_costs(self._position.describe(self.seen, event))
        try:
            super().see(event)
        except UnsoundStepError:
            self.entries.append(replace(entry, check="unsound"))
            raise
        except (UndecidedError, KeyboardInterrupt):
            self.entries.append(entry)
            raise
        check, solvers = self.last_how or "followed", frozenset(self.panel.asked)
        entry = self._position.advance(replace(entry, check=check, solvers=solvers))
        self._count_entry(entry)
        if self.bounds and self.bounds[-1].number == self.seen:
            entry = replace(entry, bounds=self.bounds[-1])
        if self.seen <= self._limit or isinstance(event, Answer):
            self.entries.append(entry)
        if isinstance(event, Step | Leaf | Component):
            self._mark_rising_goal()

    def _with_costs(self, entry: Entry) -> Entry:
        if isinstance(entry.event, Charge):
            known = map(self._definitions.get, map(abs, in_order(entry.event.literals)))
            return replace(entry, meanings=tuple(filter(None, known)))
        return replace(entry, paid=self.paid, m=entry.m % HARD) if self.least_cost else entry

    def _mark_rising_goal(self) -> None:
        if (goal := self._position.outgrown) and goal.number <= self._limit:
            self.entries[goal.number - 1] = replace(goal, rises=True)

    def _count_entry(self, entry: Entry) -> None:
        event, goal, leaves = entry.event, self._goal, self.tally.leaves
        self.tally.see(event)
        if not self._position.in_component:
            self._goal = self.k
        if entry.rule is not None:
            self.counts[entry.rule] += 1
        known = (self.bounds[-1].lower, self.bounds[-1].upper) if self.bounds else (0, None)
        if (self.bound, self.tally.cost) != known:
            self.bounds.append(Bounds(entry.number, self.bound, self.tally.cost))
        if isinstance(event, Definition):
            self._definitions[abs(event.literal)] = event
        elif isinstance(event, Goal) and not self._position.in_component:
            self.decisions.append(Decision(entry.number, event.k, event.k))
        elif goal is not None and not isinstance(event, Answer | Charge):
            self._extend(self.decisions[-1], event, goal, self.tally.leaves - leaves)

    def _extend(self, decision: Decision, event: Event, goal: int, leaves: int) -> None:
        """Bring the decision up to date with an event that came while it was after `goal`."""
        decision.leaves += leaves
        if isinstance(event, Solution):
            if self._goal != goal:
                decision.last_k, decision.answer = goal, "yes"
            return
        closes = (isinstance(event, Leaf) and event.witness is None) or event == Solved(None)
        finished = closes and not self._position.in_component and not self._position.waiting
        decision.last_k, decision.answer = goal, "no" if finished else "open"

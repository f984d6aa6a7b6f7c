"""OLL: assume every literal of the objective false, and relax each core that results."""

from bisect import insort
from collections.abc import Generator, Iterable, Iterator, Mapping
from functools import cached_property
from itertools import filterfalse
from typing import TypeAlias

from maxref.model.clauses import completed, falsified_weight
from maxref.model.events import Answer, CoreRelaxation, Event, Goal, Leaf, Solution
from maxref.model.problem import Problem
from maxref.runtime.deadline import NEVER, Deadline
from maxref_checks.core_guided.minimising import SMALL_CORE, Minimiser
from maxref_checks.core_guided.probsat import Walk
from maxref_checks.core_guided.relaxation import Relaxation
from maxref_checks.core_guided.sat_oracle import BRIEF

Turns: TypeAlias = Iterator[Event | None]  # None: here the search may be set aside for a while.

_EFFORT_TO_READ_A_CLAUSE = 20  # For the walk or the checker.
_WORTH_HARDENING = 0.05  # As a share of the literals.


class CoreSearch:
    """The same questions as `Search`, answered by cores."""

    def __init__(self, problem: Problem, k: int | None = None, deadline: Deadline = NEVER) -> None:
        self.best: frozenset[int] | None = None
        self._problem, self._k, self._relaxed = problem, k, False
        self._cost = self._reported_cost = problem.top
        self._relaxation = Relaxation(problem, deadline)
        self._sat = self._relaxation.sat
        self._minimiser = Minimiser(self._sat, self._relaxation.weights)
        self._size = len(problem.soft) + len(problem.hard)
        self._next_report = 10 * BRIEF + _EFFORT_TO_READ_A_CLAUSE * self._size

    @property
    def effort(self) -> int:
        return self._sat.effort

    def __iter__(self) -> Iterator[Event]:
        return filter(None, self.turns())

    def offer(self, assignment: Iterable[int]) -> None:
        true = frozenset(completed(assignment, self._problem.used_variables))
        if (cost := self._problem.cost(true)) is not None and cost < self._cost:
            self.best, self._cost = true, cost

    def turns(self) -> Turns:
        for event in self._raise_the_bound():
            self._relaxed |= isinstance(event, CoreRelaxation)
            yield event
            if self.effort >= self._next_report:
                yield from self._report()
            if self._is_decided():
                break
        yield from self._report()
        answer = self._answer()
        if not self._relaxed and answer.status != "yes":
            beyond = self._value(self._relaxation.bound) + 1
            yield from (Goal(beyond), Leaf("k > m", beyond))
        yield answer

    def _is_decided(self) -> bool:
        bound = self._relaxation.bound
        if self._k is None:
            return self._cost == bound
        return not bound <= self._problem.soft_total - max(self._k, 0) < self._cost

    def _answer(self) -> Answer:
        satisfied = self._problem.soft_total - self._cost
        if self._k is not None:
            return Answer("yes" if satisfied >= max(self._k, 0) else "no", k=self._k)
        return Answer("unsatisfiable") if self.best is None else Answer("optimum", satisfied)

    def _report(self) -> Turns:
        """Checking an assignment costs the whole formula, so most are passed over."""
        if self.best is not None and self._cost < self._reported_cost:
            self._reported_cost = self._cost
            self._next_report = max(self._next_report, 2 * self.effort)
            yield Solution("assignment", self.best, self._value(self._cost))

    def _value(self, cost: int) -> int:
        return self._problem.hard_total + self._problem.soft_total - cost

    def _raise_the_bound(self) -> Turns:
        """Finds cores among the heavy literals first, and relaxes those of a round together."""
        relaxation, weights = self._relaxation, self._relaxation.weights
        if not (yield from self._solve([])):
            yield CoreRelaxation(frozenset(), 1, 1)
            return
        yield from self._relax_groups()
        relaxation.add_waiting_counts()
        lightest = _next_stratum(weights.values(), self._problem.top)
        while True:
            stratum = [-z for z, weight in weights.items() if weight >= lightest]
            if too_heavy := (yield from self._disjoint_cores(stratum, lightest)):
                yield from self._report()
                yield from relaxation.harden(too_heavy)
                yield from self._relax_groups()
            elif relaxation.waiting and (len(stratum) == len(weights) or self._cores_are_small()):
                relaxation.add_waiting_counts()
            else:
                lightest = _next_stratum(weights.values(), lightest)

    def _disjoint_cores(
        self, assumed: list[int], lightest: int
    ) -> Generator[Event | None, None, list[int]]:
        """Relaxes cores until the assumptions hold, or until it returns literals to harden.

        With the heaviest assumed first, the cores are small and pay much.
        """
        weights = self._relaxation.weights

        def heaviest_first(assumption: int) -> int:
            return -weights[-assumption]

        assumed.sort(key=heaviest_first)
        while not (yield from self._solve(assumed)):
            if too_heavy := self._worth_hardening(found := self._sat.core()):
                return too_heavy
            core = yield from self._minimiser.minimised(found)
            yield from self._relaxation.relax_core([-z for z in core])
            assumed = list(filterfalse(set(core).__contains__, assumed))
            for z in core:
                if weights.get(-z, 0) >= lightest:
                    insort(assumed, z, key=heaviest_first)
        return []

    def _worth_hardening(self, core: set[int]) -> list[int]:
        """Returns the literals that no optimum can afford, once a core has one of many.

        A few would not repay the check of an assignment.
        """
        weights, gap = self._relaxation.weights, self._cost - self._relaxation.bound
        if all(weights[-z] <= gap for z in core):
            return []
        too_heavy = [z for z, weight in weights.items() if weight > gap]
        return too_heavy if len(too_heavy) >= _WORTH_HARDENING * len(weights) else []

    def _cores_are_small(self) -> bool:
        """The counts of large cores breed larger ones, so they wait for the lighter strata."""
        sizes = [len(literals) for _, literals, _ in self._relaxation.waiting]
        return sum(sizes) <= SMALL_CORE * len(sizes)

    def _solve(self, assumed: list[int]) -> Generator[None, None, bool]:
        """Tells whether the assumptions can hold, and yields the turn while the SAT solver stalls.

        Until a core rules it out, a walk meanwhile looks for an assignment that costs nothing.
        """
        while (satisfiable := self._sat.solve(assumed)) is None:
            if not self._relaxed and self.effort > _EFFORT_TO_READ_A_CLAUSE * self._size:
                self.offer(self._walk.go_on(BRIEF // 2))
            yield None
        if satisfiable:
            true = self._relaxation.assignment()
            if (cost := falsified_weight(self._problem.soft, true)) < self._cost:
                self.best, self._cost = true, cost
            yield None
        return satisfiable

    @cached_property
    def _walk(self) -> Walk:
        soft = (clause for clause, weight in self._problem.soft if weight)
        return Walk([*self._problem.hard, *soft])

    def _relax_groups(self) -> Turns:
        relaxation, weights = self._relaxation, self._relaxation.weights
        implied = self._sat.consequences([-z for z in weights], among=set(weights))
        clashes: dict[int, set[int]] = {}
        for assumed, paid in implied.items():
            for z in paid or ():
                if implied[-z] is not None:
                    clashes.setdefault(z, set()).add(-assumed)
                    clashes.setdefault(-assumed, set()).add(z)
        failed: dict[int, list[int]] = {}  # By weight: one record pays for all that weigh the same.
        for z in [-assumed for assumed, paid in implied.items() if paid is None]:
            failed.setdefault(weights[z], []).append(z)
        for alike in failed.values():
            yield from relaxation.relax_core(alike, len(alike))
        for group in groups(clashes):
            while len(group := [z for z in group if z in weights]) > 1:
                yield from relaxation.relax_core(group, len(group) - 1)


def _next_stratum(weights: Iterable[int], lightest: int) -> int:
    """Returns the least weight of the next stratum.

    It adds the literals that weigh more than half of the heaviest one still left out.
    """
    return max((weight for weight in weights if weight < lightest), default=0) // 2 + 1


def groups(clashes: Mapping[int, set[int]]) -> Iterator[list[int]]:
    """Yields disjoint cliques of the graph, each grown from a literal with few neighbours.

    It takes first the candidates with many neighbours among the others, and few elsewhere.
    """
    free = set(clashes)
    for start in sorted(clashes, key=lambda z: len(clashes[z])):
        if start not in free:
            continue
        group, candidates = [start], clashes[start] & free
        ranks = {y: len(clashes[y] & free) - 2 * len(clashes[y] & candidates) for y in candidates}
        for z in sorted(ranks, key=lambda y: (ranks[y], y)):
            if z in candidates:
                group.append(z)
                candidates &= clashes[z]
        free.difference_update(group)
        if len(group) > 1:
            yield group

"""The core-guided solver's objective: weighted literals, to which cores add totalizer outputs."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import count
from operator import neg

from maxref.model.clauses import multiset, negated
from maxref.model.events import CoreRelaxation, Definition, Hardening
from maxref.model.problem import Problem
from maxref.runtime.deadline import Deadline
from maxref_checks.core_guided.sat_oracle import SatOracle


class Relaxation:
    """The objective while cores are relaxed.

    Making a literal of `weights` true costs its weight, on top of `bound`. The solver numbers the
    variables 1, 2, …, and the records use the problem's numbers.
    """

    def __init__(self, problem: Problem, deadline: Deadline) -> None:
        self._variables = sorted(problem.used_variables)
        self._outer = {
            s * name: s * x for name, x in enumerate(self._variables, 1) for s in (1, -1)
        }
        inner = partial(map, {x: name for name, x in self._outer.items()}.__getitem__)
        self.sat = SatOracle(len(self._variables), map(inner, problem.hard), deadline)
        self.weights: dict[int, int] = {}
        self.bound = 0
        self._fresh = count(problem.variables + 1)
        self._meanings: dict[int, tuple[int, tuple[int, ...]]] = {}
        self._successors: dict[int, int] = {}  # The weight of the next count, not yet made.
        self.waiting: list[tuple[int, tuple[int, ...], int]] = []
        for clause, weight in multiset(problem.soft).items():
            if clause:
                self._count(len(clause), tuple(inner(map(neg, clause))), weight)
            else:
                self.bound += weight

    def assignment(self) -> frozenset[int]:
        """Returns the solver's model, of the problem's variables. One that it lacks is false."""
        model = self.sat.model()[: len(self._variables)]
        return self._named(model) | negated(self._variables[len(model) :])

    def relax_core(
        self, literals: Sequence[int], least: int = 1
    ) -> Iterator[Definition | CoreRelaxation]:
        """Pays for a core, of whose literals at least `least` are true, and yields its records.

        The totalizer output for one more is added later, by `add_waiting_counts`.
        """
        weight = min(self.weights[z] for z in literals)
        for z in literals:
            yield from self._defined(z)
            if z in self._successors:
                j, counted = self._meanings[z]
                self.waiting.append((j + 1, counted, self._successors.pop(z)))
            self.weights[z] -= weight
            if not self.weights[z]:
                del self.weights[z]
        self.bound += least * weight
        if least == len(literals):
            for z in literals:
                self.sat.add([z])
        else:
            self.sat.add(literals)
            ordered = sorted(literals, key=lambda z: abs(self._outer[z]))
            self.waiting.append((least + 1, tuple(ordered), weight))
        yield CoreRelaxation(self._named(literals), least, weight)

    def harden(self, literals: Iterable[int]) -> Iterator[Definition | Hardening]:
        """Makes the literals false for good, and yields the records."""
        clauses = []
        for z in literals:
            least, counted = self._meanings[z]
            if least < len(counted):
                yield from self._defined(z)
                counted = (z,)
            clauses.append(negated(self._named(counted)))
            self.sat.add([-z])
            del self.weights[z]
        yield Hardening(tuple(clauses))

    def add_waiting_counts(self) -> None:
        for least, literals, weight in self.waiting:
            self._count(least, literals, weight)
        self.waiting.clear()

    def _defined(self, z: int) -> Iterator[Definition]:
        """A literal is defined only when the checker needs it."""
        if z not in self._outer:
            least, counted = self._meanings[z]
            self._outer[z] = next(self._fresh)
            yield Definition(self._outer[z], least, self._named(counted))

    def _count(self, least: int, literals: tuple[int, ...], weight: int) -> None:
        z = literals[0] if len(literals) == 1 else self.sat.at_least(least, literals)
        self.weights[z] = weight
        self._meanings[z] = least, literals
        if least < len(literals):
            self._successors[z] = weight

    def _named(self, literals: Iterable[int]) -> frozenset[int]:
        return frozenset(map(self._outer.__getitem__, literals))

"""The core-guided solver's objective: weighted literals, to which cores add totalizer outputs."""

from collections.abc import Iterator, Sequence
from itertools import count

from maxref.model.clauses import in_order, is_tautology, multiset
from maxref.model.events import CoreRelaxation, Definition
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
        inner = {x: name for name, x in self._outer.items()}
        hard = ([inner[z] for z in in_order(clause)] for clause in problem.hard)
        self.sat = SatOracle(len(self._variables), hard, deadline)
        self.weights: dict[int, int] = {}
        self.bound = 0
        self._fresh = count(problem.variables + 1)
        self._meanings: dict[int, tuple[int, tuple[int, ...]]] = {}
        self._successors: dict[int, int] = {}  # The weight of the next count, not yet made.
        self.waiting: list[tuple[int, tuple[int, ...], int]] = []
        for clause, weight in multiset(problem.soft).items():
            if not clause:
                self.bound += weight
            elif not is_tautology(clause):
                self._count(len(clause), tuple(-inner[z] for z in in_order(clause)), weight)

    def assignment(self) -> frozenset[int]:
        """Returns the solver's model, of the problem's variables."""
        return frozenset(self._outer[z] for z in self.sat.model()[: len(self._variables)])

    def relax_core(
        self, literals: Sequence[int], least: int = 1
    ) -> Iterator[Definition | CoreRelaxation]:
        """Pays for a core, of whose literals at least `least` are true, and yields its records.

        The totalizer output for one more is added later, by `add_waiting_counts`.
        """
        weight = min(self.weights[z] for z in literals)
        for z in literals:
            if z not in self._outer:  # A literal is defined only when the checker needs it.
                j, counted = self._meanings[z]
                self._outer[z] = next(self._fresh)
                yield Definition(self._outer[z], j, self._named(counted))
                if z in self._successors:
                    self.waiting.append((j + 1, counted, self._successors.pop(z)))
            self.weights[z] -= weight
            if not self.weights[z]:
                del self.weights[z]
        self.bound += least * weight
        self.sat.add(literals)
        if least < len(literals):
            self.waiting.append((least + 1, tuple(literals), weight))
        yield CoreRelaxation(self._named(literals), least, weight)

    def add_waiting_counts(self) -> None:
        for least, literals, weight in self.waiting:
            self._count(least, literals, weight)
        self.waiting.clear()

    def _count(self, least: int, literals: tuple[int, ...], weight: int) -> None:
        z = literals[0] if len(literals) == 1 else self.sat.at_least(least, literals)
        self.weights[z] = weight
        self._meanings[z] = least, literals
        if least < len(literals):
            self._successors[z] = weight

    def _named(self, literals: Sequence[int]) -> frozenset[int]:
        return frozenset(self._outer[z] for z in literals)

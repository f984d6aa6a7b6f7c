"""The core-guided solver's SAT calls.

Their work is counted and not timed, so a run repeats exactly.
"""

from collections.abc import Iterable, Sequence
from functools import partial

from pysat.card import ITotalizer

from maxref.runtime.deadline import Deadline
from maxref.runtime.interrupts import stoppable
from maxref_proofs.smt.sat import SatSolver

BRIEF = 20_000  # An effort that Ctrl-C can wait for.
_PROPAGATIONS_A_MICROSECOND = 5


class SatOracle:
    def __init__(self, variables: int, clauses: Iterable[Sequence[int]], deadline: Deadline):
        self._solver = SatSolver(clauses)
        self._variables, self._deadline = variables, deadline
        self._totalizers: dict[tuple[int, ...], ITotalizer] = {}
        self._overhead = 0

    @property
    def effort(self) -> int:
        """The work done so far, roughly in microseconds."""
        return self._overhead + self._solver.total("propagations") // _PROPAGATIONS_A_MICROSECOND

    def solve(self, assumed: Sequence[int], effort: int) -> bool | None:
        """Returns None if the answer takes more than `effort`, in rough microseconds."""
        self._deadline.check()
        self._overhead += 20 + len(assumed) // 8
        budget = effort * _PROPAGATIONS_A_MICROSECOND + 2 * self._variables
        self._solver.allow("propagations", budget)
        if effort <= BRIEF:
            return self._solver.solve(assumed)
        solve = partial(self._solver.solve, assumed)
        return stoppable(solve, self._solver.interrupt, self._deadline)

    def model(self) -> list[int]:
        model = self._solver.model()
        self._overhead += len(model) // 2
        return model

    def core(self) -> set[int]:
        return self._solver.core()

    def add(self, clause: Sequence[int]) -> None:
        self._solver.add(clause)

    def consequences(self, literals: Iterable[int], among: set[int]) -> dict[int, set[int] | None]:
        """Returns what unit propagation draws from each literal, or None at a conflict."""

        def propagate() -> dict[int, set[int] | None]:
            found: dict[int, set[int] | None] = {}
            for z in literals:
                implied = self._solver.propagate(z)
                found[z] = None if implied is None else among.intersection(implied)
                if stopped:
                    break
            return found

        stopped: list[None] = []
        return stoppable(propagate, lambda: stopped.append(None), self._deadline)

    def at_least(self, least: int, literals: tuple[int, ...]) -> int:
        """Returns a new variable that is true if at least so many of the literals are."""
        if least == len(literals):
            self._variables += 1
            self.add([self._variables, *(-z for z in literals)])
            return self._variables
        return stoppable(lambda: self._counted(least, literals), lambda: None, self._deadline)

    def _counted(self, least: int, literals: tuple[int, ...]) -> int:
        if (totalizer := self._totalizers.get(literals)) is None:
            totalizer = ITotalizer(literals, least - 1, self._variables)
            self._totalizers[literals] = totalizer
        else:
            totalizer.increase(least - 1, self._variables)
        self._solver.add_all(totalizer.cnf.clauses)
        self._overhead += 200 + len(totalizer.cnf.clauses)
        totalizer.cnf.clauses.clear()
        self._variables = max(self._variables, totalizer.top_id)
        return int(totalizer.rhs[least - 1])

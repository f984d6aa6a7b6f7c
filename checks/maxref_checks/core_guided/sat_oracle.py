"""The core-guided solver's SAT calls.

Their work is counted and not timed, so a run repeats exactly. It is counted in rough microseconds.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import islice
from typing import TypeAlias, TypeVar

from pysat.card import ITotalizer

from maxref.runtime.deadline import Deadline
from maxref.runtime.interrupts import stoppable
from maxref_proofs.smt.sat import SatSolver

T = TypeVar("T")
Implied: TypeAlias = dict[int, tuple[int, ...] | None]

BRIEF = 20_000  # The effort of a call that stalls. Ctrl-C waits for it.
_PROPAGATIONS_A_MICROSECOND = 5
_PER_CONFLICT = 8
_LEAST_CONFLICTS = 20
_CLAUSES_AT_ONCE = 10_000


class SatOracle:
    def __init__(self, variables: int, clauses: Iterable[Iterable[int]], deadline: Deadline):
        self._solver = SatSolver("cadical")
        self._variables, self._deadline = variables, deadline
        self._totalizers: dict[tuple[int, ...], ITotalizer] = {}
        self._conflicts = 200  # For one call.
        self._overhead = 0
        self.effort = 0
        left = iter(clauses)
        while part := list(islice(left, _CLAUSES_AT_ONCE)):
            deadline.check()
            self._solver.add_all(part)

    def solve(self, assumed: Sequence[int]) -> bool | None:
        """Returns None if the answer takes more than a brief effort. Another call goes on with it.

        CaDiCaL can be limited only in conflicts, so their number follows what they have cost.
        """
        self._deadline.check()
        self._solver.allow(self._conflicts)
        answer = self._aside(partial(self._solver.solve, assumed))
        before = self.effort
        self._charge(40 + len(assumed) // 8)
        if answer is None:
            fitting = self._conflicts * (BRIEF + self._variables) // (self.effort - before)
            self._conflicts = max(min(fitting, 2 * self._conflicts), _LEAST_CONFLICTS)
        return answer

    def model(self) -> list[int]:
        model = self._solver.model()
        self._charge(len(model) // 4)
        return model

    def core(self) -> set[int]:
        return self._solver.core()

    def add(self, clause: Sequence[int]) -> None:
        self._solver.add(clause)

    def consequences(self, literals: Iterable[int], among: set[int]) -> Implied:
        """Returns what unit propagation draws from each literal, or None at a conflict."""

        def propagate() -> Implied:
            found: Implied = {}
            for z in literals:
                implied = self._solver.propagate(z)
                found[z] = None if implied is None else tuple(among.intersection(implied))
                if stopped:
                    break
            return found

        stopped: list[None] = []
        found = stoppable(propagate, lambda: stopped.append(None), self._deadline)
        self._charge(2 * len(found))
        return found

    def at_least(self, least: int, literals: tuple[int, ...]) -> int:
        """Returns a new variable that is true if at least so many of the literals are."""
        if least == len(literals):
            self._variables += 1
            self.add([self._variables, *[-z for z in literals]])
            return self._variables
        return self._aside(partial(self._counted, least, literals))

    def _counted(self, least: int, literals: tuple[int, ...]) -> int:
        if (totalizer := self._totalizers.get(literals)) is None:
            totalizer = ITotalizer(literals, least - 1, self._variables)
            self._totalizers[literals] = totalizer
        else:
            totalizer.increase(least - 1, self._variables)
        self._solver.add_all(totalizer.cnf.clauses)
        self._charge(50 + len(totalizer.cnf.clauses))
        totalizer.cnf.clauses.clear()
        self._variables = max(self._variables, totalizer.top_id)
        return int(totalizer.rhs[least - 1])

    def _aside(self, call: Callable[[], T]) -> T:
        """Makes a short call off the main thread, where PySAT would set a signal handler."""
        return stoppable(call, lambda: None, self._deadline)

    def _charge(self, overhead: int) -> None:
        self._overhead += overhead
        propagating = self._solver.total("propagations") // _PROPAGATIONS_A_MICROSECOND
        self.effort = self._overhead + propagating + _PER_CONFLICT * self._solver.total("conflicts")

"""The one wrapper of PySAT's SAT solvers outside the checker, which has its own on purpose.

On the main thread, most of PySAT's calls set a signal handler of their own. So `solve` passes
`expect_interrupt`, which sets none. CaDiCaL ignores that and cannot be interrupted: it must get a
budget, and be called from another thread. Glucose is not used, since it heeds an interruption or a
budget only at a restart.
"""

import os
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Literal

from pysat.solvers import Cadical153, Maplesat, Minisat22

# These are slower over many short calls, and their time has no budget.
_PLAIN = dict.fromkeys(("inprocessing", "chrono", "lucky", "rephase", "walk"), 0)


class SatSolver:
    """MiniSat; MapleSAT, which logs a proof; or CaDiCaL, which is the best at counting."""

    def __init__(self, kind: Literal["minisat", "maplesat", "cadical"] = "minisat") -> None:
        if kind == "cadical":
            self._solver = Cadical153()
            self._solver.configure(_PLAIN)
        else:
            self._solver = Maplesat(with_proof=True) if kind == "maplesat" else Minisat22()

    def close(self) -> None:
        self._solver.delete()

    def interrupt(self) -> None:
        self._solver.interrupt()

    def add(self, clause: Iterable[int]) -> None:
        self._solver.add_clause(clause)

    def add_all(self, clauses: Iterable[Iterable[int]]) -> None:
        for clause in clauses:
            self._solver.add_clause(clause)

    def prefer(self, literals: Sequence[int]) -> None:
        self._solver.set_phases(literals)

    def total(self, work: Literal["conflicts", "propagations"]) -> int:
        return int(self._solver.accum_stats()[work])

    def allow(self, conflicts: int) -> None:
        """Limits the work of the next call of `solve`."""
        self._solver.conf_budget(conflicts)

    def solve(self, assumed: Sequence[int]) -> bool | None:
        """Returns None if the budget runs out, or if the solver is interrupted."""
        answer: bool | None = self._solver.solve_limited(assumed, expect_interrupt=True)
        return answer

    def model(self) -> list[int]:
        """Returns the literal of variable x at x - 1. Unused ones may be missing at the end."""
        return list(self._solver.get_model() or ())

    def core(self) -> set[int]:
        """Returns assumptions that cannot all hold."""
        return set(self._solver.get_core() or ())

    def propagate(self, literal: int) -> list[int] | None:
        """Returns what unit propagation draws from the literal, or None at a conflict."""
        consistent, implied = self._solver.propagate([literal], phase_saving=2)
        return list(implied) if consistent else None

    def read_proof(self, start: int, size: int) -> bytes:
        """Reads the DRUP log in place, since PySAT's `get_proof` would load all of it each time."""
        return os.pread(self._solver.prfile.fileno(), size, start)


@cache
def proof_offset() -> int:
    """Returns how much higher a variable's number is in MapleSAT's log than in its clauses.

    Some releases of PySAT number the variables of MapleSAT's log one too high.
    """
    with Maplesat(bootstrap_with=[[1, 2], [1, -2]], with_proof=True) as solver:
        solver.solve_limited([-1], expect_interrupt=True)
        return int(solver.get_proof()[0].split()[0]) - 1

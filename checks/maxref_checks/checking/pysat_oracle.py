"""PySAT: thresholds as circuits, optima by RC2, and counts as totalizers.

On the main thread PySAT sets a signal handler of its own, and Ctrl-C leaves it in place. So it is
called either with `expect_interrupt`, which sets none, or from another thread. Glucose is not
used, since it heeds an interruption only at a restart, which it may put off for many seconds.
"""

from collections.abc import Collection, Sequence
from functools import partial

from pysat.card import ITotalizer
from pysat.examples.rc2 import RC2, RC2Stratified
from pysat.formula import WCNF
from pysat.solvers import Maplesat, Minisat22

from maxref.model.clauses import Clause, Multiset, completed, satisfied_weight, variables_of
from maxref.model.deadline import Deadline
from maxref.model.errors import UndecidedError
from maxref.model.interrupts import stoppable
from maxref_checks.checking.circuit import Circuit
from maxref_checks.checking.questions import Question

_EFFORT = 50_000  # Conflicts. A local question that needs more is better asked globally.


class PysatOracle:
    name, title = "pysat", "PySAT"

    def model(self, question: Question, deadline: Deadline) -> set[int] | None:
        deadline.check()
        circuit = Circuit(question)
        with Minisat22(bootstrap_with=circuit.clauses) as solver:
            solver.conf_budget(_EFFORT)
            solve = partial(solver.solve_limited, expect_interrupt=True)
            answer = (
                solve() if question.is_quick() else stoppable(solve, solver.interrupt, deadline)
            )
            if answer is None:
                raise UndecidedError(f"PySAT gave up after {_EFFORT} conflicts")
            if not answer:
                return None
            true = set(solver.get_model())
        return {x if name in true else -x for x, name in circuit.names.items()}

    def optimum(self, formula: Multiset, deadline: Deadline) -> int:
        names = {x: name for name, x in enumerate(sorted(variables_of(formula)), start=1)}
        wcnf = WCNF()
        for clause, weight in formula.items():
            if clause:  # RC2 fails on an empty clause, which adds nothing to the optimum.
                wcnf.append([names[z] if z > 0 else -names[-z] for z in clause], weight=weight)
        if not wcnf.soft:
            return 0
        solver = RC2Stratified if len(set(wcnf.wght)) > 1 else RC2
        with solver(wcnf, "m22", adapt=True, minz=True) as rc2:
            model = stoppable(partial(rc2.compute, expect_interrupt=True), rc2.interrupt, deadline)
            optimum: int = sum(wcnf.wght) - rc2.cost
        true = completed(model or (), names.values())
        best = {x if name in true else -x for x, name in names.items()}
        if model is None or satisfied_weight(formula.items(), best) != optimum:
            raise UndecidedError("RC2's assignment does not have the cost that RC2 reports")
        return optimum

    def dialogue(self, hard: Sequence[Clause]) -> "_Dialogue":
        return _Dialogue(hard)


class _Dialogue:
    def __init__(self, hard: Sequence[Clause]) -> None:
        self._top = 1  # MapleSAT crashes if it has no variable, so it gets one that is true.
        self._names: dict[int, int] = {}
        self._solver = Maplesat(bootstrap_with=[[self._top]])  # The finder's is MiniSat.
        self._solver.append_formula(map(self._named, hard))
        self._totalizers: dict[Clause, ITotalizer] = {}
        self._definitions: list[tuple[int, int, Clause]] = []

    def define(self, literal: int, least: int, literals: Clause) -> None:
        self._definitions.append((literal, least, literals))

    def forces(self, least: int, literals: Clause, deadline: Deadline) -> bool:
        def solve() -> bool | None:
            for literal, j, counted in self._definitions:
                self._solver.add_clause(self._named([literal]) + self._fewer(j, counted))
            self._definitions.clear()
            false = self._named(literals) if least == 1 else [self._count(least, literals)]
            answer: bool | None = self._solver.solve_limited([-z for z in false], True)
            return answer

        if (satisfiable := stoppable(solve, self._solver.interrupt, deadline)) is None:
            raise UndecidedError("PySAT gave up")
        return not satisfiable

    def _fewer(self, least: int, literals: Clause) -> list[int]:
        """A clause that is false if at least so many of the literals are true."""
        true = self._named(literals) if least == len(literals) else [self._count(least, literals)]
        return [-z for z in true]

    def _count(self, least: int, literals: Clause) -> int:
        """A literal that is true if at least so many of these are."""
        if (totalizer := self._totalizers.get(literals)) is None:
            inputs = self._named(sorted(literals))
            totalizer = self._totalizers[literals] = ITotalizer(inputs, least - 1, self._top)
        else:
            totalizer.increase(least - 1, self._top)
        self._solver.append_formula(totalizer.cnf.clauses)
        totalizer.cnf.clauses.clear()
        self._top = max(self._top, totalizer.top_id)
        return int(totalizer.rhs[least - 1])

    def _named(self, literals: Collection[int]) -> list[int]:
        for z in literals:
            if z not in self._names:
                self._top += 1
                self._names[abs(z)], self._names[-abs(z)] = self._top, -self._top
        return [self._names[z] for z in literals]


PYSAT = PysatOracle()

"""PySAT's own encoding of each question. It shares nothing with Z3's, so each checks the other.

Thresholds are binary adders, since PySAT's encoders stop at 64-bit weights. Optima come from RC2,
and counts are totalizers.

On the main thread PySAT sets a signal handler of its own, and Ctrl-C leaves it in place. So it is
called either with `expect_interrupt`, which sets none, or from another thread. Glucose is not used,
since it heeds an interruption only at a restart, which it may put off for many seconds.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from functools import partial
from itertools import combinations, product

from pysat.card import ITotalizer
from pysat.formula import WCNF
from pysat.solvers import Maplesat, Minisat22

from maxref.model.clauses import (
    Clause,
    Multiset,
    completed,
    in_order,
    negated,
    satisfied_weight,
    variables_of,
)
from maxref.runtime.deadline import Deadline
from maxref.runtime.errors import UndecidedError
from maxref.runtime.interrupts import stoppable
from maxref_checks.checker.questions import Question, Threshold, in_parts

_EFFORT = 50_000  # Conflicts. A local question that needs more is better asked globally.


class PysatSolver:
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
        from pysat.examples.rc2 import RC2, RC2Stratified  # Few runs need it.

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

    def incremental(self) -> "_IncrementalSolver":
        return _IncrementalSolver()


class _IncrementalSolver:
    def __init__(self) -> None:
        self._top = 1  # MapleSAT crashes if it has no variable, so it gets one that is true.
        self._names: dict[int, int] = {}
        self._solver = Maplesat(bootstrap_with=[[self._top]])
        self._totalizers: dict[Clause, ITotalizer] = {}
        self._definitions: list[tuple[int, int, Clause]] = []

    def add(self, clauses: Sequence[Clause], *unless: int) -> None:
        self._named(variables_of(clauses))
        name = self._names.__getitem__
        self._solver.append_formula([[*map(name, clause), *unless] for clause in clauses])

    def define(self, literal: int, least: int, literals: Clause) -> None:
        self._definitions.append((literal, least, literals))

    def forces(self, least: int, literals: Clause, deadline: Deadline) -> bool:
        def false() -> list[int]:
            return self._named(in_order(literals)) if least == 1 else [self._count(least, literals)]

        return not self._satisfiable(false, deadline)

    def allows(self, true: Clause, clauses: Sequence[Clause], deadline: Deadline) -> bool:
        withdrawn = self._fresh()
        for part in in_parts(clauses):
            deadline.check()
            self.add(part, withdrawn)
        allowed = self._satisfiable(lambda: [withdrawn, *self._named(negated(true))], deadline)
        self._solver.add_clause([withdrawn])
        return allowed

    def _satisfiable(self, false: Callable[[], list[int]], deadline: Deadline) -> bool:
        """Tells whether these can all be false. Counts are made here, off the main thread."""

        def solve() -> bool | None:
            for literal, least, counted in self._definitions:
                self._solver.add_clause([*self._named([literal]), -self._count(least, counted)])
            self._definitions.clear()
            answer: bool | None = self._solver.solve_limited([-z for z in false()], True)
            return answer

        if (satisfiable := stoppable(solve, self._solver.interrupt, deadline)) is None:
            raise UndecidedError("PySAT gave up")
        return satisfiable

    def _count(self, least: int, literals: Clause) -> int:
        """Returns a literal that is true if at least so many of these are."""
        inputs = self._named(in_order(literals))
        if least == len(inputs):
            self._solver.add_clause([every := self._fresh(), *(-z for z in inputs)])
            return every
        if (totalizer := self._totalizers.get(literals)) is None:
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
                self._names[abs(z)], self._names[-abs(z)] = self._fresh(), -self._top
        return [self._names[z] for z in literals]

    def _fresh(self) -> int:
        self._top += 1
        return self._top


PYSAT = PysatSolver()


class Circuit:
    """The question in CNF. Its variables are numbered densely, and `names` maps to them."""

    def __init__(self, question: Question) -> None:
        self.names = {x: name for name, x in enumerate(question.variables, start=1)}
        self._true = self._last = len(self.names) + 1
        self._gates: dict[Clause, int] = {}
        self.clauses = [[self._true]]
        self.clauses += [self._renamed(clause) or [-self._true] for clause in question.clauses]
        for threshold in question.thresholds:
            self._require(threshold)

    def _require(self, threshold: Threshold) -> None:
        """Say instead that what the terms fall short of their maximum stays within a budget."""
        unless = self._renamed(threshold.unless)
        budget = sum(max(weight, 0) for _, weight in threshold.terms) - threshold.least
        shortfalls = [
            (-self._satisfied(clause) if weight > 0 else self._satisfied(clause), abs(weight))
            for clause, weight in threshold.terms
        ]
        if budget < 0:  # The debt joins the sum, so that the verdict is the solver's here too.
            shortfalls.append((self._true, -budget))
        columns: defaultdict[int, list[int]] = defaultdict(list)
        for short, weight in shortfalls:
            if weight > budget >= 0:
                self.clauses.append([*unless, -short])
                continue
            for place in range(weight.bit_length()):
                if weight >> place & 1:
                    columns[place].append(short)
        budget = max(budget, 0)
        digits = self._sum(columns, width=budget.bit_length())
        # The sum is over budget if it has a 1 where the budget has a 0, and all its 1s above that.
        higher_ones: list[int] = []
        for place, digit in reversed(list(enumerate(digits))):
            if budget >> place & 1:
                higher_ones.append(-digit)
            else:
                self.clauses.append([*unless, -digit, *higher_ones])

    def _sum(self, columns: defaultdict[int, list[int]], width: int) -> list[int]:
        """Returns the binary digits of the sum, lowest first, at least `width` of them."""
        digits: list[int] = []
        while columns or len(digits) < width:
            bits = columns.pop(len(digits), [-self._true])
            while len(bits) > 1:
                parity, carry = self._add(bits[:3])
                bits = [*bits[3:], parity]
                columns[len(digits) + 1].append(carry)
            digits.append(bits[0])
        return digits

    def _add(self, bits: list[int]) -> tuple[int, int]:
        """Adds two or three bits. The carry is true if two are, and false if at most one is."""
        parity, carry = self._fresh(), self._fresh()
        for row, differs in enumerate(product(*[(bit, -bit) for bit in bits])):
            self.clauses.append([*differs, parity if row.bit_count() % 2 else -parity])
        self.clauses += [[-a, -b, carry] for a, b in combinations(bits, 2)]
        self.clauses += [[*others, -carry] for others in combinations(bits, len(bits) - 1)]
        return parity, carry

    def _satisfied(self, clause: Clause) -> int:
        literals = self._renamed(clause)
        if len(literals) == 1:
            return literals[0]
        if clause not in self._gates:
            gate = self._gates[clause] = self._fresh()
            self.clauses += [[-gate, *literals], *[[gate, -z] for z in literals]]
        return self._gates[clause]

    def _renamed(self, clause: Clause) -> list[int]:
        return [self.names[z] if z > 0 else -self.names[-z] for z in clause]

    def _fresh(self) -> int:
        self._last += 1
        return self._last

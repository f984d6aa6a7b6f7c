"""Z3's own encoding of each question. It shares nothing with PySAT's, so each checks the other.

Thresholds are its pseudo-Boolean constraints or integer arithmetic, and optima come from its
optimiser. Counts are totalizers, since its own cardinality constraints stall on nested counts. All
are posed as SMT-LIB text, in contexts of the checker's own.
"""

import re
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache, partial

import z3

from maxref.model.clauses import Clause, Multiset, Weighted, in_order, variables_of
from maxref.runtime.deadline import Deadline
from maxref.runtime.errors import UndecidedError
from maxref.runtime.interrupts import stoppable
from maxref_checks.checker.questions import Question, Threshold, in_parts

_EFFORT = 20_000_000  # Z3's own units. A local question that needs more is better asked globally.
# Set on each solver, so that the user's global settings do not count and are left alone.
_UNLIMITED = {"rlimit": 0, "timeout": 2**32 - 1, "ctrl_c": False}
# By default its SAT solver decides at random now and then, keeps more clauses, and simplifies at
# once. Each of these slows the confirmation of cores.
_FOR_CORES = {"random_freq": 0.0, "gc": "glue", "gc.initial": 4000, "simplify.delay": 10_000}
_SMALL = 2**16
_MAX_DECLARED = 20_000
_thread = threading.local()  # A context must not be shared between threads.


class Z3Solver:
    name, title = "z3", "Z3"

    def model(self, question: Question, deadline: Deadline) -> set[int] | None:
        variables = question.variables
        facts = [*map(_clause, question.clauses), *map(_threshold, question.thresholds)]
        with _session() as session:
            session.declare(variables)
            session.solver.push()
            session.solver.from_string(_asserted(facts))
            found = _satisfiable(session.solver, deadline, quick=question.is_quick())
            true = {z for clause in question.clauses if len(clause) == 1 for z in clause}
            if found and len(true) < len(variables):  # Else the units say all, and sooner.
                values = session.solver.model().sexpr()
                true = set(map(int, re.findall(r"x(\d+) \(\) Bool\s+true", values)))
            session.solver.pop()
        return {x if x in true else -x for x in variables} if found else None

    def optimum(self, formula: Multiset, deadline: Deadline) -> int:
        if not formula:
            return 0
        soft = "".join(f"(assert-soft {_clause(c)} :weight {w})" for c, w in formula.items())
        with _session() as session:
            optimiser = z3.Optimize(ctx=session.solver.ctx)  # One that is reused gets ever slower.
            optimiser.set(**_UNLIMITED)
            optimiser.from_string(_declared(variables_of(formula)) + soft)
            if not _satisfiable(optimiser, deadline):
                raise UndecidedError("Z3 finds soft clauses unsatisfiable")
            [cost] = optimiser.objectives()  # Counted on the model: Z3's bounds can be stale.
            return sum(formula.values()) - int(optimiser.model().eval(cost, True).as_string())

    def incremental(self) -> "_IncrementalSolver":
        return _IncrementalSolver()


class _Session:
    """One solver for many questions: a new one costs more than most questions do."""

    def __init__(self, solver: z3.Solver, effort: int) -> None:
        self.solver = solver
        self.solver.set(**_UNLIMITED | {"rlimit": effort})
        self.declared: set[int] = set()

    def declare(self, variables: Iterable[int]) -> None:
        if new := set(variables) - self.declared:
            self.solver.from_string(_declared(sorted(new)))
            self.declared |= new


class _IncrementalSolver(_Session):
    def __init__(self) -> None:
        context = _context()  # `SolverFor` would make Z3's global context too.
        sat = z3.Z3_mk_solver_for_logic(context.ref(), z3.to_symbol("QF_FD", context))
        super().__init__(z3.Solver(sat, context), effort=0)
        self.solver.set(**_FOR_CORES)
        self._counts: dict[tuple[int, tuple[int, ...]], str] = {}

    def add(self, clauses: Sequence[Clause]) -> None:
        self.declare(variables_of(clauses))
        self.solver.from_string(_asserted(map(_clause, clauses)))

    def define(self, literal: int, least: int, literals: Clause) -> None:
        self.declare(map(abs, [literal, *literals]))
        text: list[str] = []
        count = self._count(least, tuple(in_order(literals)), text)
        self.solver.from_string(f"{''.join(text)}(assert (=> {count} {_literal(literal)}))")

    def forces(self, least: int, literals: Clause, deadline: Deadline) -> bool:
        self.declare(map(abs, literals))
        if least == 1:
            false = [self._assumed(f"x{abs(z)}", z < 0) for z in in_order(literals)]
        else:
            text: list[str] = []
            false = [self._assumed(self._count(least, tuple(in_order(literals)), text), False)]
            self.solver.from_string("".join(text))
        return not _satisfiable(self.solver, deadline, *false)

    def allows(self, true: Clause, clauses: Sequence[Clause], deadline: Deadline) -> bool:
        self.declare(map(abs, true))
        self.solver.push()
        self.solver.from_string(_asserted(map(_literal, true)))
        for part in in_parts(clauses):
            deadline.check()
            self.add(part)
        allowed = _satisfiable(self.solver, deadline)
        self.solver.pop()
        return allowed

    def _count(self, least: int, literals: tuple[int, ...], text: list[str]) -> str:
        """Returns a literal that is true if so many of these are, and adds to `text` what is new.

        They are if, for some i, so are i of the left half and the rest of the right half.
        """
        if len(literals) == 1:
            return _literal(literals[0])
        if (name := self._counts.get((least, literals))) is None:
            name = self._counts[least, literals] = f"count{len(self._counts)}"
            text.append(f"(declare-const {name} Bool)")
            left, right = literals[: len(literals) // 2], literals[len(literals) // 2 :]
            for i in range(max(0, least - len(right)), min(least, len(left)) + 1):
                shares = (i, left), (least - i, right)
                fewer = [f"(not {self._count(j, half, text)})" for j, half in shares if j]
                text.append(f"(assert (or {name} {' '.join(fewer)}))")
        return name

    def _assumed(self, name: str, value: bool) -> z3.BoolRef:
        variable = z3.Bool(name, self.solver.ctx)
        return variable if value else z3.Not(variable)


@contextmanager
def _session() -> Iterator[_Session]:
    """Lends out this thread's session.

    One that is left by an exception is in no known state, so it goes.
    """
    session = getattr(_thread, "session", None) or _Session(z3.SimpleSolver(_context()), _EFFORT)
    _thread.session = None
    yield session
    if len(session.declared) <= _MAX_DECLARED:
        _thread.session = session


def _context() -> z3.Context:
    context = z3.Context()
    z3.Z3_enable_concurrent_dec_ref(context.ref())  # Any thread may collect its garbage.
    return context


def _satisfiable(
    solver: z3.Solver | z3.Optimize, deadline: Deadline, *assumed: z3.BoolRef, quick: bool = False
) -> bool:
    deadline.check()
    check = partial(solver.check, *assumed)
    try:
        answer = check() if quick else stoppable(check, solver.ctx.interrupt, deadline)
    except z3.Z3Exception as error:
        raise UndecidedError(f"Z3 gave up: {error}") from None
    if answer == z3.unknown:
        raise UndecidedError(f"Z3 gave up: {solver.reason_unknown()}")
    return bool(answer == z3.sat)


def _asserted(facts: Iterable[str]) -> str:
    return f"(assert (and true {' '.join(facts)}))"


def _declared(variables: Iterable[int]) -> str:
    return "".join(f"(declare-const x{x} Bool)" for x in variables)


@lru_cache(maxsize=1 << 16)
def _literal(z: int) -> str:
    return f"x{z}" if z > 0 else f"(not x{-z})"


def _clause(clause: Clause) -> str:
    return f"(or false {' '.join(map(_literal, clause))})"


def _threshold(threshold: Threshold) -> str:
    return f"(or {_clause(threshold.unless)} {_reaches(threshold.terms, threshold.least)})"


def _reaches(terms: Sequence[Weighted], least: int) -> str:
    """Z3's pseudo-Boolean constraints are quicker by far, but take only small positive numbers."""
    shifted = least - sum(w for _, w in terms if w < 0)  # w × c is w + |w| × (not c).
    if terms and all(0 < number < _SMALL for number in (shifted, *(abs(w) for _, w in terms))):
        weights = " ".join(str(abs(w)) for _, w in terms)
        facts = " ".join(_clause(c) if w > 0 else f"(not {_clause(c)})" for c, w in terms)
        return f"((_ pbge {shifted} {weights}) {facts})"
    summands = " ".join(f"(ite {_clause(c)} {_integer(w)} 0)" for c, w in terms)
    return f"(>= (+ 0 {summands}) {_integer(least)})"


def _integer(value: int) -> str:
    return str(value) if value >= 0 else f"(- {-value})"


Z3 = Z3Solver()

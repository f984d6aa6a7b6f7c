"""The calls to Z3 and to RC2. A solver that gives up raises UndecidedError: never a pass.

Each Z3 solver has a context of its own, so neither earlier work nor another thread can change its
course. It sets no signal handler, and undoes for itself the solver settings of `z3.set_param`.
"""

import re
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache

import z3
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF

from maxref.model.clauses import Weighted, is_tautology, multiset
from maxref.runtime.deadline import NEVER, Deadline
from maxref.runtime.errors import UndecidedError
from maxref.runtime.interrupts import remembered_interrupts, stoppable
from maxref_proofs.smt.terms import CONTEXT, Term, new_context

_TERMS = threading.RLock()  # Held by the one thread that may build or read terms.
_NO_LIMITS = {"rlimit": 0, "timeout": 2**32 - 1, "ctrl_c": False, "model": True}


class _Turn(threading.local):
    """What a thread holds while it is inside `taking_turns`."""

    raise_if_interrupted: Callable[[], None] | None = None
    settings: Mapping[str, object] = {}


_turn = _Turn()


@contextmanager
def taking_turns() -> Iterator[None]:
    """Takes this thread's turn at the shared context.

    All work on terms must be inside it. Other threads have their turn while a solver runs.
    """
    if _turn.raise_if_interrupted:
        yield
        return
    with remembered_interrupts() as raise_if_interrupted, _TERMS:
        try:
            _turn.raise_if_interrupted, _turn.settings = raise_if_interrupted, _defaults_changed()
            yield
        finally:
            _turn.raise_if_interrupted, _turn.settings = None, {}
            raise_if_interrupted()


@contextmanager
def _errors_as_undecided() -> Iterator[None]:
    """Z3 raises on reaching a limit that holds for the whole process, such as that on memory."""
    try:
        yield
    except z3.Z3Exception as error:
        raise UndecidedError(f"Z3 gave up: {error}") from error


class Model:
    """Values that satisfy a set of terms."""

    def __init__(self, model: z3.ModelRef) -> None:
        self._model = model

    @_errors_as_undecided()
    def value(self, term: Term) -> Term:
        value = self._model.eval(term.translate(self._model.ctx), model_completion=True)
        return value.translate(CONTEXT)

    def holds(self, term: Term) -> bool:
        return bool(z3.is_true(self.value(term)))

    def number(self, term: Term) -> int:
        return int(self.value(term).as_long())


class Solver:
    """A growing set of terms, asked for models again and again."""

    def __init__(self, terms: Iterable[Term], deadline: Deadline) -> None:
        self._solver = _new_solver()
        self._deadline = deadline
        self.add(z3.And(*terms, CONTEXT))

    @_errors_as_undecided()
    def add(self, term: Term) -> None:
        self._solver.add(term.translate(self._solver.ctx))

    def model(self, *assumed: Term) -> Model | None:
        here = [term.translate(self._solver.ctx) for term in assumed]
        return Model(self._solver.model()) if _check(self._solver, self._deadline, *here) else None


def as_smt2(terms: Iterable[Term]) -> str:
    """Returns an SMT-LIB script that asks whether the terms can all hold."""
    *first, last = list(terms) or [z3.BoolVal(True, CONTEXT)]
    asserted = (z3.Ast * len(first))(*(term.as_ast() for term in first))
    script = z3.Z3_benchmark_to_smtlib_string(
        CONTEXT.ref(), "", "", "unknown", "", len(first), asserted, last.as_ast()
    )
    kept = [line for line in script.splitlines() if not line.startswith((";", "(set-info"))]
    return "\n".join(["(set-logic ALL)", *kept, ""])


@_errors_as_undecided()
def is_satisfiable(script: str, deadline: Deadline) -> bool:
    solver = _new_solver()
    solver.from_string(script)
    return _check(solver, deadline)


@_errors_as_undecided()
def require_contradiction(script: str, deadline: Deadline, *, effort: int) -> None:
    """Run a first-order script, whose quantifiers are used only where their triggers say.

    Z3 then finds a contradiction or gives up. `effort` limits its steps.
    """
    solver = _new_solver(mbqi=False, auto_config=False, rlimit=effort)
    solver.from_string(script)
    if _check(solver, deadline):
        raise UndecidedError("Z3 found the negation consistent")


def _new_solver(**settings: object) -> z3.Solver:
    solver = z3.SimpleSolver(ctx=new_context())
    solver.set(**{**_turn.settings, **_NO_LIMITS, **settings})
    return solver


def _defaults_changed() -> dict[str, object]:
    """Returns the default of each of the solver's settings that `z3.set_param` has changed."""
    return {
        name: value
        for name, (text, value) in _defaults().items()
        if z3.get_param(f"smt.{name}") != text
    }


@cache
def _defaults() -> Mapping[str, tuple[str, object]]:
    """Returns the default of each setting, as text and as a value.

    Z3 tells them only in its help.
    """
    readers: Mapping[str, Callable[[str], object]] = {
        "bool": "true".__eq__,
        "unsigned int": int,
        "double": float,
    }
    solver = z3.SimpleSolver(ctx=CONTEXT)
    text = z3.Z3_solver_get_help(CONTEXT.ref(), solver.solver)
    return {
        name: (default, readers.get(kind, str)(default))
        for name, kind, default in re.findall(r"^(\S+) \((.*?)\) .*\(default: (.*)\)$", text, re.M)
        if name not in (*_NO_LIMITS, "max_memory", "proof", "unsat_core")
    }


@_errors_as_undecided()
def _check(solver: z3.Solver, deadline: Deadline, *assumed: Term) -> bool:
    deadline.check()
    with _giving_way():
        answer = stoppable(lambda: solver.check(*assumed), solver.interrupt, deadline)
    if answer == z3.unknown:
        raise UndecidedError(f"Z3 gave up: {solver.reason_unknown()}")
    return bool(answer == z3.sat)


@contextmanager
def _giving_way() -> Iterator[None]:
    if not _turn.raise_if_interrupted:
        yield
        return
    _turn.raise_if_interrupted()
    _TERMS.release()
    try:
        yield
    finally:
        _TERMS.acquire()


def optimum(formula: Iterable[Weighted], deadline: Deadline = NEVER) -> int:
    """Returns the most clauses that one assignment satisfies, by RC2."""
    weights = multiset((clause, weight) for clause, weight in formula if clause)
    soft = WCNF()
    for clause, weight in weights.items():
        if not is_tautology(clause):
            soft.append(sorted(clause), weight=weight)
    with RC2(soft, "m22") as rc2, _giving_way():  # Glucose would heed Ctrl-C only at a restart.
        stoppable(lambda: rc2.compute(expect_interrupt=True), rc2.interrupt, deadline)
        return sum(weights.values()) - int(rc2.cost)

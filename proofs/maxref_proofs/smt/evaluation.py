"""The one evaluator: the value of a term in a finite structure, found without a solver.

This is how a concrete formula shows that hypotheses can hold or that a claim is false, and how the
tests compare the proofs' statements with the reference. The terms are the ones that Z3 is given.
"""

import math
import operator
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from typing import Any, TypeAlias

import z3

from maxref_proofs.smt.terms import Term, conjuncts, is_uninterpreted

Binding: TypeAlias = Mapping[str, Any]  # The value of each variable, by its name.


class Structure(ABC):
    """Gives each sort its members, and each uninterpreted function its meaning."""

    @abstractmethod
    def domain(self, sort: str) -> Sequence[Any]: ...

    @abstractmethod
    def call(self, function: str, /, *given: Any) -> Any: ...

    def value(self, term: Term, binding: Binding | None = None) -> Any:
        return _compiled(term).run(self, binding or {})

    def bindings(
        self, names: Sequence[Term], condition: Term, known: Binding | None = None
    ) -> Iterator[Binding]:
        """Yields every choice of values for the names that meets the condition."""
        return _Search(names, conjuncts(condition)).bindings(self, known or {})


@dataclass(frozen=True, slots=True)
class _Compiled:
    term: Term  # Kept alive, so that its id is not given to another.
    names: frozenset[str]
    run: Callable[[Structure, Binding], Any]


class _Search:
    """Backtracking over names, with each condition tested as soon as its names are bound."""

    def __init__(self, names: Sequence[Term], conditions: Iterable[Term]) -> None:
        self._sorts = [(name.decl().name(), name.sort().name()) for name in names]
        # By the number of names that must be bound first.
        self._tests: list[list[_Compiled]] = [[] for _ in range(len(names) + 1)]
        self.free: frozenset[str] = frozenset()
        for test in map(_compiled, conditions):
            bound = [n for n, (name, _) in enumerate(self._sorts, 1) if name in test.names]
            self._tests[max(bound, default=0)].append(test)
            self.free |= test.names - {name for name, _ in self._sorts}

    def bindings(self, structure: Structure, known: Binding, depth: int = 0) -> Iterator[Binding]:
        if not all(test.run(structure, known) for test in self._tests[depth]):
            return
        if depth == len(self._sorts):
            yield known
            return
        name, sort = self._sorts[depth]
        for value in structure.domain(sort):
            yield from self.bindings(structure, {**known, name: value}, depth + 1)


_CACHE: dict[int, _Compiled] = {}


def _compiled(term: Term) -> _Compiled:
    if term.get_id() not in _CACHE:
        _CACHE[term.get_id()] = _for_all(term) if z3.is_quantifier(term) else _application(term)
    return _CACHE[term.get_id()]


def opened(term: Term) -> tuple[list[Term], list[Term]]:
    """Returns the names of a universal statement, and the conditions on an exception to it."""
    assert term.is_forall()
    names = [z3.FreshConst(term.var_sort(n)) for n in range(term.num_vars())]
    body = z3.substitute_vars(term.body(), *reversed(names))
    if z3.is_implies(body):
        return names, [*conjuncts(body.arg(0)), ~body.arg(1)]
    return names, conjuncts(body.arg(0)) if z3.is_not(body) else [~body]


def _for_all(term: Term) -> _Compiled:
    search = _Search(*opened(term))
    return _Compiled(term, search.free, lambda s, b: next(search.bindings(s, b), None) is None)


def _application(term: Term) -> _Compiled:
    if z3.is_int_value(term) or z3.is_rational_value(term):
        number = term.as_long() if z3.is_int_value(term) else term.as_fraction()
        return _Compiled(term, frozenset(), lambda s, b: number)
    name, parts = term.decl().name(), [_compiled(child) for child in term.children()]
    if is_uninterpreted(term) and not parts:  # It is a variable if it is bound.
        return _Compiled(
            term, frozenset({name}), lambda s, b: b[name] if name in b else s.call(name)
        )
    names = frozenset(name for part in parts for name in part.names)
    runs = [part.run for part in parts]
    if is_uninterpreted(term):
        return _Compiled(term, names, lambda s, b: s.call(name, *[run(s, b) for run in runs]))
    return _Compiled(term, names, _operation(term, runs))


_OPERATORS: Mapping[int, Callable[..., Any]] = {
    z3.Z3_OP_TRUE: lambda: True,
    z3.Z3_OP_FALSE: lambda: False,
    z3.Z3_OP_NOT: operator.not_,
    z3.Z3_OP_EQ: operator.eq,
    z3.Z3_OP_DISTINCT: lambda *values: len(set(values)) == len(values),
    z3.Z3_OP_LE: operator.le,
    z3.Z3_OP_LT: operator.lt,
    z3.Z3_OP_GE: operator.ge,
    z3.Z3_OP_GT: operator.gt,
    z3.Z3_OP_ADD: lambda *values: sum(values),
    z3.Z3_OP_SUB: lambda *values: reduce(operator.sub, values),
    z3.Z3_OP_MUL: lambda *values: math.prod(values),
    z3.Z3_OP_TO_REAL: Fraction,
}


def _operation(term: Term, parts: Sequence[Callable[..., Any]]) -> Callable[..., Any]:
    """Returns the term's operator in Python, on the values that the parts give for the same
    arguments.
    """
    match kind := term.decl().kind():
        case z3.Z3_OP_AND:
            return lambda *where: all(part(*where) for part in parts)
        case z3.Z3_OP_OR:
            return lambda *where: any(part(*where) for part in parts)
        case z3.Z3_OP_IMPLIES:
            return lambda *where: not parts[0](*where) or parts[1](*where)
        case z3.Z3_OP_ITE:
            return lambda *where: parts[1 if parts[0](*where) else 2](*where)
    apply = _OPERATORS[kind]
    return lambda *where: apply(*[part(*where) for part in parts])

"""Trusted: the axioms, and the ways to introduce a symbol, none of which can add a contradiction.

The axioms say only that literals and clause ids are finitely many, and that literals come in
pairs. A symbol gets one meaning, in terms of earlier symbols, and recursion only counts down.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import z3

from maxref_proofs.smt import terms
from maxref_proofs.smt.terms import BOOL, INT, REAL, Function, Sort, Term, all_of, implies, ite


class KernelError(Exception):
    """A definition or a derivation that the kernel does not allow."""


@dataclass(frozen=True, slots=True)
class Symbol:
    kind: Literal["variable", "declared", "defined", "recursive", "table"]
    function: Function
    parameters: Sequence[Term] = ()  # The last is a recursion's counter, or a table's index.
    values: Sequence[Term] = ()  # One for each field of a table.
    axioms: Sequence[Term] = ()  # Told to the solver wherever the symbol occurs.


@dataclass(frozen=True, slots=True)
class Finite:
    """A sort whose members are numbered from 0 to `count` - 1."""

    sort: Sort
    count: Term
    nth: Function
    rank: Function


class Table(NamedTuple):
    """The sort of all the ways to give each index a value in each field."""

    sort: Sort
    fields: Sequence[Function]


_LOGIC = "TRUE FALSE NOT AND OR IMPLIES ITE EQ DISTINCT"
_ARITHMETIC = "ANUM ADD SUB MUL LE LT GE GT TO_REAL"
_OPERATORS = {getattr(z3, f"Z3_OP_{name}") for name in f"{_LOGIC} {_ARITHMETIC}".split()}

_symbols: dict[str, Symbol] = {}
_tables: dict[str, Table] = {}
_sorts: dict[str, tuple[str, ...]] = dict.fromkeys(("Bool", "Int", "Real"), ("built in",))
_names: dict[int, tuple[Term, frozenset[str]]] = {}  # The term is kept, or its id would be reused.


def symbol(name: str) -> Symbol:
    return _symbols[name]


def table_of(sort: Sort) -> Table:
    if sort.name() not in _tables:
        raise KernelError(f"{sort} is not the sort of a table")
    return _tables[sort.name()]


def symbols_in(term: Term) -> list[Symbol]:
    return [_symbols[name] for name in sorted(_names_in(term)) if name in _symbols]


def variables_in(term: Term) -> list[Term]:
    return [found.function() for found in symbols_in(term) if found.kind == "variable"]


def variables(names: str, sort: Sort) -> list[Term]:
    """Introduces a variable of this sort for each name.

    A name has the same sort throughout the theory.
    """
    return [_add(Symbol("variable", terms.function(name, sort)))() for name in names.split()]


def require_variables(*given: Term) -> None:
    for place, term in enumerate(given):
        if not any(map(term.eq, variables_in(term))) or any(map(term.eq, given[:place])):
            raise KernelError(f"expected distinct variables, found {term}")


def require_sort(sort: Sort, *given: Term) -> None:
    """Z3 would convert between Bool, Int and Real unasked, and so state something else."""
    for term in given:
        if not term.sort().eq(sort):
            raise KernelError(f"expected the sort {sort}, but {term} is of sort {term.sort()}")


def for_all(bound: Sequence[Term], body: Term, *, on: Sequence[Term] = ()) -> Term:
    """States that the body holds for all values of the bound variables.

    `on` tells a solver when to use the statement. It is no part of the meaning.
    """
    require_variables(*bound)
    require_sort(BOOL, body)
    # Z3 prints a bound name as it is, so it must differ from every other name in the body.
    depth = 1 + max((int(n.split("!")[1]) for n in _names_in(body) if "!" in n), default=0)
    renamed = [(x, terms.constant(f"{x.decl().name()}!{depth}", x.sort())) for x in bound]
    body, *on = (z3.substitute(term, *renamed) for term in (body, *on))
    return terms.for_all([new for _, new in renamed], body, on=on)


def exists(bound: Sequence[Term], body: Term, *, on: Sequence[Term] = ()) -> Term:
    return ~for_all(bound, ~body, on=on)


def declare(name: str, *signature: Sort) -> Function:
    """Introduces a function about which nothing is assumed."""
    return _add(Symbol("declared", terms.function(name, *signature)))


def define(name: str, parameters: Sequence[Term], value: Term) -> Function:
    function = _signature(name, parameters, value.sort(), [value])
    _add(Symbol("defined", function, tuple(parameters), (value,)))
    _assume([function], _equation(parameters, function(*parameters), value))
    return function


def recursive(
    name: str, parameters: Sequence[Term], *, start: Term, previous: Term, step: Term
) -> Function:
    """f(…, n) is `start` if n ≤ 0, and otherwise `step`, where `previous` means f(…, n - 1)."""
    *fixed, n = parameters
    _signature(name, [*parameters, previous], start.sort(), [step])
    require_sort(start.sort(), previous, step)
    function = _signature(name, parameters, start.sort(), [start])
    if n.sort() != INT:
        raise KernelError(f"{name} does not count down a whole number")
    value = ite(n <= 0, start, z3.substitute(step, (previous, function(*fixed, n - 1))))
    return _add(Symbol("recursive", function, tuple(parameters), (value,)))


def tabulate(
    name: str, parameters: Sequence[Term], sort: Sort, index: Term, *values: Term
) -> Function:
    """Introduces the table that has these values in its fields at each index."""
    _signature(name, [*parameters, index], sort, values)
    function = _signature(name, parameters, sort, [])
    fields = table_of(sort).fields
    if len(values) != len(fields):
        raise KernelError(f"{name} needs one value for each field of {sort}")
    for field, value in zip(fields, values, strict=True):
        require_sort(field.domain(1), index)
        require_sort(field.range(), value)
    cells = [field(function(*parameters), index) for field in fields]
    _add(Symbol("table", function, (*parameters, index), values))
    pairs = zip(cells, values, strict=True)
    _assume([function], *(_equation([*parameters, index], cell, value) for cell, value in pairs))
    return function


def new_sort(name: str) -> Sort:
    """Introduces a sort about which nothing is assumed."""
    return _add_sort(name, ())


def table(name: str, index: Sort, fields: Mapping[str, Sort]) -> Table:
    built_from = tuple(sort.name() for sort in (index, *fields.values()))
    _require_known_sorts(name, [index, *fields.values()])
    sort = _add_sort(name, (*built_from, *fields))
    _tables[name] = Table(sort, tuple(declare(f, sort, index, of) for f, of in fields.items()))
    return _tables[name]


def _require_known_sorts(name: str, sorts: Sequence[Sort]) -> None:
    """Refuses a sort that is neither the theory's nor Bool, Int or Real.

    A sort of Z3's own, such as an array's or a bit vector's, would bring axioms with it.
    """
    for sort in sorts:
        introduced = sort.name() in _sorts and sort.eq(terms.sort(sort.name()))
        if not introduced and not any(map(sort.eq, (BOOL, INT, REAL))):
            raise KernelError(f"{name} must be built from earlier sorts, and {sort} is none")


def _add_sort(name: str, description: tuple[str, ...]) -> Sort:
    if _sorts.setdefault(name, description) != description:
        raise KernelError(f"{name} has another meaning already")
    return terms.sort(name)


def _signature(
    name: str, parameters: Sequence[Term], sort: Sort, values: Sequence[Term]
) -> Function:
    require_variables(*parameters)
    for x in (x for value in values for x in variables_in(value)):
        if not any(map(x.eq, parameters)):
            raise KernelError(f"{x} is not a parameter of {name}")
    return terms.function(name, *(x.sort() for x in parameters), sort)


def _equation(parameters: Sequence[Term], call: Term, value: Term) -> Term:
    return for_all(parameters, call == value, on=[call]) if parameters else call == value


def _add(new: Symbol) -> Function:
    """To repeat a definition exactly is harmless, and an import that Ctrl-C cut short does so."""
    name = new.function.name()
    if not re.fullmatch(r"[A-Za-z][\w.]*", name):
        raise KernelError(f"{name!r} is not a name")
    signature = [*map(new.function.domain, range(new.function.arity())), new.function.range()]
    _require_known_sorts(name, signature)
    old = _symbols.setdefault(name, new)
    parts = [[s.function, *s.parameters, *s.values] for s in (old, new)]
    if old.kind != new.kind or len({tuple(part.get_id() for part in p) for p in parts}) > 1:
        raise KernelError(f"{name} has another meaning already")
    return old.function


def _names_in(term: Term) -> frozenset[str]:
    """Returns the term's symbols, which must all have been introduced here, and its bound names."""
    if term.get_id() in _names:
        return _names[term.get_id()][1]
    names = frozenset(name for child in term.children() for name in _names_in(child))
    if z3.is_quantifier(term) and term.is_forall():
        bound = {term.var_name(n) for n in range(term.num_vars())}
        if bound & names or not all(re.fullmatch(r"[A-Za-z][\w.]*!\d+", n) for n in bound):
            raise KernelError(f"{term} was not bound by for_all or exists")
        names |= bound
    elif terms.is_uninterpreted(term):
        name = term.decl().name()
        if name not in _symbols or not _symbols[name].function.eq(term.decl()):
            raise KernelError(f"{name} has not been introduced")
        names |= {name}
    elif not z3.is_var(term) and not (z3.is_app(term) and term.decl().kind() in _OPERATORS):
        raise KernelError(f"{term} is beyond plain logic and arithmetic")
    _names[term.get_id()] = term, names
    return names


def _assume(functions: Sequence[Function], *axioms: Term) -> None:
    for function in functions:
        _symbols[function.name()] = replace(_symbols[function.name()], axioms=axioms)


def _finite(name: str) -> Finite:
    sort = new_sort(name)
    count = declare(f"{name}.count", INT)
    nth, rank = declare(f"{name}.nth", INT, sort), declare(f"{name}.rank", sort, INT)
    [x], [i] = variables(name.lower() + ".any", sort), variables("i", INT)
    _assume(
        [count, nth, rank],
        count() >= 1,
        for_all([x], all_of([rank(x) >= 0, rank(x) < count(), nth(rank(x)) == x]), on=[rank(x)]),
        for_all([i], implies((i >= 0) & (i < count()), rank(nth(i)) == i), on=[nth(i)]),
    )
    return Finite(sort, count(), nth, rank)


FINITE = {name: _finite(name) for name in ("Literal", "Id")}
LITERAL, ID = FINITE["Literal"].sort, FINITE["Id"].sort

neg = declare("neg", LITERAL, LITERAL)
[_z] = variables("z", LITERAL)
_assume([neg], for_all([_z], (neg(neg(_z)) == _z) & (neg(_z) != _z), on=[neg(_z)]))

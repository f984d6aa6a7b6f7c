"""Turns first-order statements about an unknown formula of bounded size into a SAT problem.

It is not trusted: whatever is found with it is checked on the formula itself. Z3 can do the same on
finite sorts, but takes ten to a hundred times as long, and gives up on the rules that assume most.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, reduce
from itertools import combinations, count, product
from typing import Any, TypeAlias

import z3

from maxref.model.hard_clauses import HARD
from maxref.runtime.deadline import Deadline
from maxref_proofs.smt.evaluation import Binding, opened
from maxref_proofs.smt.terms import Term

Gate: TypeAlias = int  # A literal of the SAT problem.
Choice: TypeAlias = Mapping[int, Gate]  # For each value, whether it is that one.
Number: TypeAlias = Mapping[int, Gate]  # For each value, in rising order, whether it is reached.

YES, NO = 1, -1

_MOST_WEIGHT = 8  # Of an unknown number.
_EXISTS = -1


class Circuit:
    """Gates, choices and numbers in unary, as the clauses of a SAT problem.

    Its clauses go to `emit`. A gate that is asked for twice is built once.
    """

    def __init__(self, emit: Callable[[list[Gate]], object]) -> None:
        self.emit = emit
        self._gates = count(2)
        self._known: dict[frozenset[Gate], Gate] = {}
        emit([YES])

    def new(self) -> Gate:
        return next(self._gates)

    def all(self, gates: Iterable[Gate]) -> Gate:
        inputs = frozenset(gates) - {YES}
        if NO in inputs or len(inputs) <= 1:
            return NO if NO in inputs else next(iter(inputs), YES)
        if inputs not in self._known:
            self._known[inputs] = output = self.new()
            self.emit([output, *(-gate for gate in inputs)])
            for gate in inputs:
                self.emit([-output, gate])
        return self._known[inputs]

    def any(self, gates: Iterable[Gate]) -> Gate:
        return -self.all(-gate for gate in gates)

    def ite(self, condition: Gate, then: Gate, otherwise: Gate) -> Gate:
        return self.any([self.all([condition, then]), self.all([-condition, otherwise])])

    def one_of(self, values: Iterable[int]) -> Choice:
        choice = {value: self.new() for value in values}
        self.emit(list(choice.values()))
        for one, other in combinations(choice.values(), 2):
            self.emit([-one, -other])
        return choice

    def count(self, gates: Iterable[Gate]) -> Number:
        return reduce(self.sum, ({0: YES, 1: gate} for gate in gates), {0: YES})

    def sum(self, a: Number, b: Number) -> Number:
        a, b = sorted((a, b), key=len)
        return {
            total: self.any(self.all([gate, reaches(b, total - i)]) for i, gate in a.items())
            for total in sorted({i + j for i in a for j in b})
        }

    def at_least(self, a: Number, b: Number) -> Gate:
        return self.all(self.any([-gate, reaches(a, i)]) for i, gate in b.items())


def reaches(number: Number, least: int) -> Gate:
    return number.get(least) or next((gate for i, gate in number.items() if i >= least), NO)


def times(factor: int, number: Number) -> Number:
    if factor > 0:
        return {factor * i: gate for i, gate in number.items()}
    return {factor * i: -reaches(number, i + 1) for i in reversed(list(number))}


@dataclass(frozen=True, eq=False, slots=True)
class _Node:
    """A term as plain data, since Z3's own are slow to walk."""

    kind: int
    name: str
    sort: str
    parts: tuple["_Node", ...]
    free: tuple[str, ...]


class Grid:
    """An unknown formula of bounded size.

    It has so many variables and clauses, with a gate for whether each clause contains each literal.
    An empty clause stands for none. A name that is not bound is an unknown.
    """

    def __init__(
        self, circuit: Circuit, variables: int, clauses: int, may_be_hard: bool, deadline: Deadline
    ) -> None:
        self.circuit = circuit
        self.literals = [z for x in range(1, variables + 1) for z in (x, -x)]
        self.contains = {(c, z): circuit.new() for c in range(clauses) for z in self.literals}
        self.hard = [circuit.new() if may_be_hard else NO for _ in range(clauses)]
        self._domains = {
            "Literal": self.literals,
            "Clause": list(range(clauses)),
            "Bool": [NO, YES],
        }
        self._unknowns: dict[str, dict[str, Any]] = {}
        self._values: dict[tuple[object, ...], Any] = {}
        self._function = cache(self._interpret)
        self._deadline = deadline

    def truth(self, term: Term, binding: Binding | None = None) -> Gate:
        gate: Gate = self._value(_node(term), binding or {})
        return gate

    def _value(self, node: _Node, binding: Binding) -> Any:
        key = (node, *map(binding.get, node.free))
        if key not in self._values:
            self._values[key] = self._compute(node, binding)
        return self._values[key]

    def _compute(self, node: _Node, binding: Binding) -> Any:
        if node.kind == _EXISTS:
            self._deadline.check()
            extended = ({**binding, node.name: value} for value in self._domains[node.sort])
            return self.circuit.any(
                self.circuit.all([self._value(part, each) for part in node.parts])
                for each in extended
            )
        if node.kind == z3.Z3_OP_ANUM:
            return {int(node.name): YES}
        if node.kind == z3.Z3_OP_UNINTERPRETED and not node.parts:
            if node.name not in binding:
                return self._unknown(node)
            return binding[node.name] if node.sort == "Bool" else {binding[node.name]: YES}
        values = [self._value(part, binding) for part in node.parts]
        if node.kind == z3.Z3_OP_UNINTERPRETED:
            cases = [
                (self.circuit.all(gate for _, gate in picks), [value for value, _ in picks])
                for picks in product(*(choice.items() for choice in values))
            ]
            return self._merged(
                node.sort, [(gate, self._function(node.name, *args)) for gate, args in cases]
            )
        return self._operation(node, values)

    def _unknown(self, node: _Node) -> Any:
        """Returns the gates of a name that no quantifier binds.

        By symmetry, the n-th unknown of a sort is among the first n variables or clauses.
        """
        known = self._unknowns.setdefault(node.sort, {})
        if node.name in known:
            return known[node.name]
        if node.sort == "Bool":
            known[node.name] = self.circuit.new()
        elif node.sort == "Int":
            known[node.name] = self.circuit.count(self.circuit.new() for _ in range(_MOST_WEIGHT))
        else:
            choices = 1 + len(known) * (2 if node.sort == "Literal" else 1)
            known[node.name] = self.circuit.one_of(self._domains[node.sort][:choices])
        return known[node.name]

    def _interpret(self, name: str, *args: int) -> Any:
        circuit, contains, clauses = self.circuit, self.contains, self._domains["Clause"]
        match name, args:
            case "neg", [z]:
                return {-z: YES}
            case "contains", [c, z]:
                return contains[c, z]
            case "tautology", [c]:
                return circuit.any(
                    circuit.all([contains[c, z], contains[c, -z]]) for z in self.literals
                )
            case "occurrences", [z]:
                return self._weight([contains[c, z] for c in clauses])
            case "hard", [c]:
                return self.hard[c]
            case "size", [c]:
                return circuit.count(contains[c, z] for z in self.literals)
            case "units", [z]:
                long = [reaches(self._function("size", c), 2) for c in clauses]
                return self._weight([circuit.all([contains[c, z], -long[c]]) for c in clauses])
            case "nth_clause", [z, i]:
                earlier = [circuit.count(contains[d, z] for d in range(c)) for c in clauses]
                return {
                    c: circuit.all([contains[c, z], reaches(n, i), -reaches(n, i + 1)])
                    for c, n in enumerate(earlier)
                }
        raise AssertionError(name)

    def _weight(self, chosen: Sequence[Gate]) -> Mapping[int, Gate]:
        """Returns the weight of the chosen clauses, with no difference between one hard clause and
        more.
        """
        is_hard = self.circuit.any(map(self.circuit.all, zip(chosen, self.hard, strict=True)))
        number = self.circuit.count(chosen)
        if is_hard == NO:
            return number
        return {n: self.circuit.any([gate, is_hard]) for n, gate in number.items()} | {
            HARD: is_hard
        }

    def _merged(self, sort: str, cases: list[tuple[Gate, Any]]) -> Any:
        """Returns the value of the one case whose gate is true."""
        circuit = self.circuit
        if sort == "Bool":
            return circuit.any(circuit.all(case) for case in cases)
        at = reaches if sort == "Int" else lambda choice, i: choice.get(i, NO)
        values = sorted({i for _, value in cases for i in value})
        return {i: circuit.any(circuit.all([g, at(v, i)]) for g, v in cases) for i in values}

    def _operation(self, node: _Node, values: list[Any]) -> Any:
        circuit = self.circuit
        match node.kind, values:
            case z3.Z3_OP_TRUE | z3.Z3_OP_AND, _:
                return circuit.all(values)
            case z3.Z3_OP_FALSE | z3.Z3_OP_OR, _:
                return circuit.any(values)
            case z3.Z3_OP_NOT, [a]:
                return -a
            case z3.Z3_OP_IMPLIES, [a, b]:
                return circuit.any([-a, b])
            case z3.Z3_OP_ITE, [condition, a, b]:
                return self._merged(node.sort, [(condition, a), (-condition, b)])
            case z3.Z3_OP_EQ, [a, b]:
                return self._equal(node.parts[0].sort, a, b)
            case z3.Z3_OP_DISTINCT, [a, b]:
                return -self._equal(node.parts[0].sort, a, b)
            case (z3.Z3_OP_GE, [a, b]) | (z3.Z3_OP_LE, [b, a]):
                return circuit.at_least(a, b)
            case (z3.Z3_OP_LT, [a, b]) | (z3.Z3_OP_GT, [b, a]):
                return -circuit.at_least(a, b)
            case z3.Z3_OP_ADD, _:
                return reduce(circuit.sum, values)
            case z3.Z3_OP_SUB, [a, b]:
                return circuit.sum(a, times(-1, b))
            case z3.Z3_OP_MUL, [factor, a]:
                return times(min(factor), a)
        raise AssertionError(node.name)

    def _equal(self, sort: str, a: Any, b: Any) -> Gate:
        circuit = self.circuit
        if sort == "Bool":
            return circuit.ite(a, b, -b)
        if sort == "Int":
            return circuit.all([circuit.at_least(a, b), circuit.at_least(b, a)])
        return circuit.any(circuit.all([gate, b.get(i, NO)]) for i, gate in a.items())


_NODES: dict[int, tuple[Term, _Node]] = {}  # The term is kept, so that its id stays its own.


def _node(term: Term) -> _Node:
    if term.get_id() not in _NODES:
        _NODES[term.get_id()] = term, _parsed(term)
    return _NODES[term.get_id()][1]


def _parsed(term: Term) -> _Node:
    if z3.is_quantifier(term):
        return _for_all(*opened(term))
    kind, parts = term.decl().kind(), tuple(map(_node, term.children()))
    name = term.as_string() if kind == z3.Z3_OP_ANUM else term.decl().name()
    is_name = kind == z3.Z3_OP_UNINTERPRETED and not parts
    return _Node(kind, name, term.sort().name(), parts, (name,) if is_name else _free(parts))


def _for_all(names: Sequence[Term], exception: Sequence[Term]) -> _Node:
    """Builds a universal statement as "there is no exception".

    Each name is quantified over only the conditions that speak of it, which saves most gates.
    """
    sorts = {str(name): name.sort().name() for name in names}
    parts = [_node(condition) for condition in exception]
    while sorts:
        about = {name: tuple(part for part in parts if name in part.free) for name in sorts}
        name = min(about, key=lambda name: len(_free(about[name])))
        free = tuple(other for other in _free(about[name]) if other != name)
        some = _Node(_EXISTS, name, sorts.pop(name), about[name], free)
        parts = [*(part for part in parts if name not in part.free), some]
    exists = _Node(z3.Z3_OP_AND, "", "Bool", tuple(parts), _free(parts))
    return _Node(z3.Z3_OP_NOT, "", "Bool", (exists,), exists.free)


def _free(parts: Iterable[_Node]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(name for part in parts for name in part.free))

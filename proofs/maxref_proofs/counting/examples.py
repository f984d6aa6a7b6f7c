"""Concrete formulas and trees as structures, on which a claim is evaluated from its definitions.

A literal is an int, an id is a place in a formula, and a set is a frozenset. A formula or a family
is a tuple with a row of fields for each id. A node is any object with the tree's functions.
"""

import operator
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from itertools import combinations
from typing import Any

from maxref.model.clauses import Weighted
from maxref_proofs.counting.symbols import symbol, table_of, variables_in
from maxref_proofs.smt.evaluation import Binding, Structure
from maxref_proofs.smt.terms import BOOL, Term, all_of


class Example(Structure):
    """A finite structure.

    It has so many variables and ids, and values for some of a statement's variables.
    """

    def __init__(
        self, variables: int, ids: int, nodes: Sequence[object] = (), /, **values: object
    ) -> None:
        literals = [z for x in range(1, variables + 1) for z in (x, -x)]
        self.values = values
        self._domains: dict[str, Sequence[Any]] = {
            "Literal": literals,
            "Id": range(ids),
            "Node": nodes,
            "Bool": (False, True),
            "Int": range(-1, ids + 3),  # Only small ones are tried, and no claim quantifies one.
        }
        self._declared: dict[str, Callable[..., Any]] = {
            "neg": operator.neg,
            "has": operator.contains,
            "clause": lambda formula, c: formula[c][0],
            "copies": lambda formula, c: formula[c][1],
            "owners": lambda family, e: family[e][0],
        }
        for name in ("Literal", "Id"):
            members = self._domains[name]
            self._declared[f"{name}.count"] = members.__len__
            self._declared[f"{name}.nth"] = members.__getitem__
            self._declared[f"{name}.rank"] = members.index
        self._known: dict[tuple[Any, ...], Any] = {}

    def evaluate(self, term: Term, **more: object) -> Any:
        return self.value(term, {**self.values, **more})

    def solutions(self, conditions: Sequence[Term]) -> Iterator[Binding]:
        """Yields each way to meet the conditions by giving the other variables values."""
        free = {x.decl().name(): x for term in conditions for x in variables_in(term)}
        open_names = [x for name, x in free.items() if name not in self.values]
        return self.bindings(open_names, all_of(conditions), self.values)

    def domain(self, sort: str) -> Sequence[Any]:
        if sort == "Literals" and sort not in self._domains:
            literals = self._domains["Literal"]
            sizes = range(len(literals) + 1)
            self._domains[sort] = [frozenset(s) for n in sizes for s in combinations(literals, n)]
        return self._domains[sort]

    def call(self, name: str, /, *arguments: Any) -> Any:
        if name in self._declared:
            return self._declared[name](*arguments)
        if (name, *arguments) in self._known:
            return self._known[name, *arguments]
        kind, parameters, terms, index_sort, is_set = _definition(name)
        if kind == "declared":
            attribute = getattr(arguments[0], name)
            return attribute(*arguments[1:]) if arguments[1:] else attribute

        def row(*values: Any) -> tuple[Any, ...]:
            return tuple(
                self.value(term, dict(zip(parameters, values, strict=True))) for term in terms
            )

        if kind == "table":
            rows = {i: row(*arguments, i) for i in self._domains[index_sort]}
            value: Any = frozenset(i for i in rows if rows[i][0]) if is_set else (*rows.values(),)
        else:
            if (
                kind == "recursive"
                and (name, *arguments[:-1], arguments[-1] - 1) not in self._known
            ):
                for n in range(arguments[-1]):  # From below, to keep the stack shallow.
                    self.call(name, *arguments[:-1], n)
            [value] = row(*arguments)
        self._known[name, *arguments] = value
        return value


def formula_in(text: str) -> list[Weighted]:
    """Reads a formula such as `(1 -2)(2)`."""
    return [(frozenset(map(int, held.split())), 1) for held in re.findall(r"\((.*?)\)", text)]


def on_formulas(*texts: str, **values: object) -> Callable[[], list[Example]]:
    """Returns an example for each text.

    F is that formula, and X the family with the clauses as owners.
    """
    return lambda: [on_formula(formula_in(text), **values) for text in texts]


def on_formula(formula: Iterable[Weighted], **values: object) -> Example:
    rows = tuple(formula)
    variables = max((abs(z) for held, _ in rows for z in held), default=1)
    return Example(variables, len(rows), F=rows, X=tuple((held,) for held, _ in rows), **values)


@cache
def _definition(name: str) -> tuple[str, list[str], Sequence[Term], str, bool]:
    found = symbol(name)
    is_table = found.kind == "table"
    return (
        found.kind,
        [x.decl().name() for x in found.parameters],
        found.values,
        found.parameters[-1].sort().name() if is_table else "",
        is_table and table_of(found.function.range()).fields[0].range() == BOOL,
    )

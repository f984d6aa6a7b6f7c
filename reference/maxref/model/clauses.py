"""Literals, clauses and assignments. A literal is a non-zero int, negated by `-`."""

from collections.abc import Iterable, Mapping
from collections.abc import Set as AbstractSet
from operator import neg
from typing import TypeAlias

Clause: TypeAlias = frozenset[int]
Weighted: TypeAlias = tuple[Clause, int]
Multiset: TypeAlias = Mapping[Clause, int]  # A weight is the number of copies of a clause.
Assignment: TypeAlias = AbstractSet[int]  # The true literals.

EMPTY: Clause = frozenset()


def negated(literals: Iterable[int]) -> Clause:
    return frozenset(map(neg, literals))


def is_tautology(literals: Clause) -> bool:
    """Tells whether some variable appears with both signs."""
    return not literals.isdisjoint(map(neg, literals))


def in_order(literals: Iterable[int]) -> list[int]:
    """Returns the literals sorted by variable, a negative one before its positive one."""
    return sorted(sorted(literals), key=abs)


def multiset(weighted: Iterable[Weighted]) -> dict[Clause, int]:
    """Add up the weights of equal clauses, and drop those that come to zero."""
    weights: dict[Clause, int] = {}
    for clause, weight in weighted:
        weights[clause] = weights.get(clause, 0) + weight
    return weights if all(weights.values()) else {c: w for c, w in weights.items() if w}


def variables_of(clauses: Iterable[Clause]) -> set[int]:
    return set(map(abs, EMPTY.union(*clauses)))


def satisfied_weight(weighted: Iterable[Weighted], assignment: Assignment) -> int:
    return sum(weight for clause, weight in weighted if not assignment.isdisjoint(clause))


def completed(assignment: Iterable[int], variables: Iterable[int]) -> set[int]:
    """Returns an assignment of exactly these variables, false wherever the given one is silent."""
    true = set(assignment)
    return {x if x in true else -x for x in variables}


def falsified_weight(weighted: Iterable[Weighted], assignment: Assignment) -> int:
    return sum(weight for clause, weight in weighted if assignment.isdisjoint(clause))


def after_setting(weighted: Iterable[Weighted], true: Clause) -> list[Weighted]:
    """Returns the clauses that these literals do not satisfy, each without its false literals."""
    false = negated(true)
    return [(clause - false, weight) for clause, weight in weighted if true.isdisjoint(clause)]


def m_of(weighted: Iterable[Weighted]) -> int:
    """Returns the paper's m: the weight of the clauses that are not empty."""
    return sum(weight for clause, weight in weighted if clause)

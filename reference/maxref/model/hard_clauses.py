"""Hard clauses, and all arithmetic on their weights.

Wherever hard and soft clauses stand side by side, each copy of a hard clause weighs `HARD`, which
no soft weights add up to. So one weight counts both the hard and the soft copies of a clause.

The paper's rules and MaxSAT solvers know only weights. For them a hard clause weighs *top*, which
is one more than all soft clauses together.
"""

from collections.abc import Iterable

from maxref.model.clauses import Clause, Multiset, Weighted

HARD = 2**256
MAX_SOFT_TOTAL = HARD >> 64  # Steps may add soft weight, so this leaves them room.


def is_hard(weight: int) -> bool:
    """Tells whether a weight counts at least one hard copy."""
    return weight >= HARD


def hard_copies(weight: int) -> int:
    return weight // HARD


def soft_part(weight: int) -> int:
    return weight % HARD


def soft_change(change: int) -> int:
    """Returns the soft part of a difference of weights, which may be negative."""
    return (change + HARD // 2) % HARD - HARD // 2


def is_all_soft(change: int) -> bool:
    """Tells whether a difference of weights leaves the hard copies as they are."""
    return soft_change(change) == change


def hard_and_soft(weight: int) -> list[int]:
    """Returns the weight of the hard copies and that of the soft ones, where there are any."""
    return [part for part in (weight - soft_part(weight), soft_part(weight)) if part]


def listed_apart(clauses: Iterable[Weighted]) -> tuple[Weighted, ...]:
    """Lists a clause that has both hard and soft copies once for each kind."""
    return tuple((clause, part) for clause, weight in clauses for part in hard_and_soft(weight))


def soft_weight(clauses: Iterable[Weighted]) -> int:
    return sum(soft_part(weight) for _, weight in clauses)


def top_for(soft_total: int) -> int:
    return soft_total + 1


def with_top(formula: Multiset) -> tuple[dict[Clause, int], int]:
    """Returns the formula with top as the weight of each hard clause, and top.

    The soft copies of a hard clause go, since no solution falsifies them.
    """
    top = top_for(sum(weight for weight in formula.values() if not is_hard(weight)))
    return {clause: min(weight, top) for clause, weight in formula.items()}, top

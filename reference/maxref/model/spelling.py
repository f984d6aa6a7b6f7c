"""Literals and clauses as the paper writes them. ¬x3 stands for its x with a bar."""

from collections.abc import Iterable, Sequence

from maxref.model.clauses import HARD, Clause, Weighted, in_order, multiset

MAX_ITEMS_SHOWN = 60


def literal(z: int) -> str:
    return f"x{z}" if z > 0 else f"¬x{-z}"


def literals(zs: Iterable[int]) -> str:
    return listed([literal(z) for z in in_order(zs)])


def clause(c: Clause, weight: int = 1) -> str:
    return f"({literals(c)})" + ("" if weight == 1 else "×∞" if weight >= HARD else f"×{weight}")


def clauses(weighted: Sequence[Weighted]) -> str:
    return listed([clause(*item) for item in weighted]) or "nothing"


def vector(gains: Iterable[int]) -> str:
    return f"({', '.join(map(str, gains))})"


def listed(items: Sequence[str], between: str = " ") -> str:
    more = len(items) - MAX_ITEMS_SHOWN
    return between.join(items[:MAX_ITEMS_SHOWN]) + (f" … and {more} more" if more > 0 else "")


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}" + "s" * (number != 1)


def in_reading_order(weighted: Iterable[Weighted]) -> tuple[Weighted, ...]:
    """Sorted by their variables, with equal clauses merged."""
    merged = multiset(weighted).items()
    return tuple(sorted(merged, key=lambda item: [(abs(z), -z) for z in in_order(item[0])]))

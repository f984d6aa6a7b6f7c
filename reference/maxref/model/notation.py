"""The one notation in which maxref writes for people. It is the paper's, with ¬x3 for a barred x.

Messages, explanations and counterexamples all use it, so a reader learns it once. It also says
where the paper justifies each step.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache

from maxref.model.branching_numbers import branching_number
from maxref.model.clauses import Clause, Weighted, in_order, multiset
from maxref.model.hard_clauses import is_hard

MAX_ITEMS_SHOWN = 60

UNNAMED = "unnamed"  # The label of a record that has none.
LEMMAS = {
    "K1": "Section 2, kernel rule 1",
    "K2": "Section 2, kernel rule 2",
    **{f"R{i}": f"Section 3, R-Rule {i}" for i in range(1, 6)},
    "R6": "Lemma 3.1",
    "R7": "Lemma 3.2",
    **{f"B{i}": f"Lemma 4.{i}" for i in range(1, 15)},
    "Lemma 5.1": "Lemma 5.1",
    "set cover": "Lemma 5.3",
    "k <= 1": "Figure 2, step 2",
}


def lemma_of(label: str) -> str:
    return LEMMAS.get(label, "not in the paper")


def literal(z: int) -> str:
    return f"x{z}" if z > 0 else f"¬x{-z}"


def literals(zs: Iterable[int]) -> str:
    return listed([literal(z) for z in in_order(zs)])


def values(true: Iterable[int]) -> str:
    return listed([f"x{abs(z)} = {int(z > 0)}" for z in in_order(true)], ", ")


def amount(weight: int) -> str:
    return "∞" if is_hard(weight) else str(weight)


def clause(c: Clause, weight: int = 1) -> str:
    return f"({literals(c)})" if weight == 1 else f"({literals(c)})×{amount(weight)}"


def clauses(weighted: Sequence[Weighted]) -> str:
    return listed([clause(*item) for item in weighted]) or "nothing"


def formula(weighted: Iterable[Weighted]) -> str:
    return clauses(in_reading_order(weighted))


def in_reading_order(weighted: Iterable[Weighted]) -> tuple[Weighted, ...]:
    """Sorts clauses by their variables, and merges equal ones."""
    merged = multiset(weighted).items()
    return tuple(sorted(merged, key=lambda item: [(abs(z), -z) for z in in_order(item[0])]))


def names(named: Mapping[str, int | Clause]) -> str:
    return listed([f"{name} = {matched(value)}" for name, value in named.items()], ", ")


def matched(value: int | Clause) -> str:
    return literal(value) if isinstance(value, int) else literals(value) or "∅"


def vector(gains: Sequence[int]) -> str:
    return f"({listed(list(map(str, gains)), ',')})"


@lru_cache(maxsize=1024)
def branching_number_of(gains: tuple[int, ...]) -> str:
    """Writes the branching number rounded up, or "none" if some branch gains nothing."""
    return f"{float(branching_number(gains)):.4f}" if min(gains, default=0) > 0 else "none"


def vector_and_number(gains: tuple[int, ...], measure: str = "k") -> str:
    written = vector(gains) if measure == "k" else f"{vector(gains)} in {measure}"
    if min(gains, default=0) <= 0:
        return f"{written}, no branching number, since a branch gains nothing"
    return f"{written}, branching number {branching_number_of(gains)}"


def listed(items: Sequence[str], between: str = " ") -> str:
    more = len(items) - MAX_ITEMS_SHOWN
    return between.join(items[:MAX_ITEMS_SHOWN]) + (f" … and {more} more" if more > 0 else "")


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}" if number == 1 else f"{number} {noun}s"

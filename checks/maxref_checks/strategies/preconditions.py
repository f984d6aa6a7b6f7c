"""When each rule applies, stated a second time and without the rules.

The strategies build on this and not on the rules, so a broken rule cannot hide its own test
cases. The fuzzer holds the two statements against each other at every step.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from collections.abc import Set as AbstractSet

SIMPLIFIED = "simplified"


class Census:
    """The clauses of each literal, and the literals of each kind that the paper names."""

    def __init__(self, weighted: Iterable[tuple[AbstractSet[int], int]]) -> None:
        self.clauses: dict[int, list[AbstractSet[int]]] = defaultdict(list)
        self.units: Counter[int] = Counter()
        counts: Counter[int] = Counter()
        for clause, weight in weighted:
            for z in clause:
                # No condition tells two copies of a clause from more, except by the counts.
                self.clauses[z] += [clause] * min(weight, 2)
                counts[z] += weight
                self.units[z] += weight * (len(clause) == 1)
        self.classify(counts)

    def classify(self, counts: Counter[int]) -> None:
        self.counts = counts
        self.literals = {z for x in +counts for z in (x, -x)}
        self.i_1 = {z for z in self.literals if counts[z] and counts[-z] == 1}
        self.two_one = {z for z in self.i_1 if counts[z] == 2}
        self.two_two = {z for z in self.literals if counts[z] == counts[-z] == 2}
        self.singletons = {z for z in self.i_1 if self.units[-z]}

    def pair(self, z: int) -> list[AbstractSet[int]]:
        """The two clauses of a (2,2)-literal. In a draft, one that is still to come is empty."""
        return [*self.clauses[z], frozenset(), frozenset()][:2]

    def degree(self, z: int) -> int:
        return self.counts[z] + self.counts[-z]

    def partners(self, z: int) -> set[int]:
        return set().union(*self.clauses[z]) - {z}

    def in_clause_of_size(self, z: int, size: int) -> bool:
        return size in map(len, self.clauses[z])

    def is_evened(self, z: int) -> bool:
        return z in self.two_two and self.partners(z) | self.partners(-z) <= self.two_two

    def is_skewed(self, z: int) -> bool:
        return z in self.two_two and any(
            self.partners(side) <= self.singletons and self.partners(-side) <= self.two_two
            for side in (z, -z)
        )


def _r1(f: Census, z: int) -> bool:
    return any(-z in clause for clause in f.clauses[z]) or bool(f.units[z] and f.units[-z])


def _r5(f: Census, z: int) -> bool:
    if z not in f.two_one:
        return False
    others = f.partners(z) | f.partners(-z)
    return any(-y in others for y in others)


def _r7(f: Census, z: int) -> bool:
    return z in f.two_two and not any(map(f.i_1.isdisjoint, f.pair(z) + f.pair(-z)))


def _b5(f: Census, z: int) -> bool:
    if z not in f.two_two:
        return False
    one, other = f.pair(z)
    return any((y in other or -y in other) and y != z and f.degree(y) == 4 for y in one)


def _b6(f: Census, z: int) -> bool:
    return z in f.two_two and len(f.pair(z)[0] & f.pair(z)[1]) > 1


def _b8(f: Census, z: int) -> bool:
    if z not in f.two_two:
        return False
    one, other = f.pair(z)
    return any(a & f.i_1 and len(b & f.two_two) > 1 for a, b in ((one, other), (other, one)))


def _b12(f: Census, z: int) -> bool:
    if z not in f.two_two:
        return False
    one, other = (clause - {z} for clause in f.pair(z))
    return any(
        -y2 in third
        for ones, others in ((one, other), (other, one))
        for y1 in ones
        for third in f.clauses[y1]
        for y2 in others
    )


# In the paper's order. Each line may assume that no earlier line holds for any literal.
APPLIES: dict[str, Callable[[Census, int], bool]] = {
    "R1": _r1,
    "R2": lambda f, z: f.counts[z] > 0 and f.units[z] >= f.counts[-z],
    "R3": lambda f, z: f.counts[z] == f.counts[-z] == 1,
    "R4": lambda f, z: z in f.two_one and f.in_clause_of_size(z, 2),
    "R5": _r5,
    "R6": lambda f, z: z in f.i_1 and not f.i_1.isdisjoint(f.partners(-z)),
    "R7": _r7,
    "B1": lambda f, z: f.degree(z) >= 6 or (f.counts[z], f.counts[-z]) == (3, 2),
    "B2": lambda f, z: f.degree(z) == 3,
    "B3": lambda f, z: z in f.i_1 and z not in f.singletons,
    "B4": lambda f, z: z in f.i_1 and f.in_clause_of_size(z, 2),
    "B5": _b5,
    "B6": _b6,
    "B7": lambda f, z: z in f.two_two and f.units[-z] > 0,
    "B8": _b8,
    "B9": lambda f, z: f.in_clause_of_size(z, 2) and f.is_evened(z),
    "B10": lambda f, z: f.in_clause_of_size(z, 2),
    "B11": lambda f, z: f.is_skewed(z) and not f.two_two.isdisjoint(f.partners(z)),
    "B12": _b12,
    "B13": lambda f, z: z in f.two_two,
    "B14": lambda f, z: f.in_clause_of_size(z, 3),
}
# What can come first in a formula: one of the rules, or else the simplified case.
CASES = (*APPLIES, SIMPLIFIED)


def first_case(census: Census) -> str:
    for name, applies in APPLIES.items():
        if any(applies(census, z) for z in census.literals):
            return name
    return SIMPLIFIED


def first_case_of(clauses: Iterable[Iterable[int]]) -> str:
    return first_case(Census((frozenset(clause), 1) for clause in clauses))


def comes_before(one: str, other: str) -> bool:
    return CASES.index(one) < CASES.index(other)

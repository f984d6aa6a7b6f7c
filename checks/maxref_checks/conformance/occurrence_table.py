"""A formula in the paper's vocabulary, written a second time as an independent check.

It shares no code with `maxref.model.formula`, which is what the rules see.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable
from collections.abc import Set as AbstractSet


class OccurrenceTable:
    """The clauses of each literal, and the literals of each kind that the paper names."""

    def __init__(self, weighted: Iterable[tuple[AbstractSet[int], int]]) -> None:
        self.weighted = list(weighted)
        self.clauses: dict[int, list[AbstractSet[int]]] = defaultdict(list)
        self.units: Counter[int] = Counter()
        counts: Counter[int] = Counter()
        for clause, weight in self.weighted:
            for z in clause:
                # No condition tells two copies of a clause from more, except by the counts.
                self.clauses[z] += [clause] * min(weight, 2)
                counts[z] += weight
                if len(clause) == 1:
                    self.units[z] += weight
        self.classify(counts)

    def classify(self, counts: Counter[int]) -> None:
        self.counts = counts
        self.literals = {z for x in +counts for z in (x, -x)}
        self.i_1 = {z for z in self.literals if counts[z] and counts[-z] == 1}
        self.two_one = {z for z in self.i_1 if counts[z] == 2}
        self.two_two = {z for z in self.literals if counts[z] == counts[-z] == 2}
        self.singletons = {z for z in self.i_1 if self.units[-z]}

    def pair(self, z: int) -> list[AbstractSet[int]]:
        """Returns the two clauses of a (2,2)-literal.

        In a draft, one that is still to come is empty.
        """
        return [*self.clauses[z], frozenset(), frozenset()][:2]

    def beside(self, z: int) -> list[AbstractSet[int]]:
        return [clause - {z} for clause in self.pair(z)]

    def degree(self, z: int) -> int:
        return self.counts[z] + self.counts[-z]

    def partners(self, z: int) -> set[int]:
        return set().union(*self.clauses[z]) - {z}

    def around(self, z: int) -> set[int]:
        return self.partners(z) | self.partners(-z)

    def is_evened(self, z: int) -> bool:
        return z in self.two_two and self.around(z) <= self.two_two

    def is_skewed(self, z: int) -> bool:
        return z in self.two_two and any(
            self.partners(side) <= self.singletons and self.partners(-side) <= self.two_two
            for side in (z, -z)
        )

"""A random walk toward an assignment that satisfies every clause (Balint and Schöning's probSAT).

A SAT solver can need minutes for a random formula that this satisfies at once.
"""

from collections import defaultdict
from collections.abc import Iterable
from random import Random

from maxref.model.clauses import Clause, in_order, variables_of

_EFFORT_OF_A_FLIP = 10


class Walk:
    def __init__(self, clauses: Iterable[Clause]) -> None:
        distinct = [clause for clause in dict.fromkeys(clauses) if clause]
        self._rng = Random(0)
        self._true = {self._rng.choice((x, -x)) for x in sorted(variables_of(distinct))}
        self._clauses = list(map(in_order, distinct))
        self._holding: defaultdict[int, list[int]] = defaultdict(list)
        for number, clause in enumerate(self._clauses):
            for z in clause:
                self._holding[z].append(number)
        self._support = [len(clause & self._true) for clause in distinct]
        self._false = [number for number, support in enumerate(self._support) if not support]

    def go_on(self, effort: int) -> set[int]:
        """Walks on for so much effort, and returns the assignment that it reaches.

        In a false clause, flip a variable: the more clauses that would break, the less often.
        """
        support, holding, false = self._support, self._holding, self._false
        while false and effort > 0:
            place = self._rng.randrange(len(false))
            false[place], false[-1] = false[-1], false[place]
            if support[number := false.pop()]:  # It was satisfied while it waited.
                continue
            clause = self._clauses[number]
            breaks = [[support[other] for other in holding[-z]].count(1) for z in clause]
            [z] = self._rng.choices(clause, [(0.9 + broken) ** -2.06 for broken in breaks])
            self._true ^= {z, -z}
            for other in holding[z]:
                support[other] += 1
            for other in holding[-z]:
                support[other] -= 1
                if not support[other]:
                    false.append(other)
            effort -= _EFFORT_OF_A_FLIP + sum(len(holding[-y]) for y in clause) // 20
        return self._true

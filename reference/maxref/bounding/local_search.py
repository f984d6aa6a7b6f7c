"""A good first assignment, from a short tabu search. It is seeded, so runs repeat exactly."""

import random

from maxref.model.clauses import Clause
from maxref.model.formula import WholeFormula
from maxref.paper.kernel import majority_assignment
from maxref.runtime.deadline import Deadline
from maxref.runtime.errors import UndecidedError

FLIPS_PER_VARIABLE = 10
MAX_FLIPS = 20_000
MAX_CANDIDATES = 100


def good_assignment(formula: WholeFormula, deadline: Deadline) -> frozenset[int]:
    """Flip the best variable that was not flipped lately, and keep the best assignment seen."""
    walk, variables, rng = _Walk(formula), formula.variables(), random.Random(0)
    tabu_until = dict.fromkeys(variables, 0)
    least_cost, flips_since_best = walk.cost, []
    try:
        for turn in range(min(FLIPS_PER_VARIABLE * len(variables), MAX_FLIPS)):
            if least_cost == 0:
                break
            deadline.check()
            many = len(variables) > MAX_CANDIDATES
            candidates = rng.choices(variables, k=MAX_CANDIDATES) if many else variables
            allowed = [x for x in candidates if tabu_until[x] <= turn]
            x = max(allowed or candidates, key=walk.gains.__getitem__)
            tabu_until[x] = turn + rng.randint(2, 9)
            walk.flip(x)
            flips_since_best.append(x)
            if walk.cost < least_cost:
                least_cost, flips_since_best = walk.cost, []
    except UndecidedError:
        pass  # The caller reports the best so far, and then meets the same deadline.
    for x in flips_since_best:
        walk.true ^= {x, -x}
    return frozenset(walk.true)


class _Walk:
    """An assignment, its cost, and what flipping each variable would gain."""

    def __init__(self, formula: WholeFormula) -> None:
        self.true = set(majority_assignment(formula))
        self.cost = 0
        self.gains = dict.fromkeys(formula.variables(), 0)
        self._formula = formula
        self._count({clause: weight for clause, weight in formula.clauses.items() if clause}, +1)

    def flip(self, x: int) -> None:
        clauses = {**self._formula.holding(x), **self._formula.holding(-x)}
        self._count(clauses, -1)
        self.true ^= {x, -x}
        self._count(clauses, +1)

    def _count(self, clauses: dict[Clause, int], sign: int) -> None:
        true, gains = self.true, self.gains
        for clause, weight in clauses.items():
            satisfying = clause & true
            if not satisfying:
                self.cost += sign * weight
                for z in clause:
                    gains[abs(z)] += sign * weight
            elif len(satisfying) == 1:
                [z] = satisfying
                gains[abs(z)] -= sign * weight

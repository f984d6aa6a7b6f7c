"""Theorem 5.4: deciding a simplified instance.

Each variable has a singleton z, whose negation is a unit clause. Every other clause has at least
four literals, all singletons. The paper renames so that z is positive; here it keeps its sign.
"""

from fractions import Fraction

from maxref.model.clauses import in_order
from maxref.model.events import Leaf
from maxref.model.formula import WholeFormula
from maxref.paper.simplified.set_cover import Bound, minimum_cover
from maxref.runtime.deadline import Deadline

P = Fraction("0.1795")
THRESHOLD = Fraction("1.829")


def decide_simplified(
    formula: WholeFormula, k: int, deadline: Deadline, bound: Bound | None = None
) -> Leaf:
    singletons = [x if formula.is_singleton(x) else -x for x in sorted(formula.variables())]
    if formula.m + Fraction(len(singletons), 2) >= THRESHOLD * k:
        return Leaf("Lemma 5.1", k, derandomised_assignment(formula, singletons))
    optimum, assignment = optimum_by_set_cover(formula, singletons, deadline, bound)
    return Leaf("set cover", k, assignment if optimum >= k else None, optimal=True)


def derandomised_assignment(formula: WholeFormula, singletons: list[int]) -> frozenset[int]:
    """Lemma 5.1: an assignment no worse than making each singleton true with probability P.

    By conditional expectations: z = 1 loses the unit (¬z), and wins each open clause that the
    singletons still to come would have missed.
    """
    true: set[int] = set()
    to_come = set(singletons)
    for z in singletons:
        to_come.remove(z)
        expected_win = sum(
            weight * (1 - P) ** len(clause & to_come)
            for clause, weight in formula.holding(z).items()
            if true.isdisjoint(clause)
        )
        true.add(z if expected_win > 1 else -z)
    return frozenset(true)


def optimum_by_set_cover(
    formula: WholeFormula, singletons: list[int], deadline: Deadline, bound: Bound | None = None
) -> tuple[int, frozenset[int]]:
    """Lemma 5.3: cover the non-unit clauses with the fewest singletons, each costing its unit."""
    element = {clause: e for e, clause in enumerate(sorted(formula.clauses, key=in_order))}
    family = {z: frozenset(element[clause] for clause in formula.holding(z)) for z in singletons}
    cover = set(minimum_cover(family, deadline, bound))
    return formula.m - len(cover), frozenset(z if z in cover else -z for z in singletons)

"""Connected components: their optima add up, so each can be solved alone."""

from dataclasses import dataclass

from maxref.model.clauses import variables_of
from maxref.model.formula import WholeFormula


@dataclass(frozen=True, slots=True)
class Split:
    """The variables of every component but a largest one, the smallest first."""

    small_components: tuple[frozenset[int], ...]


def split(formula: WholeFormula) -> Split | None:
    variables = formula.variables()
    unseen = set(variables)
    components: list[frozenset[int]] = []
    for start in variables:
        if start in unseen:
            unseen.remove(start)
            reached = [start]
            for x in reached:
                if not unseen:
                    break
                new = unseen & variables_of([*formula.holding(x), *formula.holding(-x)])
                unseen -= new
                reached += new
            components.append(frozenset(reached))
    return Split(tuple(sorted(components, key=len)[:-1])) if len(components) > 1 else None

"""B-Rules 9-11, which leave no 2-clause and no skewed literal."""

from itertools import permutations

from maxref.model.clauses import negated
from maxref.model.formula import Formula
from maxref.model.step import Step
from maxref.paper.branchings.follow_up import setting_then_reducing
from maxref.paper.phrases import first, setting, step


def b9_evened_in_two_clause(formula: Formula, z: int) -> Step | None:
    """B-Rule 9: branch with y = 1, then R-Rule 2 or 4 on z | y = 0.

    Precondition: z is an evened (2,2)-literal in a 2-clause, and y shares a clause with ¬z.
    Lemma 4.9: the vector is no worse than (3,2).
    """
    if not formula.is_evened(z) or all(len(clause) != 2 for clause in formula.holding(z)):
        return None
    y = first(formula.partners(-z))
    if y is None:
        return None
    return step("B9", setting_then_reducing(formula, y, at=z), setting(formula, -y), z=z, y=y)


def b10_two_clause(formula: Formula, z: int) -> Step | None:
    """B-Rule 10: branch with y = 1 | y = 0, z = 1 | y = z = 0, C1 C2 = 0.

    Precondition: (z y) is a clause, and ¬z is in (¬z C1) and (¬z C2). By the earlier rules, z and
    y are skewed (2,2)-literals.
    Lemma 4.10: the vector is no worse than (2,4,8).
    """
    if not formula.is_2_2(z):
        return None
    y = first(y for c in formula.beside(z) if len(c) == 1 for y in c)
    if y is None:
        return None
    c1, c2 = formula.beside(-z)
    branches = (
        setting(formula, y),
        setting(formula, -y, z),
        setting(formula, -y, -z, *negated(c1 | c2)),
    )
    return step("B10", *branches, pivots=[z], z=z, y=y, C1=c1, C2=c2)


def b11_skewed(formula: Formula, y: int) -> Step | None:
    """B-Rule 11: branch with z = 0 | z = 1, y C1 = 0 | z = 1, C2 = 0.

    Precondition: y is a skewed (2,2)-literal, and z is a (2,2)-literal in (z y C1) and (z C2).
    Lemma 4.11: the vector is no worse than (2,6,5).
    """
    if not formula.is_skewed(y):
        return None
    z = first(filter(formula.is_2_2, formula.partners(y)))
    if z is None:
        return None
    y_c1, c2 = next(pair for pair in permutations(formula.beside(z)) if y in pair[0])
    branches = (
        setting(formula, -z),
        setting(formula, z, *negated(y_c1)),
        setting(formula, z, *negated(c2)),
    )
    return step("B11", *branches, pivots=[z], z=z, y=y, C1=y_c1 - {y}, C2=c2)

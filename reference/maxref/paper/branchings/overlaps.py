"""B-Rules 5-8, which leave every (2,2)-literal either skewed or evened."""

from itertools import permutations

from maxref.model.clauses import negated
from maxref.model.formula import Formula
from maxref.model.step import Step
from maxref.paper.branchings.follow_up import setting_then_reducing
from maxref.paper.phrases import first, setting, step


def b5_shared_four_variable(formula: Formula, z: int) -> Step | None:
    """B-Rule 5: branch with z = 1, then R-Rule 2 or 3 on y | z = 0.

    Precondition: z is a (2,2)-literal, and both its clauses contain a literal of the 4-variable y.
    Lemma 4.5: the vector is no worse than (3,2).
    """
    if not formula.is_2_2(z):
        return None
    c1, c2 = formula.beside(z)
    y = first(abs(y) for y in c1 if (y in c2 or -y in c2) and formula.degree(y) == 4)
    if y is None:
        return None
    return step("B5", setting_then_reducing(formula, z, at=y), setting(formula, -z), z=z, y=y)


def b6_shared_literal(formula: Formula, z: int) -> Step | None:
    """B-Rule 6: branch with y = 0 | y = 1, then R-Rule 2 on ¬z.

    Precondition: z is a (2,2)-literal, and both its clauses contain y, by now a (4,1)-literal.
    Lemma 4.6: the vector is no worse than (1,5).
    """
    if not formula.is_2_2(z):
        return None
    c1, c2 = formula.beside(z)
    y = first(c1 & c2)
    if y is None:
        return None
    return step("B6", setting(formula, -y), setting_then_reducing(formula, y, at=z), z=z, y=y)


def b7_unit_clause(formula: Formula, z: int) -> Step | None:
    """B-Rule 7: branch with z = 1, C1 C2 = 0 | z = 0.

    Precondition: z is a (2,2)-literal in (z C1) and (z C2), and (¬z) is a clause.
    Lemma 4.7: the vector is no worse than (3,2).
    """
    if not formula.is_2_2(z) or not formula.units(-z):
        return None
    c1, c2 = formula.beside(z)
    branches = setting(formula, z, *negated(c1 | c2)), setting(formula, -z)
    return step("B7", *branches, pivots=[z], z=z, C1=c1, C2=c2)


def b8_mixed_partners(formula: Formula, z: int) -> Step | None:
    """B-Rule 8: branch with y2 = 1, then R-Rule 6 on ¬z | y2 = 0.

    Precondition: z is a (2,2)-literal in (z y1 C1) and (z y2 C2), where y1 is an (i,1)-literal
    and y2 is a (2,2)-literal.
    Lemma 4.8: the vector is no worse than (3,2).
    """
    if not formula.is_2_2(z):
        return None
    for one, other in permutations(formula.beside(z)):
        y1, y2 = first(filter(formula.is_i_1, one)), first(filter(formula.is_2_2, other))
        if y1 and y2:
            branches = setting_then_reducing(formula, y2, at=z), setting(formula, -y2)
            return step("B8", *branches, z=z, y1=y1, y2=y2, C1=one - {y1}, C2=other - {y2})
    return None

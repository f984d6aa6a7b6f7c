"""B-Rules 3, 4 and 14, on (i,1)-literals: making one true costs at most one clause."""

from maxref.model.clauses import in_order, negated
from maxref.model.formula import Formula
from maxref.model.step import Step
from maxref.paper.phrases import first, setting, step


def b3_not_a_singleton(formula: Formula, z: int) -> Step | None:
    """B-Rule 3: branch with z = 1 | z = 0, C = 0.

    Precondition: z is an (i,1)-literal, and the clause (¬z C) is not a unit.
    Lemma 4.3: the vector is no worse than (3,2).
    """
    if not formula.is_i_1(z):
        return None
    [c] = formula.beside(-z)
    if not c:
        return None
    return step("B3", setting(formula, z), setting(formula, -z, *negated(c)), pivots=[z], z=z, C=c)


def b4_singleton_in_two_clause(formula: Formula, z: int) -> Step | None:
    """B-Rule 4: branch with z = 1 | z = 0, y = 1.

    Precondition: z is an (i,1)-literal in a 2-clause (z y).
    Lemma 4.4: the vector is no worse than (3,2).
    """
    if not formula.is_i_1(z):
        return None
    y = first(y for clause in formula.holding(z) if len(clause) == 2 for y in clause - {z})
    if y is None:
        return None
    return step("B4", setting(formula, z), setting(formula, -z, y), pivots=[z], z=z, y=y)


def b14_three_clause(formula: Formula, z1: int) -> Step | None:
    """B-Rule 14: branch with z1 = 1 | z1 = 0, z2 = 1 | z1 = z2 = 0, z3 = 1.

    Precondition: (z1 z2 z3) is a clause. By the earlier rules, all three are singletons.
    Lemma 4.14: the vector is no worse than (3,4,5).
    """
    others = [in_order(clause - {z1}) for clause in formula.holding(z1) if len(clause) == 3]
    if not others:
        return None
    z2, z3 = min(others)
    branches = setting(formula, z1), setting(formula, -z1, z2), setting(formula, -z1, -z2, z3)
    return step("B14", *branches, pivots=[z3], z1=z1, z2=z2, z3=z3)

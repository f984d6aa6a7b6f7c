"""B-Rules 12 and 13, which remove the last (2,2)-literals. By now all of them are evened."""

from itertools import permutations

from maxref.model.clauses import Clause, in_order, negated
from maxref.model.formula import Formula
from maxref.model.step import Branch, Step
from maxref.paper.branchings.by_degree import b2_three_variable
from maxref.paper.branchings.follow_up import setting_then_reducing
from maxref.paper.phrases import first, setting, step


def b12_triangle(formula: Formula, z: int) -> Step | None:
    """B-Rule 12: branch with z = 1, then R-Rule 6 on ¬y1 | z = 0.

    Precondition: z is a (2,2)-literal in (z y1 C1) and (z y2 C2), and (y1 ¬y2 C3) is a clause.
    Lemma 4.12: the vector is no worse than (3,2).
    """
    if not formula.is_2_2(z):
        return None
    for one, other in permutations(formula.beside(z)):
        for y1 in in_order(one):
            if y2 := first(other & negated(formula.partners(y1))):
                branches = setting_then_reducing(formula, z, at=y1), setting(formula, -z)
                return step("B12", *branches, z=z, y1=y1, y2=y2, C1=one - {y1}, C2=other - {y2})
    return None


def b13_evened(formula: Formula, z: int) -> Step | None:
    """B-Rule 13: branch with z = 1, y1 = 0, then B-Rule 2 | z = y1 = 1, D1 = 0
    | z = 0, y2 = 0, then B-Rule 2 | z = 0, y2 = 1, D2 = 0.

    Precondition: z is a (2,2)-literal, with clauses (z y1 C1), (¬z y2 C2), (y1 D1) and (y2 D2).
    By the earlier rules, they contain only (2,2)-literals, and at least three each.
    Lemma 4.13: the vector is no worse than (10,5,6,10,5,6).
    """
    if not formula.is_evened(z) or any(len(c) < 3 for c in formula.copies(z) + formula.copies(-z)):
        return None
    y1, c1, d1, z_true = _half_of_b13(formula, z)
    y2, c2, d2, z_false = _half_of_b13(formula, -z)
    return step(
        "B13", *z_true, *z_false, pivots=[y1, y2], z=z, y1=y1, y2=y2, C1=c1, C2=c2, D1=d1, D2=d2
    )


def _half_of_b13(formula: Formula, z: int) -> tuple[int, Clause, Clause, list[Branch]]:
    """The y, C and D of (z y C) and (y D), and the two branches that have z = 1."""
    z_y_c = formula.copies(z)[0]
    y, z1, *_ = in_order(z_y_c - {z})
    clauses_of_y = formula.copies(y)
    clauses_of_y.remove(z_y_c)
    d = clauses_of_y[0] - {y}
    # B-Rule 2 comes at once: R-Rule 7 could otherwise remove z1 for no gain.
    b2_on_z1 = b2_three_variable(formula.assuming(z, -y), z1)
    branches = [setting(formula, z, -y, then=b2_on_z1), setting(formula, z, y, *negated(d))]
    return y, z_y_c - {z, y}, d, branches

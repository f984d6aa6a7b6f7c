"""R-Rules 6 and 7, the paper's two new uses of resolution."""

from maxref.model.clauses import multiset
from maxref.model.formula import Formula
from maxref.model.step import Step
from maxref.paper.phrases import first, resolving, step


def r6_resolve_i_1(formula: Formula, z: int) -> Step | None:
    """R-Rule 6: (F ∧ (z C1) ∧ … ∧ (z Ci) ∧ (¬z y C), k) → (F ∧ (y C C1) ∧ … ∧ (y C Ci), k - 1).

    Precondition: z is an (i,1)-literal and y is a (j,1)-literal.
    Lemma 3.1: y = 1 costs at most one clause, so some optimum satisfies all the clauses shown.
    """
    if not formula.is_i_1(z):
        return None
    [y_c] = formula.beside(-z)
    y = first(filter(formula.is_i_1, y_c))
    if y is None:
        return None
    resolvents = multiset((y_c | (z_c - {z}), copies) for z_c, copies in formula.holding(z).items())
    resolved = resolving(formula, z, resolvents, gain=1)
    return step("R6", resolved, pivots=[z, y], z=z, y=y, C=y_c - {y})


def r7_resolve_2_2(formula: Formula, z: int) -> Step | None:
    """R-Rule 7: (F ∧ (z y1 C1) ∧ (z y2 C2) ∧ (¬z y3 C3) ∧ (¬z y4 C4), k) → (F ∧ R, k),
    where R is the four resolvents on z.

    Precondition: z is a (2,2)-literal, and each y is an (i,1)-literal. The rule is false while
    R-Rule 3 applies, since y2 may then be ¬y1.
    Lemma 3.2: some optimum satisfies all four clauses, both before and after.
    """
    if not formula.is_2_2(z):
        return None
    sides = formula.beside(z) + formula.beside(-z)
    ys = [y for side in sides if (y := first(filter(formula.is_i_1, side)))]
    if len(ys) < 4:
        return None
    resolvents = [positive | negative for positive in sides[:2] for negative in sides[2:]]
    y1, y2, y3, y4 = ys
    c1, c2, c3, c4 = (side - {y} for side, y in zip(sides, ys, strict=True))
    resolved = resolving(formula, z, resolvents, gain=0)
    return step(
        "R7", resolved, pivots=[z, *ys], z=z, y1=y1, y2=y2, y3=y3, y4=y4, C1=c1, C2=c2, C3=c3, C4=c4
    )

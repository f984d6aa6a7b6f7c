"""R-Rules 4 and 5, which the paper takes from Bliznets and Golovnev."""

from maxref.model.formula import Formula
from maxref.model.step import Step
from maxref.paper.phrases import first, resolving, step


def r4_two_clause(formula: Formula, z: int) -> Step | None:
    """R-Rule 4: (F ∧ (z y) ∧ (z C2) ∧ (¬z C3), k) → (F ∧ (y C3) ∧ (¬y C2 C3), k - 1).

    Precondition: z is a (2,1)-literal in a 2-clause.
    Lemma (cited in section 3): the best z satisfies one clause more than the two new ones do.
    """
    if not formula.is_literal(z, 2, 1):
        return None
    [c1, c2], [c3] = formula.beside(z), formula.beside(-z)
    if len(c1) != 1:
        c1, c2 = c2, c1
    if len(c1) != 1:
        return None
    [y] = c1
    resolved = resolving(formula, z, [c3 | {y}, c2 | c3 | {-y}], gain=1)
    return step("R4", resolved, pivots=[z], z=z, y=y, C2=c2, C3=c3)


def r5_complementary_pair(formula: Formula, z: int) -> Step | None:
    """R-Rule 5: (F ∧ (z C1) ∧ (z C2) ∧ (¬z C3), k) → (F ∧ (C1 C3) ∧ (C2 C3), k - 1).

    Precondition: z is a (2,1)-literal, and C1 C2 C3 contains both y and ¬y.
    Lemma (cited in section 3): some C holds, so the best z satisfies one clause more than the
    two resolvents do.
    """
    if not formula.is_literal(z, 2, 1):
        return None
    [c1, c2], [c3] = formula.beside(z), formula.beside(-z)
    literals = c1 | c2 | c3
    y = first(y for y in literals if -y in literals)
    if y is None:
        return None
    resolved = resolving(formula, z, [c1 | c3, c2 | c3], gain=1)
    return step("R5", resolved, pivots=[z], z=z, y=y, C1=c1, C2=c2, C3=c3)

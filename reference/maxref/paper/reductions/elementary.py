"""R-Rules 1-3, which leave only variables of degree 3 or more."""

from maxref.model.clauses import in_order
from maxref.model.formula import Formula
from maxref.model.step import Branch, Step
from maxref.paper.phrases import resolving, setting, step


def r1_complementary(formula: Formula, x: int) -> Step | None:
    """R-Rule 1: (F ∧ (x ¬x C), k) → (F, k - 1), and (F ∧ (x) ∧ (¬x), k) → (F, k - 1).

    Precondition: a clause contains x and ¬x, or (x) and (¬x) are both clauses.
    Lemma (section 3, unnumbered): every assignment satisfies exactly one of the clauses removed.
    All copies go in one step, so that a large weight costs no more than a small one.
    """
    if tautologies := formula.holding(x).keys() & formula.holding(-x).keys():
        clause = min(tautologies, key=in_order)
        copies = formula.holding(x)[clause]
        return step("R1", Branch(remove=((clause, copies),), gain=copies), x=x, C=clause - {x, -x})
    if pairs := formula.units(x) and min(formula.units(x), formula.units(-x)):
        units = ((frozenset({x}), pairs), (frozenset({-x}), pairs))
        return step("R1", Branch(remove=units, gain=pairs), x=x)
    return None


def r2_dominating_literal(formula: Formula, z: int) -> Step | None:
    """R-Rule 2: (F, k) → (F with z = 1, k - i).

    Precondition: z is an (i,j)-literal, i ≥ 1, with at least j unit clauses (z).
    Lemma (section 3, unnumbered): changing z to 1 wins the j units and loses at most j clauses.
    """
    if formula.units(z) < formula.occurrences(-z) or formula.occurrences(z) == 0:
        return None
    return step("R2", setting(formula, z), pivots=[z], z=z)


def r3_two_variable(formula: Formula, x: int) -> Step | None:
    """R-Rule 3: (F ∧ (x C1) ∧ (¬x C2), k) → (F ∧ (C1 C2), k - 1).

    Precondition: x is a (1,1)-literal.
    Lemma (section 3, unnumbered): the best x satisfies both clauses if C1 C2 holds, else one.
    """
    if not formula.is_literal(x, 1, 1):
        return None
    [c1], [c2] = formula.beside(x), formula.beside(-x)
    return step("R3", resolving(formula, x, [c1 | c2], gain=1), pivots=[x], x=x, C1=c1, C2=c2)

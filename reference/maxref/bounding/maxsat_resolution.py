"""MaxSAT resolution on short clauses. Each assignment scores the same before and after, so these
need no pivots and no lifting. They keep what the lower bound would find again at every node."""

from maxref.model.clauses import Clause
from maxref.model.formula import WholeFormula
from maxref.model.step import Branch, Step
from maxref.paper.phrases import step


def resolve_short_clauses(formula: WholeFormula) -> Step | None:
    for x, y in [clause for clause in formula.clauses if len(clause) == 2]:
        if resolved := (
            m1_common_literal(formula, x, y)
            or m1_common_literal(formula, y, x)
            or m2_two_units(formula, x, y)
        ):
            return resolved
    return None


def m1_common_literal(formula: WholeFormula, x: int, y: int) -> Step | None:
    """M1: (F ∧ (x y) ∧ (¬x y), k) → (F ∧ (y), k - 1).

    Precondition: both are clauses. They are both satisfied if y is, and else one of them is.
    """
    if frozenset((-x, y)) not in formula.clauses:
        return None
    before = frozenset((x, y)), frozenset((-x, y))
    return step("M1", _replacing(formula, before, frozenset((y,))), x=x, y=y)


def m2_two_units(formula: WholeFormula, x: int, y: int) -> Step | None:
    """M2: (F ∧ (x y) ∧ (¬x) ∧ (¬y), k) → (F ∧ (¬x ¬y), k - 1).

    Precondition: all three are clauses. Two are satisfied, or only one if x and y are both true.
    """
    if not (formula.units(-x) and formula.units(-y)):
        return None
    before = frozenset((x, y)), frozenset((-x,)), frozenset((-y,))
    return step("M2", _replacing(formula, before, frozenset((-x, -y))), x=x, y=y)


def _replacing(formula: WholeFormula, before: tuple[Clause, ...], after: Clause) -> Branch:
    """Make the replacement as many times as the lightest clause allows."""
    times = min(formula.clauses[clause] for clause in before)
    return Branch(remove=tuple((c, times) for c in before), add=((after, times),), gain=times)

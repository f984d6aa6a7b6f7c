"""B-Rules 1 and 2, which leave only (4,1)-, (3,1)- and (2,2)-literals and their negations."""

from dataclasses import replace

from maxref.model.clauses import negated
from maxref.model.formula import Formula
from maxref.model.step import Step
from maxref.paper.phrases import resolving, setting, step
from maxref.paper.reductions.elementary import r2_dominating_literal, r3_two_variable
from maxref.paper.reductions.three_variables import r4_two_clause, r5_complementary_pair


def b1_high_degree(formula: Formula, x: int) -> Step | None:
    """B-Rule 1: branch with x = 1 | x = 0.

    Precondition: x has degree 6 or more, or is a (3,2)-literal.
    Lemma 4.1: the vector is no worse than (5,1) or (3,2).
    """
    if formula.degree(x) < 6 and not formula.is_literal(x, 3, 2):
        return None
    return step("B1", setting(formula, x), setting(formula, -x), x=x)


def b2_three_variable(formula: Formula, x: int) -> Step | None:
    """B-Rule 2. This is maxref's own rule: the paper only cites one, by Bliznets and Golovnev.

    Let z be the (2,1)-literal of x, in (z A)(z B)(¬z D), and let N be the clauses that A B D = 0
    satisfies. To resolve is to replace the three by (A D)(B D). If |N| < |A| + |B|, resolve.
    Otherwise branch with: resolve | z = 1, A B D = 0.

    Precondition: x has degree 1 to 3, and no clause is a tautology. B-Rule 13 calls this rule on
    a formula that may be reducible, so R-Rules 2-5 are tried on x first.
    Lemma 4.2: the vector is no worse than (6,1). docs/background/departures.md has the argument.
    """
    if not 1 <= formula.degree(x) <= 3:
        return None
    for rule in (r2_dominating_literal, r3_two_variable, r4_two_clause, r5_complementary_pair):
        if reduction := rule(formula, x) or rule(formula, -x):
            return replace(reduction, rule="B2")
    z = x if formula.is_literal(x, 2, 1) else -x
    [a, b], [d] = formula.beside(z), formula.beside(-z)
    resolved = resolving(formula, z, [a | d, b | d], gain=1)
    all_false = negated(a | b | d)
    if formula.satisfied_by(all_false) < len(a) + len(b):
        return step("B2", resolved, pivots=[z, *a, *b, *d], z=z, A=a, B=b, D=d)
    return step("B2", resolved, setting(formula, z, *all_false), pivots=[z], z=z, A=a, B=b, D=d)

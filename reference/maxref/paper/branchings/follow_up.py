"""The reduction that Lemmas 4.5, 4.6, 4.8, 4.9 and 4.12 count inside a branch."""

from maxref.model.formula import Formula
from maxref.model.step import Branch
from maxref.paper.phrases import setting
from maxref.paper.reductions.elementary import (
    r1_complementary,
    r2_dominating_literal,
    r3_two_variable,
)
from maxref.paper.reductions.resolution import r6_resolve_i_1
from maxref.paper.reductions.three_variables import r4_two_clause, r5_complementary_pair

GAINING_RULES = (
    r1_complementary,
    r2_dominating_literal,
    r3_two_variable,
    r4_two_clause,
    r5_complementary_pair,
    r6_resolve_i_1,
)


def setting_then_reducing(formula: Formula, literal: int, *, at: int) -> Branch:
    """Make the literal true, then apply the first of R-Rules 1-6 that fits the variable `at`.

    The rule that a lemma names is not always the first that fits; each gains at least 1.
    """
    child = formula.assuming(literal)
    reductions = (rule(child, side) for rule in GAINING_RULES for side in (at, -at))
    return setting(formula, literal, then=next(filter(None, reductions), None))

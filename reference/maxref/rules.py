"""The 21 rules in the paper's order. The first one that applies anywhere is the one taken."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from maxref.branchings import by_degree, evened, i_1_literals, overlaps, skewed
from maxref.clauses import in_order
from maxref.errors import InputError
from maxref.formula import Formula
from maxref.reductions import elementary, resolution, three_variables
from maxref.step import Step


@dataclass(frozen=True, slots=True)
class Rule:
    name: str
    apply: Callable[[Formula, int], Step | None]
    lemma: str
    # What the lemma promises: each step does at least as well as one of these.
    vectors: tuple[tuple[int, ...], ...]


REDUCTIONS = (
    Rule("R1", elementary.r1_complementary, "Section 3, R-Rule 1", ((1,),)),
    Rule("R2", elementary.r2_dominating_literal, "Section 3, R-Rule 2", ((1,),)),
    Rule("R3", elementary.r3_two_variable, "Section 3, R-Rule 3", ((1,),)),
    Rule("R4", three_variables.r4_two_clause, "Section 3, R-Rule 4", ((1,),)),
    Rule("R5", three_variables.r5_complementary_pair, "Section 3, R-Rule 5", ((1,),)),
    Rule("R6", resolution.r6_resolve_i_1, "Lemma 3.1", ((1,),)),
    Rule("R7", resolution.r7_resolve_2_2, "Lemma 3.2", ((0,),)),
)
BRANCHINGS = (
    Rule("B1", by_degree.b1_high_degree, "Lemma 4.1", ((5, 1), (3, 2))),
    Rule("B2", by_degree.b2_three_variable, "Lemma 4.2", ((6, 1),)),
    Rule("B3", i_1_literals.b3_not_a_singleton, "Lemma 4.3", ((3, 2),)),
    Rule("B4", i_1_literals.b4_singleton_in_two_clause, "Lemma 4.4", ((3, 2),)),
    Rule("B5", overlaps.b5_shared_four_variable, "Lemma 4.5", ((3, 2),)),
    Rule("B6", overlaps.b6_shared_literal, "Lemma 4.6", ((1, 5),)),
    Rule("B7", overlaps.b7_unit_clause, "Lemma 4.7", ((3, 2),)),
    Rule("B8", overlaps.b8_mixed_partners, "Lemma 4.8", ((3, 2),)),
    Rule("B9", skewed.b9_evened_in_two_clause, "Lemma 4.9", ((3, 2),)),
    Rule("B10", skewed.b10_two_clause, "Lemma 4.10", ((2, 4, 8),)),
    Rule("B11", skewed.b11_skewed, "Lemma 4.11", ((2, 6, 5),)),
    Rule("B12", evened.b12_triangle, "Lemma 4.12", ((3, 2),)),
    Rule("B13", evened.b13_evened, "Lemma 4.13", ((10, 5, 6, 10, 5, 6),)),
    Rule("B14", i_1_literals.b14_three_clause, "Lemma 4.14", ((3, 4, 5),)),
)
RULES = REDUCTIONS + BRANCHINGS

# Where the paper justifies each step, by the step's label.
LEMMAS = {
    "K1": "Section 2, kernel rule 1",
    "K2": "Section 2, kernel rule 2",
    **{rule.name: rule.lemma for rule in RULES},
    "k <= 1": "Figure 2, step 2",
    "Lemma 5.1": "Lemma 5.1",
    "set cover": "Lemma 5.3",
}


def rule_named(name: str) -> Rule:
    for rule in RULES:
        if rule.name == name.upper():
            return rule
    raise InputError("rule", None, f"expected one of R1-R7 or B1-B14, found {name!r}")


def scan(formula: Formula, variables: Iterable[int], rules: Sequence[Rule] = RULES) -> Step | None:
    """The first rule that applies, found the plain way: every rule at every literal, in order."""
    sites = [z for x in in_order(variables) for z in (x, -x)]
    return next(filter(None, (rule.apply(formula, z) for rule in rules for z in sites)), None)

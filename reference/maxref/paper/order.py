"""The 21 rules in the paper's order. The first one that applies anywhere is the one taken."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Protocol

from maxref.model.clauses import in_order
from maxref.model.formula import WholeFormula
from maxref.model.notation import lemma_of
from maxref.model.step import Step
from maxref.paper.branchings import by_degree, evened, i_1_literals, overlaps, skewed
from maxref.paper.reductions import elementary, resolution, three_variables
from maxref.runtime.errors import InputError


@dataclass(frozen=True, slots=True)
class Rule:
    """A rule, whose `apply(formula, z)` returns its step at the literal z, or None.

    Each step does at least as well as one of the `vectors`, which its lemma promises. The engine
    keeps the rule off while one in `assumes` applies anywhere. With `least_cost`, its branches
    carry `cost`, and it sees a hard clause with the weight HARD.
    """

    name: str
    apply: Callable[[WholeFormula, int], Step | None]
    vectors: tuple[tuple[int, ...], ...] = ()
    _: KW_ONLY
    assumes: tuple["Rule", ...] = ()
    least_cost: bool = False

    @property
    def lemma(self) -> str:
        return lemma_of(self.name)


REDUCTIONS = (
    Rule("R1", elementary.r1_complementary, ((1,),)),
    Rule("R2", elementary.r2_dominating_literal, ((1,),)),
    Rule("R3", elementary.r3_two_variable, ((1,),)),
    Rule("R4", three_variables.r4_two_clause, ((1,),)),
    Rule("R5", three_variables.r5_complementary_pair, ((1,),)),
    Rule("R6", resolution.r6_resolve_i_1, ((1,),)),
    Rule("R7", resolution.r7_resolve_2_2, ((0,),)),
)
BRANCHINGS = (
    Rule("B1", by_degree.b1_high_degree, ((5, 1), (3, 2))),
    Rule("B2", by_degree.b2_three_variable, ((6, 1),)),
    Rule("B3", i_1_literals.b3_not_a_singleton, ((3, 2),)),
    Rule("B4", i_1_literals.b4_singleton_in_two_clause, ((3, 2),)),
    Rule("B5", overlaps.b5_shared_four_variable, ((3, 2),)),
    Rule("B6", overlaps.b6_shared_literal, ((1, 5),)),
    Rule("B7", overlaps.b7_unit_clause, ((3, 2),)),
    Rule("B8", overlaps.b8_mixed_partners, ((3, 2),)),
    Rule("B9", skewed.b9_evened_in_two_clause, ((3, 2),)),
    Rule("B10", skewed.b10_two_clause, ((2, 4, 8),)),
    Rule("B11", skewed.b11_skewed, ((2, 6, 5),)),
    Rule("B12", evened.b12_triangle, ((3, 2),)),
    Rule("B13", evened.b13_evened, ((10, 5, 6, 10, 5, 6),)),
    Rule("B14", i_1_literals.b14_three_clause, ((3, 4, 5),)),
)
RULES = REDUCTIONS + BRANCHINGS


class RuleFinder(Protocol):
    """Finds the first rule that applies, as `scan` does, in a formula that keeps changing."""

    def next_reduction(self) -> Step | None: ...

    def next_step(self, merit: Callable[[int], float] | None = None) -> Step | None: ...


def rule_named(name: str) -> Rule:
    for rule in RULES:
        if rule.name == name.upper():
            return rule
    raise InputError("rule", None, f"expected one of R1-R7 or B1-B14, found {name!r}")


def scan(
    formula: WholeFormula, variables: Iterable[int], rules: Sequence[Rule] = RULES
) -> Step | None:
    """The first rule that applies, found the plain way: every rule at every literal, in order."""
    literals = [z for x in in_order(variables) for z in (x, -x)]
    return next(filter(None, (rule.apply(formula, z) for rule in rules for z in literals)), None)

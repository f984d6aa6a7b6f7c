"""What the default search does at one node: Figure 2, with the bounding rules between the
reductions and the branchings.

The paper fixes which rule to branch with, and leaves the variable free. That is chosen here too.
"""

from collections.abc import Callable

from maxref.bounding.components import Split, split
from maxref.bounding.hardening import eliminate_hard_variable, propagate_hard_clauses
from maxref.bounding.lower_bounds import disjoint_cores, sets_needed
from maxref.bounding.maxsat_resolution import resolve_short_clauses
from maxref.bounding.truth_table import decide_by_table
from maxref.model.events import Leaf
from maxref.model.formula import WholeFormula
from maxref.model.step import Step
from maxref.paper.kernel import k_above_m, k_at_most_one
from maxref.paper.order import RuleFinder
from maxref.paper.simplified.instances import decide_simplified
from maxref.runtime.deadline import Deadline

# How much a clause of each length counts: 2-clauses become units, which feed the lower bound.
_URGENCY = {1: 2.0, 2: 4.0, 3: 1.0}
_URGENCY_OF_LONG_CLAUSES = 0.25


def next_move(
    formula: WholeFormula, rules: RuleFinder, k: int, deadline: Deadline
) -> Leaf | Step | Split:
    return (
        k_above_m(formula, k)
        or (None if formula.m else k_at_most_one(formula, k))
        or rules.next_reduction()
        or decide_by_table(formula, k)
        or propagate_hard_clauses(formula, k, cores=())
        or resolve_short_clauses(formula)
        or _by_lower_bound(formula, k, deadline)
        or eliminate_hard_variable(formula, k)
        or split(formula)
        or rules.next_step(branching_merit(formula, k))
        or decide_simplified(formula, k, deadline, bound=sets_needed)
    )


def _by_lower_bound(formula: WholeFormula, k: int, deadline: Deadline) -> Leaf | Step | None:
    """Answers no if the cores use up more than the slack. Else they may leave some clauses hard."""
    cores = disjoint_cores(formula, formula.m - k, deadline)
    if sum(core.weight for core in cores) > formula.m - k:
        return Leaf("lower bound", k, cores=cores)
    return propagate_hard_clauses(formula, k, cores) if cores else None


def branching_merit(formula: WholeFormula, k: int) -> Callable[[int], float]:
    """Prefer a variable in many short clauses on both sides, and its sign that satisfies more."""
    hard = formula.m - k + 1
    pull: dict[int, float] = {}
    for clause, weight in formula.clauses.items():
        share = _URGENCY.get(len(clause), _URGENCY_OF_LONG_CLAUSES) * (min(weight, hard) / hard)
        for z in clause:
            pull[z] = pull.get(z, 0.0) + share

    def merit(z: int) -> float:
        own, other = pull.get(z, 0.0), pull.get(-z, 0.0)
        return own * other * (1.001 if own > other else 1.0)

    return merit

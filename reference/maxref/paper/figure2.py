"""Figure 2 of the paper: what to do at one node of the search tree."""

from maxref.model.events import Leaf
from maxref.model.formula import WholeFormula
from maxref.model.step import Step
from maxref.paper import kernel
from maxref.paper.order import RuleFinder
from maxref.paper.simplified.instances import decide_simplified
from maxref.runtime.deadline import Deadline


def by_the_kernel(formula: WholeFormula, k: int) -> Leaf | Step | None:
    """Step 2 comes first here: after the kernel, no instance with k ≤ 1 would be left for it."""
    return (
        kernel.k_above_m(formula, k)
        or kernel.k_at_most_one(formula, k)
        or kernel.k1_many_clauses(formula, k)
        or kernel.k2_long_clause(formula, k)
    )


def next_move(formula: WholeFormula, rules: RuleFinder, k: int, deadline: Deadline) -> Leaf | Step:
    return (
        by_the_kernel(formula, k)
        or rules.next_step()  # Steps 1 and 4: the first of R1-R7 and B1-B14.
        or decide_simplified(formula, k, deadline)  # Step 3.
    )

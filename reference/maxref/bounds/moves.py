"""Figure 2 with the cuts: they come between the reductions and the branchings."""

from maxref.bounds.components import Split, split
from maxref.bounds.cores import disjoint_cores
from maxref.bounds.hard_clauses import eliminate_hard_variable, propagate_hard_clauses
from maxref.bounds.short_clauses import resolve_short_clauses
from maxref.bounds.sites import merit_of_sites
from maxref.bounds.truth_table import decide_by_table
from maxref.deadline import Deadline
from maxref.engine.agenda import Agenda
from maxref.engine.workspace import Workspace
from maxref.events import Leaf
from maxref.kernel import k_above_m, k_at_most_one
from maxref.simplified.instances import decide_simplified
from maxref.step import Step


def next_move(
    formula: Workspace, agenda: Agenda, k: int, deadline: Deadline
) -> Leaf | Step | Split:
    return (
        k_above_m(formula, k)
        or (None if formula.m else k_at_most_one(formula, k))
        or agenda.next_reduction()
        or decide_by_table(formula, k)
        or propagate_hard_clauses(formula, k, cores=())
        or resolve_short_clauses(formula)
        or _by_lower_bound(formula, k, deadline)
        or eliminate_hard_variable(formula, k)
        or split(formula)
        or agenda.next_step(merit_of_sites(formula, k))
        or decide_simplified(formula, k, deadline, prune=True)
    )


def _by_lower_bound(formula: Workspace, k: int, deadline: Deadline) -> Leaf | Step | None:
    """No, if the cores use up more than the slack. Else they may leave some clauses hard."""
    cores = disjoint_cores(formula, formula.m - k, deadline)
    if sum(core.weight for core in cores) > formula.m - k:
        return Leaf("lower bound", k, cores=cores)
    return propagate_hard_clauses(formula, k, cores) if cores else None

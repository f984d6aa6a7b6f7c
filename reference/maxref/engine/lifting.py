"""Lifting for any rule, by the argument that proves a rule file: flip some of the pivots."""

from itertools import chain, combinations, islice

from maxref.model.clauses import falsified_weight, negated, satisfied_weight
from maxref.model.formula import Formula
from maxref.model.step import Branch, Step, weight_changes
from maxref.paper.lifting import make_true
from maxref.runtime.errors import UndecidedError

_MAX_MOVES = 2**16


def lift_by_flips(parent: Formula, step: Step, branch: Branch, assignment: set[int]) -> None:
    """Lift a total assignment of the branch's child in place, to one that is as good as the step
    promises. It must satisfy the child's hard clauses, where they must hold."""
    for z in branch.assign:
        make_true(assignment, z)
    owed = (
        falsified_weight(branch.remove, assignment)
        - falsified_weight(branch.add, assignment)
        - cost_of(parent, branch)
    )
    pivots = {*map(abs, step.pivots), *filter(None, [branch.eliminated])}
    false = [-x if x in assignment else x for x in sorted(pivots)]
    moves = chain.from_iterable(combinations(false, size) for size in range(len(false) + 1))
    for move in islice(moves, _MAX_MOVES):
        near = {c: w for z in move for side in (z, -z) for c, w in parent.holding(side).items()}
        before = satisfied_weight(near.items(), assignment)
        flipped = {*move, *negated(move)}
        assignment ^= flipped
        if satisfied_weight(near.items(), assignment) - before >= owed:
            return
        assignment ^= flipped
    cause = f"no flip of the pivots {sorted(pivots)} lifts the assignment"
    raise UndecidedError(f"at a step of {step.rule}, {cause}")


def cost_of(parent: Formula, branch: Branch) -> int:
    """Returns the falsified weight that a branch pays: all the weight that goes, less the gain."""
    if branch.cost is not None:
        return branch.cost
    true = frozenset(branch.assign)
    kept = falsified_weight(weight_changes(branch).items(), true)
    return parent.satisfied_by(true) - kept - branch.gain

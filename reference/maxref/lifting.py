"""From an assignment of a child to one of its parent that satisfies `gain` more clauses."""

from maxref.clauses import satisfied_weight
from maxref.step import Branch


def make_true(assignment: set[int], z: int) -> None:
    assignment.discard(-z)
    assignment.add(z)


def lift(branch: Branch, assignment: set[int]) -> None:
    """Lift a total assignment, in place."""
    for z in branch.assign:
        make_true(assignment, z)
    # Lemmas 3.1 and 3.2. One repair can falsify another resolvent, so look again after each.
    for _ in branch.repairs:
        false = [clause for clause, _ in branch.add if assignment.isdisjoint(clause)]
        for y in branch.repairs:
            if any(y in clause for clause in false):
                make_true(assignment, y)
                break
    if (x := branch.eliminated) is not None:
        make_true(assignment, x)
        with_x = satisfied_weight(branch.remove, assignment)
        make_true(assignment, -x)
        if with_x > satisfied_weight(branch.remove, assignment):
            make_true(assignment, x)

"""What a step claims about the clauses near it. docs/background/trust.md shows why that is enough.

Each side of a step gives an assignment a score: the clauses that it satisfies, plus any gain.
Clauses that the step leaves alone and that contain no pivot score the same on every side, whatever
the pivots are, so they are left out.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeAlias

from maxref.model.clauses import EMPTY, Clause, Multiset, Weighted, multiset, negated
from maxref.model.hard_clauses import is_hard, soft_weight
from maxref.model.step import Branch, Step
from maxref_checks.checker.checker_formula import CheckerFormula, difference, satisfied_by_assigning
from maxref_checks.checker.questions import Question, Threshold


class Side(NamedTuple):
    """One side of a step.

    It scores the assignments that make `assigned` true: `bonus`, plus the terms they satisfy.
    """

    assigned: Clause
    terms: frozenset[Weighted]
    bonus: int
    hard: frozenset[Clause]  # Clauses that must hold, or without which this side misses the k.


class LocalClaim(NamedTuple):
    """What a step claims of the clauses near its pivots, the variables that its proof flips.

    Changing only pivots, any score before can be matched in a branch, and the reverse.
    """

    pivots: frozenset[int]
    before: Side
    branches: tuple[Side, ...]

    def directions(self) -> list[tuple[Side, tuple[Side, ...]]]:
        """Returns each side with the sides that must match its scores."""
        return [(self.before, self.branches), *((b, (self.before,)) for b in self.branches)]


# A way to match a score: make these literals of the pivots true, and be scored by that side.
Move: TypeAlias = tuple[Clause, Side]


def local_claim(formula: CheckerFormula, step: Step, pivots: frozenset[int]) -> LocalClaim:
    """Returns what the step claims about the clauses that it changes or that contain a pivot.

    The step's cores, if it has any, must have been confirmed.
    """
    near = formula.on_variables(pivots)
    if step.has_cost:
        return _cost_claim(formula, step, pivots, near)
    hard = frozenset() if step.k is None else _hard_before(formula, step, step.k, near)
    before = Side(EMPTY, frozenset(near.items()), 0, hard)
    return LocalClaim(pivots, before, tuple(_side(formula, b, step.k, near) for b in step.branches))


def _cost_claim(
    formula: CheckerFormula, step: Step, pivots: frozenset[int], near: Multiset
) -> LocalClaim:
    """Returns the local claim of a step that has a cost.

    The score is minus the cost. A hard clause weighs so much that no side matches without it.
    """
    named = {c: formula.clauses.get(c, 0) for b in step.branches for c, _ in (*b.remove, *b.add)}
    before = [*{**named, **near}.items()]
    sides = [(EMPTY, multiset(before), 0)] + [
        (frozenset(b.assign), multiset([*before, *difference(b).items()]), b.cost or 0)
        for b in step.branches
    ]
    top = 1 + sum(abs(cost) + soft_weight(ws.items()) for _, ws, cost in sides)

    def side(assigned: Clause, weights: Multiset, cost: int) -> Side:
        terms = {clause: min(weight, top) for clause, weight in weights.items()}
        hard = frozenset(clause for clause, weight in weights.items() if is_hard(weight))
        return Side(assigned, frozenset(terms.items()), -cost - sum(terms.values()), hard)

    return LocalClaim(pivots, side(*sides[0]), tuple(side(*other) for other in sides[1:]))


def _side(formula: CheckerFormula, branch: Branch, k: int | None, near: Multiset) -> Side:
    changes = difference(branch)
    terms = multiset([*near.items(), *changes.items()])
    bonus = branch.gain - satisfied_by_assigning(formula, branch)
    hard: frozenset[Clause] = frozenset()
    if k is not None:
        slack = formula.m + sum(w for clause, w in changes.items() if clause) + bonus - k
        hard = frozenset(c for c in changes if c and formula.clauses.get(c, 0) + changes[c] > slack)
    return Side(frozenset(branch.assign), frozenset(terms.items()), bonus, hard)


def _hard_before(formula: CheckerFormula, step: Step, k: int, near: Multiset) -> frozenset[Clause]:
    """Returns clauses so heavy that losing one, on top of what the cores lose, falls short of k."""
    slack = formula.m - k - sum(core.weight for core in step.cores)
    used_up = multiset((clause, core.weight) for core in step.cores for clause in core.clauses)
    assigned = {side for branch in step.branches for z in branch.assign for side in (z, -z)}
    within = [clause for clause in formula.holding(assigned) if clause <= assigned]
    return frozenset(c for c in [*near, *within] if formula.clauses[c] - used_up.get(c, 0) > slack)


def unmatched(source: Side, moves: Sequence[Move]) -> Question:
    """Does the source score some assignment higher than every one of the moves can?"""
    clauses = (*source.hard, *(frozenset({z}) for z in source.assigned))
    return Question(clauses, tuple(_beats(source, move) for move in moves))


def _beats(source: Side, move: Move) -> Threshold:
    true, target = move
    false = negated(true)
    if not false.isdisjoint(target.assigned):
        return Threshold((), 0)  # The target scores nothing after this move.
    certain = sum(weight for clause, weight in target.terms if not true.isdisjoint(clause))
    open_terms = [(c - false, -weight) for c, weight in target.terms if true.isdisjoint(c)]
    return Threshold(
        terms=tuple(multiset([*source.terms, *open_terms]).items()),
        least=target.bonus + certain - source.bonus + 1,
        unless=negated(target.assigned - true),
    )


class Renaming(dict[int, int]):
    """Numbers variables 1, 2, … as they are first looked up, and signs them by that first use."""

    def __missing__(self, z: int) -> int:
        self[z] = len(self) // 2 + 1
        self[-z] = -self[z]
        return self[z]

    def clause(self, literals: Iterable[int]) -> Clause:
        return frozenset([self[z] for z in literals])

    def side(self, side: Side) -> Side:
        terms = frozenset([(self.clause(clause), weight) for clause, weight in side.terms])
        hard = frozenset(map(self.clause, side.hard))
        return Side(self.clause(side.assigned), terms, side.bonus, hard)

    def claim(self, claim: LocalClaim) -> LocalClaim:
        pivots = frozenset([abs(self[x]) for x in claim.pivots])
        return LocalClaim(pivots, self.side(claim.before), tuple(map(self.side, claim.branches)))

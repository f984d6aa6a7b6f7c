"""Guesses that make the checker's local checks succeed and its cache hit.

They are not trusted, which is why they lie outside `checker/`: a bad one only costs time.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, combinations, islice
from typing import TYPE_CHECKING

from maxref.model.clauses import (
    Clause,
    Weighted,
    completed,
    multiset,
    negated,
    satisfied_weight,
    variables_of,
)
from maxref.model.step import Step, weight_changes

if TYPE_CHECKING:
    from maxref_checks.checker.checker_formula import CheckerFormula
    from maxref_checks.checker.local_claims import LocalClaim, Move, Side

MAX_GUESSED_PIVOTS = 200
# In a formula of so few clauses, the optima are found sooner than the moves of more pivots.
SMALL, FEW_PIVOTS = 200, 6
MAX_FLIP_SETS = 3000


def pivots_to_try(formula: CheckerFormula, step: Step) -> Iterator[frozenset[int]]:
    """Yields the step's own pivots, then ever wider sets."""
    tried = frozenset(map(abs, step.pivots))
    yield tried
    changes = [weight_changes(branch) for branch in step.branches]
    changed = variables_of(chain(*changes))
    assigned = {abs(z) for branch in step.branches for z in branch.assign}
    removed = variables_of(c for change in changes for c, weight in change.items() if weight < 0)
    added = variables_of(c for change in changes for c, weight in change.items() if weight > 0)
    eliminated = {x for x in removed - added if _vanishes(formula, x, changes)}
    new = {x for x in added if not formula.on_variables([x])}
    # Making a literal true is cheap if its negation is rare, which is what most proofs use.
    cheap = {x for x in changed if any(sum(formula.holding([z]).values()) <= 1 for z in (x, -x))}
    for more in (assigned | eliminated | new, cheap, changed):
        too_many = len(formula.clauses) <= SMALL and len(more - assigned) > FEW_PIVOTS
        if not (more <= tried or too_many) and len(tried | more) <= MAX_GUESSED_PIVOTS:
            tried |= more
            yield tried


def _vanishes(formula: CheckerFormula, x: int, changes: list[dict[Clause, int]]) -> bool:
    clauses = formula.on_variables([x]).items()
    return any(all(change.get(c) == -weight for c, weight in clauses) for change in changes)


def first_moves(source: Side, targets: Sequence[Side], pivots: frozenset[int]) -> list[Move]:
    """Go along with each target's assignment; with a single pivot, try both of its values.

    A branch that only assigns is matched by its own assignment.
    """
    if source.assigned and source.terms == targets[0].terms:
        return [(frozenset(z for z in source.assigned if abs(z) in pivots), targets[0])]
    if len(pivots) == 1:
        both = [(frozenset({z}), t) for t in targets for x in pivots for z in (x, -x)]
        return [(true, t) for true, t in both if negated(true).isdisjoint(t.assigned)]
    return [(frozenset(z for z in t.assigned if abs(z) in pivots), t) for t in targets]


def matching_move(
    source: Side, targets: Sequence[Side], pivots: frozenset[int], assignment: set[int]
) -> Move | None:
    """Returns a move that matches the source's score on this assignment, with the fewest flips."""
    mentioned = [clause for side in (source, *targets) for clause, _ in side.terms]
    variables = pivots | variables_of([*mentioned, *(target.assigned for target in targets)])
    true = completed(assignment, variables)
    score = source.bonus + satisfied_weight(source.terms, true)
    flips = sorted(-z for z in true if abs(z) in pivots)
    flip_sets = chain.from_iterable(combinations(flips, size) for size in range(len(flips) + 1))
    for flipped in islice(flip_sets, MAX_FLIP_SETS):
        moved = true.difference(negated(flipped)).union(flipped)
        for t in targets:
            if t.assigned <= moved and t.bonus + satisfied_weight(t.terms, moved) >= score:
                return frozenset(flipped), t
    return None


def naming_order(claim: LocalClaim) -> list[int]:
    """Returns the claim's literals in an order that follows its shape more than their names."""
    terms = multiset((c, abs(w)) for side in (claim.before, *claim.branches) for c, w in side.terms)
    assigned = [z for side in claim.branches for z in side.assigned]
    hard = [(clause, 0) for clause in claim.before.hard]
    return shape_order([*terms.items(), *hard], claim.pivots) + assigned


def shape_order(terms: Iterable[Weighted], pivots: frozenset[int] = frozenset()) -> list[int]:
    terms = list(terms)
    uses = Counter([z for clause, _ in terms for z in clause])
    role = {
        z: (0 if abs(z) in pivots else 10_000) - 100 * n - uses.get(-z, 0) for z, n in uses.items()
    }
    rows = [(sorted(clause, key=role.__getitem__), weight) for clause, weight in terms]
    rows.sort(key=lambda row: ([role[z] for z in row[0]], row[1]))
    return [z for literals, _ in rows for z in literals]

"""What the paper says of a formula once the rules up to some point no longer apply."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from maxref_checks.conformance.preconditions import OccurrenceTable, comes_before


class Claim(NamedTuple):
    after: str  # It is made once this rule and all before it do not apply.
    text: str
    holds_at: Callable[[OccurrenceTable, int], bool]  # It must hold at every literal.


def _kind(f: OccurrenceTable, z: int) -> tuple[int, int]:
    return f.counts[z], f.counts[-z]


def _sizes(f: OccurrenceTable, z: int) -> set[int]:
    return set(map(len, f.clauses[z]))


def _shared(f: OccurrenceTable, z: int) -> set[int]:
    one, other = f.pair(z)
    return set(one & other) - {z}


CLAIMS = (
    Claim("R2", "no literal is pure", lambda f, z: f.counts[z] > 0),
    Claim("R3", "every variable has degree 3 or more", lambda f, z: f.degree(z) >= 3),
    Claim(
        "R3",
        "an (i,1)-literal is in no unit clause, and an (i,2)-literal in at most one",
        lambda f, z: f.counts[-z] > 2 or f.units[z] < f.counts[-z],
    ),
    Claim(
        "R5",
        "a (2,1)-literal is only in 3+-clauses",
        lambda f, z: z not in f.two_one or min(_sizes(f, z)) >= 3,
    ),
    Claim(
        "R6",
        "the negation of an (i,1)-literal meets only literals whose negation occurs twice or more",
        lambda f, z: z not in f.i_1 or all(f.counts[-y] >= 2 for y in f.partners(-z)),
    ),
    Claim(
        "B2",
        "there are only (4,1)-, (3,1)- and (2,2)-literals and their negations",
        lambda f, z: sorted(_kind(f, z)) in ([1, 4], [1, 3], [2, 2]),
    ),
    Claim(
        "B3",
        "every (i,1)-literal is a singleton",
        lambda f, z: z not in f.i_1 or _sizes(f, -z) == {1},
    ),
    Claim(
        "B4",
        "an (i,1)-literal is only in 3+-clauses",
        lambda f, z: z not in f.i_1 or min(_sizes(f, z)) >= 3,
    ),
    Claim(
        "B5",
        "a literal in both clauses of a (2,2)-literal is a (4,1)-literal",
        lambda f, z: z not in f.two_two or all(_kind(f, y) == (4, 1) for y in _shared(f, z)),
    ),
    Claim(
        "B6",
        "the two clauses of a (2,2)-literal share no other literal",
        lambda f, z: z not in f.two_two or not _shared(f, z),
    ),
    Claim(
        "B7",
        "a (2,2)-literal is only in 2+-clauses",
        lambda f, z: z not in f.two_two or min(_sizes(f, z)) >= 2,
    ),
    Claim(
        "B8",
        "every (2,2)-literal is skewed or evened",
        lambda f, z: z not in f.two_two or f.is_skewed(z) or f.is_evened(z),
    ),
    Claim(
        "B9",
        "every literal in a 2-clause is a skewed (2,2)-literal",
        lambda f, z: 2 not in _sizes(f, z) or f.is_skewed(z),
    ),
    Claim("B10", "there is no 2-clause", lambda f, z: 2 not in _sizes(f, z)),
    Claim(
        "B11",
        "every (2,2)-literal is evened",
        lambda f, z: z not in f.two_two or f.is_evened(z),
    ),
    Claim(
        "B13",
        "there are only (3,1)- and (4,1)-singletons and their negations",
        lambda f, z: any(y in f.singletons and f.counts[y] in (3, 4) for y in (z, -z)),
    ),
    # With the claim above, this says that some rule applies to any formula that is not simplified.
    Claim(
        "B14",
        "every clause that is not a unit has 4 literals or more",
        lambda f, z: _sizes(f, z).isdisjoint({2, 3}),
    ),
)


def false_claims(table: OccurrenceTable, case: str) -> Iterator[tuple[Claim, int]]:
    """Yields the claims made before this case that fail on the formula, each with a literal to show
    it.
    """
    for claim in CLAIMS:
        if comes_before(claim.after, case):
            failing = [z for z in table.literals if not claim.holds_at(table, z)]
            if failing:
                yield claim, min(failing)

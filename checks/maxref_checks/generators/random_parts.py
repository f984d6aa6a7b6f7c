"""Random clauses, weights and boundary values, from which the other generators build.

The patterns of weights are those that solvers look for, to stratify, to harden or to divide by.
Each gives a weight for every group of soft clauses, whose `sizes` it is told.
"""

from collections.abc import Callable, Sequence
from random import Random
from typing import TypeAlias

from maxref.model.problem import Problem
from maxref_checks.generators.features import HUGE, MAX_WEIGHT

Weigh: TypeAlias = Callable[[Random, Sequence[int]], list[int]]

# Where fixed-width integers and floats stop being exact.
BOUNDARY_WEIGHTS = (2**31, 2**32, 2**53, 2**63)

Clauses: TypeAlias = list[list[int]]


def random_clauses(
    rng: Random, variables: int, count: int, sizes: Sequence[int], *, repeats: bool = True
) -> Clauses:
    """Returns random clauses of the given sizes.

    Without `repeats`, no clause has a variable twice, and no two clauses are equal.
    """
    if repeats:
        return [
            [rng.choice((1, -1)) * rng.randint(1, variables) for _ in range(rng.choice(sizes))]
            for _ in range(count)
        ]
    clauses = []
    for _ in range(count):
        chosen = sorted(rng.sample(range(1, variables + 1), min(variables, rng.choice(sizes))))
        clauses.append(tuple(rng.choice((x, -x)) for x in chosen))
    return [list(clause) for clause in dict.fromkeys(clauses)]


def highest_in(clauses: Clauses) -> int:
    return max(abs(z) for clause in clauses for z in clause)


def side_by_side(first: Clauses, second: Clauses) -> Clauses:
    """Returns both formulas, with the second on variables above those of the first."""
    shift = highest_in(first)
    return first + [[z + shift if z > 0 else z - shift for z in clause] for clause in second]


def random_problem(
    clauses: Clauses, rng: Random, weights: Sequence[int], hard_share: float
) -> Problem:
    """Makes that share of the clauses hard, and gives each of the others one of the weights."""
    soft: Clauses = []
    hard: Clauses = []
    for clause in clauses:
        (hard if rng.random() < hard_share else soft).append(clause)
    return Problem.of(soft, rng.choices(weights, k=len(soft)), hard)


def unweighted(rng: Random, sizes: Sequence[int]) -> list[int]:
    return [1] * len(sizes)


def _equal(rng: Random, sizes: Sequence[int]) -> list[int]:
    return [rng.choice((2, 3, 10, 1000))] * len(sizes)


def _near(rng: Random, sizes: Sequence[int]) -> list[int]:
    base = rng.choice((100, 1000, 100_000))
    return [base + extra for extra in _ranks(rng, len(sizes), rng.choice((2, 4, 10)))]


def _levels(rng: Random, sizes: Sequence[int]) -> list[int]:
    """Returns weights in two to four levels.

    Each level outweighs all below it together, often by the least that it can.
    """
    levels = _ranks(rng, len(sizes), max(2, min(rng.randint(2, 4), len(sizes) - 1)))
    weights, below = {}, 0
    for level in sorted(set(levels)):
        weights[level] = below + rng.choice((1, 1, 5))
        below += weights[level] * sum(n for n, at in zip(sizes, levels, strict=True) if at == level)
    return [weights[level] for level in levels]


def _common_divisor(rng: Random, sizes: Sequence[int]) -> list[int]:
    divisor = rng.choice((2, 3, 7, 10, 1000))
    return [divisor * (rank + 1) for rank in _ranks(rng, len(sizes), rng.choice((3, 9)))]


def _distinct(rng: Random, sizes: Sequence[int]) -> list[int]:
    return rng.sample(range(1, rng.choice((1, 3, 100)) * len(sizes) + 1), len(sizes))


def _ranks(rng: Random, count: int, kinds: int) -> list[int]:
    """Returns numbers below `kinds`, in any order. Two or more are never all the same."""
    ranks = [at if at < 2 else rng.randrange(kinds) for at in range(count)]
    rng.shuffle(ranks)
    return ranks


PATTERNS: dict[str, Weigh] = {
    "equal-weights": _equal,
    "near-weights": _near,
    "weight-levels": _levels,
    "common-divisor": _common_divisor,
    "distinct-weights": _distinct,
}
WEIGHT_PATTERNS = tuple(PATTERNS)


def mixed_weights(rng: Random, sizes: Sequence[int], without: frozenset[str]) -> list[int]:
    """Returns weights that are all 1, in a pattern, or at random with zeros and boundary values."""
    count, patterns = len(sizes), [weigh for name, weigh in PATTERNS.items() if name not in without]
    if "weights" in without or not count or rng.random() < 0.15:
        return unweighted(rng, sizes)
    if patterns and rng.random() < 0.45:
        return rng.choice(patterns)(rng, sizes)
    most = rng.choice((2, 3, 10, 10, 100, 10_000))
    weights = [rng.randint(1, most) for _ in range(count)]
    if "zero-weights" not in without and rng.random() < 0.2:
        weights = [0 if rng.random() < 0.3 else weight for weight in weights]
    if "large-weights" not in without and rng.random() < 0.35:
        allowed = [w for w in BOUNDARY_WEIGHTS if w < HUGE or "huge-weights" not in without]
        boundary = rng.choice(allowed)
        heavy = rng.sample(range(count), rng.choice((1, min(2, count), count)))
        # Near 2^63, a few weights have to share what the rules allow in all.
        near = boundary + 3 if boundary < 2**63 else (MAX_WEIGHT - 1 - sum(weights)) // len(heavy)
        if boundary == 2**63 and len(heavy) <= 2 and rng.random() < 0.5:
            near = MAX_WEIGHT - (len(heavy) - 1) * sum(weights)
        for at in heavy:
            weights[at] = near - rng.randint(0, 6)
    return weights

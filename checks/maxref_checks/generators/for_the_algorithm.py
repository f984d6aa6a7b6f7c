"""Generates the examples for a campaign on the paper's algorithm.

They go round the 22 cases and a few general shapes, whatever the seed. Some are steered toward the
formulas on which a rule's vector is worst.
"""

from collections.abc import Callable, Sequence
from functools import partial
from random import Random

from maxref.engine.one_rule import apply_rule
from maxref.model.problem import Problem
from maxref_checks.conformance.preconditions import CASES, SIMPLIFIED, first_case_of
from maxref_checks.generators.decisive import decisive, round_of_mistakes
from maxref_checks.generators.for_paper_rules import build
from maxref_checks.generators.random_parts import (
    BOUNDARY_WEIGHTS,
    Clauses,
    highest_in,
    random_clauses,
    random_problem,
    side_by_side,
)

_STEERING_MOVES = 150

_RHO = 1.324717957  # Only to steer by. Every verdict on a vector is exact.


def example(index: int, rng: Random, focus: Sequence[str] = ()) -> Problem:
    if focus:
        lap, place = divmod(index, len(focus))
        return (_decisive, *_VARIANTS)[lap % (len(_VARIANTS) + 1)](focus[place], rng)
    lap, place = divmod(index, LAP)
    if place >= len(CASES):
        return _GENERAL[place - len(CASES)](rng)
    return _VARIANTS[lap % len(_VARIANTS)](CASES[place], rng)


def _plain(case: str, rng: Random) -> Problem:
    return Problem.of(build(case, rng.randint, rng.choice((12, 16, 22))))


def _with_a_loss(case: str, rng: Random) -> Problem:
    """Puts the case beside a simplified formula, which enables no rule and is unsatisfiable.

    The search for the optimum + 1 then gets past k > m, and has to enter every branch.
    """
    clauses = build(case, rng.randint)
    apart = build(SIMPLIFIED, rng.randint, 8)
    return Problem.of(side_by_side(clauses, apart))


def _steered(case: str, rng: Random) -> Problem:
    clauses = build(case, rng.randint)
    if case.startswith("B"):
        clauses = steered(case, clauses, rng, _STEERING_MOVES)
    return Problem.of(clauses)


def _decisive(case: str | None, rng: Random) -> Problem:
    if round_of_mistakes(case):
        return Problem.of(decisive(case, rng.getrandbits(32), rng.randint))
    return _plain(str(case), rng)


def _uniform(rng: Random) -> Problem:
    variables = rng.randint(14, 20)
    return Problem.of(random_clauses(rng, variables, 4 * variables, (1, 2, 2, 2, 3, 3)))


def _uniform_weighted(rng: Random) -> Problem:
    variables = rng.randint(14, 20)
    clauses = random_clauses(rng, variables, 3 * variables, (1, 2, 2, 3, 3, 3))
    return random_problem(clauses, rng, (1, 1, 2, 3, 7), hard_share=rng.choice((0, 0.3, 0.6)))


def _large(rng: Random) -> Problem:
    """Returns a formula for the default mode, which decides a dozen variables by a truth table."""
    parts = [random_clauses(rng, 21, rng.randint(70, 100), (2, 2, 2, 3, 3)) for _ in range(2)]
    clauses = side_by_side(*parts) + random_clauses(rng, 42, rng.choice((0, 2, 12)), (2, 3))
    weights = rng.choice(((1,), (1, 2, 3, 7)))
    return random_problem(clauses, rng, weights, hard_share=rng.choice((0, 0, 0.3)))


def _large_partial(rng: Random) -> Problem:
    """Returns hard clauses that want variables true, against units that want them false."""
    variables = range(1, rng.randint(38, 44))
    hard = [rng.sample(variables, rng.choice((2, 2, 3))) for _ in range(60)]
    hard += random_clauses(rng, len(variables) + 6, 20, (3,))
    weights = rng.choices(rng.choice(((1,), (1, 2, 3))), k=len(variables))
    return Problem.of([[-x] for x in variables], weights, hard)


def _two_parts(rng: Random) -> Problem:
    """Returns two irreducible formulas that share no variable."""
    cases = rng.choices(CASES[CASES.index("B1") :], k=2)
    one, other = (build(case, rng.randint, 18) for case in cases)
    return Problem.of(side_by_side(one, other))


def _corner_cases(rng: Random) -> Problem:
    """Returns a formula on few variables, so that duplicates and tautologies are common.

    Empty clauses, extreme weights.
    """
    clauses = random_clauses(rng, rng.randint(1, 6), rng.randint(0, 14), (0, 1, 1, 2, 2, 3, 5))
    weights = (
        0,
        1,
        1,
        2,
        *(boundary + rng.randint(-1, 1) for boundary in rng.sample(BOUNDARY_WEIGHTS, 2)),
    )
    return random_problem(clauses, rng, weights, hard_share=rng.choice((0, 0.2, 0.2, 1)))


def _buried(rng: Random) -> Problem:
    """Returns a case under a few more clauses and weights, so that it turns up deep in the tree."""
    clauses = build(rng.choice(CASES), rng.randint)
    x = highest_in(clauses) + 1
    clauses += [[x, *clause] for clause in random_clauses(rng, x - 1, 3, (1, 2))]
    clauses += [[-x]] * 2
    return random_problem(clauses, rng, (*[1] * 20, 2), hard_share=rng.choice((0, 0, 0.05)))


_VARIANTS: tuple[Callable[[str, Random], Problem], ...] = (_with_a_loss, _plain, _steered)
_GENERAL: tuple[Callable[[Random], Problem], ...] = (
    _uniform,
    _uniform_weighted,
    _two_parts,
    _large,
    _large_partial,
    _corner_cases,
    _buried,
    *[partial(_decisive, None)] * 3,
)
LAP = len(CASES) + len(_GENERAL)  # Example i is for CASES[i % LAP], if there is such a case.


def steered(rule: str, clauses: Clauses, rng: Random, moves: int) -> Clauses:
    """Swap literals between clauses, while the rule stays first and its vector gets no better."""
    load = _load(rule, clauses)
    for _ in range(moves):
        candidate = _swapped(clauses, rng)
        if (
            candidate
            and first_case_of(candidate) == rule
            and (new := _load(rule, candidate)) >= load
        ):
            clauses, load = candidate, new
    return clauses


def _load(rule: str, clauses: Clauses) -> float:
    """Returns Σ ρ^-d, which is 1 for a vector that meets the bound."""
    try:
        step = apply_rule(rule, clauses)
    except Exception:  # Better than any vector: the examination will report it.
        return float("inf")
    return sum(_RHO**-gain for gain in sorted(step.vector)) if step else 0.0


def _swapped(clauses: Clauses, rng: Random) -> Clauses | None:
    rows = [row for row, clause in enumerate(clauses) if len(clause) > 1]
    if len(rows) < 2:
        return None
    swapped = [list(clause) for clause in clauses]
    one, other = (swapped[row] for row in rng.sample(rows, 2))
    i, j = rng.randrange(len(one)), rng.randrange(len(other))
    if one[i] in other or other[j] in one:
        return None
    one[i], other[j] = other[j], one[i]
    return swapped

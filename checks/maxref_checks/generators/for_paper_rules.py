"""Generates formulas on which a given rule of the paper is the first to apply."""

from collections.abc import Callable
from itertools import count
from random import Random
from typing import TypeAlias

from maxref.runtime import arguments
from maxref_checks.conformance.preconditions import CASES, first_case_of
from maxref_checks.generators.drafts import DeadEndError, Draft
from maxref_checks.generators.random_parts import Clauses
from maxref_checks.generators.recipes import RECIPES

# An int between two bounds, both included: `Random.randint`, or a draw by Hypothesis. The lowest
# always gives the simplest formula, which is what makes the strategies shrink.
Choose: TypeAlias = Callable[[int, int], int]

MAX_VARIABLES = 16
_LAST_SEED = 2**32 - 1
_ATTEMPTS_PER_SIZE = 4


def case_named(name: str, max_variables: int = MAX_VARIABLES) -> str:
    """Returns the case's own spelling, once it is clear that its formulas can be built."""
    case = next((case for case in CASES if case.lower() == str(name).lower()), None)
    if case is None:
        arguments.refuse("rule", "R1-R7, B1-B14 or simplified", name)
    fewest = RECIPES[case].fewest_variables
    if arguments.whole_number("max_variables", max_variables) < fewest:
        arguments.refuse("max_variables", f"{fewest} or more for {case}", max_variables)
    return case


def build(case: str, choose: Choose, max_variables: int = MAX_VARIABLES) -> Clauses:
    max_variables = arguments.whole_number("max_variables", max_variables)
    variables = choose(RECIPES[case].fewest_variables, max_variables)
    clauses = _constructed(case, Random(choose(0, _LAST_SEED)), variables, max_variables)
    return disguised(_thinned(case, clauses, choose), choose, max_variables)


def _constructed(case: str, rng: Random, variables: int, max_variables: int) -> Clauses:
    """After a few dead ends, allow one more variable: a sparser formula is easier to complete."""
    attempts = count()
    while True:
        size = min(variables + next(attempts) // _ATTEMPTS_PER_SIZE, max_variables)
        draft = Draft(rng, case, size)
        try:
            RECIPES[case].plan(draft)
            clauses = draft.filled()
        except DeadEndError:
            continue
        if first_case_of(clauses) == case:
            return clauses


def _thinned(case: str, clauses: Clauses, choose: Choose) -> Clauses:
    """Drop a few variables, clauses and literals, where the same rule then still comes first.

    Fewer variables make a different formula altogether. This shrinks the one at hand.
    """
    everywhere = [(row, z) for row, clause in enumerate(clauses) for z in clause]
    parts = [
        *({(row, z) for row, z in everywhere if abs(z) == x} for x in _variables(clauses)),
        *({(row, z) for z in clause} for row, clause in enumerate(clauses)),
        *({occurrence} for occurrence in everywhere),
    ]
    dropped: set[tuple[int, int]] = set()
    for part in parts:
        if choose(0, 31) == 0:
            rest = _without(clauses, dropped | part)
            if rest and first_case_of(rest) == case:
                dropped |= part
    return _without(clauses, dropped)


def _without(clauses: Clauses, dropped: set[tuple[int, int]]) -> Clauses:
    rest = ([z for z in clause if (row, z) not in dropped] for row, clause in enumerate(clauses))
    return list(filter(None, rest))


def disguised(clauses: Clauses, choose: Choose, max_variables: int) -> Clauses:
    """Rename, flip signs and reorder, each by a seed of its own. The seed 0 changes nothing."""
    variables = _variables(clauses)
    names = list(range(1, len(variables) + 1))
    if seed := choose(0, _LAST_SEED):
        highest = max_variables if seed % 4 == 3 else len(variables)
        names = Random(seed).sample(range(1, highest + 1), len(variables))
    if seed := choose(0, _LAST_SEED):
        signs = Random(seed).choices((1, -1), k=len(names))
        names = [sign * name for sign, name in zip(signs, names, strict=True)]
    name_of = dict(zip(variables, names, strict=True))
    clauses = [[name_of[z] if z > 0 else -name_of[-z] for z in clause] for clause in clauses]
    if seed := choose(0, _LAST_SEED):
        rng = Random(seed)
        clauses = [rng.sample(clause, len(clause)) for clause in rng.sample(clauses, len(clauses))]
    return clauses


def _variables(clauses: Clauses) -> list[int]:
    return sorted({abs(z) for clause in clauses for z in clause})

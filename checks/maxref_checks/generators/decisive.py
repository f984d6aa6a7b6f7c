"""Generates formulas on which a mistake in one of the paper's rules changes the optimum.

Such formulas are too rare to be found while a campaign waits, so `decisive.toml` stores some for
each mistake. They are varied here, in ways that keep them decisive. Nothing here calls a rule.
"""

import tomllib
from collections.abc import Sequence
from functools import cache
from math import ceil, log
from pathlib import Path
from typing import NamedTuple

from maxref_checks.conformance.preconditions import CASES, first_case_of
from maxref_checks.generators.for_paper_rules import Choose, disguised
from maxref_checks.generators.random_parts import Clauses, highest_in, side_by_side

MAX_VARIABLES = 20  # More would make it one of the `large-formulas`.
_PARTS = 4
_MAX_CHOICES_ABOVE = 2
_CHANCE_TO_ESCAPE = 0.02  # That one round of the mistakes exposes a given one nowhere.


class Mistake(NamedTuple):
    """On each of the `formulas`, it changes the optimum at this `share` of its matches."""

    rule: str
    description: str
    share: float
    formulas: Sequence[Clauses]

    @property
    def fewest_variables(self) -> int:
        return min(map(highest_in, self.formulas))

    @property
    def turns(self) -> int:
        """How often it comes in a round, so that it shows whichever matches are taken."""
        return 1 if self.share == 1 else ceil(log(_CHANCE_TO_ESCAPE) / log(1 - self.share))


@cache
def mistakes_of_the_paper() -> tuple[Mistake, ...]:
    rules = tomllib.loads(Path(__file__).with_name("decisive.toml").read_text("utf-8"))
    return tuple(
        Mistake(rule, description, entry["share"], list(map(clauses_in, entry["formulas"])))
        for rule, mistakes in rules.items()
        for description, entry in mistakes.items()
    )


def clauses_in(text: str) -> Clauses:
    return [list(map(int, clause.split())) for clause in text.split(",")]


@cache
def round_of_mistakes(rule: str | None = None) -> tuple[Mistake, ...]:
    """Returns the mistakes of one rule or of all, each with its turns spread evenly.

    The late rules come first, since other formulas seldom expose their mistakes.
    """
    mistakes = [m for m in reversed(mistakes_of_the_paper()) if rule in (None, m.rule)]
    places = sorted(
        ((turn + at / len(mistakes)) / mistake.turns, at)
        for at, mistake in enumerate(mistakes)
        for turn in range(mistake.turns)
    )
    return tuple(mistakes[at] for _, at in places)


def by_first_case() -> dict[str, list[tuple[Mistake, Clauses]]]:
    """Returns a formula for each mistake, spread over the rules that really come first on them."""
    spread: dict[str, list[tuple[Mistake, Clauses]]] = {case: [] for case in CASES}
    options = [(m, {first_case_of(f): f for f in m.formulas}) for m in mistakes_of_the_paper()]
    for mistake, by_case in sorted(options, key=lambda option: len(option[1])):
        case = min(by_case, key=lambda case: len(spread[case]))
        spread[case].append((mistake, by_case[case]))
    return spread


def bare(mistake: Mistake, choose: Choose, max_variables: int = MAX_VARIABLES) -> Clauses:
    """Returns one of its formulas with nothing added, so that the mistake is in the first step."""
    return disguised(_one_of(mistake, choose, max_variables), choose, max_variables)


def decisive(
    rule: str | None, turn: int, choose: Choose, max_variables: int = MAX_VARIABLES
) -> Clauses:
    """Returns a formula for the mistake whose turn it is, often beside others and below branchings.

    No step on one part touches another, so each part meets its first rule as if it were alone. One
    with a late rule meets it only when the search has gone deep into the others.
    """
    own = [m for m in round_of_mistakes(rule) if m.fewest_variables <= max_variables]
    clauses = _one_of(own[turn % len(own)], choose, max_variables)
    room = max_variables - 2 * (choices_above := max(0, choose(-1, _MAX_CHOICES_ABOVE)))
    others = round_of_mistakes()
    for part in range(1, _PARTS if choose(0, 3) else 1):  # A round is then over in fewer turns.
        other = others[(turn + part * len(others) // _PARTS) % len(others)]
        if other.fewest_variables <= (left := room - highest_in(clauses)):
            clauses = side_by_side(clauses, _one_of(other, choose, left))
    for _ in range(min(choices_above, (max_variables - highest_in(clauses)) // 2)):
        clauses = _below_a_branching(clauses)
    return disguised(clauses, choose, max_variables)


def _one_of(mistake: Mistake, choose: Choose, max_variables: int) -> Clauses:
    fitting = [clauses for clauses in mistake.formulas if highest_in(clauses) <= max_variables]
    return fitting[choose(0, len(fitting) - 1)]


def _below_a_branching(clauses: Clauses) -> Clauses:
    """Adds a variable g for B-Rule 1. Only g = 1 is optimal, and after R1 it leaves the formula.

    Until then, clauses with g raise each variable of low degree to (2,2), which holds off R3-R6.
    """
    g, a = highest_in(clauses) + 1, highest_in(clauses) + 2
    padding = []
    for x in range(1, g):
        counts = {z: sum(z in clause for clause in clauses) for z in (x, -x)}
        if sum(counts.values()) < 4:
            padding += [[g, z] for z, count in counts.items() for _ in range(2 - count)]
    return [*clauses, *padding, [g], [g, a], [g, -a], [-g, a], [-g, -a]]

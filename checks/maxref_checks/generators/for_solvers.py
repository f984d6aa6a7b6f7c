"""Generates the files for a campaign on a program.

Each depends only on its number, its random source and what the program takes.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from random import Random

from maxref.files.dimacs import Dialect
from maxref.model.hard_clauses import HARD
from maxref.runtime.errors import InputError
from maxref_checks.conformance.preconditions import CASES
from maxref_checks.generators.decisive import decisive, round_of_mistakes
from maxref_checks.generators.dimacs_file import DimacsFile, Line
from maxref_checks.generators.features import (
    FEATURES,
    GROUPS,
    LAYOUTS,
    MAX_WEIGHT,
    avoids,
    features_of,
    names_among,
)
from maxref_checks.generators.for_paper_rules import build
from maxref_checks.generators.random_parts import (
    Clauses,
    mixed_weights,
    random_clauses,
    unweighted,
)
from maxref_checks.generators.shapes import BUILDERS, SHAPES, shaped_lines
from maxref_checks.generators.spellings import RESPELLINGS

# Plain and decisive formulas are left as they were built, since a change would enable other rules.
_FAMILIES = (
    *("plain", "shape", "decisive", "rule", "shape", "decisive"),
    *("plain", "dense", "shape", "decisive", "tiny"),
)
_FAMILIES_OF_A_RULE = ("decisive", "plain", "decisive", "rule")
_CASES_IN_TURN = (*CASES, *("B12", "B13") * 3)  # Decisive formulas seldom reach these two.
_SMALL, _MEDIUM, _HUGE = (0, 17), (21, 100), (300, 600)  # The variables of a shape.
_SIZES = (_SMALL, _MEDIUM, _SMALL, _SMALL, _HUGE, _SMALL)
_ATTEMPTS_IN_THE_FAMILY, _ATTEMPTS, _ATTEMPTS_AT_A_FEATURE = 10, 300, 1000
# How often a file that can take a spelling gets it. Few files can take another top, or none.
_SPELLING_SHARES = dict.fromkeys(RESPELLINGS, 0.15) | {
    "no-top": 0.5,
    "above-top": 0.2,
    "low-top": 0.5,
    "long-lines": 0.09,
}


def focus_named(given: Iterable[str]) -> tuple[str, ...]:
    return names_among("focus", given, (*CASES, *FEATURES, *GROUPS))


def attainable(
    focus: Sequence[str], dialects: Sequence[Dialect], without: frozenset[str]
) -> tuple[str, ...]:
    """Returns the cases and features of a focus, without those of a group that no example has."""
    members = {name: GROUPS.get(name, (name,)) for name in focus}
    unseen = {one for group in members.values() for one in group}.difference(CASES)
    rng = Random(0)
    for index in range(_ATTEMPTS_AT_A_FEATURE):
        if unseen - without:
            unseen -= set(features_of(_in_turn(index, rng, dialects, without), unseen))
    for name, group in members.items():
        if unseen.issuperset(group):
            cause = f"no example has {name}, with the given dialects and features"
            raise InputError("focus", None, cause)
    return tuple(dict.fromkeys(one for g in members.values() for one in g if one not in unseen))


def example(
    index: int,
    rng: Random,
    dialects: Sequence[Dialect],
    without: frozenset[str],
    focus: Sequence[str] = (),
) -> DimacsFile:
    """Returns the file with this number.

    The names in `focus` take turns. So do the families, and within them the rules, the mistakes,
    the shapes and their sizes.
    """
    if not focus:
        return _in_turn(index, rng, dialects, without)
    lap, place = divmod(index, len(focus))
    if (name := focus[place]) in CASES:
        return _in_turn(lap, rng, dialects, without, case=name)
    for _ in range(_ATTEMPTS_AT_A_FEATURE):
        if features_of(dimacs := _in_turn(rng.getrandbits(32), rng, dialects, without), [name]):
            break
    return dimacs


def _in_turn(
    index: int,
    rng: Random,
    dialects: Sequence[Dialect],
    without: frozenset[str],
    case: str | None = None,
) -> DimacsFile:
    families = _FAMILIES_OF_A_RULE if case else _FAMILIES
    lap, place = divmod(index, len(families))
    family = families[place]
    turn = lap * families.count(family) + families[:place].count(family)
    for attempt in range(_ATTEMPTS):
        if attempt >= _ATTEMPTS_IN_THE_FAMILY:  # It may need a feature that is left out.
            family = "plain" if case else rng.choice(("dense", "tiny"))
        dimacs = _of_the_family(family, turn, case, rng, dialects, without)
        if avoids(dimacs, without) and _within_the_rules(dimacs):
            return dimacs
    named = ", ".join(sorted(without.difference(LAYOUTS)))
    raise InputError("without", None, f"no formula avoids all of {named}")


def _of_the_family(
    family: str,
    turn: int,
    case: str | None,
    rng: Random,
    dialects: Sequence[Dialect],
    without: frozenset[str],
) -> DimacsFile:
    dialect = rng.choice(dialects)
    if family in ("plain", "decisive"):
        return DimacsFile.of(dialect, _unweighted(family, turn, case, rng)).renumbered()
    if family == "shape":
        if dialect == "cnf":  # Most shapes need hard clauses.
            dialect = rng.choice([other for other in dialects if other != "cnf"] or dialects)
        lines = _shaped(turn, rng, dialect, without)
    else:
        lines = _weighted(_unweighted(family, turn, case, rng), rng, dialect, without)
    if dialect == "cnf" or "hard-clauses" in without:
        without |= {"repeated-hard-units"}
    lines = _with_corner_cases(lines, rng, without, share=0.03 if family == "shape" else 0.2)
    dimacs = DimacsFile.of(dialect, lines).renumbered()
    if family != "shape" or rng.random() < 0.5:  # An encoder's own order is worth testing too.
        dimacs = _shuffled(dimacs, rng)
    if "unused-variables" not in without and rng.random() < 0.12:
        dimacs = _with_unused_variables(dimacs, rng)
    for spelling, respell in RESPELLINGS.items():
        if spelling not in without and rng.random() < _SPELLING_SHARES[spelling]:
            dimacs = respell(rng, dimacs)
    return dimacs


def _shaped(turn: int, rng: Random, dialect: Dialect, without: frozenset[str]) -> list[Line]:
    shapes = [shape for shape in SHAPES if shape not in without]
    lap, place = divmod(turn, len(shapes))  # Never 0, since `circuits` is no single feature.
    shape, (low, high) = shapes[place], _SIZES[(lap + place) % len(_SIZES)]
    if "large-formulas" in without or ("huge-formulas" in without and high > _MEDIUM[1]):
        low, high = _SMALL
    variables = rng.randint(max(low, BUILDERS[shape].fewest_variables), high)
    weigh = unweighted if dialect == "cnf" else partial(mixed_weights, without=without)
    lines = shaped_lines(shape, rng, variables, weigh)
    if dialect == "cnf" or "hard-clauses" in without:
        heavy = max([1, *(line.weight for line in lines if not line.is_hard)])
        return [line._replace(weight=heavy) if line.is_hard else line for line in lines]
    return lines


def _unweighted(family: str, turn: int, case: str | None, rng: Random) -> list[Line]:
    if family in _RANDOM:
        clauses = _RANDOM[family](rng)
    elif family == "decisive" and round_of_mistakes(case):
        clauses = decisive(case, turn, rng.randint)
    else:
        clauses = build(case or _CASES_IN_TURN[turn % len(_CASES_IN_TURN)], rng.randint)
    return [Line(1, tuple(rng.sample(clause, len(clause)))) for clause in clauses]


def _dense(rng: Random) -> list[list[int]]:
    """Returns enough short clauses that many must fail, which is where a solver's bounds do their
    work.
    """
    variables = rng.randint(4, 12)
    return _plain_clauses(rng, variables, rng.randint(2 * variables, 6 * variables))


def _plain_clauses(rng: Random, variables: int, count: int) -> Clauses:
    sizes = rng.choice([(1, 2), (2,), (1, 2, 3), (2, 3), (1, 2, 2, 3, 4)])
    return random_clauses(rng, variables, count, sizes, repeats=False)


def _tiny(rng: Random) -> list[list[int]]:
    return _plain_clauses(rng, rng.randint(1, 5), max(0, rng.randint(-1, 10)))


_RANDOM = {"dense": _dense, "tiny": _tiny}


def _weighted(
    lines: list[Line], rng: Random, dialect: Dialect, without: frozenset[str]
) -> list[Line]:
    if dialect == "cnf":
        return lines
    hard_share = 0 if "hard-clauses" in without else rng.choice((0, 0, 0.1, 0.1, 0.2, 0.3, 0.5, 1))
    weights = mixed_weights(rng, [1] * len(lines), without)
    return [
        Line(HARD if rng.random() < hard_share else weight, line.literals)
        for line, weight in zip(lines, weights, strict=True)
    ]


def _duplicate(line: Line) -> list[Line]:
    return [line, line]


def _repeated_hard_unit(line: Line) -> list[Line]:
    unit = Line(HARD, line.literals[:1])
    return [unit, line, unit] if unit.literals else [line]


def _repeated_literal(line: Line) -> list[Line]:
    return [Line(line.weight, (*line.literals, *line.literals[:1]))]


def _tautology(line: Line) -> list[Line]:
    return [Line(line.weight, (*line.literals, *(-z for z in line.literals[:1])))]


def _empty_clause(line: Line) -> list[Line]:
    return [Line(line.weight, ())]


_CORNER_CASES: dict[str, Callable[[Line], list[Line]]] = {
    "duplicates": _duplicate,
    "repeated-hard-units": _repeated_hard_unit,
    "repeated-literals": _repeated_literal,
    "tautologies": _tautology,
    "empty-clauses": _empty_clause,
}


def _with_corner_cases(
    lines: list[Line], rng: Random, without: frozenset[str], share: float
) -> list[Line]:
    """Adds corner cases, each so rarely that a solver which fails on one still shows its other
    faults.
    """
    lines = list(lines)
    for feature, rewrite in _CORNER_CASES.items():
        if feature not in without and lines and rng.random() < share:
            for _ in range(rng.randint(1, 3)):
                at = rng.randrange(len(lines))
                lines[at : at + 1] = rewrite(lines[at])
    return lines


def _shuffled(dimacs: DimacsFile, rng: Random) -> DimacsFile:
    names = [0, *rng.sample(range(1, dimacs.variables + 1), dimacs.variables)]
    lines = rng.sample(dimacs.lines, len(dimacs.lines))
    return dimacs.with_lines(lines).renamed(names.__getitem__)


def _with_unused_variables(dimacs: DimacsFile, rng: Random) -> DimacsFile:
    """Leaves a gap in the numbering, and declares some more variables after the last one used."""
    start, gap = rng.randint(1, dimacs.variables + 1), rng.randint(1, 3)
    return dimacs.renamed(lambda x: x if x < start else x + gap, dimacs.variables + gap)


def _within_the_rules(dimacs: DimacsFile) -> bool:
    """Tells whether the weights are within the limits of the MaxSAT Evaluation.

    The MaxSAT Evaluation keeps each weight, top too, below 2^63, and the sum below 2^64 - 1.
    """
    weights = dimacs.weights
    return max([*weights, dimacs.top or 0]) <= MAX_WEIGHT and sum(weights) < 2**64 - 1

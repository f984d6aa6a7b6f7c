"""For each rule: a match of it, among other clauses to which no earlier rule applies."""

from collections.abc import Callable
from typing import NamedTuple

from maxref_checks.conformance.preconditions import SIMPLIFIED, comes_before
from maxref_checks.generators.drafts import Draft, Kind

DOMINATED = (Kind(1, 0), Kind(3, 0), Kind(0, 1, 1), Kind(1, 2, 1), Kind(2, 2, 2), Kind(3, 4, 3))
ONE_ONE = Kind(1, 1)
TWO_ONE = (Kind(2, 1), Kind(2, 1, 1))
HIGH = (
    *(Kind(3, 2), Kind(3, 2, 1), Kind(2, 3, 1), Kind(3, 3), Kind(3, 3, 2)),
    *(Kind(4, 2), Kind(5, 1), Kind(5, 1, 1), Kind(5, 3, 1)),
)
NOT_SINGLETONS = (Kind(3, 1), Kind(4, 1))
TWO_TWO = Kind(2, 2)
TWO_TWO_UNIT = Kind(2, 2, 1)
THREE_SINGLETON, FOUR_SINGLETON = SINGLETONS = (Kind(3, 1, 1), Kind(4, 1, 1))
I_1 = (*TWO_ONE, *NOT_SINGLETONS, *SINGLETONS, Kind(5, 1), Kind(5, 1, 1))

# The kinds of variable, by the last case in which they can occur.
_KINDS_UNTIL = {
    "R2": DOMINATED,
    "R3": (ONE_ONE,),
    "B1": HIGH,
    "B2": TWO_ONE,
    "B3": NOT_SINGLETONS,
    "B7": (TWO_TWO_UNIT,),
    "B13": (TWO_TWO,),
    SIMPLIFIED: SINGLETONS,
}


def _mixed(draft: Draft) -> None:
    """Surrounds a match of a rule up to B8 with a few of the kinds that are still possible."""
    groups = [kinds for last, kinds in _KINDS_UNTIL.items() if not comes_before(last, draft.case)]
    palette = [draft.rng.choice(group) for group in draft.rng.choices(groups, k=3)]
    if comes_before("R6", draft.case):
        palette.append(TWO_TWO)  # R6 and R7 apply where (i,1)-literals are too dense.
    while draft.variables_left:
        draft.variable(*palette)
    draft.make_room("common", draft.rng.choice((2, 3)))


def _layered(draft: Draft, *, skewed: int, singletons: int, least: int) -> None:
    """Surrounds a match of a rule past B8, where each (2,2)-literal is skewed or evened."""
    for _ in range(skewed):
        _skewed(draft)
    for _ in range(singletons):
        draft.variable(*SINGLETONS, pool="singletons")
    while draft.variables_left:
        draft.variable(TWO_TWO)
    draft.make_room("common", least)
    draft.make_room("singletons", 3)


def _skewed(draft: Draft) -> int:
    """Adds a (2,2)-literal whose negation meets only singletons."""
    z = draft.variable(TWO_TWO)
    for _ in range(2):
        draft.clause(-z, size=draft.size(3), pool="singletons")
    return z


def _keep_short(draft: Draft) -> None:
    """Long clauses among few variables overlap, which enables B5 and B12."""
    draft.stretch *= min(1, draft.variables_left / 28) ** 2


def _singletons_for(draft: Draft, skewed: int) -> int:
    """Returns how many singletons the clauses of so many skewed literals need."""
    return max(4, skewed + 1) + draft.rng.randint(0, 1)


def _with_variable(*kinds: Kind) -> Callable[[Draft], None]:
    def plan(draft: Draft) -> None:
        draft.variable(*kinds)
        _mixed(draft)

    return plan


def _with_two_clause(*kinds: Kind) -> Callable[[Draft], None]:
    def plan(draft: Draft) -> None:
        draft.clause(draft.variable(*kinds), size=2)
        _mixed(draft)

    return plan


def _r1(draft: Draft) -> None:
    if draft.rng.random() < 0.5:
        x = draft.variable(ONE_ONE, Kind(2, 1), TWO_TWO, Kind(3, 2, 1))
        draft.clause(x, -x, size=draft.size(2))
    else:
        x = draft.variable(Kind(1, 1, 1), Kind(2, 1, 1), TWO_TWO_UNIT, Kind(3, 3, 2))
        draft.clause(x, size=1)
    _mixed(draft)


def _r5(draft: Draft) -> None:
    z = draft.variable(*TWO_ONE)
    y = draft.variable(Kind(2, 1), *NOT_SINGLETONS, TWO_TWO, TWO_TWO_UNIT, Kind(3, 2))
    one, other = draft.rng.sample((z, z, -z), 2)
    draft.clause(one, y, size=draft.size(3 if one == z else 2))
    draft.clause(other, -y, size=draft.size(3 if other == z else 2))
    _mixed(draft)


def _r6(draft: Draft) -> None:
    z = draft.variable(Kind(2, 1), *NOT_SINGLETONS, Kind(5, 1))
    draft.clause(-z, draft.variable(*I_1), size=draft.size(draft.rng.choice((2, 3))))
    _mixed(draft)


def _r7(draft: Draft) -> None:
    z = draft.variable(TWO_TWO)
    ys = [draft.variable(*I_1) for _ in range(draft.rng.randint(1, 4))]
    for side, y in zip(draft.rng.sample((z, z, -z, -z), 4), ys * 4, strict=False):
        draft.clause(side, y, size=draft.size(draft.rng.choice((2, 3))))
    _mixed(draft)


def _b5(draft: Draft) -> None:
    z = draft.variable(TWO_TWO, TWO_TWO_UNIT)
    y = draft.variable(TWO_TWO, TWO_TWO, TWO_TWO_UNIT, THREE_SINGLETON)
    draft.clause(z, y, size=draft.size(draft.rng.choice((2, 3))))
    draft.clause(z, draft.rng.choice((y, -y)), size=draft.size(3))
    _mixed(draft)


def _b6(draft: Draft) -> None:
    z, y = draft.variable(TWO_TWO, TWO_TWO_UNIT), draft.variable(FOUR_SINGLETON)
    for _ in range(2):
        draft.clause(z, y, size=draft.size(3))
    _mixed(draft)


def _b8(draft: Draft) -> None:
    z = draft.variable(TWO_TWO)
    draft.clause(z, draft.variable(*SINGLETONS), size=draft.size(3))
    draft.clause(z, draft.variable(TWO_TWO), size=draft.size(draft.rng.choice((2, 3))))
    _mixed(draft)


def _b9(draft: Draft) -> None:
    draft.clause(draft.variable(TWO_TWO), size=2)
    skewed = draft.rng.randint(0, max(0, draft.variables_left - 6) // 2)
    singletons = _singletons_for(draft, skewed) if skewed else 0
    _layered(draft, skewed=skewed, singletons=singletons, least=draft.rng.choice((2, 3)))


def _b10(draft: Draft) -> None:
    _keep_short(draft)
    most = (draft.variables_left - 1) // 2
    skewed = draft.rng.choice((most, draft.rng.randint(2, most)))
    singletons = _singletons_for(draft, skewed)
    evened = draft.variables_left - skewed - singletons
    if evened < 5:  # Too few to keep out of each other's clauses.
        singletons += max(0, evened)
    draft.clause(_skewed(draft), _skewed(draft), size=2)
    # A 2-clause with an evened literal would be a case for B9.
    _layered(draft, skewed=skewed - 2, singletons=singletons, least=2 if evened < 5 else 3)


def _b11(draft: Draft) -> None:
    _keep_short(draft)
    skewed = draft.rng.randint(1, (draft.variables_left - 1) // 2)
    _layered(draft, skewed=skewed, singletons=_singletons_for(draft, skewed), least=3)


def _evened(draft: Draft) -> None:
    _keep_short(draft)
    apart = draft.variables_left >= 12 and draft.rng.random() < 0.25
    _layered(draft, skewed=0, singletons=draft.rng.randint(3, 5) if apart else 0, least=3)


def _b12(draft: Draft) -> None:
    z, y1, y2 = (draft.variable(TWO_TWO) for _ in range(3))
    for pair in (z, y1), (z, y2), (y1, -y2):
        draft.clause(*pair, size=draft.size(3))
    _evened(draft)


def _b14(draft: Draft) -> None:
    draft.clause(size=3, pool="singletons")
    _layered(draft, skewed=0, singletons=draft.variables_left, least=3)


def _simplified(draft: Draft) -> None:
    while draft.variables_left:
        draft.variable(*SINGLETONS)
    draft.make_room("common", 4)


class Recipe(NamedTuple):
    plan: Callable[[Draft], None]
    fewest_variables: int  # With fewer, the plan succeeds rarely or never.


RECIPES = {
    "R1": Recipe(_r1, 1),
    "R2": Recipe(_with_variable(*DOMINATED), 1),
    "R3": Recipe(_with_variable(ONE_ONE), 2),
    "R4": Recipe(_with_two_clause(*TWO_ONE), 2),
    "R5": Recipe(_r5, 3),
    "R6": Recipe(_r6, 2),
    "R7": Recipe(_r7, 3),
    "B1": Recipe(_with_variable(*HIGH), 2),
    "B2": Recipe(_with_variable(*TWO_ONE), 3),
    "B3": Recipe(_with_variable(*NOT_SINGLETONS), 2),
    "B4": Recipe(_with_two_clause(*SINGLETONS), 2),
    "B5": Recipe(_b5, 3),
    "B6": Recipe(_b6, 5),
    "B7": Recipe(_with_variable(TWO_TWO_UNIT), 4),
    "B8": Recipe(_b8, 6),
    "B9": Recipe(_b9, 4),
    "B10": Recipe(_b10, 7),
    "B11": Recipe(_b11, 11),
    "B12": Recipe(_b12, 6),
    "B13": Recipe(_evened, 6),
    "B14": Recipe(_b14, 3),
    SIMPLIFIED: Recipe(_simplified, 4),
}

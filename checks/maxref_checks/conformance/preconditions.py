"""When each rule applies, stated a second time as an independent check of the rules.

The generators build on this and not on the rules, so a broken rule cannot hide its own test cases.
The fuzzer compares the two statements at every step, and `explain --why-not` names the part of a
precondition that fails.

A precondition is a series of parts. Each may assume the parts before it.
"""

from collections.abc import Callable, Iterable
from functools import partial
from itertools import permutations
from typing import NamedTuple

from maxref.model.clauses import is_tautology
from maxref_checks.conformance import near_misses
from maxref_checks.conformance.near_misses import company, kind, where, where_both, where_negated
from maxref_checks.conformance.occurrence_table import OccurrenceTable


class Part(NamedTuple):
    """Where it fails, `found` says what is there instead, and `distance` how far off that is."""

    text: str
    holds: Callable[[OccurrenceTable, int], object]
    found: Callable[[OccurrenceTable, int], str]
    distance: Callable[[OccurrenceTable, int], int] = lambda f, z: 1


def all_hold(parts: Iterable[Part], table: OccurrenceTable, z: int) -> bool:
    for part in parts:  # noqa: SIM110 - a generator here would slow the strategies.
        if not part.holds(table, z):
            return False
    return True


def _exactly(i: int, j: int, name: str = "z") -> Part:
    return Part(
        f"{name} is a ({i},{j})-literal",
        lambda f, z: f.counts[z] == i and f.counts[-z] == j,
        kind,
        lambda f, z: abs(f.counts[z] - i) + abs(f.counts[-z] - j),
    )


def _in_clause_of_size(size: int, name: str = "z") -> Part:
    return Part(
        f"{name} is in a {size}-clause",
        lambda f, z: size in map(len, f.clauses[z]),
        where,
        lambda f, z: min((abs(len(c) - size) for c in f.clauses[z]), default=size + 1),
    )


def _shares_a_4_variable(f: OccurrenceTable, z: int) -> bool:
    one, other = f.beside(z)
    return any((y in other or -y in other) and f.degree(y) == 4 for y in one)


def _has_mixed_partners(f: OccurrenceTable, z: int) -> bool:
    return any(one & f.i_1 and other & f.two_two for one, other in permutations(f.beside(z)))


def _has_triangle(f: OccurrenceTable, z: int) -> bool:
    pairs = permutations(f.beside(z))
    return any(-y in other for one, other in pairs for y1 in one for y in f.partners(y1))


_I_1 = Part(
    "z is an (i,1)-literal",
    lambda f, z: z in f.i_1,
    kind,
    lambda f, z: abs(f.counts[-z] - 1) + (0 if f.counts[z] else 1),
)
_NO_SINGLETON = Part(
    "the clause with ¬z is not a unit", lambda f, z: not f.units[-z], where_negated
)
_TWO_TWO = _exactly(2, 2)
_EVENED = Part(
    "z is evened: its four clauses contain only (2,2)-literals",
    OccurrenceTable.is_evened,
    near_misses.uneven_company,
    lambda f, z: len(f.around(z) - f.two_two),
)

PRECONDITIONS: dict[str, tuple[Part, ...]] = {
    "R1": (
        Part("x and ¬x both occur", lambda f, x: f.counts[x] and f.counts[-x], kind),
        Part(
            "a clause contains x and ¬x, or (x) and (¬x) are both clauses",
            lambda f, x: any(-x in c for c in f.clauses[x]) or (f.units[x] and f.units[-x]),
            where_both,
            lambda f, x: [f.units[x], f.units[-x]].count(0),
        ),
    ),
    "R2": (
        Part("z occurs", lambda f, z: f.counts[z], kind),
        Part(
            "there are at least as many unit clauses (z) as clauses with ¬z",
            lambda f, z: f.units[z] >= f.counts[-z],
            near_misses.units,
            lambda f, z: f.counts[-z] - f.units[z],
        ),
    ),
    "R3": (_exactly(1, 1, "x"),),
    "R4": (_exactly(2, 1), _in_clause_of_size(2)),
    "R5": (
        _exactly(2, 1),
        Part(
            "the three clauses of z and ¬z contain some y and ¬y",
            lambda f, z: is_tautology(frozenset(f.around(z))),
            where_both,
        ),
    ),
    "R6": (
        _I_1,
        _NO_SINGLETON,
        Part(
            "the clause with ¬z contains a (j,1)-literal y",
            lambda f, z: f.partners(-z) & f.i_1,
            lambda f, z: company(f, -z),
        ),
    ),
    "R7": (
        _TWO_TWO,
        Part(
            "each of the four clauses of z and ¬z contains an (i,1)-literal",
            lambda f, z: not any(map(f.i_1.isdisjoint, f.pair(z) + f.pair(-z))),
            near_misses.clause_without_i_1,
            lambda f, z: sum(map(f.i_1.isdisjoint, f.pair(z) + f.pair(-z))),
        ),
    ),
    "B1": (
        Part(
            "x has degree 6 or more, or is a (3,2)-literal",
            lambda f, x: f.degree(x) >= 6 or (f.counts[x], f.counts[-x]) == (3, 2),
            near_misses.degree,
            lambda f, x: 6 - f.degree(x),
        ),
    ),
    "B2": (
        Part(
            "x has degree 1 to 3",
            lambda f, x: 1 <= f.degree(x) <= 3,
            near_misses.degree,
            OccurrenceTable.degree,
        ),
    ),
    "B3": (_I_1, _NO_SINGLETON),
    "B4": (_I_1, _in_clause_of_size(2)),
    "B5": (
        _TWO_TWO,
        Part(
            "both clauses of z contain a literal of one 4-variable y",
            _shares_a_4_variable,
            near_misses.shared_variables,
        ),
    ),
    "B6": (
        _TWO_TWO,
        Part(
            "both clauses of z contain one other literal y",
            lambda f, z: len(f.pair(z)[0] & f.pair(z)[1]) > 1,
            where,
        ),
    ),
    "B7": (_TWO_TWO, Part("(¬z) is a clause", lambda f, z: f.units[-z], where_negated)),
    "B8": (
        _TWO_TWO,
        Part(
            "a clause of z contains an (i,1)-literal y1",
            lambda f, z: f.partners(z) & f.i_1,
            company,
        ),
        Part("the other clause of z contains a (2,2)-literal y2", _has_mixed_partners, company),
    ),
    "B9": (
        _TWO_TWO,
        _in_clause_of_size(2),
        _EVENED,
        Part("some y shares a clause with ¬z", lambda f, z: f.units[-z] < 2, where_negated),
    ),
    "B10": (_TWO_TWO, _in_clause_of_size(2)),
    "B11": (
        _exactly(2, 2, "y"),
        Part(
            "y is skewed: one of y and ¬y is only with singletons, the other with (2,2)-literals",
            OccurrenceTable.is_skewed,
            near_misses.sides,
        ),
        Part(
            "y shares a clause with a (2,2)-literal z",
            lambda f, y: f.partners(y) & f.two_two,
            company,
        ),
    ),
    "B12": (
        _TWO_TWO,
        Part(
            "z is in (z y1 C1) and (z y2 C2), and some clause contains y1 and ¬y2",
            _has_triangle,
            near_misses.near_triangle,
        ),
    ),
    "B13": (
        _TWO_TWO,
        _EVENED,
        Part(
            "the four clauses of z and ¬z have at least three literals each",
            lambda f, z: min(map(len, f.pair(z) + f.pair(-z))) >= 3,
            where_both,
            lambda f, z: sum(len(c) < 3 for c in f.pair(z) + f.pair(-z)),
        ),
    ),
    "B14": (_in_clause_of_size(3, "z1"),),
}


__all__ = [
    "APPLIES",
    "CASES",
    "PRECONDITIONS",
    "SIMPLIFIED",
    "OccurrenceTable",
    "comes_before",
    "first_case",
    "first_case_of",
]

SIMPLIFIED = "simplified"
APPLIES = {rule: partial(all_hold, parts) for rule, parts in PRECONDITIONS.items()}
# What can come first in a formula: one of the rules, or else the simplified case.
CASES = (*APPLIES, SIMPLIFIED)


def first_case(table: OccurrenceTable) -> str:
    for name, applies in APPLIES.items():
        if any(applies(table, z) for z in table.literals):
            return name
    return SIMPLIFIED


def first_case_of(clauses: Iterable[Iterable[int]]) -> str:
    return first_case(OccurrenceTable((frozenset(clause), 1) for clause in clauses))


def comes_before(one: str, other: str) -> bool:
    return CASES.index(one) < CASES.index(other)

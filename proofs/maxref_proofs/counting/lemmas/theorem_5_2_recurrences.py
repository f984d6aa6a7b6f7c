"""The recurrences of maxref's set cover algorithm, for sets of up to 4 and all frequencies.

The facts about powers that they need are all linear, since each base is a number.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from itertools import combinations_with_replacement

from maxref_proofs.counting.claim import claim
from maxref_proofs.counting.definitions import FAMILY, frequency, owners, set_size
from maxref_proofs.counting.examples import Example, on_formulas
from maxref_proofs.counting.lemmas.basics import size_of_empty
from maxref_proofs.counting.lemmas.theorem_5_2_measure import (
    DISCARD,
    NO_SC1,
    SET_WEIGHTS,
    TAKE,
    UNIT,
    for_discarding,
    for_taking,
    over_s,
)
from maxref_proofs.counting.proof_kernel import Theorem, deduce, induction, unfolded
from maxref_proofs.counting.symbols import ID, LITERAL, recursive, variables
from maxref_proofs.counting.tactics import termwise
from maxref_proofs.smt.terms import (
    INT,
    REAL,
    Term,
    all_of,
    any_of,
    count,
    implies,
    integer,
    rational,
)

[n, i], [before] = variables("n i", INT), variables("before", REAL)

_DIGITS = 10**9


class Powers:
    """`Powers("1.29")(n)` is 1.29^n, and 1 if n is negative."""

    def __init__(self, base: str) -> None:
        self.base = base
        self._power = recursive(
            f"power.{base}", [n], start=rational(1), previous=before, step=rational(base) * before
        )

    def __call__(self, exponent: Term | int) -> Term:
        return self._power(exponent)


@cache
def grows(power: Powers) -> Theorem:
    """Derives that the power is at least 1, and grows as the exponent goes from i to n."""
    at_least_1 = induction(f"{power.base}^n >= 1", n, power(n) >= 1, unfolded(power(n)))
    return induction(
        f"{power.base}^n grows with n",
        n,
        (power(i) >= 1) & implies(i <= n, power(i) <= power(n)),
        at_least_1.at(n=i),
        at_least_1.at(n=n - 1),
        unfolded(power(n)),
        unfolded(power(i)),
    )


def steps(power: Powers, start: Term, length: int) -> list[Theorem]:
    """Bounds on the growth from `start`, if that is not negative, to `start + length`."""
    theorems, done = [], 0
    for bit in range(length.bit_length()):
        if length >> bit & 1:
            theorems.append(_leap(power, bit).at(n=start + done))
            done += 1 << bit
    return theorems


@cache
def _leap(power: Powers, bit: int) -> Theorem:
    """Bounds the growth over 2^bit exponents, from that over half as many."""
    factor = Fraction(power.base) ** 2**bit
    # Rounding errors double with each bit, and the margin grows faster than that.
    low, high = (Fraction(round(factor * (_DIGITS + side * 4**bit)), _DIGITS) for side in (-1, 1))
    start, end = power(n), power(n + 2**bit)
    within = all_of([start >= 1, rational(low) * start <= end, end <= rational(high) * start])
    if bit:
        halves = [_leap(power, bit - 1).at(n=n + done) for done in (0, 2 ** (bit - 1))]
    else:
        halves = [unfolded(end), grows(power).at(i=n)]
    return deduce(f"{power.base}^{2**bit}", implies(n >= 0, within), *halves)


[X], [s], [e] = variables("X", FAMILY), variables("s", LITERAL), variables("e", ID)
n, left, right = variables("n left right", INT)

# The measure is counted in 200ths, and this is just below the 200th root of 1.29.
COVER_GROWTH = Powers("1.00127")
BASE_IS_WITHIN = COVER_GROWTH(UNIT) <= rational("1.29")
_FREQUENCIES = range(2, 7)  # A higher one does at least as well as the last.


def _children_fit(growth: Powers) -> Term:
    """States the recurrence for a parent of measure n, and children `left` and `right`."""
    falls = any_of(
        all_of(
            [
                set_size(X, s) == size,
                n - left >= SET_WEIGHTS[size] + TAKE[size],
                n - right >= SET_WEIGHTS[size] + DISCARD[size],
            ]
        )
        for size in TAKE
    )
    return implies(falls & (left >= 0) & (right >= 0), growth(left) + growth(right) <= growth(n))


@claim(
    "Theorem 5.2: the set cover recurrences",
    "For a set of 3 or 4 elements with any frequencies from 2 up, b^-d_take + b^-d_discard <= 1,"
    " where b = 1.00127^200 <= 1.29.",
    given={"no unique element": NO_SC1},
    goal=_children_fit(COVER_GROWTH) & BASE_IS_WITHIN,
    too_strong={"b = 1.00126^200": _children_fit(Powers("1.00126"))},
    # Four elements of frequency 5 are the tightest case.
    examples=lambda: [
        *on_formulas("(1 2 3 4 5)" * 4, s=1, n=1400, left=1400 - 1204, right=1400 - 196)(),
        *on_formulas("(1)" * 3, s=1, n=146, left=0, right=0)(),
    ],
)
def recurrences(statement: Term) -> Theorem:
    cases = {case for size in TAKE for case in _cases(size)}
    corners = list(_corners(cases))
    at_a_corner = [_falls_to_a_corner(size, corners) for size in TAKE]
    return deduce(
        "the recurrences",
        statement,
        *at_a_corner,
        *(_corner_fits(*corner) for corner in corners),
        the_base_is_within(),
    )


@cache
def the_base_is_within() -> Theorem:
    from_0 = [unfolded(COVER_GROWTH(0)), *steps(COVER_GROWTH, integer(0), UNIT)]
    return deduce("1.00127^200 <= 1.29", BASE_IS_WITHIN, *from_0)


def _per_element(size: int, f: int) -> tuple[int, int]:
    value = Example(0, 0).evaluate
    return value(for_taking(size, integer(f))), value(for_discarding(size, integer(f)))


def _cases(size: int) -> Iterator[tuple[int, int]]:
    """Yields each pair of d_take and d_discard."""
    kinds = [_per_element(size, f) for f in _FREQUENCIES]
    for chosen in combinations_with_replacement(kinds, size):
        take, discard = map(sum, zip(*chosen, strict=True))
        yield SET_WEIGHTS[size] + take, SET_WEIGHTS[size] + discard


def _corners(cases: set[tuple[int, int]]) -> Iterator[tuple[int, int]]:
    """Yields a few pairs that still fit, with one below each case. Floats only guess them."""
    base = float(COVER_GROWTH.base)
    while cases:
        take = min(cases)[0]
        discard = math.ceil(-math.log(0.9999 - base**-take, base))
        yield take, discard
        cases = {case for case in cases - {min(cases)} if case[1] < discard}


def _falls_to_a_corner(size: int, corners: list[tuple[int, int]]) -> Theorem:
    f, last = frequency(X, e), _FREQUENCIES[-1]
    numbers = {
        i: over_s(f"frequency.{i}", count(f >= i if i == last else f == i)) for i in _FREQUENCIES
    }
    take, discard = (
        sum(_per_element(size, i)[side] * number for i, number in numbers.items())
        for side in (0, 1)
    )
    by_frequency = termwise(
        f"the elements by frequency, for a set of {size}",
        e,
        implies(
            NO_SC1,
            all_of(
                [
                    sum(numbers.values()) == set_size(X, s),
                    *(number >= 0 for number in numbers.values()),
                    (TAKE[size] >= take) & (DISCARD[size] >= discard),
                ]
            ),
        ),
        size_of_empty().at(S=owners(X, e)),
    )
    at_least = any_of(
        (SET_WEIGHTS[size] + TAKE[size] >= a) & (SET_WEIGHTS[size] + DISCARD[size] >= b)
        for a, b in corners
    )
    return deduce(
        f"all frequencies of {size} elements",
        implies(NO_SC1 & (set_size(X, s) == size), at_least),
        by_frequency,
    )


def _corner_fits(take: int, discard: int) -> Theorem:
    growth = COVER_GROWTH
    falls = all_of([left >= 0, right >= 0, n - left >= take, n - right >= discard])
    return deduce(
        f"the falls ({take},{discard})",
        implies(falls, growth(left) + growth(right) <= growth(n)),
        grows(growth).at(i=left, n=n - take),
        grows(growth).at(i=right, n=n - discard),
        *steps(growth, n - take, take),
        *steps(growth, n - discard, discard),
    )

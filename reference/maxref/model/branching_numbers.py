"""Branching numbers (section 2), without floating point.

The paper's 1.3248 is ρ, the real root of x³ = x + 1, rounded up. Five of its vectors meet ρ
exactly, so a comparison in floats would be decided by rounding.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from typing import TypeAlias

from maxref.runtime import arguments

_Plastic: TypeAlias = tuple[int, int, int]  # (a, b, c) stands for a + bρ + cρ².


def within_bound(vector: Sequence[int]) -> bool:
    """Tells whether the vector's branching number is at most ρ, that is, whether Σ ρ^-d ≤ 1."""
    vector = _gains(vector)
    if len(vector) <= 1 or min(vector) <= 0:
        return len(vector) == 1 and vector[0] >= 0
    # A gain may be near 2^63, so settle the question with the least exponents that can.
    cap = 16
    while _sign_of_excess(tuple(min(d, cap) for d in vector)) > 0:
        if _sign_of_excess(tuple(d for d in vector if d <= cap)) >= 0:
            return False
        cap *= 2
    return True


def branching_number(vector: Sequence[int], digits: int = 4) -> Fraction:
    """Returns the root of Σ x^-d = 1, rounded up to `digits` decimals as the paper rounds it."""
    vector, scale = _gains(vector), 10 ** arguments.whole_number("digits", digits, least=0)
    if len(vector) == 1 and vector[0] >= 0:
        return Fraction(1)
    if not vector or min(vector) <= 0:
        arguments.refuse("vector", "positive gains", vector)
    low, high = scale, len(vector) * scale
    while high - low > 1:
        middle = (low + high) // 2
        if _is_at_least_root(Fraction(middle, scale), vector):
            high = middle
        else:
            low = middle
    return Fraction(high, scale)


def meets_bound(vector: Sequence[int], bound: Fraction) -> bool:
    """Tells whether the vector's branching number is at most a rational bound of 1 or more."""
    if len(vector) == 1:
        return vector[0] >= 0
    return min(vector) > 0 and _is_at_least_root(bound, vector)


def at_least_as_good(vector: Sequence[int], promised: Sequence[int]) -> bool:
    """Tells whether each gain can be paired with a promised gain of its own that it meets."""
    pairs = zip(sorted(vector), sorted(promised), strict=False)
    return len(vector) <= len(promised) and all(gain >= least for gain, least in pairs)


def _gains(vector: Sequence[int]) -> tuple[int, ...]:
    return tuple(
        arguments.whole_number("vector", d) for d in arguments.items("vector", vector, "gains")
    )


def _is_at_least_root(x: Fraction, vector: Sequence[int]) -> bool:
    """Tells whether Σ x^-d ≤ 1, from bounds on the sum in ever finer units.

    A rational x makes the sum exactly 1 only if x is whole, and these units then become exact.
    """
    one = x.numerator**4
    while sum(_in_units(1 / x, d, one, round_up=True) for d in vector) > one:
        if sum(_in_units(1 / x, d, one, round_up=False) for d in vector) >= one:
            return False
        one *= one
    return True


def _in_units(base: Fraction, exponent: int, one: int, *, round_up: bool) -> int:
    """Returns a bound on one * base^exponent, by squaring: a gain near 2^63 takes 63 steps."""
    power = one
    for bit in f"{exponent:b}":
        times, by = base.as_integer_ratio() if bit == "1" else (1, 1)
        power, rest = divmod(power * power * times, one * by)
        if round_up and rest:
            power += 1
    return power


def _sign_of_excess(vector: tuple[int, ...]) -> int:
    """Returns a number with the sign of Σ ρ^-d - 1.

    It is the norm of that sum: its product with its two conjugates, which are complex conjugates
    of each other and so leave the sign alone.
    """
    a, b, c = (sum(part) for part in zip((-1, 0, 0), *map(_inverse_power, vector), strict=True))
    return a**3 + b**3 + c**3 + 2 * a * a * c + a * c * c - a * b * b - b * c * c - 3 * a * b * c


@lru_cache(maxsize=256)
def _inverse_power(d: int) -> _Plastic:
    a, b, c = 1, 0, 0
    for _ in range(d):
        a, b, c = b - a, c, a  # Since 1/ρ = ρ² - 1.
    return a, b, c

from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from maxref import branching_number, within_bound
from maxref.model.branching_numbers import at_least_as_good

TIGHT = [(3, 2), (5, 1), (2, 4, 8), (2, 6, 5), (3, 4, 5)]


@pytest.mark.parametrize("vector", TIGHT)
def test_five_vectors_meet_the_bound_exactly(vector):
    assert within_bound(vector)
    assert not within_bound((*vector, 2**63))  # An excess that no float could see.
    assert branching_number(vector) == Fraction("1.3248")
    assert branching_number(vector, 20) == Fraction("1.32471795724474602597")


@pytest.mark.parametrize(
    ("vector", "root"),
    [
        ((6, 1), "1.2852"),
        ((4, 2), "1.2721"),
        ((3, 3), "1.2600"),
        ((10, 5, 6, 10, 5, 6), "1.3204"),
        ((7, 6, 6, 7, 6, 6), "1.3289"),
        ((1, 1), "2"),
        ((0,), "1"),
    ],
)
def test_roots_are_rounded_up(vector, root):
    assert branching_number(vector) == Fraction(root)


def test_huge_gains_and_missing_ones():
    assert within_bound((1, 2**63))
    assert within_bound((0,))
    assert not any(map(within_bound, [(), (-1,), (0, 9), (2, 2)]))
    assert branching_number((2, 2, 2**63)) == Fraction("1.4143")
    assert branching_number((2**63, 2**63)) == Fraction("1.0001")
    assert 1 < branching_number((1, 2**63)) <= Fraction("1.0001")
    with pytest.raises(ValueError, match="positive gains"):
        branching_number((0, 1))


@pytest.mark.parametrize(
    ("vector", "root"),
    [
        ((1, 2**63), "1.0001"),
        ((1, 10**300), "1.0001"),
        ((1, 1, 1), "3"),
        ((1, 2, 3, 4, 5, 6, 6), "2"),
        ((1, 1, 1, 2**63), "3.0001"),
        ((1, 2, 3, 4, 5, 6, 2**63), "1.9836"),
    ],
)
def test_roots_at_or_beside_a_whole_number_are_exact(vector, root):
    assert branching_number(vector) == Fraction(root)


@given(st.lists(st.integers(1, 200), min_size=2, max_size=6), st.integers(0, 6))
def test_the_branching_number_is_the_least_decimal_that_bounds_the_recurrence(vector, digits):
    root = branching_number(vector, digits)
    below = root - Fraction(1, 10**digits)
    assert sum(root**-d for d in vector) <= 1 < sum(below**-d for d in vector)


@given(st.lists(st.integers(1, 40), min_size=2, max_size=8))
def test_the_exact_test_agrees_with_bisection(vector):
    assert within_bound(vector) == (branching_number(vector, 20) <= branching_number((3, 2), 20))


def test_a_vector_is_as_good_as_one_that_it_dominates():
    assert at_least_as_good((2, 4), (3, 2))
    assert at_least_as_good((1,), (6, 1))
    assert not at_least_as_good((1, 9), (3, 2))
    assert not at_least_as_good((9, 9, 9), (3, 2))

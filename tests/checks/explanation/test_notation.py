from fractions import Fraction

import pytest

from maxref.model import notation
from maxref_checks.explanation import overview


@pytest.mark.parametrize(
    ("k", "text"), [(-3, "1"), (0, "1"), (10, "16"), (100, "1.6e12"), (10_000, "3.1e1221")]
)
def test_the_bound_is_rounded_down(k, text):
    assert overview.bound(k) == text
    assert Fraction(text) <= Fraction("1.3248") ** max(k, 0)


def test_the_bound_of_a_huge_k_is_not_multiplied_out():
    assert overview.bound(10**18).partition("e")[2].startswith("122150")
    assert overview.leaves_within_bound(10**9, 2**70)


@pytest.mark.parametrize("k", [0, 1, 3, 10, 40, 200])
def test_the_comparison_with_the_bound_is_exact(k):
    most = int(Fraction("1.3248") ** k)
    assert overview.leaves_within_bound(most, k)
    assert not overview.leaves_within_bound(most + 1, k)


def test_branching_numbers():
    assert notation.vector_and_number((3, 2)) == "(3,2), branching number 1.3248"
    assert notation.branching_number_of((2**63, 2**63)) == "1.0001"
    assert notation.vector_and_number((1, 0)).startswith("(1,0), no branching number")


def test_clauses_keep_their_weights_and_say_what_is_left_out():
    assert notation.clause(frozenset({-2, 1}), 2**63 - 1) == "(x1 ¬x2)×9223372036854775807"
    assert notation.literals(range(1, 101)).endswith("x60 … and 40 more")

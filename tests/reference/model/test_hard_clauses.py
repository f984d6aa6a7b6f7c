import pytest

from maxref.model.hard_clauses import (
    HARD,
    MAX_SOFT_TOTAL,
    hard_and_soft,
    hard_copies,
    is_all_soft,
    is_hard,
    listed_apart,
    soft_change,
    soft_part,
    soft_weight,
    top_for,
    with_top,
)

X, Y, Z = frozenset({1}), frozenset({2}), frozenset({3})


@pytest.mark.parametrize("soft", [0, 1, 7, MAX_SOFT_TOTAL, HARD - 1])
@pytest.mark.parametrize("copies", [0, 1, 2**60 + 1])
def test_one_weight_counts_the_hard_and_the_soft_copies(copies, soft):
    weight = copies * HARD + soft
    assert (is_hard(weight), hard_copies(weight), soft_part(weight)) == (copies > 0, copies, soft)
    assert hard_and_soft(weight) == [part for part in (copies * HARD, soft) if part]


@pytest.mark.parametrize("soft", [-HARD // 2, -3, 0, 3, HARD // 2 - 1])
@pytest.mark.parametrize("copies", [-2, 0, 1])
def test_a_difference_of_weights_has_a_soft_part_of_either_sign(copies, soft):
    change = copies * HARD + soft
    assert (soft_change(change), is_all_soft(change)) == (soft, copies == 0)


def test_a_clause_that_is_both_hard_and_soft_counts_as_each():
    clauses = [(X, HARD + 2), (Y, 3), (Z, 2 * HARD)]
    assert listed_apart(clauses) == ((X, HARD), (X, 2), (Y, 3), (Z, 2 * HARD))
    assert soft_weight(clauses) == 5


def test_top_outweighs_the_soft_clauses_that_a_solution_may_falsify():
    assert top_for(5) == 6
    assert with_top({X: HARD + 2, Y: 3, Z: 1}) == ({X: 5, Y: 3, Z: 1}, 5)
    assert with_top({X: HARD}) == ({X: 1}, 1)

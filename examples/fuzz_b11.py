"""A Hypothesis test of B-Rule 11, which uniform random formulas almost never reach."""

from hypothesis import given, settings

from maxref import first_step
from maxref_checks import check_step
from maxref_checks.strategies import formulas_for_rule


@settings(deadline=None, max_examples=10)  # A solver's time varies between runs.
@given(formulas_for_rule("B11"))
def test_b11_is_sound_and_within_the_bound(clauses: list[list[int]]) -> None:
    step = first_step(clauses)
    assert step is not None
    assert step.rule == "B11"
    check_step(clauses, step, check_bound=True)  # This raises if the step is wrong.
    print(f"Z3 and PySAT confirm B11 on {len(clauses)} clauses, with the vector {step.vector}.")


if __name__ == "__main__":
    test_b11_is_sound_and_within_the_bound()

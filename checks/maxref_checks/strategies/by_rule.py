"""Strategies for formulas that are at a given point of the paper."""

from random import Random

from hypothesis import strategies as st

from maxref_checks.strategies.building import MAX_VARIABLES, Clauses, build, case_named
from maxref_checks.strategies.preconditions import CASES, SIMPLIFIED, comes_before
from maxref_checks.strategies.recipes import RECIPES


def formulas_for_rule(
    name: str, *, max_variables: int = MAX_VARIABLES
) -> st.SearchStrategy[Clauses]:
    """Formulas on which this rule is the first to apply: "R1" to "B14", or "simplified"."""
    return _built(case_named(name, max_variables), max_variables)


def simplified_formulas(*, max_variables: int = MAX_VARIABLES) -> st.SearchStrategy[Clauses]:
    """Formulas on which no rule applies: section 5.1, up to the signs of the variables."""
    return formulas_for_rule(SIMPLIFIED, max_variables=max_variables)


def irreducible_formulas(*, max_variables: int = MAX_VARIABLES) -> st.SearchStrategy[Clauses]:
    """Formulas on which none of R1-R7 applies, spread over the later cases that fit the size."""
    case_named("B1", max_variables)
    fitting = [case for case in CASES if RECIPES[case].fewest_variables <= max_variables]
    return st.one_of([_built(case, max_variables) for case in fitting if comes_before("R7", case)])


def random_formula_for_rule(
    name: str, rng: Random, *, max_variables: int = MAX_VARIABLES
) -> Clauses:
    """One formula of `formulas_for_rule`, without Hypothesis: it depends on `rng` alone."""
    return build(case_named(name, max_variables), rng.randint, max_variables)


@st.composite
def _built(draw: st.DrawFn, case: str, max_variables: int) -> Clauses:
    return build(case, lambda low, high: draw(st.integers(low, high)), max_variables)

import pytest
from hypothesis import Phase, find, given, settings

from maxref.runtime.errors import InputError
from maxref_checks.strategies import formulas, problems

UNSHRUNK = settings(max_examples=1000, phases=[Phase.generate])

FORMULA_CORNERS = {
    "no clause": lambda f: f == [],
    "an empty clause": lambda f: [] in f,
    "a tautology": lambda f: any(-z in c for c in f for z in c),
    "a repeated literal": lambda f: any(len(set(c)) < len(c) for c in f),
    "a repeated clause": lambda f: len(set(map(frozenset, f))) < len(f),
    "many clauses": lambda f: len(f) >= 25,
}
PROBLEM_CORNERS = {
    "only hard": lambda p: p.hard and not p.soft,
    "only soft": lambda p: p.soft and not p.hard,
    "both": lambda p: p.soft and p.hard,
    "an empty hard clause": lambda p: frozenset() in p.hard,
    "an unused variable": lambda p: p.variables > max(p.used_variables, default=0),
    **{
        f"weight {weight}": lambda p, weight=weight: any(w == weight for _, w in p.soft)
        for weight in (0, 2**32, 2**63 - 1)
    },
}


@pytest.mark.parametrize("corner", FORMULA_CORNERS)
def test_formulas_reach(corner):
    holds = FORMULA_CORNERS[corner]
    assert holds(find(formulas(), holds, settings=UNSHRUNK))


@pytest.mark.slow
@pytest.mark.parametrize("corner", PROBLEM_CORNERS)
def test_problems_reach(corner):
    holds = PROBLEM_CORNERS[corner]
    assert holds(find(problems(), holds, settings=UNSHRUNK))


@given(
    formulas(
        max_variables=3,
        max_clauses=6,
        max_clause_size=2,
        empty_clauses=False,
        tautologies=False,
        duplicates=False,
    )
)
def test_formulas_keep_to_their_options(clauses):
    assert len(set(map(frozenset, clauses))) == len(clauses) <= 6
    for clause in clauses:
        assert 1 <= len(set(map(abs, clause))) == len(clause) <= 2
        assert set(map(abs, clause)) <= {1, 2, 3}


@settings(max_examples=50)
@given(problems(min_weight=2, max_weight=2**32, hard_clauses=False))
def test_problems_keep_to_their_options(problem):
    assert not problem.hard
    assert all(2 <= weight <= 2**32 for _, weight in problem.soft)


@pytest.mark.slow
def test_failures_shrink_to_the_least_example():
    assert find(formulas(), lambda f: any(z < 0 for c in f for z in c)) == [[-1]]
    assert find(problems(), lambda p: p.soft_total > 1).soft_total == 2


@pytest.mark.parametrize(
    ("strategy", "options"),
    [
        (formulas, {"max_variables": 0}),
        (formulas, {"max_clauses": "3"}),
        (formulas, {"max_clause_size": 0}),
        (problems, {"min_weight": -1}),
        (problems, {"max_weight": -1}),
        (problems, {"clauses": [[1]]}),
    ],
)
def test_a_bad_option_is_named_at_once(strategy, options):
    with pytest.raises(InputError, match=next(iter(options))):
        strategy(**options)

from collections import Counter
from random import Random

import pytest
from hypothesis import Phase, find, given, settings

from maxref.engine.workspace import Workspace
from maxref.model.problem import Problem
from maxref.paper.order import RULES, scan
from maxref.runtime.errors import InputError
from maxref_checks.conformance.preconditions import OccurrenceTable, first_case
from maxref_checks.generators.recipes import RECIPES
from maxref_checks.strategies import (
    CASES,
    formulas,
    formulas_for_rule,
    irreducible_formulas,
    problems,
    random_formula_for_rule,
    simplified_formulas,
)


def first_rule(problem):
    formula = Workspace(problem.formula())
    step = scan(formula, formula.variables())
    return step.rule if step else "simplified"


def variables(clauses):
    return {abs(z) for clause in clauses for z in clause}


def shape(clauses):
    """Something that renaming, flipping signs and reordering all leave as it is."""
    counts = Counter(z for clause in clauses for z in clause)
    return tuple(sorted(tuple(sorted((counts[z], counts[-z]) for z in c)) for c in clauses))


def test_the_cases_are_the_rules_in_order():
    assert (*(rule.name for rule in RULES), "simplified") == CASES


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_the_rule_comes_first_in_varied_formulas_and_nothing_is_filtered(case):
    seen = []

    @settings(max_examples=25)
    @given(formulas_for_rule(case))
    def comes_first(clauses):
        assert first_rule(Problem.of(clauses)) == case
        assert variables(clauses) <= set(range(1, 17))
        seen.append(clauses)

    comes_first()
    assert len(seen) == 25
    assert len(set(map(shape, seen))) >= 4


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_sizes_lengths_signs_names_and_order_all_vary(case):
    seen = [random_formula_for_rule(case, Random(seed)) for seed in range(30)]
    assert {first_rule(Problem.of(clauses)) for clauses in seen} == {case}
    assert len(set(map(shape, seen))) >= 10
    assert len({len(variables(clauses)) for clauses in seen}) >= 4
    assert len({len(c) for clauses in seen for c in clauses}) >= 3
    assert any(max(variables(clauses)) > len(variables(clauses)) for clauses in seen)
    assert len({clauses[0][0] for clauses in seen}) >= 10
    assert seen[7] == random_formula_for_rule(case, Random(7))


@pytest.mark.parametrize("case", CASES)
def test_the_least_size_allowed_can_be_built_and_a_smaller_is_refused(case):
    fewest = RECIPES[case].fewest_variables
    clauses = random_formula_for_rule(case, Random(0), max_variables=fewest)
    assert first_rule(Problem.of(clauses)) == case
    assert max(variables(clauses)) <= fewest
    with pytest.raises(InputError, match=f"max_variables: expected {fewest} or more"):
        formulas_for_rule(case, max_variables=fewest - 1)


@pytest.mark.slow
@pytest.mark.parametrize(("case", "most"), [("R2", 1), ("R6", 4), ("B4", 4), ("B12", 7)])
def test_a_failure_shrinks_to_few_variables_with_plain_names(case, most):
    calls = []

    def fails_once_a_large_one_was_seen(clauses):
        calls.append(len(variables(clauses)) >= 10)
        return any(calls)

    only_shrinking = settings(phases=[Phase.generate, Phase.shrink])
    smallest = find(
        formulas_for_rule(case), fails_once_a_large_one_was_seen, settings=only_shrinking
    )
    assert variables(smallest) <= set(range(1, most + 1))


@settings(max_examples=60)
@given(irreducible_formulas())
def test_no_reduction_applies_to_an_irreducible_formula(clauses):
    assert not first_rule(Problem.of(clauses)).startswith("R")


@settings(max_examples=30)
@given(simplified_formulas())
def test_a_simplified_formula_is_as_section_5_defines_it(clauses):
    counts = Counter(z for clause in clauses for z in clause)
    units = [clause[0] for clause in clauses if len(clause) == 1]
    assert sorted(map(abs, units)) == sorted(variables(clauses))
    assert all(counts[z] == 1 and counts[-z] in (3, 4) for z in units)
    assert all(len(clause) == 1 or len(clause) >= 4 for clause in clauses)


@given(problems(clauses=formulas() | irreducible_formulas(max_variables=8)))
def test_both_statements_of_the_preconditions_agree_under_weights(problem):
    assert first_case(OccurrenceTable(problem.formula().items())) == first_rule(problem)


@pytest.mark.parametrize("name", ["B15", "", None])
def test_an_unknown_rule_is_named_at_once(name):
    with pytest.raises(InputError, match=f"found {name!r}"):
        formulas_for_rule(name)

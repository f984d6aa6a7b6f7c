"""Changes to a formula whose effect on the answer is known, so no other solver is needed."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from maxref import first_step, solve
from maxref.model.problem import Problem
from maxref_checks.strategies import CASES, formulas, formulas_for_rule, problems

pytestmark = pytest.mark.slow

ANY_CASE = st.sampled_from(CASES).flatmap(formulas_for_rule)
CLAUSES = formulas() | ANY_CASE
PROBLEMS = CLAUSES.map(Problem.of) | problems(clauses=CLAUSES)
BOTH_MODES = pytest.mark.parametrize("paper", [True, False], ids=["paper", "default"])
FEWER = settings(max_examples=50)


def mapped(problem, literal):
    soft = [[literal(z) for z in clause] for clause, _ in problem.soft]
    hard = [[literal(z) for z in clause] for clause in problem.hard]
    return Problem.of(soft, [weight for _, weight in problem.soft], hard)


def outcome(problem, paper):
    result, step = solve(problem, paper=paper), first_step(problem)
    if result.assignment is not None:
        assert problem.cost(result.assignment) == result.cost
    return result.status, result.cost, step and step.rule


@BOTH_MODES
@FEWER
@given(problem=PROBLEMS, rng=st.randoms(use_true_random=True))
def test_renaming_changes_neither_the_optimum_nor_the_first_rule(paper, problem, rng):
    names = rng.sample(range(1, 1000), problem.variables + 1)
    renamed = mapped(problem, lambda z: names[z] if z > 0 else -names[-z])
    assert outcome(renamed, paper) == outcome(problem, paper)


@BOTH_MODES
@FEWER
@given(problem=PROBLEMS, flipped=st.sets(st.integers(1, 16), min_size=1))
def test_nor_does_flipping_signs(paper, problem, flipped):
    other = mapped(problem, lambda z: -z if abs(z) in flipped else z)
    assert outcome(other, paper) == outcome(problem, paper)


@BOTH_MODES
@FEWER
@given(problem=PROBLEMS, data=st.data())
def test_nor_does_reordering(paper, problem, data):
    soft, hard = (tuple(data.draw(st.permutations(c))) for c in (problem.soft, problem.hard))
    assert outcome(Problem(soft, hard), paper) == outcome(problem, paper)


@BOTH_MODES
@FEWER
@given(one=PROBLEMS, other=PROBLEMS)
def test_costs_add_up_over_a_disjoint_union(paper, one, other):
    shifted = mapped(other, lambda z: z + one.variables if z > 0 else z - one.variables)
    union = Problem(one.soft + shifted.soft, one.hard + shifted.hard)
    costs = [solve(part, paper=paper).cost for part in (one, other)]
    assert solve(union, paper=paper).cost == (None if None in costs else sum(costs))


@BOTH_MODES
@FEWER
@given(problem=problems(clauses=CLAUSES, max_weight=4))
def test_a_weight_is_as_many_copies(paper, problem):
    copies = [clause for clause, weight in problem.soft for _ in range(weight)]
    assert outcome(Problem.of(copies, hard=problem.hard), paper) == outcome(problem, paper)


@BOTH_MODES
@FEWER
@given(clauses=ANY_CASE, factor=st.sampled_from([2, 3, 2**40]))
def test_scaling_every_weight_scales_the_cost(paper, clauses, factor):
    scaled = Problem.of(clauses, [factor] * len(clauses))
    assert solve(scaled, paper=paper).cost == factor * solve(clauses, paper=paper).cost

import pytest
from hypothesis import strategies as st

from helpers.support import brute_cost, brute_optimum, rc2_cost
from maxref import InputError, children, first_step, solve
from maxref.model.problem import Problem
from maxref_checks.strategies import formulas, formulas_for_rule, problems
from maxref_checks.testing import (
    assert_branching,
    assert_reduction,
    assert_solver,
    assert_weighted_reduction,
    assert_weighted_solver,
)

SMALL = formulas(max_variables=3, max_clauses=5)


def setting(clauses, z):
    after = [[y for y in clause if y != -z] for clause in clauses if z not in clause]
    return after, len(clauses) - len(after)


def pure_literal(clauses):
    literals = {z for clause in clauses for z in clause}
    return next((setting(clauses, z) for z in sorted(literals) if -z not in literals), None)


def unit_propagation(clauses):
    return next((setting(clauses, clause[0]) for clause in clauses if len(clause) == 1), None)


def test_right_functions_pass():
    assert_solver(lambda clauses: solve(clauses).satisfied, examples=25)
    assert_solver(lambda clauses: solve(clauses).assignment, examples=25)
    assert_weighted_solver(lambda problem: solve(problem).assignment, examples=25)
    assert_weighted_solver(brute_cost, problems=problems(clauses=SMALL), examples=25)
    assert_reduction(pure_literal, examples=25)
    assert_branching(lambda clauses: [setting(clauses, 1), setting(clauses, -1)], examples=25)


def test_a_function_may_consume_its_argument():
    def consuming(clauses):
        return brute_optimum([clauses.pop() for _ in list(clauses)])

    assert_solver(consuming, formulas=SMALL, examples=25)


def test_wrong_solvers_fail_with_a_small_formula():
    with pytest.raises(AssertionError, match=r"finds 1, but \[\[\]\] has optimum 0"):
        assert_solver(len, formulas=SMALL)
    with pytest.raises(AssertionError, match="finds 0, but"):
        assert_solver(lambda _: [], formulas=st.just([[1]]))
    hard = st.just(Problem.of([[-1]], [4], [[1]]))
    for answer, message in [([-1], "hard clause"), (None, "cost None"), (3, "has cost 4")]:
        with pytest.raises(AssertionError, match=message):
            assert_weighted_solver(lambda _, answer=answer: answer, problems=hard)


@pytest.mark.parametrize("answer", [[1, -1], [True], None, 1.5, {1: True}])
def test_what_is_no_answer_fails(answer):
    with pytest.raises(AssertionError, match=r"expected|not an assignment"):
        assert_solver(lambda _: answer, formulas=st.just([[1]]))


def test_an_unsound_reduction_fails():
    with pytest.raises(AssertionError, match="changes the optimum"):
        assert_reduction(unit_propagation, formulas=SMALL)


def resolution_that_forgets_tautologies(clauses):
    for x in sorted({abs(z) for clause in clauses for z in clause}):
        positive, negative = ([c for c in clauses if z in c] for z in (x, -x))
        if len(positive) == len(negative) == 1:
            rest = [c for c in clauses if x not in c and -x not in c]
            return [*rest, [z for z in (*positive[0], *negative[0]) if abs(z) != x]], 1
    return None


@pytest.mark.parametrize("seed", range(4))
def test_the_default_formulas_have_corner_cases_on_rare_variables(seed):
    with pytest.raises(AssertionError, match="changes the optimum"):
        assert_reduction(resolution_that_forgets_tautologies, seed=seed)


def weighted_resolution_that_forgets_tautologies(problem):
    for x in sorted(problem.used_variables - {abs(z) for c in problem.hard for z in c}):
        positive, negative = ([item for item in problem.soft if z in item[0]] for z in (x, -x))
        if len(positive) == len(negative) == 1:
            (c, u), (d, w) = *positive, *negative
            rest = [item for item in problem.soft if item not in positive + negative]
            return Problem((*rest, ((c | d) - {x, -x}, min(u, w))), problem.hard), 0
    return None


@pytest.mark.parametrize("seed", range(4))
def test_the_default_problems_have_them_too(seed):
    with pytest.raises(AssertionError, match="changes the optimal cost"):
        assert_weighted_reduction(weighted_resolution_that_forgets_tautologies, seed=seed)


def test_a_gain_that_is_too_high_or_a_missing_branch_fails():
    def b1(clauses):
        steps = children(clauses, first_step(clauses))
        return [(Problem(tuple(child.items())), gain) for gain, child in steps]

    assert_branching(b1, formulas=formulas_for_rule("B1"), examples=10)
    for branches in (lambda c: [(c, 1)], lambda c: [setting(c, -1)], lambda c: []):
        with pytest.raises(AssertionError, match="changes the optimum"):
            assert_branching(branches, formulas=st.just([[1]]))


def test_a_rule_that_never_applies_fails():
    with pytest.raises(AssertionError, match="never applied"):
        assert_reduction(lambda _: None, formulas=SMALL, examples=5)
    with pytest.raises(AssertionError, match="never applied"):
        assert_weighted_reduction(lambda _: None, problems=problems(clauses=SMALL), examples=5)


def test_whole_floats_and_weighted_children_are_understood():
    assert_solver(lambda clauses: float(brute_optimum(clauses)), formulas=SMALL, examples=5.0)

    def b1(clauses):
        return [(child, gain) for gain, child in children(clauses, first_step(clauses))]

    assert_branching(b1, formulas=formulas_for_rule("B1"), examples=5)


@pytest.mark.parametrize("options", [{"formulas": [[[1]]]}, {"examples": 0}, {"seed": "1"}])
def test_a_wrong_argument_is_refused(options):
    with pytest.raises(InputError):
        assert_solver(brute_optimum, **options)


def test_a_function_that_raises_is_shown_with_a_formula_to_paste():
    def fragile(problem):
        return brute_cost(problem) if len(problem.hard) < 2 else 1 / 0

    with pytest.raises(ZeroDivisionError) as caught:
        assert_weighted_solver(fragile, problems=problems(clauses=SMALL))
    [note] = caught.value.__notes__
    assert len(eval(note.removeprefix("The formula: ")).hard) == 2


def hard_unit(problem, *, pays=True, keeps_conflicts=True):
    """Propagates one hard unit, and pays for the soft clauses that it empties."""
    z = next((z for clause in problem.hard if len(clause) == 1 for z in clause), None)
    if z is None:
        return None
    soft = [(c - {-z}, weight) for c, weight in problem.soft if z not in c]
    hard = [c - {-z} for c in problem.hard if z not in c and (keeps_conflicts or c - {-z})]
    after = Problem([(c, weight) for c, weight in soft if c], hard)
    return after, sum(weight for c, weight in soft if not c) * pays


@pytest.mark.slow
def test_a_weighted_reduction_keeps_the_optimal_cost_and_whether_there_is_one():
    small = problems(clauses=SMALL)
    assert_weighted_reduction(hard_unit, problems=small, examples=40)
    with pytest.raises(AssertionError, match=r"cost [1-9]\n  after, offset 0: .* cost 0"):
        assert_weighted_reduction(lambda p: hard_unit(p, pays=False), problems=small)
    with pytest.raises(AssertionError, match=r"is unsatisfiable\n  after.* has optimal cost"):
        assert_weighted_reduction(lambda p: hard_unit(p, keeps_conflicts=False), problems=small)
    with pytest.raises(AssertionError, match=r"expected a pair \(formula, offset\)"):
        assert_weighted_reduction(lambda problem: problem, problems=small)


def test_the_default_problems_have_the_shape_of_real_encodings():
    def deaf_to_unit_softs(problem):
        real = len(problem.hard) > 5 and {len(clause) for clause, _ in problem.soft} == {1}
        return -1 if real else rc2_cost(problem)

    with pytest.raises(AssertionError, match="finds cost -1"):
        assert_weighted_solver(deaf_to_unit_softs)

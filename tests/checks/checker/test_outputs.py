"""A result or a reduced formula passes only if it is what the checker has confirmed."""

from dataclasses import replace

import pytest

from checks.checker.test_events import checker_after, no
from helpers.brute_solver import DEADLINE, Brute, bag, branch, c, step
from maxref.model.events import Answer, CoreRelaxation, Goal, Result, Solution
from maxref.model.hard_clauses import HARD
from maxref.model.problem import Problem
from maxref.model.step import Branch
from maxref_checks.checker.checker import Checker
from maxref_checks.checker.checker_formula import CheckerFormula
from maxref_checks.checker.errors import Output, UnsoundStepError
from maxref_checks.checker.outputs import (
    confirm_child,
    confirm_lifted,
    confirm_output,
    confirm_result,
)
from maxref_checks.checker.solver_pair import SolverPair

BASE = Problem.of([[-1], [-2]], [3, 5], hard=[[1, 2]])
BEST, CORE = Solution("S", c(1, -2), 14), CoreRelaxation(c(1, 2), 1, 3)
OPTIMUM = [BEST, CORE, Answer("optimum", satisfied=5)]
YES, NO = [BEST, Answer("yes", k=4)], [Goal(15), no(15), Answer("no", k=6)]
NOTHING = {"satisfied": None, "cost": None, "assignment": None, "falsified": None}
NO_ASSIGNMENT = "has falsified clauses without an assignment"
CONTRADICTORY = Problem.of(hard=[[1], [-1]])
WORSE = {"satisfied": 3, "cost": 5, "assignment": [-1, 2], "falsified": [1]}


def told(status="optimum", **changes):
    fields = {"satisfied": 5, "cost": 3, "assignment": [1, -2], "falsified": [0]}
    return Result(status=status, applications={}, leaves=0, **fields | changes)


@pytest.mark.parametrize(
    ("events", "k", "result"),
    [
        (OPTIMUM, None, told(lower_bound=3)),
        ([Goal(0), BEST, no(15), OPTIMUM[-1]], None, told(lower_bound=3)),
        (OPTIMUM, None, told("unknown", **WORSE)),
        ([CORE], 7, told("unknown", lower_bound=3, **NOTHING)),
        ([], None, told("unknown", satisfied=0, cost=8, assignment=[1, 2, 3], falsified=[0, 1])),
        (YES, 4, told("yes")),
        ([BEST, Answer("yes", k=5)], 5, told("yes")),
        (NO, 6, told("no", **NOTHING)),
    ],
)
def test_a_true_result_passes(events, k, result):
    assert confirm_result(checker_after(events, BASE), k, result) is None


@pytest.mark.parametrize(
    ("events", "k", "result", "cause"),
    [
        (NO, 5, told("no", **NOTHING), "is for k = 5, but the steps decide k = 6"),
        (YES, None, told(), "is for k = None, but the steps decide k = 4"),
        (YES, 4, told("no"), 'says "no", not "yes"'),
        ([BEST], None, told(), 'says "optimum", not "unknown"'),
        (OPTIMUM, None, told(lower_bound=4), "claims the bound 4, not 3"),
        ([BEST], None, told("unknown", lower_bound=1), "claims the bound 1, not 0"),
        (OPTIMUM, None, told(**NOTHING), "has no assignment"),
        (YES, 4, told("yes", **NOTHING), "has no assignment"),
        (NO, 6, told("no", assignment=None, cost=None), "has a cost without an assignment"),
        (NO, 6, told("no", assignment=None, satisfied=None), "has a cost without an assignment"),
        (OPTIMUM, None, told(assignment=[1]), "does not give each variable one value"),
        (OPTIMUM, None, told(assignment=[1, -1, -2]), "does not give each variable one value"),
        (OPTIMUM, None, told(assignment=[-1, -2]), "falsifies a hard clause"),
        (OPTIMUM, None, told(cost=2), "has an assignment that satisfies 5 and costs 3"),
        (OPTIMUM, None, told(satisfied=6), "has an assignment that satisfies 5 and costs 3"),
        (OPTIMUM, None, told(**WORSE), "has an assignment that satisfies 3 and costs 5"),
        (YES, 4, told("yes", **WORSE), "has an assignment that satisfies 3 and costs 5"),
        (NO, 6, told("no", **NOTHING | {"falsified": []}), NO_ASSIGNMENT),
        (OPTIMUM, None, told(falsified=[1]), "lists other clauses than its assignment falsifies"),
        (OPTIMUM, None, told(falsified=None), "lists other clauses than its assignment falsifies"),
        (NO, 6, told("no"), "has an assignment that satisfies 5 and costs 3"),
    ],
)
def test_any_other_result_is_refused(events, k, result, cause):
    with pytest.raises(UnsoundStepError) as failure:
        confirm_result(checker_after(events, BASE), k, result)
    error, claim = failure.value, Answer(result.status, result.satisfied, k)
    assert (error.cause, error.step, error.before) == (cause, claim, BASE.formula())


# R1 takes 2 from the hard (x1), which weighs 7, and the empty clause costs 1.
MIXED = Problem.of([[-1], [2], []], [2, 3, 1], hard=[[1]])
R1 = step(branch(2, remove=[[1], [1], [-1], [-1]]))
LEFT = Problem.of([[2]], [3], hard=[[1]])
CLASH = Problem.of([[2]], hard=[[1], [-1]])
CLASHED = step(branch(2, remove=[[1], [1], [-1], [-1]]))
REFUTED = Problem.of(hard=[[]])


def after_costs(problem, *branches):
    checker = Checker(
        problem, SolverPair([Brute()], DEADLINE), locally=True, check_bound=False, least_cost=True
    )
    for change in branches:
        checker.see(step(change))
    return checker


def test_the_formula_that_the_steps_leave_passes():
    by_gains = checker_after([R1], MIXED)
    confirm_output(by_gains, LEFT, 3, 2)
    confirm_output(by_gains, Problem.of([[2], [2], [], [1], [5]], [1, 2, 2, 9, 0], [[1], [1]]), 1)
    confirm_output(checker_after([CLASHED], CLASH), REFUTED, 0)
    confirm_output(checker_after([], REFUTED), REFUTED, 7)
    grown = step(Branch(gain=-5, add=((c(2), 5),)))
    confirm_output(checker_after([grown], Problem.of([[1]])), Problem.of([[1], [2]], [1, 5]), 0)
    by_costs = after_costs(MIXED, Branch(gain=0, cost=2, remove=((c(-1), 2),)))
    confirm_output(by_costs, LEFT, 3, 0)
    confirm_output(after_costs(CLASH, Branch(gain=0, cost=0, assign=(1,))), REFUTED, 0)
    assert by_costs.formula.clauses[c(1)] == HARD


@pytest.mark.parametrize(
    ("output", "offset", "gain", "cause"),
    [
        (LEFT, 3, 1, "has the gain 1, but the steps gain 2"),
        (LEFT, 2, None, "has the offset 2, but the steps pay 3"),
        (Problem.of([[2], []], [3, 1], [[1]]), 3, None, "has the offset 4, but the steps pay 3"),
        (replace(LEFT, soft=()), 3, None, "lacks (x2)×3"),
        (replace(LEFT, hard=()), 3, None, "lacks (x1)×5"),
        (Problem.of([[2]], [4], [[1]]), 3, None, "adds (x2)"),
        (
            Problem.of(hard=[[1], [2]]),
            3,
            None,
            "has the hard clause (x2), which the steps do not leave",
        ),
        (REFUTED, 3, None, "has the hard clause (), which the steps do not leave"),
    ],
)
def test_any_other_formula_is_refused(output, offset, gain, cause):
    checker = checker_after([R1], MIXED)
    with pytest.raises(UnsoundStepError) as failure:
        confirm_output(checker, output, offset, gain)
    error = failure.value
    assert (error.cause, error.step, error.before) == (cause, Output(), checker.formula.clauses)


def test_a_clause_is_hard_from_the_weight_at_which_losing_it_costs_top():
    problem = Problem.of([[]], [2], hard=[[1]])  # (x1) weighs 3, of which 1 is enough.
    confirm_output(
        checker_after([step(branch(2, remove=[[1], [1]]))], problem), Problem.of(hard=[[1]]), 2
    )
    with pytest.raises(UnsoundStepError, match="hard clause"):
        confirm_output(checker_after([], Problem.of([[]], [2])), REFUTED, 0)
    with pytest.raises(UnsoundStepError, match="hard clause"):
        confirm_output(checker_after([], Problem.of()), Problem.of(hard=[[1]]), 0)
    with pytest.raises(UnsoundStepError, match="hard clause"):
        confirm_output(after_costs(Problem.of([[1]])), REFUTED, 0)


def test_where_weights_tell_hard_from_soft_no_solver_is_asked():
    checker = checker_after([], BASE)
    confirm_output(checker, BASE, 0)
    assert checker.solvers.members[0].asked == []


def test_an_empty_hard_clause_needs_a_heavy_empty_one():
    padded = checker_after([step(branch(-1, add=[[2], [-2]]))], Problem.of(hard=[[1], [-1]]))
    with pytest.raises(UnsoundStepError, match=r"has the hard clause \(\), which the steps do not"):
        confirm_output(padded, REFUTED, 0)


def test_soft_clauses_that_just_reach_top_may_stand_for_a_hard_one():
    lightened = checker_after([step(branch(0, remove=[[1], [-1]], add=[[], [2]]))], CONTRADICTORY)
    with pytest.raises(UnsoundStepError, match="optimal cost from unsatisfiable to 1") as failure:
        confirm_output(lightened, Problem.of([[2]]), 1)
    assert (failure.value.step, failure.value.before) == (Output(), bag([2]))
    emptied = checker_after([step(branch(1, remove=[[1], [-1]]))], CONTRADICTORY)
    with pytest.raises(UnsoundStepError, match="optimal cost from unsatisfiable to 1"):
        confirm_output(emptied, Problem.of(), 1)


def test_where_weights_do_not_tell_hard_from_soft_the_optimal_costs_decide():
    confirm_output(checker_after([], Problem.of(hard=[[1]])), Problem.of([[1]]), 0)
    with pytest.raises(UnsoundStepError, match="optimal cost from unsatisfiable to 1"):
        confirm_output(checker_after([], Problem.of(hard=[[1], [-1]])), Problem.of([[1], [-1]]), 0)
    padding = step(branch(-1, add=[[2], [-2]]))
    padded = Problem.of([[2], [-2]], hard=[[1]])
    confirm_output(checker_after([padding], Problem.of(hard=[[1]])), padded, -1)
    confirm_output(checker_after([padding], Problem.of(hard=[[]])), REFUTED, 0)
    with pytest.raises(UnsoundStepError, match="optimal cost from 0 to unsatisfiable"):
        confirm_output(checker_after([padding], Problem.of()), Problem.of(hard=[[2], [-2]]), -1)
    with pytest.raises(UnsoundStepError, match="optimal cost from 0 to unsatisfiable"):
        confirm_output(checker_after([step(branch(0, add=[[]]))], Problem.of()), REFUTED, 0)
    with pytest.raises(UnsoundStepError, match="lacks"):
        confirm_output(after_costs(Problem.of(hard=[[1]])), Problem.of([[1]]), 0)


@pytest.mark.parametrize(
    ("assignment", "found"), [([-1, 2], "costs 5"), ([-1, -2], "falsifies a hard clause")]
)
def test_a_lifting_keeps_its_promise(assignment, found):
    confirm_lifted(BASE, [1, -2], 3)
    with pytest.raises(UnsoundStepError) as failure:
        confirm_lifted(BASE, assignment, 4)
    error, cause = failure.value, f"promises cost 4, but its lifting {found}"
    assert (error.cause, error.step, error.before) == (cause, Output(), BASE.formula())


def test_a_child_is_what_its_branches_leave():
    formula, path = CheckerFormula(bag([1, 2], [-1, 3], [-3, 4], [9])), [branch(1, 1), branch(1, 3)]
    formula.apply(branch(1, 9))
    confirm_child(formula, path, bag([4]))
    confirm_child(formula, [], bag([1, 2], [-1, 3], [-3, 4]))
    with pytest.raises(UnsoundStepError) as failure:
        confirm_child(formula, path, bag([5]))
    error, cause = failure.value, "shows (x5), which the step does not leave"
    assert (error.cause, error.step, error.before) == (cause, Output(), bag([4]))

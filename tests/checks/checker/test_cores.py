"""The checker's objective: what a core may charge, and the bound against brute force."""

from contextlib import suppress
from random import Random

import pytest

from checks.checker.test_events import checker_after
from helpers.brute_solver import c
from helpers.support import brute_cost
from maxref.model.events import Answer, Component, CoreRelaxation, Definition, Solution
from maxref.model.problem import Problem
from maxref_checks.checker.errors import UnsoundStepError

# Two of x1, x2 and x3 must be true, and each costs 2. The empty clause costs 1 in any case.
TRIANGLE = Problem.of([[-1], [-2], [-3], [], [-3]], [2, 2, 1, 1, 1], [[1, 2], [1, 3], [2, 3]])
ALL = c(1, 2, 3)
BEST = Solution("S", c(1, 2, -3), TRIANGLE.hard_total + 2)
CLAUSE = Problem.of([[1, 2], [7]], [3, 0], hard=[[-1], [-2]])


@pytest.mark.parametrize(
    ("problem", "events", "bounds"),
    [
        (TRIANGLE, [CoreRelaxation(ALL, 2, 2)], [5]),
        (TRIANGLE, [CoreRelaxation(ALL, 2, 1), CoreRelaxation(ALL, 2, 1)], [3, 5]),
        (
            TRIANGLE,
            [CoreRelaxation(ALL, 1, 2), Definition(9, 2, ALL), CoreRelaxation(c(9), 1, 2)],
            [3, 3, 5],
        ),
        (
            TRIANGLE,
            [Definition(-9, 2, ALL), *[CoreRelaxation(ALL, 1, 1)] * 2, CoreRelaxation(c(-9), 1, 2)],
            [0, 2, 3, 5],
        ),
        (CLAUSE, [Definition(3, 2, c(-1, -2)), CoreRelaxation(c(3), 1, 3)], [0, 3]),
        (
            Problem.of([[-1]], hard=[[1]]),
            [Definition(2, 1, c(1)), CoreRelaxation(c(2), 1, 1)],
            [0, 1],
        ),
        (Problem.of([[1], []], [4, 1], hard=[[]]), [CoreRelaxation(c(), 1, 1)], [6]),
    ],
)
def test_cores_raise_the_bound(problem, events, bounds):
    checker = checker_after([], problem)
    assert [checker.see(event) or checker.bound for event in events] == bounds
    cores = [event.rule for event in events if isinstance(event, CoreRelaxation)]
    assert sorted(checker.confirmed.elements()) == [(label, "global") for label in cores]


def test_an_answer_needs_the_bound_and_an_assignment_to_meet():
    whole, half = CoreRelaxation(ALL, 2, 2), CoreRelaxation(ALL, 2, 1)
    optimum, no = Answer("optimum", satisfied=2), Answer("no", k=3)
    for events in [BEST, whole, optimum], [whole, no], [whole, Answer("no", k=4)]:
        assert checker_after(events, TRIANGLE).answer == events[-1]
    for events in [whole, optimum], [BEST, half, optimum], [half, no], [whole, Answer("no", k=2)]:
        with pytest.raises(UnsoundStepError, match="do not show"):
            checker_after(events, TRIANGLE)
    with pytest.raises(UnsoundStepError, match="do not show"):
        checker_after([whole, Answer("unsatisfiable")], TRIANGLE)
    assert checker_after(
        [CoreRelaxation(c(), 1, 1), Answer("unsatisfiable")], Problem.of(hard=[[]])
    ).answer


def test_a_part_of_the_last_group_is_not_asked_about_again():
    checker = checker_after([CoreRelaxation(ALL, 2, 1)], TRIANGLE)
    [incremental] = checker._objective._incrementals.values()
    incremental.forces = None
    checker.see(CoreRelaxation(c(1, 2), 1, 1))
    assert checker.confirmed_by == {("at most one", "brute"): 1, ("core", "brute"): 1}


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (CoreRelaxation(ALL, 1, 1), CoreRelaxation(c(1, 3), 1, 1)),
        (CoreRelaxation(c(1, 2), 1, 1), CoreRelaxation(c(1, 3), 1, 1)),
        (CoreRelaxation(c(1, 2), 1, 1), CoreRelaxation(c(1, 2), 2, 1)),
    ],
)
def test_anything_else_is(first, second):
    checker = checker_after([first], Problem.of([[-1], [-2], [-3]], [2, 2, 2], [[1, 2]]))
    with pytest.raises(UnsoundStepError, match="they need not"):
        checker.see(second)


def test_a_core_speaks_of_the_input_even_inside_a_component():
    checker = checker_after([Component(ALL), CoreRelaxation(ALL, 2, 2)], TRIANGLE)
    assert [search.upper for search in checker._searches] == [BEST.value, None]


@pytest.mark.parametrize(
    ("events", "cause"),
    [
        ([Definition(-3, 1, c(1))], "defines a variable that is in use"),
        ([Definition(9, 1, c(1)), Definition(-9, 1, c(2))], "defines a variable that is in use"),
        ([Definition(9, 1, c(-9))], "uses an undefined variable"),
        ([Definition(9, 0, ALL)], "counts out of range"),
        ([Definition(9, 4, ALL)], "counts out of range"),
        ([CoreRelaxation(c(1, 9), 1, 1)], "uses an undefined variable"),
        ([CoreRelaxation(ALL, 2, 0)], "is out of range"),
        ([CoreRelaxation(ALL, 0, 1)], "is out of range"),
        ([CoreRelaxation(ALL, 4, 1)], "is out of range"),
        ([CoreRelaxation(c(), 2, 1)], "is out of range"),
        ([CoreRelaxation(ALL, 2, 3)], "takes 3 from 1, which has 2 left"),
        ([CoreRelaxation(c(1, -1), 1, 1)], "takes 1 from -1, which has 0 left"),
        (
            [CoreRelaxation(c(1, 2), 1, 2), CoreRelaxation(c(2, 3), 1, 1)],
            "takes 1 from 2, which has 0 left",
        ),
        (
            [Definition(9, 1, c(1)), CoreRelaxation(c(1, 2, 9), 1, 2)],
            "takes 2 from 9, which has 0 left",
        ),
        (
            [CoreRelaxation(ALL, 2, 1), Definition(9, 2, ALL), CoreRelaxation(c(9), 1, 1)],
            "takes 1 from 9, which has 0 left",
        ),
        (
            [CoreRelaxation(ALL, 1, 1), Definition(9, 2, ALL), CoreRelaxation(c(9), 1, 2)],
            "takes 2 from 9, which has 1 left",
        ),
        ([CoreRelaxation(ALL, 3, 1)], "claims that 3 of [1, 2, 3] must be true, but they need not"),
        ([CoreRelaxation(c(), 1, 1)], "claims that 1 of [] must be true, but they need not"),
        (
            [CoreRelaxation(ALL, 2, 1), Definition(9, 3, ALL), CoreRelaxation(c(9), 1, 1)],
            "claims that 1 of [9] must be true, but they need not",
        ),
    ],
)
def test_a_wrong_record_is_refused(events, cause):
    checker = checker_after(events[:-1], TRIANGLE)
    with pytest.raises(UnsoundStepError) as failure:
        checker.see(events[-1])
    error = failure.value
    assert (error.step, error.cause, error.before) == (events[-1], cause, TRIANGLE.formula())


def test_no_records_at_all_raise_the_bound_above_the_optimal_cost():
    rng, met = Random(0), 0
    for _ in range(150):

        def clause(*sizes):
            return [rng.choice((x, -x)) for x in rng.sample((1, 2, 3), rng.choice(sizes))]

        soft = [clause(0, 1, 1, 1, 1, 2) for _ in range(7)]
        problem = Problem.of(soft, rng.choices((1, 2), k=7), [clause(2) for _ in range(2)])
        least, accepted, pool = brute_cost(problem), [], [1, -1, 2, -2, 3, -3]
        sets = [frozenset(-z for z in literals) for literals in soft if literals]
        for _ in range(40):
            if len(pool) < 9 and rng.random() < 0.15:
                literals = rng.choice(sets)
                event = Definition(
                    len(pool), rng.randint(min(2, len(literals)), len(literals)), literals
                )
            else:
                event = CoreRelaxation(
                    c(*rng.sample(pool, rng.randint(1, 3))), rng.choice((1, 1, 2)), 1
                )
            with suppress(UnsoundStepError):
                bound = checker_after([*accepted, event], problem).bound
                assert bound <= least
                met += bound == least > 1
                accepted.append(event)
                sets.append(event.literals)
                pool += [event.literal] if isinstance(event, Definition) else []
    assert met > 50

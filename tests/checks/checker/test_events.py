"""The checker's bookkeeping: the shortest streams of events that it must accept, and refuse."""

from dataclasses import replace

import pytest

from helpers.brute_solver import DEADLINE, Brute, bag, branch, c, step
from helpers.support import clear_caches
from maxref.model.events import Answer, Component, Enter, Goal, Leaf, Solution, Solved
from maxref.model.problem import Problem
from maxref_checks.checker.checker import Checker
from maxref_checks.checker.errors import UnsoundStepError
from maxref_checks.checker.solver_pair import SolverPair

CLAUSES = [[1], [-1], [2], [3], [3], [-3]]  # The optimum is 1 + 1 + 2.
SOFT = Problem.of(CLAUSES)
HARD = Problem.of([[-1], [2]], hard=[[1]])  # The hard clause weighs 3, and the optimum is 3 + 1.
CLASH = Problem.of([[2]], hard=[[1], [-1]])  # The hard clauses weigh 4, and the optimum is 2 + 1.
BEST = Solution("S", c(1, 2, 3), 4)
ON_1, ON_3 = step(branch(1, 1), branch(1, -1)), step(branch(2, 3), branch(1, -3))
PURE = step(branch(1, 2), pivots=(2,))
FOR_3 = step(branch(2, 3), k=3)
INFLATED = step(branch(4, remove=CLAUSES), k=5)
THREE = [Component(c(3)), Goal(0), Solution("S", c(3), 2), Leaf("L", 3)]


def no(k):
    return Leaf("L", k)


def checker_after(events, problem=SOFT, *, locally=True, check_bound=False):
    clear_caches()
    checker = Checker(
        problem, SolverPair([Brute()], DEADLINE), locally=locally, check_bound=check_bound
    )
    for event in events:
        checker.see(event)
    return checker


def unshown(status):
    return f'says "{status}", which the steps before it do not show'


@pytest.mark.parametrize(
    ("problem", "events"),
    [
        (SOFT, [BEST, Answer("yes", k=4)]),
        (SOFT, [Solution("S", c(), 0), Answer("yes", k=0)]),
        (SOFT, [Goal(5), no(5), Answer("no", k=5)]),
        (SOFT, [Goal(5), no(5), Goal(7), no(7), Answer("no", k=5)]),
        (SOFT, [Goal(7), no(7), Goal(5), no(5), Answer("no", k=5)]),
        (SOFT, [Goal(0), BEST, no(5), Answer("optimum", satisfied=4)]),
        (SOFT, [Goal(7), BEST, no(7), Answer("no", k=7)]),
        (SOFT, [Goal(5), PURE, ON_1, Enter(2), no(3), Enter(1), no(3), Answer("no", k=5)]),
        (SOFT, [Goal(9), PURE, ON_1, Goal(5), no(5), Answer("no", k=5)]),
        (
            SOFT,
            [
                *(Goal(5), ON_1, Enter(1), ON_3, Enter(1), no(2), Enter(2), no(3)),
                *(Enter(2), no(4), Answer("no", k=5)),
            ],
        ),
        (SOFT, [Goal(5), *THREE, Solved(2), no(3), Answer("no", k=5)]),
        (SOFT, [Goal(6), PURE, *THREE, Solved(None), Answer("no", k=6)]),
        (HARD, [Goal(0), BEST, no(5), Answer("optimum", satisfied=1)]),
        (HARD, [Solution("S", c(1), 3), Answer("yes", k=-5)]),
        (HARD, [Goal(5), no(5), Answer("no", k=2)]),
        (CLASH, [Goal(4), no(4), Answer("unsatisfiable")]),
        (Problem(), [Goal(0), Solution("S", c(), 0), no(1), Answer("optimum", satisfied=0)]),
        (SOFT, [Goal(4), Leaf("Y", 4, c(1, 2, 3)), Answer("yes", k=4)]),
        (SOFT, [PURE, ON_3, Enter(1), Leaf("Y", 1, c(1)), Answer("yes", k=4)]),
        (SOFT, [BEST, Leaf("Y", 0, c()), Answer("yes", k=4)]),
        (SOFT, [Goal(4), PURE, FOR_3, Leaf("Y", 1, c(1)), Answer("yes", k=4)]),
        (SOFT, [Goal(4), PURE, FOR_3, Goal(1), Leaf("Y", 1, c(1)), Answer("yes", k=1)]),
        (
            SOFT,
            [
                *(Goal(5), ON_1, Enter(1), step(branch(1, 2), k=4), no(3), Enter(2)),
                *(Leaf("Y", 1, c(2)), Answer("yes", k=2)),
            ],
        ),
    ],
)
def test_a_whole_argument_is_accepted(problem, events):
    assert checker_after(events, problem).answer == events[-1]


NOT_OPEN = "is not inside an open branch"
NOT_SHOWN = "is not what the component's search has shown"
UNFINISHED = "follows no finished search of a component"


@pytest.mark.parametrize(
    ("problem", "events", "cause"),
    [
        (SOFT, [BEST, Answer("yes", k=4), Goal(1)], "comes after the answer"),
        (SOFT, [ON_1, PURE], NOT_OPEN),
        (SOFT, [Goal(5), no(5), no(5)], NOT_OPEN),
        (SOFT, [ON_1, Component(c(3))], NOT_OPEN),
        (SOFT, [Enter(1)], "leaves a branch that is not closed"),
        (SOFT, [ON_1, Enter(1), Enter(2)], "leaves a branch that is not closed"),
        (SOFT, [Goal(5), no(5), Enter(1)], "names branch 1, which is not waiting"),
        (SOFT, [ON_1, Enter(0)], "names branch 0, which is not waiting"),
        (SOFT, [Goal(5), ON_1, Enter(1), no(4), Enter(1)], "names branch 1, which is not waiting"),
        (SOFT, [no(5)], "speaks of k = 5, which the search does not need here"),
        (SOFT, [Goal(5), PURE, no(5)], "speaks of k = 5, which the search does not need here"),
        (SOFT, [Goal(0), BEST, no(6)], "speaks of k = 6, which the search does not need here"),
        (SOFT, [step(branch(1, 2), k=1)], "speaks of k = 1, which the search does not need here"),
        (SOFT, [Leaf("L", 2, c(1))], "claims 2 clauses, but x1 satisfies 1"),
        (SOFT, [Solution("S", c(1), 2)], "claims 2 clauses, but x1 satisfies 1"),
        (Problem.of([[1, 2]]), [Component(c(1))], "shares a clause with the rest"),
        (SOFT, [Goal(5), no(5), Solved(4)], UNFINISHED),
        (SOFT, [*THREE[:-1], Solved(2)], UNFINISHED),
        (SOFT, [*THREE, Solved(3)], NOT_SHOWN),
        (SOFT, [*THREE, Solved(1)], NOT_SHOWN),
        (SOFT, [*THREE, Solved(None)], NOT_SHOWN),
        (SOFT, [Goal(5), PURE, *THREE, Solved(None)], NOT_SHOWN),
        (SOFT, [Answer("yes", k=0)], unshown("yes")),
        (SOFT, [PURE, Leaf("Y", 1, c(1)), Answer("yes", k=3)], unshown("yes")),
        (SOFT, [Goal(4), PURE, FOR_3, Leaf("Y", 0, c()), Answer("yes", k=0)], unshown("yes")),
        (SOFT, [Goal(5), INFLATED, Leaf("Y", 0, c()), Answer("yes", k=1)], unshown("yes")),
        (
            SOFT,
            [Goal(2), step(branch(50), k=2), ON_1, Enter(1), Leaf("Y", 0, c()), Answer("yes", k=3)],
            unshown("yes"),
        ),
        (SOFT, [step(replace(branch(0), cost=0))], "mixes costs with gains"),
        (SOFT, [BEST, Answer("yes", k=5)], unshown("yes")),
        (SOFT, [BEST, Answer("yes")], unshown("yes")),
        (SOFT, [BEST, Answer("unknown", k=1)], unshown("unknown")),
        (SOFT, [*THREE, Answer("yes", k=1)], unshown("yes")),
        (SOFT, [Answer("no", k=9)], unshown("no")),
        (SOFT, [Goal(6), no(6), Answer("no", k=5)], unshown("no")),
        (SOFT, [Goal(7), no(7), Goal(6), no(6), Answer("no", k=5)], unshown("no")),
        (SOFT, [Goal(5), ON_1, Enter(1), no(4), Answer("no", k=5)], unshown("no")),
        (SOFT, [BEST, Answer("optimum", satisfied=4)], unshown("optimum")),
        (SOFT, [Goal(5), no(5), Answer("optimum", satisfied=4)], unshown("optimum")),
        (SOFT, [Goal(0), BEST, no(5), Answer("optimum", satisfied=3)], unshown("optimum")),
        (HARD, [Solution("S", c(-1, 2), 2), Answer("yes", k=-5)], unshown("yes")),
        (HARD, [Answer("unsatisfiable")], unshown("unsatisfiable")),
        (
            Problem.of(hard=[[1]]),
            [Goal(2), no(2), Answer("unsatisfiable")],
            unshown("unsatisfiable"),
        ),
    ],
)
def test_a_gap_is_refused_at_its_event(problem, events, cause):
    *before, last = events
    checker = checker_after(before, problem)
    formula = dict(checker.formula.clauses)
    with pytest.raises(UnsoundStepError) as failure:
        checker.see(last)
    assert (failure.value.step, failure.value.cause, failure.value.before) == (last, cause, formula)


def test_vectors_are_checked_only_when_asked_for():
    with pytest.raises(UnsoundStepError, match="vector") as failure:
        checker_after([ON_1], check_bound=True)
    assert (failure.value.step, failure.value.before) == (ON_1, bag(*CLAUSES))


def test_the_checker_refuses_more_than_an_edited_branch_earns():
    claim = step(branch(3, 1), branch(2, -1, remove=[[1]]))
    with pytest.raises(UnsoundStepError, match="where 1 is earned"):
        checker_after([claim], Problem.of([[1], [-1]], [3, 1]), check_bound=True)


# Setting x1 gains 2 and leaves (x2) pure, which gains 1 more. Setting ¬x1 gains 2.
FOLLOWED = Problem.of([[1], [1], [-1], [-1], [2], [3]])
COUNTED = step(branch(2, 1, then=PURE), branch(2, -1))


@pytest.mark.parametrize(
    "events",
    [
        [PURE, step(branch(1, 3))],
        [step(branch(1, 3))],
        [no(7), Enter(2), step(branch(0))],
        [Goal(9), step(branch(0))],
    ],
)
def test_a_vector_may_count_a_follow_up_that_is_taken_or_not_needed(events):
    assert checker_after([Goal(9), COUNTED, Enter(1), *events], FOLLOWED, check_bound=True).last_how


@pytest.mark.parametrize("instead", [step(branch(0)), Component(c(3))])
def test_a_follow_up_that_a_vector_has_counted_cannot_be_skipped(instead):
    checker_after([COUNTED, Enter(1), instead], FOLLOWED)
    with pytest.raises(UnsoundStepError) as failure:
        checker_after([COUNTED, Enter(1), instead], FOLLOWED, check_bound=True)
    cause = "stands where the vector has counted a follow-up that gains 1"
    assert (failure.value.step, failure.value.cause) == (instead, cause)


def test_a_follow_up_that_branches_is_named_by_its_gains():
    checker = checker_after([], FOLLOWED, check_bound=True)
    checker._searches[0].take(branch(0, then=step(branch(6), branch(1))))
    with pytest.raises(UnsoundStepError, match=r"a follow-up that gains 6 or 1\."):
        checker.see(step(branch(0)))


@pytest.mark.parametrize(("locally", "how"), [(True, "local"), (False, "global")])
def test_each_confirmation_is_counted(locally, how):
    checker = checker_after([], locally=locally)
    assert (checker.last_how, checker.gained, checker.paid, checker.bound) == (None, 0, 0, 0)
    hows = []
    for event in [PURE, Goal(9), BEST, BEST, Leaf("Y", 1, c(1)), PURE, no(8)]:
        checker.see(event)
        hows.append(checker.last_how)
    again = "cache" if locally else how
    assert hows == [how, None, "global", "global", "global", again, how]
    assert checker.confirmed.total() == 6
    assert checker.confirmed_by == {
        (label, "brute"): n for label, n in zip("XSYL", (2, 2, 1, 1), strict=True)
    }
    assert (checker.k, checker.needed) == (9, 8)
    assert {("S", "global"), ("Y", "global"), ("L", how), ("X", how)} <= set(checker.confirmed)
    assert (checker.gained, checker.formula.clauses) == (1, bag([1], [-1], [3], [3], [-3]))


def test_components_nest_and_leave_their_optimum_as_gain():
    inner = [Component(c(1, 3)), *THREE, Solved(2), Goal(0), Solution("S", c(1, 3), 3), no(4)]
    checker = checker_after([PURE, *inner, Solved(3)])
    assert (checker.gained, checker.formula.clauses) == (4, {})
    assert checker.confirmed["component", "local"] == 1


def test_a_kind_of_event_that_the_checker_does_not_know_is_not_passed():
    with pytest.raises(AssertionError, match="a new kind"):
        checker_after(["a new kind"])

"""Which clauses may be made hard, and the check of an assignment by the solvers that hold them."""

from contextlib import suppress
from random import Random

import pytest

from checks.checker.test_events import checker_after
from helpers.brute_solver import IncrementalBrute, c
from helpers.support import assignments, brute_cost
from maxref import Problem, UndecidedError
from maxref.model.events import Answer, Component, CoreRelaxation, Definition, Hardening, Solution
from maxref_checks.checker import claims
from maxref_checks.checker.errors import UnsoundStepError

# x1 and x2 earn 2 each, and to have both costs 3. x3 must be paid for.
PROBLEM = Problem.of([[1], [2], [-1, -2], [-3]], [2, 2, 3, 1], hard=[[3]])
EDGE = Hardening((c(-1, -2),))
PAID = CoreRelaxation(c(3), 1, 1)
EITHER = CoreRelaxation(c(-1, -2), 1, 2)


def solution(problem, *true):
    value = sum(weight for clause, weight in problem.formula().items() if clause & set(true))
    return Solution("S", c(*true), value)


BEST, BOTH = solution(PROBLEM, 1, -2, 3), solution(PROBLEM, 1, 2, 3)  # They cost 3 and 4.


def test_a_hardened_clause_gives_cores_that_the_hard_ones_do_not():
    checker = checker_after([BEST, PAID, EDGE, EITHER, Answer("optimum", 5)], PROBLEM)
    assert (checker.bound, checker.confirmed_by["hardening", "brute"]) == (3, 1)
    assert checker.confirmed["hardening", "global"] == 1
    with pytest.raises(UnsoundStepError, match="they need not"):
        checker_after([BEST, PAID, EITHER], PROBLEM)


def test_a_defined_literal_is_hardened_by_its_weight():
    events = [BEST, PAID, Definition(9, 2, c(1, 2)), Hardening((c(-9),)), EITHER]
    assert checker_after(events, PROBLEM).bound == 3


def too_cheap(clause, cost):
    return f"makes {clause} hard, but to falsify it may cost only {cost}"


@pytest.mark.parametrize(
    ("events", "cause"),
    [
        ([PAID, EDGE], too_cheap("(¬x1 ¬x2)", 4)),
        ([BEST, EDGE], too_cheap("(¬x1 ¬x2)", 3)),
        ([BOTH, PAID, EDGE], too_cheap("(¬x1 ¬x2)", 4)),
        ([solution(PROBLEM, 1, -2, -3), PAID, EDGE], too_cheap("(¬x1 ¬x2)", 4)),
        ([BEST, PAID, Hardening((c(-1, -2), c(1)))], too_cheap("(x1)", 3)),
        ([BEST, PAID, Hardening((c(1, 2),))], too_cheap("(x1 x2)", 1)),
        ([BEST, PAID, Hardening((c(),))], too_cheap("()", 1)),
        ([BEST, PAID, Definition(9, 2, c(1, 2)), Hardening((c(9),))], too_cheap("(x9)", 1)),
        ([BEST, PAID, Definition(9, 1, c(1, 2)), Hardening((c(-9),))], too_cheap("(¬x9)", 1)),
        ([Component(c(1, 2)), Solution("S", c(1, -2), 5), PAID, EDGE], too_cheap("(¬x1 ¬x2)", 4)),
        ([BEST, PAID, Hardening((c(-9),))], "uses an undefined variable"),
        ([BEST, PAID, Hardening(())], "names no clause"),
    ],
)
def test_a_wrong_hardening_is_refused(events, cause):
    checker = checker_after(events[:-1], PROBLEM)
    with pytest.raises(UnsoundStepError) as failure:
        checker.see(events[-1])
    assert (failure.value.step, failure.value.cause) == (events[-1], cause)


def test_weight_that_a_core_has_taken_does_not_count():
    problem = Problem.of([[1], [-1]], [5, 3])
    events = [solution(problem, 1), CoreRelaxation(c(1, -1), 1, 3), Hardening((c(1),))]
    assert checker_after(events, problem).bound == 3
    with pytest.raises(UnsoundStepError, match="may cost only 3"):
        checker_after([*events, Hardening((c(-1),))], problem)


def test_no_hardenings_and_cores_raise_the_bound_above_the_optimal_cost():
    rng, needed = Random(0), 0
    for _ in range(150):

        def clause(*sizes):
            return [rng.choice((x, -x)) for x in rng.sample((1, 2, 3), rng.choice(sizes))]

        soft = [clause(1, 1, 2) for _ in range(6)]
        problem = Problem.of(soft, rng.choices((1, 2, 6), k=6), [clause(2, 3)])
        least, accepted, tried = brute_cost(problem), [], []
        for true in rng.sample(list(assignments([[1, 2, 3]])), 3):
            tried.append(solution(problem, *true))
        tried += [Hardening((c(*literals),)) for literals in soft] * 2
        tried += [CoreRelaxation(c(*clause(1, 2)), 1, 1) for _ in range(25)]
        rng.shuffle(tried)
        for event in tried:
            with suppress(UnsoundStepError):
                assert checker_after([*accepted, event], problem).bound <= least
                accepted.append(event)
        try:
            checker_after([e for e in accepted if not isinstance(e, Hardening)], problem)
        except UnsoundStepError:
            needed += 1
    assert needed > 15


def test_after_a_core_one_question_confirms_an_assignment(monkeypatch):
    checker, asked = checker_after([PAID], PROBLEM), []
    monkeypatch.setattr(IncrementalBrute, "allows", lambda _, *given: asked.append(given) or True)
    checker.see(BEST)
    assert [given[:2] for given in asked] == [(BEST.assignment, [c(-1, -2)])]
    assert (checker.solvers.members[0].asked, checker.confirmed_by["S", "brute"]) == ([], 1)


@pytest.mark.parametrize(
    ("events", "large", "is_asked"),
    [
        ([BEST], 4, True),
        ([BEST], 5, False),
        ([PAID, Solution("S", c(3), PROBLEM.hard_total)], 5, True),
        ([PAID, solution(PROBLEM, 1, -2, -3)], 5, False),
        ([PAID, Component(c(3)), Solution("S", c(3), PROBLEM.hard_total)], 5, False),
    ],
)
def test_that_question_is_only_for_a_solution_of_the_input(monkeypatch, events, large, is_asked):
    asked = []
    monkeypatch.setattr(claims, "LARGE", large)
    monkeypatch.setattr(IncrementalBrute, "allows", lambda *_: asked.append(True) or True)
    checker_after(events, PROBLEM)
    assert any(asked) is is_asked


def test_an_assignment_that_breaks_a_hardened_clause_is_still_one():
    assert checker_after([BEST, PAID, EDGE, BOTH], PROBLEM).confirmed["S", "global"] == 2


def test_solvers_that_do_not_count_an_assignment_leave_it_undecided(monkeypatch):
    monkeypatch.setattr(claims, "LARGE", 0)
    monkeypatch.setattr(IncrementalBrute, "allows", lambda *_: False)
    checker = checker_after([], PROBLEM)
    checker.solvers.members[0].model = lambda *_: None
    with pytest.raises(UndecidedError, match="do not count"):
        checker.see(BEST)

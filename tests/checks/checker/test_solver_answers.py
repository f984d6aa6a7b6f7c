import random
import sys
import threading

import pytest
import z3
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.families import random_clauses
from helpers.support import assignments, brute_optimum
from maxref import Problem, UndecidedError
from maxref.model.clauses import satisfied_weight
from maxref.runtime.deadline import NEVER, Deadline
from maxref_checks.checker.questions import Question, Threshold
from maxref_checks.checker.solver_pair import both_solvers
from maxref_checks.strategies import problems

each_solver = pytest.mark.parametrize("solver", both_solvers(), ids=lambda solver: solver.name)

clauses = st.frozensets(
    st.sampled_from([1, -1, 2, -2, 3, -3, 70, -70, 2**31, -(2**31)]), max_size=3
)
weights = st.integers(-4, 4) | st.integers(-(2**64), 2**64)


@st.composite
def thresholds(draw):
    """The threshold lies at or next to a sum that can occur, where an error of one would show."""
    terms = draw(st.lists(st.tuples(clauses, weights), max_size=6))
    least = sum(weight for _, weight in terms if draw(st.booleans())) + draw(st.integers(-1, 1))
    return Threshold(tuple(terms), least, draw(st.just(frozenset()) | clauses))


def answers_yes(question, true):
    return all(true & clause for clause in question.clauses) and all(
        true & t.unless or satisfied_weight(t.terms, true) >= t.least for t in question.thresholds
    )


def hard_formula():
    return Problem.of(random_clauses(random.Random(1), 120, 2500, (2,))).formula()


@each_solver
@settings(max_examples=300)
@given(st.lists(clauses, max_size=3), st.lists(thresholds(), max_size=3))
def test_questions_are_answered_as_brute_force_answers_them(solver, required, limits):
    question = Question(tuple(required), tuple(limits))
    model = solver.model(question, NEVER)
    if model is None:
        assert not any(answers_yes(question, true) for true in assignments([question.variables]))
    else:
        assert answers_yes(question, model)


@pytest.mark.slow
@each_solver
@settings(max_examples=150)
@given(problems())
def test_optima_are_those_of_brute_force(solver, problem):
    assert solver.optimum(problem.formula(), NEVER) == brute_optimum(problem.formula())


@each_solver
def test_running_out_of_time_is_never_an_answer(solver):
    with pytest.raises(UndecidedError, match="time limit"):
        solver.optimum(hard_formula(), Deadline(0.2))
    with pytest.raises(UndecidedError, match="time limit"):
        solver.model(Question(), Deadline(0))
    assert solver.optimum({frozenset({1}): 2, frozenset({-1}): 3}, NEVER) == 3


@each_solver
def test_a_question_that_takes_too_much_effort_is_undecided(solver, monkeypatch):
    module = sys.modules[type(solver).__module__]
    monkeypatch.setattr(module, "_EFFORT", 1)
    monkeypatch.setattr(module, "_thread", threading.local(), raising=False)
    question = Question(tuple(map(frozenset, random_clauses(random.Random(1), 200, 900, (3,)))))
    with pytest.raises(UndecidedError, match="gave up"):
        solver.model(question, NEVER)


def test_the_limits_do_not_leak_into_other_users_of_z3():
    before = z3.get_param("timeout"), z3.get_param("rlimit")
    both_solvers()[1].model(Question(), Deadline(5))
    assert (z3.get_param("timeout"), z3.get_param("rlimit")) == before

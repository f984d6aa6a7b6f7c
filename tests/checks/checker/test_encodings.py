"""Each solver's encoding against the definition, and what it does when it cannot answer."""

import threading
from random import Random

import pytest
import z3
from pysat.examples.rc2 import RC2
from pysat.solvers import Maplesat, Minisat22

from helpers.brute_solver import DEADLINE, Brute, bag, c, holding, meets
from helpers.support import assignments, brute_optimum
from maxref.runtime import interrupts
from maxref.runtime.deadline import NEVER, Deadline
from maxref.runtime.errors import UndecidedError
from maxref_checks.checker import pysat_encoding, z3_encoding
from maxref_checks.checker.pysat_encoding import PYSAT, Circuit
from maxref_checks.checker.questions import Question, Threshold
from maxref_checks.checker.z3_encoding import Z3

each_oracle = pytest.mark.parametrize("solver", [PYSAT, Z3], ids=lambda solver: solver.name)
VARIABLES = (1, 4, 5, 12)
WIDE = Question((c(*range(1, 14)),))
# Five pigeons in four holes.
PIGEONS = Question(
    tuple(c(*range(4 * p + 1, 4 * p + 5)) for p in range(5))
    + tuple(c(-x, -y) for x in range(1, 21) for y in range(x + 4, 21, 4))
)


def random_clause(rng, sizes=(0, 1, 1, 1, 2)):
    return c(*(rng.choice((x, -x)) for x in rng.sample(VARIABLES, rng.choice(sizes))))


def random_question(rng):
    def threshold():
        weights = rng.choices((1, 1, 2, 3, 5, 0, -1, -2), k=rng.randint(0, 6))
        terms = tuple((random_clause(rng), weight) for weight in weights)
        return Threshold(terms, rng.randint(-3, 6), random_clause(rng, (0, 0, 1)))

    clauses = [random_clause(rng, (0, 1, 2, 2, 3, 3)) for _ in range(rng.randint(0, 1))]
    return Question(tuple(clauses), tuple(threshold() for _ in range(rng.randint(1, 2))))


def test_a_circuit_allows_exactly_the_assignments_that_answer_its_question():
    rng = Random(0)
    for _ in range(150):
        circuit = Circuit(question := random_question(rng))
        with Minisat22(bootstrap_with=circuit.clauses) as solver:
            for true in assignments([question.variables]):
                fixed = [name if x in true else -name for x, name in circuit.names.items()]
                assert solver.solve(fixed) == bool(meets(question, true))


def test_a_question_has_the_variables_of_all_its_parts():
    assert Question((c(-7),), (Threshold(((c(2, -7), 1),), 0, c(-4)),)).variables == [2, 4, 7]


@each_oracle
def test_a_model_answers_the_question_and_none_means_that_nothing_does(solver):
    rng = Random(1)
    for _ in range(200):
        question = random_question(rng)
        answers = [true for true in assignments([question.variables]) if meets(question, true)]
        assert solver.model(question, NEVER) in (answers or [None])


@each_oracle
@pytest.mark.parametrize(
    "formula",
    [
        {},
        bag([]),
        bag([1, -1], [2, 3], [2]),
        bag([3], [-3], [], [7, -3]),
        {c(-9): 2, c(9, 4): 2**65, c(-4): 3, c(1): 1},
        bag([1], [-2], [2, -3], [3, -1], [-4]),
    ],
)
def test_an_optimum_is_that_of_brute_force(solver, formula):
    assert solver.optimum(formula, Deadline(600)) == brute_optimum(formula)


@each_oracle
def test_nothing_is_answered_out_of_time(solver):
    with pytest.raises(UndecidedError, match="time limit"):
        solver.model(Question(), Deadline(0))
    with pytest.raises(UndecidedError, match="time limit"):
        solver.optimum(bag([1]), Deadline(0))


def test_pysat_says_when_it_gives_up(monkeypatch):
    monkeypatch.setattr(pysat_encoding, "_EFFORT", 1)
    holes = range(1, 7)
    harder = [c(*(10 * p + h for h in holes)) for p in range(7)]
    harder += [c(-10 * p - h, -10 * q - h) for h in holes for p in range(7) for q in range(p)]
    with pytest.raises(UndecidedError, match=r"^PySAT gave up after 1 conflicts$"):
        PYSAT.model(Question(tuple(harder)), NEVER)


def test_pysat_leaves_ctrl_c_to_python(monkeypatch):
    monkeypatch.setattr(
        Minisat22, "solve_limited", lambda _, expect_interrupt: not expect_interrupt
    )
    assert PYSAT.model(Question(), NEVER) is None


@pytest.mark.parametrize("model", [None, [-1]])
def test_an_optimum_of_rc2_is_recounted(monkeypatch, model):
    monkeypatch.setattr(RC2, "compute", lambda *_, expect_interrupt: model)
    with pytest.raises(
        UndecidedError, match=r"^RC2's assignment does not have the cost .*reports$"
    ):
        PYSAT.optimum(bag([1] if model else [-1]), NEVER)


def interrupted_twice(monkeypatch, solver, call, stopper, interrupt):
    """The call comes on another thread, and returns once it has been interrupted twice."""
    interruptions, stopped = threading.Semaphore(0), []

    def wait(*arguments, expect_interrupt=None):
        assert threading.current_thread() is not threading.main_thread()
        assert solver in (z3.Solver, z3.Optimize) or expect_interrupt or arguments[-1] is True
        deadline._end = 0
        stopped.append(all(interruptions.acquire(timeout=5) for _ in range(2)))

    deadline = Deadline()
    monkeypatch.setattr(solver, call, wait)
    monkeypatch.setattr(stopper, interrupt, lambda _: interruptions.release())
    return deadline, stopped


@pytest.mark.parametrize(
    ("solver", "call", "stopper", "ask"),
    [
        (RC2, "compute", RC2, lambda deadline: PYSAT.optimum(bag([1]), deadline)),
        (Minisat22, "solve_limited", Minisat22, lambda deadline: PYSAT.model(WIDE, deadline)),
        (Maplesat, "solve_limited", Maplesat, lambda d: PYSAT.incremental().forces(1, c(1), d)),
        (z3.Optimize, "check", z3.Context, lambda deadline: Z3.optimum(bag([1]), deadline)),
        (z3.Solver, "check", z3.Context, lambda deadline: Z3.model(WIDE, deadline)),
        (z3.Solver, "check", z3.Context, lambda d: Z3.incremental().forces(1, c(1), d)),
    ],
)
def test_a_solver_is_interrupted_until_it_stops(monkeypatch, solver, call, stopper, ask):
    monkeypatch.setattr(interrupts, "_SECONDS_ASLEEP", 0.001)
    deadline, stopped = interrupted_twice(monkeypatch, solver, call, stopper, "interrupt")
    with pytest.raises(UndecidedError, match="time limit"):
        ask(deadline)
    assert stopped == [True]


@each_oracle
def test_a_question_on_few_variables_needs_no_thread(solver, monkeypatch):
    monkeypatch.setattr(interrupts, "_Worker", None)
    assert solver.model(Question((c(*range(1, 13)),)), NEVER)
    assert [Question((), (Threshold((), 0),) * n).is_quick() for n in (12, 13)] == [True, False]


def test_an_error_in_pysat_is_passed_on(monkeypatch):
    monkeypatch.setattr(RC2, "compute", lambda *_, expect_interrupt: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        PYSAT.optimum(bag([1]), NEVER)


def test_a_core_on_which_pysat_gives_up_is_not_confirmed(monkeypatch):
    monkeypatch.setattr(Maplesat, "solve_limited", lambda *_: None)
    with pytest.raises(UndecidedError, match=r"^PySAT gave up$"):
        holding(PYSAT, [c(1)]).forces(1, c(1), NEVER)


@each_oracle
def test_an_incremental_solver_answers_as_brute_force_does(solver):
    rng, answers = Random(2), set()
    for _ in range(25):
        hard = [random_clause(rng, (1, 2, 2, 2)) for _ in range(rng.randint(0, 4))]
        incrementals, pool = (holding(solver, hard), holding(Brute(), hard)), [1, -4, 5, -12, -1]
        sets = [c(*rng.sample(pool, 4))]
        for new in (20, -21, 22):
            sets.append(c(*rng.sample(pool, rng.randint(1, 3))))
            literals = rng.choice(sets)
            least = rng.randint(1, len(literals))
            for incremental in incrementals:
                incremental.define(new, least, literals)
            pool.append(new)
            for asked in (c(new), c(), *sets, c(new, *rng.sample(pool, 2))):
                least = rng.randint(1, len(asked) or 1)
                found, right = (
                    incremental.forces(least, asked, DEADLINE) for incremental in incrementals
                )
                assert found is right
                answers.add((right, least > 1))
            true, more = c(*rng.sample(pool, 2)), [random_clause(rng, (1, 2)) for _ in range(2)]
            found, right = (each.allows(true, more, DEADLINE) for each in incrementals)
            assert found is right
            answers.add(right)
            if rng.random() < 0.3:
                for incremental in incrementals:
                    incremental.add(more[:1])
    assert len(answers) == 6


@each_oracle
@pytest.mark.parametrize("weight", [2**16 - 1, 2**16, 2**31, 2**32 + 1, 2**70])
def test_a_threshold_is_exact_for_weights_of_any_size(solver, weight):
    terms = (c(1), weight), (c(2), 1), (c(3), -weight)
    best = [solver.model(Question((), (Threshold(terms, weight + n),)), NEVER) for n in (1, 2)]
    assert best == [{1, 2, -3}, None]


@pytest.fixture
def fresh_z3(monkeypatch):
    monkeypatch.setattr(z3_encoding, "_thread", threading.local())
    return z3_encoding._thread


def test_z3_says_when_it_gives_up_and_then_starts_afresh(monkeypatch, fresh_z3):
    with monkeypatch.context() as patch:
        patch.setattr(z3_encoding, "_EFFORT", 300)
        with pytest.raises(UndecidedError, match="Z3 gave up"):
            Z3.model(PIGEONS, NEVER)
    assert Z3.model(PIGEONS, NEVER) is None


@pytest.mark.parametrize(
    ("answer", "message"),
    [(z3.unknown, "Z3 gave up: memory"), (z3.unsat, "Z3 finds soft clauses unsatisfiable")],
)
def test_z3_gives_an_optimum_only_with_a_model(monkeypatch, fresh_z3, answer, message):
    monkeypatch.setattr(z3.Optimize, "check", lambda _: answer)
    monkeypatch.setattr(z3.Optimize, "reason_unknown", lambda _: "memory")
    with pytest.raises(UndecidedError, match=f"^{message}$"):
        Z3.optimum(bag([1]), NEVER)


def test_an_error_in_z3_is_no_answer(monkeypatch, fresh_z3):
    def fail(solver):
        assert solver.ctx is not z3.main_ctx()
        raise z3.Z3Exception("failed")

    monkeypatch.setattr(z3.Solver, "check", fail)
    monkeypatch.setattr(z3.Optimize, "check", fail)
    for ask, what in (Z3.model, Question()), (Z3.optimum, bag([1])):
        with pytest.raises(UndecidedError, match="Z3 gave up: failed"):
            ask(what, NEVER)


@pytest.mark.parametrize(("name", "value"), [("rlimit", 1), ("timeout", 1), ("model", False)])
def test_z3_heeds_none_of_the_users_global_settings(fresh_z3, name, value):
    z3.set_param(name, value)
    try:
        assert Z3.model(PIGEONS, NEVER) is None
        assert Z3.model(Question((c(1, 2), c(-2))), NEVER) == {1, -2}
        assert Z3.optimum(dict.fromkeys(PIGEONS.clauses, 1), NEVER) == len(PIGEONS.clauses) - 1
        assert holding(Z3, PIGEONS.clauses).forces(1, c(), NEVER)
        assert z3.get_param(name) == str(value).lower()
    finally:
        z3.reset_params()


def test_z3_keeps_a_context_of_its_own_until_it_holds_too_many_names(monkeypatch, fresh_z3):
    monkeypatch.setattr(z3_encoding, "_MAX_DECLARED", 2)
    sessions = []
    for x in (1, 2, 1, 3):
        assert Z3.model(Question((c(x),)), NEVER) == {x}
        sessions.append(fresh_z3.session)
    assert sessions == [sessions[0]] * 3 + [None]
    assert z3.main_ctx() not in (sessions[0].solver.ctx, Z3.incremental().solver.ctx)


@each_oracle
def test_an_incremental_solver_without_a_variable(solver):
    assert not solver.incremental().forces(1, c(), NEVER)
    assert holding(solver, [c()]).forces(1, c(), NEVER)


def test_z3_confirms_cores_without_making_its_global_context(monkeypatch):
    monkeypatch.setattr(z3.z3, "main_ctx", None)
    assert holding(Z3, [c(1), c(-2)]).forces(2, c(1, -2), NEVER)

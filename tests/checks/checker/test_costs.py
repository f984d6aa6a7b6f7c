"""Steps that keep the optimal cost, where hard clauses must hold."""

from collections import Counter
from random import Random

import pytest

from checks.checker.test_claims import confirm, evidence, refusal
from helpers.brute_solver import DEADLINE, Brute, branch, c, step
from helpers.support import brute_cost, clear_caches
from maxref.model.events import Goal
from maxref.model.hard_clauses import HARD
from maxref.model.problem import Problem, cost_formula, cost_problem
from maxref.model.step import Branch
from maxref_checks.checker import claims
from maxref_checks.checker.checker import Checker
from maxref_checks.checker.checker_formula import CheckerFormula
from maxref_checks.checker.errors import UnsoundStepError
from maxref_checks.checker.local_claims import local_claim
from maxref_checks.checker.solver_pair import SolverPair

UNIT = {c(1): HARD, c(-1, 2): HARD + 2, c(-2): 3}


@pytest.fixture
def solvers():
    clear_caches()
    return SolverPair([Brute()], DEADLINE)


def paying(cost, *assign, remove=(), add=(), **fields):
    return Branch(gain=0, cost=cost, assign=assign, remove=tuple(remove), add=tuple(add), **fields)


@pytest.mark.parametrize(
    "sound",
    [
        step(paying(0, 1), pivots=(1,)),
        step(paying(0, remove=[(c(-1, 2), 2)])),
        step(
            paying(0, remove=[(c(-1, 2), HARD + 2), (c(1), HARD)], add=[(c(2), HARD), (c(1), HARD)])
        ),
        step(paying(-4, add=[(c(), 4)])),
        step(paying(0, 2), paying(0, -2), pivots=(2,)),
    ],
)
def test_a_sound_step_is_confirmed_both_ways(solvers, sound):
    assert [confirm(solvers, UNIT, sound, locally) for locally in (True, False)] == [
        "local",
        "global",
    ]


@pytest.mark.parametrize(
    ("claim", "cause"),
    [
        (step(paying(1, 1)), "claims to keep the optimal cost, but it goes from 3 to 4"),
        (
            step(paying(0, -1)),
            "claims to keep the optimal cost, but it goes from 3 to unsatisfiable",
        ),
        (
            step(paying(0, remove=[(c(1), HARD)])),
            "claims to keep the optimal cost, but it goes from 3 to 0",
        ),
        (
            step(paying(0, remove=[(c(1), 1)])),
            "removes 0 hard and 1 soft of the clause (x1), but there are 1 hard and 0 soft",
        ),
        (step(paying(0, 1), branch(0, -1)), "mixes a cost with gains or with k"),
        (step(paying(0, 1), k=1), "mixes a cost with gains or with k"),
        (step(paying(0, then=step(branch(0)))), "mixes a cost with gains or with k"),
        (step(branch(0, then=step(paying(0)))), "mixes a cost with gains or with k"),
    ],
)
def test_a_wrong_step_is_refused(solvers, claim, cause):
    assert refusal(confirm, solvers, UNIT, claim) == evidence(claim, cause, UNIT)


def test_a_local_claim_knows_the_weight_of_each_clause_that_a_step_names():
    claim = step(paying(0, remove=[(c(-1, 2), 2)], add=[(c(3), 1)]))
    assert local_claim(CheckerFormula(UNIT), claim, c()).before.hard == {c(-1, 2)}


def test_where_the_hard_clauses_cannot_hold_any_step_elsewhere_is_sound(solvers, monkeypatch):
    monkeypatch.setattr(claims, "LARGE", 1)
    assert confirm(solvers, {c(1): HARD, c(-1): HARD, c(2): 1}, step(paying(5, 2))) == "global"


def test_the_checker_adds_up_the_costs_and_takes_nothing_else():
    problem = cost_problem(UNIT)
    checker = Checker(
        problem, SolverPair([Brute()], DEADLINE), locally=True, check_bound=True, least_cost=True
    )
    for event in (
        step(paying(-4, add=[(c(), 4)])),
        step(paying(0, 1)),
        step(paying(1, remove=[(c(), 1)])),
    ):
        checker.see(event)
    assert (checker.paid, checker.formula.clauses) == (-3, {c(): 3, c(2): HARD, c(-2): 3})
    for event in Goal(1), step(branch(0)):
        with pytest.raises(UnsoundStepError, match="mixes costs with gains"):
            checker.see(event)


def test_random_steps_get_the_verdict_of_brute_force(solvers):
    rng, verdicts = Random(0), Counter()

    def clause():
        return c(
            *(rng.choice((x, -x)) for x in rng.sample((1, 2, 3), rng.choice((0, 1, 1, 2, 2, 2))))
        )

    def cost(formula, paid=0):
        least = brute_cost(cost_problem(formula))
        return None if least is None else least + paid

    for _ in range(1500):
        hard = [h for h in (clause(), clause()) if h]
        formula = CheckerFormula(cost_formula(Problem.of([clause(), clause()], [1, 3], hard)))
        gone = rng.sample(
            list(formula.clauses.items()), min(len(formula.clauses), rng.randint(0, 2))
        )
        new = [(clause(), rng.choice((1, 3, HARD))) for _ in range(rng.randint(0, 1))]
        assign = rng.sample((1, -2), rng.randint(0, 1))
        change = paying(rng.choice((0, 0, 1, 3, -3, -9)), *assign, remove=gone, add=new)
        sound = cost(formula.clauses) == cost(formula.child(change), change.cost)
        pivots = c(*rng.sample((1, 2, 3), rng.randint(0, 3)))
        local = solvers.holds(local_claim(formula, step(change), pivots)) is not None
        assert sound or not local
        assert local == sound or len(pivots) < 3
        try:
            assert claims.confirm_step(solvers, formula, step(change), locally=False) == "global"
        except UnsoundStepError:
            assert not sound
        else:
            assert sound
        verdicts[sound, local] += 1
    assert min(verdicts.values()) > 30

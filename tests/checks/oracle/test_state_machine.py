"""`assert_incremental_solver`, on solvers in Python."""

import pytest

from helpers.support import assignments
from maxref import InputError
from maxref_checks.testing import assert_incremental_solver

SMALL = ["large-formulas"]


class Brute:
    def __init__(self):
        self.hard, self.weights, self.assumed = [], {}, []

    def add_hard(self, clause):
        self.hard.append(clause)

    def add_soft_lit(self, literal, weight):
        self.weights[literal] = weight

    def assume(self, literal):
        self.assumed.append([literal])

    def solve(self):
        clauses, self.assumed = self.hard + self.assumed, []
        candidates = assignments([*clauses, self.weights])
        models = [true for true in candidates if all(map(true.intersection, clauses))]
        self.model = min(models, key=self.cost, default=None)
        return 20 if self.model is None else 30

    def cost(self, model):
        return sum(self.weights.get(z, 0) for z in model)

    def val_obj(self):
        return self.cost(self.model)

    def val_lit(self, literal):
        return next((z for z in (literal, -literal) if z in self.model), 0)


class AddsWeights(Brute):
    def add_soft_lit(self, literal, weight):
        super().add_soft_lit(literal, weight + self.weights.get(literal, 0))


class RaisesOnAnEmptyClause(Brute):
    def add_hard(self, clause):
        super().add_hard([clause[0], *clause])


def test_a_right_solver_passes_and_each_is_released():
    alive = set()

    class Released(Brute):
        def __init__(self):
            super().__init__()
            alive.add(self)

        def release(self):
            alive.remove(self)

    assert_incremental_solver(Released, without=SMALL, examples=15)
    assert not alive


def test_each_example_has_a_start_of_its_own():
    starts = []

    class Declining(Brute):
        def solve(self):
            starts.append(repr((self.hard, self.weights)))
            return 40

    without = ["two-solvers", "successive-solvers"]
    with pytest.raises(AssertionError, match="nothing was checked"):
        assert_incremental_solver(Declining, without=without, examples=20)
    assert len(set(starts)) == len(starts) >= 20


def test_a_wrong_answer_fails_with_the_fewest_calls_ready_to_paste():
    with pytest.raises(AssertionError, match=r"cost-mismatch: at call 4, val_obj gives 2") as info:
        assert_incremental_solver(AddsWeights, without=SMALL)
    calls, needs = info.value.__notes__
    names = {"new_solver": AddsWeights}
    exec(calls.partition(":")[2].replace("\n  ", "\n"), names)
    assert (calls.count("\n"), names["s1"].val_obj()) == (5, 2)
    assert needs == "It needs: repeated-softs"


def test_a_known_fault_can_be_left_out_or_ignored():
    assert_incremental_solver(AddsWeights, without=[*SMALL, "repeated-softs"], examples=10)
    ignore = ["cost-mismatch", "wrong-optimum"]
    assert_incremental_solver(AddsWeights, without=SMALL, ignore=ignore, examples=10)


@pytest.mark.slow
def test_an_exception_of_the_solver_comes_with_its_calls():
    with pytest.raises(IndexError) as info:
        assert_incremental_solver(RaisesOnAnEmptyClause, without=SMALL)
    assert info.value.__notes__[0].endswith(":\n  s1 = new_solver()\n  s1.add_hard([])")
    assert info.traceback[-1].name == "add_hard"


def test_a_fault_that_never_comes_again_still_fails():
    statuses = iter([7])

    class WrongOnce(Brute):
        def solve(self):
            return next(statuses, None) or super().solve()

    with pytest.raises(AssertionError, match="7 is not a status"):
        assert_incremental_solver(WrongOnce, without=SMALL)


@pytest.mark.parametrize("status", [0, 40])
def test_a_solver_that_never_answers_has_not_passed(status):
    class Silent(Brute):
        def solve(self):
            return status

    with pytest.raises(AssertionError, match="nothing was checked"):
        assert_incremental_solver(Silent, ignore=["incomplete-answer"], examples=3)


@pytest.mark.parametrize(
    "wrong", [{"new_solver": Brute()}, {"without": ["crlf"]}, {"ignore": ["x"]}, {"examples": 0}]
)
def test_a_wrong_argument_is_refused(wrong):
    with pytest.raises(InputError):
        assert_incremental_solver(**{"new_solver": Brute} | wrong)

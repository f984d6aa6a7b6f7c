"""Each solver, alone, accepts each kind of step and rejects a wrong one, at both levels."""

from dataclasses import replace

import pytest

from helpers.support import WITNESSES
from maxref import Branch, Problem, Step, UndecidedError, first_step
from maxref.model.events import Goal, Leaf, Solution
from maxref.model.step import Core
from maxref.paper.order import RULES
from maxref_checks import UnsoundStepError, check_step
from maxref_checks.checker.solver_pair import SolverPair, both_solvers
from maxref_checks.runs.checking import checker_for

F = frozenset
CONTRADICTION = [[1, 2], [-1], [-2]]
CORE = tuple(map(F, CONTRADICTION))


@pytest.fixture(params=both_solvers(), ids=lambda solver: solver.name)
def solver(request):
    return request.param


@pytest.fixture(params=["local", "global"])
def see(request, solver):
    def check(clauses, *events):
        problem = clauses if isinstance(clauses, Problem) else Problem.of(clauses)
        checker = checker_for(problem, request.param, members=[solver])
        for event in events:
            checker.see(event)
        assert checker.confirmed.total() == sum(not isinstance(e, Goal) for e in events)

    return check


def with_branch(step, index, **changes):
    branches = list(step.branches)
    branches[index] = replace(branches[index], **changes)
    return replace(step, branches=tuple(branches))


def reduction(k=None, cores=(), **change):
    return Step(rule="mine", branches=(Branch(**change),), k=k, cores=cores)


@pytest.mark.parametrize("name", [rule.name for rule in RULES])
@pytest.mark.parametrize("error", [1, -1])
def test_gains_that_are_off_by_one(see, name, error):
    clauses = WITNESSES[name]["clauses"]
    step = first_step(clauses)
    see(clauses, step)
    wrong = tuple(replace(branch, gain=branch.gain + error) for branch in step.branches)
    with pytest.raises(UnsoundStepError):
        see(clauses, replace(step, branches=wrong))


def test_a_wrong_resolvent_is_reported_with_both_formulas_and_both_optima(see, solver):
    step = reduction(remove=((F({1, 2}), 1), (F({-1, 3}), 1)), add=((F({2, -3}), 1),), gain=1)
    with pytest.raises(UnsoundStepError) as failure:
        see([[1, 2], [-1, 3], [-2], [-3]], replace(step, rule="R6"))
    assert failure.value.solver == solver.name
    assert str(failure.value).splitlines() == [
        f"R6 (Lemma 3.1) claims gain 1, but {solver.title} finds gain 0.",
        "  before: (x1 x2) (¬x1 x3) (¬x2) (¬x3) has optimum 3",
        "  after:  (x2 ¬x3) (¬x2) (¬x3) has optimum 3",
    ]


def test_a_missing_branch(see, solver):
    clauses = [[1, 2, 3], [1, 2, 4], [-1], [3, -4], [4, -2], [-3, -4], [-2], [-3]]
    both = Branch(assign=(2,), gain=2), Branch(assign=(-2,), gain=2)
    halves = Branch(assign=(2, 1), gain=2), Branch(assign=(2, -1), gain=3)
    check_step(clauses, Step(rule="split", branches=both))
    with pytest.raises(UnsoundStepError, match=f"keep the optimum 7, but {solver.title} finds 6"):
        see(clauses, Step(rule="split", branches=halves))


def test_a_wrong_gain_in_a_branch_that_is_not_the_best(see):
    clauses = WITNESSES["B7"]["clauses"]
    with pytest.raises(UnsoundStepError, match=r"claims gain 8 for .*, which gains 7"):
        see(clauses, with_branch(first_step(clauses), 0, gain=8))


def test_a_wrong_follow_up(see):
    clauses = WITNESSES["B5"]["clauses"]
    step = first_step(clauses)
    then = step.branches[0].then
    with pytest.raises(UnsoundStepError, match="claims gain 9"):
        see(clauses, with_branch(step, 0, then=with_branch(then, 0, gain=9)))
    with pytest.raises(UnsoundStepError, match="follow-up that depends on k"):
        see(clauses, with_branch(step, 0, then=replace(then, k=99)))


def test_a_vector_above_the_bound(see):
    clauses = WITNESSES["B5"]["clauses"]
    with pytest.raises(UnsoundStepError, match=r"vector \(2,2\), whose branching number is above"):
        see(clauses, with_branch(first_step(clauses), 0, then=None))


@pytest.mark.parametrize(
    ("step", "cause"),
    [
        (
            reduction(remove=((F({7}), 1),), gain=0),
            r"removes 1 of the clause \(x7\), but there are 0",
        ),
        (reduction(remove=((F({-1}), 1),) * 2, gain=1), "removes 2 of the clause"),
        (reduction(add=((F({7}), -1),), gain=0), "weight below 1"),
        (reduction(remove=((F({7}), 0),), gain=0), "weight below 1"),
        (reduction(assign=(1, -1), gain=2), "both ways"),
        (Step(rule="none", branches=()), "no branch"),
    ],
)
def test_a_malformed_step(see, step, cause):
    with pytest.raises(UnsoundStepError, match=cause):
        see(CONTRADICTION, step)


def test_k2_on_a_clause_that_is_too_short(see):
    dropped = {"remove": ((F({1, 2}), 1),), "gain": 1}
    see(CONTRADICTION, Goal(2), reduction(k=2, **dropped))
    with pytest.raises(UnsoundStepError, match="keep the answer for k = 3"):
        see(CONTRADICTION, Goal(3), reduction(k=3, **dropped))


@pytest.mark.parametrize("rule", ["K1", "k <= 1", "Lemma 5.1", "set cover", "truth table"])
def test_a_wrong_yes(see, rule):
    see(CONTRADICTION, Goal(2), Leaf(rule, 2, F({-1, -2})))
    with pytest.raises(UnsoundStepError, match=r"claims 2 clauses, but x1 x2 satisfies 1"):
        see(CONTRADICTION, Goal(2), Leaf(rule, 2, F({1, 2})))
    with pytest.raises(UnsoundStepError, match="both ways"):
        see(CONTRADICTION, Goal(3), Leaf(rule, 3, F({1, -1, -2})))


@pytest.mark.parametrize("rule", ["k > m", "set cover", "truth table"])
def test_a_wrong_no(see, solver, rule):
    see(CONTRADICTION, Goal(3), Leaf(rule, 3))
    with pytest.raises(UnsoundStepError, match=f"2 is out of reach, but {solver.title} reaches 2"):
        see(CONTRADICTION, Goal(2), Leaf(rule, 2))
    with pytest.raises(UnsoundStepError, match="1 is out of reach"):
        see([[1]], Goal(1), Leaf(rule, 1))


@pytest.mark.parametrize(
    "cores",
    [
        [Core(CORE, 1), Core(CORE, 1)],
        [Core(CORE, 2)],
        [Core(CORE[:1], 1), Core(CORE[1:], 1)],
        [Core(CORE, 3), Core(CORE, -2), Core((F(),), 1)],
        [Core(CORE, 1), Core((F(),), 1)],
        [Core(CORE, 1), Core((F({5}), F({-5})), 1)],
        [Core(CORE, 2), Core((*CORE, F({9})), -1), Core((*CORE[1:], F({9})), 1)],
    ],
    ids=["shared", "too heavy", "consistent", "negative", "empty", "absent", "cancelling"],
)
def test_a_lower_bound_from_wrong_cores(see, cores):
    clauses = [*CONTRADICTION, []]
    see(clauses, Goal(3), Leaf("lower bound", 3, cores=(Core(CORE, 1),)))
    with pytest.raises(UnsoundStepError, match="2 is out of reach"):
        see(clauses, Goal(2), Leaf("lower bound", 2, cores=tuple(cores)))


def test_a_unit_that_is_not_hard(see):
    problem = Problem.of([[1], [-1, 2], [-1, -2], [-1, 3], [-1, -3], [-1]], [2, 1, 1, 1, 1, 1])
    see(problem, Goal(6), reduction(k=6, assign=(1,), gain=2))
    with pytest.raises(UnsoundStepError, match="keep the answer for k = 5"):
        see(problem, Goal(5), reduction(k=5, assign=(1,), gain=2))


def test_a_unit_whose_weight_a_core_has_used(see):
    clauses, core = [[1], [-1, 2], [-1, -2], [-1, 3], [-1, -3]], (F({1}), F({-1, 2}), F({-1, -2}))
    with pytest.raises(UnsoundStepError, match="keep the answer for k = 4"):
        see(clauses, Goal(4), reduction(k=4, cores=(Core(core, 1),), assign=(1,), gain=1))


def test_hard_resolution_with_a_resolvent_left_out(see):
    clauses = [[1, 2], [-1, 3], [-1, 4], [-2], [-4]]
    removed = tuple((F(clause), 1) for clause in clauses[:3])
    both = ((F({2, 3}), 1), (F({2, 4}), 1))
    see(clauses, Goal(5), reduction(k=5, remove=removed, add=both, gain=1))
    with pytest.raises(UnsoundStepError, match="keep the answer for k = 5"):
        see(clauses, Goal(5), reduction(k=5, remove=removed, add=both[:1], gain=2))


def test_a_step_for_one_k_may_not_lower_an_optimum_above_it(see):
    """The search may raise k later, so reaching k on both sides is not enough."""
    with pytest.raises(UnsoundStepError, match="keep the answer for k = 1"):
        see([[1], [2]], Goal(1), reduction(k=1, assign=(-1,), gain=0))


def test_a_wrong_lifting(see):
    see(CONTRADICTION, Solution("lifting", F({1, -2}), 2))
    with pytest.raises(UnsoundStepError, match="claims 2 clauses"):
        see(CONTRADICTION, Solution("lifting", F({1, 2}), 2))


class Lying:
    """Confirms whatever it is asked."""

    name = title = "liar"

    def model(self, question, deadline):
        return None

    def optimum(self, formula, deadline):
        return sum(formula.values())


class Silent(Lying):
    def model(self, question, deadline):
        raise UndecidedError("no idea")

    optimum = model


@pytest.mark.parametrize("level", ["local", "global"])
@pytest.mark.parametrize("order", [1, -1])
def test_one_solver_cannot_confirm_for_both(solver, level, order):
    wrong = reduction(remove=((F({1, 2}), 1),), gain=1)
    checker_for(Problem.of(CONTRADICTION), level, members=[Lying()]).see(wrong)
    with pytest.raises(UndecidedError, match="the solvers disagree"):
        checker_for(Problem.of(CONTRADICTION), level, members=[Lying(), solver][::order]).see(wrong)
    sound = first_step(CONTRADICTION)
    with pytest.raises(UndecidedError):
        checker_for(Problem.of(CONTRADICTION), level, members=[Silent(), solver][::order]).see(
            sound
        )


def test_a_solver_pair_without_solvers_is_refused():
    with pytest.raises(ValueError, match="nothing would be checked"):
        SolverPair([])

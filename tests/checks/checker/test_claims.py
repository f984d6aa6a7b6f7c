"""The exact verdict and evidence for each claim, on both sides of each boundary."""

import pickle

import pytest

from helpers.brute_solver import DEADLINE, Brute, bag, branch, c, step
from helpers.support import clear_caches
from maxref.model import notation
from maxref.model.events import CoreRelaxation, Enter, Leaf, Solution
from maxref.model.step import Branch, Core, Step
from maxref.runtime.errors import UndecidedError
from maxref_checks.checker import claims, questions
from maxref_checks.checker.checker_formula import CheckerFormula
from maxref_checks.checker.errors import Child, UnsoundStepError
from maxref_checks.checker.solver_pair import SolverPair

PAIR = bag([1, 2], [-1, 3])
RESOLVED = branch(1, remove=[[1, 2], [-1, 3]], add=[[2, 3]])
CLASH = bag([1], [-1], [2], [-2], [])
CORES = (Core((c(1), c(-1)), 1), Core((c(2), c(-2)), 1))
ABOVE_THE_BOUND = (
    "whose branching number is above 1.3247... "
    "A follow-up counts toward its branch only if `then` announces it"
)


@pytest.fixture
def solvers():
    clear_caches()
    return SolverPair([Brute()], DEADLINE)


def confirm(solvers, formula, claim, locally=True):
    own = CheckerFormula(formula | bag([99]))
    own.apply(branch(1, 99))  # Trying out a branch must not undo the steps before it.
    how = claims.confirm_step(solvers, own, claim, locally=locally)
    assert own.clauses == formula
    return how


def refusal(function, *arguments, **options):
    with pytest.raises(UnsoundStepError) as failure:
        function(*arguments, **options)
    return vars(failure.value)


def evidence(event, cause, before, solver=None, optimum=None, children=()):
    return vars(UnsoundStepError(event, cause, before, solver, optimum, children))


def test_a_sound_step_is_confirmed_in_the_way_asked_for(solvers):
    sound = step(RESOLVED, pivots=(1,))
    hows = [confirm(solvers, PAIR, sound, locally) for locally in (False, True, True)]
    assert hows == ["global", "local", "cache"]


def test_a_follow_up_is_confirmed_on_the_child_and_the_hardest_way_is_reported(solvers):
    formula = PAIR | bag([4])
    first = step(branch(1, 4), pivots=(4,))
    both = step(branch(1, 4, then=step(RESOLVED, pivots=(1,))), pivots=(4,))
    assert [confirm(solvers, formula, s) for s in (first, both, both)] == [
        "local",
        "local",
        "cache",
    ]
    assert confirm(solvers, formula, both, locally=False) == "global"
    other = step(branch(2, 4, then=step(RESOLVED, pivots=(1,))), pivots=(4,))
    assert confirm(solvers, PAIR | bag([4], [4]), other) == "local"
    wrong = step(branch(1, 4, then=step(branch(2, 1))))
    assert refusal(confirm, solvers, formula, wrong)["before"] == PAIR


@pytest.mark.parametrize("locally", [True, False])
@pytest.mark.parametrize(
    ("claim", "cause", "children"),
    [
        (step(branch(2, 1)), "claims gain 2, but Brute finds gain 1", [Child(2, bag([3]), 1)]),
        (
            step(branch(0, -2, -3), branch(1, 1, -3)),
            "claims to keep the optimum 2, but Brute finds 1 in its best branch",
            [Child(0, bag([1], [-1]), 1), Child(1, bag([]), 0)],
        ),
        (
            step(branch(2, 1), k=3),
            "claims to keep the answer for k = 3, but Brute finds 2 and 3",
            [Child(2, bag([3]), 1)],
        ),
    ],
)
def test_a_refuted_step_comes_with_the_optima(solvers, claim, cause, children, locally):
    expected = evidence(claim, cause, PAIR, "brute", 2, children)
    assert refusal(confirm, solvers, PAIR, claim, locally) == expected


@pytest.mark.parametrize("after", [1, 2, 3])
@pytest.mark.parametrize("k", [1, 2, 3, 4])
def test_a_step_for_one_k_keeps_the_answer_and_loses_nothing_above_it(solvers, k, after):
    claim = step(branch(after - 1, 1), k=k)
    if (k > 2 and k > after) or (k <= 2 <= after):
        assert confirm(solvers, PAIR, claim, locally=False) == "global"
    else:
        assert refusal(confirm, solvers, PAIR, claim, False)["optimum"] == 2


@pytest.mark.parametrize(
    ("claim", "cause"),
    [
        (step(), "has no branch"),
        (step(Branch(gain=0, add=((c(1), 0),))), "removes or adds a clause with a weight below 1"),
        (step(branch(1, remove=[[1, 2]] * 2)), "removes 2 of the clause (x1 x2), but there are 1"),
        (step(branch(1, remove=[[5]])), "removes 1 of the clause (x5), but there are 0"),
        (step(branch(1, 1, -1)), "sets a variable both ways"),
        (step(branch(1, 1, then=step(branch(0), k=1))), "has a follow-up that depends on k"),
        (step(branch(1, 1), branch(0, -1)), "claims gain 0 for setting ¬x1, which gains 1"),
    ],
)
def test_a_malformed_step_is_refused_without_a_solver(solvers, claim, cause):
    assert refusal(confirm, solvers, PAIR, claim) == evidence(claim, cause, PAIR)


def test_a_branch_that_changes_clauses_may_gain_more_than_it_assigns(solvers):
    for other in branch(1, remove=[[1, 2]]), branch(-1, add=[[7]]):
        assert confirm(solvers, PAIR, step(branch(1, 1), other), locally=False) == "global"


def test_a_vector_must_be_within_the_bound():
    claims.confirm_vector(CheckerFormula(PAIR), step(branch(3), branch(2)))
    claim = step(branch(2), branch(2))
    cause = f"has the vector (2,2), {ABOVE_THE_BOUND}"
    assert refusal(claims.confirm_vector, CheckerFormula(PAIR), claim) == evidence(
        claim, cause, PAIR
    )


def no(solvers, k, cores, formula=CLASH, locally=True):
    return claims.confirm_no(
        solvers, CheckerFormula(formula), Leaf("X", k, cores=cores), locally=locally
    )


def test_a_no_is_local_if_the_cores_show_it(solvers):
    assert [no(solvers, 5, ()), no(solvers, 3, CORES), no(solvers, 3, CORES)] == [
        *["local"] * 2,
        "cache",
    ]
    assert no(solvers, 5, CORES[:1]) == "local"
    assert no(solvers, 3, CORES[:1]) == no(solvers, 3, CORES, locally=False) == "global"
    cause = "claims that 2 is out of reach, but Brute reaches 2"
    assert refusal(no, solvers, 2, CORES) == evidence(
        Leaf("X", 2, cores=CORES), cause, CLASH, "brute", 2
    )


@pytest.mark.parametrize(
    "core",
    [
        Core((c(2), c(-2)), 0),
        Core((c(2), c(-2)), 2),
        Core((c(1), c(-1)), 1),
        Core((c(2),), 1),
        Core((c(),), 1),
        Core((c(3), c(-3)), 1),
    ],
)
def test_one_bad_core_spoils_the_local_check(solvers, core):
    assert no(solvers, 5, (CORES[0], core)) == "global"


def test_a_step_with_cores_is_local_only_if_they_are_right(solvers):
    forced = step(branch(1, 3), k=3, cores=CORES[:1])
    formula = bag([1], [-1], [3], [-3, 4])
    assert confirm(solvers, formula, step(branch(1, 3), k=4)) == "local"
    assert [confirm(solvers, formula, forced) for _ in range(2)] == ["local", "cache"]
    assert confirm(solvers, formula, step(branch(1, 3), k=3, cores=CORES)) == "global"
    wider = bag([1, 5], [-1], [-5], [3], [-3, 4])
    new_core = Core((c(1, 5), c(-1), c(-5)), 1)
    assert confirm(solvers, wider, step(branch(1, 3), k=4, cores=(new_core,))) == "local"


def test_an_assignment_is_counted(solvers):
    event, formula = Solution("X", c(), 0), bag([1], [1], [-2], [3])

    def count(true, least):
        return claims.confirm_assignment(solvers, formula, event, true, least)

    assert count(c(1, 2), 2) == count(c(1, 2), 1) == 2
    cause = "claims 3 clauses, but x1 x2 satisfies 2"
    assert refusal(count, c(1, 2), 3) == evidence(event, cause, formula)
    assert refusal(count, c(), 1)["cause"] == "claims 1 clauses, but ∅ satisfies 0"
    cause = "gives an assignment that sets a variable both ways"
    assert refusal(count, c(4, -4), 0) == evidence(event, cause, formula)


CHAIN = bag([1, 2], [-2, 3], [3, 4], [4, 5], [5, -1], [])


def test_the_connected_part_is_whatever_a_step_can_reach():
    formula = CheckerFormula(CHAIN | bag([8, 9], [7]))
    for touching in branch(0, -3), branch(0, remove=[[4, 5]]), branch(0, add=[[1]]):
        assert claims.connected_part(formula, step(touching)).clauses == CHAIN
    assert (
        claims.connected_part(CheckerFormula(PAIR | bag([7])), step(branch(0, 2))).clauses == PAIR
    )


def test_the_likely_gains_are_the_neighbours_and_what_is_assigned():
    others = claims.with_other_gains(CheckerFormula(PAIR), step(branch(7, 1), pivots=(1,)))
    assert list(others) == [step(branch(gain, 1), pivots=(1,)) for gain in (1, 6, 8)]
    others = claims.with_other_gains(CheckerFormula(PAIR), step(branch(1, 1)))
    assert [other.vector for other in others] == [(0,), (2,)]
    assert not list(
        claims.with_other_gains(CheckerFormula(PAIR), step(branch(1, 1), branch(1, -1)))
    )


@pytest.mark.parametrize(
    ("large", "k", "before", "cause"),
    [
        (3, None, PAIR | bag([7]), "claims gain 2, but Brute finds gain 1"),
        (2, None, PAIR, "claims gain 2, but Brute finds gain 1"),
        (1, None, PAIR, "claims gain 2, but every solver proves gain 1"),
        (1, 4, PAIR | bag([7]), "claims to keep the answer for k = 4, but Brute finds 3 and 4"),
    ],
)
def test_a_large_formula_is_spared_the_global_check(solvers, monkeypatch, large, k, before, cause):
    monkeypatch.setattr(claims, "LARGE", large)
    claim = step(branch(2, remove=[[1, 2], [-1, 3]], add=[[2, 3]]), pivots=(1,), k=k)
    found = refusal(confirm, solvers, PAIR | bag([7]), claim)
    assert (found["step"], found["cause"], found["before"]) == (claim, cause, before)


def test_an_error_shows_the_formulas_and_survives_pickling():
    children = [Child(1, bag([3]), 1), Child(2, {}, 0)]
    error = UnsoundStepError(Step(rule="B3", branches=()), "errs", PAIR, "z3", 2, children)
    assert str(pickle.loads(pickle.dumps(error))).splitlines() == [
        "B3 (Lemma 4.3) errs.",
        "  before: (x1 x2) (¬x1 x3) has optimum 2",
        "  branch 1, gain 1: (x3) has optimum 1",
        "  branch 2, gain 2: nothing has optimum 0",
    ]
    assert str(UnsoundStepError(Enter(1), "errs", bag([1], [1]), children=children[:1])) == (
        "enter errs.\n  before: (x1)×2\n  after:  (x3) has optimum 1"
    )


def test_a_long_formula_is_cut_short():
    assert notation.formula(bag(*([x] for x in range(1, 61))).items()).endswith("(x59) (x60)")
    assert notation.formula(bag(*([x] for x in range(1, 63))).items()).endswith(
        "(x60) … and 2 more"
    )


LOPSIDED = {c(1): 3, c(-1): 1}


@pytest.mark.parametrize(
    ("claim", "cause"),
    [
        (step(branch(-1, add=[[7]])), "has the gain -1, which lets the tree grow"),
        (
            step(branch(0, then=step(branch(-1, add=[[7]])))),
            "has the gain -1, which lets the tree grow",
        ),
        (step(branch(3, 1), branch(2, -1, remove=[[1]])), "claims gain 2 where 1 is earned"),
        (step(branch(3, 1), branch(1, -1, add=[[7]])), "claims gain 1 where 0 is earned"),
        (step(branch(0, then=step(branch(3, 1), branch(1, -1)))), None),
    ],
)
def test_a_tree_is_bounded_only_by_gains_that_are_earned(solvers, claim, cause):
    found = refusal(claims.confirm_bound, solvers, CheckerFormula(LOPSIDED), claim)
    assert found["cause"] == (cause or f"has the vector (3,1), {ABOVE_THE_BOUND}")
    assert found["before"] == LOPSIDED
    assert found["step"] is (claim.branches[0].then if cause and claim.branches[0].then else claim)


def test_earned_gains_pass_and_leave_the_formula_as_it_was(solvers):
    formula = CheckerFormula(bag([1], [1], [1], [-1], [2], [9]))
    formula.apply(branch(1, 9))
    inside = step(branch(3, 1), branch(2, -1, remove=[[2]]))
    for claim in inside, step(branch(4, 1, remove=[[2]])), step(branch(0, then=inside)):
        claims.confirm_bound(solvers, formula, claim)
        assert formula.clauses == LOPSIDED | bag([2])
    after_2 = step(branch(1, 2, then=step(branch(-1))))
    assert refusal(claims.confirm_bound, solvers, formula, after_2)["before"] == LOPSIDED


def test_only_a_branch_that_both_edits_and_assigns_needs_optima(solvers):
    plain, edited = step(branch(3, 1), branch(2, -1)), step(branch(3, 1), branch(2, remove=[[1]]))
    for claim in plain, edited, step(branch(3, 1, remove=[[-1]])):
        claims.confirm_bound(solvers, CheckerFormula(LOPSIDED), claim)
    assert solvers.members[0].asked == []


def test_a_step_that_changes_all_of_a_small_formula_goes_straight_to_the_optima(solvers):
    path = bag(*([x, x + 1] for x in range(1, 8)))
    assert confirm(solvers, path, step(branch(7, remove=list(path)))) == "global"
    assert len(solvers.members[0].asked) < 10


def test_an_idle_edit_does_not_spare_a_gain_its_recount(solvers):
    claim = step(branch(3, 1), branch(3, -1, remove=[[1]], add=[[1]]))
    cause = "claims gain 3 for setting ¬x1, which gains 1"
    assert refusal(confirm, solvers, LOPSIDED, claim) == evidence(claim, cause, LOPSIDED)


def test_every_clause_counted_is_put_to_the_solvers_with_its_values(solvers, monkeypatch):
    monkeypatch.setattr(questions, "_PART", 2)
    formula, event = bag([1, 2], [-2], [3], [4]), Solution("X", c(), 0)
    assert claims.confirm_assignment(solvers, formula, event, c(-1, 2, 3, 4, 9), 3) == 3
    assert claims.confirm_assignment(solvers, formula, event, c(), 0) == 0
    [solver] = solvers.members
    expected = [bag([-1], [2], [3], [1, 2], [3]), bag([4], [4]), {}]
    assert [bag(*question.clauses) for question in solver.asked] == expected
    solver.model = lambda *_: None
    with pytest.raises(UndecidedError, match=r"^the solvers do not count .* checker counts$"):
        claims.confirm_assignment(solvers, formula, event, c(3), 1)


@pytest.mark.parametrize(
    ("event", "subject"),
    [
        (step(), "X (not in the paper)"),
        (Leaf("K1", 1), "K1 (Section 2, kernel rule 1)"),
        (Leaf("cut", 1), "leaf (cut)"),
        (Solution("unnamed", c(), 1), "solution"),
        (CoreRelaxation(c(), 2, 1), "core"),
        (Enter(1), "enter"),
    ],
)
def test_a_message_starts_with_the_rule_or_the_kind_of_record(event, subject):
    assert str(UnsoundStepError(event, "fails", {})).startswith(f"{subject} fails.")

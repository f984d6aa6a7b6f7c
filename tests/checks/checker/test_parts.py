"""The checker's formula, local claims and the solver pair, each against its definition."""

from random import Random

import pytest

from helpers.brute_solver import DEADLINE, Brute, bag, branch, c, meets, step
from helpers.support import assignments, clear_caches
from maxref.model.clauses import negated, satisfied_weight
from maxref.model.step import Core
from maxref.runtime.deadline import Deadline
from maxref.runtime.errors import UndecidedError
from maxref_checks import hints
from maxref_checks.checker import questions
from maxref_checks.checker import solver_pair as solver_pair
from maxref_checks.checker.checker_formula import CheckerFormula, satisfied_by_assigning
from maxref_checks.checker.local_claims import (
    LocalClaim,
    Renaming,
    Side,
    local_claim,
    unmatched,
)
from maxref_checks.checker.solver_pair import SolverPair

FORMULA = bag([1, 2], [1, 2], [-1, 3], [-1, -2], [2], [4], [])


def side(terms, bonus=0, assigned=(), hard=()):
    return Side(c(*assigned), frozenset(terms.items()), bonus, frozenset(bag(*hard)))


def test_the_checkers_formula_removes_then_adds_then_assigns_and_undoes_it():
    formula = CheckerFormula(FORMULA)
    formula.apply(branch(0, remove=[[4]]))
    before, mark = dict(formula.clauses), formula.mark()
    move = branch(0, 1, remove=[[1, 2]], add=[[1, 5], [1, 6], [-1], [3]])
    assert (formula.m, satisfied_by_assigning(formula, move)) == (5, 3)
    after = bag([3], [3], [-2], [2], [], [])
    assert (formula.child(move), formula.clauses) == (after, before)
    formula.apply(move)
    assert (formula.clauses, formula.m, formula.holding([1, -1, 3, 9])) == (after, 4, bag([3], [3]))
    assert formula.on_variables([2]) == bag([2], [-2])
    formula.undo(mark)
    assert (formula.clauses, formula.m) == (before, 5)
    formula.undo(0)
    assert (formula.clauses, formula.holding([4])) == (FORMULA, bag([4]))


def test_a_local_claim_has_the_clauses_of_the_pivots_and_those_that_change():
    claim = step(branch(5, 2), branch(1, remove=[[4], [-1, 3]], add=[[7]]))
    near = bag([-1, 3])
    branches = side(near, 2, [2]), side({c(4): -1, c(7): 1}, 1)
    assert local_claim(CheckerFormula(FORMULA), claim, c(3)) == LocalClaim(
        c(3), side(near), branches
    )


@pytest.mark.parametrize(
    ("k", "hard"), [(6, []), (7, [[-1]]), (8, [[-1]]), (9, [[-1], [3, 4]]), (10, [[-1], [3, 4]])]
)
def test_a_clause_is_hard_if_losing_it_beside_the_cores_falls_short_of_k(k, hard):
    # m = 11, the core loses 2, and (1) is all used up by it until the slack is negative.
    formula = bag(*[[1]] * 2, *[[-1]] * 5, [3, 4], *[[1, 5]] * 3)
    claim = step(branch(2, 1), k=k, cores=(Core((c(1), c(-1)), 2),))
    found = local_claim(CheckerFormula(formula), claim, c(3)).before.hard
    assert found == set(bag(*hard, *[[1]] * (k == 10)))


@pytest.mark.parametrize(
    ("k", "hard"), [(6, []), (7, [[2]]), (8, [[2], [7]]), (9, [[2], [7], [8]])]
)
def test_a_changed_clause_is_hard_if_the_child_cannot_reach_k_without_it(k, hard):
    # The child has 2 + 2 + 1 + 3 clauses that are not empty, and the gain is 1.
    changed = branch(1, remove=[[4]], add=[[2], [2], [7], [7], [8], [], [], [], []])
    formula = CheckerFormula(bag([2], [4], [5], [6]))
    assert local_claim(formula, step(changed, k=k), c()).branches[0].hard == set(bag(*hard))


def random_side(rng):
    def literals(most):
        return [rng.choice((x, -x)) for x in rng.sample((1, 2, 3), rng.randint(0, most))]

    terms = {c(*literals(2)): rng.choice((1, 2, -1)) for _ in range(3)}
    return side(terms, rng.randint(-1, 1), literals(1), [literals(2) or [1]][: rng.randint(0, 1)])


def test_an_assignment_is_unmatched_exactly_if_no_move_scores_as_well():
    def score(scorer, true):
        return scorer.bonus + satisfied_weight(scorer.terms, true)

    rng = Random(0)
    for _ in range(150):
        source = random_side(rng)
        moves = [(random_side(rng).assigned, random_side(rng)) for _ in range(2)]
        for true in assignments([[1, 2, 3]]):
            moved = [(true - negated(literals) | literals, target) for literals, target in moves]
            matched = any(t.assigned <= a and score(t, a) >= score(source, true) for a, t in moved)
            counts = source.assigned <= true and all(true & clause for clause in source.hard)
            assert meets(unmatched(source, moves), true) == (counts and not matched)


def test_a_renaming_keeps_variables_apart_and_signs_together():
    names = Renaming()
    assert [names[z] for z in (-7, 7, 9, 4, -9, 5)] == [1, -1, 2, 3, -2, 4]
    assert {type(name) for name in names.values()} == {int}
    given, renamed = side({c(7, 9): 2}, 3, [4], [[5]]), side({c(-1, 2): 2}, 3, [3], [[4]])
    claim = LocalClaim(c(7), given, (given, side({})))
    assert names.claim(claim) == LocalClaim(c(1), renamed, (renamed, side({})))
    assert claim.directions() == [(given, claim.branches), (given, (given,)), (side({}), (given,))]


@pytest.fixture
def solvers():
    clear_caches()
    return SolverPair([Brute("one"), Brute("other")], DEADLINE)


def pure(x, gain=1):
    return local_claim(CheckerFormula(bag([x, x + 1])), step(branch(gain, x)), c(x))


def test_every_solver_is_asked_each_question(solvers):
    assert solvers.consistent([c(1)])
    assert not solvers.consistent([c(1), c(-1)])
    assert [solvers.below(2, 3), solvers.below(3, 4), solvers.below(3, 3)] == [
        "local",
        "cache",
        None,
    ]
    assert [solvers.inconsistent([c(x), c(-x)]) for x in (1, 5)] == ["local", "cache"]
    assert [solvers.inconsistent([c(1), c(2)]) for _ in range(2)] == [None, None]
    assert [solvers.holds(claim) for claim in (pure(1), pure(4))] == ["local", "cache"]
    assert [solvers.holds(pure(1, gain)) for gain in (0, 2)] == [None, None]
    one, other = solvers.members
    unsatisfiable = [q for q in one.asked if Brute().model(q, DEADLINE) is None][1:]
    assert all(question in other.asked for question in unsatisfiable)


def test_one_dissenting_solver_is_enough_and_verdicts_belong_to_their_solvers(solvers):
    assert (solvers.below(2, 3), solvers.holds(pure(1))) == ("local", "local")
    dissenter = Brute()
    dissenter.model = lambda question, deadline: set()
    for members in ([solvers.members[0], dissenter], [dissenter, solvers.members[0]]):
        split = SolverPair(members, DEADLINE)
        assert (split.below(2, 3), split.holds(pure(1))) == (None, None)


def test_moves_are_added_until_none_is_needed_or_there_are_too_many(solvers, monkeypatch):
    monkeypatch.setattr(hints, "first_moves", lambda *_: [])
    resolved = branch(1, remove=[[1, 2], [-1, 3]], add=[[2, 3]])
    claim = local_claim(CheckerFormula(bag([1, 2], [-1, 3])), step(resolved), c(1))
    verdicts = []
    for most in range(5):
        monkeypatch.setattr(solver_pair, "MAX_MOVES", most)
        clear_caches()
        verdicts.append(solvers.holds(claim))
    assert verdicts == [None, None, None, "local", "local"]


@pytest.mark.parametrize("cheat", ["no pivot", "both ways", "another target"])
def test_a_move_that_is_not_allowed_confirms_nothing(solvers, monkeypatch, cheat):
    def first_moves(source, targets, pivots):
        [x] = pivots
        cheats = {
            "no pivot": (c(x, 9), targets[0]),
            "both ways": (c(x, -x), targets[0]),
            "another target": (c(x), side({}, 9)),
        }
        return [cheats[cheat]]

    honest, turns = hints.first_moves, iter((False, True))
    monkeypatch.setattr(
        hints, "first_moves", lambda *given: (first_moves if next(turns) else honest)(*given)
    )
    assert solvers.holds(pure(1)) is None


def test_the_caches_forget_the_least_recently_used(solvers, monkeypatch):
    monkeypatch.setattr(solver_pair, "MAX_CACHED_VERDICTS", 2)
    monkeypatch.setattr(solver_pair, "MAX_CACHED_OPTIMA", 2)
    hows = [solvers.below(0, k) for k in (1, 2, 1, 3, 1, 3, 2)]
    assert hows == ["local", "local", "cache", "local", "cache", "cache", "local"]
    one, other = solvers.members
    one.asked.clear()
    weights = [1, 2, 1, 3, 3, 2, 1]
    assert [solvers.optimum({c(1): weight}) for weight in weights] == weights
    assert one.asked == [{c(1): weight} for weight in (1, 2, 3, 1)]
    assert other.asked[-4:] == one.asked
    SolverPair([other], DEADLINE).optimum({c(1): 1})
    assert other.asked[-2:] == [{c(1): 1}] * 2


def test_each_solver_is_credited_with_its_own_answers(solvers):
    def credited(ask, *arguments):
        solvers.asked.clear()
        ask(*arguments)
        return solvers.asked

    for ask in 2 * [
        (solvers.holds, pure(1)),
        (solvers.optimum, bag([1])),
        (solvers.consistent, []),
    ]:
        assert credited(*ask) == {"one", "other"}
    assert credited(solvers.below, 3, 3) == set()
    solvers.below(0, 1)
    solvers.below(3, 3)
    assert solvers.asked == {"one", "other"}


def test_solvers_that_disagree_decide_nothing(solvers):
    other = solvers.members[1]
    other.optimum = other.model = lambda *_: None
    incrementals = solvers.incrementals([c(1)])
    incrementals[other].forces = incrementals[other].allows = lambda *_: False
    for ask, about, answers in [
        (lambda: solvers.optimum(bag([1])), "the optimum", (1, None)),
        (lambda: solvers.consistent([]), "whether there is a model", (True, False)),
        (lambda: solvers.allowed(incrementals, c(), []), "whether there is a model", (True, False)),
        (lambda: solvers.forced(incrementals, 1, c(1)), "whether a core is one", (True, False)),
    ]:
        with pytest.raises(UndecidedError) as failure:
            ask()
        each = "One says {}, Other says {}".format(*answers)
        assert str(failure.value) == f"the solvers disagree on {about}: {each}"


def test_only_a_small_formula_is_put_as_one_question(solvers, monkeypatch):
    monkeypatch.setattr(questions, "_FEW", 2)
    formula = bag([1], [-1], [2])
    assert [solvers.out_of_reach(formula, k) for k in (2, 3, 3)] == [None, "local", "cache"]
    assert solvers.out_of_reach(formula | bag([3]), 9) is None


def test_a_solver_that_gives_up_confirms_nothing_and_the_time_limit_is_passed_on():
    def give_up(question, deadline):
        raise UndecidedError("gave up")

    weak = Brute()
    weak.model = give_up
    assert SolverPair([weak]).below(0, 1) is None
    with pytest.raises(UndecidedError, match="time limit"):
        SolverPair([weak], Deadline(0)).below(0, 1)


def test_a_solver_pair_has_both_solvers_unless_told_otherwise():
    assert [solver.name for solver in SolverPair().members] == ["pysat", "z3"]
    with pytest.raises(ValueError, match=r"^members is empty, so nothing .* at least one$"):
        SolverPair([])

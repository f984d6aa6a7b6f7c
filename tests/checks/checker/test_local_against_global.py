"""The local check, and its cache, never pass a step that whole optima reject."""

import random
from collections import Counter
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.families import random_clauses, sparse
from helpers.support import WITNESSES, brute_optimum, clear_caches
from maxref import Branch, Problem, Step, apply_rule, first_step
from maxref.paper.order import RULES
from maxref_checks import UnsoundStepError, check_step, hints
from maxref_checks.checker import solver_pair
from maxref_checks.checker.checker_formula import CheckerFormula
from maxref_checks.checker.claims import confirm_step
from maxref_checks.checker.local_claims import local_claim
from maxref_checks.checker.solver_pair import SolverPair
from maxref_checks.strategies import formulas_for_rule, random_formula_for_rule

NAMES = [rule.name for rule in RULES]


def verdict(formula, step, *, locally):
    try:
        return confirm_step(SolverPair(), CheckerFormula(formula), step, locally=locally)
    except UnsoundStepError:
        return "unsound"


def spoiled(step, variables, rng):
    """The step with one plausible mistake, which may happen to be harmless, and lying pivots."""
    branches, literal = list(step.branches), rng.choice(variables) * rng.choice((1, -1))
    index = rng.randrange(len(branches))
    b = replace(branches[index], then=None)
    branches[index] = rng.choice(
        [
            replace(b, gain=b.gain + rng.choice((1, -1))),
            replace(b, add=b.add[1:], gain=b.gain + len(b.add[:1])),
            replace(b, add=tuple((c - {min(c, default=0)}, w) for c, w in b.add)),
            replace(b, add=tuple((c | {literal}, w) for c, w in b.add)),
            replace(b, assign=(*b.assign, literal)),
            branches[index - 1],
        ]
    )
    pivots = rng.choice([step.pivots, (), rng.sample(variables, min(3, len(variables)))])
    return replace(step, branches=tuple(branches), pivots=tuple(pivots))


@settings(max_examples=100)
@given(st.sampled_from(NAMES).flatmap(formulas_for_rule))
def test_every_step_of_the_paper_is_confirmed_without_a_global_check(clauses):
    assert check_step(clauses, first_step(clauses)) in ("local", "cache")


@pytest.mark.slow
@pytest.mark.parametrize("cache", ["cold", "warm"])
def test_spoiled_steps_get_the_verdict_of_the_global_check(cache):
    rng, seen = random.Random(cache), Counter()
    for name in NAMES * 3:
        clauses = random_formula_for_rule(name, rng)
        formula, step = Problem.of(clauses).formula(), first_step(clauses)
        if cache == "warm":  # A near miss of a cached claim must not be taken for it.
            assert verdict(formula, step, locally=True) != "unsound"
        for _ in range(3):
            if cache == "cold":
                clear_caches()
            wrong = spoiled(step, sorted(Problem.of(clauses).used_variables), rng)
            local = verdict(formula, wrong, locally=True)
            assert (local == "unsound") == (verdict(formula, wrong, locally=False) == "unsound")
            seen[local] += 1
    assert min(seen["unsound"], seen["local"], seen["global"]) >= 5


def test_arbitrary_steps_that_pass_locally_are_sound_by_brute_force():
    """Tiny formulas, so that the same shapes recur with other surroundings and hit the cache."""
    rng, seen = random.Random(1), Counter()
    for _ in range(2500):
        clauses = random_clauses(rng, 3, rng.randint(1, 5), (1, 1, 2))
        formula = CheckerFormula(
            Problem.of(clauses, [rng.choice((1, 1, 2)) for _ in clauses]).formula()
        )
        branches = tuple(
            Branch(
                remove=tuple((c, 1) for c in formula.clauses if rng.random() < 0.25),
                add=tuple(Problem.of(random_clauses(rng, 3, rng.choice((0, 0, 1)), (1, 2))).soft),
                assign=tuple(random_clauses(rng, 3, 1, (0, 1, 1))[0]),
                gain=rng.randint(0, 2),
            )
            for _ in range(rng.choice((1, 1, 2)))
        )
        k = rng.choice([None, formula.m, formula.m - 1])
        pivots = frozenset(rng.sample((1, 2, 3), rng.randint(0, 2)))
        how = SolverPair().holds(
            local_claim(formula, Step(rule="?", branches=branches, k=k), pivots)
        )
        seen[how, k is None] += 1
        if how:
            before = brute_optimum(formula.clauses)
            after = max(b.gain + brute_optimum(formula.child(b)) for b in branches)
            assert before == after or (k is not None and max(before, after) < k)
    assert min(seen.values()) >= 10
    assert len(seen) == 6


def test_a_step_that_is_sound_only_here_falls_back_to_the_global_check():
    clauses = [[1], [-1, 2], [-1, 3], [2], [3]]
    lucky = Step(rule="lucky", branches=(Branch(assign=(1,), gain=1),), pivots=(1,))
    assert check_step(clauses, lucky) == "global"
    with pytest.raises(UnsoundStepError):
        check_step([[1], [-1, 2], [-1, 3], [-2], [-3]], lucky)


@pytest.mark.parametrize("name", NAMES[:7])
def test_reductions_without_pivots_are_still_confirmed_locally(name):
    clauses = WITNESSES[name]["clauses"]
    assert check_step(clauses, replace(first_step(clauses), pivots=())) != "global"


def test_a_renamed_step_comes_from_the_cache_and_the_cache_is_bounded(monkeypatch):
    clear_caches()
    first, renamed = [[1, 2, 3], [-1, 4]], [[-9, 5, -6], [9, -7], [5, 8]]
    assert check_step(first, apply_rule("R3", first)) == "local"
    assert check_step(renamed, apply_rule("R3", renamed)) == "cache"
    monkeypatch.setattr(solver_pair, "MAX_CACHED_VERDICTS", 1)
    assert check_step([[1]], first_step([[1]])) == "local"
    assert check_step(first, apply_rule("R3", first)) == "local"


def test_a_local_claim_holds_only_the_clauses_near_the_step():
    clauses = sparse(random.Random(1), 3000)
    step = apply_rule("R4", clauses)
    claim = local_claim(CheckerFormula(Problem.of(clauses).formula()), step, frozenset(step.pivots))
    assert (len(claim.before.terms), len(claim.branches[0].terms)) == (3, 2)


@pytest.mark.parametrize("literals", [{2}, {1, -1}], ids=["not a pivot", "both ways"])
def test_a_hint_cannot_make_a_false_claim_pass(literals, monkeypatch):
    clear_caches()
    clauses = [[1, 2], [-1, 2], [-2], [-2, 3], [-3]]
    formula = CheckerFormula(Problem.of(clauses).formula())
    dropped = Branch(remove=((frozenset({1, 2}), 1), (frozenset({-1, 2}), 1)), gain=2)
    monkeypatch.setattr(
        hints, "first_moves", lambda _, ts, __: [(frozenset(literals), t) for t in ts]
    )
    claim = local_claim(formula, Step(rule="?", branches=(dropped,)), frozenset({1}))
    assert SolverPair().holds(claim) is None
    clear_caches()

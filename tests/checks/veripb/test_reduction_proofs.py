"""VeriPB accepts the proof of each reduction by R1-R7, and rejects those of unsound ones."""

import random
from collections import Counter

import pytest

from benchmarks.families import sparse, with_degrees
from helpers.support import INSTANCES, instances, rc2_cost
from helpers.veripb_runs import (
    CORNER_CASES,
    EQUIOPTIMAL,
    awkward_problem,
    edit,
    needs_veripb,
    verdict,
)
from maxref import Problem, read_problem
from maxref.engine import preprocessing
from maxref.paper.order import REDUCTIONS
from maxref_checks import reduce
from maxref_checks.strategies import random_formula_for_rule
from mutation.planted import MUTANTS

pytestmark = [pytest.mark.slow, needs_veripb]


def reduced_into(folder, problem):
    return reduce(problem, check="none", veripb=folder)


def long_clauses(n):
    """R2 takes their literals out one by one."""
    units = [[-x] for x in range(1, n + 1)]
    return Problem.of([range(1, n + 1), *units], [1] + [2] * n, hard=[range(2, n + 2)])


def test_a_thousand_generated_formulas(tmp_path):
    applied, seed, formulas = Counter(), 0, 0
    while formulas < 1000:
        seed += 1
        problem = awkward_problem(seed)
        rules = reduced_into(tmp_path, problem).applications
        assert verdict(tmp_path) == EQUIOPTIMAL, seed
        formulas += bool(rules)
        weighted = any(weight > 1 for _, weight in problem.soft)
        kind = "hard" if problem.hard else "weighted" if weighted else "plain"
        applied.update((rule, kind) for rule in rules)
    assert len(applied) == 7 * 3


@pytest.mark.parametrize("case", CORNER_CASES)
def test_corner_cases(case, tmp_path):
    reduced_into(tmp_path, CORNER_CASES[case])
    assert verdict(tmp_path) == EQUIOPTIMAL


def test_resolvents_that_meet_other_clauses(tmp_path):
    """Few variables, so that ¬y is often beside z, and resolvents are tautologies or twins."""
    applied = Counter()
    for seed in range(150):
        rng = random.Random(seed)
        clauses = with_degrees(rng, rng.randint(6, 12), [(2, 2), (4, 4), (3, 1)], [3, 4])
        applied += reduced_into(tmp_path, Problem.of(clauses)).applications
        assert verdict(tmp_path) == EQUIOPTIMAL, seed
    assert min(applied["R5"], applied["R6"]) >= 30


def test_long_clauses_that_lose_literals_and_stay(tmp_path):
    block = [[a, b] for a in (1, -1) for b in (2, -2)]
    for seed in range(30):
        rng = random.Random(seed)
        kept = [[z + shift * (z // abs(z)) for z in c] for shift in range(0, 20, 2) for c in block]
        long = [[*range(1, rng.choice((15, 19))), *rng.sample(range(21, 25), 2)] for _ in range(4)]
        units = [[-x] for x in range(21, 25)]
        weights = [1] * (len(kept) + 3) + [9] * 4
        problem = Problem.of(kept + long[:3] + units, weights, hard=long[3:])
        assert reduced_into(tmp_path, problem).applications["R2"] >= 2
        assert verdict(tmp_path) == EQUIOPTIMAL, seed


@pytest.mark.parametrize("listed", instances("large"), ids=lambda listed: listed["file"])
def test_public_instances(listed, tmp_path):
    reduced_into(tmp_path, read_problem(INSTANCES / listed["file"]))
    assert verdict(tmp_path) == EQUIOPTIMAL


def test_the_files_hold_the_input_and_the_result_with_its_offset(tmp_path):
    block = [[2, 3], [2, -3], [-2, 3], [-2, -3]]
    problem = Problem.of([[1], [-1], [1], [4, -4], *block], [5, 7, 0, 1, 2, 2, 2, 2], [[5, 6]])
    reduced = reduced_into(tmp_path, problem)
    given, output = read_problem(tmp_path / "formula.wcnf"), read_problem(tmp_path / "output.wcnf")
    assert (given.soft, given.hard) == (problem.soft, problem.hard)
    assert output.soft == (*reduced.problem.soft, (frozenset(), 5))
    assert reduced.offset == 5


@pytest.mark.parametrize(
    ("old", "new"),
    [("\n5 0", "\n4 0"), ("\n5 0", "\n6 0"), ("1 2 3 0", "2 2 3 0"), ("1 2 3", "1 2")],
)
def test_a_changed_output_is_rejected(old, new, tmp_path):
    block = [[2, 3], [2, -3], [-2, 3], [-2, -3]]
    reduced_into(tmp_path, Problem.of([[1], [-1], *block], [5, 7, 1, 1, 1, 1]))
    assert verdict(tmp_path) == EQUIOPTIMAL
    edit(tmp_path / "output.wcnf", old, new)
    assert verdict(tmp_path) is None


UNSOUND = [
    mutant
    for mutant in MUTANTS
    if mutant.rule in ("R6", "R7")
    and mutant.mistake in ("precondition", "gain", "resolvent")
    and mutant.detail != "with three y's"  # It changes the cost of none of these formulas.
]


@pytest.mark.parametrize("mutant", UNSOUND, ids=str)
def test_a_planted_unsound_rule_is_rejected(mutant, tmp_path, monkeypatch):
    monkeypatch.setattr(preprocessing, "REDUCTIONS", mutant.rules[: len(REDUCTIONS)])
    monkeypatch.setattr(preprocessing, "bounded_r7", mutant.rules[6].apply)
    for seed in range(100):
        rng = random.Random(seed)
        if mutant.mistake == "precondition":
            degrees = [(2, 2), (2, 2), (3, 1), (3, 3), (4, 4)]
            clauses = with_degrees(rng, rng.randint(5, 9), degrees, [1, 2, 2, 2, 3])
        else:
            clauses = random_formula_for_rule(mutant.rule, rng)
        problem = Problem.of(clauses + [[]] * 9)  # Room for an offset that is too low.
        reduced = preprocessing.preprocess(problem)
        left = rc2_cost(reduced.problem)
        if left is None or left + reduced.offset != rc2_cost(problem):
            reduced_into(tmp_path, problem)
            assert verdict(tmp_path) is None
            return
    pytest.fail("the planted rule never changed the optimal cost")


@pytest.mark.parametrize(
    "family",
    [lambda n: Problem.of(sparse(random.Random(0), n)), long_clauses],
    ids=["sparse", "long"],
)
def test_the_proof_grows_linearly(family, tmp_path):
    sizes = []
    for n in (150, 600):
        reduced_into(tmp_path, family(n))
        assert verdict(tmp_path) == EQUIOPTIMAL
        sizes.append(len((tmp_path / "proof.pbp").read_text().split()))
    assert sizes[1] < 5 * sizes[0]

import random
import tomllib
from collections import Counter
from pathlib import Path

import pytest
from hypothesis import given, settings

import maxref
import maxref_checks
import maxref_proofs
from benchmarks import families
from helpers.support import brute_cost, brute_optimum, rc2_cost
from maxref import Problem, Step
from maxref.bounding import truth_table
from maxref.bounding.components import split
from maxref.bounding.local_search import good_assignment
from maxref.bounding.lower_bounds import disjoint_cores
from maxref.bounding.truth_table import decide_by_table
from maxref.engine import search
from maxref.engine.search import Search
from maxref.engine.workspace import Workspace
from maxref.model.clauses import multiset, satisfied_weight
from maxref.runtime.deadline import NEVER
from maxref_checks.strategies import problems

CUTS = {"local search", "lower bound", "hard units", "hard resolution", "component", "M1", "M2"}


def workspace(clauses, weights=None):
    return Workspace(Problem.of(clauses, weights).formula())


def medium_problem(rng):
    """Two or three blocks that one variable may link, too large for the truth table."""
    soft, hard = [], []
    for block in range(rng.randint(1, 3)):
        n, sizes = rng.randint(8, 16), rng.choice([(2,), (1, 2, 3), (3,), (2, 3)])
        for kind, m in ((soft, rng.randint(n, 4 * n)), (hard, rng.choice((0, 0, n, 2 * n)))):
            shift = block * rng.choice((15, 16))
            clauses = families.random_clauses(rng, n, m, (3,) if kind is hard else sizes)
            kind += [[z + shift if z > 0 else z - shift for z in clause] for clause in clauses]
    heaviest = rng.choice((1, 1, 5, 2**62))
    return Problem.of(soft, [rng.randint(1, heaviest) for _ in soft], hard)


@pytest.mark.parametrize("first_guess", ["good", "bad"])
def test_every_bounding_rule_is_taken_confirmed_and_right(first_guess, monkeypatch):
    if first_guess == "bad":  # Then the search itself has to improve, and to lift through the cuts.
        monkeypatch.setattr(search, "good_assignment", lambda f, _: frozenset(f.variables()))
    rng, applied, beyond_reach = random.Random(first_guess), Counter(), Counter()
    for _ in range(25):
        problem = medium_problem(rng)
        result = maxref_checks.solve(problem)
        assert result.cost == rc2_cost(problem)
        applied.update(result.applications)
        if result.cost is not None:
            assert maxref.solve(problem, k=result.satisfied).cost == result.cost
            beyond_reach.update([maxref_checks.solve(problem, k=result.satisfied + 1).status])
    assert set(applied) >= CUTS | {"truth table"}
    assert set(beyond_reach) == {"no"}


@pytest.mark.slow
@settings(max_examples=150)
@given(problems())
def test_both_modes_agree_when_no_truth_table_hides_the_bounding_rules(problem):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(truth_table, "MAX_TABLE_VARIABLES", 0)
        patch.setattr(search, "MAX_TABLE_VARIABLES", 0)
        with_cuts = maxref_checks.solve(problem)
    assert with_cuts.cost == maxref.solve(problem, paper=True).cost == brute_cost(problem)


@pytest.mark.slow
@given(problems())
def test_the_truth_table_finds_the_optimum(problem):
    formula = Workspace(problem.formula())
    optimum = brute_optimum(formula.clauses)
    witness = decide_by_table(formula, optimum).witness
    assert satisfied_weight(formula.clauses.items(), witness) == optimum
    assert decide_by_table(formula, optimum + 1).witness is None


@pytest.mark.slow
@given(problems())
def test_cores_are_inconsistent_and_share_no_copy(problem):
    formula = Workspace(problem.formula())
    cores = disjoint_cores(formula, formula.m, NEVER)
    assert all(brute_optimum(core.clauses) < len(core.clauses) for core in cores)
    charged = multiset((clause, core.weight) for core in cores for clause in core.clauses)
    assert all(weight <= formula.clauses[clause] for clause, weight in charged.items())
    assert sum(core.weight for core in cores) <= formula.m - brute_optimum(formula.clauses)


def test_cores_come_from_units_with_split_weights_and_from_failed_literals():
    by_units = workspace([[1], [-1, 2], [-2], [-1, 3], [-3]], [5, 2, 2, 9, 9])
    assert sorted(core.weight for core in disjoint_cores(by_units, 99, NEVER)) == [2, 3]
    [core] = disjoint_cores(workspace([[1, 2], [1, -2], [-1, 3], [-1, -3]]), 99, NEVER)
    assert len(core.clauses) == 4


def test_components_keep_the_largest_for_the_main_search():
    parts = split(workspace([[1, 2], [-2, 3], [4], [5, -6]]))
    assert parts.small_components == ({4}, {5, 6})
    assert split(workspace([[1, 2], [-2, 3]])) is None


def test_components_are_not_multiplied_together():
    rng = random.Random(1)
    blocks = [families.random_clauses(rng, 15, 90, (2, 3)) for _ in range(20)]
    result = maxref.solve(families.side_by_side(blocks))
    assert result.cost == sum(rc2_cost(Problem.of(block)) for block in blocks)
    assert result.leaves < 20 * len(blocks)


def test_local_search_finds_the_optimum_of_most_small_formulas():
    rng, hits = random.Random(1), 0
    for _ in range(20):
        problem = Problem.of(families.random_clauses(rng, 20, 100, (2,)))
        hits += problem.cost(good_assignment(Workspace(problem.formula()), NEVER)) == rc2_cost(
            problem
        )
    assert hits >= 17


@pytest.mark.parametrize("name", ["M1", "M2"])
def test_the_short_clause_rules_are_their_proved_rule_files(name):
    path = Path(maxref_proofs.__file__).with_name("rules") / "bounding" / f"{name.lower()}.toml"
    assert [result.status for result in maxref_proofs.prove(path)] == ["proved"]
    schema = tomllib.loads(path.read_text())
    problem = Problem.of(families.random_clauses(random.Random(1), 25, 300, (2,)))
    steps = [step for step in Search(problem) if isinstance(step, Step) and step.rule == name]
    assert steps
    for step in steps:
        [branch], names = step.branches, {**step.matched}
        names |= {f"-{key}": -z for key, z in names.items()}
        for side, clauses in (("before", branch.remove), ("after", branch.add)):
            instance = [frozenset(names[word] for word in text.split()) for text in schema[side]]
            assert dict(clauses) == dict.fromkeys(instance, branch.gain // schema["gain"])

"""Core-guided search, against brute force and on real files."""

import json
from random import Random

import pytest
from hypothesis import given, settings

from benchmarks import families
from benchmarks.families import pigeons, random_clauses, with_degrees
from helpers.support import (
    INSTANCES,
    brute_cost,
    instances,
    rc2_cost,
    run_maxref,
    with_heavy_clauses,
)
from maxref import InputError, Problem, format_problem, read_problem
from maxref.model.events import CoreRelaxation
from maxref.runtime.deadline import Deadline
from maxref.runtime.errors import UndecidedError
from maxref_checks import solve, verify
from maxref_checks.core_guided import CoreSearch
from maxref_checks.core_guided.sat_oracle import SatOracle
from maxref_checks.runs import methods
from maxref_checks.strategies import problems

SPARSE = with_degrees(Random(0), 200, [(2, 2)], (1, 2, 3))
DENSE = random_clauses(Random(0), 30, 400, [2])


@settings(max_examples=80)
@given(problems())
def test_the_optimum_and_the_decisions_around_it_agree_with_brute_force(problem):
    result, least = solve(problem, method="cores"), brute_cost(problem)
    assert (result.cost, result.method) == (least, "cores")
    assert result.status == ("unsatisfiable" if least is None else "optimum")
    best = problem.soft_total - (least or 0)
    for k in (-1, best, best + 1):
        reached = least is not None and k <= best
        assert solve(problem, k=k, method="cores").status == ("yes" if reached else "no")


def test_nested_counts_and_groups_give_rc2s_cost_and_a_trace_that_verifies(tmp_path):
    rng, records = Random(1), []
    for heaviest in (1, 1, 3, 10, 1000, 2**62):
        soft = [[-x] for x in range(1, 25)] + random_clauses(rng, 24, 10, (2,))
        hard = [rng.sample(range(1, 25), rng.choice((2, 3, 3, 4))) for _ in range(70)]
        problem = Problem.of(soft, [rng.randint(1, heaviest) for _ in soft], hard)
        result = solve(problem, method="cores", trace=tmp_path / "t")
        assert result.cost == result.lower_bound == rc2_cost(problem)
        assert verify(problem, tmp_path / "t").answer.satisfied == result.satisfied
        records += map(json.loads, (tmp_path / "t").read_text().splitlines())
    assert any(1 < r["least"] < len(r["of"]) for r in records if "define" in r)
    assert any(r["least"] > 1 for r in records if "core" in r)


@pytest.mark.parametrize(
    ("problem", "cost"),
    [(families.soft_at_most(7, 20), 13), (families.soft_independent_set(Random(0), 12, 8), 84)],
)
def test_heavy_soft_constraints_are_hardened_and_stay_out_of_the_cores(problem, cost, tmp_path):
    result = solve(problem, method="cores", trace=tmp_path / "t")
    assert result.cost == result.lower_bound == cost
    assert result.checked_by("z3", "hardening") == result.checked_by("pysat", "hardening") > 0
    records = list(map(json.loads, (tmp_path / "t").read_text().splitlines()))
    first = next(record for record in records if "harden" in record or "core" in record)
    assert len(first["harden"]) == sum(weight > 1 for _, weight in problem.soft)
    assert verify(problem, tmp_path / "t").answer.satisfied == result.satisfied


def test_hardening_keeps_the_optimum_and_the_decisions_around_it():
    hardened = 0
    for problem in map(with_heavy_clauses, range(40)):
        result = solve(problem, method="cores")
        assert result.cost == brute_cost(problem)
        hardened += result.applications.get("hardening", 0)
        for more, status in enumerate(("yes", "no")):
            k = result.satisfied + more
            assert solve(problem, k=k, method="cores", check="none").status == status
    assert hardened > 30


def test_the_cores_of_warehouses_stay_small():
    problem = families.warehouses(Random(0), 12, 30)
    cores = [e for e in CoreSearch(problem) if isinstance(e, CoreRelaxation)]
    assert sum(core.least * core.weight for core in cores) == rc2_cost(problem)
    assert max(len(core.literals) for core in cores) < 150


def test_failed_literals_of_one_weight_are_paid_in_one_record():
    problem = Problem.of([[-x] for x in range(1, 10)], [2] * 8 + [3], [[x] for x in range(1, 10)])
    result = solve(problem, method="cores")
    assert (result.cost, result.applications["core"]) == (19, 2)


def test_a_large_objective_has_few_of_its_minimal_cores_minimised(monkeypatch):
    calls, call = [], SatOracle.solve
    monkeypatch.setattr(SatOracle, "solve", lambda *given: calls.append(1) or call(*given))
    hard = [[x, x + 1, x + 2] for x in range(1, 600, 3)]
    problem = Problem.of([[-x] for x in range(1, 2000)], hard=hard)
    assert solve(problem, method="cores", check="none").cost == len(hard)
    assert len(calls) < 1.5 * len(hard)


def test_a_huge_core_is_minimised_only_for_a_while(monkeypatch):
    calls, call = [], SatOracle.solve
    monkeypatch.setattr(SatOracle, "solve", lambda *given: calls.append(1) or call(*given))
    chain = [[1], *([-x, x + 1] for x in range(1, 5000)), [-5000]]
    assert solve(chain, method="cores", check="none").cost == 1
    assert len(calls) < len(chain) / 10


@pytest.mark.skipif(not instances(), reason="needs the public instances")
def test_soft_parity_constraints_do_not_stall_the_solver():
    search = CoreSearch(read_problem(INSTANCES / "satlib-dimacs" / "pret60_25.cnf", lambda _: None))
    assert list(search)[-1].satisfied == 159
    assert search.effort < 300_000


def test_variables_may_have_any_numbers():
    huge = 10**30
    assert solve([[huge], [-huge, 7], [-7], [7, -huge, 3]], method="cores").cost == 1


@pytest.mark.parametrize(("clauses", "method"), [(SPARSE, "cores"), (DENSE, "search")])
def test_auto_takes_whichever_is_done_first_and_repeats_exactly(clauses, method, tmp_path):
    results = [solve(clauses, check="none", trace=tmp_path / name) for name in "ab"]
    assert [result.method for result in results] == [method] * 2
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()


def test_a_long_search_that_wins_is_made_again_after_the_cores_so_far(monkeypatch, tmp_path):
    clauses = random_clauses(Random(0), 24, 260, [2])
    for name in ("_MAX_HELD_EVENTS", "_SHORT_RACE", "_HEAD_START"):
        monkeypatch.setattr(methods, name, 5)
    result = solve(clauses, check="none", trace=tmp_path / "t")
    assert (result.method, result.applications["core"] > 0) == ("search", True)
    assert verify(clauses, tmp_path / "t").answer.satisfied == result.satisfied


def test_a_run_that_is_cut_short_has_both_bounds(monkeypatch):
    looks = iter(range(150))

    def check(_):
        if next(looks, None) is None:
            raise UndecidedError("the time limit was reached")

    monkeypatch.setattr(Deadline, "check", check)
    result = solve(SPARSE, method="cores")
    assert result.status == "unknown"
    assert 0 < result.lower_bound < rc2_cost(Problem.of(SPARSE)) <= result.cost
    assert Problem.of(SPARSE).cost(result.assignment) == result.cost


def test_hard_clauses_that_stall_the_solver_are_refuted_in_the_end():
    assert solve(Problem.of(hard=pigeons(7))).status == "unsatisfiable"


@pytest.mark.parametrize("options", [{"method": "rc2"}, {"method": "cores", "paper": True}])
def test_a_method_that_cannot_be_used_is_refused(options):
    with pytest.raises(InputError, match="method"):
        solve([[1]], **options)


def test_the_command_names_the_method():
    text = format_problem(Problem.of(SPARSE))
    record = json.loads(run_maxref("solve", "-", "--json", input=text).stdout)
    assert (record["method"], record["lower_bound"]) == ("cores", record["cost"])
    assert record["checked"]["z3"] == record["checked"]["pysat"] >= record["applications"]["core"]
    assert "Method: cores" in run_maxref("solve", "-", "--method", "cores", input="1 1 0").stdout


LARGER = [row | {"file": f"larger/{row['file']}"} for row in instances(folder="larger")]


@pytest.mark.slow
@pytest.mark.parametrize(
    "listed", instances("real") + instances("large") + LARGER, ids=lambda r: r["file"]
)
def test_every_real_file_is_certified(listed):
    result = solve(read_problem(INSTANCES / listed["file"], lambda _: None))
    assert (result.status, result.cost) == ("optimum", int(listed["cost"]))

"""VeriPB accepts the proof of each answer, and rejects one of a wrong cost."""

import random
from dataclasses import replace
from itertools import combinations

import pytest

from benchmarks.families import max_cut, random_clauses
from helpers.support import INSTANCES, brute_cost, instances, with_heavy_clauses
from helpers.veripb_runs import CORNER_CASES, awkward_problem, bounds, edit, needs_veripb, verdict
from maxref import Problem, read_problem
from maxref.engine.solve import RunSummary
from maxref.model.events import Answer, CoreRelaxation, Definition, Hardening, Solution
from maxref.runtime.deadline import NEVER
from maxref_checks import solve
from maxref_checks.core_guided import CoreSearch
from maxref_checks.veripb import answer_proof

pytestmark = [pytest.mark.slow, needs_veripb]

CUT = Problem.of(max_cut(random.Random(0), 12, 30))


def assert_proves_each_answer(problem, method, folder):
    def proved(k):
        result = solve(problem, k=k, method=method, check="none", veripb=folder)
        return result, verdict(folder)

    total, cost = problem.soft_total, brute_cost(problem)
    if cost is None:
        assert proved(None)[1] == bounds("INF", "INF")
        assert proved(0)[1] == bounds(total + 1, "INF")
        return
    assert proved(None)[1] == bounds(cost, cost)
    assert proved(total - cost)[1] == bounds(0, cost)
    assert proved(total - cost + 1)[1] == bounds(cost, "INF")
    assert proved(total + 5)[1] == bounds(0, "INF")
    result, verified = proved(0)
    assert verified == bounds(0, result.cost)


def proof_of(events, problem, folder):
    summary = RunSummary(problem)
    with answer_proof(folder, problem, summary, NEVER) as proof:
        for event in events:
            proof.see(event)
            summary.see(event)
    return verdict(folder)


@pytest.mark.parametrize("method", ["cores", "search"])
@pytest.mark.parametrize("case", CORNER_CASES)
def test_corner_cases(case, method, tmp_path):
    assert_proves_each_answer(CORNER_CASES[case], method, tmp_path)


@pytest.mark.parametrize("method", ["cores", "search"])
def test_generated_formulas(method, tmp_path):
    for seed in range(0, 80, 2):
        assert_proves_each_answer(awkward_problem(seed), method, tmp_path)


@pytest.mark.parametrize("method", ["cores", "search"])
def test_hardened_clauses_and_counts(method, tmp_path):
    for seed in range(25):
        assert_proves_each_answer(with_heavy_clauses(seed), method, tmp_path)
    events = [event for seed in range(25) for event in CoreSearch(with_heavy_clauses(seed))]
    hardened = [clause for e in events if isinstance(e, Hardening) for clause in e.clauses]
    assert {len(clause) > 1 for clause in hardened} == {True, False}
    assert {min(clause) < -8 for clause in hardened} == {True, False}


@pytest.mark.parametrize(("weight", "proved"), [(3, bounds(2, 2)), (1, None)])
def test_a_hardening_of_a_light_clause_is_rejected(weight, proved, tmp_path):
    problem = Problem.of([[1], [2], [-1, -2]], [2, 2, weight])
    events = [
        Solution("assignment", frozenset({1, -2}), 2 + weight),
        Hardening((frozenset({-1, -2}),)),
        CoreRelaxation(frozenset({-1, -2}), 1, 2),
        Answer("optimum", 2 + weight),
    ]
    assert proof_of(events, problem, tmp_path) == proved


def test_cores_that_hold_counts_of_earlier_cores(tmp_path):
    highest = 0
    for seed in range(25):
        rng = random.Random(seed)
        hard = [c for c in combinations(range(1, 10), rng.choice((4, 5))) if rng.random() < 0.9]
        soft = [[-x] for x in range(1, 10)] + random_clauses(rng, 9, seed % 5, [2])
        problem = Problem.of(soft, rng.choices((1, 1 + seed % 4, 1 + seed % 7), k=len(soft)), hard)
        events, cost = list(CoreSearch(problem)), brute_cost(problem)
        assert proof_of(events, problem, tmp_path) == bounds(cost, cost)
        counts = [
            e.least for e in events if isinstance(e, Definition) and e.least < len(e.literals)
        ]
        highest = max([highest, *counts])
    assert highest >= 3


def test_a_weighted_group_of_which_at_most_one_holds(tmp_path):
    variables = range(1, 21)
    hard = [[-x, -y] for x, y in combinations(variables, 2)]
    solve(Problem.of([[x] for x in variables], variables, hard), method="cores", veripb=tmp_path)
    assert verdict(tmp_path) == bounds(190, 190)


def test_a_refutation_so_long_that_the_solver_forgets_clauses(tmp_path):
    clauses = random_clauses(random.Random(1), 175, 790, [3])
    # The unit comes last, and its consequences satisfy the clauses that imply them.
    hard = [*([*c, -202] for c in clauses), [-201, 202], [-200, 201], [200, 203], [200, -203]]
    proved = proof_of([Answer("unsatisfiable")], Problem.of(hard=hard), tmp_path)
    assert proved == bounds("INF", "INF")
    assert (tmp_path / "proof.pbp").read_text().count("\ndel ") > 500


@pytest.mark.parametrize("listed", instances(), ids=lambda listed: listed["file"])
def test_public_instances(listed, tmp_path):
    solve(read_problem(INSTANCES / listed["file"]), method="cores", check="none", veripb=tmp_path)
    assert verdict(tmp_path) == bounds(listed["cost"], listed["cost"])


@pytest.mark.parametrize("lower", [True, False])
def test_a_wrong_cost_in_the_conclusion_is_rejected(lower, tmp_path):
    cost = solve(CUT, method="cores", check="none", veripb=tmp_path).cost
    assert verdict(tmp_path) == bounds(cost, cost)
    proof = tmp_path / "proof.pbp"
    derived = proof.read_text().partition("conclusion ")[2].split()[3]
    wrong = f"{cost + 1} : {derived} INF; %" if lower else f"{cost - 1} : {derived} {cost - 1}"
    edit(proof, f"BOUNDS {cost} : {derived} {cost}", f"BOUNDS {wrong}")
    assert verdict(tmp_path) is None


def test_an_assignment_that_is_not_optimal_is_rejected_as_an_optimum(tmp_path):
    worst = Solution("assignment", frozenset(CUT.used_variables), 30)
    assert proof_of([worst, Answer("optimum", 30)], CUT, tmp_path) is None


def test_a_wrong_no_is_rejected(tmp_path):
    best = CUT.soft_total - brute_cost(CUT)
    assert proof_of([Answer("no", k=best + 1)], CUT, tmp_path) is not None
    assert proof_of([Answer("no", k=best)], CUT, tmp_path) is None


def test_hard_clauses_that_can_hold_are_not_refuted(tmp_path):
    assert proof_of([Answer("unsatisfiable")], Problem.of(hard=[[1, 2], [-1]]), tmp_path) is None


@pytest.mark.parametrize(
    "spoil",
    [
        lambda charge: replace(charge, weight=2),
        lambda charge: replace(charge, least=2),
        lambda charge: replace(charge, literals=frozenset({-1}), weight=2),
    ],
    ids=["more than the weight", "more than is forced", "no core"],
)
def test_a_wrong_core_is_rejected(spoil, tmp_path):
    problem = Problem.of([[1], [2]], hard=[[-1, -2]])
    charge = CoreRelaxation(frozenset({-1, -2}), 1, 1)
    assert proof_of([charge, Answer("no", k=2)], problem, tmp_path) == bounds(1, "INF")
    assert proof_of([spoil(charge), Answer("no", k=1)], problem, tmp_path) is None

import random
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pysat.formula import CNF, WCNF

import maxref
import maxref_checks
from benchmarks.families import chain_of_branchings, random_clauses
from helpers.support import WITNESSES, brute_cost, brute_optimum, rc2_cost
from maxref import Problem
from maxref.engine.search import Search
from maxref.model.events import Enter, Goal
from maxref.paper.order import RULES
from maxref_checks.strategies import formulas, formulas_for_rule, problems

both_modes = pytest.mark.parametrize("paper", [True, False], ids=["paper", "cuts"])
for_any_rule = st.sampled_from([rule.name for rule in RULES]).flatmap(formulas_for_rule)


def assert_every_k_is_decided(clauses, optimum, paper):
    problem = Problem.of(clauses)
    result = maxref.solve(clauses, paper=paper)
    assert (result.status, result.satisfied) == ("optimum", optimum)
    assert problem.cost(result.assignment) == len(clauses) - optimum
    for k in range(len(clauses) + 2):
        result = maxref.solve(clauses, k=k, paper=paper)
        assert result.status == ("yes" if k <= optimum else "no")
        if k <= optimum:
            assert len(clauses) - problem.cost(result.assignment) >= k
        else:
            assert result.assignment is None


@both_modes
@settings(max_examples=200)
@given(formulas())
def test_the_optimum_and_every_decision_agree_with_brute_force(paper, clauses):
    assert_every_k_is_decided(clauses, brute_optimum(clauses), paper)


@pytest.mark.slow
@settings(max_examples=60)
@given(for_any_rule)
def test_every_decision_agrees_with_rc2_where_the_deep_rules_apply(clauses):
    assert_every_k_is_decided(clauses, len(clauses) - rc2_cost(Problem.of(clauses)), paper=True)


@both_modes
@pytest.mark.parametrize("name", WITNESSES)
def test_every_decision_on_the_witnesses(paper, name):
    assert_every_k_is_decided(WITNESSES[name]["clauses"], WITNESSES[name]["optimum"], paper)


@pytest.mark.slow
@both_modes
@settings(max_examples=100)
@given(problems(), st.sampled_from(["local", "global"]))
def test_weighted_partial_problems_agree_with_brute_force(paper, problem, check):
    cost = brute_cost(problem)
    result = maxref_checks.solve(problem, paper=paper, check=check)
    assert (result.status, result.cost) == ("unsatisfiable" if cost is None else "optimum", cost)
    assert result.checked["z3"] == result.checked["pysat"] >= sum(result.applications.values())
    best = -1 if cost is None else problem.soft_total - cost
    assert maxref.solve(problem, k=best + 1, paper=paper).status == "no"
    assert maxref.solve(problem, k=best, paper=paper).status == ("no" if cost is None else "yes")


def test_large_weights_take_few_decisions():
    rng = random.Random(3)
    clauses = random_clauses(rng, 12, 60, (1, 2))
    problem = Problem.of(clauses, [2**i for i in range(60)])
    goals = [event for event in Search(problem, paper=True) if isinstance(event, Goal)]
    assert len(goals) <= 10 + 2 * 60
    assert maxref.solve(problem, paper=True).cost == rc2_cost(problem)


def test_the_paper_mode_takes_no_bounding_rule():
    clauses = random_clauses(random.Random(1), 15, 70, (2, 3))
    allowed = {rule.name for rule in RULES} | {"K1", "K2", "k <= 1", "k > m"}
    assert set(maxref.solve(clauses, paper=True).applications) <= allowed
    assert not set(maxref.solve(clauses).applications) <= allowed


@pytest.mark.slow
def test_the_search_goes_deeper_than_pythons_stack():
    levels = 10_000
    assert levels > sys.getrecursionlimit()
    clauses = chain_of_branchings(levels)
    events = list(Search(Problem.of(clauses), k=len(clauses), paper=True))
    assert sum(event == Enter(1) for event in events) >= levels
    assert events[-1].status == "yes"


@both_modes
def test_no_time_gives_unknown(paper):
    result = maxref.solve(random_clauses(random.Random(1), 40, 400, (2,)), paper=paper, timeout=0)
    assert result.status == "unknown"


def test_the_first_guess_is_kept_when_there_is_no_time_to_check_it():
    clauses = random_clauses(random.Random(1), 40, 400, (2,))
    result = maxref_checks.solve(clauses, timeout=0)
    assert (result.status, result.checked["z3"]) == ("unknown", 0)
    assert result.cost == Problem.of(clauses).cost(result.assignment) < 200


def test_pysat_formulas_are_accepted_and_left_alone():
    cnf = CNF(from_clauses=[[1, 2], [-1], [-2]])
    assert maxref.solve(cnf).cost == 1
    wcnf = WCNF()
    wcnf.append([1, 2])
    wcnf.append([-1], weight=3)
    wcnf.append([-2], weight=5)
    result = maxref_checks.solve(wcnf)
    assert (result.cost, result.satisfied, result.assignment) == (3, 5, [1, -2])
    assert (wcnf.hard, wcnf.soft) == ([[1, 2]], [[-1], [-2]])


@pytest.mark.parametrize(
    ("options", "cause"),
    [({"k": 1.5}, "k: expected an int"), ({"timeout": -1}, "timeout: expected seconds")],
)
def test_bad_arguments_are_named(options, cause):
    with pytest.raises(maxref.InputError, match=cause):
        maxref.solve([[1]], **options)

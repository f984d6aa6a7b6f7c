"""Assumptions, and the list of falsified clauses, by each way to call `solve`."""

import json
from functools import partial
from random import Random

import pytest

import maxref
from helpers.support import brute_cost, run_maxref
from maxref import Problem
from maxref_checks import solve, verify
from maxref_checks.generators.random_parts import random_clauses, random_problem
from maxref_checks.oracle import answer_request

FILE = "h 1 2 0\n3 -1 0\n5 -2 0\n0 1 0\nh 1 2 3 0\n5 -2 0\n"
WAYS = [maxref.solve, solve, partial(solve, paper=True), partial(solve, method="cores")]


@pytest.mark.parametrize("way", WAYS)
def test_the_optimum_under_assumptions_is_that_of_brute_force(way):
    rng, statuses = Random(0), set()
    for _ in range(30):
        problem = random_problem(random_clauses(rng, 4, 8, (1, 2, 3)), rng, (0, 1, 4), 0.25)
        [assumed] = random_clauses(rng, 5, 1, (0, 1, 2, 3))
        result = way(problem, assumptions=assumed)
        statuses.add(result.status)
        with_units = Problem(problem.soft, (*problem.hard, *([z] for z in assumed)))
        assert result.cost == brute_cost(with_units)
        if result.assignment is None:
            assert result.falsified is None
        else:
            assert set(assumed) <= set(result.assignment)
            assert sum(problem.soft[at][1] for at in result.falsified) == result.cost
    assert statuses == {"optimum", "unsatisfiable"}


def solved(*options):
    return json.loads(run_maxref("solve", "-", "--json", *options, input=FILE).stdout)


def test_each_soft_clause_has_a_place_of_its_own():
    assert solved()["falsified"] == [0]
    assert solved("--assume", "-1")["falsified"] == [1, 2, 3]
    text = run_maxref("solve", "-", "--assume", "-1", input=FILE).stdout
    assert "Falsified soft clauses, counted from 0: 1 2 3\n" in text


@pytest.mark.parametrize("words", [["1,2"], ["1 2"], ["+1, 2"], ["1", "--assume", "2"]])
def test_the_ways_to_write_assumptions(words):
    assert solved("--assume", *words)["cost"] == 13


def test_assumptions_hold_in_a_decision_and_may_leave_no_solution():
    assert [solved("-k", 4, "--assume", z)["status"] for z in (1, 2)] == ["yes", "no"]
    done = run_maxref("solve", "-", "--assume", "\u22121,-2", input=FILE)
    assert "the hard clauses and the assumptions cannot all hold" in done.stdout


@pytest.mark.parametrize("word", ["0", "x1", "1.5", "1_0", "9" * 5000])
def test_what_is_no_literal_is_refused(word):
    done = run_maxref("solve", "-", "--assume", word, input=FILE)
    assert (done.returncode, done.stdout) == (2, "")
    assert "--assume: expected literals" in done.stderr


def test_a_trace_certifies_the_answer_only_under_its_assumptions(tmp_path):
    solved("--assume", "-1,3", "--trace", trace := tmp_path / "trace")
    assert run_maxref("verify", "-", trace, "--assume", "3,-1", input=FILE).returncode == 0
    assert run_maxref("verify", "-", trace, input=FILE).returncode == 1
    solve([[1], [2]], assumptions=[-1], trace=trace)
    assert verify([[1], [2]], trace, assumptions=[-1]).verdict == "sound"


def test_a_batch_request_takes_assumptions():
    request = {"clauses": [[1], [2], [-1]], "hard": [[1, 3]]}
    reply = answer_request(request | {"assumptions": [-2, -3]})
    assert (reply["cost"], reply["falsified"]) == (2, [1, 2])
    assert answer_request(request | {"assumptions": [-1, -3]})["falsified"] is None
    for wrong in [0], "1", [True], [[1]]:
        assert answer_request(request | {"assumptions": wrong})["kind"] == "bad-request"

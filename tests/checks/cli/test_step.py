import json

import pytest

from maxref import Problem, format_problem, within_bound
from support import WITNESSES, brute_optimum, run_maxref


def as_multiset(records):
    weighted = [r if isinstance(r, dict) else {"lits": r, "weight": 1} for r in records]
    return Problem.of([r["lits"] for r in weighted], [r["weight"] for r in weighted]).formula()


@pytest.mark.parametrize("name", ["R1", "R7", "B5", "B13"])
def test_the_branches_include_their_follow_ups(name):
    text = format_problem(Problem.of(WITNESSES[name]["clauses"]))
    result = json.loads(run_maxref("step", "-", "--json", input=text).stdout)
    assert (result["rule"], result["checked"]) == (name, {"z3": 1, "pysat": 1})
    values = [b["gain"] + brute_optimum(as_multiset(b["clauses"])) for b in result["branches"]]
    assert max(values) == WITNESSES[name]["optimum"]
    assert within_bound([branch["gain"] for branch in result["branches"]])


def test_a_simplified_formula_has_no_step():
    text = format_problem(Problem.of(WITNESSES["simplified"]["clauses"]))
    result = json.loads(run_maxref("step", "-", "--json", input=text).stdout)
    assert (result["rule"], result["branches"]) == ("simplified", [])


def test_the_text_gives_lemma_vector_and_root_even_for_huge_weights():
    text = f"{2**62} 1 2 0\n{2**62} -1 -2 0\n{2**62} 1 -2 0\n{2**62} -1 2 0\n"
    first = run_maxref("step", "-", input=text).stdout.splitlines()[0]
    assert first == f"B1 (Lemma 4.1), vector ({2**63}, {2**63}), root 1.0001"

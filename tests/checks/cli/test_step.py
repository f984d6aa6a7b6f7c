import json

import pytest

from helpers.support import ROOT, WITNESSES, brute_optimum, run_maxref
from maxref import Problem, format_problem, within_bound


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


def test_the_text_gives_lemma_vector_and_branching_number_even_for_huge_weights():
    text = f"{2**62} 1 2 0\n{2**62} -1 -2 0\n{2**62} 1 -2 0\n{2**62} -1 2 0\n"
    first = run_maxref("step", "-", input=text).stdout.splitlines()[0]
    assert first == f"B1 (Lemma 4.1), vector ({2**63},{2**63}), branching number 1.0001"


def stepped(text, *rules, as_json=True):
    options = [word for rule in rules for word in ("--rule", rule)]
    done = run_maxref("step", "-", *options, *["--json"] * as_json, input=text)
    return json.loads(done.stdout) if as_json else done


def test_clauses_are_printed_as_explain_prints_them():
    done = stepped("h 1 0\n3 -1 2 0\n", "hard-unit-propagation", as_json=False)
    assert done.stdout.splitlines()[1] == "  cost 0: (x1)×∞ (x2)×3"


def test_given_rules_are_tried_in_their_order():
    text = "p cnf 3 2\n1 2 0\n-1 3 0\n"
    assert stepped(text, "resolution-1-1", "R2")["rule"] == "(1,1) resolution"
    assert stepped(text, "maxsatz-3", "R2", "resolution-1-1")["rule"] == "R2"
    assert stepped(text, "maxsatz-3")["branches"] == []


def test_a_child_with_costs_lists_its_hard_clauses_apart():
    result = stepped("5 1 2 0\n", "labelling")
    child = {"gain": 0, "cost": 0, "clauses": [{"lits": [-3], "weight": 5}], "hard": [[1, 2, 3]]}
    assert (result["branches"], result["checked"]) == ([child], {"z3": 1, "pysat": 1})


def test_a_given_branching_need_not_meet_the_papers_bound():
    done = stepped("p cnf 2 2\n1 0\n-1 2 0\n", "singleton-branching", as_json=False)
    assert done.returncode == 0
    assert "vector (1,1), branching number 2.0000" in done.stdout


def test_a_false_rule_fails_its_check(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    wrong = ROOT / "examples" / "rules" / "r5-without-its-condition.toml"
    done = stepped("p cnf 1 3\n1 0\n1 0\n-1 0\n", wrong, as_json=False)
    assert done.returncode == 1
    assert "claims gain 1" in done.stdout + done.stderr


@pytest.mark.parametrize("name", ["B15", "missing.toml", "no-such-rule"])
def test_an_unknown_rule_is_bad_input(name):
    done = stepped("1 0\n", name, as_json=False)
    assert done.returncode == 2
    assert name in done.stderr
    assert "Traceback" not in done.stderr


def test_a_vector_in_m_is_shown_in_m(tmp_path):
    rule = 'before = ["-x"]\nbranches = ["x", "-x"]\nvector = [6, 1]\nmeasure = "m"\n'
    (tmp_path / "rule.toml").write_text(rule + 'degrees = { x = ["5+", 1] }')
    (tmp_path / "f").write_text("1 -1 0\n" + "".join(f"1 1 {y} 0\n" for y in range(2, 7)))
    stepped = run_maxref("step", "f", "--rule", "rule.toml", cwd=tmp_path)
    assert "vector (6,1) in m, branching number 1.2852" in stepped.stdout
    fuzzed = run_maxref("fuzz", "--rule", "rule.toml", "--examples", 30, "--json", cwd=tmp_path)
    [row] = json.loads(fuzzed.stdout)["rules"].values()
    assert (row["worst_vector"], row["measure"], row["tight"]) == ([1, 6], "m", True)

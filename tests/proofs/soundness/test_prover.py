"""The schema prover on rules whose verdict is known."""

import json
from dataclasses import replace
from itertools import product

import pytest

from helpers.support import ROOT, brute_cost, brute_optimum, run_maxref
from maxref import InputError
from maxref.files.dimacs import read_problem
from maxref.model import notation
from maxref.model.clauses import multiset
from maxref.rule_files.reading import read_schema
from maxref.rule_files.schema import Occurrences
from maxref.runtime.deadline import NEVER, Deadline
from maxref.runtime.errors import UndecidedError
from maxref_proofs import prove
from maxref_proofs.rules import cases_of
from maxref_proofs.smt.solvers import is_satisfiable
from maxref_proofs.smt.terms import all_of
from maxref_proofs.soundness import counterexample, move_prover
from maxref_proofs.soundness.move_prover import prove_and_reject_variants, prove_schema


@pytest.fixture
def decide(tmp_path):
    def decided(text):
        (tmp_path / "rule.toml").write_text(text)
        [result] = prove(tmp_path / "rule.toml")
        return result

    return decided


def assert_confirmed(found):
    assert brute_optimum(multiset(found.before)) == found.optimum != found.claimed
    for child in found.children:
        assert brute_optimum(multiset(child.clauses)) == child.optimum


def test_the_false_example_gets_its_smallest_counterexample():
    [result] = prove(ROOT / "examples" / "rules" / "r5-without-its-condition.toml")
    record = result.as_json()["counterexample"]
    assert (record["before"], record["after"]) == ([[1], [1], [-1]], [[], []])
    assert "The rule gives 1, but the optimum is 2." in str(result.counterexample)


def test_r7_is_refuted_while_r3_applies():
    [r7] = cases_of("R7")
    once = dict.fromkeys(["y1", "y2", "y3", "y4"], (Occurrences(1, True), Occurrences(1)))
    result = prove_schema(replace(r7, degrees={**r7.degrees, **once}), NEVER)
    assert_confirmed(result.counterexample)


def test_in_lemma_3_2_setting_y1_loses_two_resolvents_only_if_it_wins_two():
    """The paper takes it as clear that y1 = 1 costs nothing, though ¬y1 may be in C2."""
    outcomes = set()
    for others_in_2, side_3, side_4 in product([False, True], repeat=3):
        before = [one or other for one in (False, True) for other in (side_3, side_4)]
        after = [one or other for one in (True, others_in_2) for other in (side_3, side_4)]
        changes = [new - old for old, new in zip(before, after, strict=True)]
        outcomes.add((changes.count(1), changes.count(-1)))
    assert (2, 2) in outcomes
    assert all(won >= lost for won, lost in outcomes)


def test_a_rule_that_fails_only_for_a_large_degree_is_refuted(decide):
    rule = 'before = ["z"]\nbranches = ["z"]\n[degrees]\nz = [1, {}]'
    assert decide(rule.format(1)).status == "proved"
    record = decide(rule.format(10**9)).as_json()["counterexample"]
    assert record["before"] == [[1], {"lits": [-1], "weight": 10**9}]


def test_a_rule_that_fails_only_when_names_coincide_is_refuted(decide):
    rule = 'before = ["x A", "y B"]\nbranches = ["x y"]\n[degrees]\nx = [1, {0}]\ny = [1, {0}]'
    assert decide(rule.format(0)).status == "proved"
    rule = 'before = ["x", "y"]\nbranches = ["x y"]\n[degrees]\nx = [1, 1]\ny = [1, 1]'
    found = decide(rule).counterexample
    assert (found.matched["y"], found.claimed) == ("-1", None)
    assert "Every branch is contradictory" in str(found)


def test_maxsat_resolution_has_a_negative_gain(decide):
    rule = 'before = ["x a", "-x b"]\nafter = ["a b", "x a -b", "-x -a b"]\ngain = {}'
    assert decide(rule.format(-1)).status == "proved"
    assert_confirmed(decide(rule.format(0)).counterexample)


@pytest.mark.parametrize(
    "rule",
    [
        'before = ["w: z"]\nwhere = ["w < 1"]\nafter = []\ngain = 7',
        'before = ["z A", "z B"]\nbranches = ["z"]\n[degrees]\nz = [1, 1]',
        'before = ["z C*", "z"]\nbranches = ["z"]\n[degrees]\nz = [0, 0]',
    ],
)
def test_a_rule_that_never_applies_is_not_proved(decide, rule):
    result = decide(rule)
    assert (result.status, result.vacuous) == ("unknown", True)


def test_no_time_is_unknown():
    result = prove_schema(cases_of("R3")[0], Deadline(0))
    assert (result.status, result.reason) == ("unknown", "the time limit was reached")


def test_no_refutation_without_rc2(decide, monkeypatch):
    monkeypatch.setattr(counterexample, "optimum", lambda formula, deadline: 0)
    assert decide('before = ["z"]\nafter = []\ngain = 0').status == "unknown"


def test_a_hypothesis_to_spare_is_noticed_in_the_papers_rules():
    [_, b1] = cases_of("B1")
    slack = replace(b1, degrees={"x": (Occurrences(3), Occurrences(2))})
    assert "without the degrees of x" in prove_and_reject_variants(slack, NEVER).reason


def test_no_refutation_that_z3_does_not_confirm(decide, monkeypatch):
    right = counterexample.optimum
    monkeypatch.setattr(counterexample, "optimum", lambda *given: right(*given) + 1)
    result = decide('before = ["z"]\nafter = []\ngain = 0')
    assert (result.status, result.reason) == ("unknown", "Z3 and PySAT disagree on an optimum")


def test_a_rule_that_fails_only_for_a_large_weight_is_refuted(decide):
    rule = 'before = ["w: x"]\nwhere = ["{} <= w", "occ(-x) <= 1000000"]\nbranches = ["x"]'
    assert decide(rule.format(10**6)).status == "proved"
    found = decide(rule.format(10**6 - 1)).counterexample
    assert (found.matched["w"], found.optimum, found.claimed) == ("999999", 10**6, 999_999)


def test_a_hard_clause_is_above_every_number(decide):
    rule = 'before = ["hard: x A"]\nbranches = ["-x"]\n'
    assert decide(rule + 'where = ["occ(x) <= 1000000000"]').vacuous
    assert decide(rule + 'degrees.x = [1, "0+"]').vacuous
    assert decide(rule + 'where = ["occ(-x) >= occ(x)"]').vacuous
    assert decide(rule + 'where = ["occ(x) > 9 * occ(-x)"]').status == "refuted"


def test_a_rule_may_neither_lose_nor_make_a_model(decide):
    made = decide('before = ["hard: x", "hard: -x"]\nafter = []\ncost = 0').counterexample
    assert (made.optimum, made.claimed) == (None, 0)
    assert "(x1)×∞ (¬x1)×∞ is unsatisfiable" in str(made)
    assert made.as_json()["before"][0] == {"lits": [1], "weight": "hard"}
    lost = decide('before = ["hard: x"]\nafter = ["hard:"]\ncost = 0').counterexample
    assert str(lost).endswith("The hard clauses have a model, but the rule leaves none.")
    assert (
        decide('before = ["hard: x", "hard: -x"]\nafter = ["hard:"]\ncost = 7').status == "proved"
    )


def test_no_move_may_break_a_hard_clause_of_the_rest(tmp_path):
    """A heavy soft clause usually shows the same, so those are ruled out here."""

    def soft_rest_is_empty(encoding, model):
        fact = all_of(weight == 0 for weight in encoding.in_rest.values())
        return None if model.holds(fact) else fact

    (tmp_path / "rule.toml").write_text('before = ["x"]\nbranches = ["x"]')
    result = prove_schema(read_schema(tmp_path / "rule.toml"), NEVER, soft_rest_is_empty)
    assert notation.formula(result.counterexample.before) == "(x1) (¬x1)×∞"


def test_a_weight_that_could_be_negative_is_an_error(decide):
    rule = 'before = ["u: x A", "w: -x A"]\nafter = [\n"w: A",\n"u - w: x A",\n]\ncost = 0\n'
    assert decide(rule + 'where = ["w <= u"]').status == "proved"
    assert decide(rule + 'where = ["occ(-x) <= u"]').status == "proved"
    with pytest.raises(InputError, match=r"rule.toml:4: the weight of \(u-w: x A\) could be negat"):
        decide(rule + 'where = ["w <= u + 1"]')


def test_a_tautology_written_out_is_matched_as_one(decide):
    rule = 'before = ["x -x A"]\nafter = []\ngain = {}'
    assert decide(rule.format(1)).status == "proved"
    assert notation.formula(decide(rule.format(0)).counterexample.before) == "(¬x1 x1)"


def test_a_sub_clause_of_an_absent_clause_is_pinned_in_the_counterexample(decide):
    rule = 'before = ["u-1: x A", "x"]\nwhere = ["u == 1"]\nonly = ["-x"]\nbranches = ["x -A"]'
    assert_confirmed(decide(rule).counterexample)


def test_a_counterexample_is_saved_as_wcnf(tmp_path):
    rule = 'name = "../a\u0301 b"\nbefore = ["w: A"]\nfresh = ["b"]\nafter = ["hard: A"]\ncost = 0'
    run = run_maxref("prove", "-", "R3", "--wcnf", tmp_path, "--json", input=rule)
    [path] = tmp_path.iterdir()
    assert (run.returncode, path.name) == (1, "01-a-b.wcnf")
    record = json.loads(run.stdout)["results"][0]["counterexample"]
    assert brute_cost(read_problem(path)) == record["least_cost"] != record["claimed_cost"]


def test_a_counterexample_is_kept_if_time_runs_out_while_it_is_made_small(monkeypatch):
    [r3], deadline, size = cases_of("R3"), Deadline(1000), move_prover.size
    ended = Deadline(0).remaining
    monkeypatch.setattr(
        move_prover, "size", lambda e: setattr(deadline, "remaining", ended) or size(e)
    )
    result = prove_schema(replace(r3, degrees={}), deadline)
    assert result.status == "refuted"
    with pytest.raises(UndecidedError):
        deadline.check()


def test_z3_finds_each_exported_obligation_of_a_weighted_rule_unsatisfiable():
    results = prove("labelling", "variable-elimination", "dominating-units", "maxsat-resolution")
    scripts = [script for result in results for script in result.obligations.values()]
    assert [is_satisfiable(script, NEVER) for script in scripts] == [False] * 7


@pytest.mark.parametrize(
    ("rule", "name", "value"),
    [
        ('before = ["x F*", "-x"]\nafter = []\ngain = 1\ndegrees.x = [1, 1]', "F*", "(2)"),
        ('before = ["hard: x"]\nonly = ["x"]\nbranches = ["-x"]\ndegrees.x = ["2+", 0]', "x", "1"),
        (
            'before = ["x", "A", "A", "hard: -x F*"]\nonly = ["x"]\nbranches = ["x"]\n'
            'where = ["occ(-x) <= 2"]',
            "A",
            "(-1)",
        ),
    ],
    ids=["a member true outside", "a hard clause for 2+", "the negation of `only` in a sub-clause"],
)
def test_a_rule_that_fails_in_just_one_way_is_refuted(decide, rule, name, value):
    assert decide(rule).counterexample.matched[name] == value

"""`vector`, `measure` and `assumes`, as a user meets them."""

import json
import tomllib
from collections import Counter
from random import Random

import pytest

from helpers.rule_trials.drawing import as_toml
from helpers.second_solver import cvc5_answer
from helpers.support import run_maxref
from helpers.vector_trials.trial import assert_refutes, soundness_trial, vector_trial
from maxref import Problem, apply_rule
from maxref.runtime.deadline import Deadline
from maxref_proofs import prove
from maxref_proofs.branching import deciding, rule_prover
from maxref_proofs.branching.assumptions import Assumptions, fewest
from maxref_proofs.branching.branches import Branch
from maxref_proofs.branching.matches import Match
from maxref_proofs.branching.rule_examples import Examples
from maxref_proofs.rules import RULE_FILES
from maxref_proofs.smt.terms import TRUE, integer

OTHERS = {
    "pure.toml": {"before": ["x A"], "branches": ["x"], "degrees": {"x": ["1+", 0]}},
    "units.toml": {"before": ["u: x"], "where": ["u >= occ(-x)"], "branches": ["x"]},
    "common.toml": {"before": ["x A", "-x A"], "after": ["A"], "gain": 1},
    "hard.toml": {"before": ["hard: x"], "branches": ["x"]},
}


def paper(name):
    return tomllib.loads((RULE_FILES / f"{name}.toml").read_text())


def rule(before, branches, vector, assumes="", measure="k", **degrees):
    claims = {"vector": vector, "measure": measure} if vector else {}
    return {
        "before": before.split(","),
        "branches": branches.split("|") if isinstance(branches, str) else branches,
        **claims,
        "assumes": assumes.split(),
        "degrees": degrees,
    }


@pytest.fixture
def proving(tmp_path):
    def proving(stated, **options):
        for name, content in (*OTHERS.items(), ("rule.toml", stated)):
            (tmp_path / name).write_text(as_toml(content))
        [result] = prove(tmp_path / "rule.toml", **options)
        return result

    return proving


def assert_is_refuted(stated, result):
    assert (result.status, result.obligations, result.root) == ("refuted", {}, None)
    assumed = {name: OTHERS.get(name, name) for name in stated.get("assumes", [])}
    assert_refutes(stated, assumed, result.as_json()["counterexample"], stated)


I_1 = ["1+", 1]
RESOLVING = [{"after": ["A D", "B D"], "gain": 1}, "z -A -B -D"]
# Each with what it needs. No entry can be raised.
TIGHT = [
    (rule("z y", "z|-z y", [3, 2], z=["3+", 1]), ""),
    (rule("z,-z A,-z B", "z|-z -A -B", [3, 3], "R1 R2 R3", z=["3+", 2]), "R1 R2"),
    (rule("x A", "x|-x", [4, 1], "units.toml pure.toml", x=["4+", "0+"]), "pure.toml"),
    (rule("2: x", "x|-x", [2, 3], "units.toml"), "units.toml"),
    (rule("x y A*,-x B", "y|-y", [3, 1], "R2", x=["3+", 1]), "R2"),
    (rule("x A", "x|-x", [2000, 10], x=["2000+", "10+"]), ""),
    (rule("u: x", "x", [3]) | {"where": ["u >= occ(-x)", "u >= 3"]}, ""),
    (rule("z A,z B,-z D", RESOLVING, [1, 3], measure="m", z=[2, 1]), ""),
    # Branchings of the kind that the algorithms measured in m are made of.
    (rule("-x", "x|-x", [6, 1], measure="m", x=["5+", 1]), ""),
    (rule("x", "x|-x", [3, 3], measure="m", x=[3, 2]), ""),
    (rule("-x y", "x|-x -y", [4, 3], "R1 R2 R6", "m", x=["4+", 1]), "R2 R6"),
    (rule("x y,-x,-y", "x|-x y", [4, 5], "R1 R2 R3 R4", "m", x=I_1, y=I_1), "R2 R4"),
]


@pytest.mark.slow
@pytest.mark.parametrize(("stated", "needs"), TIGHT)
def test_a_true_vector_is_proved_and_a_higher_one_refuted(proving, stated, needs):
    result = proving(stated)
    assert (result.status, result.reason, result.needs) == ("proved", "", tuple(needs.split()))
    assert (list(result.vector), result.measure) == (stated["vector"], stated["measure"])
    assert (result.witness is not None) == bool(stated["assumes"])
    assert {cvc5_answer(script) for script in result.obligations.values()} == {"unsat"}
    for n, entry in enumerate(stated["vector"]):
        higher = stated | {"vector": [*stated["vector"][:n], entry + 1, *stated["vector"][n + 1 :]]}
        refuted = proving(higher)
        assert_is_refuted(higher, refuted)
        assert refuted.counterexample.shortfall.branch == n + 1


@pytest.mark.parametrize("name", ["b3", "b4", "b7"])
def test_the_papers_files_need_all_that_they_assume(proving, name):
    stated = paper(name)
    result = proving(stated)
    assert (result.status, result.root, list(result.needs)) == ("proved", 1.3248, stated["assumes"])
    for dropped in stated["assumes"]:
        hasty = stated | {"assumes": [other for other in stated["assumes"] if other != dropped]}
        assert_is_refuted(hasty, proving(hasty))


def test_emptied_clauses_count_only_in_m(proving):
    in_k = rule("-x", "x|-x", [4, 1], x=[3, 1])
    assert proving(in_k | {"measure": "m"}).root == 1.3803
    assert str(proving(in_k).counterexample).endswith("k by 3, but the vector promises 4.")


def test_a_reduction_has_a_vector_of_one_entry(proving):
    r6 = paper("r6") | {"measure": "m"}
    assert proving(r6 | {"vector": [1]}).root == 1
    assert_is_refuted(r6 | {"vector": [2]}, proving(r6 | {"vector": [2]}))


def test_a_true_vector_does_not_save_an_unsound_rule(proving):
    stated = rule("-z A,-z B", "z|-z -A -B", [3, 2], "R1 R2", z=["3+", 2])
    result = proving(stated)
    assert_is_refuted(stated, result)
    assert result.counterexample.shortfall is None


@pytest.mark.slow
def test_r7_is_sound_only_once_r3_is_exhausted(proving):
    r7 = paper("r7")
    result = proving(r7 | {"assumes": ["R1", "R3"]})
    assert (result.status, result.needs, result.root) == ("proved", ("R3",), 1)
    assert {cvc5_answer(script) for script in result.obligations.values()} == {"unsat"}
    assert_is_refuted(r7 | {"assumes": ["R1"]}, proving(r7 | {"assumes": ["R1"]}))


def test_lemma_4_13_is_used_and_exported(proving):
    # Only where no (2,2)-literal is left does a variable of degree 4 occur three times one way.
    stated = rule("x A", "x|-x", [3, 1], "R2 R7 B1 B3 B7 B8 B9 B11 B13", x=["2+", "0+"])
    result = proving(stated | {"where": ["occ(x) + occ(-x) >= 4", "occ(x) >= occ(-x)"]})
    assert (result.status, list(result.needs)) == ("proved", stated["assumes"])
    assert "Lemma 4.13: no (2,2)-literal is left" in result.obligations


def test_an_assumed_soft_rule_says_nothing_of_hard_clauses(proving):
    stated = rule("-x A", "x", [], "pure.toml") | {"where": ["occ(x) <= 0"]}
    assert proving(stated).vacuous
    hard = stated | {"before": ["hard: -x A"]}
    assert_is_refuted(hard, proving(hard))


@pytest.mark.slow
@pytest.mark.parametrize(
    "stated",
    [
        rule("x A", "x|-x", [9, 9], "B1", x=[3, 2]),
        rule("x y,-x y", "-y", [], "common.toml"),
        rule("hard: x", "-x", [], "hard.toml"),
    ],
)
def test_a_rule_that_what_it_assumes_forestalls_is_vacuous(proving, stated):
    result = proving(stated)
    assert (result.status, result.vacuous, result.obligations) == ("unknown", True, {})


@pytest.mark.parametrize(
    ("stated", "reason"),
    [
        (rule("hard: x A", "x|-x", [1, 1]), "a vector counts only soft clauses"),
        (rule("w-1: x", "x|-x", [1, 1]), "may be 0"),
        (rule("x A B", "x|-x|-A", [1, 1, 1], x=[1, 1]), "beside another unknown sub-clause"),
    ],
)
def test_beyond_the_method_the_verdict_is_unknown(proving, stated, reason):
    result = proving(stated)
    assert (result.status, result.vacuous, result.obligations) == ("unknown", False, {})
    assert reason in result.reason


def test_a_failed_proof_is_no_refutation(proving, monkeypatch):
    monkeypatch.setattr(Branch, "gain", lambda self: integer(0))
    monkeypatch.setattr(deciding, "SIZES", deciding.SIZES[:1] * 3)
    result = proving(paper("b7"))
    assert (result.status, result.counterexample) == ("unknown", None)
    assert "entry 1 of the vector" in result.reason


def test_a_proof_without_a_witness_says_so(proving, monkeypatch):
    monkeypatch.setattr(Examples, "any_match", lambda *_: None)
    monkeypatch.setattr(deciding, "SIZES", deciding.SIZES[:1] * 3)
    result = proving(paper("b4"))
    assert (result.status, result.reason) == ("proved", rule_prover.NO_WITNESS)


def test_out_of_time_at_once(proving):
    result = proving(paper("b7"), timeout=0)
    assert result.status == "unknown"
    assert "limit was reached. Proved: nothing. Open: soundness, entry 1 of" in result.reason


def time_runs_out(monkeypatch, method, at_call):
    """At this call of the prover's method, whatever the machine's speed."""
    original, calls = getattr(rule_prover.RuleProver, method), []

    def late(prover, *arguments):
        calls.append(arguments)
        if len(calls) == at_call:
            vars(prover._deadline).update(vars(Deadline(0)))
        return original(prover, *arguments)

    monkeypatch.setattr(rule_prover.RuleProver, method, late)


def test_out_of_time_it_says_what_is_proved_and_what_is_open(proving, monkeypatch):
    time_runs_out(monkeypatch, "_branch", at_call=2)
    result = proving(paper("b7"))
    assert result.status == "unknown"
    assert "Proved: soundness, entry 1 of the vector. Open: entry 2 of the vector" in result.reason


def test_out_of_time_in_the_search_for_a_witness(proving, monkeypatch):
    time_runs_out(monkeypatch, "_with_witness", at_call=1)
    result = proving(paper("b7"))
    assert (result.status, result.witness) == ("proved", None)
    assert result.reason.endswith("before the time limit was reached")


def test_a_rule_that_applies_only_beside_hard_clauses_is_not_said_never_to_apply(proving, tmp_path):
    (tmp_path / "clash.toml").write_text(as_toml(rule("x A,-x B", "x|-x", None)))
    result = proving(rule("x A", "x|-x", [1, 1], "R1 clash.toml", x=[1, "1+"]))
    assert (result.status, result.vacuous) == ("unknown", True)
    assert "never applies to a formula without hard clauses" in result.reason
    assert apply_rule(tmp_path / "rule.toml", Problem.of([[1, 2]], hard=[[-1, 3]]))


@pytest.mark.slow
def test_an_assumed_file_matches_without_a_clause_that_may_weigh_0(proving, tmp_path):
    (tmp_path / "unit.toml").write_text(as_toml(rule("x,a-1: -x A", "x|-x", None)))
    result = proving({"before": ["z"], "after": [], "gain": 0, "assumes": ["unit.toml"]})
    assert (result.status, result.counterexample) == ("unknown", None)
    assert apply_rule(tmp_path / "rule.toml", [[1]]) is None


def test_a_rule_of_the_catalogue_may_be_assumed(proving):
    result = proving(rule("z,-z A", "z|-z", [1, 2], "R1 dominating-units"))
    assert (result.status, "dominating-units" in result.needs) == ("proved", True)


def test_the_command(tmp_path):
    path = tmp_path / "b4.toml"
    for vector, code in (([3, 2], 0), ([3, 3], 1)):
        path.write_text(as_toml(paper("b4") | {"vector": vector}))
        done = run_maxref("prove", path, "--json")
        [result] = json.loads(done.stdout)["results"]
        assert done.returncode == code
    short = {"branch": 2, "measure": "k", "promised": 3, "reached": 2}
    assert result["counterexample"]["shortfall"] == short


@pytest.mark.parametrize("needed", [set(), {0}, {8}, {2, 3, 7}, set(range(9))])
def test_fewest_keeps_just_what_is_needed(needed):
    assert fewest(list(range(9)), lambda some: needed <= set(some)) == sorted(needed)


@pytest.mark.slow
def test_random_vectors_against_brute_force(tmp_path):
    seen = Counter(vector_trial(Random(f"0 {n}"), tmp_path) for n in range(10))
    assert seen["proved from what it assumes"]
    assert seen["vector refuted"] >= 4


@pytest.mark.slow
def test_random_soundness_against_brute_force(tmp_path):
    seen = Counter(soundness_trial(Random(f"0 {n}"), tmp_path) for n in range(4))
    assert seen["proved from what it assumes"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("owner", "name", "fault"),
    [
        (Branch, "is_dropped", lambda self: TRUE),
        (Match, "nowhere", lambda self: ~TRUE),
        (Assumptions, "one_that_applies", lambda *_: None),
    ],
)
def test_a_fault_planted_in_the_prover_is_caught(tmp_path, monkeypatch, owner, name, fault):
    monkeypatch.setattr(owner, name, fault)
    with pytest.raises(AssertionError):
        [vector_trial(Random(f"0 {n}"), tmp_path) for n in range(10)]

"""An algorithm file, as a user meets it: each of the five checks passes, and each can fail."""

import json
from collections import Counter
from random import Random

import pytest

from helpers.algorithm_trials.trial import trial
from helpers.rule_trials.drawing import as_toml
from helpers.second_solver import cvc5_answer
from helpers.support import INSTANCES, ROOT, run_maxref
from maxref_proofs import prove
from maxref_proofs.algorithms import applicability, verdict
from maxref_proofs.branching import goals, rule_prover
from maxref_proofs.smt.terms import TRUE

SHIPPED = ROOT / "examples" / "algorithms"
IN_M = INSTANCES.parent / "rules-in-m"


def branching(degrees, vector, **more):
    return {
        "before": ["x C"],
        "branches": ["x", "-x"],
        "vector": vector,
        "degrees": {"x": degrees},
    } | more


ANY = branching(["1+", "1+"], [1, 1])
FILES = {
    "two-one": branching(["2+", "1+"], [2, 1]),
    "any": ANY,
    "late": branching(["1+", "0+"], [1, 1], assumes=["R2"]),
    "wishful": branching(["1+", "1+"], [2, 1]),
    "tautology": {"before": ["y -y B"], "after": [], "gain": 1},
    "pure": {"before": ["x A"], "branches": ["x"], "degrees": {"x": ["1+", 0]}},
    "swap": {"before": ["x y", "-x -y"], "after": ["-x -y", "x y"], "gain": 0},
    "double": {"before": ["x", "-x"], "after": ["x", "-x", "x", "-x"], "gain": -1},
    "unsound": {"before": ["x y", "x y"], "after": ["x y"], "gain": 1},
    "unit": {
        "before": ["-x"],
        "branches": ["x", "-x"],
        "vector": [2, 1],
        "measure": "m",
        "degrees": {"x": ["1+", 1]},
    },
    "forgetful": branching(["1+", "0+"], [1, 1]),
    "rest": {"cites": "chapter 9"},
    "twice": {"before": ["2: x y"], "branches": ["x", "-x"], "vector": [1, 1], "assumes": ["R2"]},
    "hard-family": {"before": ["x C", "hard: -x B*"], "after": [], "gain": 7},
    "cited-in-m": {
        "before": ["-x"],
        "branches": ["x", "-x"],
        "vector": [2, 1],
        "measure": "m",
        "degrees": {"x": ["1+", 1]},
        "cites": "Lemma 8",
    },
    "followed": {
        "before": ["x y", "-y C"],
        "branches": [{"set": "x", "then": ["R2"], "at": "y"}],
        "degrees": {"x": [1, 0], "y": [1, 1]},
    },
    "hidden": {
        "before": ["x y C"],
        "branches": [{"set": "x", "then": ["B2"], "at": "y"}],
        "cites": "Lemma 9",
    },
    "no-vector": {"before": ["x C"], "branches": ["x", "-x"]},
    "lemma": {"claim": "absent", "before": ["x C"], "degrees": {"x": ["1+", 0]}, "assumes": ["R2"]},
    "by-lemma": branching(["1+", "0+"], [1, 1], assumes=["lemma.toml"]),
    "false-lemma": {"claim": "absent", "before": ["x C"], "degrees": {"x": [1, 1]}},
    "cited": branching(["1+", "1+"], [2, 2], cites="Lemma 7 of the book"),
}


@pytest.fixture
def write(tmp_path):
    def write(order, bound=2, **more):
        for name, content in FILES.items():
            (tmp_path / f"{name}.toml").write_text(as_toml(content))
        names = [f"{name}.toml" if name in FILES else name for name in order.split()]
        (path := tmp_path / "mine.toml").write_text(
            as_toml({"bound": bound, "order": names, **more})
        )
        return path

    return write


@pytest.fixture
def proving(write):
    def proving(*arguments, **more):
        [result] = prove(write(*arguments, **more))
        return result

    return proving


def test_a_right_algorithm_is_proved_and_reported_as_a_referee_would(write):
    run = run_maxref("prove", write("R1 R2 R3 two-one", 1.6181))
    assert run.returncode == 0
    parts = [
        "mine: proved",
        "at most 1.6181^k leaves",
        "No rule is taken on trust",
        "(2,1)",
        "must improve:\n  two-one",
    ]
    places = [run.stdout.index(part) for part in parts]
    assert places == sorted(places)


def test_the_json_has_each_rule(write):
    run = run_maxref("prove", write("R1 R2 R3 two-one", 1.6181), "--json")
    [result] = json.loads(run.stdout)["results"]
    assert (result["fully_checked"], result["bound"], result["root"]) == (True, "1.6181", 1.6181)
    rows = [(rule["name"], rule["vector"], rule["needs"]) for rule in result["rules"]]
    assert rows == [("R1", [1], []), ("R2", [1], []), ("R3", [1], ["R1"]), ("two-one", [2, 1], [])]
    assert result["bottlenecks"] == ["two-one"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("order", "gap"),
    [
        ("R1 R2 two-one", "(x1 x2) (¬x1 ¬x2)"),
        ("R1 any", "(x1)"),
        ("R2 any", "(x1 ¬x1)"),
        ("", "(x1)"),
    ],
)
def test_a_gap_comes_with_a_formula_on_which_no_rule_applies(write, order, gap):
    path = write(order)
    [result] = prove(path)
    assert result.status == "refuted"
    assert result.counterexample.fault == "No rule applies."
    assert len(result.counterexample.before) == gap.count("(")
    assert ("R1 would remove its tautology" in result.reason) == (order == "R2 any")
    assert run_maxref("prove", path).returncode == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("order", "more", "reason"),
    [
        ("R1 unsound R2 any", {}, "unsound is refuted"),
        ("R1 R2 wishful", {}, "wishful is refuted"),
        ("R1 R2 unit any", {}, "unit is refuted"),  # Its vector holds only in m.
        ("double R1 R2 any", {}, "double is refuted"),  # It raises k.
        ("R1 R2 no-vector", {}, "no-vector: it needs a `vector`"),
        ("R1 R2 forgetful", {}, "R2 stands earlier and applies there, so try adding it"),
        ("R1 hard-family R2 any", {}, "hard-family is refuted"),  # Its family may be empty.
        ("R1 R2 cited-in-m any", {}, "cited-in-m is refuted"),  # The citation is not about k.
        ("R1 hidden R2 any", {}, "hidden: it needs a `vector`"),  # Its follow-up branches.
        ("R1 late R2", {}, "late assumes R2, which must stand earlier"),
        ("R3 R1 R2 any", {}, "R3 assumes the removal of tautologies"),
        ("R1 R2 R7 any", {}, "R7 assumes R3"),
        ("R1 by-lemma R2", {}, "by-lemma assumes lemma"),
        ("R1 R2 false-lemma two-one", {}, "false-lemma is refuted"),
        (
            "R1 R2 R3 two-one",
            {"bound": 1.618},
            "(2,1), whose branching number is above the bound 1.618",
        ),
        ("R1 swap R2 any", {}, "swap is refuted"),  # It may go on for ever.
        ("R1 R2 any", {"bound": 1}, "above the bound 1"),
    ],
)
def test_each_kind_of_fault_is_found(proving, order, more, reason):
    result = proving(order, **more)
    assert (result.status, result.obligations, result.fully_checked) == ("refuted", {}, False)
    assert reason in result.reason
    assert not result.bottlenecks or "is refuted" not in result.reason


@pytest.mark.slow
@pytest.mark.parametrize(
    ("order", "more"),
    [
        ("R2 R1 any", {}),
        ("tautology pure R3 two-one", {}),
        ("R1 R2 by-lemma", {}),
        ("R1 R2 lemma any", {}),
        ("R1 pure by-lemma", {}),  # The lemma follows from what stands earlier, though R2 does not.
        ("R1 R2 unit any", {"measure": "m"}),
        ("R1 hard-unit-propagation R2 any", {}),
        ("R1 followed R2 any", {}),
    ],
)
def test_what_follows_from_earlier_rules_need_not_stand_there(proving, order, more):
    assert proving(order, **more).fully_checked


@pytest.mark.slow
def test_the_bound_is_the_decimal_that_is_written(write):
    below, above = "1.61803398874989484820458", "1.61803398874989484820459"
    assert float(below) == float(above)
    statuses = []
    for bound in (below, above):
        path = write("R1 R2 R3 two-one", 7)
        path.write_text(path.read_text().replace("7", bound))
        statuses.append(prove(path)[0].status)
    assert statuses == ["refuted", "proved"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("order", "more", "cited"),
    [
        ("R1 R2 cited", {}, "cited: Lemma 7 of the book"),
        (
            "R1 R2",
            {"otherwise": {"cites": "chapter 9"}},
            "every formula on which no rule applies: chapter 9",
        ),
        ("R1 R2", {"otherwise": "the rest", "cites": "chapter 9"}, "the rest: chapter 9"),
        ("R1 R2", {"otherwise": "rest.toml"}, "rest: chapter 9"),
    ],
)
def test_what_is_cited_is_said_first(write, order, more, cited):
    path = write(order, 1.5, **more)
    [result] = prove(path)
    assert (result.status, result.fully_checked, result.joined_by) == ("proved", False, cited)
    run = run_maxref("prove", path)
    assert run.returncode == 0
    assert run.stdout.startswith("mine: proved in part")
    assert run.stdout.index(cited) < run.stdout.index("R1")


def test_a_citation_excuses_neither_a_gap_nor_the_bound(proving):
    assert proving("R1 cited", 1.5).reason.startswith("a gap")
    assert "above the bound" in proving("R1 R2 cited", 1.4).reason


@pytest.mark.slow
def test_simplified_covers_only_simplified_instances_and_has_a_bound_of_its_own(proving):
    assert "which is not simplified" in proving("R1 R2", otherwise="simplified").reason
    assert "take 1.3226^k" in proving("R1 R2 any", 1.3, otherwise="simplified").reason


def test_out_of_time_an_algorithm_is_unknown(write):
    run = run_maxref("prove", write("R1 R2 R3 two-one", 1.6181), "--timeout", 0)
    assert run.returncode == 3
    assert "mine: unknown" in run.stdout


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "cites"),
    [
        ("golden-ratio", False),
        ("three-and-one", False),
        ("square-root", False),
        ("after-xiao", True),
    ],
)
def test_the_shipped_algorithms_are_proved_and_cvc5_agrees(name, cites):
    [result] = prove(SHIPPED / name / "algorithm.toml")
    assert (result.status, result.fully_checked) == ("proved", not cites)
    assert {cvc5_answer(script) for script in result.obligations.values()} == {"unsat"}


@pytest.mark.slow
@pytest.mark.skipif(not IN_M.exists(), reason="needs the shared rule files")
@pytest.mark.parametrize(
    ("name", "status", "reason"),
    [("s2", "proved", ""), ("s2-lean", "refuted", rule_prover.ASSUME_R1), ("l4-32", "refuted", "")],
)
def test_rules_from_a_second_paper(name, status, reason):
    [result] = prove(IN_M / f"{name}.toml")
    assert (result.status, result.reason) == (status, reason)


@pytest.mark.slow
def test_random_algorithms_against_brute_force(tmp_path):
    seen = Counter(trial(Random(f"0 {n}"), tmp_path) for n in range(10))
    assert min(seen["proved"], seen["gap"], seen["refuted"]) >= 2


@pytest.mark.slow
@pytest.mark.parametrize(
    ("owner", "name", "fault", "seed"),
    [
        (applicability, "counterexample_to", lambda *_: None, 0),  # A gap.
        (applicability, "_is_same", lambda *_: True, 166),  # A broken assumption.
        (verdict, "meets_bound", lambda *_: True, 267),
        (rule_prover, "removes_a_variable", lambda *_: {}, 89),
        (goals, "follows_up", lambda *_: TRUE, 24),
    ],
)
def test_a_fault_planted_in_the_prover_is_caught(tmp_path, monkeypatch, owner, name, fault, seed):
    assert trial(Random(f"0 {seed}"), tmp_path) != "proved"
    monkeypatch.setattr(owner, name, fault)
    with pytest.raises(AssertionError):
        trial(Random(f"0 {seed}"), tmp_path)

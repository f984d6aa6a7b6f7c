"""`claim = "absent"` and `then`, as a user meets them."""

import pytest

from helpers.rule_trials.drawing import as_toml
from helpers.second_solver import cvc5_answer
from maxref_proofs import prove
from maxref_proofs.branching.rule_prover import ASSUME_R1

I_1 = ["1+", 1]
ABSENT = {
    "claim": "absent",
    "before": ["x", "-x A"],
    "assumes": ["R1", "R2"],
    "degrees": {"x": I_1},
}
B8 = {
    "before": ["z y1 C1", "z y2 C2"],
    "branches": [{"set": "y2", "then": ["R2", "R3", "R6"], "at": "z"}, "-y2"],
    "vector": [3, 2],
    "assumes": ["R1", "B3"],
    "degrees": {"z": [2, 2], "y1": I_1, "y2": [2, 2]},
}
SPLIT = {
    "before": ["x A"],
    "branches": ["x", "-x"],
    "vector": [1, 1],
    "degrees": {"x": ["1+", "1+"]},
}
OTHERS = {
    "absent.toml": ABSENT,
    "false.toml": ABSENT | {"assumes": ["R1"]},
    "split.toml": SPLIT,
    "pure.toml": {"before": ["x A"], "branches": ["x"], "degrees": {"x": ["1+", 0]}},
    "cited.toml": SPLIT | {"degrees": {}, "assumes": ["R2"], "cites": "Lemma 9"},
    "family.toml": {"before": ["x C", "hard: -x B*"], "after": [], "gain": 7},
    "twice.toml": {"before": ["2: x y"], "branches": ["x", "-x"]},
    "twice-longer.toml": {"before": ["2: x y A"], "branches": ["x", "-x"]},
    "greedy.toml": {"before": ["x A"], "branches": ["x"]},
    "relies.toml": SPLIT | {"degrees": {}, "assumes": ["R2"]},
    "deep.toml": {
        "before": ["-x y D"],
        "branches": ["x", "-x -y -D"],
        "vector": [1, 1],
        "assumes": ["R1", "R2"],
        "degrees": {"x": I_1},
    },
}


@pytest.fixture
def proving(tmp_path):
    def proving(stated):
        for name, content in (*OTHERS.items(), ("rule.toml", stated)):
            (tmp_path / name).write_text(as_toml(content))
        [result] = prove(tmp_path / "rule.toml")
        return result

    return proving


def shared(then, entry, degrees, **more):
    """Both clauses of x contain y, and y = 1 is followed up at x."""
    return {
        "before": ["x y A", "x y B"],
        "branches": [{"set": "y", "then": then.split(), "at": "x"}, "-y"],
        "vector": [entry, 1],
        "assumes": ["R1"],
        "degrees": {"x": degrees, "y": [2, 1]},
    } | more


def test_an_absent_pattern_is_proved_from_what_it_needs(proving):
    result = proving(ABSENT)
    assert (result.status, result.needs) == ("proved", ("R2",))
    assert result.obligations


def test_a_pattern_that_is_there_comes_with_a_formula(proving):
    found = proving(OTHERS["false.toml"]).counterexample
    x = int(found.matched["x"])
    assert (frozenset({x}), 1) in found.before
    assert sum(w for clause, w in found.before if -x in clause) == 1


def test_a_pattern_that_no_formula_has_is_absent(proving):
    assert proving(
        {"claim": "absent", "before": ["x", "x"], "degrees": {"x": [1, 0]}}
    ).fully_checked


def test_a_lemma_lends_its_conclusion_only_if_it_is_true(proving):
    rule = {"before": ["x", "-x A"], "branches": ["x", "-x"], "vector": [1, 2]}
    assert proving(rule).status == "refuted"
    result = proving(rule | {"assumes": ["R1", "absent.toml"]})
    assert (result.status, "absent.toml" in result.needs) == ("proved", True)
    assert any(label.startswith("absent: ") for label in result.obligations)
    result = proving(rule | {"assumes": ["R1", "false.toml"]})
    assert (result.status, result.reason.partition(".")[0]) == ("refuted", "false is refuted")


@pytest.mark.slow
def test_b8_is_proved_with_its_follow_up_and_not_without(proving):
    result = proving(B8)
    assert (result.status, result.vector, result.needs) == ("proved", (3, 2), ("R1", "B3"))
    assert {cvc5_answer(script) for script in result.obligations.values()} == {"unsat"}
    too_few = B8 | {"branches": [{"set": "y2", "then": ["R2", "R3"], "at": "z"}, "-y2"]}
    assert "no rule of `then` applies" in proving(too_few).counterexample.fault
    short = proving(B8 | {"vector": [4, 2]}).counterexample.shortfall
    assert (short.branch, short.promised, short.reached) == (1, 4, 3)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("then", "entry", "degrees"),
    [
        ("R2", 3, [2, 1]),
        ("R2", 4, [2, 2]),  # The follow-up gains both clauses of -x.
        ("pure.toml", 3, [2, 1]),
        ("split.toml", [3, 3], [3, 1]),
        ("R2 split.toml", [3, 3], [3, 1]),
        ("deep.toml R2 split.toml", [3, 3], [3, 1]),
    ],
)
def test_the_entry_counts_both_steps_and_no_more(proving, then, entry, degrees):
    assert proving(shared(then, entry, degrees)).status == "proved"
    higher = [n + 1 for n in entry] if isinstance(entry, list) else entry + 1
    assert proving(shared(then, higher, degrees)).counterexample.shortfall.branch == 1


def test_a_follow_up_that_branches_needs_a_list(proving):
    fault = proving(shared("split.toml", 3, [3, 1])).counterexample.fault
    assert fault.startswith("Branch 1, followed up by split, lowers k by (3,3), but the vector")
    assert fault.endswith("promises 3. The entry must be a list of 2 numbers.")


def test_that_a_follow_up_applies_is_claimed_even_without_a_vector(proving):
    stated = shared("R2", 1, [3, 2])
    del stated["vector"]
    assert "no rule of `then` applies" in proving(stated).counterexample.fault


@pytest.mark.parametrize("assumed", ["twice.toml", "twice-longer.toml"])
@pytest.mark.parametrize("y", "yq")
def test_two_copies_of_a_clause_are_not_any_two_clauses(proving, assumed, y):
    lemma = {"claim": "absent", "before": [f"x {y}", "x z"], "assumes": ["R1", assumed]}
    assert proving(lemma).status == "refuted"


@pytest.mark.slow
@pytest.mark.parametrize("name", ["greedy", "family"])
def test_an_unsound_follow_up_refutes_the_rule(proving, name):
    result = proving(shared(f"{name}.toml R2", 3, [2, 1]))
    assert (result.status, result.reason.partition(".")[0]) == ("refuted", f"{name} is refuted")


@pytest.mark.parametrize("then", ["relies.toml", "cited.toml", "B1 R2"])
def test_a_follow_up_cannot_count_on_rules_that_may_apply_in_the_child(proving, then):
    stated = shared(then, [3, 3], [2, 1], assumes=["R1", "R2"])
    result = proving(stated)
    assert result.status != "proved"
    assert result.counterexample or "cannot count on the rules that it assumes" in result.reason


def test_a_counterexample_with_a_tautology_hints_at_r1(proving):
    lemma = {
        "claim": "absent",
        "before": ["x A"],
        "degrees": {"x": [1, 1]},
        "assumes": ["resolution-1-1"],
    }
    assert proving(lemma).reason == ASSUME_R1
    assert proving(lemma | {"assumes": ["R1", "resolution-1-1"]}).status == "proved"


@pytest.mark.slow
def test_an_evened_literal_has_partners_that_occur_twice(proving):
    stated = {"before": ["z y C"], "branches": ["y", "-y"], "vector": [2, 2]}
    assert proving(stated | {"degrees": {"z": "evened"}}).status == "proved"
    assert proving(stated | {"degrees": {"z": "skewed"}}).status == "refuted"
    unsound = {"before": ["z y C"], "branches": ["z"], "degrees": {"z": "evened"}}
    assert proving(unsound).status == "refuted"

"""No counterexample to a `proved`, and every counterexample is one. `rule_trials` runs longer."""

import pytest

from helpers.rule_trials.trial import CATALOGUE, near_misses, random_rules, trials
from maxref_proofs.smt.terms import TRUE, integer
from maxref_proofs.soundness import counterexample, fitting
from maxref_proofs.soundness.encoding import Encoding


def assert_searching(seen, *, proved, refuted):
    """Brute force finds most of the false rules by itself, so its silence on the others counts."""
    assert seen["proved"] >= proved
    assert seen["refuted"] >= refuted
    assert seen["refuted by brute force too"] >= 0.8 * seen["refuted"]
    assert seen["formulas for proved rules"] >= 30 * seen["proved"]


@pytest.mark.slow
def test_random_rules(tmp_path):
    seen = trials(random_rules(0, 100), tmp_path, draws=100)
    assert_searching(seen, proved=25, refuted=25)
    assert seen["vacuous"] >= 3


@pytest.mark.slow
def test_near_misses_of_the_catalogue(tmp_path):
    seen = trials(near_misses(0, 60, most_literals=3), tmp_path, draws=100)
    assert_searching(seen, proved=3, refuted=35)


@pytest.mark.parametrize(
    ("owner", "name", "fault", "rule"),
    [
        (
            Encoding,
            "loss",
            lambda self: integer(0),
            CATALOGUE["dominating-units"] | {"where": ["occ(-x) < 9"]},
        ),
        (Encoding, "holds", lambda *_: TRUE, CATALOGUE["labelling"]),
        (Encoding, "holds", lambda *_: TRUE, CATALOGUE["variable-elimination"] | {"after": []}),
        (fitting, "_is_not_negative", lambda *_: ~TRUE, CATALOGUE["dominating-units"]),
    ],
)
def test_a_fault_planted_in_the_prover_is_caught(tmp_path, monkeypatch, owner, name, fault, rule):
    trials([rule], tmp_path, draws=100)
    monkeypatch.setattr(owner, name, fault)
    with pytest.raises(AssertionError):
        trials([rule], tmp_path, draws=100)


@pytest.mark.parametrize("condition", ["_confined", "_degrees_hold"])
def test_a_counterexample_that_does_not_match_is_caught(tmp_path, monkeypatch, condition):
    rules = [CATALOGUE["weighted-resolution-1-1"], CATALOGUE["resolution-1-1"]]
    monkeypatch.setattr(fitting, condition, lambda *_: [])
    with pytest.raises(AssertionError, match="the rule does not match the formula that was built"):
        trials(rules, tmp_path, draws=0)
    monkeypatch.setattr(counterexample, "unmet", lambda *_: None)
    with pytest.raises(AssertionError, match="least_cost"):
        trials(rules, tmp_path, draws=0)

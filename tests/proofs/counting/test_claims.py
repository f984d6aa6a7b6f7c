"""A claim is proved only if it is derived, can apply, and is no weaker than its wrong variants."""

import subprocess
import sys
from dataclasses import replace

import pytest

from maxref.runtime.deadline import NEVER
from maxref.runtime.errors import UndecidedError
from maxref_proofs.counting.claim import ClaimProver
from maxref_proofs.counting.lemmas import (
    contents,
    section_2,
    section_3,
    theorem_5_2_rules,
    theorem_5_5,
)
from maxref_proofs.counting.proof_kernel import deduce
from maxref_proofs.smt.solvers import require_contradiction
from maxref_proofs.smt.terms import FALSE, TRUE, implies

CLAIMS = [
    *(*contents.KERNEL, *contents.STEPS, *contents.B2),
    *(*contents.SIMPLIFIED_INSTANCES, contents.ROOTS, *contents.ANY_SEARCH),
]
GAIN = section_3.gain_of_a_branch


def prove(claim, **changes):
    return ClaimProver().prove(replace(claim, **changes), NEVER)


def test_a_true_claim_is_proved_and_its_wrong_variants_are_refuted():
    result = prove(GAIN)
    assert (result.status, result.joined_by) == ("proved", "")
    assert result.rejected == ("any assignment", "one more", "without a consistent branch")


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"derivation": lambda _: deduce("true", TRUE)}, "ends in another statement"),
        ({"derivation": lambda statement: deduce("at once", statement)}, "at once: Z3 gave up"),
        ({"given": {"nonsense": FALSE}}, "no example meets the hypotheses"),
        ({"too_strong": {"the same": GAIN.goal}}, "not refuted: the same"),
        ({"given": {**GAIN.given, "idle": TRUE}}, "not refuted: without idle"),
    ],
)
def test_an_underived_vacuous_or_slack_claim_is_not_proved(changes, reason):
    result = prove(GAIN, **changes)
    assert result.status == "unknown"
    assert reason in result.reason


@pytest.mark.parametrize(
    "claim",
    [GAIN, section_2.k2_long_clause, theorem_5_2_rules.sc4_counting, *contents.ANY_SEARCH],
    ids=lambda c: c.name,
)
def test_the_derivation_does_not_go_through_for_a_wrong_variant(claim):
    wrong = [replace(claim, goal=goal) for goal in claim.too_strong.values()]
    for variant in (*wrong, replace(claim, given={})):
        assert "Z3 gave up" in prove(variant).reason


@pytest.mark.slow
def test_no_obligation_is_met_because_its_premises_contradict_each_other():
    obligations = {script: label for c in CLAIMS for label, script in c.theorem.obligations()}
    assert len(obligations) > 200
    for script, label in obligations.items():
        without_the_goal = script[: script.rindex("(assert")]
        with pytest.raises(UndecidedError):  # noqa: PT012
            require_contradiction(without_the_goal, NEVER, effort=30_000)
            pytest.fail(label)


@pytest.mark.parametrize("vector", [(2, 2), (4, 1), (7, 4, 2), (7, 7, 6, 6, 6, 6)])
def test_a_vector_above_the_bound_is_not_proved(vector):
    [(_, script)] = deduce(
        "it", implies(theorem_5_5.IS_THE_ROOT, theorem_5_5.excess(vector) <= 0)
    ).obligations()
    with pytest.raises(UndecidedError, match="consistent"):
        require_contradiction(script, NEVER, effort=10**6)


# The theory reads the reference's constants when it is imported, so each gets a new process.
WITH_A_CHANGE = """
import dataclasses, fractions
from maxref.runtime.deadline import NEVER
from maxref.paper import order
from maxref.paper.simplified import instances
{change}
from maxref_proofs.counting import claim
from maxref_proofs.counting.lemmas import lemma_5_1, theorem_5_5, tree_sizes
print(claim.ClaimProver().prove({claim}, NEVER).reason)
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "claim", "step"),
    [
        ("instances.THRESHOLD = fractions.Fraction('1.828')", "lemma_5_1.lemma_5_1", "reaches k"),
        ("instances.P = fractions.Fraction('0.18')", "lemma_5_1.lemma_5_1", "reaches k"),
        ("instances.THRESHOLD = fractions.Fraction('1.84')", "tree_sizes.theorem_5_4", "1.1 k"),
        (
            "order.BRANCHINGS += (dataclasses.replace(order.RULES[-1], vectors=((4, 1),)),)",
            "theorem_5_5.roots",
            "(4,1)",
        ),
    ],
)
def test_other_constants_in_the_reference_would_not_be_proved(change, claim, step):
    program = WITH_A_CHANGE.format(change=change, claim=claim)
    run = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True
    )
    assert f"{step}: Z3 " in run.stdout

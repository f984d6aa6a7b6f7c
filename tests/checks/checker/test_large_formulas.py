"""A wrong step is named even where no solver could find the whole formula's optimum."""

import random
from dataclasses import replace

import pytest

from benchmarks.families import random_clauses
from maxref import Branch, Step, apply_rule
from maxref_checks import UnsoundStepError, check_step
from maxref_checks.checker import claims

OUT_OF_REACH = random_clauses(random.Random(1), 200, 3000, (2,))
ASSIGN = Step(rule="lucky", branches=(Branch(assign=(901,), remove=((frozenset(), 1),), gain=1),))


def test_only_the_components_that_a_step_touches_are_solved():
    part = [[901], [-901, 902], [-901, 903], [-902, 904], [-903, 904], []]
    assert check_step([*OUT_OF_REACH, *part, [904]], ASSIGN) == "global"
    with pytest.raises(UnsoundStepError) as failure:
        check_step([*OUT_OF_REACH, *part, [-904], [-904]], ASSIGN)
    assert (failure.value.optimum, sum(failure.value.before.values())) == (6, 8)


@pytest.mark.parametrize("gain", [0, 2])
def test_a_wrong_gain_is_refuted_by_a_proof_of_the_right_one(gain):
    clauses = [*OUT_OF_REACH, [901, 1], [-901, 2]]
    step = apply_rule("R3", clauses)
    with pytest.raises(UnsoundStepError, match=f"gain {gain}, but every solver proves gain 1"):
        check_step(clauses, replace(step, branches=(replace(step.branches[0], gain=gain),)))


@pytest.mark.slow
def test_the_shortcuts_give_the_verdict_of_the_global_check(monkeypatch):
    monkeypatch.setattr(claims, "LARGE", 0)
    rng, verdicts = random.Random(1), []
    for _ in range(150):
        clauses = random_clauses(rng, 9, 8, (1, 2))
        branch = Branch(
            remove=((frozenset(clauses[0]), 1),),
            add=((frozenset(random_clauses(rng, 9, 1, (1, 2))[0]), 1),),
            assign=tuple(random_clauses(rng, 9, 1, (0, 1))[0]),
            gain=rng.randint(0, 1),
        )
        step = Step(rule="?", branches=(branch,))
        verdicts.append(passes(clauses, step, "local"))
        assert verdicts[-1] == passes(clauses, step, "global")
    assert 20 < sum(verdicts) < 130


def passes(clauses, step, check):
    try:
        return bool(check_step(clauses, step, check=check))
    except UnsoundStepError:
        return False

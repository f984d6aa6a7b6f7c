from functools import cache

import pytest

from helpers.support import clear_caches
from maxref.paper.order import RULES
from maxref_checks.campaigns.runner import example_rng
from maxref_checks.generators.for_the_algorithm import LAP, example
from maxref_checks.rule_fuzzing.in_searches import examine
from maxref_checks.strategies import CASES
from mutation.planted import MUTANTS, edited, spoiled

pytestmark = pytest.mark.slow

# What each mistake must be reported as. A crash would be luck.
KINDS = {
    "precondition": {"unsound", "argument", "vector", "order"},
    "gain": {"unsound"},
    "branch": {"unsound", "argument"},
    "resolvent": {"unsound"},
    "follow-up": {"vector", "unsound"},
    "lifting": {"lifting", "unsound"},
    "rule": {"order"},
    "order": {"order"},
}


@cache
def seeded_example(index):
    return example(index, example_rng(0, index))


def worth_trying(mutant):
    """Of the first ten laps of `maxref fuzz`, the examples for this rule, or for it and later ones.

    An example's findings depend on nothing before it, so the whole campaign finds no less.
    """
    own = CASES.index(mutant.rule)
    places = range(own, len(CASES)) if mutant.mistake == "precondition" else [own]
    return (lap * LAP + place for lap in range(10) for place in places)


@pytest.mark.parametrize("mutant", MUTANTS, ids=str)
def test_the_fuzzer_catches(mutant):
    clear_caches()
    found = (examine(seeded_example(index), mutant.rules)[1] for index in worth_trying(mutant))
    # B13 needs the clause (¬z y2 C2), so on a singleton it can only crash.
    kinds = {"crash"} if str(mutant).startswith("B13 precondition") else KINDS[mutant.mistake]
    assert any(v.kind in kinds for violations in found for v in violations)


@pytest.mark.parametrize("rule", [rule.name for rule in RULES])
def test_planting_no_mistake_is_not_caught(rule):
    problem = seeded_example(LAP + CASES.index(rule))
    for rules in (edited(rule, {}), spoiled(rule, list)):
        assert examine(problem, rules)[1] == []

"""`unmet` and `added` against the second statement of the format in `rule_trials`."""

from collections import Counter
from contextlib import suppress
from random import Random

import pytest

from helpers.rule_trials import brute_force
from helpers.rule_trials.drawing import as_toml, likely_match, random_rule
from maxref import InputError
from maxref.engine.workspace import Workspace
from maxref.model.clauses import multiset
from maxref.model.hard_clauses import HARD
from maxref.rule_files.instance import Instance, unmet
from maxref.rule_files.reading import read_schema


def heavy(formula):
    return [(clause, HARD if weight == "hard" else weight) for clause, weight in formula]


def cause(schema, instance, rest):
    formula = instance.clauses(schema.before) + rest
    return unmet(schema, instance, Workspace(multiset(formula)))


@pytest.mark.slow
def test_a_match_is_what_the_manual_says(tmp_path):
    rng, seen = Random(0), Counter()
    for _ in range(200):
        rule = random_rule(rng)
        (tmp_path / "rule.toml").write_text(as_toml(rule))
        with suppress(InputError):
            schema = read_schema(tmp_path / "rule.toml")
            for loose in [rule, rule | {"only": [], "degrees": {}}] * 10:
                names, rest = likely_match(loose, rng)
                members = {
                    name: heavy(names[name]) if "*" in name else [(names[name], 1)]
                    for name in schema.sub_clauses
                }
                literals = {name: names[name] for name in (*schema.literals, *schema.fresh)}
                instance = Instance(literals, members, {w: names[w] for w in schema.weights})
                is_match = cause(schema, instance, heavy(rest)) is None
                assert is_match == brute_force.matches(rule, names, rest), (rule, names, rest)
                seen[is_match] += 1
    assert min(seen[True], seen[False]) > 500


def test_what_a_rule_adds(tmp_path):
    (tmp_path / "rule.toml").write_text(
        'before = ["u: x A", "w: -x B"]\nfresh = ["t"]\ncost = 1\n'
        'after = ["w: x A -B", "u-w: A", "hard: t A", "hard: x -x"]'
    )
    schema = read_schema(tmp_path / "rule.toml")
    members = {"A": [(frozenset({2}), 1)], "B": [(frozenset({2, 3, 4}), 1)]}
    instance, [branch] = Instance({"x": 1, "t": 9}, members, {"u": 5, "w": 5}), schema.branches
    assert instance.added(branch) == [({1, 2, -3}, 5), ({1, 2, 3, -4}, 5), ({9, 2}, HARD)]
    assert instance.gain_and_cost(schema, branch) == (-1, 1)
    assert cause(schema, instance, []) is None
    assert cause(schema, instance, [(frozenset({-9}), 1)]) == "-t occurs outside `before`"
    with pytest.raises(InputError, match="could be negative, as with u = 4, w = 5"):
        cause(schema, Instance(instance.literals, members, {"u": 4, "w": 5}), [])

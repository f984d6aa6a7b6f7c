"""One rule, decided by the prover and tried by brute force."""

import tomllib
from collections import Counter
from random import Random

from helpers.rule_trials import brute_force
from helpers.rule_trials.drawing import as_toml, likely_match, near_miss, random_rule
from maxref import InputError
from maxref.rule_files.catalogue import catalogue_files
from maxref_proofs import prove

CATALOGUE = {
    path.stem: tomllib.loads(path.read_text("utf-8"))
    for paths in catalogue_files().values()
    for path in paths
}


def random_rules(seed, number):
    """Most have survived a few formulas, since a plainly false rule tests little."""
    rng, rules = Random(seed), []
    while len(rules) < number:
        rule = random_rule(rng)
        if len(rules) % 4 == 0 or _looks_true(rule, rng):
            rules.append(rule)
    return rules


def _looks_true(rule, rng):
    try:
        drawn = (likely_match(rule, rng) for _ in range(6))
        found = [match for match in drawn if brute_force.matches(rule, *match)]
        return bool(found) and all(brute_force.is_sound_on(rule, *match) for match in found)
    except (NameError, AssertionError):  # An unknown weight, or a negative one.
        return False


def near_misses(seed, number, most_literals=4):
    rng = Random(seed)
    rules = [
        r for r in CATALOGUE.values() if len(brute_force.names_of(r, "literal")) <= most_literals
    ]
    return [near_miss(rules[n % len(rules)], rng) for n in range(number)]


def trials(rules, folder, draws):
    """Counts of what happened. Raises AssertionError where the two disagree."""
    seen = Counter()
    for number, rule in enumerate(rules):
        (folder / "rule.toml").write_text(as_toml(rule))
        try:
            [result] = prove(folder / "rule.toml")
        except InputError:
            seen["malformed"] += 1
            continue
        seen["vacuous" if result.vacuous else result.status] += 1
        assert result.status != "unknown" or result.vacuous, (rule, result.reason)
        if result.status == "refuted":
            assert_is_a_counterexample(rule, result.as_json()["counterexample"])
        rng = Random(number)
        for names, rest in (likely_match(rule, rng) for _ in range(draws)):
            if not brute_force.matches(rule, names, rest):
                continue
            assert not result.vacuous, (rule, names, rest)
            seen["formulas for proved rules"] += result.status == "proved"
            if not brute_force.is_sound_on(rule, names, rest):
                assert result.status == "refuted", (rule, names, rest)
                seen["refuted by brute force too"] += 1
                break
    return seen


def assert_is_a_counterexample(rule, record):
    names, rest = brute_force.read_counterexample(rule, record)
    assert brute_force.matches(rule, names, rest), (rule, record)
    least = brute_force.least_cost(brute_force.clauses(rule["before"], names) + rest)
    claimed = brute_force.claimed_cost(rule, names, rest)
    assert (least, claimed) == (record["least_cost"], record["claimed_cost"]), (rule, record)
    assert least != claimed, (rule, record)

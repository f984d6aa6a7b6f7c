"""A random rule that assumes others, decided by the prover and tried by brute force.

A trial says what came of it, and raises AssertionError where the two disagree.
"""

from itertools import permutations

from helpers.rule_trials import brute_force
from helpers.rule_trials.brute_force import (
    HARD,
    branches,
    clauses,
    is_sound_on,
    matches,
    names_of,
    total,
    weight_names,
)
from helpers.rule_trials.drawing import as_toml, likely_match, random_rule
from helpers.vector_trials.brute_force import PAPER, applies, lowered
from maxref import InputError
from maxref_proofs import prove

DRAWS = 120
MOST_WEIGHT = 12  # Of a formula, since brute force tries every weight for every name.


def vector_trial(rng, folder):
    """Each entry is the least that brute force sees, and in half the trials one is more."""
    while True:
        rule, pool = _rule_and_pool(rng, soft=True)
        if not all(is_sound_on(rule, *match) for match in pool):
            continue
        rule["measure"] = rng.choice("km")
        assumed = _assumed(rng, rule, pool)
        rule["vector"] = _lowest(rule, _irreducible(rule, pool, assumed.values()))
        if min(rule["vector"]) >= 1 and max(rule["vector"]) < 99:
            rule["vector"][rng.randrange(len(rule["vector"]))] += rng.randrange(2)
            if outcome := _compared(rule, assumed, pool, folder):
                return outcome


def soundness_trial(rng, folder):
    """The rule is unsound, but one that it assumes applies wherever brute force sees it fail."""
    while True:
        rule, pool = _rule_and_pool(rng, soft=rng.random() < 0.7)
        failures = [match for match in pool if not is_sound_on(rule, *match)]
        if not 0 < len(failures) < 0.8 * len(pool) or len(weight_names(rule)) > 1:
            continue
        sides = [f"occ({sign}{z})" for z in names_of(rule, "literal") for sign in ("", "-")]
        sides += weight_names(rule)
        conditions = [f"{a} > {b}" for a, b in permutations([*sides, "0", "1", "2", "3"], 2)]
        for condition in rng.sample(conditions, len(conditions)):
            other = {"before": rule["before"], "where": [condition], "branches": ["x", "-x"]}
            spared = [match for match in pool if not matches(other, *match)]
            if spared and not any(match in spared for match in failures):
                extra = rng.choice(sorted(PAPER))
                assumed = {"file.toml": other, extra: extra}
                if outcome := _compared(rule, assumed, pool, folder):
                    return outcome
                break


def matching_rule(rng, soft):
    """A rule with no weight that may be 0, of which only the conditions matter."""
    while True:
        rule = random_rule(rng)
        if "u-1" not in str(rule["before"]) and not (soft and HARD in str(rule)):
            conditions = {key: rule[key] for key in ("before", "where", "only", "degrees")}
            if any(matches(conditions, *likely_match(conditions, rng)) for _ in range(10)):
                return rule, conditions | {"branches": ["x", "-x"]}


def _rule_and_pool(rng, soft):
    while True:
        rule, _ = matching_rule(rng, soft)
        drawn = [likely_match(rule, rng) for _ in range(DRAWS)]
        if soft:
            drawn = [(names, [(c, w) for c, w in rest if w != HARD]) for names, rest in drawn]
        try:
            light = [match for match in drawn if total(_formula(rule, match)) <= MOST_WEIGHT]
            pool = [match for match in light if matches(rule, *match)]
            if len(pool) >= 20 and all(is_sound_on(rule, *m) in (0, 1) for m in pool):
                return rule, pool
        except (NameError, AssertionError):  # An unknown weight, or a negative one.
            continue


def _assumed(rng, rule, pool):
    """By name. Of several candidates, those that apply on the worst match and not on all."""
    formulas = [_formula(rule, match) for match in sorted(pool, key=lambda m: _lowest(rule, [m]))]
    candidates = {f"file{n}.toml": matching_rule(rng, soft=False)[1] for n in range(8)}
    candidates |= {name: name for name in rng.sample(sorted(PAPER), 3)}
    useful = [
        name
        for name, other in candidates.items()
        if (isinstance(other, str) or len(weight_names(other)) <= 1)
        and applies(other, formulas[0])
        and not all(applies(other, f) for f in formulas[-10:])
    ]
    return {name: candidates[name] for name in rng.sample(useful, min(len(useful), 2))}


def _formula(rule, match):
    names, rest = match
    return [(clause, weight) for clause, weight in clauses(rule["before"], names) + rest if weight]


def _irreducible(rule, pool, assumed):
    return [m for m in pool if not any(applies(other, _formula(rule, m)) for other in assumed)]


def _lowest(rule, pool):
    found = [[lowered(rule, branch, *match) for match in pool] for branch in branches(rule)]
    return [min((n for n in column if n is not None), default=99) for column in found]


def _compared(rule, assumed, pool, folder):
    for name, other in assumed.items():
        if name.endswith(".toml"):
            (folder / name).write_text(as_toml(other))
    (folder / "rule.toml").write_text(as_toml(rule | {"assumes": list(assumed)}))
    try:
        [result] = prove(folder / "rule.toml")
    except InputError:
        return None
    case = rule, assumed, result
    if result.vacuous:
        assert not _irreducible(rule, pool, assumed.values()), case
        return "vacuous"
    if result.status == "proved":
        for match in _irreducible(rule, pool, [assumed[name] for name in result.needs]):
            assert is_sound_on(rule, *match), (case, match)
            lowest = zip(_lowest(rule, [match]), rule.get("vector", ()), strict=False)
            assert all(reached >= promised for reached, promised in lowest), (case, match)
        return "proved from what it assumes" if result.needs else "proved"
    if result.status == "refuted":
        assert_refutes(rule, assumed, result.as_json()["counterexample"], case)
        return "vector refuted" if result.counterexample.shortfall else "unsound"
    return result.status


def assert_refutes(rule, assumed, record, case):
    match = brute_force.read_counterexample(rule, record)
    assert matches(rule, *match), case
    assert _irreducible(rule, [match], assumed.values()), case
    if short := record["shortfall"]:
        branch = short["branch"] - 1
        assert lowered(rule, branches(rule)[branch], *match) == short["reached"], case
        assert short["reached"] < short["promised"] == rule["vector"][branch], case
    else:
        assert not is_sound_on(rule, *match), case

"""Random rules, near misses of a rule, and formulas that a rule is likely to match."""

import json
from copy import deepcopy

from helpers.rule_trials.brute_force import (
    HARD,
    branches,
    clauses,
    confined,
    kind,
    listed,
    literal,
    names_of,
    occurrences,
    split,
    weight_names,
)


def as_toml(rule):
    return "\n".join(f"{key} = {_value(value)}" for key, value in rule.items())


def _value(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {_value(v)}" for key, v in value.items()) + "}"
    return f"[{', '.join(map(_value, value))}]" if isinstance(value, list) else json.dumps(value)


def random_rule(rng):
    """Small, so that a fair share is true. Some are malformed."""

    def some(words, chance):
        return [word for word in words if rng.random() < chance]

    def signed(names):
        return [rng.choice(["", "-"]) + name for name in names]

    weights = rng.choice(
        [["1"], ["1", "2", HARD], ["u", "w", HARD], ["w", "w", "u-1", "2*w"], [HARD]]
    )
    before = [
        _text(rng.choice(weights), signed("x") + some(signed("y"), 0.3) + some([part], 0.6))
        for part in "ABC"[: rng.randint(1, 3)]
    ]
    before += some([_text(rng.choice(weights), signed("y") + some("AB", 0.3))], 0.3)
    before += some([_text(rng.choice(weights), ["y", "-y", *some("D", 0.7)])], 0.05)
    for family in some(["F*", "G*"], 0.2):
        literals = signed(rng.sample("xy", rng.randint(1, 2)))
        before.append(_text(rng.choice(["1", HARD]), [*literals, family]))
    rule = {"before": before}
    literals, parts = names_of(rule, "literal"), names_of(rule, "part")
    fresh, names = some("t", 0.2), weight_names(rule)

    def replacing():
        after = some(before, 0.6)
        for _ in range(rng.randrange(3)):
            words = some(signed(literals + fresh), 0.4) + some(parts, 0.4)
            words += some(names_of(rule, "family"), 0.4) + [f"-{p}" for p in some(parts, 0.1)]
            after.append(_text(rng.choice(weights), words))
        return {"after": after, **rng.choice([{"cost": 0}] * 3 + [{"gain": 1}, {"cost": amount}])}

    def setting(first):
        return " ".join([first, *some(signed(literals[1:]) + [f"-{p}" for p in parts], 0.3)])

    amount = rng.choice([*names, 1])
    rule |= rng.choice(
        [
            replacing(),
            replacing(),
            {"branches": [setting("x"), setting("-x")]},
            {"branches": [setting("x")]},
            {"branches": [replacing(), setting("x")]},
        ]
    )
    sides = [*names, "1", "2", *(f"occ({word})" for word in signed(literals * 2))]
    signs = ["<=", "<", "==", ">=", ">", "<= 1 +"]
    left, right = rng.sample(sides, 2)
    rule["where"] = some([f"{left} {rng.choice(signs)} {right}"] * (left != right), 0.4)
    rule["only"] = some([*literals, *(f"-{name}" for name in literals)], 0.25)
    degrees = [0, 1, 1, 2, "0+", "1+", "2+"]
    rule["degrees"] = {z: rng.choices(degrees, k=2) for z in some(literals, 0.3)}
    return rule | {"fresh": fresh}


def near_miss(rule, rng):
    """The rule with one slip. It may still be true, or be malformed."""
    rule = deepcopy(rule)
    branch = rng.choice(branches(rule))
    conditions = [key for key in ("where", "only", "degrees") if rule.get(key)]
    slip = rng.choice(["before", "branch", "branch", "amount", *conditions])
    if slip == "degrees":
        rule[slip][rng.choice(list(rule[slip]))][rng.randrange(2)] = rng.choice([1, 2, "0+", "1+"])
    elif slip in conditions:
        entry = rule[slip].pop(rng.randrange(len(rule[slip])))
        if slip == "where" and rng.random() < 0.7:
            rule[slip].append(entry + rng.choice([" + 1", " - 1"]))
    elif slip == "before":
        _slip_in_clauses(rule["before"], rule, rng)
    elif isinstance(branch, str):
        rule["branches"][rule["branches"].index(branch)] = " ".join(
            _slipped(branch.split(), rule, rng)
        )
    elif slip == "amount" or not branch["after"]:
        key = "cost" if "cost" in branch else "gain"
        branch[key] = f"{branch[key]} {rng.choice('+-')} {rng.choice([*weight_names(rule), 1])}"
    else:
        _slip_in_clauses(branch["after"], rule, rng)
    return rule


def _slip_in_clauses(texts, rule, rng):
    at = rng.randrange(len(texts))
    weight, words = split(texts[at])
    other = rng.choice([w for w in ("1", HARD, *weight_names(rule)) if w != weight])
    slipped = [_text(weight, _slipped(words, rule, rng))]
    texts[at : at + 1] = rng.choice([[], [_text(other, words)], slipped, slipped])


def _slipped(words, rule, rng):
    words = list(words)
    if words and rng.random() < 0.7:
        word = words.pop(rng.randrange(len(words)))
        opposite = word[1:] if word[0] == "-" else f"-{word}"
        return words + [opposite] * (rng.random() < 0.5)
    return [*words, rng.choice(["", "-"]) + rng.choice(names_of(rule, "literal") or ["x"])]


def _text(weight, words):
    return f"{weight}: {' '.join(dict.fromkeys(words))}"


def likely_match(rule, rng):
    """Names and a rest. Only `brute_force.matches` says whether it is one."""
    literals = names_of(rule, "literal")
    names = {name: rng.choice([x, -x]) for x, name in enumerate(literals, 1)}
    if len(literals) > 1 and rng.random() < 0.25:
        one, other = rng.sample(literals, 2)
        names[one] = rng.choice([1, -1]) * names[other]
    names |= {name: 100 + n for n, name in enumerate(rule.get("fresh", []))}
    names |= {name: rng.choice([1, 1, 2, 3, 5]) for name in weight_names(rule)}
    variables = range(1, len(literals) + 3)
    exact = [
        sign * names[name]
        for name, pair in rule.get("degrees", {}).items()
        for sign, stated in zip((1, -1), pair, strict=True)
        if isinstance(stated, int)
    ]

    def clause(lengths, without):
        chosen = rng.sample(variables, min(rng.choice(lengths), len(variables)))
        return frozenset(rng.choice([x, -x]) for x in chosen) - set(without)

    def weight():
        return rng.choice([1, 1, 2, 4, HARD])

    only = [literal(word, names) for word in rule.get("only", [])]
    for stated, words in map(split, rule["before"]):
        for word in words:
            if word not in names and kind(word) != "literal":
                beside = listed([other for other in words if other.lstrip("-") in names], names)
                taken = [*only, *beside, *(-z for z in beside), *exact * (rng.random() < 0.7)]
                members = [
                    (clause([0, 1, 1, 2], taken), HARD if stated == HARD else rng.randint(1, 2))
                    for _ in range(rng.randrange(3) if kind(word) == "family" else 1)
                ]
                names[word] = members if kind(word) == "family" else members[0][0]
    absent = [literal(word, names) for word in confined(rule)] + exact
    rest = [(clause([1, 1, 2], absent), weight()) for _ in range(rng.randrange(7))]
    rest = [(c, w) for c, w in rest if c]
    for name, pair in rule.get("degrees", {}).items():
        for z, stated in zip((names[name], -names[name]), pair, strict=True):
            found = occurrences(z, clauses(rule["before"], names) + rest)
            if found != HARD and (missing := int(str(stated).rstrip("+")) - found) > 0:
                rest.append((clause([0, 1], [-z, *absent]) | {z}, missing))
    return names, rest

"""A random small algorithm, near to a right one, decided by the prover and tried by brute force.

A trial says what came of it, and raises AssertionError where the two disagree.
"""

from fractions import Fraction

from helpers.algorithm_trials.brute_force import faults, first_to_apply, worst
from helpers.rule_trials.drawing import as_toml
from maxref_proofs import prove

FORMULAS = 250


def branching(degrees, before=("x C",), first="x", second="-x"):
    return {"before": list(before), "branches": [first, second], "degrees": {"x": degrees}}


def then(*names):
    return {"set": "y", "then": list(names), "at": "x"}


# Each group does one job, in any of these ways. Some do only a part of it, or do it wrongly.
REDUCTIONS = [
    [["R1"], ["R1"], ["R1"], ["tautology.toml"]],
    [["R2"], ["R2"], ["pure.toml"], ["units.toml", "pure.toml"], ["units.toml"]],
    [["R3"], ["R3"], ["resolution.toml"], ["one-one.toml"], []],
    [[], [], [], ["common.toml"], ["common.toml"], ["swap.toml"], ["drop.toml"], ["few.toml"]],
]
BRANCHINGS = [
    [[], ["pair.toml"], ["unit.toml"], ["forced.toml"], ["shared.toml"], ["beside.toml"]],
    [
        ["any.toml"],
        ["two-one.toml"],
        ["two-two.toml", "i-one.toml"],
        ["two-two.toml", "three-one.toml", "exactly.toml"],
        ["two-two.toml", "three-one.toml"],
    ],
]
FILES = {
    "tautology.toml": {"before": ["x -x A"], "after": [], "gain": 1},
    "pure.toml": {"before": ["x A"], "branches": ["x"], "degrees": {"x": ["1+", 0]}},
    "units.toml": {"before": ["u: x"], "branches": ["x"], "where": ["u >= occ(-x)"]},
    "resolution.toml": {
        "before": ["x A", "-x B"],
        "after": ["A B"],
        "gain": 1,
        "degrees": {"x": [1, 1]},
    },
    "common.toml": {"before": ["x A", "-x A"], "after": ["A"], "gain": 1},
    "swap.toml": {"before": ["x y", "-x -y"], "after": ["-x -y", "x y"], "gain": 0},
    "drop.toml": {"before": ["x y", "x y"], "after": ["x y"], "gain": 1},
    "few.toml": {"claim": "absent", "before": ["x", "-x A"], "degrees": {"x": ["1+", 1]}},
    "one-one.toml": branching([1, 1]),
    "pair.toml": branching(["1+", 1], ["x y"], second="-x y"),
    "unit.toml": branching(["2+", 1], ["-x"]),
    "forced.toml": branching(["1+", 1], ["-x y D"], second="-x -y -D"),
    "shared.toml": branching([2, "1+"], ["x y A", "x y B"], then("R2"), "-y"),
    "beside.toml": branching([2, 1], ["x y A"], then("pure.toml", "resolution.toml"), "-y"),
    "any.toml": branching(["1+", "1+"]),
    "two-one.toml": branching(["2+", "1+"]),
    "two-two.toml": branching(["2+", "2+"]),
    "i-one.toml": branching(["2+", 1]),
    "three-one.toml": branching(["3+", 1]),
    "exactly.toml": branching([2, 1]),
}


def trial(rng, folder):
    pool = [_formula(rng) for _ in range(FORMULAS)]
    algorithm, files = _algorithm(rng, pool)
    for name, content in (*files.items(), ("algorithm.toml", algorithm)):
        (folder / name).write_text(as_toml(content))
    [result] = prove(folder / "algorithm.toml")
    case = algorithm, {name: files.get(name) for name in algorithm["order"]}, result.reason
    if result.status == "proved":
        for formula in pool:
            assert not set(faults(algorithm, files, formula)), (case, formula)
        return "proved"
    if result.reason.startswith("a gap"):
        gap = list(result.counterexample.before)
        assert list(faults(algorithm, files, gap)) == ["gap"], (case, gap)
        return "gap"
    for row in result.rules:
        is_its_own = "assumes" not in row.reason and "is refuted" not in row.reason
        if row.counterexample and row.name + ".toml" in files and is_its_own:
            alone = algorithm | {"order": [row.name + ".toml"], "bound": 100}
            found = set(faults(alone, files, list(row.counterexample.before)))
            assert found - {"bound"}, (case, row)
            assert not found & {"gap", "assumption"}, (case, row)
    return result.status


def _formula(rng):
    """Degrees are dealt first, since random clauses seldom get past the reductions."""
    degrees = [(1, 0), (1, 1), (2, 1), (2, 1), (2, 1), (3, 1), (2, 2), (2, 2), (3, 2)]
    slots = [set() for _ in range(rng.randint(2, 7))]
    for x in range(1, rng.randint(1, 4) + 1):
        i, j = rng.choice(degrees)
        places = rng.sample(slots, len(slots)) if rng.random() < 0.9 else rng.choices(slots, k=5)
        for slot, z in zip(places, [x] * i + [-x] * j, strict=False):
            slot.add(z)
    return [(frozenset(slot), 1) for slot in slots if slot]


def _algorithm(rng, pool):
    """Each entry is the least that brute force sees in the rule's place, or seldom one more."""
    order = [name for group in (*REDUCTIONS, *BRANCHINGS) for name in rng.choice(group)]
    if rng.random() < 0.15:
        order.insert(rng.randrange(len(order)), order.pop(rng.randrange(len(order))))
    measure, files = rng.choice("km"), {name: dict(rule) for name, rule in FILES.items()}
    seen = [match for formula in pool for match in first_to_apply(order, files, formula)]
    bound = Fraction(1)
    for place, name in enumerate(order):
        rule = files.get(name, {})
        if "claim" in rule or len(rule.get("branches", ())) > 1:
            rule["assumes"] = [other for other in order[:place] if rng.random() < 0.9]
            rule["assumes"] += [other for other in order[place + 1 :] if rng.random() < 0.02]
        if len(rule.get("branches", ())) > 1:
            own = [(names, rest) for found, names, rest in seen if found is rule]
            rule["vector"] = [_entry(rng, rule, b, measure, files, own) for b in rule["branches"]]
            while sum(bound**-entry for entry in rule["vector"]) > 1:
                bound += Fraction(1, 100)
    bound -= Fraction(1, 100) if rng.random() < 0.1 and bound > 1 else 0
    return {"measure": measure, "bound": float(bound), "order": order}, files


def _entry(rng, rule, branch, measure, files, matches):
    reached = [worst(rule, branch, measure, files, *match) for match in matches]
    least = min((n for n in reached if isinstance(n, int)), default=1)
    return max(least + (rng.random() < 0.06), 1)

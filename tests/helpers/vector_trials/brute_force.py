"""Every match of a rule in a formula, and what a branch takes of the measure, from the manual.

Rules, formulas and names are as in `rule_trials.brute_force`.
"""

from collections import Counter
from itertools import product

from helpers.rule_trials.brute_force import (
    HARD,
    clauses,
    confined,
    kind,
    listed,
    literal,
    matches,
    names_of,
    negated,
    number,
    split,
    total,
    weight_names,
)


def literals_of(formula):
    return sorted({y for clause, _ in formula for z in clause for y in (z, -z)})


def all_matches(rule, formula):
    """Each as its names and the rest. A literal is one of a variable that the formula holds."""
    copies = Counter()
    for clause, weight in formula:
        copies[clause, weight == HARD] += 1 if weight == HARD else weight
    literals, weights = names_of(rule, "literal"), weight_names(rule)
    numbers = range(1, 1 + max(copies.values(), default=0))
    plain = [text for text in rule["before"] if not text.endswith("*")]
    for values in product(*[literals_of(formula)] * len(literals), *[numbers] * len(weights)):
        given = dict(zip(literals + weights, values, strict=True))
        for names, left in _placed(plain, given, +copies):
            yield from (found for found in _families(rule, names, left) if matches(rule, *found))


def _placed(texts, names, left):
    if not texts:
        yield names, left
        return
    weight, words = split(texts[0])
    taken = 1 if weight == HARD else number(weight, names)
    known = set(listed([word for word in words if word.lstrip("-") in names], names))
    unknown = [word for word in words if word.lstrip("-") not in names]
    for (clause, is_hard), copies in left.items():
        if is_hard == (weight == HARD) and copies >= taken and known <= clause:
            others = sorted(clause - known)
            for owners in product(unknown, repeat=len(others)):
                parts = {
                    name: {z for z, owner in zip(others, owners, strict=True) if owner == name}
                    for name in unknown
                }
                rest = left - Counter({(clause, is_hard): taken})
                yield from _placed(texts[1:], names | parts, rest)


def _families(rule, names, left):
    """A clause with a confined literal may be in any family that it fits."""
    families = [split(text)[1] for text in rule["before"] if text.endswith("*")]
    wanted = {literal(word, names) for word in confined(rule)}
    left = [(c, HARD if is_hard else copies) for (c, is_hard), copies in left.items()]
    members = [(c, w) for c, w in left if c & wanted]
    fitting = [[f for f in families if set(listed(f, names)) <= c] for c, _ in members]
    for homes in product(*fitting):
        found = {name: [] for name in names_of(rule, "family")}
        for (clause, weight), words in zip(members, homes, strict=True):
            [name] = [word for word in words if kind(word) == "family"]
            found[name].append((clause - set(listed(words, names)), weight))
        yield names | found, [(c, w) for c, w in left if not c & wanted]


def applies(assumed, formula):
    """`assumed` is a rule, or the name of one of the paper's."""
    if not isinstance(assumed, str):
        return any(all_matches(assumed, formula))
    weighed = [(clause, 10**30 if weight == HARD else weight) for clause, weight in formula]

    def facts(z):
        own, other = (sum(w for c, w in weighed if y in c) for y in (z, -z))
        return own, other, [(c, w) for c, w in weighed if z in c], weighed

    return any(PAPER[assumed](z, *facts(z)) for z in literals_of(formula))


def _units(z, formula):
    return sum(weight for clause, weight in formula if clause == {z})


# Whether the rule applies at an (i,j)-literal z, given its clauses and all the formula's.
PAPER = {
    "R1": lambda z, i, j, own, f: any(-z in c for c, _ in own) or (_units(z, f) and _units(-z, f)),
    "R2": lambda z, i, j, own, f: i >= 1 and _units(z, f) >= j,
    "R3": lambda z, i, j, own, f: i == j == 1,
    "R4": lambda z, i, j, own, f: (i, j) == (2, 1) and any(len(c) == 2 for c, _ in own),
    "R6": lambda z, i, j, own, f: (
        i == 1 <= j and any(sum(w for c, w in f if -y in c) == 1 for y in own[0][0] - {z})
    ),
    "B1": lambda z, i, j, own, f: i + j >= 6 or (i, j) == (3, 2),
    "B2": lambda z, i, j, own, f: 1 <= i + j <= 3,
    "B3": lambda z, i, j, own, f: i == 1 and j >= 1 and len(own[0][0]) >= 2,
}


def lowered(rule, branch, names, rest):
    """None if the branch is dropped."""
    before = clauses(rule["before"], names) + rest
    if isinstance(branch, str):
        true = set()
        for word in branch.split():
            is_literal = kind(word) == "literal"
            true |= {literal(word, names)} if is_literal else set(negated(names[word[1:]]))
        if true & set(negated(true)):
            return None
        child = [(c - set(negated(true)), weight) for c, weight in before if not c & true]
        gain = total(before) - total(child)
    else:
        child = clauses(branch["after"], names) + rest
        if "gain" in branch:
            gain = number(branch["gain"], names)
        else:
            child = [(c, w) for c, w in child[: len(child) - len(rest)] if not c & set(negated(c))]
            child += rest
            gain = total(before) - total(child) - number(branch["cost"], names)
    if rule.get("measure", "k") == "k":
        return gain
    return sum(w for c, w in before if c) - sum(w for c, w in child if c)

"""What a rule file means, said a second time from the manual, and tried on every assignment.

A rule is the table that tomllib reads. A formula is a list of (clause, weight or "hard"). `names`
gives an int for a literal or a weight, a set for a sub-clause, and a formula for a family.
"""

import re
from collections import Counter
from functools import cache
from itertools import product

HARD = "hard"
# Hard clauses in `occ` are two numbers out of reach: the larger one wherever it harms.
LARGE, LARGER = 10**20, 10**40


@cache
def split(text):
    weight, _, words = text.rpartition(":")
    return weight.strip() or "1", words.split()


def number(expression, names):
    """The tests' own expressions are Python too. maxref never evaluates a user's."""
    return eval(_compiled(str(expression)), {}, names)


@cache
def _compiled(expression):
    return compile(expression, "rule", "eval")


def kind(word):
    return "family" if word[-1] == "*" else "literal" if word.lstrip("-")[0].islower() else "part"


def names_of(rule, wanted):
    words = (word.lstrip("-") for text in rule["before"] for word in split(text)[1])
    return list(dict.fromkeys(word for word in words if kind(word) == wanted))


def weight_names(rule):
    weights = [split(text)[0] for text in rule["before"]]
    return list(dict.fromkeys(re.findall(r"[a-z]\w*", " ".join(w for w in weights if w != HARD))))


def branches(rule):
    return rule.get("branches", [rule])


def literal(word, names):
    return -names[word[1:]] if word[0] == "-" else names[word]


def listed(words, names):
    """The literals of a clause, with repeats, but for its families and negated sub-clauses."""
    found = [literal(word, names) for word in words if kind(word) == "literal"]
    return found + [z for w in words if kind(w) == "part" and w[0] != "-" for z in names[w]]


def clauses(texts, names):
    formula = []
    for weight, words in map(split, texts):
        factors = [names[word] for word in words if kind(word) == "family"]
        for word in words:
            if kind(word) == "part" and word[0] == "-":
                # The other order than maxref's, which must make no difference.
                b = sorted(names[word[1:]], reverse=True)
                factors.append([({-z, *b[:i]}, None) for i, z in enumerate(b)])
        for choice in product(*factors):
            clause = frozenset(listed(words, names)).union(*(part for part, _ in choice))
            own = [w for _, w in choice if w is not None]
            formula.append(
                (clause, HARD if weight == HARD else (own or [number(weight, names)])[0])
            )
    return formula


def occurrences(z, formula):
    weights = [weight for clause, weight in formula if z in clause]
    return HARD if HARD in weights else sum(weights)


def confined(rule):
    families = [words for _, words in map(split, rule["before"]) if "family" in map(kind, words)]
    firsts = [next(word for word in words if kind(word) == "literal") for words in families]
    return firsts + rule.get("only", [])


def matches(rule, names, rest):
    before = clauses(rule["before"], names)
    if any(names[name] < 1 for name in weight_names(rule)):
        return False
    if any(weight != HARD and weight < 0 for _, weight in before + rest):
        return False
    formula = [(clause, weight) for clause, weight in before + rest if weight]
    return (
        all(_is_a_clause(*split(text), names) for text in rule["before"])
        and not any(occurrences(literal(word, names), rest) for word in confined(rule))
        and all(_is_only_there(word, rule, names) for word in rule.get("only", []))
        and all(_is_fresh(name, rule, names, formula) for name in rule.get("fresh", []))
        and all(
            _has_degrees(names[z], pair, formula) for z, pair in rule.get("degrees", {}).items()
        )
        and all(_holds(condition, names, formula) for condition in rule.get("where", []))
    )


def _is_a_clause(weight, words, names):
    members = [member for word in words if kind(word) == "family" for member in names[word]]
    if any((w == HARD) != (weight == HARD) for _, w in members):
        return False
    key = int if any(f"-{word}" in words for word in words) else abs
    found = [[*listed(words, names), *member] for member, _ in [((), 1), *members]]
    return all(len(set(map(key, clause))) == len(clause) for clause in found)


def _is_only_there(word, rule, names):
    z = literal(word, names)
    parts = [names[name] for name in names_of(rule, "part")]
    parts += [part for name in names_of(rule, "family") for part, _ in names[name]]
    sharing = [name for name in names_of(rule, "literal") if abs(names[name]) == abs(z)]
    return len(sharing) == 1 and not any(z in part for part in parts)


def _is_fresh(name, rule, names, formula):
    others = [names[other] for other in names_of(rule, "literal") + rule["fresh"] if other != name]
    return abs(names[name]) not in map(abs, others + [z for clause, _ in formula for z in clause])


def _has_degrees(z, pair, formula):
    for stated, found in zip(
        pair, (occurrences(z, formula), occurrences(-z, formula)), strict=True
    ):
        if not str(stated).endswith("+"):
            if found != stated:
                return False
        elif found != HARD and found < int(stated[:-1]):
            return False
    return True


def _holds(condition, names, formula):
    found = {
        w: occurrences(literal(w, names), formula) for w in re.findall(r"occ\((.*?)\)", condition)
    }
    for sizes in product(*((LARGE, LARGER) if n == HARD else (n,) for n in found.values())):
        text = condition
        for word, size in zip(found, sizes, strict=True):
            text = text.replace(f"occ({word})", str(size))
        if not number(text, names):
            return False
    return True


def total(formula):
    return sum(weight for _, weight in formula if weight != HARD)


def least_cost(formula):
    """None if the hard clauses have no model. An assignment is a set of bits."""
    bit = {x: 1 << i for i, x in enumerate({abs(z) for clause, _ in formula for z in clause})}
    masks = [
        (sum(bit[z] for z in clause if z > 0), sum(bit[-z] for z in clause if z < 0), weight)
        for clause, weight in formula
    ]
    least = None
    for true in range(1 << len(bit)):
        lost = [weight for plus, minus, weight in masks if not (true & plus or ~true & minus)]
        if HARD not in lost and (least is None or sum(lost) < least):
            least = sum(lost)
    return least


def claimed_cost(rule, names, rest):
    before, costs = clauses(rule["before"], names) + rest, []
    for branch in branches(rule):
        if isinstance(branch, str):
            true = [
                z
                for word in branch.split()
                for z in (
                    [literal(word, names)] if kind(word) == "literal" else negated(names[word[1:]])
                )
            ]
            child, paid = before + [({z}, HARD) for z in true], 0
        else:
            child = clauses(branch["after"], names) + rest
            assert all(weight == HARD or weight >= 0 for _, weight in child), (rule, names)
            if "cost" in branch:
                paid = number(branch["cost"], names)
            else:
                paid = total(before) - total(child) - number(branch["gain"], names)
        if (cost := least_cost(child)) is not None:
            costs.append(paid + cost)
    return min(costs, default=None)


def negated(literals):
    return [-z for z in literals]


def is_sound_on(rule, names, rest):
    return claimed_cost(rule, names, rest) == least_cost(clauses(rule["before"], names) + rest)


def read(records):
    """A formula from its JSON."""
    return [
        (frozenset(c), 1) if isinstance(c, list) else (frozenset(c["lits"]), c["weight"])
        for c in records
    ]


def read_counterexample(rule, record):
    """The names and the rest, from the JSON that a user gets. Fails if `before` is not there."""
    names = {}
    for name, text in record["matched"].items():
        written = re.findall(r"\((hard: )?([-\d ]*)\)(?:x(\d+))?", text)
        formula = [
            (frozenset(map(int, literals.split())), HARD if hard else int(copies or 1))
            for hard, literals, copies in written
        ]
        names[name] = {"family": formula, "part": formula and formula[0][0]}.get(kind(name))
        if kind(name) == "literal":
            names[name] = int(text)
    left = _copies(read(record["before"]))
    left.subtract(_copies(clauses(rule["before"], names)))
    assert min(left.values(), default=0) >= 0, (rule, record)
    return names, [(clause, HARD if hard else n) for (clause, hard), n in left.items() if n]


def _copies(formula):
    copies = Counter()
    for clause, weight in formula:
        copies[clause, weight == HARD] += 1 if weight == HARD else weight
    return copies

"""Plausible mistakes in each rule, planted through `rules=`. Nothing is patched."""

import inspect
from dataclasses import dataclass, replace
from functools import partial

from maxref.model.clauses import is_tautology
from maxref.paper.order import RULES, rule_named

# By rule: what is left out of its precondition, and the edits of its source that leave it out.
PRECONDITIONS = {
    "R1": {
        "without the unit (¬x)": {"min(formula.units(x), formula.units(-x))": "1"},
        "on any clause": {" & formula.holding(-x).keys()": ""},
    },
    "R2": {
        "with one unit too few": {"formula.units(z) <": "formula.units(z) + 1 <"},
        "counting all clauses as units": {"formula.units(z) <": "formula.occurrences(z) <"},
    },
    "R3": {"on an (i,1)-literal": {"is_literal(x, 1, 1)": "is_i_1(x)", "[c1],": "[c1, *_],"}},
    "R4": {"on a 3-clause": {"len(c1) != 1": "len(c1) > 2", "[y] = c1": "y = min(c1)"}},
    "R5": {"without y and ¬y": {" if -y in literals": ""}},
    "R6": {"with any y": {"filter(formula.is_i_1, y_c)": "y_c"}},
    "R7": {
        "with any y's": {"filter(formula.is_i_1, side)": "side"},
        "with three y's": {"if len(ys) < 4:": "ys += ys[:1] * (len(ys) == 3)\n    if len(ys) < 4:"},
    },
    "B1": {
        "from degree 5": {"< 6": "< 5"},
        "without (3,2)-literals": {" and not formula.is_literal(x, 3, 2)": ""},
    },
    "B2": {
        "always resolving": {"< len(a) + len(b)": ">= 0"},
        "resolving at |N| = |A| + |B|": {"< len(a) + len(b)": "<= len(a) + len(b)"},
        "always branching": {"< len(a) + len(b)": "< 0"},
    },
    "B3": {"on a singleton": {"if not c:": "if False:"}},
    "B4": {
        "on a 3-clause": {"len(clause) == 2": "len(clause) <= 3"},
        "on a (2,2)-literal": {"not formula.is_i_1(z)": "formula.occurrences(-z) > 2"},
    },
    "B5": {"with y of any degree": {" and formula.degree(y) == 4": ""}},
    "B6": {"with y in one clause": {"c1 & c2": "c1"}},
    "B7": {"without the unit": {" or not formula.units(-z)": ""}},
    "B8": {"with any y1": {"filter(formula.is_i_1, one)": "one"}},
    "B9": {
        "on a skewed literal": {"is_evened": "is_2_2"},
        "on a 3-clause": {"len(clause) != 2": "len(clause) > 3"},
    },
    "B10": {"on a 3-clause": {"len(c) == 1": "len(c) <= 2"}},
    "B11": {"on an evened literal": {"formula.is_skewed": "formula.is_2_2"}},
    "B12": {"with y2 for ¬y2": {"negated(formula.partners(y1))": "set(formula.partners(y1))"}},
    "B13": {
        "on a singleton": {
            "formula.is_evened(z)": "formula.occurrences(z) > 1",
            " + formula.copies(-z))": ")",
        }
    },
    "B14": {
        "on a 4-clause": {
            "len(clause) == 3": "len(clause) >= 3",
            "= min(others)": "= min(others)[:2]",
        }
    },
}
RESOLVENTS = {"R3": 1, "R4": 2, "R5": 2, "R6": 2, "R7": 4, "B2": 2}
BRANCHES = {f"B{i}": 2 for i in range(1, 15)} | {"B10": 3, "B11": 3, "B13": 4, "B14": 3}
WITH_FOLLOW_UP = ("B5", "B6", "B8", "B9", "B12", "B13")


@dataclass(frozen=True)
class Mutant:
    rule: str
    mistake: str
    detail: str
    rules: tuple

    def __str__(self):
        return f"{self.rule} {self.mistake}: {self.detail}"


def replacing(name, apply):
    return tuple(replace(rule, apply=apply) if rule.name == name else rule for rule in RULES)


def edited(name, edits):
    function = rule_named(name).apply
    source = inspect.getsource(function)
    for old, new in edits.items():
        assert old in source, f"the source of {name} no longer holds {old!r}"
        source = source.replace(old, new)
    namespace = dict(function.__globals__)
    exec(source, namespace)
    return replacing(name, namespace[function.__name__])


def spoiled(name, change, *arguments):
    """The rules, with `change(branches, *arguments)` in place of the branches of this one."""
    return replacing(name, partial(_spoil, name, change, arguments))


def _spoil(name, change, arguments, formula, z):
    step = rule_named(name).apply(formula, z)
    return step and replace(step, branches=tuple(change(list(step.branches), *arguments)))


def gain_off(branches, at, by):
    branches[at] = replace(branches[at], gain=branches[at].gain + by)
    return branches


def as_a_set(branches):
    return [replace(b, add=tuple((clause, 1) for clause, _ in b.add)) for b in branches]


def without_tautologies(branches):
    def kept(branch):
        return tuple((c, w) for c, w in branch.add if not is_tautology(c))

    return [replace(branch, add=kept(branch)) for branch in branches]


MISCOUNTS = {
    "with equal resolvents merged": as_a_set,
    "with tautologies dropped for no gain": without_tautologies,
}


def without_branch(branches, at):
    return branches[:at] + branches[at + 1 :] or branches


def without_resolvent(branches, at):
    first, *others = branches
    return [replace(first, add=first.add[:at] + first.add[at + 1 :]), *others]


def without_follow_up(branches):
    return [replace(branch, then=None) for branch in branches]


def not_choosing_z(branches):
    return [replace(branch, eliminated=None) for branch in branches]


def resetting_a_variable(branches):
    """Lifting makes a variable false, whatever the step set it to or had no need to."""
    return [replace(b, eliminated=abs((b.assign or [*b.remove[0][0]])[0])) for b in branches]


def _mistakes(name):
    for detail, edits in PRECONDITIONS[name].items():
        yield "precondition", detail, edited(name, edits)
    yield "gain", "one more in the first branch", spoiled(name, gain_off, 0, 1)
    yield "gain", "one less in the last branch", spoiled(name, gain_off, -1, -1)
    for at in range(BRANCHES.get(name, 0)):
        yield "branch", f"number {at + 1} is missing", spoiled(name, without_branch, at)
    for at in range(RESOLVENTS.get(name, 0)):
        yield "resolvent", f"number {at + 1} is missing", spoiled(name, without_resolvent, at)
    if name in WITH_FOLLOW_UP:
        yield "follow-up", "is missing", spoiled(name, without_follow_up)
    if name in RESOLVENTS:
        yield "lifting", "leaves z as it finds it", spoiled(name, not_choosing_z)
    else:
        yield "lifting", "resets a variable", spoiled(name, resetting_a_variable)
    yield "rule", "never applies", replacing(name, never)
    at = RULES.index(rule_named(name))
    for later in RULES[at + 1 : at + 2]:
        yield "order", f"after {later.name}", (*RULES[:at], later, RULES[at], *RULES[at + 2 :])


def never(formula, z):
    return None


MUTANTS = [Mutant(rule.name, *mistake) for rule in RULES for mistake in _mistakes(rule.name)]

"""What an algorithm file claims, said a second time from the manual, and tried on one formula.

Rules and formulas are as in `rule_trials.brute_force`. `files` has each rule by the name that an
algorithm gives it, and the paper's rules there are lists of such rules.
"""

from fractions import Fraction

from helpers.rule_trials.brute_force import branches, clauses, is_sound_on, literal, names_of
from helpers.vector_trials.brute_force import all_matches, lowered

PAPER = {
    "R1": [
        {"before": ["x -x C"], "after": [], "gain": 1},
        {"before": ["x", "-x"], "after": [], "gain": 1},
    ],
    "R2": [
        {"before": ["x C"], "branches": ["x"], "degrees": {"x": ["1+", 0]}},
        {"before": ["x y -y C"], "branches": ["x"], "degrees": {"x": ["1+", 0]}},
        {"before": ["u: x"], "branches": ["x"], "where": ["u >= occ(-x)"]},
    ],
    "R3": [{"before": ["x A", "-x B"], "after": ["A B"], "gain": 1, "degrees": {"x": [1, 1]}}],
}


def cases(name, files):
    return PAPER.get(name) or [files[name]]


def matches_of(name, files, formula):
    return [(rule, *match) for rule in cases(name, files) for match in all_matches(rule, formula)]


def first_to_apply(order, files, formula):
    """Returns the matches of the first rule that has any."""
    return next(filter(None, (matches_of(name, files, formula) for name in order)), [])


def faults(algorithm, files, formula):
    """Yields each claim of the algorithm that fails on this formula."""
    measure, found = algorithm["measure"], first_to_apply(algorithm["order"], files, formula)
    if not found and any(clause for clause, _ in formula):
        yield "gap"
    for rule, names, rest in found:
        if any(matches_of(name, files, formula) for name in rule.get("assumes", ())):
            yield "assumption"
        if "claim" in rule:
            yield "not absent"
            continue
        if not is_sound_on(rule | {"branches": list(map(_plain, branches(rule)))}, names, rest):
            yield "unsound"
        reached = [worst(rule, branch, measure, files, names, rest) for branch in branches(rule)]
        if "no follow-up" in reached:
            yield "no follow-up"
            continue
        promised = rule.get("vector", [0])
        if any(d is not None and d < p for d, p in zip(reached, promised, strict=True)):
            yield "vector"
        taken, bound = [d for d in reached if d is not None], Fraction(str(algorithm["bound"]))
        if sum(bound**-d for d in taken) > 1:
            yield "bound"
        if reached == [0] and _variables(
            child(branches(rule)[0], names, rest, formula)
        ) >= _variables(formula):
            yield "no progress"


def worst(rule, branch, measure, files, names, rest):
    """Returns the least by which a branch and its follow-up lower the measure, if it is taken."""
    own = lowered(rule | {"measure": measure}, _plain(branch), names, rest)
    if own is None or not (isinstance(branch, dict) and "then" in branch):
        return own
    left = child(branch, names, rest, clauses(rule["before"], names) + rest)
    x = abs(literal(branch["at"], names))
    for name in branch["then"]:
        more = [
            worst(other, branches(other)[0], measure, files, found, spare)
            for other, found, spare in matches_of(name, files, left)
            if abs(found[names_of(other, "literal")[0]]) == x
        ]
        if more:
            return own + min(more)
    return "no follow-up"


def child(branch, names, rest, formula):
    """Only for a branch that replaces clauses, or sets named literals."""
    if not isinstance(branch := _plain(branch), str):
        return clauses(branch["after"], names) + rest
    true = {literal(word, names) for word in branch.split()}
    return [(c - {-z for z in true}, weight) for c, weight in formula if not c & true]


def _plain(branch):
    return branch.get("set", branch) if isinstance(branch, dict) else branch


def _variables(formula):
    return len({abs(z) for clause, _ in formula for z in clause})

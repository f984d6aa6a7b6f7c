"""Searches for the paper's decisive formulas, and prints `generators/decisive.toml`.

Run as `PYTHONPATH=tests python -m mutation.find_decisive [PATTERN]`, where the pattern picks some
of the mistakes. It is seeded, and takes about an hour of processor time for all. A mistake for
which it finds no formula is left out.
"""

import re
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import cache
from math import exp, log
from pathlib import Path
from random import Random

import numpy as np

from helpers.support import brute_optimum
from maxref import solve
from maxref.engine.workspace import Workspace
from maxref.model.clauses import is_tautology, negated, variables_of
from maxref.model.problem import Problem
from maxref.model.step import Branch, child_of
from maxref.paper.order import rule_named
from maxref.rule_files.file_rule import FileRule, rule_of
from maxref.runtime.deadline import NEVER
from maxref_checks.conformance.preconditions import APPLIES, CASES, OccurrenceTable, first_case_of
from maxref_checks.generators.decisive import clauses_in
from maxref_checks.generators.dimacs_file import DimacsFile, Line
from maxref_checks.generators.for_given_rules import PlantedMatch
from maxref_checks.generators.for_paper_rules import MAX_VARIABLES, build
from maxref_checks.generators.mistakes import mistakes_in, steps_of, wrong_share
from maxref_checks.generators.random_parts import highest_in
from maxref_checks.generators.recipes import RECIPES
from maxref_proofs.rules import cases_of
from maxref_proofs.soundness.move_prover import prove_schema
from mutation.planted import MISCOUNTS
from mutation.unchecked_solver import Port, by_number

CLIMBS, CLIMBS_IN_VAIN, MOVES, MOVES_IN_VAIN = 16, 10, 6000, 3000
LONGEST_CLAUSE = 5
FORMULAS_WANTED = 4
LEAST_SHARE = 0.2  # Below that, a mistake would take more turns in a campaign than it is worth.
# Without another rule, a later one or set cover is right, or most formulas fail anyway.
# A gap at B11 is left out: the smallest that is known has 25 variables.
LEAVING_A_GAP = ("R7", "B1", "B3", "B7", "B8", "B13")
RESOLVING = ("R5", "R6", "R7")
HEADING = """\
# For each mistake in a rule of the paper: formulas on which no earlier rule applies, and on which
# the mistake changes the optimum at this share of its matches. Commas separate the clauses.
# Written by tests/mutation/find_decisive.py."""
# Constructed by argument, since few climbs get there. Each is for the mistakes that its key finds.
STARTS = {
    # With 2 to 5 false, the clauses of 1 cost 1 and their resolvents 2, and so does any repair.
    "R7 .* y[1-4]": (
        "1 2, 1 3, -1 4 6, -1 5, -2, -3, -4, -5, -5, 2 3 4 5 6, 2 3 4 5 6, -6 7, -6 7, 6 -7, 6 -7"
    ),
    # The clauses of 1 cost 1 if it is false. Their resolvents cost 2, since 3 and 4 each cost 1.
    "R7 though R3 applies": ("1 2, 1 -2, -1 3, -1 4, -3, -4, 3 4 5, 3 4 5, -5 6, -5 6, 5 -6, 5 -6"),
    # Making 1 or 2 true takes two singletons, and the evened 8 to 12 satisfy their other clauses.
    "B10 without branch 3": (
        "1 2, -1 4 5, -1 6 7, -2 4 6, -2 5 7, -3 4 7, -3 5 6, -4, -5, -6, -7, 9 11 -12, 3 9 10,"
        " -9 12 -10, 8 -10 11, -11 10 -8, 2 -11 -9, 8 3 -12, 1 -8 12"
    ),
    # Each of these has no 2- or 3-clause, which keeps the later rules away.
    "R7 is missing": (
        "1 2 6 9, -1 3 6 9, -1 4 7 8, 1 3 4 5, 2 3 7 8, 2 4 5 6, 5 7 8 9, -2, -3, -4, -5, -6, -7,"
        " -8, -9"
    ),
    "B1 is missing": "-1 -2 -3 -4, -1 -2 -3 -4, 1 2 3 4, 1 2 3 4, 1 2 3 4",
    "B3 is missing": "-1 -2 -3 -4, 1 2 3 4, 1 2 3 4, 1 2 3 4",
    "B7 is missing": (
        "1 4 5 7, -1 2 4 8, 1 3 6 8, -1, 2 3 5 7, 2 3 4 6, 5 6 7 8, -2, -3, -4, -5, -6, -7, -8"
    ),
    "B8 is missing": (
        "1 2 3 4, 1 5 6 7, 2 5 6 8, 3 5 7 8, 4 6 7 8, -1 9 10 11, -1 12 13 14, -2 9 10 12,"
        " -2 11 13 14, -3 9 11 13, -3 10 12 14, -4 9 12 13, -4 10 11 14, -5, -6, -7, -8, -9, -10,"
        " -11, -12, -13, -14"
    ),
    "B13 is missing": (
        "-1 2 -3 14, -1 4 6 8, 1 -4 11 -13, 1 -5 10 -12, -2 -4 -8 -14, 2 5 6 -10, -2 3 -5 -6,"
        " -3 7 -11 12, 3 -7 11 -14, 4 9 -11 14, 5 9 12 13, -6 -8 -9 10, 7 8 -10 13, -7 -9 -12 -13"
    ),
}


@dataclass(frozen=True)
class Mistake:
    rule: str
    description: str
    variant: FileRule
    barred: tuple[str, ...]  # The rules that must apply nowhere.

    def is_reached(self, clauses):
        table = OccurrenceTable((frozenset(clause), 1) for clause in clauses)
        return not any(APPLIES[name](table, z) for name in self.barred for z in table.literals)

    def height(self, clauses):
        """Below 1, how near the mistake is to being wrong. Above 1, how surely it is."""
        formula = Workspace(Problem.of(clauses).formula())
        if not (steps := self.is_reached(clauses) and steps_of(self.variant, formula)):
            return None
        optimum, mass = landscape(formula.clauses, Branch(gain=0, cost=0))
        children = {branch: landscape(formula.clauses, branch) for branch in set().union(*steps)}
        wrong = [min((children[b][0] for b in step), default=None) != optimum for step in steps]
        losses = [log(mass / (sum(children[b][1] for b in step) or mass)) for step in steps]
        if not any(wrong):
            return min(max(losses), 4) / 5
        scores = [1 if w else min(loss, 3) / 10 for w, loss in zip(wrong, losses, strict=True)]
        return 1 + sum(scores) / len(scores) - 0.002 * sum(map(len, clauses))

    def share(self, clauses):
        return wrong_share(self.variant, Problem.of(clauses))

    def is_harmless(self):
        return prove_schema(self.variant.matcher.schema, NEVER, shrink=False).status == "proved"

    def starts(self, rng):
        """Formulas that may have a match: one from the paper's generator, and a planted one."""
        later, schema = [c for c in CASES if c not in self.barred][:6], self.variant.matcher.schema
        yield built(rng.choice((later[0], rng.choice(later))), rng)
        planted = PlantedMatch(schema, rng, len(schema.literals) + rng.randint(0, 3)).clauses()
        yield [list(clause) for clause, _ in planted or () if clause]


class ResolvingAtEquality(Mistake):
    """B2 resolves without branching if |N| < |A| + |B|, which no rule file can say."""

    def is_reached(self, clauses):
        formula = Workspace(Problem.of(clauses).formula())
        matches = [i.members for i in self.variant.matcher.instances(formula)]
        sides = ([members[name][0][0] for name in "ABD"] for members in matches)
        return super().is_reached(clauses) and all(
            formula.satisfied_by(negated(a | b | d)) == len(a) + len(b) for a, b, d in sides
        )


@dataclass(frozen=True)
class Omission:
    """Where no other rule applies, a port without this one takes the formula for simplified."""

    rule: str
    description: str = "is missing"

    def height(self, clauses):
        table = OccurrenceTable((frozenset(clause), 1) for clause in clauses)
        applying = [
            name for name in APPLIES if any(APPLIES[name](table, z) for z in table.literals)
        ]
        # From degree 6, B1 is hard to overlook. Its (3,2)-literals are not.
        degrees = Counter(abs(z) for clause in clauses for z in clause)
        if applying != [self.rule] or max(degrees.values()) > 5:
            return None
        return 1 + self.share(clauses) - 0.002 * sum(map(len, clauses))

    def share(self, clauses):
        """Of the two signs that a variable which is no singleton may get, those that are wrong."""
        optimum, signs = solve(clauses).satisfied, (clauses, [[-z for z in c] for c in clauses])
        ports = (Port(Problem.of(signed).formula(), (), by_number) for signed in signs)
        return sum(port.by_set_cover()[0] != optimum for port in ports) / 2

    def is_harmless(self):
        return False

    def starts(self, rng):
        yield built(self.rule, rng)


@dataclass(frozen=True)
class Miscount:
    """Where names coincide, resolvents are equal or always true, and a port may lose one."""

    rule: str
    description: str

    def height(self, clauses):
        if first_case_of(clauses) != self.rule:
            return None
        share = self.share(clauses)
        return share and 1 + share - 0.002 * sum(map(len, clauses))

    def share(self, clauses):
        formula = Workspace(Problem.of(clauses).formula())
        literals = (z for x in formula.variables() for z in (x, -x))
        steps = list(filter(None, (rule_named(self.rule).apply(formula, z) for z in literals)))
        branches = ((*step.branches, *MISCOUNTS[self.description](step.branches)) for step in steps)

        def optimum(branch):
            return brute_optimum(child_of(formula.clauses, branch))

        wrong = sum(one != other and optimum(one) != optimum(other) for one, other in branches)
        return wrong / len(steps)

    def is_harmless(self):
        return False

    def starts(self, rng):
        yield built(self.rule, rng)


def landscape(formula, branch):
    """The optimal cost by way of a branch, and the mean of e^(-3 cost), which gives a slope."""
    child = child_of(formula, branch)
    variables = sorted(variables_of(child))
    costs = np.full((2,) * len(variables), branch.cost, dtype=np.int16)
    for clause, weight in child.items():
        if not is_tautology(clause):
            where = (0 if x in clause else 1 if -x in clause else slice(None) for x in variables)
            costs[tuple(where)] += weight
    least = costs.min()
    mass = sum(np.count_nonzero(costs == cost) * exp(-3 * cost) for cost in range(least, least + 3))
    return least, mass / 2 ** (len(variables) + len(branch.assign))


@cache
def mistakes():
    return {(m.rule, m.description): m for rule in APPLIES for m in _mistakes_of(rule)}


def _mistakes_of(rule):
    cases = cases_of(rule)
    for case in cases:
        prefix = f"{Path(case.file.name).stem.partition('-')[2]}, " if len(cases) > 1 else ""
        for label, variant in mistakes_in(case).items():
            if label.startswith(("gain", "setting")):  # These need no special formula.
                continue
            ignored = [other.name for other in case.assumes if other not in variant.assumes]
            earlier = CASES[: CASES.index(rule) + (variant.pattern != case.pattern)]
            barred = tuple(name for name in earlier if name not in ignored)
            yield Mistake(rule, prefix + label, rule_of(variant), barred)
            if (rule, label) == ("B2", "without branch 2"):
                yield ResolvingAtEquality(
                    rule, "resolving at |N| = |A| + |B|", rule_of(variant), barred
                )
    if rule in LEAVING_A_GAP:
        yield Omission(rule)
    if rule in RESOLVING:
        yield from (Miscount(rule, description) for description in MISCOUNTS)


def moved(clauses, rng):
    """A neighbour. Most moves keep the degrees, on which the late rules depend."""
    z = rng.choice((1, -1)) * rng.randint(1, min(highest_in(clauses) + 1, MAX_VARIABLES))
    clauses = [list(clause) for clause in clauses]
    one, other = rng.choice(clauses), rng.choice(clauses)
    i, j = rng.randrange(len(one)), rng.randrange(len(other))
    match rng.choice(["swap"] * 6 + ["move"] * 2 + ["split", "join", "add", "drop", "rename"]):
        case "swap":
            one[i], other[j] = other[j], one[i]
        case "move":
            other.append(one.pop(i))
        case "split":
            clauses.append([one.pop(i), *([other.pop()] if other and rng.random() < 0.7 else [])])
        case "join":
            one += [other.pop() for _ in range(len(other))]
        case "add" if rng.random() < 0.5:
            one.append(z)
        case "add":
            clauses.append([z])
        case "drop":
            one.pop(i)
        case "rename":
            one[i] = z
    return [clause for clause in map(sorted, map(set, clauses)) if clause] or [[1]]


def built(case, rng):
    return build(
        case, rng.randint, min(MAX_VARIABLES, RECIPES[case].fewest_variables + rng.randint(2, 9))
    )


def start(mistake, rng):
    """A formula on which the mistake would be made, if one can be found."""
    for names, text in STARTS.items():
        if re.match(names, f"{mistake.rule} {mistake.description}"):
            return clauses_in(text)
    drawn = (clauses for _ in range(300) for clauses in mistake.starts(rng) if clauses)
    return next((clauses for clauses in drawn if mistake.height(clauses) is not None), None)


def climbed(mistake, clauses, rng):
    best, top = clauses, (here := mistake.height(clauses))
    for move in range(MOVES):
        candidate = moved(clauses, rng)
        if max(map(len, candidate)) > max(LONGEST_CLAUSE, *map(len, clauses)):
            continue
        there = mistake.height(candidate)
        if there is not None and there >= here - rng.expovariate(100):
            clauses, here = candidate, there
            if here > top:
                best, top = clauses, here
        if (top > 1.8 and rng.random() < 0.002) or (top < 0.85 and move > MOVES_IN_VAIN):
            break
    return best


def search(name):
    """The best share that was reached, and the formulas that have it or nearly so."""
    mistake, rng, found = mistakes()[name], Random(" ".join(name)), {}
    if mistake.is_harmless():
        return 0, []
    for climb in range(CLIMBS):
        shares = list(found.values())
        if shares.count(1) == FORMULAS_WANTED or (climb == CLIMBS_IN_VAIN and not any(shares)):
            break
        if not (first := start(mistake, rng)):
            break
        clauses = climbed(mistake, first, rng)
        found[written(clauses)] = mistake.share(clauses)
    best = max(found.values(), default=0)
    kept = [text for text, share in found.items() if share >= (1 if best == 1 else 0.85 * best)]
    kept = sorted(kept, key=len)[:FORMULAS_WANTED]
    print(*name, sorted(round(share, 2) for share in found.values()), file=sys.stderr)
    return min(map(found.get, kept), default=0), kept


def written(clauses):
    lines = DimacsFile.of("cnf", (Line(1, tuple(c)) for c in clauses)).renumbered().lines
    rows = sorted((sorted(line.literals, key=abs) for line in lines), key=lambda c: abs(c[0]))
    return ", ".join(" ".join(map(str, row)) for row in rows)


def main(pattern=""):
    names = [name for name in mistakes() if re.search(pattern, " ".join(name))]
    print(HEADING)
    with ProcessPoolExecutor() as pool:
        for (rule, description), (share, texts) in zip(names, pool.map(search, names), strict=True):
            if share >= LEAST_SHARE:
                print(f'\n[{rule}."{description}"]\nshare = {int(share * 100 + 1e-9) / 100:g}')
                print("formulas = [", *(f'    "{t}",' for t in texts), "]", sep="\n", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])

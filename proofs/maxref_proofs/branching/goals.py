"""What a rule file's vector claims of each branch, and where the solver should look."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import reduce

from maxref.rule_files.schema import Pattern, Replacing, Setting, Symbol
from maxref.runtime.errors import UndecidedError
from maxref_proofs.branching.branches import Branch
from maxref_proofs.branching.first_order import (
    clauses_of,
    contains,
    literals_of,
    looking_at,
    neg,
    occurrences,
)
from maxref_proofs.branching.matches import Match
from maxref_proofs.smt.terms import FALSE, TRUE, Term, any_of, ite, total


@dataclass(frozen=True, slots=True)
class Goal:
    """One thing to prove.

    It says that `term` is true, or with `least` at least that much, unless the case is `excused`.
    """

    label: str
    term: Term
    least: int | None = None
    excused: Term = FALSE

    def claim(self) -> Term:
        return self.excused | (self.term if self.least is None else self.term >= self.least)


@dataclass(frozen=True, slots=True)
class Depth:
    """How much of the formula a proof looks at. More costs time, but proves nothing false."""

    clauses: int  # Counted of each literal that a branch sets.
    literals: int  # Counted of each sub-clause that it sets.
    steps: int  # How far from the match the solver is asked to look.


def entry(match: Match, number: int, depth: Depth) -> Goal:
    """Returns the goal for the branch with this number, counted from 1."""
    stated, least = match.schema.branches[number - 1], match.schema.vector[number - 1]
    label = f"entry {number} of the vector"
    if isinstance(stated, Replacing):
        return Goal(label, _lowered_by_replacing(match, stated), least)
    branch = branch_of(match, stated, depth)
    counted = branch.gain()
    if match.schema.measure == "m":
        counted += branch.emptied([c for _, c in match.listed])
    # The clauses of one true literal, however many, and those of `before`, however heavy.
    bounds = [
        occurrences(z)
        + total(
            ite(~contains(c, z) & takes(match, branch, c), match.value(p.weight), 0)
            for p, c in match.listed
        )
        for z in branch.true
    ]
    best = reduce(lambda a, b: ite(a >= b, a, b), bounds if depth.steps else [], counted)
    return Goal(label, best, least, branch.is_dropped())


def branch_of(match: Match, stated: Setting, depth: Depth) -> Branch:
    true = [match.literal(symbol) for symbol in stated.true if symbol.is_literal]
    false = [match.sub_clause(symbol.name) for symbol in stated.true if not symbol.is_literal]
    return Branch(true, [replace(c, counted=depth.literals) for c in false], most=depth.clauses)


def hints(match: Match, depth: Depth) -> list[Term]:
    """Returns instances of the axioms, and so true of every formula."""
    literals = [y for z in match.literals.values() for y in (z, neg(z))]
    sizes = [(c, len(p.literals) + depth.literals) for p, c in match.listed]
    steps = [
        [*(looking_at(z, depth.clauses) for z in literals), *(looking_at(*c) for c in sizes)],
        [looking_at(c, 1 + depth.literals) for z in literals for c in clauses_of(z)],
        [looking_at(y) for c in sizes for z in literals_of(*c) for y in (z, neg(z))],
    ]
    return [hint for step in steps[: depth.steps] for hint in step]


def takes(match: Match, branch: Branch, c: Term) -> Term:
    """States that the branch takes the clause out of the measure."""
    if match.schema.measure == "m":
        return branch.satisfies(c) | branch.empties(c)
    return branch.satisfies(c)


def _lowered_by_replacing(match: Match, branch: Replacing) -> Term:
    """Returns a lower bound: every clause of `after` counts, even one that a cost drops."""
    is_m = match.schema.measure == "m"
    if not is_m and not branch.is_cost:
        return match.value(branch.amount)
    if any(pattern.negated_sub_clauses for pattern in branch.after):
        raise UndecidedError("the clauses of a negated sub-clause cannot be counted")
    before, after = (_weight(match, side, is_m) for side in (match.schema.before, branch.after))
    return before - after if is_m else before - after - match.value(branch.amount)


def _weight(match: Match, patterns: Iterable[Pattern], without_empty: bool) -> Term:
    members = {p.families[0]: weight for p, weight in match.families}

    def is_there(symbol: Symbol) -> Term:
        return match.sub_clause(symbol.name).size() >= 1

    return total(
        members[p.families[0]]
        if p.families
        else ite(
            any_of(map(is_there, p)) if without_empty and not p.literals else TRUE,
            match.value(p.weight),
            0,
        )
        for p in patterns
    )

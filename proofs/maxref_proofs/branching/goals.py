"""What a rule file's vector claims of each branch, and where the solver should look."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import reduce

from maxref.rule_files.schema import Pattern, Replacing, Setting, Symbol
from maxref.runtime.errors import UndecidedError
from maxref_proofs.branching.branches import Branch
from maxref_proofs.branching.first_order import (
    Child,
    clauses_of,
    contains,
    literals_of,
    looking_at,
    neg,
    occurrences,
)
from maxref_proofs.branching.follow_ups import follows_up
from maxref_proofs.branching.matches import Match
from maxref_proofs.branching.preconditions import Precondition
from maxref_proofs.smt.terms import TRUE, Term, any_of, ite, total


@dataclass(frozen=True, slots=True)
class Depth:
    """How much of the formula a proof looks at. More costs time, but proves nothing false."""

    clauses: int  # Counted of each literal that a branch sets.
    literals: int  # Counted of each sub-clause that it sets.
    steps: int  # How far from the match the solver is asked to look.


def entry(match: Match, number: int, depth: Depth) -> Term:
    """States what the file claims of the branch with this number, counted from 1."""
    schema, stated = match.schema, match.schema.branches[number - 1]
    promised = schema.entries[number - 1] if schema.entries else ()
    if isinstance(stated, Replacing):
        return _lowered_by_replacing(match, stated) >= promised[0]
    branch = branch_of(match, stated, depth)
    lowered = _lowered_by_setting(match, branch, depth)
    if stated.at is None:
        return branch.is_dropped() | (lowered >= promised[0])
    if branch.false:
        raise UndecidedError("a follow-up cannot be proved in a branch that sets a sub-clause")
    child, x = Child(branch.true, depth.clauses), match.literal(stated.at)
    return branch.is_dropped() | follows_up(child, stated.then, x, lowered, promised)


def _lowered_by_setting(match: Match, branch: Branch, depth: Depth) -> Term:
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
    return reduce(lambda a, b: ite(a >= b, a, b), bounds if depth.steps else [], counted)


def branch_of(match: Match, stated: Setting, depth: Depth) -> Branch:
    true = [match.literal(symbol) for symbol in stated.true if symbol.is_literal]
    false = [match.sub_clause(symbol.name) for symbol in stated.true if not symbol.is_literal]
    return Branch(true, [replace(c, counted=depth.literals) for c in false], most=depth.clauses)


def hints(match: Match | Precondition, depth: Depth) -> list[Term]:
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

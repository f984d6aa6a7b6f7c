"""The step inside a branch, in first-order logic: that one applies, and what it adds to the entry.

That each follow-up is sound and has its vector is proved apart, of every formula.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from maxref.paper.order import rule_named
from maxref.rule_files.linear import ONE
from maxref.rule_files.schema import NamedRule, Schema, Setting, Symbol
from maxref_proofs.branching.first_order import (
    Child,
    neg,
)
from maxref_proofs.branching.matches import Match
from maxref_proofs.rules import cases_of
from maxref_proofs.smt.terms import (
    FALSE,
    TRUE,
    Term,
    all_of,
    any_of,
    implies,
    integer,
    ite,
)

# The paper's rules that count on no earlier rule, once their variable is in no tautology.
OF_THE_PAPER = ("R1", "R2", "R3", "R4", "R5", "R6", "B2")


@dataclass(frozen=True, slots=True)
class _Case:
    """One way for a rule to follow up. It is surely there if `applies`, and only if `may_apply`."""

    applies: Term
    may_apply: Term
    vector: Sequence[Term]  # Lower bounds, the least first.


def follows_up(
    child: Child, rules: Sequence[NamedRule], x: Term, lowered: Term, promised: Sequence[int]
) -> Term:
    """States that one of the rules applies at x, and that the first to do so keeps the promise.

    The branch itself has lowered the measure by `lowered`. Without a vector, nothing is promised.
    """
    one_applies, kept = FALSE, []
    for rule in rules:
        cases = list(_cases(child, rule, x))
        for case in cases if promised else ():
            pairs = zip(case.vector, sorted(promised), strict=False)
            is_enough = all_of(lowered + more >= least for more, least in pairs)
            fits = is_enough if 0 < len(case.vector) <= len(promised) else FALSE
            kept.append(one_applies | implies(case.may_apply, fits))
        one_applies |= any_of(case.applies for case in cases)
    return all_of([one_applies, *kept])


def _cases(child: Child, rule: NamedRule, x: Term) -> Iterator[_Case]:
    if rule.schema:
        schemas: Sequence[Schema] = [rule.schema]
    elif rule.name == "B2":
        yield _b2(child, x)
        return
    else:
        schemas = cases_of(rule.name)
    for schema in schemas:
        if not schema.needs_a_hard_clause:
            yield from (_of_a_file(child, schema, z) for z in (x, neg(x)))


def _of_a_file(child: Child, schema: Schema, z: Term) -> _Case:
    match, name = Match(schema, child, at=z, prefix="then."), schema.literals[0]
    is_counted = child.counts_all_of(z) & child.counts_all_of(neg(z))
    present = [
        child.occurrences(match.literal(symbol)) >= 1
        for pattern, _ in match.listed
        for symbol in pattern.literals
        if symbol.name == name and (pattern.weight - ONE).is_never_negative
    ]
    vector = [integer(entry) for entry in sorted(schema.vector)]
    if vector and schema.branches == (Setting((Symbol(name),)),):  # It gains every clause of z.
        satisfied = child.occurrences(z)
        vector = [ite(satisfied > vector[0], satisfied, vector[0])]
    may_apply = implies(is_counted, all_of([match.has_occurrences(name), *present]))
    return _Case(~match.nowhere(), may_apply, vector)


def _b2(child: Child, x: Term) -> _Case:
    sides = [child.counts_all_of(z) & child.is_in_no_tautology(z) for z in (x, neg(x))]
    [vector] = rule_named("B2").vectors
    applies = all_of([*sides, child.degree(x) >= 1, child.degree(x) <= 3])
    return _Case(applies, TRUE, [integer(entry) for entry in sorted(vector)])

"""Where each function of the paper applies, in first-order logic, as its rule files say.

A file matches soft clauses that are no tautologies, each with a copy of its own. A function looks
at less: to it a hard clause is a heavy one, and a tautology is a clause like any other. So here
each clause of `before` is asked for by itself, and two must differ only if they begin with the same
literal. Where such a precondition holds, the function applies.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations

from maxref.rule_files.schema import NamedRule, Pattern, Schema
from maxref_proofs.branching.first_order import (
    CLAUSE,
    F,
    clause_number,
    neg,
    occurrences,
    size,
    units,
)
from maxref_proofs.branching.matches import Match
from maxref_proofs.rules import preconditions_of
from maxref_proofs.smt.terms import Term, all_of, constant, for_all


class Precondition:
    """One case of a precondition. With `at`, its first literal is that one.

    A literal that is written only once is a matter of its own clause, which spares the solver from
    trying every combination.
    """

    def __init__(self, schema: Schema, at: Term | None = None) -> None:
        prefix = "function." if at is None else "function.at."  # `at` may be another's name.
        self.schema = schema
        self._match = match = Match(schema, prefix=prefix, at=at)
        written = Counter(s.name for p in schema.before for s in p.literals)
        shared = [n for n in schema.literals if n == schema.literals[0] or written[n] > 1]
        self.literals = {name: match.literals[name] for name in shared}
        longer = [p for p in schema.before if len(p.literals) > 1]
        self.listed = [(p, constant(f"{prefix}clause.{n}", CLAUSE)) for n, p in enumerate(longer)]
        free = [z for name, z in self.literals.items() if at is None or name != shared[0]]
        self.names = [*free, *(c for _, c in self.listed)]

    def holds(self) -> Term:
        return all_of(self._parts())

    def nowhere(self) -> Term:
        if not self.names:
            return ~self.holds()
        numbers = [clause_number(c, z) for p, c in self.listed for z in self._shared_in(p)]
        return for_all(self.names, ~self.holds(), on=numbers or [occurrences(self.names[0])])

    def _parts(self) -> Iterator[Term]:
        match, before = self._match, self.schema.before
        for p in before:
            if len(p.symbols) == 1:  # A weight is as large as the unit clauses allow.
                copies = units(match.literal(p.symbols[0]))
                match.weights |= dict.fromkeys(p.weight.names, copies)
                yield copies >= 1
        beginnings = Counter(p.symbols[0] for p in before)
        yield from (occurrences(match.literal(z)) >= n for z, n in beginnings.items())
        for p, c in self.listed:
            yield from self._is_clause(p, c)
        for (p, c), (q, d) in combinations(self.listed, 2):
            if p.symbols[0] == q.symbols[0]:
                yield c != d
        yield from map(match.has_degrees, self.literals)
        yield from match.meets_where()

    def _is_clause(self, p: Pattern, c: Term) -> Iterator[Term]:
        match, shared = self._match, self._shared_in(p)
        yield F.clause(c, *shared)
        is_open = len(p.symbols) > len(p.literals)
        yield size(c) >= len(p.literals) if is_open else size(c) == len(p.literals)
        for own in p.literals:
            if own.name not in self.literals and own.name in self.schema.degrees:
                y = match.literal(own)
                fits = F.clause(c, *shared, y) & match.has_degrees(own.name)
                yield ~for_all([match.literals[own.name]], ~fits, on=[clause_number(c, y)])

    def _shared_in(self, p: Pattern) -> list[Term]:
        return [self._match.literal(s) for s in p.literals if s.name in self.literals]


def hypothesis(rule: NamedRule) -> Term:
    """States that the rule applies nowhere."""
    if rule.schema:
        return Match(rule.schema).nowhere()
    return all_of(Precondition(case).nowhere() for case in preconditions_of(rule.name))


def does_not_apply_at(rule: str, x: Term) -> Term:
    """States that a rule of the paper applies at neither literal of this one variable."""
    cases = preconditions_of(rule)
    return all_of(Precondition(case, z).nowhere() for case in cases for z in (x, neg(x)))

"""Asks a schema's conditions of a partial match, so that the matcher can give up early.

They only prune and choose. The last word on each match is `instance.unmet`.

A family's first literal, and a literal of `only`, are *confined* to `before`. So each clause with
such a literal has to be matched, which leads the search to the names that only a family has.
"""

import math
from collections.abc import Iterator

from maxref.model import notation
from maxref.model.clauses import Clause, Weighted, negated
from maxref.model.formula import Formula, WholeFormula
from maxref.model.hard_clauses import hard_and_soft, is_hard, soft_part
from maxref.rule_files.instance import is_of_kind
from maxref.rule_files.linear import Linear
from maxref.rule_files.partial_match import Named, Partial, Shape, signed
from maxref.rule_files.schema import Schema

_SHORT = 6  # Such a clause is sooner named in every way than asked about.


class Conditions:
    def __init__(self, schema: Schema) -> None:
        shapes = list(map(Shape.of, schema.before))
        self.schema = schema
        self.names, self.weights = schema.literals, schema.weights
        self.clauses = [shape for shape in shapes if not shape.family]
        self.families = [shape for shape in shapes if shape.family]
        self.confined = list(dict.fromkeys(map(signed, schema.confined)))
        self._only = list(map(signed, schema.only))
        self._alone = {name for name, _ in self._only}
        # In how many clauses a literal of `only` can be, unless a family has it.
        self._room = {
            literal: sum(literal in shape.literals for shape in self.clauses)
            for literal in self._only
            if not any(literal in family.literals for family in self.families)
        }

    def has_degrees(self, formula: WholeFormula, name: str, z: int) -> bool:
        for stated, side in zip(self.schema.degrees.get(name, ()), (z, -z), strict=False):
            found = formula.occurrences(side)
            if found < stated.least or (found > stated.least and not stated.or_more):
                return False
        return name not in self.schema.kinds or is_of_kind(formula, z, self.schema.kinds[name])

    def may_name(self, formula: WholeFormula, named: Named, name: str, z: int) -> bool:
        if not self.has_degrees(formula, name, z):
            return False
        return not self._only or not any(self._against_only(formula, named, name, z))

    def against_naming(self, formula: WholeFormula, named: Named, name: str, z: int) -> str:
        """Returns why `may_name` says no."""
        if self.has_degrees(formula, name, z):
            return next(self._against_only(formula, named, name, z))
        if name in self.schema.kinds:
            return f"{name} = {notation.literal(z)} is not {self.schema.kinds[name]}"
        i, j = (notation.amount(formula.occurrences(side)) for side in (z, -z))
        own, opposite = self.schema.degrees[name]
        return f"{name} = {notation.literal(z)} is ({i},{j}), not ({own},{opposite})"

    def _against_only(
        self, formula: WholeFormula, named: Named, name: str, z: int
    ) -> Iterator[str]:
        for other, y in named.items():
            if abs(y) == abs(z) and (name in self._alone or other in self._alone):
                yield f"{other} and {name} share a variable, which `only` forbids"
        for sign in (1, -1):
            if len(formula.holding(sign * z)) > self._room.get((name, sign), math.inf):
                yield f"{notation.literal(sign * z)} occurs outside `before`"

    def confined_literals(self, named: Named) -> list[int]:
        return [sign * named[name] for name, sign in self.confined if name in named]

    def family_for(self, named: Named, clause: Clause, *, hard: bool) -> Shape | None:
        """Returns the first family that can take the clause's hard copies, or its soft ones."""
        only = {sign * named[name] for name, sign in self._only if name in named}
        for family in self.families:
            if family.hard == hard and family.is_named(named):
                known = family.known(named)
                fits = known <= clause and family.has_form_of(clause)
                if fits and only & clause <= known:
                    return family
        return None

    def slacks(self, formula: WholeFormula, match: Partial) -> Iterator[Linear]:
        """Yields the expressions that the weights must not make negative, as far as known."""
        for condition in self.schema.where:
            for slack in condition.slacks:
                yield from _counted(slack, formula, match.named)
        for shape, clause in match.placed.items():
            if not shape.hard:
                yield shape.pattern.weight
                yield _left_over(formula, match, clause)

    def slacks_of_confinement(self, formula: WholeFormula, match: Partial) -> Iterator[Linear]:
        """Yields the conditions that `only` puts on the weights of the matched clauses.

        A clause that may not stay in the rest, and that no family takes, must go whole.
        """
        confined = self.confined_literals(match.named)
        for shape, clause in match.placed.items():
            must_go = not shape.hard and not clause.isdisjoint(confined)
            if must_go and not self.family_for(match.named, clause, hard=False):
                yield _left_over(formula, match, clause) * -1


def _left_over(formula: WholeFormula, match: Partial, clause: Clause) -> Linear:
    left = Linear(soft_part(formula.clauses.get(clause, 0)))
    for shape, placed in match.placed.items():
        if not shape.hard and placed == clause:
            left -= shape.pattern.weight
    return left


def _counted(slack: Linear, formula: WholeFormula, named: Named) -> Iterator[Linear]:
    """Yields the slack with numbers for its `occ`s, once they all have one. Hard ones decide it."""
    occs = slack.occs
    if all(occ.name in named for occ, _ in occs):
        literals = [(-named[o.name] if o.negated else named[o.name], n) for o, n in occs]
        found = [(formula.occurrences(z), factor) for z, factor in literals]
        if infinite := [factor for weight, factor in found if is_hard(weight)]:
            yield Linear(min(infinite))
        else:
            yield Linear(slack.constant + sum(weight * n for weight, n in found), slack.terms)


def confined_clauses(rule: Conditions, formula: Formula, match: Partial) -> Iterator[Weighted]:
    """Yields the clauses with a confined literal, once each, with hard and soft copies apart."""
    confined = list(dict.fromkeys(rule.confined_literals(match.named)))
    for n, z in enumerate(confined):
        for clause, weight in formula.holding(z).items():
            if clause.isdisjoint(confined[:n]):
                yield from ((clause, copies) for copies in hard_and_soft(weight))


def unmatched_clauses(
    rule: Conditions, formula: Formula, match: Partial
) -> Iterator[tuple[Clause, bool]]:
    """Yields each confined clause that nothing takes yet, and whether it is hard."""
    for clause, copies in confined_clauses(rule, formula, match):
        hard = is_hard(copies)
        taken = match.takers(clause, hard=hard)
        if not taken and not rule.family_for(match.named, clause, hard=hard):
            yield clause, hard


def cannot_be_completed(
    rule: Conditions, formula: Formula, match: Partial, shape: Shape, clause: Clause
) -> bool:
    """Tells whether an unmatched clause would fit no family, whichever literals of the last clause
    get names.
    """
    if len(clause) <= _SHORT or shape.family or len(match.placed) + 1 < len(rule.clauses):
        return False
    signs = dict(shape.unnamed(match.named))
    if len(signs) < 2:
        return False
    free = clause - shape.known(match.named)
    sides = {1: free, -1: negated(free)}

    def may_fit(family: Shape, unmatched: Clause) -> bool:
        products = (sign * signs[n] for n, sign in family.unnamed(match.named) if n in signs)
        return family.known(match.named) <= unmatched and all(
            unmatched & sides[p] for p in products
        )

    return any(
        unmatched != clause
        and not any(f.hard == hard and may_fit(f, unmatched) for f in rule.families)
        for unmatched, hard in unmatched_clauses(rule, formula, match)
    )

"""Every formula that a schema fits, with an assignment of it, as finitely many unknowns.

Call the variables of the n named literals 1 to n; fewer are in use when names share a variable.
The fresh ones follow. The proof changes only these, so of everything else it needs very little:

- of a sub-clause, which literals of 1 to n it contains, and whether one of its others is true;
- of a family, the weight of its members of each such kind;
- of the rest of the formula, the weight of its soft clauses with each literal of 1 to n, and
  whether a hard one has it. Making the literal false costs at most that weight, and breaks no hard
  clause if none has it.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import TypeAlias

from maxref.model.clauses import Clause
from maxref.rule_files.linear import Linear, Occ
from maxref.rule_files.schema import Pattern, Replacing, Schema, Symbol
from maxref_proofs.smt.terms import (
    BOOL,
    FALSE,
    INT,
    TRUE,
    Term,
    all_of,
    any_of,
    constant,
    integer,
    ite,
    total,
)

Values: TypeAlias = Mapping[int, Term]  # Whether each literal of those variables is true.


@dataclass(frozen=True, slots=True)
class Part:
    """A named literal or a sub-clause."""

    contains: Mapping[int, Term]  # A literal that it cannot contain may be absent.
    true_outside: Term = FALSE

    def is_true(self, values: Values) -> Term:
        return any_of(
            [self.true_outside, *(is_in & values[z] for z, is_in in self.contains.items())]
        )

    def negated(self) -> "Part":
        return Part({-z: is_in for z, is_in in self.contains.items()})


@dataclass(frozen=True, slots=True)
class Kind:
    """The members of a family that contain these literals, and how much they weigh."""

    contains: Clause
    true_outside: bool
    weight: Term  # In a hard family, 1 if there is such a member and else 0.


@dataclass(frozen=True)
class Family:
    kinds: list[Kind]

    @cached_property
    def weight(self) -> Term:
        return total(kind.weight for kind in self.kinds)

    @cached_property
    def weight_with(self) -> Mapping[int, Term]:
        literals = sorted({z for kind in self.kinds for z in kind.contains})
        return {z: total(k.weight for k in self.kinds if z in k.contains) for z in literals}

    @cached_property
    def union(self) -> Part:
        """The literals that some member contains."""
        return Part({z: weight > 0 for z, weight in self.weight_with.items()})

    def false_weight(self, values: Values) -> Term:
        return total(
            ite(all_of(values[-z] for z in sorted(kind.contains)), kind.weight, 0)
            for kind in self.kinds
            if not kind.true_outside
        )


def memberships(parts: Iterable[Part], *literals: int) -> list[Term]:
    """States, for each part and each of the literals, that the part contains the literal."""
    return [part.contains[z] for part in parts for z in literals if z in part.contains]


class Encoding:
    """The unknowns for one schema, and the terms that speak of them."""

    def __init__(self, schema: Schema) -> None:
        self.schema = schema
        self.unknowns: list[Term] = []
        self.variables = range(1, len(schema.literals) + 1)
        self.literals = [z for x in self.variables for z in (x, -x)]
        self.named = {name: self._literal(name, x) for x, name in enumerate(schema.literals, 1)}
        self.fresh = {name: x for x, name in enumerate(schema.fresh, self.variables.stop)}
        self.parts = {c: self._sub_clause(c) for c in schema.sub_clauses if not Symbol(c).is_family}
        self.families = {f: self._family(f, p.is_hard) for p in schema.before for f in p.families}
        self.weights = {name: self._unknown(f"weight.{name}", INT) for name in schema.weights}
        self.in_rest = {z: self._unknown(f"rest.contains.{z}", INT) for z in self.literals}
        self.in_hard_rest = {
            z: self._unknown(f"hard.rest.contains.{z}", BOOL) for z in self.literals
        }
        true = {
            x: self._unknown(f"true.{x}", BOOL) for x in (*self.variables, *self.fresh.values())
        }
        self.values = _both_signs(true)
        # The move: which named literals have their variable flipped, and which fresh ones are true.
        flips = {name: constant(f"flip.{name}", BOOL) for name in (*self.named, *self.fresh)}
        self.flips = list(flips.values())
        self._flipped = {
            x: any_of(
                flips[name] & any_of(memberships([z], x, -x)) for name, z in self.named.items()
            )
            for x in self.variables
        }
        moved = {x: true[x] != self._flipped[x] for x in self.variables}
        self.moved = _both_signs(moved | {x: flips[name] for name, x in self.fresh.items()})

    def holds(self, patterns: Iterable[Pattern], values: Values) -> Term:
        """States that the hard ones of these clauses are satisfied."""
        return ~any_of(
            all_of(
                [self._is_false(pattern, values)]
                + [self.families[name].false_weight(values) > 0 for name in pattern.families]
            )
            for pattern in patterns
            if pattern.is_hard
        )

    def falsified(self, patterns: Iterable[Pattern], values: Values) -> Term:
        """Returns the weight of the soft ones among these clauses that are not satisfied."""
        return total(
            ite(self._is_false(pattern, values), self._false_weight(pattern, values), 0)
            for pattern in patterns
            if not pattern.is_hard
        )

    def cost(self, branch: Replacing) -> Term:
        """Returns the branch's cost, whether the file states a cost or a gain.

        A gain and a cost add up to the soft weight that the formula loses.
        """
        if branch.is_cost:
            return self.value(branch.amount)
        before, after = (
            total(self.copies(pattern) for pattern in side if not pattern.is_hard)
            for side in (self.schema.before, branch.after)
        )
        return before - after - self.value(branch.amount)

    def agrees(self, true: Iterable[Symbol], values: Values) -> Term:
        """States that the values lie in the branch that sets `true`."""
        return all_of(self._is_true(symbol, values) for symbol in true)

    def loss(self) -> Term:
        """Returns the most that the move can cost in the rest of the formula."""
        return total(ite(self._made_false(z), self.in_rest[z], 0) for z in self.literals)

    def is_safe(self) -> Term:
        """States that the move can break no hard clause of the rest."""
        return ~any_of(self._made_false(z) & self.in_hard_rest[z] for z in self.literals)

    def occurrences(self, z: int) -> Term:
        """Returns the weight of the soft clauses with z."""
        soft = (self._weight_with(z, p) for p in self.schema.before if not p.is_hard)
        return total([self.in_rest[z], *soft])

    def in_hard(self, z: int) -> Term:
        hard = (self._weight_with(z, p) > 0 for p in self.schema.before if p.is_hard)
        return any_of([self.in_hard_rest[z], *hard])

    def copies(self, pattern: Pattern) -> Term:
        """Returns the weight of a clause or a family. A hard clause or kind counts as 1."""
        if pattern.families:
            return self.families[pattern.families[0]].weight
        return integer(1) if pattern.is_hard else self.value(pattern.weight)

    def value(self, linear: Linear) -> Term:
        """Returns the value of a linear expression, leaving out any `occ`."""
        named = (n * self.weights[u] for u, n in linear.terms if isinstance(u, str))
        return total([integer(linear.constant), *named])

    def part(self, symbol: Symbol | Occ) -> Part:
        """Returns the part that a symbol names.

        For a sub-clause its sign plays no role. Of a family, all its members' literals.
        """
        if symbol.name in self.families:
            return self.families[symbol.name].union
        if symbol.name in self.parts:
            return self.parts[symbol.name]
        z = self.named.get(symbol.name) or Part({self.fresh[symbol.name]: TRUE})
        return z.negated() if symbol.negated else z

    def _unknown(self, name: str, of: Term) -> Term:
        self.unknowns.append(constant(name, of))
        return self.unknowns[-1]

    def _literal(self, name: str, own: int) -> Part:
        """Returns the unknowns that say which literal a name stands for.

        A name is a literal of an earlier name's variable, or else its own variable.
        """
        choices = [z for z in self.literals if abs(z) < own or z == own]
        return Part({z: self._unknown(f"{name}.is.{z}", BOOL) for z in choices})

    def _sub_clause(self, name: str) -> Part:
        contains = {z: self._unknown(f"{name}.contains.{z}", BOOL) for z in self.literals}
        return Part(contains, self._unknown(f"{name}.true_outside", BOOL))

    def _family(self, name: str, is_hard: bool) -> Family:
        kinds = []
        choices = product((False, True), *((0, x, -x) for x in self.variables))
        for n, (outside, *literals) in enumerate(choices):
            unknown = self._unknown(f"{name}.kind.{n}", BOOL if is_hard else INT)
            weight = ite(unknown, 1, 0) if is_hard else unknown
            kinds.append(Kind(frozenset(literals) - {0}, bool(outside), weight))
        return Family(kinds)

    def _made_false(self, z: int) -> Term:
        return self._flipped[abs(z)] & self.values[z]

    def _is_true(self, symbol: Symbol, values: Values) -> Term:
        is_true = self.part(symbol).is_true(values)
        return ~is_true if symbol.negated and not symbol.is_literal else is_true

    def _is_false(self, pattern: Pattern, values: Values) -> Term:
        """States that the clause is false, apart from its families."""
        return ~any_of(self._is_true(s, values) for s in pattern if not s.is_family)

    def _false_weight(self, pattern: Pattern, values: Values) -> Term:
        if pattern.families:
            return self.families[pattern.families[0]].false_weight(values)
        return self.copies(pattern)

    def _weight_with(self, z: int, pattern: Pattern) -> Term:
        """Returns how many of the `copies` of a clause of `before` contain z."""
        common = memberships((self.part(s) for s in pattern if not s.is_family), z)
        members = total(self.families[name].weight_with[z] for name in pattern.families)
        return ite(any_of(common), self.copies(pattern), members)


def _both_signs(positive: Values) -> Values:
    return {**positive, **{-x: ~value for x, value in positive.items()}}

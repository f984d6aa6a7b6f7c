"""A schema with concrete values for its names: where it matches, and what it makes of a formula.

A hard clause weighs `HARD` for each copy. A schema matches a formula if the formula is
`instance.clauses(schema.before)` and any rest, and `unmet` finds nothing. So:

- Each clause of `before` takes copies of its own: `w: x A` takes w of them, and the rest may hold
  more. A weight that comes to 0, as `w-1` can, takes none.
- A soft pattern takes soft copies only, and a hard pattern a hard one.
- A family takes any number of clauses, none included, each with any number of copies. Since its
  first literal may not be left in the rest, a clause that fits several is in any one of them.
- Names may stand for the same thing, or overlap, unless `unmet` says otherwise.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product

from maxref.model.clauses import EMPTY, Clause, Weighted, in_order, is_tautology, negated
from maxref.model.formula import Formula
from maxref.model.hard_clauses import HARD, hard_copies, is_hard, soft_part, soft_weight
from maxref.rule_files.linear import Occ
from maxref.rule_files.schema import Kind, Pattern, Replacing, Schema, Setting, Symbol


@dataclass(frozen=True, slots=True)
class Instance:
    literals: Mapping[str, int]  # The fresh ones too.
    # A sub-clause has one member, of weight 1. A family's have the weights that it takes.
    members: Mapping[str, Sequence[Weighted]]
    weights: Mapping[str, int] = field(default_factory=dict)

    def clauses(self, patterns: Iterable[Pattern]) -> list[Weighted]:
        """Returns what patterns of `before`, or of `after` as `added` has them, stand for."""
        return [weighted for pattern in patterns for weighted in self._expanded(pattern)]

    def added(self, branch: Replacing) -> list[Weighted]:
        """Returns the clauses of `after`.

        Tautologies stay only where a `gain` has to count them.
        """
        return [
            (clause, weight)
            for clause, weight in self.clauses(branch.after)
            if not is_tautology(clause) or (not is_hard(weight) and not branch.is_cost)
        ]

    def gain_and_cost(self, schema: Schema, branch: Replacing) -> tuple[int, int]:
        """Returns the gain and the cost of a branch, of which the file states one.

        Together they are the soft weight that the formula loses.
        """
        lost = soft_weight(self.clauses(schema.before)) - soft_weight(self.added(branch))
        amount = branch.amount.value(self.weights)
        return (lost - amount, amount) if branch.is_cost else (amount, lost - amount)

    def drops(self, branch: Replacing | Setting) -> bool:
        """Whether the branch sets a variable both ways here, so that the step goes without it."""
        return isinstance(branch, Setting) and is_tautology(self.literals_of(branch.true))

    def literals_of(self, symbols: Iterable[Symbol]) -> Clause:
        """Returns the literals of a clause, or those that a branch makes true."""
        return EMPTY.union(*map(self._part, symbols))

    def literal(self, symbol: Symbol | Occ) -> int:
        return -self.literals[symbol.name] if symbol.negated else self.literals[symbol.name]

    def _part(self, symbol: Symbol) -> Clause:
        if symbol.is_literal:
            return frozenset({self.literal(symbol)})
        [(part, _)] = self.members[symbol.name]
        return negated(part) if symbol.negated else part

    def _expanded(self, pattern: Pattern) -> Iterator[Weighted]:
        for choice in product(*map(self._choices, pattern)):
            copies = max((copies for _, copies in choice), default=1)
            if pattern.is_hard:
                weight = max(copies, HARD)
            else:
                weight = copies * pattern.weight.value(self.weights)
            if weight:
                yield EMPTY.union(*(part for part, _ in choice)), weight

    def _choices(self, symbol: Symbol) -> Sequence[Weighted]:
        if symbol.is_family:
            return self.members[symbol.name]
        if symbol.is_literal or not symbol.negated:
            return [(self._part(symbol), 1)]
        # If B is true then just one of these is false: that of its first true literal.
        b = in_order(self._part(-symbol))
        return [(frozenset([*b[:i], -b[i]]), 1) for i in range(len(b))]


def unmet(schema: Schema, instance: Instance, formula: Formula) -> str | None:
    """Returns the first condition that keeps an instance from being a match, in words, or None.

    The formula must contain the clauses of `before`. `assumes` is not looked at. Raises InputError
    if this is a match and a weight of `after` is negative.
    """
    for failures in (_misshapen, _not_alone, _miscounted):
        for failure in failures(schema, instance, formula):
            return failure
    for pattern in schema.after:
        if pattern.weight.value(instance.weights) < 0:
            raise schema.negative_weight(pattern, instance.weights)
    return None


def _misshapen(schema: Schema, instance: Instance, _: object) -> Iterator[str]:
    yield from (f"{name} is below 1" for name in schema.weights if instance.weights[name] < 1)
    for pattern in schema.before:
        if pattern.weight.value(instance.weights) < 0:
            yield f"{pattern} has a negative weight"
        parts = [instance.literals_of([s]) for s in pattern if not s.is_family]
        members = [member for name in pattern.families for member in instance.members[name]]
        if any(w < 1 or (soft_part(w) if pattern.is_hard else hard_copies(w)) for _, w in members):
            yield f"{pattern} has a member of the wrong weight"
        for member in (EMPTY, *(member for member, _ in members)):
            whole = member.union(*parts)
            repeats = len(whole) < len(member) + sum(map(len, parts))
            if repeats or (is_tautology(whole) and not pattern.is_tautology):
                yield f"{pattern} would contain a variable twice"


def _not_alone(schema: Schema, instance: Instance, formula: Formula) -> Iterator[str]:
    before = instance.clauses(schema.before)
    inside = EMPTY.union(*(part for parts in instance.members.values() for part, _ in parts))
    variables = [abs(instance.literals[name]) for name in (*schema.literals, *schema.fresh)]
    fresh = [Symbol(name, sign) for name in schema.fresh for sign in (False, True)]
    for symbol in (*schema.confined, *fresh):
        z = instance.literal(symbol)
        if formula.occurrences(z) > sum(weight for clause, weight in before if z in clause):
            yield f"{symbol} occurs outside `before`"
    for symbol in (*schema.only, *fresh):
        z = instance.literal(symbol)
        if z in inside:
            yield f"{symbol} occurs inside a sub-clause"
        if variables.count(abs(z)) > 1:
            yield f"another name has the variable of {symbol.name}"


def is_of_kind(formula: Formula, z: int, kind: Kind) -> bool:
    return formula.is_evened(z) if kind == "evened" else formula.is_skewed(z)


def _miscounted(schema: Schema, instance: Instance, formula: Formula) -> Iterator[str]:
    occurrences = formula.occurrences
    for name, (own, opposite) in schema.degrees.items():
        z = instance.literals[name]
        for stated, found in ((own, occurrences(z)), (opposite, occurrences(-z))):
            if found < stated.least or (found > stated.least and not stated.or_more):
                yield f"{name} is not ({own},{opposite})"
    for name, kind in schema.kinds.items():
        if not is_of_kind(formula, instance.literals[name], kind):
            yield f"{name} is not {kind}"
    for condition in schema.where:
        if not condition.holds(instance.weights, lambda occ: occurrences(instance.literal(occ))):
            yield f"{condition.text} does not hold"

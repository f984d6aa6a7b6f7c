"""Lets the search for moves, which proves soundness, use the rules that a rule file assumes.

That search knows nothing of other rules. Where it is stuck, its model tells of some *traits* of the
match, such as that y is ¬z or that y occurs just once. If some assumed rule applies wherever a
match has those traits, the search may go on without them.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, product

from maxref.model.hard_clauses import HARD
from maxref.rule_files.schema import NamedRule, Symbol
from maxref_proofs.branching.assumptions import Assumptions, fewest
from maxref_proofs.branching.first_order import LITERAL, occurrences
from maxref_proofs.branching.goals import Depth, hints
from maxref_proofs.branching.matches import Match
from maxref_proofs.smt.solvers import Model
from maxref_proofs.smt.terms import Term, all_of, any_of, constant, for_all, implies
from maxref_proofs.soundness.encoding import Encoding, Part

_NUMBERS = range(7)  # The bounds on occurrences and weights that a trait may have.
_MOST_CASES = 200
_EFFORT = 300_000


@dataclass(frozen=True, slots=True)
class _Trait:
    """Where the unknowns that describe a match meet `encoded`, the match meets `meant`."""

    encoded: Term
    meant: Term


class RulingOut:
    def __init__(self, match: Match, assumptions: Assumptions) -> None:
        self._match = match
        self._assumptions = assumptions
        self._where = [match.necessary(), match.no_tautology(), *hints(match, Depth(3, 1, 1))]
        self._traits: list[_Trait] = []
        self._cases = 0

    def __call__(self, encoding: Encoding, model: Model) -> Term | None:
        self._traits = self._traits or list(_traits(self._match, encoding))
        traits = [trait for trait in self._traits if model.holds(trait.encoded)]
        rules = self._assumptions.rules
        if self._cases == _MOST_CASES or not self._exclude(rules, traits):
            return None
        # Few rules first: a rule that is not needed might still make for fewer traits.
        rules = fewest(rules, lambda some: self._exclude(some, traits))
        traits = fewest(traits, lambda some: self._exclude(rules, some))
        self._cases += 1
        label = f"an assumed rule applies in case {self._cases}"
        proved = self._assumptions.prove(label, rules, self._negation(traits), _EFFORT)
        return ~all_of(trait.encoded for trait in traits) if proved else None

    def _exclude(self, rules: list[NamedRule], traits: list[_Trait]) -> bool:
        return self._assumptions.contradict(rules, self._negation(traits), _EFFORT)

    def _negation(self, traits: list[_Trait]) -> list[Term]:
        return [*self._where, *(trait.meant for trait in traits)]


def _traits(match: Match, encoding: Encoding) -> Iterator[_Trait]:
    """Yields the traits of a match, those that are likelier to be common to many matches first."""
    symbols = [Symbol(name, negated) for name in match.literals for negated in (False, True)]
    literals = [(encoding.part(symbol), match.literal(symbol)) for symbol in symbols]
    weight = {z: encoding.occurrences(z) for z in encoding.literals}
    hard = {z: encoding.in_hard(z) for z in encoding.literals}
    weights = [(encoding.weights[name], term) for name, term in match.weights.items()]

    def is_at_most(part: Part, most: Term | int) -> Term:
        return any_of(is_z & ~hard[z] & (weight[z] <= most) for z, is_z in part.contains.items())

    for part, y in literals:
        is_hard = any_of(is_z & hard[z] for z, is_z in part.contains.items())
        yield from _both_ways(is_hard, occurrences(y) >= HARD)
    for n, (part, y) in product(_NUMBERS, literals):
        yield _Trait(~is_at_most(part, n), occurrences(y) > n)
    for n, (part, y) in product(reversed(_NUMBERS), literals):
        yield _Trait(is_at_most(part, n), occurrences(y) <= n)
    for encoded, w in weights:
        for part, y in literals:
            yield _Trait(is_at_most(part, encoded), occurrences(y) <= w)
        for n in _NUMBERS:
            yield from _both_ways(encoded <= n, w <= n)
    for (one, u), (other, w) in product(weights, repeat=2):
        yield from _both_ways(one <= other, u <= w)
    for (one, x), (other, y) in combinations(literals, 2):
        yield from _both_ways(_overlap(one, other), x == y)
    outside = constant("outside", LITERAL)
    is_named = any_of(outside == y for _, y in literals)
    for name, sub_clause in match.sub_clauses.items():
        for part, y in literals:
            yield from _both_ways(_overlap(encoding.parts[name], part), sub_clause.contains(y))
        only_named = implies(sub_clause.contains(outside), is_named)
        yield _Trait(encoding.parts[name].true_outside, ~for_all([outside], only_named))


def _both_ways(encoded: Term, meant: Term) -> tuple[_Trait, _Trait]:
    return _Trait(encoded, meant), _Trait(~encoded, ~meant)


def _overlap(one: Part, other: Part) -> Term:
    return any_of(
        is_in & other.contains[z] for z, is_in in one.contains.items() if z in other.contains
    )

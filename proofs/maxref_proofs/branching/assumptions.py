"""Proves claims from the rules that a rule file assumes, and finds which of those they need.

The search for moves, which proves soundness, knows nothing of other rules. Where it is stuck, its
model tells of some *traits* of the match, such as that y is ¬z or that y occurs just once. If some
assumed rule applies wherever a match has those traits, the search may go on without them.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import combinations, product
from typing import TypeVar

from maxref.model.hard_clauses import HARD
from maxref.rule_files.schema import Schema, Symbol
from maxref.runtime.deadline import Deadline
from maxref.runtime.errors import UndecidedError
from maxref_proofs.branching.first_order import LITERAL, axioms, occurrences
from maxref_proofs.branching.goals import Depth, hints
from maxref_proofs.branching.lemma_prover import EFFORT, negation
from maxref_proofs.branching.lemmas import NEEDS, NO_2_2, lemma_no_2_2, no_2_2
from maxref_proofs.branching.matches import Match, hypothesis
from maxref_proofs.smt.solvers import Model, as_smt2, require_contradiction
from maxref_proofs.smt.terms import Term, all_of, any_of, constant, for_all, implies
from maxref_proofs.soundness.encoding import Encoding, Part

_T = TypeVar("_T")
_SPARE_EFFORT = 600_000

_NUMBERS = range(7)  # The bounds on occurrences and weights that a trait may have.
_MOST_CASES = 200
_EFFORT = 300_000


class Assumptions:
    """Collects the obligations that are proved from a schema's `assumes`."""

    def __init__(self, schema: Schema, deadline: Deadline) -> None:
        self._known = axioms()
        self._hypotheses = {assumed.name: hypothesis(assumed) for assumed in schema.assumes}
        self._of_the_paper = {assumed.name for assumed in schema.assumes if not assumed.schema}
        self._deadline = deadline
        self._proved: dict[str, tuple[Sequence[Term], int]] = {}

    @property
    def rules(self) -> list[str]:
        return list(self._hypotheses)

    def contradict(self, rules: Sequence[str], terms: Sequence[Term], effort: int) -> bool:
        """False says only that Z3 found no contradiction."""
        with suppress(UndecidedError):
            require_contradiction(self._script(rules, terms), self._deadline, effort=effort)
            return True
        self._deadline.check()
        return False

    def prove(self, label: str, denial: Sequence[Term], effort: int) -> bool:
        if proved := self.contradict(self.rules, denial, effort):
            self._proved[label] = denial, effort
        return proved

    def needs_and_obligations(self) -> tuple[tuple[str, ...], Mapping[str, str]]:
        """Rules are taken off, the last first, for as long as Z3 still finds every proof."""
        proofs = list(self._proved.values())

        def suffice(rules: Sequence[str]) -> bool:
            for n, (terms, effort) in enumerate(proofs):
                # With other hypotheses Z3 takes another course, which may be a little longer.
                if not self.contradict(rules, terms, effort + _SPARE_EFFORT):
                    proofs.insert(0, proofs.pop(n))  # It is the likeliest to fail again.
                    return False
            return True

        needs = fewest(self.rules, suffice)
        scripts = {label: self._script(needs, terms) for label, (terms, _) in self._proved.items()}
        if self._leave_no_2_2(needs):
            lemma = lemma_no_2_2()
            scripts[lemma.name] = negation(lemma, *lemma.goals)
            require_contradiction(scripts[lemma.name], self._deadline, effort=EFFORT)
        return tuple(needs), scripts

    def _script(self, rules: Sequence[str], terms: Sequence[Term]) -> str:
        hypotheses = [self._hypotheses[rule] for rule in rules]
        lemmas = [no_2_2()] if self._leave_no_2_2(rules) else []
        return as_smt2([*self._known, *hypotheses, *lemmas, *terms])

    def _leave_no_2_2(self, rules: Sequence[str]) -> bool:
        """Tells whether Lemma 4.13 holds. Z3 would not find its proof in the middle of another."""
        return set(NEEDS[NO_2_2].split()) <= self._of_the_paper.intersection(rules)


def fewest(items: list[_T], suffice: Callable[[list[_T]], bool]) -> list[_T]:
    """Returns some of the items that still suffice, as all do. The last are the first to go."""
    kept: list[_T] = []
    step = max(1, len(items) // 2)
    while items:
        if suffice(items[:-step] + kept):
            items, step = items[:-step], 2 * step
        elif min(step, len(items)) > 1:
            step = min(step, len(items)) // 2
        else:
            items, kept = items[:-1], [items[-1], *kept]
    return kept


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
        proved = self._assumptions.prove(label, self._negation(traits), _EFFORT)
        return ~all_of(trait.encoded for trait in traits) if proved else None

    def _exclude(self, rules: list[str], traits: list[_Trait]) -> bool:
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

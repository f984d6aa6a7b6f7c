"""Finds where a schema matches a formula, or says why it does not.

A match is grown along the occurrence lists, rarest clause first.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import TypeAlias

from maxref.model import notation
from maxref.model.clauses import EMPTY, Clause, in_order, multiset, negated, variables_of
from maxref.model.formula import WholeFormula
from maxref.model.hard_clauses import HARD, is_hard, soft_part
from maxref.rule_files.instance import Instance, unmet
from maxref.rule_files.match_conditions import (
    Conditions,
    cannot_be_completed,
    confined_clauses,
    unmatched_clauses,
)
from maxref.rule_files.partial_match import Partial, Shape
from maxref.rule_files.schema import Schema
from maxref.rule_files.weights import largest_weights, may_be_met

# Told of each dead end. The words are put off, since few are ever wanted.
OnMiss: TypeAlias = Callable[[Partial, Callable[[], str]], None]
NOTHING = Partial({}, {})


class MatchSearch:
    """One search for matches.

    Unless `thorough`, it misses the matches with a part that nothing ties to its start. Where the
    search for weights gives up, it misses the match, or if `exact` raises UndecidedError.
    """

    def __init__(
        self,
        conditions: Conditions,
        formula: WholeFormula,
        *,
        thorough: bool = True,
        exact: bool = False,
        on_miss: OnMiss = lambda _match, _cause: None,
    ) -> None:
        self._rule, self._formula = conditions, formula
        self._thorough, self._exact, self._miss = thorough, exact, on_miss

    def naming(self, match: Partial, name: str, z: int) -> Iterator[Partial]:
        rule, formula = self._rule, self._formula
        named = Partial({**match.named, name: z}, match.placed)
        if rule.may_name(formula, match.named, name, z):
            yield named
        else:
            self._miss(named, lambda: rule.against_naming(formula, match.named, name, z))

    def placing(self, match: Partial, shape: Shape, clause: Clause) -> Iterator[Partial]:
        """Yields each way in which the clause can be the shape's. A family only gets its names."""
        weight = self._formula.clauses.get(clause, 0)
        if not (shape.known(match.named) <= clause and shape.admits(clause, weight)):
            return
        takers = match.takers(clause, hard=shape.hard)
        if shape.copies(weight) <= sum(not taker.optional for taker in takers):
            return
        for named, _ in self._naming_within(match, shape, clause):
            if len(shape.known(named)) == len(shape.literals):
                grown = Partial(
                    named, {**match.placed, **({} if shape.family else {shape: clause})}
                )
                shares = any(shape.parts & other.parts for other in match.placed)
                if not shares or grown.sub_clauses() is not None:
                    yield grown

    def completing(self, matches: Iterable[Partial]) -> Iterator[Instance]:
        rule = self._rule
        for match in matches:
            unplaced = [shape for shape in rule.clauses if shape not in match.placed]
            if not unplaced and len(match.named) == len(rule.names):
                yield from self._finished(match)
            elif rule.schema.where and not may_be_met(
                rule.weights, list(rule.slacks(self._formula, match))
            ):
                self._miss(match, self._against_weights)
            else:
                yield from self.completing(self._grown(match, unplaced))

    def _naming_within(self, match: Partial, shape: Shape, clause: Clause) -> Iterator[Partial]:
        known = shape.known(match.named)
        if not known <= clause or cannot_be_completed(
            self._rule, self._formula, match, shape, clause
        ):
            return
        for name, sign in shape.unnamed(match.named):
            for z in in_order(clause - known):
                for named in self.naming(match, name, sign * z):
                    yield from self._naming_within(named, shape, clause)
            return
        yield match

    def _grown(self, match: Partial, unplaced: list[Shape]) -> Iterator[Partial]:
        """Yields every way to take the next step, of the kind that has the fewest."""
        plain = [shape for shape in unplaced if not shape.parts]
        if optional := [s for s in plain if s.optional and s.is_named(match.named)]:
            placed = {shape: shape.known(match.named) for shape in optional}
            return iter([Partial(match.named, {**match.placed, **placed})])
        needed = [shape for shape in unplaced if not shape.optional]
        options = ((shape, match.candidates(shape, self._formula)) for shape in needed)
        if tied := [(shape, clauses) for shape, clauses in options if clauses is not None]:
            return self._placing_any(match, *min(tied, key=lambda option: match.breadth(*option)))
        if unmatched := next(unmatched_clauses(self._rule, self._formula, match), None):
            return self._taking(match, unplaced, *unmatched)
        if not needed and len(match.named) == len(self._rule.names):
            return self._present_or_absent(match, unplaced)
        if not self._thorough:
            return iter(())
        if needed:
            return self._placing_any(match, needed[0], self._formula.clauses)
        name = next(name for name in self._rule.names if name not in match.named)
        literals = (z for x in sorted(variables_of(self._formula.clauses)) for z in (x, -x))
        return (named for z in literals for named in self.naming(match, name, z))

    def _present_or_absent(self, match: Partial, optional: list[Shape]) -> Iterator[Partial]:
        """Places one more clause with sub-clauses that may weigh 0, or else takes them all as
        absent.
        """
        for shape in optional:
            clauses = match.candidates(shape, self._formula)
            for clause in self._formula.clauses if clauses is None else clauses:
                yield from self.placing(match, shape, clause)
        sub_clauses, placed = match.sub_clauses() or {}, dict(match.placed)
        for shape in optional:
            known = shape.known(match.named)
            others = EMPTY.union(*(sub_clauses.get(name, EMPTY) for name in shape.parts))
            placed[shape] = known | (others - negated(known))
        if (absent := Partial(match.named, placed)).sub_clauses() is not None:
            yield absent

    def _placing_any(
        self, match: Partial, shape: Shape, clauses: Iterable[Clause]
    ) -> Iterator[Partial]:
        for clause in clauses:
            yield from self.placing(match, shape, clause)
        none = "no further clause" if match.placed else "no clause"
        self._miss(match, lambda: f"{none} fits {shape.pattern}")

    def _taking(
        self, match: Partial, unplaced: list[Shape], clause: Clause, hard: bool
    ) -> Iterator[Partial]:
        families = [family for family in self._rule.families if not family.is_named(match.named)]
        for shape in (*unplaced, *families):
            if shape.hard == hard:
                yield from self.placing(match, shape, clause)
        self._miss(match, lambda: _is_left_over(clause, hard))

    def _finished(self, match: Partial) -> Iterator[Instance]:
        rule, formula = self._rule, self._formula
        slacks = [*rule.slacks(formula, match), *rule.slacks_of_confinement(formula, match)]
        if (weights := largest_weights(rule.weights, slacks, exact=self._exact)) is None:
            return self._miss(match, self._against_weights)
        members = {name: [(part, 1)] for name, part in (match.sub_clauses() or {}).items()}
        fresh = {name: x for x, name in enumerate(rule.schema.fresh, formula.highest + 1)}
        members |= {family.family: [] for family in rule.families if family.family}
        instance = Instance({**match.named, **fresh}, members, weights)
        taken = multiset(instance.clauses(rule.schema.before)) if rule.confined else {}
        for clause, copies in confined_clauses(rule, formula, match):
            hard, soft = is_hard(copies), soft_part(taken.get(clause, 0))
            if left := copies - (taken.get(clause, 0) - soft if hard else soft):
                family = rule.family_for(match.named, clause, hard=hard)
                if not (family and family.family):
                    return self._miss(match, partial(_is_left_over, clause, hard))
                members[family.family].append((clause - family.known(match.named), left))
        if cause := unmet(rule.schema, instance, formula):
            return self._miss(match, lambda: cause)
        yield instance

    def _against_weights(self) -> str:
        where = " and ".join(condition.text for condition in self._rule.schema.where)
        return f"no weights that the clauses allow meet {where or 'those of `before`'}"


def _is_left_over(clause: Clause, hard: bool) -> str:
    shown = notation.clause(clause, HARD if hard else 1)
    return f"{shown} is left over, though it contains a literal that may occur only in `before`"


@dataclass(frozen=True, slots=True)
class Miss:
    """The match that got furthest: what it had found, and what stopped it."""

    cause: str
    literals: Mapping[str, int]
    clauses: tuple[Clause, ...]


class Matcher:
    """Finds the matches of one schema.

    It knows nothing of `assumes`, which speaks of the whole formula. A literal z, where one is
    given, is what the first named literal stands for. If there is none, it is a literal of the
    first clause.
    """

    def __init__(self, schema: Schema) -> None:
        self.schema = schema
        self.conditions = Conditions(schema)

    def instances(self, formula: WholeFormula, z: int | None = None) -> Iterator[Instance]:
        """Yields every choice of clauses and literals, each with its largest weights and with one
        way to share its literals out. The formula must not change meanwhile.
        """
        search = MatchSearch(self.conditions, formula)
        return search.completing(self._starts(search, formula, z))

    def matches(self, formula: WholeFormula) -> bool:
        """Tells whether it matches anywhere. Raises UndecidedError sooner than miss a match."""
        return any(MatchSearch(self.conditions, formula, exact=True).completing([NOTHING]))

    def why_not(self, formula: WholeFormula, z: int | None = None) -> Miss | None:
        """Returns the attempt that got furthest, or None if the schema matches."""
        furthest, miss = (-1, -1), Miss("no clause fits `before`", {}, ())

        def note(match: Partial, cause: Callable[[], str]) -> None:
            nonlocal furthest, miss
            if (progress := (len(match.placed), len(match.named))) > furthest:
                furthest, miss = progress, Miss(cause(), match.named, (*match.placed.values(),))

        search = MatchSearch(self.conditions, formula, on_miss=note)
        return None if any(search.completing(self._starts(search, formula, z))) else miss

    def _starts(
        self, search: MatchSearch, formula: WholeFormula, z: int | None
    ) -> Iterator[Partial]:
        if z is None or not self.schema.before:
            yield NOTHING
        elif self.conditions.names:
            yield from search.naming(NOTHING, self.conditions.names[0], z)
        else:
            for clause in formula.holding(z):
                yield from search.placing(NOTHING, self.conditions.clauses[0], clause)

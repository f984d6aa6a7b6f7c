"""A match in the making: the clauses of `before`, and the clauses that they stand for so far.

Trying every split of a clause among its sub-clauses would be exponential. But each literal can be
placed by itself: it needs sub-clauses such that a clause which contains it has one of them, and any
other has none.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain, combinations, islice
from typing import NamedTuple, TypeAlias

from maxref.model.clauses import EMPTY, Clause, in_order, is_tautology
from maxref.model.formula import WholeFormula
from maxref.model.hard_clauses import hard_copies, soft_part
from maxref.rule_files.linear import ONE
from maxref.rule_files.schema import Pattern, Symbol

Named: TypeAlias = Mapping[str, int]  # The literal that each name stands for, so far.
Signed: TypeAlias = tuple[str, int]  # A name, with 1 or -1.

_OPEN_FITS_MORE = 16
Names: TypeAlias = frozenset[str]
_MAX_CHOICES = 8


def signed(symbol: Symbol) -> Signed:
    return symbol.name, -1 if symbol.negated else 1


@dataclass(frozen=True, slots=True, eq=False)
class Shape:
    pattern: Pattern
    literals: tuple[Signed, ...]
    parts: frozenset[str]  # Its sub-clauses.
    family: str | None
    hard: bool
    tautology: bool
    optional: bool  # Its weight may come to 0, and the clause then need not be there.

    @staticmethod
    def of(pattern: Pattern) -> "Shape":
        parts = frozenset(s.name for s in pattern if not s.is_literal and not s.is_family)
        return Shape(
            pattern,
            tuple(map(signed, pattern.literals)),
            parts,
            next(iter(pattern.families), None),
            pattern.is_hard,
            pattern.is_tautology,
            not (pattern.weight - ONE).is_never_negative,
        )

    def copies(self, weight: int) -> int:
        """Returns how much of a clause's weight it may take: the hard copies, or the soft ones."""
        return hard_copies(weight) if self.hard else soft_part(weight)

    def admits(self, clause: Clause, weight: int) -> bool:
        """Tells whether it could be this clause, whatever the names stand for."""
        return self.copies(weight) > 0 and self.has_form_of(clause)

    def has_form_of(self, clause: Clause) -> bool:
        spare = len(clause) - len(self.literals)
        has_room = spare >= 0 if self.parts or self.family else spare == 0
        return has_room and is_tautology(clause) == self.tautology

    def known(self, named: Named) -> Clause:
        return frozenset([sign * named[name] for name, sign in self.literals if name in named])

    def unnamed(self, named: Named) -> Iterator[Signed]:
        return ((name, sign) for name, sign in self.literals if name not in named)

    def is_named(self, named: Named) -> bool:
        return all(name in named for name, _ in self.literals)


class Partial(NamedTuple):
    named: Named
    placed: Mapping[Shape, Clause]  # Families are not placed: they take what is left at the end.

    def remainder(self, shape: Shape) -> Clause:
        """Returns what is left of a placed clause for its sub-clauses."""
        return self.placed[shape] - shape.known(self.named)

    def sub_clauses(self) -> dict[str, Clause] | None:
        return shared_out([(s.parts, self.remainder(s)) for s in self.placed if s.parts])

    def takers(self, clause: Clause, *, hard: bool) -> list[Shape]:
        return [s for s, placed in self.placed.items() if s.hard == hard and placed == clause]

    def candidates(self, shape: Shape, formula: WholeFormula) -> Collection[Clause] | None:
        """Returns a few clauses among which the shape's must be, or None if nothing ties it down
        yet.
        """
        sharing = [other for other in self.placed if other.parts & shape.parts]
        inside = (self.remainder(other) for other in sharing if other.parts <= shape.parts)
        known = shape.known(self.named).union(*inside)
        rarest = min(map(formula.holding, in_order(known)), key=len, default=None)
        if not shape.is_named(self.named) or shape.parts.difference(*(s.parts for s in sharing)):
            return rarest
        optional = in_order(EMPTY.union(*map(self.remainder, sharing)) - known)
        lists = [{EMPTY: 0}, *map(formula.holding, optional)] if rarest is None else [rarest]
        if 2 ** len(optional) <= sum(map(len, lists)):
            return [known.union(more) for more in _subsets(optional)]
        return dict.fromkeys(chain(*lists)) if rarest is None else rarest

    def breadth(self, shape: Shape, candidates: Collection[Clause]) -> int:
        """Returns a guess at how many will fit.

        With a new sub-clause nearly all do, and else few.
        """
        is_open = shape.parts.difference(*(other.parts for other in self.placed))
        return len(candidates) * (_OPEN_FITS_MORE if is_open else 1)


def _subsets(literals: list[int]) -> Iterator[tuple[int, ...]]:
    return chain.from_iterable(combinations(literals, size) for size in range(len(literals) + 1))


def shared_out(remainders: Sequence[tuple[Names, Clause]]) -> dict[str, Clause] | None:
    """Returns sub-clauses that add up to each remainder, or None.

    Given a choice, they take turns.
    """
    parts: dict[str, set[int]] = {name: set() for names, _ in remainders for name in names}
    for turn, z in enumerate(in_order(EMPTY.union(*(left for _, left in remainders)))):
        choices = _choices(tuple((names, z in left) for names, left in remainders))
        if not choices:
            return None
        for name in choices[turn % len(choices)]:
            parts[name].add(z)
    return {name: frozenset(part) for name, part in parts.items()}


@lru_cache(maxsize=4096)
def _choices(clauses: tuple[tuple[Names, bool], ...]) -> list[tuple[str, ...]]:
    barred = frozenset[str]().union(*(names for names, holds in clauses if not holds))
    return list(islice(_covers([names for names, holds in clauses if holds], barred), _MAX_CHOICES))


def _covers(wanting: list[Names], barred: Names) -> Iterator[tuple[str, ...]]:
    if not wanting:
        yield ()
        return
    for name in sorted(wanting[0] - barred):
        served = [names for names in wanting if name in names]
        others = [names for names in wanting if name not in names]
        yield from ((name, *more) for more in _covers(others, barred.union(*served)))

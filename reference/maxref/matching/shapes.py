"""The clauses of `before`, taken apart once so that matching need not."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TypeAlias

from maxref.model.clauses import HARD, Clause, is_tautology
from maxref.rule_files.linear import ONE
from maxref.rule_files.schema import Pattern, Symbol

Named: TypeAlias = Mapping[str, int]  # The literal that each name stands for, so far.
Signed: TypeAlias = tuple[str, int]  # A name, with 1 or -1.


def signed(symbol: Symbol) -> Signed:
    return symbol.name, -1 if symbol.negated else 1


def hard_and_soft(weight: int) -> list[int]:
    """The weight of a clause's hard copies and that of its soft ones, as far as it has any."""
    return [part for part in (weight - weight % HARD, weight % HARD) if part]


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
            bool(pattern.weight and not (pattern.weight - ONE).is_never_negative),
        )

    def copies(self, weight: int) -> int:
        """How much of a clause's weight it may take: the hard copies, or the soft ones."""
        return weight // HARD if self.hard else weight % HARD

    def admits(self, clause: Clause, weight: int) -> bool:
        """Whether it could be this clause, whatever the names stand for."""
        spare = len(clause) - len(self.literals)
        return (
            (spare >= 0 if self.parts or self.family else spare == 0)
            and self.copies(weight) > 0
            and is_tautology(clause) == self.tautology
        )

    def known(self, named: Named) -> Clause:
        return frozenset([sign * named[name] for name, sign in self.literals if name in named])

    def unnamed(self, named: Named) -> Iterator[Signed]:
        return ((name, sign) for name, sign in self.literals if name not in named)

    def is_named(self, named: Named) -> bool:
        return all(name in named for name, _ in self.literals)

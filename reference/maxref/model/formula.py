"""A formula as the rules see it: read-only, and in the vocabulary of the paper."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from functools import cached_property

from maxref.model.clauses import (
    Clause,
    Multiset,
    after_setting,
    in_order,
    m_of,
    multiset,
    negated,
    variables_of,
)


class Formula(ABC):
    """A multiset of clauses. Every count includes multiplicity."""

    __slots__ = ()

    @abstractmethod
    def holding(self, z: int) -> Multiset:
        """Returns the clauses that contain the literal z."""

    def occurrences(self, z: int) -> int:
        return sum(self.holding(z).values())

    def copies(self, z: int) -> list[Clause]:
        """Returns the clauses that contain z, one entry per copy.

        Only for a z with few occurrences.
        """
        holding = self.holding(z)
        return [c for c in sorted(holding, key=in_order) for _ in range(holding[c])]

    def beside(self, z: int) -> list[Clause]:
        """Returns the C of each clause (z C), one entry per copy.

        Only for a z with few occurrences.
        """
        return [clause - {z} for clause in self.copies(z)]

    def units(self, z: int) -> int:
        """Returns the number of unit clauses (z)."""
        return self.holding(z).get(frozenset((z,)), 0)

    def degree(self, x: int) -> int:
        return self.occurrences(x) + self.occurrences(-x)

    def is_literal(self, z: int, i: int, j: int) -> bool:
        """Tells whether z is an (i,j)-literal: z occurs i times, and ¬z occurs j times."""
        return self.occurrences(-z) == j and self.occurrences(z) == i

    def is_i_1(self, z: int) -> bool:
        """Tells whether z is an (i,1)-literal for some i ≥ 1."""
        return self.occurrences(-z) == 1 and self.occurrences(z) >= 1

    def is_2_2(self, z: int) -> bool:
        return self.is_literal(z, 2, 2)

    def is_singleton(self, z: int) -> bool:
        """Tells whether z is an (i,1)-literal whose negation is a unit clause."""
        return self.is_i_1(z) and self.units(-z) == 1

    def is_evened(self, z: int) -> bool:
        """Tells whether z is a (2,2)-literal, and its four clauses contain only (2,2)-literals."""
        return self.is_2_2(z) and all(map(self.is_2_2, self.partners(z) + self.partners(-z)))

    def is_skewed(self, z: int) -> bool:
        """Tells whether z is a (2,2)-literal with singletons on one side, (2,2)-literals on the
        other.
        """
        return self.is_2_2(z) and any(
            all(map(self.is_singleton, self.partners(side)))
            and all(map(self.is_2_2, self.partners(-side)))
            for side in (z, -z)
        )

    def partners(self, z: int) -> list[int]:
        """Returns the other literals of the clauses that contain z."""
        return in_order({y for clause in self.holding(z) for y in clause} - {z})

    def satisfied_by(self, literals: Iterable[int]) -> int:
        """Returns the number of clauses that contain at least one of the literals."""
        return sum({c: w for z in literals for c, w in self.holding(z).items()}.values())

    def assuming(self, *literals: int) -> "Formula":
        """Returns the formula with these literals true: F_{z=1} in the paper."""
        return _Assuming(self, frozenset(literals))


class WholeFormula(Formula):
    """A formula that can also be seen all at once, as the kernel and the leaves need it."""

    __slots__ = ()

    clauses: dict[Clause, int]
    longest: int  # No clause is longer.
    highest: int  # No variable is higher, so a rule may take fresh ones from there on.

    @property
    @abstractmethod
    def m(self) -> int:
        """The number of clauses, without the empty ones, which no assignment satisfies."""

    @abstractmethod
    def variables(self) -> list[int]: ...

    def child(self, true: Clause) -> "WholeFormula":
        """Returns the formula with these literals true, which can be seen all at once too."""
        return _Child(self, true)


class _Assuming(Formula):
    """A view, so that looking into a branch does not cost a copy of the formula."""

    def __init__(self, parent: Formula, true: Clause) -> None:
        self._parent = parent
        self._true = true
        self._false = negated(true)

    def holding(self, z: int) -> Multiset:
        if z in self._false:
            return {}
        return multiset(
            (clause - self._false, weight)
            for clause, weight in self._parent.holding(z).items()
            if clause.isdisjoint(self._true)
        )


class _Child(_Assuming, WholeFormula):
    def __init__(self, parent: WholeFormula, true: Clause) -> None:
        super().__init__(parent, true)
        self._all_clauses, self.longest, self.highest = (
            parent.clauses,
            parent.longest,
            parent.highest,
        )

    @cached_property
    def clauses(self) -> dict[Clause, int]:  # type: ignore[override]
        return multiset(after_setting(self._all_clauses.items(), self._true))

    @property
    def m(self) -> int:
        return m_of(self.clauses.items())

    def variables(self) -> list[int]:
        return sorted(variables_of(self.clauses))

"""What a solver is ever asked: a model, an optimum, or what the hard clauses force and allow."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol, TypeVar

from maxref.model.clauses import EMPTY, Clause, Multiset, Weighted
from maxref.runtime.deadline import Deadline

T = TypeVar("T")

_PART = 2000
_FEW = 12


@dataclass(frozen=True, slots=True)
class Threshold:
    """A pseudo-Boolean constraint.

    It holds if the weights of the satisfied `terms` reach `least`, or if `unless` is satisfied.
    Weights may be negative.
    """

    terms: tuple[Weighted, ...]
    least: int
    unless: Clause = EMPTY


@dataclass(frozen=True)
class Question:
    """Is there an assignment that satisfies every clause and meets every threshold?"""

    clauses: tuple[Clause, ...] = ()
    thresholds: tuple[Threshold, ...] = ()

    @cached_property
    def variables(self) -> list[int]:
        terms = [clause for t in self.thresholds for clause, _ in t.terms]
        literals = EMPTY.union(*self.clauses, *terms, *(t.unless for t in self.thresholds))
        return sorted(set(map(abs, literals)))

    def is_quick(self) -> bool:
        """Tells whether it is so small that a solver answers at once, however it is posed."""
        return max(len(self.thresholds), len(self.variables)) <= _FEW


def in_parts(items: Sequence[T]) -> list[Sequence[T]]:
    """Cuts the items into one part or more.

    A solver reads each in a moment, and Ctrl-C can come between them.
    """
    return [items[start : start + _PART] for start in range(0, len(items) or 1, _PART)]


class IncrementalSolver(Protocol):
    """One solver, kept for many questions about the same hard clauses."""

    def add(self, clauses: Sequence[Clause]) -> None:
        """From now on, these clauses are hard."""

    def define(self, literal: int, least: int, literals: Clause) -> None:
        """Gives a new variable its meaning.

        From now on, `literal` is true if at least `least` of the literals are.
        """

    def forces(self, least: int, literals: Clause, deadline: Deadline) -> bool:
        """Tells whether every assignment of the clauses and definitions makes so many of these
        true.
        """

    def allows(self, true: Clause, clauses: Sequence[Clause], deadline: Deadline) -> bool:
        """Tells whether these literals and clauses can hold along with all that it has."""


class Solver(Protocol):
    """A solver with an encoding of its own. One that cannot decide raises UndecidedError."""

    name: str  # As in JSON keys.
    title: str  # As in messages.

    def model(self, question: Question, deadline: Deadline) -> set[int] | None:
        """Returns an assignment of the question's variables that answers yes, or else None."""

    def optimum(self, formula: Multiset, deadline: Deadline) -> int:
        """Returns the most clauses that one assignment satisfies."""

    def incremental(self) -> IncrementalSolver: ...

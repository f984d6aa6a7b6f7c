"""What a failed check raises."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NoReturn

from maxref.model import notation
from maxref.model.clauses import Multiset
from maxref.model.events import CoreRelaxation, Event, Leaf, Solution
from maxref.model.notation import LEMMAS, UNNAMED, lemma_of
from maxref.model.step import Step


@dataclass(frozen=True)
class Output:
    """Stands for the claim that a formula is what the steps have left."""


@dataclass(frozen=True)
class Child:
    gain: int
    clauses: Multiset
    optimum: int


@dataclass(eq=False)
class UnsoundStepError(Exception):
    """A check has failed.

    `step` makes a false claim about the formula `before`. A solver's optima show it, if any.
    """

    step: Event | Output
    cause: str
    before: Multiset
    solver: str | None = None
    optimum: int | None = None
    children: Sequence[Child] = ()

    @property
    def rule(self) -> str:
        return getattr(self.step, "rule", type(self.step).__name__.lower())

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        fields = self.step, self.cause, self.before, self.solver, self.optimum, self.children
        return type(self), fields

    def __str__(self) -> str:
        known = "" if self.optimum is None else f" has optimum {self.optimum}"
        before = notation.formula(self.before.items())
        lines = [f"{self._subject()} {self.cause}.", f"  before: {before}{known}"]
        for number, child in enumerate(self.children, start=1):
            name = "after: " if len(self.children) == 1 else f"branch {number}, gain {child.gain}:"
            after = notation.formula(child.clauses.items())
            lines.append(f"  {name} {after} has optimum {child.optimum}")
        return "\n".join(lines)

    def _subject(self) -> str:
        kind = "core" if isinstance(self.step, CoreRelaxation) else type(self.step).__name__.lower()
        if self.rule == UNNAMED:
            return kind
        if isinstance(self.step, Step) or self.rule in LEMMAS:
            return f"{self.rule} ({lemma_of(self.rule)})"
        return f"{kind} ({self.rule})" if isinstance(self.step, Leaf | Solution) else kind


def reject(event: Event | Output, cause: str, formula: Multiset) -> NoReturn:
    raise UnsoundStepError(event, cause, dict(formula))

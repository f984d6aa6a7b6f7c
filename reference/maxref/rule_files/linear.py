"""Linear expressions over weights, and conditions on them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

from maxref.model.hard_clauses import is_hard


@dataclass(frozen=True, slots=True)
class Occ:
    """`occ(-x)`: the weight of all clauses with a literal, in the whole formula."""

    name: str
    negated: bool = False

    def __str__(self) -> str:
        return f"occ(-{self.name})" if self.negated else f"occ({self.name})"


Unknown: TypeAlias = str | Occ  # A string names a weight.


@dataclass(frozen=True, slots=True)
class Linear:
    """A constant plus multiples of unknowns. No unknown is there twice, or with the factor 0."""

    constant: int = 0
    terms: tuple[tuple[Unknown, int], ...] = ()

    @property
    def names(self) -> list[str]:
        return [unknown for unknown, _ in self.terms if isinstance(unknown, str)]

    @property
    def occs(self) -> list[tuple[Occ, int]]:
        return [(unknown, factor) for unknown, factor in self.terms if isinstance(unknown, Occ)]

    @property
    def is_never_negative(self) -> bool:
        """Whether it is 0 or more, whatever weights of 1 or more the names stand for."""
        least = self.constant + sum(n for unknown, n in self.terms if isinstance(unknown, str))
        return least >= 0 and all(factor > 0 for _, factor in self.terms)

    def value(self, weights: Mapping[str, int]) -> int:
        """Evaluates an expression that has no `occ`."""
        return self.constant + sum(n * weights[u] for u, n in self.terms if isinstance(u, str))

    def __add__(self, other: "Linear") -> "Linear":
        factors = dict(self.terms)
        for unknown, factor in other.terms:
            factors[unknown] = factors.get(unknown, 0) + factor
        terms = tuple((unknown, factor) for unknown, factor in factors.items() if factor)
        return Linear(self.constant + other.constant, terms)

    def __sub__(self, other: "Linear") -> "Linear":
        return self + other * -1

    def __mul__(self, n: int) -> "Linear":
        return Linear(n * self.constant, tuple((u, n * factor) for u, factor in self.terms if n))

    def __str__(self) -> str:
        parts = [{1: f"+{u}", -1: f"-{u}"}.get(n, f"{n:+}*{u}") for u, n in self.terms]
        parts += [f"{self.constant:+}"] if self.constant or not parts else []
        return "".join(sorted(parts, key=lambda part: part[0] == "-")).removeprefix("+")


ONE = Linear(1)


@dataclass(frozen=True, slots=True)
class Condition:
    """An entry of `where`. It holds if no slack is negative: `w < u` has the slack u-w-1.

    An `occ` that counts a hard clause is above every number, and above no other such `occ`. So a
    slack that subtracts one is negative, and otherwise a slack that adds one is positive.
    """

    text: str
    slacks: tuple[Linear, ...]

    def holds(self, weights: Mapping[str, int], occ: Callable[[Occ], int]) -> bool:
        for slack in self.slacks:
            found = [(occ(unknown), factor) for unknown, factor in slack.occs]
            infinite = [factor for weight, factor in found if is_hard(weight)]
            finite = slack.value(weights) + sum(weight * factor for weight, factor in found)
            if min(infinite, default=finite) < 0:
                return False
        return True

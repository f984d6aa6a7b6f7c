"""What the fuzzer learns from examples. It adds up the same however they were shared out."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal, NamedTuple, TypeAlias

from maxref.model.branching_numbers import branching_number
from maxref.model.clauses import Multiset

Vector: TypeAlias = tuple[int, ...]
FaultKind: TypeAlias = Literal[
    "unsound",  # Z3 or PySAT refuted a step, a leaf or a lifted assignment.
    "answer",  # The search or the cores disagree with RC2's optimum of the whole formula.
    "lifting",  # Some assignment of a child does not lift to one that is better by the gain.
    "argument",  # A branching keeps this optimum, but not for the reason that its lemma gives.
    "vector",  # A step does worse than its lemma promises.
    "order",  # The rule taken is not the first that applies.
    "gap",  # No rule of an algorithm file applies.
    "claim",  # Something that the paper says between the rules is false.
    "leaves",  # A search tree is larger than the bound for its k.
    "undecided",  # A solver gave up, or a search does not end.
    "crash",
]


class Violation(NamedTuple):
    kind: FaultKind
    rule: str
    message: str
    node: Multiset | None = None  # The formula at the last step that the search took.


@dataclass
class Coverage:
    """A step counts once for each example, however many of its searches take it."""

    applications: Counter[str] = field(default_factory=Counter)
    branches: Counter[tuple[str, int]] = field(default_factory=Counter)  # Numbered from 1.
    vectors: Counter[tuple[str, Vector]] = field(default_factory=Counter)  # Sorted.
    default_mode: Counter[str] = field(default_factory=Counter)
    cores: int = 0  # What the core-guided method relaxed, over all its runs.
    confirmed: Counter[str] = field(default_factory=Counter)  # Claims, by solver.
    # The tree nearest to the bound: the largest k-th root of the leaves of a decision for k.
    fullest_tree: tuple[float, int, int] = (1.0, 1, 1)  # That root, the leaves, and k.

    def add(self, other: "Coverage") -> None:
        self.applications.update(other.applications)
        self.branches.update(other.branches)
        self.vectors.update(other.vectors)
        self.default_mode.update(other.default_mode)
        self.cores += other.cores
        self.confirmed.update(other.confirmed)
        self.fullest_tree = max(self.fullest_tree, other.fullest_tree)

    def branches_taken(self, rule: str) -> list[int]:
        last = max((number for name, number in self.branches if name == rule), default=0)
        return [self.branches[rule, number] for number in range(1, last + 1)]

    def worst_vector(self, rule: str) -> Vector | None:
        return worst(vector for name, vector in self.vectors if name == rule)


Findings: TypeAlias = tuple[Coverage, list[Violation]]


def worst(vectors: Iterable[Vector]) -> Vector | None:
    """Returns the vector with the largest branching number, and among equals the one that gains
    least.
    """
    return max(vectors, key=lambda v: (_root(v), -sum(v), v), default=None)


def _root(vector: Vector) -> Fraction | float:
    if len(vector) == 1:
        return 1
    return branching_number(vector, 9) if min(vector, default=0) > 0 else math.inf

"""What a search tells its checker, trace and report, in the order in which it happens.

All values count the problem's multiset, in which a hard clause weighs the soft total plus one.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar, Literal, TypeAlias

from maxref.model.step import Core, Step

Status: TypeAlias = Literal["optimum", "unsatisfiable", "yes", "no", "unknown"]


@dataclass(frozen=True, slots=True)
class Goal:
    """A search starts at the input formula: can k clauses be satisfied?"""

    k: int


@dataclass(frozen=True, slots=True)
class Enter:
    """The search goes into this branch, counted from 1, of the innermost unfinished branching."""

    branch: int


@dataclass(frozen=True, slots=True)
class Leaf:
    """The claim that the current formula reaches k, with a witness, or that it does not.

    A no closes the branch. `cores` are its evidence, if the rule has any. `optimal` tells the
    search that no assignment beats the witness; it then claims so in a no of its own.
    """

    rule: str
    k: int
    witness: frozenset[int] | None = None
    cores: tuple[Core, ...] = ()
    optimal: bool = False


@dataclass(frozen=True, slots=True)
class Solution:
    """The claim that an assignment satisfies at least `value` clauses of the input formula.

    From here on the search looks only for better ones.
    """

    rule: str
    assignment: frozenset[int]
    value: int


@dataclass(frozen=True, slots=True)
class Component:
    """The clauses on these variables share none with the rest, and get a search of their own.

    The events up to the matching `Solved` take those clauses as their input formula.
    """

    variables: frozenset[int]


@dataclass(frozen=True, slots=True)
class Solved:
    """The innermost component has this optimum: its clauses go, and the optimum is gained.

    None says that it falls so far short that the branch around it is closed.
    """

    optimum: int | None


@dataclass(frozen=True, slots=True)
class Definition:
    """The new variable `literal` means that at least `least` of `literals` are true."""

    rule: ClassVar[str] = "definition"
    literal: int
    least: int
    literals: frozenset[int]


@dataclass(frozen=True, slots=True)
class CoreRelaxation:
    """The hard clauses make at least `least` of these literals true, and each costs `weight`.

    Hardened clauses count as hard. A core has `least` 1, and one with no literals says that the
    hard clauses cannot hold. If `least` is the number of literals, each of them is a core.
    """

    literals: frozenset[int]
    least: int
    weight: int

    @property
    def rule(self) -> str:
        return "core" if self.least in (1, len(self.literals)) else "at most one"


@dataclass(frozen=True, slots=True)
class Hardening:
    """To falsify one of these clauses costs more than the gap between the bounds on the cost.

    So every optimal assignment satisfies them, and later cores may take them as hard.
    """

    rule: ClassVar[str] = "hardening"
    clauses: tuple[frozenset[int], ...]


@dataclass(frozen=True, slots=True)
class Answer:
    """The last event. Here `satisfied` (for an optimum) and `k` (yes, no) are soft weights."""

    status: Status
    satisfied: int | None = None
    k: int | None = None


@dataclass(frozen=True, kw_only=True)
class Result:
    """The result of a run.

    `satisfied` and `cost` are the soft weight that `assignment` satisfies and falsifies, and
    `falsified` lists the indexes of the soft clauses that it falsifies. With status "unknown" the
    assignment is the best so far, and unproved. Without an assignment all four are None.
    """

    status: Status
    satisfied: int | None
    cost: int | None
    assignment: list[int] | None
    applications: Mapping[str, int]
    leaves: int
    lower_bound: int = 0  # No assignment that satisfies the hard clauses costs less.
    falsified: list[int] | None = None


Event: TypeAlias = (
    Goal
    | Step
    | Enter
    | Leaf
    | Solution
    | Component
    | Solved
    | Definition
    | CoreRelaxation
    | Hardening
    | Answer
)

"""A step: frozen data that states a claim as a difference between formulas."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from maxref.model.clauses import Clause, Multiset, Weighted, after_setting, multiset


@dataclass(frozen=True, slots=True, kw_only=True)
class Branch:
    """One child of a formula: take out `remove`, put in `add`, then make `assign` true.

    `remove` and `add` are pairs of a frozenset of literals and a weight. `then` is a step on the
    child that the lemma counts in this branch's entry of the vector. In a step that keeps the
    optimal cost, `cost` is what is paid on the way, and takes the place of `gain`.
    """

    gain: int
    remove: tuple[Weighted, ...] = ()
    add: tuple[Weighted, ...] = ()
    assign: tuple[int, ...] = ()
    then: "Step | None" = None
    cost: int | None = None
    eliminated: int | None = None  # For lifting: the variable resolved away.


@dataclass(frozen=True, slots=True)
class Core:
    """Clauses that no assignment satisfies together. It uses up `weight` copies of each."""

    clauses: tuple[Clause, ...]
    weight: int


@dataclass(frozen=True, slots=True, kw_only=True)
class Step:
    """The claim opt(F) = max over the branches of gain + opt(child). A reduction has one branch.

    With `k`, the claim is only that both sides reach k or neither does, and that the right side
    is no smaller if they do. `cores` may then show that a clause must hold for F to reach k.

    If the branches have a `cost`, hard clauses must hold, and the claim is that the optimal cost of
    F is the least over the branches of cost + the child's, or that no side has one.
    """

    rule: str
    branches: tuple[Branch, ...]
    # The variables that the rule's proof flips: a hint, which the checker does not trust.
    pivots: tuple[int, ...] = ()
    k: int | None = None
    cores: tuple[Core, ...] = ()
    # What the paper's names stand for: a literal for z or y, a sub-clause for C.
    matched: Mapping[str, int | Clause] = field(default_factory=dict, compare=False)

    @property
    def has_cost(self) -> bool:
        """Whether it claims to keep the optimal cost, with hard clauses that must hold."""
        return any(branch.cost is not None for branch in self.branches)

    @property
    def vector(self) -> tuple[int, ...]:
        """The branching vector, with the follow-up steps counted in."""
        return tuple(
            branch.gain + more
            for branch in self.branches
            for more in (branch.then.vector if branch.then else (0,))
        )


def weight_changes(branch: Branch) -> dict[Clause, int]:
    """Returns what `remove` and `add` do to the weight of each clause."""
    return multiset([*branch.add, *((clause, -weight) for clause, weight in branch.remove)])


def child_of(formula: Multiset, branch: Branch) -> dict[Clause, int]:
    """Returns what the branch leaves of the formula, before any follow-up step."""
    edited = [*formula.items(), *weight_changes(branch).items()]
    return multiset(after_setting(edited, frozenset(branch.assign)))

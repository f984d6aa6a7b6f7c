"""Where a search stands, and what it has shown. The checker confirms each move before it."""

from dataclasses import dataclass, field

from maxref.model.clauses import Multiset
from maxref.model.step import Branch, Step
from maxref_checks.checking.ledger import Ledger


@dataclass
class _Fork:
    mark: int
    gained: int
    promises: int
    not_entered: dict[int, Branch]


@dataclass
class Search:
    """What is known of one input formula: the whole problem, or a component of it."""

    input: Multiset
    formula: Ledger
    lower: int = -1  # What some assignment is shown to reach.
    upper: int | None = None  # What no assignment exceeds.
    k: int | None = None  # It only rises within a search, so a closed branch stays closed.
    gained: int = 0
    paid: int = 0  # By steps that have a cost. No branching of such steps is ever entered.
    at_open_node: bool = True
    last_branch: Branch | None = None
    forks: list[_Fork] = field(default_factory=list)
    # For each step with a k on the path: the only value that it carries back to the input.
    promises: list[int] = field(default_factory=list)

    @property
    def needed(self) -> int | None:
        return None if self.k is None else self.k - self.gained

    def start(self, k: int) -> None:
        self.formula.undo(0)
        self.k, self.gained, self.at_open_node, self.last_branch = k, 0, True, None
        self.forks, self.promises = [], []

    def follow(self, step: Step) -> None:
        if step.k is not None:
            self.promises.append(self.gained + step.k)
        if len(step.branches) == 1:
            self.take(step.branches[0])
        else:
            branches = dict(enumerate(step.branches, start=1))
            self.forks.append(_Fork(self.formula.mark(), self.gained, len(self.promises), branches))
            self.at_open_node = False

    def is_waiting(self, branch: int) -> bool:
        return bool(self.forks) and branch in self.forks[-1].not_entered

    def enter(self, branch: int) -> None:
        fork = self.forks[-1]
        self.formula.undo(fork.mark)
        self.gained = fork.gained
        del self.promises[fork.promises :]
        self.take(fork.not_entered.pop(branch))
        if not fork.not_entered:
            self.forks.pop()

    def take(self, branch: Branch) -> None:
        self.formula.apply(branch)
        self.gained += branch.gain
        self.paid += branch.cost or 0
        self.at_open_node, self.last_branch = True, branch

    def reach(self, value: int) -> None:
        """The current formula reaches this value, and the steps that led here carry it back."""
        value += self.gained
        for promised in reversed(self.promises):
            if value < promised:
                return
            value = promised
        self.lower = max(self.lower, value)

    def close(self) -> None:
        self.at_open_node = False
        if not self.forks and self.k is not None:
            self.limit(self.k - 1)

    def limit(self, most: int) -> None:
        self.upper = most if self.upper is None else min(self.upper, most)

"""The one mutable formula of a run, with occurrence lists and undo."""

from collections.abc import Iterable

from maxref.model.clauses import EMPTY, Clause, Multiset, Weighted
from maxref.model.formula import WholeFormula
from maxref.model.step import Branch

_NO_CLAUSES: Multiset = {}


class Workspace(WholeFormula):
    """A formula that takes branches in place, at the cost of the clauses that they change."""

    __slots__ = (
        "_counts",
        "_holding",
        "_total",
        "_trail",
        "clauses",
        "highest",
        "longest",
        "touched",
    )

    def __init__(self, clauses: Multiset) -> None:
        self.clauses = dict(clauses)
        self.longest = max(map(len, clauses), default=0)
        self._total = sum(clauses.values())
        self._trail: list[Weighted] = []
        self._holding: dict[int, dict[Clause, int]] = {
            z: {} for x in EMPTY.union(*clauses) for z in (x, -x)
        }
        for clause, weight in clauses.items():
            for z in clause:
                self._holding[z][clause] = weight
        self._counts = {z: sum(holding.values()) for z, holding in self._holding.items()}
        self.highest = max(self._holding, default=0)
        self.touched = set(self._holding)  # The literals whose clauses changed, for the agenda.

    def holding(self, z: int) -> Multiset:
        return self._holding.get(z, _NO_CLAUSES)

    def occurrences(self, z: int) -> int:
        return self._counts.get(z, 0)

    def units(self, z: int) -> int:
        return self.clauses.get(frozenset((z,)), 0)

    @property
    def m(self) -> int:
        return self._total - self.clauses.get(EMPTY, 0)

    def variables(self) -> list[int]:
        counts = self._counts
        return [x for x, count in counts.items() if x > 0 and (count or counts[-x])]

    def take(self, branch: Branch) -> None:
        """Become the branch's child. Its follow-up step is left to the caller."""
        self._log([(clause, -weight) for clause, weight in branch.remove])
        for clause, _ in branch.add:
            self.longest = max(self.longest, len(clause))
            for z in clause.difference(self._holding):
                self._introduce(abs(z))
        self._log(branch.add)
        for z in branch.assign:
            self._log([(clause, -weight) for clause, weight in self.holding(z).items()])
        for z in branch.assign:
            shortened = list(self.holding(-z).items())
            self._log([(clause, -weight) for clause, weight in shortened])
            self._log([(clause - {-z}, weight) for clause, weight in shortened])

    def mark(self) -> int:
        """Returns a point that `undo` can return to."""
        return len(self._trail)

    def undo(self, mark: int) -> None:
        self._change((clause, -weight) for clause, weight in reversed(self._trail[mark:]))
        del self._trail[mark:]

    def changes_since(self, mark: int) -> list[Weighted]:
        """Returns clauses, each with what was added to its weight."""
        return self._trail[mark:]

    def _introduce(self, x: int) -> None:
        self.highest = max(self.highest, x)
        for z in (x, -x):
            self._holding[z], self._counts[z] = {}, 0

    def _log(self, changes: list[Weighted] | tuple[Weighted, ...]) -> None:
        self._trail += changes
        self._change(changes)

    def _change(self, changes: Iterable[Weighted]) -> None:
        clauses, holding, counts = self.clauses, self._holding, self._counts
        for clause, difference in changes:
            self._total += difference
            self.touched |= clause
            if weight := clauses.get(clause, 0) + difference:
                clauses[clause] = weight
                for z in clause:
                    holding[z][clause] = weight
                    counts[z] += difference
            else:
                del clauses[clause]
                for z in clause:
                    del holding[z][clause]
                    counts[z] += difference

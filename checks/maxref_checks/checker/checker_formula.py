"""The checker's own copy of the formula, and its own statement of what a branch does to it.

Both are written a second time on purpose: a mistake in the engine's cannot hide here.
"""

from collections import defaultdict
from collections.abc import Iterable

from maxref.model.clauses import EMPTY, Clause, Multiset, Weighted, multiset, negated
from maxref.model.step import Branch


class CheckerFormula:
    def __init__(self, clauses: Multiset) -> None:
        self.clauses: dict[Clause, int] = {}
        self._total = 0
        self._holding: defaultdict[int, set[Clause]] = defaultdict(set)
        self._history: list[Weighted] = []
        self._change(clauses.items())

    @property
    def m(self) -> int:
        """The weight of the clauses that are not empty: no assignment satisfies more."""
        return self._total - self.clauses.get(EMPTY, 0)

    def holding(self, literals: Iterable[int]) -> dict[Clause, int]:
        return {c: self.clauses[c] for z in literals for c in self._holding.get(z, ())}

    def on_variables(self, variables: Iterable[int]) -> dict[Clause, int]:
        return self.holding(z for x in variables for z in (x, -x))

    def apply(self, branch: Branch) -> None:
        """Remove, add, then assign. The branch must have been found well formed."""
        self._record(difference(branch).items())
        true, false = frozenset(branch.assign), negated(branch.assign)
        touched = self.on_variables(true)
        self._record([(clause, -weight) for clause, weight in touched.items()])
        self._record([(c - false, weight) for c, weight in touched.items() if true.isdisjoint(c)])

    def child(self, branch: Branch) -> dict[Clause, int]:
        mark = self.mark()
        self.apply(branch)
        clauses = dict(self.clauses)
        self.undo(mark)
        return clauses

    def mark(self) -> int:
        return len(self._history)

    def undo(self, mark: int) -> None:
        self._change([(clause, -weight) for clause, weight in reversed(self._history[mark:])])
        del self._history[mark:]

    def _record(self, changes: Iterable[Weighted]) -> None:
        start = len(self._history)
        self._history += changes
        self._change(self._history[start:])

    def _change(self, changes: Iterable[Weighted]) -> None:
        for clause, change in changes:
            self._total += change
            if weight := self.clauses.pop(clause, 0) + change:
                self.clauses[clause] = weight
                for z in clause:
                    self._holding[z].add(clause)
            else:
                for z in clause:
                    self._holding[z].remove(clause)


def difference(branch: Branch) -> dict[Clause, int]:
    """Returns what `remove` and `add` do to each clause's weight."""
    return multiset([*branch.add, *((clause, -weight) for clause, weight in branch.remove)])


def satisfied_by_assigning(formula: CheckerFormula, branch: Branch) -> int:
    """Returns the weight that `assign` satisfies, once `remove` and `add` are done."""
    true = frozenset(branch.assign)
    changed = sum(w for clause, w in difference(branch).items() if not true.isdisjoint(clause))
    return sum(formula.holding(true).values()) + changed

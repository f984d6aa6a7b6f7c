"""Unit propagation that remembers its reasons, and leaves the formula as it is."""

from collections.abc import Mapping

from maxref.model.clauses import Clause
from maxref.model.formula import Formula


class Propagation:
    """Unit propagation. It follows the clauses whose entry in `usable` is not zero."""

    def __init__(self, formula: Formula, usable: Mapping[Clause, int]) -> None:
        self.reasons: dict[int, Clause | None] = {}  # For each true literal; None if assumed.
        self._false: set[int] = set()
        self._formula, self._usable = formula, usable

    def assume(self, z: int, reason: Clause | None = None) -> Clause | None:
        """Make z true, with all that follows. Returns a clause that is then false, if any is."""
        reasons, false, usable = self.reasons, self._false, self._usable
        if z in reasons or z in false:
            return reason if z in false else None
        reasons[z] = reason
        false.add(-z)
        queue = [z]
        for true in queue:
            for clause in self._formula.holding(-true):
                if usable[clause] and len(rest := clause - false) < 2:
                    if not rest:
                        return clause
                    [y] = rest
                    if y not in reasons:
                        reasons[y] = clause
                        false.add(-y)
                        queue.append(y)
        return None

    def retract(self, size: int) -> None:
        """Go back to when `size` literals were true."""
        while len(self.reasons) > size:
            self._false.remove(-self.reasons.popitem()[0])

    def explain(self, conflict: Clause) -> list[Clause]:
        """Returns the false clause and the reasons behind it, which contradict what was assumed."""
        clauses, seen = [conflict], set()
        for clause in clauses:
            for z in clause:
                if z not in seen and (reason := self.reasons.get(-z)):
                    seen.add(z)
                    clauses.append(reason)
        return clauses

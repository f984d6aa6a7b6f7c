"""A branch in first-order logic: what it makes true, and a lower bound on what it gains."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from maxref_proofs.logic import Term, all_of, any_of, count, either, total
from maxref_proofs.vectors.theory import Child, clauses_of, holds, literals_of, neg, occurrences


@dataclass(frozen=True, slots=True)
class SubClause:
    """The C of a clause (z … C). The gain counts on the first `counted` of its literals."""

    clause: Term
    named: Sequence[Term]
    counted: int = 1

    def holds(self, z: Term) -> Term:
        return all_of([holds(self.clause, z), *(z != y for y in self.named)])

    def first_literals(self) -> list[Term]:
        """They may be arbitrary, if C is shorter than that."""
        found: list[Term] = []
        for _ in range(self.counted):
            taken = [*self.named, *found]
            *candidates, choice = literals_of(self.clause, len(taken) + 1)
            for z in reversed(candidates):
                choice = either(all_of(z != y for y in taken), z, choice)
            found.append(choice)
        return found


@dataclass(frozen=True, slots=True)
class FollowUp:
    """A step inside a branch, at the variable of `at`. It has this vector if it `applies`."""

    at: Term
    applies: Callable[[Child], Term]
    vector: tuple[int, ...] = (1,)


@dataclass(frozen=True, slots=True)
class Branch:
    """Sets literals true and sub-clauses false. `most` clauses of each literal are looked at."""

    true: Sequence[Term]
    false: Sequence[SubClause] = ()
    then: FollowUp | None = None
    most: int = 2

    def makes_true(self, z: Term) -> Term:
        return any_of([*(z == y for y in self.true), *(c.holds(neg(z)) for c in self.false)])

    def is_dropped(self) -> Term:
        """Enough for the branch to set a variable both ways."""
        return any_of(self.makes_true(z) & self.makes_true(neg(z)) for z in self._counted())

    def entries(self) -> list[Term]:
        """Lower bounds on the branch's entries of the vector."""
        if self.then is None:
            return [self._gain()]
        child = Child(self.true, self.most)
        follows = child.is_exact() & self.then.applies(child)
        return [self._gain() + either(follows, more, 0) for more in self.then.vector]

    def _counted(self) -> list[Term]:
        return [*self.true, *(neg(z) for c in self.false for z in c.first_literals())]

    def _gain(self) -> Term:
        """All the first literal's clauses, and those of each other that hold no earlier one."""
        first, *others = self._counted()
        gains, earlier = [occurrences(first)], [first]
        for z in others:
            for i, c in enumerate(clauses_of(z, self.most)):
                counted = any_of(holds(c, y) & self.makes_true(y) for y in earlier)
                gains.append(count(self.makes_true(z) & (occurrences(z) > i) & ~counted))
            earlier.append(z)
        return total(gains)

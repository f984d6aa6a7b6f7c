"""A branch in first-order logic: what it makes true, and a lower bound on what it gains."""

from collections.abc import Sequence
from dataclasses import dataclass

from maxref_proofs.branching.first_order import (
    LITERAL,
    F,
    Formula,
    clause_number,
    clauses_of,
    contains,
    firsts,
    literals_of,
    neg,
    occurrences,
    size,
    units,
)
from maxref_proofs.smt.terms import (
    Term,
    all_of,
    any_of,
    constant,
    count,
    for_all,
    implies,
    integer,
    ite,
    total,
)

_ANY = constant("some", LITERAL)


@dataclass(frozen=True, slots=True)
class SubClause:
    """The C of a clause (z … C). The gain counts on the first `counted` of its literals."""

    clause: Term
    named: Sequence[Term]
    counted: int = 1
    others: Sequence["SubClause"] = ()  # The other sub-clauses of the same clause.
    formula: Formula = F

    def contains(self, z: Term) -> Term:
        elsewhere = [*(z == y for y in self.named), *(other.contains(z) for other in self.others)]
        return all_of([self.formula.contains(self.clause, z), *(~so for so in elsewhere)])

    def size(self) -> Term:
        return self.formula.size(self.clause) - total(
            [integer(len(self.named)), *(c.size() for c in self.others)]
        )

    def number(self, z: Term) -> Term:
        """Returns the trigger for a statement about its literals."""
        return clause_number(self.clause, z)

    def first_literals(self) -> list[Term]:
        """Returns the literals that the gain counts on.

        They may be arbitrary, if C is shorter than that.
        """
        found: list[Term] = []
        for _ in range(self.counted):
            taken = [*self.named, *found]
            *candidates, choice = literals_of(self.clause, len(taken) + 1)
            for z in reversed(candidates):
                choice = ite(all_of(z != y for y in taken), z, choice)
            found.append(choice)
        return found


@dataclass(frozen=True, slots=True)
class Branch:
    """A branch of a rule.

    It sets literals true and sub-clauses false. `most` clauses of each literal are looked at.
    """

    true: Sequence[Term]
    false: Sequence[SubClause] = ()
    most: int = 2

    def makes_true(self, z: Term) -> Term:
        return any_of([*(z == y for y in self.true), *(c.contains(neg(z)) for c in self.false)])

    def is_dropped(self) -> Term:
        """States that the branch sets a variable both ways."""
        both_ways = self.makes_true(_ANY) & self.makes_true(neg(_ANY))
        return ~for_all([_ANY], ~both_ways, on=[occurrences(_ANY)])

    def satisfies(self, c: Term) -> Term:
        true = contains(c, _ANY) & self.makes_true(_ANY)
        return ~for_all([_ANY], ~true, on=[clause_number(c, _ANY)])

    def empties(self, c: Term) -> Term:
        false = implies(contains(c, _ANY), self.makes_true(neg(_ANY)))
        return (size(c) >= 1) & for_all([_ANY], false, on=[occurrences(_ANY)])

    def gain(self) -> Term:
        """Counts all the first literal's clauses, and those of each other that contain no earlier
        one.
        """
        gains, earlier = [occurrences(z) for z in self.true[:1]], list(self.true[:1])
        for z in self._counted()[len(earlier) :]:
            for i, c in enumerate(clauses_of(z, self.most)):
                counted = any_of(contains(c, y) & self.makes_true(y) for y in earlier)
                gains.append(count(self.makes_true(z) & (occurrences(z) > i) & ~counted))
            earlier.append(z)
        return total(gains)

    def emptied(self, known: Sequence[Term]) -> Term:
        """Counts the unit clauses of the false literals, and longer emptied clauses in sight."""
        true = self._counted()
        longer = [*known, *(c for z in true for c in clauses_of(neg(z), self.most))]
        return total(
            [
                *(ite(new & self.makes_true(z), units(neg(z)), 0) for z, new in firsts(true)),
                *(count(new & (size(c) >= 2) & self.empties(c)) for c, new in firsts(longer)),
            ]
        )

    def _counted(self) -> list[Term]:
        return [*self.true, *(neg(z) for c in self.false for z in c.first_literals())]

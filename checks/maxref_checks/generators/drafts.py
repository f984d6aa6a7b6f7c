"""A formula whose degrees and clause sizes are settled before its literals are placed.

With those fixed, placing a literal can make a rule apply, but never stop one from applying. So
the holes can be filled one by one, each with a literal that enables no earlier rule.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from random import Random
from typing import Literal, NamedTuple, TypeAlias

from maxref_checks.conformance.preconditions import APPLIES, OccurrenceTable, comes_before

# A hole takes only literals of its own pool. Past B8, singletons need a pool to themselves.
Pool: TypeAlias = Literal["common", "singletons"]

# The rules that depend on which literals meet in a clause, and not on degrees and sizes alone.
_ENABLED_AT_I_1 = ("R4", "R5", "R6", "B4")
_ENABLED_AT_2_2 = ("B5", "B12", "B6", "R7", "B8", "B9")
_MOVES_PER_HOLE = 4


class DeadEndError(Exception):
    """This draft cannot be completed, or not soon."""


class Kind(NamedTuple):
    """An (i,j)-literal z. Of the j clauses with ¬z, `units` are unit clauses."""

    i: int
    j: int
    units: int = 0


@dataclass(slots=True)
class _Hole:
    clause: set[int]
    pool: Pool
    blank: int  # A literal of no kind, which keeps the clause at its final size.
    literal: int = 0


class Draft:
    def __init__(self, rng: Random, case: str, variables: int) -> None:
        self.rng = rng
        self.variables_left = variables
        self.case = case
        self.stretch = rng.choice((0.0, 0.1, 0.3, 0.6))  # How likely a clause is to grow.
        self._blanks: Iterator[int] = count(variables + 1)
        self._counts: Counter[int] = Counter()
        self._clauses: list[set[int]] = []
        self._holes: list[_Hole] = []
        self._unplaced: dict[Pool, list[int]] = {"common": [], "singletons": []}
        self._avoided_at_i_1, self._avoided_at_2_2 = (
            [APPLIES[name] for name in names if comes_before(name, case)]
            for names in (_ENABLED_AT_I_1, _ENABLED_AT_2_2)
        )

    def variable(self, *kinds: Kind, pool: Pool = "common") -> int:
        """Adds a variable, and returns its literal of one of these kinds."""
        if not self.variables_left:
            raise DeadEndError
        z, kind = self.variables_left, self.rng.choice(kinds)
        self.variables_left -= 1
        self._counts.update({z: kind.i, -z: kind.j})
        self._clauses += [{-z} for _ in range(kind.units)]
        self._unplaced[pool] += [z] * kind.i + [-z] * (kind.j - kind.units)
        return z

    def size(self, least: int) -> int:
        """Returns a clause size, from this draft's own mix of short and long."""
        return self.size(least + 1) if least < 7 and self.rng.random() < self.stretch else least

    def clause(self, *literals: int, size: int, pool: Pool = "common") -> None:
        """Adds a clause of these literals, with holes up to the size."""
        for z in literals:
            stock = next((stock for stock in self._unplaced.values() if z in stock), None)
            if stock is None:
                raise DeadEndError
            stock.remove(z)
        self._clauses.append(set(literals))
        for _ in range(size - len(literals)):
            self._add_hole(self._clauses[-1], pool)

    def make_room(self, pool: Pool, least: int) -> None:
        """Add clauses of at least this size, until the pool has a hole for each literal."""
        spare = len(self._unplaced[pool]) - sum(hole.pool == pool for hole in self._holes)
        while spare >= least:
            size = min(spare, self.size(self.rng.choice((least, max(least, 3)))))
            self.clause(size=size, pool=pool)
            spare -= size
        clauses = [hole.clause for hole in self._holes if hole.pool == pool]
        if spare < 0 or (spare and not clauses):
            raise DeadEndError
        for _ in range(spare):
            self._add_hole(self.rng.choice(clauses), pool)

    def filled(self) -> list[list[int]]:
        """Place every literal. One that fits no empty hole displaces another, which tries next."""
        table = OccurrenceTable((clause, 1) for clause in self._clauses)
        table.classify(self._counts)
        if max(map(len, self._clauses), default=0) > len(table.literals) // 2 + 1:
            raise DeadEndError
        for pool, unplaced in self._unplaced.items():
            self._fill(table, [hole for hole in self._holes if hole.pool == pool], unplaced)
        return [sorted(clause, key=abs) for clause in self._clauses]

    def _add_hole(self, clause: set[int], pool: Pool) -> None:
        self._holes.append(_Hole(clause, pool, next(self._blanks)))
        clause.add(self._holes[-1].blank)

    def _fill(self, table: OccurrenceTable, holes: list[_Hole], unplaced: list[int]) -> None:
        for _ in range(_MOVES_PER_HOLE * len(holes)):
            if not unplaced:
                return
            z = unplaced.pop(self.rng.randrange(len(unplaced)))
            empty = [hole for hole in holes if not hole.literal]
            tried = self.rng.sample(empty, min(len(empty), 4)) + self.rng.choices(holes, k=4)
            left_over = next((y for h in tried if (y := self._offer(table, h, z)) != z), z)
            if left_over:
                unplaced.append(left_over)
        if unplaced:
            raise DeadEndError

    def _offer(self, table: OccurrenceTable, hole: _Hole, z: int) -> int:
        """Put z in the hole if it fits. Return the literal that is left over, or 0 for none."""
        before = hole.literal
        if z in hole.clause or (-z in hole.clause and -z != before):
            return z
        _put(table, hole, z)
        if self._enables_a_rule(table, hole.clause):
            _put(table, hole, before)
            return z
        return before

    def _enables_a_rule(self, table: OccurrenceTable, clause: set[int]) -> bool:
        literals = clause | {-z for z in clause}
        for kind, rules in (
            (literals & table.two_two, self._avoided_at_2_2),
            (literals & table.i_1, self._avoided_at_i_1),
        ):
            if any(applies(table, z) for applies in rules for z in kind):
                return True
        return False


def _put(table: OccurrenceTable, hole: _Hole, z: int) -> None:
    hole.clause.remove(hole.literal or hole.blank)
    if hole.literal:
        holding = table.clauses[hole.literal]
        holding[:] = [clause for clause in holding if clause is not hole.clause]
    hole.literal = z
    hole.clause.add(z or hole.blank)
    if z:
        table.clauses[z].append(hole.clause)

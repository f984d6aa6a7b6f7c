"""The formula as VeriPB holds it, and the small changes to it that keep its optimum."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from maxref.model.clauses import Clause, in_order, is_tautology
from maxref.model.problem import Problem
from maxref_checks.veripb.proof import Proof, as_read, named, names, negation

# A longer clause is not written out again for each literal that it loses: that is quadratic.
_LONG = 16


@dataclass(frozen=True, slots=True)
class Hard:
    clause: Clause
    constraint: int
    # If it was or will be soft: its label, and the unit constraint that keeps the label true.
    pin: tuple[str, int] | None = None


@dataclass(frozen=True, slots=True)
class Soft:
    """The constraint says that `label` implies the clause, and a false label costs `weight`."""

    clause: Clause
    weight: int
    label: str
    constraint: int | None = None  # A unit that is its own label needs none.


Held = Hard | Soft


class LabelledFormula:
    """The formula, with a label for each soft clause.

    It contains each clause once, and no tautology. A clause is out of it while it is being changed.
    A move is a set of the formula's literals. Making them true must satisfy the clause in question,
    and falsify no more soft weight than that clause has.
    """

    def __init__(self, proof: Proof, problem: Problem) -> None:
        self.held: dict[Clause, Held] = {}
        self._holding: defaultdict[int, dict[Clause, Held]] = defaultdict(dict)
        self._proof = proof
        self._stale: set[int | None] = set()  # Constraints that still contain false literals.
        self._units: list[Hard] = []  # What makes those literals false.
        for clause, weight, label, constraint in as_read(problem):
            if constraint and not label:
                self.put(Hard(clause, constraint))
            elif weight and label:
                self.put(Soft(clause, weight, label, constraint))
            elif label and constraint:
                proof.delete(constraint, [negation(label)])

    def holding(self, z: int) -> list[Held]:
        return list(self._holding[z].values())

    def take(self, clause: Clause) -> Held:
        for z in clause:
            del self._holding[z][clause]
        return self.held.pop(clause)

    def put(self, new: Held) -> None:
        """Take in a clause whose constraint is there, and merge it with an equal one."""
        if is_tautology(new.clause):
            self.delete(new)
            return
        if new.clause in self.held:
            new = self._merged(self.take(new.clause), new)
        if isinstance(new, Soft) and len(new.clause) == 1 and new.constraint:
            new = self._merged(Soft(new.clause, 0, named(*new.clause)), new)
        self.held[new.clause] = new
        for z in new.clause:
            self._holding[z][new.clause] = new

    def assign(self, z: int) -> None:
        """R2: the unit (z) may be made hard, and then it settles every clause with z or ¬z."""
        clause = frozenset({z})
        held = self.take(clause) if clause in self.held else Soft(clause, 0, named(z))
        unit = self.hardened(held, [z])
        for held in self.holding(z):
            self.delete(self.take(held.clause))
        shortened = [replace(self.take(h.clause), clause=h.clause - {-z}) for h in self.holding(-z)]
        long = {held.constraint for held in shortened if len(held.clause) > _LONG}
        for held in shortened:
            self.put(held if held.constraint in long else self._rewritten(held))
        if long:
            self._stale |= long
            self._units.append(unit)
        else:
            self.delete(unit, [named(z)])

    def tidy(self) -> None:
        """Take the false literals out of long clauses, and delete the units that falsify them."""
        for held in [held for held in self.held.values() if held.constraint in self._stale]:
            self.put(self._rewritten(self.take(held.clause)))
        for unit in reversed(self._units):
            self.delete(unit, names(unit.clause))

    def delete(self, held: Held, witness: Sequence[str] = ()) -> None:
        """Delete a clause that the others imply, or a hard one that the witness satisfies."""
        hard = self.hardened(held)
        self._proof.delete(hard.constraint, witness)
        if hard.pin:
            label, unit = hard.pin
            self._proof.delete(unit, [label])

    def hardened(self, held: Held, move: Iterable[int] = ()) -> Hard:
        """Makes a clause hard in the proof.

        Some optimum satisfies the clause, since the move does so at no loss.
        """
        if isinstance(held, Hard):
            return held
        unit = self._proof.add_clause([held.label], self._witness(held.label, move))
        self._proof.change_objective((-held.weight, negation(held.label)))
        if held.constraint is None:
            return Hard(held.clause, unit)
        return Hard(held.clause, held.constraint, (held.label, unit))

    def implied(self, clause: Clause, *, pinned: bool = False) -> Hard:
        """Derives a new hard clause, which follows by unit propagation.

        If `pinned`, it gets a label that a unit keeps true, so that it can be made soft later.
        """
        if not pinned:
            return Hard(clause, self._proof.add_clause(names(clause)))
        label = self._proof.new_variable()
        pin = label, self._proof.add_clause([label], [label])
        return Hard(clause, self._proof.add_clause([*names(clause), negation(label)]), pin)

    def softened(self, hard: Hard, weight: int, move: Iterable[int]) -> Held:
        """Reverses `hardened`. A clause with no pin stays hard."""
        if hard.pin is None:
            return hard
        label, unit = hard.pin
        self._proof.change_objective((weight, negation(label)))
        self._proof.delete(unit, self._witness(label, move))
        return Soft(hard.clause, weight, label, hard.constraint)

    def implied_under(self, soft: Soft, clause: Clause) -> Soft:
        """Derives a clause that holds if `soft` does, by unit propagation, with its label and
        weight.
        """
        constraint = self._proof.add_clause([*names(clause), negation(soft.label)])
        return Soft(clause, soft.weight, soft.label, constraint)

    def split_off(self, soft: Soft) -> Soft:
        """Gives a label of its own to a clause that shares one with a clause that it clashes with.

        The two are never false together, so the price can be moved to the one that is.
        """
        proof, shared, own = self._proof, soft.label, self._proof.new_variable()
        literals = [*names(soft.clause), negation(own)]
        pin = proof.add_clause([own], [own])
        proof.change_objective((soft.weight, negation(own)))
        either = proof.add_clause([*literals, negation(shared)])
        proof.delete(pin, [own, negation(shared)])
        self.delete_constraint(soft, [own, negation(shared)])
        constraint = proof.add_clause(literals, [negation(own), shared])
        proof.delete(either)
        return Soft(soft.clause, soft.weight, own, constraint)

    def relabelled(self, soft: Soft, label: str | None = None) -> Soft:
        """Returns the same clause under a label that is not in use, by default a new one."""
        label = label or self._proof.new_variable()
        unpaid = negation(label)
        constraint = self._proof.add_clause([*names(soft.clause), unpaid], [unpaid])
        return self._joined(Soft(soft.clause, 0, label, constraint), soft)

    def delete_constraint(self, held: Held, witness: Sequence[str] = ()) -> None:
        """Unlike `delete`, this leaves the label and its weight as they are."""
        if held.constraint:
            self._proof.delete(held.constraint, witness)

    def _rewritten(self, held: Held) -> Held:
        """Gives the clause a constraint that has no literal but its own, and its label."""
        new = (
            self.implied(held.clause)
            if isinstance(held, Hard)
            else self.implied_under(held, held.clause)
        )
        self.delete_constraint(held)
        return new

    def _merged(self, old: Held, new: Held) -> Held:
        if isinstance(old, Soft) and isinstance(new, Soft):
            return self._joined(old, new)
        kept, dropped = (old, new) if isinstance(old, Hard) else (new, old)
        self.delete(dropped)
        return kept

    def _joined(self, kept: Soft, dropped: Soft) -> Soft:
        """Two labels of one clause may be taken equal, so one can bear the weight of both."""
        if kept.label != dropped.label:
            links = [
                (self._proof.add_clause([one.label, negation(other.label)], [one.label]), one.label)
                for one, other in ((kept, dropped), (dropped, kept))
                if one.constraint  # For a unit, the other's constraint is the link.
            ]
            self._proof.change_objective(
                (dropped.weight, negation(kept.label)), (-dropped.weight, negation(dropped.label))
            )
            for link, label in links:
                self._proof.delete(link, [label])
        self.delete_constraint(dropped, [negation(dropped.label)])
        return Soft(kept.clause, kept.weight + dropped.weight, kept.label, kept.constraint)

    def _witness(self, label: str, move: Iterable[int]) -> list[str]:
        """Make the label and the move true, and pay for each soft clause that this may break."""
        true = in_order(move)
        paid = [
            negation(held.label)
            for z in true
            for held in self.holding(-z)
            if isinstance(held, Soft) and held.clause.isdisjoint(true)
        ]
        return list(dict.fromkeys([label, *names(true), *paid]))

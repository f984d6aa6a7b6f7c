"""A lower bound on the cost, from the records of the core-guided method."""

from collections.abc import Iterable
from contextlib import closing

from maxref.model.clauses import Clause, in_order, negated
from maxref.model.events import CoreRelaxation, Definition, Event, Hardening, Solution
from maxref.model.problem import Problem
from maxref.runtime.deadline import Deadline
from maxref.runtime.interrupts import stoppable
from maxref_checks.veripb.proof import Proof, as_read, at_least, named, names, negation, with_labels
from maxref_checks.veripb.refuting import Refuter
from maxref_checks.veripb.totalizer import Counts, Literals


def lower_bound(proof: Proof, problem: Problem, events: Iterable[Event], deadline: Deadline) -> int:
    """Derive that the cost is at least what the events add up to, or else a contradiction."""
    records = list(events)

    def derive() -> int:
        cores = _Cores(proof, Counts(proof, refuter))
        improving = _improving(proof, problem, records)
        for record in records:
            match record:
                case Definition():
                    cores.define(record)
                case Hardening():
                    for clause in cores.harden(record, problem, improving):
                        refuter.add(clause)
                case CoreRelaxation() if record.literals:
                    cores.relax(record)
                case CoreRelaxation():
                    proof.comment("The hard clauses cannot hold.")
                    return refuter.derive([])
        return cores.total(problem)

    with closing(Refuter(proof, map(names, problem.hard))) as refuter:
        return stoppable(derive, refuter.interrupt, deadline)


def _improving(proof: Proof, problem: Problem, records: list[Event]) -> int | None:
    """Returns the constraint that the cost is below the best one, if a hardening needs it."""
    if not any(isinstance(record, Hardening) for record in records):
        return None
    *_, best = (record for record in records if isinstance(record, Solution))
    proof.comment("From here on, only a better assignment than this one is of interest.")
    return proof.improve_on(with_labels(problem, best.assignment))


class _Cores:
    """The cores of a lower bound.

    Each core is an inequality. In their weighted sum the defined variables cancel.
    """

    def __init__(self, proof: Proof, counts: Counts) -> None:
        self._proof, self._counts = proof, counts
        self._unused: dict[int, Definition] = {}  # Most soft clauses are in no core.
        self._variables: dict[int, str] = {}
        self._used: dict[Clause, dict[int, str]] = {}  # By `literals`, and then by `least`.
        self._relaxed: list[tuple[CoreRelaxation, int]] = []

    def define(self, definition: Definition) -> None:
        self._unused[definition.literal] = definition

    def relax(self, relaxation: CoreRelaxation) -> None:
        least, literals = relaxation.least, relaxation.literals
        self._proof.comment(f"At least {least} of {len(literals)} must cost {relaxation.weight}.")
        self._relaxed.append((relaxation, self._forced(least, literals)))

    def harden(
        self, hardening: Hardening, problem: Problem, improving: int | None
    ) -> list[list[str]]:
        """Derives the clauses, each by propagation in the sum of the cores and of `improving`."""
        relaxed = {relaxation.literals for relaxation, _ in self._relaxed}
        falsifying = list(map(negated, hardening.clauses))
        for literals in relaxed.intersection(falsifying):  # Their weight is that of a count.
            self._count(len(literals), literals)
        clauses = [list(map(negation, self._names(literals))) for literals in falsifying]
        self._proof.calculate(f"{self.total(problem)} {improving} +")
        self._proof.comment("No better assignment can afford to falsify these clauses.")
        for clause in clauses:
            self._proof.derive(at_least(1, clause))
        return clauses

    def total(self, problem: Problem) -> int:
        self._proof.comment("Add up the cores.")
        terms = []
        for relaxation, forced in self._relaxed:
            most = max(self._used.get(relaxation.literals, [0]))
            bound = self._counts.exceeding(
                forced, relaxation.least, most, self._names(relaxation.literals)
            )
            terms.append(f"{bound} {relaxation.weight} * +")
        for clause, weight, label, _ in as_read(problem):
            falsified = self._used.get(negated(clause), {}).get(len(clause))
            if weight and label and falsified:
                paid = self._proof.derive(at_least(1, [negation(falsified), negation(label)]))
                terms.append(f"{paid} {weight} * +")
        nothing = self._proof.derive(at_least(0, []))
        return self._proof.calculate("\n".join([str(nothing), *terms]))

    def _forced(self, least: int, literals: Clause) -> int:
        """Derives that at least `least` of the literals are true, and returns that constraint.

        A weighted group is relaxed again each time that a literal's weight runs out.
        """
        if self._relaxed:
            last, forced = self._relaxed[-1]
            gone = last.literals - literals
            if literals <= last.literals and least == last.least - len(gone):
                weakening = [f"{negation(literal)} +" for literal in self._names(gone)]
                return self._proof.calculate(" ".join([str(forced), *weakening]))
        return self._counts.forced(least, self._names(literals))

    def _names(self, literals: Clause) -> Literals:
        return tuple(map(self._name, in_order(literals)))

    def _name(self, z: int) -> str:
        if definition := self._unused.pop(z, None):
            self._variables[z] = self._count(definition.least, definition.literals)
        return self._variables.get(z) or named(z)

    def _count(self, least: int, literals: Clause) -> str:
        variable = self._counts.encoded(least, self._names(literals)).variable
        self._used.setdefault(literals, {})[least] = variable
        return variable

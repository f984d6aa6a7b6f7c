"""Variables that say "at least j of these literals are true", for VeriPB and a SAT solver at once.

VeriPB gets the two inequalities that define the variable. The solver gets the clauses of a
totalizer, each derived from those inequalities, so that what it learns is valid in the proof. This
totalizer is not PySAT's on purpose: VeriPB is an independent check.
"""

from typing import NamedTuple

from maxref_checks.veripb.proof import Proof, at_least, negation
from maxref_checks.veripb.refuting import Refuter

Literals = tuple[str, ...]


class Count(NamedTuple):
    variable: str
    only_if: int  # The constraint that the variable is true only if enough literals are.
    whenever: int  # The constraint that it is true whenever they are.


class Counts:
    """The counting variables of one proof.

    Each count is defined once, when it is first asked for.
    """

    def __init__(self, proof: Proof, refuter: Refuter) -> None:
        self._proof, self._refuter = proof, refuter
        self._defined: dict[tuple[int, Literals], Count] = {}
        self._encoded: set[Count] = set()

    def defined(self, least: int, literals: Literals) -> Count:
        """Returns a count that VeriPB knows."""
        if (least, literals) not in self._defined:
            y, too_many = self._proof.new_variable(), len(literals) - least + 1
            only_if = f"{least} ~{y} {at_least(least, literals)}"
            whenever = f"{too_many} {y} {at_least(too_many, map(negation, literals))}"
            self._defined[least, literals] = Count(
                y, self._proof.derive(only_if, [f"~{y}"]), self._proof.derive(whenever, [y])
            )
        return self._defined[least, literals]

    def encoded(self, least: int, literals: Literals) -> Count:
        """Returns a count that the solver knows, too. It needs only the direction `whenever`."""
        count = self.defined(least, literals)
        if count in self._encoded:
            return count
        self._encoded.add(count)
        if least == len(literals):  # Then `whenever` is a clause already.
            self._refuter.add([count.variable, *map(negation, literals)])
            return count
        left, right = literals[: len(literals) // 2], literals[len(literals) // 2 :]
        for i in range(max(0, least - len(right)), min(least, len(left)) + 1):
            clause, sum_ = [count.variable], [str(count.whenever)]
            for share, half in ((i, left), (least - i, right)):
                if share == 0:
                    sum_ += [f"{literal} +" for literal in half]
                elif len(half) == 1:
                    clause.append(negation(half[0]))
                else:
                    part = self.encoded(share, half)
                    clause.append(negation(part.variable))
                    sum_.append(f"{part.only_if} +")
            self._proof.calculate(" ".join([*sum_, "s"]))
            self._refuter.add(clause)
        return count

    def forced(self, least: int, literals: Literals) -> int:
        """Derive that the hard clauses make at least `least` of the literals true."""
        if least == 1:
            return self._refuter.derive(literals)
        count = self.encoded(least, literals)
        unit = self._refuter.derive([count.variable])
        return self._proof.calculate(f"{count.only_if} {unit} {least} * +")

    def exceeding(self, forced: int, least: int, most: int, literals: Literals) -> str:
        """Returns how to calculate from `forced` that the literals add up to no less than `least`
        plus the counts "at least j of them", for least < j ≤ most.
        """
        steps = [str(forced)]
        for j in range(least + 1, most + 1):
            steps.append(f"{j - 1} * {self.defined(j, literals).only_if} + {j} d")
        return " ".join(steps)

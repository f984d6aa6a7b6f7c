"""The cost as the checker keeps it, while cores are taken out of it one by one.

Under every assignment that satisfies the hard and the hardened clauses, with each defined variable
given its meaning, cost = bound + the weights of the terms that hold. No weight is negative, and
every optimal assignment satisfies the hardened clauses, so the optimal cost is not below the bound.
"""

from collections import Counter
from typing import NamedTuple

from maxref.model import notation
from maxref.model.clauses import EMPTY, Clause, in_order, negated
from maxref.model.events import CoreRelaxation, Definition, Event, Hardening
from maxref.model.problem import Problem
from maxref_checks.checker.errors import reject
from maxref_checks.checker.solver_pair import SolverPair


class _Term(NamedTuple):
    """A term of the objective. It holds if at least `least` literals of the clause are false."""

    least: int
    clause: Clause


class Objective:
    def __init__(self, problem: Problem, solvers: SolverPair) -> None:
        self._problem, self._solvers = problem, solvers
        self._weights: Counter[_Term] = Counter()
        for clause, weight in problem.soft:
            self._weights[_Term(len(clause), clause)] += weight
        self._bound = self._weights.pop(_Term(0, EMPTY), 0)
        self._group = EMPTY  # The one confirmed last.
        self._meanings: dict[int, _Term] = {}
        self._variables = set(problem.used_variables)  # Those that have a meaning.
        self._incrementals = solvers.incrementals(problem.hard)

    def define(self, event: Definition) -> None:
        variable = abs(event.literal)
        self._require(variable not in self._variables, event, "defines a variable that is in use")
        self._require_known(event, event.literals)
        self._require(1 <= event.least <= len(event.literals), event, "counts out of range")
        for incremental in self._incrementals.values():
            incremental.define(event.literal, event.least, event.literals)
        self._variables.add(variable)
        self._meanings[event.literal] = _Term(event.least, negated(event.literals))

    def relax_core(self, event: CoreRelaxation) -> int:
        """Confirms a core, and takes it out of the objective.

        If n ≥ least of the literals are true, they cost weight × least, and weight once more for
        each j from least + 1 to n. Returns the new bound.
        """
        literals, least, weight = event.literals, event.least, event.weight
        self._require_known(event, literals)
        self._require(weight > 0 and 1 <= least <= max(len(literals), 1), event, "is out of range")
        for z in in_order(literals):
            left = self._weights[term := self._meaning(z)]
            self._require(weight <= left, event, f"takes {weight} from {z}, which has {left} left")
            self._weights[term] -= weight
        self._require_forced(event)
        false = negated(literals)
        self._weights.update({_Term(j + 1, false): weight for j in range(least, len(literals))})
        self._bound += least * weight if literals else self._problem.top
        return self._bound

    def harden(self, event: Hardening, best: int) -> None:
        """Confirms that to falsify any of the clauses costs more than `best`, and makes them hard.

        `best` is the cost of a confirmed assignment, or else more than any assignment can cost.
        """
        self._require_known(event, EMPTY.union(*event.clauses))
        self._require(bool(event.clauses), event, "names no clause")
        lightest = min(event.clauses, key=self._price)
        cost = self._bound + self._price(lightest)
        cause = f"makes {notation.clause(lightest)} hard, but to falsify it may cost only {cost}"
        self._require(self._solvers.below(best, cost) is not None, event, cause)
        self._solvers.add(self._incrementals, event.clauses)

    def allows(self, assignment: Clause) -> bool:
        """Asks whether the assignment goes with the hard clauses and the soft ones that it counts.

        A unit that it counts is one of its literals. A no proves nothing, since the solvers hold
        the hardened clauses and the definitions too.
        """
        counted = [c for c, _ in self._problem.soft if len(c) > 1 and not assignment.isdisjoint(c)]
        return self._solvers.allowed(self._incrementals, assignment, counted)

    def _meaning(self, z: int) -> _Term:
        return self._meanings.get(z, _Term(1, frozenset({-z})))

    def _price(self, clause: Clause) -> int:
        """Returns the weight of the term that holds where the clause is false."""
        term = self._meaning(*negated(clause)) if len(clause) == 1 else _Term(len(clause), clause)
        return self._weights[term]

    def _require_forced(self, event: CoreRelaxation) -> None:
        """Confirms that the hard and hardened clauses make enough of the core's literals true.

        If at most one of a group is false, so is at most one of any part of it.
        """
        literals, least = event.literals, event.least
        is_group = least == len(literals) - 1
        if is_group and literals <= self._group:
            self._solvers.asked.update(solver.name for solver in self._incrementals)
            return
        forced = self._solvers.forced(self._incrementals, least, literals)
        cause = f"claims that {least} of {in_order(literals)} must be true, but they need not"
        self._require(forced, event, cause)
        self._group = literals if is_group else EMPTY

    def _require_known(self, event: Event, literals: Clause) -> None:
        known = self._variables.issuperset(map(abs, literals))
        self._require(known, event, "uses an undefined variable")

    def _require(self, condition: bool, event: Event, cause: str) -> None:
        if not condition:
            reject(event, cause, self._problem.formula())

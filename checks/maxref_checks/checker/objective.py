"""The cost as the checker keeps it, while cores are taken out of it one by one.

Under every assignment that satisfies the hard clauses, with each defined variable given its
meaning, cost = bound + the weights of the terms that hold. No weight is negative, so the cost is
never below the bound.
"""

from collections import Counter
from typing import NamedTuple

from maxref.model.clauses import EMPTY, Clause, in_order, negated
from maxref.model.events import CoreRelaxation, Definition, Event
from maxref.model.problem import Problem
from maxref_checks.checker.errors import reject
from maxref_checks.checker.local_claims import Renaming
from maxref_checks.checker.solver_pair import SolverPair


class _Term(NamedTuple):
    """A term of the objective. It holds if at least `least` of the literals are true."""

    least: int
    literals: Clause


class Objective:
    def __init__(self, problem: Problem, solvers: SolverPair) -> None:
        self._problem, self._solvers = problem, solvers
        self._weights: Counter[_Term] = Counter()
        for clause, weight in problem.soft:
            self._weights[_Term(len(clause), negated(clause))] += weight
        self._bound = self._weights.pop(_Term(0, EMPTY), 0)
        self._group = EMPTY  # The one confirmed last.
        self._meanings: dict[int, _Term] = {}
        self._names = Renaming()  # It holds exactly the variables that have a meaning.
        self._names.clause(sorted(problem.used_variables))
        self._incrementals = solvers.incrementals([self._names.clause(c) for c in problem.hard])

    def define(self, event: Definition) -> None:
        self._require(event.literal not in self._names, event, "defines a variable that is in use")
        self._require_known(event, event.literals)
        self._require(1 <= event.least <= len(event.literals), event, "counts out of range")
        name, literals = self._names[event.literal], self._names.clause(event.literals)
        for incremental in self._incrementals.values():
            incremental.define(name, event.least, literals)
        self._meanings[event.literal] = _Term(event.least, event.literals)

    def relax_core(self, event: CoreRelaxation) -> int:
        """Confirms a core, and takes it out of the objective.

        If n ≥ least of the literals are true, they cost weight × least, and weight once more for
        each j from least + 1 to n. Returns the new bound.
        """
        literals, least, weight = event.literals, event.least, event.weight
        self._require_known(event, literals)
        self._require(weight > 0 and 1 <= least <= max(len(literals), 1), event, "is out of range")
        for z in in_order(literals):
            left = self._weights[term := self._meanings.get(z, _Term(1, frozenset({z})))]
            self._require(weight <= left, event, f"takes {weight} from {z}, which has {left} left")
            self._weights[term] -= weight
        self._require_forced(event)
        self._weights.update({_Term(j + 1, literals): weight for j in range(least, len(literals))})
        self._bound += least * weight if literals else self._problem.top
        return self._bound

    def _require_forced(self, event: CoreRelaxation) -> None:
        """Confirms that the hard clauses make enough of the core's literals true.

        If at most one of a group is false, so is at most one of any part of it.
        """
        literals, least = event.literals, event.least
        is_group = least == len(literals) - 1
        if is_group and literals <= self._group:
            self._solvers.asked.update(solver.name for solver in self._incrementals)
            return
        forced = self._solvers.forced(self._incrementals, least, self._names.clause(literals))
        cause = f"claims that {least} of {in_order(literals)} must be true, but they need not"
        self._require(forced, event, cause)
        self._group = literals if is_group else EMPTY

    def _require_known(self, event: Event, literals: Clause) -> None:
        self._require(all(z in self._names for z in literals), event, "uses an undefined variable")

    def _require(self, condition: bool, event: Event, cause: str) -> None:
        if not condition:
            reject(event, cause, self._problem.formula())

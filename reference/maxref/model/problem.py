"""A MaxSAT instance as the user gave it, and its reading as a multiset of clauses."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import repeat
from typing import TypeAlias

from maxref.model.clauses import (
    Clause,
    Multiset,
    Weighted,
    completed,
    in_order,
    multiset,
    satisfied_weight,
    variables_of,
)
from maxref.model.hard_clauses import HARD, MAX_SOFT_TOTAL, is_hard, top_for
from maxref.runtime import arguments
from maxref.runtime.errors import InputError

# An assignment lists the variables that occur nowhere too, unless there are more than this.
MAX_UNUSED_VARIABLES = 100_000

AssignmentLike: TypeAlias = Iterable[int] | Mapping[int, bool]


@dataclass(frozen=True)
class Problem:
    """Soft clauses with weights, and hard clauses. Duplicates and zero weights stay as given."""

    soft: tuple[Weighted, ...] = ()
    hard: tuple[Clause, ...] = ()
    declared_variables: int = 0

    def __post_init__(self) -> None:
        pairs = arguments.pairs("soft", self.soft, "Problem.of takes plain lists of clauses")
        vars(self).update(
            soft=arguments.soft_clauses([c for c, _ in pairs], [weight for _, weight in pairs]),
            hard=arguments.clauses("hard", self.hard),
            declared_variables=arguments.whole_number(
                "variables", self.declared_variables, least=0
            ),
        )

    @staticmethod
    def of(
        soft: Iterable[Iterable[int]] = (),
        weights: Iterable[int] | None = None,
        hard: Iterable[Iterable[int]] = (),
        variables: int = 0,
    ) -> "Problem":
        """Build a problem from lists of ints. Without `weights`, each soft clause weighs 1."""
        return Problem(
            arguments.soft_clauses(soft, weights), arguments.clauses("hard", hard), variables
        )

    @cached_property
    def used_variables(self) -> set[int]:
        return variables_of([*self.hard, *(clause for clause, _ in self.soft)])

    @property
    def variables(self) -> int:
        """The highest variable, used or declared."""
        return max(self.declared_variables, max(self.used_variables, default=0))

    @cached_property
    def soft_total(self) -> int:
        return sum(weight for _, weight in self.soft)

    @property
    def top(self) -> int:
        """The weight of a hard clause: more than all soft clauses together."""
        return top_for(self.soft_total)

    @property
    def hard_total(self) -> int:
        return self.top * len(self.hard)

    def formula(self) -> dict[Clause, int]:
        """Returns the multiset of clauses that the algorithm works on."""
        return multiset([*self.soft, *zip(self.hard, repeat(self.top))])

    def cost(self, assignment: AssignmentLike) -> int | None:
        """Returns the soft weight falsified, or None if a hard clause is.

        Unset variables are false.
        """
        true = completed(arguments.assignment(assignment), self.used_variables)
        if any(map(true.isdisjoint, self.hard)):
            return None
        return self.soft_total - satisfied_weight(self.soft, true)

    def listed(self, assignment: Iterable[int]) -> list[int]:
        """Returns the assignment as signed ints, by variable. Unset variables are false."""
        used, highest = self.used_variables, self.variables
        dense = highest - len(used) <= MAX_UNUSED_VARIABLES
        return in_order(completed(assignment, range(1, highest + 1) if dense else used))


def assuming(problem: Problem, assumptions: Iterable[int] | None) -> Problem:
    """Returns the problem with a hard unit clause for each of these literals."""
    literals = () if assumptions is None else arguments.literals("assumptions", assumptions)
    units = tuple(frozenset({z}) for z in in_order(set(literals)))
    return replace(problem, hard=problem.hard + units) if units else problem


def cost_formula(problem: Problem) -> dict[Clause, int]:
    """Returns the multiset of clauses in which a hard one must hold, and is not merely heavy."""
    if problem.soft_total >= MAX_SOFT_TOTAL:
        raise InputError("weights", None, "too large to tell from hard clauses")
    return multiset([*problem.soft, *((clause, HARD) for clause in problem.hard)])


def cost_problem(formula: Multiset, variables: int = 0) -> Problem:
    """Reverses `cost_formula`, with the clauses sorted."""
    return problem_from(((c, formula[c]) for c in sorted(formula, key=in_order)), variables)


def problem_from(clauses: Iterable[Weighted], variables: int = 0) -> Problem:
    """Sorts clauses into soft and hard. A soft copy of a hard clause costs nothing, so it goes."""
    weighted = list(clauses)
    soft = tuple((clause, weight) for clause, weight in weighted if not is_hard(weight))
    return Problem(soft, tuple(clause for clause, weight in weighted if is_hard(weight)), variables)

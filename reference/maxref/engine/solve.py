"""`maxref.solve`, and the summary that turns the events of any run into its result."""

from collections import Counter
from collections.abc import Iterable
from contextlib import suppress

from maxref.engine.search import Search
from maxref.files.python_values import ProblemLike, as_problem
from maxref.model.events import (
    Answer,
    Component,
    CoreRelaxation,
    Enter,
    Event,
    Goal,
    Hardening,
    Leaf,
    Result,
    Solution,
    Solved,
    Status,
)
from maxref.model.problem import Problem, assuming
from maxref.model.step import Step
from maxref.runtime.deadline import Deadline
from maxref.runtime.errors import UndecidedError


class RunSummary:
    """Follows the events of a run, and can give its result at any moment."""

    def __init__(self, problem: Problem) -> None:
        self.applications: Counter[str] = Counter()
        self.leaves = 0
        self.cost: int | None = None
        self.lower_bound = 0
        self._problem = problem
        self._assignment: frozenset[int] | None = None
        self._status: Status = "unknown"
        self._nesting = 0
        self._leaf_is_new = True  # A yes and then a no at one node are a single leaf.

    def see(self, event: Event) -> None:
        if isinstance(event, Step):
            self.applications[event.rule] += 1
            self._leaf_is_new = True
        elif isinstance(event, Leaf):
            self.applications[event.rule] += 1
            if self._leaf_is_new:
                self.leaves += 1
            self._leaf_is_new = False
        elif isinstance(event, Enter | Goal):
            self._leaf_is_new = True
        elif isinstance(event, Solution):
            if event.rule != "lifting":
                self.applications[event.rule] += 1
            self.consider(event.assignment)
        elif isinstance(event, Component):
            self.applications["component"] += 1
            self._nesting += 1
        elif isinstance(event, Solved):
            self._nesting -= 1
        elif isinstance(event, CoreRelaxation):
            self.applications[event.rule] += 1
            if event.literals:
                self.lower_bound = self.lower_bound or sum(
                    w for c, w in self._problem.soft if not c
                )
                self.lower_bound += event.least * event.weight
        elif isinstance(event, Hardening):
            self.applications[event.rule] += 1
        elif isinstance(event, Answer):
            self._status = event.status
            if event.status == "optimum":
                self.lower_bound = self.cost or 0

    def consider(self, assignment: frozenset[int]) -> None:
        cost = None if self._nesting else self._problem.cost(assignment)
        if cost is not None and (self.cost is None or cost < self.cost):
            self.cost, self._assignment = cost, assignment

    def result(self) -> Result:
        best = None if self._status == "no" else self._assignment
        cost = None if best is None else self.cost
        assignment = None if best is None else self._problem.listed(best)
        return Result(
            status=self._status,
            satisfied=None if cost is None else self._problem.soft_total - cost,
            cost=cost,
            assignment=assignment,
            applications=dict(self.applications),
            leaves=self.leaves,
            lower_bound=self.lower_bound,
            falsified=None if assignment is None else self._falsified_by(set(assignment)),
        )

    def _falsified_by(self, true: set[int]) -> list[int]:
        return [at for at, (clause, _) in enumerate(self._problem.soft) if true.isdisjoint(clause)]


def solve(
    formula: ProblemLike,
    *,
    k: int | None = None,
    assumptions: Iterable[int] | None = None,
    paper: bool = False,
    timeout: float | None = None,
) -> Result:
    """Solve with no checks; `maxref_checks.solve` is the same run with every step confirmed.

    With `k`, decide whether soft weight k can be satisfied. `assumptions` are literals that must
    hold. `paper` leaves out the bounding rules.
    """
    problem = assuming(as_problem(formula), assumptions)
    summary = RunSummary(problem)
    with suppress(UndecidedError):
        for event in Search(problem, k=k, paper=paper, deadline=Deadline(timeout)):
            summary.see(event)
    return summary.result()

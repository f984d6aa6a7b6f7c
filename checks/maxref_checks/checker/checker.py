"""Follows the events of a run or a trace: each claim is checked, and no branch is left open."""

import math
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from typing import assert_never

from maxref.model.branching_numbers import at_least_as_good
from maxref.model.clauses import Multiset, variables_of
from maxref.model.events import (
    Answer,
    Component,
    CoreRelaxation,
    Definition,
    Enter,
    Event,
    Goal,
    Hardening,
    Leaf,
    Solution,
    Solved,
)
from maxref.model.problem import Problem, cost_formula
from maxref.model.step import Branch, Step
from maxref_checks.checker import claims
from maxref_checks.checker.checker_formula import CheckerFormula
from maxref_checks.checker.errors import reject
from maxref_checks.checker.objective import Objective
from maxref_checks.checker.solver_pair import How, SolverPair


@dataclass
class _Fork:
    mark: int
    gained: int
    promises: int
    not_entered: dict[int, Branch]


@dataclass
class Search:
    """What is known of one input formula: the whole problem, or a component of it."""

    input: Multiset
    lower: int = -1  # What some assignment is shown to reach.
    upper: int | None = None  # What no assignment exceeds.
    k: int | None = None  # It only rises within a search, so a closed branch stays closed.
    gained: int = 0
    paid: int = 0  # By steps that have a cost. No branching of such steps is ever entered.
    at_open_node: bool = True
    last_branch: Branch | None = None
    forks: list[_Fork] = field(default_factory=list)
    # For each step with a k on the path: the value that it guarantees for the input.
    promises: list[int] = field(default_factory=list)

    @cached_property
    def formula(self) -> CheckerFormula:
        return CheckerFormula(self.input)  # Made late, since cores never look at it.

    @property
    def needed(self) -> int | None:
        return None if self.k is None else self.k - self.gained

    def start(self, k: int) -> None:
        self.formula.undo(0)
        self.k, self.gained, self.at_open_node, self.last_branch = k, 0, True, None
        self.forks, self.promises = [], []

    def follow(self, step: Step) -> None:
        if step.k is not None:
            self.promises.append(self.gained + step.k)
        if len(step.branches) == 1:
            self.take(step.branches[0])
        else:
            branches = dict(enumerate(step.branches, start=1))
            self.forks.append(_Fork(self.formula.mark(), self.gained, len(self.promises), branches))
            self.at_open_node = False

    def is_waiting(self, branch: int) -> bool:
        return bool(self.forks) and branch in self.forks[-1].not_entered

    def enter(self, branch: int) -> None:
        fork = self.forks[-1]
        self.formula.undo(fork.mark)
        self.gained = fork.gained
        del self.promises[fork.promises :]
        self.take(fork.not_entered.pop(branch))
        if not fork.not_entered:
            self.forks.pop()

    def take(self, branch: Branch) -> None:
        self.formula.apply(branch)
        self.gained += branch.gain
        self.paid += branch.cost or 0
        self.at_open_node, self.last_branch = True, branch

    def reach(self, value: int) -> None:
        """Raises the lower bound on the optimum.

        The current formula reaches this value, and the steps that led here carry it back.
        """
        value += self.gained
        for promised in reversed(self.promises):
            if value < promised:
                return
            value = promised
        self.lower = max(self.lower, value)

    def close(self) -> None:
        self.at_open_node = False
        if not self.forks and self.k is not None:
            self.limit(self.k - 1)

    def limit(self, most: int) -> None:
        self.upper = most if self.upper is None else min(self.upper, most)


class Checker:
    """Checks the events of one run, in order.

    `see` raises UnsoundStepError at the first false claim, and UndecidedError out of time. With
    `least_cost`, hard clauses must hold, and the events are steps that have a `cost`.
    """

    def __init__(
        self,
        problem: Problem,
        solvers: SolverPair,
        *,
        locally: bool,
        check_bound: bool,
        least_cost: bool = False,
    ) -> None:
        self.problem, self.least_cost = problem, least_cost
        self.confirmed: Counter[tuple[str, How]] = Counter()
        self.confirmed_by: Counter[tuple[str, str]] = Counter()  # By label and solver.
        self.last_how: How | None = None
        self.answer: Answer | None = None
        self.bound = 0  # No assignment that satisfies the hard clauses costs less.
        self.solvers, self._locally, self._check_bound = solvers, locally, check_bound
        clauses = cost_formula(problem) if least_cost else problem.formula()
        self._searches = [Search(clauses)]

    @property
    def formula(self) -> CheckerFormula:
        return self._searches[-1].formula

    @property
    def k(self) -> int | None:
        return self._searches[-1].k

    @property
    def needed(self) -> int | None:
        return self._searches[-1].needed

    @property
    def last_branch(self) -> Branch | None:
        return self._searches[-1].last_branch

    @property
    def gained(self) -> int:
        return self._searches[0].gained

    @property
    def paid(self) -> int:
        return self._searches[0].paid

    def see(self, event: Event) -> None:
        self.last_how = None
        self.solvers.asked.clear()
        self._require(self.answer is None, event, "comes after the answer")
        has_cost = isinstance(event, Step) and event.has_cost
        self._require(has_cost == self.least_cost, event, "mixes costs with gains")
        search = self._searches[-1]
        match event:
            case Goal():
                search.start(event.k)
            case Step():
                self._step(search, event)
            case Enter():
                self._enter(search, event)
            case Leaf():
                self._leaf(search, event)
            case Solution():
                self._solution(search, event)
            case Component():
                self._component(search, event)
            case Solved():
                self._solved(search, event)
            case Definition():
                self._objective.define(event)
            case CoreRelaxation():
                self._relax_core(event)
            case Hardening():
                self._harden(event)
            case Answer():
                self._answer(search, event)
            case _:
                assert_never(event)

    def _step(self, search: Search, step: Step) -> None:
        self._require_open_node(search, step, step.k)
        how = claims.confirm_step(self.solvers, search.formula, step, locally=self._locally)
        if self._check_bound and not self.least_cost:
            self._require_follow_up(search, step, step.vector)
            claims.confirm_bound(self.solvers, search.formula, step)
        search.follow(step)
        self._count(step.rule, how)

    def _enter(self, search: Search, event: Enter) -> None:
        self._require(not search.at_open_node, event, "leaves a branch that is not closed")
        cause = f"names branch {event.branch}, which is not waiting"
        self._require(search.is_waiting(event.branch), event, cause)
        search.enter(event.branch)

    def _leaf(self, search: Search, leaf: Leaf) -> None:
        if leaf.witness is None:
            self._require_open_node(search, leaf, leaf.k)
            how = claims.confirm_no(self.solvers, search.formula, leaf, locally=self._locally)
            search.close()
        else:
            claims.confirm_assignment(
                self.solvers, self.formula.clauses, leaf, leaf.witness, leaf.k
            )
            search.reach(leaf.k)
            how = "global"
        self._count(leaf.rule, how)

    def _solution(self, search: Search, event: Solution) -> None:
        # The solvers that confirm cores hold the hard clauses already, and are quick on many.
        is_solution = search is self._searches[0] and event.value >= self.problem.hard_total
        is_quicker = is_solution and (self.bound or len(search.input) > claims.LARGE)
        shortcut = self._objective.allows if is_quicker else None
        value = claims.confirm_assignment(
            self.solvers, search.input, event, event.assignment, event.value, shortcut
        )
        search.lower = max(search.lower, value)
        if search.k is not None:
            search.k = max(search.k, value + 1)
        self._count(event.rule, "global")

    def _component(self, search: Search, event: Component) -> None:
        self._require_open_node(search, event, None)
        if self._check_bound:
            self._require_follow_up(search, event, (0,))
        clauses = search.formula.on_variables(event.variables)
        self._require(
            variables_of(clauses) <= event.variables, event, "shares a clause with the rest"
        )
        self._searches.append(Search(clauses))

    def _solved(self, inner: Search, event: Solved) -> None:
        if len(self._searches) == 1 or inner.upper is None:
            reject(event, "follows no finished search of a component", self.formula.clauses)
        self._searches.pop()
        outer = self._searches[-1]
        if event.optimum is not None:
            reached = inner.lower >= event.optimum
            how = self.solvers.below(inner.upper, event.optimum + 1) if reached else None
            outer.take(Branch(remove=tuple(inner.input.items()), gain=event.optimum))
        else:
            most = outer.gained + outer.formula.m - sum(inner.input.values()) + inner.upper
            how = None if outer.k is None else self.solvers.below(most, outer.k)
            outer.close()
        if how is None:
            reject(event, "is not what the component's search has shown", inner.input)
        self._count("component", how)

    @cached_property
    def _objective(self) -> Objective:
        return Objective(self.problem, self.solvers)

    def _relax_core(self, event: CoreRelaxation) -> None:
        self.bound = min(self._objective.relax_core(event), self.problem.top)
        self._searches[0].limit(self.problem.hard_total + self.problem.soft_total - self.bound)
        self._count(event.rule, "global")

    def _harden(self, event: Hardening) -> None:
        total = self.problem.hard_total + self.problem.soft_total
        self._objective.harden(event, best=total - self._searches[0].lower)
        self._count(event.rule, "global")

    def _answer(self, search: Search, answer: Answer) -> None:
        """Every hard clause holds exactly when the value reaches their total."""
        hard = self.problem.hard_total
        soft = answer.satisfied if answer.status == "optimum" else answer.k
        goal = hard + max(soft or 0, 0)
        upper = math.inf if search.upper is None else search.upper
        shown = {
            "optimum": search.lower >= goal and hard + (soft or 0) == upper,
            "yes": search.lower >= goal,
            "no": upper < goal,
            "unsatisfiable": upper < hard,
        }
        complete = len(self._searches) == 1 and (
            soft is not None or answer.status == "unsatisfiable"
        )
        cause = f'says "{answer.status}", which the steps before it do not show'
        self._require(complete and shown.get(answer.status, False), answer, cause)
        self.answer = answer

    def _require_open_node(self, search: Search, event: Event, k: int | None) -> None:
        """Requires that the event is inside an open branch, and that its k is of use there.

        A claim about some k may be used only where at least k is needed.
        """
        self._require(search.at_open_node, event, "is not inside an open branch")
        if k is not None:
            usable = search.needed is not None and k <= search.needed
            self._require(usable, event, f"speaks of k = {k}, which the search does not need here")

    def _require_follow_up(self, search: Search, event: Event, vector: tuple[int, ...]) -> None:
        """Requires that the event gains as much as an announced follow-up.

        A vector has counted the follow-up, so the search may not go on without it.
        """
        if search.last_branch and (owed := search.last_branch.then):
            gains = " or ".join(map(str, owed.vector))
            cause = f"stands where the vector has counted a follow-up that gains {gains}"
            self._require(at_least_as_good(vector, owed.vector), event, cause)

    def _require(self, condition: bool, event: Event, cause: str) -> None:
        if not condition:
            reject(event, cause, self.formula.clauses)

    def _count(self, label: str, how: How) -> None:
        self.confirmed[label, how] += 1
        self.confirmed_by.update((label, solver) for solver in self.solvers.asked)
        self.last_how = how

"""Follows the events of a run or a trace: each claim is checked, and no branch is left open."""

import math
from collections import Counter
from functools import cached_property

from maxref.model.branching_numbers import at_least_as_good
from maxref.model.clauses import variables_of
from maxref.model.costs import cost_formula
from maxref.model.events import (
    Answer,
    Charge,
    Component,
    Definition,
    Enter,
    Event,
    Goal,
    Leaf,
    Solution,
    Solved,
)
from maxref.model.problem import Problem
from maxref.model.step import Branch, Step
from maxref_checks.checking import claims
from maxref_checks.checking.errors import reject
from maxref_checks.checking.ledger import Ledger
from maxref_checks.checking.local_claims import keeps_least_cost
from maxref_checks.checking.objective import Objective
from maxref_checks.checking.panel import How, Panel
from maxref_checks.checking.searches import Search


class Checker:
    """`see` raises UnsoundStepError at the first false claim, and UndecidedError out of time.

    With `least_cost`, hard clauses must hold, and the events are steps that have a `cost`.
    """

    def __init__(
        self,
        problem: Problem,
        panel: Panel,
        *,
        locally: bool,
        vectors: bool,
        least_cost: bool = False,
    ) -> None:
        self.problem, self.least_cost = problem, least_cost
        self.confirmed: Counter[tuple[str, How]] = Counter()
        self.confirmed_by: Counter[tuple[str, str]] = Counter()  # By label and solver.
        self.last_how: How | None = None
        self.answer: Answer | None = None
        self.bound = 0  # No assignment that satisfies the hard clauses costs less.
        self.panel, self._locally, self._vectors = panel, locally, vectors
        clauses = cost_formula(problem) if least_cost else problem.formula()
        self._searches = [Search(clauses, Ledger(clauses))]

    @property
    def formula(self) -> Ledger:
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
        self.panel.asked.clear()
        self._require(self.answer is None, event, "comes after the answer")
        has_cost = isinstance(event, Step) and keeps_least_cost(event)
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
            case Charge():
                self._charge(event)
            case Answer():
                self._answer(search, event)

    def _step(self, search: Search, step: Step) -> None:
        self._require_open_node(search, step, step.k)
        how = claims.confirm_step(self.panel, search.formula, step, locally=self._locally)
        if self._vectors and not self.least_cost:
            self._require_follow_up(search, step, step.vector)
            claims.confirm_bound(self.panel, search.formula, step)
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
            how = claims.confirm_no(self.panel, search.formula, leaf, locally=self._locally)
            search.close()
        else:
            claims.confirm_assignment(self.panel, self.formula.clauses, leaf, leaf.witness, leaf.k)
            search.reach(leaf.k)
            how = "global"
        self._count(leaf.rule, how)

    def _solution(self, search: Search, event: Solution) -> None:
        value = claims.confirm_assignment(
            self.panel, search.input, event, event.assignment, event.value
        )
        search.lower = max(search.lower, value)
        if search.k is not None:
            search.k = max(search.k, value + 1)
        self._count(event.rule, "global")

    def _component(self, search: Search, event: Component) -> None:
        self._require_open_node(search, event, None)
        if self._vectors:
            self._require_follow_up(search, event, (0,))
        clauses = search.formula.on_variables(event.variables)
        self._require(
            variables_of(clauses) <= event.variables, event, "shares a clause with the rest"
        )
        self._searches.append(Search(clauses, Ledger(clauses)))

    def _solved(self, inner: Search, event: Solved) -> None:
        if len(self._searches) == 1 or inner.upper is None:
            reject(event, "follows no finished search of a component", self.formula.clauses)
        self._searches.pop()
        outer = self._searches[-1]
        if event.optimum is not None:
            reached = inner.lower >= event.optimum
            how = self.panel.below(inner.upper, event.optimum + 1) if reached else None
            outer.take(Branch(remove=tuple(inner.input.items()), gain=event.optimum))
        else:
            most = outer.gained + outer.formula.m - sum(inner.input.values()) + inner.upper
            how = None if outer.k is None else self.panel.below(most, outer.k)
            outer.close()
        if how is None:
            reject(event, "is not what the component's search has shown", inner.input)
        self._count("component", how)

    @cached_property
    def _objective(self) -> Objective:
        return Objective(self.problem, self.panel)

    def _charge(self, event: Charge) -> None:
        self.bound = min(self._objective.charge(event), self.problem.top)
        self._searches[0].limit(self.problem.hard_total + self.problem.soft_total - self.bound)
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
        """A claim about some k may be used only where at least k is needed."""
        self._require(search.at_open_node, event, "is not inside an open branch")
        if k is not None:
            usable = search.needed is not None and k <= search.needed
            self._require(usable, event, f"speaks of k = {k}, which the search does not need here")

    def _require_follow_up(self, search: Search, event: Event, vector: tuple[int, ...]) -> None:
        """A vector has counted the follow-up, so the search may not go on without it."""
        if search.last_branch and (owed := search.last_branch.then):
            gains = " or ".join(map(str, owed.vector))
            cause = f"stands where the vector has counted a follow-up that gains {gains}"
            self._require(at_least_as_good(vector, owed.vector), event, cause)

    def _require(self, condition: bool, event: Event, cause: str) -> None:
        if not condition:
            reject(event, cause, self.formula.clauses)

    def _count(self, label: str, how: How) -> None:
        self.confirmed[label, how] += 1
        self.confirmed_by.update((label, solver) for solver in self.panel.asked)
        self.last_how = how

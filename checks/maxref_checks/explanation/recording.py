"""Records each event that the checker sees, a rejected one included, in its place in the search
tree.
"""

from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Literal

from maxref.engine.solve import RunSummary
from maxref.model.clauses import after_setting, in_order, multiset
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
from maxref.model.hard_clauses import soft_part
from maxref.model.notation import in_reading_order
from maxref.model.problem import Problem
from maxref.model.step import Branch, Step
from maxref.runtime.errors import UndecidedError
from maxref_checks.checker.checker import Checker
from maxref_checks.checker.checker_formula import CheckerFormula
from maxref_checks.checker.errors import UnsoundStepError
from maxref_checks.checker.solver_pair import SolverPair
from maxref_checks.explanation.entries import Bounds, Change, Decision, Entry


class Recorder(Checker):
    """A checker that keeps an entry for each event.

    Past `limit` entries it goes on checking and counting, so that memory stays bounded.
    """

    def __init__(
        self,
        problem: Problem,
        solvers: SolverPair,
        *,
        locally: bool,
        check_bound: bool,
        least_cost: bool,
        limit: int,
    ) -> None:
        super().__init__(
            problem, solvers, locally=locally, check_bound=check_bound, least_cost=least_cost
        )
        self.entries: list[Entry] = []
        self.decisions: list[Decision] = []
        self.bounds: list[Bounds] = []
        self.counts: Counter[str] = Counter()
        self.summary = RunSummary(problem)
        self.seen = 0
        self.method: Literal["search", "cores"] | None = None
        self._position, self._limit = Position(self), limit
        self._definitions: dict[int, Definition] = {}
        self._goal: int | None = None  # The k that the search of the input is after.

    def see(self, event: Event) -> None:
        self.seen += 1
        if isinstance(event, Definition | CoreRelaxation | Hardening):
            self.method = "cores"
        elif isinstance(event, Goal):
            self.method = self.method or "search"
        entry = self._with_costs(self._position.describe(self.seen, event))
        try:
            super().see(event)
        except UnsoundStepError:
            self.entries.append(replace(entry, check="unsound"))
            raise
        except (UndecidedError, KeyboardInterrupt):
            self.entries.append(entry)
            raise
        check, solvers = self.last_how or "followed", frozenset(self.solvers.asked)
        entry = self._position.advance(replace(entry, check=check, solvers=solvers))
        self._count_entry(entry)
        if self.bounds and self.bounds[-1].number == self.seen:
            entry = replace(entry, bounds=self.bounds[-1])
        if self.seen <= self._limit or isinstance(event, Answer):
            self.entries.append(entry)
        if isinstance(event, Step | Leaf | Component):
            self._mark_rising_goal()

    def _with_costs(self, entry: Entry) -> Entry:
        if isinstance(entry.event, CoreRelaxation):
            known = map(self._definitions.get, map(abs, in_order(entry.event.literals)))
            return replace(entry, meanings=tuple(filter(None, known)))
        return replace(entry, paid=self.paid, m=soft_part(entry.m)) if self.least_cost else entry

    def _mark_rising_goal(self) -> None:
        if (goal := self._position.outgrown) and goal.number <= self._limit:
            self.entries[goal.number - 1] = replace(goal, rises=True)

    def _count_entry(self, entry: Entry) -> None:
        event, goal, leaves = entry.event, self._goal, self.summary.leaves
        self.summary.see(event)
        if not self._position.in_component:
            self._goal = self.k
        if entry.rule is not None:
            self.counts[entry.rule] += 1
        known = (self.bounds[-1].lower, self.bounds[-1].upper) if self.bounds else (0, None)
        if (self.bound, self.summary.cost) != known:
            self.bounds.append(Bounds(entry.number, self.bound, self.summary.cost))
        if isinstance(event, Definition):
            self._definitions[abs(event.literal)] = event
        elif isinstance(event, Goal) and not self._position.in_component:
            self.decisions.append(Decision(entry.number, event.k, event.k))
        elif goal is not None and not isinstance(event, Answer | CoreRelaxation | Hardening):
            self._extend(self.decisions[-1], event, goal, self.summary.leaves - leaves)

    def _extend(self, decision: Decision, event: Event, goal: int, leaves: int) -> None:
        """Bring the decision up to date with an event that came while it was after `goal`."""
        decision.leaves += leaves
        if isinstance(event, Solution):
            if self._goal != goal:
                decision.last_k, decision.answer = goal, "yes"
            return
        closes = (isinstance(event, Leaf) and event.witness is None) or event == Solved(None)
        finished = closes and not self._position.in_component and not self._position.waiting
        decision.last_k, decision.answer = goal, "no" if finished else "open"


@dataclass
class _Search:
    """The input formula or a component. `root` is the component's entry."""

    m: int
    root: Entry | None = None
    within: Entry | None = None  # What the next step hangs under: a goal, a branch or `root`.
    origin: int | None = None
    goal: Entry | None = None
    waiting: list[Entry] = field(default_factory=list)  # A branching for each branch to come.
    expected: tuple[Step, int] | None = None  # A follow-up, and the step that counts it.


class Position:
    """Where in the search tree a run stands.

    `describe` takes any event before the checker sees it, `advance` one that it confirmed.
    """

    def __init__(self, checker: Checker) -> None:
        self._checker = checker
        self._searches = [_Search(checker.formula.m)]

    @property
    def in_component(self) -> bool:
        return len(self._searches) > 1

    @property
    def outgrown(self) -> Entry | None:
        """The goal of the innermost search, if a solution has raised k above it."""
        goal = self._searches[-1].goal
        return goal if goal and goal.k != self._checker.k else None

    @property
    def waiting(self) -> bool:
        """Whether some branch of the input's search is still to be entered."""
        return bool(self._searches[0].waiting)

    def describe(self, number: int, event: Event) -> Entry:
        search, formula = self._searches[-1], self._checker.formula
        bare = Entry(number=number, event=event, check="undecided", m=search.m)
        at_input = replace(bare, origin=search.root.number if search.root else None)
        at_node = replace(bare, origin=search.origin, k=self._checker.needed, m=formula.m)
        match event:
            case Step():
                return _under(search.within, _with_changes(at_node, event, formula, search))
            case Goal():
                return _under(search.root, replace(at_input, k=event.k))
            case Solution():
                return _under(search.within, replace(at_input, k=self._checker.k))
            case Component():
                gone = Branch(remove=tuple(formula.on_variables(event.variables).items()), gain=0)
                return _under(search.within, replace(at_node, changes=(_change(formula, gone),)))
            case Solved() if root := search.root:
                [whole] = root.changes
                won = replace(whole, branch=replace(whole.branch, gain=event.optimum or 0))
                changes = () if event.optimum is None else (won,)
                at_root = replace(bare, origin=root.origin, k=root.k, m=root.m, changes=changes)
                return _under(root, at_root)
            case Answer():
                return replace(bare, m=self._searches[0].m)
        return _under(search.within, at_node)

    def advance(self, entry: Entry) -> Entry:
        """Returns the entry, which for a branch can only now be completed."""
        search = self._searches[-1]
        search.expected = None
        match entry.event:
            case Goal():
                search.goal, search.within, search.origin = entry, entry, entry.origin
                search.waiting = []
            case Step(branches=[_]):
                _take(search, entry, entry.number)
            case Step():
                search.waiting += [entry] * len(entry.changes)
            case Enter(branch=branch):
                fork = search.waiting.pop()
                k, m = self._checker.needed, self._checker.formula.m
                entry = replace(entry, origin=fork.origin, changes=(fork.changes[branch - 1],))
                search.within = entry = _under(fork, replace(entry, k=k, m=m))
                _take(search, entry, fork.number)
            case Component():
                self._searches.append(_Search(self._checker.formula.m, entry, entry, entry.number))
            case Solved():
                self._searches.pop()
                if entry.changes:
                    _take(self._searches[-1], entry, entry.number)
            case Answer():
                search.within, search.waiting = None, []
        return entry


def _under(parent: Entry | None, entry: Entry) -> Entry:
    return replace(entry, parent=parent.number, depth=parent.depth + 1) if parent else entry


def _take(search: _Search, entry: Entry, step_number: int) -> None:
    then = entry.changes[0].branch.then
    search.origin, search.expected = entry.number, (then, step_number) if then else None


def _with_changes(entry: Entry, step: Step, formula: CheckerFormula, search: _Search) -> Entry:
    def occurrences(z: int) -> int:
        return sum(formula.holding([z]).values())

    literals = {name: z for name, z in step.matched.items() if isinstance(z, int)}
    return replace(
        entry,
        changes=tuple(_change(formula, branch) for branch in step.branches),
        degrees={name: (occurrences(z), occurrences(-z)) for name, z in literals.items()},
        counted_in=search.expected[1] if search.expected and search.expected[0] == step else None,
    )


def _change(formula: CheckerFormula, branch: Branch) -> Change:
    """Returns the clauses that the branch changes, before and after.

    The formula is only read, so the branch need not be well formed.
    """
    true = frozenset(branch.assign)
    removed = multiset(branch.remove)
    assigned = [
        (clause, left)
        for clause, weight in formula.on_variables(true).items()
        if (left := weight - removed.get(clause, 0)) > 0
    ]
    after = after_setting([*branch.add, *assigned], true)
    return Change(branch, in_reading_order([*removed.items(), *assigned]), in_reading_order(after))

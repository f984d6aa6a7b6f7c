"""The paper's order in the rest of a trace, for a user who lets its unsound steps pass.

Nothing here can confirm a claim: the result is only ever a fault.
"""

from dataclasses import replace
from pathlib import Path

from maxref.files.trace_reading import Trace
from maxref.model.clauses import is_tautology, multiset
from maxref.model.deadline import Deadline
from maxref.model.events import Event, Leaf, Solution
from maxref.model.problem import Problem
from maxref.model.step import Step
from maxref_checks.certifying.paper_order import PaperOrder, WrongRuleError
from maxref_checks.checking.checker import Checker
from maxref_checks.checking.errors import UnsoundStepError
from maxref_checks.checking.panel import Panel


def wrong_rule_past_unsound_steps(
    problem: Problem, trace: Path, timeout: float | None
) -> str | None:
    """The first sound step that is not the paper's, up to a record that cannot be followed."""
    follower = _Follower(problem, Panel(deadline=Deadline(timeout)), locally=True, vectors=False)
    order = PaperOrder(follower)
    for number, (line, event) in enumerate(Trace(trace, problem).events, start=1):
        if (seen := follower.follow(event)) is None:
            break
        try:
            order(seen)
        except WrongRuleError as error:
            return f"Step {number} (line {line}): {error}"
    return None


class _Follower(Checker):
    def follow(self, event: Event) -> Event | None:
        """Gives the event, without its labels if it is unsound, or None if it cannot be done."""
        search = self._searches[-1]
        mark = search.formula.mark()
        try:
            self.see(event)
        except UnsoundStepError:
            search.formula.undo(mark)
            if isinstance(event, Step) and search.at_open_node and self._can_take(event):
                branches = tuple(replace(branch, then=None) for branch in event.branches)
                search.follow(unlabelled := Step(rule="", branches=branches))
                return unlabelled
            if not isinstance(event, Leaf | Solution):
                return None
            if isinstance(event, Leaf) and event.witness is None:
                search.close()
        return event

    def _can_take(self, step: Step) -> bool:
        there = self.formula.clauses
        return bool(step.branches) and all(
            not is_tautology(frozenset(branch.assign))
            and all(weight <= there.get(c, 0) for c, weight in multiset(branch.remove).items())
            for branch in step.branches
        )

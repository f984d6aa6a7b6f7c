"""A run counts either gains, which is the satisfied weight, or costs under hard clauses.

The paper's rules take a hard clause for a heavy one. A rule file tells the two apart, so with one
of those, every step of the run is stated in costs.
"""

from collections.abc import Sequence
from dataclasses import replace

from maxref.engine.lifting import cost_of
from maxref.engine.workspace import Workspace
from maxref.model.hard_clauses import (
    is_all_soft,
    is_hard,
    listed_apart,
    soft_change,
    soft_part,
)
from maxref.model.problem import Problem, cost_formula
from maxref.model.step import Branch, Step
from maxref.paper.order import Rule
from maxref.rule_files.file_rule import FileRule
from maxref.runtime.errors import InputError


def needs_cost_mode(problem: Problem, rules: Sequence[Rule]) -> bool:
    return any(rule.least_cost or (isinstance(rule, FileRule) and problem.hard) for rule in rules)


def workspace_for(problem: Problem, *, least_cost: bool) -> Workspace:
    formula = Workspace(cost_formula(problem) if least_cost else problem.formula())
    formula.highest = problem.variables
    return formula


def stated(rule: Rule, step: Step, formula: Workspace, *, least_cost: bool) -> Step | None:
    """Restates the step in gains or in costs, as the run needs.

    None if it counts a hard clause as heavy.
    """
    if all((branch.cost is not None) == least_cost for branch in step.branches):
        return _without_follow_ups(step) if least_cost else step
    if least_cost:
        branches = [_in_costs(formula, branch) for branch in step.branches]
        return replace(step, branches=tuple(filter(None, branches))) if all(branches) else None
    if not isinstance(rule, FileRule):
        raise InputError(rule.name, None, "its step has a cost, so the rule needs least_cost=True")
    return _in_gains(step)


def _in_gains(step: Step) -> Step:
    branches = (replace(b, cost=None, then=b.then and _in_gains(b.then)) for b in step.branches)
    return replace(step, branches=tuple(branches))


def _without_follow_ups(step: Step) -> Step:
    """In a run that counts costs, a follow-up is a step of its own."""
    if not any(branch.then for branch in step.branches):
        return step
    return replace(step, branches=tuple(replace(b, then=None) for b in step.branches))


def _in_costs(formula: Workspace, branch: Branch) -> Branch | None:
    """Restates a branch in costs, without its follow-up."""
    cost, remove = cost_of(formula, branch), listed_apart(branch.remove)
    soft_is_there = all(is_hard(w) or w <= soft_part(formula.clauses.get(c, 0)) for c, w in remove)
    if not (is_all_soft(cost) and soft_is_there):
        return None
    add, soft_gain = listed_apart(branch.add), soft_change(branch.gain)
    return replace(branch, remove=remove, add=add, gain=soft_gain, cost=cost, then=None)

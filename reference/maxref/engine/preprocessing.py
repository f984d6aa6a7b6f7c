"""Reductions as a preprocessor: R-Rules 1-7, or given rules."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import takewhile
from typing import TypeAlias

from maxref.engine.agenda import Agenda
from maxref.engine.applications import Applications
from maxref.engine.cost_mode import workspace_for
from maxref.engine.lifting import lift_by_flips
from maxref.engine.r7_limit import bounded_r7
from maxref.engine.workspace import Workspace
from maxref.model.clauses import EMPTY, completed, in_order, variables_of
from maxref.model.hard_clauses import is_hard, soft_part
from maxref.model.problem import Problem, cost_problem
from maxref.model.step import Step
from maxref.paper.lifting import lift
from maxref.paper.order import REDUCTIONS, Rule
from maxref.rule_files.file_rule import FileRule, RuleLike, given_rules
from maxref.runtime import arguments
from maxref.runtime.deadline import NEVER, Deadline
from maxref.runtime.errors import InputError

_Lifting: TypeAlias = Callable[[Problem, list[Step], frozenset[int]], set[int]]


@dataclass(frozen=True, kw_only=True)
class Reduced:
    """The optimal cost of the input is the optimal cost of `problem` plus `offset`.

    `gain` is the same fact in the paper's terms: opt(input) = opt(what the rules left) + gain.
    `stopped` has a sentence for each rule that was switched off because it would loop.
    """

    problem: Problem
    offset: int
    gain: int
    applications: Mapping[str, int]
    stopped: Mapping[str, str] = field(default_factory=dict)
    _input: Problem = field(repr=False)
    _path: list[Step] = field(repr=False)
    _lifting: _Lifting | None = field(default=None, repr=False, compare=False)

    def lift(self, assignment: Iterable[int]) -> list[int]:
        """Returns an assignment of the input that costs at most this one's cost plus the offset."""
        lifting = self._lifting or _lifted
        return self._input.listed(
            lifting(self._input, self._path, arguments.assignment(assignment))
        )


def preprocess(
    problem: Problem,
    *listeners: Callable[[Step], None],
    rules: Iterable[RuleLike] | None = None,
    deadline: Deadline = NEVER,
) -> Reduced:
    """Apply the reductions until none is left, showing each to the listeners first."""
    given = REDUCTIONS if rules is None else reductions_among(rules)
    run = None if given == REDUCTIONS else Applications(problem, given, deadline)
    formula = run.formula if run else Workspace(problem.formula())
    steps = []
    for step in run or _in_the_papers_order(formula):
        if len(step.branches) > 1:
            raise _branches(step.rule)
        for listener in listeners:
            listener(step)
        if not step.branches:
            raise InputError(step.rule, None, "its only branch sets a variable both ways")
        steps.append(step)
    least_cost = bool(run and run.least_cost)
    rest, offset, gain = (_by_costs if least_cost else _by_gains)(problem, formula, steps)
    return Reduced(
        problem=rest,
        offset=offset,
        gain=gain,
        applications=dict(Counter(step.rule for step in steps)),
        stopped=run.stopped if run else {},
        _input=problem,
        _path=steps,
        _lifting=partial(_lifted_by_flips, least_cost) if run else None,
    )


def _in_the_papers_order(formula: Workspace) -> Iterator[Step]:
    agenda = Agenda(formula, (*REDUCTIONS[:-1], replace(REDUCTIONS[-1], apply=bounded_r7)))
    while step := agenda.next_reduction():
        yield step
        formula.take(step.branches[0])


def reductions_among(given: Iterable[RuleLike]) -> Sequence[Rule]:
    """Returns the rules before an algorithm's first branching. Other rules must not branch."""
    rules = given_rules(given)
    reductions = tuple(takewhile(_is_reduction, rules))
    if len(reductions) < len(rules) and not rules.algorithm:
        raise _branches(rules[len(reductions)].name)
    return reductions


def _is_reduction(rule: Rule) -> bool:
    if isinstance(rule, FileRule) and len(rule.matcher.schema.branches) > 1:
        return False
    return all(len(vector) == 1 for vector in rule.vectors)


def _branches(name: str) -> InputError:
    return InputError(name, None, "this rule branches, and only a reduction can preprocess")


def _by_gains(problem: Problem, formula: Workspace, steps: list[Step]) -> tuple[Problem, int, int]:
    """Tell hard from soft again. R1 may have moved part of a hard unit's weight into the offset."""
    gain = sum(step.branches[0].gain for step in steps)
    offset = problem.hard_total + problem.soft_total - gain - formula.m
    affordable = problem.soft_total - offset
    if affordable < 0:
        return Problem(hard=(EMPTY,), declared_variables=problem.variables), 0, gain
    weights = {c: formula.clauses[c] for c in sorted(formula.clauses, key=in_order) if c}
    soft = tuple((clause, weight) for clause, weight in weights.items() if weight <= affordable)
    hard = tuple(clause for clause, weight in weights.items() if weight > affordable)
    return Problem(soft, hard, problem.variables), offset, gain


def _by_costs(problem: Problem, formula: Workspace, steps: list[Step]) -> tuple[Problem, int, int]:
    """Soft empty clauses go into the offset."""
    paid = sum(step.branches[0].cost or 0 for step in steps)
    offset = paid + soft_part(formula.clauses.get(EMPTY, 0))
    left = {
        clause: weight for clause, weight in formula.clauses.items() if clause or is_hard(weight)
    }
    rest = cost_problem(left, problem.variables)
    return rest, offset, problem.soft_total - offset - rest.soft_total


def _lifted(problem: Problem, steps: list[Step], assignment: frozenset[int]) -> set[int]:
    lifted = completed(assignment, problem.used_variables)
    for step in reversed(steps):
        lift(step.branches[0], lifted)
    return lifted


def _lifted_by_flips(
    least_cost: bool, problem: Problem, steps: list[Step], assignment: frozenset[int]
) -> set[int]:
    """Lifts an assignment back through the steps, by flipping the pivots of each.

    Each step needs the formula that it was taken on, so take them all again, and undo them.
    """
    formula, marks = workspace_for(problem, least_cost=least_cost), []
    for step in steps:
        marks.append(formula.mark())
        formula.take(step.branches[0])
    added = variables_of(clause for step in steps for clause, _ in step.branches[0].add)
    pivots = {abs(x) for step in steps for x in step.pivots}
    lifted = completed(assignment, problem.used_variables | added | pivots)
    if any(is_hard(w) and lifted.isdisjoint(clause) for clause, w in formula.clauses.items()):
        raise InputError("assignment", None, "it falsifies a hard clause")
    for step, mark in zip(reversed(steps), reversed(marks), strict=True):
        formula.undo(mark)
        lift_by_flips(formula, step, step.branches[0], lifted)
    return lifted

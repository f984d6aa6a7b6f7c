"""Checks a trace against the paper: a step labelled R1-B14 is that rule, and no earlier rule
applies.

Another implementation may choose its own match. So a step is compared with all that the rule could
do, at any match of its rule files, and by its effect alone: the gains, and the clauses that come
and go.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple, TypeAlias

from maxref.engine.workspace import Workspace
from maxref.files.trace_reading import Trace
from maxref.model import notation
from maxref.model.branching_numbers import branching_number
from maxref.model.clauses import EMPTY, Multiset, Weighted, is_tautology, multiset
from maxref.model.events import Enter, Event, Leaf, Solution
from maxref.model.formula import Formula
from maxref.model.problem import Problem
from maxref.model.step import Branch, Step, child_of
from maxref.paper.order import RULES, Rule, scan
from maxref.rule_files.file_rule import FileRule, rule_of
from maxref.runtime.deadline import Deadline
from maxref_checks.checker.checker import Checker
from maxref_checks.checker.errors import UnsoundStepError
from maxref_checks.checker.solver_pair import SolverPair
from maxref_proofs.rules import cases_of

_RULES = {rule.name: rule for rule in RULES}
_FOLLOW_UPS = {"R1", "R2", "R3", "R4", "R5", "R6", "B2"}

_Effect: TypeAlias = tuple[int, frozenset[Weighted]]


class WrongRuleError(UnsoundStepError):
    """The step is sound, but it is not what the paper does there."""


class _Match(NamedTuple):
    """One way to apply a rule."""

    literal: int
    branches: tuple[Branch, ...]


class PaperOrder:
    """An onlooker, to be shown each event once the checker has confirmed it."""

    def __init__(self, checker: Checker) -> None:
        self._checker = checker
        self._before = dict(checker.formula.clauses)
        # The waiting branches in which a lemma takes one more step at once, whatever the order.
        # Equal branches of two steps need not both be such, so they are known by their `id`.
        self._with_a_follow_up: dict[int, Branch] = {}
        self._follow_up_is_due = False

    def __call__(self, event: Event) -> None:
        before, self._before = self._before, dict(self._checker.formula.clauses)
        if isinstance(event, Step):
            for branch in _require_rule(before, event, self._earlier_rules):
                self._with_a_follow_up[id(branch)] = branch
        if isinstance(event, Enter):
            entered = self._with_a_follow_up.pop(id(self._checker.last_branch), None)
            self._follow_up_is_due = entered is not None
        elif self._follow_up_is_due:
            self._follow_up_is_due = _not_empty(before) == _not_empty(self._before)

    def _earlier_rules(self, rule: Rule) -> Sequence[Rule]:
        is_follow_up = self._follow_up_is_due and rule.name in _FOLLOW_UPS
        return () if is_follow_up else RULES[: RULES.index(rule)]


def _require_rule(
    clauses: Multiset, step: Step, earlier_rules: Callable[[Rule], Sequence[Rule]]
) -> list[Branch]:
    """Gives the step's branches in which the lemma counts a follow-up."""
    with_a_follow_up = []
    if rule := _RULES.get(re.sub(r"[- ]?RULE[- ]?", "", step.rule.upper())):
        formula = Workspace(clauses)
        if earlier := scan(formula, formula.variables(), earlier_rules(rule)):
            cause = f"is taken while {earlier.rule} applies{_place(earlier)}"
            raise WrongRuleError(step, cause, clauses)
        # Several matches may give the same branches, each with its follow-up in another of them.
        matches = _matches_like(formula, rule, step)
        counted = {_effect(formula, b) for match in matches for b in match.branches if b.then}
        with_a_follow_up = [b for b in step.branches if _effect(formula, b) in counted]
    for branch in step.branches:
        if branch.then:
            _require_rule(child_of(clauses, branch), branch.then, lambda _: ())
    return with_a_follow_up


def _matches_like(formula: Workspace, rule: Rule, step: Step) -> list[_Match]:
    """Returns the ways to apply the rule that do what the step does. Raises if there is none."""
    literals = [z for x in formula.variables() for z in (x, -x) if rule.apply(formula, z)]
    if not literals:
        raise WrongRuleError(step, "is taken where its precondition holds nowhere", formula.clauses)
    if rule.name == "B2":  # The paper only cites this one, for its vector.
        [cited] = rule.vectors
        if min(step.vector) < 1 or branching_number(step.vector) > branching_number(cited):
            found, wanted = notation.vector(step.vector), notation.vector(cited)
            cause = f"has the vector {found}, which is worse than {wanted}"
            raise WrongRuleError(step, cause, formula.clauses)
        return []
    effects, matches = _effects(formula, step.branches), []
    for match in _matches(formula, rule, literals, step):
        if _effects(formula, match.branches) == effects:
            matches.append(match)
            if not any(branch.then for branch in match.branches):
                break  # This rule has no follow-up to look for.
    if not matches:
        cause = "is not what that rule does at any match"
        distance = partial(_distance, formula, step)
        if nearest := min(_matches(formula, rule, literals, step), key=distance, default=None):
            cause += f". {_difference(formula, step, nearest)}"
        raise WrongRuleError(step, cause, formula.clauses)
    return matches


def _matches(formula: Workspace, rule: Rule, literals: list[int], step: Step) -> Iterator[_Match]:
    for z in literals:
        for branches in _choices(formula, rule, z):
            gain, claimed = branches[0].gain, step.branches[0].gain
            if rule.name == "R1" and 0 < claimed < gain:  # The paper takes one copy at a time.
                fewer = tuple((clause, claimed) for clause in dict(branches[0].remove))
                yield _Match(z, (replace(branches[0], remove=fewer, gain=claimed),))
            yield _Match(z, branches)


def _choices(formula: Workspace, rule: Rule, z: int) -> Iterator[tuple[Branch, ...]]:
    """Yields the branches of each way to apply the rule at z."""
    for case in _files_of(rule.name):
        for instance in case.matcher.instances(formula, z):
            yield case.maker.step(formula, instance).branches


@cache
def _files_of(name: str) -> list[FileRule]:
    return list(map(rule_of, cases_of(name)))


def _distance(formula: Formula, step: Step, match: _Match) -> tuple[int, int]:
    """Counts the branches that differ, and then the changes to clauses that differ in those."""
    own, papers = _effects(formula, step.branches), _effects(formula, match.branches)
    extra, missing = own - papers, papers - own
    changes = [{change for _, changes in side for change in changes} for side in (extra, missing)]
    return (extra + missing).total(), len(changes[0] ^ changes[1])


def _difference(formula: Formula, step: Step, match: _Match) -> str:
    missing = _without(formula, match.branches, step.branches)
    extra = _without(formula, step.branches, match.branches)
    differences = [f"the step lacks a branch that {_described(b)}" for b in missing.values()]
    differences += [f"branch {n} {_described(b)}, unlike the rule" for n, b in extra.items()]
    return f"At the nearest match, {notation.literal(match.literal)}, {'; '.join(differences)}"


def _without(
    formula: Formula, branches: tuple[Branch, ...], others: tuple[Branch, ...]
) -> dict[int, Branch]:
    """Returns the branches, by their numbers, that are left once each of the others has taken its
    like.
    """
    unpaired, left = _effects(formula, others), {}
    for number, branch in enumerate(branches, start=1):
        unpaired[effect := _effect(formula, branch)] -= 1
        if unpaired[effect] < 0:
            left[number] = branch
    return left


def _described(branch: Branch) -> str:
    edits = {"removes": branch.remove, "adds": branch.add}
    parts = [f"{verb} {notation.clauses(clauses)}" for verb, clauses in edits.items() if clauses]
    if branch.assign:
        parts.append(f"sets {notation.literals(branch.assign)}")
    return " and ".join([*parts, f"gains {branch.gain}"])


def _effects(formula: Formula, branches: tuple[Branch, ...]) -> Counter[_Effect]:
    return Counter(_effect(formula, branch) for branch in branches)


def _effect(formula: Formula, branch: Branch) -> _Effect:
    """Returns the branch's gain, and the change that it makes to the weight of each clause."""
    sides = [side for z in branch.assign for side in (z, -z)]
    touched = {clause: weight for z in sides for clause, weight in formula.holding(z).items()}
    after = child_of(touched, branch)
    change = multiset([*after.items(), *((c, -weight) for c, weight in touched.items())])
    change.pop(EMPTY, None)  # It counts for nothing, so it may stay or go.
    return branch.gain, frozenset(change.items())


def _not_empty(clauses: Multiset) -> Multiset:
    return {clause: weight for clause, weight in clauses.items() if clause}


def _place(step: Step) -> str:
    literals = [z for z in step.matched.values() if isinstance(z, int)]
    return f" to x{abs(literals[0])}" if literals else ""


def wrong_rule_past_unsound_steps(
    problem: Problem, trace: Path, timeout: float | None
) -> str | None:
    """Returns the first sound step that is not the paper's, as far as the trace can be followed."""
    follower = _Follower(
        problem, SolverPair(deadline=Deadline(timeout)), locally=True, check_bound=False
    )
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

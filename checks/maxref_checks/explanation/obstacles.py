"""What keeps a rule from applying: an earlier rule, one that it assumes, or its precondition."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile

from maxref.engine.applications import Applications
from maxref.engine.workspace import Workspace
from maxref.model import notation
from maxref.model.problem import Problem, cost_problem
from maxref.paper.order import RULES, Rule, scan
from maxref.rule_files.file_rule import FileRule, RuleLike, given_rules
from maxref.runtime import arguments
from maxref.runtime.deadline import Deadline
from maxref.runtime.errors import UndecidedError
from maxref_checks.conformance.preconditions import PRECONDITIONS, OccurrenceTable, Part
from maxref_checks.explanation.entries import Explanation, Miss, WhyNot

MAX_MISSES = 3


class WhyNotQuestion:
    """Why does this rule not apply, among the given rules or else the paper's?

    A name from the catalogue may stand for several cases. A rule that is not among the given ones
    comes after them all, and one that is not the paper's has no place in the paper's order.
    """

    def __init__(self, rule: RuleLike, among: Sequence[Rule] | None, timeout: float | None) -> None:
        named = [given for given in among or () if given.name.lower() == str(rule).lower()]
        self._cases, self._timeout = named or given_rules([rule]), arguments.seconds(timeout)
        self._in_the_paper = among is None and self._cases[0] in RULES
        order = RULES if self._in_the_paper else among or ()
        names = {case.name for case in self._cases}
        self._earlier = list(takewhile(lambda given: given.name not in names, order))

    def of(self, problem: Problem) -> WhyNot:
        """Returns why the rule does not apply to the problem.

        The rules themselves say whether one applies. The preconditions only word a miss.
        """
        if self._in_the_paper:
            return self._in_the_papers_order(Workspace(problem.formula()))
        deadline = Deadline(self._timeout)
        earlier = next(iter(Applications(problem, self._earlier, deadline)), None)
        answers = [self._alone(problem, case, deadline) for case in self._cases]
        best = max(answers, key=_nearness)
        return replace(best, earlier=earlier, rules=(*self._earlier, *self._cases))

    def at_step(self, explanation: Explanation, at: int) -> WhyNot:
        if not explanation.steps or explanation.steps[-1].number < at:
            if explanation.error:
                raise explanation.error
            if explanation.verdict == "unknown":
                raise UndecidedError(f"step {at} was not reached. {explanation.reason}")
        clauses, problem = explanation.formula_at(at), explanation.problem
        if clauses != explanation.input:  # Else the input still tells hard from heavy.
            problem = (
                cost_problem(clauses) if explanation.least_cost else Problem((*clauses.items(),))
            )
        return replace(self.of(problem), at=explanation.entry(at))

    def _in_the_papers_order(self, formula: Workspace) -> WhyNot:
        [rule] = self._cases
        own = scan(formula, formula.variables(), [rule])
        return WhyNot(
            rule=rule.name,
            earlier=scan(formula, formula.variables(), self._earlier),
            own=own,
            misses=() if own else _misses(rule, formula),
        )

    def _alone(self, problem: Problem, rule: Rule, deadline: Deadline) -> WhyNot:
        unassuming = replace(rule, assumes=()) if rule.assumes else rule
        run = Applications(problem, [unassuming], deadline)
        own = next((step for _, step in run.possible()), None)
        return WhyNot(
            rule=rule.name,
            earlier=None,
            own=own,
            assumed=Applications(problem, [rule], deadline).blocker(rule),
            misses=() if own else _misses(rule, run.formula),
        )


def _nearness(answer: WhyNot) -> tuple[bool, bool, int]:
    return bool(answer.own), not answer.assumed, len(answer.misses[0].holds) if answer.misses else 0


def _misses(rule: Rule, formula: Workspace) -> tuple[Miss, ...]:
    """Returns the near misses of a rule of the paper or of a rule file.

    A function gives no reasons.
    """
    if rule in RULES:
        return nearest_misses(OccurrenceTable(formula.clauses.items()), rule.name)
    if not isinstance(rule, FileRule) or (miss := rule.matcher.why_not(formula)) is None:
        return ()
    fits = tuple(f"{notation.clause(c, formula.clauses.get(c, 1))} fits" for c in miss.clauses)
    return (Miss(next(iter(miss.literals.values()), None), fits, miss.cause, "", miss.literals),)


def nearest_misses(table: OccurrenceTable, rule: str) -> tuple[Miss, ...]:
    """Returns the variables that come nearest to meeting a precondition, nearest first."""
    parts = PRECONDITIONS[rule]
    held = {z: n for z in table.literals if (n := parts_held(table, z, parts)) < len(parts)}
    name = parts[0].text.split()[0]  # The rule's name for that literal.
    misses: dict[int, Miss] = {}
    for z in sorted(held, key=lambda z: (-held[z], parts[held[z]].distance(table, z), abs(z), -z)):
        if abs(z) not in misses and len(misses) < MAX_MISSES:
            holds, fails = tuple(part.text for part in parts[: held[z]]), parts[held[z]]
            misses[abs(z)] = Miss(z, holds, fails.text, fails.found(table, z), {name: z})
    return tuple(misses.values())


def parts_held(table: OccurrenceTable, z: int, parts: Sequence[Part]) -> int:
    return next((n for n, part in enumerate(parts) if not part.holds(table, z)), len(parts))

"""One rule at a time, for people who audit them."""

from collections.abc import Iterable, Iterator

from maxref.engine.applications import Applications
from maxref.engine.cost_mode import workspace_for
from maxref.engine.workspace import Workspace
from maxref.files.python_values import ProblemLike, as_problem, as_step
from maxref.model.clauses import Clause
from maxref.model.step import Branch, Step
from maxref.paper.order import scan
from maxref.rule_files.file_rule import RuleLike, given_rules
from maxref.runtime.deadline import Deadline


def first_step(
    formula: ProblemLike, *, rules: Iterable[RuleLike] | None = None, timeout: float | None = None
) -> Step | None:
    """Returns the step of the first rule that applies, or None. The default is R1-R7 and B1-B14.

    Raises UndecidedError if the search for a match of `rules` runs out of time.
    """
    problem, deadline = as_problem(formula), Deadline(timeout)
    if rules is not None:
        run = Applications(problem, given_rules(rules), deadline)
        return next((step for _, step in run.possible()), None)
    workspace = Workspace(problem.formula())
    return scan(workspace, workspace.variables())


def apply_rule(rule: RuleLike, formula: ProblemLike) -> Step | None:
    """Returns the step of the rule wherever its pattern first matches, or None if it does nowhere.

    The paper's order is not enforced, and a lemma holds only when no earlier rule applies.
    """
    return first_step(formula, rules=[rule])


def children(formula: ProblemLike, step: Step) -> list[tuple[int, dict[Clause, int]]]:
    """Returns the gain and the weighted clauses of each branch, with its follow-up steps taken.

    If the step has costs, each copy of a hard clause weighs `maxref.rules.HARD`.
    """
    return [(sum(b.gain for b in path), clauses) for path, clauses in leaves(formula, step)]


def leaves(formula: ProblemLike, step: Step) -> Iterator[tuple[list[Branch], dict[Clause, int]]]:
    """Yields each child, after the branches that lead to it."""
    step = as_step(step)
    return _leaves(workspace_for(as_problem(formula), least_cost=step.has_cost), step, [])


def _leaves(
    formula: Workspace, step: Step, path: list[Branch]
) -> Iterator[tuple[list[Branch], dict[Clause, int]]]:
    for branch in step.branches:
        mark = formula.mark()
        formula.take(branch)
        if branch.then:
            yield from _leaves(formula, branch.then, [*path, branch])
        else:
            yield [*path, branch], dict(formula.clauses)
        formula.undo(mark)

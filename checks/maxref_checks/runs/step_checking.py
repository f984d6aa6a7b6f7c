"""Checks one step, for people who audit a rule, and gives it as JSON for `step`, `vectors` and
`batch`.
"""

from collections.abc import Sequence

from maxref.engine.one_rule import first_step, leaves
from maxref.files.json_records import Record, clause_records, problem_record
from maxref.files.python_values import ProblemLike, as_problem, as_step
from maxref.files.trace_writing import event_record
from maxref.model.clauses import Multiset
from maxref.model.hard_clauses import hard_copies, soft_part
from maxref.model.problem import Problem, cost_formula
from maxref.model.step import Branch, Step
from maxref.paper.order import RULES, Rule
from maxref.rule_files.file_rule import RuleLike, given_rules
from maxref.runtime import arguments
from maxref.runtime.deadline import Deadline
from maxref_checks.checker.checker_formula import CheckerFormula
from maxref_checks.checker.claims import confirm_bound, confirm_step
from maxref_checks.checker.outputs import confirm_child
from maxref_checks.checker.solver_pair import How, SolverPair
from maxref_checks.runs.checking import Level, is_local


def check_step(
    formula: ProblemLike,
    step: Step,
    *,
    check: Level = "local",
    check_bound: bool = False,
    vector: bool = False,
    timeout: float | None = None,
) -> How:
    """Have Z3 and PySAT confirm the step, and return how: "local", "cache" or "global".

    With `check_bound`, also called `vector`, a branching must stay within the paper's bound.
    Raises UnsoundStepError if a claim is false, and UndecidedError if time runs out.
    """
    locally = is_local(check)
    problem, step = as_problem(formula), as_step(step)
    own = _checker_formula(problem, step)
    solvers = SolverPair(deadline=Deadline(timeout))
    how = confirm_step(solvers, own, step, locally=locally)
    if arguments.any_flag(check_bound=check_bound, vector=vector) and not step.has_cost:
        confirm_bound(solvers, own, step)
    return how


def check_rule(
    rule: RuleLike, formula: ProblemLike, *, check: Level = "local", timeout: float | None = None
) -> Step | None:
    """Apply one rule and confirm its step. None if it matches nowhere.

    A rule of the paper is checked against its bound, but not its order: where an earlier rule
    applies, the check may well fail.
    """
    problem, rules = as_problem(formula), given_rules([rule])
    if step := first_step(problem, rules=rules, timeout=timeout):
        check_step(problem, step, check=check, check_bound=rules[0] in RULES, timeout=timeout)
    return step


def confirmed_leaves(problem: Problem, step: Step) -> list[tuple[list[Branch], Multiset]]:
    """Returns the engine's children of a step, each checked against the checker's own."""
    formula = _checker_formula(problem, step)
    found: list[tuple[list[Branch], Multiset]] = list(leaves(problem, step))
    for path, child in found:
        confirm_child(formula, path, child)
    return found


def _checker_formula(problem: Problem, step: Step) -> CheckerFormula:
    return CheckerFormula(cost_formula(problem) if step.has_cost else problem.formula())


def step_fields(
    problem: Problem, timeout: float | None = None, rules: Sequence[Rule] | None = None
) -> Record:
    """Returns the first rule that applies, once both solvers have confirmed its step."""
    if step := first_step(problem, rules=rules, timeout=timeout):
        check_step(problem, step, check_bound=rules is None, timeout=timeout)
    return step_record(problem, step)


def step_record(problem: Problem, step: Step | None) -> Record:
    if step is None:
        return {"rule": "simplified", "step": None, "branches": []}
    children = confirmed_leaves(problem, step)
    branches = [_child_record(path, clauses) for path, clauses in children]
    return {"rule": step.rule, "step": event_record(step), "branches": branches}


def _child_record(path: list[Branch], clauses: Multiset) -> Record:
    gain = sum(branch.gain for branch in path)
    if path[0].cost is None:
        return {"gain": gain, "clauses": clause_records(clauses.items())}
    cost = sum(branch.cost or 0 for branch in path)
    soft = tuple(
        (clause, soft_part(weight)) for clause, weight in clauses.items() if soft_part(weight)
    )
    hard = tuple(clause for clause, weight in clauses.items() for _ in range(hard_copies(weight)))
    return {"gain": gain, "cost": cost, **problem_record(Problem(soft, hard))}

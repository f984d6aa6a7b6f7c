"""Checks what the user is told against what the checker has confirmed."""

from collections.abc import Sequence
from typing import NoReturn

from maxref.model import notation
from maxref.model.clauses import EMPTY, Multiset, is_tautology, multiset, satisfied_weight
from maxref.model.events import Answer, Result
from maxref.model.hard_clauses import HARD, is_hard
from maxref.model.problem import Problem
from maxref.model.step import Branch
from maxref_checks.checker.checker import Checker
from maxref_checks.checker.checker_formula import CheckerFormula
from maxref_checks.checker.errors import Output, reject


def confirm_result(checker: Checker, k: int | None, told: Result) -> None:
    """Confirms that the checker has accepted this answer for this k, and that the assignment bears
    it out.
    """
    problem, answer = checker.problem, checker.answer
    if answer is None or told.status == "unknown":
        answer = Answer("unknown", k=k)

    def require(condition: bool, cause: str) -> None:
        if not condition:
            reject(Answer(told.status, told.satisfied, k), cause, problem.formula())

    require(answer.k == k, f"is for k = {k}, but the steps decide k = {answer.k}")
    require(answer.status == told.status, f'says "{told.status}", not "{answer.status}"')
    proved = checker.bound if answer.satisfied is None else problem.soft_total - answer.satisfied
    require(told.lower_bound <= proved, f"claims the bound {told.lower_bound}, not {proved}")
    if told.assignment is None:
        require(told.status not in ("optimum", "yes"), "has no assignment")
        require(told.cost is None and told.satisfied is None, "has a cost without an assignment")
        require(told.falsified is None, "has falsified clauses without an assignment")
        return
    true = frozenset(told.assignment)
    complete = problem.used_variables <= set(map(abs, true)) and not is_tautology(true)
    require(complete, "does not give each variable one value")
    require(not any(map(true.isdisjoint, problem.hard)), "falsifies a hard clause")
    satisfied = satisfied_weight(problem.soft, true)
    counted = satisfied, problem.soft_total - satisfied
    cause = f"has an assignment that satisfies {counted[0]} and costs {counted[1]}"
    require((told.satisfied, told.cost) == counted, cause)
    goal = {"optimum": answer.satisfied, "yes": k, "unknown": 0}.get(told.status)
    require(goal is not None and satisfied >= goal, cause)
    falsified = [at for at, (clause, _) in enumerate(problem.soft) if not true & clause]
    require(told.falsified == falsified, "lists other clauses than its assignment falsifies")


def confirm_output(checker: Checker, output: Problem, offset: int, gain: int | None = None) -> None:
    """Confirms that the steps end in `output`, and that the optimal cost of the input is that of
    `output` + `offset`.
    """
    problem, reached = checker.problem, dict(checker.formula.clauses)

    def fail(cause: str) -> NoReturn:
        reject(Output(), cause, reached)

    if checker.least_cost:
        paid, too_heavy, may_be_hard = checker.paid, HARD, HARD
        gained = problem.soft_total - offset - output.soft_total
    else:
        gained = checker.gained
        paid = problem.hard_total + problem.soft_total - gained - sum(reached.values())
        too_heavy = problem.top - paid - reached.get(EMPTY, 0)  # To lose it is to pay top.
        may_be_hard = min(too_heavy, problem.top)  # The steps may have paid less than nothing.
    if gain not in (None, gained):
        fail(f"has the gain {gain}, but the steps gain {gained}")
    hard = set(output.hard)
    if EMPTY in hard and (too_heavy <= 0 or is_hard(reached.get(EMPTY, 0))):
        return
    if EMPTY in hard and not checker.least_cost and reached.get(EMPTY, 0) >= problem.top:
        return _confirm_optimal_costs(checker, output, offset)
    for clause in hard:
        if reached.get(clause, 0) < may_be_hard or not clause:
            fail(f"has the hard clause {notation.clause(clause)}, which the steps do not leave")
    written = multiset((clause, weight) for clause, weight in output.soft if clause not in hard)
    left = {clause: weight for clause, weight in reached.items() if clause not in hard}
    paid, all_offset = paid + left.pop(EMPTY, 0), offset + written.pop(EMPTY, 0)
    for clause, excess in multiset([*written.items(), *((c, -w) for c, w in left.items())]).items():
        fail(f"{'adds' if excess > 0 else 'lacks'} {notation.clause(clause, abs(excess))}")
    if all_offset != paid:
        fail(f"has the offset {all_offset}, but the steps pay {paid}")
    soft_may_be_hard = problem.hard and sum(left.values()) >= too_heavy
    if soft_may_be_hard or any(reached[clause] < too_heavy for clause in hard):
        _confirm_optimal_costs(checker, output, offset)


def _confirm_optimal_costs(checker: Checker, output: Problem, offset: int) -> None:
    """Compares the optimal costs, where weights alone do not tell hard clauses from soft ones."""

    def optimal_cost(problem: Problem, plus: int) -> int | str:
        cost = problem.hard_total + problem.soft_total - checker.solvers.optimum(problem.formula())
        return cost + plus if cost < problem.top else "unsatisfiable"

    if (before := optimal_cost(checker.problem, 0)) != (after := optimal_cost(output, offset)):
        reject(Output(), f"changes the optimal cost from {before} to {after}", output.formula())


def confirm_lifted(problem: Problem, assignment: Sequence[int], promised: int) -> int:
    """Confirms that the assignment is a solution of at most this cost, and returns its cost."""
    if (cost := problem.cost(assignment)) is None or cost > promised:
        found = "falsifies a hard clause" if cost is None else f"costs {cost}"
        reject(Output(), f"promises cost {promised}, but its lifting {found}", problem.formula())
    return cost


def confirm_child(formula: CheckerFormula, path: Sequence[Branch], child: Multiset) -> None:
    """Confirms that these branches, one inside the other, leave this formula."""
    mark = formula.mark()
    for branch in path:
        formula.apply(branch)
    if formula.clauses != child:
        shown = notation.formula(child.items())
        reject(Output(), f"shows {shown}, which the step does not leave", formula.clauses)
    formula.undo(mark)

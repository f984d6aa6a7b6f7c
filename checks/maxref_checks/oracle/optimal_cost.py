"""What answers are judged against: the certified optimal cost, or a better assignment."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

from maxref.engine.workspace import Workspace
from maxref.files.solver_output import format_v_line
from maxref.model.clauses import completed, multiset
from maxref.model.events import Event, Solution
from maxref.model.problem import Problem
from maxref.runtime.deadline import NEVER, Deadline
from maxref.runtime.errors import UndecidedError
from maxref_checks.checker.questions import Question, Threshold
from maxref_checks.checker.solver_pair import both_solvers
from maxref_checks.runs.solving import CheckedResult, Run, solve

# Gives the optimal cost, or None if the hard clauses cannot hold. Asked only if a claim needs it.
CostOracle: TypeAlias = Callable[[Problem], int | None]

_OUT_OF_TIME = "the optimum was not certified within the time limit"


@dataclass(frozen=True, slots=True)
class BestKnown:
    """The best that is known against a claim. If it is `least`, no assignment costs less."""

    cost: int | None
    assignment: list[int] | None = None
    least: bool = True

    def __str__(self) -> str:
        if self.cost is None:
            return "the hard clauses cannot all hold"
        claim = "the optimal cost is" if self.least else "an assignment costs"
        return f"{claim} {self.cost}"


@dataclass(frozen=True, slots=True)
class CertifiedCost:
    """Computes the certified optimal cost on demand, in `seconds` a call and before `deadline`."""

    seconds: float | None = None
    deadline: Deadline = NEVER

    def __call__(self, problem: Problem) -> int | None:
        return certified(problem, time_allowed(self)).cost


def time_allowed(cost_oracle: CostOracle) -> float | None:
    """Returns the seconds that one judgement may take."""
    if not isinstance(cost_oracle, CertifiedCost):
        return None
    left = cost_oracle.deadline.remaining()
    seconds = left if cost_oracle.seconds is None else min(left, cost_oracle.seconds)
    return None if seconds == math.inf else seconds


def certified(
    problem: Problem, timeout: float | None = None, trace: Path | None = None
) -> CheckedResult:
    """Returns the result, with every step confirmed by Z3 and PySAT."""
    result = solve(problem, check="local", timeout=timeout, trace=trace)
    if result.status == "unknown":
        raise UndecidedError(_OUT_OF_TIME)
    return result


class OracleBeatenError(UndecidedError):
    """Two things that were both checked disagree. No campaign may go on as if time had run out."""


class _RefutedError(Exception):
    """Ends a search that has found all that was wanted of it."""


def best_against(
    cost_oracle: CostOracle,
    problem: Problem,
    claimed: int | None,
    model: frozenset[int] | None = None,
) -> BestKnown:
    """Returns the first checked assignment that costs less than `claimed`, or else the optimal
    cost.

    A claim of None, that the hard clauses cannot hold, is refuted by any solution.
    """
    if not isinstance(cost_oracle, CertifiedCost):
        return BestKnown(cost_oracle(problem))
    run = Run(problem, "local", time_allowed(cost_oracle))
    bound = math.inf if claimed is None else claimed

    def stop_if_refuted(_: Event) -> None:
        if run.summary.cost is not None and run.summary.cost < bound:
            raise _RefutedError

    with suppress(_RefutedError, UndecidedError):
        if model is not None and (flipped := _improved_by_a_flip(problem, model)):
            assert run.checker
            for listener in (run.checker.see, run.summary.see, stop_if_refuted):
                listener(flipped)
        run.search(None, False, None, stop_if_refuted)
    result = run.result()
    proved = result.status != "unknown"
    if not proved and (result.cost is None or result.cost >= bound):
        raise UndecidedError(_OUT_OF_TIME)
    return BestKnown(result.cost, result.assignment, least=proved)


def is_known_to_have_no_solution(
    cost_oracle: CostOracle, problem: Problem, true: frozenset[int], cost: int | None
) -> bool:
    """Tells whether no solution has these literals and, unless it is None, exactly this cost.

    An exact cost is as hard as a subset sum. So in all but a small formula, this is known only of
    a cost below the least.
    """
    exactly: tuple[Threshold, ...] = ()
    if cost is not None:
        satisfied, soft = problem.soft_total - cost, multiset(problem.soft).items()
        at_most = Threshold(tuple((clause, -weight) for clause, weight in soft), -satisfied)
        exactly = Threshold(tuple(soft), satisfied), at_most
    question = Question((*problem.hard, *(frozenset({z}) for z in true)), exactly)
    if cost is None or question.is_quick():
        deadline = Deadline(time_allowed(cost_oracle))
        return all(oracle.model(question, deadline) is None for oracle in both_solvers())
    least = best_against(cost_oracle, problem, cost + 1).cost
    return least is None or cost < least


def _improved_by_a_flip(problem: Problem, model: frozenset[int]) -> Solution | None:
    """Tries the cheapest refutation, single flips, which needs no search."""
    formula, true = Workspace(problem.formula()), completed(model, problem.used_variables)
    improved = False
    for z in sorted(true, key=abs):
        true.remove(z)
        lost, won = (
            sum(weight for c, weight in formula.holding(y).items() if true.isdisjoint(c))
            for y in (z, -z)
        )
        true.add(-z if won > lost else z)
        improved |= won > lost
    return Solution("flip", frozenset(true), formula.satisfied_by(true)) if improved else None


def expected_output(result: CheckedResult) -> str:
    if result.assignment is None:
        return "s UNSATISFIABLE\n"
    return f"o {result.cost}\ns OPTIMUM FOUND\n{format_v_line(result.assignment)}\n"

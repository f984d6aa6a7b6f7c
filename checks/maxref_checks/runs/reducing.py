"""Preprocessing, with each step confirmed, and the output checked against the checker's formula."""

from collections.abc import Iterable
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path

from maxref.engine.cost_mode import needs_cost_mode
from maxref.engine.preprocessing import Reduced, preprocess, reductions_among
from maxref.files.python_values import ProblemLike, as_problem
from maxref.model.problem import Problem
from maxref.rule_files.file_rule import RuleLike
from maxref.runtime import arguments
from maxref.runtime.deadline import Deadline
from maxref.runtime.errors import InputError
from maxref_checks.checker.outputs import confirm_lifted, confirm_output
from maxref_checks.runs.checking import (
    Confirmations,
    Level,
    Listener,
    checker_for,
    recorded_and_checked,
)
from maxref_checks.veripb import reduction_proof


@dataclass(frozen=True, kw_only=True)
class CheckedReduced(Reduced, Confirmations):
    """The result of preprocessing, with the count of steps that the solvers confirmed."""

    def lift(self, assignment: Iterable[int]) -> list[int]:
        """Returns an assignment of the input that costs at most this one's cost plus the offset."""
        given = arguments.assignment(assignment)
        lifted = super().lift(given)
        if (cost := self.problem.cost(given)) is not None:
            confirm_lifted(self._input, lifted, cost + self.offset)
        return lifted


class Reduction:
    """One problem, its rules and one time limit."""

    def __init__(
        self,
        problem: Problem,
        check: Level,
        timeout: float | None,
        rules: Iterable[RuleLike] | None = None,
    ) -> None:
        self._problem, self._deadline = problem, Deadline(timeout)
        self._rules = None if rules is None else reductions_among(rules)
        self._optimal_cost = needs_cost_mode(problem, self._rules or ())
        self._checker = checker_for(problem, check, self._deadline, least_cost=self._optimal_cost)

    def run(
        self, trace: str | Path | None, *onlookers: Listener, veripb: str | Path | None = None
    ) -> CheckedReduced:
        problem, deadline = self._problem, self._deadline
        if veripb is not None and self._rules is not None:
            raise InputError("veripb", None, "covers R1-R7, and cannot be used with given rules")
        with (
            recorded_and_checked(
                problem, self._checker, trace, "reduce", least_cost=self._optimal_cost
            ) as listeners,
            nullcontext() if veripb is None else reduction_proof(veripb, problem) as proof,
        ):
            listeners += [lambda _: deadline.check(), *onlookers]
            proving = [proof.see] if proof else []
            reduced = preprocess(
                problem, *listeners, *proving, rules=self._rules, deadline=deadline
            )
            self.confirm(reduced.problem, reduced.offset, reduced.gain)
            if proof:
                proof.conclude(reduced)
        return CheckedReduced(**vars(reduced), **vars(Confirmations.of(self._checker)))

    def confirm(self, output: Problem, offset: int, gain: int | None = None) -> None:
        if self._checker:
            confirm_output(self._checker, output, offset, gain)


def reduce(
    formula: ProblemLike,
    *,
    rules: Iterable[RuleLike] | None = None,
    check: Level = "local",
    timeout: float | None = None,
    trace: str | Path | None = None,
    veripb: str | Path | None = None,
) -> CheckedReduced:
    """Apply R-Rules 1-7, or the given rules in their order, to the end.

    Raises UnsoundStepError, or UndecidedError out of time.
    """
    return Reduction(as_problem(formula), check, timeout, rules).run(trace, veripb=veripb)

"""Solving, with each step confirmed before it is built upon, and the result confirmed too."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from maxref.engine.solve import RunSummary
from maxref.files.python_values import ProblemLike, as_problem
from maxref.model.events import Result, Solution
from maxref.model.problem import Problem, assuming
from maxref.runtime.deadline import Deadline
from maxref.runtime.errors import UndecidedError
from maxref_checks.runs.checking import (
    Confirmations,
    Level,
    Listener,
    checker_for,
    recorded_and_checked,
)
from maxref_checks.runs.methods import Events, Method

if TYPE_CHECKING:
    from maxref.rule_files.file_rule import RuleLike


@dataclass(frozen=True, kw_only=True)
class CheckedResult(Result, Confirmations):
    """The result, the method that found it, and the count of steps that the solvers confirmed."""

    method: Literal["search", "cores"] = "search"


class Run:
    """One problem and one time limit. `result` can be read even if `search` was cut short."""

    def __init__(
        self,
        problem: Problem,
        check: Level,
        timeout: float | None,
        rules: "Iterable[RuleLike] | None" = None,
    ) -> None:
        self.problem, self.summary, self.deadline = problem, RunSummary(problem), Deadline(timeout)
        self._rules = None
        if rules is not None:
            from maxref.rule_files.file_rule import given_rules  # Most runs read no rule file.

            self._rules = given_rules(rules)
        # The checker's bound is the paper's, which given rules do not promise.
        self.checker = checker_for(problem, check, self.deadline, check_bound=rules is None)
        self._events: Events | None = None

    def search(
        self,
        k: int | None,
        paper: bool,
        trace: str | Path | None,
        *onlookers: Listener,
        method: Method = "auto",
        veripb: str | Path | None = None,
    ) -> None:
        self._events = events = Events(self.problem, k, paper, method, self.deadline, self._rules)
        event = None
        with (
            recorded_and_checked(self.problem, self.checker, trace, "search") as listeners,
            self._proving(veripb) as proving,
        ):
            listeners += *proving, self.summary.see, *onlookers
            try:
                for event in events:
                    for listener in listeners:
                        listener(event)
            except (UndecidedError, KeyboardInterrupt):
                # An assignment needs no solver to be the best so far: its cost is counted.
                if isinstance(event, Solution):
                    self.summary.consider(event.assignment)
                for assignment in events.unreported:
                    self.summary.consider(assignment)
                raise

    @contextmanager
    def _proving(self, folder: str | Path | None) -> Iterator[list[Listener]]:
        """Gives the listener that writes a proof for VeriPB, if a folder is named.

        The proof is written at the answer, so a run that is cut short then has neither.
        """
        if folder is None:
            yield []
            return
        from maxref_checks.veripb import answer_proof

        with answer_proof(folder, self.problem, self.summary, self.deadline) as proof:
            yield [proof.see]

    def result(self) -> CheckedResult:
        method = self._events.method if self._events else "search"
        counts = Confirmations.of(self.checker)
        result = CheckedResult(**vars(self.summary.result()), **vars(counts), method=method)
        self.confirm(result)
        return result

    def confirm(self, result: Result) -> None:
        """Check a result against the question that was asked, and the checker's own answer."""
        if self.checker:
            from maxref_checks.checker.outputs import confirm_result

            confirm_result(self.checker, self._events.k if self._events else None, result)


def solve(
    formula: ProblemLike,
    *,
    k: int | None = None,
    assumptions: Iterable[int] | None = None,
    paper: bool = False,
    method: Method = "auto",
    check: Level = "local",
    timeout: float | None = None,
    trace: str | Path | None = None,
    veripb: str | Path | None = None,
    rules: "Iterable[RuleLike] | None" = None,
) -> CheckedResult:
    """Find the optimum, or with `k` decide whether soft weight k can be satisfied.

    `assumptions` are literals that must hold. With `rules`, such as an algorithm file, the search
    takes those in place of the paper's. `method` is "auto", "search" or "cores", and `check` is
    "local", "global" or "none". `trace` names a file to write, and `veripb` a folder. Raises
    UnsoundStepError if Z3 or PySAT refutes a step. Out of time, the status is "unknown".
    """
    run = Run(assuming(as_problem(formula), assumptions), check, timeout, rules)
    with suppress(UndecidedError):
        run.search(k, paper, trace, method=method, veripb=veripb)
    return run.result()

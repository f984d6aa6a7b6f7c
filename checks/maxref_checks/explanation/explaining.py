"""`explain` and `why_not`: they run a search or given rules, or replay a trace, and record each
step.
"""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import get_args

from maxref.engine.applications import Applications
from maxref.engine.one_rule import first_step
from maxref.files.python_values import ProblemLike, as_problem
from maxref.files.trace_reading import Trace
from maxref.model.events import Event
from maxref.model.problem import Problem
from maxref.model.step import Step
from maxref.paper.order import RULES
from maxref.rule_files.file_rule import RuleLike, given_rules
from maxref.runtime import arguments
from maxref.runtime.deadline import Deadline
from maxref.runtime.errors import InputError, UndecidedError
from maxref_checks.checker.errors import UnsoundStepError
from maxref_checks.checker.solver_pair import SolverPair
from maxref_checks.conformance.paper_order import PaperOrder
from maxref_checks.explanation import wording
from maxref_checks.explanation.entries import Explanation, Mode, Soundness, WhyNot
from maxref_checks.explanation.obstacles import WhyNotQuestion
from maxref_checks.explanation.recording import Recorder
from maxref_checks.runs.checking import Confirmations, Level, is_local
from maxref_checks.runs.methods import Events, Method
from maxref_checks.runs.verifying import replay

DEFAULT_LIMIT = 50_000

_RULE_NAMES = {rule.name for rule in RULES}


def explain(
    formula: ProblemLike,
    *,
    k: int | None = None,
    cuts: bool = False,
    method: Method | None = None,
    rules: Iterable[RuleLike] | None = None,
    trace: str | Path | None = None,
    check: Level = "local",
    check_bound: bool = False,
    vectors: bool = False,
    paper_order: bool = False,
    timeout: float | None = None,
    limit: int = DEFAULT_LIMIT,
) -> Explanation:
    """Run Figure 2, a `method` of `solve` or given `rules`, or replay `trace`, checking each step.

    A failed check or a time-out ends the explanation and sets its `verdict`; neither is raised.
    `cuts` is the method "search". `check_bound`, also called `vectors`, checks the branchings of a
    trace or of given rules against the paper's bound, as a search's always are. `paper_order` is as
    in `verify`.
    """
    subject = StepSource(k, cuts, method, rules, trace, paper_order)
    check_bound = arguments.any_flag(check_bound=check_bound, vectors=vectors)
    return Explainer(as_problem(formula), subject, check, check_bound, timeout, limit).explanation()


def why_not(
    formula: ProblemLike,
    rule: RuleLike,
    *,
    at: int | None = None,
    k: int | None = None,
    cuts: bool = False,
    method: Method | None = None,
    rules: Iterable[RuleLike] | None = None,
    trace: str | Path | None = None,
    timeout: float | None = None,
) -> WhyNot:
    """Returns why the rule does not apply to the formula, or at step `at` of what `explain` would
    show.

    Raises UnsoundStepError or UndecidedError if that step cannot be reached.
    """
    problem, subject = as_problem(formula), StepSource(k, cuts, method, rules, trace)
    question = WhyNotQuestion(rule, subject.rules, timeout)
    if at is None:
        return question.of(problem)
    at = arguments.whole_number("at", at, least=1)
    explainer = Explainer(problem, subject, "local", False, timeout, limit=at)
    return question.at_step(explainer.explanation(until=at), at)


class StepSource:
    def __init__(
        self,
        k: int | None,
        cuts: bool,
        method: Method | None,
        rules: Iterable[RuleLike] | None,
        trace: str | Path | None,
        paper_order: bool = False,
    ) -> None:
        if method is not None and method not in get_args(Method):
            arguments.refuse("method", "auto, search or cores", method)
        if arguments.flag("cuts", cuts) and method not in (None, "search"):
            raise InputError("cuts", None, f"stands for the method search, and not for {method}")
        self.k = None if k is None else arguments.whole_number("k", k)
        self.method: Method | None = "search" if cuts else method
        self.rules = None if rules is None else given_rules(rules)
        self.trace = None if trace is None else arguments.file_name("trace", trace)
        self.paper_order = arguments.flag("paper_order", paper_order)
        if self.paper_order and trace is None:
            raise InputError("paper order", None, "is checked on a trace, and none is given")
        searches = self.k is not None or self.method is not None
        if trace is not None and (searches or rules is not None):
            cause = "contains its own steps, so k, cuts, method and rules cannot be given"
            raise InputError("trace", None, cause)
        if rules is not None and searches:
            cause = "are applied without a search, so k, cuts and method cannot be given"
            raise InputError("rules", None, cause)

    @property
    def mode(self) -> Mode:
        if self.trace is not None:
            return "trace"
        if self.rules is not None:
            return "rules"
        return "cuts" if self.method == "search" else self.method or "paper"


class _FarEnoughError(Exception):
    """Ends a run at the step that was asked about."""


class Explainer:
    """One run or replay. `recorder` can be watched while `explanation` is at work."""

    def __init__(
        self,
        problem: Problem,
        subject: StepSource,
        check: Level,
        check_bound: bool,
        timeout: float | None,
        limit: int,
    ) -> None:
        self._problem, self._subject = problem, subject
        self._locally, self._deadline = is_local(check), Deadline(timeout)
        check_bound = arguments.flag("check_bound", check_bound)
        limit = arguments.whole_number("limit", limit, least=1)
        self._source = source = self._steps(subject)
        self._optimal_cost = not isinstance(source, Events) and source.least_cost
        if self._optimal_cost and check_bound:
            raise InputError(
                "the bound", None, "speaks of gains, and these steps keep the optimal cost"
            )
        if self._optimal_cost and subject.paper_order:
            cause = "speaks of gains, and these steps keep the optimal cost"
            raise InputError("paper order", None, cause)
        self.recorder = self._recorder(check_bound or isinstance(source, Events), limit)

    def explanation(
        self, *onlookers: Callable[[Event], None], until: int | None = None
    ) -> Explanation:
        def look(event: Event) -> None:
            for onlooker in onlookers:
                onlooker(event)
            if self.recorder.seen == until:
                raise _FarEnoughError

        verdict, reason, error = self._follow(look)
        recorder, source = self.recorder, self._source
        told = Explanation(
            problem=self._problem,
            mode=self._subject.mode,
            method=source.method if isinstance(source, Events) else recorder.method,
            least_cost=self._optimal_cost,
            rules=self._subject.rules or (),
            stopped=source.stopped if isinstance(source, Applications) else {},
            left=dict(recorder.formula.clauses) if isinstance(source, Applications) else None,
            verdict=verdict,
            reason=reason,
            answer=recorder.answer if verdict == "sound" else None,
            first=None,
            steps=recorder.entries,
            omitted=recorder.seen - len(recorder.entries),
            counts=dict(recorder.counts),
            decisions=recorder.decisions,
            bounds=recorder.bounds,
            leaves=recorder.summary.leaves,
            error=error,
            **vars(Confirmations.of(recorder)),
        )
        told = told if told.method == "cores" else replace(told, bounds=())
        return self._with_first_rule(told) if told.is_search else told

    def _steps(self, subject: StepSource) -> Trace | Applications | Events:
        if subject.trace is not None:
            return Trace(subject.trace, self._problem)
        if subject.rules is not None:
            return Applications(self._problem, subject.rules, self._deadline)
        paper, method = subject.method is None, subject.method or "search"
        return Events(self._problem, subject.k, paper, method, self._deadline)

    def _follow(
        self, look: Callable[[Event], None]
    ) -> tuple[Soundness, str, UnsoundStepError | None]:
        recorder, event = self.recorder, None
        try:
            if isinstance(self._source, Trace):
                in_order = [PaperOrder(recorder)] if self._subject.paper_order else []
                replayed = replay(self._source, recorder, *in_order, look)
                return replayed.verdict, replayed.reason, replayed.error
            for event in self._source:
                recorder.see(event)
                look(event)
        except UnsoundStepError as error:
            return "unsound", f"Step {recorder.seen}: {error}", error
        except (UndecidedError, KeyboardInterrupt, _FarEnoughError) as stop:
            cause = stop if isinstance(stop, UndecidedError) else "interrupted"
            return "unknown", f"Stopped at step {recorder.seen}: {cause}.", None
        if isinstance(self._source, Applications):
            return "sound", _end_of_rules(recorder, event), None
        assert recorder.answer is not None
        return "sound", wording.answer_sentence(self._problem, recorder.answer), None

    def _with_first_rule(self, told: Explanation) -> Explanation:
        """Returns the run's own step on the input, if it took one; else the step is found and
        checked.
        """
        for entry in told.steps:
            if entry.origin is None and entry.rule in _RULE_NAMES:
                return replace(told, first=entry)
        if (step := first_step(self._problem)) is None:
            return told
        aside = self._recorder(check_bound=True, limit=1)
        try:
            with suppress(UndecidedError, KeyboardInterrupt):
                aside.see(step)
        except UnsoundStepError as error:
            if not told.error:
                reason = f"On the input: {error}"
                told = replace(told, verdict="unsound", reason=reason, answer=None, error=error)
        return replace(told, first=replace(aside.entries[0], number=0))

    def _recorder(self, check_bound: bool, limit: int) -> Recorder:
        return Recorder(
            self._problem,
            SolverPair(deadline=self._deadline),
            locally=self._locally,
            check_bound=check_bound,
            least_cost=self._optimal_cost,
            limit=limit,
        )


def _end_of_rules(recorder: Recorder, last: Event | None) -> str:
    if last is None:
        return "None of the rules changes the input."
    branches = isinstance(last, Step) and len(last.branches) > 1
    ending = "The last one branches, which ends the run" if branches else "No rule is left to apply"
    kept = (
        f"the optimal cost, with {recorder.paid} paid"
        if recorder.least_cost
        else f"the optimum, with {recorder.gained} gained"
    )
    return f"The steps keep {kept} so far. {ending}."

"""Running a search or given rules, or replaying a trace, in order to explain it."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from maxref.engine.applications import Applications
from maxref.engine.one_rule import first_step
from maxref.files.trace_reading import Trace
from maxref.model import edge
from maxref.model.deadline import Deadline
from maxref.model.errors import InputError, UndecidedError
from maxref.model.events import Event
from maxref.model.problem import Problem
from maxref.model.step import Step
from maxref.paper.order import RULES
from maxref_checks.certifying.check_levels import Confirmations, Level, is_local
from maxref_checks.certifying.methods import Events
from maxref_checks.certifying.paper_order import PaperOrder
from maxref_checks.certifying.verifying import replay
from maxref_checks.checking.errors import UnsoundStepError
from maxref_checks.checking.panel import Panel
from maxref_checks.explanation import wording
from maxref_checks.explanation.model import Explanation, Soundness
from maxref_checks.explanation.recording import Recorder
from maxref_checks.explanation.subject import Subject

_RULE_NAMES = {rule.name for rule in RULES}


class _FarEnoughError(Exception):
    """Ends a run at the step that was asked about."""


class Inquiry:
    """One run or replay. `recorder` can be watched while `explanation` is at work."""

    def __init__(
        self,
        problem: Problem,
        subject: Subject,
        check: Level,
        vectors: bool,
        timeout: float | None,
        limit: int,
    ) -> None:
        self._problem, self._subject = problem, subject
        self._locally, self._deadline = is_local(check), Deadline(timeout)
        vectors, limit = edge.flag("vectors", vectors), edge.whole_number("limit", limit, least=1)
        self._source = source = self._steps(subject)
        self._least_cost = not isinstance(source, Events) and source.least_cost
        if self._least_cost and vectors:
            raise InputError("vectors", None, "speak of gains, and these steps keep the least cost")
        if self._least_cost and subject.paper_order:
            cause = "speaks of gains, and these steps keep the least cost"
            raise InputError("paper order", None, cause)
        self.recorder = self._recorder(vectors or isinstance(source, Events), limit)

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
            least_cost=self._least_cost,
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
            leaves=recorder.tally.leaves,
            error=error,
            **vars(Confirmations.of(recorder)),
        )
        told = told if told.method == "cores" else replace(told, bounds=())
        return self._with_first_rule(told) if told.is_search else told

    def _steps(self, subject: Subject) -> Trace | Applications | Events:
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
        """The run's own step on the input, if it took one; else the step is found and checked."""
        for entry in told.steps:
            if entry.origin is None and entry.rule in _RULE_NAMES:
                return replace(told, first=entry)
        if (step := first_step(self._problem)) is None:
            return told
        aside = self._recorder(vectors=True, limit=1)
        try:
            with suppress(UndecidedError, KeyboardInterrupt):
                aside.see(step)
        except UnsoundStepError as error:
            if not told.error:
                reason = f"On the input: {error}"
                told = replace(told, verdict="unsound", reason=reason, answer=None, error=error)
        return replace(told, first=replace(aside.entries[0], number=0))

    def _recorder(self, vectors: bool, limit: int) -> Recorder:
        return Recorder(
            self._problem,
            Panel(deadline=self._deadline),
            locally=self._locally,
            vectors=vectors,
            least_cost=self._least_cost,
            limit=limit,
        )


def _end_of_rules(recorder: Recorder, last: Event | None) -> str:
    if last is None:
        return "None of the rules changes the input."
    branches = isinstance(last, Step) and len(last.branches) > 1
    ending = "The last one branches, which ends the run" if branches else "No rule is left to apply"
    kept = (
        f"the least cost, with {recorder.paid} paid"
        if recorder.least_cost
        else f"the optimum, with {recorder.gained} gained"
    )
    return f"The steps keep {kept} so far. {ending}."

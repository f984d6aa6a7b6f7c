"""Programs that print a formula or a trace in place of an answer. `verify` judges both."""

import re
from abc import abstractmethod
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import ClassVar

from maxref.files.dimacs import read_reduced
from maxref.files.trace_reading import Trace
from maxref.model.events import Event, Goal
from maxref.model.problem import Problem
from maxref.runtime import arguments
from maxref.runtime.errors import InputError, UndecidedError
from maxref_checks.conformance.paper_order import wrong_rule_past_unsound_steps
from maxref_checks.generators.dimacs_file import DimacsFile
from maxref_checks.oracle import verdicts
from maxref_checks.oracle.optimal_cost import CostOracle, time_allowed
from maxref_checks.oracle.presets import Preset
from maxref_checks.oracle.process import Outcome
from maxref_checks.oracle.program import Program, Trial
from maxref_checks.oracle.verdicts import Judgement, kinds_named
from maxref_checks.runs.verifying import Verdict, verify


@dataclass(frozen=True)
class _Transformer(Program[DimacsFile]):
    _OWN_LINE: ClassVar[str]  # How a line of its format starts, unlike a banner or a message.

    @abstractmethod
    def _verified(
        self, problem: Problem, printed: Path, timeout: float | None, steps: dict[str, int]
    ) -> Iterator[Judgement]:
        """Yields the judgements of what was printed.

        It counts the steps confirmed. Raises InputError.
        """

    def _tried(
        self, dimacs: DimacsFile, outcome: Outcome, cost_oracle: CostOracle
    ) -> Trial[DimacsFile]:
        steps: dict[str, int] = {}

        def judgements() -> Iterator[Judgement]:
            damage = verdicts.cut_short(outcome) or verdicts.unfinished(outcome)
            if damage:
                yield damage
            for judgement in self._judged(dimacs, outcome.stdout, cost_oracle, steps):
                if not damage or _stands_despite_the_ending(judgement, outcome):
                    yield judgement

        judgement = verdicts.first_that_counts(judgements(), kinds_named(self.ignore))
        return Trial(dimacs, outcome, judgement, steps)

    def _judged(
        self, dimacs: DimacsFile, text: str, cost_oracle: CostOracle, steps: dict[str, int]
    ) -> Iterator[Judgement]:
        with TemporaryDirectory(prefix="maxref-") as folder:
            printed = Path(folder, "output")
            printed.write_bytes(text.encode())
            try:
                yield from self._verified(
                    dimacs.problem(), printed, time_allowed(cost_oracle), steps
                )
            except InputError as error:
                yield verdicts.malformed(error)
                own_lines = re.sub(rf"(?m)^(?!{self._OWN_LINE}).*", "", text)
                if own_lines.strip() and own_lines != text:
                    yield from self._judged(dimacs, own_lines, cost_oracle, steps)


def _stands_despite_the_ending(judgement: Judgement, outcome: Outcome) -> bool:
    """Tells whether a fault still counts when the run was cut short or crashed.

    A false step is false however the run ends. A formula may be only part of what was meant, unless
    the program has printed some clause and then exited by itself.
    """
    if judgement.verdict == "changed-optimum":
        exited = outcome.limit is None and (outcome.exit_code or 0) >= 0
        has_clause = re.search(r"(?m)^\s*[-\dh]", outcome.stdout)
        return bool(exited and has_clause and not verdicts.was_stopped(outcome))
    return judgement.verdict in verdicts.OF_A_STEP


@dataclass(frozen=True)
class Preprocessor(_Transformer):
    """A program that prints a formula with the same optimal cost, less its `c offset N`."""

    role, option = "preprocessor", "--preprocessor"
    _OWN_LINE = r"[^\S\n]*([cC%]|[pPhH]\s|[-+\u2212]?\d)"

    def _verified(
        self, problem: Problem, printed: Path, timeout: float | None, steps: dict[str, int]
    ) -> Iterator[Judgement]:
        judgement = _judgement(verify(problem, output=printed, timeout=timeout, warn=_unheeded))
        reduced, offset = read_reduced(printed, _unheeded)
        unchanged = not offset and reduced.formula() == problem.formula()
        yield replace(judgement, unproved=unchanged and judgement.verdict == "correct")


@dataclass(frozen=True, kw_only=True)
class Tracer(_Transformer):
    """A program that prints a trace. Its options are those of `verify`."""

    role, option = "tracer", "--tracer"
    _OWN_LINE = r"[^\S\n]*[{]"

    check_bound: bool = False
    vectors: bool = False  # Another name for `check_bound`.
    paper_order: bool = False

    @property
    def _checks_bound(self) -> bool:
        return arguments.any_flag(check_bound=self.check_bound, vectors=self.vectors)

    def _flags(self) -> dict[str, bool]:
        return {"--check-bound": self._checks_bound, "--paper-order": self.paper_order}

    def _defaults(self) -> Preset:
        """Leaves out large formulas if the trace must follow the paper.

        No search by the paper's rules alone finishes a large formula.
        """
        if self._checks_bound or self.paper_order:
            return replace(super()._defaults(), without=("large-formulas",))
        return super()._defaults()

    def _verified(
        self, problem: Problem, printed: Path, timeout: float | None, steps: dict[str, int]
    ) -> Iterator[Judgement]:
        in_order = self.paper_order and "wrong-rule" not in kinds_named(self.ignore)
        seen: set[type[Event]] = set()
        verdict = verify(
            problem,
            printed,
            check_bound=self._checks_bound,
            paper_order=in_order,
            timeout=timeout,
            watch=lambda event: seen.add(type(event)),
        )
        steps.update(verdict.checked_by_rule)
        if not verdict.cut_short:
            idle = verdict.verdict == "sound" and not seen
            yield replace(_judgement(verdict), unproved=idle)
        elif Goal in seen or Trace(printed, problem).is_search:
            yield Judgement("incomplete-answer", verdict.reason)
        else:
            yield Judgement("correct", "Every step is sound, and no answer is promised.")
        if verdict.fault == "unsound-step":
            if in_order and (later := wrong_rule_past_unsound_steps(problem, printed, timeout)):
                yield Judgement("wrong-rule", later)
            deque(Trace(printed, problem).events, maxlen=0)  # A later line may be malformed.


def _judgement(verdict: Verdict) -> Judgement:
    if verdict.verdict == "unknown":
        raise UndecidedError(verdict.reason)
    return Judgement(verdict.fault or "correct", verdict.reason)


def _unheeded(_warning: str) -> None:
    """Drops a warning of the reader.

    A formula that is odd but has only one reading is no fault.
    """

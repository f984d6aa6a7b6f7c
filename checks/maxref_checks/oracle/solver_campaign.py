"""Fuzzing someone else's solver, preprocessor or tracer."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

from maxref.files.dimacs import warn_on_stderr
from maxref.runtime import arguments
from maxref.runtime.errors import UndecidedError
from maxref_checks.campaigns.diagnosis import Input
from maxref_checks.campaigns.loop import Failure, Subject, run_campaign
from maxref_checks.campaigns.replaying import Replay, ReplayedFailure, saved_files
from maxref_checks.campaigns.runner import Ending, Runner
from maxref_checks.campaigns.saving import DEFAULT_FOLDER, FaultFolder
from maxref_checks.generators.call_sequence import CallSequence
from maxref_checks.generators.dimacs_file import DimacsFile
from maxref_checks.oracle.feature_counts import FeatureCounts, Suspect
from maxref_checks.oracle.findings import (
    SECONDS_TO_JUDGE,
    Finding,
    OnlySlowError,
    ProgramFailure,
    repeats_saved_with,
)
from maxref_checks.oracle.inputs import Inputs, inputs_of
from maxref_checks.oracle.optimal_cost import CertifiedCost, OracleBeatenError, certified
from maxref_checks.oracle.program import Program, Solver, Trial, as_program

# A program that keeps hanging would take hours: stop once both of these are reached.
_MAX_TIMEOUTS, _MAX_SECONDS_WAITED = 3, 15
# Time-outs on large formulas may be mere slowness, so they count only after this many examples.
_EXAMPLES_FIRST = 100
_RUNS_TO_GET_SMALL = 24  # Enough to halve a formula that hangs, not to find where it gets slow.


@dataclass(frozen=True, kw_only=True)
class Fault(Finding):
    """One cause: `count` examples are put down to it, and number `example` was shrunk."""

    count: int
    example: int


@dataclass(frozen=True, kw_only=True)
class TimedExample:
    """Example number `example`, on which the program took `seconds`. `text` is the whole file."""

    example: int
    seconds: float
    dialect: str
    variables: int
    clauses: int
    text: str = field(repr=False)


@dataclass(frozen=True, kw_only=True)
class SolverReport:
    """The faults that a campaign on a program has found, and what its examples were like.

    `applications` counts the steps that certified the optima, a tracer's own, or the confirmed
    answers of an incremental solver, which has `declined` so many examples. `unproved` counts the
    correct outputs that claimed no optimum, changed nothing or had no step. `undecided` lists the
    examples that maxref could not judge in time. `coverage` counts the examples with each dialect
    and feature, and `ignored` those with each fault that was let pass. `warned` counts the correct
    outputs that drew a warning. `program_seconds` adds up the program's judged runs on the
    examples, by the clock. `replayed` lists the files that were the examples of a replay.
    """

    examples: int
    applications: dict[str, int]
    faults: list[Fault]
    unproved: int
    seed: int
    ending: Ending
    suspects: list[Suspect] = field(default_factory=list)
    coverage: dict[str, int] = field(default_factory=dict)
    ignored: dict[str, int] = field(default_factory=dict)
    undecided: list[int] = field(default_factory=list)
    warned: int = 0
    first_warning: str | None = None
    program_seconds: float = field(default=0, compare=False)
    slowest: TimedExample | None = field(default=None, compare=False)
    replayed: list[str] = field(default_factory=list)
    declined: int = 0


def fuzz_solver(
    solver: Program[Any] | str,
    *,
    seed: int = 0,
    examples: int | None = None,
    seconds: float | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    out: str | Path = DEFAULT_FOLDER,
    stop_at_first: bool = False,
    progress: bool = False,
    focus: Sequence[str] = (),
    replay: str | Path | None = None,
) -> SolverReport:
    """Run a Solver, IpamirSolver, Preprocessor or Tracer on examples, and save its shrunk faults.

    `focus` keeps to the examples for some of the paper's rules, or with some features. With
    `replay`, the examples are that file or all those in that folder, and nothing is written.
    """
    program = as_program(solver)
    inputs = inputs_of(replace(program, seconds=program.campaign_seconds())).focused(focus)
    program = inputs.program
    runner = Runner(
        seed=seed,
        examples=examples,
        seconds=seconds,
        jobs=jobs,
        scheduler=scheduler,
        progress=progress,
    )
    subject: Subject[_Task, _Judged]
    if replay is None:
        subject, collector = _Generated(inputs), _Collector(inputs, FaultFolder(out))
    else:
        files = saved_files(replay, inputs.focus, inputs.suffixes)
        subject = Replay(
            [_saved_task(inputs, file) for file in files], partial(_judged, _lazy_trial)
        )
        collector = _Collector(inputs, None, files)
        runner = replace(runner, examples=len(files), seconds=None)
    stops = arguments.flag("stop_at_first", stop_at_first)
    causes, end = run_campaign(runner, subject, collector, stop_at_first=stops)
    return SolverReport(
        examples=end.examples,
        applications=dict(collector.applications),
        faults=[
            Fault(**vars(c.saved.needing(c.needs)), count=c.count, example=c.example)
            for c in causes
        ],
        unproved=collector.unproved,
        seed=runner.seed,
        ending=end.ending,
        suspects=collector.features.suspects(program.allowed_dialects()),
        coverage=collector.features.counts(),
        ignored=dict(collector.ignored),
        undecided=collector.undecided,
        warned=len(collector.warnings),
        first_warning=next(iter(collector.warnings), None),
        program_seconds=collector.seconds,
        slowest=collector.slowest,
        replayed=list(collector.replayed),
        declined=collector.declined,
    )


class _Task(NamedTuple):
    program: Program[Any]
    example: DimacsFile | CallSequence


class _Judged(NamedTuple):
    trial: Trial[Any] | None  # None if it could not be judged in time.
    traits: frozenset[str]


@dataclass(frozen=True)
class _Generated:
    inputs: Inputs[Any]

    def generate(self, index: int, rng: Random) -> _Task:
        return _Task(self.inputs.program, self.inputs.generate(index, rng))

    def attempt(self, index: int, example: _Task) -> _Judged:
        return _judged(_trial, example)


def _saved_task(inputs: Inputs[Any], file: str) -> _Task:
    return _Task(_repeating(inputs.program, file), inputs.read(file, warn_on_stderr))


def _repeating(program: Program[Any], file: str) -> Program[Any]:
    return replace(program, repeat=max(program.repeat, repeats_saved_with(Path(file))))


def _judged(trial: Callable[[Program[Any], Any], Trial[Any]], task: _Task) -> _Judged:
    try:
        return _Judged(trial(*task), inputs_of(task.program).traits_of(task.example))
    except OracleBeatenError:
        raise
    except UndecidedError:
        return _Judged(None, frozenset())


def _lazy_trial(program: Program[Input], example: Input) -> Trial[Input]:
    """Certifies the optimum only if the verdict needs it. A saved file may be too hard for that."""
    return program.patient_trial(example, CertifiedCost(SECONDS_TO_JUDGE))


def _trial(program: Program[Any], example: Any) -> Trial[Any]:
    if not isinstance(program, Solver):
        return _lazy_trial(program, example)
    optimum = certified(example.problem(), SECONDS_TO_JUDGE)
    trial = program.patient_trial(example, lambda _: optimum.cost)
    return replace(trial, steps=optimum.applications)


class _Collector:
    """It saves faults in `folder`, or else they are those of the files `replayed`."""

    def __init__(
        self, inputs: Inputs[Any], folder: FaultFolder | None, replayed: Sequence[str] = ()
    ) -> None:
        self.replayed = replayed
        self.seconds = 0.0
        self.slowest: TimedExample | None = None
        self.features = FeatureCounts(inputs.dialects, inputs.features)
        self.applications: Counter[str] = Counter()
        self.ignored: Counter[str] = Counter()
        self.unproved = self.declined = 0
        self.warnings: list[str] = []
        self.undecided: list[int] = []
        self._inputs, self._program, self._folder = inputs, inputs.program, folder
        self._kinds: Counter[str] = Counter()
        self._large_timeouts = 0
        self._is_early = True

    def collect(self, index: int, result: _Judged) -> list[Failure[Finding]]:
        trial, traits = result
        if trial is None:
            self.undecided.append(index)
            return []
        judgement = trial.judgement
        self._time(index, trial)
        self.applications.update(trial.steps)
        self.ignored.update(judgement.ignored)
        if judgement.unproved:
            self.unproved += 1
        if judgement.declined:
            self.declined += 1
        if judgement.warnings:
            self.warnings.append(f"example {index}: {judgement.warnings[0]}")
        self.features.add(traits, failed=judgement.verdict != "correct")
        if judgement.verdict == "correct":
            return []
        self._kinds[judgement.verdict] += 1
        self._is_early = index < _EXAMPLES_FIRST
        if judgement.verdict == "timeout" and "large-formulas" in traits:
            self._large_timeouts += 1
        return [self._failure(index, trial)]

    def status(self) -> str:
        return ", ".join(f"{count} {kind}" for kind, count in self._kinds.items()) or "no fault"

    def gives_up(self) -> bool:
        timeouts = 0 if self.replayed else self._kinds["timeout"]
        if self._is_early:
            timeouts -= self._large_timeouts
        waited = timeouts * self._program.campaign_seconds()
        return timeouts >= _MAX_TIMEOUTS and waited >= _MAX_SECONDS_WAITED

    def _time(self, index: int, trial: Trial[Any]) -> None:
        seconds, example = trial.outcome.seconds, trial.example
        self.seconds += seconds
        if self.slowest is None or seconds > self.slowest.seconds:
            self.slowest = TimedExample(
                example=index,
                seconds=seconds,
                dialect=example.dialect,
                variables=example.variables,
                clauses=len(example.lines),
                text=example.text(),
            )

    def _failure(self, index: int, trial: Trial[Any]) -> Failure[Finding]:
        if self._folder is None:
            file = self.replayed[index]
            return ReplayedFailure(Finding.of(_repeating(self._program, file), trial, file))

        def give_up_if_only_slow(best: object) -> None:
            is_stuck = failure.is_slow and failure.runs >= _RUNS_TO_GET_SMALL
            if is_stuck and self._inputs.sizes_of(best):
                raise OnlySlowError

        failure = ProgramFailure(self._program, trial, self._folder, watch=give_up_if_only_slow)
        suspects = self.features.suspects(self._program.allowed_dialects())
        failure.suspects = frozenset(suspect.name for suspect in suspects)
        return failure

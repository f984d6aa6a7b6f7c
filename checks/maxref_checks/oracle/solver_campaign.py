"""Fuzzing someone else's solver, preprocessor or tracer."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from random import Random
from typing import NamedTuple

from maxref.files.dimacs import warn_on_stderr
from maxref.runtime import arguments
from maxref.runtime.errors import UndecidedError
from maxref_checks.campaigns.loop import Failure, Subject, run_campaign
from maxref_checks.campaigns.replaying import Replay, ReplayedFailure, saved_formulas
from maxref_checks.campaigns.runner import Ending, Runner
from maxref_checks.campaigns.saving import DEFAULT_FOLDER, FaultFolder
from maxref_checks.generators import for_solvers
from maxref_checks.generators.dimacs_file import DimacsFile
from maxref_checks.generators.features import LAYOUTS, features_named
from maxref_checks.oracle.feature_counts import FeatureCounts, Suspect
from maxref_checks.oracle.findings import (
    SECONDS_TO_JUDGE,
    Finding,
    OnlySlowError,
    ProgramFailure,
    repeats_saved_with,
    sizes_of,
    traits_of,
)
from maxref_checks.oracle.optimal_cost import CertifiedCost, OracleBeatenError, certified
from maxref_checks.oracle.program import Program, Solver, Trial, as_program
from maxref_checks.oracle.single_file import file_for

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

    `applications` counts the steps that certified the optima, or else a tracer's own. `unproved`
    counts the correct outputs that claimed no optimum, changed nothing or had no step. `undecided`
    lists the examples that maxref could not judge in time. `coverage` counts the examples with each
    dialect and feature, and `ignored` those with each fault that was let pass. `warned` counts the
    correct outputs that drew a warning. `program_seconds` adds up the program's judged runs on the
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


def fuzz_solver(
    solver: Program | str,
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
    """Run a Solver, Preprocessor or Tracer on generated formulas. Shrink and save its faults.

    `focus` keeps to the examples for some of the paper's rules, or with some features. With
    `replay`, the examples are that file or all those in that folder, and nothing is written.
    """
    program, names = as_program(solver), for_solvers.focus_named(focus)
    layouts = [name for name in names if name in (*LAYOUTS, "layouts")]
    including = [*features_named(program.including), *layouts]
    program = replace(program, seconds=program.campaign_seconds(), including=including)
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
        focused = for_solvers.attainable(
            names, program.allowed_dialects(), program.excluded_features()
        )
        subject, collector = _Generated(program, focused), _Collector(program, FaultFolder(out))
    else:
        files = saved_formulas(replay, names)
        subject = Replay(
            [_saved_task(program, file) for file in files], partial(_judged, _lazy_trial)
        )
        collector = _Collector(program, None, files)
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
    )


class _Task(NamedTuple):
    program: Program
    dimacs: DimacsFile


class _Judged(NamedTuple):
    trial: Trial | None  # None if it could not be judged in time.
    traits: frozenset[str]


@dataclass(frozen=True)
class _Generated:
    program: Program
    focus: Sequence[str]

    def generate(self, index: int, rng: Random) -> _Task:
        dialects, without = self.program.allowed_dialects(), self.program.excluded_features()
        return _Task(self.program, for_solvers.example(index, rng, dialects, without, self.focus))

    def attempt(self, index: int, example: _Task) -> _Judged:
        return _judged(_trial, example)


def _saved_task(program: Program, file: str) -> _Task:
    return _Task(_repeating(program, file), file_for(program, file, warn_on_stderr))


def _repeating(program: Program, file: str) -> Program:
    return replace(program, repeat=max(program.repeat, repeats_saved_with(Path(file))))


def _judged(trial: Callable[[Program, DimacsFile], Trial], task: _Task) -> _Judged:
    try:
        return _Judged(trial(*task), traits_of(task.dimacs))
    except OracleBeatenError:
        raise
    except UndecidedError:
        return _Judged(None, frozenset())


def _lazy_trial(program: Program, dimacs: DimacsFile) -> Trial:
    """Certifies the optimum only if the verdict needs it. A saved file may be too hard for that."""
    return program.patient_trial(dimacs, CertifiedCost(SECONDS_TO_JUDGE))


def _trial(program: Program, dimacs: DimacsFile) -> Trial:
    if not isinstance(program, Solver):
        return _lazy_trial(program, dimacs)
    optimum = certified(dimacs.problem(), SECONDS_TO_JUDGE)
    trial = program.patient_trial(dimacs, lambda _: optimum.cost)
    return replace(trial, steps=optimum.applications)


class _Collector:
    """It saves faults in `folder`, or else they are those of the files `replayed`."""

    def __init__(
        self, program: Program, folder: FaultFolder | None, replayed: Sequence[str] = ()
    ) -> None:
        self.replayed = replayed
        self.seconds = 0.0
        self.slowest: TimedExample | None = None
        self.features = FeatureCounts()
        self.applications: Counter[str] = Counter()
        self.ignored: Counter[str] = Counter()
        self.unproved = 0
        self.warnings: list[str] = []
        self.undecided: list[int] = []
        self._program, self._folder = program, folder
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

    def _time(self, index: int, trial: Trial) -> None:
        seconds, dimacs = trial.outcome.seconds, trial.dimacs
        self.seconds += seconds
        if self.slowest is None or seconds > self.slowest.seconds:
            self.slowest = TimedExample(
                example=index,
                seconds=seconds,
                dialect=dimacs.dialect,
                variables=dimacs.variables,
                clauses=len(dimacs.lines),
                text=dimacs.text(),
            )

    def _failure(self, index: int, trial: Trial) -> Failure[Finding]:
        if self._folder is None:
            file = self.replayed[index]
            return ReplayedFailure(Finding.of(_repeating(self._program, file), trial, file))

        def give_up_if_only_slow(best: DimacsFile) -> None:
            if failure.is_slow and failure.runs >= _RUNS_TO_GET_SMALL and sizes_of(best):
                raise OnlySlowError

        failure = ProgramFailure(self._program, trial, self._folder, watch=give_up_if_only_slow)
        suspects = self.features.suspects(self._program.allowed_dialects())
        failure.suspects = frozenset(suspect.name for suspect in suspects)
        return failure

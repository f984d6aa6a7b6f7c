"""Fuzzing someone else's solver, preprocessor or tracer."""

from collections import Counter
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from random import Random

from maxref.model import edge
from maxref.model.errors import UndecidedError
from maxref_checks.campaigns.features import features_of
from maxref_checks.campaigns.runner import Campaign, Ending
from maxref_checks.campaigns.saving import DEFAULT_FOLDER
from maxref_checks.oracle.coverage import Coverage, Suspect
from maxref_checks.oracle.fault_sorting import Fault, FaultSorter
from maxref_checks.oracle.inputs import example
from maxref_checks.oracle.program import Program, Trial
from maxref_checks.oracle.solver import Solver, as_program
from maxref_checks.oracle.truth import Certifier, OracleBeatenError, certified

# A program that keeps hanging would take hours: stop once both of these are reached.
_MAX_TIMEOUTS, _MAX_SECONDS_WAITED = 3, 15
# Time-outs on large formulas may be mere slowness, so they count only after this many examples.
_EXAMPLES_FIRST = 100
_SECONDS_TO_JUDGE = 60


@dataclass(frozen=True, kw_only=True)
class SolverReport:
    """`applications` counts the steps that certified the optima, or else a tracer's own.

    `unproved` counts the correct outputs that claimed no optimum, changed nothing or had no step.
    `undecided` lists the examples that maxref could not judge in time. `coverage` counts the
    examples with each dialect and feature, and `ignored` those with each fault that was let pass.
    `warned` counts the correct outputs that drew a warning.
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
) -> SolverReport:
    """Run a Solver, Preprocessor or Tracer on generated formulas. Shrink and save its faults."""
    program = as_program(solver)
    program = replace(program, seconds=program.campaign_seconds())
    campaign = Campaign(
        seed=seed,
        examples=examples,
        seconds=seconds,
        jobs=jobs,
        scheduler=scheduler,
        progress=progress,
    )
    found = _Collector(
        program, edge.file_name("out", out), edge.flag("stop_at_first", stop_at_first)
    )
    outcome = campaign.run(partial(_try_example, program), found.collect, found.status)
    return SolverReport(
        examples=outcome.examples,
        applications=dict(found.applications),
        faults=found.sorter.faults(),
        unproved=found.unproved,
        seed=campaign.seed,
        ending=outcome.ending,
        suspects=found.coverage.suspects(program.allowed_dialects()),
        coverage=found.coverage.counts(),
        ignored=dict(found.ignored),
        undecided=found.undecided,
        warned=found.warned,
        first_warning=found.first_warning,
    )


@dataclass(frozen=True, slots=True)
class _Result:
    index: int
    traits: frozenset[str]
    trial: Trial | None


def _try_example(program: Program, index: int, rng: Random) -> _Result:
    listing = example(index, rng, program.allowed_dialects(), program.excluded_features())
    traits = frozenset([listing.dialect, *features_of(listing)])
    try:
        if isinstance(program, Solver):
            truth = certified(listing.problem(), _SECONDS_TO_JUDGE)
            trial = program.patient_trial(listing, lambda _: truth.cost)
            return _Result(index, traits, replace(trial, steps=truth.applications))
        return _Result(index, traits, program.patient_trial(listing, Certifier(_SECONDS_TO_JUDGE)))
    except OracleBeatenError:
        raise
    except UndecidedError:
        return _Result(index, traits, None)


class _Collector:
    def __init__(self, program: Program, out: str, stop_at_first: bool) -> None:
        self.sorter, self.coverage = FaultSorter(program, out, _SECONDS_TO_JUDGE), Coverage()
        self.applications: Counter[str] = Counter()
        self.ignored: Counter[str] = Counter()
        self.unproved = self.warned = self._slow = 0
        self.first_warning: str | None = None
        self.undecided: list[int] = []
        self._seconds, self._stop_at_first = program.campaign_seconds(), stop_at_first
        self._kinds: Counter[str] = Counter()

    def collect(self, result: _Result) -> bool:
        if result.trial is None:
            self.undecided.append(result.index)
            return False
        judgement = result.trial.judgement
        self.applications.update(result.trial.steps)
        self.ignored.update(judgement.ignored)
        self.unproved += judgement.unproved
        if judgement.warnings:
            self.warned += 1
            first = f"example {result.index}: {judgement.warnings[0]}"
            self.first_warning = self.first_warning or first
        self.coverage.add(result.traits, failed=judgement.verdict != "correct")
        if judgement.verdict == "correct":
            return False
        self._kinds[judgement.verdict] += 1
        self.sorter.add(result.index, result.trial, result.traits)
        self._slow += judgement.verdict == "timeout" and "large-formulas" in result.traits
        timeouts = self._kinds["timeout"] - self._slow * (result.index < _EXAMPLES_FIRST)
        hangs = timeouts >= _MAX_TIMEOUTS and timeouts * self._seconds >= _MAX_SECONDS_WAITED
        return self._stop_at_first or hangs

    def status(self) -> str:
        return ", ".join(f"{count} {kind}" for kind, count in self._kinds.items()) or "no fault"

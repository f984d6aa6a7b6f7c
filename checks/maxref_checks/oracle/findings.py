"""A fault on disk: the input, what the program printed, the certified answer, and a command."""

import math
import os
import shlex
import sys
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from hashlib import sha256
from pathlib import Path
from typing import Any, Generic, TypeAlias

from maxref.files.atomic import write_file
from maxref.files.text import as_argument
from maxref.runtime.deadline import NEVER, Deadline
from maxref.runtime.errors import UndecidedError
from maxref_checks.campaigns.diagnosis import Diagnosis, Input
from maxref_checks.campaigns.loop import Failure
from maxref_checks.campaigns.saving import FaultFolder
from maxref_checks.generators.call_sequence import CallSequence
from maxref_checks.generators.features import UNPROMISED
from maxref_checks.oracle.inputs import Inputs, inputs_of
from maxref_checks.oracle.optimal_cost import CertifiedCost, OracleBeatenError
from maxref_checks.oracle.process import Outcome
from maxref_checks.oracle.program import Program, Trial
from maxref_checks.oracle.verdicts import OF_A_STEP

_Test: TypeAlias = Callable[[Input], bool]

SECONDS_TO_JUDGE = 60
_SECONDS_A_CANDIDATE = 10  # For judging one while shrinking. Another may be easier.
# A fault is steady if it comes so many times in a row. Otherwise more runs count how often.
_IN_A_ROW, _TO_MEASURE = 10, 100
_IN_A_ROW_IF_SLOW, _TO_MEASURE_IF_SLOW = 2, 20
_LUCK = 1 / 1000  # How often a fault of a known rate may pass for steady.
_RECURRENCES_TO_WAIT_FOR = 7  # Runs that should bring this many bring none once in 1,000 times.
_MAX_RUNS_IF_INTERMITTENT = 5000
_KEPT_AT_EACH_END = 1 << 15


@dataclass(frozen=True, kw_only=True)
class Finding:
    """A fault of a program, as it was saved.

    `file` and `output` are paths. So are `expected`, and the `trace` of a formula or the
    `c_program` of a sequence of `calls`, unless the file was too hard to certify in time. A replay
    has only `file`, as it writes nothing. `minimal` is false if shrinking was cut short. `needs`
    are the features, and the dialect, without which the fault was never seen, and `unpromised`
    those of them that the MaxSAT Evaluation's present rules do not promise. An `intermittent` fault
    `recurred` in only so many of its file's `reruns`.
    """

    kind: str
    reason: str
    file: str
    dialect: str
    clauses: int
    features: list[str]
    needs: list[str] = field(default_factory=list)
    minimal: bool = False
    output: str | None = None
    expected: str | None = None
    trace: str | None = None
    reproduce: str
    unpromised: list[str] = field(default_factory=list)
    intermittent: bool = False
    recurred: int | None = None
    reruns: int | None = None
    calls: int | None = None
    c_program: str | None = None

    @staticmethod
    def of(program: Program[Input], trial: Trial[Input], file: str | Path) -> "Finding":
        """Describes a faulty run on the input in `file`, where `-` is standard input."""
        argument = "-" if file == "-" else as_argument(file)
        return Finding(
            kind=trial.judgement.verdict,
            reason=trial.judgement.reason,
            file=str(file),
            dialect=trial.example.dialect,
            clauses=len(trial.example.lines),
            calls=len(trial.example.calls) if isinstance(trial.example, CallSequence) else None,
            features=inputs_of(program).shrinker.features_of(trial.example),
            reproduce=shlex.join(["maxref", "judge", argument, *program.options()]),
        )

    def needing(self, needs: list[str]) -> "Finding":
        return replace(self, needs=needs, unpromised=[name for name in needs if name in UNPROMISED])


class OnlySlowError(Exception):
    """A watcher's way to end the shrinking of a time-out that seems to need nothing but size."""


class ProgramFailure(Failure[Finding], Generic[Input]):
    """A run of a program that is at fault. `watch` is shown the smallest file before each run."""

    def __init__(
        self,
        program: Program[Input],
        first: Trial[Input],
        folder: FaultFolder,
        deadline: Deadline = NEVER,
        watch: Callable[[Input], None] = lambda _: None,
    ) -> None:
        self._inputs: Inputs[Input] = inputs_of(program)
        self.kind, self.traits = first.judgement.verdict, self._inputs.traits_of(first.example)
        self.is_slow, self.minimal = self.kind == "timeout", False
        self._program, self._first, self._folder, self._watch = program, first, folder, watch
        self._cost_oracle = CertifiedCost(_SECONDS_A_CANDIDATE, deadline)
        self._failing = {first.example: first}
        self._needs: list[str] | None = None
        self._start_over(self.fails)
        self._is_intermittent: bool | None = None
        self._recurred: int | None = None  # Of `_reruns` runs, if it is intermittent.
        self._in_a_row = _IN_A_ROW_IF_SLOW if self.is_slow else _IN_A_ROW
        self._reruns = max(_TO_MEASURE_IF_SLOW if self.is_slow else _TO_MEASURE, program.repeat)

    @property
    def best(self) -> Trial[Input]:
        return self._failing[self._diagnosis.best]

    @property
    def needs(self) -> list[str]:
        return list(self._diagnosis.needs) if self._needs is None else self._needs

    @property
    def file_name(self) -> str:
        """The name depends on the content, so that no campaign writes over another's files."""
        small = self.best.example
        return f"{self.kind}-{sha256(small.content()).hexdigest()[:8]}{small.suffix}"

    def save(self) -> Finding:
        file = self._folder.keep(self, self.file_name, self.best.example.content())
        return self._saved_beside(file, SECONDS_TO_JUDGE)

    def save_as(self, file: Path, timeout: float | None) -> Finding:
        write_file(file, self.best.example.content())
        return self._saved_beside(file, timeout)

    def _saved_beside(self, file: Path, timeout: float | None) -> Finding:
        program = replace(self._program, repeat=max(self._program.repeat, self._runs_to_show_it()))
        return replace(
            _save_companions(program, self.best, file, timeout).needing(self.needs),
            minimal=self.minimal,
            intermittent=bool(self._is_intermittent),
            recurred=self._recurred,
            reruns=None if self._recurred is None else self._reruns,
        )

    def is_intermittent(self, suspected_rate: float = 0) -> bool:
        in_a_row = math.ceil(math.log(_LUCK, suspected_rate)) if suspected_rate else 0
        is_in_doubt = in_a_row > self._in_a_row and not self._is_intermittent
        if self._is_intermittent is None or is_in_doubt:
            self._in_a_row = max(self._in_a_row, in_a_row)
            self._is_intermittent = not self._always_fails(self._first.example)
        return self._is_intermittent

    def shrink(self) -> None:
        try:
            if not self.is_intermittent():
                self._shrink_if_steady()
            if self.is_intermittent():
                self._shrink_with_repeats()
        except OnlySlowError:
            self._needs = self._inputs.sizes_of(self._diagnosis.best)[-1:]

    def _shrink_if_steady(self) -> None:
        self._diagnose(self.fails, confirms=self._always_fails)
        if self._always_fails(self._diagnosis.best):
            return
        # Either it has slipped into another fault, which comes and goes, or it only seemed steady.
        self._is_intermittent = not self._always_fails(self._first.example)
        if not self._is_intermittent:
            self._diagnose(self._always_fails)

    def _shrink_with_repeats(self) -> None:
        self._start_over(self.fails)
        self._measure()
        if not self._recurred:
            self._needs = []  # Of a fault that does not come again, shrinking can tell nothing.
            return
        self._diagnose(self._sometimes_fails)
        self.minimal &= self.runs < _MAX_RUNS_IF_INTERMITTENT
        self._measure()

    def _start_over(self, fails: _Test[Input]) -> None:
        without = self._program.excluded_features()
        self._diagnosis = Diagnosis(self._inputs.shrinker, self._first.example, fails, without)
        self._needs, self.minimal = None, False

    def _diagnose(self, fails: _Test[Input], confirms: _Test[Input] = lambda _: True) -> None:
        self._start_over(fails)
        self._diagnosis.run(confirms)
        best, self.minimal = self._diagnosis.best, self._diagnosis.minimal
        # Rewriting also drops comments and layout, so the fault must not depend on those.
        forms = self._inputs.in_each_dialect(best)
        if len(forms) > 1 and all(fails(form) == (form.dialect == best.dialect) for form in forms):
            self._needs = [best.dialect, *self.needs]

    def _measure(self) -> None:
        self._recurred = sum(self.fails(self._diagnosis.best) for _ in range(self._reruns))
        self.rate = self._recurred / (self._reruns + 1)  # It has passed at least once.

    def _runs_to_show_it(self) -> int:
        if self._recurred is None:
            return self._reruns if self._is_intermittent else 1
        return math.ceil(_RECURRENCES_TO_WAIT_FOR * self._reruns / max(self._recurred, 1))

    def _always_fails(self, example: Input) -> bool:
        return all(self.fails(example) for _ in range(self._in_a_row))

    def _sometimes_fails(self, example: Input) -> bool:
        """A file that always fails may show another fault, behind which this one would be lost."""
        runs = min(self._runs_to_show_it(), _MAX_RUNS_IF_INTERMITTENT - self.runs)
        return any(self.fails(example) for _ in range(runs)) and not self._always_fails(example)

    def fails(self, example: Input) -> bool:
        self._watch(self._diagnosis.best)
        self.runs += 1
        try:
            trial = self._program.trial(example, self._cost_oracle)
        except OracleBeatenError:
            raise
        except UndecidedError:
            return False
        if same := trial.judgement.verdict == self.kind:
            self._failing[example] = trial
        return same


def companions(program: Program[Any], file: Path) -> dict[str, Path]:
    """Returns the files that are saved beside `file`, each by its field in a `Finding`."""
    endings = {"output": "output", "reproduce": "sh", **inputs_of(program).answer_files}
    return {name: Path(f"{file}.{ending}") for name, ending in endings.items()}


def _kept(outcome: Outcome) -> str:
    """Returns the output to save.

    Of output that had to be stopped, the start and the end say all.
    """
    text = outcome.stdout
    if outcome.limit is None or len(text) <= 2 * _KEPT_AT_EACH_END:
        return text
    start, end = text[:_KEPT_AT_EACH_END].rpartition("\n")[0], text[-_KEPT_AT_EACH_END:]
    end = end.partition("\n")[2]
    return f"{start}\nc {len(text) - len(start) - len(end)} characters are left out here\n{end}"


def _script(command: str) -> str:
    """Returns a shell script for the command. Where no maxref is on PATH, it uses this one."""
    this_one = shlex.join([sys.executable, "-P", "-m", "maxref_checks.cli"])
    return f'command -v maxref >/dev/null || maxref() {{ {this_one} "$@"; }}\n{command}\n'


def repeats_saved_with(file: Path) -> int:
    """Returns how many runs the saved command gives this file. An intermittent fault has many."""
    script = Path(f"{file}.sh")
    try:
        words = shlex.split(os.fsdecode(script.read_bytes()))  # The program's command is one word.
        return int(words[words.index("--repeat") + 1])
    except (OSError, ValueError, IndexError):
        return 1


def _save_companions(
    program: Program[Input], trial: Trial[Input], file: Path, timeout: float | None
) -> Finding:
    """Writes what goes with `file`, which has the trial's input.

    What needs no computing is written first.
    """
    paths = companions(program, file)
    output, script = paths.pop("output"), paths.pop("reproduce")
    example, judgement, finding = trial.example, trial.judgement, Finding.of(program, trial, file)
    # A trace has no comments, and must stay fit for `verify`.
    errors = [] if judgement.verdict in OF_A_STEP else trial.outcome.stderr.splitlines()
    printed = trial.outcome.stdout if judgement.verdict in OF_A_STEP else _kept(trial.outcome)
    write_file(output, "".join(f"c stderr: {line}\n" for line in errors) + printed)
    write_file(script, os.fsencode(_script(finding.reproduce)))
    try:
        optimal_cost = inputs_of(program).save_answers(example, paths, timeout)
    except UndecidedError:
        for path in paths.values():
            path.unlink(missing_ok=True)
    else:
        saved: dict[str, Any] = {name: str(path) for name, path in paths.items()}
        finding = replace(finding, **saved)
        if judgement.better is not None:  # Now the reason can name the optimum.
            judgement = program.judged(example, trial.outcome, optimal_cost)
    if judgement.verdict != trial.judgement.verdict:
        raise OracleBeatenError(f"two checked results disagree on {file}: this is a bug in maxref")
    return replace(finding, reason=judgement.reason, output=str(output))

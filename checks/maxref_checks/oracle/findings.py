"""A fault on disk: the formula, what the program printed, the certified answer, and a command."""

import os
import shlex
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from hashlib import sha256
from pathlib import Path

from maxref.files.atomic import write_file
from maxref.files.text import as_argument
from maxref.runtime.deadline import NEVER, Deadline
from maxref.runtime.errors import UndecidedError
from maxref_checks.campaigns.loop import Failure
from maxref_checks.campaigns.saving import FaultFolder
from maxref_checks.campaigns.shrinking import Diagnosis
from maxref_checks.generators.dimacs_file import DimacsFile
from maxref_checks.generators.features import features_of
from maxref_checks.oracle.optimal_cost import (
    CertifiedCost,
    OracleBeatenError,
    certified,
    expected_output,
)
from maxref_checks.oracle.process import Outcome
from maxref_checks.oracle.program import Program, Trial
from maxref_checks.oracle.verdicts import OF_A_STEP

SIZES = ("large-formulas", "huge-formulas")
SECONDS_TO_JUDGE = 60
_SECONDS_A_CANDIDATE = 10  # For judging one while shrinking. Another may be easier.
_REPEATS = 3
_KEPT_AT_EACH_END = 1 << 15


@dataclass(frozen=True, kw_only=True)
class Finding:
    """A fault of a program, as it was saved.

    `file`, `output`, `expected` and `trace` are paths. The last two are None only if the file was
    too hard to certify in time. `minimal` is false if shrinking was cut short. `needs` are the
    features, and the dialect, without which the fault was never seen.
    """

    kind: str
    reason: str
    file: str
    dialect: str
    clauses: int
    features: list[str]
    needs: list[str] = field(default_factory=list)
    minimal: bool
    output: str
    expected: str | None
    trace: str | None
    reproduce: str


class OnlySlowError(Exception):
    """A watcher's way to end the shrinking of a time-out that seems to need nothing but size."""


def traits_of(dimacs: DimacsFile) -> frozenset[str]:
    return frozenset([dimacs.dialect, *features_of(dimacs)])


def sizes_of(dimacs: DimacsFile) -> list[str]:
    return features_of(dimacs.renumbered(), SIZES)


class ProgramFailure(Failure[Finding]):
    """A run of a program that is at fault. `watch` is shown the smallest file before each run."""

    def __init__(
        self,
        program: Program,
        first: Trial,
        folder: FaultFolder,
        deadline: Deadline = NEVER,
        watch: Callable[[DimacsFile], None] = lambda _: None,
    ) -> None:
        self.kind, self.traits = first.judgement.verdict, traits_of(first.dimacs)
        self.is_slow, self.minimal = self.kind == "timeout", False
        self._program, self._first, self._folder, self._watch = program, first, folder, watch
        self._cost_oracle = CertifiedCost(_SECONDS_A_CANDIDATE, deadline)
        self._failing = {first.dimacs: first}
        self._diagnosis = Diagnosis(first.dimacs, self.fails, program.excluded_features())
        self._needs: list[str] | None = None

    @property
    def best(self) -> Trial:
        return self._failing[self._diagnosis.best]

    @property
    def needs(self) -> list[str]:
        return list(self._diagnosis.needs) if self._needs is None else self._needs

    @property
    def file_name(self) -> str:
        """The name depends on the content, so that no campaign writes over another's files."""
        small = self.best.dimacs
        return f"{self.kind}-{sha256(small.content()).hexdigest()[:8]}{small.suffix}"

    def save(self) -> Finding:
        file = self._folder.keep(self, self.file_name, self.best.dimacs.content())
        return _save_companions(self, self._program, file, SECONDS_TO_JUDGE)

    def save_as(self, file: Path, timeout: float | None) -> Finding:
        write_file(file, self.best.dimacs.content())
        return _save_companions(self, self._program, file, timeout)

    def shrink(self) -> None:
        first, slow = self._first.dimacs, self.is_slow
        if not slow and not any(self.fails(first) for _ in range(_REPEATS)):
            self._needs = []  # Of a fault that does not come again, shrinking can tell nothing.
            return
        try:
            self._diagnosis.run()
        except OnlySlowError:
            self._needs = sizes_of(self._diagnosis.best)[-1:]
            return
        best = self._diagnosis.best
        if slow and not self.fails(best):  # A slow moment passed for a time-out.
            self._diagnosis, self._needs = Diagnosis(first, self.fails), []
            return
        self.minimal = self._diagnosis.minimal
        if self._fails_only_in_its_dialect(best):
            self._needs = [best.dialect, *self.needs]

    def _fails_only_in_its_dialect(self, dimacs: DimacsFile) -> bool:
        """Rewriting also drops comments and layout, so the fault must not depend on those."""
        forms = list(filter(None, map(dimacs.in_dialect, self._program.allowed_dialects())))
        return len(forms) > 1 and all(self.fails(f) == (f.dialect == dimacs.dialect) for f in forms)

    def fails(self, dimacs: DimacsFile) -> bool:
        self._watch(self._diagnosis.best)
        self.runs += 1
        try:
            trial = self._program.trial(dimacs, self._cost_oracle)
        except OracleBeatenError:
            raise
        except UndecidedError:
            return False
        if same := trial.judgement.verdict == self.kind:
            self._failing[dimacs] = trial
        return same


def companions(file: Path) -> list[Path]:
    return [Path(f"{file}.{end}") for end in ("output", "sh", "trace.jsonl", "expected")]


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


def _save_companions(
    failure: ProgramFailure, program: Program, file: Path, timeout: float | None
) -> Finding:
    """Writes what goes with `file`, which has the failure's smallest example.

    What needs no computing is written first.
    """
    output, script, trace, expected = companions(file)
    trial = failure.best
    dimacs, judgement = trial.dimacs, trial.judgement
    reproduce = shlex.join(["maxref", "judge", as_argument(file), *program.options()])
    # A trace has no comments, and must stay fit for `verify`.
    errors = [] if judgement.verdict in OF_A_STEP else trial.outcome.stderr.splitlines()
    printed = trial.outcome.stdout if judgement.verdict in OF_A_STEP else _kept(trial.outcome)
    write_file(output, "".join(f"c stderr: {line}\n" for line in errors) + printed)
    write_file(script, os.fsencode(_script(reproduce)))
    try:
        result = certified(dimacs.problem(), timeout, trace)
    except UndecidedError:
        for path in (trace, expected):
            path.unlink(missing_ok=True)
    else:
        write_file(expected, expected_output(result))
        if judgement.better is not None:  # Now the reason can name the optimum.
            judgement = program.judged(dimacs, trial.outcome, lambda _: result.cost)
    if judgement.verdict != trial.judgement.verdict:
        raise OracleBeatenError(f"two checked results disagree on {file}: this is a bug in maxref")
    return Finding(
        kind=judgement.verdict,
        reason=judgement.reason,
        file=str(file),
        dialect=dimacs.dialect,
        clauses=len(dimacs.lines),
        features=features_of(dimacs),
        needs=failure.needs,
        minimal=failure.minimal,
        output=str(output),
        expected=str(expected) if expected.exists() else None,
        trace=str(trace) if expected.exists() else None,
        reproduce=reproduce,
    )

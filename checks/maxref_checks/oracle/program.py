"""Someone else's program: its command, what it claims to handle, and one judged run of it."""

import math
import shlex
import shutil
import sysconfig
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, ClassVar, Generic

from maxref.files.dimacs import DIALECTS, Dialect
from maxref.runtime import arguments
from maxref.runtime.errors import InputError
from maxref_checks.campaigns.diagnosis import Input
from maxref_checks.generators.dimacs_file import DimacsFile
from maxref_checks.generators.features import LAYOUTS, dialects_named, features_named, features_of
from maxref_checks.oracle.judging import Strictness, judge_outcome
from maxref_checks.oracle.library_adapters import BEYOND_THE_TOLERANCE
from maxref_checks.oracle.optimal_cost import CostOracle
from maxref_checks.oracle.presets import Preset, preset_named
from maxref_checks.oracle.process import MAX_OUTPUT, Outcome, run_command
from maxref_checks.oracle.verdicts import Judgement, kinds_named

# The default time for one run: on a campaign's formulas, and on a file of the user's.
CAMPAIGN_SECONDS, FILE_SECONDS = 5.0, 60.0
_NOT_EXECUTED = (126, 127)  # How `env`, `timeout` and shells report a command that cannot start.
_OUTPUT_PER_BYTE = 64  # A large file may well get a long answer.


@dataclass(frozen=True)
class Trial(Generic[Input]):
    """One judged run of a program.

    `steps` counts the confirmed steps behind the judgement, where the program gave them.
    """

    example: Input
    outcome: Outcome
    judgement: Judgement
    steps: Mapping[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class Program(ABC, Generic[Input]):
    """Someone else's program.

    In `command`, `{}` stands for the file, which otherwise comes last. `program` replaces the
    command's first word. `dialects` and `without` narrow the inputs to what the program claims, and
    `including` brings back features that are left out by default. `seconds` limits one run. The
    kinds of fault in `ignore` do not count. Each file gets up to `repeat` runs, until one is at
    fault.
    """

    role: ClassVar[str]
    option: ClassVar[str]  # The one that names it on the command line.

    command: str | None = None
    preset: str | None = None
    program: str | None = None
    dialects: Sequence[str] = ()
    without: Sequence[str] = ()
    including: Sequence[str] = ()
    seconds: float | None = None
    ignore: Sequence[str] = field(default=(), kw_only=True)
    repeat: int = field(default=1, kw_only=True)

    def __post_init__(self) -> None:
        object.__setattr__(self, "repeat", arguments.whole_number("repeat", self.repeat, 1))
        if self.seconds is not None:
            if not 0 < (seconds := arguments.seconds(self.seconds, "solver timeout")) < math.inf:
                arguments.refuse("solver timeout", "seconds, more than 0", self.seconds)
            object.__setattr__(self, "seconds", seconds)
        if self.program is not None:
            object.__setattr__(self, "program", arguments.file_name("program", self.program))
        for name, text in ((self.role, self.command), ("preset", self.preset)):
            if not isinstance(text, str | None):
                arguments.refuse(name, "a str", text, "shlex.join makes one of a command's words")
        for name, on in self._flags().items():
            arguments.flag(name, on)
        if self.preset and self.role != "solver":
            raise InputError("preset", None, f"a preset names a solver, not a {self.role}")
        if self._defaults().is_library and features_named(self.including).intersection(LAYOUTS):
            cause = f"the preset {self.preset} calls a library, which never sees the file"
            raise InputError("layouts", None, cause)
        # Each of these refuses bad input.
        self.words(), self.allowed_dialects(), self.excluded_features(), kinds_named(self.ignore)

    @abstractmethod
    def _tried(self, example: Input, outcome: Outcome, cost_oracle: CostOracle) -> Trial[Input]:
        """Judges one run of the program."""

    def _flags(self) -> dict[str, bool]:
        return {}

    def _defaults(self) -> Preset:
        return preset_named(self.preset) if self.preset else Preset("", (), DIALECTS)

    def words(self) -> list[str]:
        if self.command is None and self.preset:
            preset = self._defaults()
            return [self.program or _located(preset.program), *preset.arguments]
        try:
            words = shlex.split(self.command or "")
        except ValueError as error:
            raise InputError(self.role, None, f"{str(error).lower()} in {self.command!r}") from None
        if not words:
            raise InputError(self.role, None, f"expected a command such as './{self.role} {{}}'")
        file = [] if any("{}" in word for word in words) else ["{}"]
        return [self.program or words[0], *words[1:], *file]

    def _words_for(self, file: Path) -> list[str]:
        return [word.replace("{}", str(file)) for word in self.words()]

    def _max_output(self, input_size: int) -> int:
        return max(MAX_OUTPUT, _OUTPUT_PER_BYTE * input_size)

    def allowed_dialects(self) -> tuple[Dialect, ...]:
        return dialects_named(self.dialects) or self._defaults().dialects

    def excluded_features(self) -> frozenset[str]:
        unclaimed = features_named([*self._defaults().without, *LAYOUTS])
        return features_named(self.without) | (unclaimed - features_named(self.including))

    # From here on, `listing` and `truth` are released names of parameters.
    def left_out_by_the_preset(self, listing: DimacsFile) -> list[str]:
        return features_of(listing, self._defaults().without) if self.preset else []

    def campaign_seconds(self) -> float:
        return self.seconds or self._defaults().seconds or CAMPAIGN_SECONDS

    def options(self) -> list[str]:
        """Returns the command-line options that run and judge the program in the same way."""
        values = {
            self.option: self.command,
            "--preset": self.preset,
            "--program": self.program,
            "--dialect": ",".join(dialects_named(self.dialects)),
            "--solver-timeout": self.seconds and f"{self.seconds:g}",
            "--ignore": ",".join(sorted(kinds_named(self.ignore))),
            "--repeat": self.repeat > 1 and self.repeat,
        }
        given = [word for name, value in values.items() if value for word in (name, str(value))]
        return given + [name for name, on in self._flags().items() if on]

    def run(self, listing: Input) -> Outcome:
        """Run on a temporary file, which the program may do with as it likes."""
        with TemporaryDirectory(prefix="maxref-", ignore_cleanup_errors=True) as folder:
            path = Path(folder, f"input{listing.suffix}")
            size = path.write_bytes(listing.content())
            argv = self._words_for(path)
            outcome = run_command(argv, self.seconds or FILE_SECONDS, self._max_output(size))
        if outcome.exit_code in _NOT_EXECUTED and not outcome.stdout and outcome.stderr:
            cause = outcome.stderr.strip().rpartition("\n")[2]
            raise InputError(argv[0], None, f"the {self.role} cannot start: {cause}")
        # The folder's name differs from run to run, and findings must not.
        stdout, stderr = (t.replace(f"{folder}/", "") for t in (outcome.stdout, outcome.stderr))
        return self._defaults().translate(replace(outcome, stdout=stdout, stderr=stderr))

    def judged(self, listing: Input, outcome: Outcome, truth: CostOracle) -> Judgement:
        return self._tried(listing, outcome, truth).judgement

    def trial(self, listing: Input, truth: CostOracle) -> Trial[Input]:
        return self._tried(listing, self.run(listing), truth)

    def patient_trial(self, listing: Input, truth: CostOracle) -> Trial[Input]:
        """Runs and judges the program, and once more if it timed out.

        A busy machine can hold up any program once, so a time-out counts only if it repeats.
        """
        first = self._until_a_fault(listing, truth)
        return (
            self._until_a_fault(listing, truth) if first.judgement.verdict == "timeout" else first
        )

    def _until_a_fault(self, example: Input, cost_oracle: CostOracle) -> Trial[Input]:
        for _ in range(self.repeat):
            if (trial := self.trial(example, cost_oracle)).judgement.verdict != "correct":
                break
        return trial


def _located(program: str) -> str:
    """Returns the path of a program.

    A preset's program may be beside maxref, in an environment that is not on the path.
    """
    beside = shutil.which(program, path=sysconfig.get_path("scripts"))
    return shutil.which(program) or beside or program


@dataclass(frozen=True)
class Solver(Program[DimacsFile]):
    """A program that speaks the MaxSAT Evaluation protocol, given by `command` or by `preset`."""

    role, option = "solver", "--solver"

    require_optimum: bool = False
    require_exit_codes: bool = False
    require_all_solutions: bool = False

    def _flags(self) -> dict[str, bool]:
        return {
            "--require-optimum": self.require_optimum,
            "--require-exit-codes": self.require_exit_codes,
            "--require-all-solutions": self.require_all_solutions,
        }

    def run(self, listing: DimacsFile) -> Outcome:
        if self._defaults().is_library:  # Only our adapter would read the comments and the layout.
            listing = listing.in_dialect(listing.dialect) or listing
        return super().run(listing)

    def _tried(
        self, dimacs: DimacsFile, outcome: Outcome, cost_oracle: CostOracle
    ) -> Trial[DimacsFile]:
        is_excused = self._defaults().is_library and BEYOND_THE_TOLERANCE in outcome.stdout
        strictness = Strictness.of(
            self.ignore,
            require_optimum=self.require_optimum and not is_excused,
            require_exit_codes=self.require_exit_codes,
            require_all_solutions=self.require_all_solutions,
        )
        return Trial(
            dimacs, outcome, judge_outcome(dimacs.problem(), outcome, cost_oracle, strictness)
        )


def as_program(given: Program[Any] | str) -> Program[Any]:
    """Returns the given program, or a `Solver` for a bare command."""
    return given if isinstance(given, Program) else Solver(given)

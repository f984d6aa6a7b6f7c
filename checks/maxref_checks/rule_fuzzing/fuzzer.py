"""`fuzz`: a campaign on rules, with every check on, and the report of it."""

import re
import shlex
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from maxref.files.dimacs import fits_cnf, format_problem, read_problem
from maxref.model.problem import Problem
from maxref.paper.order import RULES
from maxref.rule_files.file_rule import RuleLike
from maxref.runtime import arguments
from maxref_checks.campaigns.loop import Failure, Subject, run_campaign
from maxref_checks.campaigns.replaying import Replay, ReplayedFailure, saved_files
from maxref_checks.campaigns.runner import Ending, Runner
from maxref_checks.campaigns.saving import FaultFolder
from maxref_checks.campaigns.shrinking import PASSES, FileShrinker
from maxref_checks.conformance.preconditions import CASES
from maxref_checks.generators.dimacs_file import DimacsFile
from maxref_checks.generators.features import names_among
from maxref_checks.rule_fuzzing.coverage import Coverage, FaultKind, Violation
from maxref_checks.rule_fuzzing.subjects import Algorithm, Examined, RuleSubject, subject_of


@dataclass(frozen=True, kw_only=True)
class Fault:
    """The first example with this kind of fault in this rule, shrunk. `count` examples had it."""

    kind: FaultKind
    rule: str
    message: str
    problem: Problem
    example: int
    count: int = 1
    file: Path | None = None
    # What names the rules to `maxref fuzz`, or None if they are functions.
    _options: tuple[str, ...] | None = ()

    @staticmethod
    def of(violation: Violation, problem: Problem, example: int) -> "Fault":
        kind, rule, message, _ = violation
        return Fault(kind=kind, rule=rule, message=message, problem=problem, example=example)

    @property
    def reproduce(self) -> str | None:
        if self.file is None or self._options is None:
            return None
        return shlex.join(["maxref", "fuzz", *self._options, "--replay", str(self.file)])


@dataclass(frozen=True, kw_only=True)
class FuzzReport:
    """The faults that a campaign on rules has found, and what its examples reached."""

    seed: int
    examples: int
    faults: list[Fault]
    coverage: Coverage
    ending: Ending
    seconds: float
    subject: RuleSubject = field(default=Algorithm(), repr=False, compare=False)
    # A folder of saved faults passes if a mended rule no longer applies to them.
    is_a_regression_suite: bool = False

    @property
    def applications(self) -> Mapping[str, int]:
        """How often each rule, "simplified" and each kind of leaf came. An unreached rule has 0."""
        counts = self.coverage.applications
        return dict.fromkeys(self.subject.cases, 0) | dict(sorted(counts.items()))

    @property
    def unreached(self) -> list[str]:
        return [case for case in self.subject.cases if not self.coverage.applications[case]]


def fuzz(
    *,
    seed: int = 0,
    examples: int | None = None,
    seconds: float | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    out: str | Path | None = None,
    rules: Iterable[RuleLike] = RULES,
    stop_at_first: bool = False,
    first_fault: bool = False,
    progress: bool = False,
    focus: Sequence[str] = (),
    replay: str | Path | None = None,
) -> FuzzReport:
    """Fuzz the algorithm, or the variant of it in `rules`. Faults are saved in the folder `out`.

    If `rules` has names, rule files or Rules with names of their own, each is fuzzed alone.
    `stop_at_first`, also called `first_fault`, ends the campaign at the first example with a fault.
    Ctrl-C ends it too, and the report then has what was found.

    `focus` keeps to the examples for some of the paper's rules. With `replay`, the examples are
    that file or all those in that folder, and nothing is shrunk or written.
    """
    runner = Runner(
        seed=seed,
        examples=examples,
        seconds=seconds,
        jobs=jobs,
        scheduler=scheduler,
        progress=progress,
    )
    subject = subject_of(rules, focused := names_among("focus", focus, CASES))
    tried: Subject[Problem, Examined] = subject
    if replay is None:
        collector = _Collector(subject, runner.seed, None if out is None else FaultFolder(out))
    else:
        files = saved_files(replay, focused)
        tried = Replay(list(map(read_problem, files)), partial(_examined, subject))
        collector = _Collector(subject, runner.seed, None, files)
        runner = replace(runner, examples=len(files), seconds=None)
    stops = arguments.any_flag(stop_at_first=stop_at_first, first_fault=first_fault)
    causes, end = run_campaign(runner, tried, collector, stop_at_first=stops)
    return FuzzReport(
        seed=runner.seed,
        examples=end.examples,
        faults=[replace(cause.saved, count=cause.count) for cause in causes],
        coverage=collector.coverage,
        ending=end.ending,
        seconds=end.seconds,
        subject=subject,
        is_a_regression_suite=replay is not None and Path(replay).is_dir(),
    )


def _examined(subject: RuleSubject, problem: Problem) -> Examined:
    return problem, subject.examine(problem)


@dataclass
class _RuleFailure(Failure[Fault]):
    violation: Violation
    problem: Problem
    example: int
    subject: RuleSubject
    seed: int
    folder: FaultFolder | None

    def __post_init__(self) -> None:
        self.kind = self.violation.kind, self.violation.rule

    @property
    def file_name(self) -> str:
        rule = re.sub(r"\W+", "_", self.violation.rule, flags=re.ASCII)[:60]
        suffix = "cnf" if fits_cnf(self.problem) else "wcnf"
        return f"{self.violation.kind}-{rule}-seed{self.seed}-example{self.example}.{suffix}"

    def save(self) -> Fault:
        file = None
        if self.folder:
            comments = "".join(f"c {line}\n" for line in self.violation.message.splitlines())
            text = comments + format_problem(self.problem)
            file = self.folder.keep(self.kind, self.file_name, text)
        fault = Fault.of(self.violation, self.problem, self.example)
        return replace(fault, file=file, _options=self.subject.options())

    def shrink(self) -> None:
        """Whole variables go first, for as long as any can, and then the usual passes follow."""
        shrinker = FileShrinker(DimacsFile.of_problem("new-wcnf", self.problem), self._fails)
        shrinker.run(lambda s: s.run(self._lose_variables), lambda s: s.run(*PASSES))

    def _lose_variables(self, shrinker: FileShrinker) -> None:
        """Tries the formula at the faulty step, and then the file without one variable.

        The formula at the faulty step is often much smaller than the input.
        """
        if node := self.violation.node:
            at_the_step = DimacsFile.of_problem("new-wcnf", Problem(tuple(node.items())))
            is_smaller = len(at_the_step.used_variables) < len(shrinker.best.used_variables)
            if is_smaller and shrinker.take(at_the_step.renumbered()):
                return
        shrinker.drop_or_merge_a_variable()

    def _fails(self, dimacs: DimacsFile) -> bool:
        _, violations = self.subject.examine(problem := dimacs.problem())
        for violation in violations:
            if (violation.kind, violation.rule) == self.kind:
                self.violation, self.problem = violation, problem
                return True
        return False


class _Collector:
    def __init__(
        self,
        subject: RuleSubject,
        seed: int,
        folder: FaultFolder | None,
        replayed: Sequence[str] = (),
    ) -> None:
        self.coverage = Coverage()
        self._subject, self._seed, self._folder, self._replayed = subject, seed, folder, replayed
        self._kinds: set[tuple[str, str]] = set()

    def collect(self, index: int, result: Examined) -> list[Failure[Fault]]:
        problem, (coverage, violations) = result
        self.coverage.add(coverage)
        self._kinds.update((violation.kind, violation.rule) for violation in violations)
        if self._replayed:
            name, options = self._replayed[index], self._subject.options()
            file = None if name == "-" else Path(name)
            faults = (Fault.of(violation, problem, index) for violation in violations)
            return [ReplayedFailure(replace(f, file=file, _options=options)) for f in faults]
        part = self._subject.part(index)
        return [_RuleFailure(v, problem, index, part, self._seed, self._folder) for v in violations]

    def status(self) -> str:
        cases = self._subject.cases
        reached = [case for case in cases if self.coverage.applications[case]]
        return f"cases reached {len(reached)}/{len(cases)}, faults {len(self._kinds)}"

    def gives_up(self) -> bool:
        return False

"""The two kinds of input that a program can take: formulas, and sequences of calls.

This is all that a campaign, a replay or a saved fault has to know of the difference.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from random import Random
from typing import Any, ClassVar, Generic, Self

from maxref.files.atomic import write_file
from maxref.files.dimacs import DIALECTS
from maxref.files.text import source_name
from maxref.runtime import arguments
from maxref.runtime.deadline import Deadline
from maxref.runtime.errors import InputError
from maxref_checks.campaigns.call_shrinking import CallShrinker
from maxref_checks.campaigns.diagnosis import Input, InputShrinker
from maxref_checks.campaigns.shrinking import FileShrinker
from maxref_checks.generators import call_features, features, for_incremental_solvers, for_solvers
from maxref_checks.generators.call_sequence import CallSequence, read_calls
from maxref_checks.generators.dimacs_file import DimacsFile, read_dimacs_file
from maxref_checks.oracle.c_program import c_program
from maxref_checks.oracle.ipamir import IpamirSolver
from maxref_checks.oracle.optimal_cost import (
    CertifiedCost,
    CostOracle,
    certified,
    expected_output,
    time_allowed,
)
from maxref_checks.oracle.program import Program

SIZES = ("large-formulas", "huge-formulas")


@dataclass(frozen=True)
class Inputs(ABC, Generic[Input]):
    """The inputs of one program. Generated ones keep to the names in `focus`."""

    program: Program[Input]
    focus: Sequence[str] = ()

    suffixes: ClassVar[tuple[str, ...]]
    dialects: ClassVar[Sequence[str]]
    features: ClassVar[Sequence[str]]
    answer_files: ClassVar[dict[str, str]]  # The ending of each, by its field in a `Finding`.

    @property
    @abstractmethod
    def shrinker(self) -> type[InputShrinker[Input]]: ...

    @abstractmethod
    def focused(self, focus: Sequence[str]) -> Self:
        """Refuses a name that is unknown, or that no example can have."""

    @abstractmethod
    def generate(self, index: int, rng: Random) -> Input: ...

    @abstractmethod
    def read(self, file: str | Path, warn: Callable[[str], None]) -> Input: ...

    @abstractmethod
    def save_answers(
        self, example: Input, paths: dict[str, Path], timeout: float | None
    ) -> CostOracle:
        """Certifies the right answers, writes the `answer_files`, and returns the optimal costs."""

    @abstractmethod
    def sizes_of(self, example: Input) -> list[str]: ...

    def in_each_dialect(self, example: Input) -> list[Input]:
        return [example]

    def traits_of(self, example: Input) -> frozenset[str]:
        return frozenset([example.dialect, *self.shrinker.features_of(example)])


def inputs_of(program: Program[Any]) -> Inputs[Any]:
    return _Sequences(program) if isinstance(program, IpamirSolver) else _Formulas(program)


class _Formulas(Inputs[DimacsFile]):
    suffixes, dialects, features = (".cnf", ".wcnf"), DIALECTS, features.FEATURES
    answer_files: ClassVar = {"trace": "trace.jsonl", "expected": "expected"}
    shrinker = FileShrinker

    def focused(self, focus: Sequence[str]) -> Self:
        names = for_solvers.focus_named(focus)
        layouts = [name for name in names if name in (*features.LAYOUTS, "layouts")]
        including = [*features.features_named(self.program.including), *layouts]
        program = replace(self.program, including=including)
        dialects, without = program.allowed_dialects(), program.excluded_features()
        return type(self)(program, for_solvers.attainable(names, dialects, without))

    def generate(self, index: int, rng: Random) -> DimacsFile:
        dialects, without = self.program.allowed_dialects(), self.program.excluded_features()
        return for_solvers.example(index, rng, dialects, without, self.focus)

    def read(self, file: str | Path, warn: Callable[[str], None]) -> DimacsFile:
        """Returns the file's own bytes, unless the program is known to need another dialect."""
        program, dimacs = self.program, read_dimacs_file(arguments.file_name("file", file), warn)
        allowed = program.allowed_dialects()
        if dimacs.dialect not in allowed and (rewritten := dimacs.in_dialect(allowed[-1])):
            warn(f"{source_name(file)}: rewritten as {allowed[-1]} for this {program.role}")
            dimacs = rewritten
        if left_out := ", ".join(program.left_out_by_the_preset(dimacs)):
            cause = f"the preset {program.preset} leaves out {left_out}, which this file has"
            warn(f"{source_name(file)}: {cause}: the solver does not claim to handle it")
        return dimacs

    def save_answers(
        self, example: DimacsFile, paths: dict[str, Path], timeout: float | None
    ) -> CostOracle:
        result = certified(example.problem(), timeout, paths["trace"])
        write_file(paths["expected"], expected_output(result))
        return lambda _: result.cost

    def sizes_of(self, example: DimacsFile) -> list[str]:
        return features.features_of(example.renumbered(), SIZES)

    def in_each_dialect(self, example: DimacsFile) -> list[DimacsFile]:
        return list(filter(None, map(example.in_dialect, self.program.allowed_dialects())))


class _Sequences(Inputs[CallSequence]):
    suffixes, dialects, features = (CallSequence.suffix,), (), call_features.FEATURES
    answer_files: ClassVar = {"expected": "expected", "c_program": "c"}
    shrinker = CallShrinker

    def focused(self, focus: Sequence[str]) -> Self:
        names = call_features.features_named(focus, "focus")
        attainable = [name for name in self.features if name in names and self._can_have(name)]
        for given in features.names_among("focus", focus, (*self.features, *call_features.GROUPS)):
            if call_features.features_named([given]).isdisjoint(attainable):
                raise InputError("focus", None, f"no example has {given}, with the given features")
        return replace(self, focus=attainable)

    def _can_have(self, name: str) -> bool:
        if name in self.program.excluded_features():
            return False
        return name in self.traits_of(replace(self, focus=[name]).generate(0, Random(0)))

    def generate(self, index: int, rng: Random) -> CallSequence:
        without = self.program.excluded_features()
        return for_incremental_solvers.example(index, rng, without, self.focus)

    def read(self, file: str | Path, warn: Callable[[str], None]) -> CallSequence:
        return read_calls(arguments.file_name("file", file))

    def save_answers(
        self, example: CallSequence, paths: dict[str, Path], timeout: float | None
    ) -> CostOracle:
        within_the_limit = CertifiedCost(deadline=Deadline(timeout))
        problems = {number: instance.problem() for number, instance in example.instances.items()}
        results = {n: certified(p, time_allowed(within_the_limit)) for n, p in problems.items()}
        answers = (f"c call {n}\n{expected_output(result)}" for n, result in results.items())
        write_file(paths["expected"], "".join(answers))
        optima = {number: result.cost for number, result in results.items()}
        write_file(paths["c_program"], c_program(example, optima))
        return {problems[number]: cost for number, cost in optima.items()}.__getitem__

    def sizes_of(self, example: CallSequence) -> list[str]:
        return call_features.features_of(example, ["large-formulas"])

"""Shrinking a program's input, a file or a sequence of calls, to find what its fault needs.

Shrinking leads towards corner cases such as the empty clause. A solver may fail there for another
reason, behind which every other fault of the kind would hide. So `Diagnosis` takes a candidate that
brings in a corner case only if the fault also shows with that case *masked*, that is, written in
another way.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from hashlib import sha256
from typing import Generic, TypeAlias, TypeVar

from maxref.runtime.shrinker import Shrinker
from maxref_checks.generators.call_sequence import CallSequence
from maxref_checks.generators.dimacs_file import DimacsFile

T = TypeVar("T")
Input = TypeVar("Input", bound=DimacsFile | CallSequence)
Masks: TypeAlias = Mapping[str, Callable[[Input], Input]]  # By the feature that each hides.

# To try every clause and literal of a larger input would take thousands of runs.
MAX_LITERALS_TO_TRY_ALL = 500
_REFUSALS_TO_DOUBLE_THE_STRIDE = 3


class InputShrinker(Shrinker[Input], ABC):
    """Shrinks one kind of input, and brings in no feature of `without` that the example lacks."""

    def __init__(
        self, example: Input, fails: Callable[[Input], bool], without: Iterable[str] = ()
    ) -> None:
        excluded = set(without).difference(self.features_of(example, without))
        super().__init__(example, lambda c: self.allows(c, excluded) and fails(c), _digest)

    @staticmethod
    @abstractmethod
    def features_of(example: Input, /, among: Iterable[str] = ...) -> list[str]: ...

    @staticmethod
    @abstractmethod
    def is_valid(example: Input, /) -> bool: ...

    @staticmethod
    @abstractmethod
    def is_bulky(example: Input) -> bool:
        """Tells whether an input is so large that shrinking only samples its candidates."""

    @staticmethod
    @abstractmethod
    def corner_cases() -> Masks[Input]: ...

    @classmethod
    def masks(cls) -> Masks[Input]:
        """Returns those of the corner cases, and of features that small inputs have by chance."""
        return cls.corner_cases()

    @abstractmethod
    def shrunk(self) -> Input:
        """Runs all passes, and returns the smallest input that still fails."""

    @classmethod
    def allows(cls, example: Input, without: Collection[str]) -> bool:
        return not (without and cls.features_of(example, without)) and cls.is_valid(example)

    def _runs(self, items: Callable[[], Sequence[object]]) -> Iterator[slice]:
        """Runs that halve in length, so that a large input loses most of its bulk early."""
        size = len(items())
        while size:
            for start in self._sampled(range(0, len(items()), size)):
                yield slice(start, start + size)
            size //= 2

    def _sampled(self, places: Sequence[int]) -> Iterator[int]:
        """Yields places from the last to the first.

        In a bulky input, refusals in a row lengthen the stride.
        """
        at, refusals = len(places) - 1, 0
        while at >= 0:
            before = self.best
            yield places[at]
            refusals = refusals + 1 if self.best is before and self.is_bulky(before) else 0
            at -= 2 ** (refusals // _REFUSALS_TO_DOUBLE_THE_STRIDE)


def _digest(example: DimacsFile | CallSequence) -> bytes:
    return sha256(example.content()).digest()


def lower(value: int, least: int, accepts: Callable[[int], bool]) -> None:
    """Bisect over round values only: two huge weights could step down in turn for ever."""
    rounder = {*range(least, least + 16), *(2**i for i in range(value.bit_length())), value // 2}
    rungs = sorted(rung for rung in rounder if least <= rung < value)
    low, high, middle = 0, len(rungs), 0
    while low < high:
        if accepts(rungs[middle]):
            high = middle
        else:
            low = middle + 1
        middle = (low + high) // 2


def cut_out(items: tuple[T, ...], cut: slice) -> tuple[T, ...]:
    return items[: cut.start] + items[cut.stop :]


class Diagnosis(Generic[Input]):
    """Shrinks an input while keeping to one cause, and finds the features that the cause needs.

    `best` is the smallest failing input so far, and `needs` the features that every failing one
    had. Both hold after an interruption too. `minimal` says that no candidate was left untried.
    """

    def __init__(
        self,
        shrinker: type[InputShrinker[Input]],
        example: Input,
        fails: Callable[[Input], bool],
        without: Iterable[str] = (),
    ) -> None:
        self._shrinker, self._corner_cases = shrinker, shrinker.corner_cases()
        self.best, self.needs, self.minimal = example, tuple(shrinker.features_of(example)), False
        self._fails, self._without = fails, set(without).difference(self.needs)
        self._shows_two_causes = False  # Whether `best` would fail by its corner cases alone.

    def run(self, confirms: Callable[[Input], bool] = lambda _: True) -> None:
        """`confirms` is asked about a masked input that fails, lest one unlucky run hide a need."""
        self._shrinker(self.best, self._has_the_same_cause, self._without).shrunk()
        if self._shows_two_causes:
            self.best = self._without_idle_corner_cases(self.best)
            without = {*self._without, *self._corner_cases}
            self._shrinker(self.best, self._has_the_same_cause, without).shrunk()
        self.minimal = not self._shrinker.is_bulky(self.best)
        plain = self._without_idle_corner_cases(self.best)
        for feature, mask in self._shrinker.masks().items():
            if (
                feature in self.needs
                and self._still_fails(masked := mask(plain))
                and confirms(masked)
            ):
                self._learn_from(masked)

    def _has_the_same_cause(self, candidate: Input) -> bool:
        if not self._fails(candidate):
            return False
        masked = self._without_idle_corner_cases(candidate)
        if masked is not candidate and not self._still_fails(masked):
            corners = set(self._shrinker.features_of(candidate, self._corner_cases))
            self._shows_two_causes |= corners.issubset(
                self._shrinker.features_of(self.best, corners)
            )
            return False
        self.best, self._shows_two_causes = candidate, False
        self._learn_from(candidate)
        return True

    def _without_idle_corner_cases(self, example: Input) -> Input:
        for feature in self._shrinker.features_of(example, self._corner_cases):
            example = example if feature in self.needs else self._corner_cases[feature](example)
        return example

    def _still_fails(self, masked: Input) -> bool:
        return self._shrinker.allows(masked, self._without) and self._fails(masked)

    def _learn_from(self, failing: Input) -> None:
        self.needs = tuple(self._shrinker.features_of(failing, self.needs))

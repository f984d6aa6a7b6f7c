"""The one campaign loop: generate an example, try it, and shrink and save each new fault.

The loop is given a `Subject`, which says what to try: maxref's rules, or someone else's program.

Failures are sorted by cause. A cause is a kind of failure, with the traits that its shrunk example
needs. An example that lacks one of those has another cause, and is shrunk too. One that has them
all may still hide another cause. It is shrunk if it has a trait that is new to the cause, for as
long as such second looks cost less than the campaign. A trait that nearly always fails, and that
the cause does not need, gets a few looks at any cost. Once a failure has been seen to come and go,
those of its kind are run again, to keep the steady ones apart.
"""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import partial
from random import Random
from typing import Generic, Protocol, TypeVar

from maxref_checks.campaigns.runner import RunEnd, Runner

Example = TypeVar("Example")
Result = TypeVar("Result")
Result_co = TypeVar("Result_co", covariant=True)
Result_contra = TypeVar("Result_contra", contravariant=True)
Saved = TypeVar("Saved")

_MAX_CAUSES_OF_A_KIND = 8  # A program that fails at random would have no end of them.
_LOOKS_AT_A_SUSPECT = 3  # An example that has two causes may shrink to the known one.


class Failure(ABC, Generic[Saved]):
    """One way in which one example fails. It keeps the smallest example so far that fails so."""

    kind: Hashable
    traits: frozenset[str] = frozenset()  # Those of the example before shrinking.
    suspects: frozenset[str] = frozenset()  # The traits with which nearly all examples have failed.
    is_slow = False  # Each run takes long, so a second look is never worth it.
    runs = 0  # How many the shrinking has taken.
    rate = 0.0  # The share of runs that show it, once it is shrunk as intermittent. Less than 1.

    @property
    def needs(self) -> Sequence[str]:
        """The traits without which it has not been seen."""
        return ()

    def is_intermittent(self, suspected_rate: float = 0) -> bool:
        """Tells whether the same example sometimes passes.

        That may take a few runs, and more to rule out a high `suspected_rate`.
        """
        return False

    @property
    @abstractmethod
    def file_name(self) -> str: ...

    @abstractmethod
    def shrink(self) -> None: ...

    @abstractmethod
    def save(self) -> Saved:
        """Writes the smallest example so far, in place of any earlier one, and describes it."""


class Subject(Protocol[Example, Result_co]):
    """What a campaign tries. It goes to the workers, so it must be picklable, as must a result."""

    def generate(self, index: int, rng: Random) -> Example: ...

    def attempt(self, index: int, example: Example) -> Result_co: ...


class Collector(Protocol[Result_contra, Saved]):
    """Receives the results in the order of their examples, and counts them for the report."""

    def collect(self, index: int, result: Result_contra) -> Sequence[Failure[Saved]]:
        """Counts the result, and returns the failures in it."""

    def status(self) -> str: ...

    def gives_up(self) -> bool:
        """Tells whether the failures so far make it pointless to go on."""


@dataclass(eq=False)
class Cause(Generic[Saved]):
    """One cause of failures.

    `count` failures are put down to it. The one in example number `example` was shrunk.
    """

    failure: Failure[Saved]
    saved: Saved
    example: int
    needs: list[str]
    looks: Counter[str]  # How many of the examples that shrank to it had each trait.
    count: int = 1


def run_campaign(
    runner: Runner,
    subject: Subject[Example, Result],
    collector: Collector[Result, Saved],
    *,
    stop_at_first: bool,
) -> tuple[list[Cause[Saved]], RunEnd]:
    """However the campaign ends, Ctrl-C included, each cause found is saved and returned."""
    sorter = _Sorter[Saved]()

    def collect(attempted: tuple[int, Result]) -> bool:
        index, result = attempted
        failures = collector.collect(index, result)
        sorter.add(index, failures)
        return bool(failures) and (stop_at_first or collector.gives_up())

    end = runner.run(partial(_attempt, subject), collect, collector.status)
    return sorter.causes, end


def _attempt(subject: Subject[Example, Result], index: int, rng: Random) -> tuple[int, Result]:
    return index, subject.attempt(index, subject.generate(index, rng))


class _Sorter(Generic[Saved]):
    def __init__(self) -> None:
        self.causes: list[Cause[Saved]] = []
        self._runs_in_vain = 0

    def add(self, index: int, failures: Sequence[Failure[Saved]]) -> None:
        """New causes are all saved before any is shrunk, since Ctrl-C may cut that short."""
        new = []
        for failure in failures:
            if likely := self._likely_cause(failure):
                self._put_down_to(likely, index, failure)
            else:
                new.append(self._new_cause(index, failure))
        for cause in new:
            try:
                cause.failure.shrink()
            finally:
                cause.saved = cause.failure.save()
                cause.needs = list(cause.failure.needs)
            if self._merge(cause.failure):
                self.causes.remove(cause)

    def _likely_cause(self, failure: Failure[Saved]) -> Cause[Saved] | None:
        known = self._others_of_its_kind(failure)
        fitting = [cause for cause in known if failure.traits.issuperset(cause.needs)]
        if not fitting and self._has_room_for(failure):
            return None
        return max(fitting or known, key=lambda cause: len(cause.needs))

    def _put_down_to(self, likely: Cause[Saved], index: int, failure: Failure[Saved]) -> None:
        likely.count += 1
        is_dear = failure.is_slow or likely.failure.is_intermittent()
        if not is_dear and self._has_room_for(failure) and self._may_differ(failure, likely, index):
            failure.shrink()
            likely.count -= 1
            if not self._merge(failure):
                self._new_cause(index, failure)

    def _may_differ(self, failure: Failure[Saved], likely: Cause[Saved], index: int) -> bool:
        if self._runs_in_vain <= index and not failure.traits.issubset(likely.looks):
            return True
        unexplained = failure.traits & failure.suspects.difference(likely.needs)
        return any(likely.looks[trait] < _LOOKS_AT_A_SUSPECT for trait in unexplained)

    def _merge(self, shrunk: Failure[Saved]) -> bool:
        if shrunk.rate:  # A cause that was found before may only have seemed steady.
            for known in self._others_of_its_kind(shrunk):
                known.saved = known.failure.save()
        cause = next((c for c in self.causes if _is_the_same(c.failure, c.needs, shrunk)), None)
        if cause is None:
            return False
        if shrunk.rate and not cause.failure.rate:
            cause.failure = shrunk
        if cause.failure.is_intermittent():  # Both may have been saved under the same name.
            cause.saved = cause.failure.save()
        cause.needs = [need for need in cause.needs if need in shrunk.needs]
        cause.count += 1
        cause.looks.update(shrunk.traits)
        self._runs_in_vain += shrunk.runs
        return True

    def _new_cause(self, index: int, failure: Failure[Saved]) -> Cause[Saved]:
        cause = Cause(failure, failure.save(), index, list(failure.needs), Counter(failure.traits))
        self.causes.append(cause)
        return cause

    def _has_room_for(self, failure: Failure[Saved]) -> bool:
        return len(self._others_of_its_kind(failure)) < _MAX_CAUSES_OF_A_KIND

    def _others_of_its_kind(self, failure: Failure[Saved]) -> list[Cause[Saved]]:
        others = (cause for cause in self.causes if cause.failure is not failure)
        alike = [cause for cause in others if cause.failure.kind == failure.kind]
        if not failure.rate and not any(cause.failure.is_intermittent() for cause in alike):
            return alike  # This spares the runs.
        rate = max([failure.rate, *(cause.failure.rate for cause in alike)])
        comes_and_goes = failure.is_intermittent(rate)
        return [cause for cause in alike if cause.failure.is_intermittent(rate) == comes_and_goes]


def _is_the_same(known: Failure[Saved], needs: Sequence[str], shrunk: Failure[Saved]) -> bool:
    """Tells whether another failure of the kind has the same small file, or needs the same."""
    if known is shrunk or known.kind != shrunk.kind:
        return False
    if known.file_name == shrunk.file_name:
        return True
    old, new = set(needs), set(shrunk.needs)
    if known.is_intermittent() and shrunk.is_intermittent():
        return old <= new or new <= old  # A few lucky runs make it seem to need more than it does.
    return old == new and known.is_intermittent() == shrunk.is_intermittent()

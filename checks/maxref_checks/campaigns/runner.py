"""Runs a trial on example 0, 1, 2, …: here, in local processes, or on a Dask cluster.

Example i depends only on the seed and on i, and results are collected in that order. So the same
seed gives the same findings wherever the trials run.
"""

import math
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Future, wait
from contextlib import AbstractContextManager, closing
from dataclasses import dataclass
from functools import partial
from itertools import count, islice
from random import Random
from typing import Literal, TypeAlias, TypeVar

from maxref.runtime import arguments
from maxref.runtime.errors import InputError
from maxref.runtime.interrupts import remembered_interrupts
from maxref_checks.campaigns.cluster import cluster_workers
from maxref_checks.campaigns.workers import Workers, WorkersLostError, local_workers
from maxref_checks.terminal.progress import progress_display

T = TypeVar("T")
Ending: TypeAlias = Literal["finished", "stopped", "interrupted", "workers lost"]

DEFAULT_EXAMPLES = 1000
# Enough examples in flight that one slow example does not leave the other workers idle.
_AHEAD_PER_WORKER = 32
_ATTEMPTS = 3


@dataclass(frozen=True, slots=True)
class RunEnd:
    examples: int  # How many results were collected.
    ending: Ending
    seconds: float


@dataclass(frozen=True, slots=True, kw_only=True)
class Runner:
    """Where a campaign's examples run, and for how long.

    It ends after `examples` or `seconds`, whichever comes first; with neither, after 1,000.
    """

    seed: int = 0
    examples: int | None = None
    seconds: float | None = None
    jobs: int = 1
    scheduler: str | None = None
    progress: bool = False

    def __post_init__(self) -> None:
        understood = partial(object.__setattr__, self)
        understood("seed", arguments.whole_number("seed", self.seed))
        understood("jobs", arguments.whole_number("jobs", self.jobs, 1))
        understood("progress", arguments.flag("progress", self.progress))
        if self.examples is not None:
            understood("examples", arguments.whole_number("examples", self.examples, 1))
        if self.seconds is not None:
            understood("seconds", arguments.seconds(self.seconds, "seconds"))
            if not self.seconds:
                arguments.refuse("seconds", "more than 0", self.seconds)
        if not isinstance(self.scheduler, str | None):
            arguments.refuse("scheduler", "an address", self.scheduler)
        if self.scheduler is not None and self.jobs != 1:
            raise InputError("jobs", None, "a scheduler brings its own workers; give only one")

    def run(
        self,
        trial: Callable[[int, Random], T],
        collect: Callable[[T], bool | None],
        status: Callable[[], str] = str,
    ) -> RunEnd:
        """Pass `trial(i, rng)` to `collect` for each i in order, until `collect` returns True.

        With jobs or a scheduler, the trial and its results must be picklable. Ctrl-C ends the run
        normally, once the results that are ready have been collected. `status` is shown beside
        the progress.
        """
        start, collected = time.monotonic(), 0
        total = self.examples or (None if self.seconds else DEFAULT_EXAMPLES)
        task = partial(_example, trial, self.seed)
        indexes, end = islice(count(), total), start + (self.seconds or math.inf)
        ending: Ending = "finished"

        def describe(done: int) -> str:
            examples = f"example {done} of {total}" if total else f"example {done}"
            return f"{examples}, {status()}" if status() else examples

        display = progress_display(describe, total, at_once=True)
        try:
            with (
                remembered_interrupts() as raise_if_interrupted,
                display as advance,
                closing(results := self._results(task, indexes, end, raise_if_interrupted)),
            ):
                for result in results:
                    collected += 1
                    if collect(result):
                        ending = "stopped"
                        break
                    if self.progress:
                        advance()
        except KeyboardInterrupt:
            ending = "interrupted"
        except WorkersLostError:
            ending = "workers lost"
        return RunEnd(collected, ending, time.monotonic() - start)

    def _results(
        self,
        task: Callable[[int], T],
        indexes: Iterator[int],
        end: float,
        raise_if_interrupted: Callable[[], None],
    ) -> Generator[T, None, None]:
        def in_time() -> bool:
            raise_if_interrupted()
            return time.monotonic() < end

        if self.scheduler is not None:
            yield from _spread(task, indexes, in_time, cluster_workers(self.scheduler))
        elif self.jobs > 1:
            yield from _spread(task, indexes, in_time, local_workers(self.jobs))
        else:
            for index in indexes:
                result = task(index)
                raise_if_interrupted()  # The trial may have taken it for a failure.
                yield result
                if not in_time():
                    return


def example_rng(seed: int, index: int) -> Random:
    """Returns the only source of chance for one example.

    A str seed is hashed the same everywhere.
    """
    return Random(f"{seed}/{index}")


def _example(trial: Callable[[int, Random], T], seed: int, index: int) -> T:
    return trial(index, example_rng(seed, index))


def _spread(
    task: Callable[[int], T],
    indexes: Iterator[int],
    in_time: Callable[[], bool],
    pool: AbstractContextManager[Workers],
) -> Iterator[T]:
    pending: deque[tuple[int, Future[T]]] = deque()
    with pool as workers:
        try:
            yield from _in_order(task, indexes, in_time, workers, pending)
        except (KeyboardInterrupt, WorkersLostError):
            yield from _ready(pending)
            raise
        yield from _ready(pending)


def _in_order(
    task: Callable[[int], T],
    indexes: Iterator[int],
    in_time: Callable[[], bool],
    workers: Workers,
    pending: deque[tuple[int, Future[T]]],
) -> Iterator[T]:
    losses = 0
    while in_time():
        for index in islice(indexes, max(0, _AHEAD_PER_WORKER * workers.count() - len(pending))):
            pending.append((index, workers.submit(task, index)))
        if not pending:
            return
        _, oldest = pending[0]
        wait([oldest], timeout=0.2)
        if oldest.done() and workers.lost(oldest):
            if (losses := losses + 1) == _ATTEMPTS:
                raise WorkersLostError
            workers.recover()
            for at, (index, future) in enumerate(list(pending)):
                if not _succeeded(future):
                    pending[at] = index, workers.submit(task, index)
        elif oldest.done():
            losses = 0
            yield pending.popleft()[1].result()


def _ready(pending: deque[tuple[int, Future[T]]]) -> list[T]:
    """Returns results that were waiting behind an unfinished example.

    They may contain a finding.
    """
    return [future.result() for _, future in pending if _succeeded(future)]


def _succeeded(future: Future[T]) -> bool:
    return future.done() and not future.cancelled() and future.exception() is None

"""What a campaign needs of its workers, and local worker processes that end when it does."""

import _thread
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing.connection import Connection
from typing import Protocol, TypeVar

from maxref.runtime.interrupts import silence_dropped

T = TypeVar("T")

_SECONDS_TO_CLEAN_UP = 2
_leaving = threading.Event()  # Set in a worker that has been told to end.
_working = threading.Event()


class WorkersLostError(Exception):
    """The scheduler is gone, or the workers keep dying on the same example."""


class Workers(Protocol):
    def count(self) -> int:
        """Returns how many trials can run at once, and at least 1."""

    def submit(self, task: Callable[[int], T], index: int) -> Future[T]: ...

    def lost(self, finished: Future[T]) -> bool:
        """Tells whether the future ended because its worker did, and not by the trial's doing."""

    def recover(self) -> None:
        """Get ready for the lost examples to be submitted again, or raise WorkersLostError."""


@contextmanager
def local_workers(jobs: int) -> Iterator[Workers]:
    workers = _Processes(jobs)
    try:
        yield workers
    finally:
        workers.close()


class _Processes:
    def __init__(self, jobs: int) -> None:
        self._jobs = jobs
        self._start()

    def _start(self) -> None:
        # Not forked: the parent may have threads, and a solver's state.
        context = multiprocessing.get_context("spawn")
        theirs, self._lifeline = context.Pipe(duplex=False)
        with _ctrl_c_held():  # To start its helper process, multiprocessing changes the mask.
            self._pool = ProcessPoolExecutor(self._jobs, context, _become_worker, (theirs,))

    def count(self) -> int:
        return self._jobs

    def submit(self, task: Callable[[int], T], index: int) -> Future[T]:
        try:
            # This may start a worker, which inherits the mask: Ctrl-C cannot hit it while it loads.
            with _ctrl_c_held():
                return self._pool.submit(_unless_leaving, task, index)
        except BrokenProcessPool as error:
            failed: Future[T] = Future()
            failed.set_exception(error)
            return failed

    def lost(self, finished: Future[T]) -> bool:
        # When one worker dies, the pool ends the others, whose trials end with SystemExit.
        return finished.cancelled() or isinstance(
            finished.exception(), BrokenProcessPool | SystemExit
        )

    def recover(self) -> None:
        self.close()
        self._start()

    def close(self) -> None:
        self._lifeline.close()
        self._pool.shutdown()


@contextmanager
def _ctrl_c_held() -> Iterator[None]:
    """Block SIGINT in this thread, where the system can, and then put the whole mask back."""
    with ExitStack() as stack:
        if hasattr(signal, "pthread_sigmask"):
            mask = signal.pthread_sigmask(signal.SIG_BLOCK, ())
            stack.callback(signal.pthread_sigmask, signal.SIG_SETMASK, mask)
            signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        yield


def _become_worker(lifeline: Connection) -> None:
    # Ctrl-C is for the parent. Z3 and PySAT would catch it and report a failed check.
    if hasattr(os, "setpgrp"):
        os.setpgrp()
    signal.signal(signal.SIGINT, lambda *_: None)
    signal.signal(signal.SIGTERM, _unwind)
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_UNBLOCK, {signal.SIGINT, signal.SIGTERM})
    silence_dropped(SystemExit)
    threading.Thread(target=_end_with_parent, args=(lifeline,), daemon=True).start()


def _end_with_parent(lifeline: Connection) -> None:
    """Ends this worker once its pipe to the parent closes.

    The pipe closes when the campaign ends, and also when the parent is killed.
    """
    with suppress(BrokenPipeError):  # How Windows says so.
        while not (lifeline.poll(0.5) or _leaving.is_set()):
            pass
    if hasattr(signal, "pthread_kill"):  # Only a real signal ends a wait for another program.
        signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGTERM)
    else:
        _thread.interrupt_main(signal.SIGTERM)
    time.sleep(_SECONDS_TO_CLEAN_UP)
    os._exit(1)


def _unwind(*_: object) -> None:
    """Leave a trial by an exception, so that it can end the programs that it started.

    Anywhere else the pool's own code is running. An exception there could come halfway through
    reading a task, and garble the queue for the other workers. So the pool ends an idle worker.
    """
    if not _leaving.is_set():
        _leaving.set()
        if _working.is_set():
            raise SystemExit


def _unless_leaving(task: Callable[[int], T], index: int) -> T:
    try:
        _working.set()
        if _leaving.is_set():
            raise SystemExit
        return task(index)
    finally:
        _working.clear()

"""Ctrl-C that cannot get lost, and that stops a solver.

Python drops an exception raised in a `__del__`, of which Z3 has many, and ctypes turns one raised
while it converts an argument into an ordinary error, which would look like a crash.
"""

import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from queue import Empty, SimpleQueue
from typing import ClassVar, TypeVar

from maxref.runtime.deadline import Deadline

T = TypeVar("T")

_SECONDS_ASLEEP = 0.1  # A signal that reaches another thread does not wake this one.
_SECONDS_IDLE = 0.05


class _Handler:
    pressed = False

    def __call__(self, *_: object) -> None:
        self.pressed = True
        raise KeyboardInterrupt

    def raise_if_pressed(self) -> None:
        if self.pressed:
            raise KeyboardInterrupt


@contextmanager
def remembered_interrupts() -> Iterator[Callable[[], None]]:
    """Gives a function that raises KeyboardInterrupt again if there has been one in the block."""
    outer = signal.getsignal(signal.SIGINT)
    handler = outer if isinstance(outer, _Handler) else _Handler()
    with ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            stack.callback(setattr, sys, "unraisablehook", sys.unraisablehook)
            silence_dropped(KeyboardInterrupt)
            for number in (signal.SIGINT, signal.SIGTERM):
                if signal.getsignal(number) is signal.default_int_handler:
                    stack.callback(signal.signal, number, signal.signal(number, handler))
        yield handler.raise_if_pressed


def silence_dropped(kind: type[BaseException]) -> None:
    """Print no traceback when Python drops an exception of this kind."""
    report = sys.unraisablehook
    sys.unraisablehook = lambda dropped: None if dropped.exc_type is kind else report(dropped)


def stoppable(call: Callable[[], T], interrupt: Callable[[], object], deadline: Deadline) -> T:
    """Returns the result of a solver's call, unless Ctrl-C or the deadline comes first.

    Python runs a signal's handler only between its own instructions. So the call goes to a
    thread, which must not hold the interpreter's lock, while this one waits and stays awake.
    """
    results: list[T] = []
    errors: list[BaseException] = []
    offered = [call]  # The thread takes it to begin, or this one to withdraw it.
    ended = threading.Lock()
    ended.acquire()

    def take() -> Callable[[], T] | None:
        with suppress(IndexError):
            return offered.pop()
        return None

    def work() -> None:
        try:
            if taken := take():
                results.append(taken())
        except BaseException as error:
            errors.append(error)

    try:
        _Worker.give(work, ended.release)
        while not ended.acquire(timeout=min(deadline.remaining(), _SECONDS_ASLEEP)):
            pass
    except BaseException:
        # The caller is about to free the solver, so not even a second Ctrl-C may end this wait.
        # A solver may miss an interruption, or clear it and go on, so keep sending them.
        has_begun = take() is None
        while has_begun and not (results or errors):
            with suppress(KeyboardInterrupt):
                interrupt()
                time.sleep(0.01)
        raise
    if errors:
        raise errors[0]
    return results[0]


class _Worker(threading.Thread):
    """A thread that waits a moment for another call: a new one costs more than most calls do."""

    idle: ClassVar[list["_Worker"]] = []

    def __init__(self) -> None:
        super().__init__(daemon=True)
        self.calls: SimpleQueue[tuple[Callable[[], None], Callable[[], None]]] = SimpleQueue()

    @classmethod
    def give(cls, work: Callable[[], None], tell: Callable[[], None]) -> None:
        """Has a thread do the work, and then tell of it."""
        try:
            cls.idle.pop().calls.put((work, tell))
        except IndexError:
            worker = cls()
            worker.calls.put((work, tell))
            worker.start()

    def run(self) -> None:
        while True:
            try:
                work, tell = self.calls.get(timeout=_SECONDS_IDLE)
            except Empty:
                with suppress(ValueError):  # It has been taken, so a call is on its way.
                    return self.idle.remove(self)
            else:
                work()
                del work  # What it returned must not be freed from here, while the caller goes on.
                self.idle.append(self)
                tell()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_Worker.idle.clear)  # A child inherits no threads.

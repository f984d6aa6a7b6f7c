"""Ctrl-C that cannot get lost, and that stops a solver.

Python drops an exception raised in a `__del__`, of which Z3 has many, and ctypes turns one raised
while it converts an argument into an ordinary error, which would look like a crash.
"""

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import ExitStack, contextmanager, suppress
from typing import TypeVar

from maxref.runtime.deadline import Deadline

T = TypeVar("T")

_SECONDS_ASLEEP = 0.1  # A signal that reaches another thread does not wake this one.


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
    outcome: Future[T] = Future()

    def work() -> None:
        try:
            outcome.set_result(call())
        except BaseException as error:
            outcome.set_exception(error)

    worker = threading.Thread(target=work, daemon=True)
    try:
        worker.start()
        while not wait([outcome], timeout=min(deadline.remaining(), _SECONDS_ASLEEP)).done:
            pass
    except BaseException:
        _stop(worker, outcome, interrupt)
        raise
    return outcome.result()


def _stop(worker: threading.Thread, outcome: Future[T], interrupt: Callable[[], object]) -> None:
    """Interrupts the solver, and waits until its thread is done.

    The caller is about to free the solver, so not even a second Ctrl-C may end this wait.

    A solver may miss an interruption, or clear it and go on, so keep sending them.
    """
    while worker.ident is not None and not outcome.done():
        with suppress(KeyboardInterrupt):
            interrupt()
            wait([outcome], timeout=0.01)

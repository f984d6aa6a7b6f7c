"""Ctrl-C that cannot get lost.

Python drops an exception raised in a `__del__`, of which Z3 has many, and ctypes turns one raised
while it converts an argument into an ordinary error, which would look like a crash.
"""

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager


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

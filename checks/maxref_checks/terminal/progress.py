"""Shows on standard error that a long run is alive: a bar on a terminal, or lines in a log."""

import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from maxref.runtime.interrupts import remembered_interrupts
from maxref_checks.terminal.output import complain

_QUIET_SECONDS = 1.0
_TERMINAL_INTERVAL = 0.2
_LOG_INTERVAL = 10.0


@contextmanager
def progress_display(
    describe: Callable[[int], str], total: int | None = None, *, at_once: bool = False
) -> Iterator[Callable[[], None]]:
    """Gives a function to call after each unit of work. `describe` is told how many are done.

    Unless it is to start `at_once`, a short run shows nothing.
    """
    on_a_terminal, start = sys.stderr.isatty(), time.monotonic()
    interval = _TERMINAL_INTERVAL if on_a_terminal else _LOG_INTERVAL
    first = _QUIET_SECONDS if on_a_terminal else _LOG_INTERVAL
    done, due = 0, start if at_once else start + first
    show: Callable[[int, str], None] | None = None

    def advance() -> None:
        nonlocal done, due, show
        done += 1
        if (now := time.monotonic()) >= due or done == total:
            due = now + interval
            show = show or (_bar(stack, total) if on_a_terminal else _log_line)
            show(done, f"{now - start:.0f} s: {describe(done)}")

    with ExitStack() as stack:
        yield advance


@contextmanager
def progress(describe: Callable[[], str] | None = None) -> Iterator[Callable[[object], None]]:
    """Gives a command a function to call at every step. Meanwhile SIGTERM acts like Ctrl-C."""

    def described(steps: int) -> str:
        return describe() if describe else f"{steps} steps"

    def tick(_: object) -> None:
        raise_if_interrupted()
        advance()

    with ExitStack() as stack:
        previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
        stack.callback(signal.signal, signal.SIGTERM, previous)
        raise_if_interrupted = stack.enter_context(remembered_interrupts())
        advance = stack.enter_context(progress_display(described))
        try:
            yield tick
        except Exception:
            raise_if_interrupted()  # ctypes reports Ctrl-C as an error of its own.
            raise


def _log_line(_done: int, text: str) -> None:
    complain(text)


def _bar(stack: ExitStack, total: int | None) -> Callable[[int, str], None]:
    from rich.console import Console  # Slow to import, and short runs never get here.
    from rich.progress import BarColumn, Progress, TextColumn

    columns = BarColumn(20), TextColumn("{task.description}", markup=False)
    bar = Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
    task = stack.enter_context(bar).add_task("", total=total)
    return lambda done, text: bar.update(task, completed=done, description=text)

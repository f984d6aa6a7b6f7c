import signal

import pytest

from maxref.runtime.interrupts import remembered_interrupts
from maxref_checks.terminal import progress as module
from maxref_checks.terminal.progress import progress


@pytest.fixture(autouse=True)
def _ctrl_c_is_heeded():
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, previous)


class PressedInADestructor:
    def __del__(self):
        signal.raise_signal(signal.SIGINT)


def test_a_ctrl_c_that_python_drops_is_raised_at_the_next_step():
    with progress(str) as tick, remembered_interrupts() as raise_if_interrupted:
        tick(None)
        PressedInADestructor()
        with pytest.raises(KeyboardInterrupt):
            tick(None)
        with pytest.raises(KeyboardInterrupt):
            raise_if_interrupted()


def test_a_long_run_reports_on_standard_error(monkeypatch, capsys):
    monkeypatch.setattr(module, "_LOG_INTERVAL", 0)
    with progress(lambda: "7 steps") as tick:
        tick(None)
    printed = capsys.readouterr()
    assert (printed.out, printed.err.endswith(" s: 7 steps\n")) == ("", True)

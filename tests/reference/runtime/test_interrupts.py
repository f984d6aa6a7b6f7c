"""The thread on which a solver is called."""

import os
import threading
import weakref

import pytest

from maxref import UndecidedError
from maxref.runtime import interrupts
from maxref.runtime.deadline import NEVER, Deadline


def aside(call):
    return interrupts.stoppable(call, pytest.fail, NEVER)


def test_calls_share_a_thread_that_ends_when_none_comes(monkeypatch):
    monkeypatch.setattr(interrupts._Worker, "idle", [])
    with monkeypatch.context() as patch:
        patch.setattr(interrupts, "_SECONDS_IDLE", 300)
        [worker] = {aside(threading.current_thread) for _ in range(20)}
    assert aside(threading.current_thread) is worker is not threading.current_thread()
    worker.join(300)
    assert (worker.is_alive(), interrupts._Worker.idle) == (False, [])


def test_no_call_is_lost_to_a_thread_that_is_about_to_end(monkeypatch):
    monkeypatch.setattr(interrupts, "_SECONDS_IDLE", 1e-6)
    assert [aside(lambda n=n: n) for n in range(500)] == list(range(500))


def test_an_idle_thread_keeps_nothing_of_the_call():
    solver = threading.Event()
    alive = weakref.ref(solver)
    aside(solver.set)
    del solver
    assert alive() is None


def test_a_call_that_has_not_begun_at_the_deadline_never_does(monkeypatch):
    late, solver = interrupts._Worker(), threading.Event()
    monkeypatch.setattr(interrupts._Worker, "idle", [late])
    with pytest.raises(UndecidedError):
        interrupts.stoppable(solver.set, pytest.fail, Deadline(0))
    late.run()
    assert not solver.is_set()


@pytest.mark.skipif(not hasattr(os, "fork"), reason="forks")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_child_does_not_wait_for_its_parents_thread():
    aside(int)
    if (child := os.fork()) == 0:
        os._exit(len(interrupts._Worker.idle))
    assert os.waitpid(child, 0)[1] == 0

import os
import signal
import subprocess
import sys
import threading
import time
from functools import partial
from pathlib import Path

import pytest

from helpers.fuzz_trials import die_always, die_once, draw, refuse, sleep_on_first
from maxref.runtime.errors import InputError
from maxref_checks.campaigns.runner import Runner


def run(trial, **options):
    results = []
    return Runner(**options).run(trial, results.append), results


def test_an_example_depends_only_on_the_seed_and_its_index():
    outcome, alone = run(draw, seed=3, examples=100)
    assert (outcome.examples, outcome.ending) == (100, "finished")
    assert [index for index, _ in alone] == list(range(100))
    assert len({value for _, value in alone}) == 100
    assert run(draw, seed=3, examples=100, jobs=2)[1] == alone
    assert run(draw, seed=3, examples=10)[1] == alone[:10]
    assert not set(run(draw, seed=4, examples=100)[1]) & set(alone)


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_time_limit_ends_a_campaign_without_a_count(jobs):
    outcome, results = run(draw, seconds=0.3, jobs=jobs)
    assert (outcome.ending, outcome.examples) == ("finished", len(results))


@pytest.mark.parametrize("jobs", [1, 2])
def test_the_collector_can_stop_it(jobs):
    outcome = Runner(jobs=jobs).run(draw, lambda result: result[0] == 4)
    assert (outcome.examples, outcome.ending) == (5, "stopped")


def test_an_error_in_a_worker_reaches_the_caller():
    with pytest.raises(InputError, match="example 0"):
        run(refuse, jobs=2)


def test_a_killed_process_changes_nothing(tmp_path):
    outcome, results = run(partial(die_once, tmp_path / "died"), examples=90, jobs=2)
    assert (tmp_path / "died").exists()
    assert (outcome.ending, results) == ("finished", run(draw, examples=90)[1])


def test_an_example_that_kills_every_worker_ends_the_campaign():
    outcome, results = run(die_always, examples=9, jobs=2)
    assert outcome.ending == "workers lost"
    assert 5 not in dict(results)


def wait_for(condition):
    for _ in range(1200):
        if condition():
            return
        time.sleep(0.05)
    pytest.fail("it never happened")


@pytest.fixture
def ctrl_c():
    """A test run that was started in the background ignores it."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    assert signal.signal(signal.SIGINT, previous) is signal.default_int_handler


@pytest.mark.usefixtures("ctrl_c")
@pytest.mark.filterwarnings("error")
def test_ctrl_c_in_a_destructor_is_not_lost():
    class Pressed:
        def __del__(self):
            signal.raise_signal(signal.SIGINT)

    outcome, results = run(lambda index, rng: bool(index == 2 and Pressed()), examples=9)
    assert (outcome.ending, results) == ("interrupted", [False, False])


@pytest.mark.usefixtures("ctrl_c")
def test_ctrl_c_keeps_results_behind_a_slow_example_and_lets_it_clean_up(tmp_path):
    def press():
        wait_for(lambda: (tmp_path / "0").exists() and (tmp_path / "9").exists())
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    threading.Thread(target=press).start()
    outcome, results = run(partial(sleep_on_first, tmp_path), examples=10, jobs=2)
    assert outcome.ending == "interrupted"
    assert results[:3] == [1, 2, 3]
    assert (tmp_path / "cleaned up").exists()


def test_workers_end_when_the_campaign_is_killed(tmp_path):
    program = (
        "import functools, pathlib, sys\n"
        "from helpers import fuzz_trials\n"
        "from maxref_checks.campaigns.runner import Runner\n"
        "trial = functools.partial(fuzz_trials.sleep_on_first, pathlib.Path(sys.argv[1]))\n"
        "Runner(examples=2, jobs=2).run(trial, print)"
    )
    environment = {**os.environ, "PYTHONPATH": str(Path(__file__).parents[2])}
    with subprocess.Popen([sys.executable, "-c", program, tmp_path], env=environment) as parent:
        try:
            wait_for((tmp_path / "0").exists)
        finally:
            parent.kill()
    wait_for((tmp_path / "cleaned up").exists)


def run_afresh(program, folder):
    """In a new interpreter, whose workers also load `sitecustomize` from the folder."""
    paths = os.pathsep.join([str(folder), str(Path(__file__).parents[2])])
    start = (
        "import signal, threading\n"
        "from helpers import fuzz_trials\n"
        "from maxref_checks.campaigns.runner import Runner\n"
        "def run(jobs):\n"
        "    print(Runner(examples=3, jobs=jobs).run(fuzz_trials.draw, [].append).ending)\n"
    )
    command, environment = (
        [sys.executable, "-c", start + program],
        os.environ | {"PYTHONPATH": paths},
    )
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    assert not done.stderr
    return done.stdout.split()


def test_processes_need_no_posix_signals(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(
        "import os, signal\ndel signal.pthread_sigmask, signal.pthread_kill, os.setpgrp"
    )
    assert run_afresh("run(2); print(hasattr(signal, 'pthread_kill'))", tmp_path) == [
        "finished",
        "False",
    ]


SIGTERM_ONCE_AFTER = """
import os, pathlib, signal, sys, threading, multiprocessing.connection
owner, name = {owner}, {name!r}
original, sent = getattr(owner, name), pathlib.Path(__file__).with_name("sent")
def signalled(*arguments):
    result = original(*arguments)
    if "--multiprocessing-fork" in sys.orig_argv and not sent.exists():
        sent.touch()
        signal.raise_signal(signal.SIGTERM)
    return result
setattr(owner, name, signalled)
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("owner", "name"),
    [
        pytest.param("threading.Thread", "start", id="while a worker starts"),
        pytest.param("multiprocessing.connection.Connection", "_recv", id="within a task"),
        pytest.param("multiprocessing.connection.Connection", "_send", id="after a result"),
    ],
)
def test_a_worker_may_be_told_to_end_at_any_moment(owner, name, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(SIGTERM_ONCE_AFTER.format(owner=owner, name=name))
    assert run_afresh("run(2)", tmp_path) == ["finished"]
    assert (tmp_path / "sent").exists()


def test_handlers_and_the_mask_stay_as_they_were_also_in_a_thread(tmp_path):
    program = """
def state():
    handlers = [signal.getsignal(number) for number in signal.valid_signals()]
    return handlers, signal.pthread_sigmask(signal.SIG_BLOCK, ())
def both():
    before = state()
    run(1), run(2), print(state() == before)
signal.signal(signal.SIGINT, signal.default_int_handler)
signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGTERM})
both()
thread = threading.Thread(target=both)
thread.start(), thread.join()
"""
    assert run_afresh(program, tmp_path) == ["finished", "finished", "True"] * 2


def test_progress_goes_to_standard_error(capsys):
    Runner(examples=3, progress=True).run(draw, lambda _: None, lambda: "[red]2 faults")
    printed = capsys.readouterr()
    assert not printed.out
    assert printed.err.endswith(" s: example 3 of 3, [red]2 faults\n")


@pytest.mark.parametrize(
    "options",
    [
        {"examples": 0},
        {"seconds": 0},
        {"seconds": float("nan")},
        {"jobs": 0},
        {"examples": 2.5},
        {"seed": None},
        {"scheduler": 2.5},
        {"progress": "no"},
        {"jobs": 2, "scheduler": "unused"},
    ],
)
def test_a_bad_option_is_named(options):
    with pytest.raises(InputError, match=next(iter(options))):
        Runner(**options)

"""Campaigns on a Dask cluster that each test starts for itself, on the loopback interface."""

import os
import shutil
import socket
import subprocess
import sys
from dataclasses import replace
from functools import partial
from importlib import import_module

import pytest

from helpers.fuzz_trials import b6_that_kills_once, draw, refuse
from helpers.support import ROOT
from maxref.runtime.errors import InputError
from maxref_checks.campaigns import cluster
from maxref_checks.campaigns.runner import Runner
from maxref_checks.rule_fuzzing.fuzzer import fuzz
from mutation.planted import gain_off, spoiled

pytestmark = pytest.mark.slow

distributed = pytest.importorskip("distributed")


def local_cluster(folder, **options):
    return distributed.LocalCluster(
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        local_directory=str(folder),
        silence_logs=50,
        **options,
    )


def test_the_same_seed_gives_the_same_findings_with_a_worker_killed_midway(tmp_path):
    faulty = spoiled("R3", gain_off, 0, 1)
    # The first worker to take a step of B6 gets SIGKILL there and then. Example 12 has one.
    fatal = partial(b6_that_kills_once, tmp_path / "died")
    rules = tuple(replace(rule, apply=fatal) if rule.name == "B6" else rule for rule in faulty)
    with local_cluster(tmp_path, n_workers=2, threads_per_worker=2) as workers:
        shared = fuzz(seed=2, examples=20, rules=rules, scheduler=workers.scheduler_address)
    assert (tmp_path / "died").exists()
    assert shared.faults
    assert replace(shared, seconds=0) == replace(fuzz(seed=2, examples=20, rules=faulty), seconds=0)


@pytest.fixture
def threads(tmp_path):
    with local_cluster(tmp_path, n_workers=1, processes=False, protocol="tcp") as workers:
        yield workers


def test_an_error_in_a_trial_reaches_the_caller(threads):
    with pytest.raises(InputError, match="example 0"):
        Runner(examples=3, scheduler=threads.scheduler_address).run(refuse, print)


def test_losing_the_scheduler_keeps_what_was_found(threads, monkeypatch):
    monkeypatch.setattr(cluster, "_SECONDS_TO_CONNECT", 2)
    campaign = Runner(examples=10_000, scheduler=threads.scheduler_address)
    outcome = campaign.run(draw, lambda result: result[0] == 3 and threads.close() and None)
    assert outcome.ending == "workers lost"
    assert 4 <= outcome.examples < 10_000


def test_a_worker_at_another_commit_is_refused(tmp_path):
    shutil.copytree(ROOT / "reference" / "maxref", tmp_path / "maxref")
    with (tmp_path / "maxref" / "rules.py").open("a") as file:
        file.write("# Another commit, with the same version number.\n")
    with local_cluster(tmp_path, n_workers=0) as workers:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", workers.scheduler_address]
        options = ["--no-nanny", "--no-dashboard", "--host", "127.0.0.1"]
        environment = os.environ | {"PYTHONPATH": str(tmp_path)}
        with subprocess.Popen([*command, *options], cwd=tmp_path, env=environment) as worker:
            try:
                with pytest.raises(InputError, match="a worker's maxref differs"):
                    fuzz(examples=1, scheduler=workers.scheduler_address)
            finally:
                worker.kill()


def test_a_cluster_without_maxref_is_refused(threads, monkeypatch):
    monkeypatch.setattr(cluster, "resolve_name", import_module)  # No module has the probe's name.
    with pytest.raises(InputError, match="install maxref"):
        fuzz(scheduler=threads.scheduler_address)


def test_a_scheduler_that_is_not_there_is_bad_input(monkeypatch):
    monkeypatch.setattr(cluster, "_SECONDS_TO_CONNECT", 0.3)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # Held, so that nobody else has the port, but not listening.
        with pytest.raises(InputError, match="cannot connect"):
            fuzz(scheduler=f"tcp://127.0.0.1:{ours.getsockname()[1]}")


def test_without_dask_it_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"dask\[distributed\]"):
        fuzz(scheduler="unused")

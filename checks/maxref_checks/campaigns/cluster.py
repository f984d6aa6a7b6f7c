"""Workers on a Dask cluster. Dask itself runs a task again when its worker dies."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager
from functools import cache
from hashlib import sha256
from importlib import import_module
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, TypeVar

from maxref.runtime.errors import InputError
from maxref_checks.campaigns.workers import Workers, WorkersLostError

T = TypeVar("T")

_SECONDS_TO_CONNECT = 10
_SECONDS_BETWEEN_COUNTS = 5
# Z3's context and the checker's cache belong to the process, and a Dask worker may have threads.
_one_at_a_time = threading.Lock()


@contextmanager
def cluster_workers(address: str) -> Iterator[Workers]:
    try:
        distributed = import_module("distributed")
    except ImportError:
        cause = "needs Dask: pip install 'dask[distributed]'"
        raise InputError("scheduler", None, cause) from None
    try:
        client = distributed.Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError("scheduler", None, f"cannot connect to {address!r}: {error}") from None
    with client:
        _require_maxref(client)
        yield _Cluster(client, distributed.KilledWorker, distributed.comm.CommClosedError)


def _require_maxref(client: Any) -> None:
    """Dask would show a traceback, or wait for ever. A worker that does not answer is no matter."""
    probe = resolve_name, f"{__name__}:__name__"
    try:
        client.run_on_scheduler(*probe)
        answers = client.run(*probe, on_error="return").values()
    except ImportError as error:
        answers = [error]
    if any(isinstance(answer, ImportError) for answer in answers):
        cause = "install maxref, from the same commit, on the scheduler and on every worker"
        raise InputError("scheduler", None, cause)


class _Cluster:
    def __init__(self, client: Any, *losses: type[Exception]) -> None:
        self._client = client
        self._losses = (*losses, CancelledError, ConnectionError)
        self._count, self._next_count = 1, 0.0

    def count(self) -> int:
        if time.monotonic() >= self._next_count:
            self._next_count = time.monotonic() + _SECONDS_BETWEEN_COUNTS
            with self._connected():
                now = len(self._client.nthreads())
            if self._count and not now:
                print("Waiting for a worker to join the cluster.", file=sys.stderr)
            self._count = now
        return max(1, self._count)

    def submit(self, task: Callable[[int], T], index: int) -> Future[T]:
        with self._connected():
            remote = self._client.submit(_alone, task, index, source_digest(), pure=False)
        future: Future[T] = Future()
        future.set_running_or_notify_cancel()
        threading.Thread(target=self._pass_on, args=(remote, future), daemon=True).start()
        return future

    def _pass_on(self, remote: Any, future: Future[T]) -> None:
        """Dask's own executor takes a result for an error if its worker dies just after it."""
        try:
            future.set_result(remote.result())
        except BaseException as error:
            future.set_exception(error if self._client.status == "running" else ConnectionError())

    def lost(self, finished: Future[T]) -> bool:
        return isinstance(finished.exception(), self._losses)

    def recover(self) -> None:
        # Dask has already tried the example on several workers, or the scheduler is gone.
        raise WorkersLostError

    @contextmanager
    def _connected(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # Dask has no one type for a connection that has closed.
            if self._client.status == "running" and not isinstance(error, OSError):
                raise
            raise WorkersLostError from error


def _alone(task: Callable[[int], T], index: int, expected_digest: str) -> T:
    # Asked with each example, since workers come and go. Other code builds other examples.
    if source_digest() != expected_digest:
        cause = "a worker's maxref differs from this one: install the same commit, and restart it"
        raise InputError("scheduler", None, cause)
    with _one_at_a_time:
        return task(index)


@cache
def source_digest() -> str:
    """Many commits share a version number, so compare the code itself, and its rule files."""
    digest = sha256()
    for package in ("maxref", "maxref_proofs", "maxref_checks"):
        root = Path(import_module(package).__path__[0])
        files = {f.relative_to(root).as_posix(): f for f in root.rglob("*")}
        for name in sorted(name for name in files if name.endswith((".py", ".toml"))):
            digest.update(repr((name, files[name].read_bytes().splitlines())).encode())
    return digest.hexdigest()

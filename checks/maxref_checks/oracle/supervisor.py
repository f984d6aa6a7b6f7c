"""A small process that runs solvers for maxref, and lets none of them outlive its run.

It reads one JSON request a line and answers each with a line. It is a process of its own so that
a solver is ended even when maxref is killed outright, and so that it can adopt, and then end, the
children that leave the solver's process group. It imports nothing from the project.
"""

import contextlib
import ctypes
import json
import os
import resource
import selectors
import signal
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

_PR_SET_CHILD_SUBREAPER = 36
_STDERR_KEPT = 4096
_GRACE_SECONDS = 2


def serve() -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # A thousand crashes would fill the disk.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    signal.pthread_sigmask(signal.SIG_SETMASK, ())  # Or a solver inherits what maxref had blocked.
    for line in sys.stdin:
        print(json.dumps(run(**json.loads(line))), flush=True)


def run(
    argv: list[str], folder: str, environment: dict[str, str], seconds: float, max_output: int
) -> dict[str, Any]:
    start = time.monotonic()
    try:
        solver = subprocess.Popen(
            argv,
            cwd=folder,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            start_new_session=True,
        )
    except (OSError, ValueError) as error:
        return {"error": getattr(error, "strerror", None) or str(error)}
    with solver:
        try:
            stdout, stderr, limit = _watch(solver, seconds, max_output)
        finally:
            _end_all(solver)
    return {
        "stdout": stdout[:max_output].decode(errors="replace"),
        "stderr": stderr.decode(errors="replace"),
        "exit_code": solver.returncode,
        "limit": limit,
        "seconds": time.monotonic() - start,
    }


def _watch(
    solver: "subprocess.Popen[bytes]", seconds: float, max_output: int
) -> tuple[bytearray, bytearray, str | None]:
    """Collect output until the solver exits. A child of its may hold the pipes open for longer.

    At the time limit it gets SIGTERM, on which an anytime solver prints its best answer. That may
    come from a child, once the script around it has died, so then the pipes are waited for too.
    """
    assert solver.stdout
    assert solver.stderr
    stdout, stderr = bytearray(), bytearray()
    end, limit, received = time.monotonic() + seconds, None, 0
    with selectors.DefaultSelector() as selector:
        selector.register(solver.stdout, selectors.EVENT_READ, stdout)
        selector.register(solver.stderr, selectors.EVENT_READ, stderr)
        selector.register(sys.stdin, selectors.EVENT_READ)
        while received <= max_output:
            pipes_open = len(selector.get_map()) > 1
            done = solver.poll() is not None and not (limit and pipes_open)
            ready = selector.select(0 if done else 0.05 if pipes_open else 0.001)
            if done and not ready:
                return stdout, stderr, limit
            if time.monotonic() > end and not done:
                if limit:
                    return stdout, stderr, limit
                _signal_group(solver, signal.SIGTERM)
                end, limit = time.monotonic() + _GRACE_SECONDS, "time"
            for key, _ in ready:
                if key.data is None:  # maxref is gone.
                    sys.exit()
                if chunk := os.read(key.fd, 1 << 16):
                    key.data.extend(chunk)
                    received += len(chunk)
                    del stderr[:-_STDERR_KEPT]
                else:
                    selector.unregister(key.fileobj)
    return stdout, stderr, "output"


def _signal_group(solver: "subprocess.Popen[bytes]", number: int) -> None:
    with contextlib.suppress(ProcessLookupError, PermissionError):
        os.killpg(solver.pid, number)


def _end_all(solver: "subprocess.Popen[bytes]") -> None:
    _signal_group(solver, signal.SIGKILL)
    solver.wait()
    while _has_children() and (adopted := _children()):
        for pid in adopted:
            os.kill(pid, signal.SIGKILL)
            os.waitpid(pid, 0)


def _has_children() -> bool:
    try:
        while os.waitpid(-1, os.WNOHANG)[0]:
            pass
    except ChildProcessError:
        return False
    return True


def _children() -> list[int]:
    found = []
    for process in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError, ValueError):
            _state, parent, *_ = (process / "stat").read_bytes().rpartition(b")")[2].split()
            if int(parent) == os.getpid():
                found.append(int(process.name))
    return found


if __name__ == "__main__":
    with contextlib.suppress(BrokenPipeError):
        serve()

"""Running a command without a shell, within limits, leaving no process behind."""

import atexit
import json
import os
import re
import subprocess
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal

from maxref.runtime.errors import InputError

MAX_OUTPUT = 16 << 20
_LONGEST_LOOP, _TURNS = 8, 100  # So many lines, printed so often, are taken for an endless loop.
_POSIX = os.name == "posix"


@dataclass(frozen=True, slots=True)
class Outcome:
    """What a run printed. A negative exit code is a signal, and `limit` says what cut it short."""

    stdout: str
    stderr: str = ""
    exit_code: int | None = None
    limit: Literal["time", "output"] | None = None
    loop: str | None = None  # The lines that it kept printing until then. `stdout` has only a few.
    seconds: float = field(default=0, compare=False)  # By the clock, as the time limit is.


def run_command(argv: Sequence[str], seconds: float, max_output: int = MAX_OUTPUT) -> Outcome:
    """Raises InputError if the command cannot start."""
    if not _POSIX:
        raise InputError(argv[0], None, "running another program needs a POSIX system")
    request = {
        "argv": list(argv),
        "folder": str(Path.cwd()),
        "environment": dict(os.environ),
        "seconds": seconds,
        "max_output": max_output,
    }
    owner = os.getpid(), threading.get_ident()
    supervisor = _supervisors.get(owner) or _supervisors.setdefault(owner, _start_supervisor())
    assert supervisor.stdin
    assert supervisor.stdout
    reply = None
    try:
        with suppress(BrokenPipeError, json.JSONDecodeError):
            print(json.dumps(request), file=supervisor.stdin, flush=True)
            reply = json.loads(supervisor.stdout.readline())
    finally:
        if reply is None:
            _dismiss(_supervisors.pop(owner))
    if reply is None:
        raise InputError(argv[0], None, "the process that supervises it was killed")
    if "error" in reply:
        raise InputError(argv[0], None, f"it cannot start: {reply['error']}")
    return _without_a_loop(Outcome(**reply))


def _without_a_loop(outcome: Outcome) -> Outcome:
    """Shortens the output of a program that printed the same lines until it was stopped.

    Whether time or room runs out first depends on the machine, and the verdict must not.
    """
    if outcome.limit is None or (outcome.limit == "time" and (outcome.exit_code or 0) >= 0):
        return outcome
    text = re.sub(r"(?m)^c.*\n", "", outcome.stdout[: outcome.stdout.rfind("\n") + 1])
    last_lines = text.rsplit("\n", _LONGEST_LOOP + 1)[1:-1]
    for length in range(1, len(last_lines) + 1):
        lines = last_lines[-length:]
        turn = "".join(f"{line}\n" for line in lines)
        # Until its time is up, a solver may repeat a sign of life, or the bits of an assignment.
        is_amiss = outcome.limit == "output" or any(line.startswith("o ") for line in lines)
        if is_amiss and len(turn) * _TURNS <= len(text) and text.endswith(turn * _TURNS):
            start = len(text)
            for turns in (turn * _TURNS, turn):
                while text.endswith(turns, 0, start):
                    start -= len(turns)
            return replace(outcome, stdout=text[:start] + turn * 3, loop=" / ".join(lines))
    return outcome


# One supervisor for each thread of each process, kept between runs because it is slow to start.
_supervisors: dict[tuple[int, int], "subprocess.Popen[str]"] = {}


def _start_supervisor() -> "subprocess.Popen[str]":
    return subprocess.Popen(
        [sys.executable, "-I", "-S", str(Path(__file__).with_name("supervisor.py"))],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        text=True,
        start_new_session=True,  # Ctrl-C must not end it before it has ended the solver.
    )


def _dismiss(supervisor: "subprocess.Popen[str]") -> None:
    # A forked worker may hold a copy of the pipe, so closing it is not enough.
    supervisor.terminate()
    with suppress(OSError), supervisor:
        pass


@atexit.register
def _dismiss_all() -> None:
    for owner in [owner for owner in _supervisors if owner[0] == os.getpid()]:
        _dismiss(_supervisors.pop(owner))

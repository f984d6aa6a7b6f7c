"""How long Ctrl-C takes to end a command that is deep inside a solver."""

import signal
import subprocess
import tempfile
import time
from functools import partial
from pathlib import Path

from benchmarks.families import pigeons
from benchmarks.measuring import heading, row
from helpers.support import MAXREF
from maxref import Problem, format_problem

COMMANDS = ("solve --check global --method search", "solve --method cores", "solve", "prove")


def run():
    heading("Command", "Longest wait of 5, in seconds")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "pigeons.cnf")
        path.write_text(format_problem(Problem.of(pigeons(12))))
        for command in COMMANDS:
            words = [MAXREF, *command.split(), *[path] * (command != "prove")]
            row(f"`{command}`", f"{max(_wait(words, 1 + n / 2) for n in range(5)):.2f}")


def _wait(words, before):
    quiet = dict.fromkeys(("stdout", "stderr"), subprocess.DEVNULL)
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(words, preexec_fn=heed, **quiet) as process:
        time.sleep(before)
        assert process.poll() is None, "the command ended by itself"
        process.send_signal(signal.SIGINT)
        pressed = time.perf_counter()
    return time.perf_counter() - pressed

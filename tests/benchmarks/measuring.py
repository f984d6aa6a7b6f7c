import os
import subprocess
import tempfile
import threading
import time
from typing import NamedTuple


class Measured(NamedTuple):
    seconds: float
    mebibytes: int
    output: str
    timed_out: bool


def measure(*command, limit=600):
    """Wall time and peak memory of one whole process."""
    with tempfile.TemporaryFile("w+") as output:
        start = time.perf_counter()
        process = subprocess.Popen(
            list(map(str, command)), stdout=output, stderr=subprocess.DEVNULL
        )
        timer = threading.Timer(limit, process.kill)
        timer.start()
        _, _, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        timer.cancel()
        process.returncode = 0  # Already reaped.
        output.seek(0)
        return Measured(
            min(seconds, limit), usage.ru_maxrss // 1024, output.read(), seconds >= limit
        )


def heading(*cells):
    print()
    row(*cells)
    row(*["---"] * len(cells))


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)

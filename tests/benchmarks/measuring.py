"""Processor time and peak memory of whole processes, and the tables that report them."""

import json
import subprocess
import sys
from typing import NamedTuple

RUNS = 3
# A process starts with the peak memory of its parent, so it gets a small one.
_PARENT = """
import json, resource, subprocess, sys
try:
    timed_out = False
    subprocess.run(sys.argv[2:], stderr=subprocess.DEVNULL, timeout=float(sys.argv[1]))
except subprocess.TimeoutExpired:
    timed_out = True
used = resource.getrusage(resource.RUSAGE_CHILDREN)
json.dump([used.ru_utime + used.ru_stime, used.ru_maxrss // 1024, timed_out], sys.stderr)
"""


class Measured(NamedTuple):
    seconds: float
    mebibytes: int
    output: str
    timed_out: bool


def measure(*command, limit=600, runs=RUNS):
    return in_turns([command], limit, runs)[0]


def in_turns(commands, limit, runs=RUNS):
    """The median run of each command. They take turns, so that a slow minute slows them all.

    One that is stopped at the limit is not run again.
    """
    measured = [[] for _ in commands]
    for _ in range(runs):
        for command, so_far in zip(commands, measured, strict=True):
            if not any(run.timed_out for run in so_far):
                so_far.append(_once(command, limit))
    return [sorted(each)[len(each) // 2] for each in measured]


def _once(command, limit):
    words = [sys.executable, "-c", _PARENT, *map(str, (limit, *command))]
    done = subprocess.run(words, capture_output=True, text=True, check=True)
    seconds, mebibytes, timed_out = json.loads(done.stderr)
    return Measured(limit if timed_out else seconds, mebibytes, done.stdout, timed_out)


def heading(*cells):
    print()
    row(*cells)
    row(*["---"] * len(cells))


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)

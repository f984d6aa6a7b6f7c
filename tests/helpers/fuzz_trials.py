"""Trials for the campaign tests, in a module that worker processes can import."""

import os
import signal
import time

from maxref.paper.order import rule_named
from maxref.runtime.errors import InputError


def draw(index, rng):
    return index, rng.random()


def refuse(index, rng):
    raise InputError(f"example {index}", None, "refused")


def die_once(marker, index, rng):
    if index == 40 and not marker.exists():
        marker.touch()
        os.kill(os.getpid(), signal.SIGKILL)
    return draw(index, rng)


def b6_that_kills_once(marker, formula, z):
    step = rule_named("B6").apply(formula, z)
    if step and not marker.exists():
        marker.touch()
        os.kill(os.getpid(), signal.SIGKILL)
    return step


def die_always(index, rng):
    if index == 5:
        os.kill(os.getpid(), signal.SIGKILL)
    return draw(index, rng)


def sleep_on_first(folder, index, rng):
    try:
        (folder / str(index)).touch()
        time.sleep(100 if index == 0 else 0.02)
    finally:
        if index == 0:
            (folder / "cleaned up").touch()
    return index

"""The kinds of fault, and those that any program can have, whatever it prints."""

import re
import signal
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias, get_args

from maxref.files.solver_output import EXIT_CODES
from maxref.files.text import quoted
from maxref.runtime.errors import InputError
from maxref_checks.generators.features import names_among
from maxref_checks.oracle.process import Outcome

Kind: TypeAlias = Literal[
    "wrong-optimum",
    "cost-mismatch",
    "violated-hard-clause",
    "wrong-unsat",
    "changed-optimum",
    "unsound-step",
    "wrong-rule",
    "incomplete-answer",
    "malformed-answer",
    "wrong-exit-code",
    "crash",
    "timeout",
]
KINDS: tuple[Kind, ...] = get_args(Kind)
OF_A_STEP = ("unsound-step", "wrong-rule")

KILLED, TERMINATED = -9, -15  # The exit codes for SIGKILL and SIGTERM.
_STOPPED_BY_A_WRAPPER = (124, 143)  # How `timeout`, and a shell or Java, report a SIGTERM.
_NAMES_A_FAILURE = re.compile(r"error|exception|assert|^summary: \w+sanitizer", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class Judgement:
    """The verdict on one run of a program.

    `better` is a checked assignment that refutes the answer. `ignored` are faults let pass.
    """

    verdict: Kind | Literal["correct"]
    reason: str
    unproved: bool = False  # Correct, but it claims no optimum, takes no step or changes nothing.
    better: list[int] | None = None
    ignored: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()  # What is false or amiss, but does not count.
    declined: bool = False  # An incremental solver has said that it does not support the calls.


TIMEOUT = Judgement("timeout", "no exit in time; if it is only slow, raise --solver-timeout")


def kinds_named(given: Iterable[str]) -> frozenset[str]:
    return frozenset(names_among("kind of fault", given, KINDS))


def first_that_counts(judgements: Iterable[Judgement], ignore: Collection[str]) -> Judgement:
    """Returns the first fault that is not ignored, or else the judgement "correct" among them."""
    ignored: dict[str, None] = {}
    correct = None
    for judgement in judgements:
        if judgement.verdict == "correct":
            correct = judgement
        elif judgement.verdict in ignore:
            ignored[judgement.verdict] = None
        else:
            return replace(judgement, ignored=tuple(ignored))
    if correct and not ignored:
        return correct
    return Judgement("correct", f"no fault but {', '.join(ignored)}", ignored=tuple(ignored))


def was_stopped(outcome: Outcome) -> bool:
    """Tells whether the program was told that its time was up."""
    return outcome.limit == "time" or outcome.exit_code in _STOPPED_BY_A_WRAPPER


def cut_short(outcome: Outcome) -> Judgement | None:
    """Returns the fault of a run that ended in a way that no output makes up for."""
    code = outcome.exit_code or 0
    if outcome.loop is not None:
        return Judgement("timeout", f"it loops, and prints {quoted(outcome.loop)} without end")
    if outcome.limit == "output":
        return Judgement("malformed-answer", "the output is longer than the limit")
    if outcome.limit == "time" and code in (KILLED, TERMINATED):
        return TIMEOUT if code == KILLED else None
    if code < 0:
        name = next((s.name for s in signal.Signals if s == -code), f"signal {-code}")
        return Judgement("crash", f"killed by {name}{last_words(outcome)}")
    return None


def unfinished(outcome: Outcome) -> Judgement | None:
    """Returns why the output is not whole, if the way that the run ended tells."""
    if was_stopped(outcome):
        return TIMEOUT
    if outcome.exit_code in (None, *EXIT_CODES.values()):
        return None
    reason = f"exit code {outcome.exit_code} without a full answer{last_words(outcome)}"
    return Judgement("crash", reason)


def malformed(error: InputError) -> Judgement:
    place = "" if error.line is None else f"line {error.line}: "
    return Judgement("malformed-answer", place + error.cause)


def last_words(outcome: Outcome) -> str:
    """Returns the last line of standard error that names a failure, or else the very last."""
    lines = outcome.stderr.strip().split("\n")  # A parser's complaint may quote a CR.
    lines = [line for line in lines if _NAMES_A_FAILURE.search(line)] or lines
    return f": {lines[-1].strip()[:200]}" if lines[-1] else ""

"""Answering requests in JSON, one a line, so that a harness starts maxref only once."""

import json
from collections.abc import Callable, Iterator
from dataclasses import asdict
from functools import partial
from typing import IO

from maxref.files.json_records import Record, integer, integers, parse_record, problem_of
from maxref.files.text import MAX_LINE_LENGTH, quoted
from maxref.model.problem import Problem
from maxref.runtime.errors import InputError, UndecidedError
from maxref_checks.checker.errors import UnsoundStepError
from maxref_checks.oracle.judging import judge_outcome
from maxref_checks.oracle.optimal_cost import CertifiedCost
from maxref_checks.oracle.process import Outcome
from maxref_checks.runs.solving import solve
from maxref_checks.runs.step_checking import step_fields

_COMMON_KEYS = {"id", "op", "clauses", "hard", "variables", "timeout"}


def answer_lines(requests: IO[bytes], timeout: float | None = None) -> Iterator[Record]:
    """Yields one reply for each line that is not blank, given before the next line is read."""
    lines = iter(partial(requests.readline, MAX_LINE_LENGTH + 1), b"")
    for number, line in enumerate(lines, start=1):
        try:
            if len(line) > MAX_LINE_LENGTH:
                while line and not line.endswith(b"\n"):
                    line = requests.readline(MAX_LINE_LENGTH)
                raise InputError("request", None, "the line is longer than the limit")
            if not (text := line.decode("utf-8-sig", "replace")).strip():
                continue
            reply = answer_request(parse_record(text), timeout)
        except InputError as error:
            reply = _failure("bad-request", error)
        yield (reply | {"line": number}) if "error" in reply else reply


def answer_request(request: Record, timeout: float | None = None) -> Record:
    """Returns the reply, with the request's `id`.

    A failure is a reply too, with `error` and `kind`.
    """
    name = request.get("id")
    identity = {"id": name} if isinstance(name, str | int) else {}
    try:
        if name is not None and not identity:
            raise InputError("id", None, "expected a string or an integer")
        return identity | _operation(request)(problem_of(request), request, _time(request, timeout))
    except InputError as error:
        return identity | _failure("bad-request", error)
    except UndecidedError as error:
        return identity | _failure("undecided", error)
    except UnsoundStepError as error:
        return identity | _failure("check-failed", error)


def _solve(problem: Problem, request: Record, timeout: float | None) -> Record:
    k = None if request.get("k") is None else integer("k", request["k"])
    given = request.get("assumptions")
    assumptions = None if given is None else integers("assumptions", given)
    result = solve(problem, k=k, assumptions=assumptions, timeout=timeout)
    answer = ("status", "satisfied", "cost", "assignment", "falsified")
    keys = (*answer, "applications", "checked", "leaves", "method")
    return {key: getattr(result, key) for key in keys}


def _step(problem: Problem, _: Record, timeout: float | None) -> Record:
    return step_fields(problem, timeout)


def _judge(problem: Problem, request: Record, timeout: float | None) -> Record:
    output, code = request.get("output"), request.get("exit_code")
    if not isinstance(output, str):
        raise InputError("output", None, "expected the solver's output as a string")
    outcome = Outcome(output, exit_code=None if code is None else integer("exit_code", code))
    return asdict(judge_outcome(problem, outcome, CertifiedCost(timeout)))


_Operation = Callable[[Problem, Record, float | None], Record]
_OPERATIONS: dict[str, tuple[_Operation, set[str]]] = {
    "solve": (_solve, {"k", "assumptions"}),
    "step": (_step, set()),
    "judge": (_judge, {"output", "exit_code"}),
}


def _operation(request: Record) -> _Operation:
    """Returns the function that answers the request.

    A misspelt key is refused: ignoring it would answer some other question.
    """
    name = str(request.get("op", "solve"))
    if name not in _OPERATIONS:
        raise InputError("op", None, f"expected {', '.join(_OPERATIONS)}, found {quoted(name)}")
    operation, keys = _OPERATIONS[name]
    if unknown := request.keys() - _COMMON_KEYS - keys:
        raise InputError("request", None, f"{name} takes no key {quoted(min(unknown))}")
    return operation


def _time(request: Record, default: float | None) -> float | None:
    seconds = request.get("timeout")
    if seconds is None:
        return default
    if not isinstance(seconds, int | float) or not 0 <= seconds < 1e9:
        raise InputError("timeout", None, f"expected seconds, found {quoted(json.dumps(seconds))}")
    return seconds


def _failure(kind: str, error: Exception) -> Record:
    return {"error": str(error), "kind": kind}

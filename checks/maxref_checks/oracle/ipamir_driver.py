"""Makes a sequence of IPAMIR calls. As `ipamir_driver.py LIBRARY CALLS`, on a shared library.

It judges nothing, and imports nothing from the project, so that it starts quickly in any Python.
It prints each answer as a line of JSON. Before that, a line `c PLACE` says what it is about to do,
which tells where a library has crashed.
"""

from __future__ import annotations

import ctypes
import json
import os
import sys
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

INTERRUPTED, SATISFIABLE, UNSATISFIABLE, OPTIMUM, DECLINED = 0, 10, 20, 30, 40
LOADING, FINISHED = "loading the library", "the exit of the process"

_SOLVER, _LITERAL, _WEIGHT = ctypes.c_void_p, ctypes.c_int32, ctypes.c_uint64
# The result and the arguments of each function. The optional ipamir_set_terminate is never called.
_FUNCTIONS: dict[str, tuple[Any, list[Any]]] = {
    "ipamir_signature": (ctypes.c_char_p, []),
    "ipamir_init": (_SOLVER, []),
    "ipamir_release": (None, [_SOLVER]),
    "ipamir_add_hard": (None, [_SOLVER, _LITERAL]),
    "ipamir_add_soft_lit": (None, [_SOLVER, _LITERAL, _WEIGHT]),
    "ipamir_assume": (None, [_SOLVER, _LITERAL]),
    "ipamir_solve": (ctypes.c_int, [_SOLVER]),
    "ipamir_val_obj": (_WEIGHT, [_SOLVER]),
    "ipamir_val_lit": (_LITERAL, [_SOLVER, _LITERAL]),
}


class Reply(NamedTuple):
    """The answer at call number `call`. `values` has x, val_lit(x) and val_lit(-x) for each x."""

    call: int
    status: int
    cost: int = 0
    values: Sequence[Sequence[int]] = ()


class Driver:
    """Makes calls on solvers, each an object whose methods have the names of the calls."""

    def __init__(self, new_solver: Callable[[], Any]) -> None:
        self._new_solver, self._calls = new_solver, 0
        self._solvers: dict[int, Any] = {}
        self._variables: dict[int, set[int]] = {}  # A solver need not know of any others.
        self._statuses: dict[int, int | None] = {}  # None once the solver has been changed.

    def call(self, number: int, name: str, arguments: Sequence[Any]) -> Reply | None:
        self._calls += 1
        if number not in self._solvers:
            self._solvers[number] = self._new_solver()
            self._variables[number], self._statuses[number] = set(), None
        if name == "release":
            self._release(number)
        elif self._statuses[number] == DECLINED:  # In this state, the interface allows no change.
            pass
        elif name == "solve":
            self._statuses[number] = status = self._solvers[number].solve()
            return self._solution(number) or Reply(self._calls, status)
        elif name == "val_obj":
            return self._solution(number)
        else:
            literals = arguments[0] if name == "add_hard" else arguments[:1]
            self._variables[number].update(map(abs, literals))
            self._statuses[number] = None
            getattr(self._solvers[number], name)(*arguments)
        return None

    def release_all(self) -> None:
        for number in list(self._solvers):
            self._release(number)

    def _release(self, number: int) -> None:
        if release := getattr(self._solvers.pop(number), "release", None):
            release()

    def _solution(self, number: int) -> Reply | None:
        solver, status = self._solvers[number], self._statuses[number]
        if status is None or status not in (SATISFIABLE, OPTIMUM):
            return None
        cost, variables = solver.val_obj(), sorted(self._variables[number])
        values = [(x, solver.val_lit(x), solver.val_lit(-x)) for x in variables]
        return Reply(self._calls, status, cost, values)


class _Library:
    """The shared library, and the report of what is done with it."""

    def __init__(self, path: str) -> None:
        # Whatever the library prints goes to standard error, and cannot pass for an answer.
        self._report = os.fdopen(os.dup(1), "w", buffering=1)
        os.dup2(2, 1)
        self.when, self._place = "at the start", ""
        self.reach(LOADING)
        try:
            self._functions = ctypes.CDLL(path)
        except OSError as error:
            sys.exit(str(error).replace(f"{path}: ", ""))
        if missing := [name for name in _FUNCTIONS if not hasattr(self._functions, name)]:
            sys.exit(f"it lacks {', '.join(missing)}")
        for name, (result, arguments) in _FUNCTIONS.items():
            function = getattr(self._functions, name)
            function.restype, function.argtypes = result, arguments

    def call(self, name: str, *arguments: object) -> Any:
        self.reach(f"ipamir_{name} {self.when}")
        return getattr(self._functions, f"ipamir_{name}")(*arguments)

    def reach(self, place: str) -> None:
        if place != self._place:
            self._place = place
            print("c", place, file=self._report)

    def tell(self, record: dict[str, object]) -> None:
        print(json.dumps(record), file=self._report)


class _LibrarySolver:
    def __init__(self, library: _Library) -> None:
        self._library, self._pointer = library, library.call("init")

    def add_hard(self, clause: Sequence[int]) -> None:
        for z in (*clause, 0):
            self._library.call("add_hard", self._pointer, z)

    def __getattr__(self, name: str) -> Callable[..., Any]:
        return lambda *arguments: self._library.call(name, self._pointer, *arguments)


def main(path: str, calls: str) -> None:
    library = _Library(path)
    library.tell({"signature": (library.call("signature") or b"").decode(errors="replace")})
    driver = Driver(lambda: _LibrarySolver(library))
    with open(calls) as lines:  # noqa: PTH123 - pathlib is slow to import.
        for count, line in enumerate(lines, start=1):
            number, _, call = line.rpartition(":")
            name, *words = call.split()
            numbers = list(map(int, words))
            library.when = f"at call {count}"
            arguments = [numbers[:-1]] if name == "add_hard" else numbers
            if reply := driver.call(int(number or 1), name, arguments):
                library.tell(reply._asdict())
    library.when = "at the end"
    driver.release_all()
    library.reach(FINISHED)


if __name__ == "__main__":
    main(*sys.argv[1:])

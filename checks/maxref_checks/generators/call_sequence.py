"""Calls of IPAMIR, the interface of incremental MaxSAT solvers: as text, and what each one asks.

A solver is made at its first call, and released at the end. So every list of calls is a legal use
of the interface, and any call can be dropped from it.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import ClassVar, NamedTuple

from maxref.files.dimacs import MAX_FORMULA_BYTES
from maxref.files.text import plain, quoted, read_lines, source_name
from maxref.model.clauses import Clause
from maxref.model.problem import Problem, assuming
from maxref.runtime.errors import InputError

_MAX_VARIABLE, _MAX_COST = 2**31 - 1, 2**64 - 1
_LITERAL = r"-?[1-9][0-9]{0,19}"
# The arguments of each call, and how a message shows them.
_FORMS = {
    "add_hard": (rf"(?:{_LITERAL} )*+0", "add_hard LITERAL ... 0"),
    "add_soft_lit": (rf"{_LITERAL} [0-9]{{1,40}}", "add_soft_lit LITERAL WEIGHT"),
    "assume": (_LITERAL, "assume LITERAL"),
    "solve": ("", "solve"),
    "val_obj": ("", "val_obj"),
    "release": ("", "release"),
}


class Call(NamedTuple):
    """One call on solver number `solver`. Its `name` is IPAMIR's, without the prefix.

    `add_hard` takes a whole clause. `val_obj` reads the last solution again.
    """

    name: str
    literals: tuple[int, ...] = ()
    weight: int = 0
    solver: int = 1

    @property
    def arguments(self) -> tuple[list[int] | int, ...]:
        """The arguments for a Python method of this name."""
        if self.name == "add_hard":
            return (list(self.literals),)
        return (*self.literals, self.weight) if self.name == "add_soft_lit" else self.literals

    def __str__(self) -> str:
        numbers = (*self.literals, 0) if self.name == "add_hard" else self.arguments
        line = " ".join([self.name, *map(str, numbers)])
        return line if self.solver == 1 else f"{self.solver}: {line}"


class Instance(NamedTuple):
    """What one call of `solve` asks. Making a literal in `weights` true costs its weight."""

    hard: tuple[Clause, ...]
    weights: dict[int, int]
    assumptions: tuple[int, ...]
    variables: list[int]  # All that the solver has been given.

    def problem(self) -> Problem:
        soft = tuple((frozenset({-z}), weight) for z, weight in self.weights.items())
        return assuming(Problem(soft, self.hard), self.assumptions)

    def costs_of(self, x: int) -> tuple[int, int]:
        """Returns what the variable costs if it is true, and if it is false."""
        return self.weights.get(x, 0), self.weights.get(-x, 0)


@dataclass
class SolverState:
    """What one solver has been told so far."""

    is_beside_another: bool = False
    follows_a_release: bool = False
    hard: list[Clause] = field(default_factory=list)
    weights: dict[int, int] = field(default_factory=dict)
    assumptions: list[int] = field(default_factory=list)
    variables: set[int] = field(default_factory=set)
    last: Instance | None = None  # That of the last `solve`.
    is_solved: bool = False  # Nothing has changed since then.

    def instance(self) -> Instance:
        return Instance(
            tuple(self.hard), dict(self.weights), tuple(self.assumptions), sorted(self.variables)
        )

    def apply(self, call: Call) -> None:
        self.variables.update(map(abs, call.literals))
        if call.name == "add_hard":
            self.hard.append(frozenset(call.literals))
        elif call.name == "add_soft_lit":
            self.weights[call.literals[0]] = call.weight
        elif call.name == "assume":
            self.assumptions += call.literals
        elif call.name == "solve":
            self.last, self.assumptions = self.instance(), []
        if call.name != "val_obj":
            self.is_solved = call.name == "solve"


class Solvers:
    """The solvers that are alive after some calls, by their numbers."""

    def __init__(self, calls: Iterable[Call] = ()) -> None:
        self.alive: dict[int, SolverState] = {}
        self._any_released = False
        for call in calls:
            self.apply(call)

    def state_of(self, number: int) -> SolverState:
        if number not in self.alive:
            self.alive[number] = SolverState(bool(self.alive), self._any_released)
        return self.alive[number]

    def apply(self, call: Call) -> None:
        self.state_of(call.solver).apply(call)
        if call.name == "release":
            del self.alive[call.solver]
            self._any_released = True


@dataclass(frozen=True)
class CallSequence:
    """The input of an incremental solver."""

    calls: tuple[Call, ...] = ()

    dialect: ClassVar[str] = "ipamir"
    suffix: ClassVar[str] = ".ipamir"

    @property
    def lines(self) -> list[Call]:
        """The calls that give a clause, hard or soft."""
        return [call for call in self.calls if call.name in ("add_hard", "add_soft_lit")]

    @cached_property
    def used_variables(self) -> list[int]:
        return sorted({abs(z) for call in self.calls for z in call.literals})

    @property
    def variables(self) -> int:
        return max(self.used_variables, default=0)

    def text(self) -> str:
        return "".join(f"{call}\n" for call in self.calls)

    def content(self) -> bytes:
        return self.text().encode()

    def substituted(self, names: Mapping[int, int]) -> "CallSequence":
        """Returns the calls with these literals in the place of those variables."""

        def renamed(z: int) -> int:
            return names.get(z, z) if z > 0 else -names.get(-z, -z)

        return CallSequence(
            tuple(call._replace(literals=tuple(map(renamed, call.literals))) for call in self.calls)
        )

    def renumbered(self) -> "CallSequence":
        return self.substituted({x: new for new, x in enumerate(self.used_variables, start=1)})

    def walk(self) -> Iterator[tuple[Call, SolverState]]:
        """Yields each call with the state of its solver just before it."""
        solvers = Solvers()
        for call in self.calls:
            yield call, solvers.state_of(call.solver)
            solvers.apply(call)

    @cached_property
    def instances(self) -> dict[int, Instance]:
        """What each call that gives an answer is about, by the call's number from 1."""
        found = {}
        for number, (call, state) in enumerate(self.walk(), start=1):
            if call.name == "solve":
                found[number] = state.instance()
            elif call.name == "val_obj" and state.is_solved and state.last:
                found[number] = state.last
        return found

    def fits(self) -> bool:
        """Tells whether each literal, and the cost of every assignment, fits in IPAMIR's types."""
        return self.variables <= _MAX_VARIABLE and all(map(_costs_fit, self.instances.values()))


def _costs_fit(instance: Instance) -> bool:
    return sum(max(instance.costs_of(x)) for x in instance.variables) <= _MAX_COST


def read_calls(path: str | Path) -> CallSequence:
    source, calls, places = source_name(path), [], []
    for number, line in read_lines(path, MAX_FORMULA_BYTES):
        if (text := plain(line).strip()) and not text.startswith("c"):
            calls.append(_parsed(text, source, number))
            places.append(number)
    if not calls:
        raise InputError(source, None, "there is no call")
    sequence = CallSequence(tuple(calls))
    for number, instance in sequence.instances.items():
        if not _costs_fit(instance):
            raise InputError(source, places[number - 1], "a cost may not fit in 64 bits here")
    return sequence


def _parsed(text: str, source: str, line: int) -> Call:
    solver, (name, *words) = 1, text.split()
    if words and re.fullmatch("[1-9][0-9]{0,8}:", name):
        solver, name = int(name[:-1]), words.pop(0)
    if name not in _FORMS:
        cause = f"expected a call, one of {', '.join(_FORMS)}, found {quoted(name)}"
        raise InputError(source, line, cause)
    pattern, form = _FORMS[name]
    if not re.fullmatch(pattern, " ".join(words)):
        raise InputError(source, line, f"expected '{form}', found {quoted(text)}")
    numbers = list(map(int, words))
    weight = numbers.pop() if name in ("add_hard", "add_soft_lit") else 0  # Or the closing 0.
    if weight > _MAX_COST:
        raise InputError(source, line, "the weight does not fit in 64 bits")
    if max(map(abs, numbers), default=0) > _MAX_VARIABLE:
        raise InputError(source, line, "a literal does not fit in 32 bits")
    return Call(name, tuple(numbers), weight, solver)

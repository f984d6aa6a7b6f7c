"""Takes formulas and steps from Python, as frozen data of the right types.

A formula may be PySAT's or CNFgen's. Whether a step is true is for the checker to say.
"""

import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import fields
from typing import Any, Protocol, TypeAlias

from maxref.model.clauses import Clause, Weighted, variables_of
from maxref.model.problem import Problem
from maxref.model.step import Branch, Core, Step
from maxref.runtime import arguments
from maxref.runtime.errors import InputError


def as_step(given: object, name: str = "step") -> Step:
    """Returns a copy that shares nothing mutable with the given step."""
    if not isinstance(given, Step):
        arguments.refuse(name, "a Step", given)
    _keep_iterators(given)
    if not isinstance(given.rule, str):
        arguments.refuse(f"{name}.rule", "a name", given.rule)
    branches = arguments.items(f"{name}.branches", given.branches, "a tuple of Branch")
    cores = arguments.items(f"{name}.cores", given.cores, "a tuple of Core")
    return Step(
        rule=given.rule,
        branches=tuple(_branch(f"{name}.branches[{i}]", b) for i, b in enumerate(branches)),
        pivots=tuple(map(abs, arguments.literals(f"{name}.pivots", given.pivots))),
        k=None if given.k is None else arguments.whole_number(f"{name}.k", given.k),
        cores=tuple(_core(f"{name}.cores[{i}]", core) for i, core in enumerate(cores)),
        matched=_matched(f"{name}.matched", given.matched),
    )


def _branch(name: str, given: object) -> Branch:
    if not isinstance(given, Branch):
        arguments.refuse(name, "a Branch", given)
    _keep_iterators(given)
    x = given.eliminated
    return Branch(
        gain=arguments.whole_number(f"{name}.gain", given.gain),
        remove=_weighted(f"{name}.remove", given.remove),
        add=_weighted(f"{name}.add", given.add),
        assign=arguments.literals(f"{name}.assign", given.assign),
        then=None if given.then is None else as_step(given.then, f"{name}.then"),
        cost=None if given.cost is None else arguments.whole_number(f"{name}.cost", given.cost),
        eliminated=None if x is None else abs(arguments.literal(f"{name}.eliminated", x)),
    )


def _weighted(name: str, given: object) -> tuple[Weighted, ...]:
    pairs = arguments.pairs(name, given)
    return tuple(
        (arguments.clause(name, c), arguments.whole_number(name, weight)) for c, weight in pairs
    )


def _core(name: str, given: object) -> Core:
    if not isinstance(given, Core):
        arguments.refuse(name, "a Core", given)
    _keep_iterators(given)
    clauses = arguments.clauses(f"{name}:", given.clauses)
    return Core(clauses, arguments.whole_number(f"{name}.weight", given.weight))


def _matched(name: str, given: object) -> dict[str, int | Clause]:
    if not isinstance(given, Mapping) or not all(isinstance(key, str) for key in given):
        arguments.refuse(name, "a mapping from names to literals and clauses", given)
    return {
        key: arguments.clause(name, value)
        if isinstance(value, Iterable)
        else arguments.literal(name, value)
        for key, value in given.items()
    }


def _keep_iterators(given: Step | Branch | Core) -> None:
    """Reading uses an iterator up, and the caller's step would then claim something else."""
    for field in fields(given):
        if isinstance(value := getattr(given, field.name), Iterator):
            object.__setattr__(given, field.name, tuple(value))


class PysatCNF(Protocol):
    nv: int
    clauses: list[list[int]]


class PysatWCNF(Protocol):
    nv: int
    hard: list[list[int]]
    soft: list[list[int]]
    wght: list[int]


ProblemLike: TypeAlias = Problem | PysatCNF | PysatWCNF | Iterable[Iterable[int]]


def as_problem(given: ProblemLike) -> Problem:
    """Reads a Problem, clauses, clauses mapped to weights, or a formula of PySAT or CNFgen."""
    return given if isinstance(given, Problem) else _from_elsewhere(given)


def _from_elsewhere(given: Any) -> Problem:
    """Other libraries' formulas are known by their attributes, so that none is imported."""

    def has(*names: str) -> bool:
        return all(hasattr(given, name) for name in names)

    if getattr(given, "atmosts", None) or getattr(given, "atms", None):
        raise InputError("formula", None, "cardinality constraints are not clauses")
    if has("nv", "soft", "wght", "hard"):
        problem = Problem.of(given.soft, given.wght, given.hard, given.nv)
        _refuse_selectors(given.soft, problem)
        return problem
    if has("nv", "clauses"):
        return Problem.of(given.clauses, variables=given.nv)
    if has("number_of_variables", "__iter__"):
        return Problem.of(given, variables=given.number_of_variables())
    if isinstance(given, str | bytes | os.PathLike) or has("readline"):
        arguments.refuse("formula", "lists of ints", given, "read_problem(path) reads a file")
    if not (has("__iter__") or has("__getitem__")):
        arguments.refuse(
            "formula", "lists of ints", given, "pass clauses, a CNF, a WCNF or a Problem"
        )
    return Problem.of(given)


def _refuse_selectors(soft: list[list[int]], problem: Problem) -> None:
    """RC2 and its kin append a new variable to soft clauses, after which those cost nothing."""
    nv, constrained = problem.declared_variables, variables_of(problem.hard)
    for number, clause in enumerate(map(list, soft), start=1):
        if clause and abs(clause[0]) <= nv < abs(clause[-1]) and abs(clause[-1]) not in constrained:
            cause = (
                f"ends in variable {abs(clause[-1])}, above nv = {nv}, as it does once RC2 or"
                " another solver has run on this WCNF: give that solver wcnf.copy()."
                " If the variable is your own, raise wcnf.nv"
            )
            raise InputError(f"soft clause {number}", None, cause)

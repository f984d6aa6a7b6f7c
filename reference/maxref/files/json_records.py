"""Clauses and formulas as JSON, in the one form that traces, test vectors and commands share.

A clause is a list of literals, or {"lits": …, "weight": …} with a number or "hard" as its weight.
"""

import json
from collections.abc import Callable, Iterable
from typing import TypeAlias

from maxref.files.text import quoted
from maxref.model.clauses import Weighted, in_order
from maxref.model.hard_clauses import hard_copies, soft_part
from maxref.model.problem import Problem
from maxref.runtime.errors import InputError

Record: TypeAlias = dict[str, object]

_TOO_LARGE = 10**40  # As in formula files.


def clause_records(clauses: Iterable[Weighted]) -> list[object]:
    return [in_order(c) if w == 1 else {"lits": in_order(c), "weight": w} for c, w in clauses]


def cost_records(clauses: Iterable[Weighted], repeat_up_to: int = 1) -> list[object]:
    """Writes clauses of which some may be hard. A light one is repeated, in place of a weight."""
    records: list[object] = []
    for clause, weight in clauses:
        records += [{"lits": in_order(clause), "weight": "hard"}] * hard_copies(weight)
        if (soft := soft_part(weight)) <= repeat_up_to:
            records += [in_order(clause) for _ in range(soft)]
        else:
            records += clause_records([(clause, soft)])
    return records


def problem_record(problem: Problem) -> Record:
    hard = {"hard": list(map(in_order, problem.hard))} if problem.hard else {}
    return {"clauses": clause_records(problem.soft), **hard}


def parse_json(line: str, as_object: Callable[[list[tuple[str, object]]], Record] = dict) -> object:
    try:
        return json.loads(line, object_pairs_hook=as_object)
    except json.JSONDecodeError as error:
        raise InputError("JSON", None, f"{error.msg} at column {error.colno}") from None
    except (ValueError, RecursionError):
        raise InputError("JSON", None, "a number is too long, or the nesting too deep") from None


def parse_record(line: str) -> Record:
    if not isinstance(record := parse_json(line), dict):
        raise InputError("JSON", None, f"expected an object, found {quoted(line.strip())}")
    return record


def problem_of(record: Record) -> Problem:
    """Reads a formula from the keys `clauses`, `hard` and `variables`."""
    if "clauses" not in record and "hard" not in record:
        raise InputError("clauses", None, "this key is missing")
    given = _list("clauses", record.get("clauses", []))
    soft = [clause if isinstance(clause, dict) else {"lits": clause} for clause in given]
    if unknown := {key for clause in soft for key in clause} - {"lits", "weight"}:
        raise InputError("clauses", None, f"expected lits and weight, found {quoted(min(unknown))}")
    return Problem.of(
        [integers("clauses", clause.get("lits")) for clause in soft],
        [integer("weight", clause.get("weight", 1)) for clause in soft],
        [integers("hard", clause) for clause in _list("hard", record.get("hard", []))],
        integer("variables", record.get("variables", 0)),
    )


def integer(key: str, value: object) -> int:
    if type(value) is not int or abs(value) >= _TOO_LARGE:
        raise InputError(key, None, f"expected an integer, found {quoted(json.dumps(value))}")
    return value


def integers(key: str, value: object) -> list[int]:
    return [integer(key, item) for item in _list(key, value)]


def _list(key: str, value: object) -> list[object]:
    if not isinstance(value, list):
        raise InputError(key, None, f"expected a list, found {quoted(json.dumps(value))}")
    return value

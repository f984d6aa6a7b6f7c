"""Reading DIMACS CNF and both forms of WCNF, as people really write them."""

import sys
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import cast

from maxref.files import dimacs_warnings
from maxref.files.dimacs_lines import Header, Row, refuse_too_many_numbers, scan
from maxref.files.dimacs_writing import DIALECTS, Dialect, format_problem
from maxref.files.text import read_lines, source_name
from maxref.model.clauses import Clause, Weighted
from maxref.model.errors import InputError
from maxref.model.problem import Problem

__all__ = ["DIALECTS", "Dialect", "format_problem", "read_problem", "read_problem_and_dialect"]

MAX_FORMULA_BYTES = 256 << 20


def warn_on_stderr(message: str) -> None:
    print(f"warning: {message}", file=sys.stderr)


def read_problem(path: str | Path, warn: Callable[[str], None] = warn_on_stderr) -> Problem:
    """Read a formula in any dialect. `warn` is told of what is odd but has only one reading."""
    return read_problem_and_dialect(path, warn)[0]


def read_problem_and_dialect(
    path: str | Path, warn: Callable[[str], None] = warn_on_stderr
) -> tuple[Problem, Dialect]:
    problem, header, _ = read_as_written(path, warn)
    return problem, dialect_of(header)


def read_as_written(
    path: str | Path, warn: Callable[[str], None] = warn_on_stderr
) -> tuple[Problem, Header | None, list[Row]]:
    """The problem, with the header and each clause's numbers in the file's own order."""
    return parse_problem(formula_lines(path), source_name(path), warn)


def formula_lines(path: str | Path) -> Iterator[tuple[int, str]]:
    return read_lines(path, MAX_FORMULA_BYTES, refuse_too_many_numbers)


def parse_problem(
    lines: Iterable[tuple[int, str]], source: str, warn: Callable[[str], None]
) -> tuple[Problem, Header | None, list[Row]]:
    header, rows = scan(lines, source, warn)
    for warning in dimacs_warnings.of_lines(rows, header, source):
        warn(warning)
    clauses = _declared_clauses(rows, header, source, warn) if header else _headerless(rows, source)
    problem = _problem(clauses, header, source)
    for warning in dimacs_warnings.of_clauses(problem, clauses, header, source):
        warn(warning)
    return problem, header, clauses


def dialect_of(header: Header | None) -> Dialect:
    return "new-wcnf" if header is None else "old-wcnf" if header.weighted else "cnf"


def _headerless(rows: list[Row], source: str) -> list[Row]:
    clauses, unfinished = _split_at_zeros(rows, weighted=True)
    if unfinished not in ([], [0]):  # A last lone 0 would be a clause that weighs nothing.
        _problem(clauses, None, source)  # An earlier mistake would be the real cause.
        raise InputError(source, rows[-1][0], "the last clause has no closing 0: is it cut off?")
    return clauses


def _split_at_zeros(rows: Iterable[Row], weighted: bool) -> tuple[list[Row], list[int | None]]:
    """The clauses, each with the line where it starts, and what follows the last closing 0."""
    clauses: list[Row] = []
    current: list[int | None] = []
    start = 0
    for line, numbers in rows:
        for number in numbers:
            if not current:
                start = line
            if number == 0 and (current or not weighted):  # A weight of 0 ends nothing.
                clauses.append((start, current))
                current = []
            else:
                current.append(number)
    return clauses, current


def _declared_clauses(
    rows: list[Row], header: Header, source: str, warn: Callable[[str], None]
) -> list[Row]:
    """The clauses, with the header's count to settle what stray or missing 0s mean."""
    clauses, unfinished = _split_at_zeros(rows, header.weighted)
    if unfinished == [0]:
        unfinished = []
    if len(clauses) < header.clauses and (by_line := _one_clause_a_line(rows, header)):
        warn(f"{source}: some clauses have no closing 0, so each line is read as one clause")
        return by_line
    if unfinished:
        if len(clauses) + 1 != header.clauses:
            cause = "the last clause has no closing 0: is it cut off?"
            raise InputError(source, rows[-1][0], cause)
        warn(f"{source}:{rows[-1][0]}: the last clause has no closing 0")
        clauses.append((rows[-1][0], unfinished))
    while len(clauses) > header.clauses and not clauses[-1][1]:
        line, _ = clauses.pop()
        if len(clauses) > header.clauses and clauses[-1][1]:
            warn(f"{source}:{line}: this lone 0 is past the declared clauses, and is ignored")
    return clauses


def _one_clause_a_line(rows: list[Row], header: Header) -> list[Row] | None:
    declared, rest = rows[: header.clauses], rows[header.clauses :]
    if len(declared) < header.clauses or any(numbers != [0] for _, numbers in rest):
        return None
    first = int(header.weighted)  # Where the literals start.
    clauses = [
        (line, numbers[:-1] if numbers[first:][-1:] == [0] else numbers)
        for line, numbers in declared
    ]
    return None if any(0 in numbers[first:] for _, numbers in clauses) else clauses


def _problem(clauses: list[Row], header: Header | None, source: str) -> Problem:
    weighted = header is None or header.weighted
    top = header.top if header else None
    soft: list[Weighted] = []
    hard: list[Clause] = []
    for line, numbers in clauses:
        weight, literals = (numbers[0], numbers[1:]) if weighted else (1, numbers)
        if None in literals:
            hint = "is a closing 0 missing?" if weighted else "'p cnf' has no hard clauses"
            raise InputError(source, line, f"expected a literal, found 'h': {hint}")
        clause = frozenset(cast("list[int]", literals))
        if weight is None or (top is not None and weight >= top):
            hard.append(clause)
        elif weight < 0:
            hint = _why_negative(clauses, header)
            raise InputError(source, line, f"the weight {weight} is negative; {hint}")
        else:
            soft.append((clause, weight))
    return Problem(tuple(soft), tuple(hard), header.variables if header else 0)


def _why_negative(clauses: list[Row], header: Header | None) -> str:
    if (header and header.top) or any(numbers[0] is None for _, numbers in clauses):
        return "each clause starts with its weight, which is 0 or more, or with 'h'"
    if header:
        return "if the clauses have no weights, the header should be 'p cnf'"
    return "if this is CNF, its 'p cnf' header is missing"

"""Reads and writes DIMACS CNF and both forms of WCNF, as people really write them.

The reader warns of what is valid, but almost surely not what its author meant. A preprocessor's
output is such a file too, with the cost already paid in a comment `c offset N`.
"""

import re
import sys
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from pathlib import Path
from typing import Literal, TypeAlias

from maxref.files.dimacs_lines import MAX_DIGITS, Header, Row, refuse_too_many_numbers, scan
from maxref.files.python_values import ProblemLike, as_problem
from maxref.files.text import plain, quoted, read_lines, source_name
from maxref.model.clauses import Clause, Weighted, in_order
from maxref.model.hard_clauses import HARD, is_hard
from maxref.model.problem import Problem
from maxref.runtime.errors import InputError

__all__ = ["DIALECTS", "Dialect", "format_problem", "read_problem", "read_problem_and_dialect"]

MAX_FORMULA_BYTES = 256 << 20

Dialect: TypeAlias = Literal["cnf", "old-wcnf", "new-wcnf"]
DIALECTS: tuple[Dialect, ...] = ("cnf", "old-wcnf", "new-wcnf")
_OFFSET = re.compile(r"c\s+offset\b[\s:=]*(.*)", re.IGNORECASE)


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
    """Returns the problem, with the header and each clause's numbers in the file's own order."""
    return parse_problem(formula_lines(path), source_name(path), warn)


def formula_lines(path: str | Path) -> Iterator[tuple[int, str]]:
    return read_lines(path, MAX_FORMULA_BYTES, refuse_too_many_numbers)


def parse_problem(
    lines: Iterable[tuple[int, str]], source: str, warn: Callable[[str], None]
) -> tuple[Problem, Header | None, list[Row]]:
    header, rows = scan(lines, source, warn)
    for warning in of_lines(rows, header, source):
        warn(warning)
    clauses = _declared_clauses(rows, header, source, warn) if header else _headerless(rows, source)
    problem = _problem(clauses, header, source)
    for warning in of_clauses(problem, clauses, header, source):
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


def _split_at_zeros(rows: Iterable[Row], weighted: bool) -> tuple[list[Row], list[int]]:
    """Returns the clauses, each with its first line, and what follows the last closing 0."""
    clauses: list[Row] = []
    current: list[int] = []
    start = 0
    for line, numbers in rows:
        if not current and numbers[0] and not numbers[-1] and numbers.count(0) == 1:
            clauses.append((line, numbers[:-1]))  # As the loop below would, but sooner.
            continue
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
    """Returns the clauses, with the header's count to settle what stray or missing 0s mean."""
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
    first = 1 if header.weighted else 0  # Where the literals start.
    clauses = [
        (line, numbers[:-1] if numbers[first:][-1:] == [0] else numbers)
        for line, numbers in declared
    ]
    return None if any(0 in numbers[first:] for _, numbers in clauses) else clauses


def _problem(clauses: list[Row], header: Header | None, source: str) -> Problem:
    weighted = header is None or header.weighted
    top = (header and header.top) or HARD
    soft: list[Weighted] = []
    hard: list[Clause] = []
    for line, numbers in clauses:
        weight = numbers[0] if weighted else 1
        clause = frozenset(numbers[1:] if weighted else numbers)
        if HARD in clause:
            hint = "is a closing 0 missing?" if weighted else "'p cnf' has no hard clauses"
            raise InputError(source, line, f"expected a literal, found 'h': {hint}")
        if weight >= top:
            hard.append(clause)
        elif weight < 0:
            hint = _why_negative(clauses, header)
            raise InputError(source, line, f"the weight {weight} is negative; {hint}")
        else:
            soft.append((clause, weight))
    return Problem(tuple(soft), tuple(hard), header.variables if header else 0)


def _why_negative(clauses: list[Row], header: Header | None) -> str:
    if (header and header.top) or any(is_hard(numbers[0]) for _, numbers in clauses):
        return "each clause starts with its weight, which is 0 or more, or with 'h'"
    if header:
        return "if the clauses have no weights, the header should be 'p cnf'"
    return "if this is CNF, its 'p cnf' header is missing"


def of_lines(rows: list[Row], header: Header | None, source: str) -> Iterator[str]:
    """Warns where each line seems meant as one clause, but its 0s say otherwise."""
    if header and header.clauses != len(rows):
        return
    first = 1 if header is None or header.weighted else 0  # Where the literals start.
    suspects = ((line, row) for line, row in rows if row[-1] or row.count(0) > 1)
    if line := next((line for line, row in suspects if _has_inner_zero(row, first)), None):
        yield (
            f"{source}:{line}: a 0 inside this line ends a clause, and the rest starts another."
            " Are the variables numbered from 0? They count from 1"
        )
    elif header is None:
        for (line, row), (_, following) in pairwise(rows):
            if row[-1] != 0 and len(following) > 1 and not is_hard(following[0]):
                yield f"{source}:{line}: no closing 0, so the next line is more of this clause"
                break


def of_clauses(
    problem: Problem, clauses: list[Row], header: Header | None, source: str
) -> Iterator[str]:
    if header is None:
        if not clauses:
            yield f"{source}: there is no header and no clause"
        elif not problem.hard and ".cnf" in Path(source.lower()).suffixes:
            yield f"{source}: there is no 'p cnf' header, so each clause starts with its weight"
        return
    declares = f"{source}:{header.line}: the header declares"
    if len(clauses) != header.clauses:
        yield f"{declares} {header.clauses} clauses, but there are {len(clauses)}"
    if problem.variables > header.variables:
        used = f"{declares} {header.variables} variables, but variable {problem.variables} is used"
        if _seem_weighted(clauses, header):
            used += "; weights need the header 'p wcnf'"
        yield used
    if not problem.soft and len({row[0] for _, row in clauses} - {HARD}) > 1:
        yield f"{declares} top = {header.top}, which makes every clause hard though weights differ"


def _has_inner_zero(row: list[int], first: int) -> bool:
    """Tells whether a 0 stands inside the row's clause.

    A 0 before an `h` plainly ends a clause.
    """
    return 0 in row[first:-1] and not is_hard(row[row.index(0, first) + 1])


def _seem_weighted(clauses: list[Row], header: Header) -> bool:
    return not header.weighted and all(
        len(row) > 1 and row[0] > 0 and all(abs(z) <= header.variables for z in row[1:])
        for _, row in clauses
    )


def fits_cnf(problem: Problem) -> bool:
    return not problem.hard and all(weight == 1 for _, weight in problem.soft)


def format_problem(problem: ProblemLike, dialect: Dialect | None = None) -> str:
    """Returns the problem as a file. By default it is CNF if that can say it, and else new WCNF.

    New WCNF has no header, so it cannot declare variables above the highest one used.
    """
    problem = as_problem(problem)
    dialect = dialect or ("cnf" if fits_cnf(problem) else "new-wcnf")
    counts = f"{problem.variables} {len(problem.hard) + len(problem.soft)}"
    if dialect == "cnf":
        if not fits_cnf(problem):
            raise InputError("dialect", None, "cnf has neither weights nor hard clauses")
        return f"p cnf {counts}\n" + "".join(_line(clause) for clause, _ in problem.soft)
    if dialect == "old-wcnf":
        return f"p wcnf {counts} {problem.top}\n" + _weighted_lines(problem, str(problem.top))
    if dialect == "new-wcnf":
        return _weighted_lines(problem, "h")
    raise InputError("dialect", None, f"expected one of {', '.join(DIALECTS)}, found {dialect!r}")


def _weighted_lines(problem: Problem, top: str) -> str:
    hard = [f"{top} {_line(clause)}" for clause in problem.hard]
    return "".join(hard + [f"{weight} {_line(clause)}" for clause, weight in problem.soft])


def _line(clause: Clause) -> str:
    return " ".join([*map(str, in_order(clause)), "0\n"])


def format_reduced(problem: Problem, offset: int, dialect: Dialect) -> str:
    return f"c offset {offset}\n{format_problem(problem, dialect)}"


def read_reduced(
    path: str | Path, warn: Callable[[str], None] = warn_on_stderr
) -> tuple[Problem, int]:
    return parse_reduced(formula_lines(path), source_name(path), warn)


def parse_reduced(
    lines: Iterable[tuple[int, str]], source: str, warn: Callable[[str], None]
) -> tuple[Problem, int]:
    """Returns the formula and its offset, which is 0 if no comment gives it."""
    offsets: list[int] = []

    def noting_offsets() -> Iterator[tuple[int, str]]:
        for number, line in lines:
            if found := _OFFSET.fullmatch(plain(line).strip()):
                if not re.fullmatch(rf"[-+]?[0-9]{{1,{2 * MAX_DIGITS}}}", found[1]):
                    cause = f"expected a whole number after 'c offset', found {quoted(found[1])}"
                    raise InputError(source, number, cause)
                if offsets:
                    raise InputError(source, number, "found a second 'c offset' line")
                offsets.append(int(found[1]))
            yield number, line

    return parse_problem(noting_offsets(), source, warn)[0], sum(offsets)

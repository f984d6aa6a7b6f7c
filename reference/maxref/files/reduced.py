"""A preprocessor's output: a formula, with the cost already paid in a comment `c offset N`."""

import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from maxref.files.dimacs import formula_lines, parse_problem, warn_on_stderr
from maxref.files.dimacs_lines import MAX_DIGITS
from maxref.files.dimacs_writing import Dialect, format_problem
from maxref.files.text import plain, quoted, source_name
from maxref.model.errors import InputError
from maxref.model.problem import Problem

_OFFSET = re.compile(r"c\s+offset\b[\s:=]*(.*)", re.IGNORECASE)


def format_reduced(problem: Problem, offset: int, dialect: Dialect) -> str:
    return f"c offset {offset}\n{format_problem(problem, dialect)}"


def read_reduced(
    path: str | Path, warn: Callable[[str], None] = warn_on_stderr
) -> tuple[Problem, int]:
    return parse_reduced(formula_lines(path), source_name(path), warn)


def parse_reduced(
    lines: Iterable[tuple[int, str]], source: str, warn: Callable[[str], None]
) -> tuple[Problem, int]:
    """The formula and its offset, which is 0 if no comment gives it."""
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

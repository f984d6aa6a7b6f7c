"""A formula as a solver meets it: a file in one dialect, with all that a fault may depend on.

A fault in a parser may depend even on the layout. A *statement* is the header or a clause, and its
*gaps* are the text before, between and after its words. The last gap has a clause's closing 0. A
statement that is written plainly has no gaps.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple, TypeAlias, cast

from maxref.files.dimacs import MAX_FORMULA_BYTES, Dialect, dialect_of, parse_problem
from maxref.files.dimacs_lines import refuse_too_many_numbers
from maxref.files.text import lines_of, read_bytes, source_name
from maxref.model.clauses import in_order
from maxref.model.hard_clauses import HARD, is_hard, top_for
from maxref.model.problem import Problem
from maxref.runtime.errors import InputError

Gaps: TypeAlias = tuple[str, ...]
_IDLE_LINE = re.compile(r"[ \t\ufeff]*(?:[cC][^\r\n]*)?(?:\r\n?|\n)")
_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")
_BETWEEN_WORDS = r"(?:(?<=[\r\n])[ \t]*[cC][^\r\n]*+|\s)*+"
_WORD = re.compile(rf"{_BETWEEN_WORDS}(\S*)")
_CLOSING_ZERO = re.compile(rf"{_BETWEEN_WORDS}0+(?!\S)")
_REST_OF_LINE = re.compile(r"[ \t]*(?:\r\n?|\n)?")


class Line(NamedTuple):
    weight: int  # HARD for a hard clause.
    literals: tuple[int, ...]
    above_top: int = 0  # By how much a hard clause's written weight exceeds top.
    gaps: Gaps = ()

    @property
    def is_hard(self) -> bool:
        return self.weight == HARD

    def renamed(self, name: Callable[[int], int]) -> "Line":
        return self._replace(literals=tuple(name(z) if z > 0 else -name(-z) for z in self.literals))


class Header(NamedTuple):
    """The `p` line, and by how much its counts are wrong. If no row is one, it comes first."""

    extra_variables: int = 0
    extra_clauses: int = 0
    gaps: Gaps = ()


Row: TypeAlias = Line | Header | str  # A str is a comment or other idle text, with its line end.


@dataclass(frozen=True)
class DimacsFile:
    """A formula as a file.

    Unlike a Problem it keeps order, repeated literals, comments, top and layout.
    """

    dialect: Dialect
    rows: tuple[Row, ...]
    declared_variables: int = 0  # These two are in the header, where the dialect has them.
    top: int | None = None
    # The file that was read, whatever its encoding. No edit copies it.
    original: bytes | None = field(default=None, init=False, repr=False)

    @staticmethod
    def of(dialect: Dialect, rows: Iterable[Row]) -> "DimacsFile":
        """Returns the file with the least header that fits."""
        return DimacsFile(dialect, tuple(rows)).with_least_top()

    @staticmethod
    def of_problem(dialect: Dialect, problem: Problem) -> "DimacsFile":
        """Writes the problem plainly: its soft clauses, and then its hard ones."""
        clauses = [*problem.soft, *((clause, HARD) for clause in problem.hard)]
        return DimacsFile.of(dialect, (Line(weight, tuple(in_order(c))) for c, weight in clauses))

    @cached_property
    def lines(self) -> tuple[Line, ...]:
        return tuple(row for row in self.rows if isinstance(row, Line))

    @cached_property
    def used_variables(self) -> set[int]:
        return {abs(z) for line in self.lines for z in line.literals}

    @property
    def variables(self) -> int:
        declared = 0 if self.dialect == "new-wcnf" else self.declared_variables
        return max(declared, max(self.used_variables, default=0))

    @cached_property
    def weights(self) -> list[int]:
        return [line.weight for line in self.lines if not line.is_hard]

    @property
    def has_hard_clauses(self) -> bool:
        return len(self.weights) < len(self.lines)

    @property
    def comments(self) -> list[str]:
        return [row for row in self.rows if isinstance(row, str) and row.lstrip()[:1] in ("c", "C")]

    @property
    def suffix(self) -> str:
        """Some solvers tell the format by the file's name."""
        return ".cnf" if self.dialect == "cnf" else ".wcnf"

    def with_rows(self, rows: Iterable[Row]) -> "DimacsFile":
        """Returns the file with other rows, and a top that suits them.

        A least top stays the least. Any other stays as it is, for as long as it fits.
        """
        new = replace(self, rows=tuple(rows), declared_variables=self.variables)
        if self.top is None:
            gains_hard_clauses = new.has_hard_clauses and not self.has_hard_clauses
            return new.with_least_top() if gains_hard_clauses else new
        total = sum(self.weights)
        fits = self.top > (sum(new.weights) if self.top > total else max(new.weights, default=0))
        return new if fits and self.top != top_for(total) else new.with_least_top()

    def with_lines(self, lines: Iterable[Line]) -> "DimacsFile":
        """Puts these lines in the places of the present ones.

        Any more come after the last of those.
        """
        new, rows = iter(lines), list[Row]()
        end = None
        for row in self.rows:
            if not isinstance(row, Line):
                rows.append(row)
            elif (line := next(new, None)) is not None:
                rows.append(line)
                end = len(rows)
        end = end or len(rows)
        return self.with_rows([*rows[:end], *new, *rows[end:]])

    def with_least_top(self) -> "DimacsFile":
        return replace(self, top=top_for(sum(self.weights))) if self.dialect == "old-wcnf" else self

    def renamed(self, name: Callable[[int], int], declared_variables: int = 0) -> "DimacsFile":
        rows = tuple(row.renamed(name) if isinstance(row, Line) else row for row in self.rows)
        return replace(self, rows=rows, declared_variables=declared_variables)

    def renumbered(self) -> "DimacsFile":
        """Returns the variables that occur, numbered from 1 in their present order."""
        names = {x: name for name, x in enumerate(sorted(self.used_variables), start=1)}
        return self.renamed(names.__getitem__)

    def in_dialect(self, dialect: Dialect) -> "DimacsFile | None":
        """Returns the same clauses, written plainly. None if the dialect cannot say them."""
        if dialect == "cnf" and any(line.weight != 1 for line in self.lines):
            return None
        lines = tuple(Line(line.weight, line.literals) for line in self.lines)
        return DimacsFile(dialect, lines, self.variables).with_least_top()

    def problem(self) -> Problem:
        return Problem(
            tuple((frozenset(c.literals), c.weight) for c in self.lines if not c.is_hard),
            tuple(frozenset(c.literals) for c in self.lines if c.is_hard),
            self.variables,
        )

    def content(self) -> bytes:
        if self.original is not None:
            return self.original
        return self.text().encode(errors="surrogateescape")

    def text(self) -> str:
        """A row without a line end gets one, if an edit has put more rows after it."""
        texts = list(map(self.text_of, self.all_rows()))
        return "".join([*(t if t[-1:].isspace() else f"{t}\n" for t in texts[:-1]), *texts[-1:]])

    def text_of(self, row: Row) -> str:
        return row if isinstance(row, str) else written(self._words(row), row.gaps, _plain_end(row))

    def gaps_of(self, row: Line | Header) -> Gaps:
        """Returns the row's gaps, also if it is written plainly."""
        return _fitted(row.gaps, len(self._words(row)), _plain_end(row))

    def relaid(self, change: Callable[[str], str]) -> "DimacsFile":
        """Returns the file with this change to each gap and each idle line."""

        def changed(row: Row) -> Row:
            if isinstance(row, str):
                return change(row)
            gaps = tuple(map(change, self.gaps_of(row)))
            return row._replace(gaps=() if gaps == self.gaps_of(row._replace(gaps=())) else gaps)

        return replace(self, rows=tuple(map(changed, self.all_rows())))

    def reads_back(self) -> bool:
        """Tells whether the text means these clauses. An edit to an odd layout can make it not."""
        if all(isinstance(row, Line) and not row.gaps for row in self.rows):
            return True
        try:
            read, _, _ = parse_problem(lines_of(self.content(), ""), "", lambda _: None)
        except InputError:
            return False
        return replace(read, declared_variables=read.variables) == self.problem()

    def all_rows(self) -> Iterator[Row]:
        """Yields the rows, with the header among them."""
        if self.dialect != "new-wcnf" and not any(isinstance(row, Header) for row in self.rows):
            yield Header()
        yield from self.rows

    def _words(self, row: Line | Header) -> list[str]:
        if isinstance(row, Header):
            counts = self.variables + row.extra_variables, len(self.lines) + row.extra_clauses
            top = [str(self.top)] if self.top else []
            return ["p", self.suffix[1:], *(str(max(0, count)) for count in counts), *top]
        hard = self.top + row.above_top if self.top else "h"
        weight = [] if self.dialect == "cnf" else [hard if row.is_hard else row.weight]
        return list(map(str, (*weight, *row.literals)))


def _plain_end(row: Line | Header) -> str:
    return " 0\n" if isinstance(row, Line) else "\n"


def read_dimacs_file(path: str | Path, warn: Callable[[str], None]) -> DimacsFile:
    source = source_name(path)
    content = read_bytes(path, MAX_FORMULA_BYTES, refuse_too_many_numbers)
    problem, header, clauses = parse_problem(lines_of(content, source), source, warn)
    dialect, top = dialect_of(header), header.top if header else None
    rows: list[Row] = [_line(numbers, dialect, top) for _, numbers in clauses]
    if header:
        rows.insert(0, Header(header.variables - problem.variables, header.clauses - len(rows)))
    dimacs = DimacsFile(dialect, tuple(rows), problem.variables, top)
    if (laid_out := _laid_out(dimacs, content)).reads_back():  # As UTF-16, for one, it does not.
        dimacs = laid_out
    object.__setattr__(dimacs, "original", content)
    return dimacs


def _line(numbers: list[int], dialect: Dialect, top: int | None) -> Line:
    weight, *literals = [1, *numbers] if dialect == "cnf" else numbers
    if top is not None and top <= weight and not is_hard(weight):
        return Line(HARD, tuple(literals), above_top=weight - top)
    return Line(weight, tuple(literals))


def _laid_out(dimacs: DimacsFile, content: bytes) -> DimacsFile:
    cursor, rows = Cursor(content.decode(errors="surrogateescape")), list[Row]()
    for row in cast("tuple[Line | Header, ...]", dimacs.rows):
        rows += cursor.idle_lines()
        gaps = cursor.gaps(dimacs._words(row), _plain_end(row))
        rows.append(row._replace(gaps=gaps) if gaps else row)
    return replace(dimacs, rows=(*rows, *cursor.last_lines()))


def written(words: Sequence[str], gaps: Gaps, plain_end: str) -> str:
    if words and not gaps:
        return " ".join(words) + plain_end
    gaps = _fitted(gaps, len(words), plain_end)
    return "".join(gap + word for gap, word in zip(gaps, (*words, ""), strict=True))


def _fitted(gaps: Gaps, words: int, plain_end: str) -> Gaps:
    """Returns gaps for so many words. Of gaps for other words, odd white space and the end stay."""
    if len(gaps) == words + 1:
        return gaps
    end = gaps[-1] if gaps and gaps[-1][:1].isspace() else plain_end
    if not words:
        return (end.lstrip(),)
    odd = [gap for gap in gaps[1:-1] if gap.isspace() and gap != " "]
    return "", *[*odd, *[" "] * words][: words - 1], end


class Cursor:
    """Walks through a file whose statements are known."""

    def __init__(self, text: str) -> None:
        self._text, self._at = text, 0

    def idle_lines(self) -> list[str]:
        """Returns the comments and blank lines that come next."""
        lines = []
        while line := _IDLE_LINE.match(self._text, self._at):
            lines.append(line[0])
            self._at = line.end()
        return lines

    def gaps(self, words: Sequence[str], plain_end: str) -> Gaps:
        """Reads the gaps of the next statement.

        The 0 of `05` and the `.0` of `5.0` count as gaps.
        """
        text, start = self._text, self._at
        if text.startswith(plain := written(words, (), plain_end), start):
            self._at += len(plain)
            return ()
        gaps = []
        for word in words:
            first, self._at = self._span(_WORD, 1)
            found = text.find(word, first, self._at)
            gaps.append(text[start : first if found < 0 else found])
            start = self._at if found < 0 else found + len(word)
        if "0" in plain_end:
            _, self._at = self._span(_CLOSING_ZERO)
        _, self._at = self._span(_REST_OF_LINE)
        return (*gaps, text[start : self._at])

    def last_lines(self) -> list[str]:
        return _LINE.findall(self._text, self._at)

    def _span(self, pattern: re.Pattern[str], group: int = 0) -> tuple[int, int]:
        found = pattern.match(self._text, self._at)
        return found.span(group) if found else (self._at, self._at)

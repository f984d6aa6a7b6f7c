"""Sorts the lines of a DIMACS file into a header and rows of numbers, or says why it cannot."""

import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from typing import TypeAlias

from maxref.files.text import plain, quoted
from maxref.model.hard_clauses import HARD
from maxref.runtime.errors import InputError

MAX_DIGITS = 40
MAX_NUMBERS = 40_000_000

# A line's number, and what it holds. `h` is read as HARD.
Row: TypeAlias = tuple[int, list[int]]

_INTEGER = re.compile(r"[-+]?[0-9]+")
# A whole weight as PySAT writes a float. With three zeros, as in 3.000, it could be thousands.
_WHOLE_FLOAT = re.compile(r"([0-9]+)\.(?!000\b)0+(?!\S)")
# Nothing else that int() would take, such as minus zero or other scripts' digits.
_USUAL = re.compile(rf"(?:-(?!0))?[0-9]{{1,{MAX_DIGITS}}}")
_HEADER_WITHOUT_P = re.compile(r"cnf\s+[0-9]+\s+[0-9]+", re.IGNORECASE)
# A header goes too, from the c of its `cnf`.
_COMMENT = re.compile(rb"c[^\n\r]*")
_LOWER_CASE = bytes.maketrans(b"CH", b"ch")
# Turns each byte of a number into 0, and each other byte but a line feed into a space.
_SHAPES = bytes(48 if b in b"0123456789.h" else b if b == 10 else 32 for b in range(256))

# By the first pattern that is found in a line which cannot be read.
_CAUSES = {
    r"^\*|^(min|max|soft):|\bx\d+ .*=.*;": "this looks like OPB, and only CNF and WCNF are read",
    r"^[{]": "this looks like JSON or a trace; the formula comes first",
    r"^<[!?a-z]": "this looks like a web page, and not like the file that it offers",
    r"^version \S*git-lfs": "this is a Git LFS pointer, and not the file that it stands for",
    r"^(s [a-z]|[ov] -?\d)": "this looks like a solver's output; the formula comes first",
    r"^(#|//|;)": "a comment starts with 'c'",
    r"\s0\s+(c\b|#|//|%)": "a comment needs a line of its own, which starts with 'c'",
    r"[<>]=|^p (w?cnf\+|w?knf)|^k \d": "cardinality constraints are not supported; use clauses",
    r"^x ?-?\d+( -?\d+)* 0$": "XOR constraints are not supported; use clauses",
    r"^[ae] \d": "quantifiers are not supported",
    r"^o\d+ |^p mcnf": "several objectives are not supported",
    r"^wcnf \d+ \d+": "if this is the header, the 'p' before it is missing",
    r"^p (edge|col)": "this is a graph, and not a formula",
    r"^p cnf \d+ \d+ \d+$": "a header with a top starts with 'p wcnf'",
    r"^\d{1,3}([.,]\d{3})+ ": "weights are whole numbers, with no mark for thousands",
    r"^(?=.*([][();]|,\s*0\W*$))[][(),;\dh -]+$": "numbers are separated by spaces alone",
    r"(^|\s)[-+]?\d*([.,/]|\de)[-+\de]+(\s|$)": "weights and literals are whole numbers",
    r"[~!¬]\w|\bx\d": "a literal is a number, with a minus sign if it is negated",
}


@dataclass(frozen=True, slots=True)
class Header:
    line: int
    weighted: bool
    variables: int
    clauses: int
    top: int | None = None


class _UsualWords(dict[str, int]):
    """Reads each distinct word once, so that equal literals are one object too."""

    def __missing__(self, word: str) -> int:
        if not _USUAL.fullmatch(word):
            raise KeyError(word)
        self[word] = number = int(word)
        return number


def scan(
    lines: Iterable[tuple[int, str]], source: str, warn: Callable[[str], None]
) -> tuple[Header | None, list[Row]]:
    header, numbers = None, 0
    rows: list[Row] = []
    content, lacks_p = _without_comments(lines), None
    usual = _UsualWords(h=HARD).__getitem__
    for number, text in content:
        if text[0] not in "cCpP%":
            try:
                row = [*map(usual, text.split())]
            except KeyError:
                row = _unusual_row(text, header is None or header.weighted, source, number)
            rows.append((number, row))
            if (numbers := numbers + len(row)) > MAX_NUMBERS:
                raise _too_many_numbers(source, number)
        elif text[0] in "cC":
            lacks_p = lacks_p or f"{source}:{number}: {quoted(text)} is read as a comment"
        elif text[0] in "pP":
            if header or rows:
                place = "a second header" if header else "a header after the first clause"
                raise InputError(source, number, f"found {place}: {quoted(text)}")
            header = _header(text, source, number)
        else:
            if any(rest not in ("0", "%") and rest[0] not in "cC" for _, rest in content):
                if not rows:
                    cause = "'%' ends the input before any clause; a comment starts with 'c'"
                    raise InputError(source, number, cause)
                warn(f"{source}:{number}: '%' ends the input, and what follows it is ignored")
            break
    if lacks_p and not header:
        warn(f"{lacks_p}. If it is the header, the 'p' before it is missing")
    return header, rows


def refuse_too_many_numbers(chunks: Iterator[bytes], source: str) -> None:
    """Counts them in the bytes, which is many times quicker than parsing them."""
    numbers, line, carried = 0, 1, b""
    for chunk in chain(chunks, [b"\n"]):
        text = carried + chunk.translate(_LOWER_CASE, delete=b"\0")  # UTF-16 has zero bytes.
        last_line = text[max(text.rfind(b"\n"), text.rfind(b"\r")) + 1 :]
        carried = b"c" if b"c" in last_line else last_line[-1:]
        text = _COMMENT.sub(b"", text)
        if b"%" in text:  # It may end the input.
            return
        shape = text.translate(_SHAPES)
        if numbers + (more := shape.count(b"0 ") + shape.count(b"0\n")) > MAX_NUMBERS:
            ends = (found.start() for found in re.finditer(rb"0\s", shape))
            excess = next(islice(ends, MAX_NUMBERS - numbers, None))
            deque(chunks, maxlen=0)  # That the file is too large or damaged is said first.
            raise _too_many_numbers(source, line + shape.count(b"\n", 0, excess))
        numbers, line = numbers + more, line + shape.count(b"\n")


def _too_many_numbers(source: str, line: int) -> InputError:
    return InputError(source, line, f"more than the limit of {MAX_NUMBERS} numbers")


def _without_comments(lines: Iterable[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """Yields the lines that are no comments, and any comment that may be meant as the header."""
    for number, line in lines:
        # Unicode's own line ends stay inside a line, where a comment would hide what follows.
        for part in (line,) if line.isascii() else re.split("[\x85\u2028\u2029]", plain(line)):
            text = part.strip()
            if text and (text[0] not in "cC" or _HEADER_WITHOUT_P.fullmatch(text)):
                yield number, text


def _header(text: str, source: str, line: int) -> Header:
    words = text.lower().split()
    counts = [*words[2:4], *map(_whole_weight, words[4:])]
    shapes = (["p", "cnf"], 2), (["p", "wcnf"], 2), (["p", "wcnf"], 3)
    if (words[:2], len(counts)) not in shapes or not all(map(_is_count, counts)):
        expected = "'p cnf VARIABLES CLAUSES' or 'p wcnf VARIABLES CLAUSES [TOP]'"
        cause = f"expected {expected}, found {quoted(text)}{likely_cause(text)}"
        raise InputError(source, line, cause)
    header = Header(line, words[1] == "wcnf", *map(int, counts))
    if header.top == 0:
        raise InputError(source, line, "top, the weight of a hard clause, must be at least 1")
    return header


def _is_count(word: str) -> bool:
    return word.isascii() and word.isdigit() and len(word) <= MAX_DIGITS


def _whole_weight(text: str) -> str:
    return found[1] + text[found.end() :] if (found := _WHOLE_FLOAT.match(text)) else text


def _unusual_row(text: str, weighted: bool, source: str, line: int) -> list[int]:
    text = _whole_weight(text) if weighted else text
    return [_number(word, text, source, line) for word in text.split()]


def _number(word: str, text: str, source: str, line: int) -> int:
    if word in ("h", "H"):
        return HARD
    if not _INTEGER.fullmatch(word):
        cause = f"expected an integer, found {quoted(word)}{likely_cause(text)}"
        raise InputError(source, line, cause)
    if len(word.lstrip("+-")) > MAX_DIGITS:
        raise InputError(source, line, f"{quoted(word)} has more than {MAX_DIGITS} digits")
    if word[0] == "-" and int(word) == 0:
        raise InputError(source, line, f"found {quoted(word)}, but variables count from 1")
    return int(word)


def likely_cause(line: str) -> str:
    """Returns the end of a message about a line that cannot be read. It may be empty."""
    ends = " ".join((line if len(line) < 400 else f"{line[:200]} {line[-200:]}").lower().split())
    return next((f"; {cause}" for sign, cause in _CAUSES.items() if re.search(sign, ends)), "")

"""The `s`, `o` and `v` lines in which a MaxSAT solver answers, as real solvers print them."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from heapq import merge
from pathlib import Path
from typing import NamedTuple, TypeAlias

from maxref.files.dimacs_lines import MAX_DIGITS
from maxref.files.text import plain, quoted, read_lines, source_name
from maxref.model.problem import Problem
from maxref.runtime.errors import InputError

MAX_ANSWER_BYTES = 256 << 20

# What may follow `s`, and the exit code that goes with it.
EXIT_CODES = {"OPTIMUM FOUND": 30, "UNSATISFIABLE": 20, "SATISFIABLE": 10, "UNKNOWN": 0}

_INTEGER = re.compile(rf"[-+]?[0-9]{{1,{MAX_DIGITS}}}")
_NUMBER = re.compile(rf"{_INTEGER.pattern}(\.[0-9]*)?([eE][-+]?[0-9]{{1,2}})?")
_NAMED_LITERAL = re.compile(r"[-~]?[xX][0-9]+")
_COLOUR = re.compile(r"\x1b(\[[0-9;?]*[A-Za-z]|\(B)")
# What runsolver, `ts` and loggers put first: 0.00/0.01, 12:00:01 or [2024-05-01 12:00:01.5].
_TIME_STAMP = re.compile(r"\s*(\[[-\d\s:.,/TZs]+\]|(\d{4}-\d\d-\d\d[ T])?\d+[.:/][\d.:/]+Z?)\s")
# A line that is indented or in capitals may be part of a banner, unless it goes on like this.
_ANSWER_LIKE = re.compile(r"s\s+(opt|unsat|sat|unk)|o\s+[-+]?\d|v(\s+[-+~]?x?\d+)*$", re.IGNORECASE)
_UNSPACED = re.compile(r"v-?\d[-\d\s]*|o\d+|s(OPTIMUM FOUND|(UN)?SATISFIABLE|UNKNOWN)")

_Row: TypeAlias = tuple[int, list[str]]  # A line's number, and its words after the first.


class Solution(NamedTuple):
    """An assignment with the cost printed for it, from this line on. Either may be missing."""

    line: int
    cost: int | None
    assignment: frozenset[int] | None


@dataclass
class Transcript:
    """All the `s`, `o` and `v` lines, of which an answer is only the last."""

    variables: int = 0
    source: str = ""
    statuses: list[_Row] = field(default_factory=list)
    costs: list[_Row] = field(default_factory=list)
    runs: list[list[_Row]] = field(default_factory=list)  # Of `v` lines with no `o` between them.
    unspaced: dict[str, str] = field(default_factory=dict)  # Remarks on `v10`, by first letter.

    def solutions(self, errors: list[InputError]) -> Iterator[Solution]:
        """Yields all the solutions that were printed, in order.

        What cannot be read is put into `errors` instead.
        """
        costs = _readable(map(self._cost_in, self.costs), errors)
        models = _readable(map(self._models, self._run_groups()), errors)
        waiting = None
        for part in merge(costs, models, key=lambda part: part.line):
            if (part.cost is not None) == self._cost_is_first:
                if waiting:
                    yield waiting
                waiting = part
            elif waiting:
                cost, model = (waiting, part) if self._cost_is_first else (part, waiting)
                yield Solution(waiting.line, cost.cost, model.assignment)
                waiting = None
            else:
                yield part
        if waiting:
            yield waiting

    def cost_of(self, model: Solution) -> int | None:
        """Returns the cost that is printed for this assignment."""
        earlier = sum(line < model.line for line, _ in self.costs)
        place = earlier - 1 if self._cost_is_first else earlier
        return _cost(*self.costs[place], self.source) if place < len(self.costs) else None

    def last_models(self) -> list[Solution]:
        """Returns the last assignment, after any that come right before it."""
        return list(self._models(self._run_groups()[-1])) if self.runs else []

    @property
    def _cost_is_first(self) -> bool:
        """Each `o` goes with the assignment after it, or if a `v` line is first, the one before."""
        return not self.runs or (bool(self.costs) and self.costs[0][0] < self.runs[0][0][0])

    def _cost_in(self, row: _Row) -> Iterator[Solution]:
        yield Solution(row[0], _cost(*row, self.source), None)

    def _run_groups(self) -> list[list[list[_Row]]]:
        """Groups the runs of `v` lines by the assignment that they belong to.

        The last assignment, if it is of literals, may go on past an `o` line.
        """
        last = self.runs[-2:]
        if any(_are_bits(run, self.variables) for run in last):
            last = last[-1:]
        return [*([run] for run in self.runs[: -len(last)]), last] if last else []

    def _models(self, runs: list[list[_Row]]) -> Iterator[Solution]:
        """Values of variables past the last are dropped: a solver may print its auxiliary ones."""
        if _are_bits(runs[-1], self.variables):
            models = _models_of_bits(runs[-1], self.variables)
        else:
            models = _models_of_literals(runs, self.variables, self.source)
        for line, true in models:
            yield Solution(line, None, frozenset(z for z in true if abs(z) <= self.variables))


@dataclass(frozen=True, slots=True)
class Answer:
    """What a solver said, not yet judged. A field is None if its line is missing."""

    status: str | None = None  # A key of EXIT_CODES if it is valid.
    cost: int | None = None
    assignment: frozenset[int] | None = None  # The true literals; some may be missing.
    transcript: Transcript = field(default_factory=Transcript, compare=False, repr=False)

    def unset(self, problem: Problem) -> list[int]:
        """Returns the variables that should have a value and have none."""
        given = set(map(abs, self.assignment or ()))
        return [x for x in map(abs, problem.listed(())) if x not in given]

    @property
    def statuses(self) -> list[str]:
        """The status in each `s` line, though the rules allow only one."""
        return [" ".join(words).upper() for _, words in self.transcript.statuses]


class MalformedAnswerError(InputError):
    """The text could be read, but its `s`, `o` or `v` lines break the protocol."""

    rest = Answer()  # What its other lines say.


def read_answer(path: str | Path, problem: Problem) -> Answer:
    return parse_answer(read_lines(path, MAX_ANSWER_BYTES), problem, source_name(path))


def parse_answer(lines: Iterable[tuple[int, str]], problem: Problem, source: str) -> Answer:
    """Returns the status, the last cost and the last model in these numbered lines."""
    transcript = _transcript(lines, Transcript(problem.variables, source))
    answer, costs = Answer(transcript=transcript), transcript.costs
    answer = replace(answer, status=next(reversed(answer.statuses), None))
    second_status = (number for number, _ in transcript.statuses[1:2])
    errors = [MalformedAnswerError(source, n, "found a second 's' line") for n in second_status]
    try:
        answer = replace(answer, cost=_cost(*costs[-1], source) if costs else None)
    except MalformedAnswerError as error:
        errors.append(error)
    try:
        models = transcript.last_models()
        answer = replace(answer, assignment=models[-1].assignment if models else None)
    except MalformedAnswerError as error:
        errors.append(error)
    if errors:
        errors[0].rest = answer
        raise errors[0]
    return answer


def _transcript(lines: Iterable[tuple[int, str]], found: Transcript) -> Transcript:
    in_a_run = False
    for number, line in lines:
        key, *words = _words(line) or [""]
        if key == "s":
            found.statuses.append((number, words))
        elif key == "o":
            found.costs.append((number, words))
            in_a_run = False
        elif key == "v":
            if not in_a_run:
                found.runs.append([])
            found.runs[-1].append((number, words))
            in_a_run = True
        elif _UNSPACED.fullmatch(text := line.strip()):
            remark = f"line {number}, {quoted(text)}, lacks the space after '{text[0]}'"
            found.unspaced[text[0]] = remark
    return found


def _readable(parts: Iterable[Iterator[Solution]], errors: list[InputError]) -> Iterator[Solution]:
    for part in parts:
        try:
            yield from part
        except MalformedAnswerError as error:
            errors.append(error)


def format_v_line(listed_assignment: Sequence[int]) -> str:
    """Returns a bit string if the assignment is of the variables 1 to n in order, else signed
    literals.
    """
    if all(abs(z) == x for x, z in enumerate(listed_assignment, start=1)):
        return "v " + "".join("1" if z > 0 else "0" for z in listed_assignment)
    return "v " + " ".join(map(str, listed_assignment))


def _words(line: str) -> list[str]:
    """Returns the words of an `s`, `o` or `v` line, and none for any other line."""
    text = _COLOUR.sub("", plain(line))
    if stamp := _TIME_STAMP.match(text):
        text = text[stamp.end() :]
    if text[:2].rstrip() not in ("s", "o", "v") and not _ANSWER_LIKE.match(text := text.strip()):
        return []
    return [text[0].lower(), *text.split()[1:]]


def _cost(line: int, words: list[str], source: str) -> int:
    """Reads the cost on an `o` line.

    Some solvers print it as a float, or add the time after it.
    """
    text = words[0].rstrip(",;") if words else ""
    if not _NUMBER.fullmatch(text) or (cost := Decimal(text)) != int(cost):
        cause = f"expected a cost after 'o', found {quoted(' '.join(words))}"
        raise MalformedAnswerError(source, line, cause)
    return int(cost)


def _models_of_literals(
    runs: list[list[_Row]], variables: int, source: str
) -> Iterator[tuple[int, Iterable[int]]]:
    start, true = runs[0][0][0], set[int]()
    for run in runs:
        may_end = True
        for number, words in run:
            literals = _literals(number, words, source)
            if may_end and any(z in true or -z in true for z in literals):
                yield start, true
                start, true = number, set()
            true.update(literals)
            if both := [abs(z) for z in literals if -z in true]:
                raise MalformedAnswerError(source, number, f"variable {both[0]} has both values")
            may_end = words[-1:] == ["0"] or len(true) >= variables
    yield start, true


def _models_of_bits(run: list[_Row], variables: int) -> Iterator[tuple[int, Iterable[int]]]:
    """Once there is a bit for every variable, a line that is as long starts another model."""
    starts, models = [run[0][0]], [""]
    for number, words in run:
        more = "".join(words)
        if models[-1] and len(more) >= len(models[-1]) >= variables:
            starts.append(number)
            models.append("")
        models[-1] += more
    for start, bits in zip(starts, models, strict=True):
        yield start, [x if bit == "1" else -x for x, bit in enumerate(bits, start=1)]


def _literals(line: int, words: list[str], source: str) -> list[int]:
    words = words[:-1] if words[-1:] == ["0"] else words
    if all(map(_NAMED_LITERAL.fullmatch, words)):
        words = [word.lower().replace("x", "").replace("~", "-") for word in words]
    for word in words:
        if not _INTEGER.fullmatch(word) or int(word) == 0:
            cause = f"expected literals or bits after 'v', found {quoted(word)}"
            raise MalformedAnswerError(source, line, cause)
    return list(map(int, words))


def _are_bits(run: list[_Row], variables: int) -> bool:
    """Tells whether `v` lines are a bit string.

    `v 1 0` and `v 10` fit both forms. They are literals only if too short to be bits.
    """
    words = [word for _, line in run for word in line]
    if any(word.strip("01") for word in words):
        return False
    if sum(map(len, words)) >= variables:
        return True
    literals = words[:-1] if words[-1:] == ["0"] else words
    return not all(w[0] == "1" and len(w) <= MAX_DIGITS and int(w) <= variables for w in literals)

"""The passes that shrink a failing file, until no clause, literal, weight or spelling can go."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import combinations, count
from operator import methodcaller

from maxref.model.clauses import in_order
from maxref.model.hard_clauses import HARD
from maxref_checks.campaigns.diagnosis import (
    MAX_LITERALS_TO_TRY_ALL,
    InputShrinker,
    Masks,
    cut_out,
    lower,
)
from maxref_checks.generators.dimacs_file import DimacsFile, Header, Line, Row
from maxref_checks.generators.features import LARGE, MAX_WEIGHT, components_of, features_of

_MAX_VARIABLES_TO_MERGE = 6  # The pairs to try grow with the square of this.

_MAX_PADDING = 10_000  # A file may declare billions of variables.


class FileShrinker(InputShrinker[DimacsFile]):
    """The shrinker for files. From `spell_plainly` on, each public method is a pass."""

    features_of = staticmethod(features_of)
    is_valid = staticmethod(DimacsFile.reads_back)

    @staticmethod
    def is_bulky(example: DimacsFile) -> bool:
        return sum(len(line.literals) or 1 for line in example.lines) > MAX_LITERALS_TO_TRY_ALL

    @staticmethod
    def corner_cases() -> Masks[DimacsFile]:
        return _CORNER_CASES

    @classmethod
    def masks(cls) -> Masks[DimacsFile]:
        return _MASKS

    def shrunk(self) -> DimacsFile:
        return self.run(*PASSES)

    def spell_plainly(self) -> None:
        """Tries the plainest spelling, and else to do without each kind of odd white space."""
        if (plain := self.best.in_dialect(self.best.dialect)) and self.take(plain):
            return
        for odd, usual in ("\t", " "), ("\r\n", "\n"):
            self.take(self.best.relaid(methodcaller("replace", odd, usual)))

    def drop_rows(self) -> None:
        for cut in self._runs(lambda: self.best.rows):
            self._try_rows(cut_out(self.best.rows, cut))

    def drop_components(self) -> None:
        """Drops a component whole, since an earlier rule would apply to what is left of one."""
        if len(components := components_of(line.literals for line in self.best.lines)) > 1:
            for at in self._sampled(range(len(components))):
                literals = {z for x in components[at] for z in (x, -x)}
                if self._try_rows(_assigned(self.best.rows, literals)):
                    return  # The variables may have new numbers now.

    def merge_weights(self) -> None:
        """Drops a clause and adds its weight to another.

        An overflow needs its total, so a clause can go only if another takes on its weight.
        """
        if sum(self.best.weights) < LARGE:
            return
        for at in self._sampled(range(len(self.best.lines))):
            lines = list(self.best.lines)
            weight = lines.pop(at).weight
            heirs = [
                (other.weight + weight, place)
                for place, other in enumerate(lines)
                if weight and other.weight and other.weight + weight <= MAX_WEIGHT
            ]
            if heirs:
                total, place = max(heirs)
                lines[place] = lines[place]._replace(weight=total)
                self._try_rows(self.best.with_lines(lines).rows)

    def tighten_header(self) -> None:
        tight = self.best.renumbered()
        if not self.take(tight):
            least, most = tight.variables + 1, self.best.variables
            lower(most, least, lambda count: self.take(replace(tight, declared_variables=count)))
        self.take(self.best.with_least_top())
        if self.best.top:
            total, heaviest = sum(self.best.weights), max(self.best.weights, default=0)
            least = 1 + (total if self.best.top > total else heaviest)  # A low top stays low.
            lower(self.best.top, least, lambda top: self.take(replace(self.best, top=top)))

    def set_variables(self) -> None:
        """Takes out clauses and literals that cannot go one at a time.

        A variable is set either way, and else dropped with all its clauses, like a vertex.
        """
        for x in self._sampled(sorted(self.best.used_variables)):
            for true in {x}, {-x}, {x, -x}:
                if self._try_rows(_assigned(self.best.rows, true)):
                    break

    def divide_weights(self) -> None:
        """Divides all weights together, since a fault may depend on how they compare."""
        self._try_dividing(max([1, *self.best.weights]))
        for shift in (32, 16, 8, 4, 2, 1):
            while self._try_dividing(2**shift):
                pass

    def drop_or_merge_a_variable(self) -> None:
        """Drops a variable, or replaces it by another.

        This serves the paper's rules: without a clause, an earlier rule would often apply.
        """
        self.take_first(smaller.renumbered() for smaller in _with_a_variable_less(self.best))

    def simplify_rows(self) -> None:
        # A line that is long only by repeating itself loses most of that in a few runs.
        if sum(len(set(line.literals)) or 1 for line in self.best.lines) > MAX_LITERALS_TO_TRY_ALL:
            return
        for at in range(len(self.best.rows)):
            if isinstance(row := self.best.rows[at], str):
                self._shorten_text(at, row)
            elif not self._try_row(at, row._replace(gaps=())):
                self._simplify_gaps(at, row)
            if isinstance(row, Line):
                self._drop_literals(at)
                self._lower_weight(at)

    def _shorten_text(self, at: int, row: str) -> None:
        text, end = row.rstrip(), row[len(row.rstrip("\r\n")) :]
        lower(len(text), 1, lambda length: self._try_row(at, text[:length] + end))

    def _simplify_gaps(self, at: int, row: Line | Header) -> None:
        for place, plain in enumerate(self.best.gaps_of(row._replace(gaps=())) if row.gaps else ()):
            gaps = self.best.gaps_of(row)
            for gap in _plainer(gaps[place], plain):
                simpler = row._replace(gaps=(*gaps[:place], gap, *gaps[place + 1 :]))
                if self._try_row(at, simpler):
                    row = simpler
                    break

    def _drop_literals(self, at: int) -> None:
        for cut in self._runs(lambda: self._line(at).literals):
            line = self._line(at)
            self._try_row(at, line._replace(literals=cut_out(line.literals, cut)))

    def _lower_weight(self, at: int) -> None:
        def try_with(weight: int, above_top: int = 0) -> bool:
            return self._try_row(at, self._line(at)._replace(weight=weight, above_top=above_top))

        line = self._line(at)
        if line.weight and not line.is_hard:
            lower(line.weight, 1, try_with)
        elif not try_with(1):  # Plainer than 0 and than hard, if the fault needs neither.
            lower(line.above_top, 0, lambda above_top: try_with(HARD, above_top))

    def _line(self, at: int) -> Line:
        line = self.best.rows[at]
        assert isinstance(line, Line)
        return line

    def _try_dividing(self, divisor: int) -> bool:
        return self._try_rows(
            row._replace(weight=max(1, row.weight // divisor))
            if isinstance(row, Line) and row.weight and not row.is_hard
            else row
            for row in self.best.rows
        )

    def _try_row(self, at: int, row: Row) -> bool:
        return self._try_rows((*self.best.rows[:at], row, *self.best.rows[at + 1 :]))

    def _try_rows(self, rows: Iterable[Row]) -> bool:
        """Tries the file with these rows, first renumbered and then as it is.

        A variable that no longer occurs may matter to the solver, so try it both ways.
        """
        candidate = self.best.with_rows(rows)
        if candidate.rows == self.best.rows:
            return False
        return self.take(candidate.renumbered()) or self.take(candidate)


PASSES = (
    FileShrinker.spell_plainly,
    FileShrinker.drop_rows,
    FileShrinker.drop_components,
    FileShrinker.merge_weights,
    FileShrinker.tighten_header,
    FileShrinker.set_variables,
    FileShrinker.divide_weights,
    FileShrinker.simplify_rows,
)


def _plainer(gap: str, plain: str) -> Iterator[str]:
    """One gap may hold several layouts, of which the fault needs only one."""
    yield plain
    is_last = plain.endswith("\n")
    inside = gap.rstrip("\r\n") if is_last else gap
    yield re.sub(r"\r?\n", " ", inside) + gap.removeprefix(inside)
    if is_last:
        yield inside + "\n"


def _assigned(rows: Iterable[Row], true: set[int]) -> Iterator[Row]:
    for row in rows:
        if not isinstance(row, Line):
            yield row
        elif true.isdisjoint(row.literals):
            yield row._replace(literals=tuple(z for z in row.literals if -z not in true))


def _with_a_variable_less(dimacs: DimacsFile) -> Iterator[DimacsFile]:
    variables = sorted(dimacs.used_variables)
    for x in variables:
        yield _substituted(dimacs, x, 0)
    if len(variables) <= _MAX_VARIABLES_TO_MERGE:
        for y, x in combinations(variables, 2):
            yield from (_substituted(dimacs, x, y), _substituted(dimacs, x, -y))


def _substituted(dimacs: DimacsFile, x: int, y: int) -> DimacsFile:
    """Puts y in the place of x, or nothing if y is 0."""
    names = {x: y, -x: -y}
    lines = (
        Line(line.weight, tuple(in_order({names.get(z, z) for z in line.literals} - {0})))
        for line in dimacs.lines
    )
    return DimacsFile.of(dimacs.dialect, (line for line in lines if line.literals))


def _split(line: Line, x: int) -> list[Line]:
    """(C ∨ x) and (C ∨ ¬x) cost what C does."""
    return [line._replace(literals=(*line.literals, z)) for z in (x, -x)]


def _empty_clauses_split(dimacs: DimacsFile) -> DimacsFile:
    x = dimacs.variables + 1
    return dimacs.with_lines(
        new for line in dimacs.lines for new in ([line] if line.literals else _split(line, x))
    )


def _duplicates_split(dimacs: DimacsFile) -> DimacsFile:
    fresh, seen, lines = count(dimacs.variables + 1), set(), []
    for line in dimacs.lines:
        clause = frozenset(line.literals)
        lines += _split(line, next(fresh)) if clause in seen else [line]
        seen.add(clause)
    return dimacs.with_lines(lines)


def _repeats_replaced(sign: int) -> Callable[[DimacsFile], DimacsFile]:
    """Returns a mask that puts a new variable for each literal that repeats one with this sign."""

    def mask(dimacs: DimacsFile) -> DimacsFile:
        fresh = count(dimacs.variables + 1)

        def replaced(c: tuple[int, ...]) -> tuple[int, ...]:
            first = {z: at for at, z in reversed(list(enumerate(c)))}
            return tuple(
                next(fresh) if first.get(sign * z, at) < at else z for at, z in enumerate(c)
            )

        return dimacs.with_lines(c._replace(literals=replaced(c.literals)) for c in dimacs.lines)

    return mask


def _all_variables_used(dimacs: DimacsFile) -> DimacsFile:
    unused = set(range(1, min(dimacs.variables, _MAX_PADDING) + 1)) - dimacs.used_variables
    return dimacs.with_lines([*(Line(1, (x,)) for x in sorted(unused)), *dimacs.lines])


def _padded(weight: int, size: int) -> Callable[[DimacsFile], DimacsFile]:
    """Returns a mask that adds a clause on new variables, which costs nothing.

    It comes first, since the fault may need the file's last line to be the last.
    """

    def mask(dimacs: DimacsFile) -> DimacsFile:
        fresh = range(dimacs.variables + 1, dimacs.variables + 1 + size)
        return dimacs.with_lines([Line(weight, tuple(fresh)), *dimacs.lines])

    return mask


_CORNER_CASES: dict[str, Callable[[DimacsFile], DimacsFile]] = {
    "empty-clauses": _empty_clauses_split,
    "duplicates": _duplicates_split,
    "unused-variables": _all_variables_used,
    "no-clauses": _padded(1, 1),
    "only-hard": _padded(1, 1),
    "only-soft": _padded(HARD, 1),
}
# A file of a few clauses has these by chance, and no pass can take them away.
_MASKS = _CORNER_CASES | {
    "repeated-literals": _repeats_replaced(1),
    "tautologies": _repeats_replaced(-1),
    "unit-softs": _padded(1, 2),
    **dict.fromkeys(("equal-weights", "near-weights", "common-divisor"), _padded(1, 1)),
}

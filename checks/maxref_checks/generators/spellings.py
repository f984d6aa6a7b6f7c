"""Other ways to write the same clauses. Each returns a file unchanged if it does not apply."""

import json
from collections.abc import Callable, Sequence
from dataclasses import replace
from hashlib import sha1
from random import Random

from maxref_checks.generators.dimacs_file import DimacsFile, Line
from maxref_checks.generators.features import GROUPS, LONG_LINE, MAX_WEIGHT

_COMMENTS = (
    "c",
    "c a comment",
    "c p cnf 3 2",
    "c p wcnf 3 2 10",
    "c h 1 -2 0",
    "c 7 -1 0",
    "c % 100",
    "c " + "long " * 1000,
)


def _comments(rng: Random, dimacs: DimacsFile) -> DimacsFile:
    return _with_idle_lines(rng, dimacs, _COMMENTS)


def _with_idle_lines(rng: Random, dimacs: DimacsFile, texts: Sequence[str]) -> DimacsFile:
    """Adds some before the header, between the clauses, or after the last one."""
    rows = list(dimacs.all_rows())
    for _ in range(rng.randint(1, 4)):
        place = rng.choice((0, rng.randint(0, len(rows)), len(rows)))
        rows.insert(place, rng.choice(texts) + "\n")
    return replace(dimacs, rows=tuple(rows))


def _comment_header(rng: Random, dimacs: DimacsFile) -> DimacsFile:
    """Adds the statistics in JSON with which the MaxSAT Evaluation's files begin."""
    weights = dimacs.weights
    facts = {
        "sha1sum": sha1(dimacs.content(), usedforsecurity=False).hexdigest(),
        "nvars": dimacs.variables,
        "ncls": len(dimacs.lines),
        "nhards": len(dimacs.lines) - len(weights),
        "nsofts": len(weights),
        "soft_wt_stats": {"min": min(weights, default=0), "max": max(weights, default=0)},
    }
    inside = [f"c{line}" for line in json.dumps(facts, indent=1).splitlines()]
    lines = ["c Standardized MaxSat Instance", *inside, "c" + "-" * 60]
    return replace(dimacs, rows=(*(f"{line}\n" for line in lines), *dimacs.all_rows()))


def _no_top(rng: Random, dimacs: DimacsFile) -> DimacsFile:
    return dimacs if dimacs.has_hard_clauses else replace(dimacs, top=None)


def _high_top(rng: Random, dimacs: DimacsFile) -> DimacsFile:
    if not dimacs.top:
        return dimacs
    tops = 10 * dimacs.top, 10**6, 10**9, 2**31 - 1, 2**32, 10**18, MAX_WEIGHT
    fitting = [top for top in tops if 10 * dimacs.top <= top <= MAX_WEIGHT]
    return replace(dimacs, top=rng.choice(fitting)) if fitting else dimacs


def _above_top(rng: Random, dimacs: DimacsFile) -> DimacsFile:
    hard = [at for at, line in enumerate(dimacs.lines) if line.is_hard]
    if not (dimacs.top and hard):
        return dimacs
    lines = list(dimacs.lines)
    for at in rng.sample(hard, rng.choice((1, rng.randint(1, len(hard)), len(hard)))):
        above = min(rng.choice((1, 2, dimacs.top)), MAX_WEIGHT - dimacs.top)
        lines[at] = lines[at]._replace(above_top=max(0, above))
    return dimacs.with_lines(lines)


def _long_line(rng: Random, dimacs: DimacsFile) -> DimacsFile:
    """Lengthens a clause by repeating its literals, or adds a comment that ends like clauses."""
    length, rows = rng.randint(LONG_LINE + 100, LONG_LINE * 5 // 4), list(dimacs.all_rows())
    clauses = [(at, row) for at, row in enumerate(rows) if isinstance(row, Line) and row.literals]
    if clauses and rng.random() < 0.5:
        at, line = rng.choice(clauses)
        # The last literal comes only at the very end, so a reader that stops early misses it.
        repeated = line.literals[:-1] or line.literals
        times = length // len("".join(f"{z} " for z in repeated)) + 1
        rows[at] = line._replace(literals=repeated * times + line.literals[-1:])
    else:
        place = rng.choice((0, rng.randint(0, len(rows))))
        rows.insert(place, "c" + " 1 1 0" * (length // 6) + "\n")
    return replace(dimacs, rows=tuple(rows))


def _low_top(rng: Random, dimacs: DimacsFile) -> DimacsFile:
    """Lowers top to the soft total or less, and often to just above the heaviest soft clause."""
    least, total = max(dimacs.weights, default=0) + 1, min(sum(dimacs.weights), MAX_WEIGHT)
    if not dimacs.top or least > total or any(line.above_top for line in dimacs.lines):
        return dimacs
    return replace(dimacs, top=rng.choice((least, least, rng.randint(least, total), total)))


def _blank_lines(rng: Random, dimacs: DimacsFile) -> DimacsFile:
    return _with_idle_lines(rng, dimacs, ("", "", "", " "))


def _split_clauses(rng: Random, dimacs: DimacsFile) -> DimacsFile:
    """Breaks some clauses between two numbers, of which the closing 0 may be the second."""
    lines = list(dimacs.lines)
    for at in rng.sample(range(len(lines)), min(len(lines), rng.choice((1, 3, len(lines))))):
        if len(gaps := list(dimacs.gaps_of(lines[at]))) > 1:
            place = rng.randrange(1, len(gaps))
            gaps[place] = gaps[place].replace(" ", "\n")
            lines[at] = lines[at]._replace(gaps=tuple(gaps))
    return dimacs.with_lines(lines)


def _tabs(rng: Random, dimacs: DimacsFile) -> DimacsFile:
    share = rng.choice((0.3, 1))
    return dimacs.relaid(lambda gap: gap.replace(" ", "\t") if rng.random() < share else gap)


def _crlf(rng: Random, dimacs: DimacsFile) -> DimacsFile:
    return dimacs.relaid(lambda gap: gap.replace("\n", "\r\n"))


def _no_final_newline(rng: Random, dimacs: DimacsFile) -> DimacsFile:
    rows = list(dimacs.all_rows())
    if not rows:
        return dimacs
    if isinstance(last := rows[-1], str):
        rows[-1] = last.rstrip("\r\n") or last
    else:
        *gaps, end = dimacs.gaps_of(last)
        rows[-1] = last._replace(gaps=(*gaps, end.rstrip("\r\n")))
    return replace(dimacs, rows=tuple(rows))


# In the order in which they can be combined.
RESPELLINGS: dict[str, Callable[[Random, DimacsFile], DimacsFile]] = {
    "no-top": _no_top,
    "high-top": _high_top,
    "above-top": _above_top,
    "low-top": _low_top,
    "comments": _comments,
    "comment-header": _comment_header,
    "long-lines": _long_line,
    "blank-lines": _blank_lines,
    "split-clauses": _split_clauses,
    "tabs": _tabs,
    "crlf": _crlf,
    "no-final-newline": _no_final_newline,
}
SPELLINGS = tuple(name for name in RESPELLINGS if name in GROUPS["spellings"])

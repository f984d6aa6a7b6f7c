"""Other ways to write the same clauses. Each returns a file unchanged if it does not apply."""

import json
from collections.abc import Callable
from dataclasses import replace
from hashlib import sha1
from random import Random

from maxref_checks.generators.dimacs_file import DimacsFile
from maxref_checks.generators.features import MAX_WEIGHT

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
    """Adds comments before the header, between the clauses, or after the last one."""
    rows = list(dimacs.all_rows())
    for _ in range(rng.randint(1, 4)):
        place = rng.choice((0, rng.randint(0, len(rows)), len(rows)))
        rows.insert(place, rng.choice(_COMMENTS) + "\n")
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


RESPELLINGS: dict[str, Callable[[Random, DimacsFile], DimacsFile]] = {
    "no-top": _no_top,
    "high-top": _high_top,
    "above-top": _above_top,
    "comments": _comments,
    "comment-header": _comment_header,
}
SPELLINGS = tuple(RESPELLINGS)

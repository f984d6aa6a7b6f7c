"""Rule files as a preprocessor: what ten times the clauses cost, in processor time."""

import time
from random import Random
from statistics import median

from benchmarks.families import sparse
from benchmarks.measuring import RUNS, heading, row
from helpers.support import clear_caches
from maxref import Problem
from maxref_checks import reduce

SIZES = (2_000, 20_000)


def _unweighted(rng, m):
    return Problem.of(sparse(rng, m))


def _partial(rng, m):
    """Hard clauses of 1 to 3 literals that one assignment satisfies, and weighted units."""
    variables = range(1, m // 3)
    hard = [
        [x if n == 0 else rng.choice((x, -x)) for n, x in enumerate(rng.sample(variables, size))]
        for size in rng.choices((1, 2, 3), (1, 20, 30), k=m - len(variables))
    ]
    return Problem.of([[-x] for x in variables], rng.choices((1, 2, 5), k=len(variables)), hard)


def _one_frequent_literal(rng, m):
    """Every clause has x1 or ¬x1, and some of the last have a twin with the other sign."""
    rests = [rng.sample(range(2, m), 2) for _ in range(m * 8 // 10)]
    return Problem.of([[rng.choice((1, -1)), *c] for c in rests + rests[-m // 10 :] * 2])


def _one_hard_unit(rng, m):
    """It shortens half of the clauses with ¬x1, which all stand behind the other half."""
    clauses = [[-1, *rng.sample(range(2, m), 2)] for _ in range(m)]
    return Problem.of(clauses[: m // 2], hard=[[1], *clauses[m // 2 :]])


def _chain(rng, m):
    """Each step makes the next one possible, against the order of the file."""
    return Problem.of([[-1]], hard=[[x, -x - 1] for x in range(1, m)] + [[m]])


FOR_MAXSAT = ["dominating-units", "pure-literal", "resolution-1-1", "almost-common-clauses"]
FOR_PARTIAL = ["hard-unit-propagation", "subsumption", "self-subsuming-resolution"]
FOR_PARTIAL += ["pure-literal", "subsumed-label-elimination"]
WORK = [
    ("Sparse CNF, 4 rules", _unweighted, FOR_MAXSAT),
    ("Weighted partial, 5 rules", _partial, FOR_PARTIAL),
    ("One literal in every clause", _one_frequent_literal, ["almost-common-clauses"]),
    ("One hard unit against every clause", _one_hard_unit, ["hard-unit-propagation.hard"]),
    ("A chain of implications", _chain, ["hard-unit-propagation", "subsumption"]),
]


def run():
    heading("Checked `reduce --rule`", "Steps", *(f"{m:,} clauses" for m in SIZES), "Ratio")
    for label, family, rules in WORK:
        seconds = []
        for m in SIZES:
            problem, runs = family(Random(m), m), []
            for _ in range(RUNS):
                clear_caches()
                start = time.process_time()
                reduced = reduce(problem, rules=rules)
                runs.append(time.process_time() - start)
            seconds.append(median(runs))
            assert not reduced.stopped
        steps = f"{sum(reduced.applications.values()):,}"
        row(label, steps, *(f"{s:.1f} s" for s in seconds), f"{seconds[1] / seconds[0]:.1f}")

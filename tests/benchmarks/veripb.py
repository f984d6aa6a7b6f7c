"""The size of each proof for VeriPB, what writing it adds to a run, and VeriPB's time."""

import random
import resource
import tempfile
from pathlib import Path

from benchmarks.families import sparse, with_degrees
from benchmarks.measuring import heading, row
from helpers.support import INSTANCES, instances
from helpers.veripb_runs import EQUIOPTIMAL, VERIPB, bounds, pigeons, verdict
from maxref import Problem, read_problem
from maxref_checks import reduce, solve

LIMIT = 120
FAMILIES = {
    "sparse": lambda n: sparse(random.Random(0), n),
    "degree 3 and 4": lambda n: with_degrees(random.Random(0), n, [(2, 1), (2, 2), (3, 1)], [2, 3]),
}


def run():
    if not VERIPB:
        print("\nSkipped: no veripb on PATH")
        return
    solve([[1], [-1]], method="cores")  # Loading the solvers is no part of a run.
    with tempfile.TemporaryDirectory() as folder:
        _answers(Path(folder, "solve"))
        _reductions(Path(folder, "reduce"))


def _answers(folder):
    columns = "Cost", "Seconds", "With proof", "Unchecked", "With proof", "Proof, kB", "VeriPB"
    heading("`solve --method cores`", *columns)
    for name, problem, cost in [("9 pigeons, 8 holes", pigeons(8), 1), *_public()]:
        seconds = []
        for check, veripb in ("local", None), ("local", folder), ("none", None), ("none", folder):
            options = {"method": "cores", "check": check, "timeout": LIMIT, "veripb": veripb}
            result, taken = _timed(solve, problem, **options)
            seconds.append(taken)
            if result.status == "unknown":
                row(name, f"not certified in {LIMIT} s")
                break
        else:
            verified, checking = _timed(verdict, folder)
            assert verified == bounds(cost, cost)
            row(name, cost, *seconds, _kilobytes(folder / "proof.pbp"), checking)


def _reductions(folder):
    heading("Unchecked `reduce`", "Steps", "Formula, kB", "Proof, kB", "Seconds", "VeriPB")
    for name, problem in _to_reduce():
        reduced, seconds = _timed(reduce, problem, check="none", veripb=folder)
        verified, checking = _timed(verdict, folder)
        assert verified == EQUIOPTIMAL
        sizes = _kilobytes(folder / "formula.wcnf"), _kilobytes(folder / "proof.pbp")
        row(name, sum(reduced.applications.values()), *sizes, seconds, checking)


def _to_reduce():
    for name, family in FAMILIES.items():
        for n in (250, 1000, 4000):
            yield f"{name}, n = {n}", Problem.of(family(n))
    for name, problem, _ in _public():
        yield name, problem


def _public():
    for listed in instances():
        yield Path(listed["file"]).name, read_problem(INSTANCES / listed["file"]), listed["cost"]


def _timed(function, *arguments, **options):
    """The result, and the processor time of this process and of those that it starts."""

    def used():
        usages = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
        return sum(usage.ru_utime + usage.ru_stime for usage in usages)

    start = used()
    return function(*arguments, **options), f"{used() - start:.3f}"


def _kilobytes(path):
    return f"{path.stat().st_size / 1000:.1f}"

"""An oracle's daily work: many small formulas in one process, and the start-up of a new one."""

import random
import statistics
import time

import maxref
import maxref_checks
from benchmarks.families import fuzz_size
from benchmarks.measuring import RUNS, heading, measure, row
from benchmarks.other_solvers import rc2_cost, z3_cost
from helpers.support import MAXREF, ROOT, clear_caches

SOLVERS = {
    "RC2 `-a -x -m`": rc2_cost,
    "Z3 Optimize": z3_cost,
    "maxref, unchecked": lambda clauses: maxref.solve(clauses).cost,
    "maxref, every step checked": lambda clauses: maxref_checks.solve(clauses).cost,
    "maxref `--paper`, unchecked": lambda clauses: maxref.solve(clauses, paper=True).cost,
    "maxref `--paper`, every step checked": lambda c: maxref_checks.solve(c, paper=True).cost,
}


def run(count=1000, starts=21):
    rng = random.Random(1)
    formulas = [fuzz_size(rng) for _ in range(count)]
    heading("Solver", "ms per formula", "× RC2", "× Z3")
    rounds, answers = {name: [] for name in SOLVERS}, set()
    for name, solver in [*SOLVERS.items()] * RUNS:
        solver([[1, 2], [-1], [-2]])  # Imports are not part of the time.
        clear_caches()
        start = time.process_time()
        answers.add(tuple(map(solver, formulas)))
        rounds[name].append((time.process_time() - start) / count)
    times = {name: statistics.median(seconds) for name, seconds in rounds.items()}
    assert len(answers) == 1, "the solvers disagree"
    rc2, z3, *_ = times.values()
    for name, seconds in times.items():
        row(name, f"{seconds * 1000:.2f}", f"{seconds / rc2:.2f}", f"{seconds / z3:.2f}")
    heading("Whole process on a tiny file", "Median seconds")
    for check in ("none", "local"):
        command = MAXREF, "solve", "--check", check, ROOT / "examples" / "b7.cnf"
        seconds = measure(*command, runs=starts).seconds
        row(f"`maxref solve --check {check}`", f"{seconds:.2f}")

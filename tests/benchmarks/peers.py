"""maxref beside RC2, Z3 and toulbar2: whole processes, on the same files, in one run."""

import random
import re
import sys
import tempfile
from pathlib import Path
from statistics import geometric_mean

from benchmarks import families
from benchmarks.measuring import heading, measure, row
from helpers.support import MAXREF
from maxref import Problem, format_problem

LIMIT = 10
SEEDS = 3

FAMILIES = {
    "Max-2-SAT 25/300": lambda rng: families.random_clauses(rng, 25, 300, [2]),
    "Max-2-SAT 30/400": lambda rng: families.random_clauses(rng, 30, 400, [2]),
    "Max-2-SAT 50/300": lambda rng: families.random_clauses(rng, 50, 300, [2]),
    "Max-3-SAT 20/400": lambda rng: families.random_clauses(rng, 20, 400, [3]),
    "Max-3-SAT 30/300": lambda rng: families.random_clauses(rng, 30, 300, [3]),
    "Max-cut 30/120": lambda rng: families.max_cut(rng, 30, 120),
    "Simplified, 50 variables": lambda rng: families.singletons(rng, 50, 4),
    "Degree 4, 200 variables": lambda r: families.with_degrees(r, 200, [(2, 2)], (1, 2, 3)),
}
OTHERS = sys.executable, Path(__file__).with_name("other_solvers.py")
SOLVERS = {
    "maxref": (MAXREF, "solve", "--check", "none", "--competition"),
    "RC2": (sys.executable, "-m", "pysat.examples.rc2", "-a", "-x", "-m"),
    "Z3": (*OTHERS, "z3"),
    "toulbar2": (*OTHERS, "toulbar2"),
}


def run():
    print(f"\nSeconds: geometric mean of {SEEDS} seeds. `>`: some run was stopped at {LIMIT} s.")
    heading("Family", *SOLVERS)
    everything = []
    with tempfile.TemporaryDirectory() as folder:
        for name, family in FAMILIES.items():
            problems = (Problem.of(family(random.Random(seed))) for seed in range(SEEDS))
            runs = [side_by_side(SOLVERS, problem, Path(folder)) for problem in problems]
            row(name, *map(mean, zip(*runs, strict=True)))
            everything += runs
    row("**Geometric mean**", *map(mean, zip(*everything, strict=True)))


def side_by_side(solvers, problem, folder):
    path = folder / "formula.wcnf"
    path.write_text(format_problem(problem, "old-wcnf"))
    runs = [measure(*command, path, limit=LIMIT) for command in solvers.values()]
    costs = {re.findall(r"^o (\d+)", r.output, re.MULTILINE)[-1] for r in runs if not r.timed_out}
    assert len(costs) <= 1, f"the solvers disagree: {costs}"
    return runs


def mean(runs):
    return ">" * any(r.timed_out for r in runs) + f"{geometric_mean(r.seconds for r in runs):.2f}"

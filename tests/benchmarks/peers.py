"""maxref beside RC2, Z3 and toulbar2: whole processes, on the same files, in one run."""

import random
import re
import sys
import tempfile
from pathlib import Path
from statistics import geometric_mean

from benchmarks import families
from benchmarks.measuring import heading, in_turns, row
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
    heading("Family", *SOLVERS, "× RC2")
    everything = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "formula.wcnf")
        for name, family in FAMILIES.items():
            problems = (Problem.of(family(random.Random(seed))) for seed in range(SEEDS))
            runs = [side_by_side(SOLVERS, problem, path, LIMIT) for problem in problems]
            row(name, *map(mean, zip(*runs, strict=True)), times_rc2(runs))
            everything += runs
    row("**Geometric mean**", *map(mean, zip(*everything, strict=True)), times_rc2(everything))
    print(f"\nThe worst formula: {max((times_rc2([r]) for r in everything), key=float)} × RC2.")


def side_by_side(solvers, problem, path, limit):
    """All get the same plain file. They must agree on its cost."""
    path.write_text(format_problem(problem, "old-wcnf"))
    runs = in_turns([(*command, path) for command in solvers.values()], limit)
    costs = set(map(cost_in, runs)) - {None}
    assert len(costs) <= 1, f"the solvers disagree: {costs}"
    assert runs[0].timed_out or cost_in(runs[0]), "maxref gave no answer"
    return runs


def cost_in(run):
    """The last cost that was printed, or "UNSATISFIABLE". A run that failed has neither."""
    found = re.findall(r"^(?:o |s (?=UNSAT))(\w+)", run.output, re.MULTILINE)
    return found[-1] if found and not run.timed_out else None


def times_rc2(rows):
    return f"{geometric_mean(ours.seconds / rc2.seconds for ours, rc2, *_ in rows):.2f}"


def mean(runs):
    return ">" * any(r.timed_out for r in runs) + f"{geometric_mean(r.seconds for r in runs):.2f}"

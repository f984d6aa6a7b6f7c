"""Checked runs beside RC2, on every formula in a folder and on three generated ones."""

import os
import re
import tempfile
from dataclasses import replace
from pathlib import Path
from random import Random

from benchmarks import families, peers
from benchmarks.measuring import heading, measure, row
from helpers.support import INSTANCES, MAXREF, instances
from maxref import InputError, read_problem

LIMIT = 30
SOLVERS = {
    "maxref": (MAXREF, "solve", "--competition"),
    "RC2": (*peers.SOLVERS["RC2"], "-l", "div"),
}
GENERATED = {
    "12 warehouses, 40 customers": lambda: families.warehouses(Random(0), 12, 40),
    "At most 15 of 42, soft": lambda: families.soft_at_most(15, 42),
    "Independent set, soft": lambda: families.soft_independent_set(Random(0), 26, 13),
}
_FORMULA = re.compile(r"\.w?cnf(\.(gz|bz2|xz))?$")


def run():
    print(f"\nSeconds. `>`: stopped at {LIMIT} s.")
    heading("File", "Clauses", "Cost", *SOLVERS, "× RC2", "MiB", "`verify`")
    with tempfile.TemporaryDirectory() as folder:
        rows = [_measured(name, problem, Path(folder)) for name, problem in _problems()]
    solved = [runs for runs in rows if peers.cost_in(runs[1])]
    certified = sum(not ours.timed_out for ours, _ in solved)
    print(f"\nRC2 solves {len(solved)} of {len(rows)}, and maxref certifies {certified} of those.")
    print(f"Their geometric mean: {peers.times_rc2(solved)} × RC2.")


def _problems():
    for path in _files():
        try:
            yield _FORMULA.sub("", path.name), read_problem(path, lambda _: None)
        except InputError as error:
            print(f"Skipped: {error}")
    for name, make in GENERATED.items():
        yield name, make()


def _files():
    """Those under FOLDER, or else the public benchmarks, if they lie beside the checkout."""
    if folder := os.environ.get("FOLDER"):
        found = sorted(path for path in Path(folder).rglob("*") if _FORMULA.search(path.name))
        if not found:
            raise SystemExit(f"FOLDER: there is no .cnf or .wcnf file under {folder}")
        return found
    listed = [INSTANCES / each["file"] for each in instances("real") + instances("large")]
    larger = sorted((INSTANCES / "larger").glob("*.xz"))
    return listed + [path for path in larger if not path.name.startswith("made-")]


def _measured(name, problem, folder):
    # RC2 takes a weight of 0 for hard.
    problem = replace(problem, soft=tuple(item for item in problem.soft if item[1]))
    path, trace = folder / "formula.wcnf", folder / "trace"
    ours, rc2 = runs = peers.side_by_side(SOLVERS, problem, path, LIMIT)
    cost = verifying = ""
    if not ours.timed_out:
        measure(MAXREF, "solve", path, "--trace", trace, runs=1)
        verified = measure(MAXREF, "verify", path, trace)
        assert verified.output.startswith("sound")
        cost, verifying = peers.cost_in(ours), f"{verified.seconds:.2f}"
    clauses, seconds = len(problem.soft) + len(problem.hard), (peers.mean([r]) for r in runs)
    ratio = peers.times_rc2([runs]) if peers.cost_in(rc2) else ""
    row(name[:32], f"{clauses:,}", cost, *seconds, ratio, ours.mebibytes, verifying)
    return runs

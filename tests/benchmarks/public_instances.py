"""Public benchmark files, if they lie beside the checkout: checked runs beside the peers."""

import json
import tempfile
from dataclasses import replace
from pathlib import Path
from statistics import geometric_mean

from benchmarks import peers
from benchmarks.measuring import heading, measure, row
from helpers.support import INSTANCES, MAXREF, instances
from maxref import read_problem

SOLVERS = peers.SOLVERS | {
    "maxref": (MAXREF, "solve", "--competition"),
    "RC2": (*peers.SOLVERS["RC2"], "-l", "div"),
}


def run():
    if not instances():
        print(f"\nSkipped: no {INSTANCES}")
        return
    print(f"\nSeconds. `>`: stopped at {peers.LIMIT} s.")
    heading("File", "Cost", "Method", *SOLVERS, "With `--trace`", "`verify`")
    with tempfile.TemporaryDirectory() as folder:
        rows = [
            _measured(listed, Path(folder)) for listed in instances("real") + instances("large")
        ]
    row("**Geometric mean**", "", "", *map(peers.mean, zip(*rows, strict=True)))
    ratios = [ours.seconds / rc2.seconds for ours, rc2, *_ in rows if not rc2.timed_out]
    print(f"\nOn the {len(ratios)} files that RC2 solves: {geometric_mean(ratios):.2f} × RC2.")
    print(f"The most memory: {max(ours.mebibytes for ours, *_ in rows)} MiB.")
    medium = [_solved(listed).seconds for listed in instances("medium")]
    print(f"The slowest of {len(medium)} medium files: {max(medium):.2f} s.")


def _measured(listed, folder):
    """All get the same plain file, without weights of 0, which RC2 takes for hard."""
    problem = read_problem(INSTANCES / listed["file"], lambda _: None)
    problem = replace(problem, soft=tuple(item for item in problem.soft if item[1]))
    runs = peers.side_by_side(SOLVERS, problem, folder)
    runs.append(_solved(listed, "--trace", folder / "trace"))
    runs.append(measure(MAXREF, "verify", INSTANCES / listed["file"], folder / "trace"))
    assert runs[-1].output.startswith("sound")
    name, method = Path(listed["file"]).name[:28], json.loads(runs[-2].output)["method"]
    row(name, listed["cost"], method, *(peers.mean([r]) for r in runs))
    return runs


def _solved(listed, *options):
    measured = measure(MAXREF, "solve", "--json", INSTANCES / listed["file"], *options)
    result = json.loads(measured.output)
    assert (result["status"], result["cost"]) == ("optimum", int(listed["cost"]))
    return measured

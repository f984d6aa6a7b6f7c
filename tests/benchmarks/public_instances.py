"""Public benchmark files, if they lie beside the checkout: checked `solve` and `reduce`."""

import json
import tempfile
from pathlib import Path

from benchmarks.measuring import heading, measure, row
from maxref import read_problem
from support import INSTANCES, MAXREF, instances, rc2_cost


def run():
    if not instances():
        print(f"\nSkipped: no {INSTANCES}")
        return
    heading("Checked `solve`", "Cost", "Leaves", "Seconds")
    for listed in instances("medium"):
        measured = measure(MAXREF, "solve", "--json", INSTANCES / listed["file"])
        result = json.loads(measured.output)
        assert (result["status"], result["cost"]) == ("optimum", int(listed["cost"]))
        row(Path(listed["file"]).name, result["cost"], result["leaves"], f"{measured.seconds:.1f}")
    heading("Checked `reduce`", "Clauses", "Left", "RC2's cost + offset", "Seconds")
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder) / "reduced"
        for listed in instances("large"):
            measured = measure(MAXREF, "reduce", "--json", INSTANCES / listed["file"], "-o", out)
            result, cost = json.loads(measured.output), rc2_cost(read_problem(out))
            assert cost + result["offset"] == int(listed["cost"])
            sizes = listed["clauses"], result["clauses"], f"{cost} + {result['offset']}"
            row(Path(listed["file"]).name, *sizes, f"{measured.seconds:.1f}")

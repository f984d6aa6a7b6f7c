"""Large inputs: checked preprocessing, a deep search, and the memory of a core-guided run."""

import json
import random
import tempfile
from pathlib import Path

from benchmarks.families import chain_of_branchings, sparse, upgrade
from benchmarks.measuring import heading, measure, row
from helpers.support import MAXREF
from maxref import Problem, format_problem

LEVELS = 10_000
PACKAGES = 19_400, 150_000


def run():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        heading("Work", "Seconds", "MiB", "Steps: local / cache / global")
        small, large = (_reduce(folder, m) for m in (10_000, 100_000))
        row("100,000 against 10,000", f"× {large / small:.1f}", "", "")
        _timed("`verify` of the larger trace", "verify", folder / "in.cnf", folder / "trace.jsonl")
        deep = _saved(folder, chain_of_branchings(LEVELS))
        search = "solve", deep, "--paper", "-k", 7 * LEVELS
        result, _ = _timed(f"Checked `solve --paper`, {LEVELS:,} levels deep", *search)
        assert result["cost"] == 0
        assert result["applications"]["B1"] >= LEVELS
        for packages in PACKAGES:
            problem, path = upgrade(random.Random(0), packages), folder / "in.wcnf"
            path.write_text(format_problem(problem))
            label = f"Checked `solve` of {len(problem.hard) + len(problem.soft):,} clauses"
            assert _timed(label, "solve", path)[0]["status"] == "optimum"


def _reduce(folder, m):
    path = _saved(folder, sparse(random.Random(m), m))
    command = "reduce", path, "-o", folder / "out.cnf", "--trace", folder / "trace.jsonl"
    return _timed(f"Checked `reduce` of {m:,} clauses", *command)[1]


def _saved(folder, clauses):
    (folder / "in.cnf").write_text(format_problem(Problem.of(clauses)))
    return folder / "in.cnf"


def _timed(label, *arguments):
    measured = measure(MAXREF, *arguments, "--json")
    result = json.loads(measured.output)
    steps = " / ".join(f"{count:,}" for count in result.get("checked_how", {}).values())
    row(label, f"{measured.seconds:.1f}", measured.mebibytes, steps)
    return result, measured.seconds

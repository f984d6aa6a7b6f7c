"""What many tests share: test data, the installed command, and brute force."""

import csv
import io
import json
import subprocess
import sys
from contextlib import chdir
from itertools import product
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from unittest.mock import patch

from benchmarks.families import random_clauses
from maxref import Problem, format_problem
from maxref_checks import fuzz
from maxref_checks.checker import solver_pair
from maxref_checks.cli import main

ROOT = Path(__file__).parents[2]
INSTANCES = ROOT.parent / "shared" / "instances"
MAXREF = str(Path(sys.executable).with_name("maxref"))
PUBLIC_MODULES = (
    "maxref",
    "maxref.rules",
    "maxref_proofs",
    "maxref_checks",
    "maxref_checks.oracle",
    "maxref_checks.strategies",
    "maxref_checks.testing",
)

_LINES = (ROOT / "tests" / "data" / "witnesses.jsonl").read_text().splitlines()
WITNESSES = {record["rule"]: record for record in map(json.loads, _LINES)}


def instances(tier=None, folder="."):
    """The rows of the public instances' table; none if that folder is absent, so tests skip."""
    if not (INSTANCES / folder).is_dir():
        return []
    with (INSTANCES / folder / "optima.tsv").open() as table:
        rows = csv.DictReader(table, delimiter="\t")
        return [row for row in rows if tier in (None, row.get("tier"))]


def run_maxref(*arguments, cwd=".", input=""):
    """Runs a command in this process, which spares it a second of start-up."""
    argv, code = ["maxref", *map(str, arguments)], 0
    stdin, stdout, stderr = (_stream(text) for text in (input, "", ""))
    streams = patch.multiple(sys, argv=argv, stdin=stdin, stdout=stdout, stderr=stderr)
    clear_caches()  # The counts that it prints are then those of a new process.
    with chdir(cwd), streams:
        try:
            main()
        except SystemExit as ending:
            code = ending.code or 0
    printed = (stream.buffer.getvalue().decode() for stream in (stdout, stderr))
    return subprocess.CompletedProcess(argv, code, *printed)


def _stream(text):
    return io.TextIOWrapper(io.BytesIO(text.encode()), "utf-8", write_through=True)


def run_installed(*arguments, **options):
    """Runs a command as a process of its own, for tests of what only a process has."""
    command = [MAXREF, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False, **options)


def replayed(clauses, **options):
    """The report of `fuzz` on this one formula."""
    with TemporaryDirectory() as folder:
        Path(folder, "formula.cnf").write_text(format_problem(clauses))
        return fuzz(replay=folder, **options)


def clear_caches():
    """Makes the checker forget its verdicts, so that the next claim goes to the solvers."""
    solver_pair._verdicts.clear()
    solver_pair._optima.clear()


def assignments(clauses):
    variables = sorted({abs(z) for clause in clauses for z in clause})
    return map(set, product(*((x, -x) for x in variables)))


def brute_optimum(formula):
    """The optimum of a mapping from clause to weight, or of a list of clauses."""
    weighted = list(formula.items()) if hasattr(formula, "items") else [(c, 1) for c in formula]
    return max(
        sum(weight for clause, weight in weighted if true.intersection(clause))
        for true in assignments([clause for clause, _ in weighted])
    )


def brute_cost(problem):
    """The optimal cost of a Problem, or None if its hard clauses cannot hold."""
    return min(
        (
            sum(weight for clause, weight in problem.soft if not true & clause)
            for true in assignments([*problem.hard, *(clause for clause, _ in problem.soft)])
            if all(true & clause for clause in problem.hard)
        ),
        default=None,
    )


def rc2_cost(problem):
    """The optimal cost of a Problem by RC2 alone, or None if its hard clauses cannot hold."""
    from pysat.examples.rc2 import RC2, RC2Stratified
    from pysat.formula import WCNF

    if not all(problem.hard):
        return None
    wcnf = WCNF()
    wcnf.extend(map(list, problem.hard))
    for clause, weight in problem.soft:
        if clause and weight:
            wcnf.append(list(clause), weight=weight)
    with (RC2Stratified if wcnf.soft else RC2)(wcnf, adapt=True, exhaust=True, minz=True) as rc2:
        if rc2.compute() is None:
            return None
        return rc2.cost + sum(weight for clause, weight in problem.soft if not clause)


def with_heavy_clauses(seed):
    """A small problem with weights of several magnitudes, so that the heavy ones get hardened."""
    rng = Random(seed)
    soft = random_clauses(rng, 8, 36, (1, 1, 2, 2, 3))
    weights = [rng.randint(1, 3) * rng.choice((1, 1, 8, 200)) for _ in soft]
    return Problem.of(soft, weights, random_clauses(rng, 8, 4, [3]))

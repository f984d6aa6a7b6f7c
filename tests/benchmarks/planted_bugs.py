"""Each planted bug in each kind of program, from a seed that no earlier run has had."""

import random
import time
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.measuring import heading, row
from helpers.planted_programs import BUGS, PROGRAMS, require_found_and_shrunk
from maxref_checks.oracle import fuzz_solver


def run():
    seed = random.SystemRandom().randrange(10**6)
    print(f"\nSeed {seed}.")
    heading(
        "Program",
        "Bugs found",
        "Examples to find one: median, most",
        "Shrunk clauses: median, most",
        "Blamed in 1,000 examples without a bug",
        "Processor seconds for those",
    )
    for role, program in PROGRAMS.items():
        with TemporaryDirectory() as folder:
            faults = [require_found_and_shrunk(role, bug, seed, folder) for bug in BUGS]
            start = time.process_time()
            report = fuzz_solver(program("none"), seed=seed, examples=1000, out=folder)
        assert not report.undecided
        examples, clauses = [f.example + 1 for f in faults], [f.clauses for f in faults]
        row(
            role,
            f"{len(faults)} of {len(BUGS)}",
            f"{median(examples):g}, {max(examples)}",
            f"{median(clauses):g}, {max(clauses)}",
            sum(fault.count for fault in report.faults),
            f"{time.process_time() - start:.0f}",
        )

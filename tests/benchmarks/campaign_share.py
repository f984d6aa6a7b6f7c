"""maxref's own share of a campaign on a solver: making, describing and certifying the examples."""

import time
from collections import Counter

from benchmarks.measuring import heading, row
from maxref.files.dimacs import DIALECTS
from maxref_checks.campaigns.runner import example_rng
from maxref_checks.generators.features import FEATURES, LAYOUTS, features_of
from maxref_checks.generators.for_solvers import example
from maxref_checks.oracle.optimal_cost import certified

EXAMPLES = 1000


def run(seeds=(0, 1, 2)):
    heading("Seed", "Processor time", "Slowest example", "Rarest feature", "2,000 clauses or more")
    for seed in seeds:
        seconds, counts = [], Counter()
        for index in range(EXAMPLES):
            start = time.process_time()
            dimacs = example(index, example_rng(seed, index), DIALECTS, frozenset(LAYOUTS))
            counts.update(features_of(dimacs))
            counts["thousands"] += len(dimacs.lines) >= 2000
            dimacs.content()
            certified(dimacs.problem())
            seconds.append(time.process_time() - start)
        rarest = min(set(FEATURES) - set(LAYOUTS), key=counts.__getitem__)
        slowest = f"{max(seconds):.1f} s (example {seconds.index(max(seconds))})"
        row(
            seed,
            f"{sum(seconds):.0f} s",
            slowest,
            f"{counts[rarest]} {rarest}",
            counts["thousands"],
        )

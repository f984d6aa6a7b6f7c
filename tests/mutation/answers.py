"""Which planted mistakes a campaign finds in an unchecked port, from its answers alone.

`PYTHONPATH=tests python -m mutation.answers [SEEDS]` prints the manual's figures.
"""

import re
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from itertools import product
from statistics import median

from maxref.paper.order import RULES
from maxref_checks.campaigns.runner import example_rng
from maxref_checks.generators.for_solvers import example
from maxref_checks.oracle.optimal_cost import certified
from mutation.planted import MUTANTS
from mutation.unchecked_solver import POLICIES, PortedSolver, at_random

EXAMPLES = 500
PORT = PortedSolver("port", rules=RULES, without=["large-formulas"])

# These cannot change an answer. Each pattern finds the start of a mutant's name.
_HARMLESS = (
    r"\w+ follow-up",  # The search goes on without it.
    r"(?!B13)\w+ order",  # The next rule is sound without this one.
    # A later rule or set cover takes the formula, and is right on it.
    r"(R4|R5|R6|B2|B4|B5|B6|B9|B10|B12|B14) rule",
    # The step is still sound: the condition is there for the vector.
    r"B1 precondition: from degree 5",
    r"B2 precondition: always branching",
    r"(B3|B5|B6|B8|B9|B11|B12) precondition",
)
# These need a literal that is forced where B12 or B13 comes first. No such formula is known.
_OPEN = (r"(B12|B13) (branch|gain: one less)", "B13 order")

HARMLESS = [mutant for mutant in MUTANTS if re.match("|".join(_HARMLESS), str(mutant))]
OPEN = [mutant for mutant in MUTANTS if re.match("|".join(_OPEN), str(mutant))]
HARMFUL = [mutant for mutant in MUTANTS if mutant not in (*HARMLESS, *OPEN)]


@cache
def seeded_example(seed, index):
    rng = example_rng(seed, index)
    dimacs = example(index, rng, PORT.allowed_dialects(), PORT.excluded_features())
    return dimacs, certified(dimacs.problem()).cost


def first_catch(rules, seed, policy=at_random):
    """How many examples it takes, or None. A time-out is no catch: a right port may be slow too."""
    port = PortedSolver("port", rules=rules, policy=policy)
    for index in range(EXAMPLES):
        dimacs, cost = seeded_example(seed, index)
        verdict = port.trial(dimacs, lambda _, cost=cost: cost).judgement.verdict
        if verdict not in ("correct", "timeout"):
            return index + 1
    return None


def catches(seed):
    """For each policy, the catches of the harmful mistakes. The first seeds try the others too."""
    idle = (*HARMLESS, *OPEN) if seed < len(POLICIES) else ()
    others = {"none": RULES} | {str(mutant): mutant.rules for mutant in idle}
    for name, rules in others.items():
        assert not first_catch(rules, seed, POLICIES[seed % len(POLICIES)]), (name, seed)
    found = {}
    for policy, mutant in product(POLICIES, HARMFUL):
        found.setdefault(policy, []).append(caught := first_catch(mutant.rules, seed, policy))
        if not caught:
            print(f"Missed at seed {seed}, {policy.__name__}: {mutant}", file=sys.stderr)
    return found


def main(seeds):
    with ProcessPoolExecutor() as pool:
        runs = list(pool.map(catches, range(seeds)))
    print(f"{len(HARMFUL)} harmful, {len(HARMLESS)} harmless and {len(OPEN)} open.")
    print("| Match | Found: fewest, most | Examples to find one: median, 90th percentile |")
    print("| --- | --- | --- |")
    for policy in POLICIES:
        found = [list(filter(None, run[policy])) for run in runs]
        counts, needed = list(map(len, found)), sorted(n for run in found for n in run)
        ranks = f"{median(needed):g}, {needed[len(needed) * 9 // 10]}"
        print(f"| {policy.__name__} | {min(counts)}, {max(counts)} | {ranks} |")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 10)

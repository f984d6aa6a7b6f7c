"""Run the fuzzer from example 0 on each planted mutant, and print how it was caught."""

import sys
from collections import Counter, defaultdict
from functools import cache

from helpers.support import clear_caches
from maxref_checks.campaigns.runner import example_rng
from maxref_checks.generators.for_the_algorithm import example
from maxref_checks.rule_fuzzing.in_searches import examine
from mutation.planted import MUTANTS

EXAMPLES = 1000


@cache
def seeded_example(seed, index):
    return example(index, example_rng(seed, index))


def first_catch(mutant, seed):
    """How many examples it took, and the first kind of fault. None if the mutant survives."""
    clear_caches()
    for index in range(EXAMPLES):
        if violations := examine(seeded_example(seed, index), mutant.rules)[1]:
            return index + 1, violations[0].kind
    return None


def main(seed):
    catches = defaultdict(list)
    for mutant in MUTANTS:
        catches[mutant.mistake].append(first_catch(mutant, seed))
        print(mutant, catches[mutant.mistake][-1] or "SURVIVED", file=sys.stderr)
    print("| Mistake | Planted | Caught | Most examples needed | First reported as |")
    print("| --- | ---: | ---: | ---: | --- |")
    for mistake, results in catches.items():
        caught = list(filter(None, results))
        kinds = ", ".join(f"{k} {n}" for k, n in Counter(k for _, k in caught).most_common())
        most = max((examples for examples, _ in caught), default="")
        print(f"| {mistake} | {len(results)} | {len(caught)} | {most} | {kinds} |")
    return any(None in results for results in catches.values())


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 0))

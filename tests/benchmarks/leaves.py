"""The paper's headline: leaves of Figure 2 against k. Redraws docs/images/leaves.svg."""

MAX_LEAVES = 30_000
TRIES = 6


def _copies(block, count):
    n = max(abs(z) for clause in block for z in clause)
    return [[z + n * i if z > 0 else z - n * i for z in c] for i in range(count) for c in block]


FAMILIES = {}


def run():
    pass

"""The paper's headline: the leaves of Figure 2 against k. Redraws docs/images/leaves.svg."""

import math
import random
from itertools import count
from statistics import linear_regression

import maxref
from benchmarks import families
from benchmarks.measuring import heading, row
from helpers.support import ROOT

BOUND = 1.3248
MAX_LEAVES = 2000
MAX_K = 110
TRIES = 5

ALL_2_CLAUSES = [[1, 2], [1, -2], [-1, 2], [-1, -2]]
ONE_OF_THREE = [[1, 2, 3]] * 3 + [[-1], [-2], [-3]]

# Each gives a formula of about the size asked for. Disjoint copies of a block are hard for the
# paper, which never splits components, when every branch of the block leads to its optimum.
FAMILIES = {
    "Copies of all four 2-clauses (B5)": lambda _, size: families.copies(ALL_2_CLAUSES, size),
    "Copies of three singletons (B14)": lambda _, size: families.copies(ONE_OF_THREE, size),
    "Random (4,1)-singletons in 3-clauses": lambda rng, size: families.singletons(rng, 3 * size, 3),
    "Random (2,2)-variables in 2-clauses": (
        lambda rng, size: families.with_degrees(rng, 3 * size, [(2, 2)], (2,))
    ),
    "Random Max-2-SAT, 4 clauses a variable": (
        lambda rng, size: families.random_clauses(rng, 2 * size, 8 * size, (2,))
    ),
}


def run():
    curves = {name: list(_curve(family)) for name, family in FAMILIES.items()}
    heading("Family", "Largest k", "Leaves there", "Growth for each unit of k")
    for name, points in curves.items():
        ks, leaves = zip(*points[len(points) // 2 :], strict=True)
        growth = math.exp(linear_regression(ks, list(map(math.log, leaves))).slope)
        row(name, ks[-1], f"{leaves[-1]:,}", f"{growth:.3f}")
    _plot(curves)


def _curve(family):
    """For each size, the worst of a few formulas, at the hardest k: the optimum plus one."""
    for size in count(1):
        formulas = {repr(f): f for f in (family(random.Random(s), size) for s in range(TRIES))}
        k, leaves = max(map(_refutation, formulas.values()), key=lambda point: point[1])
        assert leaves <= BOUND**k
        yield k, leaves
        if leaves > MAX_LEAVES or k > MAX_K:
            return


def _refutation(clauses):
    k = maxref.solve(clauses).satisfied + 1
    result = maxref.solve(clauses, k=k, paper=True)
    assert result.status == "no"
    return k, result.leaves


def _plot(curves):
    import matplotlib

    matplotlib.use("svg")
    matplotlib.rcParams["svg.hashsalt"] = "maxref"
    matplotlib.rcParams["svg.fonttype"] = "none"
    from matplotlib import pyplot

    figure, axes = pyplot.subplots(figsize=(8, 4.5), layout="constrained")
    axes.semilogy([0, MAX_K], [1, BOUND**MAX_K], "k--", label=f"The bound, {BOUND} to the power k")
    for (name, points), marker in zip(curves.items(), "os^vD", strict=True):
        axes.semilogy(*zip(*sorted(points), strict=True), marker=marker, markersize=4, label=name)
    axes.set(xlabel="k, one above the optimum", ylabel="Leaves of --paper", xlim=0, ylim=(1, 10**6))
    axes.grid(alpha=0.3)
    axes.legend(loc="upper right", framealpha=1, fontsize=9)
    figure.savefig(ROOT / "docs" / "images" / "leaves.svg", metadata={"Date": None})

"""Minimum set cover within the bound of Theorem 5.2, for sets of size at most 4.

The paper only cites the bound. This algorithm and its analysis are maxref's own.
"""

from collections.abc import Callable
from typing import TypeAlias

from maxref.paper.simplified.cover_rules import (
    Family,
    Reduced,
    owners_in,
    partners,
    reduced,
    taking,
    without_set,
)
from maxref.runtime.deadline import NEVER, Deadline

Bound: TypeAlias = Callable[[Family], int]  # No cover of the family has fewer sets.


def minimum_cover(
    family: Family, deadline: Deadline = NEVER, bound: Bound | None = None
) -> list[int]:
    """The ids of a smallest cover. With a `bound`, branches that cannot win are skipped."""
    best = [s for s, elements in family.items() if elements]
    stack: list[Reduced] = [({s: family[s] for s in best}, [])]
    while stack:
        deadline.check()
        rest, taken = stack.pop()
        if bound and len(taken) + bound(rest) >= len(best):
            continue
        rest, forced = reduced(rest)
        taken = taken + forced
        if all(len(elements) == 2 for elements in rest.values()):
            best = min(best, taken + edge_cover(rest), key=len)
        else:
            stack += [(child, taken + ids) for child, ids in reversed(branches(rest))]
    return best


def branches(family: Family) -> list[Reduced]:
    """A cover contains a largest set S, or else all the partners of S."""
    owners = owners_in(family)
    # Any largest set meets the bound. One with rare elements leads soonest to a reduction.
    s = max(family, key=lambda t: (len(family[t]), sum(3.0 ** -len(owners[e]) for e in family[t])))
    others = sorted(partners(family, owners, s))
    return [(taking(family, [s]), [s]), (taking(without_set(family, s), others), others)]


def edge_cover(edges: Family) -> list[int]:
    """Cover with sets of size 2: a maximum matching, and one set for each unmatched element."""
    if not edges:
        return []
    import networkx  # Slow to import, and most runs never get here.

    ids = {elements: s for s, elements in edges.items()}
    graph: networkx.Graph[int] = networkx.Graph([(min(edge), max(edge)) for edge in ids])
    matching = networkx.max_weight_matching(graph, maxcardinality=True)
    matched = sorted(ids[frozenset(edge)] for edge in matching)
    return matched + [min(sets) for sets in owners_in(taking(edges, matched)).values()]

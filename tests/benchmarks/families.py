"""Seeded formulas, as lists of int lists, and problems with weights."""

from itertools import combinations
from math import dist

from maxref import Problem


def random_clauses(rng, n, m, sizes):
    variables = range(1, n + 1)
    return [
        [rng.choice((x, -x)) for x in rng.sample(variables, rng.choice(sizes))] for _ in range(m)
    ]


def fuzz_size(rng):
    n = rng.randint(5, 12)
    return random_clauses(rng, n, rng.randint(n, 50), (1, 2, 3))


def sparse(rng, m):
    return random_clauses(rng, 2 * m // 3, m, (1, 2, 3))


def max_cut(rng, n, edges):
    chosen = rng.sample(list(combinations(range(1, n + 1), 2)), edges)
    return [clause for u, v in chosen for clause in ([u, v], [-u, -v])]


def pigeons(holes):
    """One pigeon too many: at 12 holes, a SAT solver takes hours to refute it."""
    somewhere = [[p * holes + h + 1 for h in range(holes)] for p in range(holes + 1)]
    shared = (combinations(column, 2) for column in zip(*somewhere, strict=True))
    return somewhere + [[-x, -y] for pairs in shared for x, y in pairs]


def dealt(rng, literals, sizes):
    """Deal the occurrences into clauses, none with a variable twice and none shorter than asked."""
    while True:
        rng.shuffle(literals)
        clauses, left = [], list(literals)
        while left:
            size, clause = rng.choice(sizes), []
            for z in list(left):
                if len(clause) < size and z not in clause and -z not in clause:
                    clause.append(z)
                    left.remove(z)
            clauses.append(clause)
        if min(map(len, clauses)) >= min(sizes):
            return clauses


def singletons(rng, n, size):
    """(4,1)-singletons in clauses of one size: with size 4, a simplified instance."""
    variables = range(1, n + 1)
    return [[-x] for x in variables] + dealt(rng, [x for x in variables for _ in range(4)], [size])


def with_degrees(rng, n, degrees, sizes):
    pairs = {x: rng.choice(degrees) for x in range(1, n + 1)}
    return dealt(rng, [z for x, (i, j) in pairs.items() for z in [x] * i + [-x] * j], sizes)


def chain_of_branchings(levels):
    """Satisfiable, and no rule but B1 starts any of its blocks, so each block adds a level."""
    block = [(1, 2, 3), (1, 2, -3), (1, -2, 3), (1, -2, -3), (-1, 2, 3), (-1, 2, -3), (-1, -2, 3)]
    return copies(block, levels)


def side_by_side(blocks):
    """The formulas together, on disjoint variables."""
    clauses, shift = [], 0
    for block in blocks:
        clauses += [[z + shift if z > 0 else z - shift for z in clause] for clause in block]
        shift += max(abs(z) for clause in block for z in clause)
    return clauses


def copies(block, count):
    return side_by_side([block] * count)


def soft_independent_set(rng, cliques, size):
    """Cliques with random edges between them, which spare one vertex of each. An edge is a soft
    clause that outweighs all vertices.
    """
    parts = [range(at * size + 1, (at + 1) * size + 1) for at in range(cliques)]
    spared = {rng.choice(part) for part in parts}
    edges = {edge for part in parts for edge in combinations(part, 2)}
    vertices = range(1, cliques * size + 1)
    edges |= {e for e in combinations(vertices, 2) if rng.random() < 0.1 and not set(e) <= spared}
    clauses = [[-u, -v] for u, v in sorted(edges)] + [[v] for v in vertices]
    return Problem.of(clauses, [len(vertices) + 1] * len(edges) + [1] * len(vertices))


def soft_at_most(k, n):
    """As many of n variables as can be true, under a sequential counter in heavy soft clauses."""
    from pysat.card import CardEnc

    counter = CardEnc.atmost(list(range(1, n + 1)), k).clauses
    return Problem.of(counter + [[x] for x in range(1, n + 1)], [n + 1] * len(counter) + [1] * n)


def warehouses(rng, sites, customers):
    """Each customer is served by an open site. Opening costs, and so does distance."""
    places = [(rng.random(), rng.random()) for _ in range(sites)]
    soft, hard = [((-site,), 100_000) for site in range(1, sites + 1)], []
    for customer in range(1, customers + 1):
        served = range(customer * sites + 1, (customer + 1) * sites + 1)
        home, demand = (rng.random(), rng.random()), rng.randint(1000, 200_000)
        hard += [served, *([-x, -y] for x, y in combinations(served, 2))]
        hard += [[-x, site] for site, x in enumerate(served, start=1)]
        soft += [
            ((-x,), 1 + int(demand * dist(home, p))) for x, p in zip(served, places, strict=True)
        ]
    return Problem(soft, hard)


def upgrade(rng, packages):
    """Packages that depend on older ones. To lose a wanted one costs more than all new ones."""

    def older(x):
        return rng.randint(1, 1 + int((x - 2) * rng.random() ** 2))

    hard = [
        [-x, *(older(x) for _ in range(rng.choice((1, 1, 2, 3))))]
        for x in range(2, packages + 1)
        for _ in range(6)
        if x > packages // 20
    ]
    wanted = set(rng.sample(range(1, packages + 1), 30))
    soft = [((x,), packages) if x in wanted else ((-x,), 1) for x in range(1, packages + 1)]
    return Problem(soft, hard)

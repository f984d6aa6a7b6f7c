"""Generates problems with the shapes of real encodings: circuits, counters, graphs and more.

Each is planted around a hidden assignment that satisfies its hard clauses. `BUILDERS` lists them.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import combinations, count, pairwise, product
from math import prod
from random import Random
from typing import NamedTuple, TypeAlias, TypeVar

from maxref.model.hard_clauses import HARD
from maxref_checks.generators.dimacs_file import Line
from maxref_checks.generators.features import LONG_CLAUSE
from maxref_checks.generators.random_parts import Weigh

T = TypeVar("T")
Literals: TypeAlias = tuple[int, ...]
SoftGroup: TypeAlias = tuple[
    Literals, ...
]  # Soft clauses that say one thing, and so share a weight.

# Two things keep a large formula quick to solve, for the solver under test and for maxref:
# a clause joins only variables near each other, and few soft ones oppose the hidden values.
NEIGHBOURHOOD = 10
MAX_CONTESTED = 18

_WIDEST_GROUP = 12


class PlantedFormula:
    def __init__(self, rng: Random, variables: int) -> None:
        self.rng, self.variables = rng, range(1, variables + 1)
        self.hidden = dict(zip(self.variables, self.signed(self.variables), strict=True))
        self.hard: list[Literals] = []
        self.soft_groups: list[SoftGroup] = []

    def holds(self, literal: int) -> bool:
        return self.hidden[abs(literal)] == literal

    def signed(self, variables: Iterable[int]) -> Literals:
        return tuple(self.rng.choice((x, -x)) for x in variables)

    def near(self, among: Sequence[int], count: int) -> list[int]:
        """Draws `count` different members from one neighbourhood."""
        return self.rng.sample(self.stretch(among, NEIGHBOURHOOD), count)

    def stretch(self, among: Sequence[T], length: int) -> Sequence[T]:
        start = self.rng.randint(0, max(0, len(among) - length))
        return among[start : start + length]

    def density(self) -> int:
        """Returns about how many clauses to give each variable: large encodings have more."""
        return self.rng.randint(*((1, 4) if len(self.variables) <= 100 else (5, 10)))

    def require(self, *clauses: Literals) -> None:
        self.hard += clauses

    def add_soft_units(self, literals: Sequence[int]) -> None:
        """Adds soft units for a stretch of the literals, and in half of the formulas for all true
        ones.
        """
        contested, all_true = self.stretch(literals, MAX_CONTESTED), self.rng.randint(0, 1)
        self.soft_groups += [
            ((z,),) for z in literals if z in contested or (all_true and self.holds(z))
        ]

    def include(self, other: "PlantedFormula", shift: int) -> None:
        def moved(clauses: Iterable[Literals]) -> SoftGroup:
            return tuple(tuple(z + shift if z > 0 else z - shift for z in c) for c in clauses)

        self.hard += moved(other.hard)
        self.soft_groups += map(moved, other.soft_groups)


def circuit(s: PlantedFormula) -> None:
    """Draws hard gates, with soft units on the inputs and the outputs."""
    inputs, outputs = _layers(s, s.variables, selectors={})
    s.add_soft_units(s.signed([*inputs, *outputs]))


def soft_circuit(s: PlantedFormula) -> None:
    """Draws a circuit to diagnose.

    Some gates hold only under a soft selector. The observed outputs may need a few to fail.
    """
    count = s.rng.randint(1, min(MAX_CONTESTED, len(s.variables) // 3))
    wires, fresh = s.variables[:-count], s.variables[-count:]
    gates = wires[_widest(wires) :]
    selectors = dict(zip(s.rng.sample(gates, count), fresh, strict=True))
    inputs, outputs = _layers(s, wires, selectors)
    s.require(*((s.hidden[x],) for x in [*inputs[s.rng.randint(0, 2) :], *outputs]))
    s.soft_groups += [((selector,),) for selector in fresh]


def _layers(
    s: PlantedFormula, wires: Sequence[int], selectors: dict[int, int]
) -> tuple[Sequence[int], Sequence[int]]:
    """Adds layers of gates, and returns the inputs and the outputs.

    The hidden values follow the gates, unless those are soft.
    """
    width = s.rng.randint(2, _widest(wires))
    layers = [wires[at : at + width] for at in range(0, len(wires), width)]
    kinds = s.rng.sample(_GATES, s.rng.randint(1, len(_GATES)))
    for below, layer in pairwise(layers):
        for y in layer:
            clauses = s.rng.choice(kinds)(y, s.signed(s.rng.sample(below, min(3, width))))
            if y in selectors:
                clauses = [(*clause, -selectors[y]) for clause in clauses]
            elif not all(any(map(s.holds, clause)) for clause in clauses):
                s.hidden[y] *= -1
            s.require(*clauses)
    return layers[0], layers[-1]


def _widest(wires: Sequence[int]) -> int:
    return min(NEIGHBOURHOOD, len(wires) // 2)


def _and(y: int, inputs: Literals) -> list[Literals]:
    return [(y, *(-z for z in inputs)), *((-y, z) for z in inputs)]


def _xor(y: int, inputs: Literals) -> list[Literals]:
    a, b = inputs[:2]
    return [c for c in product((y, -y), (a, -a), (b, -b)) if prod(c) * a * b < 0]


def _equivalence(y: int, inputs: Literals) -> list[Literals]:
    return [(y, -inputs[0]), (-y, inputs[0])]


_GATES: tuple[Callable[[int, Literals], list[Literals]], ...] = (_and, _xor, _equivalence)


def at_most_one(s: PlantedFormula) -> None:
    """Draws pairwise at-most-one constraints, some exactly-one, and conflicts among them."""
    rest, widest = s.variables, s.rng.choice((4, 8, _WIDEST_GROUP, _WIDEST_GROUP))
    while len(rest) >= 3:
        width = widest if rest is s.variables else s.rng.randint(3, widest)
        group, rest = rest[:width], rest[width:]
        chosen = s.rng.choice(group)
        s.hidden |= {x: x if x == chosen else -x for x in group}
        s.require(*((-a, -b) for a, b in combinations(group, 2)))
        if s.rng.randint(0, 1):
            s.require(tuple(group))
    conflicts = (s.near(s.variables, 2) for _ in range(s.density() * len(s.variables) * 2 // 3))
    s.require(*((-a, -b) for a, b in conflicts if not (s.holds(a) and s.holds(b))))
    s.add_soft_units(s.variables)


def cardinality(s: PlantedFormula) -> None:
    """Draws totalizers and sequential counters, each sharing some inputs with the last."""
    inputs: list[int] = []
    used, size = 0, s.rng.randint(3, _WIDEST_GROUP)
    while size >= 3:
        shared = inputs[len(inputs) - s.rng.randint(0, size // 2) :] if inputs else []
        new = range(used + 1, used + 1 + size - len(shared))
        fresh, bound = count(new.stop), s.rng.randint(1, size - 2)
        clauses = _at_most(bound, [*shared, *new], fresh, balanced=bool(s.rng.randint(0, 1)))
        if (last := next(fresh) - 1) in s.variables:
            s.require(*clauses)
            inputs, used = [*inputs, *new], last
        else:
            size -= 1
    s.hidden |= {x: -x for x in inputs}
    s.add_soft_units(inputs)


def _at_most(
    bound: int, inputs: Sequence[int], fresh: Iterator[int], *, balanced: bool
) -> list[Literals]:
    """Encodes the bound as a tree of unary adders.

    Balanced it is a totalizer, and otherwise a sequential counter.
    """
    clauses: list[Literals] = []

    def digits(part: Sequence[int]) -> Sequence[int]:
        """Returns the outputs of a totalizer over these literals.

        The j-th is true if at least j of the part are.
        """
        if len(part) == 1:
            return part
        middle = len(part) // 2 if balanced else -1
        left, right = digits(part[:middle]), digits(part[middle:])
        total = [next(fresh) for _ in part[: bound + 1]]
        for (i, a), (j, b) in product(enumerate([0, *left]), enumerate([0, *right])):
            if 0 < i + j <= len(total):
                clauses.append((*(-z for z in (a, b) if z), total[i + j - 1]))
        return total

    too_many = digits(inputs)[bound]
    return [*clauses, (-too_many,)]


def vertex_cover(s: PlantedFormula) -> None:
    """Every edge meets one of a few hubs, so some cover is small."""
    hubs = s.variables[:MAX_CONTESTED]
    edges = _edges(s, hubs)
    for v in s.variables[MAX_CONTESTED:]:
        edges += [(hub, v) for hub in s.near(hubs, s.density())]
    s.require(*edges)
    s.soft_groups += [((-v,),) for v in s.variables]


def max_cut(s: PlantedFormula) -> None:
    edges = _mostly(s, _edges(s, s.variables), lambda u, v: s.holds(u) != s.holds(v))
    s.soft_groups += [((u, v), (-u, -v)) for u, v in edges]


def colouring(s: PlantedFormula) -> None:
    """Either the edges are soft, or they are hard and soft units ask for colours."""
    k = s.rng.randint(3, min(4, len(s.variables) // 2))
    vertices = range(1, len(s.variables) - k + 2, k)  # Each is the variable of its first colour.
    hidden = {v: s.rng.randrange(k) for v in vertices} | {vertices[0]: 0, vertices[1]: 1}
    s.hidden |= {v + c: (v + c) * (1 if c == hidden[v] else -1) for v in hidden for c in range(k)}
    one_each, soft_edges = s.rng.randint(0, 1), s.rng.randint(0, 1)
    for v in vertices:
        s.require(tuple(range(v, v + k)))
        if one_each:
            s.require(*((-a, -b) for a, b in combinations(range(v, v + k), 2)))
    for u, v in _mostly(s, _edges(s, vertices), lambda u, v: hidden[u] != hidden[v]):
        differ = tuple((-u - c, -v - c) for c in range(k))
        if soft_edges:
            s.soft_groups.append(differ)
        elif hidden[u] != hidden[v]:
            s.require(*differ)
    if not soft_edges:
        s.add_soft_units([v + s.rng.randrange(k) for v in vertices])


def _edges(s: PlantedFormula, vertices: Sequence[int]) -> list[tuple[int, int]]:
    """Returns a path through the vertices, and more edges between near ones."""
    count = min(s.density() * len(vertices), len(vertices) // 4 + 2 * MAX_CONTESTED)
    more = (sorted(s.near(vertices, 2)) for _ in range(count))
    return list(dict.fromkeys([*pairwise(vertices), *((u, v) for u, v in more)]))


def _mostly(
    s: PlantedFormula, edges: list[tuple[int, int]], fits: Callable[[int, int], bool]
) -> list[tuple[int, int]]:
    """Returns the edges that the hidden values get right, and a stretch of the others."""
    misfits = sorted(edge for edge in edges if not fits(*edge))
    left_out = set(misfits).difference(s.stretch(misfits, MAX_CONTESTED // 2))
    return [edge for edge in edges if edge not in left_out]


def _unit_softs(s: PlantedFormula) -> None:
    """Draws the commonest shape of all: short hard clauses, and soft units."""
    sizes = s.rng.choice(((3,), (2, 3, 3), (3, 4, 5)))
    for _ in range(s.density() * len(s.variables)):
        first, *rest = s.signed(s.near(s.variables, s.rng.choice(sizes)))
        s.require((first if any(map(s.holds, (first, *rest))) else -first, *rest))
    s.add_soft_units(s.signed(s.variables))


def _long_clauses(s: PlantedFormula) -> None:
    """Draws long clauses with a soft unit against each literal, so that any may be the cheapest."""
    literals = list(s.hidden.values())
    for is_hard in [s.rng.randint(0, 2) > 0 for _ in range(s.rng.randint(1, 4))]:
        length = s.rng.choice((len(literals), s.rng.randint(LONG_CLAUSE, len(literals))))
        clause = tuple(s.rng.sample(literals, length))
        if is_hard:
            s.require(clause)
        else:
            s.soft_groups.append((clause,))
    for _ in range(s.rng.randint(0, len(literals))):
        a, b = s.near(literals, 2)
        s.require((-a, b))
    s.soft_groups += [((-z,),) for z in literals]


def _components(s: PlantedFormula) -> None:
    parts = s.rng.randint(2, min(4, len(s.variables) // 6))
    size = len(s.variables) // parts
    fitting = [b for b in BUILDERS.values() if b.fewest_variables <= size and b.draw != _components]
    for at in range(parts):
        s.rng.choice(fitting).draw(part := PlantedFormula(s.rng, size))
        s.include(part, at * size)


class Builder(NamedTuple):
    draw: Callable[[PlantedFormula], None]
    fewest_variables: int = 6


BUILDERS = {
    "unit-softs": Builder(_unit_softs),
    "circuits": Builder(circuit),
    "selectors": Builder(soft_circuit),
    "at-most-one": Builder(at_most_one),
    "cardinality": Builder(cardinality, 7),
    "vertex-cover": Builder(vertex_cover),
    "max-cut": Builder(max_cut),
    "colouring": Builder(colouring),
    "long-clauses": Builder(_long_clauses, LONG_CLAUSE),
    "components": Builder(_components, 12),
}
SHAPES = tuple(BUILDERS)


def shaped_lines(shape: str, rng: Random, variables: int, weigh: Weigh) -> list[Line]:
    """Returns a formula of this shape, on at most that many variables.

    No clause repeats, and the hard ones can all hold.
    """
    BUILDERS[shape].draw(planted := PlantedFormula(rng, variables))
    hard = {frozenset(clause): clause for clause in planted.hard}
    soft_groups: dict[frozenset[int], SoftGroup] = {
        frozenset(group[0]): group for group in planted.soft_groups
    }
    kept = [group for first, group in soft_groups.items() if first not in hard]
    weights = weigh(rng, [len(group) for group in kept])
    soft = [Line(w, clause) for w, group in zip(weights, kept, strict=True) for clause in group]
    return [*(Line(HARD, clause) for clause in hard.values()), *soft]

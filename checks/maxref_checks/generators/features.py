"""What a file can have that a solver may not claim to handle, or that a fault may need.

Each feature is read off the file, so it means the same in an example, in its shrunk form and in a
file of the user's.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from collections.abc import Set as AbstractSet
from functools import cached_property
from itertools import combinations
from math import gcd
from typing import TypeAlias, TypeVar

from maxref.files.dimacs import DIALECTS, Dialect
from maxref.model.clauses import Clause, Weighted, is_tautology, negated
from maxref.runtime import arguments
from maxref.runtime.errors import InputError
from maxref_checks.generators.dimacs_file import DimacsFile

# The least totals of soft weight at which top no longer fits in an int32, and in a double.
LARGE, HUGE = 2**31 - 1, 2**53
MAX_WEIGHT = 2**63 - 1  # By the rules of the MaxSAT Evaluation.
LONG_CLAUSE = 13  # Literals.
LONG_LINE = 2**16  # The bytes of a common buffer. A line that needs more, with its end, is long.

ClauseSet: TypeAlias = AbstractSet[Clause]
Name = TypeVar("Name", bound=str)


class _Facts:
    """What several features ask about a file, worked out once."""

    def __init__(self, dimacs: DimacsFile) -> None:
        self.dimacs, self.lines, self.weights = dimacs, dimacs.lines, dimacs.weights
        self.problem, self.total = dimacs.problem(), sum(dimacs.weights)
        self.hard = set(self.problem.hard)
        self.soft = {clause for clause, _ in self.problem.soft}

    @cached_property
    def clauses(self) -> set[Clause]:
        return self.hard | self.soft

    @cached_property
    def text(self) -> str:
        return self.dimacs.text()

    @cached_property
    def heaviest(self) -> int:
        """The soft weights together, or else the most that a hard clause's weight allows them."""
        above_top = max((line.above_top for line in self.lines), default=0)
        return max(self.total, (self.dimacs.top or 0) + above_top - 1)


def _in_levels(weights: list[int]) -> bool:
    """Tells whether the weights form levels, as in Boolean multilevel optimisation.

    Each weight is more than all lighter ones together.
    """
    levels, lighter = Counter(filter(None, weights)), 0
    for weight, count in sorted(levels.items()):
        if weight <= lighter:
            return False
        lighter += weight * count
    return 1 < len(levels) < levels.total()


def _nearly_equal(weights: list[int]) -> bool:
    return bool(weights) and 0 < 10 * (max(weights) - min(weights)) <= min(weights)


def _repeats_a_unit(clauses: Iterable[Clause]) -> bool:
    units = [clause for clause in clauses if len(clause) == 1]
    return len(set(units)) < len(units)


def _splits_a_clause(dimacs: DimacsFile) -> bool:
    return any("\n" in dimacs.text_of(line).strip() for line in dimacs.lines if line.gaps)


_Table: TypeAlias = dict[str, Callable[[_Facts], bool]]

_CORNER_CASES: _Table = {
    "weights": lambda f: any(weight != 1 for weight in f.weights),
    "hard-clauses": lambda f: bool(f.hard),
    "duplicates": lambda f: len(f.clauses) < len(f.lines),
    "repeated-hard-units": lambda f: _repeats_a_unit(f.problem.hard),
    "repeated-literals": lambda f: any(len(set(c.literals)) < len(c.literals) for c in f.lines),
    "empty-clauses": lambda f: frozenset() in f.clauses,
    "tautologies": lambda f: any(map(is_tautology, f.clauses)),
    "unused-variables": lambda f: len(f.dimacs.used_variables) < f.dimacs.variables,
    "no-clauses": lambda f: not f.lines,
    "only-hard": lambda f: bool(f.hard) and not f.soft,
    "only-soft": lambda f: f.dimacs.dialect != "cnf" and bool(f.soft) and not f.hard,
    "zero-weights": lambda f: 0 in f.weights,
    "large-weights": lambda f: f.heaviest >= LARGE,
    "huge-weights": lambda f: f.heaviest >= HUGE,
}
_CIRCUITS: _Table = {
    "and-gates": lambda f: has_and_gate(f.hard),
    "xor-gates": lambda f: has_xor_gate(f.hard),
    "equivalences": lambda f: has_equivalence(f.hard),
    "selectors": lambda f: has_selector(f.hard, f.soft),
}
_GRAPHS: _Table = {
    "vertex-cover": lambda f: is_vertex_cover(f.hard, f.soft),
    "max-cut": lambda f: is_max_cut(f.problem.soft),
    "colouring": lambda f: has_colouring(f.hard, f.soft),
}
_SHAPES: _Table = {
    "unit-softs": lambda f: bool(f.hard) and {len(clause) for clause in f.soft} == {1},
    **_CIRCUITS,
    "at-most-one": lambda f: has_at_most_one(f.hard),
    "cardinality": lambda f: has_counter(f.hard),
    **_GRAPHS,
    "long-clauses": lambda f: any(len(clause) >= LONG_CLAUSE for clause in f.clauses),
    "components": lambda f: has_components(f.clauses),
}
_WEIGHT_PATTERNS: _Table = {
    "equal-weights": lambda f: len(f.weights) > 1 and 1 < min(f.weights) == max(f.weights),
    "near-weights": lambda f: _nearly_equal(f.weights),
    "weight-levels": lambda f: _in_levels(f.weights),
    "common-divisor": lambda f: len(set(f.weights) - {0}) > 1 and gcd(*f.weights) > 1,
    "distinct-weights": lambda f: len(set(f.weights)) == len(f.weights) > 2,
}
_SIZES: _Table = {
    "large-formulas": lambda f: f.dimacs.variables > 20 or len(f.lines) > 200,
    "huge-formulas": lambda f: f.dimacs.variables >= 200 or len(f.lines) >= 1000,
}
_SPELLINGS: _Table = {
    "comments": lambda f: bool(f.dimacs.comments),
    "comment-header": lambda f: any(text.startswith("c{") for text in f.dimacs.comments),
    "no-top": lambda f: f.dimacs.dialect == "old-wcnf" and f.dimacs.top is None,
    "high-top": lambda f: (f.dimacs.top or 0) > f.total + 1,
    "above-top": lambda f: any(line.above_top for line in f.lines),
    "long-lines": lambda f: (
        max(map(len, f.text.encode(errors="replace").split(b"\n"))) >= LONG_LINE
    ),
}
_LAYOUTS: _Table = {
    "blank-lines": lambda f: bool(re.search(r"(?m)^[ \t\r]*\n", f.text)),
    "crlf": lambda f: "\r\n" in f.text,
    "tabs": lambda f: "\t" in f.text,
    "no-final-newline": lambda f: f.text[-1:] not in "\r\n",
    "split-clauses": lambda f: _splits_a_clause(f.dimacs),
    "low-top": lambda f: f.dimacs.top is not None and f.dimacs.top <= f.total,
}
_TESTS = _CORNER_CASES | _SHAPES | _WEIGHT_PATTERNS | _SIZES | _SPELLINGS | _LAYOUTS

FEATURES = tuple(_TESTS)
GROUPS = {
    "circuits": tuple(_CIRCUITS),
    "graphs": tuple(_GRAPHS),
    "shapes": tuple(_SHAPES),
    "weight-patterns": tuple(_WEIGHT_PATTERNS),
    "spellings": tuple(_SPELLINGS),
    "layouts": tuple(_LAYOUTS),
}
LAYOUTS = GROUPS["layouts"]  # A campaign leaves these out unless it is asked for them.
# The Evaluation's rules since 2022 have one dialect, without a top, and show it only plainly.
UNPROMISED = ("cnf", "old-wcnf", "no-top", "high-top", "above-top", *LAYOUTS)


def features_of(dimacs: DimacsFile, among: Iterable[str] = FEATURES) -> list[str]:
    facts = _Facts(dimacs)
    return [name for name in among if _TESTS[name](facts)]


def avoids(dimacs: DimacsFile, without: Iterable[str]) -> bool:
    return not (without and features_of(dimacs, without))


def features_named(given: Iterable[str]) -> frozenset[str]:
    return ungrouped("feature", given, FEATURES, GROUPS)


def ungrouped(
    what: str, given: Iterable[str], features: Iterable[str], groups: Mapping[str, Iterable[str]]
) -> frozenset[str]:
    """Returns the features that are named, singly or by a group."""
    names = names_among(what, given, (*features, *groups))
    return frozenset(feature for name in names for feature in groups.get(name, (name,)))


def dialects_named(given: Iterable[str]) -> tuple[Dialect, ...]:
    return names_among("dialect", given, DIALECTS)


def names_among(what: str, given: Iterable[str], known: Sequence[Name]) -> tuple[Name, ...]:
    """Reads names that the user gave, and refuses an unknown one. They come in the known order.

    Each item may list several names, with commas between.
    """
    items = [given] if isinstance(given, str) else arguments.items(what, given, "a list of names")
    names = {name for item in items for name in str(item).lower().replace(",", " ").split()}
    if unknown := sorted(names.difference(name.lower() for name in known)):
        raise InputError(what, None, f"expected one of {', '.join(known)}, found {unknown[0]!r}")
    return tuple(name for name in known if name.lower() in names)


def has_and_gate(clauses: ClauseSet) -> bool:
    """Looks for (y ∨ ¬a ∨ ¬b) with (¬y ∨ a) and (¬y ∨ b), for two or more inputs. OR is one too."""
    return any(
        all(frozenset((-y, -z)) in clauses for z in clause if z != y)
        for clause in clauses
        if len(clause) > 2
        for y in clause
    )


def has_xor_gate(clauses: ClauseSet) -> bool:
    """Looks for the four clauses over three variables that have the same parity of signs."""
    return any(
        all(negated(clause - {z}) | {z} in clauses for z in clause)
        for clause in clauses
        if _is_over(clause, 3)
    )


def has_equivalence(clauses: ClauseSet) -> bool:
    return any(_is_over(clause, 2) and negated(clause) in clauses for clause in clauses)


def has_selector(hard: ClauseSet, soft: Iterable[Clause]) -> bool:
    """Looks for a soft unit (s), with s in no hard clause, and a gate whose clauses each contain ¬s
    as well.
    """
    selectors = {s for c in soft if len(c) == 1 for s in c}.difference(*hard)
    guarded: dict[int, set[Clause]] = {-s: set() for s in selectors}
    for clause in hard:
        for z in clause & guarded.keys():
            guarded[z].add(clause - {z})
    gates = has_and_gate, has_xor_gate, has_equivalence
    return any(has_gate(clauses) for clauses in guarded.values() for has_gate in gates)


def has_at_most_one(clauses: ClauseSet) -> bool:
    """Looks for three literals of which no two can be true."""
    partners = _partners(clauses)
    return any(partners[a] & partners[b] for a in partners for b in partners[a])


def has_counter(clauses: ClauseSet) -> bool:
    """Looks for a → s, b → s and a ∧ b → t: the cell of totalizers, sequential counters and
    sorters.
    """
    partners = _partners(clauses)
    return any(
        (partners.get(a, set()) & partners.get(b, set())) - clause - negated(clause)
        for clause in clauses
        if _is_over(clause, 3)
        for a, b in combinations(clause, 2)
    )


def is_vertex_cover(hard: ClauseSet, soft: ClauseSet) -> bool:
    """Looks for three or more hard edges (u ∨ v), and a soft (¬v) for each vertex."""
    return len(hard) >= 3 and all(
        _is_over(edge, 2) and all(frozenset((-v,)) in soft for v in edge) for edge in hard
    )


def is_max_cut(soft: Iterable[Weighted]) -> bool:
    """Looks for three or more soft edges, each (u ∨ v) and (¬u ∨ ¬v) with one weight."""
    pairs = set(soft)
    return len(pairs) >= 6 and all(_is_over(c, 2) and (negated(c), w) in pairs for c, w in pairs)


def has_colouring(hard: ClauseSet, soft: ClauseSet) -> bool:
    """Looks for two hard choices among three or more colours, and for each colour a clause against
    both.
    """
    partners = _partners(hard | soft)
    choices = [clause for clause in hard if len(clause) > 2]
    places = Counter(z for choice in choices for z in choice)
    choice_of = {z: choice for choice in choices for z in choice if places[z] == 1}

    def rivals(colour: int) -> set[Clause]:
        return {choice_of[-z] for z in partners.get(-colour, ()) if -z in choice_of}

    return any(set.intersection(*map(rivals, choice)) - {choice} for choice in choices)


def has_components(clauses: Iterable[Clause]) -> bool:
    return len(components_of(clauses)) > 1


def components_of(clauses: Iterable[Iterable[int]]) -> list[set[int]]:
    """Returns the sets of two variables or more that share no clause with the others."""
    from networkx.utils import UnionFind  # Slow to import.

    parts: UnionFind[int] = UnionFind()
    for clause in clauses:
        parts.union(*map(abs, clause))
    return sorted((part for part in parts.to_sets() if len(part) > 1), key=min)


def _is_over(clause: Clause, variables: int) -> bool:
    return len(clause) == variables == len(set(map(abs, clause)))


def _partners(clauses: Iterable[Clause]) -> Mapping[int, set[int]]:
    """Returns, for each literal, those with which it makes a clause of two."""
    partners = defaultdict(set)
    for a, b in (clause for clause in clauses if _is_over(clause, 2)):
        partners[a].add(b)
        partners[b].add(a)
    return partners

"""An arbitrary formula in first-order logic, in the vocabulary of maxref.model.formula.

Literals and clauses are two sorts of unknown size. Each copy of a clause is an element of its
own, and a hard clause is `HARD` copies. Counting rests on numbering: the clauses of z are numbered
0 to occurrences(z) - 1, its units(z) unit clauses first, and the literals of c 0 to size(c) - 1.
"""

import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache

from maxref.model.clauses import in_order
from maxref.model.hard_clauses import HARD
from maxref_proofs.smt.evaluation import Structure
from maxref_proofs.smt.terms import (
    BOOL,
    FALSE,
    INT,
    TRUE,
    Term,
    all_of,
    any_of,
    constant,
    count,
    for_all,
    function,
    implies,
    integer,
    ite,
    sort,
)

LITERAL, CLAUSE = sort("Literal"), sort("Clause")

neg = function("neg", LITERAL, LITERAL)
contains = function("contains", CLAUSE, LITERAL, BOOL)
occurrences = function("occurrences", LITERAL, INT)
units = function("units", LITERAL, INT)
tautology = function("tautology", CLAUSE, BOOL)
hard = function("hard", CLAUSE, BOOL)
size = function("size", CLAUSE, INT)
nth_clause = function("nth_clause", LITERAL, INT, CLAUSE)
nth_literal = function("nth_literal", CLAUSE, INT, LITERAL)
clause_number = function("clause_number", CLAUSE, LITERAL, INT)
literal_number = function("literal_number", CLAUSE, LITERAL, INT)


@cache
def axioms() -> Sequence[Term]:
    """Returns what is true of every formula."""
    z, c, i = constant("z", LITERAL), constant("c", CLAUSE), constant("i", INT)
    m, n = clause_number(c, z), literal_number(c, z)
    numbered = all_of(
        [
            (m >= 0) & (m < occurrences(z)) & (nth_clause(z, m) == c),
            (n >= 0) & (n < size(c)) & (nth_literal(c, n) == z),
        ]
    )
    no_variable_twice = for_all([z], ~(contains(c, z) & contains(c, neg(z))), on=[m])
    return [
        for_all([z], (neg(neg(z)) == z) & (neg(z) != z), on=[neg(z)]),
        for_all([z], (occurrences(z) >= 0) & (neg(z) != z), on=[occurrences(z)]),
        for_all([c], size(c) >= 0, on=[size(c)]),
        for_all([c, z], implies(contains(c, z), numbered), on=[contains(c, z)]),
        for_all([z, i], _clause_exists(z, i), on=[nth_clause(z, i)]),
        for_all([c, i], _literal_exists(c, i), on=[nth_literal(c, i)]),
        for_all([z], (units(z) >= 0) & (units(z) <= occurrences(z)), on=[units(z)]),
        for_all(
            [c, z], implies(contains(c, z), (size(c) == 1) == (m < units(z))), on=[m, units(z)]
        ),
        for_all([c], tautology(c) == ~no_variable_twice, on=[tautology(c)]),
        for_all([c, z], implies(hard(c) & contains(c, z), occurrences(z) >= HARD), on=[hard(c), m]),
    ]


@cache
def all_soft() -> Term:
    """States that no clause is hard."""
    z, c = constant("z", LITERAL), constant("c", CLAUSE)
    light = for_all([z], occurrences(z) < HARD, on=[occurrences(z)])
    return light & for_all([c], ~hard(c), on=[hard(c)])


def clauses_of(z: Term, most: int = 2) -> list[Term]:
    """Returns the first clauses of z. Those beyond its occurrences are arbitrary."""
    return [nth_clause(z, i) for i in range(most)]


def literals_of(c: Term, most: int) -> list[Term]:
    return [nth_literal(c, i) for i in range(most)]


def looking_at(term: Term, most: int = 2) -> Term:
    """Returns instances of the axioms that draw the solver to a literal's clauses or a clause's
    literals.

    It would not look unasked: there is no end to a formula's clauses and their literals.
    """
    exists = _clause_exists if term.sort() == LITERAL else _literal_exists
    return all_of(exists(term, integer(i)) for i in range(most))


def _clause_exists(z: Term, i: Term) -> Term:
    c = nth_clause(z, i)
    return implies((i >= 0) & (i < occurrences(z)), contains(c, z) & (clause_number(c, z) == i))


def _literal_exists(c: Term, i: Term) -> Term:
    z = nth_literal(c, i)
    return implies((i >= 0) & (i < size(c)), contains(c, z) & (literal_number(c, z) == i))


class Formula:
    """The formula itself. `Child` is what an assignment leaves of it."""

    def contains(self, c: Term, z: Term) -> Term:
        return contains(c, z)

    def occurrences(self, z: Term) -> Term:
        return occurrences(z)

    def size(self, c: Term) -> Term:
        return size(c)

    def units(self, z: Term) -> Term:
        return units(z)

    def counts_all_of(self, z: Term) -> Term:
        """States that `occurrences` is exact for z, and not just a lower bound."""
        return TRUE

    def clause(self, c: Term, *literals: Term) -> Term:
        """States that c is (l1 l2 … C): it contains these literals, and they differ."""
        differ = [z != y for n, z in enumerate(literals) for y in literals[:n]]
        return all_of([*(self.contains(c, z) for z in literals), *differ])

    def unit(self, c: Term, z: Term) -> Term:
        return self.contains(c, z) & (self.size(c) == 1)

    def degree(self, x: Term) -> Term:
        return self.occurrences(x) + self.occurrences(neg(x))

    def is_literal(self, z: Term, i: int, j: int) -> Term:
        return (self.occurrences(z) == i) & (self.occurrences(neg(z)) == j)

    def is_i_1(self, z: Term) -> Term:
        return (self.occurrences(z) >= 1) & (self.occurrences(neg(z)) == 1)

    def is_2_2(self, z: Term) -> Term:
        return self.is_literal(z, 2, 2)

    def is_in_no_tautology(self, z: Term) -> Term:
        c = constant("holder", CLAUSE)
        return for_all([c], implies(self.contains(c, z), ~tautology(c)), on=[clause_number(c, z)])

    def is_singleton(self, z: Term) -> Term:
        return self.is_i_1(z) & (size(nth_clause(neg(z), 0)) == 1)

    def is_evened(self, z: Term) -> Term:
        sides = [self.all_partners(side, self.is_2_2) for side in (z, neg(z))]
        return all_of([self.is_2_2(z), *sides])

    def is_skewed(self, z: Term) -> Term:
        return self.is_2_2(z) & any_of(
            self.all_partners(side, self.is_singleton) & self.all_partners(other, self.is_2_2)
            for side, other in ((z, neg(z)), (neg(z), z))
        )

    def all_partners(self, z: Term, are: Callable[[Term], Term]) -> Term:
        """States, of a z that occurs twice, that the other literals of its clauses are all so."""
        y = constant("partner", LITERAL)
        return all_of(
            for_all([y], implies(contains(c, y) & (y != z), are(y)), on=[clause_number(c, y)])
            for c in clauses_of(z)
        )


class Child(Formula):
    """The formula with some literals true, which must not set a variable both ways.

    It counts by looking at `most` clauses of a literal. So `units` is only a lower bound, and so is
    `occurrences` unless `counts_all_of` holds. It knows of no evened and no skewed literal.
    """

    def __init__(self, true: Sequence[Term], most: int) -> None:
        self._true = true
        self._most = most
        self._satisfies_few = all_of(occurrences(z) <= most for z in true)
        self._occurrences: dict[int, tuple[Term, Term]] = {}  # By id. Building one is slow.

    def contains(self, c: Term, z: Term) -> Term:
        return all_of([contains(c, z), ~self._is_satisfied(c), ~self._is_false(z)])

    def occurrences(self, z: Term) -> Term:
        if z.get_id() not in self._occurrences:
            self._occurrences[z.get_id()] = z, self._occurrences_left(z)
        return self._occurrences[z.get_id()][1]

    def _occurrences_left(self, z: Term) -> Term:
        gone = [
            all_of([occurrences(y) > i, contains(c, z), *(~contains(c, x) for x in self._true[:n])])
            for n, y in enumerate(self._true)
            for i, c in enumerate(clauses_of(y, self._most))
        ]
        by_what_is_gone = ite(self._is_false(z), 0, occurrences(z) - count(*gone))
        is_frequent = (occurrences(z) > self._most) & self._satisfies_few
        return ite(is_frequent, by_what_is_gone, self._count(z, self.contains))

    def size(self, c: Term) -> Term:
        false = [new & contains(c, neg(z)) for z, new in firsts(self._true)]
        return ite(self._is_satisfied(c), 0, size(c) - count(*false))

    def units(self, z: Term) -> Term:
        return self._count(z, self.unit)

    def counts_all_of(self, z: Term) -> Term:
        return self._satisfies_few | (occurrences(z) <= self._most)

    def all_partners(self, z: Term, are: Callable[[Term], Term]) -> Term:
        return FALSE

    def _count(self, z: Term, is_so: Callable[[Term, Term], Term]) -> Term:
        first = enumerate(clauses_of(z, self._most))
        return count(*((occurrences(z) > i) & is_so(c, z) for i, c in first))

    def _is_satisfied(self, c: Term) -> Term:
        return any_of(contains(c, y) for y in self._true)

    def _is_false(self, z: Term) -> Term:
        return any_of(z == neg(y) for y in self._true)


def firsts(terms: Sequence[Term]) -> list[tuple[Term, Term]]:
    """Returns each term, with whether it differs from all before it."""
    return [(term, all_of(term != other for other in terms[:n])) for n, term in enumerate(terms)]


F = Formula()


class FormulaStructure(Structure):
    """A formula of soft clauses, with at least one literal, as a model of the theory."""

    def __init__(self, clauses: Iterable[Iterable[int]]) -> None:
        self.clauses = [in_order(clause) for clause in clauses]
        literals = in_order({z for clause in self.clauses for x in clause for z in (x, -x)})
        units_first = sorted(range(len(self.clauses)), key=lambda c: len(self.clauses[c]) > 1)
        holding = {z: [c for c in units_first if z in self.clauses[c]] for z in literals}
        # The axioms speak of a number only below a size or a number of occurrences.
        numbers = range(-1, max(len(self.clauses), len(literals)) + 1)
        self._domains: Mapping[str, Sequence[int]] = {
            "Literal": literals,
            "Clause": range(len(self.clauses)),
            "Int": numbers,
        }
        self._functions: Mapping[str, Callable[..., int]] = {
            "neg": operator.neg,
            "contains": lambda c, z: z in self.clauses[c],
            "occurrences": lambda z: len(holding[z]),
            "units": lambda z: sum(len(self.clauses[c]) == 1 for c in holding[z]),
            "tautology": lambda c: any(-z in self.clauses[c] for z in self.clauses[c]),
            "hard": lambda c: False,
            "size": lambda c: len(self.clauses[c]),
            "nth_clause": lambda z, i: holding[z][i] if 0 <= i < len(holding[z]) else 0,
            "nth_literal": lambda c, i: dict(enumerate(self.clauses[c])).get(i, literals[0]),
            "clause_number": lambda c, z: [*holding[z], c].index(c),
            "literal_number": lambda c, z: [*self.clauses[c], z].index(z),
        }

    def domain(self, sort: str) -> Sequence[int]:
        return self._domains[sort]

    def call(self, function: str, /, *given: int) -> int:
        return self._functions[function](*given)

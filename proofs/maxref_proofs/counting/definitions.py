"""Formula, assignment, score and cover. Every lemma that counts is stated in these words.

There are any finite number of literals and of clause ids, and a sum over either is defined by
recursion. As in the reference, a clause, an assignment and a branch are all sets of literals.
"""

from collections.abc import Sequence

import z3

from maxref_proofs.counting.symbols import (
    FINITE,
    ID,
    LITERAL,
    define,
    exists,
    for_all,
    neg,
    recursive,
    table,
    tabulate,
    variables,
)
from maxref_proofs.smt.terms import BOOL, FALSE, INT, Term, all_of, count, implies, ite


class Sum:
    """`Sum("f", [p, q], x, term)` is the function f(p, q) = Σ term, over every x of its sort."""

    def __init__(self, name: str, parameters: Sequence[Term], x: Term, term: Term) -> None:
        self.parameters, self.x, self.term = parameters, x, term
        self.over = FINITE[x.sort().name()]
        [n] = variables(f"upto.{x.sort()}", INT)
        [so_far] = variables(f"so_far.{term.sort()}", term.sort())
        nth_term = z3.substitute(term, (x, self.over.nth(n - 1)))
        self.partial = recursive(
            name,
            [*parameters, n],
            start=term.sort().cast(0),
            previous=so_far,
            step=so_far + nth_term,
        )

    def __call__(self, *arguments: Term) -> Term:
        return self.partial(*arguments, self.over.count)

    def term_at(self, *arguments: Term) -> Term:
        return z3.substitute(self.term, *zip(self.parameters, arguments, strict=True))


# Sets of literals

LITERALS, [has] = table("Literals", LITERAL, {"has": BOOL})

S, T, a, B = variables("S T a B", LITERALS)
z, y, s = variables("z y s", LITERAL)
[k], [c] = variables("k", INT), variables("c", ID)

NOTHING = tabulate("nothing", [], LITERALS, z, FALSE)()
only = tabulate("only", [y], LITERALS, z, z == y)
union = tabulate("joined", [S, T], LITERALS, z, has(S, z) | has(T, z))
minus = tabulate("minus", [S, T], LITERALS, z, has(S, z) & ~has(T, z))
common = tabulate("common", [S, T], LITERALS, z, has(S, z) & has(T, z))
negated = tabulate("negated", [S], LITERALS, z, has(S, neg(z)))

size = Sum("size", [S], z, count(has(S, z)))
is_empty = define("is_empty", [S], for_all([z], ~has(S, z)))
meets = define("meets", [S, T], exists([z], has(S, z) & has(T, z)))
within = define("within", [S, T], for_all([z], implies(has(S, z), has(T, z))))
is_consistent = define("is_consistent", [S], for_all([z], ~(has(S, z) & has(S, neg(z)))))

# An assignment is the set of its true literals. It satisfies the clauses that it meets.

is_assignment = define("is_assignment", [a], for_all([z], has(a, z) != has(a, neg(z))))
making_true = tabulate("making_true", [a, B], LITERALS, z, has(B, z) | has(a, z) & ~has(B, neg(z)))

# A formula gives each id a clause and a number of copies. Without a copy, the clause is absent.

FORMULA, [clause, copies] = table("Formula", ID, {"clause": LITERALS, "copies": INT})
[F] = variables("F", FORMULA)
weight = define("weight", [F, c], ite(copies(F, c) > 0, copies(F, c), 0))


def weight_if(condition: Term) -> Term:
    return ite(condition, weight(F, c), 0)


# Of an assignment, this is the weight that it satisfies. Of a branch, it is the gain.
score = Sum("score", [F, S], c, weight_if(meets(clause(F, c), S)))
m = Sum("m", [F], c, weight_if(~is_empty(clause(F, c))))
occurrences = Sum("occurrences", [F, z], c, weight_if(has(clause(F, c), z)))
units = Sum("units", [F, z], c, weight_if(has(clause(F, c), z) & (size(clause(F, c)) == 1)))
has_no_tautology = define(
    "has_no_tautology", [F], for_all([c], implies(weight(F, c) > 0, is_consistent(clause(F, c))))
)

# The answer to (F, k) is yes. The optimum is the largest such k.
reaches = define(
    "reaches", [F, k], exists([a], is_assignment(a) & (score(F, a) >= k), on=[is_assignment(a)])
)

# What the branch B leaves of F, and F with k fewer copies of one clause.
child = tabulate(
    "child",
    [F, B],
    FORMULA,
    c,
    minus(clause(F, c), negated(B)),
    weight_if(~meets(clause(F, c), B)),
)
[d] = variables("d", ID)
dropping = tabulate(
    "dropping", [F, d, k], FORMULA, c, clause(F, c), weight(F, c) - ite(c == d, k, 0)
)

# A family of sets. As in Lemma 5.3, literals name the sets and ids name the elements. Each id has
# the sets that own it, and is an element if it has any.

FAMILY, [owners] = table("Family", ID, {"owners": LITERALS})
[X], [e] = variables("X", FAMILY), variables("e", ID)


def contains(family: Term, name: Term, element: Term) -> Term:
    return has(owners(family, element), name)


def frequency(family: Term, element: Term) -> Term:
    return size(owners(family, element))


set_size = Sum("set_size", [X, s], e, count(contains(X, s, e)))
elements = Sum("elements", [X], e, count(~is_empty(owners(X, e))))
sets = Sum("sets", [X], s, count(set_size(X, s) > 0))

covers = define(
    "covers",
    [T, X],
    for_all([e], is_empty(owners(X, e)) | meets(owners(X, e), T), on=[owners(X, e)]),
)
# Some cover has at most k sets.
has_cover = define(
    "has_cover", [X, k], exists([T], all_of([covers(T, X), size(T) <= k]), on=[covers(T, X)])
)

taking = tabulate("taking", [X, T], FAMILY, e, ite(meets(owners(X, e), T), NOTHING, owners(X, e)))
without_set = tabulate("without_set", [X, s], FAMILY, e, minus(owners(X, e), only(s)))
without_element = tabulate("without_element", [X, d], FAMILY, e, ite(e == d, NOTHING, owners(X, e)))

"""The leaves of the set cover search: Gallai's theorem on edge covers."""

from maxref_proofs.counting.claim import claim
from maxref_proofs.counting.definitions import (
    FAMILY,
    LITERALS,
    NOTHING,
    Sum,
    contains,
    covers,
    elements,
    has,
    has_cover,
    meets,
    only,
    owners,
    set_size,
    size,
    taking,
    union,
    within,
)
from maxref_proofs.counting.examples import on_formulas
from maxref_proofs.counting.lemmas.basics import size_of_empty, without
from maxref_proofs.counting.lemmas.theorem_5_2_measure import sizes_at_most
from maxref_proofs.counting.lemmas.theorem_5_2_rules import completing_a_cover
from maxref_proofs.counting.proof_kernel import Theorem, deduce, induction
from maxref_proofs.counting.symbols import ID, LITERAL, define, exists, for_all, variables
from maxref_proofs.counting.tactics import Grid, no_term_exceeds, once, one_term_or_more, termwise
from maxref_proofs.smt.terms import INT, Term, all_of, count, implies, ite

[X], [M, T, U] = variables("X", FAMILY), variables("M T U", LITERALS)
[s, t], [e], [k, n] = variables("s t", LITERAL), variables("e", ID), variables("k n", INT)

_SHARE_AN_ELEMENT = all_of([has(M, s), has(M, t), contains(X, s, e), contains(X, t, e)])
is_matching = define(
    "is_matching",
    [M, X],
    for_all([s], implies(has(M, s), set_size(X, s) == 2), on=[has(M, s)])
    & for_all(
        [s, t, e], implies(_SHARE_AN_ELEMENT, s == t), on=[contains(X, s, e), contains(X, t, e)]
    ),
)
_NONE_IS_LARGER = for_all(
    [T], implies(is_matching(T, X), size(T) <= size(M)), on=[is_matching(T, X)]
)

_covered = Sum("covered", [X, T], e, count(meets(owners(X, e), T)))


@claim(
    "Theorem 5.2: a matching decides a leaf",
    "If no set has more than two elements and M is a maximum matching, a minimum cover has"
    " |U| - |M| sets.",
    given={
        "sets of at most two": sizes_at_most(X, 2),
        "a matching": is_matching(M, X),
        "none being larger": _NONE_IS_LARGER,
    },
    goal=has_cover(X, k) == (k >= elements(X) - size(M)),
    too_strong={"one less": has_cover(X, elements(X) - size(M) - 1)},
    examples=on_formulas("(1)(1)", "(1)(1)(1)"),
)
def a_matching_decides(statement: Term) -> Theorem:
    all_covered = termwise("a cover", e, implies(covers(U, X), _covered(X, U) >= elements(X)))
    return deduce(
        "Gallai's theorem",
        statement,
        completing_a_cover().at(T=M),
        termwise("the unmatched", e, elements(taking(X, M)) == elements(X) - _covered(X, M)),
        _a_matching_covers_twice_its_size(),
        all_covered.for_all(U, on=[covers(U, X)]),
        _any_sets_hold_a_matching().at(n=size(U)).for_all(U, on=[covers(U, X)]),
    )


def _a_matching_covers_twice_its_size() -> Theorem:
    grid, given = Grid("matched", e, s, count(has(M, s) & contains(X, s, e))), is_matching(M, X)
    row = deduce(
        "an element is matched once",
        implies(given, grid.row <= _covered.term_at(X, M)),
        one_term_or_more(grid.in_row),
    )
    column = termwise("an edge's ends", e, grid.column == ite(has(M, s), set_size(X, s), 0))
    return deduce(
        "a matching covers twice its size",
        implies(given, _covered(X, M) >= 2 * size(M)),
        termwise("the matched elements", e, implies(given, grid.rows <= _covered(X, M)), row),
        termwise("the edges", s, implies(given, grid.columns == 2 * size(M)), column),
        grid.agree,
    )


def _any_sets_hold_a_matching() -> Theorem:
    """Add the sets one by one. One that covers two new elements joins the matching."""

    def accounts_for(sets: Term) -> Term:
        enough = _covered(X, sets) <= size(sets) + size(T)
        return all_of([is_matching(T, X), within(T, sets), enough])

    def has_a_matching(sets: Term) -> Term:
        return exists([T], accounts_for(sets), on=[is_matching(T, X)])

    rest, larger = without(U, s), union(T, only(s))
    old = Sum("old", [X, U, s], e, count(contains(X, s, e) & meets(owners(X, e), rest)))
    joins = deduce(
        "two new elements are an edge apart",
        implies(
            all_of([accounts_for(rest), set_size(X, s) == 2, old(X, U, s) <= 0]),
            is_matching(larger, X),
        ),
        no_term_exceeds(old).for_all(e, on=[owners(X, e)]),
    )
    one_less = termwise("one set less", t, size(U) == size(rest) + once(s, count(has(U, s))))
    one_more = deduce(
        "one more set",
        implies(all_of([sizes_at_most(X, 2), has(U, s), accounts_for(rest)]), has_a_matching(U)),
        termwise(
            "what it adds", e, _covered(X, U) <= _covered(X, rest) + set_size(X, s) - old(X, U, s)
        ),
        no_term_exceeds(old),
        joins,
        one_less,
        termwise("one edge more", t, implies(~has(T, s), size(larger) == size(T) + once(s, 1))),
    )
    none = deduce(
        "no set",
        implies(size(U) <= 0, has_a_matching(U)),
        deduce("no edge", is_matching(NOTHING, X)),
        size_of_empty().at(S=U),
        size_of_empty().at(S=NOTHING),
        one_term_or_more(_covered).at(T=U),
    )
    return induction(
        "some sets cover no more than their number and a matching's",
        n,
        implies(sizes_at_most(X, 2) & (size(U) <= n), has_a_matching(U)),
        size_of_empty().at(S=U),
        none,
        one_less.for_all(s, on=[has(U, s)]),
        one_more.for_all(s, T, on=[has(U, s), is_matching(T, X)]),
        varying=[U],
        on=[size(U)],
    )

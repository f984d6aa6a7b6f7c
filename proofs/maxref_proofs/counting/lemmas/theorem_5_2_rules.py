"""The rules of maxref's set cover algorithm keep the size of a minimum cover.

The facts about covers at the start serve Lemma 5.3 too.
"""

from functools import cache

from maxref_proofs.counting.claim import claim
from maxref_proofs.counting.definitions import (
    FAMILY,
    LITERALS,
    NOTHING,
    Sum,
    contains,
    covers,
    elements,
    frequency,
    has,
    has_cover,
    is_empty,
    meets,
    minus,
    only,
    owners,
    size,
    taking,
    union,
    within,
    without_element,
    without_set,
)
from maxref_proofs.counting.examples import on_formulas
from maxref_proofs.counting.lemmas.basics import (
    a_second_member,
    size_counts_members,
    size_of_empty,
    size_of_one,
    size_of_only,
    size_of_subset,
    size_of_union,
    without,
)
from maxref_proofs.counting.proof_kernel import Theorem, deduce, induction
from maxref_proofs.counting.symbols import ID, LITERAL, define, exists, for_all, tabulate, variables
from maxref_proofs.counting.tactics import no_term_exceeds, once, one_term_or_more, termwise
from maxref_proofs.smt.terms import INT, Term, all_of, count, implies, ite

[X], [T, U] = variables("X", FAMILY), variables("T U", LITERALS)
[s], [e, d], [k] = variables("s", LITERAL), variables("e d", ID), variables("k", INT)


def owners_remain(part: Term) -> Theorem:
    """Derives that a part of X has no new owners.

    It draws the solver from an element of X to the part.
    """
    fewer = deduce("no new owners", within(owners(part, e), owners(X, e)))
    return fewer.for_all(e, on=[owners(X, e)])


@cache
def taken_sets_join_a_cover() -> Theorem:
    joined = deduce(
        "the taken sets and a cover of the rest",
        implies(covers(U, taking(X, T)), covers(union(U, T), X)),
        owners_remain(taking(X, T)),
    )
    return deduce(
        "a cover of the rest lifts",
        implies(has_cover(taking(X, T), k - size(T)), has_cover(X, k)),
        joined.for_all(U, on=[covers(U, taking(X, T))]),
        size_of_union().at(S=U).for_all(U, on=[union(U, T)]),
    )


@cache
def taken_sets_leave_a_cover() -> Theorem:
    rest = taking(X, T)
    return deduce(
        "a cover less the taken sets",
        implies(all_of([covers(U, X), within(T, U), size(U) <= k]), has_cover(rest, k - size(T))),
        deduce("it covers the rest", implies(covers(U, X), covers(minus(U, T), rest))),
        size_of_subset().at(S=T, T=U),
    )


@cache
def a_set_for_each_element() -> Theorem:
    rest = taking(X, only(s))
    fewer = termwise(
        "taking a set leaves fewer elements",
        e,
        elements(rest) + once(d, count(contains(X, s, d))) <= elements(X),
    )
    one_more = deduce(
        "one more set",
        implies(
            contains(X, s, d),
            (elements(rest) < elements(X)) & implies(has_cover(rest, k - 1), has_cover(X, k)),
        ),
        fewer,
        taken_sets_join_a_cover().at(T=only(s)),
        size_of_only().at(y=s),
    )
    none = deduce(
        "no element needs no set",
        (elements(X) >= 0) & implies(elements(X) == 0, covers(NOTHING, X) & (size(NOTHING) == 0)),
        no_term_exceeds(elements).for_all(e, on=[owners(X, e)]),
        no_term_exceeds(elements),
        size_of_empty().at(S=NOTHING),
    )
    return induction(
        "a set for each element is a cover",
        k,
        implies(elements(X) <= k, has_cover(X, k)),
        none,
        one_term_or_more(elements),
        one_more.for_all(s, d, on=[contains(X, s, d)]),
        varying=[X],
        on=[elements(X)],
    )


@cache
def completing_a_cover() -> Theorem:
    left = elements(taking(X, T))
    return deduce(
        "any sets, and one more for each element that they miss",
        has_cover(X, size(T) + left),
        a_set_for_each_element().at(X=taking(X, T), k=left),
        taken_sets_join_a_cover().at(k=size(T) + left),
    )


[X], [T, U] = variables("X", FAMILY), variables("T U", LITERALS)
[s, t, u, z], [e, g], [k] = variables("s t u z", LITERAL), variables("e g", ID), variables("k", INT)

is_sole_owner = define(
    "is_sole_owner",
    [X, s],
    exists([e], contains(X, s, e) & (frequency(X, e) == 1), on=[owners(X, e)]),
)
lies_within = define(
    "lies_within",
    [X, s, t],
    (s != t) & for_all([e], implies(contains(X, s, e), contains(X, t, e)), on=[owners(X, e)]),
)
subsumes = define(
    "subsumes",
    [X, e, g],
    all_of([e != g, ~is_empty(owners(X, e)), within(owners(X, e), owners(X, g))]),
)
SHARES_A_RARE_ELEMENT = all_of([t != s, contains(X, s, e), contains(X, t, e), frequency(X, e) == 2])
partners = tabulate(
    "partners", [X, s], LITERALS, t, exists([e], SHARES_A_RARE_ELEMENT, on=[owners(X, e)])
)
P = partners(X, s)
outside = Sum("outside", [X, s], e, count(meets(owners(X, e), P) & ~contains(X, s, e)))

TAKEN, DISCARDED = taking(X, only(s)), taking(without_set(X, s), P)
_EACH_COVER = [covers(U, X)]


@cache
def _the_other_sets_stay() -> Theorem:
    stays = contains(without_set(X, s), z, e) == (contains(X, z, e) & (z != s))
    return deduce("the other sets stay", stays).for_all(z, e, on=[contains(X, z, e)])


@claim(
    "Theorem 5.2: SC1 sound",
    "If each of some sets alone contains some element, a minimum cover has these and a minimum"
    " cover of the rest.",
    given={
        "unique elements": for_all([s], implies(has(T, s), is_sole_owner(X, s)), on=[has(T, s)])
    },
    goal=has_cover(X, k) == has_cover(taking(X, T), k - size(T)),
    too_strong={"for free": has_cover(X, k) == has_cover(taking(X, T), k)},
    examples=on_formulas("(1)"),
)
def sc1_unique_element(statement: Term) -> Theorem:
    return deduce(
        "every cover has them",
        statement,
        size_of_one().at(S=owners(X, e)).for_all(e, on=[owners(X, e)]),
        taken_sets_join_a_cover(),
        taken_sets_leave_a_cover().for_all(U, on=_EACH_COVER),
    )


@claim(
    "Theorem 5.2: SC2 sound",
    "Deleting a set that lies within another keeps the size of a minimum cover.",
    given={"the other set": lies_within(X, s, t)},
    goal=has_cover(X, k) == has_cover(without_set(X, s), k),
    too_strong={"deleting the other": has_cover(X, k) == has_cover(without_set(X, t), k)},
    examples=on_formulas("(1 2)(2)", "(1 2)(2 3)", "(1 2)(1 3)(2)(3)", "(1)"),
)
def sc2_subset(statement: Term) -> Theorem:
    smaller = without_set(X, s)
    swapped = ite(has(U, s), union(without(U, s), only(t)), U)
    stands_in = deduce(
        "the larger set stands in",
        implies(lies_within(X, s, t) & covers(U, X), covers(swapped, smaller)),
        _the_other_sets_stay(),
    )
    no_larger = termwise(
        "the cover is no larger",
        z,
        implies(
            has(U, s), size(union(without(U, s), only(t))) + once(s, 1) <= size(U) + once(t, 1)
        ),
    )
    forward = deduce(
        "a cover without the set",
        implies(lies_within(X, s, t) & covers(U, X) & (size(U) <= k), has_cover(smaller, k)),
        stands_in,
        no_larger,
    )
    back = deduce(
        "no element has gone",
        implies(lies_within(X, s, t) & covers(U, smaller), covers(U, X)),
        _the_other_sets_stay(),
    )
    return deduce(
        "SC2",
        statement,
        forward.for_all(U, on=_EACH_COVER),
        back.for_all(U, on=[covers(U, smaller)]),
    )


@claim(
    "Theorem 5.2: SC3 sound",
    "If every set with the element e also has g, deleting g keeps the size of a minimum cover.",
    given={"the other element": subsumes(X, e, g)},
    goal=has_cover(X, k) == has_cover(without_element(X, g), k),
    too_strong={"deleting the other": has_cover(X, k) == has_cover(without_element(X, e), k)},
    examples=on_formulas("(1)(1 2)(2)"),
)
def sc3_subsumption(statement: Term) -> Theorem:
    smaller = without_element(X, g)
    same = deduce(
        "whatever covers e covers g",
        implies(subsumes(X, e, g), covers(U, X) == covers(U, smaller)),
        owners_remain(smaller),
    )
    return deduce("SC3", statement, same.for_all(U, on=[size(U)]))


@cache
def _s_or_its_partners() -> Theorem:
    no_third = size_counts_members().at(S=owners(X, e), y=t)
    return deduce(
        "a cover without S has its partners",
        implies(covers(U, X) & ~has(U, s), within(P, U)),
        no_third.for_all(e, t, u, on=[contains(X, t, e), contains(X, u, e)]),
    )


def _s_is_taken() -> list[Theorem]:
    return [
        size_of_only().at(y=s),
        taken_sets_join_a_cover().at(T=only(s)),
        taken_sets_leave_a_cover().at(T=only(s)).for_all(U, on=_EACH_COVER),
    ]


@claim(
    "Theorem 5.2: SC4 sound",
    "If the partners of S outnumber their elements outside S, some minimum cover has S.",
    given={"more partners": outside(X, s) < size(P)},
    goal=has_cover(X, k) == has_cover(TAKEN, k - 1),
    too_strong={"for free": has_cover(X, k) == has_cover(TAKEN, k)},
    examples=on_formulas("(1 2)(2)", "(1 2)"),
)
def sc4_counting(statement: Term) -> Theorem:
    others = minus(U, P)
    missed = termwise(
        "S and the others miss only what lies outside",
        e,
        implies(covers(U, X), elements(taking(TAKEN, others)) <= outside(X, s)),
    )
    exchanged = deduce(
        "the partners give way to S",
        implies(
            all_of([outside(X, s) < size(P), covers(U, X), ~has(U, s), size(U) <= k]),
            has_cover(TAKEN, k - 1),
        ),
        _s_or_its_partners(),
        size_of_subset().at(S=P, T=U),
        missed,
        completing_a_cover().at(X=TAKEN, T=others),
    )
    return deduce("SC4", statement, exchanged.for_all(U, on=_EACH_COVER), *_s_is_taken())


@claim(
    "Theorem 5.2: the branching is sound",
    "Where SC1 does not apply to S, a minimum cover has S, or else all the partners of S.",
    given={"no unique element": ~is_sole_owner(X, s)},
    goal=has_cover(X, k) == (has_cover(TAKEN, k - 1) | has_cover(DISCARDED, k - size(P))),
    too_strong={
        "only taking": has_cover(X, k) == has_cover(TAKEN, k - 1),
        "only discarding": has_cover(X, k) == has_cover(DISCARDED, k - size(P)),
    },
    examples=on_formulas("(1)", "(1 2)(1 -1)"),
)
def the_branching(statement: Term) -> Theorem:
    smaller = without_set(X, s)
    forward = deduce(
        "a cover without S",
        implies(covers(U, X) & ~has(U, s) & (size(U) <= k), has_cover(DISCARDED, k - size(P))),
        _s_or_its_partners(),
        taken_sets_leave_a_cover().at(X=smaller, T=P),
    )
    back = deduce(
        "each element of S has another owner",
        implies(~is_sole_owner(X, s) & covers(U, smaller), covers(U, X)),
        _the_other_sets_stay(),
        a_second_member().at(S=owners(X, e), y=s).for_all(e, on=[owners(X, e)]),
    )
    return deduce(
        "the branching",
        statement,
        forward.for_all(U, on=_EACH_COVER),
        back.for_all(U, on=[covers(U, smaller)]),
        taken_sets_join_a_cover().at(X=smaller, T=P),
        *_s_is_taken(),
    )

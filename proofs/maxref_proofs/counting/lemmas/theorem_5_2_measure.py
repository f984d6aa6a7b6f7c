"""The measure of a family, in units of 1/200, and what each branch of set cover removes from it.

docs/background/set-cover.md has the same count in words. Both branches are counted alike: the sets
lose weight for each place that they lose, and the places are then counted by element.
"""

from collections.abc import Mapping, Sequence
from functools import cache

from maxref_proofs.counting.claim import claim
from maxref_proofs.counting.definitions import (
    FAMILY,
    LITERALS,
    Sum,
    contains,
    elements,
    frequency,
    has,
    meets,
    owners,
    set_size,
    sets,
    size,
    taking,
    within,
    without_element,
    without_set,
)
from maxref_proofs.counting.examples import on_formulas
from maxref_proofs.counting.lemmas.basics import (
    a_second_member,
    size_counts_members,
    size_of_empty,
    size_of_subset,
    without,
)
from maxref_proofs.counting.lemmas.theorem_5_2_rules import (
    DISCARDED,
    SHARES_A_RARE_ELEMENT,
    TAKEN,
    P,
    lies_within,
    outside,
    subsumes,
)
from maxref_proofs.counting.proof_kernel import Theorem, deduce
from maxref_proofs.counting.symbols import ID, LITERAL, define, for_all, variables
from maxref_proofs.counting.tactics import Grid, no_term_exceeds, once, one_term_or_more, termwise
from maxref_proofs.smt.terms import INT, Term, all_of, count, implies, integer, ite

UNIT = 200
ELEMENT_WEIGHTS = (0, 0, 30, 92, 116, 120)  # v, by frequency. The last holds from there on.
SET_WEIGHTS = (0, 0, 74, 146, 180)  # w, by size.

[X, Y], [T] = variables("X Y", FAMILY), variables("T", LITERALS)
[s, t], [e, g], [n] = variables("s t", LITERAL), variables("e g", ID), variables("n", INT)


def _looked_up(weights: Sequence[int]) -> Term:
    value = integer(weights[-1])
    for i in reversed(range(len(weights) - 1)):
        value = ite(n <= i, weights[i], value)
    return value


v, w = define("v", [n], _looked_up(ELEMENT_WEIGHTS)), define("w", [n], _looked_up(SET_WEIGHTS))
weight_of_elements = Sum("weight_of_elements", [X], e, v(frequency(X, e)))
weight_of_sets = Sum("weight_of_sets", [X], t, w(set_size(X, t)))


def measure(family: Term) -> Term:
    return weight_of_elements(family) + weight_of_sets(family)


def most_measure(family: Term) -> Term:
    """Returns 0.6|U| + 0.9|C|."""
    return 120 * elements(family) + 180 * sets(family)


sizes_at_most = define(
    "sizes_at_most", [X, n], for_all([t], set_size(X, t) <= n, on=[set_size(X, t)])
)
is_part_of = define(
    "is_part_of", [Y, X], for_all([e], within(owners(Y, e), owners(X, e)), on=[owners(Y, e)])
)


@claim(
    "Theorem 5.2: no rule raises the measure",
    "SC1-SC4 and both branches leave a part of the family, whose sets and measure are no larger."
    " The measure is between 0 and 0.6|U| + 0.9|C|.",
    given={},
    goal=all_of(
        [
            *(
                is_part_of(part, X)
                for part in (taking(X, T), without_set(X, s), without_element(X, g), DISCARDED)
            ),
            implies(is_part_of(Y, X), measure(Y) <= measure(X)),
            implies(is_part_of(Y, X) & sizes_at_most(X, n), sizes_at_most(Y, n)),
            (measure(X) >= 0) & (measure(X) <= most_measure(X)),
        ]
    ),
    too_strong={
        "any other family": measure(Y) <= measure(X),
        "0.6|U| alone": measure(X) <= 120 * elements(X),
    },
    examples=on_formulas("(1 2 3)(1 2 3)", "()()", Y=((frozenset({1}),),) * 2),
)
def no_rule_raises_the_measure(statement: Term) -> Theorem:
    part = is_part_of(Y, X)
    return deduce(
        "the measure of a part",
        statement,
        termwise(
            "the elements of a part",
            e,
            implies(part, weight_of_elements(Y) <= weight_of_elements(X)),
            size_of_subset().at(S=owners(Y, e), T=owners(X, e)),
        ),
        termwise(
            "the sets of a part",
            t,
            implies(part, weight_of_sets(Y) <= weight_of_sets(X)),
            sets_shrink(),
        ),
        sets_shrink().for_all(t, on=[set_size(Y, t)]),
        termwise(
            "the weight of the elements",
            e,
            (weight_of_elements(X) >= 0) & (weight_of_elements(X) <= 120 * elements(X)),
            size_of_empty().at(S=owners(X, e)),
        ),
        termwise(
            "the weight of the sets",
            t,
            (weight_of_sets(X) >= 0) & (weight_of_sets(X) <= 180 * sets(X)),
        ),
    )


@cache
def sets_shrink() -> Theorem:
    smaller = (set_size(Y, t) >= 0) & (set_size(Y, t) <= set_size(X, t))
    return termwise("a set of a part", e, implies(is_part_of(Y, X), smaller))


# By the largest size: the least that a set loses for each element, if it stays and in any case.
DELTA: Mapping[int, int] = {3: 72, 4: 34}
EPSILON: Mapping[int, int] = {3: 37, 4: 34}

[X] = variables("X", FAMILY)
[s, t, u, z], [e, g, d] = variables("s t u z", LITERAL), variables("e g d", ID)

NO_SC1 = define("no_sc1", [X], for_all([e], frequency(X, e) != 1, on=[owners(X, e)]))(X)
_SC2_AT_T_U = (set_size(X, t) > 0) & lies_within(X, t, u)
NO_SC2 = define("no_sc2", [X], for_all([t, u], ~_SC2_AT_T_U, on=[lies_within(X, t, u)]))(X)
NO_SC3 = define("no_sc3", [X], for_all([e, g], ~subsumes(X, e, g), on=[subsumes(X, e, g)]))(X)
AT_A_BRANCH = {
    "SC1 and SC3": NO_SC1 & NO_SC3,  # SC3 alone rules out each unique element that matters here.
    "SC2": NO_SC2,
    "SC4": outside(X, s) >= size(P),
    "S being largest": sizes_at_most(X, set_size(X, s)),
}

FREQUENCY = frequency(X, e)


def for_taking(largest: int, f: Term) -> Term:
    """Returns what an element of S with the frequency f adds to d_take."""
    return v(f) + DELTA[largest] * (f - 1)


def for_discarding(largest: int, f: Term) -> Term:
    """Returns what an element of S with the frequency f adds to d_discard."""
    return v(f) - v(f - 1) + ite(f == 2, ELEMENT_WEIGHTS[2] + 3 * EPSILON[largest], 0)


def over_s(name: str, term: Term) -> Term:
    return Sum(name, [X, s], e, ite(contains(X, s, e), term, 0))(X, s)


TAKE = {n: over_s(f"take.{n}", for_taking(n, FREQUENCY)) for n in DELTA}
DISCARD = {n: over_s(f"discard.{n}", for_discarding(n, FREQUENCY)) for n in DELTA}
_RARE = over_s("rare", count(FREQUENCY == 2))


def _falls(more_if_taken: int = 0, more_if_discarded: int = 0) -> Term:
    return all_of(
        implies(
            set_size(X, s) == n,
            (measure(X) - measure(TAKEN) >= SET_WEIGHTS[n] + TAKE[n] + more_if_taken)
            & (measure(X) - measure(DISCARDED) >= SET_WEIGHTS[n] + DISCARD[n] + more_if_discarded),
        )
        for n in DELTA
    )


@claim(
    "Theorem 5.2: what a branch removes",
    "Where SC1-SC4 do not apply and a largest set has 3 or 4 elements, taking it lowers the measure"
    " by at least d_take, and discarding it by at least d_discard.",
    given=AT_A_BRANCH,
    goal=_falls(),
    too_strong={"d_take + 0.005": _falls(1, 0), "d_discard + 0.005": _falls(0, 1)},
    examples=on_formulas(
        "(1 2)(1 3)(1 4)(2 3)(3 4)(2 4)",
        "(1 2 3)(1 2 4)(1 3 4)(2 3 4)",
        "(1 2 4)(1 5 6)(1 2 5)",
        "(1 3)(1 2)(1 2)(2 5)(3 5)",
        "(1 4)(1 2)(1 3)(2 3 4)",
        "(1 4)(1 6)(1 5)(4 5)(6 7)(4 6)(4 7)",
        s=1,
    ),
)
def what_a_branch_removes(statement: Term) -> Theorem:
    counts = (count_for(n) for n in DELTA for count_for in (_taking, _discarding))
    return deduce("both branches", statement, *counts, _a_partner_for_each_rare_element())


_by_set = Sum("places_by_set", [X], t, set_size(X, t))
_by_element = Sum("places_by_element", [X], e, FREQUENCY)


@cache
def _places() -> Theorem:
    grid = Grid("places", e, t, count(contains(X, t, e)))
    row = termwise("an element's places", t, grid.row == FREQUENCY)
    column = termwise("a set's places", e, grid.column == set_size(X, t))
    return deduce(
        "the sizes add up to the frequencies",
        _by_set(X) == _by_element(X),
        termwise("all elements' places", e, grid.rows == _by_element(X), row),
        termwise("all sets' places", t, grid.columns == _by_set(X), column),
        grid.agree,
    )


def _count(
    label: str,
    n: int,
    given: Term,
    left: Term,
    rate: int,
    fall: Term,
    of_a_set: list[Theorem],
    of_an_element: list[Theorem],
) -> Theorem:
    """Derives that the measure falls by w(n) + `fall`, if a set loses `rate` for each place."""
    given = given & (set_size(X, s) == n) & sizes_at_most(X, n)
    sets_lose = weight_of_sets(X) - weight_of_sets(left) - rate * (_by_set(X) - _by_set(left))
    elements_lose = weight_of_elements(X) - weight_of_elements(left)
    places_lost = _by_element(X) - _by_element(left)
    return deduce(
        f"{label} a set of {n}",
        implies(given, measure(X) - measure(left) >= SET_WEIGHTS[n] + fall),
        termwise(
            "what the sets lose",
            t,
            implies(given, sets_lose >= once(s, SET_WEIGHTS[n] - rate * n)),
            deduce("what is left is a part", is_part_of(left, X)),
            sets_shrink().at(Y=left),
            termwise("S is gone", e, set_size(left, s) == 0),
            *of_a_set,
        ),
        termwise(
            "what the elements lose",
            e,
            implies(given, elements_lose + rate * places_lost >= fall + rate * set_size(X, s)),
            size_of_empty().at(S=owners(X, e)),
            size_of_empty().at(S=owners(left, e)),
            *of_an_element,
        ),
        _places(),
        _places().at(X=left),
    )


def _taking(n: int) -> Theorem:
    return _count("taking", n, NO_SC2, TAKEN, DELTA[n], TAKE[n], [_no_set_is_emptied()], [])


def _discarding(n: int) -> Theorem:
    each_outside = ELEMENT_WEIGHTS[2] + 2 * EPSILON[n]
    fall = DISCARD[n] + each_outside * (outside(X, s) - _RARE)
    of_a_set, of_an_element = [_no_set_of_one()], [_frequency_if_discarded()]
    return _count(
        "discarding", n, NO_SC1 & NO_SC2, DISCARDED, EPSILON[n], fall, of_a_set, of_an_element
    )


@cache
def _no_set_is_emptied() -> Theorem:
    return deduce(
        "another set has an element outside S",
        implies(
            NO_SC2 & (t != s) & (set_size(X, t) > 0),
            ~lies_within(X, t, s) & (set_size(TAKEN, t) > 0),
        ),
        no_term_exceeds(set_size).at(X=TAKEN, s=t).for_all(e, on=[owners(X, e)]),
    )


@cache
def _no_set_of_one() -> Theorem:
    two = once(d, count(contains(X, t, d))) + once(g, count(contains(X, t, g) & (g != d)))
    within_u = deduce(
        "a set of one lies within any other owner of its element",
        implies(
            all_of([set_size(X, t) == 1, contains(X, t, d), contains(X, u, d), u != t]),
            lies_within(X, t, u),
        ),
        termwise("two elements", e, set_size(X, t) >= two).for_all(g, on=[owners(X, g)]),
    )
    return deduce(
        "no set has just one element",
        implies(NO_SC1 & NO_SC2, set_size(X, t) != 1),
        one_term_or_more(set_size).at(s=t),
        a_second_member().at(S=owners(X, e), y=t).for_all(e, on=[owners(X, e)]),
        within_u.for_all(u, d, on=[contains(X, u, d)]),
    )


@cache
def _frequency_if_discarded() -> Theorem:
    held, is_gone = owners(X, e), meets(owners(X, e), P)
    return deduce(
        "an element's frequency once S is discarded",
        (frequency(DISCARDED, e) == ite(is_gone, 0, FREQUENCY - count(has(held, s))))
        & implies(has(held, s) & (FREQUENCY == 2), is_gone),
        termwise(
            "one set less", z, size(without(held, s)) + once(s, count(has(held, s))) == FREQUENCY
        ),
        size_of_empty().at(S=owners(DISCARDED, e)),
        a_second_member().at(S=held, y=s),
    )


def _a_partner_for_each_rare_element() -> Theorem:
    grid = Grid("rare", e, t, count(SHARES_A_RARE_ELEMENT))
    row = deduce(
        "a rare element has a partner",
        grid.row >= count(contains(X, s, e) & (FREQUENCY == 2)),
        no_term_exceeds(grid.in_row),
        no_term_exceeds(grid.in_row).for_all(t, on=[contains(X, t, e)]),
        a_second_member().at(S=owners(X, e), y=s),
    )
    same_owners = deduce(
        "a rare element with the same two owners subsumes",
        implies(
            all_of([SHARES_A_RARE_ELEMENT, contains(X, s, g), contains(X, t, g), g != e]),
            subsumes(X, e, g),
        ),
        size_counts_members().at(S=owners(X, e), y=t).for_all(u, on=[contains(X, u, e)]),
    )
    column = deduce(
        "a partner has at most one rare element",
        implies(NO_SC3, grid.column <= count(has(P, t))),
        one_term_or_more(grid.in_column),
        same_owners.for_all(e, g, on=[owners(X, e), owners(X, g)]),
    )
    return deduce(
        "S has a partner for each element of frequency 2",
        implies(NO_SC3, size(P) >= _RARE),
        termwise("the rare elements", e, grid.rows >= _RARE, row),
        termwise("the partners", t, implies(NO_SC3, grid.columns <= size(P)), column),
        grid.agree,
    )

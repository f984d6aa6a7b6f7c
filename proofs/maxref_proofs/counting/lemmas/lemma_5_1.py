"""Lemma 5.1, by the method of conditional expectations, with the reference's own constants."""

from maxref.paper.simplified.instances import THRESHOLD, P
from maxref_proofs.counting.claim import claim
from maxref_proofs.counting.definitions import (
    FORMULA,
    LITERALS,
    NOTHING,
    Sum,
    common,
    has,
    is_empty,
    m,
    meets,
    negated,
    only,
    reaches,
    score,
    size,
    union,
    weight,
    within,
)
from maxref_proofs.counting.examples import on_formulas
from maxref_proofs.counting.lemmas.basics import (
    size_of_empty,
    size_of_only,
    size_of_subset,
    size_of_union,
    without,
)
from maxref_proofs.counting.lemmas.lemma_5_3 import (
    IS_LONG,
    SMALLEST,
    C,
    Z,
    any_singletons_can_be_true,
    each_singleton_has_one_unit,
    is_simplified,
    missed,
    n,
)
from maxref_proofs.counting.proof_kernel import Theorem, deduce, induction, unfolded
from maxref_proofs.counting.symbols import ID, LITERAL, recursive, variables
from maxref_proofs.counting.tactics import once, termwise
from maxref_proofs.smt.terms import (
    INT,
    REAL,
    Term,
    all_of,
    count,
    implies,
    integer,
    ite,
    rational,
    real,
)

[F], [T, R] = variables("F", FORMULA), variables("T R", LITERALS)
[z, y] = variables("z y", LITERAL)
[c] = variables("c", ID)
[k, i, amount] = variables("k i amount", INT)
[before] = variables("before", REAL)

ABOVE_THE_THRESHOLD = real(2 * m(F) + n) >= rational(2 * THRESHOLD) * real(k)

# The singletons T are true, each of R is true with probability P, and the others are false.
_p, _q = rational(P), rational(1 - P)
_all_fail = recursive(
    "all_fail", [amount, i], start=real(amount), previous=before, step=_q * before
)


def _chance_of_missing(to_come: Term) -> Term:
    """Returns the clause's weight, times the chance that its singletons to come are all false."""
    return _all_fail(weight(F, c), size(common(C, to_come)))


_risk = Sum("risk", [F, T, R], c, ite(IS_LONG & ~meets(C, T), _chance_of_missing(R), rational(0)))


def _expected(true: Term, to_come: Term) -> Term:
    return real(m(F) - size(true)) - _p * real(size(to_come)) - _risk(F, true, to_come)


@claim(
    "Lemma 5.1",
    f"A simplified instance with m + n/2 >= {float(THRESHOLD)} k is a yes.",
    given={"a simplified instance": is_simplified(F), "the threshold": ABOVE_THE_THRESHOLD},
    goal=reaches(F, k),
    too_strong={"three more": reaches(F, k + 3)},
    examples=on_formulas(SMALLEST, "(1)(-1)" * 11),
)
def lemma_5_1(statement: Term) -> Theorem:
    long_clauses = m(F) - score(F, negated(Z))
    at_first = termwise(
        "the risk at first",
        c,
        implies(
            is_simplified(F),
            (_risk(F, NOTHING, Z) <= rational((1 - P) ** 4) * real(long_clauses))
            & (long_clauses >= 0),
        ),
        _four_or_more_fail().at(amount=weight(F, c), i=size(common(C, Z))),
        size_of_subset().at(S=C, T=common(C, Z)),
        size_of_empty().at(S=C),
    )
    return deduce(
        "the expectation reaches k",
        statement,
        at_first,
        each_singleton_has_one_unit().at(T=Z),
        _the_expectation_is_reached().at(T=NOTHING, R=Z, i=n),
        size_of_empty().at(S=NOTHING),
        size_of_empty().at(S=Z),
    )


def _four_or_more_fail() -> Theorem:
    bound = _all_fail(amount, i) <= rational((1 - P) ** 4) * real(amount)
    return induction(
        "a longer clause is no more likely to be missed",
        i,
        implies((amount >= 0) & (i >= 4), bound),
        *(unfolded(_all_fail(amount, term)) for term in (i, *map(integer, range(5)))),
    )


def _the_expectation_is_reached() -> Theorem:
    none_to_come = termwise(
        "with none to come, the risk is what is missed",
        c,
        implies(is_empty(R), _risk(F, T, R) == real(missed(F, T))),
        size_of_empty().at(S=common(C, R)),
        unfolded(_chance_of_missing(R)),
    )
    given = all_of([is_simplified(F), within(T, Z), within(R, Z), size(R) <= i])
    return induction(
        "fix the singletons one by one",
        i,
        implies(given & (_expected(T, R) >= real(k)), reaches(F, k)),
        size_of_empty().at(S=R),
        none_to_come,
        any_singletons_can_be_true(),
        _one_way_is_no_worse().for_all(z, on=[has(R, z)]),
        varying=[T, R],
        on=[_risk(F, T, R)],
    )


def _one_way_is_no_worse() -> Theorem:
    rest, with_z = without(R, z), union(T, only(z))
    one_less = termwise(
        "one singleton less to come",
        y,
        implies(
            has(R, z),
            (size(common(C, R)) == size(common(C, rest)) + once(z, count(has(C, z))))
            & (size(R) == size(rest) + once(z, 1)),
        ),
    )
    average = _p * _risk(F, with_z, rest) + _q * _risk(F, T, rest)
    return deduce(
        "one value of a singleton keeps the expectation",
        implies(
            has(R, z),
            ((_expected(with_z, rest) >= _expected(T, R)) | (_expected(T, rest) >= _expected(T, R)))
            & (size(rest) < size(R)),
        ),
        termwise(
            "the risk is the average over the two values",
            c,
            implies(has(R, z), _risk(F, T, R) == average),
            one_less,
            size_of_empty().at(S=common(C, rest)),
            unfolded(_chance_of_missing(R)),
        ),
        one_less,
        size_of_union().at(S=T, T=only(z)),
        size_of_only().at(y=z),
    )

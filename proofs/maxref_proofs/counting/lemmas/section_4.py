"""maxref's own B-Rule 2, on (z A)(z B)(¬z D), where it compares |N| with |A| + |B|."""

from functools import cache

from maxref.paper.order import rule_named
from maxref_proofs.counting.claim import claim
from maxref_proofs.counting.definitions import (
    FORMULA,
    LITERALS,
    clause,
    has,
    is_assignment,
    making_true,
    meets,
    negated,
    occurrences,
    only,
    reaches,
    score,
    size,
    union,
    weight,
)
from maxref_proofs.counting.examples import on_formulas
from maxref_proofs.counting.lemmas.basics import (
    a_flip_costs_its_loss,
    loss,
    losses,
    losses_are_disjoint,
    still_an_assignment,
    without,
)
from maxref_proofs.counting.proof_kernel import Theorem, deduce
from maxref_proofs.counting.symbols import ID, LITERAL, for_all, neg, tabulate, variables
from maxref_proofs.counting.tactics import once, termwise
from maxref_proofs.smt.terms import INT, Term, all_of, count, implies, ite

[F], [a], [k] = variables("F", FORMULA), variables("a", LITERALS), variables("k", INT)
z, y = variables("z y", LITERAL)
c, c1, c2, c3 = variables("c c1 c2 c3", ID)

A, B, D = without(clause(F, c1), z), without(clause(F, c2), z), without(clause(F, c3), neg(z))
S = union(union(A, B), D)
N = score(F, negated(S))

_AT = [F, z, c1, c2, c3]
THE_THREE_CLAUSES = all_of(
    [
        (c1 != c2) & (c1 != c3) & (c2 != c3),
        has(clause(F, c1), z) & has(clause(F, c2), z) & has(clause(F, c3), neg(z)),
        *(weight(F, one) == 1 for one in (c1, c2, c3)),
    ]
)
IS_2_1 = (occurrences(F, z) == 2) & (occurrences(F, neg(z)) == 1)
RESOLVED = tabulate(
    "resolved",
    _AT,
    FORMULA,
    c,
    ite(c == c1, union(A, D), ite(c == c2, union(B, D), clause(F, c))),
    ite(c == c3, 0, weight(F, c)),
)(*_AT)

_OTHERS = tabulate(
    "other_clauses",
    _AT,
    FORMULA,
    c,
    clause(F, c),
    ite((c == c1) | (c == c2) | (c == c3), 0, weight(F, c)),
)(*_AT)
_AT_THE_MATCH = THE_THREE_CLAUSES & IS_2_1
_FIRST_THREE = {"z": 1, "c1": 0, "c2": 1, "c3": 2}


@claim(
    "B2 sound: the reduction",
    "Let N be the clauses that contain the negation of a literal of A, B or D. If |N| < |A| + |B|,"
    " then (z A)(z B)(-z D) -> (A D)(B D) with gain 1, where z is (2,1).",
    given={
        "the three clauses": THE_THREE_CLAUSES,
        "z being (2,1)": IS_2_1,
        "|N| < |A| + |B|": size(A) + size(B) > N,
    },
    goal=reaches(F, k) == reaches(RESOLVED, k - 1),
    too_strong={"a gain of 2": reaches(F, k) == reaches(RESOLVED, k - 2)},
    examples=on_formulas(
        "(1 2)(1 2)(-1)(-2)",
        "(1 2)(1 2)(-1)(-2)(-2)",
        "(1 2)()(-1)(1)",
        "(1 3)(1)(-1 -2)(-1)",
        **_FIRST_THREE,
    ),
)
def b2_reduction(statement: Term) -> Theorem:
    resolved_does_as_well = deduce(
        "the resolvents do as well",
        implies(
            all_of([_AT_THE_MATCH, size(A) + size(B) > N, is_assignment(a), score(F, a) >= k]),
            reaches(RESOLVED, k - 1),
        ),
        _scores(),
        _some_flip_is_cheap(),
        _a_cheap_flip_is_enough().for_all(y, on=[loss(_OTHERS, a, y)]),
    )
    return deduce(
        "B2's reduction",
        statement,
        resolved_does_as_well.for_all(a, on=[is_assignment(a)]),
        _lifting().for_all(a, on=[is_assignment(a)]),
    )


@cache
def _scores() -> Theorem:
    def satisfied(*clauses: Term) -> Term:
        ids = zip((c1, c2, c3), clauses, strict=False)
        return score(_OTHERS, a) + sum(once(one, count(meets(held, a))) for one, held in ids)

    before = score(F, a) == satisfied(clause(F, c1), clause(F, c2), clause(F, c3))
    after = score(RESOLVED, a) == satisfied(union(A, D), union(B, D))
    return termwise("the three clauses and the rest", c, implies(THE_THREE_CLAUSES, before & after))


def _worth(literal: Term) -> Term:
    return count(has(A, literal), has(B, literal))


def _some_flip_is_cheap() -> Theorem:
    none_is = for_all([y], implies(has(S, y), loss(_OTHERS, a, y) >= _worth(y)), on=[has(S, y)])
    return deduce(
        "some flip loses less than its literal is worth in A and B",
        implies(size(A) + size(B) > N, ~none_is),
        termwise("the worths", y, implies(none_is, losses(_OTHERS, a, S) >= size(A) + size(B))),
        losses_are_disjoint().at(F=_OTHERS, S=S, B=negated(S)),
        termwise("N among the other clauses", c, score(_OTHERS, negated(S)) <= N),
    )


def _a_cheap_flip_is_enough() -> Theorem:
    return deduce(
        "after a cheap flip, the resolvents beat the rest",
        implies(
            all_of([THE_THREE_CLAUSES, is_assignment(a), loss(_OTHERS, a, y) < _worth(y)]),
            reaches(RESOLVED, score(_OTHERS, a) + 1),
        ),
        _scores().at(a=making_true(a, only(y))),
        a_flip_costs_its_loss().at(F=_OTHERS, z=y),
        still_an_assignment().at(B=only(y)),
    )


def _lifting() -> Theorem:
    """Make z true if D is, and otherwise false."""
    sign = ite(meets(D, a), z, neg(z))
    lifted = making_true(a, only(y))
    in_the_three = sum(once(one, _occurrences_in(one)) for one in (c1, c2, c3))
    elsewhere = occurrences(F, z) + occurrences(F, neg(z)) - in_the_three
    rest_is_kept = termwise(
        "setting z loses at most its other clauses",
        c,
        implies(
            THE_THREE_CLAUSES & ((y == z) | (y == neg(z))),
            (score(_OTHERS, a) - score(_OTHERS, lifted) <= elsewhere) & (elsewhere >= 0),
        ),
    )
    facts = (rest_is_kept, _scores().at(a=lifted), still_an_assignment().at(B=only(y)))
    with_the_best_sign = deduce(
        "the best z gains 1",
        implies(
            all_of([_AT_THE_MATCH, is_assignment(a), y == sign, score(RESOLVED, a) >= k - 1]),
            reaches(F, k),
        ),
        _scores(),
        *facts,
    )
    return with_the_best_sign.at(y=sign)


def _occurrences_in(one: Term) -> Term:
    return count(has(clause(F, one), z), has(clause(F, one), neg(z)))


_SECOND_GAIN = score(F, union(only(z), negated(S)))
_OUTSIDE_N = ~meets(clause(F, c1), negated(S)) & ~meets(clause(F, c2), negated(S))


@claim(
    "Lemma 4.2: B2 has the vector (6,1)",
    "If |A| and |B| are at least 2, neither clause of z is in N, and |N| >= |A| + |B|, the branch"
    " z = 1, A B D = 0 gains at least 6.",
    given={
        "the three clauses": THE_THREE_CLAUSES,
        "|A| >= 2": size(A) >= 2,
        "|B| >= 2": size(B) >= 2,
        "neither clause of z being in N": _OUTSIDE_N,
        "|N| >= |A| + |B|": size(A) + size(B) <= N,
    },
    goal=max(*rule_named("B2").vectors) <= _SECOND_GAIN,
    too_strong={"a gain of 7": _SECOND_GAIN >= 7},
    examples=on_formulas(
        "(1 2 3)(1 2 3)(-1)(-2)(-2)(-3)(-3)",
        "(1 2)(1 2 3)(-1)(-2)(-2)(-3)",
        "(1 2 3)(1 2)(-1)(-2)(-2)(-3)",
        "(1 2 3)(1 -2 3)(-1)(-3)(-3)",
        "(1 2 3)(1 2 3)(-1)",
        "(2 3)(2 3)(-1)(-2)(-2)(-3)(-3)",
        **_FIRST_THREE,
    ),
)
def b2_vector(statement: Term) -> Theorem:
    gain = termwise(
        "the clauses of z are not in N",
        c,
        implies(THE_THREE_CLAUSES & _OUTSIDE_N, N + once(c1, 1) + once(c2, 1) <= _SECOND_GAIN),
    )
    return deduce("the gain of z = 1, A B D = 0", statement, gain)

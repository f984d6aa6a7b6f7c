"""Simplified instances (section 5.1), and how they become set cover (Lemma 5.3)."""

from functools import cache

from maxref_proofs.counting.claim import claim
from maxref_proofs.counting.definitions import (
    FAMILY,
    FORMULA,
    LITERALS,
    NOTHING,
    Sum,
    clause,
    common,
    covers,
    elements,
    has,
    has_cover,
    is_assignment,
    is_empty,
    m,
    making_true,
    meets,
    negated,
    occurrences,
    owners,
    reaches,
    score,
    size,
    taking,
    weight,
    weight_if,
    within,
)
from maxref_proofs.counting.examples import on_formulas
from maxref_proofs.counting.lemmas.basics import (
    ANY_ASSIGNMENT,
    an_assignment_exists,
    size_of_empty,
    size_of_one,
    size_of_subset,
    still_an_assignment,
)
from maxref_proofs.counting.lemmas.theorem_5_2_rules import completing_a_cover
from maxref_proofs.counting.proof_kernel import Theorem, deduce
from maxref_proofs.counting.symbols import ID, LITERAL, define, for_all, neg, tabulate, variables
from maxref_proofs.counting.tactics import Grid, no_term_exceeds, one_term_or_more, termwise
from maxref_proofs.smt.terms import INT, Term, all_of, any_of, implies, ite

[F], [a, T, U] = variables("F", FORMULA), variables("a T U", LITERALS)
[z], [c], [k] = variables("z", LITERAL), variables("c", ID), variables("k", INT)

_IS_3_1_OR_4_1 = all_of(
    [occurrences(F, z) >= 3, occurrences(F, z) <= 4, occurrences(F, neg(z)) == 1]
)
singletons = tabulate("singletons", [F], LITERALS, z, _IS_3_1_OR_4_1)
Z, C = singletons(F), clause(F, c)
n = size(Z)

# Each clause is absent, empty, the negation of a singleton, or four singletons or more.
IS_LONG = all_of([weight(F, c) > 0, size(C) >= 4, within(C, Z)])
_IS_UNIT = (size(C) == 1) & within(C, negated(Z))
is_simplified = define(
    "is_simplified",
    [F],
    for_all([c], any_of([weight(F, c) == 0, is_empty(C), _IS_UNIT, IS_LONG]), on=[weight(F, c)]),
)
# Each singleton names the set of the long clauses that contain it.
family_of = tabulate("family_of", [F], FAMILY, c, ite(IS_LONG, C, NOTHING))

# The weight of the long clauses that contain no literal of T.
missed = Sum("missed", [F, T], c, weight_if(IS_LONG & ~meets(C, T)))
SMALLEST = "(1 2 3 4)(1 2 3 4)(1 2 3 4)(-1)(-2)(-3)(-4)"


@claim(
    "Lemma 5.3",
    "A simplified instance reaches k exactly if its long clauses have a cover by m - k singletons:"
    " its optimum is m less the size of a minimum cover.",
    given={"a simplified instance": is_simplified(F)},
    goal=reaches(F, k) == has_cover(family_of(F), m(F) - k),
    too_strong={"one more": reaches(F, k) == has_cover(family_of(F), m(F) - k + 1)},
    examples=on_formulas(SMALLEST, "(1)(-1)"),
)
def lemma_5_3(statement: Term) -> Theorem:
    family, true = family_of(F), common(a, Z)
    repaired = deduce(
        "an assignment's singletons, and one more for each clause that they miss",
        implies(
            all_of([is_simplified(F), is_assignment(a), score(F, a) >= k]),
            has_cover(family, m(F) - k),
        ),
        _score_of_an_assignment(),
        completing_a_cover().at(X=family, T=true),
        termwise("the missed elements", c, elements(taking(family, T)) <= missed(F, T)).at(T=true),
    )
    chosen = common(U, Z)
    assigned = deduce(
        "a cover's singletons",
        implies(all_of([is_simplified(F), covers(U, family), size(U) <= m(F) - k]), reaches(F, k)),
        any_singletons_can_be_true().at(T=chosen),
        size_of_subset().at(S=chosen, T=U),
        termwise(
            "a cover misses nothing",
            c,
            implies(covers(U, family), missed(F, chosen) == 0),
            size_of_empty().at(S=C),
            deduce("a long clause is its own owners", implies(IS_LONG, owners(family, c) == C)),
        ),
    )
    return deduce(
        "Lemma 5.3",
        statement,
        repaired.for_all(a, on=[is_assignment(a)]),
        assigned.for_all(U, on=[covers(U, family)]),
    )


@cache
def each_singleton_has_one_unit() -> Theorem:
    given = is_simplified(F) & within(T, Z)
    grid = Grid("units", c, z, weight_if(has(T, z) & has(C, neg(z))))
    row = deduce(
        "a clause contains at most one negation",
        implies(given, grid.row == score.term_at(F, negated(T))),
        one_term_or_more(grid.in_row),
        no_term_exceeds(grid.in_row).at(z=neg(z)).for_all(z, on=[has(C, z)]),
        size_of_one().at(S=C),
    )
    column = termwise(
        "a negation's clauses", c, grid.column == ite(has(T, z), occurrences(F, neg(z)), 0)
    )
    return deduce(
        "as many units as singletons",
        implies(given, score(F, negated(T)) == size(T)),
        termwise("the units", c, implies(given, grid.rows == score(F, negated(T))), row),
        termwise("the singletons", z, implies(given, grid.columns == size(T)), column),
        grid.agree,
    )


@cache
def _score_of_an_assignment() -> Theorem:
    """It loses the unit of each true singleton, and the long clauses that these miss."""
    given = is_simplified(F) & is_assignment(a)
    true = common(a, Z)
    lost = score(F, negated(true)) + missed(F, true)
    return deduce(
        "the score of an assignment",
        implies(given, score(F, a) == m(F) - size(true) - missed(F, true)),
        termwise(
            "what it loses",
            c,
            implies(given, score(F, a) == m(F) - lost),
            size_of_empty().at(S=C),
            size_of_one().at(S=C),
        ),
        each_singleton_has_one_unit().at(T=true),
    )


@cache
def any_singletons_can_be_true() -> Theorem:
    all_false = making_true(ANY_ASSIGNMENT, negated(Z))
    chosen = making_true(all_false, T)
    true = common(chosen, Z)
    return deduce(
        "the assignment whose true singletons are T",
        implies(is_simplified(F) & within(T, Z), reaches(F, m(F) - size(T) - missed(F, T))),
        an_assignment_exists(),
        still_an_assignment().at(a=ANY_ASSIGNMENT, B=negated(Z)),
        still_an_assignment().at(a=all_false, B=T),
        _score_of_an_assignment().at(a=chosen),
        size_of_subset().at(S=true),
        termwise("it misses no more", c, implies(within(T, Z), missed(F, true) <= missed(F, T))),
    )

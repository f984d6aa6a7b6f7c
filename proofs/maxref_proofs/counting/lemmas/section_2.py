"""The kernel rules of section 2."""

from maxref_proofs.counting.claim import claim
from maxref_proofs.counting.definitions import (
    FORMULA,
    LITERALS,
    clause,
    dropping,
    has,
    is_assignment,
    m,
    meets,
    negated,
    only,
    reaches,
    score,
    size,
    weight,
)
from maxref_proofs.counting.examples import on_formula, on_formulas
from maxref_proofs.counting.lemmas.basics import (
    ANY_ASSIGNMENT,
    a_flip_costs_its_loss,
    an_assignment_exists,
    loss,
    losses,
    losses_are_disjoint,
    still_an_assignment,
)
from maxref_proofs.counting.lemmas.section_3 import dropping_copies
from maxref_proofs.counting.proof_kernel import Theorem, deduce
from maxref_proofs.counting.symbols import ID, LITERAL, for_all, variables
from maxref_proofs.counting.tactics import termwise
from maxref_proofs.smt.terms import INT, Term, all_of, implies, integer

[F], [a], [z] = variables("F", FORMULA), variables("a", LITERALS), variables("z", LITERAL)
[c, d], [k] = variables("c d", ID), variables("k", INT)


@claim(
    "K1 sound",
    "With m clauses that are not empty, the answer is yes if m >= 2k, and also if k <= 1 and"
    " k <= m. It is no if k > m.",
    given={},
    goal=implies((m(F) >= 2 * k) | (k <= 1) & (k <= m(F)), reaches(F, k))
    & implies(k > m(F), ~reaches(F, k)),
    too_strong={
        "m >= 2k - 2": implies(m(F) >= 2 * k - 2, reaches(F, k)),
        "k <= 2": implies((k <= 2) & (k <= m(F)), reaches(F, k)),
        "without k <= m": implies(k <= 1, reaches(F, k)),
        "no if k = m": implies(k >= m(F), ~reaches(F, k)),
    },
    examples=on_formulas("(1)(-1)", "()"),
)
def k1_many_clauses(statement: Term) -> Theorem:
    opposite = negated(a)
    halves = termwise(
        "an assignment or its opposite satisfies each clause",
        c,
        implies(is_assignment(a), (score(F, a) + score(F, opposite) >= m(F)) & (m(F) >= 0)),
    )
    is_one = deduce(
        "the opposite is an assignment", implies(is_assignment(a), is_assignment(opposite))
    )
    at_most_m = termwise("an empty clause is not satisfied", c, score(F, a) <= m(F))
    return deduce(
        "K1",
        statement,
        an_assignment_exists(),
        halves.at(a=ANY_ASSIGNMENT),
        is_one.at(a=ANY_ASSIGNMENT),
        at_most_m.for_all(a, on=[is_assignment(a)]),
    )


C, REST = clause(F, d), dropping(F, d, 1)


@claim(
    "K2 sound",
    "If C has at least k literals, F and C reach k exactly if F reaches k - 1.",
    given={"C being in the formula": weight(F, d) >= 1, "k literals": size(C) >= k},
    goal=reaches(F, k) == reaches(REST, k - 1),
    too_strong={"no gain": reaches(F, k) == reaches(REST, k)},
    examples=lambda: [*on_formulas("(1)(-1)", "(1)")(), on_formula([(frozenset({1}), 0)])],
)
def k2_long_clause(statement: Term) -> Theorem:
    every_flip_loses = for_all([z], implies(has(C, z), loss(REST, a, z) >= 1), on=[has(C, z)])
    pigeonholes = termwise(
        "if every flip loses", z, implies(every_flip_loses, losses(REST, a, C) >= size(C))
    )
    dropped = dropping_copies().at(n=integer(1))
    a_spare_literal = deduce(
        "a literal of C can be flipped for nothing",
        implies(
            all_of([is_assignment(a), ~meets(C, a), score(REST, a) < size(C)]), ~every_flip_loses
        ),
        pigeonholes,
        losses_are_disjoint().at(F=REST, S=C, B=a),
    )
    its_flip = deduce(
        "its flip wins C",
        implies(
            all_of([weight(F, d) >= 1, is_assignment(a), has(C, z), loss(REST, a, z) <= 0]),
            reaches(F, score(REST, a) + 1),
        ),
        a_flip_costs_its_loss().at(F=REST),
        still_an_assignment().at(B=only(z)),
        dropped,
    )
    return deduce(
        "K2",
        statement,
        dropped,
        a_spare_literal.for_all(a, on=[is_assignment(a)]),
        its_flip.for_all(a, z, on=[loss(REST, a, z)]),
    )

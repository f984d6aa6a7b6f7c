"""Theorems 5.2 and 5.4: how many leaves the set cover search has."""

from maxref_proofs.counting.claim import claim
from maxref_proofs.counting.definitions import (
    FORMULA,
    elements,
    has,
    m,
    negated,
    occurrences,
    only,
    score,
    set_size,
    sets,
)
from maxref_proofs.counting.lemmas.basics import size_of_empty
from maxref_proofs.counting.lemmas.lemma_5_3 import (
    C,
    Z,
    each_singleton_has_one_unit,
    family_of,
    is_simplified,
)
from maxref_proofs.counting.lemmas.lemma_5_3 import n as singletons
from maxref_proofs.counting.lemmas.search_trees import (
    NODE,
    at_every_node,
    below,
    by_height,
    cover_trees,
    each_child,
    family,
    follows_set_cover,
    is_counted,
    leaves,
    needs_cover,
    picked,
    seeks_cover,
    simplified_trees,
)
from maxref_proofs.counting.lemmas.theorem_5_2_measure import (
    measure,
    most_measure,
    no_rule_raises_the_measure,
    sizes_at_most,
    what_a_branch_removes,
)
from maxref_proofs.counting.lemmas.theorem_5_2_recurrences import (
    BASE_IS_WITHIN,
    COVER_GROWTH,
    Powers,
    grows,
    recurrences,
    steps,
    the_base_is_within,
)
from maxref_proofs.counting.proof_kernel import Theorem, deduce, induction, unfolded
from maxref_proofs.counting.symbols import ID, LITERAL, variables
from maxref_proofs.counting.tactics import termwise
from maxref_proofs.smt.terms import (
    INT,
    Term,
    all_of,
    implies,
    integer,
    real,
)

[node], [F], [n, k] = variables("node", NODE), variables("F", FORMULA), variables("n k", INT)
[s], [c] = variables("s", LITERAL), variables("c", ID)

SIMPLIFIED_GROWTH = Powers("1.3226")

_COVER_SEARCH = {
    "a finite tree": at_every_node(is_counted),
    "the set cover rules": at_every_node(follows_set_cover),
}


def _at_most(bound: Term, at: Term = node) -> Term:
    return real(leaves(at)) <= bound


def _cover_bound(growth: Powers) -> Term:
    small = seeks_cover(node) & sizes_at_most(family(node), 4)
    return implies(small, _at_most(growth(most_measure(family(node)))))


@claim(
    "Theorem 5.2",
    "On sets of at most 4 elements, the set cover search has at most b^(0.6|U| + 0.9|C|) leaves,"
    " where b = 1.00127^200 <= 1.29.",
    given=_COVER_SEARCH,
    goal=_cover_bound(COVER_GROWTH) & BASE_IS_WITHIN,
    too_strong={"b = 1.0001^200": _cover_bound(Powers("1.0001"))},
    examples=cover_trees,
)
def theorem_5_2(statement: Term) -> Theorem:
    def holds(at: Term) -> Term:
        small = seeks_cover(at) & sizes_at_most(family(at), 4)
        return implies(small, _at_most(COVER_GROWTH(measure(family(at))), at))

    here, first, second = (family(at) for at in (node, below(node, 0), below(node, 1)))
    parts = no_rule_raises_the_measure.theorem.at(
        n=integer(4), T=only(picked(node)), s=picked(node)
    )
    step = deduce(
        "a node of the set cover search",
        implies(
            all_of([is_counted(node), follows_set_cover(node), each_child(holds)]), holds(node)
        ),
        *(parts.at(X=here, Y=part) for part in (first, second)),
        *(parts.at(X=part) for part in (first, second)),
        *(
            grows(COVER_GROWTH).at(i=measure(part), n=measure(here))
            for part in (here, first, second)
        ),
        what_a_branch_removes.theorem.at(X=here, s=picked(node)),
        recurrences.theorem.at(
            X=here, s=picked(node), n=measure(here), left=measure(first), right=measure(second)
        ),
    )
    return deduce(
        "Theorem 5.2",
        statement,
        by_height([is_counted, follows_set_cover], holds, step),
        parts.at(X=here),
        grows(COVER_GROWTH).at(i=measure(here), n=most_measure(here)),
        the_base_is_within(),
    )


_SOLVES_F = seeks_cover(node) & (family(node) == family_of(F))


@claim(
    "Theorem 5.4",
    "For a simplified instance that Lemma 5.1 does not decide, the set cover search has at most"
    " 1.3226^k leaves.",
    given={**_COVER_SEARCH, "Lemma 5.1 not deciding": needs_cover(F, k)},
    goal=implies(_SOLVES_F, _at_most(SIMPLIFIED_GROWTH(k))),
    too_strong={"1.01^k": implies(_SOLVES_F, _at_most(Powers("1.01")(k)))},
    examples=simplified_trees,
)
def theorem_5_4(statement: Term) -> Theorem:
    X = family_of(F)
    set_of_s = termwise(
        "a singleton's set",
        c,
        (set_size(X, s) <= occurrences(F, s)) & (has(Z, s) | (set_size(X, s) == 0)),
    )
    long_clauses = termwise(
        "the elements are the long clauses",
        c,
        implies(
            is_simplified(F), (elements(X) >= 0) & (elements(X) <= m(F) - score(F, negated(Z)))
        ),
        size_of_empty().at(S=C),
    )
    small = deduce(
        "0.6|U| + 0.9|C| <= 1.1 k",
        implies(needs_cover(F, k), sizes_at_most(X, 4) & (most_measure(X) <= 220 * k)),
        set_of_s.for_all(s, on=[set_size(X, s)]),
        termwise(
            "the sets are the singletons", s, (sets(X) <= singletons) & (sets(X) >= 0), set_of_s
        ),
        long_clauses,
        each_singleton_has_one_unit().at(T=Z),
    )
    bases = induction(
        "1.00127^(220 k) <= 1.3226^k",
        k,
        COVER_GROWTH(220 * k) <= SIMPLIFIED_GROWTH(k),
        unfolded(COVER_GROWTH(220 * k)),
        unfolded(SIMPLIFIED_GROWTH(k)),
        *steps(COVER_GROWTH, 220 * (k - 1), 220),
    )
    within = grows(COVER_GROWTH).at(i=most_measure(X), n=220 * k)
    return deduce("Theorem 5.4", statement, theorem_5_2.theorem, small, within, bases)

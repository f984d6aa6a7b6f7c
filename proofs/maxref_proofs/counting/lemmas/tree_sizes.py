"""Theorems 5.2, 5.4 and 5.5: how many leaves a search tree has, and the exact branching numbers."""

from collections.abc import Callable, Sequence

from maxref.model import notation
from maxref.paper.order import BRANCHINGS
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
    VECTORS,
    at_every_node,
    below,
    cover_trees,
    each_child,
    falls_by,
    family,
    follows_figure_2,
    follows_set_cover,
    formula,
    goal,
    height,
    is_counted,
    leaves,
    needs_cover,
    picked,
    search_trees,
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
    REAL,
    Function,
    Term,
    all_of,
    implies,
    integer,
    power,
    rational,
    real,
    total,
)

[node], [F], [n, k] = variables("node", NODE), variables("F", FORMULA), variables("n k", INT)
[s], [c] = variables("s", LITERAL), variables("c", ID)

SIMPLIFIED_GROWTH, GROWTH = Powers("1.3226"), Powers("1.3248")
# How far below 0 a step can take the goal, since it needs k ≥ 2.
OVERSHOOT = max(map(max, VECTORS)) - 2

_COVER_SEARCH = {
    "a finite tree": at_every_node(is_counted),
    "the set cover rules": at_every_node(follows_set_cover),
}


def _at_most(bound: Term, at: Term = node) -> Term:
    return real(leaves(at)) <= bound


def _by_height(
    conditions: Sequence[Function], holds: Callable[[Term], Term], step: Theorem
) -> Theorem:
    """Derives a statement for every tree, from a step that leads from a node's children to the
    node.
    """
    given = all_of(map(at_every_node, conditions))
    here = deduce("this node is one", implies(given, all_of(met(node) for met in conditions)))
    lower = implies(given & (height(node) < n), holds(node))
    by_height = induction("the height", n, lower, here, step, varying=[node], on=[leaves(node)])
    return by_height.at(n=height(node) + 1)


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
        _by_height([is_counted, follows_set_cover], holds, step),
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


def _bound(growth: Powers, at: Term = node) -> Term:
    return seeks_cover(at) | _at_most(growth(goal(at) + OVERSHOOT), at)


@claim(
    "Theorem 5.5",
    "A tree whose steps have the promised vectors, and whose leaves are decided at once or by the"
    f" set cover search, has at most 1.3248^(k + {OVERSHOOT}) leaves for a goal k >= 0, those of"
    " the searches included.",
    given={**_COVER_SEARCH, "Figure 2 and the vectors": at_every_node(follows_figure_2)},
    goal=_bound(GROWTH),
    too_strong={"1.3 for 1.3248": _bound(Powers("1.3"))},
    examples=search_trees,
)
def theorem_5_5(statement: Term) -> Theorem:
    def holds(at: Term) -> Term:
        return _bound(GROWTH, at)

    given = all_of(_COVER_SEARCH.values())
    here = goal(node) + OVERSHOOT
    bases = induction(
        "1.3226^k <= 1.3248^k",
        k,
        SIMPLIFIED_GROWTH(k) <= GROWTH(k),
        unfolded(SIMPLIFIED_GROWTH(k)),
        unfolded(GROWTH(k)),
        grows(GROWTH).at(i=k - 1),
    )
    step = deduce(
        "a node of Figure 2",
        implies(
            all_of([given, is_counted(node), follows_figure_2(node), each_child(holds)]),
            holds(node),
        ),
        *(_vector_fits(vector, holds) for vector in VECTORS),
        theorem_5_4.theorem.at(node=below(node, 0), F=formula(node), k=goal(node)),
        bases.at(k=goal(node)),
        grows(GROWTH).at(i=goal(node), n=here),
    )
    conditions = [is_counted, follows_set_cover, follows_figure_2]
    return deduce("Theorem 5.5", statement, _by_height(conditions, holds, step))


def _vector_fits(vector: Sequence[int], holds: Callable[[Term], Term]) -> Theorem:
    here = goal(node) + OVERSHOOT
    given = [is_counted(node), ~seeks_cover(node), goal(node) >= 2, falls_by(vector)]
    children = each_child(lambda child: ~seeks_cover(child) & holds(child))
    return deduce(
        f"a step with the vector {notation.vector(vector)}",
        implies(all_of([*given, children]), holds(node)),
        *(unfolded(GROWTH(here - d)) for d in range(max(vector))),
        grows(GROWTH).at(i=here, n=here),
        *(
            grows(GROWTH).at(i=goal(below(node, i)) + OVERSHOOT, n=here - d)
            for i, d in enumerate(vector)
        ),
    )


[x] = variables("x", REAL)
IS_THE_ROOT = power(x, 3) == x + 1

_PROMISED = sorted({tuple(sorted(v, reverse=True)) for rule in BRANCHINGS for v in rule.vectors})
# The paper says that each of these has the root of (3,2).
EXACT = ((3, 2), (5, 1), (8, 4, 2), (6, 5, 2), (5, 4, 3))


def excess(vector: Sequence[int]) -> Term:
    """Returns Σ x^-d - 1, times the highest power of x."""
    highest = max(vector)
    return total(power(x, highest - d) for d in vector) - power(x, highest)


_PARTS = {
    **{notation.vector(v): excess(v) == 0 if v in EXACT else excess(v) < 0 for v in _PROMISED},
    "the decimals": (x > rational("1.3247")) & (x < rational("1.3248")),
}
_WEAKER = [(*vector[:-1], vector[-1] - 1) for vector in _PROMISED]


@claim(
    "Theorem 5.5: every root is at most that of x^3 = x + 1",
    "For the real x with x^3 = x + 1 and each promised vector, the sum of x^-d is at most 1. Five"
    " vectors meet it exactly, and 1.3247 < x < 1.3248.",
    given={"x^3 = x + 1": IS_THE_ROOT},
    goal=all_of(_PARTS.values()),
    too_strong={
        **{notation.vector(vector): excess(vector) <= 0 for vector in _WEAKER},
        "x < 1.32471": x < rational("1.32471"),
    },
    examples=None,
)
def roots(statement: Term) -> Theorem:
    parts = [deduce(label, implies(IS_THE_ROOT, part)) for label, part in _PARTS.items()]
    return deduce("all the vectors", statement, *parts)

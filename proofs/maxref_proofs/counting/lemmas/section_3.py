"""What every rule rests on: moves, branches and steps inside them."""

from functools import cache

from maxref_proofs.counting.claim import claim
from maxref_proofs.counting.definitions import (
    FORMULA,
    LITERALS,
    Sum,
    child,
    clause,
    dropping,
    has,
    has_no_tautology,
    is_assignment,
    is_consistent,
    making_true,
    meets,
    minus,
    occurrences,
    reaches,
    score,
    weight,
    weight_if,
    within,
)
from maxref_proofs.counting.examples import on_formulas
from maxref_proofs.counting.lemmas.basics import still_an_assignment
from maxref_proofs.counting.proof_kernel import Theorem, deduce
from maxref_proofs.counting.symbols import ID, LITERAL, exists, variables
from maxref_proofs.counting.tactics import Grid, no_term_exceeds, once, termwise
from maxref_proofs.smt.terms import BOOL, INT, Term, all_of, any_of, implies, ite

F, G, H = variables("F G H", FORMULA)
a, b, B, S = variables("a b B S", LITERALS)
[z], [c, d] = variables("z", LITERAL), variables("c d", ID)
k, n, gain1, gain2 = variables("k n gain1 gain2", INT)
[elsewhere] = variables("elsewhere", BOOL)

all_occurrences = Sum("all_occurrences", [F, S], z, ite(has(S, z), occurrences(F, z), 0))
_MADE_FALSE = minus(a, b)


@claim(
    "R1-B14: the cost of a move",
    "Changing an assignment loses no more weight than that of the occurrences of the literals that"
    " it makes false. If they do not occur, each satisfied clause stays so, as hard clauses must.",
    given={},
    goal=(score(F, a) - score(F, b) <= all_occurrences(F, _MADE_FALSE))
    & implies(
        (all_occurrences(F, _MADE_FALSE) == 0) & (weight(F, d) > 0) & meets(clause(F, d), a),
        meets(clause(F, d), b),
    ),
    too_strong={
        "one less": score(F, a) - score(F, b) < all_occurrences(F, _MADE_FALSE),
        "the literals made true": score(F, a) - score(F, b) <= all_occurrences(F, minus(b, a)),
    },
    examples=on_formulas("(1)"),
)
def cost_of_a_move(statement: Term) -> Theorem:
    grid = Grid("made_false", c, z, weight_if(has(clause(F, c), z) & has(_MADE_FALSE, z)))
    row = no_term_exceeds(grid.in_row).for_all(z, on=[has(clause(F, c), z)])
    lost = weight_if(meets(clause(F, c), a) & ~meets(clause(F, c), b))
    has_one = deduce(
        "a lost clause contains a literal made false",
        grid.row >= lost,
        row,
        no_term_exceeds(grid.in_row),
    )
    this_one = ite(meets(clause(F, d), a) & ~meets(clause(F, d), b), weight(F, d), 0)
    rows = termwise(
        "the lost clauses",
        c,
        (grid.rows >= score(F, a) - score(F, b)) & (grid.rows >= once(d, this_one)),
        has_one,
    )
    column = termwise(
        "a literal's clauses", c, grid.column == all_occurrences.term_at(F, _MADE_FALSE)
    )
    columns = termwise(
        "the literals made false", z, grid.columns == all_occurrences(F, _MADE_FALSE), column
    )
    return deduce("the cost of a move", statement, rows, columns, grid.agree)


def reaches_within(branch: Term) -> Term:
    """States that an assignment which agrees with the branch reaches k."""
    agrees = all_of([is_assignment(a), within(branch, a), score(F, a) >= k])
    return exists([a], agrees, on=[is_assignment(a)])


def child_reaches(branch: Term) -> Term:
    return reaches(child(F, branch), k - score(F, branch))


def _splits(assignment: Term) -> Term:
    return score(F, assignment) == score(F, B) + score(child(F, B), a)


_AGREES = is_assignment(a) & within(B, a)


@claim(
    "R2-B14: the gain of a branch",
    "An assignment that agrees with a branch satisfies the weight that the branch gains, and"
    " otherwise just what it satisfies in the child. One of them reaches k exactly if the child"
    " reaches k less the gain.",
    given={"a consistent branch": is_consistent(B)},
    goal=implies(_AGREES, _splits(a)) & (reaches_within(B) == child_reaches(B)),
    too_strong={
        "any assignment": implies(is_assignment(a), _splits(a)),
        "one more": reaches_within(B) == reaches(child(F, B), k - score(F, B) - 1),
    },
    examples=on_formulas("(1)"),
)
def gain_of_a_branch(statement: Term) -> Theorem:
    made = making_true(a, B)
    agreeing = termwise("an assignment that agrees", c, implies(_AGREES, _splits(a)))
    any_other = termwise("one that is made to agree", c, _splits(made))
    lifted = deduce(
        "from the child",
        implies(
            all_of([is_consistent(B), is_assignment(a), score(child(F, B), a) >= k - score(F, B)]),
            reaches_within(B),
        ),
        any_other,
        still_an_assignment(),
    )
    return deduce(
        "the gain of a branch",
        statement,
        agreeing.for_all(a, on=[is_assignment(a)]),
        lifted.for_all(a, on=[is_assignment(a)]),
    )


_NO_CLAUSE = ((frozenset[int](), 0),) * 3
_LEFT = k - score(F, B)
_INNER = any_of([reaches(G, _LEFT - gain1), reaches(H, _LEFT - gain2)])


@claim(
    "B5-B13: the steps inside branches",
    "Take a sound branching of a formula without a tautology. In any of its branches, take a step"
    " of one or two branches that is sound where there is no tautology, as R1-R6 and B2 are."
    " Together they are sound, and their gains add up.",
    given={
        "no tautology": has_no_tautology(F),
        # `elsewhere` stands for any other branches: that one of them reaches its goal.
        "a sound branching": reaches(F, k) == (child_reaches(B) | elsewhere),
        "a sound step": implies(has_no_tautology(child(F, B)), child_reaches(B) == _INNER),
    },
    goal=reaches(F, k) == (_INNER | elsewhere),
    too_strong={"no other branch": reaches(F, k) == _INNER},
    examples=on_formulas("(1)(-1)(-1)", "(1 -1)(1)(1)", G=_NO_CLAUSE, H=_NO_CLAUSE, gain2=0),
)
def steps_inside_branches(statement: Term) -> Theorem:
    return deduce("a child has no tautology, so the inner step is sound", statement)


@cache
def dropping_copies() -> Theorem:
    dropped = once(d, ite(meets(clause(F, d), a), n, 0))
    return termwise(
        "dropping copies of a clause",
        c,
        implies(
            (n >= 0) & (n <= weight(F, d)), score(F, a) == score(dropping(F, d, n), a) + dropped
        ),
    ).for_all(a, on=[is_assignment(a)])

"""Facts that the lemmas share: on sets of literals, on assignments, and on what a flip loses."""

from functools import cache

from maxref_proofs.counting.definitions import (
    FORMULA,
    LITERALS,
    Sum,
    clause,
    has,
    is_assignment,
    is_consistent,
    is_empty,
    making_true,
    meets,
    minus,
    negated,
    only,
    score,
    size,
    union,
    weight_if,
    within,
)
from maxref_proofs.counting.proof_kernel import Theorem, deduce
from maxref_proofs.counting.symbols import FINITE, ID, LITERAL, exists, neg, tabulate, variables
from maxref_proofs.counting.tactics import Grid, once, one_term_or_more, termwise
from maxref_proofs.smt.terms import Term, all_of, count, implies, ite

S, T, a, B = variables("S T a B", LITERALS)
z, y, u, s = variables("z y u s", LITERAL)

_rank = FINITE["Literal"].rank
ANY_ASSIGNMENT = tabulate("any_assignment", [], LITERALS, z, _rank(z) < _rank(neg(z)))()


@cache
def an_assignment_exists() -> Theorem:
    return deduce("an assignment exists", is_assignment(ANY_ASSIGNMENT))


@cache
def still_an_assignment() -> Theorem:
    made = making_true(a, B)
    return deduce(
        "making a branch true leaves an assignment",
        implies(is_assignment(a) & is_consistent(B), is_assignment(made) & within(B, made)),
    )


@cache
def size_counts_members() -> Theorem:
    """Each of y, u and s that is in S counts, unless it is an earlier one."""
    members = [
        once(x, count(has(S, x) & all_of(x != other for other in earlier)))
        for x, earlier in ((y, []), (u, [y]), (s, [y, u]))
    ]
    return termwise("a set is as large as three of its members", z, size(S) >= sum(members))


@cache
def size_of_empty() -> Theorem:
    return deduce(
        "only an empty set has size 0",
        (size(S) >= 0) & ((size(S) == 0) == is_empty(S)),
        one_term_or_more(size),
        size_counts_members().at(u=y, s=y).for_all(y, on=[has(S, y)]),
    )


@cache
def size_of_one() -> Theorem:
    return deduce(
        "a set of size 1 has one member",
        implies(all_of([size(S) == 1, has(S, y), has(S, u)]), y == u),
        size_counts_members().at(s=u),
    ).for_all(y, u, on=[has(S, y), has(S, u)])


@cache
def a_second_member() -> Theorem:
    return deduce(
        "a set of another size has a second member",
        implies(has(S, y) & (size(S) != 1), exists([u], has(S, u) & (u != y), on=[has(S, u)])),
        one_term_or_more(size),
        size_of_empty(),
    )


@cache
def size_of_subset() -> Theorem:
    rest = size(minus(T, S))
    return termwise(
        "the size of a subset",
        z,
        implies(within(S, T), (size(S) + rest == size(T)) & (rest >= 0)),
    )


@cache
def size_of_union() -> Theorem:
    return termwise("the size of a union", z, size(union(S, T)) <= size(S) + size(T))


@cache
def size_of_only() -> Theorem:
    return termwise("the size of one literal", z, size(only(y)) == once(y, 1))


def without(members: Term, gone: Term) -> Term:
    return minus(members, only(gone))


[F], [a, B, S] = variables("F", FORMULA), variables("a B S", LITERALS)
[z], [c] = variables("z", LITERAL), variables("c", ID)

FLIPPED = making_true(a, only(z))
_IS_LOST = meets(clause(F, c), a) & ~meets(clause(F, c), FLIPPED)

loss = Sum("loss", [F, a, z], c, weight_if(_IS_LOST))
losses = Sum("losses", [F, a, S], z, ite(has(S, z), loss(F, a, z), 0))


@cache
def a_flip_costs_its_loss() -> Theorem:
    kept = score(F, FLIPPED) >= score(F, a) - loss(F, a, z)
    return termwise("a flip costs at most its loss", c, kept & (loss(F, a, z) >= 0))


@cache
def losses_are_disjoint() -> Theorem:
    """A flip loses a clause only if ¬z is its one true literal, so no two flips lose the same."""
    grid = Grid("flips", c, z, weight_if(has(S, z) & _IS_LOST))
    negations_in_b = within(negated(S), B)
    row = deduce(
        "at most one flip loses a clause",
        implies(negations_in_b, grid.row <= score.term_at(F, B)),
        one_term_or_more(grid.in_row),
    )
    rows = termwise("the lost clauses", c, implies(negations_in_b, grid.rows <= score(F, B)), row)
    column = termwise("one flip's loss", c, grid.column == losses.term)
    columns = termwise("all the flips", z, grid.columns == losses(F, a, S), column)
    return deduce(
        "the losses are disjoint",
        implies(negations_in_b, losses(F, a, S) <= score(F, B)),
        rows,
        columns,
        grid.agree,
    )

"""Common shapes of proof. They only call the kernel's rules, so they need no trust."""

from functools import cache

import z3

from maxref_proofs.counting.definitions import Sum
from maxref_proofs.counting.proof_kernel import Theorem, induction, unfolded
from maxref_proofs.counting.symbols import FINITE, define, exists, symbol, variables, variables_in
from maxref_proofs.smt.terms import INT, TRUE, Term, implies, is_uninterpreted, ite

j, done, amount = variables("j done amount", INT)


def once(x: Term, value: Term | int) -> Term:
    """Returns the value, as a sum whose only term is at x."""
    over = FINITE[x.sort().name()]
    [place] = variables(f"place.{x.sort()}", x.sort())
    partial = define(f"once.{x.sort()}", [place, amount, j], ite(over.rank(place) < j, amount, 0))
    return partial(x, value, over.count)


def termwise(label: str, x: Term, statement: Term, *by: Theorem) -> Theorem:
    """Compare sums over x by induction on their terms. `by` is used with x as the next term.

    The statement may begin with a condition, whose sums are left whole.
    """
    over = FINITE[x.sort().name()]
    condition, comparison = statement.children() if z3.is_implies(statement) else (TRUE, statement)
    facts = [_at_if_free(fact, x, over.nth(j - 1)) for fact in by]

    def cut(term: Term) -> Term:
        if is_uninterpreted(term) and term.children() and term.children()[-1].eq(over.count):
            partial = term.decl()(*term.children()[:-1], j)
            if symbol(term.decl().name()).kind == "recursive":
                facts.append(unfolded(partial))
            return partial
        if is_uninterpreted(term) or not term.children():
            return term
        return term.decl()(*map(cut, term.children()))

    invariant = implies(condition & (j <= over.count), cut(comparison))
    return induction(label, j, invariant, *facts).at(j=over.count)


@cache
def one_term_or_more(total: Sum) -> Theorem:
    """A sum is 0, or equals one of its terms, or has two terms that are not 0."""
    x, rank = total.x, total.over.rank
    [other] = variables(f"other.{x.sort()}", x.sort())
    partial = total.partial(*total.parameters, j)
    other_term = z3.substitute(total.term, (x, other))
    second = exists([other], (rank(other) < rank(x)) & (other_term != 0), on=[rank(other)])
    first = (rank(x) < j) & (total.term != 0) & ((partial == total.term) | second)
    invariant = implies(j <= total.over.count, (partial == 0) | exists([x], first, on=[rank(x)]))
    label = f"the terms of {total.partial.name()}"
    return induction(label, j, invariant, unfolded(partial)).at(j=total.over.count)


@cache
def no_term_exceeds(total: Sum) -> Theorem:
    """A sum of terms that are never negative is at least its term at x, and so at least 0."""
    whole = total(*total.parameters)
    label = f"{total.partial.name()} is at least each of its terms"
    return termwise(label, total.x, (whole >= once(total.x, total.term)) & (whole >= 0))


class Grid:
    """A number for each x and y, added up by rows and by columns. The two totals `agree`."""

    def __init__(self, name: str, x: Term, y: Term, cell: Term) -> None:
        fixed = [v for v in variables_in(cell) if not v.eq(x) and not v.eq(y)]
        self.in_row = Sum(f"{name}.row", [*fixed, x], y, cell)
        self.in_column = Sum(f"{name}.column", [*fixed, y], x, cell)
        self.row, self.column = self.in_row(*fixed, x), self.in_column(*fixed, y)
        rows = Sum(f"{name}.rows", fixed, x, self.row)
        # Over the first rows only, for the induction on the rows.
        columns = Sum(f"{name}.columns", [*fixed, done], y, self.in_column.partial(*fixed, y, done))
        self.rows, self.columns = rows(*fixed), columns(*fixed, rows.over.count)

        last_row = self.in_row(*fixed, rows.over.nth(done - 1))
        one_more = termwise(
            f"{name}: one more row",
            y,
            columns(*fixed, done) == ite(done <= 0, 0, columns(*fixed, done - 1) + last_row),
            unfolded(columns.term),
        )
        some_rows = rows.partial(*fixed, done)
        self.agree = induction(
            f"{name}: rows and columns have one total",
            done,
            some_rows == columns(*fixed, done),
            one_more,
            unfolded(some_rows),
        ).at(done=rows.over.count)


def _at_if_free(theorem: Theorem, x: Term, value: Term) -> Theorem:
    is_free = any(map(x.eq, variables_in(theorem.statement)))
    return theorem.at(**{x.decl().name(): value}) if is_free else theorem

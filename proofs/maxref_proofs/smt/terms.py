"""Z3's terms behind typed names. Only standard SMT-LIB is built, so any solver can read it.

All terms lie in a context of maxref's own, never in Z3's global one. Threads share it by taking
turns: see `solvers.taking_turns`.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import TypeAlias

import z3

Term: TypeAlias = z3.ExprRef
Sort: TypeAlias = z3.SortRef
Function: TypeAlias = z3.FuncDeclRef


class _Context(z3.Context):  # type: ignore[misc]
    owner = False  # Its destructor asks, even if Ctrl-C has cut its constructor short.


def new_context() -> z3.Context:
    """Returns a context that does not inherit what a user has set with `z3.set_param`."""
    context = _Context(
        rlimit=0, timeout=2**32 - 1, model=True, proof=False, unsat_core=False, auto_config=True
    )
    # The garbage collector frees terms in whichever thread it happens to run.
    z3.Z3_enable_concurrent_dec_ref(context.ref())
    return context


CONTEXT = new_context()

BOOL: Sort = z3.BoolSort(CONTEXT)
INT: Sort = z3.IntSort(CONTEXT)
REAL: Sort = z3.RealSort(CONTEXT)
TRUE: Term = z3.BoolVal(True, CONTEXT)
FALSE: Term = z3.BoolVal(False, CONTEXT)


def sort(name: str) -> Sort:
    return z3.DeclareSort(name, CONTEXT)


def function(name: str, *signature: Sort) -> Function:
    return z3.Function(name, *signature)


def constant(name: str, of: Sort) -> Term:
    return z3.Const(name, of)


def constants(names: str, of: Sort) -> list[Term]:
    return [constant(name, of) for name in names.split()]


def integer(value: int) -> Term:
    return z3.IntVal(value, CONTEXT)


def rational(value: Fraction | int | str) -> Term:
    exact = Fraction(value)
    return z3.RealVal(f"{exact.numerator}/{exact.denominator}", CONTEXT)


def real(whole: Term) -> Term:
    return z3.ToReal(whole)


def all_of(terms: Iterable[Term]) -> Term:
    match list(terms):
        case []:
            return TRUE
        case [only]:
            return only
        case several:
            return z3.And(several)


def any_of(terms: Iterable[Term]) -> Term:
    match list(terms):
        case []:
            return FALSE
        case [only]:
            return only
        case several:
            return z3.Or(several)


def total(terms: Iterable[Term]) -> Term:
    match list(terms):
        case []:
            return integer(0)
        case [only]:
            return only
        case several:
            return z3.Sum(several)


def implies(condition: Term, consequence: Term) -> Term:
    return z3.Implies(condition, consequence)


def ite(condition: Term, then: Term | int, otherwise: Term | int) -> Term:
    return z3.If(condition, then, otherwise)


def count(*conditions: Term) -> Term:
    """Returns how many of the conditions hold."""
    return total(ite(condition, 1, 0) for condition in conditions)


def at_most_one(conditions: Iterable[Term]) -> Term:
    earlier, clashes = FALSE, []
    for condition in conditions:
        clashes.append(earlier & condition)
        earlier = earlier | condition
    return ~any_of(clashes)


def power(base: Term, exponent: int) -> Term:
    """Builds a power by repeated squaring, since SMT-LIB has none."""
    if exponent < 2:
        return base if exponent else base.sort().cast(1)
    half = power(base, exponent // 2)
    return half * half * base if exponent % 2 else half * half


def for_all(names: Sequence[Term], body: Term, *, on: Sequence[Term] = ()) -> Term:
    """States that the body holds for all values of the names.

    With `on`, a solver instantiates the statement wherever it meets all of those terms.
    """
    return z3.ForAll(list(names), body, patterns=[z3.MultiPattern(*on)] if len(on) > 1 else on)


def replaced(term: Term, pairs: Iterable[tuple[Term, Term]]) -> Term:
    """Replaces the first of each pair by the second, and simplifies."""
    return z3.simplify(replaced_in(term, pairs), max_steps=2**32 - 1)


def replaced_in(term: Term, pairs: Iterable[tuple[Term, Term]]) -> Term:
    return z3.substitute(term, *pairs)


def conjuncts(term: Term) -> list[Term]:
    if not z3.is_and(term):
        return [term]
    return [part for child in term.children() for part in conjuncts(child)]


def is_call(term: Term, of: Function) -> bool:
    return bool(z3.is_app(term) and term.decl().eq(of))


def is_uninterpreted(term: Term) -> bool:
    return bool(z3.is_app(term) and term.decl().kind() == z3.Z3_OP_UNINTERPRETED)

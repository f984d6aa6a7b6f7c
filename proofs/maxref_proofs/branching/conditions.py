"""When each rule applies, in first-order logic, in the order of maxref.paper.order.

A parameter named c… or d… is a clause, and any other a literal. The first is the literal at which
the reference tries the rule. Where a condition holds, the reference's rule applies. The converse
holds too, except that R-Rule 5 applies to more formulas with a tautology.
"""

from collections.abc import Callable, Mapping
from inspect import signature
from typing import TypeAlias

from maxref_proofs.branching.first_order import (
    CLAUSE,
    LITERAL,
    F,
    Formula,
    clause_number,
    clauses_of,
    contains,
    neg,
    occurrences,
    units,
)
from maxref_proofs.smt.terms import Term, all_of, conjuncts, constant, for_all, implies, is_call

Condition: TypeAlias = Callable[..., Term]


def r1(f: Formula, x: Term, c: Term) -> Term:
    return f.contains(c, x) & f.contains(c, neg(x))


def r1_units(f: Formula, x: Term) -> Term:
    return (units(x) >= 1) & (units(neg(x)) >= 1)


def r2(f: Formula, z: Term) -> Term:
    return (f.occurrences(z) >= 1) & (units(z) >= f.occurrences(neg(z)))


def r3(f: Formula, x: Term) -> Term:
    return f.is_literal(x, 1, 1)


def r4(f: Formula, z: Term, c: Term) -> Term:
    return f.is_literal(z, 2, 1) & f.contains(c, z) & (f.size(c) == 2)


def r5(f: Formula, z: Term, c1: Term, y: Term, c2: Term) -> Term:
    first = f.clause(c1, z, y) & (y != neg(z))
    second = f.contains(c2, neg(y)) & (f.contains(c2, z) | f.contains(c2, neg(z)))
    return f.is_literal(z, 2, 1) & first & second


def r6(f: Formula, z: Term, c: Term, y: Term) -> Term:
    return f.is_i_1(z) & f.clause(c, neg(z), y) & f.is_i_1(y)


def r7(f: Formula, z: Term) -> Term:
    y = constant("beside", LITERAL)
    return f.is_2_2(z) & all_of(
        ~for_all([y], implies(f.contains(c, y), ~f.is_i_1(y)), on=[clause_number(c, y)])
        for c in clauses_of(z) + clauses_of(neg(z))
    )


def b1(f: Formula, x: Term) -> Term:
    return (f.degree(x) >= 6) | f.is_literal(x, 3, 2)


def b2(f: Formula, x: Term) -> Term:
    return (f.degree(x) >= 1) & (f.degree(x) <= 3)


def b3(f: Formula, z: Term, c: Term) -> Term:
    return f.is_i_1(z) & f.contains(c, neg(z)) & (f.size(c) >= 2)


def b4(f: Formula, z: Term, c: Term) -> Term:
    return f.is_i_1(z) & f.contains(c, z) & (f.size(c) == 2)


def both_clauses(f: Formula, z: Term, c1: Term, c2: Term) -> Term:
    """States that z is a (2,2)-literal, and c1 and c2 are its two clauses."""
    return f.is_2_2(z) & f.contains(c1, z) & f.contains(c2, z) & (c1 != c2)


def b5(f: Formula, z: Term, c1: Term, c2: Term, y: Term) -> Term:
    shared = f.clause(c1, z, y) & (f.clause(c2, z, y) | f.clause(c2, z, neg(y)))
    return both_clauses(f, z, c1, c2) & shared & (f.degree(y) == 4)


def b6(f: Formula, z: Term, c1: Term, c2: Term, y: Term) -> Term:
    return both_clauses(f, z, c1, c2) & f.clause(c1, z, y) & f.contains(c2, y)


def b7(f: Formula, z: Term, c: Term) -> Term:
    return f.is_2_2(z) & f.unit(c, neg(z))


def b8(f: Formula, z: Term, c1: Term, c2: Term, y1: Term, y2: Term) -> Term:
    partners = f.clause(c1, z, y1) & f.is_i_1(y1) & f.clause(c2, z, y2) & f.is_2_2(y2)
    return both_clauses(f, z, c1, c2) & partners


def b9(f: Formula, z: Term, c: Term, d: Term, y: Term) -> Term:
    return f.contains(c, z) & (f.size(c) == 2) & f.clause(d, neg(z), y) & f.is_evened(z)


def b10(f: Formula, z: Term, c: Term) -> Term:
    return f.is_2_2(z) & f.contains(c, z) & (f.size(c) == 2)


def b11(f: Formula, y: Term, c1: Term, z: Term) -> Term:
    return f.clause(c1, y, z) & f.is_2_2(z) & f.is_skewed(y)


def b12(f: Formula, z: Term, c1: Term, c2: Term, y1: Term, y2: Term, c3: Term) -> Term:
    partners = f.clause(c1, z, y1) & f.clause(c2, z, y2) & f.clause(c3, y1, neg(y2))
    return both_clauses(f, z, c1, c2) & partners


def b13(f: Formula, z: Term) -> Term:
    long = [f.size(c) >= 3 for c in clauses_of(z) + clauses_of(neg(z))]
    return all_of([f.is_evened(z), *long])


def b14(f: Formula, z1: Term, c: Term) -> Term:
    return f.contains(c, z1) & (f.size(c) == 3)


CONDITIONS: Mapping[str, tuple[Condition, ...]] = {
    "R1": (r1, r1_units),
    "R2": (r2,),
    "R3": (r3,),
    "R4": (r4,),
    "R5": (r5,),
    "R6": (r6,),
    "R7": (r7,),
    "B1": (b1,),
    "B2": (b2,),
    "B3": (b3,),
    "B4": (b4,),
    "B5": (b5,),
    "B6": (b6,),
    "B7": (b7,),
    "B8": (b8,),
    "B9": (b9,),
    "B10": (b10,),
    "B11": (b11,),
    "B12": (b12,),
    "B13": (b13,),
    "B14": (b14,),
}


def names_of(condition: Condition) -> list[Term]:
    _, *names = signature(condition).parameters
    return [constant(name, CLAUSE if name[0] in "cd" else LITERAL) for name in names]


def does_not_apply(rule: str) -> Term:
    return all_of(_never(condition) for condition in CONDITIONS[rule])


def does_not_apply_at(rule: str, x: Term) -> Term:
    """States that the rule applies at neither literal of this one variable."""
    return all_of(_never(condition, z) for condition in CONDITIONS[rule] for z in (x, neg(x)))


def _never(condition: Condition, *given: Term) -> Term:
    names = names_of(condition)[len(given) :]
    applies = condition(F, *given, *names)
    if not names:
        return ~applies
    # A clause's number is spoken of only once the clause is known to contain the literal.
    known = [
        clause_number(*atom.children()) for atom in conjuncts(applies) if is_call(atom, contains)
    ]
    return for_all(names, ~applies, on=list(dict.fromkeys(known)) or [occurrences(names[0])])

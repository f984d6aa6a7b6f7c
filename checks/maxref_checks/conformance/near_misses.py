"""Describes why a part of a precondition fails at a literal."""

from collections.abc import Iterable

from maxref.model.clauses import in_order, negated
from maxref.model.notation import (
    clause,
    clauses,
    counted,
    in_reading_order,
    listed,
    literal,
    literals,
)
from maxref_checks.conformance.occurrence_table import OccurrenceTable


def kind(f: OccurrenceTable, z: int) -> str:
    return f"{literal(z)} is a ({f.counts[z]},{f.counts[-z]})-literal"


def kinds(f: OccurrenceTable, zs: Iterable[int]) -> str:
    return listed([kind(f, z) for z in in_order(zs)], ", ") or "there is no other literal"


def degree(f: OccurrenceTable, z: int) -> str:
    return f"x{abs(z)} has degree {f.degree(z)}, and {kind(f, z)}"


def units(f: OccurrenceTable, z: int) -> str:
    return f"{kind(f, z)} with {counted(f.units[z], 'unit clause')} ({literal(z)})"


def where(f: OccurrenceTable, z: int) -> str:
    held = in_reading_order((frozenset(c), weight) for c, weight in f.weighted if z in c)
    return f"{literal(z)} is in {clauses(held) if held else 'no clause'}"


def where_negated(f: OccurrenceTable, z: int) -> str:
    return where(f, -z)


def where_both(f: OccurrenceTable, z: int) -> str:
    return f"{where(f, z)}, and {where(f, -z)}"


def company(f: OccurrenceTable, z: int) -> str:
    return f"{where(f, z)}, where {kinds(f, f.partners(z))}"


def uneven_company(f: OccurrenceTable, z: int) -> str:
    return f"{where_both(f, z)}, where {kinds(f, f.around(z) - f.two_two)}"


def clause_without_i_1(f: OccurrenceTable, z: int) -> str:
    held = [c for side in (z, -z) for c in sorted(f.pair(side), key=in_order)]
    c = frozenset(next(filter(f.i_1.isdisjoint, held)))
    return f"{clause(c)} contains none: {kinds(f, c)}"


def shared_variables(f: OccurrenceTable, z: int) -> str:
    one, other = sorted(f.beside(z), key=in_order)
    shared = [degree(f, y) for y in in_order(one & (other | negated(other)))]
    return f"{where(f, z)}; " + (listed(shared, "; ") or "they share no other variable")


def near_triangle(f: OccurrenceTable, z: int) -> str:
    one, other = sorted(f.beside(z), key=in_order)
    if not one or not other:
        return where(f, z)
    first, second = (
        f"one of {literals(y1s)} with one of {literals(negated(y2s))}"
        for y1s, y2s in ((one, other), (other, one))
    )
    return f"{where(f, z)}; no clause contains {first}, nor {second}"


def sides(f: OccurrenceTable, y: int) -> str:
    singletons = literals(f.around(y) & f.singletons)
    which = f"the singletons are {singletons}" if singletons else "none is a singleton"
    return f"{company(f, y)}; {company(f, -y)}; {which}"

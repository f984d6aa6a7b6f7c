"""Lower bounds, with which the search closes a branch early: on the cost, and on a set cover."""

from maxref.bounding.unit_propagation import Propagation
from maxref.model.clauses import Clause
from maxref.model.formula import WholeFormula
from maxref.model.step import Core
from maxref.paper.simplified.cover_rules import Family
from maxref.runtime.deadline import Deadline

_SHARES = 12  # Divisible by every set size up to 4.


def disjoint_cores(formula: WholeFormula, slack: int, deadline: Deadline) -> tuple[Core, ...]:
    """Find inconsistent sets of clauses, by unit propagation and failed literals.

    Every assignment falsifies a clause of each such core, so it loses at least their weights.
    Once they exceed the slack m - k, the answer is no.
    """
    left = dict(formula.clauses)
    units = [clause for clause in left if len(clause) == 1]
    candidates: list[int] | None = None
    cores: list[Core] = []
    while slack >= 0:
        deadline.check()
        propagation = Propagation(formula, left)
        clauses = _by_unit_clauses(propagation, [unit for unit in units if left[unit]])
        if clauses is None:
            candidates = _likely_to_fail(formula, left) if candidates is None else candidates
            clauses = _by_failed_literals(propagation, candidates)
        if clauses is None:
            break
        cores.append(Core(tuple(clauses), min(left[clause] for clause in clauses)))
        slack -= cores[-1].weight
        for clause in clauses:
            left[clause] -= cores[-1].weight
    return tuple(cores)


def _by_unit_clauses(propagation: Propagation, units: list[Clause]) -> list[Clause] | None:
    for unit in units:
        [z] = unit
        if conflict := propagation.assume(z, unit):
            return propagation.explain(conflict)
    return None


def _by_failed_literals(propagation: Propagation, candidates: list[int]) -> list[Clause] | None:
    """Returns the clauses behind a conflict from z, with those behind one from ¬z.

    Uses up candidates.
    """
    size = len(propagation.reasons)
    while candidates:
        z = candidates.pop()
        clauses: list[Clause] = []
        for assumed in (z, -z):
            conflict = propagation.assume(assumed)
            if conflict:
                clauses += propagation.explain(conflict)
            propagation.retract(size)
            if not conflict:
                break
        else:
            candidates.append(z)
            return list(dict.fromkeys(clauses))
    return None


def _likely_to_fail(formula: WholeFormula, left: dict[Clause, int]) -> list[int]:
    """Returns, for each variable with 2-clauses on both sides, its sign that propagates less."""
    binary: dict[int, int] = {}
    for clause, weight in left.items():
        if weight and len(clause) == 2:
            for z in clause:
                binary[z] = binary.get(z, 0) + 1
    signs = [z for z, count in binary.items() if (count, z) > (binary.get(-z, count + 1), -z)]
    return sorted(signs, key=lambda z: binary[z] * binary[-z])


def sets_needed(family: Family) -> int:
    """Bounds a set cover: each element pays 1/s, for the largest size s of a set that has it."""
    share: dict[int, int] = {}
    for elements in sorted(family.values(), key=len):
        share.update(dict.fromkeys(elements, _SHARES // len(elements)))
    return -(-sum(share.values()) // _SHARES)

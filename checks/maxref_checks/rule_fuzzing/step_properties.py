"""What must hold of one step of a rule, beyond the optimum that the checker confirms."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from random import Random

from maxref.model import notation
from maxref.model.branching_numbers import at_least_as_good
from maxref.model.clauses import (
    Multiset,
    falsified_weight,
    in_order,
    negated,
    variables_of,
)
from maxref.model.hard_clauses import is_all_soft
from maxref.model.step import Branch, Step, child_of
from maxref.runtime.errors import UndecidedError
from maxref_checks.checker.checker_formula import CheckerFormula
from maxref_checks.checker.local_claims import local_claim
from maxref_checks.checker.solver_pair import SolverPair
from maxref_checks.conformance.paper_claims import false_claims
from maxref_checks.conformance.preconditions import APPLIES, OccurrenceTable, first_case
from maxref_checks.rule_fuzzing.coverage import Vector, Violation

_ASSIGNMENTS_PER_CLAUSE = 2
# In these proofs, making one literal true lets one of some reductions apply to another variable.
_NAMED_REDUCTIONS = {
    "B5": ("z", ("R2", "R3"), "y"),
    "B6": ("y", ("R2",), "z"),
    "B8": ("y2", ("R6",), "z"),
    "B9": ("y", ("R2", "R4"), "z"),
    "B12": ("z", ("R6",), "y1"),
}


def out_of_turn(formula: Multiset, case: str) -> Iterator[Violation]:
    """Checks that the case is the first to apply, and that the paper's claims so far hold."""
    table = OccurrenceTable(formula.items())
    for claim, z in false_claims(table, case):
        yield Violation("claim", case, f"after {claim.after}, {claim.text}; not so at {z}")
    if (expected := first_case(table)) != case:
        yield Violation("order", case, f"{case} was taken where {expected} comes first")


def below_its_vectors(step: Step, promised: Sequence[Vector]) -> Iterator[Violation]:
    if not any(at_least_as_good(step.vector, vector) for vector in promised):
        found, expected = notation.vector(step.vector), " or ".join(map(notation.vector, promised))
        yield Violation("vector", step.rule, f"has the vector {found}, not {expected}")


def without_the_named_reduction(formula: Multiset, step: Step) -> Iterator[Violation]:
    """Yields a violation if the reduction that the lemma names does not apply in its branch.

    The code follows up with any reduction that fits. The one that the proof names must.
    """
    if step.rule not in _NAMED_REDUCTIONS:
        return
    literal, reductions, variable = _NAMED_REDUCTIONS[step.rule]
    true, x = step.matched.get(literal), step.matched.get(variable)
    if isinstance(true, int) and isinstance(x, int):
        child = OccurrenceTable(child_of(formula, Branch(assign=(true,), gain=0)).items())
        if not any(APPLIES[name](child, z) for name in reductions for z in (x, -x)):
            cause = f"once {true} is true, {' or '.join(reductions)} applies to {x}; not so"
            yield Violation("claim", step.rule, cause)


def sound_only_by_luck(formula: Multiset, step: Step) -> Iterator[Violation]:
    """Yields a violation if a branching's local claim fails on the lemma's own pivots.

    A lemma on a branching moves any assignment into a branch, by flipping the pivots.

    This finds a missing branch at once. The optimum would show it only on the rare formula whose
    optimal assignments all lie in that branch.
    """
    pivots = frozenset(step.pivots)
    if not step.rule.startswith("B"):
        return
    if not SolverPair().holds(local_claim(CheckerFormula(formula), step, pivots)):
        cause = f"some assignment reaches no branch without loss by flipping {sorted(pivots)}"
        yield Violation("argument", step.rule, cause)


def lost_in_lifting(
    formula: Multiset, step: Step, lift: Callable[[Branch, set[int]], None]
) -> Iterator[Violation]:
    """Yields a violation if some assignment of a child loses weight as it is lifted.

    A search lifts only a few assignments, and good ones. The lifting must serve for any.
    """
    rng = Random(0)
    for number, branch in enumerate(step.branches, start=1):
        child, paid = child_of(formula, branch), branch.cost
        if paid is None:
            paid = sum(formula.values()) - sum(child.values()) - branch.gain
        variables = sorted(variables_of([*formula, *child]))
        for assignment in _awkward_assignments(branch, variables, rng):
            due, lifted = falsified_weight(child.items(), assignment) + paid, set(assignment)
            if not is_all_soft(due):  # It falsifies a hard clause, so nothing is promised.
                continue
            with suppress(UndecidedError):
                lift(branch, lifted)
            if falsified_weight(formula.items(), lifted) > due:
                cause = f"branch {number} does not lift {in_order(assignment)} to cost {due}"
                yield Violation("lifting", step.rule, cause)
                return


def _awkward_assignments(branch: Branch, variables: list[int], rng: Random) -> Iterator[set[int]]:
    """Yields random assignments, and ones that falsify a new clause, or all of them."""
    added = [clause for clause, _ in branch.add]
    for false in [frozenset[int]().union(*added), *added] * _ASSIGNMENTS_PER_CLAUSE:
        true = negated(false)
        yield {x if x in true or (-x not in true and rng.random() < 0.5) else -x for x in variables}

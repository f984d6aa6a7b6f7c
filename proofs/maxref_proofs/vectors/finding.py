"""Small formulas that meet first-order statements, from a SAT solver. None of them is trusted."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from random import Random

from pysat.solvers import Minisat22

from maxref.model.clauses import HARD, Multiset, multiset
from maxref.model.deadline import Deadline
from maxref.model.interrupts import stoppable
from maxref_proofs.logic import Term, constant
from maxref_proofs.vectors.circuit import Circuit, Gate
from maxref_proofs.vectors.grounding import Grid
from maxref_proofs.vectors.theory import CLAUSE, LITERAL

_DENSITY = 0.2  # How likely the solver is to try a literal in a clause, when asked for variety.


@dataclass(frozen=True, slots=True)
class Size:
    variables: int
    clauses: int
    conflicts: int  # The solver's budget for all the formulas of this size.


@dataclass(frozen=True, slots=True)
class Layout:
    """A term for each clause and each variable that the formula may have."""

    clauses: Sequence[Term]
    variables: Sequence[Term]


def formulas(
    wanted: Callable[[Layout], Term],
    size: Size,
    deadline: Deadline,
    *,
    may_be_hard: bool = False,
) -> Iterator[Multiset]:
    """One after another, until there are no more or the budget is spent."""
    clauses = {constant(f"slot.{c}", CLAUSE): c for c in range(size.clauses)}
    variables = {constant(f"variable.{x}", LITERAL): x for x in range(1, size.variables + 1)}
    binding = {str(term): value for term, value in (*clauses.items(), *variables.items())}
    rng = Random(0)
    with Minisat22() as solver:  # Glucose would heed Ctrl-C only at a restart.
        circuit = Circuit(solver.add_clause)
        grid = Grid(circuit, size.variables, size.clauses, may_be_hard, deadline)
        circuit.emit([grid.truth(wanted(Layout(list(clauses), list(variables))), binding)])
        gates = [*grid.holds.values(), *(grid.hard if may_be_hard else ())]
        solver.set_phases([-gate for gate in gates])
        tautologies = [circuit.all([g, grid.holds[c, -z]]) for (c, z), g in grid.holds.items()]
        # A formula without a tautology is the more telling, so most of the budget is for those.
        for assumed, share in (([-gate for gate in tautologies], 0.75), ([], 1)):
            while true := _model(solver, assumed, int(share * size.conflicts), deadline):
                yield _formula(grid, true)
                circuit.emit([-gate if gate in true else gate for gate in gates])
                solver.set_phases([gate if rng.random() < _DENSITY else -gate for gate in gates])


def _model(solver: Minisat22, assumed: list[Gate], conflicts: int, deadline: Deadline) -> set[Gate]:
    """Empty if there is none, or if the solver has had so many conflicts in all."""
    budget = conflicts - solver.accum_stats()["conflicts"]
    solver.conf_budget(budget)
    solve = partial(solver.solve_limited, assumed, expect_interrupt=True)
    is_found = budget > 0 and stoppable(solve, solver.interrupt, deadline)
    return set(solver.get_model()) if is_found else set()


def _formula(grid: Grid, true: set[Gate]) -> Multiset:
    clauses = (
        (frozenset(z for z in grid.literals if grid.holds[c, z] in true), hard in true)
        for c, hard in enumerate(grid.hard)
    )
    return multiset((clause, HARD if is_hard else 1) for clause, is_hard in clauses if clause)

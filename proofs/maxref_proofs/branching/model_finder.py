"""Finds small formulas that meet first-order statements, such as counterexamples, with a SAT
solver.

None of them is trusted, and what is asked for only steers the search.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from random import Random

from maxref.model.clauses import Multiset, multiset
from maxref.model.hard_clauses import HARD
from maxref.rule_files.schema import Pattern, Replacing, Setting, Symbol
from maxref.runtime.deadline import Deadline
from maxref.runtime.interrupts import stoppable
from maxref_proofs.branching.first_order import CLAUSE, LITERAL, contains, neg
from maxref_proofs.branching.goals import Depth, branch_of, entry, takes
from maxref_proofs.branching.grounding import Circuit, Gate, Grid
from maxref_proofs.branching.matches import Match
from maxref_proofs.smt.sat import SatSolver
from maxref_proofs.smt.terms import (
    BOOL,
    TRUE,
    Term,
    all_of,
    any_of,
    constant,
    count,
    for_all,
    ite,
    total,
)

_DENSITY = 0.2  # How likely the solver is to try a literal in a clause, when asked for variety.

_MOST_COUNTED = 5  # Of the clauses of a literal, in the child of a branch.
_MOST_VARIABLES = 9  # Every assignment is spelled out.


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


class ModelFinder:
    """Gives formulas of one size that meet all that has been required so far."""

    def __init__(self, size: Size, deadline: Deadline, *, may_be_hard: bool = False) -> None:
        clauses = {constant(f"slot.{c}", CLAUSE): c for c in range(size.clauses)}
        variables = {constant(f"variable.{x}", LITERAL): x for x in range(1, size.variables + 1)}
        self.layout = Layout(list(clauses), list(variables))
        self._binding = {str(term): n for term, n in (*clauses.items(), *variables.items())}
        self._deadline, self._rng, self._solver = deadline, Random(0), SatSolver()
        self._circuit = circuit = Circuit(self._solver.add)
        self._grid = grid = Grid(circuit, size.variables, size.clauses, may_be_hard, deadline)
        self._gates = [*grid.contains.values(), *(grid.hard if may_be_hard else ())]
        self._solver.prefer([-gate for gate in self._gates])
        no_tautology = [
            -circuit.all([gate, grid.contains[c, -z]]) for (c, z), gate in grid.contains.items()
        ]
        # A formula without a tautology is the more telling, so most of the budget is for those.
        self._phases = [(no_tautology, size.conflicts * 3 // 4), ([], size.conflicts)]

    def close(self) -> None:
        self._solver.close()

    def require(self, *terms: Term) -> None:
        self._circuit.emit([self._grid.truth(all_of(terms), self._binding)])

    def another_formula(self) -> Multiset | None:
        """Returns None once there are no more, or the budget is spent."""
        while self._phases:
            if true := self._model(*self._phases[0]):
                gates = self._gates
                self._circuit.emit([-gate if gate in true else gate for gate in gates])
                self._solver.prefer([g if self._rng.random() < _DENSITY else -g for g in gates])
                return _formula(self._grid, true)
            del self._phases[0]
        return None

    def _model(self, assumed: list[Gate], conflicts: int) -> set[Gate]:
        """Returns a model, or nothing if there is none within so many conflicts in all."""
        solver = self._solver
        budget = conflicts - solver.total("conflicts")
        solver.allow(budget)
        solve = partial(solver.solve, assumed)
        is_found = budget > 0 and stoppable(solve, solver.interrupt, self._deadline)
        return set(solver.model()) if is_found else set()


def _formula(grid: Grid, true: set[Gate]) -> Multiset:
    clauses = (
        (frozenset(z for z in grid.literals if grid.contains[c, z] in true), hard in true)
        for c, hard in enumerate(grid.hard)
    )
    return multiset((clause, HARD if is_hard else 1) for clause, is_hard in clauses if clause)


def short_of_the_vector(match: Match, number: int, layout: Layout) -> Term:
    stated, depth = match.schema.branches[number - 1], Depth(0, 0, 0)
    if isinstance(stated, Replacing) or stated.then:
        return ~entry(match, number, Depth(_MOST_COUNTED, 0, 0))
    branch = branch_of(match, stated, depth)
    lowered = count(*(takes(match, branch, c) for c in layout.clauses))
    return ~branch.is_dropped() & (lowered < match.schema.entries[number - 1][0])


def another_optimum(match: Match, layout: Layout) -> Term:
    """States that some assignment on one side of the rule beats all on the other, if that is easily
    said.
    """
    schema = match.schema
    is_plain = not any(p.is_hard or p.families for p in (*schema.before, *schema.after))
    is_known = set(schema.sub_clauses) <= set(match.sub_clauses)
    if not (is_plain and is_known) or len(layout.variables) + len(schema.fresh) > _MOST_VARIABLES:
        return TRUE
    best, each = (_Assignment(name, match, layout) for name in ("best", "each"))
    loses = all_of(each.is_below(best.score, branch) for branch in schema.branches)
    replacing = [branch for branch in schema.branches if isinstance(branch, Replacing)]
    claims = [loses, *(each.score < best.score_after(branch) for branch in replacing)]
    return any_of(for_all(each.bits, claim) for claim in claims)


class _Assignment:
    def __init__(self, name: str, match: Match, layout: Layout) -> None:
        self._match = match
        values = [constant(f"{name}.{x}", BOOL) for x in layout.variables]
        self._fresh = {x: constant(f"{name}.fresh.{x}", BOOL) for x in match.schema.fresh}
        self.bits = [*values, *self._fresh.values()]
        self._literals = [
            pair
            for x, value in zip(layout.variables, values, strict=True)
            for pair in ((x, value), (neg(x), ~value))
        ]
        self.score = count(
            *(any_of(contains(c, z) & true for z, true in self._literals) for c in layout.clauses)
        )

    def is_below(self, score: Term, branch: Replacing | Setting) -> Term:
        if isinstance(branch, Replacing):
            return self.score_after(branch) < score
        return ~all_of(map(self._is_true, branch.true)) | (self.score < score)

    def score_after(self, branch: Replacing) -> Term:
        """Returns the score after the branch, with its gain. A cost is told in falsified weight."""
        before, after = (
            self._weight(side, satisfied=not branch.is_cost)
            for side in (self._match.schema.before, branch.after)
        )
        change = after - before + self._match.value(branch.amount)
        return self.score - change if branch.is_cost else self.score + change

    def _weight(self, patterns: Sequence[Pattern], satisfied: bool) -> Term:
        return total(
            ite(any_of(map(self._is_true, p)) == satisfied, self._match.value(p.weight), 0)
            for p in patterns
        )

    def _is_true(self, symbol: Symbol) -> Term:
        if symbol.name in self._fresh:
            true = self._fresh[symbol.name]
        elif symbol.is_literal:
            true = any_of((self._match.literals[symbol.name] == z) & so for z, so in self._literals)
        else:
            true = any_of(
                self._match.sub_clause(symbol.name).contains(z) & so for z, so in self._literals
            )
        return ~true if symbol.negated else true

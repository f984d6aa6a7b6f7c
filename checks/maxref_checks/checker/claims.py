"""The check of one claim about one formula. Each returns how it was confirmed, or raises.

A local check that fails proves nothing, so the global one has the last word.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import filterfalse
from typing import NoReturn

from maxref.model import notation
from maxref.model.branching_numbers import within_bound
from maxref.model.clauses import EMPTY, Multiset, is_tautology, multiset, negated, variables_of
from maxref.model.events import Event, Leaf
from maxref.model.hard_clauses import hard_copies, soft_part, with_top
from maxref.model.step import Branch, Core, Step
from maxref.runtime.errors import UndecidedError
from maxref_checks.checker.checker_formula import CheckerFormula, difference, satisfied_by_assigning
from maxref_checks.checker.errors import Child, UnsoundStepError, reject
from maxref_checks.checker.local_claims import local_claim
from maxref_checks.checker.questions import in_parts
from maxref_checks.checker.solver_pair import How, SolverPair
from maxref_checks.hints import pivots_to_try

LARGE = 1000  # Clauses.


def confirm_step(solvers: SolverPair, formula: CheckerFormula, step: Step, *, locally: bool) -> How:
    """Confirms opt(F) = max over the branches of gain + opt(child), and each follow-up likewise."""
    _require_well_formed(formula, step)
    if not locally:
        how = _step_globally(solvers, formula, step)
    else:
        how = _step_locally(solvers, formula, step) or _after_local_failure(solvers, formula, step)
    for branch in step.branches:
        if branch.then:
            mark = formula.mark()
            formula.apply(branch)
            how = _hardest([how, confirm_step(solvers, formula, branch.then, locally=locally)])
            formula.undo(mark)
    return how


def confirm_bound(solvers: SolverPair, formula: CheckerFormula, step: Step) -> None:
    """Confirms that the step keeps the tree within the paper's bound, with no gain negative or
    unearned.
    """
    _require_earned_gains(solvers, formula, step)
    if len(step.vector) > 1:
        confirm_vector(formula, step)


def confirm_vector(formula: CheckerFormula, step: Step) -> None:
    if not within_bound(step.vector):
        vector = notation.vector(step.vector)
        cause = f"has the vector {vector}, whose branching number is above 1.3247..."
        hint = "A follow-up counts toward its branch only if `then` announces it"
        reject(step, f"{cause} {hint}", formula.clauses)


def confirm_no(solvers: SolverPair, formula: CheckerFormula, leaf: Leaf, *, locally: bool) -> How:
    """Confirms that opt(F) < k: because the cores lose too much, or else on the whole formula."""
    most = formula.m - sum(core.weight for core in leaf.cores)
    if locally and most < leaf.k and (by_cores := _cores(solvers, formula, leaf.cores)):
        how = solvers.below(most, leaf.k)
        if how:
            return _hardest([by_cores, how])
    if locally and solvers.out_of_reach(formula.clauses, leaf.k):
        return "global"
    if (optimum := solvers.optimum(formula.clauses)) >= leaf.k:
        solver = solvers.members[0]
        cause = f"claims that {leaf.k} is out of reach, but {solver.title} reaches {optimum}"
        raise UnsoundStepError(leaf, cause, dict(formula.clauses), solver.name, optimum)
    return "global"


def confirm_assignment(
    solvers: SolverPair,
    formula: Multiset,
    event: Event,
    assignment: frozenset[int],
    least: int,
    shortcut: Callable[[frozenset[int]], bool] | None = None,
) -> int:
    """Confirms that the assignment satisfies `least` clauses or more. Returns how many.

    A `shortcut` is another way for the solvers to confirm the clauses that are counted.
    """
    counted = list(filterfalse(assignment.isdisjoint, formula))
    if is_tautology(assignment):
        reject(event, "gives an assignment that sets a variable both ways", formula)
    if not (shortcut and shortcut(assignment)):
        for part in in_parts(counted):
            literals = EMPTY.union(*part)
            units = [frozenset({z}) for z in assignment & (literals | negated(literals))]
            if not solvers.consistent([*units, *part]):
                raise UndecidedError("the solvers do not count the clauses that the checker counts")
    if (value := sum(map(formula.__getitem__, counted))) < least:
        true = notation.literals(assignment) or "∅"
        reject(event, f"claims {least} clauses, but {true} satisfies {value}", formula)
    return value


def _require_well_formed(formula: CheckerFormula, step: Step) -> None:
    def fail(cause: str) -> NoReturn:
        reject(step, cause, formula.clauses)

    if not step.branches:
        fail("has no branch")
    for branch in step.branches:
        if any(weight <= 0 for _, weight in (*branch.remove, *branch.add)):
            fail("removes or adds a clause with a weight below 1")
        for clause, weight in multiset(branch.remove).items():
            present = formula.clauses.get(clause, 0)
            too_soft = step.has_cost and soft_part(present) < soft_part(weight)
            if present < weight or too_soft:
                taken, there = (_copies(step, w) for w in (weight, present))
                named = notation.clause(clause)
                fail(f"removes {taken} of the clause {named}, but there are {there}")
        if is_tautology(frozenset(branch.assign)):
            fail("sets a variable both ways")
        if branch.then and branch.then.k is not None:
            fail("has a follow-up that depends on k")
        if step.has_cost:
            if branch.cost is None or branch.then or step.k is not None:
                fail("mixes a cost with gains or with k")
        elif branch.then and branch.then.has_cost:
            fail("mixes a cost with gains or with k")
        # The optimum would not show a wrong gain in a branch that is not the best one.
        elif len(step.branches) > 1 and not difference(branch):
            satisfied = satisfied_by_assigning(formula, branch)
            if branch.gain != satisfied:
                setting = notation.literals(branch.assign)
                fail(f"claims gain {branch.gain} for setting {setting}, which gains {satisfied}")


def _copies(step: Step, weight: int) -> str:
    hard, soft = hard_copies(weight), soft_part(weight)
    return f"{hard} hard and {soft} soft" if step.has_cost else str(weight)


def _require_earned_gains(solvers: SolverPair, formula: CheckerFormula, step: Step) -> None:
    """Requires that no gain is negative or unearned.

    A branch that both edits and assigns may promise no more than its assignment allows.
    """
    for branch in step.branches:
        if branch.gain < 0:
            reject(step, f"has the gain {branch.gain}, which lets the tree grow", formula.clauses)
        if len(step.branches) > 1 and branch.assign and difference(branch):
            plain = Branch(assign=branch.assign, gain=0)
            allowed = satisfied_by_assigning(formula, plain) + solvers.optimum(formula.child(plain))
            if branch.gain > (earned := allowed - solvers.optimum(formula.child(branch))):
                reject(step, f"claims gain {branch.gain} where {earned} is earned", formula.clauses)
        if branch.then:
            mark = formula.mark()
            formula.apply(branch)
            _require_earned_gains(solvers, formula, branch.then)
            formula.undo(mark)


def _step_locally(solvers: SolverPair, formula: CheckerFormula, step: Step) -> How | None:
    if by_cores := _cores(solvers, formula, step.cores):
        for pivots in pivots_to_try(formula, step):
            if how := solvers.holds(local_claim(formula, step, pivots)):
                return _hardest([by_cores, how])
    return None


def _after_local_failure(solvers: SolverPair, formula: CheckerFormula, step: Step) -> How:
    exact = step.k is None and not step.has_cost  # Else the rest may excuse the step.
    if exact and len(formula.clauses) > LARGE:
        formula = connected_part(formula, step)
    if exact and len(formula.clauses) > LARGE:
        for other in with_other_gains(formula, step):
            if _step_locally(solvers, formula, other):
                claimed, proved = step.branches[0].gain, other.branches[0].gain
                cause = f"claims gain {claimed}, but every solver proves gain {proved}"
                reject(step, cause, formula.clauses)
    return _step_globally(solvers, formula, step)


def _step_globally(solvers: SolverPair, formula: CheckerFormula, step: Step) -> How:
    if step.has_cost:
        return _optimal_cost_globally(solvers, formula, step)
    before = solvers.optimum(formula.clauses)
    formulas = [(branch.gain, formula.child(branch)) for branch in step.branches]
    children = [Child(gain, clauses, solvers.optimum(clauses)) for gain, clauses in formulas]
    after = max(child.gain + child.optimum for child in children)
    if step.k is None:
        sound = before == after
    else:
        sound = max(before, after) < step.k or step.k <= before <= after
    if not sound:
        solver = solvers.members[0]
        cause = _disagreement(step, solver.title, before, children)
        raise UnsoundStepError(step, cause, dict(formula.clauses), solver.name, before, children)
    return "global"


def _optimal_cost_globally(solvers: SolverPair, formula: CheckerFormula, step: Step) -> How:
    def optimal_cost(clauses: Multiset, paid: int) -> float:
        weights, top = with_top(clauses)
        cost = sum(weights.values()) - solvers.optimum(weights)
        return paid + cost if cost < top else math.inf

    before = optimal_cost(formula.clauses, 0)
    after = min(optimal_cost(formula.child(b), b.cost or 0) for b in step.branches)
    if before != after:
        cause = f"claims to keep the optimal cost, but it goes from {before} to {after}"
        reject(step, cause.replace("inf", "unsatisfiable"), formula.clauses)
    return "global"


def _disagreement(step: Step, solver: str, before: int, children: Sequence[Child]) -> str:
    after = max(child.gain + child.optimum for child in children)
    if step.k is not None:
        return (
            f"claims to keep the answer for k = {step.k}, but {solver} finds {before} and {after}"
        )
    if len(children) > 1:
        return f"claims to keep the optimum {before}, but {solver} finds {after} in its best branch"
    return f"claims gain {children[0].gain}, but {solver} finds gain {before - children[0].optimum}"


def _cores(solvers: SolverPair, formula: CheckerFormula, cores: Sequence[Core]) -> How | None:
    """Confirms that every assignment loses the cores' weights: each is unsatisfiable, and no copy
    of a clause is in two.
    """
    used_up = multiset((clause, core.weight) for core in cores for clause in core.clauses)
    if any(core.weight <= 0 for core in cores):
        return None
    # An empty clause is left out of m already, so it cannot be lost again.
    if any(not c or weight > formula.clauses.get(c, 0) for c, weight in used_up.items()):
        return None
    hows = [solvers.inconsistent(core.clauses) for core in cores]
    return None if None in hows else _hardest(hows)


def _hardest(hows: Sequence[How | None]) -> How:
    return "global" if "global" in hows else "local" if "local" in hows else "cache"


def connected_part(formula: CheckerFormula, step: Step) -> CheckerFormula:
    """Returns the components that the step touches. The others add the same to both optima."""
    named = [clause for b in step.branches for clause, _ in (*b.remove, *b.add)]
    frontier = variables_of([*named, *(frozenset(b.assign) for b in step.branches)])
    reached = set(frontier)
    part = {EMPTY: formula.clauses[EMPTY]} if EMPTY in formula.clauses else {}
    while frontier:
        clauses = formula.on_variables(frontier)
        part |= clauses
        frontier = variables_of(clauses) - reached
        reached |= frontier
    return CheckerFormula(part)


def with_other_gains(formula: CheckerFormula, step: Step) -> Iterator[Step]:
    """Yields the same reduction with other likely gains.

    To confirm one of these refutes the step.
    """
    if len(step.branches) == 1:
        [branch] = step.branches
        likely = {satisfied_by_assigning(formula, branch), branch.gain - 1, branch.gain + 1}
        for gain in sorted(likely - {branch.gain}):
            yield replace(step, branches=(replace(branch, gain=gain),))

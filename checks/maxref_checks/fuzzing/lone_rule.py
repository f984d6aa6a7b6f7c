"""What the fuzzer does with one problem and one given rule, outside any search."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from random import Random

from maxref.engine.applications import Applications
from maxref.engine.one_rule import vector_in
from maxref.engine.workspace import Workspace
from maxref.matching.file_rule import FileRule, measure_of
from maxref.matching.lifting import lift_by_flips
from maxref.model import spelling
from maxref.model.clauses import HARD, Assignment, Multiset, in_order, variables_of
from maxref.model.errors import UndecidedError
from maxref.model.problem import Problem
from maxref.model.step import Branch, Step
from maxref.paper.order import Rule
from maxref_checks.certifying.step_checking import check_step
from maxref_checks.checking.ledger import Ledger
from maxref_checks.fuzzing import step_properties
from maxref_checks.fuzzing.findings import Coverage, Violation

_MAX_STEPS = 4
_MAX_MATCHES = 50


def violations_of(rule: Rule, problem: Problem, coverage: Coverage) -> Iterator[Violation]:
    """The first few of its steps are checked, and the very first by whole optima too."""
    run = Applications(problem, [rule])
    found = dict.fromkeys(step for _, step in islice(run.possible(), _MAX_MATCHES))
    for number, step in enumerate(islice(found, _MAX_STEPS)):
        coverage.applications[rule.name] += 1
        coverage.branches.update((rule.name, n) for n, _ in enumerate(step.branches, start=1))
        if not (problem.hard and rule.vectors):  # A vector claims nothing of such a formula.
            vector = vector_in(measure_of(rule), problem, step)
            coverage.vectors[rule.name, tuple(sorted(vector))] += 1
        check_step(problem, step, check="local" if number else "global")
        coverage.confirmed.update(("z3", "pysat"))
        yield from _lost_in_lifting(run.formula, step)
        if rule.vectors and not isinstance(rule, FileRule):
            yield from step_properties.below_its_vectors(step, rule.vectors)
    if found and isinstance(rule, FileRule) and rule.vectors:
        yield from _below_its_vector(rule, run.formula)


def _below_its_vector(rule: FileRule, formula: Workspace) -> Iterator[Violation]:
    """A file promises an entry for each branch, in their order, and by its own measure."""
    schema = rule.matcher.schema
    for instance in islice(rule.matcher.instances(formula), _MAX_MATCHES):
        branches = zip(rule.maker.branches(formula, instance), schema.vector, strict=True)
        for number, (branch, promised) in enumerate(branches, start=1):
            if branch and (lowered := _lowered(formula, branch, schema.measure)) < promised:
                names = ", ".join(
                    f"{n} = {spelling.literal(z)}" for n, z in instance.literals.items()
                )
                cause = f"branch {number} lowers {schema.measure} by {lowered}, not {promised}"
                yield Violation("vector", rule.name, f"{cause}, with {names}" if names else cause)


def _lowered(formula: Workspace, branch: Branch, measure: str) -> int:
    if measure == "k":
        return formula.satisfied_by(branch.assign) if branch.assign else branch.gain
    child = Ledger(formula.clauses).child(branch)
    return formula.m - sum(weight for clause, weight in child.items() if clause)


def _lost_in_lifting(formula: Workspace, step: Step) -> Iterator[Violation]:
    """What `reduce` would promise of a lifted assignment, counted afresh."""
    rng = Random(0)
    for number, branch in enumerate(step.branches, start=1):
        child = Ledger(formula.clauses).child(branch)
        variables = sorted(variables_of([*formula.clauses, *child]))
        paid = branch.cost
        if paid is None:
            paid = sum(formula.clauses.values()) - sum(child.values()) - branch.gain
        for assignment in step_properties.awkward_assignments(branch, variables, rng):
            if (due := _lost(child, assignment) + paid) < HARD // 2:
                lifted = set(assignment)
                with suppress(UndecidedError):
                    lift_by_flips(formula, step, branch, lifted)
                if _lost(formula.clauses, lifted) > due:
                    cause = f"branch {number} does not lift {in_order(assignment)} to cost {due}"
                    yield Violation("lifting", step.rule, cause)
                    return


def _lost(formula: Multiset, assignment: Assignment) -> int:
    return sum(weight for clause, weight in formula.items() if assignment.isdisjoint(clause))

"""What the fuzzer does with one problem and one given rule, outside any search."""

from collections.abc import Iterator
from functools import partial
from itertools import islice

from maxref.engine.applications import Applications
from maxref.engine.lifting import lift_by_flips
from maxref.engine.one_rule import vector_in
from maxref.engine.workspace import Workspace
from maxref.model import notation
from maxref.model.problem import Problem
from maxref.paper.order import Rule
from maxref.rule_files.file_rule import FileRule, measure_of
from maxref.rule_files.instance import shortfalls
from maxref_checks.rule_fuzzing import step_properties
from maxref_checks.rule_fuzzing.coverage import Coverage, Violation
from maxref_checks.runs.step_checking import check_step

_MAX_STEPS = 4
_MAX_MATCHES = 50


def violations_of(rule: Rule, problem: Problem, coverage: Coverage) -> Iterator[Violation]:
    """Checks the rule's first few steps, and the very first by whole optima too."""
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
        by_flips = partial(lift_by_flips, run.formula, step)
        yield from step_properties.lost_in_lifting(run.formula.clauses, step, by_flips)
        if rule.vectors and not isinstance(rule, FileRule):
            yield from step_properties.below_its_vectors(step, rule.vectors)
    if found and isinstance(rule, FileRule) and rule.vectors:
        yield from _below_its_vector(rule, run.formula)


def _below_its_vector(rule: FileRule, formula: Workspace) -> Iterator[Violation]:
    """Yields a violation for each branch that gains less than the rule file's vector.

    A file promises an entry for each branch, in their order, and by its own measure.
    """
    schema = rule.matcher.schema
    for instance in islice(rule.matcher.instances(formula), _MAX_MATCHES):
        for number, promised, reached in shortfalls(schema, instance, formula.clauses):
            cause = f"branch {number} lowers {schema.measure} by {reached}, not {promised}"
            names = notation.names(instance.literals)
            yield Violation("vector", rule.name, f"{cause}, with {names}" if names else cause)

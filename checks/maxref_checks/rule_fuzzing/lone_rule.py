"""What the fuzzer does with one problem and one given rule, outside any search."""

from collections.abc import Iterator
from functools import partial
from itertools import islice

from maxref.engine.applications import Applications
from maxref.engine.lifting import lift_by_flips
from maxref.engine.workspace import Workspace
from maxref.model import notation
from maxref.model.problem import Problem
from maxref.paper.order import Rule
from maxref.rule_files.file_rule import FileRule, measure_of
from maxref.rule_files.shortfalls import shortfalls, vector_in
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
            vector = vector_in(measure_of(rule), run.formula.clauses, step)
            coverage.vectors[rule.name, tuple(sorted(vector))] += 1
        check_step(problem, step, check="local" if number else "global")
        coverage.confirmed.update(("z3", "pysat"))
        by_flips = partial(lift_by_flips, run.formula, step)
        yield from step_properties.lost_in_lifting(run.formula.clauses, step, by_flips)
        if rule.vectors and not isinstance(rule, FileRule):
            yield from step_properties.below_its_vectors(step, rule.vectors)
    if found and isinstance(rule, FileRule) and not problem.hard:
        yield from _below_its_vector(rule, run.formula)


def _below_its_vector(rule: FileRule, formula: Workspace) -> Iterator[Violation]:
    """Yields a violation for each branch that lacks its follow-up, or gains less than its entry."""
    if not (rule.vectors or rule.matcher.schema.follow_ups):
        return
    for instance in islice(rule.matcher.instances(formula), _MAX_MATCHES):
        for shortfall in shortfalls(rule, instance, formula):
            names = notation.names(instance.literals)
            match = f" The match has {names}." if names else ""
            yield Violation("vector", rule.name, shortfall.cause + match)

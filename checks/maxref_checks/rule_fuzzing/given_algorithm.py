"""What the fuzzer does with one problem and an algorithm file: it runs the search, checked."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import islice

from maxref.engine.given_search import GapError, GivenSearch
from maxref.model import notation
from maxref.model.branching_numbers import at_least_as_good, meets_bound
from maxref.model.clauses import Multiset
from maxref.model.events import Enter
from maxref.model.problem import Problem
from maxref.model.step import Step
from maxref.rule_files.algorithm import Algorithm
from maxref.rule_files.file_rule import GivenRules
from maxref.rule_files.shortfalls import vector_in
from maxref_checks.checker.checker import Checker
from maxref_checks.checker.solver_pair import SolverPair
from maxref_checks.rule_fuzzing.coverage import Coverage, Violation

# A slow algorithm would not finish on the larger examples, so only the start of those is checked.
_MAX_EVENTS = 300


def violations_in_a_search(
    rules: GivenRules, algorithm: Algorithm, problem: Problem, coverage: Coverage
) -> Iterator[Violation]:
    """The checker confirms each step and the answer. A gap and a short vector are found here."""
    checker = Checker(problem, SolverPair(), locally=True, check_bound=False)
    follow_up: Step | None = None
    try:
        for event in islice(GivenSearch(problem, rules, to_the_end=True), _MAX_EVENTS):
            before = dict(checker.formula.clauses)
            checker.see(event)
            if isinstance(event, Step) and event is not follow_up:
                yield from _short_of_its_vector(rules, algorithm, before, event, coverage)
            if isinstance(event, Step | Enter):
                follow_up = checker.last_branch.then if checker.last_branch else None
    except GapError as gap:
        yield Violation("gap", algorithm.name, str(gap), dict(checker.formula.clauses))
    for (_, solver), count in checker.confirmed_by.items():
        coverage.confirmed[solver] += count


def _short_of_its_vector(
    rules: GivenRules, algorithm: Algorithm, formula: Multiset, step: Step, coverage: Coverage
) -> Iterator[Violation]:
    if not (own := [rule for rule in rules if rule.name == step.rule]):
        return  # The paper's algorithm has stood in for a cited last case.
    vector = vector_in(algorithm.measure, formula, step)
    coverage.applications[step.rule] += 1
    coverage.vectors[step.rule, tuple(sorted(vector))] += 1
    coverage.branches.update((step.rule, n) for n, _ in enumerate(step.branches, start=1))
    promised = [promise for rule in own for promise in rule.vectors]
    has = f"has the vector {notation.vector(vector)} in {algorithm.measure}"
    if promised and not any(at_least_as_good(vector, promise) for promise in promised):
        cause = f"{has}, not {' or '.join(map(notation.vector, promised))}"
        yield Violation("vector", step.rule, cause, formula)
    elif not meets_bound(vector, Fraction(algorithm.bound)):
        cause = f"{has}, which is beyond the bound {algorithm.bound}"
        yield Violation("vector", step.rule, cause, formula)

"""Concrete formulas on which a rule file matches and no rule that it assumes applies.

Candidates come from anywhere. What is said of them is checked by the reference's matcher and rules,
and by counting, with no use of the first-order theory.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice, product
from typing import TypeAlias

from maxref.engine.workspace import Workspace
from maxref.model.clauses import Multiset, Weighted, multiset, variables_of
from maxref.model.hard_clauses import listed_apart
from maxref.paper.order import rule_named, scan
from maxref.rule_files.instance import Instance, shortfalls, unmet
from maxref.rule_files.matcher import Matcher
from maxref.rule_files.schema import Schema
from maxref.runtime.deadline import Deadline
from maxref.runtime.shrinker import Shrinker
from maxref_proofs.results import Counterexample, Shortfall
from maxref_proofs.soundness.counterexample import applied, effect, rc2_optimum

# Whether a match is of interest, given the rest of the formula.
Test: TypeAlias = Callable[[Instance, list[Weighted]], object]
Example: TypeAlias = tuple[Instance, list[Weighted]]

_MOST_MATCHES = 100  # Looked at in one formula.


class Examples:
    def __init__(self, schema: Schema, deadline: Deadline) -> None:
        self._schema = schema
        self._deadline = deadline
        self._matcher = Matcher(schema)
        self._files = [Matcher(rule.schema) for rule in schema.assumes if rule.schema]
        self._rules = [rule_named(rule.name) for rule in schema.assumes if not rule.schema]

    def is_irreducible(self, clauses: Multiset) -> bool:
        """Tells whether no assumed rule applies anywhere."""
        formula = Workspace(clauses)
        return not scan(formula, formula.variables(), self._rules) and not any(
            matcher.matches(formula) for matcher in self._files
        )

    def witness(self, candidates: Iterable[Multiset]) -> tuple[Weighted, ...] | None:
        found = self._smallest(candidates, lambda *_: True)
        return found and (*found[0].clauses(self._schema.before), *found[1])

    def short_of_the_vector(self, candidates: Iterable[Multiset]) -> Counterexample | None:
        found = self._smallest(candidates, self._shortfall)
        return found and replace(
            applied(self._schema, *found, self._deadline), shortfall=self._shortfall(*found)
        )

    def unsound(self, candidates: Iterable[Multiset]) -> Counterexample | None:
        found = self._smallest(candidates, self._changes_the_optimum)
        return found and applied(self._schema, *found, self._deadline)

    def _changes_the_optimum(self, instance: Instance, rest: list[Weighted]) -> bool:
        found = effect(self._schema, instance, rest, partial(rc2_optimum, deadline=self._deadline))
        return found.claimed != found.optimum

    def _shortfall(self, instance: Instance, rest: list[Weighted]) -> Shortfall | None:
        schema = self._schema
        formula = multiset([*instance.clauses(schema.before), *rest])
        for n, promised, reached in shortfalls(schema, instance, formula):
            return Shortfall(branch=n, measure=schema.measure, promised=promised, reached=reached)
        return None

    def _smallest(self, candidates: Iterable[Multiset], test: Test) -> Example | None:
        """Returns the first candidate that passes, shrunk for as long as it still does."""
        for clauses in candidates:
            if self._passing(clauses, test):
                shrinker = Shrinker(clauses, lambda f: bool(self._passing(f, test)), _identity)
                small = shrinker.run(lambda s: s.take_first(_less(s.best)))
                return self._passing(_renumbered(small), test) or self._passing(small, test)
        return None

    def _passing(self, clauses: Multiset, test: Test) -> Example | None:
        self._deadline.check()
        if not self.is_irreducible(clauses):
            return None
        return next((found for found in self._matches(clauses) if test(*found)), None)

    def _matches(self, clauses: Multiset) -> Iterator[Example]:
        formula = Workspace(clauses)
        instances = (i for full in self._matcher.instances(formula) for i in _lighter(full))
        for instance in islice(instances, _MOST_MATCHES):
            taken = [(c, -weight) for c, weight in instance.clauses(self._schema.before)]
            rest = multiset([*clauses.items(), *taken])
            is_there = min(rest.values(), default=0) >= 0
            if is_there and not unmet(self._schema, instance, formula.occurrences):
                yield instance, list(listed_apart(rest.items()))


def _lighter(instance: Instance) -> Iterator[Instance]:
    """Yields the match with its own weights, and with small ones.

    The matcher gives the largest weights, and a claim is about all.
    """
    choices = [dict.fromkeys([w, *range(1, min(w, 4))]) for w in instance.weights.values()]
    for weights in product(*choices):
        yield replace(instance, weights=dict(zip(instance.weights, weights, strict=True)))


def _identity(clauses: Multiset) -> Hashable:
    return tuple(clauses.items())


def _less(clauses: Multiset) -> Iterator[Multiset]:
    """Yields the formula without one variable, clause or literal, or with a lower weight."""
    items = list(clauses.items())
    for x in sorted(variables_of(clauses), reverse=True):
        yield multiset((c - {x, -x}, w) for c, w in items if c - {x, -x})
    for clause, weight in items:
        others = [(c, w) for c, w in items if c != clause]
        yield multiset(others)
        yield from (multiset([*others, (clause, w)]) for w in range(1, min(weight, 8)))
        if len(clause) > 1:
            yield from (multiset([*others, (clause - {z}, weight)]) for z in clause)


def _renumbered(clauses: Multiset) -> Multiset:
    number = {x: n for n, x in enumerate(sorted(variables_of(clauses)), 1)}
    number |= {-x: -n for x, n in number.items()}
    return {frozenset(number[z] for z in clause): weight for clause, weight in clauses.items()}

"""What a rule file does at its matches in a concrete formula.

This uses the reference's matcher and rules, and counting, and nothing of the first-order theory.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import islice, product
from typing import TypeAlias

from maxref.engine.workspace import Workspace
from maxref.model.clauses import Multiset, Weighted, m_of, multiset, variables_of
from maxref.model.hard_clauses import listed_apart
from maxref.model.step import child_of
from maxref.rule_files.file_rule import rule_of
from maxref.rule_files.instance import Instance, unmet
from maxref.rule_files.schema import Schema
from maxref.rule_files.shortfalls import shortfalls
from maxref.runtime.deadline import Deadline
from maxref_proofs.results import Counterexample, Shortfall
from maxref_proofs.soundness.counterexample import applied, effect, rc2_optimum

Example: TypeAlias = tuple[Instance, list[Weighted]]  # A match, and the rest of the formula.

_MOST_MATCHES = 100  # Looked at in one formula.


class Examples:
    """Each method takes a formula, and looks at the rule's matches in it. None reads `assumes`."""

    def __init__(self, schema: Schema, deadline: Deadline) -> None:
        self._schema = schema
        self._deadline = deadline
        self._rule = rule_of(replace(schema, assumes=()))

    def any_match(self, clauses: Multiset) -> Example | None:
        return next(self._matches(clauses), None)

    def unsound(self, clauses: Multiset) -> Example | None:
        """Returns a match at which the rule changes the optimum."""
        optimum = partial(rc2_optimum, deadline=self._deadline)
        for example in self._matches(clauses):
            found = effect(self._schema, *example, optimum)
            if found.claimed != found.optimum:
                return example
        return None

    def short(self, clauses: Multiset) -> Example | None:
        """Returns a match at which a branch lacks its follow-up, or does worse than its entry."""
        formula = Workspace(clauses)
        for instance, rest in self._matches(clauses):
            if any(shortfalls(self._rule, instance, formula)):
                return instance, rest
        return None

    def without_progress(self, clauses: Multiset) -> Example | None:
        """Returns a match at which a reduction lowers neither its measure nor the number of
        variables.
        """
        [stated], formula = self._schema.branches, Workspace(clauses)
        for instance, rest in self._matches(clauses):
            if instance.drops(stated):
                continue
            branch = self._rule.maker.branch(formula, instance, stated)
            child = child_of(clauses, branch)
            in_m = m_of(clauses.items()) - m_of(child.items())
            lowered = branch.gain if self._schema.measure == "k" else in_m
            keeps_variables = len(variables_of(child)) >= len(variables_of(clauses))
            if lowered <= 0 and keeps_variables and not branch.then:
                return instance, rest
        return None

    def confirmed(self, example: Example | None, fault: str = "") -> Counterexample:
        """Returns the rule's effect at a match, with each optimum confirmed by both solvers."""
        assert example
        return replace(applied(self._schema, *example, self._deadline), fault=fault)

    def with_its_shortfall(self, clauses: Multiset) -> Counterexample:
        example = self.short(clauses)
        assert example
        short = next(shortfalls(self._rule, example[0], Workspace(clauses)))
        shortfall = Shortfall(
            branch=short.branch,
            measure=self._schema.measure,
            promised=short.promised,
            reached=short.reached,
        )
        return replace(self.confirmed(example, short.cause), shortfall=shortfall)

    def _matches(self, clauses: Multiset) -> Iterator[Example]:
        formula = Workspace(clauses)
        instances = (i for full in self._rule.matcher.instances(formula) for i in _lighter(full))
        for instance in islice(instances, _MOST_MATCHES):
            taken = [(c, -weight) for c, weight in instance.clauses(self._schema.before)]
            rest = multiset([*clauses.items(), *taken])
            is_there = min(rest.values(), default=0) >= 0
            if is_there and not unmet(self._schema, instance, formula):
                yield instance, list(listed_apart(rest.items()))


def _lighter(instance: Instance) -> Iterator[Instance]:
    """Yields the match with its own weights, and with small ones.

    The matcher gives the largest weights, and a claim is about all.
    """
    choices = [dict.fromkeys([w, *range(1, min(w, 4))]) for w in instance.weights.values()]
    for weights in product(*choices):
        yield replace(instance, weights=dict(zip(instance.weights, weights, strict=True)))

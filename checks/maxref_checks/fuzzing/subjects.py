"""What a campaign tests: the whole algorithm, or given rules one by one."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from random import Random
from typing import TypeAlias

from maxref.matching.file_rule import FileRule, RuleLike
from maxref.model import edge
from maxref.model.errors import UndecidedError
from maxref.model.lemmas import LEMMAS
from maxref.model.problem import Problem
from maxref.paper.order import RULES, Rule
from maxref_checks.certifying.given_rules import given_rules
from maxref_checks.fuzzing.examination import examine, guarded
from maxref_checks.fuzzing.examples import example
from maxref_checks.fuzzing.findings import Coverage, Findings, Violation
from maxref_checks.fuzzing.lone_rule import violations_of
from maxref_checks.strategies import CASES
from maxref_checks.strategies.rule_file_formulas import problem_for


@dataclass(frozen=True, slots=True)
class Algorithm:
    """The paper's rules, or variants of them, in searches."""

    rules: Sequence[Rule] = RULES

    @property
    def cases(self) -> Sequence[str]:
        return CASES

    def part(self, index: int) -> "Algorithm":
        """What the example with this number is put through."""
        return self

    def example(self, index: int, rng: Random) -> Problem:
        return example(index, rng)

    def examine(self, problem: Problem) -> Findings:
        return examine(problem, self.rules)

    def options(self) -> tuple[str, ...] | None:
        """What names it on the command line. Nothing there names a variant."""
        return () if tuple(self.rules) == RULES else None


@dataclass(frozen=True, slots=True)
class LoneRules:
    """The examples go round the rules. Each is checked alone, on formulas built for it."""

    rules: Sequence[Rule]

    @property
    def cases(self) -> Sequence[str]:
        return list(dict.fromkeys(rule.name for rule in self.rules))

    def part(self, index: int) -> "LoneRules":
        return LoneRules([self.rules[index % len(self.rules)]])

    def example(self, index: int, rng: Random) -> Problem:
        with suppress(UndecidedError):  # The report shows a rule that never applied.
            return problem_for(self.rules[index % len(self.rules)], rng)
        return Problem()

    def examine(self, problem: Problem) -> Findings:
        coverage, first = Coverage(), dict[tuple[str, str], Violation]()
        for rule in self.rules:
            found: list[Violation] = []
            found += guarded(
                partial(found.extend, violations_of(rule, problem, coverage)), rule.name
            )
            for violation in found:
                first.setdefault((violation.kind, violation.rule), violation)
        return coverage, list(first.values())

    def options(self) -> tuple[str, ...] | None:
        if not all(isinstance(rule, FileRule) or rule in RULES for rule in self.rules):
            return None
        names = (
            r.matcher.schema.file.name if isinstance(r, FileRule) else r.name for r in self.rules
        )
        return tuple(word for name in names for word in ("--rule", name))


Subject: TypeAlias = Algorithm | LoneRules


def subject_of(rules: Iterable[RuleLike]) -> Subject:
    """Rules that stand in for the paper's, under its names, are a variant of the algorithm."""
    given = edge.items("rules", rules, "a list of rules, names or files")
    if all(type(rule) is Rule and rule.name in LEMMAS for rule in given):
        return Algorithm(given)
    return LoneRules(given_rules(given))

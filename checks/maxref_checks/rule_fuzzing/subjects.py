"""What a campaign on rules tries: the paper's algorithm, a given one, or rules one by one."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from random import Random
from typing import TypeAlias

from maxref.model.notation import LEMMAS
from maxref.model.problem import Problem
from maxref.paper.order import RULES, Rule
from maxref.rule_files import algorithm
from maxref.rule_files.file_rule import FileRule, GivenRules, RuleLike, given_rules
from maxref.runtime import arguments
from maxref.runtime.errors import InputError, UndecidedError
from maxref_checks.conformance.preconditions import CASES
from maxref_checks.generators import for_the_algorithm
from maxref_checks.generators.for_given_rules import decisive_problems, problem_against, problem_for
from maxref_checks.rule_fuzzing.coverage import Coverage, Findings, Violation
from maxref_checks.rule_fuzzing.given_algorithm import violations_in_a_search
from maxref_checks.rule_fuzzing.in_searches import examine, guarded
from maxref_checks.rule_fuzzing.lone_rule import violations_of

Examined: TypeAlias = tuple[Problem, Findings]


@dataclass(frozen=True, slots=True)
class Algorithm:
    """The paper's rules, or variants of them, in searches."""

    rules: Sequence[Rule] = RULES
    focus: Sequence[str] = ()

    @property
    def cases(self) -> Sequence[str]:
        return self.focus or CASES

    def generate(self, index: int, rng: Random) -> Problem:
        return for_the_algorithm.example(index, rng, self.focus)

    def attempt(self, index: int, example: Problem) -> Examined:
        return example, self.examine(example)

    def part(self, index: int) -> "Algorithm":
        """Returns what the example with this number is put through."""
        return self

    def examine(self, problem: Problem) -> Findings:
        return examine(problem, self.rules)

    def options(self) -> tuple[str, ...] | None:
        """Returns what names it on the command line, or None for a variant, which nothing does."""
        return () if tuple(self.rules) == RULES else None


@dataclass(frozen=True, slots=True)
class LoneRules:
    """The examples go round the rules. Each is checked alone, on formulas built for it."""

    rules: Sequence[Rule]

    @property
    def cases(self) -> Sequence[str]:
        return list(dict.fromkeys(rule.name for rule in self.rules))

    def generate(self, index: int, rng: Random) -> Problem:
        """In turn: any problem for the rule, one against it, and one against a mistake in it."""
        lap, place = divmod(index, len(self.rules))
        rule = self.rules[place]
        with suppress(UndecidedError):  # The report shows a rule that never applied.
            if lap % 3 == 1 and rule not in RULES:
                return problem_against(rule, rng)
            # The paper's functions count on the order, so they get only formulas at their turn.
            decisive = decisive_problems(rule, rng, near_misses=rule not in RULES)
            found = next(decisive, None) if lap % 3 == 2 else None
            return found[1] if found else problem_for(rule, rng)
        return Problem()

    def attempt(self, index: int, example: Problem) -> Examined:
        return example, self.part(index).examine(example)

    def part(self, index: int) -> "LoneRules":
        return LoneRules([self.rules[index % len(self.rules)]])

    def examine(self, problem: Problem) -> Findings:
        coverage, found = Coverage(), list[Violation]()
        for rule in self.rules:
            found += guarded(
                partial(found.extend, violations_of(rule, problem, coverage)), rule.name
            )
        return coverage, _first_of_each_kind(found)

    def options(self) -> tuple[str, ...] | None:
        if not all(isinstance(rule, FileRule) or rule in RULES for rule in self.rules):
            return None
        names = (
            r.matcher.schema.file.name if isinstance(r, FileRule) else r.name for r in self.rules
        )
        return tuple(word for name in names for word in ("--rule", name))


@dataclass(frozen=True, slots=True)
class GivenAlgorithm:
    """An algorithm file, in searches. Every other example is built for one of its rules."""

    rules: GivenRules
    file: algorithm.Algorithm

    @property
    def cases(self) -> Sequence[str]:
        return LoneRules(self.rules).cases

    def generate(self, index: int, rng: Random) -> Problem:
        if index % 2 or not self.rules:
            return for_the_algorithm.example(index // 2, rng)
        built = LoneRules(self.rules).generate(index // 2, rng)
        return Problem((*built.soft, *((clause, 1) for clause in built.hard)))

    def attempt(self, index: int, example: Problem) -> Examined:
        return example, self.examine(example)

    def part(self, index: int) -> "GivenAlgorithm":
        return self

    def examine(self, problem: Problem) -> Findings:
        coverage, found = Coverage(), list[Violation]()
        violations = violations_in_a_search(self.rules, self.file, problem, coverage)
        found += guarded(partial(found.extend, violations))
        return coverage, _first_of_each_kind(found)

    def options(self) -> tuple[str, ...] | None:
        return "--rule", self.file.file.name


RuleSubject: TypeAlias = Algorithm | GivenAlgorithm | LoneRules


def _first_of_each_kind(violations: Iterable[Violation]) -> list[Violation]:
    first: dict[tuple[str, str], Violation] = {}
    for violation in violations:
        first.setdefault((violation.kind, violation.rule), violation)
    return list(first.values())


def subject_of(rules: Iterable[RuleLike], focus: Sequence[str] = ()) -> RuleSubject:
    """Rules that stand in for the paper's, under its names, are a variant of the algorithm."""
    given = arguments.items("rules", rules, "a list of rules, names or files")
    loaded = given_rules(rules if isinstance(rules, GivenRules) else given)
    if not loaded.algorithm and all(type(rule) is Rule and rule.name in LEMMAS for rule in given):
        return Algorithm(given, focus)
    if focus:
        raise InputError("focus", None, "the examples are already built for the given rules")
    return GivenAlgorithm(loaded, loaded.algorithm) if loaded.algorithm else LoneRules(loaded)

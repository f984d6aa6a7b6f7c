"""A rule file as a `Rule`."""

import os
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TypeAlias

from maxref.files.dimacs import warn_on_stderr
from maxref.matching.matcher import Matcher
from maxref.matching.steps import StepMaker
from maxref.model import edge
from maxref.model.formula import WholeFormula
from maxref.model.step import Step
from maxref.paper.order import Rule, rule_named
from maxref.rule_files.reading import read_schema
from maxref.rule_files.schema import Measure, Schema

RuleLike: TypeAlias = Rule | str | Path


@dataclass(frozen=True, slots=True, kw_only=True)
class FileRule(Rule):
    matcher: Matcher = field(repr=False)
    maker: StepMaker = field(repr=False)


def measure_of(rule: Rule) -> Measure:
    """What the rule's vectors count."""
    return rule.matcher.schema.measure if isinstance(rule, FileRule) else "k"


def load_rule(path: str | Path, warn: Callable[[str], None] = warn_on_stderr) -> Rule:
    """The rule that a rule file states. Nothing is proved: a false rule loads as well."""
    return rule_of(read_schema(path, warn))


def as_rules(
    given: Iterable[RuleLike],
    look_up: Callable[[str], Iterable[Schema]] = lambda path: [read_schema(path)],
) -> tuple[Rule, ...]:
    """Each is a Rule, a name of the paper's, or what `look_up` knows: by default, a file's path."""
    rules: list[Rule] = []
    for rule in edge.items("rules", given, "a list of rules, names or files"):
        if isinstance(rule, Rule):
            rules.append(rule)
        elif isinstance(rule, str) and re.fullmatch("[RrBb][0-9]+", rule):
            rules.append(rule_named(rule))
        elif isinstance(rule, str | os.PathLike):
            rules += map(rule_of, look_up(edge.file_name("rule", rule)))
        else:
            edge.refuse("rule", "a Rule, a name or a file", rule)
    return tuple(rules)


def rule_of(schema: Schema) -> FileRule:
    matcher, maker = Matcher(schema), StepMaker(schema)
    return FileRule(
        schema.name,
        partial(_first_step, matcher, maker),
        (schema.vector,) if schema.vector else (),
        assumes=tuple(
            rule_of(a.schema) if a.schema else rule_named(a.name) for a in schema.assumes
        ),
        least_cost=maker.least_cost,
        matcher=matcher,
        maker=maker,
    )


def _first_step(matcher: Matcher, maker: StepMaker, formula: WholeFormula, z: int) -> Step | None:
    return next((maker.step(formula, found) for found in matcher.instances(formula, z)), None)

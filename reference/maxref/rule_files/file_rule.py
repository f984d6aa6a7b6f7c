"""Turns a rule file, or a name, into a `Rule` that the engine can apply.

Each branch of its step has both its gain and its cost.
"""

import os
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TypeAlias

from maxref.files.dimacs import warn_on_stderr
from maxref.model.clauses import EMPTY, Clause, Multiset, Weighted, in_order, is_tautology, multiset
from maxref.model.formula import WholeFormula
from maxref.model.hard_clauses import HARD, is_all_soft, soft_part
from maxref.model.step import Branch, Step
from maxref.paper.order import Rule, rule_named
from maxref.rule_files.instance import Instance, unmet
from maxref.rule_files.matcher import Matcher
from maxref.rule_files.reading import read_schema, schemas_named
from maxref.rule_files.schema import Measure, Replacing, Schema, Setting
from maxref.runtime import arguments

_UNSATISFIABLE = Branch(add=((EMPTY, HARD),), gain=0, cost=0)

RuleLike: TypeAlias = Rule | str | Path


class StepMaker:
    def __init__(self, schema: Schema) -> None:
        self._schema = schema
        bounded = _bounded_names(schema)
        # A proof can flip only what it may lose little by, and `assumes` may bound any literal.
        self._pivots = [*(schema.literals if schema.assumes else bounded), *schema.fresh]
        self._repeats = len(schema.branches) == 1 and not schema.assumes
        self.least_cost = any(p.is_hard for p in (*schema.before, *schema.after)) or any(
            isinstance(branch, Replacing) and branch.is_cost for branch in schema.branches
        )

    def step(self, formula: WholeFormula, instance: Instance) -> Step:
        branches = tuple(filter(None, self._branches(formula, instance)))
        if not branches and self.least_cost:
            branches = (_UNSATISFIABLE,)
        return Step(
            rule=self._schema.name,
            branches=branches,
            pivots=tuple(sorted({abs(instance.literals[name]) for name in self._pivots})),
            matched=_matched(instance),
        )

    def _branches(self, formula: WholeFormula, instance: Instance) -> list[Branch | None]:
        """Returns a Branch for each branch of the file, or None for one that sets a variable both
        ways.
        """
        return [
            _setting(formula, instance, branch)
            if isinstance(branch, Setting)
            else self._replacing(formula, instance, branch)
            for branch in self._schema.branches
        ]

    def _replacing(self, formula: WholeFormula, instance: Instance, branch: Replacing) -> Branch:
        remove, add = instance.clauses(self._schema.before), instance.added(branch)
        gain, cost = instance.gain_and_cost(self._schema, branch)
        change = multiset([*add, *((clause, -weight) for clause, weight in remove)])
        if more := self._repeats and self._repetitions(formula, instance, remove, change):
            remove += [(clause, -more * n) for clause, n in change.items() if n < 0]
            add += [(clause, more * n) for clause, n in change.items() if n > 0]
        times = 1 + more
        return Branch(remove=tuple(remove), add=tuple(add), gain=gain * times, cost=cost * times)

    def _repetitions(
        self, formula: WholeFormula, instance: Instance, remove: list[Weighted], change: Multiset
    ) -> int:
        """Returns how often the same match is there again. As in R-Rule 1, one step takes them all.

        Every condition is linear, so one that holds at the first and the last holds in between.
        """
        if not all(map(is_all_soft, change.values())):
            return 0
        taken = multiset(remove)
        spare = (soft_part(formula.clauses[c] - taken[c]) // -n for c, n in change.items() if n < 0)
        low, high = 0, min(spare, default=0)

        def occurrences(times: int, z: int) -> int:
            return formula.occurrences(z) + times * sum(n for c, n in change.items() if z in c)

        while low < high:
            middle = (low + high + 1) // 2
            if unmet(self._schema, instance, partial(occurrences, middle)):
                high = middle - 1
            else:
                low = middle
        return low


def _bounded_names(schema: Schema) -> list[str]:
    """Returns the names of which one literal or both cannot occur just any number of times."""
    return [
        *(name for name, pair in schema.degrees.items() if not all(n.or_more for n in pair)),
        *(symbol.name for symbol in schema.confined),
        *(occ.name for c in schema.where for slack in c.slacks for occ, _ in slack.occs),
    ]


def _setting(formula: WholeFormula, instance: Instance, branch: Setting) -> Branch | None:
    true = instance.literals_of(branch.true)
    if is_tautology(true):
        return None
    return Branch(assign=tuple(in_order(true)), gain=soft_part(formula.satisfied_by(true)), cost=0)


def _matched(instance: Instance) -> dict[str, int | Clause]:
    """Returns what each name of the rule stands for.

    The members of the family C* are C*1, C*2 and so on.
    """
    return dict(instance.literals) | {
        f"{name}{number}" if name.endswith("*") else name: member
        for name, members in instance.members.items()
        for number, (member, _) in enumerate(members, start=1)
    }


@dataclass(frozen=True, slots=True, kw_only=True)
class FileRule(Rule):
    matcher: Matcher = field(repr=False)
    maker: StepMaker = field(repr=False)


def measure_of(rule: Rule) -> Measure:
    """Returns what the rule's vectors count."""
    return rule.matcher.schema.measure if isinstance(rule, FileRule) else "k"


def load_rule(path: str | Path, warn: Callable[[str], None] = warn_on_stderr) -> Rule:
    """Returns the rule that a rule file states. Nothing is proved: a false rule loads as well."""
    return rule_of(read_schema(path, warn))


def given_rules(given: Iterable[RuleLike]) -> tuple[Rule, ...]:
    """Returns the Rules that these Rules, rule files and names stand for.

    A name is one of the paper's, or one from the catalogue. The latter may stand for several
    rules, one for each length or case.
    """
    rules: list[Rule] = []
    for rule in arguments.items("rules", given, "a list of rules, names or files"):
        if isinstance(rule, Rule):
            rules.append(rule)
        elif isinstance(rule, str) and re.fullmatch("[RrBb][0-9]+", rule):
            rules.append(rule_named(rule))
        elif isinstance(rule, str | os.PathLike):
            rules += map(rule_of, schemas_named(arguments.file_name("rule", rule)))
        else:
            arguments.refuse("rule", "a Rule, a name or a file", rule)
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

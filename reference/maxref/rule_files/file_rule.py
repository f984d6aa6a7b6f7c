"""Turns a rule file, or a name, into a `Rule` that the engine can apply.

Each branch of its step has both its gain and its cost.
"""

import os
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TypeAlias

from maxref.files.dimacs import warn_on_stderr
from maxref.model.clauses import EMPTY, Clause, Multiset, Weighted, in_order, is_tautology, multiset
from maxref.model.formula import Formula, WholeFormula
from maxref.model.hard_clauses import HARD, is_all_soft, soft_part
from maxref.model.step import Branch, Step
from maxref.paper.order import RULES, Rule, rule_named
from maxref.rule_files.algorithm import Algorithm, read_named
from maxref.rule_files.instance import Instance, unmet
from maxref.rule_files.matcher import Matcher
from maxref.rule_files.reading import read_schema
from maxref.rule_files.schema import Measure, NamedRule, Replacing, Schema, Setting
from maxref.runtime import arguments

_UNSATISFIABLE = Branch(add=((EMPTY, HARD),), gain=0, cost=0)

RuleLike: TypeAlias = Rule | str | Path


class StepMaker:
    def __init__(self, schema: Schema) -> None:
        self._schema = schema
        bounded = _bounded_names(schema)
        # A proof can flip only what it may lose little by, and `assumes` may bound any literal.
        self._pivots = [*(schema.literals if schema.assumes else bounded), *schema.fresh]
        self._repeats = len(schema.branches) == 1 and not schema.assumes and not schema.kinds
        self._follow_ups = [(named, rule_for(named)) for named in schema.follow_ups]
        self.least_cost = schema.has_hard_clauses or any(
            isinstance(branch, Replacing) and branch.is_cost for branch in schema.branches
        )

    def step(self, formula: WholeFormula, instance: Instance) -> Step:
        """Returns the step at a match, without any branch that sets a variable both ways."""
        branches = tuple(
            self.branch(formula, instance, branch, repeated=self._repeats)
            for branch in self._schema.branches
            if not instance.drops(branch)
        )
        if not branches and self.least_cost:
            branches = (_UNSATISFIABLE,)
        return Step(
            rule=self._schema.name,
            branches=branches,
            pivots=tuple(sorted({abs(instance.literals[name]) for name in self._pivots})),
            matched=_matched(instance),
        )

    def branch(
        self,
        formula: WholeFormula,
        instance: Instance,
        stated: Replacing | Setting,
        *,
        repeated: bool = False,
    ) -> Branch:
        """Returns one branch. If `repeated`, it replaces as often as its match is there."""
        if isinstance(stated, Setting):
            true = instance.literals_of(stated.true)
            gain = soft_part(formula.satisfied_by(true))
            then = self._follow_up(formula, instance, stated)
            return Branch(assign=tuple(in_order(true)), gain=gain, cost=0, then=then)
        remove, add = instance.clauses(self._schema.before), instance.added(stated)
        gain, cost = instance.gain_and_cost(self._schema, stated)
        change = multiset([*add, *((clause, -weight) for clause, weight in remove)])
        if more := repeated and self._repetitions(formula, instance, remove, change):
            remove += [(clause, -more * n) for clause, n in change.items() if n < 0]
            add += [(clause, more * n) for clause, n in change.items() if n > 0]
        times = 1 + more
        return Branch(remove=tuple(remove), add=tuple(add), gain=gain * times, cost=cost * times)

    def _follow_up(self, formula: WholeFormula, instance: Instance, stated: Setting) -> Step | None:
        if stated.at is None:
            return None
        child = formula.child(instance.literals_of(stated.true))
        if not child.degree(x := instance.literal(stated.at)):
            return None
        rules = [next(r for n, r in self._follow_ups if n == named) for named in stated.then]
        if any(is_tautology(clause) for z in (x, -x) for clause in child.holding(z)):
            # From R3 on, the paper's functions count on R1, and their files match no tautology.
            rules = [rule for rule in rules if rule not in RULES[2:]]
        return next(filter(None, (rule.apply(child, z) for rule in rules for z in (x, -x))), None)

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
        while low < high:
            middle = (low + high + 1) // 2
            if unmet(self._schema, instance, _Changed(formula, change, middle)):
                high = middle - 1
            else:
                low = middle
        return low


@dataclass(frozen=True, slots=True)
class _Changed(Formula):
    """A view of the formula after a change has been made so many times."""

    formula: Formula
    change: Multiset
    times: int

    def holding(self, z: int) -> Multiset:
        return multiset([*self.formula.holding(z).items(), *self._changes_with(z)])

    def occurrences(self, z: int) -> int:
        return self.formula.occurrences(z) + sum(n for _, n in self._changes_with(z))

    def _changes_with(self, z: int) -> list[Weighted]:
        return [(clause, self.times * n) for clause, n in self.change.items() if z in clause]


def _bounded_names(schema: Schema) -> list[str]:
    """Returns the names of which one literal or both cannot occur just any number of times."""
    return [
        *(name for name, pair in schema.degrees.items() if not all(n.or_more for n in pair)),
        *(symbol.name for symbol in schema.confined),
        *(occ.name for c in schema.where for slack in c.slacks for occ, _ in slack.occs),
    ]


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


class GivenRules(tuple[Rule, ...]):
    """Rules in their order. `algorithm` is their file, if one algorithm file gave them all."""

    algorithm: Algorithm | None = None


def load_rule(path: str | Path, warn: Callable[[str], None] = warn_on_stderr) -> Rule:
    """Returns the rule that a rule file states. Nothing is proved: a false rule loads as well."""
    return _rule_to_run(read_schema(path, warn))


def given_rules(given: Iterable[RuleLike]) -> GivenRules:
    """Returns the Rules that these Rules, files and names stand for.

    A name is one of the paper's, or one from the catalogue. The latter may stand for several
    rules, one for each length or case. An algorithm file stands for the rules of its `order`.
    """
    if isinstance(given, GivenRules):
        return given
    items = arguments.items("rules", given, "a list of rules, names or files")
    found = [one for item in items for one in _found(item)]
    rules = GivenRules(rule for one in found for rule in _rules_of(one))
    if len(found) == 1 and isinstance(found[0], Algorithm):
        rules.algorithm = found[0]
    return rules


def _found(rule: object) -> Sequence[Rule | Schema | Algorithm]:
    if isinstance(rule, Rule):
        return [rule]
    if isinstance(rule, str) and re.fullmatch("[RrBb][0-9]+", rule):
        return [rule_named(rule)]
    if not isinstance(rule, str | os.PathLike):
        arguments.refuse("rule", "a Rule, a name or a file", rule)
    return read_named(arguments.file_name("rule", rule))


def _rules_of(found: Rule | Schema | Algorithm) -> list[Rule]:
    if isinstance(found, Algorithm):
        return [rule_for(rule) for rule in found.order if not rule.is_lemma]
    return [found if isinstance(found, Rule) else _rule_to_run(found)]


def _rule_to_run(schema: Schema) -> FileRule:
    if schema.is_absent:
        cause = "it claims that a pattern is absent, so it has no step: try `maxref prove`"
        raise schema.file.error(cause, "claim")
    return rule_of(schema)


def rule_for(named: NamedRule) -> Rule:
    return rule_of(named.schema) if named.schema else rule_named(named.name)


def rule_of(schema: Schema) -> FileRule:
    matcher, maker = Matcher(schema), StepMaker(schema)
    # Only the pattern of an assumed file counts.
    assumed = (
        rule_of(replace(rule.schema, assumes=())) if rule.schema else rule_named(rule.name)
        for rule in schema.assumes
    )
    return FileRule(
        schema.name,
        partial(_first_step, matcher, maker),
        (schema.vector,) if schema.vector else (),
        assumes=tuple(assumed),
        least_cost=maker.least_cost,
        matcher=matcher,
        maker=maker,
    )


def _first_step(matcher: Matcher, maker: StepMaker, formula: WholeFormula, z: int) -> Step | None:
    return next((maker.step(formula, found) for found in matcher.instances(formula, z)), None)

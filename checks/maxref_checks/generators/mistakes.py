"""Mistakes that an implementation of a rule may make, and how surely a formula exposes one.

A mistake is itself a rule: a variant that the prover refutes, or a near miss, in which one
condition just fails. A formula is *decisive* for it if its step there changes the optimum.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from maxref.bounding.truth_table import cheapest_rows
from maxref.engine.workspace import Workspace
from maxref.model.clauses import EMPTY
from maxref.model.hard_clauses import HARD, is_hard
from maxref.model.problem import Problem, cost_formula
from maxref.model.step import Branch
from maxref.rule_files.file_rule import FileRule
from maxref.rule_files.linear import ONE, Condition
from maxref.rule_files.schema import Occurrences, Pattern, Replacing, Schema, Setting, Symbol
from maxref_proofs.soundness.variants import wrong_variants

_MAX_MATCHES = 200
_STRANGER = Symbol("stranger'")  # No rule file can have this name.


def mistakes_in(schema: Schema) -> dict[str, Schema]:
    """Returns the mistakes by their descriptions. Some may be harmless."""
    schema = replace(schema, entries=(), branches=tuple(map(_without_follow_up, schema.branches)))
    refuted = {
        label: replace(variant, kinds=schema.kinds if variant.degrees == schema.degrees else {})
        for label, variant in wrong_variants(schema)
    }
    return refuted | dict(_near_misses(schema))


def _without_follow_up(branch: Replacing | Setting) -> Replacing | Setting:
    return Setting(branch.true) if isinstance(branch, Setting) else branch


def _near_misses(schema: Schema) -> Iterator[tuple[str, Schema]]:
    for name, (own, opposite) in schema.degrees.items():
        for i, j in (_one_more(own), opposite), (own, _one_more(opposite)):
            if (i, j) != (own, opposite):
                degrees = {**schema.degrees, name: (i, j)}
                yield f"with {name} as ({i},{j})", replace(schema, degrees=degrees, kinds={})
    if all(pattern.weight.is_never_negative for pattern in schema.after):
        for condition in schema.where:
            others = [other for other in schema.where if other != condition]
            for side, slack in enumerate(condition.slacks):
                label = f"with {condition.text} off by one{' the other way' if side else ''}"
                just_fails = Condition(label, (slack + ONE, (slack + ONE) * -1))
                yield label, replace(schema, where=(*others, just_fails))
    for at, pattern in enumerate(schema.before):
        if len(pattern.literals) == len(pattern.symbols):
            longer = Pattern((*pattern, _STRANGER), pattern.weight)
            before = *schema.before[:at], longer, *schema.before[at + 1 :]
            yield f"with one more literal in {pattern}", replace(schema, before=before)
    symbols = dict.fromkeys(symbol for pattern in schema.before for symbol in pattern.literals)
    for symbol in symbols:
        if symbol.negated and -symbol in symbols and symbol.name not in schema.degrees:
            yield f"with any literal for {symbol}", _estranged(schema, symbol)
    for assumed in schema.assumes:
        assumes = tuple(other for other in schema.assumes if other != assumed)
        yield f"though {assumed.name} applies", replace(schema, assumes=assumes)


def _one_more(stated: Occurrences) -> Occurrences:
    return stated if stated.or_more else Occurrences(stated.least + 1)


def _estranged(schema: Schema, symbol: Symbol) -> Schema:
    """Returns the schema with an unrelated literal for this one, in the clauses of both sides."""

    def changed(patterns: tuple[Pattern, ...]) -> tuple[Pattern, ...]:
        return tuple(
            Pattern(tuple(_STRANGER if s == symbol else s for s in p), p.weight) for p in patterns
        )

    branches = tuple(
        replace(b, after=changed(b.after)) if isinstance(b, Replacing) else b
        for b in schema.branches
    )
    return replace(schema, before=changed(schema.before), branches=branches)


def wrong_share(rule: FileRule, problem: Problem) -> float:
    """Returns the share of the rule's matches at which its step changes the optimal cost.

    It is read off truth tables, and only selects examples: no verdict rests on it.
    """
    formula = Workspace(cost_formula(problem))
    if not (steps := steps_of(rule, formula)):
        return 0
    optimum = _cost_by_way_of(formula, Branch(gain=0))
    costs = {branch: _cost_by_way_of(formula, branch) for branch in set().union(*steps)}
    reached = [min((costs[branch] for branch in step), default=HARD) for step in steps]
    return 1 - reached.count(optimum) / len(reached)


def steps_of(rule: FileRule, formula: Workspace) -> list[tuple[Branch, ...]]:
    """Returns the branches of the rule's step at each of its matches."""
    instances = islice(rule.matcher.instances(formula), _MAX_MATCHES)
    return [rule.maker.step(formula, instance).branches for instance in instances]


def _cost_by_way_of(formula: Workspace, branch: Branch) -> int:
    mark = formula.mark()
    formula.take(branch)
    _, cost = cheapest_rows(formula, formula.variables())
    cost += formula.clauses.get(EMPTY, 0)
    formula.undo(mark)
    return HARD if is_hard(cost) else cost + (branch.cost or 0)

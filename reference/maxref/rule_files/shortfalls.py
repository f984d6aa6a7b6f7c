"""Compares what the branches of a rule file do at one match with what the file promises."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from maxref.model import notation
from maxref.model.branching_numbers import at_least_as_good
from maxref.model.clauses import Multiset, m_of
from maxref.model.formula import WholeFormula
from maxref.model.hard_clauses import soft_part
from maxref.model.step import Branch, Step, child_of
from maxref.rule_files.file_rule import FileRule
from maxref.rule_files.instance import Instance
from maxref.rule_files.schema import Measure, Setting


class Shortfall(NamedTuple):
    """A branch, counted from 1, that does worse than its file says. `cause` is a sentence."""

    branch: int
    promised: int
    reached: int
    cause: str


def shortfalls(rule: FileRule, instance: Instance, formula: WholeFormula) -> Iterator[Shortfall]:
    """Yields each branch that lacks its follow-up, or does worse than its entry of the vector."""
    schema = rule.matcher.schema
    for number, stated in enumerate(schema.branches, start=1):
        if instance.drops(stated):
            continue
        branch = rule.maker.branch(formula, instance, stated)
        reached = _decreases(schema.measure, formula.clauses, branch)
        promised = schema.entries[number - 1] if schema.entries else reached
        if isinstance(stated, Setting) and stated.at and not branch.then:
            x = notation.literal(abs(instance.literal(stated.at)))
            cause = f"In branch {number}, no rule of `then` applies at {x}."
            yield Shortfall(number, min(promised), min(reached), cause)
        elif not at_least_as_good(reached, promised):
            followed = f", followed up by {branch.then.rule}," if branch.then else ""
            lowers = f"Branch {number}{followed} lowers {schema.measure} by {_shown(reached)}"
            cause = f"{lowers}, but the vector promises {_shown(promised)}."
            if len(reached) > len(promised):
                cause += f" The entry must be a list of {len(reached)} numbers."
            pairs = list(zip(sorted(promised), sorted(reached), strict=False))
            worst = max(pairs, key=lambda pair: pair[0] - pair[1])
            yield Shortfall(number, *worst, cause)


def vector_in(measure: Measure, formula: Multiset, step: Step) -> tuple[int, ...]:
    """Returns by how much each child of the step, follow-ups included, lowers the measure."""
    if measure == "k":
        return step.vector
    return tuple(d for branch in step.branches for d in _decreases(measure, formula, branch))


def _decreases(measure: Measure, formula: Multiset, branch: Branch) -> tuple[int, ...]:
    child = child_of(formula, branch)
    m, m_left = (soft_part(m_of(clauses.items())) for clauses in (formula, child))
    own = branch.gain if measure == "k" else m - m_left
    more = vector_in(measure, child, branch.then) if branch.then else (0,)
    return tuple(own + d for d in more)


def _shown(numbers: Sequence[int]) -> str:
    return str(numbers[0]) if len(numbers) == 1 else notation.vector(numbers)

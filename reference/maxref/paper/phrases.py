"""The few phrases in which the rules are written."""

from collections.abc import Iterable

from maxref.model.clauses import Clause, in_order, is_tautology, multiset
from maxref.model.formula import Formula
from maxref.model.step import Branch, Step


def step(
    rule: str, /, *branches: Branch, pivots: Iterable[int] = (), **matched: int | Clause
) -> Step:
    """A step of `rule`. A branch that sets some variable both ways is dropped."""
    possible = tuple(b for b in branches if not is_tautology(frozenset(b.assign)))
    variables = tuple(sorted(set(map(abs, pivots))))
    return Step(rule=rule, branches=possible, pivots=variables, matched=matched)


def setting(formula: Formula, *literals: int, then: Step | None = None) -> Branch:
    """The branch that makes the literals true, and gains the clauses that they satisfy."""
    true = tuple(in_order(set(literals)))
    return Branch(assign=true, gain=formula.satisfied_by(true), then=then)


def resolving(
    formula: Formula, z: int, resolvents: Iterable[Clause] | dict[Clause, int], *, gain: int
) -> Branch:
    """The branch that replaces every clause with z or ¬z by the resolvents."""
    if not isinstance(resolvents, dict):
        resolvents = multiset((clause, 1) for clause in resolvents)
    return Branch(
        remove=tuple({**formula.holding(z), **formula.holding(-z)}.items()),
        add=tuple(resolvents.items()),
        gain=gain,
        eliminated=abs(z),
    )


def first(literals: Iterable[int]) -> int | None:
    """The paper's "some literal", chosen the same way on every run."""
    return next(iter(in_order(literals)), None)

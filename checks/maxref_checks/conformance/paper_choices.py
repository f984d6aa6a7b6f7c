"""All that a rule may do at one literal.

Where the paper says "some y", the reference takes the least. Only rules whose branches depend on
such a choice are here. Their preconditions are the reference's.
"""

from collections.abc import Callable, Iterator
from itertools import permutations, product
from typing import TypeAlias

from maxref.model.clauses import negated
from maxref.model.formula import Formula, WholeFormula
from maxref.model.step import Branch
from maxref.paper.branchings.by_degree import b2_three_variable
from maxref.paper.branchings.follow_up import setting_then_reducing
from maxref.paper.order import Rule
from maxref.paper.phrases import resolving, setting, step

_Choices: TypeAlias = Iterator[tuple[Branch, ...]]


def choices(formula: WholeFormula, rule: Rule, z: int) -> _Choices:
    """Returns the branches of each way to apply the rule at z, where it is known to apply."""
    if rule.name in _CHOICES:
        for branches in _CHOICES[rule.name](formula, z):
            yield step(rule.name, *branches).branches
    elif only := rule.apply(formula, z):
        yield only.branches


def _r1(formula: Formula, x: int) -> _Choices:
    for clause, copies in formula.holding(x).items():
        if -x in clause:
            yield (Branch(remove=((clause, copies),), gain=copies),)
    if pairs := min(formula.units(x), formula.units(-x)):
        yield (Branch(remove=((frozenset({x}), pairs), (frozenset({-x}), pairs)), gain=pairs),)


def _r4(formula: Formula, z: int) -> _Choices:
    [c3] = formula.beside(-z)
    for y, c2 in permutations(formula.beside(z)):
        if len(y) == 1:
            yield (resolving(formula, z, [y | c3, negated(y) | c2 | c3], gain=1),)


def _b4(formula: Formula, z: int) -> _Choices:
    for y in _in_two_clauses_with(formula, z):
        yield setting(formula, z), setting(formula, -z, y)


def _b6(formula: Formula, z: int) -> _Choices:
    c1, c2 = formula.beside(z)
    for y in c1 & c2:
        yield setting(formula, -y), setting_then_reducing(formula, y, at=z)


def _b8(formula: Formula, z: int) -> _Choices:
    for one, other in permutations(formula.beside(z)):
        if any(map(formula.is_i_1, one)):
            for y2 in filter(formula.is_2_2, other):
                yield setting_then_reducing(formula, y2, at=z), setting(formula, -y2)


def _b9(formula: Formula, z: int) -> _Choices:
    for y in formula.partners(-z):
        yield setting_then_reducing(formula, y, at=z), setting(formula, -y)


def _b10(formula: Formula, z: int) -> _Choices:
    c1, c2 = formula.beside(-z)
    for y in _in_two_clauses_with(formula, z):
        last = setting(formula, -y, -z, *negated(c1 | c2))
        yield setting(formula, y), setting(formula, -y, z), last


def _b11(formula: Formula, y: int) -> _Choices:
    for z in filter(formula.is_2_2, formula.partners(y)):
        yield setting(formula, -z), *(setting(formula, z, *negated(c)) for c in formula.beside(z))


def _b13(formula: Formula, z: int) -> _Choices:
    for z_true, z_false in product(_half_of_b13(formula, z), _half_of_b13(formula, -z)):
        yield *z_true, *z_false


def _half_of_b13(formula: Formula, z: int) -> _Choices:
    for y_c in formula.beside(z):
        for y in y_c:
            b2 = b2_three_variable(formula.assuming(z, -y), min(y_c - {y}))
            for d in formula.beside(y):
                if z not in d:
                    yield setting(formula, z, -y, then=b2), setting(formula, z, y, *negated(d))


def _b14(formula: Formula, z1: int) -> _Choices:
    for clause in formula.holding(z1):
        for z2, z3 in permutations(clause - {z1}) if len(clause) == 3 else ():
            yield setting(formula, z1), setting(formula, -z1, z2), setting(formula, -z1, -z2, z3)


def _in_two_clauses_with(formula: Formula, z: int) -> list[int]:
    return [y for clause in formula.holding(z) if len(clause) == 2 for y in clause - {z}]


_CHOICES: dict[str, Callable[[Formula, int], _Choices]] = {
    "R1": _r1,
    "R4": _r4,
    "B4": _b4,
    "B6": _b6,
    "B8": _b8,
    "B9": _b9,
    "B10": _b10,
    "B11": _b11,
    "B13": _b13,
    "B14": _b14,
}

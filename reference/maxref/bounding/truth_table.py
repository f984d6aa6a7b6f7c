"""With at most 12 variables left, the optimum is read off a table of all assignments."""

from functools import cache

from maxref.model.events import Leaf
from maxref.model.formula import WholeFormula

MAX_TABLE_VARIABLES = 12


def decide_by_table(formula: WholeFormula, k: int) -> Leaf | None:
    """Decides k by scoring every assignment, or returns None if there are too many variables.

    A set of rows is an int with a bit for each. Row r makes variable i true if r has bit i.
    """
    variables = formula.variables()
    if len(variables) > MAX_TABLE_VARIABLES:
        return None
    rows, cost = cheapest_rows(formula, variables)
    if formula.m - cost < k:
        return Leaf("truth table", k)
    row = (rows & -rows).bit_length() - 1
    witness = frozenset([x if row >> i & 1 else -x for i, x in enumerate(variables)])
    return Leaf("truth table", k, witness, optimal=True)


def _costs(formula: WholeFormula, variables: list[int]) -> tuple[int, list[int]]:
    """Returns all rows, and for each binary digit the rows whose cost has that digit set."""
    all_rows, columns = _table(len(variables))
    false_in: dict[int, int] = {}
    for x, (true_rows, false_rows) in zip(variables, columns, strict=True):
        false_in[x], false_in[-x] = false_rows, true_rows
    digits = [0] * formula.m.bit_length()
    for clause, weight in formula.clauses.items():
        falsified = all_rows if clause else 0
        for z in clause:
            falsified &= false_in[z]
        while weight:
            place, carry = (weight & -weight).bit_length() - 1, falsified
            weight &= weight - 1
            while carry:
                digits[place], carry = digits[place] ^ carry, digits[place] & carry
                place += 1
    return all_rows, digits


def cheapest_rows(formula: WholeFormula, variables: list[int]) -> tuple[int, int]:
    """Returns the rows that falsify the least weight, and that weight, empty clauses apart."""
    rows, digits = _costs(formula, variables)
    cost = 0
    for place in reversed(range(len(digits))):
        if cheaper := rows & ~digits[place]:
            rows = cheaper
        else:
            cost += 1 << place
    return rows, cost


@cache
def _table(n: int) -> tuple[int, list[tuple[int, int]]]:
    """Returns all 2^n rows, and the rows where each variable is true and where it is false."""
    all_rows = (1 << (1 << n)) - 1
    false_rows = [all_rows // ((1 << (1 << i)) + 1) for i in range(n)]
    return all_rows, [(all_rows ^ rows, rows) for rows in false_rows]

"""Wrong variants of a rule, which the prover must refute and a fuzzer should catch."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TypeVar

from maxref.rule_files.linear import ONE
from maxref.rule_files.schema import Replacing, Schema, Setting

_T = TypeVar("_T")


def wrong_variants(schema: Schema) -> Iterator[tuple[str, Schema]]:
    """Yields the schema with one thing changed or left out each time, and with no vector."""
    schema = replace(schema, entries=(), kinds={})  # The proof uses only the degrees of a kind.
    for n, branch in enumerate(schema.branches):
        earlier, later = schema.branches[:n], schema.branches[n + 1 :]
        for label, changed in _changed(branch, is_alone=not earlier and not later):
            yield label, replace(schema, branches=(*earlier, changed, *later))
        if earlier or later:
            yield f"without branch {n + 1}", replace(schema, branches=earlier + later)
    for name in schema.degrees:
        others = {other: pair for other, pair in schema.degrees.items() if other != name}
        yield f"without the degrees of {name}", replace(schema, degrees=others)
    for symbol in schema.only:
        yield f"with {symbol} elsewhere too", replace(schema, only=_without(symbol, schema.only))
    # Otherwise a variant might not be a rule at all.
    if all(pattern.weight.is_never_negative for pattern in schema.after):
        for entry in schema.where:
            yield f"without {entry.text}", replace(schema, where=_without(entry, schema.where))


def _changed(
    branch: Replacing | Setting, is_alone: bool
) -> Iterator[tuple[str, Replacing | Setting]]:
    if isinstance(branch, Replacing):
        better = branch.amount - ONE if branch.is_cost else branch.amount + ONE
        yield f"{branch.key} {better}", replace(branch, amount=better)
        if branch.is_cost and branch.after:
            yield f"without {branch.after[-1]}", replace(branch, after=branch.after[:-1])
    elif is_alone and branch.true and branch.true[0].is_literal:
        yield f"setting {-branch.true[0]}", Setting((-branch.true[0], *branch.true[1:]))


def _without(item: _T, items: tuple[_T, ...]) -> tuple[_T, ...]:
    return tuple(other for other in items if other != item)

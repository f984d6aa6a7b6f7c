"""Wrong variants of a schema, which a prover worth trusting must refute."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TypeVar

from maxref.model.deadline import Deadline
from maxref.rule_files.linear import ONE
from maxref.rule_files.schema import Replacing, Schema, Setting
from maxref_proofs.results import Result
from maxref_proofs.schemas.prover import prove_schema

_T = TypeVar("_T")


def prove_and_reject_variants(schema: Schema, deadline: Deadline) -> Result:
    """For a schema with nothing to spare, as the paper's and the catalogue's are written."""
    result = prove_schema(schema, deadline)
    if result.status != "proved":
        return result
    variants = dict(wrong_variants(schema))
    for label, variant in variants.items():
        outcome = prove_schema(variant, deadline, shrink=False)
        if outcome.status != "refuted":
            reason = f"a wrong variant holds too: {label}"
            if outcome.reason:
                reason = (
                    f"the rule is sound, but a wrong variant is open, {label}: {outcome.reason}"
                )
            return replace(result, status="unknown", reason=reason)
    return replace(result, rejected=tuple(variants))


def wrong_variants(schema: Schema) -> Iterator[tuple[str, Schema]]:
    """Each with one thing changed or left out, and with no vector."""
    schema = replace(schema, vector=())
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
    if all(pattern.weight.is_never_negative for pattern in schema.after if pattern.weight):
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

"""The largest weights that keep some linear expressions from being negative."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias

from maxref.model.hard_clauses import HARD, is_all_soft
from maxref.rule_files.linear import Linear
from maxref.runtime.errors import UndecidedError

Ranges: TypeAlias = Mapping[str, tuple[int, int]]

# Narrowing creeps where conditions such as 2u = 2w + 1 fail only by parity, so both loops end.
_MAX_ROUNDS = 8
_MAX_TRIALS = 2000


def may_be_met(names: Iterable[str], slacks: Sequence[Linear]) -> bool:
    """Returns False only if no weights will do."""
    return _narrowed(dict.fromkeys(names, (1, HARD)), slacks) is not None


def largest_weights(
    names: Iterable[str], slacks: Sequence[Linear], *, exact: bool = False
) -> dict[str, int] | None:
    """Returns weights of 1 or more: the first as large as it can be, then the second, and so on.

    None if there are none, or if the search gives up. If `exact`, that raises UndecidedError.
    """
    pending: list[Ranges] = [dict.fromkeys(names, (1, HARD))]
    for _ in range(_MAX_TRIALS):
        if not pending:
            break
        if (ranges := _narrowed(pending.pop(), slacks)) is None:
            continue
        if name := next((name for name, (low, high) in ranges.items() if low < high), None):
            pending += ({**ranges, name: part} for part in reversed(_parts(*ranges[name])))
            continue
        weights = {name: low for name, (low, _) in ranges.items()}
        if all(slack.value(weights) >= 0 for slack in slacks):
            return weights
    if pending and exact:
        raise UndecidedError(f"{_MAX_TRIALS} trials left the weights of an assumed rule open")
    return None


def _parts(low: int, high: int) -> list[tuple[int, int]]:
    """Splits a range into parts, in the order in which to try them.

    A weight that no clause bounds is better small.
    """
    if not is_all_soft(high):
        return [(low, low), (low + 1, high)]
    middle = (low + high) // 2
    parts = [(high, high), (middle + 1, high - 1), (low, middle)]
    return [(start, end) for start, end in parts if start <= end]


def _narrowed(given: Ranges, slacks: Sequence[Linear]) -> Ranges | None:
    ranges = dict(given)
    for _ in range(_MAX_ROUNDS):
        before = dict(ranges)
        for slack in slacks:
            terms = [(name, factor) for name, factor in slack.terms if isinstance(name, str)]
            most = slack.constant + sum(max(n * end for end in ranges[name]) for name, n in terms)
            if most < 0:
                return None
            for name, factor in terms:
                (low, high), room = ranges[name], most // abs(factor)
                if room < high - low:
                    ranges[name] = (high - room, high) if factor > 0 else (low, low + room)
        if ranges == before:
            break
    return ranges

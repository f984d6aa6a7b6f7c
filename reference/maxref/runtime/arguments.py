"""Validates the arguments of public functions. A value is understood or refused, never misread.

Each function takes the name that a refusal gives the value, and returns plain immutable data.
"""

import math
import operator
import os
import reprlib
from collections.abc import Mapping, Sequence
from collections.abc import Set as AbstractSet
from contextlib import suppress
from datetime import timedelta
from decimal import Decimal
from itertools import chain
from numbers import Rational, Real
from typing import Any, NoReturn

from maxref.runtime.errors import InputError

# Python prints no int of more than 4,300 digits, and sums of weights must stay printable.
MAX_DIGITS = 4000
TOO_LARGE: int = 10**MAX_DIGITS


def refuse(name: str, expected: str, found: object, advice: str = "") -> NoReturn:
    cause = f"expected {expected}, found {_shown(found)}"
    raise InputError(name, None, f"{cause}: {advice}" if advice else cause) from None


def whole_number(name: str, value: object, least: int | None = None) -> int:
    """Accepts an int of any library, or a float, Decimal or Fraction that is exactly one.

    No bool.
    """
    expected = "an int" if least is None else f"an int, {least} or more"
    number = _integer(value)
    if number is None and isinstance(value, Real | Decimal) and not isinstance(value, bool):
        number = _whole_part_if_exact(value)
    if number is None or (least is not None and number < least):
        refuse(name, expected, value)
    if abs(number) >= TOO_LARGE:
        refuse(name, f"at most {MAX_DIGITS} digits", value)
    return number


def seconds(value: object, name: str = "timeout") -> float:
    """Accepts a length of time. None is no limit, and gives infinity."""
    if isinstance(value, timedelta):
        value = value.total_seconds()
    if isinstance(value, Real | Decimal) and not isinstance(value, bool):
        with suppress(ArithmeticError, TypeError, ValueError):
            if (length := float(value)) >= 0:
                return length
    return math.inf if value is None else refuse(name, "seconds, 0 or more", value)


def flag(name: str, value: object) -> bool:
    """Python would take "no" and "false" for True."""
    return bool(value) if value is None or _is_bit(value) else refuse(name, "True or False", value)


def any_flag(**names: object) -> bool:
    """Reads one flag that is accepted under several names."""
    given = [flag(name, value) for name, value in names.items()]
    return any(given)


def file_name(name: str, value: object) -> str:
    if not isinstance(value, str | bytes | os.PathLike):
        refuse(name, "a file name", value)
    return os.fsdecode(value)


def items(name: str, value: object, expected: str) -> tuple[Any, ...]:
    """Reads a collection once. Text would give its letters, and a mapping lose its values."""
    if isinstance(value, str | bytes | bytearray | Mapping) and not isinstance(value, AbstractSet):
        refuse(name, expected, value)
    try:
        members = iter(value)  # type: ignore[call-overload]
    except TypeError:
        refuse(name, expected, value)
    return tuple(members)


def literal(name: str, value: object) -> int:
    """Accepts only an int: a float among literals is more likely a misplaced weight."""
    if (z := _integer(value)) is None:
        refuse(name, "an int", value)
    if z == 0:
        raise InputError(name, None, "0 is not a literal: variables count from 1")
    return whole_number(name, z)


def literals(name: str, value: object) -> tuple[int, ...]:
    given = items(name, value, "a list of ints")
    return given if _are_plain([given]) else tuple(literal(name, z) for z in given)


def clause(name: str, value: object) -> frozenset[int]:
    return frozenset(literals(name, value))


def clauses(kind: str, value: object) -> tuple[frozenset[int], ...]:
    given = items(f"{kind} clauses", value, "lists of ints")
    if _are_plain(given):
        return tuple(map(frozenset, given))
    return tuple(clause(f"{kind} clause {n}", c) for n, c in enumerate(given, start=1))


def pairs(name: str, value: object, advice: str = "") -> tuple[Any, ...]:
    """Accepts pairs of a clause and a weight, and looks at neither yet.

    A mapping gives its items.
    """
    expected = "pairs of a clause and its weight"
    given = items(name, value.items() if isinstance(value, Mapping) else value, expected)
    for pair in given:
        if not isinstance(pair, tuple | list) or len(pair) != 2 or not hasattr(pair[0], "__iter__"):
            refuse(name, expected, pair, advice)
    return given


def soft_clauses(given: object, weights: object) -> tuple[tuple[frozenset[int], int], ...]:
    """Reads soft clauses, each with its weight.

    Without `weights`, each clause weighs 1, or what a mapping of clauses gives it.
    """
    if hasattr(given, "clausify") and not hasattr(given, "nv"):
        refuse("formula", "clauses", given, "if it must hold, pass Problem.of(hard=list(formula))")
    if isinstance(given, Mapping) and not isinstance(given, AbstractSet):
        return soft_clauses(given.keys(), given.values() if weights is None else weights)
    if weights is None:
        return tuple([(c, 1) for c in clauses("soft", given)])
    soft = clauses("soft", _in_sequence("soft clauses", given, "lists of ints"))
    counts = [
        w if type(w) is int and 0 <= w < TOO_LARGE else whole_number(f"weight {n}", w, least=0)
        for n, w in enumerate(_in_sequence("weights", weights, "one for each soft clause"), start=1)
    ]
    if len(counts) != len(soft):
        raise InputError("weights", None, f"expected {len(soft)}, found {len(counts)}")
    return tuple(zip(soft, counts, strict=True))


def assignment(value: object, name: str = "assignment") -> frozenset[int]:
    """Reads the true literals from signed ints, which a 0 may close, or from {variable: truth
    value}.
    """
    expected = "signed literals such as [1, -2], or a mapping such as {1: True, 2: False}"
    if isinstance(value, Mapping):
        if (
            not all(map(_is_bit, value.values()))
            or min(literals(name, value.keys()), default=1) < 0
        ):
            refuse(name, expected, value)
        return clause(name, [int(x) if true else -int(x) for x, true in value.items()])
    given = items(name, value, expected)
    signed = given[:-1] if given and _integer(given[-1]) == 0 else given
    if signed and all(map(_is_bit, signed)) and list(map(_integer, signed)) != [1]:
        refuse(name, expected, value, "truth values alone do not say whose they are")
    true = clause(name, signed)
    if any(-z in true for z in true):
        refuse(name, "one value for each variable", value)
    return true


def _in_sequence(name: str, value: object, expected: str) -> tuple[Any, ...]:
    if isinstance(value, set | frozenset) and len(value) > 1:
        refuse(name, expected, value, "a set has no order to match clauses and weights by")
    return items(name, value, expected)


def _are_plain(given: Sequence[Any]) -> bool:
    """Tells whether these are built-in collections of literals, found without a loop in Python."""
    if not {frozenset, list, tuple}.issuperset(map(type, given)):
        return False
    if not {int}.issuperset(map(type, chain.from_iterable(given))):
        return False
    distinct = set(chain.from_iterable(given))
    return 0 not in distinct and max(map(abs, distinct), default=0) < TOO_LARGE


def _integer(value: Any) -> int | None:
    with suppress(TypeError):
        return None if isinstance(value, bool) else operator.index(value)
    return None


def _whole_part_if_exact(value: Any) -> int | None:
    """Returns the number as an int, or None if that may not be exact.

    A float so large that it skips whole numbers may have been rounded already.
    """
    with suppress(ArithmeticError, TypeError, ValueError):
        if isinstance(value, Decimal) and value.adjusted() >= MAX_DIGITS:
            return TOO_LARGE
        exact = isinstance(value, Rational | Decimal) or int(abs(value) + 1) == abs(int(value)) + 1
        return int(value) if exact and value == int(value) else None
    return None


def _is_bit(value: Any) -> bool:
    numpy_bool = type(value).__name__ in ("bool", "bool_")
    return numpy_bool or _integer(value) in (0, 1)


def _shown(value: object) -> str:
    brief = reprlib.Repr()
    brief.maxstring = brief.maxother = 60
    try:
        return brief.repr(value)
    except ValueError:
        return "a number too long to print"

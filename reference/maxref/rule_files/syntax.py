"""The strings of a rule file: clauses, weights and conditions. They are parsed, never evaluated."""

import re
from collections.abc import Collection
from itertools import pairwise

from maxref.files.text import quoted
from maxref.model.hard_clauses import HARD
from maxref.rule_files.linear import ONE, Condition, Linear, Occ
from maxref.rule_files.schema import Pattern, Symbol
from maxref.rule_files.source import MalformedError

MAX_NUMBER = 10**9
MAX_NESTING = 20

_NAME = r"[a-z][A-Za-z0-9_']*"
_SYMBOL = re.compile(rf"([-¬~]?)({_NAME}|[A-Z][A-Za-z0-9_']*\*?)")
_TOKEN = re.compile(rf"occ\s*\(\s*[-¬~]?\s*{_NAME}\s*\)|[\w'.]+|\S")
_COMPARISON = re.compile(r"(<=|>=|==|!=|[<>=≤≥≠])")


class _NoNameError(MalformedError):
    def in_key(self, key: str, text: str) -> str:
        return f"{quoted(str(self))} in `{key}` is no name such as z, -y2 or C1"


def parse_symbol(word: str) -> Symbol:
    match = _SYMBOL.fullmatch(word.strip())
    if match is None:
        raise _NoNameError(word)
    return Symbol(match[2], negated=bool(match[1]))


def parse_symbols(text: str, connective: str) -> tuple[Symbol, ...]:
    """Parses names, perhaps in brackets, with spaces or the connective between them."""
    pieces = _unwrapped(text).split(connective)
    if len(pieces) > 1 and not all(piece.strip() for piece in pieces):
        raise MalformedError(f"{connective} needs a name on each side")
    return tuple(dict.fromkeys(parse_symbol(word) for piece in pieces for word in piece.split()))


def parse_pattern(text: str) -> Pattern:
    weight, colon, clause = _unwrapped(text).rpartition(":")
    symbols = parse_symbols(clause, "∨")
    if weight.strip().lower() == "hard":
        return Pattern(symbols, Linear(HARD), text)
    return Pattern(symbols, parse_weight(weight) if colon else ONE, text)


def parse_weight(text: str) -> Linear:
    weight = _Expression(text).whole()
    if weight.occs:
        raise MalformedError("`occ` may stand only in `where`")
    return weight


def parse_condition(text: str, matched: Collection[str] = ()) -> Condition:
    """Parses a comparison, or a chain such as `2 <= w < u`.

    `matched` names literals and sub-clauses.
    """
    if name := next((token for token in _TOKEN.findall(text) if token in matched), None):
        raise MalformedError(
            f"{name} is no number, and names cannot be compared: `where` takes weights, and counts"
            " such as occ(x). Two literals differ if they share a clause, or if one is in `only`"
        )
    pieces = _COMPARISON.split(text)
    if len(pieces) == 1:
        raise MalformedError("expected a comparison such as w <= u")
    sides = [_Expression(side).whole() for side in pieces[::2]]
    slacks = []
    for sign, (left, right) in zip(pieces[1::2], pairwise(sides), strict=True):
        if sign in ("!=", "≠"):
            raise MalformedError(f"{sign} is not linear: write one file for < and one for >")
        margin = ONE if sign in ("<", ">") else Linear(0)
        if sign[0] in "<≤=":
            slacks.append(right - left - margin)
        if sign[0] in ">≥=":
            slacks.append(left - right - margin)
    return Condition(" ".join(text.split()), tuple(slacks))


def _unwrapped(text: str) -> str:
    """Removes a pair of brackets around the whole, as in `(x A)` but not `(u-w): (x A)`."""
    text, depth = text.strip(), 0
    for at, character in enumerate(text):
        depth += {"(": 1, ")": -1}.get(character, 0)
        if depth <= 0:
            return text[1:-1] if text[0] == "(" and at == len(text) - 1 else text
    return text


class _Expression:
    """A parser of linear expressions.

    sum = product {(+|-) product}; product = atom {* atom}; atom = [+|-] value or (sum).
    """

    def __init__(self, text: str) -> None:
        self._tokens: list[str] = ["", *reversed(_TOKEN.findall(text))]  # "" is the end.

    def whole(self) -> Linear:
        value = self._sum(0)
        self._close("")
        return value

    def _sum(self, depth: int) -> Linear:
        if depth > MAX_NESTING:
            raise MalformedError("its brackets are nested too deeply")
        value = self._product(depth)
        while self._tokens[-1] in ("+", "-"):
            sign = self._sign()
            value = _bounded(value + self._product(depth) * sign)
        return value

    def _product(self, depth: int) -> Linear:
        value = self._atom(depth)
        while self._tokens[-1] == "*":
            self._tokens.pop()
            other = self._atom(depth)
            if value.terms and other.terms:
                raise MalformedError("a product of two unknowns is not linear")
            value = _bounded(value * other.constant if value.terms else other * value.constant)
        return value

    def _atom(self, depth: int) -> Linear:
        sign = self._sign()
        token = self._tokens.pop()
        if token != "(":
            return _value(token) * sign
        value = self._sum(depth + 1)
        self._close(")")
        return value * sign

    def _sign(self) -> int:
        return -1 if self._tokens[-1] in ("+", "-") and self._tokens.pop() == "-" else 1

    def _close(self, wanted: str) -> None:
        if (token := self._tokens.pop()) != wanted:
            raise MalformedError(f"expected +, -, * or {_called(wanted)}, found {_called(token)}")


def _value(token: str) -> Linear:
    if token.isascii() and token.isdigit():
        return _bounded(Linear(int(token.lstrip("0")[:20] or 0)))
    if occ := re.fullmatch(r"occ\s*\((.*)\)", token, re.DOTALL):
        literal = parse_symbol("".join(occ[1].split()))
        return Linear(0, ((Occ(literal.name, literal.negated), 1),))
    if token == "occ":
        raise MalformedError("`occ` takes one literal, as in occ(-x)")
    if token == "hard":
        raise MalformedError("`hard` is no number: it stands alone before the colon")
    if re.fullmatch(_NAME, token):
        return Linear(0, ((token, 1),))
    raise MalformedError(f"expected a whole number or a name, as in 2*w, found {_called(token)}")


def _bounded(value: Linear) -> Linear:
    if any(abs(n) > MAX_NUMBER for n in (value.constant, *(factor for _, factor in value.terms))):
        raise MalformedError(f"a number must be within ±{MAX_NUMBER:,}")
    return value


def _called(token: str) -> str:
    return quoted(token) if token else "the end"

"""A rule schema: a rule written with names for its literals, sub-clauses and weights.

A formula is a multiset of soft clauses, in which a weight is a number of copies, and of hard ones.
`maxref.rule_files.instance` says exactly where a schema matches, and what it makes of a formula.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, TypeAlias

from maxref.model.hard_clauses import is_hard
from maxref.rule_files.linear import ONE, Condition, Linear
from maxref.rule_files.source import Source
from maxref.runtime.errors import InputError

Measure: TypeAlias = Literal["k", "m"]
# The paper's words for a literal, which say more than its degrees do.
Kind: TypeAlias = Literal["evened", "skewed"]


@dataclass(frozen=True, slots=True)
class Symbol:
    """A name in a rule file.

    `z` is a literal, `C` a sub-clause, and `C*` a family of any number of sub-clauses.
    """

    name: str
    negated: bool = False

    @property
    def is_literal(self) -> bool:
        return self.name[0].islower()

    @property
    def is_family(self) -> bool:
        return self.name.endswith("*")

    def __neg__(self) -> "Symbol":
        return Symbol(self.name, not self.negated)

    def __str__(self) -> str:
        return f"-{self.name}" if self.negated else self.name


@dataclass(frozen=True, slots=True)
class Pattern:
    """A clause of `before` or `after`. With a family, it stands once for each member.

    A hard clause weighs `HARD`. A soft one with a family weighs 1: members keep their own weights.
    """

    symbols: tuple[Symbol, ...]
    weight: Linear = ONE
    text: str = field(default="", compare=False, repr=False)  # As the file has it.

    @property
    def is_hard(self) -> bool:
        return is_hard(self.weight.constant)

    @property
    def literals(self) -> list[Symbol]:
        return [symbol for symbol in self if symbol.is_literal]

    @property
    def families(self) -> list[str]:
        """The names of its families: at most one, except in a hard clause of `after`."""
        return [symbol.name for symbol in self if symbol.is_family]

    @property
    def negated_sub_clauses(self) -> list[str]:
        """The names of its negated sub-clauses, which only `after` has."""
        return [symbol.name for symbol in self if symbol.negated and not symbol.is_literal]

    @property
    def is_tautology(self) -> bool:
        """Whether it is written as one."""
        return any(-symbol in self.symbols for symbol in self.literals)

    def __iter__(self) -> Iterator[Symbol]:
        return iter(self.symbols)

    def __str__(self) -> str:
        symbols = " ".join(map(str, self))
        if self.is_hard:
            return f"(hard: {symbols})"
        return f"({symbols})" if self.weight == ONE else f"({self.weight}: {symbols})"


@dataclass(frozen=True, slots=True)
class Occurrences:
    """A degree as a rule file states it.

    It is exactly `least`, or with `or_more` at least that much weight. A hard clause is more.
    """

    least: int
    or_more: bool = False

    def __str__(self) -> str:
        return f"{self.least}+" if self.or_more else str(self.least)


@dataclass(frozen=True, slots=True)
class Replacing:
    """The branch that puts `after` in the place of the schema's `before`.

    `amount` is its gain in satisfied weight, or with `is_cost` the falsified weight that it pays.
    """

    after: tuple[Pattern, ...]
    amount: Linear
    is_cost: bool = False

    @property
    def key(self) -> str:
        return "cost" if self.is_cost else "gain"

    def __str__(self) -> str:
        return f"{_clauses(self.after)} with {self.key} {self.amount}"


@dataclass(frozen=True, slots=True)
class Setting:
    """The branch that makes literals true and sub-clauses false.

    Its follow-up is the first rule of `then` that applies in the child, at the variable of `at`.
    """

    true: tuple[Symbol, ...]
    then: tuple["NamedRule", ...] = ()
    at: Symbol | None = None

    def __str__(self) -> str:
        setting = " ".join(map(str, self.true)) or "no change"
        if not self.then:
            return setting
        return f"{setting}, then {' or '.join(rule.name for rule in self.then)} at {self.at}"


@dataclass(frozen=True, slots=True)
class NamedRule:
    """A rule that a file names: one of the paper's, which has no `schema`, or another file's."""

    name: str
    schema: "Schema | None" = None

    @property
    def is_lemma(self) -> bool:
        return self.schema is not None and self.schema.is_absent


@dataclass(frozen=True, slots=True, kw_only=True)
class Schema:
    """The claim opt(F) = max over the branches of gain + opt(child), for every F that it matches.

    opt is the most soft weight that a model of the hard clauses satisfies, or -∞ if there is no
    model. A reduction has one branch. With no branch, the claim is that the pattern is absent.
    """

    name: str
    before: tuple[Pattern, ...]
    branches: tuple[Replacing | Setting, ...]
    degrees: Mapping[str, tuple[Occurrences, Occurrences]] = field(default_factory=dict)
    kinds: Mapping[str, Kind] = field(default_factory=dict)
    where: tuple[Condition, ...] = ()
    only: tuple[Symbol, ...] = ()
    fresh: tuple[str, ...] = ()
    # Branch i lowers the measure by at least entry i, unless it is dropped. An entry has several
    # numbers if the branch's follow-up branches.
    entries: tuple[tuple[int, ...], ...] = ()
    measure: Measure = "k"
    # These apply nowhere. A schema applies where it matches, whatever it assumes in its turn.
    assumes: tuple[NamedRule, ...] = ()
    cites: str = ""  # Where it is proved, if it is to be taken on trust.
    credit: str = ""  # Whose rule it is: the key `source`.
    file: Source = field(default=Source("rule"), compare=False, repr=False)

    @property
    def is_absent(self) -> bool:
        """Whether it claims that no formula of soft clauses has its pattern."""
        return not self.branches

    @property
    def vector(self) -> tuple[int, ...]:
        return tuple(number for entry in self.entries for number in entry)

    @property
    def pattern(self) -> tuple[object, ...]:
        """All that decides where it matches."""
        return self.before, self.degrees, self.kinds, self.where, self.only

    @property
    def follow_ups(self) -> list[NamedRule]:
        return [rule for b in self.branches if isinstance(b, Setting) for rule in b.then]

    @property
    def has_hard_clauses(self) -> bool:
        return any(pattern.is_hard for pattern in (*self.before, *self.after))

    @property
    def needs_a_hard_clause(self) -> bool:
        """Whether it matches no formula of soft clauses. A hard family may be empty."""
        return any(pattern.is_hard and not pattern.families for pattern in self.before)

    @property
    def literals(self) -> list[str]:
        """The names of the literals in `before`, which leaves out the fresh ones."""
        return list(dict.fromkeys(s.name for p in self.before for s in p.literals))

    @property
    def sub_clauses(self) -> list[str]:
        """The names of the sub-clauses in `before`, families included."""
        return list(dict.fromkeys(s.name for p in self.before for s in p if not s.is_literal))

    @property
    def weights(self) -> list[str]:
        return list(dict.fromkeys(n for p in self.before for n in p.weight.names))

    @property
    def after(self) -> list[Pattern]:
        """The clauses that any branch adds."""
        return [p for b in self.branches if isinstance(b, Replacing) for p in b.after]

    @property
    def confined(self) -> list[Symbol]:
        """The literals that the rest of the formula lacks: `only`, and each family's first."""
        return [*self.only, *(p.literals[0] for p in self.before if p.families)]

    def in_measure(self, measure: Measure) -> "Schema":
        """Returns the schema with its vector claimed in this measure.

        A citation covers only what the file states, and that what a branch satisfies leaves m too.
        """
        only_sets = all(isinstance(b, Setting) and not b.then for b in self.branches)
        is_covered = measure == self.measure or not self.entries or (measure == "m" and only_sets)
        return replace(self, measure=measure, cites=self.cites if is_covered else "")

    def negative_weight(self, pattern: Pattern, weights: Mapping[str, int]) -> InputError:
        """Returns the error for a clause of `after` whose weight is negative at some match."""
        values = ", ".join(f"{name} = {value}" for name, value in weights.items())
        cause = f"the weight of {pattern} could be negative, as with {values}: add to `where`"
        return self.file.error(cause, "after", pattern.text)

    def __str__(self) -> str:
        conditions = [
            *(f"{z} is {self.kinds.get(z, f'({i},{j})')}" for z, (i, j) in self.degrees.items()),
            *(condition.text for condition in self.where),
            *(f"{z} is only there" for z in self.only),
            *(f"{z} is fresh" for z in self.fresh),
        ]
        effect = "is absent" if self.is_absent else f"-> {' | '.join(map(str, self.branches))}"
        rule = f"{_clauses(self.before)} {effect}"
        return f"{rule}, where {', '.join(conditions)}" if conditions else rule


def _clauses(patterns: Iterable[Pattern]) -> str:
    return "".join(map(str, patterns)) or "nothing"

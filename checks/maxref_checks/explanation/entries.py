"""What an explanation holds: plain data, from which the text, the JSON and the page are made."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from maxref.model.clauses import Clause, Multiset, Weighted
from maxref.model.events import (
    Answer,
    Component,
    CoreRelaxation,
    Definition,
    Enter,
    Event,
    Hardening,
    Leaf,
    Solution,
)
from maxref.model.problem import Problem, cost_formula
from maxref.model.step import Branch, Step
from maxref.rules import Rule
from maxref.runtime import arguments
from maxref.runtime.errors import InputError
from maxref_checks.checker.errors import UnsoundStepError
from maxref_checks.runs.checking import Confirmations

# How the solvers confirmed an event. "followed" is for one that asks nothing of them.
Check: TypeAlias = Literal["local", "cache", "global", "followed", "unsound", "undecided"]
Soundness: TypeAlias = Literal["sound", "unsound", "unknown"]
Mode: TypeAlias = Literal["paper", "cuts", "cores", "auto", "rules", "trace"]


@dataclass(frozen=True, slots=True)
class Change:
    """What a branch does to the formula: the clauses `before` give way to the clauses `after`."""

    branch: Branch
    before: tuple[Weighted, ...]
    after: tuple[Weighted, ...]


@dataclass(frozen=True, slots=True)
class Bounds:
    """What is known of the optimal cost after a step: by cores, and by the best assignment."""

    number: int
    lower: int
    upper: int | None


@dataclass(frozen=True, slots=True, kw_only=True)
class Entry:
    """One event in its place in the tree. Numbers count events from 1, as `verify` does."""

    number: int
    event: Event
    check: Check
    solvers: frozenset[str] = frozenset()  # Those whose answers the check used.
    parent: int | None = None
    depth: int = 0
    # The entry that last changed the formula on the way here, or None at the input.
    origin: int | None = None
    # The weight that is still to be satisfied here, and the weight of the clauses left.
    k: int | None = None
    m: int = 0
    changes: tuple[Change, ...] = ()
    # The (i,j) of each matched literal, by its name in the rule.
    degrees: Mapping[str, tuple[int, int]] = field(default_factory=dict)
    # For a follow-up step, the branching whose vector counts it.
    counted_in: int | None = None
    # For a goal, whether its search goes on after a yes, with a higher k.
    rises: bool = False
    # Where steps keep the optimal cost: what those before have paid. `m` then counts soft weight.
    paid: int | None = None
    # For a core, the definitions of its literals.
    meanings: tuple[Definition, ...] = ()
    bounds: Bounds | None = None  # If the event moves one.

    @property
    def rule(self) -> str | None:
        return label_of(self.event)


def label_of(event: Event) -> str | None:
    """Returns the rule that an event is counted under. The tree's scaffolding has none."""
    if isinstance(event, Step | Leaf | Solution | Definition | CoreRelaxation | Hardening):
        return event.rule
    return "component" if isinstance(event, Component) else None


@dataclass(slots=True)
class Decision:
    """One search from the input. Its k rises only if it goes on after a yes, as by default."""

    number: int
    first_k: int
    last_k: int
    leaves: int = 0
    answer: Literal["yes", "no", "open"] = "open"


@dataclass(frozen=True, slots=True)
class Miss:
    """A literal at which the first parts of a precondition hold, and the next one fails."""

    literal: int | None  # The first of `named`.
    holds: tuple[str, ...]
    fails: str
    because: str
    named: Mapping[str, int] = field(compare=False)


@dataclass(frozen=True, kw_only=True)
class WhyNot:
    """Why a rule does not apply.

    `earlier` is the first rule to apply, if it precedes `rule`; `own` is a match of `rule`. Where
    `rule` matches nowhere, `misses` are the nearest misses. `at` is the entry asked about.
    `assumed` is the step of a rule that `rule` assumes to apply nowhere.
    """

    rule: str
    earlier: Step | None
    own: Step | None
    misses: tuple[Miss, ...]
    at: Entry | None = None
    assumed: Step | None = None
    rules: Sequence[Rule] = ()  # Those given in place of the paper's.

    @property
    def reason(self) -> Literal["applies", "earlier rule", "assumption", "precondition"]:
        if self.earlier:
            return "earlier rule"
        return "precondition" if not self.own else "assumption" if self.assumed else "applies"


@dataclass(frozen=True, kw_only=True)
class Explanation(Confirmations):
    """A run, step by step, with the verdict on it.

    `steps` contains every event up to the limit, and then only the answer or a failed one. `first`
    is the first of R1-B14 to apply to the input, or None if the input is simplified or the steps
    are not the paper's search. Its number is 0 if it is not among the steps. `counts`, `decisions`
    and `bounds` cover the whole run.
    """

    problem: Problem
    mode: Mode
    method: Literal["search", "cores"] | None  # None for steps that seek no answer.
    least_cost: bool
    rules: Sequence[Rule]  # Those given in place of the paper's.
    stopped: Mapping[str, str]  # A sentence for each of them that would loop.
    left: Multiset | None  # What they have made of the formula, up to any branching.
    verdict: Soundness
    reason: str
    answer: Answer | None
    first: Entry | None
    steps: Sequence[Entry]
    omitted: int
    counts: Mapping[str, int]
    decisions: Sequence[Decision]
    bounds: Sequence[Bounds]
    leaves: int
    error: UnsoundStepError | None

    @property
    def unconfirmed(self) -> Entry | None:
        """The entry whose check failed or ran out of time."""
        last = [*self.steps[-1:], *filter(None, [self.first])]
        return next((e for e in last if e.check in ("unsound", "undecided")), None)

    @property
    def is_search(self) -> bool:
        """Whether these are the steps of maxref's own search, by the paper's rules."""
        return self.mode in ("paper", "cuts", "auto") and self.method == "search"

    @property
    def input(self) -> dict[Clause, int]:
        return cost_formula(self.problem) if self.least_cost else self.problem.formula()

    def entry(self, number: int) -> Entry:
        number = arguments.whole_number("step", number)
        if not 1 <= number <= len(self.steps) or self.steps[number - 1].number != number:
            known = sum(entry.number == place for place, entry in enumerate(self.steps, start=1))
            raise InputError("step", None, f"expected one of {known} steps, found {number}")
        return self.steps[number - 1]

    def formula_at(self, number: int) -> dict[Clause, int]:
        """Returns the formula that a step speaks of.

        For entering a branch, that is the branch's.
        """
        entry = self.entry(number)
        origin = entry.number if isinstance(entry.event, Enter) and entry.changes else entry.origin
        formula: Counter[Clause] = Counter()
        while origin and not isinstance((entry := self.entry(origin)).event, Component):
            formula.subtract(dict(entry.changes[0].before))
            formula.update(dict(entry.changes[0].after))
            origin = entry.origin
        formula.update(dict(entry.changes[0].before) if origin else self.input)
        return dict(+formula)

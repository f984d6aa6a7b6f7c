"""Keeps track of where one given rule may still apply, so that no step costs a scan of the formula.

A *start* is a literal or a clause from which a match is looked for.
"""

from collections import OrderedDict
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any, Protocol, TypeAlias, TypeVar

from maxref.engine.workspace import Workspace
from maxref.files.python_values import as_step
from maxref.model.clauses import Clause, Multiset, in_order, multiset, variables_of
from maxref.model.formula import WholeFormula
from maxref.model.hard_clauses import soft_part
from maxref.model.step import Step
from maxref.paper.order import REDUCTIONS, RULES, Rule
from maxref.rule_files.file_rule import FileRule
from maxref.rule_files.instance import Instance
from maxref.rule_files.matcher import NOTHING, MatchSearch
from maxref.rule_files.partial_match import Shape
from maxref.runtime.deadline import Deadline

_PLAIN_VISITS = 4

Start = TypeVar("Start")
# A clause for a shape, a literal for a name, or nothing to start from.
FileStart: TypeAlias = tuple[Shape, Clause] | tuple[str, int] | None
# Up to this many clauses, a look at all of them after each change costs little.
_SMALL = 200
_FEW_CLAUSES = 8
_READ_ONLY_THEIR_OWN_CLAUSES = REDUCTIONS[:5]


class Worklist:
    """The work list of one given rule.

    Unlike the agenda, it knows nothing of the rule but its starts. It does not follow `undo`.
    """

    def __init__(
        self, rule: Rule, formula: Workspace, deadline: Deadline, *, exact: bool = False
    ) -> None:
        self._formula, self._deadline = formula, deadline
        self._starts: Starts[Any] = (
            FileStarts(rule, formula, exact=exact)
            if isinstance(rule, FileRule)
            else FunctionStarts(rule, formula, exact=exact)
        )
        self._waiting: OrderedDict[object, bool] = OrderedDict()  # True for a start of a sweep.
        self._visits: dict[object, tuple[int, int]] = {}  # How many, and the mark at the last.
        self._seen: int | None = None  # The formula's mark at the last look, and at the last sweep.
        self._swept: int | None = None

    def steps(self) -> Iterator[Step]:
        """Yields the rule's steps on the formula as it is now.

        A start stays on the list until all of its steps have been passed over.
        """
        formula, waiting = self._formula, self._waiting
        if self._seen is None:
            self.sweep()
        elif changes := multiset(formula.changes_since(self._seen)):
            for start in self._starts.near(changes):
                waiting.setdefault(start, False)
        self._seen = formula.mark()
        while waiting:
            self._deadline.check()
            start, sweeping = next(iter(waiting.items()))
            if not self._looks_ahead(start):
                yield from self._starts.steps(start, sweeping=sweeping)
                del waiting[start], self._visits[start]

    def sweep(self) -> bool:
        """Put every start on the list, unless nothing has changed since the last time."""
        if self._swept == self._formula.mark():
            return False
        self._waiting.update(dict.fromkeys(self._starts.everywhere(), True))
        self._seen = self._swept = self._formula.mark()
        return True

    def _looks_ahead(self, start: object) -> bool:
        """Queues later matches of a start that is visited often, and tells whether it did.

        A start that keeps giving steps would read its clauses from the start for each of them.
        So find twice as many matches at each visit, and let other starts of those go first.
        """
        mark = self._formula.mark()
        visits, last = self._visits.get(start, (0, None))
        self._visits[start] = (visits if mark == last else visits + 1), mark
        if mark == last or visits < _PLAIN_VISITS:
            return False
        matches = min(2 ** min(visits, 32), len(self._formula.clauses))
        for other in reversed(dict.fromkeys(self._starts.beyond(start, matches))):
            if other not in self._visits:
                self._waiting.setdefault(other, False)
                self._waiting.move_to_end(other, last=False)
        return True


class Starts(Protocol[Start]):
    """Tells where to look for a rule's matches.

    Unless it was made `exact`, `near` may miss in a large formula what `everywhere` finds.
    """

    def everywhere(self) -> Iterable[Start]: ...

    def near(self, changes: Multiset) -> Iterable[Start]: ...

    def steps(self, start: Start, *, sweeping: bool) -> Iterator[Step]: ...

    def beyond(self, start: Start, matches: int) -> Iterable[Start]:
        """Returns other starts from which to find the first so many of this one's matches."""


class FunctionStarts:
    """A function is asked at literals. It most likely reads their clauses, and degrees there."""

    def __init__(self, rule: Rule, formula: WholeFormula, *, exact: bool) -> None:
        self._rule, self._formula, self._exact = rule, formula, exact
        self._foreign = rule not in RULES
        self._reads_neighbours = rule not in _READ_ONLY_THEIR_OWN_CLAUSES

    def everywhere(self) -> Iterable[int]:
        return _both_signs(self._formula.variables())

    def near(self, changes: Multiset) -> Iterable[int]:
        formula, changed = self._formula, variables_of(changes)
        exact = self._exact or len(formula.clauses) <= _SMALL
        if exact and self._foreign:
            return self.everywhere()
        for z in _both_signs(changed) if self._reads_neighbours else ():
            if exact or len(formula.holding(z)) <= _FEW_CLAUSES:
                changed |= variables_of(formula.holding(z))
        return _both_signs(changed)

    def steps(self, start: int, *, sweeping: bool) -> Iterator[Step]:
        if self._formula.degree(start) and (step := self._rule.apply(self._formula, start)):
            yield as_step(step, f"the step of {self._rule.name}") if self._foreign else step

    def beyond(self, start: int, matches: int) -> Iterable[int]:
        return ()


class FileStarts:
    """A new match contains a clause that has grown, or names a literal whose count has changed.

    Starting from there, and not from a literal, keeps a frequent literal from being read again
    at each change.
    """

    def __init__(self, rule: FileRule, formula: WholeFormula, *, exact: bool) -> None:
        self._rule, self._formula, self._exact = rule, formula, exact
        self._conditions = conditions = rule.matcher.conditions
        slacks = [slack for condition in conditions.schema.where for slack in condition.slacks]
        self._counted = [(o.name, -1 if o.negated else 1) for s in slacks for o, _ in s.occs]
        # A name that is in no clause which must be there can start to match on a new variable.
        required = [shape for shape in conditions.clauses if not shape.optional]
        tied = {name for shape in required for name, _ in shape.literals}
        self._watched = [
            name
            for name in conditions.names
            if name in conditions.schema.degrees or name not in tied
        ]
        self._eligible: set[tuple[str, int]] = set()  # Watched names, with literals that fitted.

    def everywhere(self) -> Iterable[FileStart]:
        formula, conditions = self._formula, self._conditions
        self._eligible.clear()
        for shape in conditions.clauses:
            if not shape.optional:
                return [
                    (shape, c) for c, weight in formula.clauses.items() if shape.admits(c, weight)
                ]
        for name in conditions.names:
            return [(name, z) for z in _both_signs(formula.variables())]
        return [None]

    def near(self, changes: Multiset) -> Iterator[FileStart]:
        formula, conditions = self._formula, self._conditions
        if conditions.schema.kinds and self._exact:  # A literal's kind turns on its neighbours.
            yield from self.everywhere()
        for clause, change in changes.items():
            # The hard copies of a clause can fall while its soft weight rises, or the reverse.
            if weight := formula.clauses.get(clause, 0):
                yield from ((s, clause) for s in conditions.clauses if s.admits(clause, weight))
            lost_copies = change < 0 or soft_part(weight - change) > soft_part(weight)
            names = [*self._counted, *conditions.confined] if lost_copies else self._counted
            for name, sign in names:
                yield from ((name, sign * z) for z in in_order(clause))
        for name in self._watched:
            for z in _both_signs(variables_of(changes)):
                if not (formula.degree(z) and conditions.has_degrees(formula, name, z)):
                    self._eligible.discard((name, z))
                elif (name, z) not in self._eligible:
                    self._eligible.add((name, z))
                    yield name, z

    def steps(self, start: FileStart, *, sweeping: bool) -> Iterator[Step]:
        matches = self._matches(start, sweeping=sweeping)
        return (self._rule.maker.step(self._formula, instance) for instance in matches)

    def beyond(self, start: FileStart, matches: int) -> Iterator[FileStart]:
        for instance in islice(self._matches(start, sweeping=False), matches):
            for shape in self._conditions.clauses:
                yield shape, instance.literals_of(shape.pattern)

    def _matches(self, start: FileStart, *, sweeping: bool) -> Iterator[Instance]:
        formula = self._formula
        thorough = sweeping or self._exact or len(formula.clauses) <= _SMALL
        search = MatchSearch(self._conditions, formula, thorough=thorough, exact=self._exact)
        match start:
            case (Shape() as shape, frozenset() as clause):
                starts = search.placing(NOTHING, shape, clause)
            case (str() as name, int() as z):
                starts = search.naming(NOTHING, name, z) if formula.degree(z) else iter(())
            case _:
                starts = iter([NOTHING])
        return search.completing(starts)


def _both_signs(variables: Iterable[int]) -> list[int]:
    return [z for x in sorted(variables) for z in (x, -x)]

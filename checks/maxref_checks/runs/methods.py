"""How an answer is found: by the search, by cores, or by whichever of them is done first.

In that race the two take turns by counts of their work, and never by the clock.
"""

from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import suppress
from typing import TYPE_CHECKING, Literal, TypeAlias, get_args

from maxref.engine.search import Search, as_k
from maxref.model.events import Answer, Component, Event, Solution, Solved
from maxref.model.problem import Problem
from maxref.model.step import Step
from maxref.runtime import arguments
from maxref.runtime.deadline import Deadline
from maxref.runtime.errors import InputError

if TYPE_CHECKING:
    from maxref.rule_files.file_rule import GivenRules
    from maxref_checks.core_guided import CoreSearch

Method: TypeAlias = Literal["auto", "search", "cores"]

SMALL = 20  # Variables. Up to here `auto` is the search alone.

# The search's effort, in rough microseconds like the cores': for each look at the deadline, and
# for each literal of the formula, at the start and at every move that looks at all of it.
_PER_TICK, _TO_START, _PER_MOVE = 60, 10, 0.5
_EVEN_AT = 80  # With this many variables, both get the same effort,
_DENSE = 12  # if each variable is in so many soft clauses.
_HEAD_START = 50_000  # For the search, or twice as much for the cores if their share is larger.
_SHORT_RACE = 200_000  # Cores wait this long, so that a quick search leaves none checked in vain.
_MAX_HELD_EVENTS = 20_000


class Events:
    """The events of one run. `method` says whose they are, once that is known."""

    def __init__(
        self,
        problem: Problem,
        k: int | None,
        paper: bool,
        method: Method,
        deadline: Deadline,
        rules: "GivenRules | None" = None,
    ) -> None:
        if method not in get_args(Method):
            arguments.refuse("method", "auto, search or cores", method)
        if (paper := arguments.flag("paper", paper)) and method == "cores":
            raise InputError("method", None, "the paper's algorithm is a search, not cores")
        if rules is not None and (paper or method == "cores"):
            raise InputError(
                "rules", None, "they cannot be used with `paper` or with the method cores"
            )
        small = len(problem.used_variables) <= SMALL
        self.k = as_k(k)
        self.method: Literal["search", "cores"] = "search"
        is_search = paper or rules is not None or (method == "auto" and small)
        self._asked = "search" if is_search else method
        self._rules = rules
        self._problem, self._paper, self._deadline = problem, paper, deadline
        self._cores: CoreSearch | None = None
        self._race: Race | None = None

    @property
    def unreported(self) -> list[frozenset[int]]:
        """Assignments that may be better than those in the events so far."""
        found = (method.best for method in (self._cores, self._race) if method)
        return [assignment for assignment in found if assignment is not None]

    def __iter__(self) -> Iterator[Event]:
        if self._asked == "search":
            yield from self._search(self._deadline)
        elif self._asked == "cores":
            yield from self._start_cores()
        else:
            self._race = Race(self._problem, self._search, self._start_cores, self._deadline)
            if steps := (yield from self._race.run()):
                self.method = "search"
                yield from steps

    def _search(self, deadline: Deadline) -> Iterator[Event]:
        if self._rules is not None:
            from maxref.engine.given_search import GivenSearch  # Most runs read no rule file.

            return iter(GivenSearch(self._problem, self._rules, k=self.k, deadline=deadline))
        return iter(Search(self._problem, k=self.k, paper=self._paper, deadline=deadline))

    def _start_cores(self) -> "CoreSearch":
        from maxref_checks.core_guided import CoreSearch  # A short run never loads PySAT.

        self.method, self._cores = "cores", CoreSearch(self._problem, self.k, self._deadline)
        return self._cores


def _share_of_the_cores(variables: int, soft_size: int) -> float:
    """Returns their effort for each unit of the search's.

    The search is strong on few variables in many soft clauses, and hopeless on many variables.
    """
    sparseness = max(_DENSE * variables / (soft_size or 1), 1)
    return min(max((sparseness * variables / _EVEN_AT) ** 2, 1 / 8), 16)


class _OvertakenError(Exception):
    """The cores have the answer."""


class Race(Deadline):
    """The search looks at its deadline inside every long loop, so that is where it gives way."""

    def __init__(
        self,
        problem: Problem,
        search: Callable[[Deadline], Iterator[Event]],
        start_cores: "Callable[[], CoreSearch]",
        deadline: Deadline,
    ) -> None:
        super().__init__()
        self.best: frozenset[int] | None = None  # The search's.
        self._search, self._start_cores, self._deadline = search, start_cores, deadline
        soft_size = sum(len(clause) for clause, _ in problem.soft)
        self._size = soft_size + sum(map(len, problem.hard))
        self._share = _share_of_the_cores(len(problem.used_variables), soft_size)
        self._effort: float = _TO_START * self._size
        self._effort += -_HEAD_START if self._share < 1 else 2 * _HEAD_START
        self._cores: CoreSearch | None = None
        self._turns: Iterator[Event | None] = iter(())
        self._offered: frozenset[int] | None = None
        self._ready: list[Event] = []

    def run(self) -> Generator[Event, None, Iterable[Event] | None]:
        """Yields the cores as they come, since each raises the bound. The search's steps are worth
        checking only if it wins, and are then returned: as they were held back, or made again."""
        held: list[Event] = []
        nesting = 0
        with suppress(_OvertakenError):
            while self._give_way():
                yield from self._passed_on()
            for event in self._search(self):
                if len(held) < _MAX_HELD_EVENTS:
                    held.append(event)
                if isinstance(event, Answer):
                    return held if held[-1] is event else self._search(self._deadline)
                if not (isinstance(event, Step) and event.rule.startswith("R")):
                    self._effort += _PER_MOVE * self._size
                if isinstance(event, Component):
                    nesting += 1
                elif isinstance(event, Solved):
                    nesting -= 1
                elif isinstance(event, Solution) and not nesting:
                    self.best = event.assignment
                yield from self._passed_on()
        yield from self._ready
        return None

    def check(self) -> None:
        self._deadline.check()
        self._effort += _PER_TICK
        while self._give_way():
            pass

    def _give_way(self) -> bool:
        """Let the cores have one turn, if they are behind."""
        if (self._cores.effort if self._cores else 0) >= self._share * self._effort:
            return False
        if self._cores is None:
            self._cores = self._start_cores()
            self._turns = self._cores.turns()
        if self.best is not None and self.best is not self._offered:
            self._cores.offer(self.best)
            self._offered = self.best
        if event := next(self._turns):
            self._ready.append(event)
        if isinstance(event, Answer):
            raise _OvertakenError
        return True

    def _passed_on(self) -> Iterator[Event]:
        if self._cores and self._cores.effort > _SHORT_RACE:
            yield from self._ready
            self._ready.clear()

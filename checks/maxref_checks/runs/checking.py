"""Puts a run under the checker: the level of checks, who sees each event, and the counts."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Literal, TypeAlias, get_args

from maxref.files.trace_writing import trace_writer
from maxref.model.events import Event
from maxref.model.problem import Problem
from maxref.runtime import arguments
from maxref.runtime.deadline import NEVER, Deadline
from maxref.runtime.errors import InputError

if TYPE_CHECKING:
    from maxref_checks.checker.checker import Checker
    from maxref_checks.checker.questions import Solver

Level: TypeAlias = Literal["local", "global", "none"]
Listener: TypeAlias = Callable[[Event], None]


def is_local(check: Level) -> bool:
    """Reads a level for work that is nothing but checking, and so cannot have the level "none"."""
    if check not in ("local", "global"):
        raise InputError("check", None, f"expected local or global, found {check!r}")
    return check == "local"


def checker_for(
    problem: Problem,
    level: Level,
    deadline: Deadline = NEVER,
    members: "Sequence[Solver] | None" = None,
    *,
    least_cost: bool = False,
    check_bound: bool = True,
) -> "Checker | None":
    if level not in get_args(Level):
        raise InputError("check", None, f"expected local, global or none, found {level!r}")
    if level == "none":
        return None
    # Imported here, so that an unchecked run starts sooner.
    from maxref_checks.checker.checker import Checker
    from maxref_checks.checker.solver_pair import SolverPair

    solvers = SolverPair(members, deadline)
    return Checker(
        problem, solvers, locally=level == "local", check_bound=check_bound, least_cost=least_cost
    )


@dataclass(frozen=True, kw_only=True)
class Confirmations:
    """How many steps each solver confirmed, and how: "local", "cache" or "global"."""

    checked: Mapping[str, int]
    checked_how: Mapping[str, int]
    checked_by_rule: Mapping[str, int]
    _by_solver: Mapping[tuple[str, str], int] = field(default_factory=dict, repr=False)

    def checked_by(self, solver: str, rule: str) -> int:
        """Returns how many steps of this rule the solver, "z3" or "pysat", has confirmed."""
        return self._by_solver.get((rule, solver), 0)

    @staticmethod
    def of(checker: "Checker | None", *more: "Checker | None") -> "Confirmations":
        how = Counter({"local": 0, "cache": 0, "global": 0})
        checked = Counter({"z3": 0, "pysat": 0})
        by_rule: Counter[str] = Counter()
        by_solver: Counter[tuple[str, str]] = Counter()
        for each in filter(None, (checker, *more)):
            by_solver += each.confirmed_by
            for (rule, way), count in each.confirmed.items():
                how[way] += count
                by_rule[rule] += count
        for (_, solver), count in by_solver.items():
            checked[solver] += count
        return Confirmations(
            checked=dict(checked),
            checked_how=dict(how),
            checked_by_rule=dict(by_rule),
            _by_solver=by_solver,
        )


@contextmanager
def recorded_and_checked(
    problem: Problem,
    checker: "Checker | None",
    trace: str | Path | None,
    kind: Literal["search", "reduce"],
    *,
    least_cost: bool = False,
) -> Iterator[list[Listener]]:
    """Gives the first listeners of a run: the writer of its trace, and then the checker.

    So the trace includes a step that fails, and a listener added after these never hears of one.
    """
    checking: list[Listener] = [checker.see] if checker else []
    if trace is None:
        yield checking
    else:
        path = arguments.file_name("trace", trace)
        with trace_writer(path, problem, kind, least_cost=least_cost) as write:
            yield [write, *checking]

"""What a sequence of calls can do that an incremental solver may not support, or a fault may need.

As with files, each feature is read off the calls, so it means the same in a shrunk sequence.
"""

from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import TypeAlias

from maxref.engine.solve import solve
from maxref.model.clauses import Clause, is_tautology, negated
from maxref.model.events import Result
from maxref.model.problem import Problem, assuming
from maxref_checks.generators.call_sequence import Call, CallSequence, SolverState
from maxref_checks.generators.features import HUGE, LARGE, ungrouped

# Most examples stay within the first, and all within the second, beyond which the features that
# depend on an optimum are not looked for. So even a solver that enumerates assignments will do.
FEW_VARIABLES, MAX_VARIABLES = 12, 20


@lru_cache(maxsize=1024)
def solved(problem: Problem) -> Result:
    """Returns the optimum, unchecked: it only steers examples, and no verdict rests on it."""
    return solve(problem)


def can_hold(hard: Iterable[Clause], assumptions: Iterable[int] = ()) -> bool:
    return solved(assuming(Problem(hard=tuple(hard)), assumptions)).cost is not None


def _is_small(state: SolverState) -> bool:
    return len(state.variables) <= MAX_VARIABLES


def _follows_no_solution(_: Call, state: SolverState) -> bool:
    last = state.last
    return last is not None and _is_small(state) and not can_hold(last.hard, last.assumptions)


def _cuts_an_optimum(call: Call, state: SolverState) -> bool:
    """The solver may have found any of the optimal solutions, so one of them is enough."""
    if state.last is None or not _is_small(state):
        return False
    optimum = solved(last := state.last.problem()).cost
    return optimum is not None and solved(assuming(last, negated(call.literals))).cost == optimum


def _assumptions_clash(_: Call, state: SolverState) -> bool:
    if is_tautology(frozenset(state.assumptions)):
        return True
    if not state.assumptions or not _is_small(state):
        return False
    return can_hold(state.hard) and not can_hold(state.hard, state.assumptions)


def _change_of_weight(call: Call, state: SolverState) -> int:
    return call.weight - state.weights.get(call.literals[0], call.weight)


def _has_new_variables(call: Call, state: SolverState) -> bool:
    return not state.variables.issuperset(map(abs, call.literals))


# For each feature, the call that can have it, or "" for any, and the test with the state before it.
_Test: TypeAlias = tuple[str, Callable[[Call, SolverState], bool]]

_INCREMENTAL: dict[str, _Test] = {
    "several-solves": ("solve", lambda _, s: s.last is not None),
    "rising-weights": ("add_soft_lit", lambda c, s: _change_of_weight(c, s) > 0),
    "falling-weights": ("add_soft_lit", lambda c, s: _change_of_weight(c, s) < 0),
    "repeated-softs": ("add_soft_lit", lambda c, s: c.literals[0] in s.weights),
    "assumptions": ("assume", lambda _, __: True),
    "assumed-soft-true": ("solve", lambda _, s: any(z in s.weights for z in s.assumptions)),
    "assumed-soft-false": ("solve", lambda _, s: any(-z in s.weights for z in s.assumptions)),
    "clashing-assumptions": ("solve", _assumptions_clash),
    "opposite-assumptions": ("assume", lambda c, s: -c.literals[0] in s.assumptions),
    "after-unsat": ("solve", _follows_no_solution),
    "cut-optimum": ("add_hard", _cuts_an_optimum),
    "late-variables": ("", lambda c, s: s.last is not None and _has_new_variables(c, s)),
    "two-solvers": ("", lambda _, s: s.is_beside_another),
    "successive-solvers": ("", lambda _, s: s.follows_a_release),
}
_OF_THE_FORMULA: dict[str, _Test] = {
    "weights": ("add_soft_lit", lambda c, _: c.weight != 1),
    "zero-weights": ("add_soft_lit", lambda c, _: c.weight == 0),
    "large-weights": ("solve", lambda _, s: sum(s.weights.values()) >= LARGE),
    "huge-weights": ("solve", lambda _, s: sum(s.weights.values()) >= HUGE),
    "opposite-softs": ("add_soft_lit", lambda c, s: -c.literals[0] in s.weights),
    "empty-clauses": ("add_hard", lambda c, _: not c.literals),
    "tautologies": ("add_hard", lambda c, _: is_tautology(frozenset(c.literals))),
    "repeated-literals": ("add_hard", lambda c, _: len(set(c.literals)) < len(c.literals)),
    "unused-variables": ("solve", lambda _, s: max(s.variables, default=0) > len(s.variables)),
    "only-hard": ("solve", lambda _, s: not s.weights),
    "only-soft": ("solve", lambda _, s: not s.hard),
    "large-formulas": ("solve", lambda _, s: len(s.variables) > FEW_VARIABLES),
}
_TESTS = _INCREMENTAL | _OF_THE_FORMULA

FEATURES = tuple(_TESTS)
GROUPS = {
    "changed-weights": ("rising-weights", "falling-weights"),
    "assumed-softs": ("assumed-soft-true", "assumed-soft-false"),
}


def features_of(sequence: CallSequence, among: Iterable[str] = FEATURES) -> list[str]:
    names, found = list(among), set()
    for call, state in sequence.walk():
        for name in names:
            call_name, test = _TESTS[name]
            if name not in found and call_name in ("", call.name) and test(call, state):
                found.add(name)
    return [name for name in names if name in found]


def features_named(given: Iterable[str], what: str = "feature") -> frozenset[str]:
    return ungrouped(what, given, FEATURES, GROUPS)

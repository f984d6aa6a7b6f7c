"""Generates sequences of calls, aimed at what an incremental solver keeps between them.

A sequence is a few *rounds*. Each makes some *moves*, such as to raise a weight, and then solves.
Most moves have the name of the feature that they aim at. One sequence has only a few kinds of move,
so that each fault also shows without the others.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from random import Random
from typing import TypeAlias

from maxref.runtime.errors import InputError
from maxref_checks.generators.call_features import (
    FEW_VARIABLES,
    MAX_VARIABLES,
    can_hold,
    features_of,
    solved,
)
from maxref_checks.generators.call_sequence import Call, CallSequence, Solvers, SolverState
from maxref_checks.generators.features import HUGE

_Move: TypeAlias = Callable[[Random, SolverState], list[Call]]

MAX_ROUNDS = 25
_ATTEMPTS_AT_A_ROUND, _ATTEMPTS_AT_A_START, _ATTEMPTS_AT_A_FEATURE = 5, 1000, 300
_CLAUSE_SIZES = (1, 2, 2, 2, 2, 3, 3, 3, 4)
_OTHER_SOLVER = {1: 2, 2: 1}


def _hard(*literals: int) -> Call:
    return Call("add_hard", literals)


def _soft(z: int, weight: int) -> Call:
    return Call("add_soft_lit", (z,), weight)


def _assumed(*literals: int) -> list[Call]:
    return [Call("assume", (z,)) for z in literals]


def _literals(rng: Random, state: SolverState, count: int) -> list[int]:
    """Returns literals of different variables. Most are soft ones, so that there are cores."""
    variables = sorted(state.variables) or [1]
    literals = []
    for x in rng.sample(variables, min(count, len(variables))):
        costly = -x if -x in state.weights else x
        literals.append(costly if rng.random() < 0.8 else -costly)
    return literals


def _clause(rng: Random, state: SolverState) -> list[int]:
    return _literals(rng, state, rng.choice(_CLAUSE_SIZES))


def _a_soft(rng: Random, state: SolverState) -> int:
    return rng.choice(list(state.weights) or [1])


def _weight(rng: Random, state: SolverState) -> int:
    """Returns a weight that is like the others, and often ties with one."""
    other = state.weights.get(_a_soft(rng, state)) or 1
    return rng.choice((other, other, other + 1, rng.randint(1, other)))


def _start(rng: Random, *, is_dense: bool = False) -> list[Call]:
    """Returns the first formula of a solver. In a dense one, the cores overlap."""
    is_dense = is_dense or rng.random() < 0.3
    count = rng.randint(6, 10) if is_dense else rng.choice((2, 3, 3, 4, 4, 5, 6, 8))
    if rng.random() > 0.95:
        count, is_dense = rng.randint(14, 18), False
    state, heaviest = SolverState(), rng.choice((1, 3, 9, 9, 9, 9, 100))
    state.variables = set(range(1, count + 1))
    for x in sorted(state.variables):
        if rng.random() < 0.85:
            state.weights[rng.choice((x, -x))] = rng.randint(1, heaviest)
    clauses = rng.randint(count, 2 * count) if is_dense else rng.randint(count // 2, count + 1)
    sizes = (2, 2, 3, 3, 4) if is_dense else _CLAUSE_SIZES
    hard = [_hard(*_literals(rng, state, rng.choice(sizes))) for _ in range(clauses)]
    soft = [_soft(z, weight) for z, weight in state.weights.items()]
    mixed = rng.sample(hard + soft, len(hard + soft))
    calls = rng.choices((hard + soft, soft + hard, mixed, hard, soft), (6, 3, 6, 1, 1))[0]
    return list(CallSequence(tuple(calls)).renumbered().calls)


def _reweighing(weight: Callable[[Random, int], int]) -> _Move:
    def move(rng: Random, state: SolverState) -> list[Call]:
        z = _a_soft(rng, state)
        return [_soft(z, weight(rng, state.weights.get(z, 1)))]

    return move


def _similar_assumptions(rng: Random, state: SolverState) -> list[Call]:
    """Assumes nearly what the last `solve` did, which invites a solver to use its work again."""
    kept = [z for z in (state.last.assumptions if state.last else ()) if rng.random() < 0.75]
    new = [rng.choice((z, -z, -z)) for z in _literals(rng, state, rng.choice((0, 1, 1)))]
    return _assumed(*(z for z in kept if z not in new and -z not in new), *new)


def _clashing_assumptions(rng: Random, state: SolverState) -> list[Call]:
    return _assumed(*(-z for z in sorted(rng.choice(state.hard or [frozenset()]))))


def _opposite_assumptions(rng: Random, state: SolverState) -> list[Call]:
    literals = _clause(rng, state)
    return _assumed(*literals, -literals[0])


def _after_unsat(rng: Random, state: SolverState) -> list[Call]:
    [z] = _literals(rng, state, 1)
    clash = [_hard(z), _hard(-z)] if rng.random() > 0.8 else _clashing_assumptions(rng, state)
    return [*clash, Call("solve")]


def _cut_optimum(rng: Random, state: SolverState) -> list[Call]:
    optimum = state.last and solved(state.last.problem()).assignment
    true = [z for z in optimum or () if abs(z) in state.variables]
    free = [z for z in true if -z in state.weights]  # To give up one of these costs something.
    chosen = rng.choice((true, free, free)) or true or [1]
    return [_hard(*(-z for z in rng.sample(chosen, min(len(chosen), rng.choice((1, 2, 3, 9))))))]


def _new_variable(gaps: Sequence[int]) -> _Move:
    """The variable relaxes a soft clause, switches a hard one on, or is only mentioned."""

    def move(rng: Random, state: SolverState) -> list[Call]:
        if len(state.variables) in (FEW_VARIABLES, MAX_VARIABLES):
            return []
        z = rng.choice((1, -1)) * (max(state.variables, default=0) + 1 + rng.choice(gaps))
        hard, soft = _hard(*_clause(rng, state), z), _soft(z, _weight(rng, state))
        return rng.choice(([hard, soft], [soft, hard], [hard, *_assumed(-z)], [soft], _assumed(z)))

    return move


def _with_a_literal_again(sign: int) -> _Move:
    def move(rng: Random, state: SolverState) -> list[Call]:
        literals = _clause(rng, state)
        return [_hard(*literals, sign * literals[0])]

    return move


_MAIN_MOVES: dict[str, _Move] = {
    "rising-weights": _reweighing(lambda rng, w: w + rng.choice((1, 2, 5, 20))),
    "falling-weights": _reweighing(lambda rng, w: rng.randint(1, max(1, w - 1))),
    "assumptions": lambda rng, s: _assumed(*_clause(rng, s)),
    "similar-assumptions": _similar_assumptions,
    "assumed-soft-true": lambda rng, s: _assumed(_a_soft(rng, s)),
    "assumed-soft-false": lambda rng, s: _assumed(-_a_soft(rng, s)),
    "clashing-assumptions": _clashing_assumptions,
    "after-unsat": _after_unsat,
    "cut-optimum": _cut_optimum,
    "late-variables": _new_variable(gaps=[0]),
    "new-hard-clauses": lambda rng, s: [_hard(*_clause(rng, s))],
    "new-softs": lambda rng, s: [_soft(_literals(rng, s, 1)[0], _weight(rng, s))],
    "two-solvers": lambda rng, s: [],  # A round turns to the other solver.
}
_CORNER_CASES: dict[str, _Move] = {
    "opposite-assumptions": _opposite_assumptions,
    "successive-solvers": lambda rng, s: [Call("release"), *_start(rng)],
    "repeated-softs": _reweighing(lambda rng, w: w),
    "zero-weights": _reweighing(lambda rng, w: 0),
    "large-weights": _reweighing(lambda rng, w: rng.choice((2**31, 2**32)) + rng.randint(-2, 2)),
    "huge-weights": _reweighing(lambda rng, w: rng.choice((HUGE, 16 * HUGE)) + rng.randint(0, 3)),
    "opposite-softs": lambda rng, s: [_soft(-_a_soft(rng, s), _weight(rng, s))],
    "empty-clauses": lambda rng, s: [_hard()],
    "tautologies": _with_a_literal_again(-1),
    "repeated-literals": _with_a_literal_again(1),
    "unused-variables": _new_variable(gaps=[1, 2, 70, 1000]),
}
_MOVES = _MAIN_MOVES | _CORNER_CASES
# A long sequence has the moves of an application, which leave most of a solver's work valid.
_OF_AN_APPLICATION = (
    *("rising-weights", "rising-weights", "falling-weights", "new-softs"),
    *("cut-optimum", "new-hard-clauses", "late-variables", "clashing-assumptions"),
)


@dataclass(frozen=True)
class Plan:
    """What the rounds of one sequence are like. None of them brings in a feature of `without`."""

    without: frozenset[str]
    kinds: Sequence[str]  # The moves to draw from.
    rounds: int
    share_with_assumptions: float = 0

    @staticmethod
    def of(index: int, rng: Random, without: frozenset[str], aim: str = "") -> "Plan":
        """Without an `aim`, every third plan is long, and the others aim at each move in turn."""
        lap, place = divmod(index, 3)
        if not aim and place == 2:
            allowed = [name for name in _OF_AN_APPLICATION if name not in without]
            kinds = rng.choices(allowed, k=rng.randint(1, 4))
            return Plan(without, kinds, MAX_ROUNDS, rng.choice((0, 0.6, 0.9)))
        allowed = [name for name in (*[*_MAIN_MOVES] * 3, *_CORNER_CASES) if name not in without]
        aim = aim or allowed[(index - lap) % len(allowed)]
        kinds = rng.choices(allowed, k=rng.randint(1, 3))
        rounds = rng.choice((2, 3, 3, 4, 4, 5, 6, 7))
        return Plan(without, [aim, *kinds] if aim in _MOVES else kinds, rounds)

    @property
    def is_long(self) -> bool:
        return self.rounds == MAX_ROUNDS

    def sequence(self, rng: Random) -> CallSequence:
        sequence = self.first_round(rng)
        for _ in range(self.rounds - 1):
            sequence = self.next_round(sequence, rng)
        return sequence

    def first_round(self, rng: Random) -> CallSequence:
        for attempt in range(_ATTEMPTS_AT_A_START):
            is_early = attempt < _ATTEMPTS_AT_A_ROUND  # After that, only the simplest will do.
            if start := tuple(_start(rng, is_dense=self.is_long and is_early)):
                moves = self._moves(rng) if is_early and rng.random() < 0.5 else []
                if (sequence := self._round(CallSequence(start), rng, moves)).instances:
                    return sequence
        named = ", ".join(sorted(self.without))
        raise InputError("without", None, f"no sequence avoids all of {named}")

    def next_round(self, sequence: CallSequence, rng: Random) -> CallSequence:
        """Returns the sequence with one more round, or as it is if none avoids `without`."""
        return self._round(sequence, rng, self._moves(rng))

    def _moves(self, rng: Random) -> list[str]:
        count = rng.choice((0, 1, 1) if self.is_long else (0, 1, 1, 1, 2, 2, 3))
        moves = rng.choices(self.kinds, k=count)
        if rng.random() < self.share_with_assumptions and "assumptions" not in self.without:
            moves.append("similar-assumptions")
        return moves

    def _round(self, sequence: CallSequence, rng: Random, moves: Sequence[str]) -> CallSequence:
        # Once the hard clauses cannot hold, the later rounds test little.
        may_end_all = "empty-clauses" in moves or "after-unsat" in moves
        for _ in range(_ATTEMPTS_AT_A_ROUND):
            longer = _with_a_round(sequence, rng, moves)
            if features_of(longer, self.without):
                continue
            if may_end_all or all(can_hold(s.hard) for s in Solvers(longer.calls).alive.values()):
                return longer
        return sequence


def _with_a_round(sequence: CallSequence, rng: Random, moves: Sequence[str]) -> CallSequence:
    calls, solvers = list(sequence.calls), Solvers(sequence.calls)

    def make(solver: int, new_calls: list[Call]) -> None:
        for call in new_calls:
            calls.append(call._replace(solver=solver))
            solvers.apply(calls[-1])

    turns = [calls[-1].solver]
    for name in moves:
        if name == "two-solvers":
            turns.append(_OTHER_SOLVER[turns[-1]])
        if turns[-1] not in solvers.alive:
            make(turns[-1], _start(rng))
        make(turns[-1], _MOVES[name](rng, solvers.state_of(turns[-1])))
    for solver in dict.fromkeys(turns):
        make(solver, [Call("solve")])
    # One solver's work must leave the other's solution as it was.
    other = solvers.alive.get(number := _OTHER_SOLVER[calls[-1].solver])
    if other and other.is_solved and other.last and solved(other.last.problem()).assignment:
        make(number, [Call("val_obj")])
    return CallSequence(tuple(calls))


def example(
    index: int, rng: Random, without: frozenset[str], focus: Sequence[str] = ()
) -> CallSequence:
    """Returns the sequence with this number. The features in `focus` take turns."""
    aim = focus[index % len(focus)] if focus else ""
    for _ in range(_ATTEMPTS_AT_A_FEATURE):
        sequence = Plan.of(index, rng, without, aim).sequence(rng)
        if not aim or features_of(sequence, [aim]):
            break
    return sequence

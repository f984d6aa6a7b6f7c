"""The passes that shrink a failing sequence, until no call, literal, variable or weight can go."""

from collections.abc import Callable, Iterable
from itertools import combinations, permutations

from maxref_checks.campaigns.diagnosis import (
    MAX_LITERALS_TO_TRY_ALL,
    InputShrinker,
    Masks,
    cut_out,
    lower,
)
from maxref_checks.generators.call_features import features_of
from maxref_checks.generators.call_sequence import Call, CallSequence
from maxref_checks.generators.features import LARGE

# The pairs to try grow with the squares of these.
_MAX_VARIABLES_TO_MERGE, _MAX_CALLS_TO_PAIR = 6, 14
# Joining variables or solvers brings these in, and a fault could slip into another that needs one.
_COINCIDENCES = ("repeated-softs", "opposite-softs", "opposite-assumptions", "tautologies")


class CallShrinker(InputShrinker[CallSequence]):
    """The shrinker for sequences of calls."""

    features_of = staticmethod(features_of)
    is_valid = staticmethod(lambda example: bool(example.calls) and example.fits())

    @staticmethod
    def is_bulky(example: CallSequence) -> bool:
        return sum(len(call.literals) or 1 for call in example.calls) > MAX_LITERALS_TO_TRY_ALL

    @staticmethod
    def corner_cases() -> Masks[CallSequence]:
        return {
            "empty-clauses": _empty_clauses_split,
            "only-hard": _padded(lambda x: Call("add_soft_lit", (x,), 1)),
            "only-soft": _padded(lambda x: Call("add_hard", (x,))),
        }

    def shrunk(self) -> CallSequence:
        dropping = CallShrinker._drop_calls, CallShrinker._set_variables
        self.run(CallShrinker._use_one_solver, *dropping)  # These are the cheapest.
        return self.run(
            CallShrinker._use_one_solver,
            *dropping,
            CallShrinker._divide_weights,
            CallShrinker._simplify_calls,
            CallShrinker._resolve,
            CallShrinker._merge_variables,
            CallShrinker._drop_pairs,
            CallShrinker._start_positive,
        )

    def _drop_calls(self) -> None:
        for cut in self._runs(lambda: self.best.calls):
            self._try(cut_out(self.best.calls, cut))

    def _use_one_solver(self) -> None:
        self._try(call._replace(solver=1) for call in self.best.calls)

    def _set_variables(self) -> None:
        """Takes out calls and literals that cannot go one at a time."""
        for x in self._sampled(self.best.used_variables):
            for true in {x}, {-x}, {x, -x}:
                if self._try(_assigned(self.best.calls, true)):
                    break

    def _divide_weights(self) -> None:
        """Divides all weights together, since a fault may depend on how they compare."""
        for divisor in (2**64, 2**8, 2):
            while self._try(
                call._replace(weight=call.weight and max(1, call.weight // divisor))
                for call in self.best.calls
            ):
                pass

    def _simplify_calls(self) -> None:
        for at in range(0 if self.is_bulky(self.best) else len(self.best.calls)):
            self._simplify_call(at)

    def _simplify_call(self, at: int) -> None:
        def try_with(call: Call) -> bool:
            return self._try((*self.best.calls[:at], call, *self.best.calls[at + 1 :]))

        def current() -> Call:
            return self.best.calls[at]

        if current().name == "add_hard":
            for cut in self._runs(lambda: current().literals):
                try_with(current()._replace(literals=cut_out(current().literals, cut)))
        elif current().name == "assume":
            try_with(current()._replace(name="add_hard"))
        elif current().name == "add_soft_lit":
            # 1 is plainer than 0 too.
            lower(current().weight or 2, 1, lambda w: try_with(current()._replace(weight=w)))

    def _resolve(self) -> None:
        """Replaces two hard clauses by their resolvent, in the place of the later one."""
        calls = self.best.calls
        hard = [at for at, call in enumerate(calls) if call.name == "add_hard"]
        for i, j in combinations(hard if len(calls) <= _MAX_CALLS_TO_PAIR else (), 2):
            both = dict.fromkeys((*calls[i].literals, *calls[j].literals))
            resolvent = calls[j]._replace(literals=tuple(z for z in both if -z not in both))
            is_one_clash = len(resolvent.literals) == len(both) - 2
            if is_one_clash and self._try(
                (*calls[:i], *calls[i + 1 : j], resolvent, *calls[j + 1 :])
            ):
                return

    def _merge_variables(self) -> None:
        """Replaces a variable by another, after which the calls that tied the two can go."""
        if len(variables := self.best.used_variables) <= _MAX_VARIABLES_TO_MERGE:
            pairs = combinations(variables, 2)
            any(self._try(_merged(self.best, x, z)) for y, x in pairs for z in (y, -y))

    def _drop_pairs(self) -> None:
        """Drops two calls together, or one whose weight another takes on, as an overflow needs."""
        calls = self.best.calls
        for i, j in permutations(range(len(calls) if len(calls) <= _MAX_CALLS_TO_PAIR else 0), 2):
            rest = {at: call for at, call in enumerate(calls) if at != i}
            if calls[i].weight and calls[j].weight >= LARGE:
                rest[j] = calls[j]._replace(weight=calls[i].weight + calls[j].weight)
            else:
                del rest[j]
            if self._try(rest.values()):
                return

    def _start_positive(self) -> None:
        """Makes each variable first occur positive, so that one fault tends to end as one text."""
        first = {abs(z): z for call in reversed(self.best.calls) for z in reversed(call.literals)}
        self._try(self.best.substituted(first).calls)

    def _try(self, calls: Iterable[Call]) -> bool:
        """Tries the calls renumbered, and then as they are, since a gap may matter."""
        candidate = CallSequence(tuple(calls))
        if set(features_of(candidate, _COINCIDENCES)) - set(features_of(self.best, _COINCIDENCES)):
            return False
        return self.take(candidate.renumbered()) or self.take(candidate)


def _merged(sequence: CallSequence, x: int, z: int) -> Iterable[Call]:
    """Puts z for x, and drops the clauses that this makes tautologies."""
    for before, call in zip(sequence.calls, sequence.substituted({x: z}).calls, strict=True):
        if not {x, -z} <= set(before.literals) and not {-x, z} <= set(before.literals):
            yield call._replace(literals=tuple(dict.fromkeys(call.literals)))


def _assigned(calls: Iterable[Call], true: set[int]) -> Iterable[Call]:
    for call in calls:
        left = tuple(z for z in call.literals if -z not in true)
        if true.isdisjoint(call.literals) and (call.name == "add_hard" or left == call.literals):
            yield call._replace(literals=left)


def _empty_clauses_split(sequence: CallSequence) -> CallSequence:
    x, calls = sequence.variables + 1, list[Call]()
    for call in sequence.calls:
        is_empty = call.name == "add_hard" and not call.literals
        calls += [call._replace(literals=(z,)) for z in (x, -x)] if is_empty else [call]
    return CallSequence(tuple(calls))


def _padded(padding: Callable[[int], Call]) -> Callable[[CallSequence], CallSequence]:
    """Returns a mask that starts each solver with a call on a new variable."""

    def mask(sequence: CallSequence) -> CallSequence:
        first, calls = padding(sequence.variables + 1), []
        for call, state in sequence.walk():
            if not state.variables and not state.last:
                calls.append(first._replace(solver=call.solver))
            calls.append(call)
        return CallSequence(tuple(calls))

    return mask

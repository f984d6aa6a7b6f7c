"""Shrinking a sequence of calls keeps to its cause."""

from helpers.support import brute_cost
from maxref_checks.campaigns.call_shrinking import CallShrinker
from maxref_checks.campaigns.diagnosis import Diagnosis
from maxref_checks.generators.call_features import features_of
from maxref_checks.generators.call_sequence import Call, CallSequence

SOLVE = Call("solve")


def hard(*literals):
    return Call("add_hard", literals)


def soft(literal, weight=1):
    return Call("add_soft_lit", (literal,), weight)


def diagnosed(calls, fails, without=()):
    diagnosis = Diagnosis(CallShrinker, CallSequence(tuple(calls)), fails, without)
    diagnosis.run()
    return diagnosis


def solved_with(sequence, *, hard=0, softs=0):
    instances = sequence.instances.values()
    return any(len(i.hard) >= hard and len(i.weights) >= softs for i in instances)


def test_a_fault_does_not_slip_into_one_that_needs_a_repeated_soft_literal():
    def fails(sequence):
        return solved_with(sequence, softs=3) or bool(features_of(sequence, ["repeated-softs"]))

    found = diagnosed([soft(1), soft(2), hard(1, 2), soft(3), SOLVE], fails)
    assert found.best.calls == (soft(1), soft(2), soft(3), SOLVE)


def test_nor_into_one_that_needs_a_solve_without_soft_literals():
    def fails(sequence):
        return solved_with(sequence, softs=2) or bool(features_of(sequence, ["only-hard"]))

    found = diagnosed([soft(1), soft(2), hard(1, 2), SOLVE], fails)
    assert found.best.calls == (soft(1), soft(2), SOLVE)


def test_a_corner_case_comes_in_if_the_fault_shows_without_it_too():
    calls = [soft(1, 5), hard(-3, 2), hard(1, 2), SOLVE]
    found = diagnosed(calls, lambda sequence: solved_with(sequence, hard=1))
    assert (found.best.calls, found.needs, found.minimal) == ((hard(), SOLVE), (), True)
    found = diagnosed(calls, lambda s: solved_with(s, hard=1), ["empty-clauses", "only-hard"])
    assert found.best.calls == (soft(1), hard(1), SOLVE)


def test_a_long_sequence_takes_few_runs():
    runs = []

    def fails(sequence):
        runs.append(sequence)
        return any(max(i.weights.values(), default=0) > 40 for i in sequence.instances.values())

    noise = [call for x in range(1, 700) for call in (hard(x, -x - 1), soft(x, 3))]
    found = diagnosed([*noise, SOLVE, soft(-5000, 64), *noise, SOLVE], fails)
    assert (found.best.calls, len(runs) < 100) == ((soft(1, 64), SOLVE), True)


def test_no_candidate_has_a_literal_beyond_32_bits():
    seen = set()

    def fails(sequence):
        seen.add(sequence.variables)
        return sequence.variables >= 2**31 - 1 and bool(sequence.instances)

    diagnosed([hard(2**31 - 1), SOLVE], fails)
    assert max(seen) == 2**31 - 1


def test_weights_that_must_be_equal_are_lowered_together():
    def fails(sequence):
        weights = [call.weight for call in sequence.calls if call.weight]
        return len(weights) == 2 and len(set(weights)) == 1

    found = diagnosed([soft(1, 5), soft(2, 5)], fails)
    assert (found.best.calls, found.needs) == ((soft(1), soft(2)), ())


def test_a_variable_that_only_links_two_clauses_is_resolved_away():
    def fails(sequence):
        costs = [
            brute_cost(i.problem()) for i in sequence.instances.values() if len(i.weights) == 4
        ]
        clauses = [call.literals for call in sequence.calls if call.name == "add_hard"]
        return costs == [1] and min(map(len, clauses)) >= 3

    calls = [*map(soft, (1, 2, 3, 4)), hard(1, 2, 5), hard(-5, 3, 4), SOLVE]
    shrinker = CallShrinker(CallSequence(tuple(calls)), fails)
    shrinker._resolve()
    assert shrinker.best.calls[4:] == (hard(1, 2, 3, 4), SOLVE)


def test_a_clause_that_only_passes_an_assumption_on_is_dropped():
    def fails(sequence):
        return [brute_cost(i.problem()) for i in sequence.instances.values()] == [1, 0]

    found = diagnosed([hard(1, 2), soft(1), Call("assume", (-2,)), SOLVE, SOLVE], fails)
    assert found.best.calls == (soft(1), Call("assume", (1,)), SOLVE, SOLVE)

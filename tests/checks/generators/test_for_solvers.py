from collections import Counter
from functools import cache
from itertools import islice

import pytest
from pysat.solvers import Solver

from maxref import first_step, read_problem
from maxref.files.dimacs import DIALECTS
from maxref.runtime.errors import InputError
from maxref_checks.campaigns.runner import example_rng
from maxref_checks.generators.dimacs_file import read_dimacs_file
from maxref_checks.generators.features import FEATURES, LAYOUTS, features_of
from maxref_checks.generators.for_solvers import attainable, example, focus_named
from maxref_checks.strategies import CASES


@cache
def examples(count, dialects=DIALECTS, without=LAYOUTS):
    return [example(i, example_rng(0, i), dialects, frozenset(without)) for i in range(count)]


@pytest.mark.slow
def test_every_feature_shows_in_one_example_of_a_hundred():
    counts = Counter(name for dimacs in examples(1000) for name in features_of(dimacs))
    assert min(counts[name] for name in FEATURES if name not in LAYOUTS) >= 10, counts
    assert min(counts["long-lines"], counts["repeated-hard-units"]) >= 20
    assert not any(counts[name] for name in LAYOUTS)


@pytest.mark.slow
def test_each_layout_shows_in_one_example_of_fifty_when_it_is_asked_for():
    counts = Counter(name for dimacs in examples(1000, without=()) for name in features_of(dimacs))
    assert min(counts[name] for name in LAYOUTS) >= 20, counts
    assert all(dimacs.reads_back() for dimacs in examples(1000, without=()))


@pytest.mark.slow
def test_most_examples_are_small_and_satisfiable_and_some_are_large():
    listings = examples(1000)
    assert sum(dimacs.variables <= 20 for dimacs in listings) > 800
    assert sum(dimacs.variables >= 300 for dimacs in listings) >= 10
    assert sum(len(dimacs.lines) >= 2000 for dimacs in listings) >= 10
    assert 900 < sum(map(is_satisfiable, listings)) < 990


def is_satisfiable(dimacs):
    with Solver() as solver:
        solver.append_formula(list(clause) for clause in dimacs.problem().hard)
        return solver.solve()


def test_a_campaign_has_every_dialect_and_first_rule():
    listings = examples(1000)
    assert {dimacs.dialect for dimacs in listings} == set(DIALECTS)
    plain = [dimacs for index, dimacs in enumerate(listings) if index % 11 in (0, 6)]
    steps = [first_step(dimacs.problem()) for dimacs in plain[:22]]
    assert [step.rule if step else "simplified" for step in steps] == list(CASES)


def test_weights_reach_the_boundaries_and_keep_to_the_rules():
    weights = {weight for dimacs in examples(1000) for weight in dimacs.weights}
    assert {0, 2**31 - 1, 2**31, 2**32 - 1, 2**32} < weights
    assert 2**63 - 8 < max(weights) < 2**63
    for dimacs in examples(1000):
        assert sum(dimacs.weights) < 2**64 - 1
        if dimacs.top:
            heaviest = dimacs.top + max((line.above_top for line in dimacs.lines), default=0)
            assert sum(dimacs.weights) < dimacs.top <= heaviest < 2**63


def test_what_the_solver_reads_is_what_is_judged(tmp_path):
    for dimacs in examples(120, without=()):
        (tmp_path / "f").write_bytes(dimacs.content())
        assert read_problem(tmp_path / "f", lambda _: None).soft == dimacs.problem().soft
        read = read_dimacs_file(tmp_path / "f", lambda _: None)
        assert (read.lines, read.variables) == (dimacs.lines, dimacs.variables)


@pytest.mark.slow
@pytest.mark.parametrize("feature", FEATURES)
def test_a_feature_can_be_left_out(feature):
    """From the very examples that would have had it."""
    having = (
        i for i, dimacs in enumerate(examples(1000, without=())) if features_of(dimacs, [feature])
    )
    for index in islice(having, 4):
        assert not features_of(
            example(index, example_rng(0, index), DIALECTS, {feature}), [feature]
        )


@pytest.mark.parametrize("dialect", DIALECTS)
def test_a_dialect_can_be_chosen(dialect):
    listings = examples(24, (dialect,))
    assert {dimacs.dialect for dimacs in listings} == {dialect}
    assert dialect != "cnf" or {line.weight for f in listings for line in f.lines} == {1}


def test_a_focus_takes_turns_among_rules_and_features():
    focus = focus_named(["b13,CRLF", "r6"])
    files = [example(i, example_rng(0, i), DIALECTS, frozenset(), focus) for i in range(6)]
    assert [first_step(dimacs.problem()).rule for dimacs in files[3:5]] == ["R6", "B13"]
    assert all(features_of(dimacs, ["crlf"]) for dimacs in files[2::3])
    with pytest.raises(InputError, match=r"focus: expected one of R1, .* found 'b15'"):
        focus_named(["B15"])


@pytest.mark.slow
def test_a_focus_keeps_of_a_group_what_the_dialects_can_have():
    small = frozenset({"large-formulas"})
    assert set(LAYOUTS) - set(attainable(["layouts"], ["cnf"], small)) == {"low-top"}
    with pytest.raises(InputError, match="no example has weights"):
        attainable(["R1", "weights"], ["cnf"], small)


def test_nothing_left_is_a_usage_error():
    with pytest.raises(InputError, match="no formula avoids"):
        examples(1, ("new-wcnf",), ("only-soft", "hard-clauses", "no-clauses"))

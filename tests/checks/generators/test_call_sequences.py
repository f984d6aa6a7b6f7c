"""Sequences of calls: their text, their features, and what is generated."""

import gzip
from collections import Counter
from itertools import pairwise
from statistics import median

import pytest
from hypothesis import given, seed, settings

from helpers.planted_libraries import brute_optima
from helpers.support import ROOT
from maxref import InputError
from maxref_checks.campaigns.runner import example_rng
from maxref_checks.generators.call_features import FEATURES, GROUPS, features_of
from maxref_checks.generators.call_sequence import Call, CallSequence, read_calls
from maxref_checks.generators.for_incremental_solvers import example
from maxref_checks.oracle.optimal_cost import certified
from maxref_checks.strategies import call_sequences


@pytest.fixture
def read(tmp_path):
    def parsed(text):
        (tmp_path / "f").write_text(text.replace("; ", "\n"))
        return read_calls(tmp_path / "f")

    return parsed


def examples(count, without=(), focus=()):
    return [example(at, example_rng(0, at), frozenset(without), focus) for at in range(count)]


def test_the_text_reads_back_and_means_what_brute_force_reads(read):
    for sequence in examples(40, without=["large-formulas"]):
        assert read(sequence.text()) == sequence
        if len(sequence.used_variables) < 9:
            solves = [
                i for n, i in sequence.instances.items() if sequence.calls[n - 1].name == "solve"
            ]
            assert [certified(i.problem()).cost for i in solves] == brute_optima(sequence.text())


@pytest.mark.parametrize(
    "saved",
    [str.encode, lambda t: t.encode("utf-16"), lambda t: gzip.compress(t.encode("utf-8-sig"))],
)
def test_a_file_is_read_however_it_was_saved(tmp_path, saved):
    (tmp_path / "f").write_bytes(saved("c A note.\r\n\r\n add_hard\t1  \u22122 0\r\n2:  solve"))
    assert read_calls(tmp_path / "f").calls == (Call("add_hard", (1, -2)), Call("solve", solver=2))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("c", "f: there is no call"),
        ("solve; p cnf 1 1", "f:2: expected a call, one of add_hard"),
        ("2:", "f:1: expected a call"),
        ("add_hard 1 2", "f:1: expected 'add_hard LITERAL ... 0'"),
        ("add_hard 1 0 2 0", "f:1: expected 'add_hard"),
        ("add_soft_lit 1 -3", "f:1: expected 'add_soft_lit LITERAL WEIGHT'"),
        ("assume 0", "f:1: expected 'assume LITERAL'"),
        ("solve 1", "f:1: expected 'solve'"),
        (f"assume {-(2**31)}", "f:1: a literal does not fit in 32 bits"),
        (f"add_soft_lit 1 {2**64}", "f:1: the weight does not fit in 64 bits"),
        (f"c; add_soft_lit 1 {2**63}; add_soft_lit 2 {2**63}; solve", "f:4: a cost may not fit"),
    ],
)
def test_bad_text_is_refused_with_its_line(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


SOFT, COVER = "add_soft_lit 1 3", "add_hard 1 2 0; add_soft_lit 1 3; add_soft_lit 2 3"
# For each feature, calls that have it, and calls that nearly do.
CASES = {
    "several-solves": ("solve; solve", "solve; 2: solve; release; solve"),
    "rising-weights": (f"{SOFT}; add_soft_lit 1 4", f"{SOFT}; {SOFT}; add_soft_lit -1 4"),
    "falling-weights": (f"{SOFT}; add_soft_lit 1 2", f"{SOFT}; {SOFT}; 2: add_soft_lit 1 2"),
    "repeated-softs": (f"{SOFT}; {SOFT}", f"{SOFT}; add_soft_lit -1 3"),
    "assumptions": ("assume 1", "add_hard 1 0"),
    "assumed-soft-true": (f"assume 1; {SOFT}; solve", f"{SOFT}; assume -1; solve"),
    "assumed-soft-false": (f"{SOFT}; assume -1; solve", f"assume -1; solve; {SOFT}; solve"),
    "clashing-assumptions": ("add_hard 1 0; assume -1; solve", "add_hard 0; assume -1; solve"),
    "opposite-assumptions": ("assume 1; assume -1", "assume 1; solve; assume -1"),
    "after-unsat": ("assume 1; assume -1; solve; solve", "solve; assume 1; assume -1; solve"),
    "cut-optimum": (f"{COVER}; solve; add_hard -2 0", f"{COVER}; solve; add_hard -1 -2 0"),
    "late-variables": ("assume 1; solve; assume 2", "assume 1; assume 2; solve; assume -2"),
    "two-solvers": ("solve; 2: solve", "release; 2: solve"),
    "successive-solvers": ("release; solve", "solve; 2: solve; release"),
    "weights": (SOFT, "add_soft_lit 1 1"),
    "zero-weights": ("add_soft_lit 1 0", SOFT),
    "large-weights": (f"{SOFT}; add_soft_lit 2 {2**31 - 4}; solve", f"{SOFT}; solve"),
    "huge-weights": (f"add_soft_lit 1 {2**53}; solve", f"add_soft_lit 1 {2**53 - 1}; solve"),
    "opposite-softs": (f"{SOFT}; add_soft_lit -1 3", f"{SOFT}; {SOFT}"),
    "empty-clauses": ("add_hard 0", "add_hard 1 0"),
    "tautologies": ("add_hard 1 -1 0", "add_hard 1 1 0"),
    "repeated-literals": ("add_hard 1 1 0", "add_hard 1 -1 0"),
    "unused-variables": ("assume 2; solve", "assume 2; assume 1; solve"),
    "only-hard": (f"solve; {SOFT}", f"{SOFT}; solve"),
    "only-soft": (f"{SOFT}; solve", f"{COVER}; solve"),
    "large-formulas": tuple(
        f"add_hard {' '.join(map(str, range(n, -1, -1)))}; solve" for n in (13, 12)
    ),
}


@pytest.mark.parametrize("name", FEATURES)
def test_a_feature_is_read_off_the_calls(read, name):
    assert [features_of(read(text), [name]) for text in CASES[name]] == [[name], []]


def test_every_feature_is_documented():
    page = (ROOT / "docs/reference/generated-inputs.md").read_text()
    assert [name for name in (*FEATURES, *GROUPS) if f"`{name}`" not in page] == []


@pytest.mark.slow
def test_sequences_are_mostly_small_and_have_every_feature():
    sequences = examples(300)
    counts = Counter(name for sequence in sequences for name in features_of(sequence))
    assert min(counts[name] for name in FEATURES) >= 5
    assert median(len(sequence.used_variables) for sequence in sequences) <= 10
    assert max(len(i.variables) for s in sequences for i in s.instances.values()) <= 20
    assert counts["large-formulas"] < 30
    assert all(sequence.fits() for sequence in sequences)


@pytest.mark.parametrize("name", FEATURES)
def test_a_feature_can_be_left_out_or_asked_for(name):
    assert not any(features_of(sequence, [name]) for sequence in examples(15, without=[name]))
    assert all(features_of(sequence, [name]) for sequence in examples(2, focus=[name]))


def test_every_third_sequence_solves_often_and_repeats_assumptions():
    long = [list(sequence.instances.values()) for sequence in examples(30)[2::3]]
    assert min(map(len, long)) > 15
    pairs = [pair for instances in long for pair in pairwise(instances)]
    assert sum(bool(set(a.assumptions) & set(b.assumptions)) for a, b in pairs) > len(pairs) / 5


def test_there_are_sequences_without_any_feature():
    assert all(s.instances and not features_of(s) for s in examples(5, without=FEATURES))


def test_the_strategy_seldom_repeats_a_start():
    starts = set()

    @seed(0)
    @settings(max_examples=40)
    @given(call_sequences())
    def note(calls):
        starts.add(tuple(calls[:6]))

    note()
    assert len(starts) > 30


@given(call_sequences(without=["changed-weights", "two-solvers"]))
def test_the_strategy_gives_calls_without_those_features(calls):
    sequence = CallSequence(tuple(calls))
    assert calls[-1].name == "solve"
    assert not features_of(sequence, ["rising-weights", "falling-weights", "two-solvers"])

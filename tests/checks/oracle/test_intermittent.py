"""Faults that come and go are told from steady ones, counted, shrunk and shown again."""

import shlex
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from random import Random

import pytest

from helpers.planted_programs import planted_outcome
from helpers.planted_solver import command
from helpers.support import run_maxref
from maxref_checks.generators.features import features_of
from maxref_checks.oracle import Solver, fuzz_solver, judge_solver, shrink
from maxref_checks.oracle.process import Outcome

ABORTED, HUNG = Outcome("", "", -6), Outcome("", "", -9, "time")


@dataclass(frozen=True, kw_only=True)
class Flaky(Solver):
    """With the `chance`, it fails on a file that has all it `needs`; always, if it has `fatal`."""

    command: str = "flaky"
    without: tuple = ("large-formulas",)
    chance: float = 0.2
    needs: tuple = ()
    fatal: tuple = ()
    failure: Outcome = ABORTED
    rng: Random = field(default_factory=lambda: Random(0))

    def run(self, dimacs):
        has_needs = len(features_of(dimacs, self.needs)) == len(self.needs)
        if features_of(dimacs, self.fatal) or (has_needs and self.rng.random() < self.chance):
            return self.failure
        return planted_outcome("none", dimacs)


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(n, marks=pytest.mark.slow) for n in range(1, 6))]
)
def test_one_abort_in_five_runs_is_one_cause_with_its_rate(seed, tmp_path):
    [fault] = fuzz_solver(Flaky(rng=Random(seed)), seed=seed, examples=40, out=tmp_path).faults
    assert (fault.kind, fault.intermittent, fault.needs, fault.clauses) == ("crash", True, [], 0)
    assert 0.08 < fault.recurred / fault.reruns < 0.35
    assert fault.count > 1
    repeating = Flaky(repeat=int(fault.reproduce.split("--repeat ")[1]))
    assert {judge_solver(fault.file, repeating).verdict for _ in range(20)} == {"crash"}


def test_it_is_shrunk_to_what_it_needs(tmp_path):
    flaky = Flaky(needs=("zero-weights",), chance=0.3)
    [fault] = fuzz_solver(flaky, focus=["zero-weights"], out=tmp_path, stop_at_first=True).faults
    assert (fault.needs, fault.clauses, fault.minimal) == (["weights", "zero-weights"], 1, True)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_a_steady_fault_of_the_same_kind_neither_hides_behind_it_nor_slips_into_it(seed, tmp_path):
    flaky = Flaky(fatal=("tautologies",), rng=Random(seed))
    faults = fuzz_solver(flaky, seed=seed, examples=80, out=tmp_path).faults
    assert sorted((f.intermittent, f.needs) for f in faults) == [
        (False, ["tautologies"]),
        (True, []),
    ]
    assert max(fault.clauses for fault in faults) <= 2


def test_it_does_not_slip_into_a_steady_fault_of_smaller_files(tmp_path):
    class AlsoOnTinyFiles(Flaky):
        def run(self, dimacs):
            return ABORTED if len(dimacs.lines) < 2 else super().run(dimacs)

    (file := tmp_path / "f.cnf").write_text("p cnf 3 5\n1 2 0\n-1 3 0\n2 -3 0\n-2 0\n3 0\n")
    fault = shrink(file, AlsoOnTinyFiles(repeat=30), out=tmp_path)
    assert (fault.intermittent, fault.clauses) == (True, 2)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_a_fault_that_nearly_always_comes_is_one_cause_too(seed, tmp_path):
    flaky = Flaky(chance=0.85, dialects=["cnf"], rng=Random(seed))
    [fault] = fuzz_solver(flaky, seed=seed, examples=100, out=tmp_path).faults
    assert fault.intermittent
    assert "--repeat" in Path(f"{fault.file}.sh").read_text()


def test_a_fault_that_only_seemed_steady_is_marked_when_a_later_one_comes_and_goes(tmp_path):
    runs = count()

    class SteadyAtFirst(Flaky):
        def run(self, dimacs):
            if next(runs) >= 60:
                return super().run(dimacs)
            return ABORTED if dimacs.lines else planted_outcome("none", dimacs)

    flaky = SteadyAtFirst(chance=0.6, dialects=["cnf"])
    [first] = fuzz_solver(flaky, examples=1, out=tmp_path).faults
    assert not first.intermittent
    runs = count()
    [fault] = fuzz_solver(flaky, examples=80, out=tmp_path).faults
    assert fault.intermittent
    assert 0.45 < fault.recurred / fault.reruns < 0.75


def test_a_hang_can_come_and_go_too(tmp_path):
    flaky = Flaky(failure=HUNG, chance=0.4)
    [fault] = fuzz_solver(flaky, out=tmp_path, stop_at_first=True).faults
    assert (fault.kind, fault.intermittent) == ("timeout", True)
    assert fuzz_solver(flaky, replay=tmp_path).faults


def test_a_steady_fault_is_not_marked(tmp_path):
    (file := tmp_path / "f.cnf").write_text("p cnf 2 2\n1 -1 2 0\n2 0\n")
    fault = shrink(file, Flaky(chance=0, fatal=("tautologies",)), out=tmp_path)
    assert (fault.intermittent, fault.recurred, fault.reruns) == (False, None, None)
    assert "--repeat" not in fault.reproduce


@pytest.mark.slow
def test_the_printed_command_and_a_replay_show_it_again(tmp_path):
    every_fifth = 'echo >> runs; [ $(($(wc -l < runs) % 5)) = 0 ] && kill -ABRT $$; exec "$@"'
    solver = f"{shlex.join(['sh', '-c', every_fifth, 'sh'])} {command('none')}"
    options = "--solver", solver, "--solver-timeout", 60, "--without", "large-formulas"
    printed = run_maxref("fuzz", *options, "--examples", 12, cwd=tmp_path).stdout
    assert printed.count("reproduce: ") == 1
    assert "intermittent: it came again in 20 of 100 runs" in printed
    reproduce = shlex.split(printed.partition("reproduce: ")[2].partition("\n")[0])
    for _ in range(2):
        assert run_maxref(*reproduce[1:], cwd=tmp_path).stdout.startswith("crash")
        assert (
            run_maxref("fuzz", *options, "--replay", "maxref-faults", cwd=tmp_path).returncode == 1
        )

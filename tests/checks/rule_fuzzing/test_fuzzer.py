import json
from dataclasses import replace

import pytest

from helpers.support import WITNESSES, replayed, run_maxref
from maxref.files.dimacs import read_problem
from maxref.paper.order import RULES
from maxref.runtime.errors import InputError
from maxref_checks.campaigns.runner import example_rng
from maxref_checks.campaigns.shrinking import FileShrinker
from maxref_checks.cli.campaign_reports import print_report
from maxref_checks.conformance.preconditions import OccurrenceTable, first_case
from maxref_checks.generators.for_the_algorithm import LAP, example
from maxref_checks.rule_fuzzing.coverage import worst
from maxref_checks.rule_fuzzing.fuzzer import fuzz
from maxref_checks.strategies import CASES
from mutation.planted import BRANCHES, gain_off, spoiled

R3_OFF_BY_ONE = spoiled("R3", gain_off, 0, 1)


def test_a_quick_campaign_reaches_every_rule_and_branch_and_finds_no_fault(tmp_path):
    done = run_maxref("fuzz", "--examples", 3 * LAP, "--jobs", 2, "--json", cwd=tmp_path)
    report = json.loads(done.stdout)
    assert (done.returncode, report["faults"], report["unreached"]) == (0, [], [])
    assert report["examples"] == 3 * LAP
    assert all(report["applications"][case] >= 3 for case in CASES)
    assert all(report["applications"][name] for name in ("K1", "K2", "Lemma 5.1", "set cover"))
    for rule, branches in BRANCHES.items():
        assert len(list(filter(None, report["rules"][rule]["branches"]))) == branches
    assert {"lower bound", "truth table", "hard units", "B1"} <= set(report["default_mode"])
    assert f"of {3 * LAP}" in done.stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, -7, 2**70])
def test_every_lap_has_an_example_for_every_case_whatever_the_seed(seed):
    for index in range(3 * LAP):
        if index % LAP < len(CASES):
            formula = example(index, example_rng(seed, index)).formula()
            assert first_case(OccurrenceTable(formula.items())) == CASES[index % LAP]


def test_a_fault_of_a_variant_is_shrunk_saved_and_replayed(tmp_path):
    report = fuzz(examples=5, rules=R3_OFF_BY_ONE, out=tmp_path / "new" / "faults")
    [fault] = report.faults
    assert (fault.kind, fault.rule) == ("unsound", "R3")
    assert fault.count > 1
    assert list((tmp_path / "new" / "faults").iterdir()) == [fault.file]
    saved = read_problem(fault.file)
    assert (saved.soft, saved.variables) == (fault.problem.soft, 2)
    assert len(saved.soft) <= 3
    assert [f.message for f in fuzz(replay=fault.file, rules=R3_OFF_BY_ONE).faults] == [
        fault.message
    ]
    assert fault.reproduce is None  # A command would replay the real R3, which is sound.


@pytest.mark.slow
def test_processes_find_the_same_as_one(tmp_path):
    alone, shared = (fuzz(seed=5, examples=6, rules=R3_OFF_BY_ONE, jobs=jobs) for jobs in (1, 2))
    assert alone.faults
    assert replace(alone, seconds=0) == replace(shared, seconds=0)


def test_a_focus_keeps_to_its_rules():
    report = fuzz(focus=["b6,B12"], examples=6)
    assert (report.faults, report.unreached) == ([], [])
    assert min(report.applications["B6"], report.applications["B12"]) >= 2


def test_it_can_stop_at_the_first_fault():
    report = fuzz(rules=R3_OFF_BY_ONE, first_fault=True)
    assert (report.ending, report.examples) == ("stopped", report.faults[0].example + 1)


def test_ctrl_c_while_shrinking_keeps_the_fault(tmp_path, monkeypatch, capsys):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(FileShrinker, "take", interrupt)
    report = fuzz(rules=R3_OFF_BY_ONE, out=tmp_path)
    assert report.ending == "interrupted"
    assert fuzz(replay=tmp_path, rules=R3_OFF_BY_ONE).faults
    assert print_report(report, as_json=False) == 1
    printed = capsys.readouterr().out
    assert "Interrupted" in printed
    assert f"Saved as {tmp_path}" in printed
    assert "To reproduce" not in printed
    assert print_report(report, as_json=True) == 1
    [record] = json.loads(capsys.readouterr().out)["faults"]
    assert (record["kind"], record["file"]) == ("unsound", str(report.faults[0].file))
    assert print_report(replace(report, faults=[]), as_json=True) == 3


def test_the_table_sets_the_worst_vector_beside_the_lemmas(capsys):
    assert print_report(replayed(WITNESSES["B14"]["clauses"]), as_json=False) == 0
    printed = capsys.readouterr().out
    rows = {line.split()[0]: line.split()[1:] for line in printed.splitlines() if line.strip()}
    assert rows["B14"] == ["1", "1", "1", "1", "(3,4,5)", "1.3248", "(3,4,5)", "yes"]
    assert rows["B13"] == ["0", "(5,5,6,6,10,10)"]
    assert "B13" in printed.split("Not reached:")[1]


def test_vectors_are_ranked_by_their_branching_numbers_however_large_a_gain():
    assert worst([(1, 2**63), (3, 3), (1, 5), (2, 3), (2**63, 10**400)]) == (2, 3)
    assert worst([(2, 3), (0, 9)]) == (0, 9)
    assert worst([(4,), (1,), (2**63,)]) == (1,)


def test_a_crash_is_a_fault():
    rules = (replace(RULES[0], apply=lambda formula, z: 1 // 0), *RULES[1:])
    [fault] = replayed(WITNESSES["B14"]["clauses"], rules=rules).faults
    assert (fault.kind, fault.rule) == ("crash", "ZeroDivisionError")


def test_a_folder_that_cannot_be_made_is_refused_before_the_campaign(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="cannot be written"):
        fuzz(out=tmp_path / "file" / "faults")

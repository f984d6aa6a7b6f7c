"""Take any part of the paper away, and its proof fails, unless the part is not needed."""

import shutil
from dataclasses import replace

import pytest

from helpers.support import ROOT, run_maxref
from maxref.engine.workspace import Workspace
from maxref.model.clauses import multiset
from maxref.paper.order import RULES, rule_named, scan
from maxref.rule_files.algorithm import read_named
from maxref.runtime.deadline import NEVER
from maxref_proofs import rules
from maxref_proofs.algorithms.order import Order
from maxref_proofs.algorithms.parts import Prover
from maxref_proofs.algorithms.verdict import Verdict

[PAPER] = read_named(rules.THE_PAPER)
CASES = sorted(path.name for path in rules.RULE_FILES.glob("[rb][0-9]*.toml"))
NOT_NEEDED = ("R4", "R5", "R6")


def without(*names):
    return replace(PAPER, order=tuple(rule for rule in PAPER.order if rule.name not in names))


def applies(names, found):
    formula = Workspace(multiset(found.before))
    return scan(formula, formula.variables(), list(map(rule_named, names))) is not None


def test_the_file_has_the_references_order():
    assert [rule.name for rule in PAPER.order] == [rule.name for rule in RULES]


@pytest.mark.slow
@pytest.mark.parametrize("name", [rule.name for rule in RULES if rule.name not in NOT_NEEDED])
def test_without_a_rule_there_is_a_gap_or_a_broken_assumption(name):
    algorithm = without(name)
    order, names = Order(algorithm, NEVER), [rule.name for rule in algorithm.order]
    broken = [
        (rule.name, verdict.counterexample)
        for rule, verdicts in order.places
        for verdict in verdicts.values()
        if verdict.status == "refuted"
    ]
    gap = order.coverage().counterexample
    assert broken or gap
    assert not gap or (applies([name], gap) and not applies(names, gap))
    for rule, found in broken:
        assert not applies(names[: names.index(rule)], found)


@pytest.mark.slow
def test_three_rules_are_not_needed_in_the_order_and_the_manual_says_so():
    result = Verdict(without(*NOT_NEEDED), Prover(NEVER)).result
    assert (result.fully_checked, result.bound) == (True, "1.3248")
    assert "R4, R5 and R6 are not needed" in (ROOT / "docs/background/proofs.md").read_text()


@pytest.fixture
def delete(tmp_path, monkeypatch):
    def delete(*names):
        folder = shutil.copytree(rules.RULE_FILES, tmp_path / "rules")
        for name in names:
            (folder / name).unlink()
        monkeypatch.setattr(rules, "RULE_FILES", folder)

    return delete


@pytest.mark.parametrize("file", CASES)
def test_without_a_case_its_function_applies_where_no_file_does(delete, file):
    delete(file)
    name = file.removesuffix(".toml").partition("-")[0].upper()
    [(_, result)] = Prover(NEVER).function(name, "k")
    assert result.status == "refuted"
    assert applies([name], result.counterexample)
    assert result.counterexample.fault == f"{name} applies, and none of its files matches."


@pytest.mark.slow
def test_the_command_fails_without_r7_and_a_case_each_of_r5_and_b13(delete):
    delete("r7.toml", "r5-same-side.toml", "b13.toml")
    run = run_maxref("prove")
    assert run.returncode == 1
    assert run.stdout.endswith("Chen and Xu: refuted.\n")
    for name in ("R5", "R7", "B13"):
        assert f"{name} applies, and none of its files matches." in run.stdout

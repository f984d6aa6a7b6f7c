import json
import re
import tomllib

import pytest

from helpers.rule_trials import brute_force
from helpers.rule_trials.trial import CATALOGUE, assert_is_a_counterexample
from helpers.support import ROOT, run_maxref
from maxref import InputError
from maxref.rule_files.catalogue import catalogue_files
from maxref_proofs import prove
from maxref_proofs.proving import _read

PAGE = (ROOT / "docs" / "reference" / "catalogue.md").read_text("utf-8")


@pytest.mark.slow
def test_every_rule_is_proved_and_its_wrong_variants_are_refuted():
    run = run_maxref("prove", "--catalogue", "--json")
    results = json.loads(run.stdout)["results"]
    assert [(r["name"], r["reason"]) for r in results if r["status"] != "proved"] == []
    assert run.returncode == 0
    assert all(r["witness"] and r["rejected"] and r["source"].startswith("after ") for r in results)
    assert len({r["name"] for r in results}) == len(results) == len(CATALOGUE)
    assert all(brute_force.least_cost(brute_force.read(r["witness"])) is not None for r in results)
    variants = sum(len(r["rejected"]) for r in results)
    figures = f"{len(catalogue_files())} rules, in {len(results)} files, and {variants} wrong"
    assert figures in " ".join(PAGE.split())


def test_the_page_lists_each_rule_with_its_cases_and_source():
    rows = re.findall(r"^\| `(.*?)` \| (.*?) ?\| .* \| (.*?) \|$", PAGE, re.MULTILINE)
    assert {name: (cases, f"after {source}") for name, cases, source in rows} == {
        name: (
            ", ".join(path.stem.partition(".")[2] for path in paths),
            CATALOGUE[paths[0].stem]["source"],
        )
        for name, paths in catalogue_files().items()
    }


def test_binary_core_removal_is_false_if_a_second_clause_has_both_labels():
    path = ROOT / "examples" / "rules" / "core-removal-without-its-condition.toml"
    rule = tomllib.loads(path.read_text())
    assert_is_a_counterexample(rule, prove(path)[0].as_json()["counterexample"])
    # The page's formula, which repeats no clause.
    names = {"a": 1, "b": 2, "w": 1, "C*": [({2, 3}, "hard")], "D*": [({4}, "hard")]}
    rest = [({-3}, "hard"), ({-4}, "hard")]
    assert brute_force.matches(rule, names, rest)
    assert brute_force.least_cost(brute_force.clauses(rule["before"], names) + rest) == 1
    assert brute_force.claimed_cost(rule, names, rest) == 2


def test_a_name_stands_for_all_its_cases_unless_a_file_has_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert [len(_read(name)) for name in ("oll", "OLL.3", "R5", "r3")] == [3, 1, 2, 1]
    (tmp_path / "oll").write_text('name = "mine"\nbefore = ["x"]\nbranches = ["x", "-x"]')
    assert [schema.name for schema in _read("oll")] == ["mine"]


@pytest.mark.parametrize(
    ("name", "cause"),
    [("labeling", "Did you mean labelling?"), ("oll.toml", "No such file"), ("x" * 999, "no file")],
    ids=lambda value: value[:20],
)
def test_an_unknown_name_is_bad_input(name, cause):
    with pytest.raises(InputError) as raised:
        _read(name)
    assert cause in raised.value.cause

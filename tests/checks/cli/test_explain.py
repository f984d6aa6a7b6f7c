import json
import os
from dataclasses import replace

import pytest
from typer.testing import CliRunner

import maxref
from helpers.support import ROOT, run_installed
from maxref_checks.cli import application
from maxref_checks.runs import methods

B7, SPARSE, TRACE = (ROOT / "examples" / n for n in ("b7.cnf", "sparse.cnf", "sparse.jsonl"))


def explain(*arguments):
    """In this process, which is quicker. An InputError is left in `exception`."""
    return CliRunner().invoke(application(("explain",)), ["explain", *map(str, arguments)])


@pytest.fixture
def unsound(tmp_path):
    label = "\x1b[2J[bold]\n9  forged"
    path = tmp_path / "unsound.jsonl"
    path.write_text(TRACE.read_text() + json.dumps({"rule": label, "gain": 3}))
    return path


def test_the_steps_are_printed_with_the_answer():
    result = explain(B7)
    assert result.exit_code == 0
    for phrase in ("B7 (Lemma 4.7)", "a (2,2)-literal", "1.3248^k", "satisfied 10, cost 1"):
        assert phrase in result.stdout


def test_json_is_one_object_and_the_page_is_written_beside_it(tmp_path):
    page = tmp_path / "page.html"
    record = json.loads(explain(B7, "-k", 11, "--json", "--html", page, "--why-not", "b8").stdout)
    assert (record["verdict"], record["answer"]) == ("sound", {"answer": "no", "k": 11})
    assert record["first"] == record["steps"][1]
    assert record["checked"]["z3"] == sum(s["check"] != "followed" for s in record["steps"])
    assert record["why_not"]["earlier"]["rule"] == "B7"
    assert "Why does B8" in page.read_text(encoding="utf-8")


def test_cuts_follows_the_default_search():
    assert "truth table (a bounding rule)" in explain(B7, "--cuts").stdout


def test_a_method_is_followed_and_named():
    record = json.loads(explain(B7, "--method", "cores", "--json").stdout)
    assert (record["mode"], record["method"], record["first"]) == ("cores", "cores", None)
    assert (record["bounds"][-1]["lower"], record["bounds"][-1]["upper"]) == (1, 1)
    record = json.loads(explain(B7, "--method", "auto", "--json").stdout)
    assert (record["method"], record["first"]["rule"], record["bounds"]) == ("search", "B7", [])


def test_rule_files_are_applied_and_asked_about(monkeypatch, tmp_path):
    rules = ROOT / "examples" / "rules"
    result = explain(B7, "--rule", "R1", "--rule", rules / "b7.toml")
    assert (result.exit_code, "B-Rule 7 (a rule file): z = x1" in result.stdout) == (0, True)
    assert "x1 is (2,2), not (2,1)" in explain(B7, "--why-not", rules / "r6.toml").stdout
    monkeypatch.chdir(tmp_path)
    (tmp_path / "false.toml").write_text('name = "drop"\nbefore = ["x"]\nafter = []\ngain = 5\n')
    result = explain(B7, "--rule", "false.toml")
    assert (result.exit_code, "Step 1 is unsound: drop" in result.stdout) == (1, True)
    refused = explain(B7, "--rule", "false.toml", "--html", "false.toml").exception
    assert "already reads" in str(refused)


def test_why_not_prints_only_its_answer():
    assert "fails  each of the four clauses" in explain(B7, "--why-not", "R7").stdout
    result = explain(SPARSE, "--trace", TRACE, "--why-not", "B1", "--at", 2, "--json")
    [answer] = json.loads(result.stdout).values()
    assert (result.exit_code, answer["at"], answer["reason"]) == (0, 2, "earlier rule")


def test_an_unsound_trace_exits_1_and_its_label_stays_text(unsound, tmp_path):
    result = explain(SPARSE, "--trace", unsound, "--html", tmp_path / "page.html")
    assert result.exit_code == 1
    assert "Step 3 is unsound: \\x1b[2J[bold]\\n9  forged claims gain 3" in result.stdout
    assert 'data-start="3"' in (tmp_path / "page.html").read_text(encoding="utf-8")
    result = explain(SPARSE, "--trace", unsound, "--why-not", "R1", "--at", 9, "--json")
    record = json.loads(result.stdout)
    assert (result.exit_code, record["step"], record["why_not"]) == (1, 3, None)
    assert record["evidence"]["optimum"] == record["evidence"]["branches"][0]["optimum"]


def test_a_trace_can_be_checked_against_the_bound(tmp_path):
    branches = [{"assign": [1], "gain": 1}, {"assign": [-1], "gain": 1}]
    trace = tmp_path / "trace.jsonl"
    trace.write_text(TRACE.read_text().splitlines()[0] + "\n" + json.dumps({"branches": branches}))
    result = explain(SPARSE, "--trace", trace)
    assert (result.exit_code, "branching number 2.0000: above the bound" in result.stdout) == (
        3,
        True,
    )
    assert explain(SPARSE, "--trace", trace, "--vectors").exit_code == 1


def test_a_failed_check_exits_1_and_saves_a_reproduction(monkeypatch, tmp_path):
    step = maxref.first_step(maxref.read_problem(B7))
    wrong = replace(step, branches=(replace(step.branches[0], gain=99),))
    monkeypatch.setattr(methods, "Search", lambda *_, **__: [wrong])
    monkeypatch.chdir(tmp_path)
    result = explain(B7)
    assert (result.exit_code, "Step 1 is unsound" in result.stdout) == (1, True)
    assert len(list(tmp_path.glob("maxref-failure-*/step.jsonl"))) == 1


def test_out_of_time_exits_3():
    assert explain(B7, "--timeout", 0).exit_code == 3
    assert explain(B7, "--timeout", 0, "--why-not", "R1", "--at", 9).exit_code == 3


@pytest.mark.parametrize(
    "arguments",
    [
        ["--at", 1],
        ["--why-not", "K1"],
        ["--why-not", "R1", "--at", 999, "--html", "page.html"],
        ["--trace", TRACE, "-k", 1],
        ["--trace", "absent.jsonl", "--html", "page.html"],
        ["--check", "none"],
        ["--html", "absent/page.html"],
        ["--html", "copy.cnf"],
        ["--html", "-", "--json"],
    ],
)
def test_bad_usage_is_an_input_error_and_writes_nothing(arguments, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "copy.cnf").write_text(B7.read_text())
    assert isinstance(explain("copy.cnf", *arguments).exception, maxref.InputError)
    assert [path.name for path in tmp_path.iterdir()] == ["copy.cnf"]


def test_the_page_goes_to_an_ascii_standard_output_as_utf_8():
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    options = {"input": B7.read_text(), "env": environment, "encoding": "utf-8"}
    result = run_installed("explain", "-", "--html", "-", **options)
    assert result.returncode == 0
    assert result.stdout.startswith("<!DOCTYPE html>")
    assert result.stdout.endswith("</html>")
    assert "&lt;stdin&gt;" in result.stdout
    assert "¬" in result.stdout

import json
import re
from functools import cache

import cvc5
import pytest

from helpers.support import ROOT, run_maxref
from maxref.paper.order import RULES
from maxref_checks.cli import prove_command as command
from maxref_proofs import Result

EXAMPLES = ROOT / "examples" / "rules"


@cache
def cvc5_answer(script):
    """With a limit on its steps, not on time, so that the answer is the same everywhere."""
    solver = cvc5.Solver(cvc5.TermManager())
    solver.setOption("rlimit-per", "5000000")
    solver.setOption("fresh-binders", "true")
    parser = cvc5.InputParser(solver)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, script, "obligation")
    answers = []
    while not (instruction := parser.nextCommand()).isNull():
        answers.append(instruction.invoke(solver, parser.getSymbolManager()))
    return "".join(answers).split()[0]


def assert_covers_the_paper(names):
    wanted = [f"{rule} sound" for rule in ("K1", "K2", "M1", "M2", *(rule.name for rule in RULES))]
    wanted += [f"Lemma 4.{n}: B{n} has the vector" for n in range(1, 15)]
    wanted += ["Lemma 5.1", "Theorem 5.2", "Lemma 5.3", "Theorem 5.4", "Theorem 5.5"]
    wanted += [f"Theorem 5.2: SC{n} sound" for n in range(1, 5)]
    assert [start for start in wanted if not any(name.startswith(start) for name in names)] == []
    assert all(re.match(r"[KRBM]\d|(Lemma|Theorem) \d", name) for name in names)
    assert len(set(names)) == len(names)


def assert_documented(results):
    page = (ROOT / "docs/background/proofs.md").read_text()
    for r in results:
        assert f"| {r['name']} | {r['status']} | {' '.join(r['needs']) or 'none'} |" in page
    obligations, variants = (sum(len(r[k]) for r in results) for k in ("obligations", "rejected"))
    figures = f"{len(results)} claims from {obligations} obligations, and refutes {variants} wrong"
    assert figures in " ".join(page.split())


def test_the_whole_paper_is_proved_and_cvc5_agrees(tmp_path):
    """One test, so that the paper is proved once however the tests are spread over workers."""
    run = run_maxref("prove", "--json", "--smt2", tmp_path / "smt2")
    results = json.loads(run.stdout)["results"]
    assert [(r["name"], r["reason"]) for r in results if r["status"] != "proved"] == []
    assert run.returncode == 0
    assert [r["name"] for r in results if r["joined_by"] or not r["fully_checked"]] == []
    assert all(r["obligations"] and r["rejected"] for r in results)
    assert_covers_the_paper([r["name"] for r in results])
    assert_documented(results)

    # Less its first line, which names the claim: several claims may share an obligation.
    scripts = {p.name: p.read_text().partition("\n")[2] for p in (tmp_path / "smt2").iterdir()}
    assert len(scripts) == sum(len(r["obligations"]) for r in results)
    assert [name for name, script in scripts.items() if cvc5_answer(script) != "unsat"] == []


def test_cvc5_would_notice_a_false_obligation(tmp_path):
    assert run_maxref("prove", EXAMPLES / "b7.toml", "--smt2", tmp_path).returncode == 0
    [path] = tmp_path.iterdir()
    script = path.read_text()
    assert cvc5_answer(script[: script.rindex("(assert")] + "(check-sat)") == "sat"


def test_a_refuted_rule_exits_1_and_shows_why():
    run = run_maxref("prove", EXAMPLES / "r6.toml", EXAMPLES / "r5-without-its-condition.toml")
    assert run.returncode == 1
    assert "before: (x1) (x1) (¬x1) has optimum 2" in run.stdout
    assert run.stdout.endswith("1 proved, 1 refuted\n")


def test_a_rule_that_never_applies_exits_1():
    rule = 'name = "[red]x"\nbefore = ["z", "z"]\nbranches = ["z"]\ndegrees.z = [1, 0]'
    run = run_maxref("prove", "-", input=rule)
    assert run.returncode == 1
    assert "[red]x: unknown" in run.stdout
    assert "can never apply" in run.stdout


def test_running_out_of_time_exits_3():
    run = run_maxref("prove", "--timeout", 0, "--json")
    assert run.returncode == 3
    assert {result["status"] for result in json.loads(run.stdout)["results"]} == {"unknown"}


@pytest.mark.parametrize("bad", [["absent.toml"], ["--smt2", ROOT / "README.md"]])
def test_bad_input_exits_2_before_any_result(bad):
    run = run_maxref("prove", EXAMPLES / "b7.toml", *bad)
    assert (run.returncode, run.stdout) == (2, "")
    assert run.stderr.startswith(f"maxref: {bad[-1]}: ")


def test_the_papers_table_explains_what_is_not_proved(capsys):
    proved = Result(name="R3 sound", status="proved", needs=("R1",))
    command._report([proved, Result(name="R4", status="unknown", reason="why")], is_paper=True)
    text = capsys.readouterr().out
    assert re.search(r"R3 sound +proved +0 +0 +R1", text)
    assert "Not proved: why." in text


def test_a_claim_with_a_step_in_words_is_shown_apart(capsys):
    in_part = Result(name="K1 sound", status="proved", joined_by="Induction on the variables.")
    command._report([Result(name="R3 sound", status="proved"), in_part], is_paper=True)
    text = capsys.readouterr().out
    assert re.search(r"K1 sound +proved in part", text)
    assert "rests on an argument in words: Induction on the variables." in text
    assert text.endswith("1 proved, 1 proved in part\n")
    assert in_part.as_json()["fully_checked"] is False

import json
import re

import pytest

from helpers.paper_proofs import obligations_of_the_paper, prove_the_paper
from helpers.proof_picture import PICTURE, picture_of
from helpers.second_solver import cvc5_answer
from helpers.support import ROOT, run_maxref
from maxref.paper.order import RULES
from maxref_checks.cli.proof_reports import print_results
from maxref_proofs import Result

EXAMPLES = ROOT / "examples" / "rules"
PAGE = (ROOT / "docs/background/proofs.md").read_text()


def assert_covers_the_paper(names):
    wanted = [f"{rule} sound" for rule in ("K1", "K2", "M1", "M2", *(rule.name for rule in RULES))]
    wanted += [f"Lemma 4.{n}: B{n} has the vector" for n in range(1, 15)]
    wanted += ["Lemma 5.1", "Theorem 5.2", "Lemma 5.3", "Theorem 5.4", "Theorem 5.5"]
    wanted += [f"Theorem 5.2: SC{n} sound" for n in range(1, 5)]
    assert [start for start in wanted if not any(name.startswith(start) for name in names)] == []
    assert all(re.match(r"[KRBM]\d|(Lemma|Theorem) \d", name) for name in names)
    assert len(set(names)) == len(names)


def assert_each_need_is_shown(claims):
    for claim in (claim for claim in claims if claim["name"].startswith("Lemma 4.")):
        rejected = " ".join(claim["rejected"]) + " "
        assert [n for n in claim["needs"] if f"without {n} " not in rejected] in ([], ["R1"])


def assert_documented(results):
    obligations, variants = (sum(len(r[k]) for r in results) for k in ("obligations", "rejected"))
    page = " ".join(PAGE.split())
    said = re.search(r"(\d+) claims from about (\d+) obligations, and refutes (\d+) wrong", page)
    assert (len(results), variants) == (int(said[1]), int(said[3]))
    # How many moves and cases a proof takes depends on the models that Z3 happens to find.
    assert obligations == pytest.approx(int(said[2]), rel=0.03)


@pytest.fixture
def cache(pytestconfig):
    return getattr(pytestconfig, "cache", None)  # There is none under `-p no:cacheprovider`.


def test_the_whole_paper_is_proved(cache):
    exit_code, results, scripts = prove_the_paper(cache)
    assert [(r["name"], r["reason"]) for r in results if r["status"] != "proved"] == []
    assert exit_code == 0
    assert [r["name"] for r in results if r["joined_by"] or not r["fully_checked"]] == []
    assert all(r["obligations"] and r["rejected"] for r in results)
    *claims, verdict = results
    assert verdict["statement"] == "It gives the optimum, with at most 1.3248^(k + 8) leaves."
    assert_covers_the_paper([r["name"] for r in claims])
    assert_each_need_is_shown(claims)
    assert_documented(results)
    assert PICTURE.read_text() == picture_of(verdict), "Run python -m helpers.proof_picture"
    assert len(scripts) == sum(len(r["obligations"]) for r in results)


@pytest.mark.slow
def test_cvc5_confirms_every_obligation_of_the_paper(cache):
    scripts = obligations_of_the_paper(cache)
    assert len(scripts) > 900
    # Less its first line, which names the claim: several claims may share an obligation.
    answers = {name: cvc5_answer(script.partition("\n")[2]) for name, script in scripts.items()}
    assert [name for name, answer in answers.items() if answer != "unsat"] == []


@pytest.mark.slow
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
    results = [proved, Result(name="R4", status="unknown", reason="why")]
    print_results(results, is_paper=True, is_catalogue=False)
    text = capsys.readouterr().out
    assert re.search(r"R3 sound +proved +0 +0 +R1", text)
    assert "Not proved: why." in text


def test_a_cited_rule_is_shown_apart():
    rule = 'before = ["x C"]\nbranches = ["x"]\ncites = "page 3"'
    run = run_maxref("prove", "-", input=rule)
    assert run.returncode == 0
    assert "Taken on trust:" in run.stdout
    assert "Sound for" not in run.stdout
    assert run.stdout.endswith("1 proved in part\n")

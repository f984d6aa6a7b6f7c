"""`make demo` shows what it says it does."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest

from helpers.support import ROOT


def shell(command):
    return subprocess.run(command, shell=True, capture_output=True, text=True, check=False)


def test_both_solvers_confirm_the_new_lemmas_and_a_wrong_rule_is_refuted(beside_the_examples):
    done = shell("sh examples/demo.sh")
    assert (done.returncode, done.stderr) == (0, "")
    rows = re.findall(r"^(\w+) +Lemma [\d.]+ +(\d+) +(\d+) +(\d+)$", done.stdout, re.MULTILINE)
    confirmed = {rule for rule, applied, z3, pysat in rows if applied == z3 == pysat != "0"}
    assert {"R6", "R7"} <= confirmed
    assert len(confirmed & {"B10", "B11", "B12", "B13", "B14"}) >= 2
    assert "A counterexample, confirmed by Z3 and PySAT" in done.stdout
    assert [path.name for path in beside_the_examples.iterdir()] == ["examples"]


def test_the_demo_fails_if_its_wrong_rule_is_not_refuted(beside_the_examples):
    rules = beside_the_examples / "examples" / "rules"
    shutil.copy(rules / "r6.toml", rules / "r7-without-a-condition.toml")
    done = shell("sh examples/demo.sh")
    assert (done.returncode, done.stderr) == (1, "The wrong rule was not refuted.\n")


@pytest.mark.slow
@pytest.mark.usefixtures("beside_the_examples")
def test_the_next_commands_work():
    script = Path("examples/demo.sh").read_text()
    uses = re.findall(r"\((docs/\S+)\):\n +(.*)", script)
    shown = "Lemma 3.2): proved", "Z3 and PySAT confirm B11", "needs: empty-clauses"
    for (guide, command), text in zip(uses, shown, strict=True):
        assert command in (ROOT / guide).read_text()
        assert text in shell(command).stdout

import json

import pytest

from helpers.support import ROOT, run_maxref

SPARSE = ROOT / "examples" / "sparse.cnf"
HEADER = '{"format": "maxref-trace", "version": 1}\n'


def test_a_search_is_certified_by_another_process(tmp_path):
    run_maxref("solve", SPARSE, "--paper", "--check", "none", "--trace", tmp_path / "t")
    done = run_maxref("verify", SPARSE, tmp_path / "t", "--json")
    assert json.loads(done.stdout)["certifies"] == {"answer": "optimum", "satisfied": 11}


def test_an_unsound_step_comes_with_its_evidence_and_its_label_stays_text():
    trace = HEADER + '{"rule": "[red]\\u001b[2J", "remove": [[4, 5, 6]], "gain": 2}\n'
    result = json.loads(run_maxref("verify", SPARSE, "-", "--json", input=trace).stdout)
    assert (result["verdict"], result["step"], result["line"]) == ("unsound", 1, 2)
    evidence = result["evidence"]
    assert evidence["optimum"] != evidence["branches"][0]["optimum"] + 2
    assert (
        "[red]\\x1b[2J (not in the paper)" in run_maxref("verify", SPARSE, "-", input=trace).stdout
    )


@pytest.mark.parametrize(
    ("records", "code"),
    [("", 0), ('{"remove": [[7]], "gain": 0}', 1), ('{"remove": ', 2), ('{"goal": 3}', 3)],
)
def test_exit_codes(records, code):
    assert run_maxref("verify", SPARSE, "-", input=HEADER + records).returncode == code

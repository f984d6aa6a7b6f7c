import io
import json
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st

from helpers.support import MAXREF, WITNESSES, run_maxref
from maxref_checks.oracle import answer_request, batch
from maxref_checks.oracle.batch import answer_lines

WEIGHTED = {"clauses": [{"lits": [-1], "weight": 2**63}, [-2]], "hard": [[1, 2]]}


def test_each_reply_comes_before_the_next_request():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([MAXREF, "batch"], **pipes) as maxref:

        def ask(line):
            print(line, file=maxref.stdin, flush=True)
            return json.loads(maxref.stdout.readline())

        assert ask("nonsense")["line"] == 1
        for rule, witness in WITNESSES.items():
            request = {"id": rule, "clauses": witness["clauses"]}
            assert ask(json.dumps(request))["satisfied"] == witness["optimum"]
            reply = ask(json.dumps(request | {"op": "step"}))
            assert reply["id"] == reply["rule"] == rule
    assert maxref.returncode == 2


def test_one_object_with_json():
    done = run_maxref("batch", "--json", input='\ufeff{"clauses": [[1], [-1]]}\r\n\n{"hard": [[]]}')
    statuses = [reply["status"] for reply in json.loads(done.stdout)["replies"]]
    assert (statuses, done.returncode) == (["optimum", "unsatisfiable"], 0)


def test_weights_decisions_and_judging():
    assert answer_request(WEIGHTED)["assignment"] == [-1, 2]
    assert answer_request(WEIGHTED | {"k": 2**63})["status"] == "yes"
    assert answer_request(WEIGHTED | {"k": 2**63 + 1})["status"] == "no"
    assert answer_request(WEIGHTED | {"timeout": 0})["status"] == "unknown"
    judged = WEIGHTED | {"op": "judge", "output": f"o {2**63}\ns OPTIMUM FOUND\nv 10"}
    assert answer_request(judged)["verdict"] == "wrong-optimum"
    assert answer_request(judged | {"timeout": 0})["kind"] == "undecided"


@pytest.mark.parametrize(
    "request_",
    [
        {},
        {"clauses": [[0]]},
        {"clauses": [[1.5]]},
        {"clauses": [[True]]},
        {"clauses": [{"lits": [1], "weight": -1}]},
        {"clauses": [{"lits": [1], "wieght": 2}]},
        {"clauses": [], "weights": []},
        {"clauses": [], "op": "prove"},
        {"clauses": [], "op": "judge"},
        {"clauses": [], "timeout": "soon"},
    ],
)
def test_a_bad_request_keeps_its_id(request_):
    reply = answer_request(request_ | {"id": 7})
    assert (reply["id"], reply["kind"]) == (7, "bad-request")


def test_hard_lines_get_one_reply_each(monkeypatch):
    monkeypatch.setattr(batch, "MAX_LINE_LENGTH", 9000)
    lines = [b"[" * 5000, b"9" * 5000, b"\xff", b" " * 20_000, b'{"clauses": []}']
    replies = list(answer_lines(io.BytesIO(b"\n".join(lines))))
    assert [reply.get("line") for reply in replies] == [1, 2, 3, 4, None]


keys = st.sampled_from(["clauses", "hard", "lits", "weight", "k", "id", "op", "variables"])
values = st.recursive(
    st.none() | st.integers() | st.floats() | st.sampled_from(["step", "judge", True]),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(keys, inner, max_size=2),
    max_leaves=6,
)


@given(st.dictionaries(keys, values, max_size=2))
def test_any_request_gets_a_reply_in_strict_json(request_):
    reply = answer_request({"clauses": [[1]]} | request_)
    assert reply.keys() & {"error", "status", "rule"}
    json.dumps(reply, allow_nan=False)

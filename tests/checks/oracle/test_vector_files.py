import json

import pytest

from helpers.support import ROOT, brute_cost, brute_optimum, run_maxref
from maxref import InputError, Problem, first_step
from maxref.files.json_records import problem_of
from maxref_checks import verify
from maxref_checks.generators.decisive import mistakes_of_the_paper
from maxref_checks.oracle import generate_vectors, read_vectors
from maxref_checks.strategies import CASES

# Written by release 0.1.0. Never regenerate it: every later release must still open it.
VERSION_1 = ROOT / "tests" / "data" / "vectors-v1.jsonl"
HEADER = '{"format": "maxref-vectors", "version": 1}\n'


def assert_true_to_brute_force(vector):
    clauses, optimum = vector["clauses"], vector["optimum"]
    step = first_step(clauses)
    assert vector["rule"] == (step.rule if step else "simplified")
    assert len(clauses) - Problem.of(clauses).cost(vector["assignment"]) == optimum
    if len(vector["assignment"]) <= 10:
        assert brute_optimum(clauses) == optimum
        values = [b["gain"] + brute_optimum(problem_of(b).formula()) for b in vector["branches"]]
        assert max(values, default=optimum) == optimum


def test_a_version_1_file_still_opens():
    vectors = read_vectors(VERSION_1)
    assert [vector["rule"] for vector in vectors] == list(CASES)
    for vector in vectors:
        assert_true_to_brute_force(vector)


def test_the_command_covers_every_rule_and_is_seeded(tmp_path):
    options = ["vectors", "--per-rule", 1, "--seed", 7]
    assert run_maxref(*options, "-o", tmp_path / "v").returncode == 0
    vectors = read_vectors(tmp_path / "v")
    assert vectors == json.loads(run_maxref(*options, "--json").stdout)["vectors"]
    assert [vector["rule"] for vector in vectors] == list(CASES)
    for vector, old in zip(vectors, read_vectors(VERSION_1), strict=True):
        assert vector.keys() >= old.keys()
        assert_true_to_brute_force(vector)


@pytest.mark.slow
def test_the_default_vectors_expose_every_stored_mistake():
    vectors = list(generate_vectors())
    assert [vector["rule"] for vector in vectors] == [case for case in CASES for _ in range(10)]
    exposed = sorted(name for vector in vectors for name in vector["exposes"])
    assert exposed == sorted(f"{m.rule}: {m.description}" for m in mistakes_of_the_paper())
    [near_miss] = [vector for vector in vectors if "R6: with y as (1+,2)" in vector["exposes"]]
    assert CASES.index(near_miss["rule"]) > CASES.index("R6")
    assert_true_to_brute_force(near_miss)


def test_the_step_of_a_reduction_is_a_line_of_a_trace(tmp_path):
    for vector in read_vectors(VERSION_1)[:7]:
        lines = [{"format": "maxref-trace", "version": 1}, vector["step"]]
        (tmp_path / "t").write_text("\n".join(map(json.dumps, lines)))
        assert verify(vector["clauses"], tmp_path / "t").verdict == "sound"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", ":1: the file is empty"),
        ("{}", ":1: format"),
        (HEADER.replace("1", "2"), "reads version 1, not 2"),
        (HEADER + "\n[1", ":3: JSON"),
        (HEADER + '{"clauses": []}', ":2: rule: this key is missing"),
    ],
)
def test_other_files_are_refused(tmp_path, text, message):
    (tmp_path / "v").write_text(text)
    with pytest.raises(InputError, match=message):
        read_vectors(tmp_path / "v")


def test_the_vectors_of_given_rules_hold_by_brute_force(tmp_path):
    rules = "--rule", "subsumption", "--rule", "singleton-branching", "--rule", "labelling"
    file = tmp_path / "vectors.jsonl"
    assert run_maxref("vectors", *rules, "--per-rule", 4, "-o", file).returncode == 0
    vectors = read_vectors(file)
    assert len({vector["id"] for vector in vectors}) == 16
    assert any("without branch" in name for vector in vectors for name in vector["exposes"])
    for vector in vectors:
        problem = problem_of(vector)
        assert vector["id"].startswith(vector["rule"])
        assert vector["cost"] == brute_cost(problem)
        children = [(branch["gain"], problem_of(branch)) for branch in vector["branches"]]
        reached = [
            gain + child.soft_total - cost
            for gain, child in children
            if (cost := brute_cost(child)) is not None
        ]
        assert vector["optimum"] == max(reached, default=None)

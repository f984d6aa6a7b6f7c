"""What users stored with a release opens, whole, in this one. Never regenerate these files.

Release e31603c wrote the traces `cuts` and `paper`, the rule files `b7`, `r6` and `r5-…`, and
vectors-v1.jsonl, which test_vectors.py reads. Release 48849c3 wrote or proved the others.
"""

import json

import pytest

from helpers.support import ROOT, brute_cost, rc2_cost
from maxref import read_problem
from maxref.files.json_records import problem_of
from maxref.files.trace_reading import Trace
from maxref.files.trace_writing import event_record
from maxref.rules import load_rule
from maxref_checks import check_rule, verify
from maxref_checks.oracle import read_vectors
from maxref_proofs import prove

DATA = ROOT / "tests" / "data"
TRACES, RULE_FILES = DATA / "traces-v1", sorted((DATA / "rule-files-v1").glob("*.toml"))
VECTORS = read_vectors(DATA / "vectors-v1-of-rule-files.jsonl")
PROMISED_VECTORS = {"measured-in-m": ((3, 1), "m"), "unit-beside-two-negations": ((3, 3), "k")}


def stored(name):
    return read_problem(TRACES / f"{name}.wcnf"), TRACES / f"{name}.jsonl"


@pytest.mark.parametrize("name", [trace.stem for trace in sorted(TRACES.glob("*.jsonl"))])
def test_each_record_of_a_trace_is_read_whole(name):
    problem, path = stored(name)
    written = map(json.loads, path.read_text().splitlines()[1:])
    read = [event_record(event) for _, event in Trace(path, problem).events]
    for old, new in zip(written, read, strict=True):
        assert unordered(old).items() <= unordered(new).items()


def unordered(value):
    """Lists of literals have no order."""
    if isinstance(value, dict):
        return {key: unordered(item) for key, item in value.items()}
    return sorted(map(unordered, value), key=str) if isinstance(value, list) else value


@pytest.mark.parametrize("name", ["cuts", "paper", "cores", "at-most-one"])
def test_a_search_certifies_its_optimum(name):
    problem, trace = stored(name)
    verdict = verify(problem, trace)
    assert (verdict.verdict, verdict.answer.status, verdict.ignored) == ("sound", "optimum", ())
    assert problem.soft_total - verdict.answer.satisfied == rc2_cost(problem)


def test_an_empty_core_certifies_that_the_hard_clauses_cannot_hold():
    assert verify(*stored("cores-unsatisfiable")).answer.status == "unsatisfiable"


def test_steps_with_costs_end_in_their_output():
    verdict = verify(*stored("costs"), output=TRACES / "costs.reduced.wcnf")
    assert (verdict.verdict, verdict.cost, verdict.ignored) == ("sound", 3, ())


@pytest.mark.parametrize("file", RULE_FILES, ids=lambda file: file.stem)
def test_a_rule_file_keeps_its_verdict(file):
    [result] = prove(file)
    assert result.status == ("refuted" if "without" in file.stem else "proved")
    if file.stem in PROMISED_VECTORS:
        assert (result.vector, result.measure) == PROMISED_VECTORS[file.stem]


@pytest.mark.parametrize("vector", VECTORS, ids=lambda vector: vector["id"])
def test_a_rule_file_still_takes_the_step_of_its_vector(vector):
    [rule] = [rule for rule in map(load_rule, RULE_FILES) if rule.name == vector["rule"]]
    problem = problem_of(vector)
    assert unordered(event_record(check_rule(rule, problem))) == unordered(vector["step"])
    assert vector["cost"] == brute_cost(problem)

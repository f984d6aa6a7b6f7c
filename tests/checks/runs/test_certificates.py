"""A trace certifies an answer only if nothing that the answer depends on is missing."""

import json
import random

import pytest

import maxref_checks
from benchmarks.families import random_clauses, side_by_side
from helpers.support import WITNESSES, brute_cost
from maxref import Problem
from maxref.model.events import Answer

HEADER = {"format": "maxref-trace", "version": 1}
CONTRADICTION = [[1, 2], [-1], [-2]]
SPLIT = {"branches": [{"assign": [1], "gain": 1}, {"assign": [-1], "gain": 1}]}


@pytest.fixture
def verify(tmp_path):
    def run(formula, records, header=HEADER, **options):
        path = tmp_path / "edited.jsonl"
        path.write_text("".join(json.dumps(record) + "\n" for record in [header, *records]))
        return maxref_checks.verify(formula, path, **options)

    return run


@pytest.fixture
def traced(tmp_path):
    def run(formula, **options):
        result = maxref_checks.solve(formula, trace=tmp_path / "t.jsonl", check="none", **options)
        header, *records = map(json.loads, (tmp_path / "t.jsonl").read_text().splitlines())
        return result, header, records

    return run


def no(k):
    return {"leaf": "no", "k": k}


def two_blocks():
    rng = random.Random(4)
    return side_by_side(random_clauses(rng, 9, 60, (3,)) for _ in range(2))


@pytest.mark.parametrize("paper", [True, False])
@pytest.mark.parametrize("name", WITNESSES)
def test_a_search_certifies_its_optimum_its_yes_and_its_no(name, paper, traced, verify):
    clauses, optimum = WITNESSES[name]["clauses"], WITNESSES[name]["optimum"]
    for k, answer in [
        (None, Answer("optimum", satisfied=optimum)),
        (optimum, Answer("yes", k=optimum)),
        (optimum + 1, Answer("no", k=optimum + 1)),
    ]:
        _, header, records = traced(clauses, k=k, paper=paper)
        verdict = verify(clauses, records, header, vectors=True)
        assert (verdict.verdict, verdict.answer) == ("sound", answer)


def test_unsatisfiable_hard_clauses_are_certified(traced, verify):
    problem = Problem.of([[3]], hard=CONTRADICTION)
    _, header, records = traced(problem)
    assert verify(problem, records, header).answer == Answer("unsatisfiable")


def test_a_trace_cut_short_anywhere_certifies_nothing(traced, verify):
    clauses = WITNESSES["B8"]["clauses"]
    _, header, records = traced(clauses, paper=True)
    for length in range(len(records)):
        verdict = verify(clauses, records[:length], header)
        assert (verdict.verdict, verdict.answer) == ("unknown", None)
    assert verify(clauses, records[:-1]).verdict == "unknown"


def test_a_no_needs_every_leaf_and_every_branch(traced, verify):
    clauses = WITNESSES["B10"]["clauses"]
    _, header, records = traced(clauses, k=22, paper=True)
    places = [i for i, record in enumerate(records) if record.keys() & {"leaf", "enter", "goal"}]
    assert len(places) > 6
    for i in places:
        assert verify(clauses, records[:i] + records[i + 1 :], header).verdict == "unsound"
    last = max(i for i, record in enumerate(records) if "enter" in record)
    verdict = verify(clauses, records[:last] + records[-1:], header)
    assert (verdict.verdict, verdict.step) == ("unsound", last + 1)


def test_a_trace_of_another_formula_is_refused_even_if_its_steps_fit(traced, verify):
    _, header, records = traced(CONTRADICTION, k=1)
    assert verify([*CONTRADICTION, [3]], records).verdict == "sound"
    verdict = verify([*CONTRADICTION, [3]], records, header)
    assert (verdict.verdict, verdict.answer) == ("unsound", None)
    assert "another formula" in verdict.reason


def test_whatever_a_tampered_trace_certifies_is_true(traced, verify):
    rng, verdicts = random.Random(1), set()
    for _ in range(25):
        soft = random_clauses(rng, 5, 14, (1, 2, 2, 3))
        problem = Problem.of(soft, hard=random_clauses(rng, 5, rng.choice((0, 3)), (2,)))
        _, _, records = traced(problem, paper=True)
        for _ in range(12):
            edited = [dict(record) for record in records]
            lie = rng.choice((-1, 1))
            edited[-1]["satisfied"] = edited[-1].get("satisfied", 0) + rng.choice((0, lie))
            for _ in range(rng.randint(1, 3)):
                record = rng.choice(edited)
                for key in record.keys() & {"goal", "k", "gain", "value", "enter"}:
                    record[key] += lie
                if rng.random() < 0.5 and len(edited) > 1:
                    del edited[rng.randrange(len(edited) - 1)]
            verdict = verify(problem, edited)
            verdicts.add(verdict.verdict)
            if verdict.answer and verdict.answer.status == "optimum":
                assert verdict.answer.satisfied == problem.soft_total - brute_cost(problem)
    assert verdicts == {"sound", "unsound"}


@pytest.mark.parametrize(
    ("records", "cause"),
    [
        ([{"goal": 2}, no(3)], "speaks of k = 3"),
        ([no(3)], "speaks of k = 3"),
        ([{"goal": 2}, {"k": 3, "assign": [1, 2], "gain": 1}], "speaks of k = 3"),
        ([{"goal": 3}, SPLIT, no(3)], "not inside an open branch"),
        ([{"goal": 3}, SPLIT, {"enter": 1}, no(3)], "speaks of k = 3"),
        ([{"goal": 3}, SPLIT, {"enter": 1}, {"enter": 2}], "not closed"),
        ([{"goal": 3}, SPLIT, {"enter": 1}, no(2), {"enter": 1}], "not waiting"),
        ([{"goal": 3}, SPLIT, {"enter": 3}], "not waiting"),
        ([{"goal": 3}, no(3), {"enter": 1}], "not waiting"),
        ([{"goal": 3}, SPLIT, {"enter": 2}, no(2), {"answer": "no", "k": 3}], "do not show"),
        ([{"goal": 3}, no(3), {"answer": "no", "k": 2}], "do not show"),
        ([{"goal": 3}, no(3), {"answer": "optimum", "satisfied": 2}], "do not show"),
        ([{"goal": 3}, no(3), {"answer": "unsatisfiable"}], "do not show"),
        ([{"solution": [1, 2], "value": 1}, {"answer": "yes", "k": 2}], "do not show"),
        ([{"solution": [1, -2], "value": 2}, {"answer": "optimum", "satisfied": 2}], "do not show"),
        ([{"goal": 3}, no(3), {"answer": "no", "k": 3}, {"goal": 1}], "after the answer"),
        ([{"goal": 3}, {"component": [1]}], "shares a clause"),
        ([{"goal": 3}, no(3), {"solved": 2}], "no finished search"),
        ([{"goal": 3}, {"component": [1, 2]}, {"solved": 2}], "no finished search"),
        ([{"goal": 3}, {"component": [1, 2]}, {"goal": 3}, no(3), {"solved": 2}], "not what"),
        ([{"goal": 2}, {"component": [1, 2]}, {"goal": 3}, no(3), {"solved": None}], "not what"),
        ([{"component": [1, 2]}, {"goal": 3}, no(3), {"solved": None}], "not what"),
        ([{"component": [5]}, {"goal": 1}, no(1), {"answer": "no", "k": 1}], "do not show"),
    ],
)
def test_each_gap_in_an_argument_is_named_at_its_step(records, cause, verify):
    verdict = verify(CONTRADICTION, records)
    assert (verdict.verdict, verdict.step) == ("unsound", len(records))
    assert cause in verdict.reason


def test_branches_may_come_in_any_order(verify):
    records = [{"goal": 3}, SPLIT, {"enter": 2}, no(2), {"enter": 1}, no(2)]
    assert verify(CONTRADICTION, [*records, {"answer": "no", "k": 3}]).verdict == "sound"
    assert verify(CONTRADICTION, records, vectors=True).step == 2


def test_a_component_must_be_given_its_optimum(traced, verify):
    _, header, records = traced(two_blocks())
    assert verify(two_blocks(), records, header).verdict == "sound"
    place = next(i for i, record in enumerate(records) if record.get("solved"))
    for lie in (1, -1):
        wrong = {"solved": records[place]["solved"] + lie}
        assert verify(two_blocks(), [*records[:place], wrong], header).step == place + 1


def test_another_preprocessors_trace_needs_no_pivots_and_no_known_labels(verify):
    clauses = [[1, 2], [-1, 3], [-2, -3], [2, 4]]
    records = [
        {"rule": "resolve", "remove": [[1, 2], [-1, 3]], "add": [[2, 3]], "gain": 1},
        {"rule": "B1", "add": [[9, -2]], "gain": -1},
        {"rule": "blocked", "remove": [[2, 4]], "gain": 1},
    ]
    verdict = verify(clauses, records)
    assert (verdict.verdict, verdict.gain, verdict.answer) == ("sound", 1, None)
    assert verdict.checked_how["global"] == 0
    verdict = verify(clauses, [*records, {"rule": "pure", "assign": [2, 3], "gain": 1}, records[0]])
    assert (verdict.verdict, verdict.step, verdict.line) == ("unsound", 4, 5)
    assert (verdict.error.optimum, verdict.error.children[0].optimum) == (3, 1)


def test_a_hard_clause_can_be_named_without_its_weight(verify):
    problem = Problem.of([[-2]], [5], hard=[[1, 2]])
    step = {"remove": [{"lits": [1, 2], "weight": "hard"}], "gain": 6}
    assert verify(problem, [step]).verdict == "sound"


def test_running_out_of_time_is_unknown(verify):
    verdict = verify(
        [[1, 2, 3, 4, 5, 6, 7]], [{"assign": [-1], "gain": 0}], timeout=0, check="global"
    )
    assert (verdict.verdict, verdict.step) == ("unknown", None)

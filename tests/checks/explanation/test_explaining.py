import json
from contextlib import suppress
from dataclasses import replace
from functools import partial
from random import Random

import pytest
from hypothesis import given, settings

import maxref
from helpers.support import WITNESSES, brute_cost, brute_optimum
from maxref import InputError, UndecidedError
from maxref.engine.search import Search
from maxref.files.trace_writing import event_record
from maxref.model.events import Answer, Component, Enter, Goal, Leaf, Solution, Solved
from maxref.model.step import Step
from maxref.paper import kernel
from maxref.paper.order import RULES
from maxref_checks import UnsoundStepError, verify
from maxref_checks.explanation import explain, explaining, html_page, overview, statements, why_not
from maxref_checks.explanation.json_form import explanation_record
from maxref_checks.explanation.text_form import explanation_lines
from maxref_checks.runs import methods
from maxref_checks.runs.checking import checker_for
from maxref_checks.strategies import formulas, problems

B7 = WITNESSES["B7"]["clauses"]
CHAIN = [[1, 2], [-1, 3], [-2, 4]]
RESOLVE = {"rule": "resolve", "remove": [[1, 2], [-1, 3]], "add": [[2, 3]], "gain": 1}


def text_of(run):
    return "\n".join(explanation_lines(run, "file", steps=True))


def assert_faithful(run):
    """Each entry's formula, k and m are what a checker of its own and the search have there."""
    checker = checker_for(run.problem, "local")
    for entry in run.steps:
        event, before = entry.event, dict(checker.formula.clauses)
        checker.see(event)
        arrives = isinstance(event, Goal | Enter)
        if not isinstance(event, Solution | Solved | Answer):
            formula = checker.formula.clauses if arrives else before
            assert run.formula_at(entry.number) == formula
            assert entry.m == sum(weight for clause, weight in formula.items() if clause)
        if isinstance(event, Step | Leaf) and event.k is not None:
            assert entry.k == event.k
        assert (entry.check == "followed") == isinstance(event, Goal | Enter | Component | Answer)
        parent = entry.parent and run.entry(entry.parent)
        assert entry.depth == (parent.depth + 1 if parent else 0)
        if isinstance(event, Enter):
            assert entry.changes == (parent.changes[event.branch - 1],)
        elif isinstance(event, Solved):
            assert isinstance(parent.event, Component)
        elif parent:
            assert isinstance(parent.event, Component if arrives else Goal | Enter)
    assert run.leaves == sum(decision.leaves for decision in run.decisions)


@pytest.mark.parametrize("rule", [rule.name for rule in RULES])
def test_every_rule_is_told_with_its_statement_match_and_check(rule):
    clauses = WITNESSES[rule]["clauses"]
    run = explain(clauses, k=WITNESSES[rule]["optimum"])
    assert (run.verdict, run.first.rule) == ("sound", rule)
    assert run.first.check in ("local", "cache", "global")
    assert_faithful(run)
    paragraphs = statements.statement(rule)
    assert paragraphs[0].startswith(f"{rule[0]}-Rule {rule[1:]}")
    assert [p.split()[0] for p in paragraphs[-2:]] == ["Precondition:", "Lemma"]
    text = " ".join(text_of(run).split())
    assert f"The first rule that applies to the input is {rule} at" in text
    assert paragraphs[-1] in text
    assert all(f"{name} = " in text for name in run.first.event.matched)


def test_every_bounding_rule_is_told(runs_with_every_bounding_rule):
    for run in runs_with_every_bounding_rule:
        assert_faithful(run)
        solved = maxref.solve(run.problem)
        assert (run.answer.satisfied, run.leaves) == (solved.satisfied, solved.leaves)
        assert {r: n for r, n in run.counts.items() if r != "lifting"} == solved.applications
        text = " ".join(text_of(run).split())
        assert all(statements.statement(label)[0] in text for label in run.counts)
        [decision] = run.decisions
        assert run.steps[0].rises
        assert decision.last_k == run.problem.hard_total + solved.satisfied + 1


@settings(max_examples=20)
@given(problems(clauses=formulas(max_variables=5, max_clauses=12), max_weight=5))
def test_each_decision_has_the_right_answer_and_stays_within_its_bound(problem):
    run, cost = explain(problem), brute_cost(problem)
    assert run.answer.satisfied == (None if cost is None else problem.soft_total - cost)
    assert_faithful(run)
    optimum = brute_optimum(problem.formula())
    assert not any(entry.rises for entry in run.steps)
    for decision in explanation_record(run)["decisions"]:
        assert decision["answer"] == ("yes" if decision["k"] <= optimum else "no")
        assert decision["last_k"] == decision["k"]
        assert decision["within_bound"]


def test_the_difference_holds_only_what_the_step_changes():
    text = text_of(explain([[1, 2], [-1, 3], [-2, -3], [-2, -3], [2, 3]], k=0))
    assert "before     (x1 x2) (¬x1 x3)\n" in text
    assert "after      (x2 x3)\n" in text
    assert "x = x1, a (1,1)-literal" in text
    assert "opt(F) = 1 + opt(F′)" in text


def test_the_first_rule_is_shown_though_the_kernel_ends_the_run():
    run = explain(B7, k=3)
    assert run.counts == {"K1": 1, "lifting": 1}
    assert (run.first.number, run.first.rule) == (0, "B7")
    assert "0  B7 (Lemma 4.7)" in text_of(run)


def test_a_simplified_input_says_so():
    run = explain(WITNESSES["simplified"]["clauses"])
    assert run.first is None
    assert "it is simplified" in text_of(run)
    assert statements.statement("set cover")[0].startswith("Lemma 5.3")


def test_a_follow_up_names_the_vector_that_counts_it():
    run = explain(WITNESSES["B5"]["clauses"], k=6)
    [follow_up] = [entry for entry in run.steps if entry.counted_in == run.first.number]
    assert follow_up.event == run.first.event.branches[0].then


def test_a_saved_trace_gives_the_same_steps(trace_of):
    run = explain(B7)
    replayed = explain(B7, trace=trace_of(*(event_record(entry.event) for entry in run.steps)))
    told = [
        [{**step, "check": None} for step in explanation_record(one)["steps"]]
        for one in (run, replayed)
    ]
    assert told[0] == told[1]
    assert replayed.decisions == run.decisions


def test_a_trace_is_told_by_its_own_steps_alone(trace_of):
    run = explain(CHAIN, trace=trace_of(RESOLVE))
    assert (run.first, explanation_record(run)["first"], run.method) == (None, None, None)
    for told in text_of(run), html_page(run):
        assert "resolve" in told
        assert not any(phrase in told for phrase in ("first rule that", "R2", "is simplified"))


def test_a_broken_rule_ends_the_run_at_its_step(monkeypatch):
    def greedy(formula, z):
        step = RULES[3].apply(formula, z)
        return step and replace(step, branches=(replace(step.branches[0], gain=2),))

    rules = (*RULES[:3], replace(RULES[3], apply=greedy), *RULES[4:])
    monkeypatch.setattr(methods, "Search", partial(Search, rules=rules))
    run = explain(B7)
    assert (run.verdict, run.answer, run.unconfirmed) == ("unsound", None, run.steps[-1])
    assert overview.outcome(run).startswith(f"Step {len(run.steps)} is unsound: R4 claims gain 2")
    assert "R4" not in run.counts
    with pytest.raises(UnsoundStepError):
        why_not(B7, "R1", at=len(run.steps) + 1)


def test_a_broken_first_rule_is_a_failure_though_the_run_never_takes_it(monkeypatch):
    step = maxref.first_step(B7)
    wrong = replace(step, branches=(replace(step.branches[0], gain=99),))
    monkeypatch.setattr(explaining, "first_step", lambda _: wrong)
    run = explain(B7, k=3)
    assert (run.verdict, run.unconfirmed.number) == ("unsound", 0)


def test_an_unsound_follow_up_is_blamed_within_its_step(trace_of):
    then = {"rule": "inner", "assign": [4], "gain": 5}
    run = explain(CHAIN, trace=trace_of(RESOLVE | {"then": then}))
    assert run.unconfirmed.rule == "resolve"
    assert "its follow-up inner claims gain 5" in overview.outcome(run)


def test_a_trace_of_another_formula_is_unsound_at_no_step(trace_of):
    run = explain(CHAIN, trace=trace_of(RESOLVE, formula="00"))
    assert (run.verdict, run.unconfirmed) == ("unsound", None)
    assert "another formula" in overview.outcome(run)


def damaged(records, rng):
    records = json.loads(json.dumps(records))
    place = rng.randrange(len(records))
    unmatched_clauses = [
        {"enter": rng.choice((-1, 0, 1, 9))},
        {"solved": rng.choice((None, 3))},
        {"component": rng.choice(([], [1], [*range(1, 50)]))},
        {"goal": rng.choice((-5, 10**50))},
        {"answer": "unsatisfiable"},
        {"branches": []},
        {"branches": [{"gain": -1}, {"gain": 0, "then": {"branches": []}}]},
        {"branches": [{"gain": 1, "then": {"branches": []}}] * 2},
        {"gain": 0, "remove": [[99]], "assign": [1, -1], "matched": {"z": 0, "C": []}},
        {"leaf": "yes", "k": -1, "assignment": []},
        {"leaf": "no", "k": 1, "cores": [{"clauses": [[]], "weight": -1}]},
        {"solution": [], "value": 0},
    ]
    records[place : place + rng.randrange(2)] = rng.choice(([], [rng.choice(unmatched_clauses)]))
    return records


def test_a_damaged_trace_gets_the_verdict_of_verify_and_can_still_be_told(trace_of):
    clauses, rng = WITNESSES["B5"]["clauses"], Random(1)
    records = [event_record(entry.event) for entry in explain(clauses).steps]
    inner = [{"component": [1, 2, 3]}, *records[:-1], {"solved": 6}]
    verdicts = set()
    for _ in range(100):
        trace = trace_of(*damaged(rng.choice((records, inner)), rng))
        run, verdict = explain(clauses, trace=trace), verify(clauses, trace)
        record = json.loads(json.dumps(explanation_record(run)))
        assert (record["verdict"], record["step"]) == (verdict.verdict, verdict.step)
        assert overview.outcome(run) in text_of(run)
        for entry in run.steps:
            assert min(run.formula_at(entry.number).values(), default=1) > 0
        verdicts.add(run.verdict)
    assert verdicts == {"sound", "unsound", "unknown"}


def test_past_the_limit_steps_are_counted_and_the_bad_one_is_kept(trace_of):
    whole, short = explain(B7), explain(B7, limit=4)
    assert [entry.number for entry in short.steps] == [1, 2, 3, 4, len(whole.steps)]
    assert short.omitted == len(whole.steps) - 5
    assert (short.counts, short.decisions) == (whole.counts, whole.decisions)
    with pytest.raises(InputError, match="one of 4 steps"):
        short.formula_at(5)
    run = explain(CHAIN, trace=trace_of(*[{"gain": 0}] * 5, {"gain": 1}), limit=2)
    assert [entry.number for entry in run.steps] == [1, 2, 6]
    assert run.unconfirmed.number == 6


def test_out_of_time_nothing_is_called_confirmed():
    run = explain(B7, check="global", timeout=0)
    assert (run.verdict, run.answer, run.checked) == ("unknown", None, {"z3": 0, "pysat": 0})
    assert [decision.answer for decision in run.decisions] == ["open"]
    with pytest.raises(UndecidedError):
        why_not(B7, "R1", at=5, timeout=0)


def test_ctrl_c_keeps_the_steps_so_far(monkeypatch):
    def interrupt(formula, k):
        raise KeyboardInterrupt

    monkeypatch.setattr(kernel, "k2_long_clause", interrupt)
    with suppress(KeyboardInterrupt):
        run = explain(B7)
    assert (run.verdict, run.reason) == ("unknown", "Stopped at step 4: interrupted.")
    assert "Stopped at step 4" in html_page(run)


@pytest.mark.parametrize(
    "options",
    [
        {"check": "none"},
        {"limit": 0},
        {"k": "3"},
        {"timeout": -1},
        {"trace": "t", "cuts": True},
        {"method": "oll"},
        {"method": "cores", "cuts": True},
        {"cuts": "no"},
        {"trace": 1},
        {"rules": "R1"},
        {"rules": ["R1"], "k": 1},
        {"rules": ["subsumption"], "trace": "t"},
    ],
)
def test_bad_arguments_are_refused(options):
    with pytest.raises(InputError):
        explain(B7, **options)

"""Preprocessing with given rules, against brute force."""

from dataclasses import replace
from random import Random

import pytest

from helpers.rule_texts import rule_from
from helpers.support import assignments, brute_cost
from maxref import Branch, InputError, Problem, UndecidedError, first_step
from maxref.engine import worklist
from maxref.engine.applications import Applications
from maxref.engine.preprocessing import preprocess
from maxref.model.clauses import EMPTY
from maxref.rule_files.catalogue import catalogue_files
from maxref.rule_files.file_rule import given_rules
from maxref.rules import HARD, RULES, Rule, setting, step
from maxref.runtime.deadline import Deadline
from maxref_checks.strategies import random_formula_for_rule

CATALOGUE = given_rules(list(catalogue_files()))
REDUCTIONS = [rule for rule in CATALOGUE if len(rule.matcher.schema.branches) == 1]
WITHOUT_FRESH = [rule for rule in REDUCTIONS if not rule.matcher.schema.fresh]
PAPER = list(RULES[:7])


def assert_keeps_cost_and_lifts(problem, reduced):
    before, after = brute_cost(problem), brute_cost(reduced.problem)
    assert before == (None if after is None else after + reduced.offset), problem
    for true in assignments([*reduced.problem.hard, *(c for c, _ in reduced.problem.soft)]):
        if (cost := reduced.problem.cost(true)) is not None:
            assert problem.cost(reduced.lift(true)) <= cost + reduced.offset, problem


def is_small(problem):
    return len(problem.used_variables) <= 8


@pytest.mark.parametrize("rule", REDUCTIONS, ids=lambda rule: rule.name)
def test_each_rule_keeps_the_cost_and_lifts_every_assignment(rule):
    for seed in range(3):
        most = max(4, len(rule.matcher.schema.literals))
        problem = random_formula_for_rule(rule, Random(seed), max_variables=most)
        reduced = preprocess(problem, rules=[rule])
        assert reduced.applications or rule.name == "Aggregation" or reduced.stopped
        if is_small(reduced.problem):
            assert_keeps_cost_and_lifts(problem, reduced)


def random_problem(rng, variables=5):
    def clause():
        return [
            rng.choice((1, -1)) * rng.randint(1, variables) for _ in range(rng.choice((1, 2, 2, 3)))
        ]

    soft = [clause() for _ in range(rng.randint(0, 2 * variables))]
    hard = [clause() for _ in range(rng.choice((0, 2, variables)))]
    return Problem.of(soft, [rng.choice((1, 1, 1, 2, 5)) for _ in soft], hard)


@pytest.mark.slow
def test_any_mix_of_files_and_the_papers_rules_does_so_too():
    rng, applied = Random(0), set()
    for _ in range(150):
        rules = rng.sample(WITHOUT_FRESH, rng.choice((0, 6, 6))) + rng.sample(PAPER, 3)
        rng.shuffle(rules)
        problem = random_problem(rng)
        reduced = preprocess(problem, rules=rules)
        assert_keeps_cost_and_lifts(problem, reduced)
        applied |= set(reduced.applications)
    assert len(applied) > 25


@pytest.mark.parametrize("small", [0, 1000])
def test_each_step_is_of_the_first_rule_that_applies_and_none_is_left(small, monkeypatch):
    """In a formula that counts as large, the order holds for rules whose clauses hang together."""
    monkeypatch.setattr(worklist, "_SMALL", small)
    names = ["tautology-removal", "hard-unit-propagation", "subsumption", "pure-literal"]
    names += ["dominating-units", "resolution-1-1", "neighbourhood-resolution", "maxsatz-3"]
    names += ["variable-elimination", "self-subsuming-resolution", "drop-common-literal"]
    pool = given_rules(
        names + ["subsumed-label-elimination", "weighted-resolution-1-1"] * bool(small)
    )
    rng, steps = Random(small), 0
    for _ in range(60):
        rules = rng.sample(pool, 7)
        run = Applications(random_problem(rng, 8), rules)
        for taken in run:
            steps += 1
            if small or EMPTY not in run.formula.clauses:  # That one hangs on nothing.
                assert first_step(problem_of(run.formula), rules=rules).rule == taken.rule
        assert not run.stopped
        assert first_step(problem_of(run.formula), rules=rules) is None
    assert steps > 200


def problem_of(formula):
    clauses = formula.clauses.items()
    soft = tuple((clause, weight % HARD) for clause, weight in clauses)
    return Problem(soft, tuple(c for c, weight in clauses for _ in range(weight // HARD)))


def test_the_papers_reductions_by_name_are_the_default():
    problem = random_problem(Random(3), 30)
    named = preprocess(problem, rules=[f"r{n}" for n in range(1, 8)])
    assert named == preprocess(problem)
    assert named.applications


def test_a_rule_that_is_blocked_starts_once_what_it_assumes_is_gone(tmp_path):
    text = 'before = ["x A", "-x A"]\nafter = ["A"]\ngain = 1\nassumes = ["R1"]'
    rule, problem = rule_from(tmp_path, text), Problem.of([[1, 2], [-1, 2], [3], [-3]])
    assert preprocess(problem, rules=[rule]).applications == {}
    assert list(preprocess(problem, rules=[rule, "R1"]).applications) == ["R1", "mine"]


SPLIT = 'before = ["x", "y z"]\nafter = ["x y", "x -y", "y z"]\ngain = -1'
SPREAD = """before = ["x"]
fresh = ["b", "c"]
after = ["x", "b", "-b", "c", "-c"]
gain = -2"""
MERGE = 'before = ["x y", "x -y"]\nafter = ["x"]\ngain = 1'


@pytest.mark.parametrize(
    ("texts", "reason"),
    [
        ([MERGE, SPLIT], "it leads back to an earlier formula"),
        (['before = ["x A"]\nafter = ["x A"]\ngain = 0'], "it changes nothing"),
        (['before = ["x"]\nafter = ["x", "x -x"]\ngain = -1'], "it has not ended after"),
        ([SPREAD], "the formula would grow beyond"),
    ],
)
def test_a_loop_is_stopped_and_the_other_rules_go_on(texts, reason, tmp_path):
    rules = [rule_from(tmp_path, text, f"rule{n}") for n, text in enumerate(texts)]
    problem = Problem.of([[1], [2, 3]], hard=[[4], [4, 5]])
    reduced = preprocess(problem, rules=[*rules, *given_rules(["subsumption"])])
    [message] = reduced.stopped.values()
    assert f"would loop: {reason}" in message
    assert reduced.problem.hard == (frozenset({4}),)
    if is_small(reduced.problem):
        assert_keeps_cost_and_lifts(problem, reduced)


def test_adding_up_equal_clauses_is_no_loop():
    reduced = preprocess(Problem.of([[1], [1]], [2, 3]), rules=given_rules(["aggregation"]))
    assert (reduced.problem.soft, reduced.stopped) == (((frozenset({1}), 5),), {})


@pytest.mark.parametrize("name", ["B3", "resolve-or-assign"])
def test_a_branching_is_refused_before_any_step(name):
    with pytest.raises(InputError, match="this rule branches"):
        preprocess(Problem.of([]), rules=given_rules([name]))


def pure(formula, z):
    return None if formula.occurrences(-z) else step("pure", setting(formula, z), pivots=[z], z=z)


def test_a_function_is_a_rule_too():
    problem = Problem.of([[1, 2], [-2, 3], [-3, 4], [-4], [4]])
    reduced = preprocess(problem, rules=[Rule("pure", pure)])
    assert reduced.applications == {"pure": 3}
    assert_keeps_cost_and_lifts(problem, reduced)


@pytest.mark.parametrize(
    ("apply", "cause"),
    [
        (lambda formula, z: True, "expected a Step"),
        (lambda formula, z: step("f", Branch(assign=(z,), gain=0, cost=0)), "needs least_cost"),
        (lambda f, z: step("f", setting(f, z, -z)), "both ways"),
        (lambda f, z: step("f", setting(f, z), setting(f, -z)), "this rule branches"),
    ],
)
def test_what_a_function_gives_is_not_taken_on_trust(apply, cause):
    with pytest.raises(InputError, match=cause):
        preprocess(Problem.of([[1]]), rules=[Rule("f", apply)])


def test_a_step_without_the_pivots_that_it_needs_does_not_lift_silently():
    def resolve(formula, z):
        found = RULES[2].apply(formula, z)
        return found and step("f", replace(found.branches[0], eliminated=None))

    reduced = preprocess(Problem.of([[1], [-1, 2], [2, 3], [2, 4]]), rules=[Rule("f", resolve)])
    with pytest.raises(UndecidedError, match="no flip"):
        reduced.lift([2])


def test_the_search_for_a_match_keeps_to_the_deadline():
    with pytest.raises(UndecidedError):
        preprocess(Problem.of([[1]]), rules=given_rules(["maxsatz-3"]), deadline=Deadline(0))

"""Whether an assumed rule applies is followed from step to step, and must equal a fresh look."""

from random import Random

import pytest

from helpers.rule_texts import rule_from
from helpers.rule_trials.drawing import as_toml, random_rule
from helpers.support import WITNESSES, brute_cost
from maxref import Branch, InputError, Problem, UndecidedError, apply_rule
from maxref.engine import worklist
from maxref.engine.worklist import Worklist
from maxref.engine.workspace import Workspace
from maxref.model.clauses import multiset
from maxref.model.hard_clauses import HARD
from maxref.rule_files.catalogue import catalogue_files
from maxref.rules import RULES
from maxref.runtime.deadline import NEVER
from maxref_checks import given_rules, reduce
from maxref_checks.strategies import random_formula_for_rule

ELIMINATION = 'before = ["hard: x A*", "hard: -x B*"]\nafter = ["hard: A* B*"]\ncost = 0'
HARDENING = 'before = ["w: x"]\nwhere = ["w > occ(-x)"]\nafter = ["hard: x"]\ncost = 0'
ONLY_WITHOUT_ELIMINATION = """before = ["hard: x A*", "y"]
after = []
cost = 0
assumes = ["elim.toml"]
degrees = { x = ["1+", 0] }"""


def test_a_hardening_lets_an_assumed_rule_apply(tmp_path):
    rule_from(tmp_path, ELIMINATION, "elim")
    rules = [rule_from(tmp_path, ONLY_WITHOUT_ELIMINATION, "g"), rule_from(tmp_path, HARDENING)]
    reduced = reduce(Problem.of([[1], [2], [-2]], [2, 1, 1]), rules=rules)
    assert brute_cost(reduced.problem) + reduced.offset == 1


def random_change(formula, start, rng):
    """It strays from the clauses at the start, and tends back to them, where the rule matches."""
    variables = range(1, formula.highest + 2 if formula.highest < 9 else formula.highest + 1)
    literals = [z for x in variables for z in (x, -x)]
    parts = [(c, part) for c, w in formula.clauses.items() for part in (w % HARD, w - w % HARD)]
    there = [(clause, weight) for clause, weight in parts if weight]
    other = frozenset(rng.choices(literals, k=rng.randint(0, 3))), rng.choice((1, 2, HARD))
    if not there:
        return Branch(add=(other,), gain=0)
    clause, weight = rng.choice(there)
    remove, add = rng.choice(
        [
            ([], [other]),
            ([(clause, weight)], []),
            ([(clause, HARD if weight >= HARD else 1)], []),
            ([(clause, weight)], [(clause, 1 if weight >= HARD else HARD)]),
            (there, start.items()),
        ]
    )
    assign = (rng.choice(literals),) if rng.random() < 0.1 else ()
    return Branch(remove=tuple(remove), add=tuple(add), assign=assign, gain=0)


def looks(rule, start, rng, changes):
    """Holds each look after a change to a fresh one, and gives what they all found."""
    formula, found = Workspace(start), []
    followed = Worklist(rule, formula, NEVER, exact=True)
    for _ in range(changes):
        formula.take(random_change(formula, start, rng))
        if rng.random() < 0.8:
            fresh = Worklist(rule, Workspace(formula.clauses), NEVER, exact=True)
            found.append(any(fresh.steps()))
            assert any(followed.steps()) == found[-1], formula.clauses
    return found


def around_a_match(rule, rng):
    problem = random_formula_for_rule(rule, rng, max_variables=4)
    clauses = [*problem.soft, *((clause, HARD) for clause in problem.hard)]
    return multiset(rng.sample(clauses, min(len(clauses), 8)))


@pytest.fixture(autouse=True)
def _no_formula_is_small(monkeypatch):
    monkeypatch.setattr(worklist, "_SMALL", 0)


@pytest.mark.parametrize("name", catalogue_files())
def test_a_rule_of_the_catalogue(name):
    rule, rng = given_rules([name])[0], Random(name)
    assert any(found for _ in range(8) for found in looks(rule, around_a_match(rule, rng), rng, 25))


@pytest.mark.parametrize("rule", RULES, ids=lambda rule: rule.name)
def test_a_rule_of_the_paper(rule):
    start = Problem.of(WITNESSES[rule.name]["clauses"]).formula()
    assert any(looks(rule, start, Random(rule.name), 150))


@pytest.mark.slow
def test_random_rules(tmp_path):
    rng, found = Random(0), []
    for _ in range(150):
        try:
            rule = rule_from(tmp_path, as_toml(random_rule(rng)))
            found += looks(rule, around_a_match(rule, rng), rng, 60)
        except (InputError, UndecidedError):  # It is malformed, or it can never apply.
            continue
    assert min(found.count(True), found.count(False)) > 500


def test_weights_that_are_not_decided_do_not_count_as_no_match(tmp_path):
    rule_from(tmp_path, 'before = ["u: x", "w: y"]\nwhere = ["2*u == 2*w + 1"]\nbranches = ["x"]')
    assuming = 'before = ["x"]\nbranches = ["x"]\nassumes = ["mine.toml"]'
    rule = rule_from(tmp_path, assuming, "assuming")
    assert apply_rule(rule, Problem.of([[1], [2]], [5, 5]))
    with pytest.raises(UndecidedError, match="assumed rule"):
        apply_rule(rule, Problem.of([[1], [2]], [2**60, 2**60]))

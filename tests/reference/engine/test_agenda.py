import random
from collections import Counter

import pytest

from benchmarks.families import sparse
from maxref import Problem
from maxref.engine.agenda import Agenda
from maxref.engine.workspace import Workspace
from maxref.model.step import Branch
from maxref.paper.order import REDUCTIONS, RULES, Rule, scan
from maxref_checks.strategies import random_formula_for_rule


def rule_of(step):
    return step and step.rule


def wander(clauses, rng, moves):
    """Take random branches and undo them, comparing with a plain scan at each point."""
    formula = Workspace(Problem.of(clauses).formula())
    agenda, path = Agenda(formula), []
    for _ in range(moves):
        step = agenda.next_step(abs if rng.random() < 0.2 else None)
        assert rule_of(step) == rule_of(scan(formula, formula.variables()))
        if path and (step is None or rng.random() < 0.2):
            del path[rng.randrange(len(path)) + 1 :]
            mark, clauses_then = path.pop()
            formula.undo(mark)
            assert formula.clauses == clauses_then
        elif step:
            path.append((formula.mark(), dict(formula.clauses)))
            formula.take(rng.choice(step.branches))


@pytest.mark.parametrize("rule", [rule.name for rule in RULES])
def test_the_agenda_takes_the_rule_that_a_plain_scan_takes(rule):
    rng = random.Random(rule)
    for _ in range(6):
        wander(random_formula_for_rule(rule, rng), rng, moves=25)


@pytest.mark.slow
@pytest.mark.parametrize("rule", [rule.name for rule in RULES])
def test_the_agenda_notices_a_rule_that_one_distant_change_enables(rule):
    rng = random.Random(rule)
    for _ in range(15):
        clauses = Problem.of(random_formula_for_rule(rule, rng)).formula()
        extra = (frozenset(rng.sample(sorted({z for c in clauses for z in c}), 1)), 1)
        formula = Workspace(clauses)
        formula.take(Branch(add=(extra,), gain=0))
        # Only this rule is live, so every literal is tried and dropped before the change.
        agenda = Agenda(formula, [r if r.name == rule else Rule("", never, ()) for r in RULES])
        agenda.next_step()
        formula.undo(0)
        assert rule_of(agenda.next_step()) == rule


def never(formula, z):
    return None


def test_a_frequent_literal_that_becomes_an_i_1_literal_wakes_its_neighbours():
    clauses = [[-1, 2], [1, 3], [1, 4], *([2, x] for x in range(5, 12)), [-2, 12], [-2, 13]]
    formula = Workspace(Problem.of(clauses).formula())
    agenda = Agenda(formula, [r if r.name == "R6" else Rule("", never, ()) for r in RULES])
    assert agenda.next_reduction() is None
    formula.take(Branch(assign=(13,), gain=1))
    assert agenda.next_reduction().matched["y"] == 2


def test_the_work_grows_in_step_with_the_formula():
    calls = Counter()

    def counted(rule, m):
        def apply(formula, z):
            calls[m] += 1
            return rule.apply(formula, z)

        return Rule(rule.name, apply, rule.vectors)

    for m in (500, 5000):
        formula = Workspace(Problem.of(sparse(random.Random(1), m)).formula())
        agenda = Agenda(formula, [counted(rule, m) for rule in REDUCTIONS])
        while step := agenda.next_reduction():
            formula.take(step.branches[0])
    assert calls[5000] < 13 * calls[500]

"""Every kind of record, in any order, on formulas with next to nothing in them.

Brute force says what is true. The checker must accept nothing false, and may refuse a true claim
only for standing in the wrong place. Any other exception is a crash, as is the end of the process.
"""

import json
from collections import Counter
from dataclasses import replace
from random import Random
from typing import get_args

import pytest

from helpers.support import assignments, brute_cost, brute_optimum
from maxref import Problem, format_problem
from maxref.files.trace_writing import event_record
from maxref.model.clauses import multiset, negated
from maxref.model.events import (
    Answer,
    Component,
    CoreRelaxation,
    Definition,
    Enter,
    Event,
    Goal,
    Hardening,
    Leaf,
    Solution,
    Solved,
)
from maxref.model.hard_clauses import HARD
from maxref.model.problem import cost_formula, cost_problem
from maxref.model.step import Branch, Core, Step
from maxref_checks import UnsoundStepError, verify
from maxref_checks.checker.checker import Checker
from maxref_checks.checker.solver_pair import SolverPair

KINDS = get_args(Event)
# What the checker says of a record that may be true, but that the records before it do not allow.
MISPLACED = (
    *("is not inside an open branch", "which the search does not need", "do not show"),
    *("is not waiting", "is not closed", "follows no finished search", "is not what the component"),
    *("that is in use", "undefined variable", "out of range", " left", "may cost only"),
)


def some_literals(rng, variables, sizes=(0, 1, 1, 2)):
    literals = [z for x in variables for z in (x, -x)]
    return frozenset(rng.sample(literals, min(rng.choice(sizes), len(literals))))


def degenerate_problem(rng):
    variables = range(1, rng.choice((0, 1, 2, 3)) + 1)
    soft = [some_literals(rng, variables) for _ in range(rng.choice((0, 1, 2, 4)))]
    hard = [some_literals(rng, variables, (0, 1, 1, 1, 2, 2)) for _ in range(rng.choice((0, 0, 2)))]
    return Problem.of(soft, [rng.choice((0, 1, 1, 3)) for _ in soft], hard)


def nearly(rng, number):
    return number + rng.choice((0, 0, 0, 0, 1, -1))


def satisfied(formula, true):
    return sum(weight for clause, weight in formula.items() if true & clause)


def child(formula, branch):
    edited = multiset([*formula.items(), *branch.add, *((c, -w) for c, w in branch.remove)])
    true = frozenset(branch.assign)
    return multiset((c - negated(true), w) for c, w in edited.items() if not true & c)


def random_edit(rng, formula, weights=(1, 1, 2)):
    there = [(c, part) for c, w in formula.items() for part in (w % HARD, w - w % HARD) if part]
    added = [(some_literals(rng, (1, 2, 4)), rng.choice(weights)) for _ in range(rng.randrange(3))]
    return Branch(
        remove=tuple(rng.sample(there, rng.randint(0, min(len(there), 2)))),
        add=tuple(added),
        assign=tuple(some_literals(rng, (1, 2, 3), (0, 0, 1))),
        gain=0,
    )


def random_reduction(rng, formula):
    branch = random_edit(rng, formula)
    gain = nearly(rng, brute_optimum(formula) - brute_optimum(child(formula, branch)))
    pivots = tuple(rng.sample((1, 2, 3, 4), rng.randrange(3)))
    return Step(rule="edit", branches=(replace(branch, gain=gain),), pivots=pivots)


class Referee:
    """Draws records that are often true of the checker's formula, and knows whether they are."""

    def __init__(self, problem, rng):
        self.problem, self.rng = problem, rng
        self.inputs = [problem.formula()]  # That of the problem, and of each open component.
        self.meanings, self.hardened = {}, []

    def draw(self, kind, checker):
        rng, formula = self.rng, dict(checker.formula.clauses)
        best = max(assignments([*self.inputs[-1]]), key=lambda a: satisfied(self.inputs[-1], a))
        optimum = satisfied(self.inputs[-1], best)
        k = nearly(rng, checker.needed or 0)
        known = [*self.problem.used_variables, *self.meanings, *rng.choice(([], [], [], [7]))]
        cores = (Core(tuple(formula)[: rng.randrange(3)], rng.choice((-1, 1))),)
        soft = nearly(rng, self.problem.soft_total - (brute_cost(self.problem) or 0))
        x = rng.randint(1, 3)
        fork = [Branch(assign=(z,), gain=nearly(rng, satisfied(formula, {z}))) for z in (x, -x)]
        records = {
            Goal: [Goal(nearly(rng, optimum + 1)), Goal(-1)],
            Step: [
                random_reduction(rng, formula),
                replace(random_reduction(rng, formula), k=k, cores=cores),
                Step(rule="fork", branches=tuple(fork)),
            ],
            Enter: [Enter(1), Enter(2), Enter(rng.choice((-1, 0, 3)))],
            Leaf: [Leaf("no", k), Leaf("no", k, cores=cores), Leaf("yes", k, frozenset(best))],
            Solution: [
                Solution("best", frozenset(best), nearly(rng, optimum)),
                Solution("any", some_literals(rng, (1, 2, 3)), rng.randint(-1, 1)),
            ],
            Component: [Component(frozenset(rng.sample((1, 2, 3), rng.randrange(4))))],
            Solved: [Solved(nearly(rng, optimum)), Solved(None)],
            Definition: [
                Definition(rng.choice((1, 5, -6)), rng.randint(0, 2), some_literals(rng, known))
            ],
            CoreRelaxation: [
                CoreRelaxation(some_literals(rng, known), nearly(rng, 1), nearly(rng, 1))
            ],
            Hardening: [
                Hardening((some_literals(rng, known),)),
                *(Hardening((clause,)) for clause, _ in self.problem.soft),
            ],
            Answer: [
                Answer("optimum", satisfied=soft),
                Answer("unsatisfiable"),
                Answer("yes", k=soft),
                Answer("no", k=soft + 1),
            ],
        }
        return rng.choice(records[kind])

    def is_true(self, event, formula):
        match event:
            case Step():
                return self._step_is_true(event, formula)
            case Leaf(witness=None):
                return brute_optimum(formula) < event.k
            case Leaf():
                return satisfied(formula, event.witness) >= event.k
            case Solution():
                consistent = not event.assignment & negated(event.assignment)
                return consistent and satisfied(self.inputs[-1], event.assignment) >= event.value
            case Component():
                sides = ({abs(z) in event.variables for z in clause} for clause in formula)
                return all(len(side) < 2 for side in sides)
            case Solved():
                return event.optimum in (None, brute_optimum(self.inputs[-1]))
            case CoreRelaxation():
                return all(len(true & event.literals) >= event.least for true in self._models())
            case Hardening():
                least = brute_cost(self.problem)
                best = [true for true in self._models() if self.problem.cost(true) == least]
                return all(true & clause for true in best for clause in event.clauses)
            case Answer():
                return self._answer_is_true(event)
        return True

    def follow(self, event, formula):
        match event:
            case Component():
                part = {c: w for c, w in formula.items() if event.variables & set(map(abs, c))}
                self.inputs.append(part)
            case Solved():
                self.inputs.pop()
            case Definition():
                self.meanings[event.literal] = event
            case Hardening():
                self.hardened += event.clauses

    def _step_is_true(self, step, formula):
        before = brute_optimum(formula)
        after = max(b.gain + brute_optimum(child(formula, b)) for b in step.branches)
        if step.k is not None:
            return max(before, after) < step.k or step.k <= before <= after
        forks = step.branches if len(step.branches) > 1 else ()
        return before == after and all(b.gain == satisfied(formula, {*b.assign}) for b in forks)

    def _answer_is_true(self, answer):
        if (cost := brute_cost(self.problem)) is None:
            return answer.status in ("unsatisfiable", "no")
        best = self.problem.soft_total - cost
        if answer.status in ("yes", "no"):
            return (best >= answer.k) == (answer.status == "yes")
        return answer.satisfied == best

    def _models(self):
        """Those of the hard and hardened clauses, with each defined literal given its meaning."""
        for true in assignments([self.problem.used_variables]):
            for z, meaning in self.meanings.items():
                true.add(z if len(true & meaning.literals) >= meaning.least else -z)
            if all(true & clause for clause in [*self.problem.hard, *self.hardened]):
                yield true


def checker_after(problem, events, locally):
    checker = Checker(problem, SolverPair(), locally=locally, check_bound=False)
    for event in events:
        checker.see(event)
    return checker


def objection(checker, event):
    try:
        checker.see(event)
    except UnsoundStepError as error:
        return error.cause
    return None


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_any_record_in_any_order(seed):
    rng, seen = Random(seed), Counter()
    for _ in range(100):
        problem, locally, accepted = degenerate_problem(rng), rng.random() < 0.8, []
        referee, checker = Referee(problem, rng), checker_after(problem, [], locally)
        kinds = [*rng.choices(KINDS, k=8), Goal, Step, Enter, Leaf, Solution, Solved, Answer]
        for kind in rng.choices(kinds, k=40):
            event, formula = referee.draw(kind, checker), dict(checker.formula.clauses)
            case = problem, accepted, event
            if cause := objection(checker, event):
                misplaced = any(words in cause for words in MISPLACED)
                assert misplaced or not referee.is_true(event, formula), (cause, case)
                seen[kind, "refused"] += 1
                if kind in (CoreRelaxation, Solved):  # These are half done when they are refused.
                    checker = checker_after(problem, accepted, locally)
                continue
            assert referee.is_true(event, formula), case
            referee.follow(event, formula)
            accepted.append(event)
            seen[kind, "accepted"] += 1
            assert brute_cost(problem) is None or checker.bound <= brute_cost(problem), case
            if checker.answer:
                break
    assert {kind for kind, fate in seen if fate == "accepted"} == set(KINDS)
    assert {kind for kind, fate in seen if fate == "refused"} == set(KINDS) - {Goal}


def verdict_on(folder, problem, steps, header, output, offset):
    records = [{"format": "maxref-trace", "version": 1} | header, *map(event_record, steps)]
    (folder / "trace").write_text("\n".join(map(json.dumps, records)))
    (folder / "output").write_text(f"c offset {offset}\n{format_problem(output)}")
    return verify(problem, folder / "trace", output=folder / "output", warn=lambda _: None).verdict


def keeps_least_cost(problem, output, offset):
    after = brute_cost(output)
    return brute_cost(problem) == (None if after is None else after + offset)


@pytest.mark.slow
def test_steps_with_any_gain_and_an_output_with_any_offset(tmp_path):
    rng, seen = Random(0), Counter()
    for _ in range(400):
        problem, steps, all_true = degenerate_problem(rng), [], True
        formula = problem.formula()
        for _ in range(rng.randrange(3)):
            steps.append(step := random_reduction(rng, formula))
            before, formula = brute_optimum(formula), child(formula, step.branches[0])
            all_true &= before == step.branches[0].gain + brute_optimum(formula)
        gained = sum(step.branches[0].gain for step in steps)
        paid = sum(problem.formula().values()) - gained - sum(formula.values())
        hard = [c for c, w in formula.items() if w >= problem.top and rng.random() < 0.7]
        output = Problem(tuple((c, w) for c, w in formula.items() if c not in hard), tuple(hard))
        offset = nearly(rng, paid)
        verdict = verdict_on(tmp_path, problem, steps, {}, output, offset)
        is_true = all_true and keeps_least_cost(problem, output, offset)
        case = problem, steps, output, offset
        assert verdict == "unsound" or (verdict == "sound" and is_true), case
        assert verdict == "sound" or not (is_true and offset == paid), case
        seen[verdict, offset < 0] += 1
    assert len(seen) == 4


@pytest.mark.slow
def test_steps_with_any_cost(tmp_path):
    rng, seen = Random(0), Counter()
    for _ in range(300):
        problem = degenerate_problem(rng)
        branch = random_edit(rng, cost_formula(problem), (1, 2, HARD))
        output = cost_problem(child(cost_formula(problem), branch))
        cost = nearly(rng, (brute_cost(problem) or 0) - (brute_cost(output) or 0))
        step = Step(rule="edit", branches=(replace(branch, cost=cost),))
        verdict = verdict_on(tmp_path, problem, [step], {"meaning": "least-cost"}, output, cost)
        expected = "sound" if keeps_least_cost(problem, output, cost) else "unsound"
        assert verdict == expected, (problem, step)
        seen[verdict, cost < 0] += 1
    assert len(seen) == 4

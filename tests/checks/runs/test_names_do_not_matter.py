"""No verdict depends on the names or signs of variables, or on the order of clauses or branches."""

import json
from collections import Counter
from dataclasses import replace
from itertools import permutations, product
from random import Random

import pytest

from maxref import Problem
from maxref.engine.search import Search
from maxref.engine.workspace import Workspace
from maxref.files.trace_writing import event_record
from maxref.model.events import Enter, Goal, Leaf, Solution
from maxref.model.step import Branch, Core, Step
from maxref.paper.order import RULES, rule_named, scan
from maxref.rules import setting
from maxref_checks import verify
from maxref_checks.strategies import random_formula_for_rule

OPTIONS = [{}, {"vectors": True}, {"paper_order": True}]


@pytest.fixture
def verdict(tmp_path):
    def of(clauses, events, **options):
        records = [{"format": "maxref-trace", "version": 1}, *map(event_record, events)]
        (tmp_path / "t").write_text("\n".join(map(json.dumps, records)))
        found = verify(clauses, tmp_path / "t", **options)
        return found.fault, found.step

    return of


class Disguise:
    """Other names, signs and orders for a formula and for a search on it."""

    def __init__(self, clauses, rng):
        variables = sorted({abs(z) for clause in clauses for z in clause})
        others = [rng.choice((x, -x)) for x in rng.sample(range(1, 40), len(variables))]
        self._names = {
            s * x: s * y for x, y in zip(variables, others, strict=True) for s in (1, -1)
        }
        self._rng, self._waiting = rng, []
        self.clauses = self._shuffled(self._shuffled(self._clause(c)) for c in clauses)

    def event(self, event):
        match event:
            case Step():
                order = self._shuffled(range(len(event.branches)))
                if len(order) > 1:
                    self._waiting.append({old + 1: new for new, old in enumerate(order, start=1)})
                return self._step(event, order)
            case Enter():
                entered = Enter(self._waiting[-1].pop(event.branch))
                self._waiting = list(filter(None, self._waiting))
                return entered
            case Goal():
                self._waiting = []
            case Leaf():
                witness = None if event.witness is None else self._clause(event.witness)
                return replace(event, witness=witness, cores=self._cores(event.cores))
            case Solution():
                return replace(event, assignment=self._clause(event.assignment))
        return event

    def _step(self, step, order):
        return replace(
            step,
            branches=tuple(self._branch(step.branches[place]) for place in order),
            pivots=tuple(map(abs, self._clause(step.pivots))),
            cores=self._cores(step.cores),
            matched={},
        )

    def _branch(self, branch):
        then = branch.then
        return Branch(
            gain=branch.gain,
            remove=self._shuffled((self._clause(c), weight) for c, weight in branch.remove),
            add=self._shuffled((self._clause(c), weight) for c, weight in branch.add),
            assign=self._shuffled(self._clause(branch.assign)),
            then=then and self._step(then, self._shuffled(range(len(then.branches)))),
        )

    def _cores(self, cores):
        return tuple(Core(tuple(map(self._clause, core.clauses)), core.weight) for core in cores)

    def _clause(self, literals):
        return frozenset(map(self._names.get, literals))

    def _shuffled(self, items):
        items = list(items)
        return tuple(self._rng.sample(items, len(items)))


def without_follow_ups(step):
    return replace(step, branches=tuple(replace(branch, then=None) for branch in step.branches))


def tampered(events, rng):
    """One step changed, in a way that may or may not be allowed."""
    place = rng.choice([n for n, event in enumerate(events) if isinstance(event, Step)])
    step, (first, *others) = events[place], events[place].branches
    changed = [
        without_follow_ups(step),
        replace(step, rule=rng.choice(RULES).name),
        replace(step, rule="mine"),
        replace(step, branches=(replace(first, gain=first.gain + 1), *others)),
    ]
    return [*events[:place], rng.choice(changed), *events[place + 1 :]]


def one_path(clauses, rng):
    """From the input to a simplified formula. A whole search often ends before the late rules."""
    formula, events, then = Workspace(Problem.of(clauses).formula()), [Goal(0)], None
    while step := then or scan(formula, formula.variables()):
        number = rng.randint(1, len(step.branches))
        events += [step, Enter(number)] if len(step.branches) > 1 else [step]
        formula.take(step.branches[number - 1])
        then = step.branches[number - 1].then
    return events


@pytest.mark.slow
def test_a_disguised_trace_keeps_each_verdict(verdict):
    rng, seen = Random(0), Counter()
    for rule in RULES:
        clauses = random_formula_for_rule(rule.name, rng, max_variables=12)
        path, search = one_path(clauses, rng), list(Search(Problem.of(clauses), paper=True))
        for trace in (path, search, *(tampered(path, rng) for _ in range(3))):
            disguise = Disguise(clauses, rng)
            disguised = list(map(disguise.event, trace))
            for options in OPTIONS:
                expected = verdict(clauses, trace, **options)
                assert verdict(disguise.clauses, disguised, **options) == expected, (rule, options)
                assert trace not in (path, search) or expected == (None, None)
                seen[expected[0]] += 1
    assert min(seen[fault] for fault in (None, "wrong-rule", "unsound-step")) > 10


def to_the_letter(rule, formula, z):
    """Each branching that the lemma allows at z: what its branches set, and in the first of them
    the reductions that the lemma names, with the literals at which it names them."""
    if not formula.is_2_2(z):
        return
    for one, other in permutations(formula.beside(z)):
        for y1, y2 in product(one, other):
            if rule == "B5" and abs(y1) == abs(y2) and formula.degree(y1) == 4:
                yield [z, -z], ["R2", "R3"], [y1, -y1]
            if rule == "B6" and y1 == y2:
                yield [y1, -y1], ["R2"], [-z]
            if rule == "B8" and formula.is_i_1(y1) and formula.is_2_2(y2):
                yield [y2, -y2], ["R6"], [-z]
            if rule == "B12" and any(-y2 in clause for clause in formula.holding(y1)):
                yield [z, -z], ["R6"], [-y1]
        if rule == "B9" and len(one) == 1 and formula.is_evened(z):
            yield from (([y, -y], ["R2", "R4"], [z, -z]) for y in formula.partners(-z))


def branchings_of_a_port(rule, formula):
    for z in (z for x in formula.variables() for z in (x, -x)):
        for (true, false), reductions, literals in to_the_letter(rule, formula, z):
            child = formula.assuming(true)
            found = (rule_named(name).apply(child, y) for name in reductions for y in literals)
            follow_ups = list(filter(None, found))
            assert follow_ups
            for then in follow_ups:
                branches = setting(formula, true, then=then), setting(formula, false)
                yield Step(rule=rule, branches=branches)


@pytest.mark.slow
@pytest.mark.parametrize("rule", ["B5", "B6", "B8", "B9", "B12"])
def test_each_follow_up_that_a_lemma_names_is_accepted(rule, verdict):
    rng = Random(rule)
    for _ in range(10):
        clauses = random_formula_for_rule(rule, rng)
        steps = list(branchings_of_a_port(rule, Workspace(Problem.of(clauses).formula())))
        assert steps
        for step in rng.sample(steps, min(len(steps), 6)):
            onward = Enter(1), step.branches[0].then
            strict = {"paper_order": True, "vectors": True}
            assert verdict(clauses, [Goal(0), step, *onward], **strict) == (None, None)
            unannounced = [Goal(0), without_follow_ups(step), *onward]
            assert verdict(clauses, unannounced, paper_order=True) == (None, None)


@pytest.mark.slow
def test_b13_may_take_any_z1_for_its_b2(verdict):
    rng = Random(0)
    for _ in range(12):
        clauses = random_formula_for_rule("B13", rng)
        formula, halves = Workspace(Problem.of(clauses).formula()), []
        x = rng.choice([x for x in formula.variables() if formula.is_2_2(x)])
        for z in (x, -x):
            y, z1 = rng.sample(sorted(rng.choice(formula.beside(z))), 2)
            [d] = [clause for clause in formula.beside(y) if z not in clause]
            then = rule_named("B2").apply(formula.assuming(z, -y), z1)
            halves += setting(formula, z, -y, then=then), setting(formula, z, y, *(-u for u in d))
        step = Step(rule="B13", branches=tuple(halves))
        for number in (1, 3):
            events = [Goal(0), step, Enter(number), halves[number - 1].then]
            assert verdict(clauses, events, paper_order=True, vectors=True) == (None, None)


@pytest.mark.parametrize("names", [(2, 3, 7), (1, 2, 3), (3, -1, 2), (2, 3, -7)])
def test_a_branching_that_two_matches_of_b5_give(names, verdict):
    x, y, z = names
    clauses = [[x, y, z], [x, y, -z], [-x, -z], [-y, z], [-x, -y]]
    removed = (frozenset({x, y}), 1), (frozenset({-x, -y}), 1)
    r3 = Step(rule="R3", branches=(Branch(remove=removed, add=((frozenset({y, -y}), 1),), gain=1),))
    b5 = Step(
        rule="B5", branches=(Branch(assign=(-z,), gain=2, then=r3), Branch(assign=(z,), gain=2))
    )
    assert verdict(clauses, [Goal(0), b5, Enter(1), r3], paper_order=True) == (None, None)


def test_a_formula_met_before_is_owed_no_follow_up(verdict):
    rng = Random(0)
    for _ in range(30):
        clauses = random_formula_for_rule("B8", rng)
        step = next(branchings_of_a_port("B8", Workspace(Problem.of(clauses).formula())))
        mine = [Goal(0), replace(step, rule="mine"), Enter(1), step.branches[0].then]
        if verdict(clauses, mine, paper_order=True)[0]:
            assert verdict(clauses, [Goal(0), step, *mine], paper_order=True) == ("wrong-rule", 6)
            return
    pytest.fail("no follow-up was out of order")

"""Each rule against the paper's statement of it, at every literal, names and pivots included.

A step can be sound and still not be the paper's: the solvers pass it, and these tests do not.
"""

from collections import Counter
from functools import cache
from itertools import permutations
from random import Random
from types import SimpleNamespace

import pytest

from helpers.support import WITNESSES
from maxref.engine.workspace import Workspace
from maxref.model.clauses import negated, satisfied_weight
from maxref.model.problem import Problem
from maxref.paper.branchings.follow_up import setting_then_reducing
from maxref.paper.lifting import lift
from maxref.paper.order import RULES, rule_named
from maxref.paper.phrases import setting, step
from maxref_checks.conformance.preconditions import APPLIES, OccurrenceTable
from maxref_checks.strategies import CASES, random_formula_for_rule

each_rule = pytest.mark.parametrize("name", [rule.name for rule in RULES])


def c(*parts):
    """The paper's (z C): a clause of these literals and sub-clauses."""
    return frozenset().union(*(part if isinstance(part, frozenset) else {part} for part in parts))


def no(sub_clause):
    return negated(sub_clause)


def says(*, holds=(), when=True, becomes=None, sets=(), flips=(), then=()):
    """`becomes` replaces `holds`. `then` has, for each branch, the variables of its follow-up."""
    return SimpleNamespace(**locals())


def r1(f, m):
    removed = [c(m.x, -m.x, m.C)] if hasattr(m, "C") else [c(m.x), c(-m.x)]
    return says(holds=removed * min(f.clauses.get(clause, 0) for clause in removed), becomes=[])


def r6(f, m):
    return says(
        holds=[*f.copies(m.z), c(-m.z, m.y, m.C)],
        when=f.is_i_1(m.y) and m.y not in m.C,
        becomes=[c(m.y, m.C, ci) for ci in f.beside(m.z)],
        flips=[m.z, m.y],
    )


def r7(f, m):
    ys, cs = (m.y1, m.y2, m.y3, m.y4), (m.C1, m.C2, m.C3, m.C4)
    sides = list(map(c, ys, cs))
    return says(
        holds=list(map(c, (m.z, m.z, -m.z, -m.z), sides)),
        when=all(f.is_i_1(y) and y not in rest for y, rest in zip(ys, cs, strict=True)),
        becomes=[c(a, b) for a in sides[:2] for b in sides[2:]],
        flips=[m.z, *ys],
    )


def b2(f, m):
    s = c(m.A, m.B, m.D)
    branching = f.satisfied_by(no(s)) >= len(m.A) + len(m.B)
    return says(
        holds=[c(m.z, m.A), c(m.z, m.B), c(-m.z, m.D)],
        becomes=[c(m.A, m.D), c(m.B, m.D)],
        sets=[c(m.z, no(s))] * branching,
        flips=[m.z] if branching else [m.z, *s],
    )


def b13(f, m):
    one, other = c(m.z, m.y1, m.C1), c(-m.z, m.y2, m.C2)
    return says(
        holds=[one, other],
        when={one, c(m.y1, m.D1)} == set(f.holding(m.y1))
        and {other, c(m.y2, m.D2)} == set(f.holding(m.y2)),
        sets=[c(m.z, -m.y1), c(m.z, m.y1, no(m.D1)), c(-m.z, -m.y2), c(-m.z, m.y2, no(m.D2))],
        flips=[m.y1, m.y2],
        then=[m.C1, (), m.C2, ()],
    )


STATEMENTS = {
    "R1": r1,
    "R2": lambda f, m: says(sets=[c(m.z)], flips=[m.z]),
    "R3": lambda f, m: says(
        holds=[c(m.x, m.C1), c(-m.x, m.C2)], becomes=[c(m.C1, m.C2)], flips=[m.x]
    ),
    "R4": lambda f, m: says(
        holds=[c(m.z, m.y), c(m.z, m.C2), c(-m.z, m.C3)],
        becomes=[c(m.y, m.C3), c(-m.y, m.C2, m.C3)],
        flips=[m.z],
    ),
    "R5": lambda f, m: says(
        holds=[c(m.z, m.C1), c(m.z, m.C2), c(-m.z, m.C3)],
        when={m.y, -m.y} <= c(m.C1, m.C2, m.C3),
        becomes=[c(m.C1, m.C3), c(m.C2, m.C3)],
        flips=[m.z],
    ),
    "R6": r6,
    "R7": r7,
    "B1": lambda f, m: says(sets=[c(m.x), c(-m.x)]),
    "B2": b2,
    "B3": lambda f, m: says(holds=[c(-m.z, m.C)], sets=[c(m.z), c(-m.z, no(m.C))], flips=[m.z]),
    "B4": lambda f, m: says(holds=[c(m.z, m.y)], sets=[c(m.z), c(-m.z, m.y)], flips=[m.z]),
    "B5": lambda f, m: says(
        when=f.degree(m.y) == 4 and all(rest & {m.y, -m.y} for rest in f.beside(m.z)),
        sets=[c(m.z), c(-m.z)],
        then=[[m.y], ()],
    ),
    "B6": lambda f, m: says(
        when=all(m.y in rest for rest in f.beside(m.z)), sets=[c(-m.y), c(m.y)], then=[(), [m.z]]
    ),
    "B7": lambda f, m: says(
        holds=[c(m.z, m.C1), c(m.z, m.C2), c(-m.z)],
        sets=[c(m.z, no(m.C1), no(m.C2)), c(-m.z)],
        flips=[m.z],
    ),
    "B8": lambda f, m: says(
        holds=[c(m.z, m.y1, m.C1), c(m.z, m.y2, m.C2)],
        when=f.is_i_1(m.y1) and f.is_2_2(m.y2),
        sets=[c(m.y2), c(-m.y2)],
        then=[[m.z], ()],
    ),
    "B9": lambda f, m: says(when=m.y in f.partners(-m.z), sets=[c(m.y), c(-m.y)], then=[[m.z], ()]),
    "B10": lambda f, m: says(
        holds=[c(m.z, m.y), c(-m.z, m.C1), c(-m.z, m.C2)],
        sets=[c(m.y), c(-m.y, m.z), c(-m.y, -m.z, no(m.C1), no(m.C2))],
        flips=[m.z],
    ),
    "B11": lambda f, m: says(
        holds=[c(m.z, m.y, m.C1), c(m.z, m.C2)],
        when=f.is_skewed(m.y) and f.is_2_2(m.z),
        sets=[c(-m.z), c(m.z, -m.y, no(m.C1)), c(m.z, no(m.C2))],
        flips=[m.z],
    ),
    "B12": lambda f, m: says(
        holds=[c(m.z, m.y1, m.C1), c(m.z, m.y2, m.C2)],
        when=-m.y2 in f.partners(m.y1),
        sets=[c(m.z), c(-m.z)],
        then=[[m.y1], ()],
    ),
    "B13": b13,
    "B14": lambda f, m: says(
        holds=[c(m.z1, m.z2, m.z3)],
        sets=[c(m.z1), c(-m.z1, m.z2), c(-m.z1, -m.z2, m.z3)],
        flips=[m.z3],
    ),
}


@cache
def samples(case):
    built = [random_formula_for_rule(case, Random(seed)) for seed in range(12)]
    return [Problem.of(clauses).formula() for clauses in (WITNESSES[case]["clauses"], *built)]


def at_every_site(name, formulas):
    for clauses in formulas:
        formula = Workspace(clauses)
        for z in (literal for x in formula.variables() for literal in (x, -x)):
            yield formula, z, rule_named(name).apply(formula, z)


def steps(name):
    found = [(formula, step) for formula, _, step in at_every_site(name, samples(name)) if step]
    assert len(found) >= len(samples(name))
    return found


@each_rule
def test_it_applies_exactly_where_its_precondition_holds(name):
    for clauses in [*samples(name), *(samples(case)[1] for case in CASES[CASES.index(name) :])]:
        table = OccurrenceTable(clauses.items())
        for _, z, found in at_every_site(name, [clauses]):
            assert (found is not None) == APPLIES[name](table, z)


@each_rule
def test_its_step_is_the_one_that_the_paper_states(name):
    for formula, found in steps(name):
        assert found.rule == name
        assert None not in found.matched.values()
        said = STATEMENTS[name](formula, SimpleNamespace(**found.matched))
        assert said.when
        assert Counter(said.holds) <= Counter(formula.clauses)
        assert set(found.pivots) == set(map(abs, said.flips))
        assigning = list(found.branches)
        if said.becomes is not None:
            first = assigning.pop(0)
            assert dict(first.remove) == Counter(said.holds)
            assert dict(first.add) == Counter(said.becomes)
            assert first.gain == {"R1": said.holds.count(said.holds[0]), "R7": 0}.get(name, 1)
        assert [frozenset(branch.assign) for branch in assigning] == list(said.sets)
        assert all(branch.gain == formula.satisfied_by(branch.assign) for branch in assigning)
        for branch, literals in zip(found.branches, said.then or [()] * 4, strict=False):
            assert_follows_up(formula, branch, literals, by_b2=name == "B13")


def assert_follows_up(formula, branch, literals, by_b2):
    assert (branch.then is not None) == bool(literals)
    if branch.then:
        literal = branch.then.matched.get("z") or branch.then.matched["x"]
        assert abs(literal) in map(abs, literals)
        assert (branch.then.rule == "B2") == by_b2
        child = formula.assuming(*branch.assign)
        rule = rule_named(branch.then.rule)
        assert branch.then in (rule.apply(child, literal), rule.apply(child, -literal))


@each_rule
def test_its_named_sub_clauses_hold_none_of_the_literals_named_beside_them(name):
    beside = {"R1": {"C": "x"}, "B11": {"C1": "y"}, "B13": {"D1": "y1", "D2": "y2"}}.get(name, {})
    if name in ("B8", "B12", "B13"):
        beside |= {"C1": "y1", "C2": "y2"}
    for _, found in steps(name):
        literal = found.matched.get("z") or found.matched.get("x") or found.matched["z1"]
        for key, sub_clause in found.matched.items():
            if isinstance(sub_clause, frozenset):
                assert sub_clause.isdisjoint(
                    {literal, -literal, found.matched.get(beside.get(key))}
                )


@pytest.mark.parametrize("name", ["R2", "R3", "R7", "B2", "B10"])
def test_lifting_keeps_an_assignment_total_and_wins_the_gain(name):
    rng = Random(0)
    for formula, found in steps(name)[:30]:
        for branch in found.branches:
            child, variables = Workspace(formula.clauses), formula.variables()
            child.take(branch)
            true = {rng.choice((x, -x)) for x in variables}
            due = satisfied_weight(child.clauses.items(), true) + branch.gain
            lift(branch, true)
            assert sorted(map(abs, true)) == sorted(variables)
            assert satisfied_weight(formula.clauses.items(), true) >= due


def test_a_branch_that_sets_a_variable_both_ways_is_dropped():
    formula = Workspace(Problem.of([[1, 2]]).formula())
    kept = setting(formula, 1)
    assert step("B7", setting(formula, 1, 2, -2), kept).branches == (kept,)


def step_at(name, clauses, z):
    return rule_named(name).apply(Workspace(Problem.of(clauses).formula()), z)


def test_r1_takes_the_same_tautology_whatever_the_order_of_the_clauses():
    clauses = [[1, -1, 3], [1, -1, 2], [1, -1, 5], [1, -1, 4, 6]]
    assert {step_at("R1", order, 1).matched["C"] for order in permutations(clauses)} == {c(2)}


@pytest.mark.parametrize("x", [1, -1])
@pytest.mark.parametrize(
    ("clauses", "gain"),
    [
        ([[1, 2]], 1),
        ([[1, 2], [1, 3]], 2),
        ([[1, 2], [-1, 3]], 1),
        ([[1, 2], [1, 3, 4], [-1, 5]], 1),
        ([[1, 2, 3], [1, -2, 4], [-1, 5]], 1),
    ],
)
def test_b2_reduces_a_variable_of_the_reducible_formula_that_b13_leaves(clauses, gain, x):
    found = step_at("B2", clauses, x)
    assert (found.rule, found.vector) == ("B2", (gain,))
    assert "A" not in found.matched


@pytest.mark.parametrize("case", ["B9", "B11"])
def test_out_of_turn_b13_declines_a_skewed_literal_and_a_2_clause(case):
    for formula, z, found in at_every_site("B13", samples(case)):
        sizes = {len(clause) for side in (z, -z) for clause in formula.holding(side)}
        assert (found is not None) == (formula.is_evened(z) and 2 not in sizes)


def test_out_of_turn_a_branch_may_have_no_follow_up():
    clauses = [[1, 2], [1, 2, 3], [-1, 3], [-1, 4], *[[2, 5], [-2, 6]] * 3]
    formula = Workspace(Problem.of(clauses).formula())
    assert setting_then_reducing(formula, 1, at=2) == setting(formula, 1)

"""Wherever a function of the paper applies, its files match with the same children, and back."""

from collections import Counter
from dataclasses import replace
from functools import cache
from pathlib import Path
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from helpers.support import WITNESSES
from maxref import apply_rule
from maxref.engine.workspace import Workspace
from maxref.model.clauses import multiset, negated
from maxref.model.step import child_of
from maxref.paper.kernel import k1_many_clauses, k2_long_clause, k_at_most_one
from maxref.paper.order import RULES, rule_named, scan
from maxref.rule_files.file_rule import rule_of
from maxref.runtime.deadline import NEVER
from maxref_checks.strategies import formulas, formulas_for_rule, random_formula_for_rule
from maxref_proofs.algorithms.parts import assumed_by
from maxref_proofs.branching.assumptions import Assumptions
from maxref_proofs.branching.witnesses import known_formulas
from maxref_proofs.rules import cases_of

NAMES = [rule.name for rule in RULES]


def workspace(clauses):
    return Workspace(multiset((frozenset(clause), 1) for clause in clauses))


@cache
def files_of(name):
    return [rule_of(schema) for schema in cases_of(name)]


@cache
def assumptions_of(name):
    return Assumptions(assumed_by(name), NEVER)


def children(clauses, step):
    """Each child with its gain, once the follow-ups are taken."""
    found = []
    for branch in step.branches:
        child = child_of(clauses, branch)
        ends = children(child, branch.then) if branch.then else [(0, frozenset(child.items()))]
        found += [(branch.gain + gain, end) for gain, end in ends]
    return sorted(found, key=lambda child: (child[0], hash(child[1])))


def steps_of_files(name, formula, x):
    """Each with the stem of its file."""
    for file in files_of(name):
        for instance in (i for z in (x, -x) for i in file.matcher.instances(formula, z)):
            yield Path(file.matcher.schema.file.name).stem, file.maker.step(formula, instance)


def case_of(formula, step, x):
    """The file of which a function's step at x is an instance, or None."""
    if step.rule == "B2" and "A" not in step.matched:
        borrowed = (case_of(formula, replace(step, rule=f"R{n}"), x) for n in range(2, 6))
        return next(filter(None, borrowed), None)
    expected, reduces = children(formula.clauses, step), is_b2s_reduction(formula, step)
    for stem, own in steps_of_files(step.rule, formula, x):
        if (
            children(formula.clauses, replace(own, branches=own.branches[:1]) if reduces else own)
            == expected
        ):
            return "b2, reducing" if reduces else stem
    return None


def is_b2s_reduction(formula, step):
    """Whether it is where the theory drops the second branch of b2.toml."""
    if step.rule != "B2":
        return False
    a, b, d = (step.matched[name] for name in "ABD")
    return formula.satisfied_by(negated(a | b | d)) < len(a) + len(b)


def assert_is_a_case(formula, step, x, seen):
    case = case_of(formula, step, x)
    assert case, (dict(formula.clauses), step, step.matched)
    seen[case] += 1
    for branch in step.branches:
        if inner := branch.then:
            child = Workspace(child_of(formula.clauses, branch))
            assert_is_a_case(child, inner, inner.matched.get("z") or inner.matched["x"], seen)


def assert_tied(formula, seen):
    """For every rule whose assumptions hold, since an algorithm may have it in another place."""
    for rule in RULES:
        if assumptions_of(rule.name).one_that_applies(formula.clauses):
            continue
        for x in formula.variables():
            steps = [step for z in (x, -x) if (step := rule.apply(formula, z))]
            assert steps or not any(steps_of_files(rule.name, formula, x)), (rule.name, x)
            for step in steps:
                assert_is_a_case(formula, step, x, seen)


def walk(formula, choose, seen):
    """Down one path of the search tree."""
    while step := scan(formula, formula.variables()):
        assert_tied(formula, seen)
        while step:
            branch = choose(step.branches)
            formula.take(branch)
            step = branch.then


@pytest.mark.slow
@pytest.mark.parametrize("rule", NAMES)
@settings(max_examples=5)
@given(data=st.data())
def test_they_agree_at_each_node_of_a_search(rule, data):
    formula = workspace(data.draw(formulas_for_rule(rule)))
    walk(formula, Random(data.draw(st.integers(0, 99))).choice, Counter())


@given(formulas())
def test_they_agree_on_any_formula(clauses):
    assert_tied(workspace(clauses), Counter())


@pytest.mark.slow
def test_every_case_is_reached():
    seen = Counter()
    for clauses in known_formulas():
        assert_tied(Workspace(clauses), seen)
    stems = {Path(case.file.name).stem for name in NAMES for case in cases_of(name)}
    assert set(seen) == stems | {"b2, reducing"}


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in NAMES if name != "B2"])
def test_each_step_of_a_file_is_the_functions_under_some_numbering(name):
    """Where the paper says "some y", the function takes the least, and a file any."""

    def parts(ends):
        # The two halves of B13 choose apart, and one numbering may not suit both choices.
        return ends if name == "B13" else [frozenset(ends)]

    rng = Random(0)
    for clauses in (WITNESSES[name]["clauses"], random_formula_for_rule(name, rng)):
        formula = workspace(clauses)
        xs = formula.variables()
        x = next(x for x in xs if any(steps_of_files(name, formula, x)))
        steps = [step for _, step in steps_of_files(name, formula, x)]
        left = {part for step in steps for part in parts(children(formula.clauses, step))}
        for _ in range(3000):
            new = {y: rng.choice((n, -n)) for y, n in zip(xs, rng.sample(xs, len(xs)), strict=True)}
            new |= {-y: -n for y, n in new.items()}
            old, renamed = (
                {n: y for y, n in new.items()},
                workspace(map(new.get, c) for c in clauses),
            )
            for step in filter(None, (rule_named(name).apply(renamed, new[z]) for z in (x, -x))):
                ends = [
                    (gain, frozenset((frozenset(map(old.get, c)), w) for c, w in child))
                    for gain, child in children(renamed.clauses, step)
                ]
                left.difference_update(parts(ends))
            if not left:
                break
        assert not left


@pytest.mark.parametrize("name", NAMES)
def test_the_files_promise_the_functions_vectors(name):
    promised = {case.vector for case in cases_of(name)}
    assert promised == ({()} if name == "B2" else set(rule_named(name).vectors))


@pytest.mark.parametrize("rule", NAMES)
def test_where_a_rule_is_due_its_file_runs_with_all_that_it_assumes(rule):
    for seed in range(3):
        clauses = random_formula_for_rule(rule, Random(seed))
        assert any(apply_rule(file, clauses) for file in files_of(rule)), clauses


@pytest.mark.parametrize("rule", NAMES)
def test_a_step_that_drifts_is_no_instance(rule):
    formula = workspace(WITNESSES[rule]["clauses"])
    x, step = next(
        (z, s)
        for x in formula.variables()
        for z in (x, -x)
        if (s := rule_named(rule).apply(formula, z))
    )
    first, *others = step.branches
    assert case_of(formula, step, x)
    wrong = [
        replace(first, gain=first.gain + 1),
        replace(first, add=(*first.add, (frozenset({99}), 1))),
    ]
    wrong += [replace(first, then=None)] if first.then else []
    for branch in wrong:
        assert not case_of(formula, replace(step, branches=(branch, *others)), x)


@given(formulas(), st.integers(1, 6))
def test_kernel_steps_meet_their_hypotheses(clauses, k):
    formula = workspace(clauses)
    m = sum(map(bool, clauses))
    assert (k1_many_clauses(formula, k) is not None) == (m >= 2 * k)
    assert (k_at_most_one(formula, k) is not None) == (k <= 1)
    if step := k2_long_clause(formula, k):
        [branch] = step.branches
        [(clause, copies)] = branch.remove
        assert len(clause) >= k
        assert clause in formula.clauses
        assert (copies, branch.gain, branch.add, branch.assign, step.k) == (1, 1, (), (), k)

"""The definitions, evaluated on concrete formulas, count what the reference counts."""

from fractions import Fraction
from itertools import combinations
from random import Random

import pytest

from helpers.support import assignments, brute_optimum
from maxref.engine.agenda import Agenda
from maxref.engine.workspace import Workspace
from maxref.model.branching_numbers import at_least_as_good
from maxref.model.clauses import multiset, satisfied_weight
from maxref.model.step import Branch, Step
from maxref.paper import figure2
from maxref.paper.order import RULES, rule_named
from maxref.paper.simplified import cover_rules as reference
from maxref.paper.simplified.set_cover import branches, minimum_cover
from maxref.runtime.deadline import NEVER
from maxref_checks.strategies import random_formula_for_rule
from maxref_proofs.counting import definitions as d
from maxref_proofs.counting.examples import Example, formula_in, on_formula
from maxref_proofs.counting.lemmas import (
    section_4,
    theorem_5_2_measure,
    theorem_5_2_rules,
)
from maxref_proofs.counting.lemmas.lemma_5_3 import is_simplified
from maxref_proofs.counting.lemmas.search_trees import Node, on_tree
from maxref_proofs.counting.lemmas.theorem_5_5 import the_leaves
from maxref_proofs.counting.symbols import FINITE, ID, LITERAL, symbol, variables
from maxref_proofs.smt.terms import INT

LITERALS = [1, -1, 2, -2, 3, -3]
[s, t], [e, g], [k] = variables("s t", LITERAL), variables("e g", ID), variables("k", INT)


def random_formula(rng):
    """With weights, repeats, empty clauses and tautologies."""
    rows = [
        (frozenset(rng.sample(LITERALS, rng.randint(0, 3))), rng.randint(1, 3)) for _ in range(5)
    ]
    return [*rows, (frozenset({3, rng.choice(LITERALS)}), 1)]


def present(rows):
    return multiset((clause, weight) for clause, weight in rows if weight > 0 and clause)


def test_the_axioms_hold_of_a_concrete_formula():
    example = on_formula(formula_in("(1 -2)(2)(3)"))
    axioms = [*symbol("neg").axioms, *(a for name in FINITE for a in symbol(f"{name}.rank").axioms)]
    assert len(axioms) == 7
    assert all(map(example.evaluate, axioms))


@pytest.mark.parametrize("seed", range(25))
def test_counts_scores_and_children(seed):
    rng = Random(seed)
    rows = random_formula(rng)
    example, formula = on_formula(rows), Workspace(multiset(rows))
    assert example.evaluate(d.m(d.F)) == formula.m
    for z in LITERALS:
        assert example.evaluate(d.occurrences(d.F, d.z), z=z) == formula.occurrences(z)
        assert example.evaluate(d.units(d.F, d.z), z=z) == formula.units(z)
    every = [a for a in example.domain("Literals") if example.evaluate(d.is_assignment(d.a), a=a)]
    assert sorted(map(sorted, every)) == sorted(map(sorted, assignments([[1, 2, 3]])))
    for a in every:
        assert example.evaluate(d.score(d.F, d.a), a=a) == satisfied_weight(rows, a)
    best = brute_optimum(multiset(rows))
    assert [example.evaluate(d.reaches(d.F, k), k=goal) for goal in (best, best + 1)] == [
        True,
        False,
    ]

    branch = frozenset(rng.sample(sorted(rng.choice(every)), 2))
    assert example.evaluate(d.score(d.F, d.B), B=branch) == formula.satisfied_by(branch)
    formula.take(Branch(assign=tuple(branch), gain=0))
    assert present(example.evaluate(d.child(d.F, d.B), B=branch)) == present(
        formula.clauses.items()
    )


def test_b2_resolves_and_compares_as_the_reference_does():
    seen = set()
    for seed in range(60):
        clauses = [frozenset(c) for c in random_formula_for_rule("B2", Random(seed))]
        formula = Workspace(multiset((c, 1) for c in clauses))
        step = next(filter(None, (rule_named("B2").apply(formula, x) for x in formula.variables())))
        z = step.matched["z"]
        [c1, c2], [c3] = ([i for i, c in enumerate(clauses) if y in c] for y in (z, -z))
        example = on_formula([(c, 1) for c in clauses], z=z, c1=c1, c2=c2, c3=c3)
        reduces = all(map(example.evaluate, section_4.b2_reduction.given.values()))
        assert reduces == (len(step.branches) == 1)
        assert reduces != all(map(example.evaluate, section_4.b2_vector.given.values()))
        formula.take(step.branches[0])
        assert present(example.evaluate(section_4.RESOLVED)) == present(formula.clauses.items())
        seen.add(reduces)
    assert seen == {True, False}


def random_family(rng, elements, frequencies):
    places = [e for e in range(elements) for _ in range(rng.choice(frequencies))]
    rng.shuffle(places)
    size = rng.choice([3, 4])
    return {n + 1: frozenset(places[n * size :][:size]) for n in range(-(-len(places) // size))}


def rows_of(family, elements):
    return tuple((frozenset(s for s in family if e in family[s]),) for e in range(elements))


def on_family(family, elements, **values):
    return Example(max(family), elements, X=rows_of(family, elements), **values)


@pytest.mark.slow
def test_a_cover_and_the_conditions_of_sc1_to_sc4():
    conditions = [
        theorem_5_2_rules.is_sole_owner(d.X, s),
        theorem_5_2_rules.lies_within(d.X, s, t) & (d.set_size(d.X, s) > 0),
        theorem_5_2_rules.subsumes(d.X, e, g),
        theorem_5_2_rules.outside(d.X, s) < d.size(theorem_5_2_rules.P),
    ]
    seen = set()
    triangle = {1: frozenset({0, 1}), 2: frozenset({1, 2}), 3: frozenset({0, 2})}
    for family in [triangle, *(random_family(Random(n), 4, [1, 2, 2, 3, 4]) for n in range(60))]:
        example, owners = on_family(family, 4), reference.owners_in(family)
        for rule, condition in zip(reference.COVER_RULES, conditions, strict=True):
            applies = rule(family, owners) is not None
            assert any(True for _ in example.solutions([condition])) == applies
            seen.add((rule, applies))
        assert example.evaluate(d.sets(d.X)) == len(family)
        assert example.evaluate(d.elements(d.X)) == len(owners)
        if len(family) <= 4:
            least = len(minimum_cover(family))
            answers = [example.evaluate(d.has_cover(d.X, k), k=n) for n in (least - 1, least)]
            assert answers == [False, True]
    assert len(seen) == 8


@pytest.mark.slow
def test_the_set_cover_search_branches_where_and_as_the_count_assumes():
    sizes = []
    for seed in range(50):
        family, _ = reference.reduced(random_family(Random(seed), 12, [2, 3, 3, 4, 7]))
        if max(map(len, family.values()), default=0) >= 3:
            (taken, [picked]), (discarded, _) = branches(family)
            example = on_family(family, 12, s=picked)
            assert all(map(example.evaluate, theorem_5_2_measure.AT_A_BRANCH.values()))
            assert example.evaluate(theorem_5_2_rules.TAKEN) == rows_of(taken, 12)
            assert example.evaluate(theorem_5_2_rules.DISCARDED) == rows_of(discarded, 12)
            assert example.evaluate(theorem_5_2_measure.what_a_branch_removes.goal)
            sizes.append(len(family[picked]))
    assert min(sizes.count(3), sizes.count(4)) >= 5


def whole_tree(clauses, k, met):
    """Figure 2's tree, without stopping at a yes."""
    formula = Workspace(clauses)
    move = figure2.next_move(formula, Agenda(formula, RULES), k, NEVER)
    met.add(move.rule)
    if not isinstance(move, Step):
        is_simplified_here = on_formula(clauses.items() or [(frozenset(), 0)]).evaluate(
            is_simplified(d.F)
        )
        assert is_simplified_here or move.rule not in ("Lemma 5.1", "set cover")
        return Node(goal=k)
    ends = sorted(outcomes(clauses, move), key=lambda end: end[0])
    promised = rule_named(move.rule).vectors if move.rule != "K2" else [(1,)]
    vector = next(sorted(v) for v in promised if at_least_as_good(move.vector, v))
    return Node([whole_tree(left, k - gain, met) for gain, left in ends], k, vector)


def outcomes(clauses, step):
    for branch in step.branches:
        formula = Workspace(clauses)
        formula.take(branch)
        left = dict(formula.clauses)
        for more, end in outcomes(left, branch.then) if branch.then else [(0, left)]:
            yield branch.gain + more, end


@pytest.mark.slow
def test_the_references_trees_meet_the_hypotheses_of_theorem_5_5():
    met, bound = set(), Fraction("1.3248")
    numbers = {"bound": bound, "inverse": 1 / bound, "of_an_end": 1, "overshoot": 8}
    formulas = [random_formula_for_rule(f"B{n}", Random(n)) for n in range(1, 15)]
    formulas.append([*combinations(range(1, 6), 4), *([-x] for x in range(1, 6))])
    for formula in formulas:
        clauses, m = multiset((frozenset(c), 1) for c in formula), len(formula)
        for goal in (m - 1, 3 * m // 4, m // 2 + 1):
            root = whole_tree(clauses, goal, met)
            example = on_tree(root, 1, 6, **numbers)
            assert all(map(example.evaluate, the_leaves.given.values()))
            assert example.evaluate(the_leaves.goal)
    assert met >= {*(f"B{n}" for n in range(1, 15)), "R2", "K1", "K2", "Lemma 5.1", "set cover"}

    too_slow = on_tree(Node([root, root], root.goal + 1, (1, 1)), 1, 6, **numbers)
    assert not too_slow.evaluate(the_leaves.given["the branching numbers"])

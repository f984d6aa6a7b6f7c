import random
from collections import Counter
from fractions import Fraction
from itertools import combinations

import pytest
from hypothesis import given, settings

import maxref_checks
from benchmarks.families import singletons
from helpers.support import rc2_cost
from maxref import Problem
from maxref.bounding.lower_bounds import sets_needed
from maxref.engine.workspace import Workspace
from maxref.model.clauses import satisfied_weight
from maxref.paper.simplified import cover_rules
from maxref.paper.simplified.cover_rules import owners_in, reduced
from maxref.paper.simplified.instances import THRESHOLD, decide_simplified
from maxref.paper.simplified.set_cover import branches, edge_cover, minimum_cover
from maxref.runtime.deadline import NEVER
from maxref_checks.strategies import simplified_formulas

V = [Fraction(v) for v in ("0", "0", "0.15", "0.46", "0.58", "0.6")]
W = [Fraction(w) for w in ("0", "0", "0.37", "0.73", "0.9")]


def family_of(text):
    return {s: frozenset(map(ord, word)) for s, word in enumerate(text.split())}


def random_family(rng):
    """Sets of size 2 to 4, dealt from prescribed frequencies, many of them 2."""
    deck = [e for e in range(rng.randint(4, 16)) for _ in range(rng.choice((2, 2, 2, 3, 4, 6)))]
    rng.shuffle(deck)
    family, sizes = {}, rng.choice([(2,), (2, 3), (3,), (2, 3, 4), (4,)])
    while deck:
        size = rng.choice(sizes)
        family[len(family)], deck = frozenset(deck[:size]), deck[size:]
    return family


def measure(family):
    elements = sum(V[min(len(sets), 5)] for sets in owners_in(family).values())
    return elements + sum(W[len(members)] for members in family.values())


def worst_recurrence(family):
    """The largest sum of 1.29^-drop over the branchings of the whole tree."""
    family, _ = reduced(family)
    if all(len(members) == 2 for members in family.values()):
        return 0
    children = [child for child, _ in branches(family)]
    here = sum(1.29 ** float(measure(child) - measure(family)) for child in children)
    return max(here, *map(worst_recurrence, children))


@pytest.mark.parametrize(
    ("rule", "before", "after", "taken"),
    [
        (cover_rules.sc1_unique_element, "ab bc cb", "c c", [0]),
        (cover_rules.sc2_subset, "ab abc c", "abc c", []),
        (cover_rules.sc3_subsumption, "abc abd cd", "ac ad cd", []),
        (cover_rules.sc4_counting, "abc ax bx cx", "x x x", [0]),
    ],
)
def test_each_cover_rule(rule, before, after, taken):
    rest, ids = rule(family_of(before), owners_in(family_of(before)))
    assert ids == taken
    assert sorted(map(len, rest.values())) == sorted(map(len, after.split()))
    cycle = family_of("ab bc cd de ea")
    assert rule(cycle, owners_in(cycle)) is None


def test_an_odd_cycle_is_covered_by_a_matching_and_one_more():
    assert len(edge_cover(family_of("ab bc cd de ea"))) == 3
    petersen = {s: frozenset(pair) for s, pair in enumerate(combinations(range(5), 2))}
    assert len(minimum_cover(petersen)) == 3


@pytest.mark.parametrize("bound", [None, sets_needed])
def test_the_cover_is_a_minimum_one(bound):
    rng = random.Random(1)
    for _ in range(300):
        family = random_family(rng)
        cover = minimum_cover(family, bound=bound)
        assert {e for s in cover for e in family[s]} == set(owners_in(family))
        hard = [[s + 1 for s in sets] for sets in owners_in(family).values()]
        assert len(cover) == rc2_cost(Problem.of([[-s - 1] for s in family], hard=hard))
        assert sets_needed(family) <= len(cover)


def test_every_branching_meets_the_recurrence_and_needs_sc4_to(monkeypatch):
    rng = random.Random(2)
    families = [random_family(rng) for _ in range(400)]
    assert 0.9 < max(map(worst_recurrence, families)) <= 0.9951
    monkeypatch.setattr(cover_rules, "COVER_RULES", cover_rules.COVER_RULES[:3])
    assert max(map(worst_recurrence, [*families, family_of("abc ax bx cx")])) > 1


@settings(max_examples=50)
@given(simplified_formulas())
def test_theorem_5_4_decides_every_k(clauses):
    formula = Workspace(Problem.of(clauses).formula())
    optimum = len(clauses) - rc2_cost(Problem.of(clauses))
    threshold = (len(clauses) + Fraction(len(formula.variables()), 2)) / THRESHOLD
    for k in range(len(clauses) + 1):
        leaf = decide_simplified(formula, k, NEVER)
        assert leaf.rule == ("Lemma 5.1" if k <= threshold else "set cover")
        assert (leaf.witness is not None) == (k <= optimum)
        assert k > optimum or satisfied_weight(formula.clauses.items(), leaf.witness) >= k


def test_the_search_reaches_both_halves_of_theorem_5_4_and_both_are_checked():
    clauses, confirmed = singletons(random.Random(1), 20, 4), Counter()
    for k in (25, 34, 36):
        confirmed.update(maxref_checks.solve(clauses, k=k, paper=True).checked_by_rule)
    assert (confirmed["Lemma 5.1"], confirmed["set cover"]) == (1, 2)

"""The matcher against a brute force that tries every value for every name."""

from itertools import chain, combinations, product
from random import Random

import pytest

from helpers.rule_texts import rule_from
from maxref import Problem, UndecidedError, apply_rule, children
from maxref.engine.workspace import Workspace
from maxref.model.clauses import multiset, variables_of
from maxref.model.hard_clauses import HARD
from maxref.model.problem import cost_formula
from maxref.rule_files import match_conditions
from maxref.rule_files.file_rule import given_rules
from maxref.rule_files.instance import Instance, unmet
from maxref.rule_files.linear import Linear
from maxref.rule_files.weights import largest_weights
from maxref_checks.strategies import random_formula_for_rule

ROUNDS = 14
AWKWARD = [
    'before = ["x A", "-x A B"]',
    'before = ["A B", "B C", "A C"]',
    'before = ["hard: A", "w: A B"]',
    'before = ["x -x A"]',
    'before = ["x", "y", "x y A"]',
    'before = ["x A", "y B"]\ndegrees = { x = [1, "1+"], y = ["2+", 0] }',
    'before = ["u: x", "w: x", "2*w: -x A"]\nwhere = ["u > w"]',
    'before = ["u: x A"]\nwhere = ["u + occ(x) >= 2*occ(-x)"]',
    'before = ["w: x A", "w: -x B"]\nonly = ["-x"]',
    'before = ["w: x A", "x y B*"]',
    'before = ["x y A*", "hard: y B*"]\nonly = ["x"]',
    'before = ["hard: x A*", "hard: -x B*"]',
    'before = ["w: -b", "hard: a b C*"]\nonly = ["-b"]',
    'before = ["x y A*", "x -y B*"]',
    'before = ["u-1: x y", "w-1: -x y", "y"]\nonly = ["x", "-x"]',
    'before = ["x a b", "-x -a A*", "hard: -x -b B*"]',
    'before = ["u-1: -x", "w: -x"]',
    'before = ["", "x"]',
    'before = ["x", "u-1: -x A"]',
    'before = ["x A", "u-1: y A"]',
    'before = ["A B", "u-1: x A"]',
    'before = ["u-1: x A", "w-1: -x A"]\nwhere = ["u + w >= 3"]',
    'before = ["u-1: x A", "-x"]\nonly = ["x"]',
]


def subsets(clause):
    return (frozenset(c) for n in range(len(clause) + 1) for c in combinations(clause, n))


def brute_instances(schema, formula):
    literals = [z for x in variables_of(formula.clauses) for z in (x, -x)]
    parts = {part for clause in formula.clauses for part in subsets(clause)}
    subs = [name for name in schema.sub_clauses if not name.endswith("*")]
    single = [pattern for pattern in schema.before if not pattern.families]
    heaviest = max((weight % HARD for weight in formula.clauses.values()), default=0)
    for named, chosen, weights in product(
        product(literals, repeat=len(schema.literals)),
        product(parts, repeat=len(subs)),
        product(range(1, heaviest + 2), repeat=len(schema.weights)),
    ):
        instance = Instance(
            dict(zip(schema.literals, named, strict=True)),
            {name: [(part, 1)] for name, part in zip(subs, chosen, strict=True)},
            dict(zip(schema.weights, weights, strict=True)),
        )
        if is_within(instance.clauses(single), formula):
            for whole in with_families(schema, instance, single, formula):
                if unmet(schema, whole, formula) is None:
                    yield whole


def is_within(clauses, formula):
    return all(
        weight // HARD <= present // HARD and weight % HARD <= present % HARD
        for clause, weight in multiset(clauses).items()
        for present in [formula.clauses.get(clause, 0)]
    )


def with_families(schema, instance, single, formula):
    """Each clause that is left goes to any family that it fits, or stays in the rest."""
    families = [pattern for pattern in schema.before if pattern.families]
    left = multiset([*formula.clauses.items(), *((c, -w) for c, w in instance.clauses(single))])
    pieces = [(c, part) for c, w in left.items() for part in (w - w % HARD, w % HARD) if part]
    homes = [
        [None, *(f for f in families if instance.literals_of(f.literals) <= clause)]
        for clause, _ in pieces
    ]
    for chosen in product(*homes):
        members = {
            f.families[0]: [
                (clause - instance.literals_of(f.literals), weight)
                for (clause, weight), home in zip(pieces, chosen, strict=True)
                if home is f
            ]
            for f in families
        }
        yield Instance(instance.literals, instance.members | members, instance.weights)


def small_formula(rule, rng):
    """A few of the clauses around a planted match, so that near misses are common."""
    problem = random_formula_for_rule(rule, rng, max_variables=3)
    clauses = [*problem.soft, *((clause, HARD) for clause in problem.hard)]
    kept = [(c, w if w >= HARD else min(w, 3)) for c, w in clauses if rng.random() < 0.85][:6]
    other = frozenset(rng.choices((1, -1, 2, -2, 3, -3), k=rng.randint(0, 3)))
    return Workspace(multiset([*kept, (other, rng.choice((0, 1, 2, HARD)))]))


@pytest.mark.slow
@pytest.mark.parametrize("text", AWKWARD)
def test_it_finds_what_brute_force_finds_and_nothing_else(text, tmp_path, monkeypatch):
    monkeypatch.setattr(match_conditions, "_SHORT", 0)
    rule, rng = rule_from(tmp_path, f"after = []\ncost = 0\n{text}"), Random(text)
    matcher, outcomes = rule.matcher, set()
    for _ in range(ROUNDS):
        formula = small_formula(rule, rng)
        found = list(matcher.instances(formula))
        assert all(is_within(i.clauses(matcher.schema.before), formula) for i in found)
        expected = {frozenset(i.literals.items()) for i in brute_instances(matcher.schema, formula)}
        assert {frozenset(i.literals.items()) for i in found} == expected, formula.clauses
        literals = [z for x in formula.variables() for z in (x, -x)]
        at_literals = chain.from_iterable(matcher.instances(formula, z) for z in literals)
        if matcher.schema.literals:
            assert {frozenset(i.literals.items()) for i in at_literals} == expected
        assert (matcher.why_not(formula) is None) == bool(expected)
        outcomes.add(bool(expected))
    assert True in outcomes


def test_the_weights_are_the_largest_that_brute_force_finds():
    rng, solved = Random(0), 0
    for _ in range(300):
        slacks = [Linear(6, ((name, -1),)) for name in "uvw"] + [
            Linear(rng.randint(-4, 6), tuple((n, rng.choice((-2, -1, 1, 3))) for n in names))
            for names in (rng.sample("uvw", rng.randint(1, 3)) for _ in range(3))
        ]
        every = (
            dict(zip("uvw", values, strict=True)) for values in product(range(6, 0, -1), repeat=3)
        )
        best = next((w for w in every if all(slack.value(w) >= 0 for slack in slacks)), None)
        assert largest_weights("uvw", slacks) == best
        solved += best is not None
    assert 50 < solved < 250


def test_weights_that_fail_only_by_parity_do_not_hang():
    odd = Linear(-1, (("u", 2), ("w", -2)))
    slacks = [odd, odd * -1, Linear(2**63, (("u", -1),))]
    assert largest_weights("uw", slacks) is None
    with pytest.raises(UndecidedError):
        largest_weights("uw", slacks, exact=True)


def applied(name, problem):
    [rule] = given_rules([name])
    return apply_rule(rule, problem)


def test_a_weight_takes_as_much_as_both_clauses_have():
    problem = Problem.of([[1, 2], [-1, 3]], [2**63, 5])
    [(_, child)] = children(problem, applied("maxsat-resolution", problem))
    soft = [[1, 2], [2, 3], [1, 2, -3], [-1, -2, 3]]
    assert child == Problem.of(soft, [2**63 - 5, 5, 5, 5]).formula()


def test_one_step_takes_all_the_copies_on_which_a_match_repeats(tmp_path):
    heavy = Problem.of([[1, 2], [-1, 2]], [10**12, 10**15])
    assert applied("almost-common-clauses", heavy).branches[0].gain == 10**12
    text = 'before = ["x", "-x"]\nafter = []\ngain = 1\ndegrees = { x = ["5+", "1+"] }'
    step = apply_rule(rule_from(tmp_path, text), Problem.of([[1], [-1]], [100, 200]))
    assert step.branches[0].gain == 96


def test_soft_and_hard_patterns_keep_to_their_own_clauses():
    assert applied("almost-common-clauses", Problem.of([[1, 2]], hard=[[-1, 2]])) is None
    assert applied("subsumption.hard", Problem.of([[1]], hard=[[1, 2]])) is None
    assert applied("subsumption.hard", Problem.of(hard=[[1, 2], [1, 2]]))
    assert applied("dominating-units", Problem.of([[1]], [2**100], hard=[[-1, 2]])) is None


def test_a_fresh_variable_is_above_the_declared_ones():
    assert applied("labelling", Problem.of([[1, 2]], variables=7)).matched["b"] == 8


def test_a_rule_is_off_while_what_it_assumes_applies_anywhere(tmp_path):
    (tmp_path / "unit.toml").write_text('before = ["x"]\nbranches = ["x", "-x"]')
    text = 'before = ["x y z"]\nbranches = ["x", "-x"]\nassumes = ["R1", "unit.toml"]'
    rule = rule_from(tmp_path, text)
    assert apply_rule(rule, [[1, 2, 3]])
    assert apply_rule(rule, [[1, 2, 3], [8, -8]]) is None
    assert apply_rule(rule, [[1, 2, 3], [9]]) is None


def test_long_clauses_are_not_split_or_named_in_every_way():
    long = list(range(1, 100))
    unblocked = Problem.of(hard=[long, *([-x, 999] for x in long)])
    assert applied("blocked-clause-elimination.hard-3", unblocked) is None
    assert applied("subsumption.hard", Problem.of(hard=[long, long[:50]])).matched["B"] == set(
        long[50:]
    )


@pytest.mark.parametrize(
    ("name", "problem", "cause"),
    [
        ("resolution-1-1", Problem.of([[1, 2], [1, 3], [-1]]), "x = x1 is (2,1), not (1,1)"),
        ("resolution-1-1", Problem.of([[1, 2]], hard=[[-1]]), "x = x1 is (1,∞), not (1,1)"),
        ("almost-common-clauses", Problem.of([[1, 2], [-1, 3]]), "no further clause fits (-x A)"),
        ("dominating-units", Problem.of([[1], [-1, 2], [-1, 3]]), "meet u >= occ(-x)"),
        ("variable-elimination", Problem.of([[1, 4]], hard=[[1, 2], [-1]]), "(x1 x4) is left over"),
    ],
)
def test_why_not_names_what_stopped_the_furthest_match(name, problem, cause):
    [rule] = given_rules([name])
    assert cause in rule.matcher.why_not(Workspace(cost_formula(problem)), 1).cause

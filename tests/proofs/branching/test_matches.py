"""The first-order statement of a match errs only on the safe side, by brute force."""

from collections import Counter
from random import Random

import pytest

from helpers.rule_trials import brute_force
from helpers.rule_trials.drawing import as_toml, likely_match
from helpers.vector_trials.brute_force import applies
from helpers.vector_trials.trial import matching_rule
from maxref import InputError
from maxref.engine.workspace import Workspace
from maxref.model.hard_clauses import HARD
from maxref.rule_files.matcher import Matcher
from maxref.rule_files.reading import read_schema
from maxref_proofs.branching.first_order import LITERAL, Child, FormulaStructure
from maxref_proofs.branching.matches import Match
from maxref_proofs.smt.evaluation import _Search
from maxref_proofs.smt.terms import TRUE, conjuncts, constants


def structure_of(formula):
    """Two flagged copies stand for the many of a hard clause."""
    flagged = [
        (clause, weight == "hard")
        for clause, weight in formula
        for _ in range(2 if weight == "hard" else weight)
    ]
    structure = FormulaStructure(clause for clause, _ in flagged)

    def weight(chosen):
        return sum(HARD if is_hard else 1 for clause, is_hard in flagged if chosen(clause))

    structure._functions |= {
        "hard": lambda c: flagged[c][1],
        "occurrences": lambda z: weight(lambda clause: z in clause),
        "units": lambda z: weight(lambda clause: clause == {z}),
    }
    return structure


def near_match(rule, rng):
    names, rest = likely_match(rule, rng)
    formula = brute_force.clauses(rule["before"], names) + rest[:3]
    if rng.random() < 0.5:
        clause, weight = formula.pop(rng.randrange(len(formula))) if formula else (frozenset(), 1)
        changed = clause ^ {rng.choice([-3, -2, -1, 1, 2, 3])}
        formula += rng.choice([[], [(changed, weight)], [(clause, rng.choice([1, "hard"]))]])
    return names, rest[:3], formula


def compare(rule, folder, rng, seen):
    (folder / "rule.toml").write_text(as_toml(rule))
    try:
        match = Match(read_schema(folder / "rule.toml"))
    except InputError:
        return
    nowhere, necessary = match.nowhere(), match.necessary() & match.no_tautology()
    matches = _Search([clause for _, clause in match.listed], conjuncts(necessary))
    for names, rest, formula in (near_match(rule, rng) for _ in range(12)):
        if not any(clause for clause, _ in formula) or brute_force.total(formula) > 10:
            continue
        found, stated = applies(rule, formula), not structure_of(formula).value(nowhere)
        assert found or not stated, (rule, formula)
        seen[found, stated] += 1
        whole = brute_force.clauses(rule["before"], names) + rest
        if any(clause for clause, _ in whole) and brute_force.matches(rule, names, rest):
            structure = structure_of(whole)
            values = {f"weight.{w}": names[w] for w in match.weights}
            values |= {f"literal.{z}": names[z] for z in match.literals}
            values |= {str(n): brute_force.total(names[p.families[0]]) for p, n in match.families}
            if set(map(names.get, match.literals)) <= set(structure.domain("Literal")):
                assert next(matches.bindings(structure, values), None) is not None, (rule, whole)
                seen["matches"] += 1


@pytest.mark.slow
def test_random_rules(tmp_path):
    rng, seen = Random(0), Counter()
    for _ in range(120):
        compare(matching_rule(rng, soft=False)[1], tmp_path, rng, seen)
    assert min(seen[False, False], seen[True, True], seen["matches"]) >= 200
    assert seen[True, True] >= 2 * seen[True, False]


@pytest.mark.slow
@pytest.mark.parametrize(
    "conditions",
    [
        {"before": ["hard: A", "hard: A x B"]},
        {"before": ["hard: x A", "hard: x B"]},
        {"before": ["x A B", "-x A C"]},
        {"before": ["x A", "y B", "A B"]},
        {"before": ["x A", "-x A B"]},
        {"before": ["2: x A", "u: -x"], "where": ["u >= occ(x)"]},
        {"before": ["u: x", "w: x", "x A"], "where": ["u + w >= 3"]},
        {"before": ["u: -x", "w: -y", "hard: x y C*"], "where": ["w <= u"], "only": ["-y"]},
        {"before": ["x y A*", "x -y B*", "x C"], "only": ["y"]},
    ],
)
def test_rules_with_an_awkward_feature(tmp_path, conditions):
    rng, seen = Random(0), Counter()
    for _ in range(4):
        compare(conditions | {"branches": ["x", "-x"]}, tmp_path, rng, seen)
    assert seen["matches"]
    assert seen[False, False]


def random_pattern(rng):
    """Names are often written once, and clauses often weigh 2, which random rules seldom do."""

    def clause(n):
        names = rng.sample("xyz", rng.choice([0, 1, 1, 2, 2, 3]))
        words = [rng.choice(["", "", "-"]) + name for name in names]
        if words and rng.random() < 0.15:
            return rng.choice(["", "hard: "]) + " ".join([*words, f"F{n}*"])
        words += rng.sample("ABC", rng.choice([0, 0, 1, 1, 2]))
        return rng.choice(["", "", "", "", "2: ", "2: ", "w: ", "w-1: ", "5: "]) + " ".join(words)

    conditions = [
        {"only": [rng.choice(["x", "-x", "y"])]},
        {"where": [rng.choice(["w >= occ(-x)", "occ(x) <= occ(y)", "occ(x) + occ(-x) <= 3"])]},
        {"degrees": {rng.choice("xy"): rng.choices([0, 1, 2, "1+", "2+"], k=2)}},
        *[{}] * 4,
    ]
    return {
        "before": list(map(clause, range(rng.choice([1, 1, 1, 2, 2, 3])))),
        "branches": [""],
    } | rng.choice(conditions)


@pytest.mark.slow
def test_a_file_is_said_to_match_only_where_it_runs_in_a_formula_or_a_child(tmp_path):
    rng, seen, (true, at) = Random(0), Counter(), constants("true at", LITERAL)
    for _ in range(300):
        (tmp_path / "rule.toml").write_text(text := as_toml(random_pattern(rng)))
        try:
            schema = read_schema(tmp_path / "rule.toml")
        except InputError:
            continue
        matcher, nowhere = Matcher(schema), Match(schema).nowhere()
        in_child = Match(schema, Child([true], 3), at=at).nowhere() if schema.literals else TRUE
        for _ in range(10):
            drawn = [
                frozenset(rng.choices([1, 2, 3, -1, -2, -3], k=rng.choice([1, 2, 2, 3])))
                for _ in range(4)
            ]
            clauses = rng.choices(drawn, k=rng.randint(1, 5))
            structure, formula = FormulaStructure(clauses), Workspace(Counter(clauses))
            y, z = rng.choices(literals := structure.domain("Literal"), k=2)
            said = not structure.value(nowhere)
            assert not said or any(any(matcher.instances(formula, x)) for x in literals), (
                text,
                clauses,
            )
            said_of_child = not structure.value(in_child, {"true": y, "at": z})
            assert not said_of_child or any(matcher.instances(formula.child(frozenset({y})), z)), (
                text
            )
            seen.update({"formula": said, "child": said_of_child})
    assert min(seen["formula"], seen["child"]) >= 20

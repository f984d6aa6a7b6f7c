from random import Random

import pytest
from hypothesis import find, given, settings

from helpers.rule_texts import rule_from
from helpers.support import ROOT
from maxref import InputError, UndecidedError, apply_rule
from maxref.rule_files.catalogue import catalogue_files
from maxref_checks import given_rules
from maxref_checks.strategies import formulas_for_rule, random_formula_for_rule

B7 = ROOT / "examples" / "rules" / "b7.toml"


def test_the_matcher_finds_each_match_that_was_planted_without_it():
    for rule in given_rules(list(catalogue_files())):
        for seed in range(10):
            problem = random_formula_for_rule(rule, Random(seed))
            assert apply_rule(rule, problem), (rule.name, problem)


@settings(max_examples=20)
@given(formulas_for_rule(str(B7), max_variables=4))
def test_a_file_gives_problems_of_the_size_asked_for(problem):
    assert problem.variables <= 4
    assert apply_rule(B7, problem).rule == "B-Rule 7"


def test_they_vary():
    problems = [random_formula_for_rule("maxsat-resolution", Random(seed)) for seed in range(200)]
    heaviest = [max(weight for _, weight in problem.soft) for problem in problems]
    assert len(set(problems)) > 180
    assert 1 in heaviest
    assert max(heaviest) > 2**30
    assert 20 < sum(bool(problem.hard) for problem in problems) < 180


def test_they_shrink_toward_few_variables():
    assert find(formulas_for_rule(B7), lambda problem: True).variables == 1


def test_conditions_that_chance_would_not_meet_are_met(tmp_path):
    text = 'before = ["u: x", "w: -x y"]\nwhere = ["u == 3*w + 1000"]\nbranches = ["x", "-x"]'
    rule = rule_from(tmp_path, text + "\ndegrees = { y = [7, 500] }")
    assert all(apply_rule(rule, random_formula_for_rule(rule, Random(seed))) for seed in range(5))


@pytest.mark.parametrize(
    "assumes", ['["R1", "R2", "R3"]', '["R3", "B1", "B2", "B3"]', '["unit.toml"]']
)
def test_what_a_rule_assumes_holds(assumes, tmp_path):
    (tmp_path / "unit.toml").write_text('before = ["x"]\nbranches = ["x", "-x"]')
    rule = rule_from(tmp_path, f'before = ["x y A"]\nbranches = ["x", "-x"]\nassumes = {assumes}')
    for seed in range(3):
        problem = random_formula_for_rule(rule, Random(seed))
        assert apply_rule(rule, problem)
        assert not any(apply_rule(other, problem) for other in rule.assumes)


def test_what_cannot_be_built_is_refused(tmp_path):
    with pytest.raises(InputError, match="max_variables"):
        formulas_for_rule("maxsatz-5", max_variables=2)
    with pytest.raises(InputError, match="Did you mean labelling"):
        formulas_for_rule("labeling")
    never = rule_from(tmp_path, 'before = ["x"]\nbranches = ["x"]\ndegrees = { x = [0, 0] }')
    with pytest.raises(UndecidedError, match="no formula on which mine applies"):
        random_formula_for_rule(never, Random(0))

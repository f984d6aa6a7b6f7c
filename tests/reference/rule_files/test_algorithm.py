"""Reading an algorithm file, and the keys that rule files have for one."""

from decimal import Decimal

import pytest

from maxref import InputError
from maxref.paper.order import rule_named
from maxref.rule_files.algorithm import read_named
from maxref.rule_files.file_rule import given_rules, load_rule

RULE = 'before = ["x y C"]\nbranches = ["x", "-x"]\n'
THEN = 'before = ["x y C"]\nbranches = [\n{%s}, "-x"]\n'
LEMMA = 'claim = "absent"\nbefore = ["x"]\n'
ORDER = 'order = ["R1", "rule.toml"]\n'


@pytest.fixture
def write(tmp_path):
    def write(text, name="mine.toml"):
        (tmp_path / "rule.toml").write_text(RULE)
        (tmp_path / "lemma.toml").write_text(LEMMA)
        (tmp_path / "algorithm.toml").write_text("bound = 2\n" + ORDER)
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


@pytest.mark.parametrize("written", ["1.30", "13e-1", '"1.30"'])
def test_the_bound_is_a_decimal(write, written):
    [algorithm] = read_named(write(f"bound = {written}\n{ORDER}"))
    assert (algorithm.bound, algorithm.name, algorithm.measure) == (Decimal("1.3"), "mine", "k")


def test_an_algorithm_stands_for_its_rules_but_not_its_lemmas(write):
    rules = given_rules([write('bound = 2\norder = ["r1", "lemma.toml", "oll", "rule.toml"]')])
    assert (rules[0], len(rules), rules[-1].name) == (rule_named("R1"), 5, "rule")
    assert given_rules(rules) is rules
    assert given_rules(["R2", rules.algorithm.file.name]).algorithm is None


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("bound = 2", None, "`order` is missing"),
        ('bound = 2\noder = ["R1"]', 2, "unknown key 'oder'"),
        ('bound = 2\norder = ["rul.toml"]', 2, "Did you mean rule.toml?"),
        (f'bound = 2\n{ORDER}otherwise = "rule.toml"', 3, "put it last in `order`"),
        (THEN % 'set = "x", then = ["B2"], at = "y"' + "vector = [9, 4, 1]", 4, "go into a list"),
        (ORDER, None, "`bound` is missing"),
        *(
            (f"{ORDER}bound = {b}", 2, "from 1 to 128")
            for b in ("0.9", "nan", "inf", "true", "1e99999", '"x"', "[2]")
        ),
        (f"{ORDER}bound = 1.{'1' * 60}", 2, "more than 50 digits"),
        (f"{ORDER}bound = 1e{'9' * 30}", None, "exponent"),
        ('bound = 2\norder = "R1"', 2, "`order` must be a list"),
        ('bound = 2\norder = [\n"R1",\n"R8"]', 4, "none of R1-R7"),
        ('bound = 2\norder = ["algorithm.toml"]', 2, "it is an algorithm"),
        (f'bound = 2\n{ORDER}otherwise = "easy"', 3, "unless `cites`"),
        (f"bound = 2\n{ORDER}otherwise = {{}}", 3, "unless `cites`"),
        (f'bound = 2\n{ORDER}cites = ""', 3, "one line of text"),
        (f'bound = 2\n{ORDER}measure = "n"', 3, '"k" or "m"'),
        (f'bound = 2\n{ORDER}before = ["x"]', 3, "unknown key 'before'"),
        ('claim = "gone"\nbefore = ["x"]', 1, 'must be "absent"'),
        (LEMMA + "vector = [1]", 3, "does not go with"),
        (LEMMA + 'assumes = ["mine.toml"]', 3, "circular"),
        (THEN % 'set = "x", then = ["mine.toml"], at = "y"', 3, "circular"),
        (THEN % 'set = "x", then = ["R2"]', 2, "`at` names their variable"),
        (THEN % 'set = "x", then = [], at = "y"', 2, "a rule or more"),
        (THEN % 'then = ["R2"], at = "y"', 2, "either `after`, or `set`"),
        (THEN % 'set = "x", after = [], gain = 1', 2, "either `after`, or `set`"),
        (THEN % 'set = "x", then = ["R2"], at = "C"', 3, "not a literal of `before`"),
        (THEN % 'set = "x", then = ["lemma.toml"], at = "y"', 3, "no step to take"),
        (THEN % 'set = "x", then = "R2", at = "y"', 3, "`then` must be a list"),
        (RULE + "vector = [[2, 1], 1]", 3, "needs a branch with `then`"),
        (RULE + "vector = [[], 1]", 3, "whole numbers"),
        (RULE + 'assumes = ["algorithm.toml"]', 3, "it is an algorithm"),
    ],
)
def test_bad_input_names_the_line_and_the_cause(write, text, line, cause):
    with pytest.raises(InputError) as caught:
        read_named(path := write(text))
    assert str(caught.value).startswith(f"{path}:{line}:" if line else f"{path}:")
    assert cause in str(caught.value)


def test_a_long_chain_of_lemmas_is_refused(write):
    for n in range(60):
        path = write(LEMMA + (f'assumes = ["l{n - 1}.toml"]' if n else ""), f"l{n}.toml")
    with pytest.raises(InputError, match="rest on one another"):
        read_named(path)


@pytest.mark.parametrize(
    ("text", "cause"), [(LEMMA, "has no step"), ("bound = 2\n" + ORDER, "an algorithm")]
)
def test_only_a_rule_loads_as_one(write, text, cause):
    with pytest.raises(InputError, match=cause):
        load_rule(write(text))

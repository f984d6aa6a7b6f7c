import bz2
import gzip
import json
import lzma
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from maxref.rule_files.reading import read_schema
from maxref.runtime.deadline import NEVER
from maxref.runtime.errors import InputError
from maxref_proofs.soundness.move_prover import prove_schema

RULE = """# Règle six
name = "R6"
before = ["z C1", "z C2", "-z y C"]
after = ["y C C1", "y C C2"]
gain = 1

[degrees]
z = [2, 1]
y = ["1+", 1]
"""


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("rules") / "rule.txt"

    def schema(content):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_schema(path)

    return schema


SAVED = {
    **{name: RULE.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "latin-1")},
    **{module.__name__: module.compress(RULE.encode()) for module in (gzip, bz2, lzma)},
    "crlf": RULE.replace("\n", "\r\n"),
    "cr": RULE.replace("\n", "\r"),
    "blank lines": RULE.replace("\n", "\n\n \n").rstrip(),
    "tabs": RULE.replace(" ", "\t"),
    "no-break spaces": RULE.replace(" ", "\xa0"),
    "minus": RULE.replace("-", "\u2212"),
    "not sign": RULE.replace("-", "¬"),
    "capitals": RULE.replace("before", "BEFORE").replace("degrees", "Degrees"),
    "repeats": RULE.replace("z C1", "z z C1 C1"),
}


@pytest.mark.parametrize("how", SAVED)
def test_a_rule_is_the_same_however_it_was_saved(read, how):
    assert read(SAVED[how]) == read(RULE)


def test_a_rule_without_a_name_is_called_after_its_file(read):
    assert read(RULE.replace('name = "R6"', "")).name == "rule"


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("gain = 1", "gain = ", 5, "not TOML"),
        ("gain = 1", "gain = 1.5", 5, "whole number"),
        ("gain = 1", "gain = true", 5, "whole number"),
        ("gain = 1", "gain = 0x" + "f" * 4000, 5, "whole number"),
        ("gain = 1", "", 4, "`gain` is missing"),
        ("gain = 1", "gain = 1\nGain = 1", 5, "given twice"),
        ("gain = 1", "gian = 1", 5, "unknown key 'gian'"),
        ("gain = 1", 'branches = ["z"]', 5, "either `after` and `gain`, or `branches`"),
        ("gain = 1", "gain = " + "[" * 2000, None, "nested too deeply"),
        ("gain = 1", "a." * 3000, 5, "longer than the limit"),
        ('"R6"', '"\\u001b[2J"', 2, "one line of text"),
        ("before", "#", None, "`before` is missing"),
        ('"z C1"', '"z 1"', 3, "'1' in `before` is no name"),
        ('"z C1"', '"z -C1"', 3, "a negated sub-clause"),
        ('"z C1"', "7", 3, "must contain strings"),
        ('"z C1"', '"z y C1 F*"', 3, "with one literal"),
        ('"z C1"', '"z C1 F* G*"', 3, "two families"),
        ('"z C1"', '"z C1 a b c d e f g h i j k l m n o"', None, "17 named literals"),
        ('"y C C1"', '"y D"', 4, "'D' does not occur in `before`"),
        ('["y C C1", "y C C2"]', '"y"', 4, "must be a list"),
        ('after = ["y C C1", "y C C2"]\ngain = 1', "branches = []", 4, "a branch or more"),
        ('after = ["y C C1", "y C C2"]\ngain = 1', 'branches = ["y C2"]', 4, "write -C2"),
        ("z = [2, 1]", "z = [2]", 8, "must be a pair"),
        ("z = [2, 1]", "z = [2, -1]", 8, "a degree is a number"),
        ("z = [2, 1]", "z = [2, 0x" + "f" * 4000 + "]", 8, "a degree is a number"),
        ("z = [2, 1]", "C = [2, 1]", 8, "not a literal"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_malformed_rule_gets_its_line_and_cause(read, old, new, line, cause):
    with pytest.raises(InputError) as raised:
        read(RULE.replace(old, new))
    assert cause in raised.value.cause
    assert raised.value.line == line


@settings(max_examples=400)
@given(
    st.integers(0, len(RULE)), st.integers(0, 12), st.binary(max_size=4) | st.text().map(str.encode)
)
def test_a_damaged_file_gives_no_traceback(read, start, length, inserted):
    with suppress(InputError):
        assert read(RULE.encode()[:start] + inserted + RULE.encode()[start + length :]).branches


WORDS = st.sampled_from(["z", "-z", "y", "-y", "C", "-C", "D", "F*", "-F*"])
PATTERNS = st.lists(st.lists(WORDS, max_size=3).map(" ".join), max_size=3)
DEGREES = st.lists(st.integers(-1, 2) | st.sampled_from(["1+", "+", 1.5]), min_size=2, max_size=2)
JUNK = st.recursive(st.integers() | st.booleans() | st.text("zC -*1"), st.lists, max_leaves=4)


@pytest.mark.slow
@settings(max_examples=250)
@given(
    st.fixed_dictionaries({"before": PATTERNS, "after": PATTERNS, "gain": st.integers(-2, 2)})
    | st.fixed_dictionaries({"before": PATTERNS, "branches": PATTERNS}),
    st.just({})
    | st.dictionaries(st.sampled_from(["degrees.z", "degrees.y"]), DEGREES)
    | st.dictionaries(st.sampled_from(["name", "before", "gain", "branches", "degrees"]), JUNK),
)
def test_any_table_is_refused_or_decided(read, table, more):
    text = "\n".join(f"{key} = {json.dumps(value)}" for key, value in (table | more).items())
    with suppress(InputError):
        result = prove_schema(read(text), NEVER)
        assert result.status in ("proved", "refuted") or result.vacuous
        assert json.dumps(result.as_json())


WEIGHTED = """before = ["u: -a", "w: -b D", "hard: a b C*"]
where = ["w <= u"]
only = ["-b"]
fresh = ["t"]
after = ["u-w: t -D", "hard: b C*"]
cost = "2*w"
"""


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("w: -b D", "w: (-b D)"),
        ("w: -b D", " (w : ~b ∨ D) "),
        ("w: -b D", "(w): (¬b∨D)"),
        ("hard: a", "HARD:a"),
        ('"-b"', '"~b", "-b"'),
        ("2*w", "w + (w * 1)"),
    ],
)
def test_other_spellings_are_read_as_meant(read, old, new):
    assert read(WEIGHTED.replace(old, new)) == read(WEIGHTED)


@pytest.mark.parametrize("key", ["-y", '"¬y"', '"~y"'])
def test_degrees_may_be_those_of_a_negation(read, key):
    assert read(RULE.replace('y = ["1+", 1]', f'{key} = [1, "1+"]')) == read(RULE)


@pytest.mark.parametrize("name", ["👩\u200d💻", "🏴\U000e0067\U000e0062\U000e007f", "\U0001fae9"])
def test_a_name_may_hold_any_emoji(read, name):
    assert read(RULE.replace("R6", name)).name == name


@pytest.mark.parametrize(
    "above", ["", 'where = ["x == 2"]', 'assumes = ["x.toml"]', 'only = [\n  "x"]']
)
@pytest.mark.parametrize(
    "degrees",
    ['degrees = { x = [2, "<2"] }', "degrees.x = 2", "[degrees]\nx = 2", "[degrees.x]"],
)
def test_a_wrong_degree_is_not_blamed_on_a_line_that_only_names_its_literal(read, above, degrees):
    text = f'before = ["x"]\nbranches = ["x"]\n{above}\n{degrees}'
    with pytest.raises(InputError, match="degree") as raised:
        read(text)
    assert raised.value.line == len(text.splitlines())


@pytest.mark.parametrize("line", ["gain = 1", "before = [", "after = [", 'name = "R6"'])
def test_a_key_that_has_fallen_into_degrees_is_named_at_its_line(read, line):
    lines = sorted(RULE.splitlines(), key=lambda other: other.startswith(line))
    with pytest.raises(InputError, match=f":9: `{line.split()[0]}` has fallen into the table"):
        read("\n".join(lines))


def test_a_literal_may_be_called_like_a_key(read):
    assert "cost" in read('before = ["cost A"]\nbranches = ["cost"]\ndegrees.cost = [1, 0]').degrees


@pytest.mark.parametrize(
    ("clause", "warning"),
    [("hard z C1", "hard is read as a name"), ("z v C1", "v is read"), ("h: z C1", "h is read")],
)
def test_a_word_that_looks_like_syntax_is_a_name_with_a_warning(read, capsys, clause, warning):
    read(RULE)
    assert capsys.readouterr().err == ""
    assert str(read(RULE.replace("z C1", clause)).before[0]) == f"({clause})"
    assert f"rule.txt:3: {warning}" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("u: -a", "u*w: -a", 1, "not linear"),
        ("u: -a", "u + a: -a", 1, "both a weight and a literal"),
        ("u: -a", "occ(a): -a", 1, "only in `where`"),
        ("u: -a", "2*hard: -a", 1, "stands alone"),
        ("u: -a", "0: -a", 1, "no clause"),
        ("u: -a", "u: -a ∨", 1, "a name on each side"),
        ("u: -a", "u: (-a)(b)", 1, "is no name"),
        ("hard: a b C*", "w: a b C*", 1, "keep their own"),
        ("hard: a b C*", "hard: a -a C*", 1, "tautologies"),
        ("hard: a b C*", "hard: C*", 1, "with one literal"),
        ("w <= u", "w", 2, "expected a comparison"),
        ("w <= u", "w != u", 2, "one file for <"),
        ("w <= u", "a != b", 2, "names cannot be compared"),
        ("w <= u", "-a == b", 2, "names cannot be compared"),
        ("w <= u", "w <= v", 2, "'v' is not a weight"),
        ("w <= u", "w <= occ(t)", 2, "not a literal of `before`"),
        ("w <= u", "w <= occ(C)", 2, "takes one literal"),
        ('["w <= u"]', '"w <= u"', 2, "must be a list"),
        ('["-b"]', '["D"]', 3, "not a literal"),
        ('["t"]', '["t", "a"]', 4, "cannot be fresh"),
        ('["t"]', '["t", "-s"]', 4, "no variable"),
        ('["t"]', "[]", 5, "not listed in `fresh`"),
        ("u-w: t", "-1: t", 5, "negative"),
        ("hard: b C*", "b C*", 5, "no weight to keep"),
        ("hard: b C*", "hard: b -C*", 5, "cannot be negated"),
        ("cost =", "gain =", 5, "give `cost`"),
        ("2*w", "2*v", 6, "'v' is not a weight"),
        ('"2*w"', "0\ngain = 1", 6, "give one of them"),
        ('"2*w"', "0\nvector = [1, 2]", 7, "an entry for each branch"),
        ('"2*w"', "0\nvector = [0, 2]", 7, "from 1 to"),
        ('"2*w"', '0\nmeasure = "m"', 7, "`vector` is missing"),
        ('"2*w"', '0\nmeasure = ["n"]', 7, '"k" or "m"'),
        ('"2*w"', '0\nassumes = ["R8"]', 7, "none of R1-R7"),
        ('"2*w"', '0\nassumes = ["\\u0000"]', 7, "no file beside"),
        ('after = ["u-w: t -D", "hard: b C*"]\ncost = "2*w"', 'branches = ["a ∨ b"]', 5, "no name"),
        ('only = ["-b"]', "[[branches]]", 4, "belongs to the rule"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_malformed_weighted_rule_gets_its_line_and_cause(read, old, new, line, cause):
    with pytest.raises(InputError) as raised:
        read(WEIGHTED.replace(old, new))
    assert cause in raised.value.cause
    assert raised.value.line == line


def test_assumed_files_lie_beside_the_rule_and_may_be_circular(read):
    schema = read('assumes = ["r1", "rule.txt", "R1"]\n' + RULE)
    assert [(a.name, a.schema) for a in schema.assumes] == [("R1", None), ("rule.txt", read(RULE))]


def test_a_rule_of_the_catalogue_is_assumed_by_its_name(read):
    schema = read('assumes = ["dominating-units", "subsumption", "OLL.3"]\n' + RULE)
    names = ["dominating-units", "subsumption.hard", "subsumption.soft", "oll.3"]
    assert [assumed.name for assumed in schema.assumes] == names
    assert schema.assumes[0].schema.name == "Dominating units"


@settings(max_examples=300)
@given(st.integers(0, len(WEIGHTED)), st.integers(0, 4), st.text('wuaCt*-+:()<= 1",', max_size=3))
def test_a_damaged_weighted_rule_gives_no_traceback(read, start, length, inserted):
    with suppress(InputError):
        assert str(read(WEIGHTED[:start] + inserted + WEIGHTED[start + length :]))

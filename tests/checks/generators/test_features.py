import pytest

from maxref.runtime.errors import InputError
from maxref_checks.generators.dimacs_file import read_dimacs_file
from maxref_checks.generators.features import FEATURES, features_named, features_of

AND = "h 3 -1 -2 0/h -3 1 0/h -3 2 0"
XOR = "h 1 2 -3 0/h 1 -2 3 0/h -1 2 3 0/h -1 -2 -3 0"
COLOURS = "h 1 2 3 0/h 4 5 6 0/1 -1 -4 0/1 -2 -5 0"
CUT = "2 1 2 0/2 -1 -2 0/1 2 3 0/1 -2 -3 0/1 1 3 0"
COVER = "h 1 2 0/h 2 3 0/h 3 4 0/1 -1 0/1 -2 0/1 -3 0"
# A file that has the feature, and a near miss.
CASES = {
    "weights": ("2 1 0", "1 1 0"),
    "hard-clauses": ("p wcnf 1 1 2/2 1 0", "p wcnf 1 1 3/2 1 0"),
    "duplicates": ("1 1 2 0/h 2 1 0", "1 1 2 0/h -2 1 0"),
    "repeated-hard-units": ("h 1 0/h 1 1 0", "h 1 0/1 1 0/h 1 2 0/h 1 2 0"),
    "repeated-literals": ("1 1 1 0", "1 1 -1 0"),
    "empty-clauses": ("h 0", ""),
    "tautologies": ("1 1 -1 0", "1 1 1 0"),
    "unused-variables": ("p cnf 2 1/1 0", "p cnf 1 1/1 0"),
    "no-clauses": ("c", "h 0"),
    "only-hard": ("h 1 0", ""),
    "only-soft": ("1 1 0", "p cnf 1 1/1 0"),
    "zero-weights": ("0 1 0", "1 1 0"),
    "large-weights": (f"{2**31 - 1} 1 0", f"{2**31 - 2} 1 0"),
    "huge-weights": (f"p wcnf 1 1 2/{2**53 + 1} 1 0", f"p wcnf 1 1 {2**53}/1 1 0"),
    "unit-softs": ("h 1 2 0/1 1 0", "h 1 2 0/1 1 0/1 -1 2 0"),
    "and-gates": (AND, AND.replace("-3 2", "-3 -2")),
    "xor-gates": (XOR, XOR.replace("-1 -2 -3", "-1 -2 3")),
    "equivalences": ("h 1 -2 0/h -1 2 0", "h 1 -2 0/1 -1 2 0"),
    "selectors": (AND.replace(" 0", " -4 0") + "/1 4 0", AND.replace(" 0", " -4 0") + "/1 -4 0"),
    "at-most-one": ("h -1 -2 0/h -1 3 0/h -2 3 0", "h -1 -2 0/h -1 3 0/h -2 -3 0"),
    "cardinality": ("h -1 3 0/h -2 3 0/h -1 -2 4 0", "h -1 3 0/h -2 3 0/h -1 -2 3 0"),
    "vertex-cover": (COVER + "/1 -4 0", COVER),
    "max-cut": (CUT + "/1 -1 -3 0", CUT + "/2 -1 -3 0"),
    "colouring": (COLOURS + "/1 -3 -6 0", COLOURS),
    "long-clauses": ("h 1 2 3 4 5 6 7 8 9 10 11 12 13 0", "h 1 2 3 4 5 6 7 8 9 10 11 12 12 0"),
    "components": ("1 1 2 0/h 3 4 0", "1 1 2 0/h 3 4 0/1 2 -3 0/1 5 0"),
    "equal-weights": ("2 1 0/2 2 0", "1 1 0/1 2 0"),
    "near-weights": ("100 1 0/110 2 0", "100 1 0/111 2 0"),
    "weight-levels": ("1 1 0/1 2 0/3 3 0", "1 1 0/1 2 0/2 3 0"),
    "common-divisor": ("4 1 0/6 2 0", "4 1 0/4 2 0"),
    "distinct-weights": ("1 1 0/2 2 0/3 3 0", "1 1 0/2 2 0/2 3 0"),
    "large-formulas": ("1 21 0", "1 20 0"),
    "huge-formulas": ("1 1 0/" * 1000, "1 199 0/" * 999),
    "comments": ("1 1 0/c", "1 1 0//"),
    "comment-header": ("c{/c}", "c {"),
    "no-top": ("p wcnf 1 1/1 1 0", "1 1 0"),
    "high-top": ("p wcnf 1 1 3/1 1 0", "p wcnf 1 1 2/1 1 0"),
    "above-top": ("p wcnf 1 1 2/3 1 0", "p wcnf 1 1 2/2 1 0"),
    "long-lines": ("c" * 2**16, "c" * (2**16 - 1)),
    "blank-lines": ("1 1 0/ ", "1 1 0/c"),
    "crlf": ("1 1 0\r", "1 1 0"),
    "tabs": ("1 1\t0", "1 1  0"),
    "no-final-newline": ("1 1 0$", "1 1 0"),
    "split-clauses": ("1 1/0", "1 1 0//1 2 0"),
    "low-top": ("p wcnf 1 2 2/1 1 0/1 -1 0", "p wcnf 1 2 3/1 1 0/1 -1 0"),
}


@pytest.mark.parametrize("feature", FEATURES)
def test_a_feature_is_told_from_a_near_miss(tmp_path, feature):
    for text, expected in zip(CASES[feature], (True, False), strict=True):
        (tmp_path / "f").write_text(f"{text}/".replace("/", "\n").replace("$\n", ""))
        assert (
            feature in features_of(read_dimacs_file(tmp_path / "f", lambda _: None))
        ) == expected


def test_a_group_stands_for_its_features():
    assert features_named(["Graphs,no-top"]) == {"vertex-cover", "max-cut", "colouring", "no-top"}
    with pytest.raises(InputError, match=r"expected one of .*layouts, found 'graph'"):
        features_named(["graph"])

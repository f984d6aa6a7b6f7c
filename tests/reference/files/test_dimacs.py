import gzip
import lzma

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from helpers.support import INSTANCES, instances
from maxref.files import dimacs_lines
from maxref.files.dimacs import DIALECTS, format_problem, read_problem, read_problem_and_dialect
from maxref.model.problem import Problem
from maxref.runtime.errors import InputError

of = Problem.of
PLAIN = of([[1, -2], [2]], variables=2)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("dimacs") / "formula"


def read(path, content):
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    warnings = []
    return read_problem(path, warnings.append), warnings


@pytest.mark.parametrize("row", instances(), ids=lambda row: row["file"])
def test_public_instances_have_the_listed_size(row):
    warnings = []
    problem = read_problem(INSTANCES / row["file"], warnings.append)
    assert bool(warnings) == row["file"].endswith(("frb10-6-1.wcnf", "dubois100.cnf"))
    assert problem.variables == int(row["variables"])
    assert len(problem.soft) + len(problem.hard) == int(row["clauses"])


QUIRKS = {
    "percent trailer": ("p cnf 2 2\n1 -2 0\n2 0\n%\n0\n\n", PLAIN),
    "lone 0 past the count": ("p cnf 2 2\n1 -2 0\n2 0\n0\n", PLAIN),
    "lone 0 within the count": ("p cnf 1 2\n1 0\n0\n", of([[1], []], variables=1)),
    "clauses span lines": ("p cnf 2 2\n1\n-2\n 0\n2\n 0\n", PLAIN),
    "clauses share a line": ("p cnf 2 2\n1 -2 0 2 0\n", PLAIN),
    "no final newline": ("p cnf 2 2\n1 -2 0\n2 0", PLAIN),
    "tabs, blank lines": ("\n p\tcnf  2\t2 \n\n\t1\t-2\xa00\n \n2 0\n", PLAIN),
    "comments": ("c{\nc p cnf 9 9\nc--- 5%\np cnf 2 2\n1\nc inside\n-2 0\n2 0\n", PLAIN),
    "capitals": ("C note\nP CNF 2 2\n1 -2 0\n2 0\n", PLAIN),
    "pasted signs": ("p cnf 2 2\n+1 \u22122 0\n2\u200b 0\n", PLAIN),
    "a Windows dash": (b"c caf\xe9\np cnf 2 2\n1 \x962 0\n2 0\n", PLAIN),
    "Unicode line ends": ("c x\u2028p cnf 2 2\u20281 -2 0\u20282 0", PLAIN),
    "an ellipsis in a comment": (b"c and\x85 so on\np cnf 2 2\n1 -2 0\n2 0\n", PLAIN),
    "repeated literal": ("p cnf 2 2\n1 -2 1 0\n2 2 0\n", PLAIN),
    "repeated clause": ("p cnf 1 2\n1 0\n1 0\n", of([[1], [1]], variables=1)),
    "tautology": ("p cnf 1 1\n1 -1 0\n", of([[1, -1]], variables=1)),
    "nothing": ("p cnf 0 0\n", of()),
    "unused variables": ("p cnf 9 1\n1 0\n", of([[1]], variables=9)),
    "no top": ("p wcnf 1 3\n00 1 0\n010 -1 0\n0 0\n", of([[1], [-1], []], [0, 10, 0], [], 1)),
    "top and above": ("p wcnf 1 3 5\n5 1 0\n6 1 0\n4 -1 0\n", of([[-1]], [4], [[1], [1]], 1)),
    "top is the soft sum": ("p wcnf 1 3 2\n2 1 0\n1 1 0\n1 0\n", of([[1], []], None, [[1]], 1)),
    "lone 0 after weights": ("p wcnf 1 1 9\n3 1 0\n0\n", of([[1]], [3], [], 1)),
    "new": ("h 1 2 0\nH -1 0\n3 -2 0\n", of([[-2]], [3], [[1, 2], [-1]])),
    "empty clauses": ("h 0\n5 0\n0 1 0\n", of([[], [1]], [5, 0], [[]])),
    "exact weights": (f"{2**63 - 1} 1 0\n{2**63} -1 0\n", of([[1], [-1]], [2**63 - 1, 2**63])),
    "float weights": ("3.0 -1 0\n5.00 -2 0\nh 1 2 0\n", of([[-1], [-2]], [3, 5], [[1, 2]])),
    "a float top": ("p wcnf 1 2 4.0\n3.0 -1 0\n4.0 1 0\n", of([[-1]], [3], [[1]], 1)),
    "hard clauses share a line": ("h 1 0 h 2 0\n", of(hard=[[1], [2]])),
    "only hard clauses": ("p wcnf 1 2 1\n1 1 0\n1 -1 0\n", of(hard=[[1], [-1]], variables=1)),
    "a high variable": ("1 2000000000 0\n", of([[2_000_000_000]])),
    "compressed": (lzma.compress(b"p cnf 2 2\n1 -2 0\n2 0\n"), PLAIN),
}


@pytest.mark.parametrize("quirk", QUIRKS)
def test_quirks_are_read_in_silence(path, quirk):
    content, expected = QUIRKS[quirk]
    assert read(path, content) == (expected, [])


@pytest.mark.parametrize(
    ("content", "expected", "warning"),
    [
        ("p cnf 2 2\n1 -2\n2 0\n", PLAIN, "each line is read as one clause"),
        ("p cnf 2 2\n1 -2\n2\n0\n", PLAIN, "each line is read as one clause"),
        ("p wcnf 2 2\n1 1 -2\n1 2\n", PLAIN, "each line is read as one clause"),
        ("p cnf 2 2\n1\n-2 0\n2", PLAIN, ":4: the last clause has no closing 0"),
        ("p cnf 2 5\n1 -2 0\n2 0\n", PLAIN, "declares 5 clauses, but there are 2"),
        ("p cnf 2 1\n1 -2 0\n2 0\n", PLAIN, "declares 1 clauses, but there are 2"),
        ("p cnf 2 1\n1 -2 0\n2 0\n0\n", PLAIN, ":4: this lone 0 is past"),
        ("p cnf 1 1\n1 0\n0\n1 0\n", of([[1], [], [1]], variables=1), "there are 3"),
        ("p cnf 1 2\n1 -2 0\n2 0\n", of([[1, -2], [2]], variables=1), "variable 2 is used"),
        ("p cnf 2 2\n1 -2 0\n2 0\n%\n1 0\n", PLAIN, "what follows it is ignored"),
        ("", of(), "no header and no clause"),
        ("h 0 2 0\nh 2 3 0\n1 -3 0\n", of([[], [-3]], [2, 1], [[], [2, 3]]), ":1: a 0 inside"),
        ("1 1 0\n3 1 0 0\n1 2 0\n", of([[1], [1], [1, 2]], [1, 3, 0]), "numbered from 0"),
        ("p cnf 2 1\n0 1 0\n", of([[], [1]], variables=2), ":2: a 0 inside"),
        ("3 1 2\n5 -1 0\n", of([[1, 2, 5, -1]], [3]), ":1: no closing 0"),
        ("p wcnf 1 2 1\n1 1 0\n9 -1 0\n", of(hard=[[1], [-1]], variables=1), "every clause hard"),
        ("p cnf 1 1\n7 -1 0\n", of([[7, -1]], variables=1), "need the header 'p wcnf'"),
    ],
)
def test_what_is_odd_gets_a_warning(path, content, expected, warning):
    problem, warnings = read(path, content)
    assert problem == expected
    assert warning in warnings[0]


def test_the_extension_changes_only_the_warning(tmp_path):
    problem, [warning] = read(tmp_path / "f.cnf", "3 1 0\n")
    assert (problem, []) == read(tmp_path / "f.gz", "3 1 0\n")
    assert "starts with its weight" in warning


@pytest.mark.parametrize(
    ("content", "line", "cause"),
    [
        ("p wcnf 1 1\n-3 1 0\n", 2, "weight -3 is negative"),
        ("1 2 0\n-1 2 0\n", 2, "header is missing"),
        ("p wcnf 2 1\n-1 2 0\n", 2, "should be 'p cnf'"),
        ("h -1 2 0\n-2 1 0\n", 2, "negative; each clause starts with its weight[^;]*$"),
        ("h 1 2 3 <= 1\n", 1, "cardinality constraints are not supported"),
        ("p wcnf+ 3 1 9\n", 1, "cardinality"),
        ("p cnf 3 1\nk 2 1 2 3 0\n", 2, "cardinality"),
        ("p cnf 3 1\nx1 -2 3 0\n", 2, "XOR"),
        ("p cnf 3 1\ne 1 2 0\n", 2, "quantifiers"),
        ("o1 3 1 0\n", 1, "several objectives"),
        ("* #variable= 2\n", 1, "OPB"),
        ("+1 x1 +1 x2 >= 1 ;\n", 1, "OPB"),
        ('{"format": "maxref-trace"}\n', 1, "trace"),
        ("<!DOCTYPE html>\n", 1, "web page"),
        ("version https://git-lfs.github.com/spec/v1\n", 1, "Git LFS"),
        ("o 3\ns OPTIMUM FOUND\n", 1, "solver's output"),
        ("# a title\n", 1, "starts with 'c'"),
        ("3 1 0 c why\n", 1, "a line of its own"),
        ("p cnf 1 1 9\n", 1, "starts with 'p wcnf'"),
        ("3,1,-2,0\n", 1, "spaces alone"),
        ("[[1, -2], [2]]\n", 1, "spaces alone"),
        ("name = (mine)\n", 1, "found 'name'$"),
        ("h ~1 2 0\n", 1, "minus sign"),
        ("3.000 1 0\n", 1, "thousands"),
        ("3.05 1 0\n", 1, "whole numbers"),
        ("p cnf 3 1\n3.0 1 0\n", 2, "whole numbers"),
        ("c\n1.5 1 0\n", 2, "whole numbers"),
        ("1e3 1 0\n", 1, "whole numbers"),
        ("p cnf 2 1\n1 two 0\n", 2, "found 'two'"),
        ("p cnf 2 1\n1 - 2 0\n", 2, "found '-'"),
        ("p cnf 20 1\n1_0 0\n", 2, "found '1_0'"),
        ("p cnf 2 1\n\u0661 0\n", 2, "expected an integer"),
        ("p cnf 2 1\n1 -0 2 0\n", 2, "count from 1"),
        ("p cnf 2 1\n\x1b[2J 0\n", 2, r"\\x1b"),
        ("9" * 5000 + " 1 0\n", 1, "more than 40 digits"),
        ("p cnf 1 1\nh 1 0\n", 2, "no hard clauses"),
        ("h 1\nh 2 0\n", 1, "closing 0 missing"),
        ("h 1 0\n3 1 2", 2, "cut off"),
        ("p cnf 3 9\n1 0\n2 3", 3, "cut off"),
        ("p cnf 1 1\n1 0\np cnf 1 1\n", 3, "second header"),
        ("1 0\np cnf 1 1\n", 2, "after the first clause"),
        ("p cnf 1\n", 1, "expected 'p cnf"),
        ("p cnf -1 1\n", 1, "expected 'p cnf"),
        ("p edge 1 1\n", 1, "expected 'p cnf.*a graph"),
        ("p wcnf 1 1 0\n", 1, "at least 1"),
        ("% a title\np cnf 1 1\n1 0\n", 1, "before any clause"),
    ],
)
def test_what_is_wrong_is_named_with_its_line(path, content, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        read(path, content)
    assert (caught.value.source, caught.value.line) == (str(path), line)


@pytest.mark.slow
def test_limits(path, monkeypatch):
    with pytest.raises(InputError, match="limit of 256 MiB"):
        read(path, gzip.compress(b"1 0 " * (1 << 18)) * 300)
    monkeypatch.setattr(dimacs_lines, "MAX_NUMBERS", 5)
    with pytest.raises(InputError, match=":2: more than the limit of 5 numbers"):
        read(path, "1 1 0\n1 2 0\n")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("chunk", [2, 3, 7, 1000])
def test_too_many_numbers_are_refused_before_any_is_parsed(encoding, chunk, path, monkeypatch):
    text = "c 1 2 3\r\np wcnf 30 3 100\n12 -30 0\nc 4 5\n3.0 1\t0\nh 2 0".encode(encoding)
    chunks = [text[start : start + chunk] for start in range(0, len(text), chunk)]
    monkeypatch.setattr(dimacs_lines, "MAX_NUMBERS", 9)
    dimacs_lines.refuse_too_many_numbers(iter(chunks), "f")
    monkeypatch.setattr(dimacs_lines, "_USUAL", None)
    for limit, line in [(8, 6), (5, 5), (2, 3)]:
        monkeypatch.setattr(dimacs_lines, "MAX_NUMBERS", limit)
        with pytest.raises(InputError, match=f":{line}: more than the limit of {limit} numbers"):
            dimacs_lines.refuse_too_many_numbers(iter(chunks), "f")
        with pytest.raises(InputError, match=f":{line}: more than the limit"):
            read(path, gzip.compress(text))


def test_a_header_without_its_p(path):
    path.write_text("cnf 1 1\n1 0\n")
    read_problem(path, (warnings := []).append)
    assert ":1: 'cnf 1 1' is read as a comment. If it is the header, the 'p'" in warnings[0]
    path.write_text("cnf 1 1\np cnf 1 1\n1 0\n")
    read_problem(path, pytest.fail)
    with pytest.raises(InputError, match="the 'p' before it is missing"):
        read(path, "wcnf 1 1 5\n1 1 0\n")


clauses = st.frozensets(st.integers(-9, 9).filter(bool), max_size=4)
weighted = st.tuples(clauses, st.sampled_from([0, 1, 1, 1, 7, 2**63]))
problems = st.builds(
    Problem, st.lists(weighted).map(tuple), st.lists(clauses, max_size=2).map(tuple), st.just(9)
)


@given(problem=problems, dialect=st.sampled_from([None, *DIALECTS[1:]]))
def test_what_is_written_is_read_back(path, problem, dialect):
    path.write_text(format_problem(problem, dialect))
    again, found = read_problem_and_dialect(path)
    assert (again.soft, again.hard) == (problem.soft, problem.hard)
    assert found == dialect or dialect is None
    assert again.variables == 9 or found == "new-wcnf"


def test_the_written_dialects():
    problem = of([[2, -1]], [3], [[1]])
    assert format_problem(PLAIN) == "p cnf 2 2\n1 -2 0\n2 0\n"
    assert format_problem(problem) == "h 1 0\n3 -1 2 0\n"
    assert format_problem(problem, "old-wcnf") == "p wcnf 2 2 4\n4 1 0\n3 -1 2 0\n"
    for dialect in ("cnf", "wcnf"):
        with pytest.raises(InputError, match="dialect"):
            format_problem(problem, dialect)


words = st.sampled_from([*"00012h%cp-\u2212\n\n\r\0", "-1", "1.5", "-0", "9" * 50])
heads = st.sampled_from(["", "p cnf 2 2\n", "p cnf 0 0\n", "p wcnf 2 1\n", "p wcnf 2 2 2\n"])
magic = st.sampled_from([b"", b"\xff\xfe", b"\x1f\x8b\x08", b"BZh9", b"\xfd7zXZ\0", b"]\0\0"])


@pytest.mark.slow
@settings(max_examples=600)
@given(
    content=st.builds(lambda head, rest: head + " ".join(rest), heads, st.lists(words))
    | st.builds(bytes.__add__, magic, st.binary())
    | st.text()
)
def test_any_input_is_a_problem_or_an_error_with_a_line(path, content):
    try:
        problem, _ = read(path, content)
    except InputError as error:
        problem, line = of(), error.line
    else:
        line = 1
    assert line >= 1
    assert all(type(x) is int and x > 0 for x in problem.used_variables)
    assert all(weight >= 0 for _, weight in problem.soft)

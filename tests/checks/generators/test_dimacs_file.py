import gzip
import pickle

import pytest

from helpers.support import ROOT
from maxref.model.hard_clauses import HARD
from maxref_checks.generators.dimacs_file import DimacsFile, Line, read_dimacs_file

ODD_FILES = {
    "above top": b"p wcnf 1 2 5\n6 1 0\n7 -1 0\n",
    "no top": b"p wcnf 2 2\n3 1 0\n00 -2 0\n",
    "comments": b'c{\nc "nvars": 2\nc}\np cnf 2 2\nc between\n1 0\n\n-2 0\nc the end',
    "windows": b"\xef\xbb\xbfc caf\xe9\r\nh 1 -2 0\r\n3 2 0\r\n",
    "spacing": b"p  cnf\t3 3 \n  1\t-2 0 3\nc inside a clause\n-1\n0\n2 0",
    "trailer": b"p cnf 2 1\n1 2 0\n%\n0\n\n",
    "wrong counts": b"p cnf 1 7\n1 2 0\n",
    "no closing zeros": b"p cnf 2 2\n1 2\n-1\n",
    "empty clauses": b"p cnf 1 3\n0\n 0\n1 0\n",
    "numerals": b"05 +1 0\n10 -1 0\n",
}


def read(tmp_path, content):
    (tmp_path / "f").write_bytes(content)
    return read_dimacs_file(tmp_path / "f", lambda _: None)


@pytest.mark.parametrize("name", ODD_FILES)
def test_the_rows_hold_every_byte_of_a_file(tmp_path, name):
    dimacs = read(tmp_path, gzip.compress(ODD_FILES[name]))
    rebuilt = dimacs.with_rows(dimacs.rows)
    assert rebuilt.original is None
    assert dimacs.content() == rebuilt.content() == ODD_FILES[name]


def test_the_rows_hold_every_byte_of_public_instances():
    files = [f for f in (ROOT.parent / "shared/instances").glob("*/*cnf") if f.stat().st_size < 4e4]
    if not files:
        pytest.skip("the instances are absent")
    for file in files:
        dimacs = read_dimacs_file(file, lambda _: None)
        assert dimacs.with_rows(dimacs.rows).content() == file.read_bytes(), file


def test_a_file_that_rows_cannot_hold_is_kept_until_it_is_edited(tmp_path):
    dimacs = read(tmp_path, content := "h 1 0\n2 -1 0\n".encode("utf-16"))
    assert pickle.loads(pickle.dumps(dimacs)).content() == content
    assert dimacs.with_lines(dimacs.lines[1:]).content() == b"2 -1 0\n"


def test_the_layout_survives_edits(tmp_path):
    dimacs = read(tmp_path, b"c x\r\np wcnf 9 3 8\r\n9\t4\t-9 0\r\n3 9 0\r\n4 7 0\r\n")
    edited = dimacs.with_lines([dimacs.lines[0], dimacs.lines[1]._replace(literals=(9, 4))])
    assert edited.renumbered().text() == "c x\r\np wcnf 2 2 4\r\n5\t1\t-2 0\r\n3 2 1 0\r\n"


def test_an_edit_that_changes_the_reading_is_noticed(tmp_path):
    dimacs = read(tmp_path, b"1 1 0 1 2 0\nc x\n1 3 0")
    assert dimacs.reads_back()
    assert not dimacs.with_rows([dimacs.rows[0], *dimacs.rows[2:]]).reads_back()
    assert dimacs.with_lines([*dimacs.lines, Line(1, (4,))]).text().endswith("1 3 0\n1 4 0\n")


@pytest.mark.parametrize(
    ("top", "added", "new_top"),
    [(7, 2, 9), (100, 2, 100), (100, 95, 102), (4, 3, 4),
     (4, 4, 11), (None, 2, None), (None, HARD, 7)],
)  # fmt: skip
def test_top_stays_fit_for_the_weights(top, added, new_top):
    dimacs = DimacsFile("old-wcnf", (Line(3, (1,)), Line(3, (-1,))), top=top)
    assert dimacs.with_lines([*dimacs.lines, Line(added, (2,))]).top == new_top


def test_another_dialect(tmp_path):
    dimacs = read(tmp_path, b"c x\np wcnf 3 2 50\n51 1 0\n2 -1 0\n")
    assert dimacs.in_dialect("new-wcnf").text() == "h 1 0\n2 -1 0\n"
    assert dimacs.in_dialect("old-wcnf").text() == "p wcnf 3 2 3\n3 1 0\n2 -1 0\n"
    assert dimacs.in_dialect("cnf") is None
    assert read(tmp_path, b"1 2 0\n").in_dialect("cnf").text() == "p cnf 2 1\n2 0\n"

from itertools import combinations
from random import Random

import pytest

from maxref.model.hard_clauses import HARD
from maxref_checks.campaigns.diagnosis import Diagnosis
from maxref_checks.campaigns.shrinking import FileShrinker
from maxref_checks.generators.dimacs_file import DimacsFile, Line, read_dimacs_file
from maxref_checks.generators.features import LAYOUTS, features_of


def noise(count, variables=9):
    rng = Random(count)
    triples = (rng.sample(range(1, variables), 3) for _ in range(count))
    return [Line(rng.randint(1, 9), tuple(rng.choice((x, -x)) for x in c)) for c in triples]


class Counted:
    def __init__(self, fails):
        self.runs, self._fails = 0, fails

    def __call__(self, dimacs):
        self.runs += 1
        return self._fails(dimacs)


def shrunk(dimacs, fails, without=()):
    return FileShrinker(dimacs, fails, without).shrunk()


def diagnosed(dimacs, fails, without=()):
    diagnosis = Diagnosis(FileShrinker, dimacs, fails, without)
    diagnosis.run()
    assert fails(diagnosis.best)
    return diagnosis


def test_a_large_file_takes_few_runs():
    fails = Counted(lambda f: any((c.weight or 0) >= 2**32 and c.literals[1:] for c in f.lines))
    lines = [*noise(3000, 500), Line(2**40 + 5, (7, 80, -300)), *noise(2000, 500)]
    small = shrunk(DimacsFile.of("old-wcnf", lines), fails)
    assert small.text() == f"p wcnf 2 1 {2**32 + 1}\n{2**32} 1 2 0\n"
    assert fails.runs < 100


@pytest.mark.slow
def test_clauses_scattered_among_thousands_are_found():
    lines = noise(3000, 400)
    lines[7::150] = [Line(10 + at, (400,)) for at in range(20)]
    fails = Counted(lambda dimacs: set(range(10, 30)) <= set(dimacs.weights))
    assert len(shrunk(DimacsFile.of("new-wcnf", lines), fails).lines) == 20
    assert fails.runs < 1500


@pytest.mark.slow
def test_a_fault_that_needs_bulk_does_not_take_a_run_for_each_clause():
    fails = Counted(lambda dimacs: len(dimacs.lines) >= 600 and dimacs.variables >= 50)
    diagnosis = diagnosed(DimacsFile.of("new-wcnf", noise(1000, 60)), fails)
    assert (len(diagnosis.best.lines), diagnosis.minimal) == (600, False)
    assert fails.runs < 1000


def test_a_low_top_is_lowered_so_that_the_clauses_that_outweigh_it_can_go():
    dimacs = DimacsFile("old-wcnf", (*noise(60), Line(HARD, (1,))), top=200)
    small = shrunk(dimacs, lambda dimacs: bool(features_of(dimacs, ["low-top"])))
    assert len(small.weights) == 2
    assert max(small.weights) < small.top == sum(small.weights)


def test_clauses_that_can_go_only_in_pairs_go_with_their_variable():
    edges = list(combinations(range(1, 9), 2))
    lines = [Line(1, (sign * u, sign * v)) for sign in (1, -1) for u, v in edges]
    small = shrunk(DimacsFile.of("cnf", lines), lambda f: bool(features_of(f, ["max-cut"])))
    assert (small.variables, len(small.lines)) == (3, 6)


@pytest.mark.parametrize(
    ("end", "needed"),
    [
        ("\n0", "no-final-newline"),
        ("\n0", "split-clauses"),
        ("\r\n0\r\n", "crlf"),
        ("\t\n0\n", "tabs"),
        ("\t0", "tabs"),
    ],
)
def test_of_the_layouts_in_one_gap_only_the_needed_one_stays(end, needed):
    dimacs = DimacsFile.of("new-wcnf", [Line(1, (1,), gaps=("", " ", end))])
    small = shrunk(dimacs, lambda dimacs: bool(features_of(dimacs, [needed])))
    assert features_of(small, LAYOUTS) == [needed]


def test_two_huge_weights_that_must_stay_close_do_not_step_down_for_ever():
    def fails(dimacs):
        return len(dimacs.weights) == 2 and dimacs.weights[0] - dimacs.weights[1] in (1, 2)

    lines = [Line(2**62 + 7, (1,)), Line(2**62 + 6, (-1,))]
    assert fails(shrunk(DimacsFile.of("new-wcnf", lines), fails))


def test_an_overflow_of_the_total_needs_only_two_legal_weights():
    lines = [line._replace(weight=2**63 // 20 + 1) for line in noise(20)]
    small = shrunk(DimacsFile.of("new-wcnf", lines), lambda dimacs: sum(dimacs.weights) >= 2**63)
    assert len(small.lines) == 2
    assert max(small.weights) < 2**63


def test_shrinking_stays_within_what_the_solver_claims():
    without = ["empty-clauses", "unused-variables", "duplicates", "high-top", "equal-weights"]

    def fails(dimacs):
        assert not features_of(dimacs, without)
        return len(dimacs.lines) >= 2

    small = shrunk(DimacsFile.of("old-wcnf", noise(12)), fails, without)
    assert [(line.weight, len(line.literals)) for line in small.lines] == [(1, 1), (1, 1)]


USERS_FILE = (
    b'c{\nc "nvars": 9\nc}\np wcnf 9 5 1000000\n1000007 4 -9 0\n1000000 2 0\n'
    b"c caf\xe9 au lait\n5 2\t7 0\n3 -4 8 0\r\n8 -7\n-2 0\n"
)


def has_top(dimacs, least):
    return (dimacs.top or 0) >= least


@pytest.mark.parametrize(
    ("fails", "expected", "needs"),
    [
        (lambda f: b"c{" in f.content(), b"p wcnf 0 0 1\nc{\n", "comments comment-header"),
        (lambda f: b"\xe9" in f.content(), b"p wcnf 0 0 1\nc caf\xe9\n", "comments"),
        (lambda f: b"\r" in f.content(), b"p wcnf 0 1 2\n1 0\r\n", "crlf"),
        (lambda f: b"\t" in f.content(), b"p wcnf 1 1 2\n1\t1 0\n", "tabs"),
        (lambda f: has_top(f, 1000), b"p wcnf 0 0 1024\n", "high-top"),
        (
            lambda f: any(line.above_top for line in f.lines),
            b"p wcnf 0 1 1\n2 0\n",
            "hard-clauses above-top",
        ),
    ],
    ids=["header", "comment", "line end", "tab", "top", "above top"],
)
def test_only_the_spelling_that_a_fault_needs_stays(tmp_path, fails, expected, needs):
    (tmp_path / "f").write_bytes(USERS_FILE)
    diagnosis = diagnosed(read_dimacs_file(tmp_path / "f", print), fails)
    assert (diagnosis.best.content(), diagnosis.needs) == (expected, tuple(needs.split()))


@pytest.mark.parametrize(
    "corner", ["empty-clauses", "no-clauses", "only-hard", "only-soft", "unused-variables"]
)
def test_a_fault_does_not_hide_behind_another_in_a_corner_case(corner):
    def fails(dimacs):
        return bool(features_of(dimacs, ["tautologies", corner]))

    lines = [*noise(20), Line(HARD, (1, 2)), Line(3, (4, -4, 5)), Line(HARD, (3,))]
    diagnosis = diagnosed(DimacsFile.of("new-wcnf", lines), fails)
    assert "tautologies" in diagnosis.needs
    assert not features_of(diagnosis.best, [corner])
    assert len(diagnosis.best.lines) <= 2


def test_a_feature_that_is_there_by_chance_is_not_needed():
    lines = [Line(HARD, (1, 2)), Line(2**60, ()), Line(5, ())]
    diagnosis = diagnosed(DimacsFile.of("new-wcnf", lines), lambda f: sum(f.weights) >= 2**53)
    assert diagnosis.best.text() == f"{2**53} 0\n"
    assert diagnosis.needs == ("weights", "large-weights", "huge-weights")


@pytest.mark.parametrize("literals", [(1, -1, 2), (1, 1, 2)])
def test_a_repeated_variable_that_only_makes_a_clause_longer_is_not_needed(literals):
    dimacs = DimacsFile.of("cnf", [Line(1, literals)])
    assert diagnosed(dimacs, lambda f: any(c.literals[2:] for c in f.lines)).needs == ()


def test_declared_variables_go_down_as_far_as_the_fault_allows():
    dimacs = DimacsFile("cnf", tuple(noise(5)), declared_variables=500)
    assert shrunk(dimacs, lambda f: f.variables > 2).text() == "p cnf 3 0\n"


def test_a_component_that_can_go_only_whole_goes():
    def is_irreducible_and_wide(dimacs):
        variables = [abs(z) for line in dimacs.lines for z in line.literals]
        sizes = {len(line.literals) for line in dimacs.lines}
        return all(variables.count(x) == 2 for x in variables) and sizes in ({3}, {2, 3})

    clauses = [(4, 5), (1, 2, 3), (5, 6), (-1, -2, -3), (6, 4)]
    dimacs = DimacsFile.of("cnf", [Line(1, clause) for clause in clauses])
    small = shrunk(dimacs, is_irreducible_and_wide)
    assert small.text() == "p cnf 3 2\n1 2 3 0\n-1 -2 -3 0\n"

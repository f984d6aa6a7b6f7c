from random import Random

import pytest
from hypothesis import Phase, find, given, settings
from hypothesis import strategies as st
from pysat.solvers import Solver

from maxref import Problem
from maxref.files.dimacs import DIALECTS, dialect_of, parse_problem
from maxref.model.hard_clauses import HARD
from maxref.runtime.errors import InputError
from maxref_checks.generators.dimacs_file import DimacsFile, Line, read_dimacs_file
from maxref_checks.generators.features import features_named, features_of
from maxref_checks.generators.shapes import _and, _at_most, _equivalence, _xor
from maxref_checks.strategies import (
    LAYOUTS,
    SHAPES,
    SPELLINGS,
    WEIGHT_PATTERNS,
    dimacs_files,
    shaped_problems,
)

FEW = settings(max_examples=25, deadline=None, derandomize=True)


def features(problem):
    weighted = [*problem.soft, *((clause, HARD) for clause in problem.hard)]
    return set(features_of(DimacsFile.of("new-wcnf", [Line(w, tuple(c)) for c, w in weighted])))


def holds(clauses, assumptions=()):
    with Solver(bootstrap_with=[list(clause) for clause in clauses]) as solver:
        return solver.solve(assumptions)


def assignments(variables):
    for row in range(2**variables):
        yield [x if row >> (x - 1) & 1 else -x for x in range(1, variables + 1)]


@pytest.mark.slow
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(("low", "high"), [(0, 20), (21, 120)])
@FEW
@given(data=st.data())
def test_a_problem_has_its_shape_and_size_and_a_solution(shape, low, high, data):
    problem = data.draw(shaped_problems(shape, min_variables=low, max_variables=high))
    assert low <= problem.variables <= high
    assert problem.soft
    assert holds(problem.hard)
    assert features_named([shape]) & features(problem)


@pytest.mark.slow
@pytest.mark.parametrize("pattern", WEIGHT_PATTERNS)
@FEW
@given(data=st.data())
def test_the_weights_have_their_pattern(pattern, data):
    assert pattern in features(data.draw(shaped_problems("unit-softs", weights=pattern)))


def test_groups_are_up_to_twelve_wide():
    def has_all_pairs(problem):
        return sum(clause <= set(range(-12, 0)) for clause in problem.hard) == 66

    first = settings(FEW, phases=[Phase.generate], max_examples=100)
    assert has_all_pairs(find(shaped_problems("at-most-one"), has_all_pairs, settings=first))


@pytest.mark.parametrize("balanced", [True, False])
@pytest.mark.parametrize("bound", [1, 2, 4])
def test_a_counter_allows_just_its_bound(balanced, bound):
    clauses = _at_most(bound, range(1, 7), iter(range(7, 99)), balanced=balanced)
    for literals in assignments(6):
        assert holds(clauses, literals) == (sum(z > 0 for z in literals) <= bound)


@pytest.mark.parametrize(
    ("gate", "value"),
    [(_and, lambda a, b: a and b), (_xor, lambda a, b: a != b), (_equivalence, lambda a, _: a)],
)
def test_a_gate_computes_its_function(gate, value):
    for a, b, y in assignments(3):
        assert holds(gate(3, (1, -2)), [a, b, y]) == ((y > 0) == value(a > 0, b < 0))


@pytest.mark.slow
def test_a_failure_shrinks_to_a_small_problem():
    found = find(shaped_problems("circuits"), lambda p: len(p.hard) > 2, random=Random(0))
    assert (found.variables, {weight for _, weight in found.soft}) == (6, {1})


@pytest.mark.slow
@pytest.mark.parametrize("spelling", [*SPELLINGS, *LAYOUTS])
@FEW
@given(data=st.data())
def test_a_file_has_its_spelling(tmp_path_factory, spelling, data):
    text, problem = data.draw(dimacs_files(spelling=spelling))
    (file := tmp_path_factory.getbasetemp() / spelling).write_text(text)
    dimacs = read_dimacs_file(file, lambda _: None)
    assert spelling in features_of(dimacs)
    assert dimacs.problem() == problem


@pytest.mark.parametrize("dialect", DIALECTS)
@FEW
@given(data=st.data())
def test_a_file_states_its_problem_in_its_dialect(dialect, data):
    given = Problem.of([[1, -2], [2]], variables=2)
    text, problem = data.draw(dimacs_files(problems=st.just(given), dialect=dialect))
    read, header, _ = parse_problem(enumerate(text.splitlines()), "", pytest.fail)
    assert (problem, read.soft, dialect_of(header)) == (given, given.soft, dialect)


@FEW
@given(dimacs_files(problems=st.sampled_from([Problem.of([[1]], [w]) for w in (HARD, 2)])))
def test_no_soft_clause_is_written_as_a_hard_one(file):
    assert file[1].hard == ()


@pytest.mark.parametrize(
    ("strategy", "options"),
    [
        (shaped_problems, {"shape": "cover"}),
        (shaped_problems, {"weights": [1, 2]}),
        (shaped_problems, {"max_variables": 12, "shape": "long-clauses"}),
        (shaped_problems, {"max_variables": 20, "min_variables": 30}),
        (dimacs_files, {"spelling": "tab"}),
        (dimacs_files, {"dialect": "cnf", "spelling": "no-top"}),
        (dimacs_files, {"problems": [[1]]}),
    ],
)
def test_a_bad_option_is_named_at_once(strategy, options):
    with pytest.raises(InputError, match=next(iter(options))):
        strategy(**options)

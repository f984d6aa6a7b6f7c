"""Whatever shape a value has, it is read as its owner means it, or refused with InputError."""

import io
import math
from collections import Counter, namedtuple
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import networkx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pysat.examples.lsu import LSU
from pysat.examples.rc2 import RC2
from pysat.formula import CNF, WCNF, Atom

from helpers.support import ROOT
from maxref import Branch, InputError, Problem, Step, branching_number, read_problem, solve
from maxref.files.python_values import as_problem, as_step
from maxref.model.step import Core
from maxref.runtime import arguments

numpy = pytest.importorskip("numpy")

BASE = Problem.of([[-1], [-2]], [3, 5], [[1, 2]])
ONE, TWO = frozenset({1}), frozenset({2})


def wcnf_of(soft, weights, hard=()):
    wcnf = WCNF()
    wcnf.extend(hard)
    wcnf.extend(soft, weights)
    return wcnf


class Cnfgen:
    """The shape of CNFgen's formulas: `clauses` is a method."""

    def __init__(self, clauses):
        self.clauses = lambda: clauses

    def __iter__(self):
        return iter(self.clauses())

    def number_of_variables(self):
        return 9


def outcome(read, *given):
    try:
        return read(*given)
    except InputError as error:
        assert 0 < len(str(error)) < 1000  # noqa: PT017 - either outcome is allowed.
        return "refused"


# Each takes clauses and their weights.
RIGHT_SHAPES = [
    Problem.of,
    lambda cs, ws: Problem.of(map(iter, cs), iter(ws)),
    lambda cs, ws: Problem.of(map(numpy.array, cs), numpy.array(ws, dtype=float)),
    lambda cs, ws: Problem.of(map(set, cs), map(Decimal, ws)),
    lambda cs, ws: Problem(zip(cs, map(Fraction, ws), strict=True)),
    lambda cs, ws: Counter(tuple(c) for c, w in zip(cs, ws, strict=True) for _ in range(w)),
    lambda cs, ws: Problem.of(cs, ws).formula(),
    lambda cs, ws: Cnfgen([c for c, w in zip(cs, ws, strict=True) for _ in range(w)]),
    wcnf_of,
]
WRONG_SHAPES = [
    lambda cs, ws: Problem.of(cs, dict(enumerate(ws))),
    lambda cs, ws: Problem.of(cs, bytes(ws)),
    lambda cs, ws: Problem.of(cs, "".join(map(str, ws))),
    lambda cs, ws: Problem.of(cs, ws[0]),
    lambda cs, ws: Problem.of(cs, [*ws, 1]),
    lambda cs, ws: Problem.of(cs, [w + 0.5 for w in ws]),
    lambda cs, ws: Problem.of(cs, [w > 0 for w in ws]),
    lambda cs, ws: Problem.of([*cs, [9]], {*ws, 9}),
    lambda cs, ws: Problem.of({*map(tuple, cs), (9,)}, [*ws, 9]),
    lambda cs, ws: Problem.of(ws, cs),
    lambda cs, ws: Problem(cs),
    lambda cs, ws: Problem(zip(ws, cs, strict=True)),
    lambda cs, ws: list(zip(cs, ws, strict=True)),
    lambda cs, ws: (cs, ws),
    lambda cs, ws: dict(enumerate(cs)),
    lambda cs, ws: [z for c in cs for z in c],
    lambda cs, ws: [[*c, 0] for c in cs],
    lambda cs, ws: [{abs(z): z > 0 for z in c} for c in cs],
    lambda cs, ws: [bytes(map(abs, c)) for c in cs],
    lambda cs, ws: [" ".join(map(str, c)) for c in cs],
    lambda cs, ws: [numpy.array(c) > 0 for c in cs],
]
literals = st.sampled_from([1, -1, 2, -2, 3, -3])
rows = st.lists(st.tuples(st.lists(literals, min_size=1), st.integers(1, 4)), min_size=1)


@settings(max_examples=40)
@given(rows)
def test_a_formula_in_any_shape_is_understood_or_refused(weighted):
    clauses, weights = map(list, zip(*weighted, strict=True))
    meant = Counter(frozenset(c) for c, w in weighted for _ in range(w))
    for shape in RIGHT_SHAPES:
        assert as_problem(shape(clauses, weights)).formula() == meant
    for shape in WRONG_SHAPES:
        with pytest.raises(InputError):
            as_problem(shape(clauses, weights))


atoms = st.sampled_from(
    [
        *(None, True, 0, 1, -2, 3.0, 0.5, math.nan, math.inf, 1j, "", "1", b"1", object(), int),
        *(Decimal("sNaN"), Decimal("1e999999999"), Fraction(1, 2), Path("absent"), timedelta(1)),
        *(numpy.True_, numpy.int8(-128), numpy.float32(2), numpy.array(1), numpy.eye(2)),
    ]
) | st.builds(lambda: 10**5000)
anything = st.recursive(
    atoms,
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.lists(inner, max_size=3).map(tuple)
        | st.dictionaries(st.sampled_from([0, 1, "a", (1,), None]), inner, max_size=2)
    ),
    max_leaves=5,
)


def step_with(**branch):
    return Step(rule="mine", branches=(Branch(**{"gain": 0, **branch}),))


DOORS = [
    as_problem,
    Problem,
    BASE.cost,
    branching_number,
    arguments.seconds,
    lambda v: read_problem(v if not isinstance(v, str | bytes) else "absent"),
    lambda v: arguments.flag("paper", v),
    lambda v: Problem.of([[1]], v),
    lambda v: Problem.of(hard=v),
    lambda v: Problem.of(variables=v),
    lambda v: branching_number((3, 2), v),
    *(
        lambda v, name=name: hash(as_step(step_with(**{name: v})))
        for name in Branch.__dataclass_fields__
    ),
    *(
        lambda v, name=name: hash(as_step(replace(step_with(), **{name: v})))
        for name in Step.__dataclass_fields__
    ),
]


@settings(max_examples=300)
@given(anything)
def test_nothing_but_input_error_leaves_a_door(value):
    for door in DOORS:
        outcome(door, value)


def older_lsu(wcnf):
    """What LSU does to its input in python-sat 1.9.dev24. From dev27 on it leaves it alone."""
    for selector, clause in enumerate(wcnf.soft, start=wcnf.nv + 1):
        clause.append(selector)


def test_lsu_changes_a_wcnf_in_that_way_or_not_at_all():
    given = WCNF(from_file=str(ROOT / "examples" / "petersen.wcnf"))
    real, imitated = given.copy(), given.copy()
    LSU(real)
    older_lsu(imitated)
    assert (real.nv, real.soft) in [(given.nv, given.soft), (imitated.nv, imitated.soft)]


@pytest.mark.parametrize("solver", [RC2, older_lsu])
def test_a_wcnf_that_a_solver_has_changed_is_refused(solver):
    petersen = WCNF(from_file=str(ROOT / "examples" / "petersen.wcnf"))
    solver(petersen.copy())
    assert solve(petersen).cost == 3
    solver(petersen)
    with pytest.raises(InputError, match=r"wcnf\.copy\(\)"):
        solve(petersen)


def test_a_wcnf_that_was_filled_by_hand_is_read_whatever_its_nv():
    wcnf = WCNF()
    wcnf.hard, wcnf.soft, wcnf.wght = [[1, 2]], [[-1, -3], [-2]], [3, 5]
    assert as_problem(wcnf) == Problem.of(wcnf.soft, wcnf.wght, wcnf.hard)


def test_a_mapping_gives_weights_unless_they_are_given_or_it_is_a_set_of_edges():
    weights = {(1,): 10, (-1,): 4}
    assert solve(weights).cost == 4
    assert solve(Problem.of(weights, [2, 3])).cost == 2
    assert solve(Problem.of(weights.keys(), weights.values())).cost == 4
    assert solve(BASE.formula()).cost == 3
    edges = networkx.cycle_graph([1, 2, 3]).edges
    assert solve(Problem.of([[-1], [-2], [-3]], hard=edges)).cost == 2
    assert as_problem(edges).soft_total == 3


@pytest.mark.parametrize(
    ("formula", "advice"),
    [
        (Atom("a") | Atom("b"), r"hard=list\(formula\)"),
        (RC2(wcnf_of([[1]], [1])), "a WCNF or a Problem"),
        ("formula.cnf", "read_problem"),
        (Path("formula.cnf"), "read_problem"),
        (io.StringIO(""), "read_problem"),
        ({(1,): 10**5000}, "at most 4000 digits"),
    ],
    ids=range(6),
)
def test_a_refusal_says_what_to_pass(formula, advice):
    with pytest.raises(InputError, match=advice):
        solve(formula)


def test_other_libraries_formulas_keep_their_variables():
    assert as_problem(Cnfgen([[1]])).variables == 9
    assert as_problem(CNF(from_clauses=[[2]])) == Problem.of([[2]], variables=2)


@pytest.mark.parametrize(
    ("assignment", "cost"),
    [
        *((a, 5) for a in ([-1, 2], [2], [-1, 2, 0], numpy.array([-1, 2]), iter([2, 7]))),
        *((a, 5) for a in ({1: False, 2: True}, {1: 0, 2: 1}, {2: numpy.True_})),
        ([1], 3),
        ([1, 0], 3),
        *((a, "refused") for a in ([0, 1], [1, 1], [False, True], [True], numpy.ones(2, bool))),
        *((a, "refused") for a in ([1, -1], "01", b"\1", None, 2, [2.0], [2, 0, 1], [[2]])),
        *((a, "refused") for a in ({0: False, 1: True}, {-1: True}, {1: -1, 2: 1}, {"2": True})),
    ],
)
def test_an_assignment_has_its_cost_or_is_refused(assignment, cost):
    assert outcome(BASE.cost, assignment) == cost


@pytest.mark.parametrize(
    ("value", "number"),
    [
        *((v, 3) for v in (3.0, Decimal("3.00"), Fraction(6, 2), numpy.int8(3), numpy.float32(3))),
        (float(2**53 - 1), 2**53 - 1),
        (Decimal(10**40 + 1), 10**40 + 1),
        *((v, "refused") for v in (2.0**53, -1e20, numpy.float32(2**24), 2.5, math.inf, math.nan)),
        *((v, "refused") for v in (True, numpy.True_, "3", None, [3], 3 + 0j)),
    ],
)
def test_a_whole_number_is_taken_only_where_it_is_exact(value, number):
    found = outcome(arguments.whole_number, "k", value)
    assert (found, type(found)) == (number, type(number))


def test_seconds_and_flags():
    lengths = None, 2, Decimal("0.5"), timedelta(minutes=1), -1, math.nan, "5", True
    assert [outcome(arguments.seconds, s) for s in lengths] == [
        math.inf,
        2,
        0.5,
        60,
        *["refused"] * 4,
    ]
    flags = True, 0, None, numpy.True_, "no", 2
    assert [outcome(arguments.flag, "f", f) for f in flags] == [
        True,
        False,
        False,
        True,
        *["refused"] * 2,
    ]


def test_a_step_is_frozen_and_its_iterators_are_read_once_for_good():
    frozen = step_with(remove=((ONE, 1), (TWO, 1)), add=((ONE, 2),), assign=(1,))
    added = {(1,): 2.0}
    loose = step_with(remove=zip([[1], [2]], [1, 1], strict=True), add=added, assign=iter([1]))
    loose = replace(loose, branches=iter(loose.branches))
    first, second = as_step(loose), as_step(loose)
    added.clear()
    assert first == second == frozen


def test_every_field_of_a_step_is_kept():
    pair = namedtuple("Pair", "clause weight")(ONE, 1)
    branch = dict(gain=1, remove=(pair,), add=((TWO, 1),), assign=(3,), cost=2, eliminated=1)  # noqa: C408
    branch["then"] = step_with()
    more = {"pivots": (1,), "k": 2, "cores": (Core((ONE,), 1),), "matched": {"z": 1, "C": TWO}}
    assert branch.keys() == Branch.__dataclass_fields__.keys()
    assert {"rule", "branches", *more} == Step.__dataclass_fields__.keys()
    step = replace(step_with(**branch), **more)
    assert (as_step(step), as_step(step).matched) == (step, step.matched)


@pytest.mark.parametrize(
    ("step", "message"),
    [
        (step_with(assign=(1,), gain=0.5), r"branches\[0\].gain: expected an int, found 0.5"),
        (step_with(add=(({0, 1}, 1),)), "add: 0 is not a literal"),
        (step_with(remove=([1, 2],)), "pairs of a clause and its weight"),
        (step_with(assign={1: False}), "assign: expected a list of ints"),
        (step_with(then=step_with(gain="1")), r"then.branches\[0\].gain"),
        (Step(rule="mine", branches=Branch(gain=0)), "a tuple of Branch"),
        (Branch(gain=0), "expected a Step"),
    ],
)
def test_a_malformed_step_is_refused_by_its_field(step, message):
    with pytest.raises(InputError, match=message):
        as_step(step)

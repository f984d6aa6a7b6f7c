"""Every public function takes its values through the edge."""

import inspect
from decimal import Decimal
from random import Random

import pytest

import maxref
import maxref_checks
from maxref import Branch, InputError, Problem, Step
from maxref_checks import UnsoundStepError, check_step, solve, strategies

numpy = pytest.importorskip("numpy")

CLAUSES = [[1, 2], [-1], [-2]]
ONE, TWO = frozenset({1}), frozenset({2})
PUBLIC = [getattr(p, name) for p in (maxref, maxref_checks, strategies) for name in p.__all__]
# By the name of a parameter: values that Python would let pass, and misread or fail on later.
WRONG = {
    **dict.fromkeys(("formula", "problem"), ("f.cnf", [1, 2], [{1: False}], None)),
    **dict.fromkeys(("k", "at", "limit", "seed", "examples", "jobs"), ("2", 2.5, True, [2])),
    **dict.fromkeys(("max_variables", "max_clauses", "max_weight"), ("9", 9.5)),
    **dict.fromkeys(("paper", "cuts", "vectors", "paper_order", "hard_clauses"), ("no",)),
    **dict.fromkeys(("timeout", "seconds"), ("5", -1, float("nan"))),
    **dict.fromkeys(("check", "method", "dialect", "rule", "step"), ("never", 5)),
    "assumptions": ("1", 1, [0], [1.5], [[1]], {1: False}),
    "trace": (True, 3),
    "rules": ("R1", [5]),
}


DOORS = [
    pytest.param(function, name, id=f"{function.__module__}.{function.__name__}-{name}")
    for function in filter(inspect.isfunction, PUBLIC)
    for name in inspect.signature(function).parameters
    if name in WRONG and function.__name__ != "html_page"  # Its `trace` is only a caption.
]


@pytest.mark.parametrize(("function", "name"), DOORS)
def test_a_wrong_value_is_refused(function, name, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "trace").write_text('{"format": "maxref-trace", "version": 1}')
    usual = {"formula": CLAUSES, "problem": CLAUSES, "rule": "R3", "name": "R3", "rng": Random(0)}
    usual |= {"step": maxref.first_step(CLAUSES), "trace": "trace", "examples": 1}
    parameters = inspect.signature(function).parameters
    needed = [key for key, parameter in parameters.items() if parameter.default is parameter.empty]
    needed += {"verify": ["trace"], "fuzz": ["examples"]}.get(function.__name__, [])
    for value in WRONG[name]:
        with pytest.raises(InputError):
            function(**{key: usual[key] for key in needed} | {name: value})


def test_a_page_is_made_only_of_explanations():
    with pytest.raises(InputError, match="what `explain` returns"):
        maxref_checks.html_page(CLAUSES)
    with pytest.raises(InputError, match="what `why_not` returns"):
        maxref_checks.html_page(maxref_checks.explain(CLAUSES), why_not="R1")


@pytest.mark.parametrize("run", [solve, maxref.solve])
def test_whole_numbers_of_any_type_give_plain_results(run):
    problem = Problem.of([[1], [-1]], [3.0, Decimal(2)])
    assert (run(problem).cost, type(run(problem).cost)) == (2, int)
    assert [run(problem, k=k).status for k in (numpy.int64(3), 4.0)] == ["yes", "no"]


@pytest.mark.parametrize("check", ["local", "global"])
def test_clauses_that_come_from_an_iterator_are_really_removed(check):
    for pairs in (zip([ONE, TWO], [1, 1], strict=True), ((c, 1) for c in (ONE, TWO))):
        step = Step(rule="wipe", branches=(Branch(remove=pairs, gain=0),))
        for _ in range(2):
            with pytest.raises(UnsoundStepError):
                check_step([[1], [2]], step, check=check)


@pytest.mark.parametrize(
    "branch", [Branch(assign=(1,), gain=0.5), Branch(add=((frozenset({0}), 1),), gain=-1)]
)
def test_half_a_gain_or_the_literal_0_is_no_step(branch):
    with pytest.raises(InputError):
        check_step([[1], [2]], Step(rule="odd", branches=(branch,)))

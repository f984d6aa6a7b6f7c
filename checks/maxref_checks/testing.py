"""One-line pytest assertions for solvers, reductions and branchings written in Python.

A formula is a list of clauses, each a list of signed ints, and its optimum is the most clauses
that one assignment satisfies. Each assertion is seeded, and Hypothesis shrinks what it finds.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeAlias, TypeVar

from hypothesis import HealthCheck, Phase, Verbosity, given, settings
from hypothesis import seed as seeded
from hypothesis import strategies as st

from maxref.files.python_values import ProblemLike, as_problem
from maxref.model.clauses import in_order
from maxref.model.problem import Problem
from maxref.runtime import arguments
from maxref.runtime.errors import InputError
from maxref_checks import strategies
from maxref_checks.generators.call_features import features_named
from maxref_checks.generators.for_incremental_solvers import MAX_ROUNDS
from maxref_checks.generators.for_paper_rules import MAX_VARIABLES
from maxref_checks.generators.random_parts import Clauses
from maxref_checks.oracle.optimal_cost import certified
from maxref_checks.oracle.state_machine import IncrementalTest
from maxref_checks.oracle.verdicts import kinds_named

__all__ = [
    "assert_branching",
    "assert_incremental_solver",
    "assert_reduction",
    "assert_solver",
    "assert_weighted_reduction",
    "assert_weighted_solver",
]

T = TypeVar("T")
Given = TypeVar("Given", Clauses, Problem)
Child: TypeAlias = tuple[ProblemLike, int]  # A formula, and the gain or the offset on the way.


def assert_solver(
    solver: Callable[[Clauses], int | Iterable[int]],
    *,
    formulas: st.SearchStrategy[Clauses] | None = None,
    examples: int = 200,
    seed: int = 0,
) -> None:
    """Asserts that a solver finds the optimum of generated formulas.

    `solver(clauses)` returns the optimum, or the true literals of an optimal assignment.
    """
    __tracebackhide__ = True

    def check(clauses: Clauses) -> None:
        problem, answer = Problem.of(clauses), solver(_as_lists(clauses))
        if isinstance(answer, Iterable):
            found = problem.soft_total - (problem.cost(_assignment(answer)) or 0)
        else:
            found = _number("the optimum", answer)
        optimum = _optimum(problem)
        _require(found == optimum, f"the solver finds {found}, but {clauses} has optimum {optimum}")

    _for_all(_formulas(formulas), check, examples, seed)


def assert_weighted_solver(
    solver: Callable[[Problem], int | Iterable[int] | None],
    *,
    problems: st.SearchStrategy[Problem] | None = None,
    examples: int = 200,
    seed: int = 0,
) -> None:
    """Asserts that a solver finds the optimal cost of generated weighted problems.

    `solver(problem)` returns the optimal cost or an assignment with it, or None if the hard clauses
    cannot hold.
    """
    __tracebackhide__ = True

    def check(problem: Problem) -> None:
        answer, shown = solver(problem), _pasteable(problem)
        if isinstance(answer, Iterable):
            cost = problem.cost(_assignment(answer))
            _require(cost is not None, f"the assignment falsifies a hard clause of {shown}")
        else:
            cost = None if answer is None else _number("the cost", answer)
        least = certified(problem).cost
        _require(cost == least, f"the solver finds cost {cost}, but {shown} has cost {least}")

    _for_all(_problems(problems), check, examples, seed)


def assert_incremental_solver(
    new_solver: Callable[[], object],
    *,
    without: Sequence[str] = (),
    ignore: Sequence[str] = (),
    examples: int = 200,
    seed: int = 0,
) -> None:
    """Asserts that an incremental solver answers each call of generated sequences rightly.

    `new_solver()` returns an object with IPAMIR's methods: `add_hard(clause)`,
    `add_soft_lit(literal, weight)`, `assume(literal)`, `solve()`, which returns the status,
    `val_obj()`, `val_lit(literal)`, and if it likes `release()`. `without` leaves out features, and
    `ignore` lets kinds of wrong answer pass. The solver must give at least one answer.
    """
    __tracebackhide__ = True
    if not callable(new_solver):
        arguments.refuse("new_solver", "a class, or a function that makes a solver", new_solver)
    test = IncrementalTest(new_solver, features_named(without), kinds_named(ignore))
    options = _settings(examples, Phase.generate)
    if error := test.first_error(arguments.whole_number("seed", seed), options):
        raise error
    _require(test.answers > 0, "the solver never answered, so nothing was checked")


def assert_reduction(
    reduction: Callable[[Clauses], Child | None],
    *,
    formulas: st.SearchStrategy[Clauses] | None = None,
    examples: int = 200,
    seed: int = 0,
) -> None:
    """Asserts that a reduction keeps the optimum of generated formulas.

    `reduction(clauses)` returns `(after, gain)` with opt(clauses) = opt(after) + gain, or None
    where it does not apply. It must apply at least once.
    """
    __tracebackhide__ = True

    def one_branch(clauses: Clauses) -> list[Child] | None:
        return None if (child := reduction(clauses)) is None else [child]

    assert_branching(one_branch, formulas=formulas, examples=examples, seed=seed)


def assert_weighted_reduction(
    reduction: Callable[[Problem], Child | None],
    *,
    problems: st.SearchStrategy[Problem] | None = None,
    examples: int = 200,
    seed: int = 0,
) -> None:
    """Asserts that a reduction keeps the optimal cost of generated weighted problems.

    `reduction(problem)` returns `(after, offset)`, or None where it does not apply. The optimal
    cost of `problem` is that of `after` plus `offset`, or the hard clauses of neither can hold. It
    must apply at least once.
    """
    __tracebackhide__ = True

    def check(problem: Problem, child: Child) -> None:
        after, offset = _child(child, "offset")
        least, left = certified(problem).cost, certified(after).cost
        _require(
            least == (None if left is None else left + offset),
            "the rule changes the optimal cost."
            f"\n  before: {_pasteable(problem)} {_has_cost(least)}"
            f"\n  after, offset {offset}: {_pasteable(after)} {_has_cost(left)}",
        )

    _wherever_it_applies(reduction, _problems(problems), check, examples, seed)


def assert_branching(
    branching: Callable[[Clauses], Iterable[Child] | None],
    *,
    formulas: st.SearchStrategy[Clauses] | None = None,
    examples: int = 200,
    seed: int = 0,
) -> None:
    """Asserts that a branching keeps the optimum of generated formulas.

    `branching(clauses)` returns pairs `(after, gain)` whose best opt(after) + gain is opt(clauses),
    or None where it does not apply. It must apply at least once.
    """
    __tracebackhide__ = True

    def check(clauses: Clauses, branches: Iterable[Child]) -> None:
        _require(isinstance(branches, Iterable), f"expected a list of pairs, found {branches!r}")
        children = [_child(branch, "gain") for branch in branches]
        hard = any(after.hard for after, _ in children)
        _require(
            not hard, "expected only soft clauses after the rule; see assert_weighted_reduction"
        )
        optimum = _optimum(Problem.of(clauses))
        values = [(gain, _optimum(after)) for after, gain in children]
        lines = [f"the rule changes the optimum.\n  before: {clauses} has optimum {optimum}"]
        for (after, _), (gain, value) in zip(children, values, strict=True):
            lines.append(f"  after, gain {gain}: {_pasteable(after)} has optimum {value}")
        _require(max(map(sum, values), default=None) == optimum, "\n".join(lines))

    _wherever_it_applies(
        lambda c: branching(_as_lists(c)), _formulas(formulas), check, examples, seed
    )


def _formulas(given: st.SearchStrategy[Clauses] | None) -> list[st.SearchStrategy[Clauses]]:
    """Returns the strategies, each of which gets the whole number of examples."""
    if given is not None:
        return [_strategy("formulas", given).map(_as_lists)]
    decisive = strategies.decisive_formulas(max_variables=MAX_VARIABLES)
    return [_tiny_formulas(), _general_formulas(), decisive]


def _tiny_formulas() -> st.SearchStrategy[Clauses]:
    """In a larger formula, a corner case seldom meets a variable of low degree."""
    return strategies.formulas(max_variables=4, max_clauses=4)


def _general_formulas() -> st.SearchStrategy[Clauses]:
    """Half are of no particular shape, and half are spread over the rules."""
    by_rule = st.sampled_from(strategies.CASES).flatmap(strategies.formulas_for_rule)
    return strategies.formulas() | by_rule


def _problems(given: st.SearchStrategy[Problem] | None) -> list[st.SearchStrategy[Problem]]:
    """Returns the strategies.

    After the tiny problems, the default is half with corner cases and half with real shapes.
    """
    if given is not None:
        return [_strategy("problems", given).map(as_problem)]
    general = strategies.problems(clauses=_general_formulas()) | strategies.shaped_problems()
    return [strategies.problems(clauses=_tiny_formulas()), general]


def _strategy(name: str, given: st.SearchStrategy[T]) -> st.SearchStrategy[T]:
    if not isinstance(given, st.SearchStrategy):
        arguments.refuse(
            name, "a Hypothesis strategy", given, "st.sampled_from makes one of a list"
        )
    return given


def _wherever_it_applies(
    rule: Callable[[Given], T | None],
    inputs: Sequence[st.SearchStrategy[Given]],
    check: Callable[[Given, T], None],
    examples: int,
    seed: int,
) -> None:
    __tracebackhide__ = True
    applied = False

    def apply_and_check(formula: Given) -> None:
        nonlocal applied
        if (result := rule(formula)) is not None:
            applied = True
            check(formula, result)

    _for_all(inputs, apply_and_check, examples, seed)
    _require(
        applied, "the rule never applied, so nothing was checked; pass a strategy that fits it"
    )


def _for_all(
    inputs: Sequence[st.SearchStrategy[Given]],
    check: Callable[[Given], None],
    examples: int,
    seed: int,
) -> None:
    __tracebackhide__ = True
    for strategy in inputs:
        _for_all_of(strategy, check, examples, seed)


def _for_all_of(
    inputs: st.SearchStrategy[Given], check: Callable[[Given], None], examples: int, seed: int
) -> None:
    __tracebackhide__ = True

    @seeded(arguments.whole_number("seed", seed))
    @_settings(examples, Phase.generate, Phase.shrink)
    @given(inputs)
    def holds(formula: Given) -> None:
        try:
            check(formula)
        except Exception as error:
            error.add_note(f"The formula: {_pasteable(formula)}")
            raise

    holds()


def _settings(examples: int, *phases: Phase) -> settings:
    return settings(
        max_examples=arguments.whole_number("examples", examples, least=1),
        database=None,
        deadline=None,
        phases=phases,
        print_blob=False,  # Hypothesis turns it on under CI, and the seed already repeats the run.
        report_multiple_bugs=False,
        stateful_step_count=MAX_ROUNDS,
        suppress_health_check=list(HealthCheck),
        verbosity=Verbosity.quiet,  # It would show how the formula was drawn, and not what it is.
    )


def _optimum(problem: Problem) -> int:
    return certified(problem).satisfied or 0


def _as_lists(clauses: Clauses) -> Clauses:
    """Returns a copy, since the function under test may change its argument."""
    given = arguments.items("formulas", clauses, "lists of ints")
    return [list(arguments.literals("formulas", clause)) for clause in given]


def _pasteable(formula: Clauses | Problem) -> str:
    if not isinstance(formula, Problem):
        return str(formula)
    soft, weights = [in_order(c) for c, _ in formula.soft], [w for _, w in formula.soft]
    hard = f", hard={list(map(in_order, formula.hard))}" if formula.hard else ""
    unused = formula.declared_variables > max(formula.used_variables, default=0)
    variables = f", variables={formula.declared_variables}" if unused else ""
    return f"Problem.of({soft}, weights={weights}{hard}{variables})"


def _has_cost(cost: int | None) -> str:
    return "is unsatisfiable" if cost is None else f"has optimal cost {cost}"


def _child(given: Child, number: str) -> tuple[Problem, int]:
    pair = isinstance(given, tuple | list) and len(given) == 2
    _require(pair, f"expected a pair (formula, {number}), found {given!r}")
    with _a_wrong_shape_fails():
        return as_problem(given[0]), arguments.whole_number(f"the {number}", given[1])


def _number(name: str, answer: object) -> int:
    with _a_wrong_shape_fails():
        return arguments.whole_number(name, answer)


def _assignment(literals: Iterable[int]) -> frozenset[int]:
    with _a_wrong_shape_fails():
        return arguments.assignment(arguments.items("assignment", literals, "signed literals"))


@contextmanager
def _a_wrong_shape_fails() -> Iterator[None]:
    """Turns an InputError into a failed assertion.

    What the function under test returns is its own fault, and not a wrong argument.
    """
    try:
        yield
    except InputError as error:
        raise AssertionError(str(error)) from None


def _require(holds: bool, message: str) -> None:
    """Fails like `assert`, which `python -O` would remove."""
    __tracebackhide__ = True
    if not holds:
        raise AssertionError(message)

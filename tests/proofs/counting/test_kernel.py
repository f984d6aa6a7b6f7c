"""The kernel cannot be talked into a false theorem."""

from dataclasses import replace
from itertools import product

import pytest
import z3

from maxref.runtime.deadline import NEVER
from maxref.runtime.errors import UndecidedError
from maxref_proofs.counting.proof_kernel import Theorem, deduce, induction, unfolded
from maxref_proofs.counting.symbols import (
    FINITE,
    KernelError,
    declare,
    define,
    exists,
    for_all,
    recursive,
    table,
    tabulate,
    variables,
)
from maxref_proofs.smt import terms
from maxref_proofs.smt.solvers import require_contradiction
from maxref_proofs.smt.terms import FALSE, INT, REAL, TRUE, implies, integer, rational

n, i, rest = variables("n i rest", INT)
[x], [b] = variables("x", REAL), variables("truth", terms.BOOL)
# 0 + 1 + … + n
triangle = recursive("triangle", [n], start=integer(0), previous=rest, step=rest + n)


def checks(theorem):
    try:
        for _, script in theorem.obligations():
            require_contradiction(script, NEVER, effort=200_000)
    except UndecidedError:
        return False
    return True


def by_induction(statement, **options):
    return induction("it", n, statement, unfolded(triangle(n)), **options)


def test_a_true_induction_checks_and_needs_its_hypothesis():
    assert checks(by_induction(triangle(n) >= n))
    assert not checks(deduce("it", triangle(n) >= n, unfolded(triangle(n))))


@pytest.mark.parametrize(
    "statement",
    [
        pytest.param(triangle(n) >= 1, id="only the step holds"),
        pytest.param(triangle(n) <= 10, id="only the first cases hold"),
        pytest.param(n >= 0, id="it holds from 0 upward, but not below"),
        pytest.param(implies(n >= 5, triangle(n) >= 16), id="the step has a gap at 5"),
        pytest.param(FALSE, id="it follows from itself"),
    ],
)
def test_a_bad_induction_does_not_check(statement):
    assert not checks(by_induction(statement))


def test_the_counter_itself_may_not_vary():
    with pytest.raises(KernelError, match="distinct variables"):
        by_induction(triangle(n) <= 0, varying=[n])


@pytest.mark.parametrize("counter", [n + 1, integer(3), FINITE["Id"].count, x])
def test_induction_is_only_on_a_whole_variable(counter):
    with pytest.raises(KernelError):
        induction("it", counter, counter <= 0)


def test_a_false_premise_fails_all_that_rests_on_it():
    false = deduce("false", n > n)
    assert not checks(deduce("true", TRUE, false.at(n=i).for_all(i)))


def test_an_instance_does_not_capture_a_bound_variable():
    another = deduce("another number", exists([i], (i == n + 1) & (i != n)))
    assert checks(another)
    assert not checks(deduce("false", FALSE, another.at(n=i)))
    assert not checks(deduce("false", FALSE, another.at(n=i).for_all(i)))


def test_only_a_variable_can_be_replaced():
    count = FINITE["Id"].count
    with pytest.raises(KernelError, match="not a variable"):
        deduce("some ids", count >= 1).at(**{"Id.count": integer(0)})
    with pytest.raises(KernelError, match="distinct variables"):
        deduce("some ids", count >= 1).for_all(count)


def test_a_theorem_cannot_be_forged():
    true = deduce("true", TRUE)
    with pytest.raises(KernelError):
        Theorem(FALSE, (), None, object())
    with pytest.raises((TypeError, ValueError)):
        replace(true, statement=FALSE)
    with pytest.raises(AttributeError):
        true.statement = FALSE
    with pytest.raises(KernelError):
        type("Forged", (Theorem,), {})
    with pytest.raises(KernelError):
        deduce("false", FALSE, FALSE)


def endless():
    f = z3.RecFunction("endless", INT, INT)
    z3.RecAddDefinition(f, [n], f(n) + 1)
    return f(n)


@pytest.mark.parametrize(
    ("definition", "message"),
    [
        (lambda: define("liar", [n], terms.function("liar", INT, INT)(n) + 1), "not been intro"),
        (lambda: define("late", [n], declare("late", INT, INT)(n) + 1), "another meaning"),
        (lambda: define("triangle", [n], n), "another meaning"),
        (lambda: define("open", [n], n + i), "not a parameter"),
        (lambda: define("twice", [n, n], n), "distinct variables"),
        (lambda: define("smuggled", [n], endless()), "beyond plain logic"),
        (lambda: define("raw", [n], terms.for_all([i], i > n)), "not bound by for_all"),
        (lambda: define("$x1", [], TRUE), "not a name"),
        (lambda: recursive("r", [n], start=rest, previous=rest, step=rest), "not a parameter"),
        (lambda: recursive("r", [x], start=integer(0), previous=rest, step=rest), "whole number"),
        (lambda: table("Russell", terms.sort("Russell"), {"is_in": terms.BOOL}), "earlier sorts"),
        (lambda: table("Id", FINITE["Id"].sort, {"is_in": terms.BOOL}), "another meaning"),
        (lambda: declare("bit", z3.BitVecSort(1, terms.CONTEXT)), "earlier sorts"),
        (lambda: declare("posing", terms.sort("Unheard")), "earlier sorts"),
        (lambda: tabulate("flat", [], INT, n, n), "not the sort of a table"),
        (lambda: unfolded(FINITE["Id"].count), "not the call of a recursive"),
    ],
)
def test_a_definition_that_could_contradict_is_refused(definition, message):
    with pytest.raises(KernelError, match=message):
        definition()


TERMS = {"Bool": (b, ~b), "Int": (rest, rest + 1), "Real": (x, rational("1.5") * x)}
CONSTANTS = {"Bool": TRUE, "Int": integer(1), "Real": rational("0.5")}


def accepted(introduce, *arguments, **options):
    try:
        introduce(*arguments, **options)
    except KernelError:
        return False
    return True


@pytest.mark.parametrize("sorts", list(product(TERMS, repeat=3)), ids="-".join)
def test_the_parts_of_a_recursion_have_one_sort(sorts):
    start, previous, step = sorts
    parts = {"start": CONSTANTS[start], "previous": TERMS[previous][0], "step": CONSTANTS[step]}
    assert accepted(recursive, "_".join(sorts), [n], **parts) == (len(set(sorts)) == 1)


def test_a_step_may_not_leave_the_whole_numbers():
    with pytest.raises(KernelError, match="expected the sort Int"):
        recursive("f", [n], start=integer(1), previous=rest, step=rational("1.5") * rest)


@pytest.mark.parametrize("sorts", list(product(TERMS, repeat=3)), ids="-".join)
def test_a_table_takes_the_sorts_of_its_index_and_its_field(sorts):
    of_table, of_index, of_value = sorts
    sort, name = TERMS[of_table][0].sort(), "_".join(sorts)
    grid = table(f"Table_{name}", sort, {f"cell_{name}": sort})
    value = CONSTANTS[of_value]
    is_accepted = accepted(tabulate, f"table_{name}", [], grid.sort, TERMS[of_index][0], value)
    assert is_accepted == (len(set(sorts)) == 1)


@pytest.mark.parametrize(("of_variable", "of_value"), list(product(TERMS, repeat=2)))
def test_an_instance_keeps_the_sort_of_its_variable(of_variable, of_value):
    variable, value = TERMS[of_variable][0], TERMS[of_value][1]
    same = deduce("same", variable == variable)
    assert accepted(same.at, **{str(variable): value}) == (of_variable == of_value)


def test_only_a_truth_value_is_a_statement():
    assert not accepted(deduce, "it", n + 1)
    assert not accepted(induction, "it", n, n + 1)
    assert not accepted(for_all, [n], n + 1)


def test_a_definition_may_be_repeated_exactly():
    same = [define("has_a_larger", [n], ~for_all([i], i <= n)) for _ in range(2)]
    assert same[0].eq(same[1])
    tables = [table("Numbers", INT, {"number_at": INT}) for _ in range(2)]
    assert tables[0].fields[0].eq(tables[1].fields[0])

"""Other people's traces and outputs: every claim is checked, and none is dropped."""

import json

import pytest

from helpers.support import clear_caches, run_maxref
from maxref import InputError, Problem, Step, format_problem
from maxref.model.step import Branch
from maxref_checks import UnsoundStepError, check_step, verify
from maxref_checks.checker import pysat_encoding

SMALL = [[1], [-1], [2]]
LOPSIDED = Problem.of([[1], [-1]], [3, 1])
BASE = Problem.of([[-1], [-2]], [3, 5], hard=[[1, 2]])
PROPAGATED = Problem.of(hard=[[1], [-1, 2], [-1, 3], [-2], [-3]])


@pytest.fixture
def verdict(tmp_path):
    def of(formula, *records, header=None, output=None, **options):
        head = {"format": "maxref-trace", "version": 1} | (header or {})
        (tmp_path / "t").write_text("\n".join(map(json.dumps, (head, *records))))
        if output is not None:
            (tmp_path / "out").write_text(output)
            options["output"] = tmp_path / "out"
        return verify(formula, tmp_path / "t" if records or header else None, **options)

    return of


def test_a_step_made_of_iterators_is_read_once():
    everything = ((frozenset(clause), 1) for clause in [[1], [2]])
    with pytest.raises(UnsoundStepError):
        check_step([[1], [2]], Step(rule="mine", branches=(Branch(remove=everything, gain=0),)))


@pytest.mark.parametrize(
    "branch", [Branch(assign=(1,), gain=0.5), Branch(add=((frozenset({0}), 1),), gain=-1)]
)
def test_a_step_that_is_no_step_is_refused(branch):
    with pytest.raises(InputError):
        check_step([[1], [2]], Step(rule="mine", branches=(branch,)))


def test_an_idle_edit_hides_no_false_vector(verdict):
    idle = {"assign": [-1], "gain": 3, "remove": [[1]], "add": [[1]]}
    found = verdict(LOPSIDED, {"branches": [{"assign": [1], "gain": 3}, idle]}, vectors=True)
    assert (found.verdict, "which gains 1" in found.reason) == ("unsound", True)


def test_a_vector_cannot_be_bought_with_a_negative_gain(verdict):
    padding = {"add": [{"lits": [z], "weight": 9} for z in (1, -1)], "gain": -9}
    fork = {"branches": [{"assign": [1], "gain": 12}, {"assign": [-1], "gain": 10}]}
    assert verdict(LOPSIDED, padding, fork).cut_short
    found = verdict(LOPSIDED, padding, fork, vectors=True)
    assert (found.verdict, found.step) == ("unsound", 1)


FORK = [{"assign": [1], "gain": 1}, {"assign": [-1], "gain": 1}]


@pytest.mark.parametrize(
    ("record", "key"),
    [
        ({"assing": [2], "gain": 0}, "assing"),
        ({"remvoe": [[2]], "gain": 0}, "remvoe"),
        ({"added": [[2]], "gain": 0}, "added"),
        ({"branches": FORK, "then": {"gain": 7}}, "then"),
        ({"gain": 0, "answer": "optimum"}, "answer"),
        ({"gain": 0, "leaf": "no"}, "leaf"),
        ({"branches": [FORK[0], FORK[1] | {"k": 7}]}, "k"),
        ({"gain": 0, "then": {"gain": 0, "asign": [1]}}, "asign"),
        ({"goal": 2, "assign": [1]}, "assign"),
        ({"goal": 2, "enter": 1}, "enter"),
        ({"leaf": "no", "k": 9, "assignment": [1]}, "assignment"),
        ({"answer": "yes", "k": 0, "satisfied": 7}, "satisfied"),
    ],
)
def test_a_claim_that_would_not_be_read_is_refused(verdict, record, key):
    with pytest.raises(InputError, match=f":2: found the key '{key}'"):
        verdict(SMALL, record)


def test_a_misspelt_header_is_refused(verdict):
    with pytest.raises(InputError, match='did you mean "formula"'):
        verdict(SMALL, header={"formla": "00"})


def test_the_writers_own_notes_are_named(verdict):
    found = verdict(SMALL, {"gain": 0, "time": 3, "delete": [[2]]}, header={"tool": "mine"})
    assert (found.verdict, found.ignored) == ("sound", ("delete", "time", "tool"))
    assert "not read: delete, time, tool" in found.reason


def test_notes_that_the_first_release_let_pass_still_do(verdict):
    step = {"remove": [[2]], "gain": 1, "removed": 1, "kind": "pure", "core": [1], "cost": 0}
    found = verdict(SMALL, step, header={"k": 2, "gain": 1})
    assert (found.verdict, len(found.ignored)) == ("sound", 6)


def test_a_yes_leaf_certifies_a_yes(verdict):
    leaf = {"leaf": "yes", "k": 2, "assignment": [1, 2]}
    assert verdict(SMALL, {"goal": 2}, leaf, {"answer": "yes", "k": 2}).verdict == "sound"


def test_solvers_that_disagree_leave_a_step_undecided(verdict, monkeypatch):
    clear_caches()
    monkeypatch.setattr(pysat_encoding.PysatSolver, "optimum", lambda *_: 7)
    found = verdict(SMALL, {"assign": [2], "gain": 1}, check="global")
    clear_caches()
    assert (found.verdict, "the solvers disagree" in found.reason) == ("unknown", True)


def test_pysat_is_given_the_clauses_even_of_a_claim_that_is_plain(monkeypatch):
    clear_caches()
    sizes, real = [], pysat_encoding.Minisat22
    monkeypatch.setattr(
        pysat_encoding,
        "Minisat22",
        lambda bootstrap_with: sizes.append(bootstrap_with) or real(bootstrap_with=bootstrap_with),
    )
    pure = Step(rule="R2", branches=(Branch(assign=(1,), gain=2),), pivots=(1,))
    check_step([[1, 2], [1, 3]], pure)
    assert sizes
    for true, *clauses in sizes:
        assert [-true[0]] not in clauses
        assert max(map(len, clauses)) > 2


def test_unit_propagation_keeps_the_optimal_cost_though_not_the_weight_satisfied(verdict):
    assert verdict(PROPAGATED, {"assign": [1], "gain": 1}).verdict == "unsound"
    steps = [{"assign": [z], "cost": 0} for z in (1, 2)]
    found = verdict(PROPAGATED, *steps, header={"meaning": "least-cost"}, output="h 0\n")
    assert (found.verdict, found.cost, found.gain) == ("sound", 0, None)


def test_a_trace_in_costs_may_not_lose_a_hard_clause(verdict):
    lost = {"remove": [{"lits": [1, 2], "weight": "hard"}], "cost": 0}
    found = verdict(BASE, lost, header={"meaning": "least-cost"})
    assert (found.verdict, "from 3 to 0" in found.reason) == ("unsound", True)


@pytest.mark.parametrize(
    ("meaning", "record", "cause"),
    [
        ("least-cost", {"gain": 0}, 'no "gain"'),
        ("least-cost", {"goal": 0}, "for cost"),
        ("gain", {"cost": 0}, '"meaning": "least-cost"'),
        ("cost", {"cost": 0}, "one of gain, least-cost"),
    ],
)
def test_the_two_meanings_do_not_mix(verdict, meaning, record, cause):
    with pytest.raises(InputError, match=cause):
        verdict(BASE, record, header={"meaning": meaning})


@pytest.mark.parametrize(
    ("output", "expected"),
    [
        ("c offset 1\n1 2 0\n", "sound"),
        ("1 0\n1 2 0\n", "sound"),
        ("1 2 0\n", "unsound"),
        ("c offset 1\n1 -2 0\n", "unsound"),
    ],
)
def test_a_trace_must_end_in_the_output(verdict, output, expected):
    assert verdict(SMALL, {"remove": [[1], [-1]], "gain": 1}, output=output).verdict == expected


@pytest.mark.parametrize(
    ("formula", "output", "fault"),
    [
        (BASE, "c offset 3\n2 -2 0\n", None),
        (BASE, "c offset 2\n2 -2 0\n", "changed-optimum"),
        (BASE, "c offset 3\nh 0\n", "changed-optimum"),
        (PROPAGATED, "c offset 9\nh 0\n", None),
        (PROPAGATED, "1 1 0\n", "changed-optimum"),
    ],
)
def test_without_a_trace_the_optimal_costs_are_compared(verdict, formula, output, fault):
    found = verdict(formula, output=output)
    assert (found.verdict, found.fault) == ("unsound" if fault else "sound", fault)


def test_the_output_of_reduce_verifies_with_and_without_its_trace(tmp_path):
    (tmp_path / "f").write_text("h 1 0\n2 -1 0\n3 2 3 0\n1 -2 4 0\n4 0\n")
    run_maxref("reduce", "f", "-o", "out", "--trace", "t", cwd=tmp_path)
    for trace in (["t"], []):
        assert run_maxref("verify", "f", *trace, "--output", "out", cwd=tmp_path).returncode == 0
    assert run_maxref("verify", "f", cwd=tmp_path).returncode == 2


CLASH = Problem.of([[1], [-1]])
BY_A_CORE = {"core": [1, -1], "weight": 1}, {"solution": [1], "value": 1}
OPTIMUM = {"answer": "optimum", "satisfied": 1}


def test_an_empty_core_without_a_hard_clause_is_unsound(verdict):
    assert verdict(CLASH, {"core": [], "weight": 1}).verdict == "unsound"


def test_a_cost_beside_a_result_is_a_claim(verdict):
    core, solution = BY_A_CORE
    found = verdict(CLASH, core, solution | {"cost": 1}, OPTIMUM | {"cost": 1})
    assert (found.verdict, found.ignored) == ("sound", ())
    assert verdict(CLASH, *BY_A_CORE, OPTIMUM | {"cost": "low"}).ignored == ("cost",)
    assert verdict(CLASH, {"solution": [], "value": 0, "cost": 0}).ignored == ("cost",)
    assert verdict(BASE, {"solution": [-1, -2], "value": 8, "cost": 0}).ignored == ("cost",)
    for cost in (0, 2, 0.5):
        with pytest.raises(InputError, match=f':4: "cost" is {cost}, but this result costs 1'):
            verdict(CLASH, *BY_A_CORE, OPTIMUM | {"cost": cost})
    with pytest.raises(InputError, match=':3: "cost" is 0'):
        verdict(CLASH, core, solution | {"cost": 0}, OPTIMUM)


def test_a_negative_gain_may_end_in_a_negative_offset(verdict):
    padding = {"add": [[2], [-2]], "gain": -1}
    for offset, expected in ((-1, "sound"), (0, "unsound")):
        output = f"c offset {offset}\nh 1 0\n1 2 0\n1 -2 0\n"
        assert verdict(Problem.of(hard=[[1]]), padding, output=output).verdict == expected


@pytest.mark.parametrize("hard", [[], [[-1]], [[-1], [-2], [-3]], [[1], [-1]]])
def test_the_gadget_from_3_sat_to_max_2_sat(verdict, hard):
    gadget = [[1], [2], [3], [4], [-1, -2], [-1, -3], [-2, -3], [1, -4], [2, -4], [3, -4]]
    step = {"remove": [[1, 2, 3]], "add": gadget, "gain": -6}
    output = "c offset -3\n" + format_problem(Problem.of(gadget, hard=hard))
    assert verdict(Problem.of([[1, 2, 3]], hard=hard), step, output=output).verdict == "sound"


PURE = {"assign": [2], "gain": 1}
SPLIT = [{"assign": [1], "gain": 3, "then": PURE | {"gain": 2}}, {"assign": [-1], "gain": 3}]


@pytest.mark.parametrize(
    ("records", "words"),
    [
        ([{"goal": 2}, {"leaf": "no", "k": 2}], "): leaf claims that 2 is out of reach"),
        ([{"goal": 2}, {"rule": "cut", "leaf": "no", "k": 2}], "): leaf (cut) claims"),
        ([{"goal": 2}, {"rule": "K1", "leaf": "no", "k": 2}], "): K1 (Section 2, kernel rule 1) "),
        ([{"solution": [1], "value": 9}], "): solution claims 9 clauses"),
        ([{"gain": 1}], "): step claims gain 1"),
        ([{"core": [1], "least": 2, "weight": 1}], "): core is out of range"),
        ([{"branches": SPLIT}, {"enter": 1}, {"gain": 0}], "a follow-up that gains 2."),
    ],
)
def test_a_message_names_the_kind_of_record_and_holds_no_python(verdict, records, words):
    found = verdict(Problem.of([[1], [-1], [2]], [3, 3, 2]), *records, vectors=True)
    assert (found.verdict, words in found.reason) == ("unsound", True), found.reason


def test_a_vector_that_falls_short_says_what_counts(verdict):
    clauses = [[2, 3, 7], [2, 3, -7], [-2, -7], [-3, 7], [-2, -3]]
    step = {"rule": "B5", "branches": [{"gain": 2, "assign": [z]} for z in (-7, 7)]}
    reason = verdict(clauses, step, vectors=True).reason
    assert "has the vector (2,2)" in reason
    assert "A follow-up counts toward its branch only if `then` announces it" in reason

"""Other implementations are played by the reference on a formula with its variables renamed."""

import json
from dataclasses import replace
from random import Random

import pytest

from helpers.support import ROOT, WITNESSES, run_maxref
from maxref import Problem, first_step, format_problem, read_problem
from maxref.engine.search import Search
from maxref.engine.workspace import Workspace
from maxref.files.python_values import as_problem
from maxref.files.trace_writing import event_record
from maxref.model import notation
from maxref.model.events import Enter
from maxref.model.step import Branch, Step
from maxref.paper.order import RULES, rule_named, scan
from maxref.rules import setting
from maxref_checks import explain
from maxref_checks.checker.checker import Checker
from maxref_checks.checker.solver_pair import SolverPair
from maxref_checks.conformance.paper_order import PaperOrder, WrongRuleError, _choices
from maxref_checks.runs.verifying import verify
from maxref_checks.strategies import random_formula_for_rule

HEADER = {"format": "maxref-trace", "version": 1}
NAMES = [rule.name for rule in RULES]


def watched(clauses, *events):
    """Shows the events to the checker and then to the onlooker, as `verify` does."""
    checker = Checker(as_problem(clauses), SolverPair(), locally=True, check_bound=False)
    onlooker = PaperOrder(checker)
    for event in events:
        checker.see(event)
        onlooker(event)


def order_alone(clauses, step):
    PaperOrder(Checker(Problem.of(clauses), SolverPair(), locally=True, check_bound=False))(step)


def renamed(step, names):
    def clauses(weighted):
        return tuple((frozenset(map(names.get, c)), weight) for c, weight in weighted)

    branches = [
        Branch(
            gain=b.gain,
            remove=clauses(b.remove),
            add=clauses(b.add),
            assign=tuple(map(names.get, b.assign)),
            then=b.then and renamed(b.then, names),
        )
        for b in reversed(step.branches)
    ]
    return Step(rule=step.rule, branches=tuple(branches))


def someone_elses_step(clauses, rng):
    variables = sorted({abs(z) for clause in clauses for z in clause})
    others = [rng.choice((x, -x)) for x in rng.sample(variables, len(variables))]
    there = {s * x: s * y for x, y in zip(variables, others, strict=True) for s in (1, -1)}
    step = first_step([[there[z] for z in clause] for clause in clauses])
    return renamed(step, {y: x for x, y in there.items()})


@pytest.mark.slow
@pytest.mark.parametrize("rule", NAMES)
def test_any_match_is_the_rule_and_no_other_rule_is(rule):
    rng = Random(rule)
    for _ in range(3):
        clauses = random_formula_for_rule(rule, rng)
        for _ in range(6):
            order_alone(clauses, step := someone_elses_step(clauses, rng))
        for other in set(NAMES) - {rule}:
            with pytest.raises(WrongRuleError):
                order_alone(clauses, replace(step, rule=other))


@pytest.mark.parametrize("rule", [name for name in NAMES if name != "B2"])
def test_a_step_that_does_something_else_is_not_the_rule(rule):
    clauses = WITNESSES[rule]["clauses"]
    step = first_step(clauses)
    *others, last = step.branches
    unused = ((frozenset({98, 99}), 1),)
    for branches in (
        [*others, replace(last, add=last.add + unused, then=None)],
        [*others, replace(last, gain=last.gain + 1)],
        [*others, last, last],
    ):
        with pytest.raises(WrongRuleError, match="not what that rule does"):
            order_alone(clauses, replace(step, branches=tuple(branches)))


@pytest.mark.parametrize("paper", [True, False])
def test_a_whole_search_conforms(paper):
    problem = read_problem(ROOT / "examples" / "petersen.wcnf")
    watched(problem, *Search(problem, paper=paper))


def out_of_order_follow_up(rule):
    """A formula, its step, and the number of a branch whose follow-up is not the first rule."""
    rng = Random(0)
    for _ in range(200):
        step = first_step(clauses := random_formula_for_rule(rule, rng))
        for number, branch in enumerate(step.branches, start=1):
            child = Workspace(Problem.of(clauses).formula())
            child.take(branch)
            if branch.then and scan(child, child.variables()).rule != branch.then.rule:
                return clauses, step, number
    pytest.fail(f"no follow-up of {rule} is out of order")


@pytest.mark.parametrize("rule", ["B5", "B8", "B9", "B12", "B13"])
def test_a_follow_up_need_not_be_announced_and_only_it_may_skip_the_order(rule):
    clauses, step, number = out_of_order_follow_up(rule)
    onward = Enter(number), step.branches[number - 1].then
    bare = replace(step, branches=tuple(replace(b, then=None) for b in step.branches))
    watched(clauses, step, *onward)
    watched(clauses, bare, *onward)
    with pytest.raises(WrongRuleError, match="is taken while"):
        watched(clauses, replace(step, rule="mine"), *onward)


def test_an_announced_follow_up_is_the_rule_that_it_names():
    clauses = WITNESSES["B8"]["clauses"]
    first, second = (step := first_step(clauses)).branches
    misnamed = replace(first, then=replace(first.then, rule="R7"))
    with pytest.raises(WrongRuleError):
        order_alone(clauses, replace(step, branches=(misnamed, second)))


def test_b2_is_any_branching_that_is_as_good_as_the_cited_one():
    clauses = WITNESSES["B2"]["clauses"]

    def with_vector(*gains):
        return Step(rule="B2", branches=tuple(Branch(gain=gain) for gain in gains))

    for vector in [(1,), (1, 6), (3, 3)]:
        order_alone(clauses, with_vector(*vector))
    for vector in [(0,), (1, 5), (2, 3)]:
        with pytest.raises(WrongRuleError, match="worse than"):
            order_alone(clauses, with_vector(*vector))


def test_a_step_counts_by_its_effect_and_r1_may_take_one_copy():
    units = tuple((frozenset({z}), 1) for z in (1, -1))
    one_pair = Step(rule="R-Rule 1", branches=(Branch(remove=units, gain=1),))
    watched([[1], [1], [-1], [-1], [1, -1, 2]], one_pair, one_pair)
    edit = Branch(remove=(units[0], (frozenset({-1, 2}), 1)), add=((frozenset({2}), 1),), gain=1)
    watched([[1], [-1, 2]], Step(rule="r2", branches=(edit,)))


def test_a_sound_step_out_of_order(tmp_path):
    clauses = [[1, 2], [-1, 3], [4], [-4], [-2, -3]]
    formula = Workspace(Problem.of(clauses).formula())
    step = scan(formula, [1], [rule_named("R3")])
    with pytest.raises(WrongRuleError, match="while R1 applies to x4"):
        watched(clauses, step)
    watched(clauses, replace(step, rule="resolution"))
    records = [HEADER, event_record(step)]
    (tmp_path / "t").write_text("\n".join(map(json.dumps, records)))
    assert verify(clauses, tmp_path / "t").verdict == "sound"


@pytest.mark.parametrize(
    ("rule", "clauses"),
    [
        ("B6", [[1, 2, 3], [1, 2, 3, 4], [-1, 5], [-1, 6]]),
        ("B8", [[1, 4], [-4], [1, 2, 3], [-1, 5], [-1, 6], [2, 3], [-2, -3], [-2, -3]]),
    ],
)
def test_either_of_two_partners_may_be_chosen(rule, clauses):
    ways = _choices(Workspace(Problem.of(clauses).formula()), rule_named(rule), 1)
    assert {abs(branches[0].assign[0]) for branches in ways} == {2, 3}


def test_the_message_names_the_nearest_match_and_the_branch_that_is_missing_or_differs():
    clauses = WITNESSES["B13"]["clauses"]
    first, missing, *others = (step := first_step(clauses)).branches
    lacks = f"the step lacks a branch that sets {notation.literals(missing.assign)} and gains"
    with pytest.raises(WrongRuleError, match=f"At the nearest match, x1, {lacks}"):
        order_alone(clauses, replace(step, branches=(first, *others)))
    weaker = setting(Workspace(Problem.of(clauses).formula()), *missing.assign[:2])
    with pytest.raises(WrongRuleError, match=f"{lacks} .*; branch 2 sets .*, unlike the rule"):
        order_alone(clauses, replace(step, branches=(first, weaker, *others)))


def test_explain_checks_a_trace_against_the_papers_order(tmp_path):
    clauses = WITNESSES["B13"]["clauses"]
    first, _, *others = (step := first_step(clauses)).branches
    records = [HEADER, event_record(replace(step, branches=(first, *others)))]
    (tmp_path / "t").write_text("\n".join(map(json.dumps, records)))
    (tmp_path / "f").write_text(format_problem(Problem.of(clauses)))
    done = run_maxref("explain", "f", "--trace", "t", "--paper-order", cwd=tmp_path)
    assert done.returncode == 1
    assert "is sound, but not the paper's: B13 is not what that rule does" in done.stdout
    assert explain(clauses, trace=tmp_path / "t").error is None
    assert run_maxref("explain", "f", "--paper-order", cwd=tmp_path).returncode == 2


def test_a_follow_up_under_any_label_on_any_formula_gets_a_verdict():
    """The order is not checked there, so a rule meets formulas that its lemma never speaks of."""
    rng = Random(0)
    twins = [[1, 2, 3], [1, 2, 3], [-1, -2, -3], [-1, -2, -3]]
    for clauses in [twins, *(random_formula_for_rule(rule, rng) for rule in NAMES)]:
        for rule in NAMES:
            then = Step(rule=rule, branches=(Branch(gain=0, add=((frozenset({99}), 1),)),))
            with pytest.raises(WrongRuleError):
                order_alone(clauses, Step(rule="mine", branches=(Branch(gain=0, then=then),)))

"""`fuzz --rule`: true rules draw no blame, and false ones are caught."""

import json
import shlex
from dataclasses import replace
from random import Random

import pytest

from helpers.rule_texts import rule_from
from helpers.support import ROOT, run_maxref
from maxref import InputError, Problem, first_step, read_problem
from maxref.rule_files.catalogue import catalogue_files
from maxref.rule_files.file_rule import rule_of
from maxref.rules import RULES, Rule, resolving, setting, step
from maxref_checks import fuzz, given_rules
from maxref_checks.generators.for_given_rules import problem_for
from maxref_checks.generators.mistakes import wrong_share
from maxref_checks.rule_fuzzing.subjects import LoneRules
from maxref_proofs.rules import cases_of
from maxref_proofs.soundness.variants import wrong_variants

PAIR = ROOT / "examples" / "rules" / "opposite-pair.toml"
WRONG_PAIR = PAIR.with_name("opposite-pair-wrong.toml")


def first_fault(rule, examples):
    """Its kind. Nothing is shrunk, which would take longer than finding it."""
    subject = LoneRules([rule])
    found = (subject.examine(subject.generate(0, Random(n)))[1] for n in range(examples))
    return next((violations[0].kind for violations in found if violations), None)


@pytest.mark.slow
def test_the_whole_catalogue_passes():
    rules = given_rules(list(catalogue_files()))
    report = fuzz(rules=rules, examples=3 * len(rules))
    assert (report.faults, report.unreached) == ([], [])
    assert len(report.applications) == len(rules)


@pytest.mark.slow
@pytest.mark.parametrize("name", catalogue_files())
def test_each_refuted_variant_is_caught(name):
    for schema in cases_of(name):
        for label, variant in wrong_variants(schema):
            assert first_fault(rule_of(variant), 400) in ("unsound", "lifting"), (
                schema.name,
                label,
            )


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_r7_without_its_assumption_is_caught(seed):
    [r7] = cases_of("R7")
    careless = rule_of(replace(r7, assumes=()))
    [fault] = fuzz(rules=[careless], seed=seed, examples=60, stop_at_first=True).faults
    assert (fault.kind, first_step(fault.problem).rule in ("R2", "R3")) == ("unsound", True)
    assert not fuzz(rules=[rule_of(r7), "R7"], seed=seed, examples=12).faults


@pytest.mark.slow
def test_names_that_coincide_expose_it_without_any_stored_formula():
    careless, rng = rule_of(replace(cases_of("R7")[0], assumes=())), Random(0)
    assert any(wrong_share(careless, problem_for(careless, rng)) for _ in range(2000))


def test_the_papers_rules_pass_by_name_and_with_what_their_files_assume():
    files = [rule_of(schema) for name in ("B3", "B4", "B7", "B14") for schema in cases_of(name)]
    assert any(rule.assumes and rule.vectors for rule in files)
    report = fuzz(rules=["R2", "R7", "B2", "B13", *files], examples=16)
    assert (report.faults, report.unreached) == ([], [])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("claim", "kind"),
    [
        ("vector = [3, 3]", None),
        ("vector = [3, 4]", "vector"),
        ('vector = [3, 3]\nmeasure = "m"', None),
        ('vector = [4, 3]\nmeasure = "m"', "vector"),
    ],
)
def test_a_vector_is_checked_branch_by_branch(claim, kind, tmp_path):
    rule = rule_from(tmp_path, PAIR.read_text().replace("vector = [3, 3]", claim))
    assert first_fault(rule, 30) == kind


def test_the_measure_m_counts_emptied_clauses_and_k_does_not(tmp_path):
    text = 'before = ["x", "-x"]\nbranches = ["x", "-x"]\nvector = [2, 2]\nmeasure = '
    assert first_fault(rule_from(tmp_path, text + '"m"'), 20) is None
    assert first_fault(rule_from(tmp_path, text + '"k"'), 20) == "vector"


def test_a_vector_is_about_one_application_however_often_a_step_repeats_it(tmp_path):
    rule = rule_from(tmp_path, 'before = ["x", "-x"]\nafter = []\ngain = 1\nvector = [2]')
    [violation] = LoneRules([rule]).examine(Problem.of([[1], [-1]], [5, 5]))[1]
    assert violation.kind == "vector"


def resolve(formula, z):
    if not formula.is_literal(z, 1, 1) or any(-z in clause for clause in formula.holding(z)):
        return None
    [a], [b] = formula.beside(z), formula.beside(-z)
    return step("resolve", resolving(formula, z, [a | b], gain=1))


def without_lifting(formula, z):
    found = resolve(formula, z)
    return found and step("resolve", replace(found.branches[0], eliminated=None))


@pytest.mark.parametrize(
    ("apply", "kind"),
    [
        (resolve, None),
        (without_lifting, "lifting"),
        (lambda formula, z: step("greedy", setting(formula, z)), "unsound"),
        (lambda formula, z: 1 // 0, "crash"),
    ],
)
def test_a_function_is_fuzzed_too(apply, kind):
    assert first_fault(Rule("mine", apply), 20) == kind


def test_rules_under_the_papers_names_are_still_a_variant_of_the_algorithm():
    assert "simplified" in fuzz(rules=RULES, examples=1).applications
    assert list(fuzz(rules=["R1"], examples=1).applications) == ["R1"]


def test_a_weight_that_turns_negative_is_the_files_error(tmp_path):
    rule = rule_from(tmp_path, 'before = ["w: x"]\nafter = ["w-9: x"]\ncost = 0')
    with pytest.raises(InputError, match=r"mine\.toml:2: .* could be negative"):
        fuzz(rules=[rule], examples=20)


@pytest.mark.slow
def test_a_fault_is_shrunk_and_saved_with_the_command_that_shows_it_again(tmp_path):
    options = "--rule", PAIR, "--rule", WRONG_PAIR, "--examples", 30, "--json", "--out", tmp_path
    done = run_maxref("fuzz", *options, "--jobs", 2)
    report = json.loads(done.stdout)
    [fault] = report["faults"]
    assert (done.returncode, fault["kind"], fault["rule"]) == (
        1,
        "unsound",
        "Opposite pair, first try",
    )
    assert report["rules"]["Opposite pair"]["tight"]
    assert len(read_problem(fault["file"]).used_variables) <= 3
    assert run_maxref(*shlex.split(fault["reproduce"])[1:]).returncode == 1


def test_a_rule_that_never_applies_is_no_pass(tmp_path):
    (tmp_path / "never.toml").write_text('before = ["x"]\nbranches = ["x"]\ndegrees = {x = [0, 0]}')
    done = run_maxref("fuzz", "--rule", tmp_path / "never.toml", "--examples", 2, cwd=tmp_path)
    assert done.returncode == 3
    assert "Not reached: never." in done.stdout

"""Real solvers. All but RC2 and Z3 are skipped where they are not installed."""

import os
import re
import shutil
import subprocess
import sys
from functools import cache
from itertools import product
from pathlib import Path

import pytest

from helpers.planted_libraries import brute_optima
from helpers.support import ROOT, brute_cost
from maxref import Problem, read_problem
from maxref.runtime.errors import InputError
from maxref_checks.oracle import IpamirSolver, Solver, fuzz_solver, judge_solver, library_adapters
from maxref_checks.oracle.judging import judge_outcome
from maxref_checks.oracle.presets import PRESETS
from maxref_checks.oracle.process import Outcome

FINDINGS = ROOT / "examples" / "findings"
PAGE = (ROOT / "docs/background/solver-findings.md").read_text()
PRESETS_PAGE = (ROOT / "docs/reference/presets.md").read_text()
# The rows of the page's table: file, preset or library, verdict and optimal cost.
ROWS = re.findall(r"^\| \[`(.+?)`\]\S+ \| `(.+?)` \| `(.+?)` \| (\w+) \|", PAGE, re.M)
OF_LIBRARIES = [row for row in ROWS if row[0].endswith(".ipamir")]
SOLVERS_PYTHON = os.environ.get("SOLVERS_PYTHON", sys.executable)
OPTIONAL_PACKAGES = {
    "cp-sat": "ortools",
    "scip": "pyscipopt",
    "highs": "highspy",
    "exact": "exact",
    "hermax": "hermax",
}


def printed(*command):
    return subprocess.run(command, capture_output=True, text=True, check=False).stdout


def package_version(python, package):
    code = f"from importlib.metadata import version; print(version({package!r}))"
    return printed(python, "-c", code).strip()


def optional_package(preset):
    return OPTIONAL_PACKAGES.get("hermax" if "hermax" in preset else preset)


@cache
def installed(preset):
    """The name and version, as the page's table has them, or None."""
    if package := optional_package(preset):
        version = package_version(SOLVERS_PYTHON, package)
    elif package := {"z3": "z3-solver", "rc2": "python-sat"}.get(preset.partition("-")[0]):
        version = package_version(sys.executable, package)
    elif preset == "sat4j":
        jar = Path(PRESETS[preset].arguments[1])
        package, version = preset, jar.exists() and jar.resolve().stem.rpartition("-")[2]
    else:
        said = printed(preset, "--version") if shutil.which(preset) else ""
        package, version = preset, "".join(re.findall(r"\d+\.\d+\.\d+", said)[:1])
    return f"{package} {version}" if version else None


def solver_for(preset, **options):
    program = SOLVERS_PYTHON if optional_package(preset) else None
    return Solver(preset=preset, program=program, seconds=60, **options)


KNOWN_FAULTS = {
    "rc2": ["empty-clauses"],
    "rc2-stratified": ["empty-clauses", "no-clauses", "only-hard"],
    "toulbar2": ["comments"],
    "sat4j": ["empty-clauses", "comments"],
}


@pytest.mark.slow
@pytest.mark.parametrize("preset", [name for name in PRESETS if "hermax" not in name])
def test_a_preset_passes_on_what_its_solver_handles(tmp_path, preset):
    if not installed(preset):
        pytest.skip(f"{preset} is not installed")
    solver = solver_for(preset, without=KNOWN_FAULTS.get(preset, []), require_optimum=True)
    report = fuzz_solver(solver, examples=16, out=tmp_path)
    assert (report.examples, report.faults) == (16, [])


def test_every_preset_is_documented():
    assert [
        name for name in PRESETS if f"`{name.removeprefix('hermax-')}`" not in PRESETS_PAGE
    ] == []


def test_every_finding_is_documented_with_its_brute_force_cost():
    assert {name for name, *_ in ROWS} == {path.name for path in FINDINGS.iterdir()}
    for name, _, _, cost in ROWS:
        if name.endswith(".ipamir"):
            optimum = brute_optima((FINDINGS / name).read_text())[-1]
        else:
            optimum = brute_cost(read_problem(FINDINGS / name))
        assert optimum == (None if cost == "none" else int(cost))


def hermax_library(name, **options):
    if installed("hermax") != "hermax 1.2.10":
        pytest.skip("the documented version of hermax is not installed")
    code = "from importlib.util import find_spec; print(find_spec('hermax').origin)"
    [path] = Path(printed(SOLVERS_PYTHON, "-c", code)).parent.glob(f"core/{name}.*.so")
    return IpamirSolver(path, program=SOLVERS_PYTHON, **options)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "library", "verdict", "_cost"), OF_LIBRARIES)
def test_a_finding_in_an_incremental_solver_reproduces(name, library, verdict, _cost):
    ignore = {"malformed-answer"} - {verdict} if "evalmaxsat" in library else ()
    solver = hermax_library(library, ignore=ignore, seconds=2 if verdict == "timeout" else 60)
    assert judge_solver(FINDINGS / name, solver).verdict == verdict


@pytest.mark.slow
def test_an_incremental_solver_passes_on_what_it_handles(tmp_path):
    solver = hermax_library("urmaxsat_comp_py", without=["only-hard", "zero-weights"], seconds=60)
    report = fuzz_solver(solver, examples=50, out=tmp_path)
    assert (report.faults, report.applications["optimum"] > 100) == ([], True)


@pytest.mark.parametrize(
    ("name", "preset", "verdict", "_cost"), [row for row in ROWS if row not in OF_LIBRARIES]
)
def test_a_finding_reproduces(name, preset, verdict, _cost):
    if f"| {installed(preset)} |" not in PRESETS_PAGE:
        pytest.skip(f"the documented version of {preset} is not installed")
    assert judge_solver(FINDINGS / name, solver_for(preset), warn=print).verdict == verdict


def test_the_linear_form_has_the_optimal_cost_of_the_clauses(tmp_path):
    (tmp_path / "f").write_text(
        "c{\nh 1 1 2 0 h 1 -1\n-2 0\n3 -1 0\n5.0 -2 0\n7 0\n0 -1 0\n2 2 -2 0"
    )
    formula = library_adapters.read(tmp_path / "f")
    clauses, costs = library_adapters.relaxed(formula)
    rows = list(map(library_adapters.inequality, clauses))
    feasible = [
        values
        for values in product((0, 1), repeat=len(costs))
        if all(sum(a * values[at] for at, a in terms.items()) >= least for terms, least in rows)
    ]
    assert {values[:2] for values in feasible} == {(0, 1), (1, 0), (1, 1)}
    least = min(sum(c * v for c, v in zip(costs, values, strict=True)) for values in feasible)
    assert least == brute_cost(read_problem(tmp_path / "f", print)) == 10


def test_a_missing_package_is_a_usage_error_that_says_what_to_install(tmp_path):
    (python := tmp_path / "python").write_text(f'#!/bin/sh\nexec {sys.executable} -S "$@"')
    python.chmod(0o755)
    with pytest.raises(InputError, match=r"cannot start.*pip install ortools"):
        fuzz_solver(Solver(preset="cp-sat", program=str(python)), out=tmp_path)
    with pytest.raises(InputError, match="package sat4j"):
        PRESETS["sat4j"].translate(Outcome("", "Error: Unable to access jarfile x.jar", 1))


def test_a_solver_is_not_blamed_for_a_dialect_that_its_adapter_cannot_read(tmp_path):
    with pytest.raises(InputError, match="new-wcnf"):
        fuzz_solver(Solver(preset="z3", dialects=["cnf"]), out=tmp_path)


@pytest.mark.parametrize(
    ("preset", "output", "code", "verdict"),
    [
        ("clasp", "v 1 -2 0\no 1\ns OPTIMUM FOUND\n", 30, "wrong-optimum"),
        ("clasp", "v -1 2 0\ns UNKNOWN\n", 10, "correct"),
        ("clasp", "v 1 -2 0\ns UNKNOWN\n", 10, "cost-mismatch"),
        ("toulbar2", "New solution: 1 \n 1 0\nNew solution: 0 \n 0 1\nOptimum: 0 in", 0, "correct"),
        ("toulbar2", "New solution: 1 \n 1 0\nOptimum: 1 in", 0, "wrong-optimum"),
        ("toulbar2", "No solution found by initial propagation!", 0, "wrong-unsat"),
        ("toulbar2", "New solution: 0 \n 0 1\n", 0, "incomplete-answer"),
    ],
)
def test_a_translation_hides_no_fault(preset, output, code, verdict):
    problem = Problem.of([[2]], hard=[[1, 2]])
    outcome = PRESETS[preset].translate(Outcome(output, exit_code=code))
    assert judge_outcome(problem, outcome, brute_cost).verdict == verdict


@pytest.mark.parametrize(
    ("ending", "status", "code"),
    [
        ("No solution found in 11 backtracks and 34 nodes", "UNKNOWN", 0),
        ("No solution in 0 backtracks and 0 nodes", "UNSATISFIABLE", 20),
        ("New solution: 1 \n 1 0\nPrimal bound: 1 in 11 backtracks", "SATISFIABLE", 10),
        ("New solution: 0 \n 0 1\nOptimum: 0 in 1 backtracks", "OPTIMUM FOUND", 30),
    ],
)
def test_a_limit_that_toulbar2_hits_is_no_claim(ending, status, code):
    outcome = PRESETS["toulbar2"].translate(Outcome(f"{ending}\nend.\n", exit_code=0))
    assert (outcome.stdout.splitlines()[-1], outcome.exit_code) == (f"s {status}", code)


LIBRARIES = ["z3", "cp-sat", "scip", "highs", "exact", "hermax-rc2"]
NEAR_2_30 = "1073741824 1 -3 0\n1073741824 -1 -2 0\n1 -2 3 -1 0\n1073741823 2 -1 0\n"


def judged_by(preset, content, folder, **options):
    if not installed(preset):
        pytest.skip(f"{preset} is not installed")
    (folder / "f.wcnf").write_bytes(content if isinstance(content, bytes) else content.encode())
    return judge_solver(folder / "f.wcnf", solver_for(preset, **options), warn=print)


@pytest.mark.slow
@pytest.mark.parametrize("preset", LIBRARIES)
@pytest.mark.parametrize(
    "content",
    [
        "h 1 2 0\n3 -1 0\n5 -2 0\n",
        "h 1 0\nh -1 0\n1 2 0\n",
        "c not a clause:\f9 -1 0\n1 1 0\n",
        "1 1 0\r2 \u22121 0\r%\r0\r".encode("utf-16"),
        f"h 1 3 0\n{NEAR_2_30}",
        "1073741823 1 0\n1073741824 2 0\nh -1 0\nh -2 0\n",
        "2 1 0\n2 1 0\n3 -1 0\n",
    ],
    ids=["plain", "unsatisfiable", "form feed", "UTF-16", "near weights", "forced cost", "units"],
)
def test_a_library_is_not_blamed_for_its_adapter(preset, content, tmp_path):
    strict = {"require_optimum": True, "require_exit_codes": True}
    assert judged_by(preset, content, tmp_path, **strict).verdict == "correct"


@pytest.mark.parametrize("preset", ["cp-sat", "scip", "highs"])
def test_a_cost_that_no_double_holds(preset, tmp_path):
    judgement = judged_by(preset, f"h 1 0\n{2**53 + 1} -1 0\n", tmp_path, require_optimum=True)
    assert (judgement.verdict, judgement.unproved) == ("correct", preset != "cp-sat")


def test_beyond_its_tolerance_a_library_claims_no_optimum():
    formula = library_adapters.Formula(range(1, 2), [], [[1], [-1]], [2**50 + 1, 2**50])
    assert library_adapters.optimum(formula, [1e-7, 0.9999999, 0]) == (
        "OPTIMUM FOUND",
        2**50 + 1,
        [-1],
    )
    assert library_adapters.optimum(formula, [0, 1, 1], 1e-12) == ("SATISFIABLE", 2**50 + 1, [-1])


def test_repeated_units_are_added_up_for_a_library_in_which_one_replaces_another():
    formula = library_adapters.Formula(
        range(1, 3), [], [[1], [1, 2], [-1], [1, 2], [1]], [2, 3, 4, 5, 6]
    )
    assert library_adapters.with_units_added_up(formula) == (
        [[1], [1, 2], [-1], [1, 2]],
        [8, 3, 4, 5],
    )


def test_a_feature_that_the_preset_leaves_out_is_named(tmp_path):
    (tmp_path / "f").write_text("p wcnf 1 2 5\n0 1 0\n1 -1 0\n")
    warnings = []
    judge_solver(tmp_path / "f", Solver("false", preset="clasp"), warn=warnings.append)
    assert ["the preset clasp leaves out zero-weights," in text for text in warnings] == [True]


def test_a_file_is_rewritten_for_a_solver_that_needs_another_dialect(tmp_path):
    (tmp_path / "f").write_text("h 1 0\n2 -1 0\n")
    only_old = """sh -c 'grep -q "^p wcnf 1 2 3" "$0" && printf "o 2\\ns OPTIMUM FOUND\\nv 1"'"""
    assert (
        judge_solver(tmp_path / "f", Solver(only_old, dialects=["old-wcnf"])).verdict == "correct"
    )
    assert judge_solver(tmp_path / "f", only_old).verdict == "crash"

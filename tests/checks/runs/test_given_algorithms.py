"""An algorithm file runs, checked, wherever `--rule` takes a rule."""

import json
from random import Random

import pytest

from helpers.support import ROOT, WITNESSES, brute_cost, replayed, run_maxref
from maxref import InputError, Problem, first_step
from maxref_checks import UnsoundStepError, fuzz, reduce, solve, verify
from maxref_proofs.rules import THE_PAPER, cases_of

SHIPPED = sorted((ROOT / "examples" / "algorithms").glob("*/algorithm.toml"))
GOLDEN = ROOT / "examples/algorithms/golden-ratio/algorithm.toml"
PETERSEN = ROOT / "examples" / "petersen.wcnf"
ANY = 'before = ["x C"]\nbranches = ["x", "-x"]\n'
SPLIT = 'before = ["a b c d E"]\nafter = ["a b t", "-t c d E"]\ngain = -1\nfresh = ["t"]'
each_algorithm = pytest.mark.parametrize("file", [*SHIPPED, THE_PAPER], ids=lambda f: f.parent.name)


def random_problem(rng):
    def clause():
        return [rng.choice((x, -x)) for x in rng.choices(range(1, 7), k=rng.randint(0, 5))]

    soft = [clause() for _ in range(rng.randint(0, 14))]
    weights = [rng.choice((1, 1, 1, 2, 50)) for _ in soft]
    hard = [c for c in (clause() for _ in range(rng.randint(0, 3))) if c]
    return Problem.of(soft, weights=weights, hard=hard)


def algorithm(folder, order, bound=2, **files):
    for name, text in files.items():
        (folder / f"{name}.toml").write_text(text)
    names = [f"{name}.toml" if name in files else name for name in order.split()]
    (folder / "mine.toml").write_text(f"bound = {bound}\norder = {json.dumps(names)}")
    return folder / "mine.toml"


@pytest.mark.parametrize("rule", [*SHIPPED, THE_PAPER, "R7", "almost-common-clauses", "fresh"])
def test_the_answer_is_the_optimum(rule, tmp_path):
    rules = [algorithm(tmp_path, "R1 split any", split=SPLIT, any=ANY) if rule == "fresh" else rule]
    rng = Random(0)
    for problem in (random_problem(rng) for _ in range(15)):
        if rule == "fresh":  # It splits one copy at a time, which would look like a loop.
            problem = Problem.of(clause for clause, _ in problem.soft)
        result = solve(problem, rules=rules)
        assert result.cost == brute_cost(problem)
        assert result.checked["z3"] == result.checked["pysat"]
        if result.cost is not None:
            for more, answer in ((0, "yes"), (1, "no")):
                assert solve(problem, k=result.satisfied + more, rules=rules).status == answer


def test_the_algorithms_own_rules_are_taken_and_the_trace_verifies(tmp_path):
    run = run_maxref("solve", PETERSEN, "--rule", GOLDEN, "--trace", tmp_path / "t", "--json")
    result = json.loads(run.stdout)
    assert (run.returncode, result["cost"]) == (0, 3)
    assert result["applications"].keys() == {"R1", "R2", "R3", "two-and-one", "k <= 1", "k > m"}
    assert result["leaves"] <= 1.6181 ** result["satisfied"]
    assert run_maxref("verify", PETERSEN, tmp_path / "t").returncode == 0


@pytest.mark.parametrize("name", ["B5", "B8", "B13"])
def test_a_files_follow_up_is_taken_and_checked(name, tmp_path):
    clauses, files = WITNESSES[name]["clauses"], [case.file.name for case in cases_of(name)]
    assert any(branch.then for branch in first_step(clauses, rules=files).branches)
    result = solve(clauses, rules=files, trace=tmp_path / "t")
    assert result.cost == solve(clauses).cost
    assert verify(clauses, tmp_path / "t").verdict == "sound"


def test_a_reduction_takes_its_follow_up(tmp_path):
    text = 'before = ["x y", "-y C"]\nbranches = [{ set = "x", then = ["R2"], at = "y" }]\n'
    (path := tmp_path / "both.toml").write_text(text + "degrees = { x = [1, 0], y = [1, 1] }")
    assert reduce([[1, 2], [-2, 3]], rules=[path]).applications == {"both": 1, "R2": 1}
    with_hard = Problem.of([[1, 2], [-2, 3]], hard=[[4]])
    assert reduce(with_hard, rules=[path]).applications == {"both": 1}


def test_a_gap_ends_the_run_and_is_a_fault_of_the_fuzzer(tmp_path):
    file = algorithm(tmp_path, "R1 R2")
    run = run_maxref("solve", PETERSEN, "--rule", file)
    assert run.returncode == 3
    assert "no rule of mine applies to" in run.stdout
    [fault] = fuzz(rules=[file], examples=10, out=tmp_path / "faults").faults
    assert fault.kind == "gap"
    assert len(fault.problem.soft) <= 3
    assert run_maxref(*fault.reproduce.split()[1:]).returncode == 1


def test_the_fuzzer_finds_a_gap_where_a_search_would_close_the_node_early(tmp_path):
    file = algorithm(tmp_path, "R2 any", any=f"{ANY}vector = [1, 1]")
    assert solve([[1, -1]], rules=[file]).cost == 0
    assert [fault.kind for fault in replayed([[1, -1]], rules=[file]).faults] == ["gap"]


@pytest.mark.parametrize(("bound", "vector"), [(2, "[2, 1]"), (1.7, "[1, 1]")])
def test_the_fuzzer_finds_a_step_worse_than_its_vector_or_the_bound(tmp_path, bound, vector):
    file = algorithm(tmp_path, "R1 R2 any", bound, any=f"{ANY}vector = {vector}")
    [fault] = fuzz(rules=[file], examples=10).faults
    assert (fault.kind, fault.rule) == ("vector", "any")


def test_a_false_rule_fails_its_check_and_an_endless_one_is_stopped(tmp_path):
    false = algorithm(tmp_path, "greedy", greedy='before = ["x C"]\nbranches = ["x"]')
    with pytest.raises(UnsoundStepError):
        solve([[1], [-1], [-1], [2], [-2], [-2], [3], [-3]], rules=[false])
    swap = 'before = ["x", "-x"]\nafter = ["-x", "x"]\ngain = 0'
    run = run_maxref(
        "solve", PETERSEN, "--rule", algorithm(tmp_path, "swap any", swap=swap, any=ANY)
    )
    assert run.returncode == 3
    assert "swap would loop" in run.stdout


@pytest.mark.parametrize(
    "options", [{"paper": True}, {"method": "cores"}, {"rules": ["labelling"]}]
)
def test_what_a_search_with_given_rules_cannot_do_is_refused(options):
    with pytest.raises(InputError):
        solve([[1]], **{"rules": [GOLDEN]} | options)


@pytest.mark.parametrize("command", ["step", "explain", "reduce", "vectors"])
def test_the_other_commands_take_an_algorithm(command, tmp_path):
    (soft := tmp_path / "f").write_text("p cnf 2 4\n1 2 0\n1 -2 0\n-1 2 0\n-1 -2 0\n")
    more = {"reduce": [PETERSEN, "-o", tmp_path / "out"], "vectors": ["--per-rule", 1]}
    run = run_maxref(command, *more.get(command, [soft]), "--rule", GOLDEN)
    assert run.returncode == 0, run.stderr
    assert command == "reduce" or "two-and-one" in run.stdout


@pytest.mark.slow
@each_algorithm
def test_each_shipped_algorithm_passes_the_fuzzer(file):
    report = fuzz(rules=[file], examples=60)
    assert report.faults == []
    assert len(report.unreached) <= (4 if file.parent.name == "after-xiao" else 0)

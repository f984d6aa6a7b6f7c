import json
import random

import pytest

import maxref_checks
from benchmarks.families import random_clauses, sparse
from helpers.support import INSTANCES, instances, rc2_cost, run_maxref
from maxref import Problem, format_problem, read_problem
from maxref.files.dimacs import read_problem_and_dialect


def problem_in(dialect):
    rng = random.Random(2)
    soft = sparse(rng, 60) + random_clauses(rng, 6, 30, (2, 3))
    if dialect == "cnf":
        return Problem.of(soft)
    return Problem.of(soft, [rng.randint(1, 3) for _ in soft], random_clauses(rng, 6, 5, (3,)))


@pytest.mark.parametrize("dialect", ["cnf", "old-wcnf", "new-wcnf"])
def test_reduce_then_solve_then_lift_and_verify(dialect, tmp_path):
    problem = problem_in(dialect)
    (tmp_path / "in").write_text(format_problem(problem, dialect))

    def run(*arguments):
        done = run_maxref(*arguments, "--json", cwd=tmp_path)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    result = run("reduce", "in", "-o", "out", "--trace", "trace")
    reduced, written_as = read_problem_and_dialect(tmp_path / "out", pytest.fail)
    assert written_as == dialect
    assert bool(reduced.hard) == bool(problem.hard)
    assert rc2_cost(reduced) + result["offset"] == rc2_cost(problem)
    assert result["checked"]["pysat"] == sum(result["applications"].values()) > 10
    verdict = run("verify", "in", "trace")
    assert (verdict["verdict"], verdict["step"], verdict["gain"]) == ("sound", None, result["gain"])
    answer = run_maxref("solve", "out", "--competition", "--check", "none", cwd=tmp_path).stdout
    (tmp_path / "answer").write_text(answer)
    lifted = run("lift", "in", "answer")
    assert lifted["cost"] == problem.cost(lifted["assignment"]) == rc2_cost(problem)


@pytest.mark.parametrize(
    ("answer", "cause"),
    [("s UNKNOWN\n", "expected a 'v' line"), ("v -1\n", "has no value"), ("v 111111\n", "hard")],
)
def test_lift_refuses_what_is_no_solution(answer, cause, tmp_path):
    problem = problem_in("new-wcnf")
    both = Problem(problem.soft[60:], (*problem.hard, frozenset({-1, -2, -3})))
    (tmp_path / "in").write_text(format_problem(both))
    done = run_maxref("lift", tmp_path / "in", "-", input=answer)
    assert (done.returncode, cause in done.stderr) == (2, True)


def test_a_run_that_does_not_finish_leaves_the_old_output(tmp_path):
    (tmp_path / "out").write_text("precious")
    done = run_maxref("reduce", "-", "-o", tmp_path / "out", "--timeout", 0, input="1 1 0\n")
    assert (done.returncode, (tmp_path / "out").read_text()) == (3, "precious")
    assert [path.name for path in tmp_path.iterdir()] == ["out"]


@pytest.mark.slow
@pytest.mark.parametrize("listed", instances("large"), ids=lambda row: row["file"])
def test_every_large_public_instance_keeps_its_cost(listed):
    reduced = maxref_checks.reduce(read_problem(INSTANCES / listed["file"], lambda _: None))
    assert reduced.checked_how["global"] == 0
    if "ubcsat" not in listed["file"]:  # RC2 takes too long on it for CI; `make bench` runs it.
        assert rc2_cost(reduced.problem) + reduced.offset == int(listed["cost"])

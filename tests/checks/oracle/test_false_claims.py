"""Whatever a solver prints and whatever is ignored, each false claim of another kind is reported.

The outputs are drawn as data, so brute force knows their faults without reading any text.
"""

import json
from collections import Counter
from itertools import combinations
from random import Random

import pytest

from helpers.support import assignments, brute_cost, run_maxref
from maxref import Problem, UndecidedError
from maxref_checks.oracle import Solver, fuzz_solver, judging, shrink
from maxref_checks.oracle.judging import Strictness, judge_outcome
from maxref_checks.oracle.optimal_cost import CertifiedCost
from maxref_checks.oracle.process import Outcome, _without_a_loop
from maxref_checks.oracle.verdicts import KINDS

FALSE_CLAIMS = {"wrong-optimum", "cost-mismatch", "violated-hard-clause", "wrong-unsat"}
STATUSES = ("OPTIMUM FOUND", "UNSATISFIABLE", "SATISFIABLE", "UNKNOWN", None)
ENDINGS = [(None, None), (0, None), (1, None), (-6, None), (-15, "time"), (-9, "time"), (0, "time")]
BASE = Problem.of([[-1], [-2]], [3, 5], [[1, 2]])


def random_problem(rng):
    def clauses(most):
        return [rng.sample((1, -1, 2, -2, 3, -3), rng.randint(1, 2)) for _ in range(most)]

    soft = [*clauses(3), [1], [2], [3]]
    return Problem.of(soft, [rng.randint(1, 4) for _ in soft], clauses(rng.choice((0, 2, 4))))


def soft_cost(problem, true):
    return sum(weight for clause, weight in problem.soft if not true & clause)


def random_solution(problem, rng):
    true = frozenset(rng.choice((x, -x)) for x in (1, 2, 3))
    return rng.choice([soft_cost(problem, true)] * 3 + [rng.randint(0, problem.soft_total)]), true


def printed(solutions, status):
    lines = []
    for cost, true in solutions:
        lines += [] if cost is None else [f"o {cost}"]
        lines += [] if true is None else [f"v {' '.join(map(str, sorted(true, key=abs)))} 0"]
    return "".join(f"{line}\n" for line in [*lines, *([f"s {status}"] if status else [])])


def faults_of_a_solution(problem, cost, true):
    faults = set() if problem.cost(true) is not None else {"violated-hard-clause"}
    return faults if cost in (None, soft_cost(problem, true)) else faults | {"cost-mismatch"}


def false_claims(problem, status, cost, true):
    """Those of the last lines, as the manual defines the kinds."""
    least = brute_cost(problem)
    if status == "UNSATISFIABLE":
        return set() if least is None else {"wrong-unsat"}
    if true and len(true) == 3:
        faults = faults_of_a_solution(problem, cost, true)
        is_worse = status == "OPTIMUM FOUND" and problem.cost(true) not in (None, least)
        return faults | {"wrong-optimum"} if is_worse else faults
    if true is None and status in ("UNKNOWN", None) and cost is None:
        return set()
    if true and any(all(-z in true for z in clause) for clause in problem.hard):
        return {"violated-hard-clause"}
    if status == "OPTIMUM FOUND" and cost not in (None, least):
        return {"wrong-optimum"}
    costs = {problem.cost(a) for a in assignments([{1, 2, 3}]) if a >= (true or set())} - {None}
    if cost is None:
        return set() if costs else {"violated-hard-clause"}
    return set() if cost in costs else {"cost-mismatch"}


def test_each_false_claim_is_reported_unless_its_own_kind_is_ignored():
    rng, seen = Random(0), Counter()
    for _ in range(500):
        problem, status = random_problem(rng), rng.choice(STATUSES)
        cost, true = random_solution(problem, rng)
        cost = rng.choice([cost, cost, cost, None])
        true = rng.choice([true, true, None, frozenset(rng.sample(sorted(true), 2))])
        code, limit = rng.choice(ENDINGS)
        outcome = Outcome(printed([(cost, true)], status), exit_code=code, limit=limit)
        false = false_claims(problem, status, cost, true)
        seen.update(false)
        ignored_sets = [set(KINDS) - {kind} for kind in FALSE_CLAIMS]
        for ignored in [*ignored_sets, set(rng.sample(KINDS, 6))]:
            strictness = Strictness(ignore=frozenset(ignored))
            verdict = judge_outcome(problem, outcome, brute_cost, strictness).verdict
            case = problem, outcome, ignored
            assert verdict != "correct" or false <= ignored, case
            assert verdict not in FALSE_CLAIMS or verdict in false - ignored, case
    assert min(seen[kind] for kind in FALSE_CLAIMS) > 20


def test_each_false_solution_on_the_way_is_a_warning_or_on_request_a_fault():
    rng, seen = Random(1), Counter()
    for _ in range(200):
        problem = random_problem(rng)
        earlier = [random_solution(problem, rng) for _ in range(rng.randint(1, 3))]
        false = set().union(*(faults_of_a_solution(problem, *found) for found in earlier))
        least = brute_cost(problem)
        best = [(least, a) for a in assignments([{1, 2, 3}]) if problem.cost(a) == least][:1]
        status, last = ("UNSATISFIABLE", []) if least is None else ("OPTIMUM FOUND", best)
        outcome, kinds = Outcome(printed([*earlier, *last], status)), sorted(FALSE_CLAIMS)
        for ignored in map(frozenset, [(), *combinations(kinds, 1), *combinations(kinds, 3)]):
            lenient = judge_outcome(problem, outcome, brute_cost, Strictness(ignore=ignored))
            assert (lenient.verdict, bool(lenient.warnings)) == ("correct", bool(false - ignored))
            strictness = Strictness(ignore=ignored, require_all_solutions=True)
            strict = judge_outcome(problem, outcome, brute_cost, strictness)
            assert strict.verdict in (false - ignored or {"correct"}), (problem, outcome, ignored)
            seen[strict.verdict] += 1
    assert len(seen) == 3


def test_solutions_without_an_s_line_are_judged_as_under_s_unknown():
    rng = Random(2)
    for _ in range(200):
        problem = random_problem(rng)
        solutions = [random_solution(problem, rng) for _ in range(rng.randint(1, 2))]
        code, limit = rng.choice([(None, None), (0, None), (30, None), (-15, "time"), (0, "time")])
        outcomes = [Outcome(printed(solutions, s), "", code, limit) for s in (None, "UNKNOWN")]
        assert len({judge_outcome(problem, o, brute_cost).verdict for o in outcomes}) == 1


def judged(lines, problem=BASE, **strictness):
    outcome = Outcome(lines.replace(" / ", "\n"))
    return judge_outcome(problem, outcome, brute_cost, Strictness(**strictness))


def test_a_false_solution_on_sigterm_is_no_timeout():
    outcome = Outcome("o 0\nv 00\n", exit_code=-15, limit="time")
    strictness = Strictness(ignore=frozenset({"timeout"}))
    assert judge_outcome(BASE, outcome, brute_cost, strictness).verdict == "violated-hard-clause"


@pytest.mark.parametrize(
    ("problem", "lines", "kind", "warning"),
    [
        (BASE, "o 0 / v 00 / o 3 / s OPTIMUM FOUND / v 10", "violated-hard-clause", "at line 1"),
        (BASE, "v 01 / o 4 / v 10 / o 3 / s OPTIMUM FOUND", "cost-mismatch", "'o' says 4"),
        (BASE, "o 2 / o 3 / v 10 / s OPTIMUM FOUND", "cost-mismatch", "the optimal cost is 3"),
        (BASE, "o 5 / v -1 / o 3 / v 10 / s OPTIMUM FOUND", "incomplete-answer", "variable 2"),
        (BASE, "o five / o 3 / v 10 / s OPTIMUM FOUND", "malformed-answer", "expected a cost"),
        (
            Problem.of([[2]], hard=[[1], [-1]]),
            "o 0 / v 11 / s UNSATISFIABLE",
            "violated-hard-clause",
            "the hard clause [-1]",
        ),
    ],
)
def test_the_warning_names_the_false_solution(problem, lines, kind, warning):
    lenient = judged(lines, problem)
    assert (lenient.verdict, warning in lenient.warnings[0]) == ("correct", True)
    assert judged(lines, problem, require_all_solutions=True).verdict == kind


@pytest.mark.parametrize(
    "lines",
    [
        "o 9 / o 8 / o 3 / s OPTIMUM FOUND / v 10",
        "o 5 / v 01 / o 3 / v 10 / o 3 / s OPTIMUM FOUND / v 10",
        "v -1 / v 2 0 / o 5 / v 1 / v -2 0 / o 3 / s OPTIMUM FOUND",
        "v 1 / o 3 / v -2 / s OPTIMUM FOUND",
    ],
)
def test_true_solutions_in_any_layout_draw_no_warning(lines):
    found = judged(lines, require_all_solutions=True)
    assert (found.verdict, found.warnings) == ("correct", ())


@pytest.mark.parametrize(
    ("lines", "verdict", "words"),
    [
        ("s OPTIMUM FOUND / o 3 / v 1 -2 / v -1 2", "cost-mismatch", "enumerates"),
        ("s OPTIMUM FOUND / o 3 / v 10 / v 01", "cost-mismatch", "enumerates"),
        ("o 3 / v10 / s OPTIMUM FOUND", "incomplete-answer", "line 2, 'v10', lacks the space"),
        ("o3 / v 10 / s OPTIMUM FOUND", "incomplete-answer", "line 1, 'o3', lacks the space"),
        ("o 3 / v 10 / sOPTIMUM FOUND", "correct", "lacks the space after 's'"),
    ],
)
def test_the_message_names_the_cause(lines, verdict, words):
    found = judged(lines)
    assert (found.verdict, words in " ".join([found.reason, *found.warnings])) == (verdict, True)
    assert "enumerates" not in judged("o 5 / v 01 / o 3 / v 01 / s SATISFIABLE").reason


@pytest.mark.parametrize(("cost", "verdict"), [(2, "cost-mismatch"), (4, "correct")])
def test_in_a_larger_formula_a_lone_cost_is_checked_only_against_the_optimum(cost, verdict):
    larger = Problem(BASE.soft, (*BASE.hard, frozenset(range(3, 14))))
    ignore = frozenset({"incomplete-answer"})
    assert judged(f"o {cost} / s SATISFIABLE", larger, ignore=ignore).verdict == verdict


def test_a_warning_takes_no_search_and_only_the_first_solutions(monkeypatch):
    outcome = Outcome("o 0\n" + "o 5\nv 01\n" * 5 + "o 0\nv 00\no 5\nv 01\ns SATISFIABLE")
    assert "at line 12" in judge_outcome(BASE, outcome, pytest.fail).warnings[0]
    monkeypatch.setattr(judging, "_WORK_FOR_A_WARNING", 12)
    assert judge_outcome(BASE, outcome, pytest.fail).warnings == ()
    strictness = Strictness(require_all_solutions=True)
    assert judge_outcome(BASE, outcome, brute_cost, strictness).verdict == "violated-hard-clause"
    with pytest.raises(UndecidedError):
        judge_outcome(BASE, outcome, CertifiedCost(0), strictness)


def test_an_earlier_line_that_cannot_be_read_hides_no_false_solution():
    strictness = {"require_all_solutions": True, "ignore": frozenset({"malformed-answer"})}
    lines = "o ? / v ? / o 0 / v 00 / o 3 / v 10 / s OPTIMUM FOUND"
    assert judged(lines, **strictness).verdict == "violated-hard-clause"


def test_a_solver_that_always_prints_o_0_does_not_pass(tmp_path):
    solver = Solver("""sh -c 'echo o 0; echo s SATISFIABLE'""", ignore=["incomplete-answer"])
    report = fuzz_solver(solver, examples=10, out=tmp_path, stop_at_first=True)
    assert [fault.kind for fault in report.faults] == ["cost-mismatch"]


def test_the_option_on_each_command(tmp_path):
    (tmp_path / "f").write_text("h 1 2 0\n3 -1 0\n5 -2 0\n")
    solver = """sh -c 'echo o -1; exec rc2.py -vv "$0"'"""
    solver = solver.replace("rc2.py", Solver(preset="rc2").words()[0])
    campaign = "fuzz", "--examples", 3, "--without", "unused-variables,empty-clauses"
    lenient = run_maxref("judge", "f", "--solver", solver, cwd=tmp_path)
    assert (lenient.returncode, lenient.stderr[:24]) == (0, "warning: 'o' says -1 at ")
    assert "drew a warning" in run_maxref(*campaign, "--solver", solver, cwd=tmp_path).stdout
    for command in (("judge", "f"), ("shrink", "f"), (*campaign, "--stop-at-first")):
        options = "--solver", solver, "--require-all-solutions", "--json"
        done = run_maxref(*command, *options, cwd=tmp_path)
        record = json.loads(done.stdout)
        fault = record["faults"][0] if "faults" in record else record
        assert (done.returncode, "'o' says -1" in fault["reason"]) == (1, True)
        assert command[0] == "judge" or fault["reproduce"].endswith("--require-all-solutions")


@pytest.mark.parametrize("turn", ["o 3\n", "o 3\nc improving\nv 10\n"])
def test_an_endless_loop_has_one_verdict_whichever_limit_comes_first(turn):
    late = Outcome(f"c start\n{turn * 500}o", exit_code=-15, limit="time")
    long = Outcome(f"c start\n{turn * 9000}", exit_code=-9, limit="output")
    [verdict] = {judge_outcome(BASE, _without_a_loop(o), brute_cost) for o in (late, long)}
    assert (verdict.verdict, "it loops, and prints 'o 3" in verdict.reason) == ("timeout", True)
    assert _without_a_loop(long).stdout == turn.replace("c improving\n", "") * 3


@pytest.mark.parametrize(("line", "code"), [("c working", -15), ("working", -15), ("o 5", 0)])
def test_signs_of_life_until_its_time_is_up_are_no_loop(line, code):
    waiting = Outcome("o 5\nv 01\n" + f"{line}\n" * 500, exit_code=code, limit="time")
    assert judge_outcome(BASE, _without_a_loop(waiting), brute_cost).verdict == "correct"


@pytest.mark.slow
def test_the_output_of_a_loop_is_saved_cut_short(tmp_path):
    (tmp_path / "f").write_text("c\n")
    found = shrink(tmp_path / "f", "sh -c 'yes o 3'", output=tmp_path / "small")
    assert (found.kind, "it loops" in found.reason) == ("timeout", True)
    assert (tmp_path / "small.output").read_text() == "o 3\n" * 3


@pytest.mark.slow
def test_of_other_endless_output_only_the_ends_are_saved(tmp_path):
    (tmp_path / "f").write_text("c\n")
    counting = """sh -c 'seq -f "c %0999.0f" 1 inf'"""
    assert shrink(tmp_path / "f", counting, output=tmp_path / "small").kind == "malformed-answer"
    assert (tmp_path / "small.output").stat().st_size < 70_000

"""The library leaves the process as it found it, and Ctrl-C stops it inside any solver."""

import signal
import subprocess
import sys
import textwrap
from concurrent.futures import ThreadPoolExecutor
from random import Random

import pytest

from benchmarks.families import random_clauses
from helpers.support import ROOT, rc2_cost
from maxref import Problem
from maxref_checks import solve

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")

# Presses a key once a solver's call has been running for a while. None of the calls ends by itself.
PRELUDE = """
import ctypes, os, signal, sys, threading, time
from random import Random
from benchmarks.families import pigeons, random_clauses
from helpers.brute_solver import holding
from maxref import Problem, format_problem
from maxref.runtime.deadline import NEVER
from maxref_checks import solve
from maxref_checks.checker.pysat_encoding import PYSAT
from maxref_checks.checker.z3_encoding import Z3

signal.signal(signal.SIGINT, signal.default_int_handler)
HARD = Problem.of(pigeons(12))

def state():
    handler = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.c_int)(("PyOS_getsig", ctypes.pythonapi))
    return handler(signal.SIGINT), signal.pthread_sigmask(signal.SIG_BLOCK, [])

def press(key=signal.SIGINT):
    start = time.process_time()
    def later():
        while time.process_time() < start + 0.6:
            time.sleep(0.01)
        os.kill(os.getpid(), key)
    threading.Thread(target=later, daemon=True).start()
"""


def run(script, **options):
    command = [sys.executable, "-c", PRELUDE + textwrap.dedent(script)]
    # The limit only keeps a failure from hanging the suite.
    return subprocess.run(
        command, cwd=ROOT / "tests", capture_output=True, text=True, timeout=300, **options
    )


@pytest.mark.slow
def test_ctrl_c_stops_every_kind_of_call_and_leaves_handler_and_mask_alone():
    done = run("""
        before, clauses = state(), [clause for clause, _ in HARD.soft]
        dense = Problem.of(random_clauses(Random(0), 60, 900, [2])).formula()
        calls = [lambda: solve(HARD, method="cores"), lambda: PYSAT.optimum(dense, NEVER)]
        for oracle in (PYSAT, Z3):
            calls.append(lambda o=oracle: o.optimum(HARD.formula(), NEVER))
            calls.append(lambda o=oracle: holding(o, clauses).forces(1, frozenset(), NEVER))
        for call in calls:
            press()
            try:
                call()
            except KeyboardInterrupt:
                print(state() == before, solve([[1], [-1]], check="global").cost)
    """)
    assert (done.stdout.splitlines(), done.stderr) == (["True 1"] * 6, "")


@pytest.mark.slow
def test_ctrl_c_stops_the_provers_sat_calls_and_none_is_to_glucose():
    """Glucose heeds Ctrl-C only at a restart, which it may put off for many seconds."""
    done = run("""
        import pysat.solvers
        for name in dir(pysat.solvers):
            if name.startswith(("Glucose", "Gluecard")):
                setattr(pysat.solvers, name, None)
        from maxref_proofs import prove
        from maxref_proofs.smt import solvers
        print(prove("../examples/rules/unit-beside-two-negations.toml")[0].status)
        print(prove("../examples/rules/r5-without-its-condition.toml")[0].status)
        press()
        try:
            solvers.optimum(HARD.soft)
        except KeyboardInterrupt:
            print("stopped")
    """)
    assert (done.stdout.split(), done.stderr) == (["proved", "refuted", "stopped"], "")


@pytest.mark.slow
@pytest.mark.parametrize("key", [signal.SIGINT, signal.SIGTERM])
def test_the_command_stops_inside_a_global_check_with_its_best_answer(key, tmp_path):
    done = run(f"""
        from maxref_checks.cli import main
        sys.argv[1:] = ["solve", {str(tmp_path / "f")!r}, "--check", "global", "--method", "search"]
        open(sys.argv[2], "w").write(format_problem(HARD))
        seen = PYSAT.optimum
        PYSAT.optimum = lambda *given: press({int(key)}) or seen(*given)
        main()
    """)
    assert (done.returncode, "Traceback" in done.stderr) == (3, False)
    assert "Unknown: interrupted. Best so far, unproved: satisfied" in done.stdout


def test_threads_solve_side_by_side():
    formulas = [random_clauses(Random(seed), 14, 50, (1, 2)) for seed in range(12)]
    options = [{"method": "cores"}, {"check": "global"}, {"paper": True}] * 4
    with ThreadPoolExecutor(4) as pool:
        costs = pool.map(lambda clauses, given: solve(clauses, **given).cost, formulas, options)
    assert list(costs) == [rc2_cost(Problem.of(clauses)) for clauses in formulas]

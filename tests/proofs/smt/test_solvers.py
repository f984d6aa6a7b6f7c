"""The solver calls are good guests: in threads, beside a user's own Z3, and under Ctrl-C."""

import signal
import subprocess
import sys
from textwrap import dedent

import pytest

from maxref.runtime.deadline import NEVER, Deadline
from maxref.runtime.errors import UndecidedError
from maxref_proofs.smt.solvers import is_satisfiable, optimum, require_contradiction

# 14 pigeons in 13 holes, which neither solver refutes in a lifetime of tests.
PIGEONS = """
    from itertools import combinations
    places = [range(1 + 13 * p, 14 + 13 * p) for p in range(14)]
    clauses = [*places, *([-x, -y] for hole in zip(*places) for x, y in combinations(hole, 2))]
    formula = [(frozenset(clause), 1) for clause in clauses]
    script = "".join(f"(declare-const x{x} Bool)" for row in places for x in row) + "".join(
        "(assert (or %s))" % " ".join(f"x{z}" if z > 0 else f"(not x{-z})" for z in clause)
        for clause in clauses
    )
"""


def output_of(*parts):
    """In a process of its own, since a fault here crashes Python or changes it for good."""
    program = "".join(map(dedent, parts))
    run = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, timeout=300, check=False
    )
    assert (run.returncode, run.stderr) == (0, "")
    return run.stdout.split()


def test_running_out_of_steps_is_undecided():
    endless = """
        (declare-fun f (Int) Int) (declare-const x Int) (assert (> (f x) 0))
        (assert (forall ((y Int)) (! (< (f y) (+ (f (* 2 y)) (f (+ y 1)))) :pattern ((f y)))))
    """
    with pytest.raises(UndecidedError):
        require_contradiction(endless, NEVER, effort=1000)


def test_the_deadline_stops_both_solvers():
    hard = {}
    exec(dedent(PIGEONS), hard)
    with pytest.raises(UndecidedError, match="time limit"):
        is_satisfiable(hard["script"], Deadline(0.2))
    with pytest.raises(UndecidedError, match="time limit"):
        optimum(hard["formula"], Deadline(0.2))


@pytest.mark.slow
def test_threads_prove_at_once_beside_a_users_own_z3():
    assert output_of("""
        import gc, sys, threading, z3
        from concurrent.futures import ThreadPoolExecutor
        from maxref_proofs import prove

        sys.setswitchinterval(1e-4)
        done = threading.Event()

        def users_own():
            x = z3.Int("x")
            while not done.wait(0.01):
                solver = z3.Solver()
                solver.add(x * x == 49, x > 0)
                assert solver.check() == z3.sat and solver.model()[x] == 7
                gc.collect(1)

        with ThreadPoolExecutor(4) as pool:
            own = pool.submit(users_own)
            runs = [pool.submit(prove, "R3", "R6", "R7", "B7", "B10") for _ in range(3)]
            try:
                print(*{result.status for run in runs for result in run.result()})
            finally:
                done.set()
            own.result()
    """) == ["proved"]


@pytest.mark.slow
def test_a_users_settings_change_nothing_and_are_left_as_found():
    assert output_of("""
        import signal, sys, z3
        settings = {
            "rlimit": "500", "timeout": "1", "model": "false", "proof": "true",
            "smt.max_conflicts": "1", "smt.ematching": "false", "smt.qi.max_instances": "1",
            "pp.decimal": "true", "pp.max_depth": "1",
        }
        for name, value in settings.items():
            z3.set_param(name, value)

        def state():
            handlers = [signal.getsignal(number) for number in signal.valid_signals()]
            mask = signal.pthread_sigmask(signal.SIG_BLOCK, [])
            return handlers, mask, sys.unraisablehook, [z3.get_param(name) for name in settings]

        before = state()
        from maxref.runtime.deadline import NEVER
        from maxref_proofs import prove
        from maxref_proofs.smt import solvers
        from maxref_proofs.counting import claim
        from maxref_proofs.counting.lemmas import lemma_5_1

        results = prove("R7", "B10")
        with solvers.taking_turns():
            results.append(claim.ClaimProver().prove(lemma_5_1.lemma_5_1, NEVER))
        print(*{result.status for result in results}, state() == before, z3.z3._main_ctx)
    """) == ["proved", "True", "None"]


def test_a_limit_that_cannot_be_overridden_gives_unknown():
    assert output_of("""
        import z3
        from maxref_proofs import prove
        z3.set_param("rewriter.max_steps", 1)
        print(prove("R3")[0].status)
    """) == ["unknown"]


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(signal, "pthread_kill"), reason="needs POSIX signals")
def test_ctrl_c_stops_each_solver_every_time():
    """The calls would not end by themselves."""
    program = """
        import os, signal, threading
        from maxref.runtime.deadline import NEVER
        from maxref_proofs import prove
        from maxref_proofs.smt import solvers

        signal.signal(signal.SIGINT, signal.default_int_handler)
        calls = [lambda: solvers.is_satisfiable(script, NEVER), lambda: solvers.optimum(formula)]
        for call in 2 * calls:
            try:
                threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
                with solvers.taking_turns():
                    call()
            except KeyboardInterrupt:
                print("stopped")
        other = threading.Thread(target=lambda: print(prove("R3")[0].status))
        other.start()
        other.join()
    """
    assert output_of(PIGEONS, program) == [*4 * ["stopped"], "proved"]

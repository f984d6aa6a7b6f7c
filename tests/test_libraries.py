"""What maxref assumes of its libraries, where they have no documented way to do the job.

If a new version of one fails a test here, mend the file that the test names.
"""

import re

import pytest
import typer
import z3
from pysat.card import ITotalizer
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF

from benchmarks.families import pigeons
from maxref_proofs.smt import sat, solvers, terms


def test_maplesat_writes_its_proof_to_prfile_as_it_goes():
    """smt/sat.py reads the log in place, and allows for a shift in the numbers of variables."""
    solver = sat.SatSolver("maplesat")
    solver.add_all([[5, 7], [5, -7]])
    assert solver.solve([-5]) is False
    assert solver.read_proof(0, 100).split()[:2] == [b"%d" % (5 + sat.proof_offset()), b"0"]
    solver.close()


def test_cadical_stops_at_its_budget_and_propagates_a_variable_that_is_in_no_clause():
    """core_guided/sat_oracle.py has no other way to stop it, and probes every soft literal."""
    solver = sat.SatSolver("cadical")
    solver.add_all([*pigeons(12), [-200, 201], [-202]])
    solver.allow(100)
    assert solver.solve([]) is None
    assert 100 <= solver.total("conflicts") < 200
    assert [solver.propagate(z) for z in (200, 202, 300)] == [[200, 201], None, [300]]


def test_a_totalizer_grows_alike_after_its_clauses_are_cleared():
    """checker/pysat_encoding.py and core_guided/sat_oracle.py clear those that a solver has."""
    kept, cleared = (ITotalizer([1, 2, 3, 4, 5], 1, 5) for _ in range(2))
    first = len(kept.cnf.clauses)
    cleared.cnf.clauses.clear()
    for totalizer in (kept, cleared):
        totalizer.increase(3, 50)
    assert cleared.cnf.clauses == kept.cnf.clauses[first:] != []
    assert (cleared.rhs, cleared.top_id) == (kept.rhs, kept.top_id)


def test_rc2_appends_a_selector_above_nv_to_a_soft_clause_of_its_input():
    """files/python_values.py knows by this that a WCNF has been changed."""
    wcnf = WCNF()
    wcnf.append([1, 2], weight=1)
    RC2(wcnf).delete()
    assert (wcnf.nv, wcnf.soft) == (2, [[1, 2, -3]])


def test_z3_prints_a_true_constant_of_a_model_in_this_form():
    """checker/z3_encoding.py reads a model from its text, which is much quicker than its API."""
    solver = z3.SimpleSolver(z3.Context())
    solver.from_string("(declare-const x1 Bool)(declare-const x2 Bool)(assert (and x1 (not x2)))")
    assert solver.check() == z3.sat
    assert re.findall(r"x(\d+) \(\) Bool\s+true", solver.model().sexpr()) == ["1"]


def test_z3_tells_the_defaults_of_a_solver_in_its_help():
    """smt/solvers.py reads them there, to undo what a user has set with `z3.set_param`."""
    defaults = solvers._defaults()
    assert defaults["mbqi"] == ("true", True)
    assert defaults["random_seed"] == ("0", 0)
    assert defaults["qi.eager_threshold"][1] == 10.0


def test_z3_frees_a_context_only_if_its_attribute_owner_says_so():
    """smt/terms.py gives that a default, for a context whose constructor Ctrl-C has cut short."""
    assert vars(terms.new_context())["owner"] is True
    half_made = terms._Context.__new__(terms._Context)
    half_made.__del__()


def test_typer_exits_from_within_the_handler_of_a_broken_pipe(monkeypatch):
    """cli/__init__.py looks at the exit's `__context__`, to end with 141 in place of 1."""
    monkeypatch.setattr("sys.stdout", None)  # Typer replaces both streams.
    monkeypatch.setattr("sys.stderr", None)
    app = typer.Typer()

    @app.command()
    def write():
        raise BrokenPipeError(32, "Broken pipe")

    with pytest.raises(SystemExit) as ending:
        app([])
    assert isinstance(ending.value.__context__, BrokenPipeError)


def test_dask_has_the_errors_that_mean_a_lost_worker_or_scheduler():
    """campaigns/cluster.py catches both."""
    import distributed

    assert issubclass(distributed.KilledWorker, Exception)
    assert issubclass(distributed.comm.CommClosedError, OSError)

"""A mistake anywhere between the user's question and the printed answer ends as a failed check."""

import sys
from dataclasses import replace
from pathlib import Path
from random import Random

import pytest
from typer.testing import CliRunner

from benchmarks.families import random_clauses, soft_at_most
from helpers.support import ROOT
from maxref import Problem, format_problem
from maxref.engine import preprocessing, search
from maxref.engine import solve as unchecked
from maxref.files import dimacs, trace_writing
from maxref.model.events import CoreRelaxation, Definition, Hardening
from maxref_checks import UnsoundStepError, core_guided, reduce, solve, verify
from maxref_checks.cli import application
from maxref_checks.cli import reduce_command as reduce_command
from maxref_checks.cli import solve_command as solve_command
from maxref_checks.core_guided import oll, relaxation, sat_oracle

SMALL = [[1], [-1], [2]]
SPARSE = ROOT / "examples" / "sparse.cnf"
_rng = Random(0)
WEIGHTED = Problem.of(
    random_clauses(_rng, 12, 60, (1, 2)),
    [_rng.randint(1, 9) for _ in range(60)],
    random_clauses(_rng, 12, 8, (3,)),
)


@pytest.fixture
def spoil(monkeypatch, tmp_path):
    """Pass what a function returns through `mistake`."""
    monkeypatch.chdir(tmp_path)

    def plant(owner, name, mistake):
        right = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *a, **k: mistake(right(*a, **k)))

    return plant


@pytest.mark.parametrize(("asked", "searched"), [(2, 3), (3, 2), (2, None), (None, 2)])
def test_a_search_for_another_k(spoil, asked, searched):
    spoil(search, "as_k", lambda _: searched)
    with pytest.raises(UnsoundStepError, match="the steps decide k"):
        solve(SMALL, k=asked)


@pytest.mark.parametrize("method", ["search", "cores"])
@pytest.mark.parametrize(
    "mistake",
    [
        lambda r: replace(r, cost=r.cost - 1),
        lambda r: replace(r, satisfied=r.satisfied + 1),
        lambda r: replace(r, cost=r.cost + 1, satisfied=r.satisfied - 1),
        lambda r: replace(r, status="unsatisfiable"),
        lambda r: replace(r, assignment=[-z for z in r.assignment]),
        lambda r: replace(r, assignment=r.assignment[:-1]),
        lambda r: replace(r, assignment=None),
        lambda r: replace(r, lower_bound=r.cost + 1),
    ],
)
def test_a_wrong_summary(spoil, mistake, method):
    spoil(unchecked.RunSummary, "result", mistake)
    with pytest.raises(UnsoundStepError):
        solve(SMALL, method=method)


@pytest.mark.parametrize(
    "mistake",
    [
        lambda problem, offset, gain: (problem, offset + 1, gain),
        lambda problem, offset, gain: (problem, offset, gain + 1),
        lambda p, offset, gain: (replace(p, soft=p.soft[1:]), offset, gain),
        lambda p, offset, gain: (replace(p, hard=p.hard[1:]), offset, gain),
        lambda p, offset, gain: (replace(p, hard=(*p.hard, p.soft[0][0])), offset, gain),
    ],
)
def test_a_wrong_output_of_reduce(spoil, mistake):
    spoil(preprocessing, "_by_gains", lambda output: mistake(*output))
    with pytest.raises(UnsoundStepError, match=r"^output "):
        reduce(WEIGHTED)


def test_a_wrong_lifting(spoil):
    spoil(preprocessing, "_lifted", lambda true: {-z for z in true})
    with pytest.raises(UnsoundStepError, match="its lifting costs 2"):
        reduce([[1], [2]]).lift([])


@pytest.mark.parametrize(
    ("owner", "writer", "mistake", "command"),
    [
        (dimacs, "format_problem", lambda text: text.replace("-", "", 1), "reduce"),
        (dimacs, "format_problem", lambda text: text[: text.rindex("\n", 0, -1)], "reduce"),
        (reduce_command, "format_reduced", lambda text: text.replace("t 0", "t 1"), "reduce"),
        (solve_command, "format_v_line", lambda line: line[:-1], "solve"),
        (solve_command, "format_v_line", lambda line: line.replace("1", "0"), "solve"),
    ],
)
def test_a_wrong_writer(spoil, tmp_path, owner, writer, mistake, command):
    spoil(owner, writer, mistake)
    more = ["-o", "out.cnf"] if command == "reduce" else ["--competition"]
    done = CliRunner().invoke(application(), [command, str(SPARSE), *more])
    assert (done.exit_code, done.stdout, "A check failed" in done.stderr) == (1, "", True)
    assert not (tmp_path / "out.cnf").exists()


@pytest.mark.parametrize("key", ["gain", "satisfied", "weight"])
def test_a_wrongly_written_trace(spoil, key):
    spoil(trace_writing, "event_record", lambda r: r | {key: r[key] + 1} if key in r else r)
    solve(SMALL, method="cores" if key == "weight" else "search", trace="t.jsonl")
    assert verify(SMALL, "t.jsonl").verdict == "unsound"


def each(kind, change):
    return lambda events: (change(e) if isinstance(e, kind) else e for e in events)


@pytest.mark.parametrize(
    ("owner", "name", "mistake"),
    [
        (sat_oracle.SatOracle, "core", lambda core: set(sorted(core)[1:]) or core),
        (oll, "groups", lambda groups: [[z for group in groups for z in group]]),
        (
            relaxation.Relaxation,
            "relax_core",
            each(CoreRelaxation, lambda e: replace(e, weight=e.weight + 1)),
        ),
        (
            relaxation.Relaxation,
            "relax_core",
            each(CoreRelaxation, lambda e: replace(e, least=e.least + 1)),
        ),
        (
            relaxation.Relaxation,
            "relax_core",
            each(Definition, lambda e: replace(e, least=e.least - 1)),
        ),
        (relaxation.Relaxation, "relax_core", each(Definition, lambda e: replace(e, literal=1))),
        (relaxation.Relaxation, "relax_core", lambda events: list(events)[-1:]),
        (relaxation.Relaxation, "relax_core", lambda events: 2 * list(events)),
        (core_guided.CoreSearch, "_value", lambda value: value + 1),
        (core_guided.CoreSearch, "_is_decided", lambda _: True),
        (core_guided.CoreSearch, "_report", lambda _: ()),
        (sat_oracle.SatOracle, "solve", lambda _: False),
    ],
)
def test_a_wrong_core_guided_solver(spoil, owner, name, mistake):
    assert solve(WEIGHTED, method="cores").status == "optimum"
    spoil(owner, name, mistake)
    with pytest.raises(UnsoundStepError):
        solve(WEIGHTED, method="cores")


@pytest.mark.parametrize(
    ("owner", "name", "mistake"),
    [
        (core_guided.CoreSearch, "_worth_hardening", lambda heavy: heavy and [*heavy, -1]),
        (core_guided.CoreSearch, "_report", lambda _: ()),
        (relaxation.Relaxation, "harden", each(Hardening, lambda e: Hardening(e.clauses[:1]))),
    ],
)
def test_a_wrong_hardening(spoil, owner, name, mistake):
    assert solve(soft_at_most(2, 6), method="cores").applications["hardening"] == 1
    spoil(owner, name, mistake)
    with pytest.raises(UnsoundStepError, match=r"may cost only|they need not"):
        solve(soft_at_most(2, 6), method="cores")


def test_a_failure_that_rests_on_the_whole_run_is_reproduced_by_its_command(spoil, monkeypatch):
    Path("f.cnf").write_text(format_problem(Problem.of(SMALL)))
    monkeypatch.setattr(sys, "argv", ["maxref", "solve", "f.cnf", "-k", "2"])
    spoil(search, "as_k", lambda k: k + 1)
    done = CliRunner().invoke(application(), sys.argv[1:])
    assert (done.exit_code, "To reproduce: maxref solve f.cnf -k 2" in done.stderr) == (1, True)

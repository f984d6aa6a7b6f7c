import gzip
import json
from pathlib import Path
from random import Random

import pytest

from helpers import planted_solver
from helpers.support import run_maxref
from maxref_checks.generators.dimacs_file import DimacsFile, Line
from maxref_checks.oracle import shrink


def noise(count, variables=9):
    rng = Random(count)
    return [
        Line(
            rng.randint(1, 9),
            tuple(rng.choice((x, -x)) for x in rng.sample(range(1, variables), 3)),
        )
        for _ in range(count)
    ]


@pytest.fixture
def failing(tmp_path):
    lines = [*noise(30), Line(5, (9,)), Line(2**32 + 1, (-9,))]
    path = tmp_path / "big file.wcnf.gz"
    path.write_bytes(gzip.compress(DimacsFile.of("old-wcnf", lines).text().encode()))
    return path


def test_the_command(failing, tmp_path):
    solver = planted_solver.command("weights-32-bit")
    done = run_maxref("shrink", failing, "--solver", solver, "-o", tmp_path / "s.wcnf", "--json")
    report = json.loads(done.stdout)
    assert (done.returncode, report["verdict"], report["minimal"]) == (1, "wrong-optimum", True)
    assert planted_solver.parse((tmp_path / "s.wcnf").read_text())[1][-1] == (2**32, [-1])
    assert report["clauses"] <= 2


def test_a_file_that_does_not_fail(failing, tmp_path):
    done = run_maxref("shrink", failing, "--solver", planted_solver.command("none"), cwd=tmp_path)
    assert (done.returncode, list(tmp_path.iterdir())) == (0, [failing])


def test_the_input_is_never_written_over(failing):
    assert run_maxref("shrink", failing, "--solver", "false", "-o", failing).returncode == 2


def test_an_interruption_keeps_the_smallest_so_far(failing, tmp_path):
    def watch(best):
        if len(best.lines) < 32:
            raise KeyboardInterrupt

    found = shrink(failing, planted_solver.command("weights-32-bit"), folder=tmp_path, watch=watch)
    assert not found.minimal
    assert 2 < len(planted_solver.parse(Path(found.file).read_text())[1]) < 32

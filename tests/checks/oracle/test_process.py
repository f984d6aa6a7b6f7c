import os
import signal
import subprocess
import sys
import time

import pytest

from maxref.runtime.errors import InputError
from maxref_checks.generators.dimacs_file import DimacsFile, Line
from maxref_checks.oracle import Solver
from maxref_checks.oracle.process import Outcome, run_command

LISTING = DimacsFile.of("cnf", [Line(1, (1,))])
# Starts a child, which may leave the process group, and prints its id.
PARENT = """
import os, subprocess, sys, time
child = subprocess.Popen(["sleep", "600"], start_new_session={escapes})
print(os.getpid(), child.pid, flush=True, file={where})
time.sleep({seconds})
"""


def python(code):
    return [sys.executable, "-I", "-S", "-c", code]


def alive(pid):
    try:
        os.kill(int(pid), 0)
    except ProcessLookupError:
        return False
    return True


def eventually(condition):
    for _ in range(1200):
        if condition():
            return True
        time.sleep(0.05)
    return False


def test_output_and_exit_code():
    code = "import os; os.write(1, b'a\\xff'); os.write(2, b'b'); os._exit(30)"
    assert run_command(python(code), 60) == Outcome("a\ufffd", "b", 30)


def test_the_folder_and_environment_are_the_present_ones(tmp_path, monkeypatch):
    run_command(["true"], 60)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("NOTE", "here")
    code = "import os, sys; print(os.getcwd(), os.environ['NOTE'], repr(sys.stdin.read()))"
    assert run_command(python(code), 60).stdout == f"{tmp_path} here ''\n"


@pytest.mark.parametrize("descriptor", [1, 2])
def test_endless_output_is_cut_off(descriptor):
    code = f"import os\nwhile True: os.write({descriptor}, b'c' * 999)"
    outcome = run_command(python(code), 60, max_output=100_000)
    assert outcome.limit == "output"
    assert len(outcome.stdout) <= 100_000


def test_closing_the_pipes_does_not_escape_the_time_limit():
    code = "import os, time; os.close(1); os.close(2); time.sleep(600)"
    assert run_command(python(code), 0.2).limit == "time"


@pytest.mark.slow
@pytest.mark.parametrize("escapes", [False, sys.platform == "linux"])
@pytest.mark.parametrize(("seconds", "allowed", "limit"), [(0, 60, None), (600, 2, "time")])
def test_children_end_with_the_solver(escapes, seconds, allowed, limit):
    code = PARENT.format(escapes=escapes, where="sys.stdout", seconds=seconds)
    outcome = run_command(python(code), allowed)
    solver, child = outcome.stdout.split()
    assert outcome.limit == limit
    assert eventually(lambda: not alive(solver) and not alive(child))


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_the_solver_ends_with_maxref(tmp_path, how):
    ids = tmp_path / "ids"
    solver = python(PARENT.format(escapes=False, where=f"open({str(ids)!r}, 'w')", seconds=600))
    code = (
        "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        f"from maxref_checks.oracle.process import run_command; run_command({solver!r}, 600)"
    )
    with subprocess.Popen([sys.executable, "-c", code], stderr=subprocess.DEVNULL) as maxref:
        assert eventually(lambda: ids.exists() and ids.read_text().endswith("\n"))
        maxref.send_signal(how)
    assert eventually(lambda: not any(map(alive, ids.read_text().split())))


def test_there_is_no_shell(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outcome = Solver("echo '$HOME  *' ; touch made > also --in={}").run(LISTING)
    assert outcome.stdout == "$HOME  * ; touch made > also --in=input.cnf\n"
    assert not list(tmp_path.iterdir())


def test_without_a_placeholder_the_file_comes_last():
    assert Solver("cat").run(LISTING).stdout == "p cnf 1 1\n1 0\n"


@pytest.mark.parametrize("command", ["no-such-solver {}", "/ {}", "env no-such-solver", "a\0b"])
def test_a_command_that_cannot_start(command):
    with pytest.raises(InputError, match="cannot start"):
        Solver(command).run(LISTING)


@pytest.mark.parametrize(
    "options",
    [
        {"command": " "},
        {"command": "solver 'open"},
        {"preset": "other"},
        {"command": "true", "dialects": ["wcnf"]},
        {"command": "true", "without": ["weights,bugs"]},
        {"command": "true", "seconds": 0},
        {"command": "true", "seconds": float("nan")},
    ],
)
def test_a_solver_that_is_badly_described(options):
    with pytest.raises(InputError):
        Solver(**options)

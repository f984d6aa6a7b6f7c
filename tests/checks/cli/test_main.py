import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from typer.main import get_command
from typer.testing import CliRunner

from helpers.support import MAXREF, ROOT, run_installed, run_maxref
from maxref_checks.cli import COMMANDS, application


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_an_example_json_and_a_place_in_the_manual(command):
    text = CliRunner().invoke(application(), [command, "--help"]).output
    assert f"maxref {command}" in text.split("Example")[1]
    assert "--json" in text
    manual = (ROOT / "docs/reference/commands.md").read_text()
    assert f"## {command}\n" in manual


@pytest.mark.parametrize("command", COMMANDS)
def test_the_help_describes_every_option(command):
    parameters = get_command(application()).commands[command].params
    assert [parameter.name for parameter in parameters if not parameter.help] == []


@pytest.mark.parametrize("command", ["verify", "explain"])
def test_the_help_offers_no_unchecked_mode_where_there_is_none(command):
    assert "--check [local|global] " in run_maxref(command, "--help").stdout


@pytest.mark.skipif(not shutil.which("bash"), reason="needs bash")
@pytest.mark.parametrize(
    ("typed", "offered"),
    [("sol", "solve"), ("fuzz --pres", "--preset"), ("solve --check g", "global")],
)
def test_bash_completes_once_the_completion_is_installed(typed, offered, tmp_path):
    script = f"""
        maxref --install-completion >&2 && . ~/.bashrc
        COMP_WORDS=(maxref {typed}) COMP_CWORD={len(typed.split())}
        _maxref_completion maxref && echo "${{COMPREPLY[@]}}"
    """
    env = {"HOME": str(tmp_path), "PATH": f"{Path(MAXREF).parent}:{os.environ['PATH']}"}
    done = subprocess.run(["bash", "-c", script], env=env, capture_output=True, text=True)
    assert done.stdout == f"{offered}\n", done.stderr


def test_an_unknown_command_is_a_usage_error():
    done = run_maxref("slove")
    assert (done.returncode, "Traceback" in done.stderr) == (2, False)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a full device")
def test_a_full_disk_gives_a_message():
    with Path("/dev/full").open("w") as full:
        command = [MAXREF, "solve", "--check", "none", ROOT / "examples" / "b7.cnf"]
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr) == (2, "maxref: output: No space left on device\n")


def test_no_summary_is_cut():
    commands = run_maxref("--help").stdout.split("Commands:\n")[1].splitlines()
    assert len(commands) == len(COMMANDS)
    assert [line for line in commands if line.endswith("...")] == []


def test_the_versions():
    done = run_maxref("--version")
    assert done.returncode == 0
    assert re.fullmatch(r"maxref [\d.]+, Z3 [\d.]+, PySAT \S+\n", done.stdout)


@pytest.mark.parametrize("command", ["vectors", "solve examples/b7.cnf", "explain examples/b7.cnf"])
def test_a_reader_that_has_gone_ends_the_command_quietly(command):
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer) as pipe:
        done = subprocess.run(
            [MAXREF, *command.split()], cwd=ROOT, stdout=pipe, stderr=subprocess.PIPE, text=True
        )
    assert (done.returncode, done.stderr) == (141, "")


@pytest.mark.parametrize(
    ("closed", "code", "errors"), [(1, 2, "maxref: standard output: it is closed\n"), (2, 0, "")]
)
def test_a_closed_stream(closed, code, errors):
    done = run_installed("solve", "examples/b7.cnf", cwd=ROOT, preexec_fn=lambda: os.close(closed))
    assert (done.returncode, done.stderr) == (code, errors)


def test_a_missing_argument_is_a_usage_error():
    done = run_maxref("solve")
    assert (done.returncode, "Missing argument" in done.stderr) == (2, True)


def test_an_unchecked_solve_loads_no_solver_and_no_rule_files():
    """They would be a good part of its time on a small file."""
    env = os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}
    done = run_installed("solve", "--check", "none", "examples/b7.cnf", cwd=ROOT, env=env)
    loaded = set(re.findall(r"\| +(\S+)$", done.stderr, re.MULTILINE))
    assert "maxref.engine.search" in loaded
    assert not loaded & {"z3", "pysat", "hypothesis", "maxref.rule_files"}

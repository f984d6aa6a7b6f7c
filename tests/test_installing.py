"""maxref works from a wheel and from a git URL, with nothing of the checkout on its path."""

import json
import shutil
import subprocess
import sys
import sysconfig

import pytest

from helpers.support import ROOT

pytestmark = pytest.mark.slow


@pytest.fixture
def source(tmp_path):
    copy = tmp_path / "source"
    for name in ("reference", "proofs", "checks"):
        shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, copy)
    return copy


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_the_installed_command_works_outside_the_checkout(origin, source, tmp_path):
    pip = sys.executable, "-m", "pip"
    offline = "--no-deps", "--no-build-isolation", "--no-index"
    if origin == "wheel":
        run(*pip, "wheel", *offline, "--wheel-dir", tmp_path, source)
        [requirement] = tmp_path.glob("*.whl")
    else:
        git = "git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@example.invalid"
        for arguments in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Test"]):
            run(*git, *arguments)
        requirement = f"git+{source.as_uri()}"
    run(*pip, "install", *offline, "--target", site := tmp_path / "site", requirement)
    shutil.rmtree(source)

    # -S skips the .pth file by which the checkout is installed here; the dependencies stay.
    env = {"PYTHONPATH": f"{site}:{sysconfig.get_path('purelib')}"}
    maxref = sys.executable, "-S", site / "bin" / "maxref"
    (tmp_path / "f.cnf").write_text("p cnf 2 3\n1 2 0\n-1 0\n-2 0\n")
    result = json.loads(run(*maxref, "solve", "f.cnf", "--json", cwd=tmp_path, env=env))
    assert (result["cost"], result["checked"]["z3"] > 0) == (1, True)
    run(*maxref, "explain", "f.cnf", "--html", "f.html", cwd=tmp_path, env=env)
    assert "R2" in (tmp_path / "f.html").read_text()
    assert (site / "maxref_proofs" / "rules" / "r7.toml").exists()
    assert len(list(site.glob("*/py.typed"))) == 3


@pytest.mark.skipif(not shutil.which("make"), reason="needs make")
def test_make_names_the_python_that_it_needs_and_then_takes_it(tmp_path):
    old = tmp_path / ".venv" / "bin" / "python"  # As an earlier attempt has left it.
    old.parent.mkdir(parents=True)
    old.write_text(f"#!{sys.executable}\nimport sys\nsys.version_info = 3, 9\nexec(sys.argv[2])")
    old.chmod(0o755)
    shutil.copy(old, tmp_path / "python3.9")
    shutil.copy(ROOT / "Makefile", tmp_path)
    (tmp_path / "pyproject.toml").write_text("[")  # Installing is not under test, so it fails.

    def make(python):
        command = ["make", "demo", f"PYTHON={python}"]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)

    assert "needs Python 3.11 or newer, and this is 3.9" in make("./python3.9").stderr
    assert "pip install" in make(sys.executable).stdout
    assert run(old, "-c", "import sys; print(sys.version_info >= (3, 11))") == "True\n"

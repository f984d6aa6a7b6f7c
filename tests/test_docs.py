"""The manual's examples run, and its links lead somewhere."""

import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from inspect import signature
from pathlib import Path

import pytest

import maxref
import maxref_checks
import maxref_proofs
from helpers.support import ROOT, run_maxref
from maxref.paper.order import RULES

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
# Their examples take long.
SLOW = "fuzzing.md", "prove-an-algorithm.md", "test-an-incremental-solver.md", "test-your-solver.md"
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```$", page.read_text(), re.MULTILINE | re.DOTALL)


def each_page_with(language):
    pages = [
        pytest.param(page, id=page.name, marks=[pytest.mark.slow] if page.name in SLOW else [])
        for page in PAGES
        if blocks(page, language)
    ]
    return pytest.mark.parametrize("page", pages)


def commands(page):
    """Each `$ ` line of a console block, with the sample output below it."""
    for block in blocks(page, "console"):
        for entry in re.split(r"^\$ ", block.replace("\\\n", ""), flags=re.MULTILINE)[1:]:
            command, *sample = entry.splitlines()
            yield command, sample


@pytest.fixture
def beside_the_examples(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)


def run(command):
    """Calls maxref in this process, unless the command needs a shell."""
    words = shlex.split(command)
    if words[0] == "maxref" and not re.search(r"[|<>;&$*#]", command):
        return run_maxref(*words[1:])
    return subprocess.run(["bash", "-c", command], capture_output=True, text=True, check=False)


@pytest.mark.usefixtures("beside_the_examples")
@each_page_with("console")
def test_the_commands_run_and_print_what_the_page_shows(page):
    for command, sample in commands(page):
        done = run(command)
        assert done.returncode in (0, 1), f"{command}\n{done.stderr}"
        assert "Traceback" not in done.stderr
        printed = shape(done.stdout + done.stderr)
        for part in (part for line in sample for part in re.split(r"\.\.\.|…", line)):
            assert shape(part) in printed, f"{command} does not print {part!r}"


def shape(text):
    """Spacing and seconds are not part of what a page promises."""
    return " ".join(re.sub(r"[\d.]+ s\b|─+", " ", text).split())


@pytest.mark.usefixtures("beside_the_examples")
@each_page_with("python")
def test_the_python_runs(page, request):
    """Each block runs as a script, and then the tests that it defines do."""
    for number, block in enumerate(blocks(page, "python")):
        (script := Path(f"block_{number}.py").resolve()).write_text(block)
        names = runpy.run_path(str(script), run_name="__main__")
        for test in (value for name, value in names.items() if name.startswith("test_")):
            test(**{name: request.getfixturevalue(name) for name in signature(test).parameters})


@each_page
def test_the_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^):#]*)(?:#([^)]+))?\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            titles = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles]


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text()
    assert [page.name for page in PAGES[1:] if f"({page.relative_to(ROOT)})" not in readme] == []


def test_the_map_of_lemmas_names_each_rules_function():
    page = (ROOT / "docs/background/lemmas.md").read_text()
    for rule in RULES:
        path = rule.apply.__module__.replace(".", "/")
        assert f"[`{rule.apply.__name__}`](../../reference/{path}.py)" in page


@pytest.mark.parametrize("package", [maxref, maxref_checks, maxref_proofs])
def test_every_public_name_exists_and_is_in_the_reference(package):
    page = (ROOT / "docs/reference/api.md").read_text()
    for name in package.__all__:
        assert getattr(package, name).__doc__
        assert f"`{name}" in page

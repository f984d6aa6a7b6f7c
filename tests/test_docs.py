"""The manual's examples run, and its links lead somewhere."""

import re
import runpy
import shlex
import shutil
import subprocess
from functools import cache
from importlib import import_module
from pathlib import Path

import pytest

from helpers.support import PUBLIC_MODULES, ROOT, run_maxref
from maxref.paper.order import RULES
from maxref_checks.cli import COMMANDS

README = ROOT / "README.md"
PAGES = [README, ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]
OF_OTHER_PROGRAMS = "--blo", "--freeze", "--whole-archive"
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page):
    """The language and the text of each fenced block."""
    return re.findall(r"^```(\w+)\n(.*?)^```$", page.read_text(), re.MULTILINE | re.DOTALL)


def each_page_with_examples():
    pages = [
        pytest.param(page, id=page.name, marks=[pytest.mark.slow] if is_a_guide(page) else [])
        for page in PAGES
        if any(language in ("console", "python", "toml") for language, _ in blocks(page))
    ]
    return pytest.mark.parametrize("page", pages)


def is_a_guide(page):
    return page.parent.name == "guides"


@pytest.fixture
def in_a_clone(beside_the_examples):
    rules = "proofs/maxref_proofs/rules"
    shutil.copytree(ROOT / rules, beside_the_examples / rules)
    shutil.copy(ROOT / "pyproject.toml", beside_the_examples)  # It sets pytest's options.


@pytest.mark.usefixtures("in_a_clone")
@each_page_with_examples()
def test_the_examples_work_in_the_order_of_the_page(page):
    """A block that begins with a file's name is saved under that name, as a reader would do."""
    for language, text in blocks(page):
        if named := re.match(r"# (\S+\.(py|toml))\n", text):
            Path(named[1]).write_text(text)
        elif language == "console":
            assert_the_commands_print_what_is_shown(text)
        elif language == "python":
            run_as_a_script_and_as_tests(text)
        elif language == "toml" and "before = " in text:
            Path("rule.toml").write_text(text)
            assert run_maxref("prove", "rule.toml").returncode == 0, text


def assert_the_commands_print_what_is_shown(block):
    for entry in re.split(r"^\$ ", block.replace("\\\n", ""), flags=re.MULTILINE)[1:]:
        command, *sample = entry.splitlines()
        done = run(command)
        assert done.returncode in (0, 1), f"{command}\n{done.stderr}"
        assert "Traceback" not in done.stderr
        printed = shape(done.stdout + done.stderr)
        for part in (part for line in sample for part in re.split(r"\.\.\.|…", line)):
            assert shape(part) in printed, f"{command} does not print {part!r}"


def run(command):
    """Calls maxref in this process, unless the command needs a shell."""
    words = shlex.split(command)
    if words[0] == "maxref" and not re.search(r"[|<>;&$*#]", command):
        return run_maxref(*words[1:])
    return subprocess.run(["bash", "-c", command], capture_output=True, text=True, check=False)


def shape(text):
    """Spacing and seconds are not part of what a page promises."""
    return " ".join(re.sub(r"[\d.]+ s\b|─+", " ", text).split())


def run_as_a_script_and_as_tests(block):
    (script := Path("block.py").resolve()).write_text(block)
    for name, value in runpy.run_path(str(script), run_name="__main__").items():
        if name.startswith("test_"):
            value()


@each_page
def test_the_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^):#]*)(?:#([^)]+))?\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            titles = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles]


def test_the_readme_lists_every_page():
    readme = README.read_text()
    assert [page.name for page in PAGES[1:] if f"({page.relative_to(ROOT)})" not in readme] == []


def test_the_map_of_lemmas_names_each_rules_function():
    page = (ROOT / "docs/background/lemmas.md").read_text()
    for rule in RULES:
        path = rule.apply.__module__.replace(".", "/")
        assert f"[`{rule.apply.__name__}`](../../reference/{path}.py)" in page


@pytest.mark.parametrize("path", PUBLIC_MODULES)
def test_every_public_name_has_a_docstring_and_is_in_the_reference(path):
    module, page = import_module(path), (ROOT / "docs/reference/api.md").read_text()
    for name in module.__all__:
        assert getattr(module, name).__doc__
        assert re.search(rf"`{name}\b", page), name


@each_page
def test_every_option_that_the_manual_names_exists(page):
    assert set(re.findall(r"`(--[a-z-]+)", page.read_text())) <= known_options()


@cache
def known_options():
    helps = (run_maxref(*command.split(), "--help").stdout for command in ("", *COMMANDS))
    return {*re.findall(r"--[a-z-]+", " ".join(helps)), *OF_OTHER_PROGRAMS}

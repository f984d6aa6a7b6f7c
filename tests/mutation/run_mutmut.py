"""Run mutmut over the rules and the checker, on a temporary copy of the repository.

Exits 1 if a mutant survives that harmless.toml does not explain.
"""

import argparse
import contextlib
import json
import shutil
import subprocess
import sys
import tempfile
import tomllib
from collections import Counter
from pathlib import Path

from mutmut.mutation.diff_apply import get_diff_for_mutant

ROOT = Path(__file__).resolve().parents[2]
PACKAGES = ("reference/maxref", "proofs/maxref_proofs", "checks/maxref_checks")
CHECKER_TESTS = "claims", "cores", "costs", "encodings", "events", "hardening", "outputs", "parts"
# For each part: the files to mutate, and a quick selection of tests to catch the mutants.
PARTS = {
    "rules": (
        [f"maxref/paper/{x}" for x in ("reductions/*", "branchings/*", "phrases.*", "lifting.*")],
        ["tests/reference/paper/test_rule_details.py"],
    ),
    "checker": (
        ["maxref_checks/checker/*", "maxref/model/hard_clauses.py"],
        [
            *(f"tests/checks/checker/test_{part}.py" for part in CHECKER_TESTS),
            "tests/reference/model/test_hard_clauses.py",
        ],
    ),
}
# The last two are a test run that a solver ended, with an exit code of its own or as if by Ctrl-C.
CAUGHT = ("killed", "timeout", "segfault", "suspicious", "check was interrupted by user")


def prepare(folder, mutated, tests):
    """mutmut names a mutant after its path, so the three packages go side by side."""
    ignored = shutil.ignore_patterns("__pycache__")
    for source in (*PACKAGES, "tests", "examples"):
        target = folder / Path(source).name
        shutil.copytree(ROOT / source, target, ignore=ignored, dirs_exist_ok=True)
    settings = {
        "source_paths": [Path(package).name for package in PACKAGES],
        "only_mutate": mutated,
        "also_copy": ["examples"],
        "pytest_add_cli_args_test_selection": tests,
        "pytest_add_cli_args": ["-p", "no:xdist", "-p", "no:cacheprovider", "--tb=no"],
        "timeout_multiplier": 10.0,
        "use_git_change_detection": False,
    }
    lines = [f"{key} = {json.dumps(value)}" for key, value in settings.items()]
    pytest = (
        '[tool.pytest.ini_options]\npythonpath = ["tests"]\naddopts = "--import-mode=importlib"'
    )
    (folder / "pyproject.toml").write_text("\n".join([pytest, "[tool.mutmut]", *lines, ""]))


def mutmut(folder, *arguments, **options):
    command = [sys.executable, "-m", "mutmut", *arguments]
    return subprocess.run(command, cwd=folder, text=True, check=True, **options).stdout


def statuses(folder):
    lines = mutmut(folder, "results", "--all", "true", stdout=subprocess.PIPE).splitlines()
    results = dict(line.strip().split(": ") for line in lines if "__mutmut_" in line)
    return {name: status for name, status in results.items() if status != "not checked"}


def change_of(folder, name):
    """The function and its changed lines. Unlike a mutant's number, these outlast other edits."""
    # Left to find the file, mutmut would look only where its settings for the first part say.
    path = Path(*name.split(".")[:-1]).with_suffix(".py")
    with contextlib.chdir(folder):
        diff = get_diff_for_mutant(name, path=path).splitlines()[2:]
    function = name.rpartition("__mutmut_")[0].rpartition(".")[2]
    function = function.removeprefix("x_").removeprefix("xǁ").replace("ǁ", ".")
    added, removed = ([line[1:].strip() for line in diff if line[0] == sign] for sign in "+-")
    return f"{function}: {' '.join(added) or 'without ' + ' '.join(removed)}"


def harmless_changes():
    groups = tomllib.loads(Path(__file__).with_name("harmless.toml").read_text())["harmless"]
    return {change for group in groups for change in group["changes"]}


def outcomes(part, folder, options):
    """Count the mutants by what became of them, and print those that need a test."""
    folder.mkdir(parents=True, exist_ok=True)
    prepare(folder, *PARTS[part])
    mutmut(folder, "run", "--max-children", options.jobs, *options.only, stdout=sys.stderr)
    counts, harmless = Counter(), harmless_changes()
    for name, status in statuses(folder).items():
        if status in CAUGHT:
            counts["caught" if status == "killed" else "hung or crashed"] += 1
        elif (change := change_of(folder, name)) in harmless:
            counts["harmless"] += 1
        else:
            counts["unexplained"] += 1
            print(f"{name} {status}\n  {change}")
    return counts


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=PARTS, help="by default, both")
    parser.add_argument("only", nargs="*", help="mutants to run, such as 'maxref.paper.*'")
    parser.add_argument("--jobs", default="1")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="keep the copy, to go on from it")
    options = parser.parse_args()
    if options.keep and options.keep.resolve().is_relative_to(ROOT):
        parser.error("--keep needs a folder outside the repository")
    with tempfile.TemporaryDirectory(prefix="maxref-mutants-") as temporary:
        parts = [options.part] if options.part else PARTS
        rows = {p: outcomes(p, Path(options.keep or temporary, p), options) for p in parts}
    columns = ("caught", "hung or crashed", "harmless", "unexplained")
    print("| Part | Mutants |", " | ".join(map(str.capitalize, columns)), "|")
    print("| --- |" + " ---: |" * 5)
    for part, counts in rows.items():
        print(f"| {part} | {counts.total()} |", " | ".join(str(counts[c]) for c in columns), "|")
    return any(counts["unexplained"] or not counts.total() for counts in rows.values())


if __name__ == "__main__":
    sys.exit(main())

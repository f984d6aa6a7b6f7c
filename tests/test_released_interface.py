"""A program written against a release keeps working: its names, parameters, flags and JSON keys.

data/interface-*.json each record one release. To record a new one, run this file on its commit.
"""

import dataclasses
import inspect
import json
import shlex
import sys
from collections import defaultdict
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from types import GenericAlias

import pytest
import typer

from helpers.support import PUBLIC_MODULES, ROOT, run_maxref
from maxref_checks.cli import application

RELEASES = [json.loads(p.read_text()) for p in sorted((ROOT / "tests/data").glob("interface-*"))]

WRONG_SOLVER = shlex.join([sys.executable, "-c", "print('s UNSATISFIABLE')", "{}"])
WRONG_PREPROCESSOR = shlex.join([sys.executable, "-c", "print('c offset 7')", "{}"])
FALSE_RULE = "examples/rules/r5-without-its-condition.toml"
TRACER = shlex.join([sys.executable, "examples/programs/unit_tracer.py", "{}"])
FILES = {
    "base.wcnf": "h 1 2 0\n3 -1 0\n5 -2 0\n",
    "answer.txt": "o 3\nv 10\ns OPTIMUM FOUND\n",
    "worse.txt": "o 5\nv 01\ns OPTIMUM FOUND\n",
    "units.cnf": "p cnf 1 3\n1 0\n1 0\n-1 0\n",
    "subsumed.wcnf": "h 1 0\nh 1 2 0\n2 1 3 0\n3 -2 0\nh 2 3 0\n",
    "smaller.wcnf": "c offset 3\n2 -2 0\n",
    "wrong.jsonl": '{"format": "maxref-trace", "version": 1}\n{"assign": [2], "gain": 9}\n',
}
RUNS = {
    "solve": ["solve", "base.wcnf"],
    "step": ["step", "examples/b7.cnf"],
    "explain": ["explain", "examples/b7.cnf"],
    "explain why not": ["explain", "examples/b7.cnf", "--why-not", "B8"],
    "reduce": ["reduce", "examples/sparse.cnf", "-o", "reduced.cnf"],
    "lift": ["lift", "base.wcnf", "answer.txt"],
    "verify": ["verify", "examples/sparse.cnf", "examples/sparse.jsonl"],
    "verify unsound": ["verify", "base.wcnf", "wrong.jsonl"],
    "prove": ["prove", "examples/rules/r6.toml", "examples/rules/r5-without-its-condition.toml"],
    "fuzz": ["fuzz", "--examples", "1"],
    "fuzz a solver": ["fuzz", "--solver", WRONG_SOLVER, "--stop-at-first"],
    "judge": ["judge", "base.wcnf", "answer.txt"],
    "shrink": ["shrink", "base.wcnf", "--solver", WRONG_SOLVER, "-o", "small.wcnf"],
    "vectors": ["vectors", "--per-rule", "1"],
    "batch": ["batch"],
    "solve by cores": ["solve", "base.wcnf", "--method", "cores"],
    "step of a rule": ["step", "subsumed.wcnf", "--rule", "subsumption"],
    "step of a false rule": ["step", "units.cnf", "--rule", FALSE_RULE],
    "explain cores": ["explain", "base.wcnf", "--method", "cores"],
    "explain a rule": ["explain", "subsumed.wcnf", "--rule", "subsumption"],
    "explain why not a rule": ["explain", "base.wcnf", "--why-not", "examples/rules/b7.toml"],
    "explain a trace": ["explain", "base.wcnf", "--trace", "wrong.jsonl"],
    "reduce by a rule": ["reduce", "subsumed.wcnf", "--rule", "subsumption", "-o", "out.wcnf"],
    "verify an output": ["verify", "base.wcnf", "--output", "smaller.wcnf"],
    "prove a vector": ["prove", "examples/rules/unit-beside-two-negations.toml"],
    "prove weights": ["prove", "examples/rules/core-removal-without-its-condition.toml", "oll.2"],
    "fuzz a rule": ["fuzz", "--rule", FALSE_RULE, "--stop-at-first"],
    "fuzz a preprocessor": ["fuzz", "--preprocessor", WRONG_PREPROCESSOR, "--stop-at-first"],
    "fuzz a tracer": ["fuzz", "--tracer", TRACER, "--examples", "1"],
    "judge a worse answer": ["judge", "base.wcnf", "worse.txt"],
    "vectors of a rule": ["vectors", "--rule", "subsumption", "--per-rule", "2"],
}
REQUESTS = [
    {"id": 1, "clauses": [[1], [-1]]},
    {"op": "step", "clauses": [[1], [-1]]},
    {"op": "judge", "clauses": [[1]], "output": "s UNSATISFIABLE"},
    {"op": "none"},
]
# Their keys are data: the labels of rules, or the names in a rule.
TABLES = {"applications", "matched", "counts", "rules", "default_mode"}


def parameters(function):
    return [
        [p.name, p.kind.name, p.default is not p.empty]
        for p in inspect.signature(function).parameters.values()
    ]


def described(value):
    """A callable's parameters, under "", and those of a class's members, under their names."""
    if not inspect.isclass(value):
        is_function = callable(value) and not isinstance(value, GenericAlias)
        return {"": parameters(value)} if is_function else {}
    members = {"": parameters(value) if inspect.isfunction(value.__init__) else []}
    if dataclasses.is_dataclass(value):
        members |= {field.name: [] for field in dataclasses.fields(value)}
    for name, member in inspect.getmembers(value):
        if not name.startswith("_"):
            members[name] = parameters(member) if inspect.isfunction(member) else []
    return members


def flags():
    commands = typer.main.get_command(application()).commands
    return {
        name: sorted(flag for p in command.params for flag in p.opts if flag.startswith("-"))
        for name, command in commands.items()
    }


def key_paths(value, path=""):
    if isinstance(value, list):
        return {found for item in value for found in key_paths(item, path)}
    if not isinstance(value, dict):
        return {path}
    if path.rpartition(".")[2] in TABLES:
        return {path} | key_paths([row for row in value.values() if isinstance(row, dict)], path)
    return {path}.union(*(key_paths(item, f"{path}.{key}") for key, item in value.items()))


def json_keys(run):
    with TemporaryDirectory() as folder:
        Path(folder, "examples").symlink_to(ROOT / "examples")
        for name, text in FILES.items():
            Path(folder, name).write_text(text)
        requests = "".join(f"{json.dumps(request)}\n" for request in REQUESTS)
        done = run_maxref(*RUNS[run], "--json", cwd=folder, input=requests)
    assert done.stdout, done.stderr
    return sorted(key_paths([json.loads(line) for line in done.stdout.splitlines()]))


def require_compatible(old, new):
    """Old parameters keep their places, kinds and defaults, and new ones are optional."""
    positional = [name for name, kind, _ in old if kind.startswith("POSITIONAL")]
    assert [name for name, _, _ in new[: len(positional)]] == positional
    now = {name: (kind, optional) for name, kind, optional in new}
    for name, kind, optional in old:
        new_kind, still_optional = now.pop(name)
        assert new_kind in (kind, "POSITIONAL_OR_KEYWORD"), name
        assert still_optional or not optional, name
    assert all(optional or kind.startswith("VAR") for kind, optional in now.values()), now


def each(part):
    """Each name in that part, with what every release that had it has promised."""
    promises = defaultdict(list)
    for release in RELEASES:
        for name, promised in release[part].items():
            promises[name].append(promised)
    return pytest.mark.parametrize(("name", "releases"), promises.items(), ids=promises)


@each("names")
def test_each_name_takes_what_it_took(name, releases):
    package, _, attribute = name.rpartition(".")
    module = import_module(package)
    assert attribute in module.__all__
    new = described(getattr(module, attribute))
    for old in releases:
        for member, its_parameters in old.items():
            require_compatible(its_parameters, new[member])


@each("flags")
def test_each_command_keeps_its_flags(name, releases):
    assert set().union(*releases) <= set(flags()[name])


@each("keys")
def test_each_command_keeps_its_json_keys(name, releases):
    assert set().union(*releases) - set(json_keys(name)) == set()


def test_a_variant_of_the_rules_can_be_fuzzed():
    from maxref.rules import RULES
    from maxref_checks import fuzz

    without_r1 = [dataclasses.replace(RULES[0], apply=lambda formula, z: None), *RULES[1:]]
    assert fuzz(rules=without_r1, examples=1, first_fault=True).faults
    assert not fuzz(rules=RULES, examples=1).faults


@pytest.mark.parametrize("new", [lambda b, a: 0, lambda a, b, c: 0, lambda a, *, b=0: 0])
def test_a_break_would_be_noticed(new):
    with pytest.raises(AssertionError):
        require_compatible(parameters(lambda a, b=0: 0), parameters(new))


if __name__ == "__main__":
    names = {
        f"{package}.{name}": described(getattr(import_module(package), name))
        for package in PUBLIC_MODULES
        for name in import_module(package).__all__
    }
    parts = {"names": names, "flags": flags(), "keys": {run: json_keys(run) for run in RUNS}}
    rows = (
        f'"{part}": {{\n' + ",\n".join(f'"{n}": {json.dumps(v)}' for n, v in items.items()) + "}"
        for part, items in parts.items()
    )
    print("{" + ",\n".join(rows) + "}")

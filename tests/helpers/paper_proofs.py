"""The proof of the whole paper takes a quarter of a minute, so two tests share its obligations.

They may run in different calls of pytest, so the obligations are kept in pytest's cache, under a
digest of everything that they depend on.
"""

import json
from pathlib import Path
from tempfile import TemporaryDirectory

import z3

from helpers.support import run_maxref
from maxref_checks.campaigns.cluster import source_digest

_KEY = "maxref/obligations"


def prove_the_paper(cache):
    """Runs `maxref prove` anew. Returns its exit code, its results and its exported scripts."""
    digest = _digest()
    with TemporaryDirectory() as folder:
        run = run_maxref("prove", "--json", "--smt2", folder)
        scripts = {path.name: path.read_text() for path in Path(folder).iterdir()}
    if cache and run.returncode == 0:
        cache.set(_KEY, {digest: scripts})
    return run.returncode, json.loads(run.stdout)["results"], scripts


def obligations_of_the_paper(cache):
    """Returns the exported scripts by name, and proves the paper only if they are not at hand."""
    kept = cache.get(_KEY, {}) if cache else {}
    return kept.get(_digest()) or prove_the_paper(cache)[2]


def _digest():
    return f"{source_digest()} {z3.get_full_version()}"

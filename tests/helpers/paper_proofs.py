"""The proof of the whole paper takes a quarter of a minute, so two tests share its obligations.

They may run in different calls of pytest, so the obligations are kept in pytest's cache, under a
digest of everything that they depend on.
"""

import json
from hashlib import sha256
from pathlib import Path
from tempfile import TemporaryDirectory

import z3

from helpers.support import ROOT, run_maxref

_KEY = "maxref/obligations"


def prove_the_paper(cache):
    """Runs `maxref prove` anew. Returns its exit code, its results and its exported scripts."""
    digest = _digest_of_the_source()
    with TemporaryDirectory() as folder:
        run = run_maxref("prove", "--json", "--smt2", folder)
        scripts = {path.name: path.read_text() for path in Path(folder).iterdir()}
    if cache and run.returncode == 0:
        cache.set(_KEY, {digest: scripts})
    return run.returncode, json.loads(run.stdout)["results"], scripts


def obligations_of_the_paper(cache):
    """Returns the exported scripts by name, and proves the paper only if they are not at hand."""
    kept = cache.get(_KEY, {}) if cache else {}
    return kept.get(_digest_of_the_source()) or prove_the_paper(cache)[2]


def _digest_of_the_source():
    digest = sha256(z3.get_full_version().encode())
    for package in ("reference", "proofs", "checks"):
        for path in sorted((ROOT / package).rglob("*")):
            if path.suffix in (".py", ".toml"):
                digest.update(bytes(path.relative_to(ROOT)) + path.read_bytes())
    return digest.hexdigest()

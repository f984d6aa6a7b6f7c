"""Run every benchmark, or those named: `make bench ONLY="small peers"`. Prints Markdown.

`make bench ONLY=instances FOLDER=path` takes the formulas under that folder.
"""

import compileall
import sys

from benchmarks import (
    campaign_share,
    interrupts,
    leaves,
    matching,
    peers,
    planted_bugs,
    public_instances,
    scaling,
    small,
    veripb,
)
from helpers.support import ROOT

BENCHMARKS = {
    "small": small.run,
    "peers": peers.run,
    "scaling": scaling.run,
    "instances": public_instances.run,
    "leaves": leaves.run,
    "interrupts": interrupts.run,
    "matching": matching.run,
    "campaign": campaign_share.run,
    "planted": planted_bugs.run,
    "veripb": veripb.run,
}

if unknown := set(sys.argv[1:]) - set(BENCHMARKS):
    sys.exit(f"No benchmark {', '.join(sorted(unknown))}; choose from {', '.join(BENCHMARKS)}.")
# An installed package is compiled, and a checkout under PYTHONDONTWRITEBYTECODE never would be.
for package in ("reference", "proofs", "checks"):
    compileall.compile_dir(ROOT / package, quiet=1)
for name in sys.argv[1:] or BENCHMARKS:
    print(f"\n## {name}", flush=True)
    BENCHMARKS[name]()

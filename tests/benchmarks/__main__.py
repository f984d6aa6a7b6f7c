"""Run every benchmark, or those named: `make bench ONLY="small peers"`. Prints Markdown."""

import sys

from benchmarks import leaves, peers, public_instances, scaling, small

BENCHMARKS = {
    "small": small.run,
    "peers": peers.run,
    "scaling": scaling.run,
    "instances": public_instances.run,
    "leaves": leaves.run,
}

if unknown := set(sys.argv[1:]) - set(BENCHMARKS):
    sys.exit(f"No benchmark {', '.join(sorted(unknown))}; choose from {', '.join(BENCHMARKS)}.")
for name in sys.argv[1:] or BENCHMARKS:
    print(f"\n## {name}", flush=True)
    BENCHMARKS[name]()

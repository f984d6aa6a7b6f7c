"""A longer run than the suite's: `cd tests && python -m helpers.rule_trials SEED NUMBER`."""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from helpers.rule_trials.trial import near_misses, random_rules, trials

seed, number = map(int, sys.argv[1:])
with TemporaryDirectory() as folder:
    for draw in (random_rules, near_misses):
        print(draw.__name__, dict(trials(draw(seed, number), Path(folder), draws=300)), flush=True)

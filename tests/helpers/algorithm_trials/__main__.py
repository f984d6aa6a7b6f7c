"""A longer run than the suite's: `cd tests && python -m helpers.algorithm_trials SEED NUMBER`."""

import sys
from collections import Counter
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

from helpers.algorithm_trials.trial import trial

seed, number = map(int, sys.argv[1:])
with TemporaryDirectory() as folder:
    print(dict(Counter(trial(Random(f"{seed} {n}"), Path(folder)) for n in range(number))))

"""A longer run than the suite's: `cd tests && python -m helpers.vector_trials SEED NUMBER`."""

import sys
from collections import Counter
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

from helpers.vector_trials.trial import soundness_trial, vector_trial

seed, number = map(int, sys.argv[1:])
with TemporaryDirectory() as folder:
    for trial in (vector_trial, soundness_trial):
        seen = Counter(trial(Random(f"{seed} {n}"), Path(folder)) for n in range(number))
        print(trial.__name__, dict(seen), flush=True)

"""Running VeriPB, for the tests and the benchmark of the export."""

import os
import random
import shutil
import subprocess
from collections import Counter
from itertools import combinations
from pathlib import Path

import pytest

from maxref import Problem
from maxref.model.hard_clauses import HARD
from maxref_checks.strategies import random_formula_for_rule
from maxref_checks.veripb import files_in

VERIPB = shutil.which("veripb") or shutil.which("veripb", path=Path.home() / ".cargo" / "bin")
EQUIOPTIMAL = "OUTPUT EQUIOPTIMAL"

needs_veripb = pytest.mark.skipif(
    not VERIPB and not os.environ.get("MAXREF_REQUIRE_VERIPB"), reason="needs veripb on PATH"
)

# Each of these is checked. VeriPB also has rules that are not, such as `a`.
_CHECKED_RULES = {"f", "rup", "red", "pol", "soli", "core", "del", "obju"}
_CHECKED_RULES |= {"output", "conclusion", "end"}


def command(folder):
    assert VERIPB, "MAXREF_REQUIRE_VERIPB is set, and there is no veripb on PATH"
    files = files_in(folder, with_output=(folder / "output.wcnf").exists())
    return [VERIPB, "--force-checked-deletion", *files]


def verdict(folder):
    """What VeriPB verified, such as "BOUNDS 3 <= obj <= 3", or None if it rejects the proof."""
    _, *lines = (folder / "proof.pbp").read_text().splitlines()
    assert {line.split()[0] for line in lines if line[0].isalpha()} <= _CHECKED_RULES
    done = subprocess.run(command(folder), capture_output=True, text=True, check=False)
    if done.returncode:
        assert "Verification error" in done.stderr, done.stderr  # Not a slip in the syntax.
        return None
    assert "Warning" not in done.stdout + done.stderr
    verified = [line for line in done.stdout.splitlines() if line.startswith("s VERIFIED ")]
    return verified[0].removeprefix("s VERIFIED ").partition(" FOR ")[0]


def bounds(lower, upper):
    return f"BOUNDS {lower} <= obj <= {upper}"


def edit(path, old, new):
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new))


def awkward_problem(seed):
    """For an odd seed one of R1-R7 in turn applies, unless a weight spoils it. For an even one
    there are empty clauses, tautologies and duplicates."""
    rng = random.Random(seed)
    if seed % 2:
        clauses = random_formula_for_rule(f"R{seed // 2 % 7 + 1}", rng)
    else:
        n = rng.randint(1, 8)
        literals = [sign * x for x in rng.sample(range(1, 30), n) for sign in (1, -1)]
        sizes = rng.choices((0, 1, 2, 3), (1, 8, 14, 14), k=rng.randint(0, 4 * n))
        clauses = [rng.choices(literals, k=size) for size in sizes]
    hardness, heaviness = rng.choice((0, 0, 0, 0.1, 0.5, 0.9, 1)), rng.choice((0, 0, 0.2, 0.6))
    # Half the time, spare the clauses of rare literals, since R3-R7 count those.
    uses, rare = Counter(z for clause in clauses for z in clause), rng.choice((0, 2))
    hard, soft, weights = [], [], []
    for clause in clauses:
        free = all(uses[z] > rare for z in clause)
        if rng.random() < hardness and (free or hardness == 1):
            hard.append(clause)
        else:
            soft.append(clause)
            heavy = free and rng.random() < heaviness
            weights.append(rng.choice((0, 2, 2, 3, 10**30)) if heavy else 1)
    return Problem.of(soft, weights, hard)


def pigeons(holes):
    """One pigeon too many: cost 1, and no short refutation by resolution."""
    placed = [range(holes * pigeon + 1, holes * (pigeon + 1) + 1) for pigeon in range(holes + 1)]
    apart = [[-x, -y] for hole in zip(*placed, strict=True) for x, y in combinations(hole, 2)]
    return Problem.of(placed, hard=apart)


CORNER_CASES = {
    "no clause": Problem.of(),
    "unused variables": Problem.of([[2], [-2]], variables=9),
    "an empty soft clause": Problem.of([[], []], [3, 4]),
    "an empty hard clause": Problem.of([[1, 2], [1], []], hard=[[], [], [3, 4]]),
    "opposite hard units": Problem.of([[1, 2], [-2]], hard=[[1], [-1]]),
    "only hard clauses": Problem.of(hard=[[1, 2], [-1, 3], [-2, -3]]),
    "only weight 0": Problem.of([[1, 2], [1], [-1], []], [0, 0, 0, 0]),
    "tautologies": Problem.of([[1, -1], [1, -1, 2], [1, -1]], [1, 2, 0], hard=[[2, -2, 3]]),
    "duplicates": Problem.of([[1, 2], [2, 1], [-1], [-1], [-2], [-2], [-2], [3]], hard=[[3], [3]]),
    "soft and hard alike": Problem.of([[1, 2], [-1], [-2]], [5, 2, 3], hard=[[1, 2]]),
    "a soft unit against a hard one": Problem.of([[-1], [1], [-1, 2], [-2]], [7, 1, 2, 3], [[1]]),
    "huge weights": Problem.of([[1, 2], [-1], [-2]], [10**300, 2**64, 2**127]),
    "the weight that marks a hard clause": Problem.of([[1, 2], [-1, 2], [-2]], [HARD] * 3),
    "a huge variable": Problem.of([[1, 2**63 - 1], [-1], [1 - 2**63]]),
}

"""The IPAMIR libraries that planted_ipamir.c builds, and brute force on sequences of calls."""

import subprocess
from pathlib import Path

from helpers.support import assignments

SOURCE = Path(__file__).with_name("planted_ipamir.c")
# For each bug, the fewest calls that show it, and a feature without which it cannot.
BUGS = {
    "ADDS_WEIGHTS": (4, "repeated-softs"),
    "IGNORES_A_RISE": (5, "rising-weights"),
    "IGNORES_A_FALL": (5, "falling-weights"),
    "KEEPS_ASSUMPTIONS": (4, "assumptions"),
    "KEEPS_ASSUMPTIONS_IF_UNSAT": (4, "after-unsat"),
    "STAYS_UNSAT": (4, "after-unsat"),
    "ASSUMED_SOFT_IS_FREE": (3, "assumed-soft-true"),
    "ASSUMED_SOFT_IS_HARDENED": (5, "assumed-soft-false"),
    "LAST_ASSUMPTION_WINS": (3, "clashing-assumptions"),
    "KEEPS_THE_LOWER_BOUND": (4, "several-solves"),
    "KEEPS_THE_UPPER_BOUND": (4, "several-solves"),
    "KEEPS_THE_MODEL": (4, "several-solves"),
    "LATE_VARIABLES_ARE_FALSE": (3, "late-variables"),
    "SHARED_CLAUSES": (3, "two-solvers"),
    "SHARED_MODEL": (4, "two-solvers"),
    "WEIGHTS_OUTLIVE_A_RELEASE": (4, "successive-solvers"),
    "ONE_SIGN_IS_SOFT": (3, "opposite-softs"),
    "ZERO_IS_IGNORED": (4, "zero-weights"),
    "WEIGHTS_OF_32_BITS": (2, "large-weights"),
    "COST_AS_A_DOUBLE": (3, "huge-weights"),
    "SKIPS_EMPTY_CLAUSES": (2, "empty-clauses"),
    "VALUE_HAS_THE_SIGN_ASKED": (2, None),
    "NO_VALUE_IF_FALSE": (2, None),
    "NOT_PROVED": (4, "falling-weights"),
    "ODD_STATUS": (2, None),
    "CRASHES_AFTER_UNSAT": (3, "after-unsat"),
    "CRASHES_IN_RELEASE": (2, None),
    "EXITS_ON_A_CLASH": (2, "opposite-assumptions"),
    "HANGS_ON_A_FALL": (4, "falling-weights"),
}


def built(bug, folder, *options):
    library = Path(folder, f"lib{bug.lower()}.so")
    command = ["cc", "-O1", "-shared", "-fPIC", f"-DBUG={bug}", *options, SOURCE, "-o", library]
    subprocess.run(command, check=True)
    return library


def exit_code_of_the_c_program(file, library, seconds=60):
    """Builds and runs it as a solver's author would. None means that it hangs."""
    program = Path(f"{file}.exe")
    subprocess.run(["cc", "-Wall", "-Werror", file, library, "-o", program], check=True)
    try:
        return subprocess.run([program], capture_output=True, timeout=seconds).returncode
    except subprocess.TimeoutExpired:
        return None


def brute_optima(text):
    """The optimal cost, or None, at each `solve` of a sequence. It shares no code with maxref."""
    solvers, optima = {}, []
    for line in text.splitlines():
        number, _, call = line.rpartition(": ")
        name, *words = call.split()
        numbers = list(map(int, words))
        hard, weights, assumed = solvers.setdefault(number, ([], {}, []))
        if name == "add_hard":
            hard.append(numbers[:-1])
        elif name == "add_soft_lit":
            weights[numbers[0]] = numbers[1]
        elif name == "assume":
            assumed.append(numbers)
        elif name == "release":
            del solvers[number]
        elif name == "solve":
            costs = [
                sum(weights.get(z, 0) for z in true)
                for true in assignments([*hard, *assumed, weights])
                if all(true.intersection(clause) for clause in hard + assumed)
            ]
            optima.append(min(costs, default=None))
            assumed.clear()
    return optima

"""How to run real solvers that need options or that do not speak the protocol.

A preset leaves out the features that its solver does not support; `--with` brings them back.
"""

import re
import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from maxref.files.dimacs import DIALECTS, Dialect
from maxref.files.solver_output import EXIT_CODES
from maxref.runtime.errors import InputError
from maxref_checks.oracle.process import Outcome


@dataclass(frozen=True, slots=True)
class Preset:
    program: str
    arguments: tuple[str, ...]
    dialects: tuple[Dialect, ...] = DIALECTS
    without: tuple[str, ...] = ()
    # Rewrites the solver's own way of answering as `s`, `o` and `v` lines.
    translate: Callable[[Outcome], Outcome] = lambda outcome: outcome
    seconds: float | None = None  # For a solver that is slow even on tiny formulas.
    is_library: bool = False  # Our adapter reads the file for it.


def _from_clasp(outcome: Outcome) -> Outcome:
    """Rewrites clasp's answer in the protocol.

    With nothing to minimise, clasp acts as a SAT solver: a model, but no cost or optimum.
    """
    text = outcome.stdout
    if re.search(r"^v ", text, re.M) and not re.search(r"^o ", text, re.M):
        text = re.sub(r"^s (UNKNOWN|SATISFIABLE)$", "o 0\ns OPTIMUM FOUND", text, flags=re.M)
        code = 30 if outcome.exit_code == 10 else outcome.exit_code
        return replace(outcome, stdout=text, exit_code=code)
    return outcome


def _from_toulbar2(outcome: Outcome) -> Outcome:
    """toulbar2 answers in prose, with each solution's values on the line after `New solution`."""
    text = outcome.stdout
    lines = [f"c {line}" for line in re.split("\r\n?|\n", text)]
    values = [f"v {v}" for v in re.findall(r"^New solution: .*\n(.*)", text, re.M)[-1:]]
    if found := re.search(r"^(Optimum|Primal bound): (\S+)", text, re.M):
        status = "OPTIMUM FOUND" if found[1] == "Optimum" else "SATISFIABLE"
        lines += [f"o {found[2]}", *values]
    elif found := re.search(r"^No solution( found in)?", text, re.M):
        status = "UNKNOWN" if found[1] else "UNSATISFIABLE"  # "Found in" follows a limit.
    else:
        return replace(outcome, stdout="\n".join([*lines, ""]))
    code = EXIT_CODES[status] if outcome.exit_code == 0 else outcome.exit_code
    return replace(outcome, stdout="\n".join([*lines, f"s {status}", ""]), exit_code=code)


def _from_sat4j(outcome: Outcome) -> Outcome:
    if outcome.stderr.startswith("Error: Unable to access jarfile"):
        cause = "install Debian's package sat4j, or add --solver 'java -jar JAR {}'"
        raise InputError(_SAT4J_JAR, None, f"the solver cannot start: {cause}")
    return outcome


_SAT4J_JAR = "/usr/share/java/org.ow2.sat4j.maxsat.jar"
_OLD: tuple[Dialect, ...] = ("cnf", "old-wcnf")
_HERMAX = {
    "aperture": "incremental.Aperture",
    "cashwmaxsat": "non_incremental.CASHWMaxSAT",
    "cgss": "non_incremental.CGSS",
    "coretrail": "incremental.CoreTrail",
    "evalmaxsat": "non_incremental.EvalMaxSAT",
    "openwbo": "non_incremental.OpenWBO",
    "rc2": "non_incremental.RC2",
    "uwrmaxsat": "incremental.UWrMaxSAT",
    "wmaxcdcl": "non_incremental.WMaxCDCL",
}
_ADAPTERS = str(Path(__file__).with_name("library_adapters.py"))


def _adapted(*name: str, without: tuple[str, ...] = (), seconds: float | None = None) -> Preset:
    arguments = ("-P", _ADAPTERS, *name, "{}")
    return Preset(
        sys.executable, arguments, ("new-wcnf",), without, seconds=seconds, is_library=True
    )


PRESETS = {
    # Its model stops at the last variable used, whatever the header says.
    "rc2": Preset("rc2.py", ("-vv", "{}"), without=("unused-variables",)),
    "rc2-stratified": Preset("rc2.py", ("-vv", "--blo=div", "{}"), without=("unused-variables",)),
    # It refuses weights that are not 32-bit and positive, and only top itself is hard.
    "clasp": Preset(
        "clasp",
        ("--quiet=1", "--parse-maxsat", "{}"),
        _OLD,
        ("large-weights", "zero-weights", "above-top"),
        _from_clasp,
    ),
    # Weights are rounded above 2^53, and a few long clauses make it slow.
    "toulbar2": Preset(
        "toulbar2", ("{}", "-s"), _OLD, ("huge-weights", "long-clauses"), _from_toulbar2
    ),
    # Its model leaves out the variables that are in no clause.
    "sat4j": Preset("java", ("-jar", _SAT4J_JAR, "{}"), _OLD, ("unused-variables",), _from_sat4j),
    "z3": _adapted("z3"),
    "exact": _adapted("exact"),
    # It refuses an objective that could overflow 64 bits.
    "cp-sat": _adapted("cp_sat", without=("huge-weights",)),
    # These two compute in doubles.
    "scip": _adapted("scip", without=("huge-weights",)),
    "highs": _adapted("highs", without=("huge-weights",)),
    # The library raises ValueError for an empty soft clause and for weight 0.
    **{
        f"hermax-{name}": _adapted(
            "hermax",
            solver,
            without=("empty-clauses", "zero-weights"),
            seconds=60 if name == "aperture" else None,
        )
        for name, solver in _HERMAX.items()
    },
}


def preset_named(name: str) -> Preset:
    if name.lower() not in PRESETS:
        raise InputError("preset", None, f"expected one of {', '.join(PRESETS)}, found {name!r}")
    return PRESETS[name.lower()]

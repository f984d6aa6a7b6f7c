"""A solver, a preprocessor and a tracer that share a reader, and bugs to plant in that reader.

A bug in `OF_A_PARSER` is a mistake that parsers make. One behind any other feature is switched on
by that feature, and loses the soft clauses, as a special case that goes wrong might.
"""

import json
import re
from collections import Counter
from dataclasses import dataclass

from helpers import planted_solver
from maxref_checks.generators.features import GROUPS, LAYOUTS, features_of
from maxref_checks.oracle import Preprocessor, Solver, Tracer, fuzz_solver, judge_solver
from maxref_checks.oracle.process import Outcome

OF_A_PARSER = (*GROUPS["spellings"], *LAYOUTS, "repeated-hard-units")
BUGS = (*GROUPS["shapes"], *GROUPS["weight-patterns"], *OF_A_PARSER, "large-formulas")


def planted_outcome(bug, dimacs):
    """What `planted_solver.py` prints with this bug, spared the start of a process."""
    output, code = planted_solver.answer(bug, dimacs.text())
    return Outcome(output, exit_code=code)


def lines_read(bug, text):
    """The lines of the file, with each clause on one."""
    if bug == "long-lines":  # The scanner gives up at a line that its buffer cannot hold.
        text = re.split(r"(?m)^.{65536}", text)[0]
    if bug == "blank-lines":  # One is taken for the end.
        text = re.split(r"(?m)^\s*\n", text)[0]
    lines, is_weighted = [], not re.search(r"(?m)^p\s+cnf", text)
    for line in filter(str.strip, text.split("\n")):
        words = lines[-1].split() if lines else ["c"]
        if words[0][0] not in "cp" and words[is_weighted:][-1:] != ["0"]:
            lines[-1] += " 0" if bug == "split-clauses" else f" {line}"
        else:
            lines.append(line)
    if bug == "no-final-newline" and not text.endswith("\n"):  # What it ends is never taken in.
        del lines[-1:]
    stray = {"crlf": "\r", "tabs": "\t"}.get(bug, "\n")  # A clause with one is skipped as invalid.
    return [" ".join(line.split()) for line in lines if line[0] in "cp" or stray not in line]


def misread(bug, dimacs):
    """The clauses as (weight, literals), in which a hard weight is None."""
    lines = lines_read(bug, dimacs.text())
    header = next((line.split() for line in lines if line.startswith("p")), [])
    top = int(header[4]) if header[4:] else None
    if bug == "comments":  # Are expected only at the start; after that, one ends the input.
        first = next((at for at, line in enumerate(lines) if line[:1] != "c"), 0)
        lines = lines[: next((at for at in range(first, len(lines)) if lines[at][:1] == "c"), None)]
    if bug == "comment-header" and any(line.startswith("c{") for line in lines):
        lines = [line for line in lines if line.startswith("p")]  # It waits for a bare "}".
    if bug == "above-top" and top:  # Such a weight is taken for invalid.
        lines = [x for x in lines if not x[:1].isdigit() or int(x.split()[0]) <= top]
    _, clauses = planted_solver.parse("\n".join(lines))
    if bug == "no-top" and header[1:2] == ["wcnf"] and not top:  # It is left at 0.
        return [(None, literals) for _, literals in clauses]
    if bug == "high-top" and top:  # The soft total is taken to be top - 1.
        return [*clauses, (max(0, top - 1 - sum(w or 0 for w, _ in clauses)), [])]
    if bug == "low-top" and top and top <= sum(w or 0 for w, _ in clauses):  # So none is hard.
        return [(top if w is None else w, literals) for w, literals in clauses]
    if (
        bug == "repeated-hard-units"
    ):  # The second finds its variable set, and takes that for a clash.
        units = [frozenset(c) for w, c in clauses if w is None and len(set(c)) == 1]
        return clauses + [(None, [])] * (len(set(units)) < len(units))
    if bug in BUGS and bug not in OF_A_PARSER and features_of(dimacs, [bug]):
        return [(weight, literals) for weight, literals in clauses if weight is None]
    return clauses


@dataclass(frozen=True)
class PlantedSolver(Solver):
    """`command` names the bug. These run in the test's own process, which is many times faster."""

    def run(self, dimacs):
        clauses = misread(self.command, dimacs)
        # Ties break by the number of variables, so a header's count would be a part of the bug.
        last = max(dimacs.used_variables, default=0)
        model = planted_solver.best(last, clauses)
        if model is None:
            return Outcome("s UNSATISFIABLE\n")
        model += range(last + 1, dimacs.variables + 1)
        cost = sum(w or 0 for w, literals in clauses if set(model).isdisjoint(literals))
        return Outcome(f"o {cost}\ns OPTIMUM FOUND\nv {' '.join(map(str, model))}\n")


@dataclass(frozen=True)
class PlantedPreprocessor(Preprocessor):
    """It moves the empty soft clauses into the offset."""

    def run(self, dimacs):
        clauses = misread(self.command, dimacs)
        rows = [("c offset", sum(w for w, c in clauses if w and not c))]
        rows += [("h" if w is None else w, *c, 0) for w, c in clauses if c or w is None]
        return Outcome("".join(" ".join(map(str, row)) + "\n" for row in rows))


@dataclass(frozen=True)
class PlantedTracer(Tracer):
    """It drops what it did not read, and then propagates the hard units."""

    def run(self, dimacs):
        given, read = (
            Counter((w, frozenset(c)) for w, c in misread(bug, dimacs) if w != 0)
            for bug in ("none", self.command)
        )
        records = [{"format": "maxref-trace", "version": 1, "meaning": "least-cost"}]
        if given != read:
            change = {"remove": listed(given - read), "add": listed(read - given)}
            records.append({"rule": "read", **change, "cost": 0})
        hard = [clause for weight, clause in read if weight is None]
        while unit := next((clause for clause in hard if len(clause) == 1), None):
            [z] = unit
            records.append({"rule": "unit", "assign": [z], "cost": 0})
            hard = [clause - {-z} for clause in hard if z not in clause]
        return Outcome("".join(f"{json.dumps(record)}\n" for record in records))


def listed(clauses):
    return [{"lits": sorted(c), "weight": w or "hard"} for w, c in clauses.elements()]


PROGRAMS = {kind.role: kind for kind in (PlantedSolver, PlantedPreprocessor, PlantedTracer)}


def require_found_and_shrunk(role, bug, seed, folder, without=()):
    program = PROGRAMS[role](bug, without=without, including=["layouts"] if bug in LAYOUTS else [])
    [fault] = fuzz_solver(program, seed=seed, out=folder, stop_at_first=True).faults
    assert bug in fault.needs
    assert fault.dialect not in fault.needs
    assert fault.unpromised == ([bug] if bug in LAYOUTS or bug.endswith("-top") else [])
    assert fault.minimal or bug == "long-lines"  # A long clause is only sampled.
    assert fault.clauses <= 25
    assert judge_solver(fault.file, program).verdict == fault.kind
    assert judge_solver(fault.file, PROGRAMS[role]("none")).verdict == "correct"
    return fault

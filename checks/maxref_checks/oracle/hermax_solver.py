"""A script that puts a solver of the hermax library behind the MaxSAT Evaluation protocol.

Usage: python hermax_solver.py MODULE.CLASS FILE, with FILE in new WCNF. It runs under whichever
Python has hermax, so it imports nothing from the project.
"""

import sys
from collections import Counter
from importlib import import_module
from pathlib import Path
from typing import Any

CANNOT_START = 127


def load(solver: Any, path: str) -> None:
    """hermax takes soft literals and overwrites their weights, so relax clauses and add up."""
    rows = [line.split()[:-1] for line in Path(path).read_text().splitlines()]
    clauses = [(row[0], [int(z) for z in row[1:]]) for row in rows if row]
    highest = max((abs(z) for _, clause in clauses for z in clause), default=0)
    units: Counter[int] = Counter()
    for weight, clause in clauses:
        if weight == "h":
            solver.add_clause(clause)
        elif len(clause) == 1:
            units[clause[0]] += int(weight)
        else:
            highest += 1
            solver.add_soft_relaxed(clause, int(weight), highest)
    for literal, total in units.items():
        solver.add_soft_unit(literal, total)


def main(name: str, path: str) -> int:
    module, _, solver_class = name.rpartition(".")
    try:
        solver = getattr(import_module(f"hermax.{module}"), solver_class)()
    except (ImportError, AttributeError, RuntimeError) as error:
        print(f"{error}; --program names a Python that has hermax", file=sys.stderr)
        return CANNOT_START
    load(solver, path)
    solver.solve()
    status = solver.get_status().name
    print()  # Native code may have left a line unfinished.
    if status in ("OPTIMUM", "INTERRUPTED_SAT"):
        print("o", solver.get_cost())
        print("s", "OPTIMUM FOUND" if status == "OPTIMUM" else "SATISFIABLE")
        print("v", *solver.get_model())
    else:
        print("s", "UNSATISFIABLE" if status == "UNSAT" else "UNKNOWN")
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))

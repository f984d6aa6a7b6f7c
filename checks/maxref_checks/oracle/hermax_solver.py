"""A script that puts a solver of the hermax library behind the MaxSAT Evaluation protocol.

Usage: python hermax_solver.py MODULE.CLASS FILE. The formula goes to the solver's constructor as a
PySAT WCNF. The script runs under whichever Python has hermax, so it imports nothing of maxref.
"""

import sys
from importlib import import_module

CANNOT_START = 127


def main(name: str, path: str) -> int:
    module, _, solver_class = name.rpartition(".")
    try:
        make_solver = getattr(import_module(f"hermax.{module}"), solver_class)
    except (ImportError, AttributeError) as error:
        print(f"{error}; --program names a Python that has hermax", file=sys.stderr)
        return CANNOT_START
    solver = make_solver(import_module("pysat.formula").WCNF(from_file=path))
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

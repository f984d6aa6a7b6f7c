"""Z3 and toulbar2 as their users call them: `python other_solvers.py z3|toulbar2 FILE`."""

import sys
from pathlib import Path


def z3_cost(clauses):
    import z3

    optimiser = z3.Optimize()
    variables = {x: z3.Bool(f"x{x}") for x in {abs(z) for clause in clauses for z in clause}}
    literals = variables | {-x: z3.Not(variable) for x, variable in variables.items()}
    for clause in clauses:
        cost = optimiser.add_soft(z3.Or([literals[z] for z in clause]))
    assert optimiser.check() == z3.sat
    return cost.value().as_long()


def rc2_cost(clauses):
    from pysat.examples.rc2 import RC2
    from pysat.formula import WCNF

    wcnf = WCNF()
    for clause in clauses:
        wcnf.append(list(clause), weight=1)
    with RC2(wcnf, adapt=True, exhaust=True, minz=True) as rc2:
        rc2.compute()
        return rc2.cost


def toulbar2_cost(path):
    import pytoulbar2

    network = pytoulbar2.CFN()
    network.Read(path)
    return int(network.Solve()[1])


if __name__ == "__main__":
    solver, path = sys.argv[1:]
    rows = [list(map(int, line.split()[1:-1])) for line in Path(path).read_text().splitlines()[1:]]
    print("o", z3_cost(rows) if solver == "z3" else toulbar2_cost(path))

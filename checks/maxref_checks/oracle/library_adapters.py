"""A script that puts a solver's Python library behind the MaxSAT Evaluation protocol.

Usage: python library_adapters.py NAME FILE, for a file in new WCNF. The `o` line is the cost that
the library reports. The script runs under any Python that has the library, so it imports nothing
of maxref.
"""

import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from decimal import Decimal
from importlib import import_module
from itertools import compress
from pathlib import Path
from typing import Any, NamedTuple, NoReturn

CANNOT_START = 127  # A usage error, for which the solver is not blamed.
EXIT_CODES = {"OPTIMUM FOUND": 30, "UNSATISFIABLE": 20, "SATISFIABLE": 10}
BEYOND_THE_TOLERANCE = "c the weights are beyond the tolerance of this library"
SCIP_EPSILON = 1e-12  # It takes values for equal that differ by this share. The default is 1e-9.


@dataclass
class Formula:
    variables: range
    hard: list[list[int]]
    soft: list[list[int]]
    weights: list[int]


class Answer(NamedTuple):
    status: str
    cost: int = 0
    model: Iterable[int] | None = None


OPTIMUM, UNSATISFIABLE = "OPTIMUM FOUND", Answer("UNSATISFIABLE")


def z3(formula: Formula) -> Answer:
    z3 = library("z3", "z3-solver")
    optimiser, values = z3.Optimize(), [z3.Bool(x) for x in formula.variables]
    literal = [None, *values, *map(z3.Not, reversed(values))]
    for clause in formula.hard:
        optimiser.add(z3.Or([literal[z] for z in clause]))
    objective = None
    for clause, weight in zip(formula.soft, formula.weights, strict=True):
        objective = optimiser.add_soft(z3.Or([literal[z] for z in clause]), str(weight))
    if (status := optimiser.check()) != z3.sat:
        return UNSATISFIABLE if status == z3.unsat else gave_up(optimiser.reason_unknown())
    model = optimiser.model()
    cost = 0 if objective is None else objective.value().as_long()
    return Answer(OPTIMUM, cost, signed(z3.is_true(model.eval(x, True)) for x in values))


def cp_sat(formula: Formula) -> Answer:
    cp = library("ortools.sat.python.cp_model", "ortools")
    model, solver = cp.CpModel(), cp.CpSolver()
    solver.parameters.num_workers = 1  # With more, two runs on one file may differ.
    solver.parameters.absolute_gap_limit = 0  # The gap is taken in doubles, and could round to 0.
    clauses, costs = relaxed(formula)
    values = [model.new_bool_var("") for _ in costs]
    for clause in clauses:
        model.add_bool_or([values[z - 1] if z > 0 else ~values[-z - 1] for z in clause])
    model.minimize(cp.LinearExpr.weighted_sum(values, costs))
    if (status := solver.solve(model)) != cp.OPTIMAL:
        return UNSATISFIABLE if status == cp.INFEASIBLE else gave_up(solver.status_name(status))
    return optimum(formula, [solver.value(value) for value in values])


def scip(formula: Formula) -> Answer:
    scip = library("pyscipopt", "pyscipopt")
    model = scip.Model()
    model.hideOutput()
    model.setParam("numerics/epsilon", SCIP_EPSILON)
    clauses, costs = relaxed(formula)
    values = [model.addVar(vtype="B", obj=cost) for cost in costs]
    for terms, least in map(inequality, clauses):
        model.addCons(scip.quicksum(a * values[at] for at, a in terms.items()) >= least)
    model.optimize()
    if (status := model.getStatus()) != "optimal":
        return UNSATISFIABLE if status == "infeasible" else gave_up(status)
    return optimum(formula, [model.getVal(value) for value in values], SCIP_EPSILON)


def highs(formula: Formula) -> Answer:
    highs = library("highspy", "highspy")
    model = highs.Highs()
    model.silent()
    model.setOptionValue("mip_rel_gap", 0.0)  # By default it stops within 0.01% of the optimum.
    clauses, costs = relaxed(formula)
    for cost in costs or [0]:  # Without a variable it looks at no constraint.
        model.addBinary(obj=cost)
    for terms, least in map(inequality, clauses):
        model.addRow(least, highs.kHighsInf, len(terms), list(terms), list(terms.values()))
    model.run()
    if (status := model.getModelStatus().name) != "kOptimal":
        return UNSATISFIABLE if status == "kInfeasible" else gave_up(status)
    return optimum(formula, model.getSolution().col_value, sys.float_info.epsilon)


def exact(formula: Formula) -> Answer:
    solver = library("exact", "exact").Exact([("verbosity", "0")])
    clauses, costs = relaxed(formula)
    for at in range(len(costs)):
        solver.addVariable(str(at))
    for terms, least in map(inequality, clauses):
        solver.addConstraint([(a, str(at)) for at, a in terms.items()], True, least)
    solver.setObjective([(cost, str(at)) for at, cost in enumerate(costs) if cost])
    status, cost = solver.toOptimum()
    if status != "SAT":
        return UNSATISFIABLE if status == "UNSAT" else gave_up(status)
    values = solver.getLastSolutionFor([str(x - 1) for x in formula.variables])
    return Answer(OPTIMUM, cost, signed(values))


def hermax(formula: Formula, name: str) -> Answer:
    """Solves with one of the solvers in hermax.

    `name` is MODULE.CLASS. The formula goes to its constructor as a PySAT WCNF.
    """
    module, _, solver_class = name.rpartition(".")
    make_solver = getattr(library(f"hermax.{module}", "hermax"), solver_class)
    wcnf = library("pysat.formula", "python-sat").WCNF()
    wcnf.nv = len(formula.variables)
    wcnf.hard, (wcnf.soft, wcnf.wght) = formula.hard, with_units_added_up(formula)
    wcnf.topw = sum(formula.weights) + 1
    solver = make_solver(wcnf)
    solver.solve()
    status = solver.get_status().name
    if status not in ("OPTIMUM", "INTERRUPTED_SAT"):
        return UNSATISFIABLE if status == "UNSAT" else gave_up(status)
    claim = OPTIMUM if status == "OPTIMUM" else "SATISFIABLE"
    return Answer(claim, solver.get_cost(), solver.get_model())


ADAPTERS: dict[str, Callable[..., Answer]] = {
    adapter.__name__: adapter for adapter in (z3, cp_sat, scip, highs, exact, hermax)
}


def with_units_added_up(formula: Formula) -> tuple[list[list[int]], list[int]]:
    """Returns the soft clauses and their weights.

    As in IPAMIR, hermax lets a second unit replace one.
    """
    soft: list[list[int]] = []
    weights: list[int] = []
    places: dict[int, int] = {}
    for clause, weight in zip(formula.soft, formula.weights, strict=True):
        place = places.setdefault(clause[0], len(soft)) if len(clause) == 1 else len(soft)
        if place == len(soft):
            soft.append(clause)
            weights.append(0)
        weights[place] += weight
    return soft, weights


def relaxed(formula: Formula) -> tuple[list[list[int]], list[int]]:
    """Returns hard clauses, and each variable's cost: a new one in each soft clause bears its
    weight.
    """
    first = len(formula.variables) + 1
    soft = [[*clause, x] for x, clause in enumerate(formula.soft, first)]
    return formula.hard + soft, [0] * len(formula.variables) + formula.weights


def optimum(formula: Formula, values: list[float], tolerance: float = 0) -> Answer:
    """Makes an answer from the values of the variables, since an objective value is a double.

    Where the library's relative tolerance spans a unit of cost, it promises no exact optimum.
    """
    model = signed(value > 0.5 for value in values[: len(formula.variables)])
    if tolerance * sum(formula.weights) < 0.5:
        status, paid = OPTIMUM, [value > 0.5 for value in values[len(model) :]]
    else:
        print(f"\n{BEYOND_THE_TOLERANCE}")
        status, paid = "SATISFIABLE", list(map(set(model).isdisjoint, formula.soft))
    return Answer(status, sum(compress(formula.weights, paid)), model)


def inequality(clause: list[int]) -> tuple[dict[int, int], int]:
    """Returns the coefficients, by variable from 0, and the least that their sum may be."""
    literals = dict.fromkeys(clause)
    terms = {abs(z) - 1: 1 if z > 0 else -1 for z in literals if -z not in literals}
    return terms, 1 - sum(z < 0 for z in literals)


def signed(values: Iterable[object]) -> list[int]:
    return [x if value else -x for x, value in enumerate(values, 1)]


def gave_up(reason: str) -> Answer:
    return Answer(f"UNKNOWN\nc {reason}")


def library(module: str, package: str) -> Any:
    try:
        return import_module(module)
    except ImportError as error:
        cannot_start(f"{error}: pip install {package}, or name a Python that has it in --program")


def cannot_start(cause: str) -> NoReturn:
    print(cause, file=sys.stderr)
    sys.exit(CANNOT_START)


def read(path: str) -> Formula:
    lines = Path(path).read_text("utf-8-sig", "replace").lower().split("\n")
    words = (word for line in lines if not line.lstrip().startswith("c") for word in line.split())
    formula = Formula(range(0), [], [], [])
    try:
        for weight in words:
            clause = list(iter(lambda: int(next(words, "")), 0))
            if weight == "h":
                formula.hard.append(clause)
            else:
                formula.soft.append(clause)
                formula.weights.append(int(Decimal(weight)))
    except (ArithmeticError, ValueError):
        cannot_start("this preset reads only plain files in the dialect new-wcnf")
    highest = max((abs(z) for clause in formula.hard + formula.soft for z in clause), default=0)
    formula.variables = range(1, highest + 1)
    return formula


def main(name: str, *arguments: str) -> None:
    *options, path = arguments
    status, cost, model = ADAPTERS[name](read(path), *options)
    print(f"\ns {status}")  # Native code may have left a line unfinished.
    if model is not None:
        print("o", cost)
        print("v", *model)
    sys.exit(EXIT_CODES.get(status, 0))


if __name__ == "__main__":
    main(*sys.argv[1:])

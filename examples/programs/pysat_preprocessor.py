"""CaDiCaL's preprocessor, through PySAT, on the hard clauses of a formula.

Usage: python pysat_preprocessor.py [--freeze] FILE. It keeps the optimal cost only with --freeze,
which stops it from eliminating the variables of the soft clauses.
"""

import sys

from pysat.process import Processor

from maxref import Problem, format_problem, read_problem

problem = read_problem(sys.argv[-1])
frozen = {abs(z) for clause, _ in problem.soft for z in clause} if "--freeze" in sys.argv else ()
with Processor(bootstrap_with=[sorted(clause) for clause in problem.hard]) as processor:
    hard = processor.process(freeze=sorted(frozen)).clauses
print(format_problem(Problem(problem.soft, tuple(map(frozenset, hard)))), end="")

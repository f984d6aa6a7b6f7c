"""The certified optimum as an oracle for other people's solvers."""

from maxref_checks.oracle.batch import answer_request
from maxref_checks.oracle.findings import Finding
from maxref_checks.oracle.judging import Judgement
from maxref_checks.oracle.single_file import judge, judge_solver, shrink
from maxref_checks.oracle.solver import Solver
from maxref_checks.oracle.solver_campaign import Fault, SolverReport, fuzz_solver
from maxref_checks.oracle.vectors import generate_vectors, read_vectors, write_vectors

__all__ = [
    "Fault",
    "Finding",
    "Judgement",
    "Solver",
    "SolverReport",
    "answer_request",
    "fuzz_solver",
    "generate_vectors",
    "judge",
    "judge_solver",
    "read_vectors",
    "shrink",
    "write_vectors",
]

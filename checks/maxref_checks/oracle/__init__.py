"""The certified optimum as an oracle for other people's solvers, preprocessors and tracers."""

from maxref_checks.oracle.batch import answer_request
from maxref_checks.oracle.feature_counts import Suspect
from maxref_checks.oracle.findings import Finding
from maxref_checks.oracle.ipamir import IpamirSolver
from maxref_checks.oracle.program import Solver
from maxref_checks.oracle.single_file import judge, judge_solver, shrink
from maxref_checks.oracle.solver_campaign import Fault, SolverReport, TimedExample, fuzz_solver
from maxref_checks.oracle.transformers import Preprocessor, Tracer
from maxref_checks.oracle.vector_files import generate_vectors, read_vectors, write_vectors
from maxref_checks.oracle.verdicts import Judgement

__all__ = [
    "Fault",
    "Finding",
    "IpamirSolver",
    "Judgement",
    "Preprocessor",
    "Solver",
    "SolverReport",
    "Suspect",
    "TimedExample",
    "Tracer",
    "answer_request",
    "fuzz_solver",
    "generate_vectors",
    "judge",
    "judge_solver",
    "read_vectors",
    "shrink",
    "write_vectors",
]

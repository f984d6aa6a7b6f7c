"""Chen and Xu's O*(1.3248^k) MaxSAT algorithm. It calls no solver; `maxref_checks` checks it."""

from maxref.branching_numbers import branching_number, within_bound
from maxref.errors import InputError, UndecidedError
from maxref.files.dimacs import format_problem, read_problem
from maxref.problem import Problem
from maxref.single_step import apply_rule, children, first_step
from maxref.solving import Result, solve
from maxref.step import Branch, Step

__all__ = [
    "Branch",
    "InputError",
    "Problem",
    "Result",
    "Step",
    "UndecidedError",
    "apply_rule",
    "branching_number",
    "children",
    "first_step",
    "format_problem",
    "read_problem",
    "solve",
    "within_bound",
]

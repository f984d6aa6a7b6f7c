"""Chen and Xu's O*(1.3248^k) MaxSAT algorithm. It calls no solver; `maxref_checks` checks it."""

from typing import TYPE_CHECKING

from maxref.runtime.lazy_imports import on_first_use

if TYPE_CHECKING:
    from maxref.engine.one_rule import apply_rule, children, first_step
    from maxref.engine.solve import solve
    from maxref.files.dimacs import format_problem, read_problem
    from maxref.model.branching_numbers import branching_number, within_bound
    from maxref.model.events import Result
    from maxref.model.problem import Problem
    from maxref.model.step import Branch, Step
    from maxref.runtime.errors import InputError, UndecidedError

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


def __dir__() -> list[str]:
    return __all__


if not TYPE_CHECKING:
    __getattr__ = on_first_use(
        __name__,
        {
            "maxref.engine.one_rule": "apply_rule children first_step",
            "maxref.engine.solve": "solve",
            "maxref.files.dimacs": "format_problem read_problem",
            "maxref.model.branching_numbers": "branching_number within_bound",
            "maxref.runtime.errors": "InputError UndecidedError",
            "maxref.model.events": "Result",
            "maxref.model.problem": "Problem",
            "maxref.model.step": "Branch Step",
            "maxref.rules": "",
        },
    )

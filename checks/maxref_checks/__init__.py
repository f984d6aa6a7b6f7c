"""The algorithm with every step confirmed by Z3 and PySAT, and checks of other people's steps."""

from typing import TYPE_CHECKING

from maxref.runtime.lazy_imports import on_first_use

if TYPE_CHECKING:
    from maxref.rule_files.file_rule import given_rules
    from maxref_checks.checker.errors import UnsoundStepError
    from maxref_checks.explanation import explain, html_page, why_not
    from maxref_checks.rule_fuzzing.fuzzer import FuzzReport, fuzz
    from maxref_checks.runs.reducing import CheckedReduced, reduce
    from maxref_checks.runs.solving import CheckedResult, solve
    from maxref_checks.runs.step_checking import check_rule, check_step
    from maxref_checks.runs.verifying import Verdict, verify

__all__ = [
    "CheckedReduced",
    "CheckedResult",
    "FuzzReport",
    "UnsoundStepError",
    "Verdict",
    "check_rule",
    "check_step",
    "explain",
    "fuzz",
    "given_rules",
    "html_page",
    "reduce",
    "solve",
    "verify",
    "why_not",
]


def __dir__() -> list[str]:
    return __all__


if not TYPE_CHECKING:
    __getattr__ = on_first_use(
        __name__,
        {
            "maxref.rule_files.file_rule": "given_rules",
            "maxref_checks.runs.reducing": "CheckedReduced reduce",
            "maxref_checks.runs.solving": "CheckedResult solve",
            "maxref_checks.runs.step_checking": "check_rule check_step",
            "maxref_checks.runs.verifying": "Verdict verify",
            "maxref_checks.checker.errors": "UnsoundStepError",
            "maxref_checks.explanation": "explain html_page why_not",
            "maxref_checks.rule_fuzzing.fuzzer": "FuzzReport fuzz",
        },
    )

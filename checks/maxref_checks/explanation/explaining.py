"""`explain` and `why_not`, for Python."""

from collections.abc import Iterable
from pathlib import Path

from maxref.matching.file_rule import RuleLike
from maxref.model import edge
from maxref.model.problem import ProblemLike, as_problem
from maxref_checks.certifying.check_levels import Level
from maxref_checks.certifying.methods import Method
from maxref_checks.explanation.inquiry import Inquiry
from maxref_checks.explanation.model import Explanation, WhyNot
from maxref_checks.explanation.obstacles import Question
from maxref_checks.explanation.subject import Subject

DEFAULT_LIMIT = 50_000


def explain(
    formula: ProblemLike,
    *,
    k: int | None = None,
    cuts: bool = False,
    method: Method | None = None,
    rules: Iterable[RuleLike] | None = None,
    trace: str | Path | None = None,
    check: Level = "local",
    vectors: bool = False,
    paper_order: bool = False,
    timeout: float | None = None,
    limit: int = DEFAULT_LIMIT,
) -> Explanation:
    """Run Figure 2, a `method` of `solve` or given `rules`, or replay `trace`, checking each step.

    A failed check or a time-out ends the explanation and sets its `verdict`; neither is raised.
    `cuts` is the method "search". `vectors` holds the branchings of a trace or of given rules to
    the paper's bound, as a search's always are. `paper_order` is as in `verify`.
    """
    subject = Subject(k, cuts, method, rules, trace, paper_order)
    return Inquiry(as_problem(formula), subject, check, vectors, timeout, limit).explanation()


def why_not(
    formula: ProblemLike,
    rule: RuleLike,
    *,
    at: int | None = None,
    k: int | None = None,
    cuts: bool = False,
    method: Method | None = None,
    rules: Iterable[RuleLike] | None = None,
    trace: str | Path | None = None,
    timeout: float | None = None,
) -> WhyNot:
    """Why the rule does not apply to the formula, or at step `at` of what `explain` would show.

    Raises UnsoundStepError or UndecidedError if that step cannot be reached.
    """
    problem, subject = as_problem(formula), Subject(k, cuts, method, rules, trace)
    question = Question(rule, subject.rules, timeout)
    if at is None:
        return question.of(problem)
    at = edge.whole_number("at", at, least=1)
    inquiry = Inquiry(problem, subject, "local", False, timeout, limit=at)
    return question.at_step(inquiry.explanation(until=at), at)

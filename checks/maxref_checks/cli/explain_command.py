"""`maxref explain` shows a run in the paper's notation: as text, as JSON or as a page."""

from collections.abc import Iterable
from typing import Annotated

import typer

from maxref.files.atomic import STANDARD_OUTPUT, atomic_write
from maxref.files.text import source_name
from maxref.runtime.errors import InputError, UndecidedError
from maxref_checks.checker.errors import UnsoundStepError
from maxref_checks.cli import options, reporting
from maxref_checks.cli.options import RuleOption
from maxref_checks.cli.reporting import VERDICT_EXITS
from maxref_checks.explanation import json_form, text_form
from maxref_checks.explanation.entries import Explanation, WhyNot
from maxref_checks.explanation.explaining import DEFAULT_LIMIT, Explainer, StepSource
from maxref_checks.explanation.obstacles import WhyNotQuestion
from maxref_checks.explanation.page import html_page
from maxref_checks.terminal.output import one_line, print_json, printable, say
from maxref_checks.terminal.progress import progress


def explain(
    file: options.FileArgument,
    k: options.KOption = None,
    html: Annotated[
        str | None, typer.Option(metavar="OUT", help="Write the steps as one offline page.")
    ] = None,
    cuts: Annotated[bool, typer.Option("--cuts", help="The same as --method search.")] = False,
    method: Annotated[
        options.MethodChoice | None,
        typer.Option(case_sensitive=False, help="Follow this method of `solve`, not Figure 2."),
    ] = None,
    rule: RuleOption = None,
    trace: Annotated[
        str | None, typer.Option(metavar="T", help="Read the steps from T instead of searching.")
    ] = None,
    why_not: Annotated[
        str | None,
        typer.Option(metavar="RULE", help="Say why RULE, a name or file, does not apply."),
    ] = None,
    at: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Ask --why-not at step N instead.")
    ] = None,
    check: options.RequiredCheckOption = options.Check.LOCAL,
    check_bound: Annotated[
        bool, typer.Option(*options.CHECK_BOUND, help="Check branchings against the paper's bound.")
    ] = False,
    paper_order: Annotated[
        bool,
        typer.Option("--paper-order", help="The R1-B14 of --trace must be the paper's, in order."),
    ] = False,
    limit: Annotated[
        int, typer.Option(metavar="N", min=1, help="Show N steps at most; all are checked.")
    ] = DEFAULT_LIMIT,
    timeout: options.TimeoutOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Show each step of a run in the paper's notation.

    Each step comes with what Z3 and PySAT confirmed. After a failed check, a time-out or Ctrl-C,
    shows the steps up to there.

    Example: maxref explain examples/b7.cnf --why-not R7
    """
    if at is not None and why_not is None:
        raise InputError("--at", None, "needs --why-not")
    inputs = [file, *filter(None, [trace, why_not]), *(rule or ())]
    options.require_distinct(as_json, inputs, [html])
    subject = StepSource(
        k, cuts, method.value if method else None, rule or None, trace, paper_order
    )
    question = None if why_not is None else WhyNotQuestion(why_not, subject.rules, timeout)
    problem = options.load(file)
    explainer = Explainer(problem, subject, check.level, check_bound, timeout, max(limit, at or 0))
    if html is not None:
        explanation, answer = _write_page(html, explainer, question, at, file, trace)
    elif question and at is None:
        return _print_answer(question.of(problem), as_json)
    else:
        explanation, answer = _inquire(explainer, question, at, until=at)
        if answer and not explanation.error:
            return _print_answer(answer, as_json)
    if as_json:
        _print_record(explanation, answer)
    elif html not in STANDARD_OUTPUT:
        steps = html is None and question is None
        _print_explanation(explanation, source_name(file), answer, steps=steps)
    if explanation.error and trace is None:
        with reporting.failure_reported(as_json=False):
            raise explanation.error
    raise typer.Exit(VERDICT_EXITS[explanation.verdict])


def _inquire(
    explainer: Explainer, question: WhyNotQuestion | None, at: int | None, until: int | None
) -> tuple[Explanation, WhyNot | None]:
    with progress(lambda: f"{explainer.recorder.seen} steps") as tick:
        explanation = explainer.explanation(tick, until=until)
    if question is None:
        return explanation, None
    if at is None:
        return explanation, question.of(explanation.problem)
    try:
        return explanation, question.at_step(explanation, at)
    except (UnsoundStepError, UndecidedError):  # The explanation says why it ends before `at`.
        return explanation, None


def _write_page(
    path: str,
    explainer: Explainer,
    question: WhyNotQuestion | None,
    at: int | None,
    file: str,
    trace: str | None,
) -> tuple[Explanation, WhyNot | None]:
    """Explains the run, and writes its page.

    The file is opened first, so that a bad path does not cost a whole run.
    """
    title = printable(source_name(file))
    trace_name = None if trace is None else printable(source_name(trace))
    with atomic_write(path) as stream:
        explanation, answer = _inquire(explainer, question, at, until=None)
        page = html_page(explanation, title, trace=trace_name, why_not=answer)
        stream.buffer.write(page.encode(errors="replace"))  # UTF-8 on standard output too.
    return explanation, answer


def _print_answer(answer: WhyNot, as_json: bool) -> None:
    if as_json:
        print_json({"why_not": json_form.why_not_record(answer)})
    else:
        _print_lines(text_form.why_not_lines(answer))


def _print_record(explanation: Explanation, answer: WhyNot | None) -> None:
    record = json_form.explanation_record(explanation) | reporting.confirmation_fields(explanation)
    record["evidence"] = explanation.error and reporting.evidence(explanation.error)
    record["why_not"] = answer and json_form.why_not_record(answer)
    print_json(record)


def _print_explanation(
    explanation: Explanation, title: str, answer: WhyNot | None, *, steps: bool
) -> None:
    _print_lines(text_form.explanation_lines(explanation, title, steps=steps))
    _print_lines([reporting.confirmation_line(explanation)])
    if answer:
        _print_lines(["", *text_form.why_not_lines(answer)])


def _print_lines(lines: Iterable[str]) -> None:
    say("\n".join(one_line(line.rstrip(" ")) for line in lines))

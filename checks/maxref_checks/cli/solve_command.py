"""`maxref solve` finds the optimum, and prints what the checker has confirmed."""

from dataclasses import replace
from typing import Annotated

import typer

from maxref.files.solver_output import EXIT_CODES, format_v_line, parse_answer
from maxref.model.problem import assuming
from maxref.runtime.errors import InputError, UndecidedError
from maxref_checks.cli import options, reporting
from maxref_checks.cli.reporting import Exit
from maxref_checks.runs.solving import CheckedResult, Run
from maxref_checks.terminal.output import print_json, say
from maxref_checks.terminal.progress import progress


def solve(
    file: options.FileArgument,
    k: options.KOption = None,
    assume: options.AssumeOption = None,
    check: options.CheckOption = options.Check.LOCAL,
    paper: Annotated[
        bool, typer.Option("--paper", help="Run exactly Figure 2, without the bounding rules.")
    ] = False,
    rule: options.RuleOption = None,
    method: options.MethodOption = options.MethodChoice.AUTO,
    timeout: options.TimeoutOption = None,
    trace: options.TraceOption = None,
    veripb: options.VeripbOption = None,
    competition: Annotated[
        bool, typer.Option("--competition", help="Print MaxSAT Evaluation lines and exit codes.")
    ] = False,
    as_json: options.JsonOption = False,
) -> None:
    """Find the optimum, with every step confirmed.

    After a time-out or Ctrl-C, prints the best assignment and the proved lower bound so far.

    Example: maxref solve --paper examples/petersen.wcnf
    """
    if competition and (as_json or k is not None):
        raise InputError("--competition", None, "cannot be used with --json or -k")
    options.require_distinct(True, [file, *(rule or ())], [trace, *options.proof_files(veripb)])
    assumptions = options.assumed(assume)
    run = Run(assuming(options.load(file), assumptions), check.level, timeout, rule or None)
    stopped = ""
    with reporting.failure_reported(as_json):
        try:
            with progress(lambda: _so_far(run)) as tick:
                run.search(k, paper, trace, tick, method=method.value, veripb=veripb)
        except UndecidedError as error:
            stopped = str(error)
        except KeyboardInterrupt:
            stopped = "interrupted"
        result = run.result()
        if competition:
            raise typer.Exit(_print_for_competition(run, result))
    if as_json:
        answer = ("status", "satisfied", "cost", "assignment", "falsified")
        fields = (*answer, "applications", "leaves", "method", "lower_bound")
        record = {field: getattr(result, field) for field in fields}
        print_json(record | reporting.confirmation_fields(result))
    else:
        others = "a given rule" if rule else "a bounding rule"
        on = run.checker is not None
        reporting.print_applications(result.applications, result, on=on, others=others)
        _print_answer(result, k, stopped, assumed=bool(assumptions))
        if result.status != "unknown":
            reporting.print_proof(options.proof_files(veripb))
        elif veripb is not None:
            say("No proof was written.")
    raise typer.Exit(Exit.UNDECIDED if result.status == "unknown" else Exit.DONE)


def _so_far(run: Run) -> str:
    best = "no assignment yet" if run.summary.cost is None else f"best cost {run.summary.cost}"
    return (
        f"{run.summary.applications.total()} steps, lower bound {run.summary.lower_bound}, {best}"
    )


def _print_answer(result: CheckedResult, k: int | None, stopped: str, *, assumed: bool) -> None:
    hard = "the hard clauses and the assumptions" if assumed else "the hard clauses"
    found = f"satisfied {result.satisfied}, cost {result.cost}"
    best = "No assignment was found" if result.cost is None else f"Best so far, unproved: {found}"
    answers = {
        "optimum": f"Optimum: {found}.",
        "unsatisfiable": f"Unsatisfiable: {hard} cannot all hold.",
        "yes": f"Yes, {k} can be satisfied: {found}.",
        "no": f"No, {k} cannot be satisfied.",
        "unknown": f"Unknown: {stopped}. {best}.\nThe cost is at least {result.lower_bound}.",
    }
    leaves = f"\nLeaves of the search: {result.leaves}" if result.method == "search" else ""
    say(f"Method: {result.method}{leaves}\n\n{answers[result.status]}")
    if result.assignment is not None:
        say(" ".join(["Assignment:", *map(str, result.assignment)]))
    if result.falsified:
        say(" ".join(["Falsified soft clauses, counted from 0:", *map(str, result.falsified)]))


def _print_for_competition(run: Run, result: CheckedResult) -> int:
    """Prints the `s`, `o` and `v` lines, and returns the MaxSAT Evaluation's exit code.

    The assignment is confirmed once more, as a reader of the `v` line will understand it.
    """
    unproved = "UNKNOWN" if result.assignment is None else "SATISFIABLE"
    proved = {"optimum": "OPTIMUM FOUND", "unsatisfiable": "UNSATISFIABLE"}
    status = proved.get(result.status, unproved)
    lines = [f"s {status}"]
    if result.assignment is not None:
        lines += f"o {result.cost}", format_v_line(result.assignment)
        read = parse_answer(enumerate(lines, start=1), run.problem, "maxref's answer")
        run.confirm(replace(result, cost=read.cost, assignment=list(read.assignment or ())))
    found = f"Method: {result.method}. Lower bound: {result.lower_bound}."
    say("\n".join([f"c {found} {reporting.confirmation_line(result)}", *lines]))
    return EXIT_CODES[status]

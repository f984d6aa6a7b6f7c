"""How the commands end: the steps that were confirmed, a check that failed, and the exit code."""

import shlex
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from enum import IntEnum
from pathlib import Path

import typer

from maxref.files.atomic import atomic_write, make_folder
from maxref.files.dimacs import format_problem
from maxref.files.json_records import clause_records, cost_records
from maxref.files.text import as_argument
from maxref.files.trace_writing import fingerprint, trace_writer
from maxref.model.events import Goal, Leaf, Solution
from maxref.model.notation import LEMMAS
from maxref.model.problem import Problem, cost_problem
from maxref.model.step import Step
from maxref.runtime.errors import InputError
from maxref_checks.checker.errors import UnsoundStepError
from maxref_checks.runs.checking import Confirmations
from maxref_checks.terminal.output import complain, pastable, print_json, print_table, say


class Exit(IntEnum):
    DONE = 0
    FAULT = 1
    BAD_INPUT = 2
    UNDECIDED = 3
    READER_GONE = 141  # As if ended by SIGPIPE.


VERDICT_EXITS = {"sound": Exit.DONE, "unsound": Exit.FAULT, "unknown": Exit.UNDECIDED}

_BEYOND_THE_PAPER = {
    "k > m": "too few clauses left",
    "lifting": "a recount on the input",
    **dict.fromkeys(("core", "at most one", "hardening", "assignment"), "core-guided search"),
}


def confirmation_fields(counts: Confirmations) -> dict[str, object]:
    return {"checked": counts.checked, "checked_how": counts.checked_how}


def confirmation_line(counts: Confirmations) -> str:
    how = counts.checked_how
    return (
        f"Steps confirmed: {counts.checked['z3']} by Z3, {counts.checked['pysat']} by PySAT;"
        f" {how['local']} locally, {how['cache']} from the cache, {how['global']} globally."
    )


def print_applications(
    applications: Mapping[str, int],
    counts: Confirmations,
    *,
    on: bool,
    others: str = "a bounding rule",
) -> None:
    order = list(LEMMAS)
    labels = sorted(
        {*applications, *counts.checked_by_rule},
        key=lambda label: (order.index(label) if label in order else len(order), label),
    )
    rows = [
        (
            label,
            LEMMAS.get(label) or _BEYOND_THE_PAPER.get(label, others),
            applications.get(label, counts.checked_by_rule.get(label, 0)),
            counts.checked_by("z3", label),
            counts.checked_by("pysat", label),
        )
        for label in labels
    ]
    if rows:
        print_table(("step", "justified by", "applied", "Z3", "PySAT"), rows)
    say(confirmation_line(counts) if on else "No step was checked.")


def print_proof(files: Sequence[str]) -> None:
    if files:
        command = shlex.join(["veripb", "-c", *map(as_argument, files)])
        say(f"Check the proof with: {pastable(command)}")


def evidence(error: UnsoundStepError) -> dict[str, object]:
    has_cost = isinstance(error.step, Step) and error.step.has_cost
    return {
        "rule": error.rule,
        "cause": error.cause,
        "solver": error.solver,
        "before": (cost_records if has_cost else clause_records)(error.before.items()),
        "optimum": error.optimum,
        "branches": [
            {"gain": c.gain, "clauses": clause_records(c.clauses.items()), "optimum": c.optimum}
            for c in error.children
        ],
    }


@contextmanager
def failure_reported(as_json: bool) -> Iterator[None]:
    """Turn a failed check into a message, a saved reproduction and exit code 1."""
    try:
        yield
    except UnsoundStepError as error:
        complain(f"A check failed: {error}")
        try:
            command = save_failure(error, Path()) or shlex.join(["maxref", *sys.argv[1:]])
            complain(f"To reproduce: {pastable(command)}")
        except InputError as unsaved:
            command = None
            complain(f"The reproduction was not saved: {unsaved}")
        if as_json:
            print_json({"status": "unknown", "failure": evidence(error), "reproduce": command})
        raise typer.Exit(Exit.FAULT) from None


def save_failure(error: UnsoundStepError, parent: Path) -> str | None:
    """Write the formula and the step to a new folder, and return the command that rechecks them.

    There is none for a claim that rests on the whole run before it.
    """
    step = error.step
    if not isinstance(step, Step | Leaf | Solution):
        return None
    least_cost = isinstance(step, Step) and step.has_cost
    problem = cost_problem(error.before) if least_cost else Problem(tuple(error.before.items()))
    folder = parent / f"maxref-failure-{fingerprint(problem)[:8]}"
    make_folder(folder)
    formula, trace = folder / "before.wcnf", folder / "step.jsonl"
    with atomic_write(formula) as stream:
        stream.write(format_problem(problem, "new-wcnf"))
    with trace_writer(trace, problem, "reduce", least_cost=least_cost) as write:
        if isinstance(step, Step | Leaf) and step.k is not None:
            write(Goal(step.k))
        write(step)
    bound = [] if least_cost else ["--check-bound"]
    return shlex.join(["maxref", "verify", *bound, str(formula), str(trace)])

"""How the commands tell of the steps that were confirmed, and of one that was not."""

import shlex
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

import typer

from maxref.files.text import as_argument
from maxref.files.trace_writing import clause_records, cost_records
from maxref.model.errors import InputError
from maxref.model.lemmas import LEMMAS
from maxref.model.step import Step
from maxref_checks.certifying.check_levels import Confirmations
from maxref_checks.checking.errors import UnsoundStepError
from maxref_checks.cli.output import Exit, complain, pastable, print_json, say

# What a campaign says of an ending that was not its own choice.
CUT_SHORT = {
    "interrupted": "Interrupted. What was found until then is kept.",
    "workers lost": "The workers were lost. What was found until then is kept.",
}
_BEYOND_THE_PAPER = {
    **dict.fromkeys(("lifting", "k > m"), ""),
    **dict.fromkeys(("core", "at most one", "assignment"), "core-guided search"),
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
    others: str = "a cut beyond the paper",
) -> None:
    """Aligned by hand: importing Rich would take longer than a small run."""
    order = list(LEMMAS)
    labels = sorted(
        {*applications, *counts.checked_by_rule},
        key=lambda label: (order.index(label) if label in order else len(order), label),
    )
    width = max([16, *map(len, labels)]) + 1
    if labels:
        say(f"{'step':<{width}}{'justified by':<26}{'applied':>9}{'Z3':>9}{'PySAT':>9}")
    for label in labels:
        source = LEMMAS.get(label) or _BEYOND_THE_PAPER.get(label, others)
        applied = applications.get(label, counts.checked_by_rule.get(label, 0))
        z3, pysat = (counts.checked_by(solver, label) for solver in ("z3", "pysat"))
        say(f"{label:<{width}}{source:<26}{applied:>9}{z3:>9}{pysat:>9}")
    say(confirmation_line(counts) if on else "No step was checked.")


def print_proof(files: Sequence[str]) -> None:
    if files:
        command = shlex.join(["veripb", "-c", *map(as_argument, files)])
        say(f"Check the proof with: {pastable(command)}")


def evidence(error: UnsoundStepError) -> dict[str, object]:
    has_cost = isinstance(error.step, Step) and any(b.cost is not None for b in error.step.branches)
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
        from maxref_checks.certifying.saved_failures import save_failure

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

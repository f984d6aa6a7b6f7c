"""`maxref batch` lets a harness ask many questions of one process."""

import sys
from typing import Annotated

import typer

from maxref.runtime.errors import InputError
from maxref_checks.cli.reporting import Exit
from maxref_checks.oracle.batch import answer_lines
from maxref_checks.terminal.output import print_json

# The first of these that any reply had is the exit code.
_EXITS = {"check-failed": Exit.FAULT, "bad-request": Exit.BAD_INPUT, "undecided": Exit.UNDECIDED}


def batch(
    timeout: Annotated[
        float | None, typer.Option(metavar="S", min=0, help="The time limit for each request.")
    ] = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print all replies at the end, in one object.")
    ] = False,
) -> None:
    """Answer JSON requests on standard input, one a line.

    Each is answered as soon as it is read. It has "clauses", each a list of ints or {"lits": [...],
    "weight": W}, and may have "hard", "assumptions", "k", "id" and "op": solve, step or judge. A
    bad one gets a reply with "error", and the next is answered.

    Example: maxref batch < requests.jsonl
    """
    if sys.stdin is None:
        raise InputError("<stdin>", None, "cannot be read: it is closed")
    replies, kinds = [], set()
    for reply in answer_lines(sys.stdin.buffer, timeout):
        kinds.add("undecided" if reply.get("status") == "unknown" else reply.get("kind"))
        if as_json:
            replies.append(reply)
        else:
            print_json(reply)
    if as_json:
        print_json({"replies": replies})
    raise typer.Exit(next((code for kind, code in _EXITS.items() if kind in kinds), Exit.DONE))

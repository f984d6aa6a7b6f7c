"""The arguments and options that the commands share."""

import re
from collections.abc import Sequence
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from maxref.files.atomic import STANDARD_OUTPUT
from maxref.files.dimacs import read_problem
from maxref.files.text import plain, quoted
from maxref.model.problem import Problem
from maxref.paper.order import Rule
from maxref.runtime.errors import InputError
from maxref_checks.runs.checking import Level
from maxref_checks.terminal.output import complain


class Check(StrEnum):
    LOCAL = "local"
    GLOBAL = "global"
    NONE = "none"

    @property
    def level(self) -> Level:
        return self.value


class MethodChoice(StrEnum):
    AUTO = "auto"
    SEARCH = "search"
    CORES = "cores"


CHECK_BOUND = "--check-bound", "--vectors"  # The second is an older name, which keeps working.

FileArgument = Annotated[
    str, typer.Argument(metavar="FILE", help="CNF or WCNF, compressed or not, or - for stdin.")
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
KOption = Annotated[
    int | None,
    typer.Option("-k", metavar="K", help="Decide whether soft weight K can be satisfied."),
]
AssumeOption = Annotated[
    list[str] | None,
    typer.Option(metavar="LITERALS", help="These literals must hold, as in --assume 1,-2."),
]
CheckOption = Annotated[
    Check,
    typer.Option(case_sensitive=False, help="Confirm near each step, by whole optima, or not."),
]
RequiredCheckOption = Annotated[
    Check,
    typer.Option(
        metavar="[local|global]",
        case_sensitive=False,
        help="Confirm near each step, or by whole optima.",
    ),
]
MethodOption = Annotated[
    MethodChoice,
    typer.Option(case_sensitive=False, help="Branch and bound, core-guided search, or both."),
]
TimeoutOption = Annotated[
    float | None,
    typer.Option(metavar="S", min=0, help="Give up after S seconds, with exit code 3."),
]
TraceOption = Annotated[
    str | None, typer.Option(metavar="T", help="Write every step to T, for `maxref verify`.")
]
VeripbOption = Annotated[
    str | None, typer.Option(metavar="DIR", help="Write a proof for the checker VeriPB into DIR.")
]


def load(file: str) -> Problem:
    return read_problem(file, complain)


def assumed(given: list[str] | None) -> list[int]:
    """Reads the literals of `--assume`, with commas or spaces between them."""
    words = plain(" ".join(given or ())).replace(",", " ").split()
    for word in words:
        if not re.fullmatch("[-+]?[1-9][0-9]{0,39}", word):
            cause = f"expected literals such as 1,-2, found {quoted(word)}"
            raise InputError("--assume", None, cause)
    return list(map(int, words))


def proof_files(veripb: str | None, *, with_output: bool = False) -> list[str]:
    if veripb is None:
        return []
    from maxref_checks.veripb import files_in  # Start-up time counts.

    return files_in(veripb, with_output=with_output)


def require_distinct(as_json: bool, inputs: Sequence[str], outputs: Sequence[str | None]) -> None:
    """Refuse to write over an input, or to send two things to one place."""
    if inputs.count("-") > 1:
        raise InputError("-", None, "only one input can come from standard input")
    taken = {Path(name).resolve() for name in inputs if name != "-"}
    for name in filter(None, outputs):
        if name in STANDARD_OUTPUT and as_json:
            raise InputError(name, None, "standard output already carries the result")
        if (path := Path(name).resolve()) in taken and not path.is_char_device():
            raise InputError(name, None, "this command already reads or writes that file")
        taken.add(path)


RuleOption = Annotated[
    list[str] | None,
    typer.Option(
        "--rule",
        metavar="FILE",
        help="Use this in place of the paper's rules: a rule file, an algorithm file, a name from "
        "the catalogue, or one such as R1. Repeat it for several, which are tried in that order.",
    ),
]


def load_rules(names: list[str] | None) -> tuple[Rule, ...] | None:
    """Loads the rules of `--rule`, or returns None if the paper's are meant."""
    if not names:
        return None
    from maxref.rule_files.file_rule import given_rules  # Here, so that `solve` starts sooner.

    return given_rules(names)

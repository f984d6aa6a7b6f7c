"""maxref reduce"""

from typing import Annotated

import typer

from maxref.errors import UndecidedError
from maxref.files.atomic import STANDARD_OUTPUT, atomic_write
from maxref.files.dimacs import format_problem, read_problem_and_dialect
from maxref.files.dimacs_writing import Dialect
from maxref.problem import Problem
from maxref_checks.cli import common, reporting
from maxref_checks.cli.progress import progress
from maxref_checks.runs import Run


def reduce(
    file: common.FileArgument,
    out: Annotated[
        str, typer.Option("-o", "--out", metavar="OUT", help="Where to write the result.")
    ],
    check: common.CheckOption = common.Check.LOCAL,
    timeout: common.TimeoutOption = None,
    trace: common.TraceOption = None,
    as_json: common.JsonOption = False,
) -> None:
    """Apply R1-R7 to the end, as a checked preprocessor.

    OUT is in the dialect of FILE. The least cost of FILE is that of OUT plus the offset, and
    `maxref lift` turns a solution of OUT into one of FILE.

    Example: maxref reduce examples/sparse.cnf -o reduced.cnf
    """
    common.require_distinct(as_json, [file], [out, trace])
    problem, dialect = read_problem_and_dialect(file, common.complain)
    run = Run(problem, check.level, timeout)
    with reporting.failure_reported(as_json), atomic_write(out) as stream:
        try:
            with progress(lambda: f"{run.tally.applications.total()} steps") as tick:
                reduced = run.reduce(trace, tick)
        except KeyboardInterrupt:
            raise UndecidedError("interrupted") from None
        written = _in_dialect(reduced.problem, dialect)
        stream.write(f"c offset {reduced.offset}\n{format_problem(written, dialect)}")
    before, after = (len(p.soft) + len(p.hard) for p in (problem, written))
    if as_json:
        record = {"gain": reduced.gain, "offset": reduced.offset, "clauses": after}
        counts = {"applications": reduced.applications, **reporting.confirmation_fields(reduced)}
        common.print_json(record | counts)
    elif out not in STANDARD_OUTPUT and trace not in STANDARD_OUTPUT:
        reporting.print_applications(reduced.applications, reduced, on=run.checker is not None)
        common.say(f"\n{before} clauses became {after}, for a gain of {reduced.gain}.")
        common.say(f"Offset: add {reduced.offset} to the cost of {out}.")


def _in_dialect(problem: Problem, dialect: Dialect) -> Problem:
    """CNF has no weights, so equal clauses that the rules merged are written out again."""
    if dialect != "cnf":
        return problem
    copies = tuple((clause, 1) for clause, weight in problem.soft for _ in range(weight))
    return Problem(copies, problem.hard, problem.declared_variables)

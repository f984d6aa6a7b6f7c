"""`maxref reduce` is a preprocessor whose every step is checked."""

from typing import Annotated

import typer

from maxref.files.atomic import STANDARD_OUTPUT, atomic_write
from maxref.files.dimacs import Dialect, format_reduced, parse_reduced, read_problem_and_dialect
from maxref.model.problem import Problem
from maxref.runtime.errors import UndecidedError
from maxref_checks.cli import options, reporting
from maxref_checks.cli.options import RuleOption, load_rules
from maxref_checks.cli.reporting import Exit
from maxref_checks.runs.reducing import Reduction
from maxref_checks.terminal.output import complain, print_json, say
from maxref_checks.terminal.progress import progress

_MAX_COPIES = 20_000_000  # More than a CNF file may have, so only a given rule can add so many.


def reduce(
    file: options.FileArgument,
    out: Annotated[
        str,
        typer.Option("-o", "--output", "--out", metavar="OUT", help="Where to write the result."),
    ],
    rule: RuleOption = None,
    check: options.CheckOption = options.Check.LOCAL,
    timeout: options.TimeoutOption = None,
    trace: options.TraceOption = None,
    veripb: options.VeripbOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Apply R1-R7, or given rules, as a checked preprocessor.

    OUT is in the dialect of FILE, where that can say it. The optimal cost of FILE is that of OUT
    plus the offset, and `maxref lift`, with the same rules, turns a solution of OUT into one of
    FILE. A rule that would loop is stopped, with exit code 3, and what was reached is written.

    Example: maxref reduce examples/sparse.cnf -o reduced.cnf
    """
    proof = options.proof_files(veripb, with_output=True)
    options.require_distinct(as_json, [file, *(rule or ())], [out, trace, *proof])
    problem, dialect = read_problem_and_dialect(file, complain)
    reduction = Reduction(problem, check.level, timeout, load_rules(rule))
    with reporting.failure_reported(as_json), atomic_write(out) as stream:
        try:
            with progress() as tick:
                reduced = reduction.run(trace, tick, veripb=veripb)
        except KeyboardInterrupt:
            raise UndecidedError("interrupted") from None
        written, dialect = _in_dialect(reduced.problem, dialect)
        text = format_reduced(written, reduced.offset, dialect)
        if check.level != "none":  # What counts is what a reader finds in the file.
            reduction.confirm(*parse_reduced(enumerate(text.splitlines(), 1), out, lambda _: None))
        stream.write(text)
    before, after = (len(p.soft) + len(p.hard) for p in (problem, written))
    if as_json:
        record: dict[str, object] = {
            "gain": reduced.gain,
            "offset": reduced.offset,
            "clauses": after,
        }
        record |= {"stopped": reduced.stopped}
        counts = {"applications": reduced.applications, **reporting.confirmation_fields(reduced)}
        print_json(record | counts)
    elif out not in STANDARD_OUTPUT and trace not in STANDARD_OUTPUT:
        checked = check.level != "none"
        reporting.print_applications(reduced.applications, reduced, on=checked, others="--rule")
        say(f"\n{before} clauses became {after}, for a gain of {reduced.gain}.")
        say(f"Offset: add {reduced.offset} to the cost of {out}.")
        reporting.print_proof(proof)
    for sentence in reduced.stopped.values():
        complain(sentence)
    raise typer.Exit(Exit.UNDECIDED if reduced.stopped else Exit.DONE)


def _in_dialect(problem: Problem, dialect: Dialect) -> tuple[Problem, Dialect]:
    """CNF has no weights, so equal clauses that the rules merged are written out again."""
    if dialect != "cnf":
        return problem, dialect
    if problem.hard or problem.soft_total > _MAX_COPIES:
        return problem, "new-wcnf"
    copies = tuple((clause, 1) for clause, weight in problem.soft for _ in range(weight))
    return Problem(copies, (), problem.declared_variables), dialect

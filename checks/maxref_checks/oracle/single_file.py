"""Judging an answer to one file of the user's, and shrinking that file."""

from collections.abc import Callable, Sequence
from functools import partial
from os import PathLike
from pathlib import Path

from maxref.files.dimacs import read_problem, warn_on_stderr
from maxref.files.solver_output import read_answer
from maxref.files.text import source_name
from maxref.model import edge
from maxref.model.deadline import Deadline
from maxref.model.errors import UndecidedError
from maxref.model.problem import ProblemLike, as_problem
from maxref_checks.campaigns import saving
from maxref_checks.campaigns.listing import Listing, read_listing
from maxref_checks.oracle.findings import SECONDS_A_CUT, Finding, Shrinker, save_companions
from maxref_checks.oracle.judging import Strictness, judge_answer
from maxref_checks.oracle.process import Outcome
from maxref_checks.oracle.program import Program
from maxref_checks.oracle.solver import as_program
from maxref_checks.oracle.truth import Certifier, OracleBeatenError
from maxref_checks.oracle.verdicts import Judgement

# How long to spend certifying a file whose shrinking was cut short, and that may still be large.
_PARTING_SECONDS = 5


def judge(
    formula: ProblemLike | str | Path,
    output: str | Path,
    *,
    exit_code: int | None = None,
    require_optimum: bool = False,
    require_exit_codes: bool = False,
    require_all_solutions: bool = False,
    ignore: Sequence[str] = (),
    timeout: float | None = None,
) -> Judgement:
    """Judge the solver output saved at `output`. Raises UndecidedError if time runs out."""
    problem = read_problem(formula) if isinstance(formula, str | PathLike) else as_problem(formula)
    strictness = Strictness.of(
        ignore,
        require_optimum=require_optimum,
        require_exit_codes=require_exit_codes,
        require_all_solutions=require_all_solutions,
    )
    code = None if exit_code is None else edge.whole_number("exit_code", exit_code)
    read = partial(read_answer, edge.file_name("output", output), problem)
    truth = Certifier(edge.seconds(timeout))
    return judge_answer(problem, read, Outcome("", exit_code=code), truth, strictness)


def judge_solver(
    file: str | Path,
    solver: Program | str,
    *,
    timeout: float | None = None,
    warn: Callable[[str], None] = warn_on_stderr,
) -> Judgement:
    """Run a Solver, Preprocessor or Tracer on the file, and judge what it prints."""
    program, truth = as_program(solver), Certifier(edge.seconds(timeout))
    return program.patient_trial(_listing_for(program, file, warn), truth).judgement


def shrink(
    file: str | Path,
    solver: Program | str,
    *,
    output: str | Path | None = None,
    folder: str | Path = saving.DEFAULT_FOLDER,
    timeout: float | None = None,
    warn: Callable[[str], None] = warn_on_stderr,
    watch: Callable[[Listing], None] = lambda _: None,
) -> Finding | None:
    """Shrink a file on which a Solver, Preprocessor or Tracer is at fault. None if it is not.

    The result is saved as `output`, or else in `folder`. After Ctrl-C or `timeout` that is the
    smallest file so far. `watch` is shown the smallest file before each run.
    """
    program, deadline = as_program(solver), Deadline(timeout)
    listing = _listing_for(program, file, warn)
    path = None if output is None else Path(edge.file_name("output", output))
    folder = path.parent if path else Path(edge.file_name("folder", folder))
    saving.require_writable(folder)
    first = program.patient_trial(listing, Certifier(deadline=deadline))
    if first.judgement.verdict == "correct":
        return None

    def before_each_run(best: Listing) -> None:
        deadline.check()
        watch(best)

    shrinker = Shrinker(program, first, Certifier(SECONDS_A_CUT, deadline), before_each_run)
    try:
        shrinker.run()
    except OracleBeatenError:
        raise
    except (KeyboardInterrupt, UndecidedError):
        pass
    small = shrinker.best.listing
    path = path or folder / saving.name_by_content(first.judgement.verdict, small)
    saving.write_file(path, small.content())
    seconds = timeout if shrinker.minimal else _PARTING_SECONDS
    return save_companions(shrinker, program, path, seconds)


def _listing_for(program: Program, file: str | Path, warn: Callable[[str], None]) -> Listing:
    """The file's own bytes, unless the program is known to need another dialect."""
    listing = read_listing(edge.file_name("file", file), warn)
    allowed = program.allowed_dialects()
    if listing.dialect not in allowed and (rewritten := listing.in_dialect(allowed[-1])):
        warn(f"{source_name(file)}: rewritten as {allowed[-1]} for this {program.role}")
        listing = rewritten
    if left_out := ", ".join(program.left_out_by_the_preset(listing)):
        cause = f"the preset {program.preset} leaves out {left_out}, which this file has"
        warn(f"{source_name(file)}: {cause}: the solver does not claim to handle it")
    return listing

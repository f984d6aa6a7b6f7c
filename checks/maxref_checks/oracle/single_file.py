"""Judging an answer to one file of the user's, and shrinking that file."""

from collections.abc import Callable, Sequence
from functools import partial
from os import PathLike
from pathlib import Path

from maxref.files.dimacs import read_problem, warn_on_stderr
from maxref.files.python_values import ProblemLike, as_problem
from maxref.files.solver_output import read_answer
from maxref.runtime import arguments
from maxref.runtime.deadline import Deadline
from maxref.runtime.errors import UndecidedError
from maxref_checks.campaigns.diagnosis import Input
from maxref_checks.campaigns.saving import DEFAULT_FOLDER, FaultFolder
from maxref_checks.oracle.findings import Finding, ProgramFailure
from maxref_checks.oracle.inputs import inputs_of
from maxref_checks.oracle.judging import Strictness, judge_answer
from maxref_checks.oracle.optimal_cost import CertifiedCost, OracleBeatenError
from maxref_checks.oracle.process import Outcome
from maxref_checks.oracle.program import Program, as_program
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
    code = None if exit_code is None else arguments.whole_number("exit_code", exit_code)
    read = partial(read_answer, arguments.file_name("output", output), problem)
    cost_oracle = CertifiedCost(arguments.seconds(timeout))
    return judge_answer(problem, read, Outcome("", exit_code=code), cost_oracle, strictness)


def judge_solver(
    file: str | Path,
    solver: Program[Input] | str,
    *,
    timeout: float | None = None,
    warn: Callable[[str], None] = warn_on_stderr,
) -> Judgement:
    """Run a Solver, IpamirSolver, Preprocessor or Tracer on the file, and judge its answer."""
    program, cost_oracle = as_program(solver), CertifiedCost(arguments.seconds(timeout))
    return program.patient_trial(inputs_of(program).read(file, warn), cost_oracle).judgement


def shrink(
    file: str | Path,
    solver: Program[Input] | str,
    *,
    output: str | Path | None = None,
    out: str | Path | None = None,
    folder: str | Path = DEFAULT_FOLDER,
    timeout: float | None = None,
    warn: Callable[[str], None] = warn_on_stderr,
    watch: Callable[[Input], None] = lambda _: None,
) -> Finding | None:
    """Shrink a file on which a program is at fault. None if it is not.

    The result is saved as `output`, or else in the folder `out`, also called `folder`. After
    Ctrl-C or `timeout` that is the smallest file so far, which `watch` is shown before each run.
    """
    program, deadline = as_program(solver), Deadline(timeout)
    example = inputs_of(program).read(file, warn)
    path = None if output is None else Path(arguments.file_name("output", output))
    if path:
        faults = FaultFolder(path.parent)
    else:
        faults = FaultFolder(arguments.file_name("folder", folder) if out is None else out)
    first = program.patient_trial(example, CertifiedCost(deadline=deadline))
    if first.judgement.verdict == "correct":
        return None

    def before_each_run(best: Input) -> None:
        deadline.check()
        watch(best)

    failure = ProgramFailure(program, first, faults, deadline, before_each_run)
    try:
        failure.shrink()
    except OracleBeatenError:
        raise
    except (KeyboardInterrupt, UndecidedError):
        pass
    path = path or faults.path / failure.file_name
    return failure.save_as(path, timeout if failure.minimal else _PARTING_SECONDS)

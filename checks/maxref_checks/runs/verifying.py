"""Replaying a trace with the checker alone, and checking what a preprocessor has written."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from maxref.files.dimacs import read_reduced, warn_on_stderr
from maxref.files.python_values import ProblemLike, as_problem
from maxref.files.trace_reading import Trace
from maxref.files.trace_writing import fingerprint
from maxref.model.events import Answer
from maxref.model.notation import listed
from maxref.model.problem import Problem, assuming
from maxref.model.step import Step
from maxref.runtime import arguments
from maxref.runtime.deadline import Deadline
from maxref.runtime.errors import InputError, UndecidedError
from maxref_checks.checker.checker import Checker
from maxref_checks.checker.errors import UnsoundStepError
from maxref_checks.checker.outputs import confirm_output
from maxref_checks.checker.solver_pair import SolverPair
from maxref_checks.runs.checking import Confirmations, Level, Listener, is_local


@dataclass(frozen=True, kw_only=True)
class Verdict(Confirmations):
    """The verdict on a trace or on a preprocessor's output.

    `step` counts records after the header from 1, and is the first unsound one, if any is. A sound
    trace certifies `answer` if it is a search. Otherwise its steps gain `gain`, or pay `cost` if
    they keep the optimal cost. `ignored` has the trace's keys that were not read.
    """

    verdict: Literal["sound", "unsound", "unknown"]
    reason: str
    step: int | None = None
    line: int | None = None
    answer: Answer | None = None
    gain: int | None = None
    cost: int | None = None
    error: UnsoundStepError | None = None
    fault: Literal["unsound-step", "wrong-rule", "changed-optimum"] | None = None
    cut_short: bool = False  # The verdict is unknown because the search ends before its answer.
    ignored: tuple[str, ...] = ()


def verify(
    formula: ProblemLike,
    trace: str | Path | None = None,
    *,
    output: str | Path | None = None,
    assumptions: Iterable[int] | None = None,
    check: Level = "local",
    check_bound: bool = False,
    vectors: bool = False,
    paper_order: bool = False,
    timeout: float | None = None,
    warn: Callable[[str], None] = warn_on_stderr,
    watch: Listener = lambda _: None,
) -> Verdict:
    """Check every record of the trace against the formula. Raises InputError if it is malformed.

    The trace must end in the formula in the file `output`. Without a trace, that formula must
    have the same optimal cost, less its offset. With `check_bound`, also called `vectors`, the
    tree must stay within the paper's bound. With `paper_order`, each rule must be the first that
    applies. `assumptions` are those of the run. `watch` is shown each event once it is confirmed.
    """
    problem = assuming(as_problem(formula), assumptions)
    locally, deadline = is_local(check), Deadline(timeout)
    check_bound = arguments.any_flag(check_bound=check_bound, vectors=vectors)
    paper_order = arguments.flag("paper_order", paper_order)
    written = None if output is None else read_reduced(arguments.file_name("output", output), warn)
    if trace is None:
        if written is None or check_bound or paper_order:
            raise InputError("trace", None, "missing: only an output can be checked without one")
        return _compared(problem, *written, check, deadline, watch)
    records = Trace(arguments.file_name("trace", trace), problem)
    if records.least_cost and (check_bound or paper_order):
        raise InputError(records.source, 1, "the paper's vectors and order speak of gains")
    solvers = SolverPair(deadline=deadline)
    checker = Checker(
        problem, solvers, locally=locally, check_bound=check_bound, least_cost=records.least_cost
    )
    if paper_order:
        from maxref_checks.conformance.paper_order import PaperOrder, WrongRuleError

        verdict = replay(records, checker, PaperOrder(checker), watch)
        if isinstance(verdict.error, WrongRuleError):
            return replace(verdict, fault="wrong-rule")
    else:
        verdict = replay(records, checker, watch)
    if written is None or verdict.verdict != "sound":
        return verdict
    if verdict.answer:
        raise InputError(records.source, None, "this is a search, which ends in no formula")
    return _with_output(verdict, checker, *written)


def replay(trace: Trace, checker: Checker, *onlookers: Listener) -> Verdict:
    """Has the checker follow the trace, and returns the verdict.

    The onlookers see each event once it is confirmed.
    """
    foreign = trace.fingerprint not in (None, fingerprint(checker.problem))
    another_formula = "The trace's header names another formula."
    is_search, number, line = trace.is_search, 0, 1

    def verdict(name: Literal["sound", "unsound", "unknown"], reason: str) -> Verdict:
        if ignored := tuple(sorted(trace.ignored)):
            reason += f"\nThese keys were taken for notes, and not read: {listed(ignored, ', ')}."
        fault: Literal["unsound-step"] | None = "unsound-step" if name == "unsound" else None
        counts = vars(Confirmations.of(checker))
        return Verdict(verdict=name, reason=reason, fault=fault, ignored=ignored, **counts)

    try:
        for line, event in trace.events:  # noqa: B007 - `line` is read after the loop.
            number += 1
            is_search |= not (isinstance(event, Step) and len(event.branches) == 1)
            checker.see(event)
            for onlooker in onlookers:
                onlooker(event)
    except UnsoundStepError as error:
        reason = f"Step {number} (line {line}): {error}"
        if foreign:
            reason += f"\n{another_formula}"
        return replace(verdict("unsound", reason), step=number, line=line, error=error)
    except UndecidedError as error:
        return verdict("unknown", f"Step {number} (line {line}) is undecided: {error}.")
    if foreign:
        return verdict("unsound", another_formula)
    if answer := checker.answer:
        return replace(verdict("sound", _certified(checker.problem, answer)), answer=answer)
    if is_search:
        reason = f"The search is cut short: {number} steps, and no answer."
        return replace(verdict("unknown", reason), cut_short=True)
    if checker.least_cost:
        reason = f"{number} steps keep the optimal cost, and pay {checker.paid}."
        return replace(verdict("sound", reason), cost=checker.paid)
    reason = f"{number} steps keep the optimum, and gain {checker.gained}. They claim no answer."
    return replace(verdict("sound", reason), gain=checker.gained)


def _with_output(sound: Verdict, checker: Checker, output: Problem, offset: int) -> Verdict:
    try:
        confirm_output(checker, output, offset)
    except UnsoundStepError as error:
        reason = f"The steps are sound, but the {error}"
        return replace(sound, verdict="unsound", reason=reason, error=error, fault="unsound-step")
    except UndecidedError as error:
        return replace(sound, verdict="unknown", reason=f"The steps are sound, but {error}.")
    return replace(sound, reason=f"{sound.reason}\nThey end in the output, with offset {offset}.")


def _compared(
    problem: Problem,
    output: Problem,
    offset: int,
    check: Level,
    deadline: Deadline,
    watch: Listener,
) -> Verdict:
    from maxref_checks.runs.solving import Run

    runs: list[Run] = []

    def optimal_cost(of: Problem) -> int | None:
        runs.append(Run(of, check, deadline.remaining()))
        runs[-1].search(None, False, None, watch)
        return runs[-1].result().cost

    try:
        before, after = optimal_cost(problem), optimal_cost(output)
    except UndecidedError as error:
        counts = vars(Confirmations.of(None, *(run.checker for run in runs)))
        return Verdict(verdict="unknown", reason=f"No optimal cost is known: {error}.", **counts)
    counts = vars(Confirmations.of(None, *(run.checker for run in runs)))
    was = "is unsatisfiable" if before is None else f"has optimal cost {before}"
    now = "is unsatisfiable" if after is None else f"has optimal cost {after}, plus offset {offset}"
    if before == (None if after is None else after + offset):
        return Verdict(verdict="sound", reason=f"The input {was}, and the output {now}.", **counts)
    reason = f"The input {was}, but the output {now}."
    return Verdict(verdict="unsound", reason=reason, fault="changed-optimum", **counts)


def _certified(problem: Problem, answer: Answer) -> str:
    cost = problem.soft_total - (answer.satisfied or 0)
    claim = {
        "optimum": f"the optimum satisfies {answer.satisfied} and costs {cost}",
        "unsatisfiable": "the hard clauses cannot all hold",
        "yes": f"soft weight {answer.k} can be satisfied",
        "no": f"soft weight {answer.k} cannot be satisfied",
    }
    return f"The trace certifies that {claim[answer.status]}."

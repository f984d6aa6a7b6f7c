"""Telling a solver's correct run from each kind of fault, by its output and by how it ended.

Faults are found one at a time, the gravest first, so that one that is ignored hides no other.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain

from maxref.files.solver_output import EXIT_CODES, Answer, MalformedAnswerError, parse_answer
from maxref.files.text import quoted
from maxref.model.problem import Problem
from maxref.runtime import arguments
from maxref_checks.oracle import verdicts
from maxref_checks.oracle.optimal_cost import CostOracle, best_against
from maxref_checks.oracle.process import Outcome
from maxref_checks.oracle.solution_claims import (
    false_solutions,
    judge_solution,
    judge_unsatisfiable,
    judge_without_a_model,
)
from maxref_checks.oracle.verdicts import Judgement

# Before 2024 the rules named no exit codes, and solvers used 0 or those of a SAT solver.
_EARLIER_EXIT_CODES = (0, 10, 20)
_FINAL = ("OPTIMUM FOUND", "UNSATISFIABLE")
_WORK_FOR_A_WARNING = 500_000  # Variables and clauses looked at, which takes about a second.


@dataclass(frozen=True, slots=True, kw_only=True)
class Strictness:
    """What only some solvers promise. Without these, no year's rules make a solver faulty."""

    require_optimum: bool = False
    require_exit_codes: bool = False
    require_all_solutions: bool = False
    ignore: frozenset[str] = frozenset()

    @staticmethod
    def of(ignore: Iterable[str], **required: bool) -> "Strictness":
        flags = {name: arguments.flag(name, value) for name, value in required.items()}
        return Strictness(ignore=verdicts.kinds_named(ignore), **flags)


LENIENT = Strictness()


def judge_outcome(
    problem: Problem, outcome: Outcome, cost_oracle: CostOracle, strictness: Strictness = LENIENT
) -> Judgement:
    lines = re.split("\r\n?|\n", outcome.stdout)
    if (outcome.exit_code or 0) < 0:
        lines.pop()  # The signal may have come in the middle of it.
    read = partial(parse_answer, enumerate(lines, start=1), problem, "output")
    return judge_answer(problem, read, outcome, cost_oracle, strictness)


def judge_answer(
    problem: Problem,
    read: Callable[[], Answer],
    outcome: Outcome,
    cost_oracle: CostOracle,
    strictness: Strictness,
) -> Judgement:
    """Judges one run of a solver.

    `read` gives the answer, and `outcome` says how the run ended.
    """
    try:
        answer, malformed = read(), None
    except MalformedAnswerError as error:
        answer, malformed = error.rest, verdicts.malformed(error)
    judgements = _judge_run(problem, answer, malformed, outcome, cost_oracle, strictness)
    if strictness.require_all_solutions:
        judgements = chain(judgements, false_solutions(problem, answer.transcript, cost_oracle))
    judgement = verdicts.first_that_counts(judgements, strictness.ignore)
    if judgement.verdict != "correct":
        return judgement
    return replace(judgement, warnings=tuple(_warnings(problem, answer, judgement, strictness)))


def _warnings(
    problem: Problem, answer: Answer, correct: Judgement, strictness: Strictness
) -> Iterator[str]:
    """Yields remarks on a run whose answer is correct.

    The verdict is known, so these may take no search, and little time.
    """
    if remark := answer.transcript.unspaced.get("s"):
        yield remark
    if strictness.require_all_solutions:  # The verdict has covered them all.
        return
    least = answer.cost if answer.status == "OPTIMUM FOUND" else None
    is_proved = answer.status in _FINAL and not correct.ignored
    size = len(problem.used_variables) + len(problem.hard) + len(problem.soft)
    most = _WORK_FOR_A_WARNING // (size + 1) + 2
    cost_oracle = (lambda _: least) if is_proved else None
    found = false_solutions(problem, answer.transcript, cost_oracle, most)
    if false := next((fault for fault in found if fault.verdict not in strictness.ignore), None):
        yield f"{false.reason}. --require-all-solutions makes that a fault"


def _judge_run(
    problem: Problem,
    answer: Answer,
    malformed: Judgement | None,
    outcome: Outcome,
    cost_oracle: CostOracle,
    strictness: Strictness,
) -> Iterator[Judgement]:
    killed, unfinished = verdicts.cut_short(outcome), verdicts.unfinished(outcome)
    yield from filter(None, (killed, malformed))
    ending = killed or unfinished
    if ending and answer.status is None and (whole := _before_it_broke_off(answer)):
        yield ending
        yield from judge_without_a_model(problem, replace(answer, assignment=None), cost_oracle)
        answer = whole
    for status in dict.fromkeys(reversed(answer.statuses or ["UNKNOWN"])):
        claims = _judge_claims(problem, replace(answer, status=status), cost_oracle, strictness)
        for judgement in claims:
            if judgement.verdict != "incomplete-answer":
                yield judgement
            elif not (killed or malformed):  # Else that is why something is missing.
                yield unfinished or _with_missing_spaces(judgement, answer)
    if strictness.require_optimum and answer.status not in _FINAL:
        reason = f"{_status_line(answer)} does not claim an optimum"
        if not killed:
            yield unfinished or Judgement("incomplete-answer", reason)
        elif answer.status:
            yield Judgement("incomplete-answer", reason)
    if not killed and (fault := _ending_fault(answer, outcome, strictness)):
        yield fault


def _before_it_broke_off(answer: Answer) -> Answer | None:
    """Returns the last assignment with its own cost, if the run ended between an `o` and a `v`
    line.
    """
    with suppress(MalformedAnswerError):
        for model in answer.transcript.last_models()[-1:]:
            if (cost := answer.transcript.cost_of(model)) != answer.cost:
                return replace(answer, cost=cost)
    return None


def _with_missing_spaces(incomplete: Judgement, answer: Answer) -> Judgement:
    given = {"s": answer.status, "o": answer.cost, "v": answer.assignment}
    remarks = [text for key, text in answer.transcript.unspaced.items() if given[key] is None]
    return replace(incomplete, reason="; ".join([incomplete.reason, *remarks]))


def _status_line(answer: Answer) -> str:
    is_given = bool(answer.statuses)
    return f"'s {answer.status}'" if is_given else "a missing 's' line, which means 's UNKNOWN',"


def _ending_fault(answer: Answer, outcome: Outcome, strictness: Strictness) -> Judgement | None:
    code, expected = outcome.exit_code, EXIT_CODES.get(answer.status or "UNKNOWN")
    if verdicts.was_stopped(outcome):
        has_hung = answer.status in _FINAL and code == verdicts.TERMINATED
        return verdicts.TIMEOUT if has_hung else None
    says_nothing = answer.status is None or answer == Answer("UNKNOWN")
    if says_nothing and (crash := verdicts.unfinished(outcome)):
        return crash
    allowed = () if strictness.require_exit_codes else _EARLIER_EXIT_CODES
    if expected is None or code in (None, expected, *allowed):
        return None
    reason = f"{_status_line(answer)} goes with exit code {expected}, not {code}"
    return Judgement("wrong-exit-code", reason)


def _judge_claims(
    problem: Problem, answer: Answer, cost_oracle: CostOracle, strictness: Strictness
) -> Iterator[Judgement]:
    if answer.status not in EXIT_CODES:
        yield Judgement("malformed-answer", f"{quoted(answer.status or '')} is not a status")
    if answer.status == "UNSATISFIABLE":
        yield judge_unsatisfiable(problem, cost_oracle)
    elif answer.status == "UNKNOWN" and answer.assignment is None:
        # A local search has nothing else to say about unsatisfiable hard clauses. It must say it.
        excusable = answer.statuses and problem.hard and not strictness.require_optimum
        if excusable and best_against(cost_oracle, problem, None).cost is None:
            yield Judgement("correct", "no claim is made, and no solution exists", unproved=True)
        else:
            yield Judgement("incomplete-answer", f"{_status_line(answer)} comes without a solution")
        yield from judge_without_a_model(problem, answer, cost_oracle)
    else:
        yield from judge_solution(problem, answer, cost_oracle)

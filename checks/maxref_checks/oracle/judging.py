"""Telling a solver's correct answer from each kind of fault.

Faults are found one at a time, the gravest first, so that one that is ignored hides no other.
"""

import math
import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain

from maxref.files.solver_output import (
    EXIT_CODES,
    Answer,
    MalformedAnswerError,
    Solution,
    Transcript,
    parse_answer,
)
from maxref.files.text import quoted
from maxref.model import edge
from maxref.model.clauses import in_order, negated, satisfied_weight
from maxref.model.errors import UndecidedError
from maxref.model.problem import Problem
from maxref_checks.oracle import verdicts
from maxref_checks.oracle.process import Outcome
from maxref_checks.oracle.truth import (
    OracleBeatenError,
    Truth,
    challenge,
    is_known_to_have_no_solution,
)
from maxref_checks.oracle.verdicts import Judgement

# Before 2024 the rules named no exit codes, and solvers used 0 or those of a SAT solver.
_EARLIER_EXIT_CODES = (0, 10, 20)
_FINAL = ("OPTIMUM FOUND", "UNSATISFIABLE")
_ENUMERATION = (
    "Several assignments follow the last 'o' line, and only the last counts."
    " If the solver enumerates solutions, switch that off"
)


@dataclass(frozen=True, slots=True, kw_only=True)
class Strictness:
    """What only some solvers promise. Without these, no year's rules make a solver faulty."""

    require_optimum: bool = False
    require_exit_codes: bool = False
    require_all_solutions: bool = False
    ignore: frozenset[str] = frozenset()

    @staticmethod
    def of(ignore: Iterable[str], **required: bool) -> "Strictness":
        flags = {name: edge.flag(name, value) for name, value in required.items()}
        return Strictness(ignore=verdicts.kinds_named(ignore), **flags)


LENIENT = Strictness()


def judge_outcome(
    problem: Problem, outcome: Outcome, truth: Truth, strictness: Strictness = LENIENT
) -> Judgement:
    lines = re.split("\r\n?|\n", outcome.stdout)
    if (outcome.exit_code or 0) < 0:
        lines.pop()  # The signal may have come in the middle of it.
    read = partial(parse_answer, enumerate(lines, start=1), problem, "output")
    return judge_answer(problem, read, outcome, truth, strictness)


def judge_answer(
    problem: Problem,
    read: Callable[[], Answer],
    outcome: Outcome,
    truth: Truth,
    strictness: Strictness,
) -> Judgement:
    """`read` gives the answer, and `outcome` says how the run ended."""
    try:
        answer, malformed = read(), None
    except MalformedAnswerError as error:
        answer, malformed = error.rest, verdicts.malformed(error)
    judgements = _judge_run(problem, answer, malformed, outcome, truth, strictness)
    others = _false_solutions(problem, answer.transcript, truth)
    if strictness.require_all_solutions:
        judgements = chain(judgements, others)
    judgement = verdicts.first_that_counts(judgements, strictness.ignore)
    if judgement.verdict != "correct":
        return judgement
    warnings = [remark for key, remark in answer.transcript.unspaced.items() if key == "s"]
    with suppress(UndecidedError):  # The verdict does not depend on them.
        if false := next((j for j in others if j.verdict not in strictness.ignore), None):
            warnings.append(f"{false.reason}. --require-all-solutions makes that a fault")
    return replace(judgement, warnings=tuple(warnings))


def _judge_run(
    problem: Problem,
    answer: Answer,
    malformed: Judgement | None,
    outcome: Outcome,
    truth: Truth,
    strictness: Strictness,
) -> Iterator[Judgement]:
    killed, unfinished = verdicts.cut_short(outcome), verdicts.unfinished(outcome)
    yield from filter(None, (killed, malformed))
    ending = killed or unfinished
    if ending and answer.status is None and (last := _solution_before_the_end(answer)):
        yield ending
        yield from _judge_without_a_model(problem, replace(answer, assignment=None), truth)
        answer = replace(answer, cost=last.cost)
    for status in dict.fromkeys(reversed(answer.statuses or ["UNKNOWN"])):
        claims = _judge_claims(problem, replace(answer, status=status), truth, strictness)
        for judgement in claims:
            if judgement.verdict != "incomplete-answer":
                yield judgement
            elif not (killed or malformed):  # Else that is why something is missing.
                yield unfinished or _with_missing_spaces(judgement, answer)
    if strictness.require_optimum and answer.status not in _FINAL:
        unproved = Judgement(
            "incomplete-answer", f"{_status_line(answer)} does not claim an optimum"
        )
        if not killed:
            yield unfinished or unproved
        elif answer.status:
            yield unproved
    if not killed and (fault := _ending_fault(answer, outcome, strictness)):
        yield fault


def _solution_before_the_end(answer: Answer) -> Solution | None:
    """The last assignment with its own cost, if the run broke off between an `o` and a `v` line."""
    with suppress(MalformedAnswerError):
        models = (found for found in answer.transcript.solutions() if found.assignment is not None)
        for last in deque(models, maxlen=1):
            return last if last.cost != answer.cost else None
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
    problem: Problem, answer: Answer, truth: Truth, strictness: Strictness
) -> Iterator[Judgement]:
    if answer.status not in EXIT_CODES:
        yield Judgement("malformed-answer", f"{quoted(answer.status or '')} is not a status")
    if answer.status == "UNSATISFIABLE":
        yield _judge_unsatisfiable(problem, truth)
    elif answer.status == "UNKNOWN" and answer.assignment is None:
        # A local search has nothing else to say about unsatisfiable hard clauses.
        excusable = problem.hard and not strictness.require_optimum
        if excusable and challenge(truth, problem, None).cost is None:
            yield Judgement("correct", "no claim is made, and no solution exists", unproved=True)
        else:
            yield Judgement("incomplete-answer", f"{_status_line(answer)} comes without a solution")
            yield from _judge_without_a_model(problem, answer, truth)
    else:
        yield from _judge_solution(problem, answer, truth)


def _judge_unsatisfiable(problem: Problem, truth: Truth) -> Judgement:
    rival = challenge(truth, problem, None)
    if rival.cost is None:
        return Judgement("correct", "the hard clauses cannot all hold")
    reason = f"the hard clauses can hold, at a cost of {rival.cost}"
    return Judgement("wrong-unsat", reason, better=rival.assignment)


def _judge_solution(problem: Problem, answer: Answer, truth: Truth) -> Iterator[Judgement]:
    faults = {fault.verdict: fault for fault in _evident_faults(problem, answer)}
    if "cost-mismatch" in faults and _enumerates(answer):
        reason = f"{faults['cost-mismatch'].reason}. {_ENUMERATION}"
        faults["cost-mismatch"] = Judgement("cost-mismatch", reason)
    yield from faults.values()
    if answer.cost is None:
        yield Judgement("incomplete-answer", "there is no 'o' line")
    if "violated-hard-clause" in faults:  # That is no solution, so it is neither best nor worse.
        return
    model = _whole_model(problem, answer)
    cost = answer.cost if model is None else problem.cost(model)
    if answer.status == "OPTIMUM FOUND" and cost is not None:
        yield (judgement := _judge_optimum(problem, cost, model, truth))
        if judgement.verdict != "correct" or not answer.assignment:
            return
    else:
        reason = f"the assignment costs {cost}, and is not claimed to be optimal"
        yield Judgement("correct", reason, unproved=True)
    if model is None:
        yield from _judge_without_a_model(problem, answer, truth)


def _evident_faults(problem: Problem, answer: Answer) -> Iterator[Judgement]:
    """Those of an assignment and its cost that take no search to see."""
    if (unset := answer.unset(problem)) and answer.assignment is None:
        yield Judgement("incomplete-answer", "there is no 'v' line")
    elif unset:
        yield Judgement("incomplete-answer", f"the 'v' line gives variable {unset[0]} no value")
    model, false = _whole_model(problem, answer), negated(answer.assignment or ())
    has_values = model is not None or answer.assignment is not None
    violated = [clause for clause in problem.hard if has_values and clause <= false]
    if violated:
        reason = f"the assignment falsifies the hard clause {in_order(violated[0])}"
        yield Judgement("violated-hard-clause", reason)
    if model is None or answer.cost is None:
        return
    cost = problem.soft_total - satisfied_weight(problem.soft, model)
    # A solver that takes hard clauses for heavy ones counts them in its cost: that is one fault.
    if answer.cost != cost and not (violated and answer.cost > problem.soft_total):
        yield Judgement("cost-mismatch", f"'o' says {answer.cost}, but the assignment costs {cost}")


def _whole_model(problem: Problem, answer: Answer) -> frozenset[int] | None:
    """The assignment, if it gives a value to each variable that is in a clause."""
    true = answer.assignment or frozenset()
    return true if problem.used_variables <= set(map(abs, true)) else None


def _enumerates(answer: Answer) -> bool:
    last_cost = answer.transcript.costs[-1][0] if answer.transcript.costs else 0
    return sum(model.line > last_cost for model in answer.transcript.last_models()) > 1


def _judge_without_a_model(problem: Problem, answer: Answer, truth: Truth) -> Iterator[Judgement]:
    """What is there still claims that some solution has this cost, and these values."""
    true, cost = answer.assignment or frozenset(), answer.cost
    if cost is None and not true and answer.status not in ("OPTIMUM FOUND", "SATISFIABLE"):
        return
    if not is_known_to_have_no_solution(truth, problem, true, cost):
        return
    solution = "solution with the values of the 'v' line" if true else "solution"
    if cost is None:
        yield Judgement("violated-hard-clause", f"the hard clauses have no {solution}")
    else:
        yield Judgement("cost-mismatch", f"'o' says {cost}, but no {solution} costs {cost}")


def _false_solutions(problem: Problem, transcript: Transcript, truth: Truth) -> Iterator[Judgement]:
    """The faults in all that a solver printed on its way. An `o` line alone is an upper bound."""
    bound, reached = None, math.inf
    try:
        for solution in transcript.solutions():
            line, cost, assignment = solution
            if assignment is None:
                bound = min(bound or solution, solution, key=lambda found: found.cost or 0)
                continue
            faults = list(_evident_faults(problem, Answer(None, cost, assignment)))
            for fault in faults:
                yield replace(fault, reason=f"in the solution at line {line}, {fault.reason}")
            if not faults:
                reached = min(reached, problem.cost(assignment) or 0)
    except MalformedAnswerError as error:
        yield verdicts.malformed(error)
    if bound and bound.cost is not None and bound.cost < reached:
        rival = challenge(truth, problem, bound.cost + 1)
        if rival.cost is None or rival.cost > bound.cost:
            yield Judgement(
                "cost-mismatch", f"'o' says {bound.cost} at line {bound.line}, but {rival}"
            )


def _judge_optimum(
    problem: Problem, cost: int, model: frozenset[int] | None, truth: Truth
) -> Judgement:
    correct = Judgement("correct", f"the optimum is {cost}")
    if cost == 0 and model is not None:  # It is its own proof.
        return correct
    rival = challenge(truth, problem, cost, model)
    if rival.cost == cost:
        return correct
    if model is not None and (rival.cost is None or rival.cost > cost):
        raise OracleBeatenError(
            f"the solver's assignment costs {cost} and so refutes maxref's own answer,"
            f" {rival.cost}: this is a bug in maxref, not in the solver"
        )
    return Judgement(
        "wrong-optimum", f"{cost} is claimed optimal, but {rival}", better=rival.assignment
    )

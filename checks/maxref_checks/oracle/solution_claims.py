"""Whether what a solver says of solutions is true: of one, of the best, or that there is none."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from maxref.files.solver_output import Answer, Transcript
from maxref.model.clauses import in_order, negated, satisfied_weight
from maxref.model.problem import Problem
from maxref.runtime.deadline import Deadline
from maxref.runtime.errors import InputError
from maxref_checks.oracle import verdicts
from maxref_checks.oracle.optimal_cost import (
    CostOracle,
    OracleBeatenError,
    best_against,
    is_known_to_have_no_solution,
    time_allowed,
)
from maxref_checks.oracle.verdicts import Judgement

_ENUMERATION = (
    "Several assignments follow the last 'o' line, and only the last counts."
    " If the solver enumerates solutions, switch that off"
)


def judge_unsatisfiable(problem: Problem, cost_oracle: CostOracle) -> Judgement:
    best_known = best_against(cost_oracle, problem, None)
    if best_known.cost is None:
        return Judgement("correct", "the hard clauses cannot all hold")
    reason = f"the hard clauses can hold, at a cost of {best_known.cost}"
    return Judgement("wrong-unsat", reason, better=best_known.assignment)


def judge_solution(
    problem: Problem, answer: Answer, cost_oracle: CostOracle
) -> Iterator[Judgement]:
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
        yield (judgement := judge_optimum(problem, cost, model, cost_oracle))
        if judgement.verdict != "correct" or not answer.assignment:
            return
    else:
        reason = f"the assignment costs {cost}, and is not claimed to be optimal"
        yield Judgement("correct", reason, unproved=True)
    if model is None:
        yield from judge_without_a_model(problem, answer, cost_oracle)


def _evident_faults(problem: Problem, answer: Answer) -> Iterator[Judgement]:
    """Yields those of an assignment and its cost that take no search to see."""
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
    """Returns the assignment, if it gives a value to each variable that is in a clause."""
    true = answer.assignment or frozenset()
    return true if problem.used_variables <= set(map(abs, true)) else None


def _enumerates(answer: Answer) -> bool:
    last_cost = answer.transcript.costs[-1][0] if answer.transcript.costs else 0
    return sum(model.line > last_cost for model in answer.transcript.last_models()) > 1


def judge_without_a_model(
    problem: Problem, answer: Answer, cost_oracle: CostOracle
) -> Iterator[Judgement]:
    """Judges an answer that lacks a whole assignment.

    What is there still claims that some solution has this cost, and these values.
    """
    true, cost = answer.assignment or frozenset(), answer.cost
    if cost is None and not true and answer.status not in ("OPTIMUM FOUND", "SATISFIABLE"):
        return
    if not is_known_to_have_no_solution(cost_oracle, problem, true, cost):
        return
    solution = "solution with the values of the 'v' line" if true else "solution"
    if cost is None:
        yield Judgement("violated-hard-clause", f"the hard clauses have no {solution}")
    else:
        yield Judgement("cost-mismatch", f"'o' says {cost}, but no {solution} costs {cost}")


def false_solutions(
    problem: Problem,
    transcript: Transcript,
    cost_oracle: CostOracle | None,
    most: int | None = None,
) -> Iterator[Judgement]:
    """Yields the faults in all that a solver printed on its way, or in the first `most` solutions.

    An `o` line without an assignment is an upper bound, which only a `truth` can refute.
    """
    errors: list[InputError] = []
    bounds: list[tuple[int, int]] = []
    deadline, reached = Deadline(time_allowed(cost_oracle) if cost_oracle else None), math.inf
    for line, cost, assignment in islice(transcript.solutions(errors), most):
        deadline.check()
        if assignment is not None:
            faults = list(_evident_faults(problem, Answer(None, cost, assignment)))
            for fault in faults:
                yield replace(fault, reason=f"in the solution at line {line}, {fault.reason}")
            if not faults and cost is not None:
                reached = min(reached, cost)
        elif cost is not None:
            bounds.append((cost, line))
    yield from map(verdicts.malformed, errors[:1])
    if cost_oracle and bounds and min(bounds)[0] < reached:
        cost, line = min(bounds)
        best_known = best_against(cost_oracle, problem, cost + 1)
        if best_known.cost is None or best_known.cost > cost:
            yield Judgement("cost-mismatch", f"'o' says {cost} at line {line}, but {best_known}")


def judge_optimum(
    problem: Problem, cost: int, model: frozenset[int] | None, cost_oracle: CostOracle
) -> Judgement:
    correct = Judgement("correct", f"the optimal cost is {cost}")
    if cost == 0 and model is not None:  # It is its own proof.
        return correct
    best_known = best_against(cost_oracle, problem, cost, model)
    if best_known.cost == cost:
        return correct
    if model is not None and (best_known.cost is None or best_known.cost > cost):
        raise OracleBeatenError(
            f"the solver's assignment costs {cost} and so refutes maxref's own answer,"
            f" {best_known.cost}: this is a bug in maxref, not in the solver"
        )
    return Judgement(
        "wrong-optimum",
        f"{cost} is claimed optimal, but {best_known}",
        better=best_known.assignment,
    )

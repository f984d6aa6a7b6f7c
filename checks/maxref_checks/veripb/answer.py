"""The proof of an answer: a lower bound on the cost from cores, an upper one from an assignment."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from maxref.engine.solve import RunSummary
from maxref.model.clauses import EMPTY
from maxref.model.events import Answer, CoreRelaxation, Definition, Event, Hardening, Solution
from maxref.model.problem import Problem
from maxref.runtime.deadline import Deadline
from maxref.runtime.errors import InputError
from maxref_checks.veripb.proof import Proof, proof_files, with_labels


class AnswerProof:
    """The proof of one answer.

    It must see each event before the summary does, so that a run with no proof has no answer.
    """

    def __init__(
        self, proof: Proof, problem: Problem, summary: RunSummary, deadline: Deadline
    ) -> None:
        self._proof = proof
        self._problem = problem
        self._summary = summary
        self._deadline = deadline
        self._records: list[Event] = []
        self._bound = sum(weight for clause, weight in problem.soft if not clause)

    def see(self, event: Event) -> None:
        is_of_cores = isinstance(event, Solution) and event.rule == "assignment"
        if is_of_cores or isinstance(event, Definition | CoreRelaxation | Hardening):
            self._records.append(event)
        if isinstance(event, CoreRelaxation):
            self._bound += event.least * event.weight
        if isinstance(event, Answer):
            self._conclude(event)

    def _conclude(self, answer: Answer) -> None:
        from maxref_checks.veripb.lower_bound import lower_bound  # It loads PySAT.

        total, least = self._problem.soft_total, 0
        if answer.satisfied is not None and answer.status == "optimum":
            least = total - answer.satisfied
        if answer.k is not None and answer.status == "no":
            least = max(0, total - answer.k + 1)
        impossible = answer.status == "unsatisfiable"
        events = [CoreRelaxation(EMPTY, 1, 1)] if impossible else self._cores_up_to(least)
        derived = lower_bound(self._proof, self._problem, events, self._deadline)
        best = self._summary.result()
        upper = "INF"
        if best.assignment is not None and answer.status != "no":
            # VeriPB takes an empty assignment for a missing one.
            solution = with_labels(self._problem, best.assignment) or self._proof.new_variable()
            upper = f"{best.cost} : {solution}"
        self._proof.end(conclusion=f"BOUNDS {'INF' if impossible else least} : {derived} {upper}")

    def _cores_up_to(self, cost: int) -> Iterable[Event]:
        """Returns the run's own cores if they are enough, and else new ones."""
        from maxref_checks.core_guided import CoreSearch

        if cost == 0:
            return []
        if self._bound >= cost:
            return self._records
        k = self._problem.soft_total - cost + 1
        return CoreSearch(self._problem, k=k, deadline=self._deadline)


@contextmanager
def answer_proof(
    folder: str | Path, problem: Problem, summary: RunSummary, deadline: Deadline
) -> Iterator[AnswerProof]:
    """Opens the proof of an answer, for a `with` block.

    The block must show each event of a run to `see`, up to its answer.
    """
    if not hasattr(os, "pread"):  # The solver's log is read while the solver has it open.
        raise InputError("veripb", None, "the proof of an answer needs a POSIX system")
    with proof_files(folder, problem) as (proof, _):
        yield AnswerProof(proof, problem, summary, deadline)

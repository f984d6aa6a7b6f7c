"""Prove a first-order lemma with Z3, and show with real formulas that the proof means something.

Z3 cannot be relied on to find models of these axioms, so witnesses.toml supplies them: for each
lemma a formula that meets all its hypotheses, and for each hypothesis one that meets the others
and breaks the lemma. They are evaluated on every run, not trusted.
"""

import re
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path

from maxref.runtime.deadline import Deadline
from maxref.runtime.errors import UndecidedError
from maxref_proofs.branching.first_order import FormulaStructure, axioms
from maxref_proofs.branching.goals import Goal
from maxref_proofs.branching.lemmas import Lemma
from maxref_proofs.results import Result
from maxref_proofs.smt.evaluation import Binding
from maxref_proofs.smt.solvers import as_smt2, require_contradiction
from maxref_proofs.smt.terms import Term, all_of

ALL_HOLD = "all"  # The key of the witness that meets every hypothesis.
# Far more steps than any proof takes. On a false lemma Z3 might otherwise search for ever.
EFFORT = 100_000_000


def prove_lemma(lemma: Lemma, deadline: Deadline) -> Result:
    undecided = Result(
        name=lemma.name,
        status="unknown",
        statement=lemma.statement,
        needs=(*lemma.to_match, *lemma.hypotheses),
    )
    try:
        return _decide(lemma, undecided, deadline)
    except UndecidedError as error:
        return replace(undecided, reason=str(error))


def _decide(lemma: Lemma, undecided: Result, deadline: Deadline) -> Result:
    deadline.check()
    witness = witnesses()[lemma.key][ALL_HOLD]
    matches = list(_models(lemma, witness, all_of(lemma.hypotheses.values())))
    if not matches:
        return replace(undecided, reason="its witness does not meet the hypotheses", vacuous=True)
    scripts = {goal.label: negation(lemma, goal) for goal in lemma.goals}
    for script in scripts.values():
        require_contradiction(script, deadline, effort=EFFORT)
    rejected = [f"{goal.label} >= {goal.least}" for goal in too_high(lemma, witness, matches)]
    for dropped in lemma.hypotheses:
        if not _fails_without(lemma, dropped):
            return replace(undecided, reason=f"its witness does not show that {dropped} is needed")
        rejected.append(f"without {dropped}")
    return replace(undecided, status="proved", obligations=scripts, rejected=tuple(rejected))


def negation(lemma: Lemma, goal: Goal) -> str:
    return as_smt2(
        [*axioms(), *lemma.hypotheses.values(), lemma.where, *lemma.hints, ~goal.claim()]
    )


def too_high(lemma: Lemma, witness: FormulaStructure, matches: list[Binding]) -> Iterator[Goal]:
    """Yields each numeric goal, raised just beyond what the witness reaches."""
    for goal in lemma.goals:
        reached = [
            witness.value(goal.term, s) for s in matches if not witness.value(goal.excused, s)
        ]
        if goal.least is not None and reached:
            yield replace(goal, least=min(reached) + 1)


def _fails_without(lemma: Lemma, dropped: str) -> bool:
    kept = [term for name, term in lemma.hypotheses.items() if name != dropped]
    broken = ~all_of(goal.claim() for goal in lemma.goals)
    return any(_models(lemma, witnesses()[lemma.key][dropped], all_of([broken, *kept])))


def _models(lemma: Lemma, structure: FormulaStructure, condition: Term) -> Iterator[Binding]:
    """Yields the matches at which the structure satisfies the condition and all else that Z3 is
    told.
    """
    told = all_of([lemma.where, *lemma.hints, condition, *axioms()])
    return structure.bindings(lemma.names, told)


@cache
def witnesses() -> Mapping[str, Mapping[str, FormulaStructure]]:
    tables = tomllib.loads(Path(__file__).with_name("witnesses.toml").read_text("utf-8"))
    return {
        key: {case: FormulaStructure(_clauses(text)) for case, text in table.items()}
        for key, table in tables.items()
    }


def _clauses(text: str) -> list[list[int]]:
    return [list(map(int, clause.split())) for clause in re.findall(r"\((.*?)\)", text)]

"""Prove a schema, by finding moves that answer every assignment, or refute it.

A move flips the variables of some named literals, and picks values for the fresh ones. The rule is
sound if each model of the formula's hard clauses has a move to a model that costs no more in some
branch, and each model of a replaced formula has one that costs no more in the original. Moves are
collected as they are needed. A model that no move answers can be turned into a real
counterexample, so nothing lies between proved and refuted but the time limit.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import TypeAlias

from maxref.rule_files.schema import Pattern, Replacing, Schema
from maxref.runtime.deadline import Deadline
from maxref.runtime.errors import UndecidedError
from maxref_proofs.results import Result
from maxref_proofs.smt.solvers import Model, Solver, as_smt2, taking_turns
from maxref_proofs.smt.terms import Term, all_of, any_of, count, replaced
from maxref_proofs.soundness.counterexample import counterexample, size
from maxref_proofs.soundness.encoding import Encoding
from maxref_proofs.soundness.fitting import fits
from maxref_proofs.soundness.variants import wrong_variants

NEVER_APPLIES = (
    "the rule can never apply: no formula has these clauses, each without a variable twice,"
    " and meets these conditions"
)
_SECONDS_TO_CONFIRM = 2

# For a model that no move answers: a fact, proved elsewhere, that the model denies. Or None.
RulingOut: TypeAlias = Callable[[Encoding, Model], Term | None]


@taking_turns()
def prove_schema(
    schema: Schema,
    deadline: Deadline,
    ruling_out: RulingOut | None = None,
    *,
    shrink: bool = True,
    all_soft: bool = False,
) -> Result:
    """Proves or refutes soundness alone: `vector`, `assumes` and `then` are not read.

    With `all_soft`, the rest of the formula has no hard clause. Raises InputError if a weight of
    `after` could be negative.
    """
    result = Result(name=schema.name, status="unknown", statement=str(schema), source=schema.credit)
    try:
        deadline.check()
        require_no_negative_weight(schema, deadline)
        encoding = Encoding(schema)
        hard_in_rest = encoding.in_hard_rest.values() if all_soft else ()
        matches = all_of([*fits(encoding), *(~is_there for is_there in hard_in_rest)])
        search = _MoveSearch(encoding, matches, deadline, ruling_out)
        if not search.is_possible():
            return replace(result, reason=NEVER_APPLIES, vacuous=True)
        obligations = {}
        for label, is_model, answered in _demands(encoding):
            search.start(is_model, answered)
            if model := search.unanswered():
                model = search.smallest(model) if shrink else model
                found = counterexample(encoding, model, _with_time_to_confirm(deadline))
                return replace(result, status="refuted", counterexample=found)
            obligations[label] = as_smt2([matches, *search.failures])
        return replace(result, status="proved", obligations=obligations)
    except UndecidedError as error:
        return replace(result, reason=str(error))


@taking_turns()
def require_no_negative_weight(schema: Schema, deadline: Deadline) -> None:
    doubtful = [(p, p.weight) for p in schema.after if not p.weight.is_never_negative]
    if not doubtful:
        return
    encoding = Encoding(schema)
    solver = Solver(fits(encoding), deadline)
    for pattern, weight in doubtful:
        if model := solver.model(encoding.value(weight) < 0):
            values = {name: model.number(encoding.weights[name]) for name in weight.names}
            raise schema.negative_weight(pattern, values)


def _with_time_to_confirm(deadline: Deadline) -> Deadline:
    """Making a counterexample small may use up the time, which must not lose it."""
    with suppress(UndecidedError):
        if deadline.remaining() > _SECONDS_TO_CONFIRM:
            return deadline
    return Deadline(_SECONDS_TO_CONFIRM)


def _demands(encoding: Encoding) -> Iterator[tuple[str, Term, Term]]:
    """Yields, for each direction of the claim, which assignments need an answer and what one is."""
    now, moved, before = encoding.values, encoding.moved, encoding.schema.before
    safe, loss = encoding.is_safe(), encoding.loss()

    def after_the_move(clauses: tuple[Pattern, ...]) -> tuple[Term, Term]:
        return safe & encoding.holds(clauses, moved), encoding.falsified(clauses, moved) + loss

    before_now = encoding.falsified(before, now)
    before_holds, before_moved = after_the_move(before)
    kept = []
    for number, branch in enumerate(encoding.schema.branches, 1):
        if isinstance(branch, Replacing):
            cost = encoding.cost(branch)
            after_holds, after_moved = after_the_move(branch.after)
            kept.append(after_holds & (after_moved + cost <= before_now))
            yield (
                f"branch {number} claims no more than the optimum",
                encoding.holds(branch.after, now),
                before_holds & (before_moved <= encoding.falsified(branch.after, now) + cost),
            )
        else:
            agrees = encoding.agrees(branch.true, moved)
            kept.append(agrees & before_holds & (before_moved <= before_now))
    yield "some branch keeps the optimum", encoding.holds(before, now), any_of(kept)


class _MoveSearch:
    """Looks for an assignment that no move answers, and learns a move from each near miss."""

    def __init__(
        self, encoding: Encoding, matches: Term, deadline: Deadline, ruling_out: RulingOut | None
    ) -> None:
        self._encoding = encoding
        self._ruling_out = ruling_out
        self._assignments = Solver([matches], deadline)
        self._moves = Solver([], deadline)

    def is_possible(self) -> bool:
        return self._assignments.model() is not None

    def start(self, is_model: Term, answered: Term) -> None:
        self._answered = answered
        self.failures = [is_model]  # And for each move so far, that it does not answer.

    def unanswered(self, *assumed: Term) -> Model | None:
        while model := self._assignments.model(*self.failures, *assumed):
            if move := self._shortest_answer(model):
                flips = [(flip, move.value(flip)) for flip in self._encoding.flips]
                self.failures.append(~replaced(self._answered, flips))
                continue
            fact = self._ruling_out(self._encoding, model) if self._ruling_out else None
            if fact is None:
                return model
            self.failures.append(fact)
        return None

    def smallest(self, model: Model) -> Model:
        """Returns an unanswered assignment of the smallest formula, or the best so far if time is
        up.
        """
        length, least = size(self._encoding), 0
        with suppress(UndecidedError):
            plain = [~any_of(self._encoding.in_hard_rest.values())]
            if without_more_hard_clauses := self.unanswered(*plain):
                model = without_more_hard_clauses
            else:
                plain = []
            while least < model.number(length):
                middle = (least + model.number(length)) // 2
                if smaller := self.unanswered(length <= middle, *plain):
                    model = smaller
                else:
                    least = middle + 1
        return model

    def _shortest_answer(self, model: Model) -> Model | None:
        """Finds the answer with the fewest flips, since it tends to answer many other assignments
        too.
        """
        known = [(unknown, model.value(unknown)) for unknown in self._encoding.unknowns]
        answers, length = replaced(self._answered, known), count(*self._encoding.flips)
        move = self._moves.model(answers)
        while move and (shorter := self._moves.model(answers, length < move.number(length))):
            move = shorter
        return move


def prove_and_reject_variants(
    schema: Schema, deadline: Deadline, *, may_spare: bool = False
) -> Result:
    """Proves a schema with nothing to spare, and refutes each of its wrong variants.

    With `may_spare`, it may have conditions that only its vector needs.
    """
    result = prove_schema(schema, deadline)
    if result.status != "proved":
        return result
    rejected = []
    for label, variant in wrong_variants(schema):
        outcome = prove_schema(variant, deadline, shrink=False)
        if may_spare and outcome.status == "proved" and variant.branches == schema.branches:
            continue
        rejected.append(label)
        if outcome.status != "refuted":
            reason = f"a wrong variant holds too: {label}"
            if outcome.reason:
                reason = (
                    f"the rule is sound, but a wrong variant is open, {label}: {outcome.reason}"
                )
            return replace(result, status="unknown", reason=reason)
    return replace(result, rejected=tuple(rejected))

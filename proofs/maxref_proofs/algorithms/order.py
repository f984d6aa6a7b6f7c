"""Walks down an algorithm's order, and keeps what is known to apply nowhere at each place."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

from maxref.model import notation
from maxref.model.clauses import multiset
from maxref.rule_files.algorithm import SIMPLIFIED, Algorithm
from maxref.rule_files.schema import NamedRule
from maxref.runtime.deadline import Deadline
from maxref.runtime.errors import UndecidedError
from maxref_proofs.algorithms.applicability import follows, label_of, nothing_is_left
from maxref_proofs.algorithms.parts import assumed_by
from maxref_proofs.branching.assumptions import Assumptions
from maxref_proofs.branching.deciding import Patience
from maxref_proofs.results import Counterexample, Result


class Order:
    """Checks 2 and 4: what a rule assumes follows from what stands earlier, and some rule applies.

    `places` has each rule and each lemma that one assumes, with the verdict on each assumption by
    its name. A lemma counts as known here. That it is true is for the caller to prove.
    """

    def __init__(self, algorithm: Algorithm, deadline: Deadline) -> None:
        self._algorithm, self._deadline = algorithm, deadline
        self._known: list[NamedRule] = []
        self._patience = Patience.FULL
        self.places: list[tuple[NamedRule, dict[str, Result]]] = []
        for rule in algorithm.order:
            verdicts = self._verdicts(rule)
            self.places.append((rule, verdicts))
            if not rule.is_lemma or _all_hold(verdicts.values()):
                self._known.append(rule)

    def coverage(self) -> Result:
        """Decides whether the rules and the last case leave no gap."""
        algorithm = self._algorithm
        if algorithm.cites:
            cited = f"{algorithm.otherwise}: {algorithm.cites}"
            return Result(name=algorithm.otherwise, status="proved", joined_by=cited)
        simplified = algorithm.otherwise == SIMPLIFIED
        result = nothing_is_left(self._known, self._deadline, self._patience, simplified=simplified)
        if found := result.counterexample:
            reason = f"a gap: no rule applies to {notation.clauses(found.before)}"
            reason += ", which is not simplified" if simplified else ""
            reason += ". R1 would remove its tautology" if found.has_a_tautology else ""
            return replace(result, name="a gap", reason=reason)
        return result

    def earlier_one_that_applies(self, rule: NamedRule, found: Counterexample) -> str | None:
        """Returns a rule that would be taken before this one, on a counterexample to this one."""
        order = self._algorithm.order
        earlier = order[: order.index(rule)] if rule in order else ()
        with suppress(UndecidedError):
            other = Assumptions(earlier, self._deadline).one_that_applies(multiset(found.before))
            return other.name if other else None
        return None

    def in_order(self, labels: Iterable[str]) -> tuple[str, ...]:
        wanted = set(labels)
        return tuple(dict.fromkeys(n for n in map(label_of, self._known) if n in wanted))

    def _verdicts(self, rule: NamedRule) -> dict[str, Result]:
        assumed = rule.schema.assumes if rule.schema else assumed_by(rule.name)
        return {other.name: self._verdict(rule, other) for other in assumed}

    def _verdict(self, rule: NamedRule, assumed: NamedRule) -> Result:
        if assumed.is_lemma and assumed not in self._known:
            verdicts = self._verdicts(assumed)
            if _all_hold(verdicts.values()):
                self.places.append((assumed, verdicts))
                self._known.append(assumed)
        result = follows(assumed, self._known, self._deadline, self._patience)
        assumes = f"{label_of(rule)} assumes {label_of(assumed)}"
        if found := result.counterexample:
            self._patience = Patience.FIRST_ROUND
            formula = notation.clauses(found.before)
            reason = f"{assumes}, which must stand earlier: it applies to {formula}, and no earlier"
            reason += " rule does"
        elif result.status == "unknown":
            reason = f"{assumes}, which does not stand earlier, and {result.reason}"
        else:
            return result
        return replace(result, name=label_of(rule), reason=reason)


def _all_hold(verdicts: Iterable[Result]) -> bool:
    return all(verdict.status == "proved" for verdict in verdicts)

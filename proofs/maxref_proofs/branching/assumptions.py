"""Rules that apply nowhere: proves claims from them, and finds which of them the proofs need."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple, TypeVar

from maxref.engine.workspace import Workspace
from maxref.model.clauses import Multiset
from maxref.paper.order import rule_named, scan
from maxref.rule_files.matcher import Matcher
from maxref.rule_files.schema import NamedRule
from maxref.runtime.deadline import Deadline
from maxref.runtime.errors import UndecidedError
from maxref_proofs.branching.first_order import all_soft, axioms
from maxref_proofs.branching.goals import Depth, hints
from maxref_proofs.branching.preconditions import Precondition, does_not_apply_at, hypothesis
from maxref_proofs.rules import no_2_2_literal
from maxref_proofs.smt.solvers import as_smt2, require_contradiction
from maxref_proofs.smt.terms import Term

LEMMA_4_13 = "Lemma 4.13: no (2,2)-literal is left"

_T = TypeVar("_T")
_SPARE_EFFORT = 600_000
_EFFORT_FOR_LEMMA_4_13 = 15_000_000


class _Proof(NamedTuple):
    rules: Sequence[NamedRule]
    denial: Sequence[Term]
    effort: int


class Assumptions:
    """Collects the obligations proved from some rules. With `all_soft`, no clause is hard."""

    def __init__(
        self,
        rules: Sequence[NamedRule],
        deadline: Deadline,
        *,
        all_soft: bool = False,
    ) -> None:
        self.rules, self.deadline, self.all_soft = list(rules), deadline, all_soft
        self._hypotheses: dict[int, Term] = {}
        self._matchers = {id(rule): Matcher(rule.schema) for rule in rules if rule.schema}
        self._proofs: dict[str, _Proof] = {}
        self._answers: dict[tuple[str, int], bool] = {}

    def hypothesis(self, rule: NamedRule) -> Term:
        if id(rule) not in self._hypotheses:
            self._hypotheses[id(rule)] = hypothesis(rule)
        return self._hypotheses[id(rule)]

    def one_that_applies(self, clauses: Multiset) -> NamedRule | None:
        """Returns the first rule that applies to a concrete formula, by the reference."""
        formula = Workspace(clauses)
        return next((rule for rule in self.rules if self._applies(rule, formula)), None)

    def contradict(self, rules: Sequence[NamedRule], terms: Sequence[Term], effort: int) -> bool:
        """False says only that Z3 found no contradiction."""
        return self._is_contradictory(self._script(rules, terms), effort)

    def prove(
        self, label: str, rules: Sequence[NamedRule], denial: Sequence[Term], effort: int
    ) -> bool:
        if proved := self.contradict(rules, denial, effort):
            self._proofs[label] = _Proof(self._in_order(rules), denial, effort)
        return proved

    def needs_and_obligations(
        self, *, shorten: bool = True
    ) -> tuple[list[NamedRule], Mapping[str, str]]:
        """With `shorten`, rules are taken off, the last first, while Z3 still finds every proof."""
        proofs = list(self._proofs.values())

        def among(rules: Sequence[NamedRule], proof: _Proof) -> list[NamedRule]:
            return [rule for rule in proof.rules if any(rule is other for other in rules)]

        def suffice(rules: Sequence[NamedRule]) -> bool:
            for n, proof in enumerate(proofs):
                left = among(rules, proof)
                # With other hypotheses Z3 takes another course, which may be a little longer.
                effort = proof.effort + _SPARE_EFFORT
                if len(left) < len(proof.rules) and not self.contradict(left, proof.denial, effort):
                    proofs.insert(0, proofs.pop(n))  # It is the likeliest to fail again.
                    return False
            return True

        needs = self._in_order([rule for proof in proofs for rule in proof.rules])
        needs = fewest(needs, suffice) if shorten else needs
        scripts = {
            label: self._script(among(needs, proof), proof.denial)
            for label, proof in self._proofs.items()
        }
        if any(self._leave_no_2_2(among(needs, proof)) for proof in proofs):
            scripts[LEMMA_4_13] = self._lemma_4_13[1]
        return needs, scripts

    def _in_order(self, rules: Sequence[NamedRule]) -> list[NamedRule]:
        return [rule for rule in self.rules if any(rule is other for other in rules)]

    def _applies(self, rule: NamedRule, formula: Workspace) -> bool:
        if rule.schema:
            return self._matchers[id(rule)].matches(formula)
        return scan(formula, formula.variables(), [rule_named(rule.name)]) is not None

    def _is_contradictory(self, script: str, effort: int) -> bool:
        if (script, effort) not in self._answers:
            self._answers[script, effort] = False
            with suppress(UndecidedError):
                require_contradiction(script, self.deadline, effort=effort)
                self._answers[script, effort] = True
        if not self._answers[script, effort]:
            self.deadline.check()
        return self._answers[script, effort]

    def _script(self, rules: Sequence[NamedRule], terms: Sequence[Term]) -> str:
        hypotheses = map(self.hypothesis, self._in_order(rules))
        soft = [all_soft()] if self.all_soft else []
        lemmas = [self._lemma_4_13[0]] if self._leave_no_2_2(rules) else []
        return as_smt2([*axioms(), *soft, *hypotheses, *lemmas, *terms])

    def _leave_no_2_2(self, rules: Sequence[NamedRule]) -> bool:
        """Tells whether Lemma 4.13 holds. Z3 would not find its proof in the middle of another."""
        if any(rule.schema == no_2_2_literal() for rule in self.rules):
            return False  # It is assumed by its own name.
        of_the_paper = {rule.name for rule in rules if not rule.schema}
        return all(
            rule.name in of_the_paper for rule in no_2_2_literal().assumes
        ) and self._is_contradictory(self._lemma_4_13[1], _EFFORT_FOR_LEMMA_4_13)

    @cached_property
    def _lemma_4_13(self) -> tuple[Term, str]:
        """Its conclusion, and its obligation."""
        lemma = no_2_2_literal()
        pattern = Precondition(lemma)
        # The rules on (2,2)-literals matter only at z, and Z3 is much faster for knowing it.
        hypotheses = [
            hypothesis(rule)
            if rule.name in ("R2", "B1", "B3")
            else does_not_apply_at(rule.name, pattern.names[0])
            for rule in lemma.assumes
        ]
        denial = [*hypotheses, pattern.holds(), *hints(pattern, Depth(2, 1, 2))]
        return pattern.nowhere(), as_smt2([*axioms(), *denial])


def fewest(items: list[_T], suffice: Callable[[list[_T]], bool]) -> list[_T]:
    """Returns some of the items that still suffice, as all do. The last are the first to go."""
    kept: list[_T] = []
    step = max(1, len(items) // 2)
    while items:
        if suffice(items[:-step] + kept):
            items, step = items[:-step], 2 * step
        elif min(step, len(items)) > 1:
            step = min(step, len(items)) // 2
        else:
            items, kept = items[:-1], [items[-1], *kept]
    return kept

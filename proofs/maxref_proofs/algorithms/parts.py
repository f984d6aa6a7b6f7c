"""Proves a rule together with all that it rests on: its lemmas, its follow-ups, and the theory."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from maxref.paper.order import rule_named
from maxref.rule_files.schema import Measure, NamedRule, Schema, Setting
from maxref.runtime.deadline import Deadline
from maxref_proofs.algorithms.applicability import cases_are_complete, follows
from maxref_proofs.branching.follow_ups import OF_THE_PAPER
from maxref_proofs.branching.lemma_4_2 import TAKEN_FIRST, prove_lemma_4_2
from maxref_proofs.branching.rule_prover import prove_rule, statement, with_vector
from maxref_proofs.results import Result, resting_on
from maxref_proofs.rules import cases_of, is_of_the_paper, tautology

if TYPE_CHECKING:
    from maxref_proofs.counting.claim import Claim, ClaimProver


class Prover:
    """One run. Whatever several proofs rest on is proved once."""

    def __init__(self, deadline: Deadline) -> None:
        self.deadline = deadline
        self._results: dict[object, Result] = {}

    def rule(self, schema: Schema, *, as_a_part: bool = True) -> Result:
        """Proves a rule file. A part speaks of soft clauses only, and holds if it never applies."""
        return self.once(
            (repr(schema), is_of_the_paper(schema), as_a_part), self._rule, schema, as_a_part
        )

    def with_its_vector(self, schema: Schema) -> tuple[Schema, Result]:
        """Proves a part. A reduction that states no vector gets 1, or failing that 0."""
        if schema.entries or len(schema.branches) != 1 or schema.cites:
            return schema, self.rule(schema)
        for lowered in (1, 0):
            claimed = replace(schema, entries=((lowered,),))
            if (result := self.rule(claimed)).status == "proved":
                break
        return claimed, result

    def function(self, name: str, measure: Measure) -> list[tuple[Schema, Result]]:
        """Proves a rule of the paper: each of its cases, and that they are all its cases."""
        complete = self.once(name, cases_are_complete, name, assumed_by(name), self.deadline)
        cases = [case.in_measure(measure) for case in cases_of(name)]
        if complete.status == "refuted":
            return [(Schema(name=name, before=(), branches=()), replace(complete, name=name))]
        prove = self._b2 if name == "B2" else self.rule
        return [(case, resting_on(prove(case), [complete])) for case in cases]

    def claims(self, claims: Iterable["Claim"]) -> list[Result]:
        return [self.once(claim.name, self._theory.prove, claim, self.deadline) for claim in claims]

    def lemma_4_2(self) -> Result:
        return self.once("Lemma 4.2", prove_lemma_4_2, self.deadline)

    def once(self, key: object, prove: Callable[..., Result], *arguments: object) -> Result:
        if key not in self._results:
            self._results[key] = prove(*arguments)
        return self._results[key]

    @cached_property
    def _theory(self) -> "ClaimProver":
        # Importing the theory builds its definitions, which most rule files do not need.
        from maxref_proofs.counting.claim import ClaimProver

        return ClaimProver()

    def _rule(self, schema: Schema, as_a_part: bool) -> Result:
        about = Result(
            name=schema.name, status="proved", statement=statement(schema), source=schema.credit
        )
        lemmas = [self.rule(a.schema) for a in schema.assumes if a.schema and a.schema.is_absent]
        if schema.cites:
            cited = replace(about, joined_by=f"{schema.name}: {schema.cites}")
            needs = tuple(rule.name for rule in schema.assumes)
            return resting_on(with_vector(replace(cited, needs=needs), schema), lemmas)
        proved, follow_ups = self._follow_ups(schema)
        own = prove_rule(proved, self.deadline, as_a_part=as_a_part)
        if own.vacuous and as_a_part:
            never = self.rule(replace(schema, branches=(), entries=()))
            own = replace(never, statement=about.statement, reason="it never applies")
            own = with_vector(own, schema)
        used = {need for part in follow_ups for need in part.needs}
        needs = tuple(r.name for r in schema.assumes if r.name in own.needs or r.name in used)
        return resting_on(replace(own, needs=needs), [*follow_ups, *lemmas])

    def _follow_ups(self, schema: Schema) -> tuple[Schema, list[Result]]:
        """Proves each follow-up. Returns the schema with the vectors that they were proved with."""
        branches, results = [], []
        for branch in schema.branches:
            if isinstance(branch, Setting):
                proved = [self._follow_up(rule, schema) for rule in branch.then]
                branch = replace(branch, then=tuple(rule for rule, _ in proved))
                results += [result for _, more in proved for result in more]
            branches.append(branch)
        return replace(schema, branches=tuple(branches)), results

    def _follow_up(self, rule: NamedRule, parent: Schema) -> tuple[NamedRule, list[Result]]:
        """Proves a follow-up from what still holds in a child: only that there is no tautology."""
        if not rule.schema:
            if rule.name not in OF_THE_PAPER:
                return rule, [_counts_on_too_much(rule)]
            return rule, [replace(r, needs=()) for _, r in self.function(rule.name, parent.measure)]
        if rule.schema.needs_a_hard_clause:
            return rule, []  # A run with a hard clause takes no follow-up.
        schema, result = self._in_a_child(rule.schema, parent, ())
        if result.status == "proved" or not rule.schema.assumes:
            return replace(rule, schema=schema), [result]
        inherited = follows(tautology(), _by_their_names(parent.assumes), self.deadline)
        schema, result = self._in_a_child(rule.schema, parent, (tautology(),))
        if inherited.status == result.status == "proved":
            return replace(rule, schema=schema), [result, inherited]
        return replace(rule, schema=schema), [_counts_on_too_much(rule)]

    def _in_a_child(
        self, follow_up: Schema, parent: Schema, assumes: tuple[NamedRule, ...]
    ) -> tuple[Schema, Result]:
        """Proves a follow-up from these rules, in place of those that it assumes."""
        cites = "" if follow_up.assumes else follow_up.cites  # It is cited only with its own.
        schema = replace(follow_up, assumes=assumes, cites=cites).in_measure(parent.measure)
        if not parent.entries:
            return schema, replace(self.rule(replace(schema, entries=())), needs=())
        schema, result = self.with_its_vector(schema)
        if result.counterexample and result.counterexample.shortfall and not follow_up.entries:
            reason = "it may raise the measure, which the prover cannot count in a follow-up"
            result = replace(result, status="unknown", reason=reason, counterexample=None)
        return schema, replace(result, needs=())

    def _b2(self, branching: Schema) -> Result:
        """Proves B2. The theory has its choice between reducing and branching, and the vector."""
        from maxref_proofs.counting.lemmas import contents

        each_lowers = self.rule(replace(branching, entries=((1,), (1,))))
        first = [r for name in TAKEN_FIRST for _, r in self.function(name, branching.measure)]
        parts = [*first, self.lemma_4_2(), *self.claims(contents.B2)]
        [vector] = rule_named("B2").vectors
        promised = replace(branching, entries=tuple((entry,) for entry in sorted(vector)))
        return resting_on(
            with_vector(replace(each_lowers, statement=statement(promised)), promised), parts
        )


def assumed_by(name: str) -> list[NamedRule]:
    """Returns all that a function of the paper counts on: from R3 on, also no tautology."""
    assumed = {rule.name: rule for case in cases_of(name) for rule in case.assumes}
    return [*([] if name in ("R1", "R2") else [tautology()]), *assumed.values()]


def _counts_on_too_much(follow_up: NamedRule) -> Result:
    reason = "as a follow-up it cannot count on the rules that it assumes, which may apply there"
    return Result(name=follow_up.name, status="unknown", reason=reason)


def _by_their_names(rules: Sequence[NamedRule]) -> list[NamedRule]:
    """Labels each rule as `assumes` names it, for the `needs` of a rule file."""
    return [replace(r, schema=replace(r.schema, name=r.name)) if r.schema else r for r in rules]

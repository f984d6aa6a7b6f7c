"""Every claim of the paper in its order, the rules beside it, and last the verdict on Figure 2.

These claims are held to more than a user's: wrong variants of each must be refuted in the same run.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import TypeAlias

from maxref.model import notation
from maxref.model.branching_numbers import meets_bound
from maxref.model.clauses import Multiset
from maxref.model.notation import lemma_of
from maxref.rule_files.algorithm import SIMPLIFIED, Algorithm, read_named
from maxref.rule_files.schema import NamedRule, Schema, Setting
from maxref.runtime.errors import UndecidedError
from maxref_proofs import rules
from maxref_proofs.algorithms.applicability import is_a_gap, label_of
from maxref_proofs.algorithms.parts import Prover, assumed_by
from maxref_proofs.algorithms.verdict import Verdict
from maxref_proofs.branching.assumptions import LEMMA_4_13, Assumptions
from maxref_proofs.branching.rule_examples import Examples
from maxref_proofs.branching.witnesses import ITS_TURN, witnesses
from maxref_proofs.counting.lemmas import contents
from maxref_proofs.results import Result, resting_on
from maxref_proofs.soundness.move_prover import prove_and_reject_variants
from maxref_proofs.soundness.variants import wrong_variants

_Test: TypeAlias = Callable[[Multiset], object]
_MOST_RAISED = 20


def prove_the_paper(prover: Prover) -> list[Result]:
    [algorithm] = read_named(rules.THE_PAPER)
    assert isinstance(algorithm, Algorithm)
    verdict = Verdict(algorithm, prover)
    claims = list(_Claims(prover, algorithm).all(verdict.coverage))
    result = resting_on(verdict.result, claims)
    # The claims export their own obligations.
    theirs = {script for claim in claims for script in claim.obligations.values()}
    own = {label: script for label, script in result.obligations.items() if script not in theirs}
    lower = Fraction(algorithm.bound) - Fraction(1, 10_000)
    is_tight = not all(meets_bound(row.vector, lower) for row in result.rules if row.vector)
    rejected = (f"the bound {float(lower)}",) if is_tight and result.status == "proved" else ()
    return [*claims, replace(result, obligations=own, rejected=rejected)]


class _Claims:
    def __init__(self, prover: Prover, algorithm: Algorithm) -> None:
        self._prover, self._algorithm, self._deadline = prover, algorithm, prover.deadline

    def all(self, coverage: Result) -> Iterator[Result]:
        prover = self._prover
        yield from prover.claims((*contents.KERNEL, *contents.STEPS))
        for name in (rule.name for rule in self._algorithm.order):
            yield from self._of_a_rule(name)
        yield self._only_simplified(coverage)
        yield from prover.claims(
            (*contents.SIMPLIFIED_INSTANCES, contents.ROOTS, *contents.ANY_SEARCH)
        )
        for schema in rules.files_in("bounding"):
            result = prove_and_reject_variants(schema, self._deadline)
            yield replace(result, name=f"{schema.name} sound: a cut beyond the paper")

    def _of_a_rule(self, name: str) -> Iterator[Result]:
        prover, cases = self._prover, rules.cases_of(name)
        allowed = [
            case for case in rules.files_in("out-of-order") if case.name.startswith(f"{name} ")
        ]
        soundness = [self._soundness(name, case) for case in (*allowed, *cases)]
        for _, same in groupby(soundness, key=lambda result: result.name):
            yield _together(list(same))
        if name == "B2":
            reduction, vector = prover.claims(contents.B2)
            yield from (reduction, prover.lemma_4_2(), vector)
        if branchings := [case for case in cases if len(case.vector) > 1]:
            shown = " or ".join(dict.fromkeys(notation.vector(case.vector) for case in branchings))
            lemma = _together([self._vector(name, case) for case in branchings])
            yield replace(lemma, name=f"{lemma_of(name)}: {name} has the vector {shown}")
        if name == "B13":
            absent = rules.no_2_2_literal()
            result = replace(prover.rule(absent), name=LEMMA_4_13)
            is_there = Examples(absent, self._deadline).any_match
            yield self._with_needs_shown(result, _key(absent), absent.assumes, is_there)

    def _soundness(self, name: str, case: Schema) -> Result:
        """Proves a case sound, and a reduction's gain. The follow-ups are other rules' claims."""
        is_reduction = len(case.vector) == 1
        alone = self._prover.rule(case if is_reduction and not case.assumes else _alone(case))
        if alone.status != "refuted":
            variants = prove_and_reject_variants(case, self._deadline, may_spare=not is_reduction)
            result = replace(alone, needs=_needs(name, case, alone), rejected=variants.rejected)
            return resting_on(result, [replace(variants, obligations={})])
        # It is unsound without the rules that it assumes, so its variants are tried on its witness.
        result, rejected = self._prover.rule(case), ["without `assumes`"]
        for label, variant in wrong_variants(case):
            if self._is_shown(Examples(variant, self._deadline).unsound, _key(case), ITS_TURN):
                rejected.append(label)
        return replace(result, needs=_needs(name, case, result), rejected=tuple(rejected))

    def _vector(self, name: str, case: Schema) -> Result:
        result = self._prover.rule(case)
        raised = tuple(self._raised_entries(case)) if result.status == "proved" else ()
        result = replace(result, needs=_needs(name, case, result), rejected=raised)
        is_short = Examples(case, self._deadline).short
        return self._with_needs_shown(result, _key(case), case.assumes, is_short)

    def _raised_entries(self, case: Schema) -> Iterator[str]:
        """Yields each entry, raised just beyond what its branch reaches on the case's witness."""
        for n, entry in enumerate(case.entries):
            for more in range(1, _MOST_RAISED):
                raised = tuple(number + more for number in entry)
                variant = replace(case, entries=(*case.entries[:n], raised, *case.entries[n + 1 :]))
                if self._is_shown(Examples(variant, self._deadline).short, _key(case), ITS_TURN):
                    yield f"entry {n + 1} of the vector >= {min(raised)}"
                    break

    def _only_simplified(self, coverage: Result) -> Result:
        result = replace(
            coverage,
            name="Lemma 4.14: only simplified instances are left",
            statement="If no rule applies, each literal is a (3,1)- or (4,1)-singleton or the"
            " negation of one, and each clause with a singleton has four literals or more.",
        )
        known = (*self._algorithm.order, NamedRule("", rules.no_2_2_literal()))
        needed = [rule for rule in known if label_of(rule) in coverage.needs]
        return self._with_needs_shown(
            result, SIMPLIFIED, needed, partial(is_a_gap, simplified=True)
        )

    def _with_needs_shown(
        self, result: Result, key: str, assumed: Sequence[NamedRule], breaks: _Test
    ) -> Result:
        """Refutes a claim without each assumed rule, where it has a witness for that."""
        if result.status != "proved":
            return result
        rejected = list(result.rejected)
        for dropped in assumed:
            others = [rule for rule in assumed if rule is not dropped]
            if self._is_shown(breaks, key, label_of(dropped), others):
                rejected.append(f"without {label_of(dropped)}")
        if not rejected:
            return replace(result, status="unknown", reason="no wrong variant of it is refuted")
        return replace(result, rejected=tuple(rejected))

    def _is_shown(
        self, breaks: _Test, key: str, label: str, assumed: Sequence[NamedRule] = ()
    ) -> bool:
        """Tells whether this witness breaks a claim, while no assumed rule applies."""
        witness = witnesses().get(key, {}).get(label)
        if witness is None or Assumptions(assumed, self._deadline).one_that_applies(witness):
            return False
        with suppress(UndecidedError):
            return bool(breaks(witness))
        return False


def _together(cases: Sequence[Result]) -> Result:
    """Returns one claim for these cases of a rule."""
    first, *others = cases
    if not others:
        return first
    both = replace(
        first,
        statement=" And ".join(f"{case.statement}." for case in cases),
        needs=tuple(dict.fromkeys(need for case in cases for need in case.needs)),
        rejected=tuple(f"case {n}: {v}" for n, case in enumerate(cases, 1) for v in case.rejected),
    )
    return resting_on(both, others)


def _alone(case: Schema) -> Schema:
    """Returns the claim that a case is sound, with no vector, follow-up or assumed rule."""
    branches = (
        replace(b, then=(), at=None) if isinstance(b, Setting) else b for b in case.branches
    )
    return replace(case, branches=tuple(branches), entries=(), assumes=())


def _needs(name: str, case: Schema, result: Result) -> tuple[str, ...]:
    """Returns the rules that a proof used, after R1 for a function that counts on no tautology."""
    used = [label_of(rule) for rule in case.assumes if rule.name in result.needs]
    return tuple(dict.fromkeys(["R1", *used] if rules.tautology() in assumed_by(name) else used))


def _key(schema: Schema) -> str:
    return Path(schema.file.name).stem

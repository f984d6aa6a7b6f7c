"""A lemma: its statement, its derivation, and the examples that keep the statement honest."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

from maxref.runtime.deadline import Deadline
from maxref.runtime.errors import UndecidedError
from maxref_proofs.counting.examples import Example
from maxref_proofs.counting.proof_kernel import Theorem
from maxref_proofs.results import Result
from maxref_proofs.smt.solvers import as_smt2, is_satisfiable, require_contradiction
from maxref_proofs.smt.terms import Term, all_of, implies

# Far more steps than any obligation takes. On a false one Z3 might otherwise search for ever.
EFFORT = 20_000_000


@dataclass(frozen=True)
class Claim:
    """A lemma that counts.

    It says that `goal` follows from `given`, for all values of the variables. It must fail with any
    one of `given` left out, and `too_strong` must fail with all of them. The `examples` show that.
    A claim about numbers alone has none, and Z3 finds the values.
    """

    derivation: Callable[[Term], Theorem]
    name: str
    words: str
    given: Mapping[str, Term]
    goal: Term
    too_strong: Mapping[str, Term]
    examples: Callable[[], Sequence[Example]] | None

    @property
    def statement(self) -> Term:
        return implies(all_of(self.given.values()), self.goal)

    @cached_property
    def theorem(self) -> Theorem:
        return self.derivation(self.statement)

    def wrong_variants(self) -> Iterator[tuple[str, list[Term]]]:
        """Yields each wrong variant, as the terms that a counterexample to it satisfies."""
        for label, goal in self.too_strong.items():
            yield label, [*self.given.values(), ~goal]
        for dropped in self.given:
            kept = [term for name, term in self.given.items() if name != dropped]
            yield f"without {dropped}", [*kept, ~self.given[dropped], ~self.goal]


def claim(
    name: str,
    words: str,
    *,
    given: Mapping[str, Term],
    goal: Term,
    too_strong: Mapping[str, Term],
    examples: Callable[[], Sequence[Example]] | None,
) -> Callable[[Callable[[Term], Theorem]], Claim]:
    """Put above the function that derives the statement."""
    return partial(
        Claim,
        name=name,
        words=words,
        given=given,
        goal=goal,
        too_strong=too_strong,
        examples=examples,
    )


class ClaimProver:
    """One run. Claims share lemmas, whose obligations it decides once."""

    def __init__(self) -> None:
        self._unsatisfiable: set[str] = set()

    def prove(self, claim: Claim, deadline: Deadline) -> Result:
        undecided = Result(name=claim.name, status="unknown", statement=claim.words)
        try:
            return self._decide(claim, undecided, deadline)
        except UndecidedError as error:
            return replace(undecided, reason=str(error))

    def _decide(self, claim: Claim, undecided: Result, deadline: Deadline) -> Result:
        deadline.check()
        if not claim.theorem.statement.eq(claim.statement):
            return replace(undecided, reason="the derivation ends in another statement")
        examples = claim.examples() if claim.examples else None
        if not _can_hold(list(claim.given.values()), examples, deadline):
            return replace(undecided, reason="no example meets the hypotheses", vacuous=True)
        scripts = {}
        for number, (label, script) in enumerate(claim.theorem.obligations(), 1):
            self._discharge(label, script, deadline)
            scripts[f"{number}. {label}"] = script
        rejected = []
        for variant, terms in claim.wrong_variants():
            if not _can_hold(terms, examples, deadline):
                return replace(undecided, reason=f"a wrong variant is not refuted: {variant}")
            rejected.append(variant)
        return replace(undecided, status="proved", obligations=scripts, rejected=tuple(rejected))

    def _discharge(self, label: str, script: str, deadline: Deadline) -> None:
        if script in self._unsatisfiable:
            return
        try:
            require_contradiction(script, deadline, effort=EFFORT)
        except UndecidedError as error:
            raise UndecidedError(f"{label}: {error}") from None
        self._unsatisfiable.add(script)


def _can_hold(terms: list[Term], examples: Sequence[Example] | None, deadline: Deadline) -> bool:
    if examples is None:
        return is_satisfiable(as_smt2(terms), deadline)
    deadline.check()
    return any(any(True for _ in example.solutions(terms)) for example in examples)

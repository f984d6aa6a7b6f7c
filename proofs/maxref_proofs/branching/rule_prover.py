"""Proves what one rule file claims by itself, where no assumed rule applies.

That is its soundness, its vector and that its follow-ups apply, or else that its pattern is absent.
The follow-ups and the lemmas that it names are for the caller to prove.
"""

from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from dataclasses import replace
from functools import cached_property, partial
from itertools import chain, islice

from maxref.model import notation
from maxref.model.branching_numbers import branching_number
from maxref.model.clauses import Multiset, multiset
from maxref.rule_files.schema import Schema, Setting
from maxref.runtime.deadline import Deadline
from maxref.runtime.errors import UndecidedError
from maxref_proofs.branching import deciding, goals, model_finder
from maxref_proofs.branching.assumptions import Assumptions
from maxref_proofs.branching.deciding import (
    EFFORTS,
    OpenQuestionError,
    Patience,
    Question,
    counterexample_to,
    first_breaking,
)
from maxref_proofs.branching.first_order import all_soft
from maxref_proofs.branching.goals import Depth
from maxref_proofs.branching.matches import Match
from maxref_proofs.branching.model_finder import Layout, Size
from maxref_proofs.branching.rule_examples import Examples
from maxref_proofs.branching.ruling_out import RulingOut
from maxref_proofs.branching.witnesses import known_formulas
from maxref_proofs.results import Counterexample, Result
from maxref_proofs.rules import is_of_the_paper
from maxref_proofs.smt.solvers import taking_turns
from maxref_proofs.smt.terms import TRUE, Term, all_of
from maxref_proofs.soundness.move_prover import prove_schema
from maxref_proofs.soundness.progress import removes_a_variable

NEVER_APPLIES = "the rule can never apply: wherever it matches, a rule that it assumes applies"
NEVER_APPLIES_IF_ALL_SOFT = (
    "the rule never applies to a formula without hard clauses, and a vector speaks of no other:"
    " wherever it matches in one, a rule that it assumes applies"
)
NO_WITNESS = "no formula was found that the rule matches and on which no assumed rule applies"
ASSUME_R1 = "the counterexample has a tautology, so try assuming R1"
IS_THERE = "The pattern is there, and no assumed rule applies."

_TRIES = 10  # Formulas of one size, where the solver is asked for just what is wanted.
_SAMPLES = 40  # Where it is not.


@taking_turns()
def prove_rule(schema: Schema, deadline: Deadline, *, as_a_part: bool = False) -> Result:
    """Raises InputError if a weight of `after` could be negative.

    A part of an algorithm speaks of formulas of soft clauses only, and needs no witness.
    """
    prover = RuleProver(schema, deadline, as_a_part=as_a_part)
    try:
        result = prover.decide()
    except UndecidedError as error:
        result = prover.unknown(str(error))
    if result.status == "unknown" and not result.vacuous and deadline.has_passed():
        done = ", ".join(prover.claims[: prover.claims_proved]) or "nothing"
        still_open = ", ".join(prover.claims[prover.claims_proved :])
        return replace(result, reason=f"{result.reason}. Proved: {done}. Open: {still_open}")
    return result


@taking_turns()
def prove_progress(reduction: Schema, deadline: Deadline) -> Result:
    """Decides whether a reduction that may leave the measure as it is removes a variable."""
    prover = RuleProver(reduction, deadline, as_a_part=True)
    try:
        return prover.progress()
    except UndecidedError as error:
        return prover.unknown(str(error))


class RuleProver:
    def __init__(self, schema: Schema, deadline: Deadline, *, as_a_part: bool = False) -> None:
        self._schema, self._deadline, self._as_a_part = schema, deadline, as_a_part
        self._match = Match(schema)
        is_soft = as_a_part or schema.is_absent
        self._assumptions = Assumptions(schema.assumes, deadline, all_soft=is_soft)
        self._examples = Examples(schema, deadline)
        self._about = Result(
            name=schema.name, status="unknown", statement=statement(schema), source=schema.credit
        )
        # What the file claims of each branch, by its number.
        self._branches = {
            n: f"entry {n} of the vector" if schema.entries else f"the follow-up of branch {n}"
            for n, branch in enumerate(schema.branches, 1)
            if schema.entries or (isinstance(branch, Setting) and branch.then)
        }
        self.claims = ["absence" if schema.is_absent else "soundness", *self._branches.values()]
        self.claims += ["which assumed rules are needed"] if schema.assumes else []
        self.claims_proved = 0

    def decide(self) -> Result:
        schema = self._schema
        result = self._absence() if schema.is_absent else self._soundness()
        if result.status != "proved":
            return result
        self.claims_proved += 1
        if schema.vector and schema.has_hard_clauses:
            raise UndecidedError("the rule is sound, but a vector counts only soft clauses")
        for number, label in self._branches.items():
            if short := self._branch(number, label):
                return self._refuted(short)
            self.claims_proved += 1
        # For the paper's files, witnesses show that each assumed rule is needed.
        needs, more = self._assumptions.needs_and_obligations(shorten=not is_of_the_paper(schema))
        names = tuple(rule.name for rule in needs)
        result = replace(result, needs=names, obligations={**result.obligations, **more})
        result = with_vector(result, schema)
        needs_a_witness = schema.assumes and not schema.is_absent and not self._as_a_part
        return self._with_witness(result) if needs_a_witness else result

    def progress(self) -> Result:
        if (obligations := removes_a_variable(self._schema, self._deadline)) is not None:
            return replace(self._about, status="proved", obligations=obligations)
        stays = self._examples.without_progress
        samples = (
            islice(self._formulas(lambda _: TRUE, size), _SAMPLES) for size in deciding.SIZES
        )
        candidates = chain(self._smallest_match(), chain.from_iterable(samples))
        if (found := first_breaking(candidates, stays, self._assumptions)) is None:
            return self.unknown("it is not shown to lower the measure or to remove a variable")
        fault = f"The step lowers neither {self._schema.measure} nor the number of variables."
        return self._refuted(self._examples.confirmed(stays(found), fault))

    def unknown(self, reason: str, *, vacuous: bool = False) -> Result:
        return replace(self._about, reason=reason, vacuous=vacuous)

    def _refuted(self, counterexample: Counterexample) -> Result:
        is_about_them = any(pattern.is_tautology for pattern in self._schema.before)
        hint = ASSUME_R1 if counterexample.has_a_tautology and not is_about_them else ""
        return replace(self._about, status="refuted", counterexample=counterexample, reason=hint)

    def _absence(self) -> Result:
        self._deadline.check()
        found = self._decide(
            Question(
                label="the absence of the pattern",
                denial=lambda depth: [*self._anywhere, *goals.hints(self._match, depth)],
                wanted=lambda _: all_of(self._anywhere),
                is_broken_by=self._examples.any_match,
                counted=max(
                    (n.least for ns in self._schema.degrees.values() for n in ns), default=3
                ),
            )
        )
        if found is None:
            return replace(self._about, status="proved")
        return self._refuted(self._examples.confirmed(self._examples.any_match(found), IS_THERE))

    def _soundness(self) -> Result:
        schema, assumptions = self._schema, self._assumptions
        is_soft = assumptions.all_soft
        plain = prove_schema(
            schema, self._deadline, all_soft=is_soft, shrink=not is_of_the_paper(schema)
        )
        plain = replace(plain, statement=self._about.statement)
        if plain.status == "proved":
            return plain
        if plain.counterexample:
            if not assumptions.one_that_applies(multiset(plain.counterexample.before)):
                return plain
        elif plain.vacuous or not schema.kinds:  # Else the formula built may be of the wrong kind.
            return plain
        ruling_out = RulingOut(self._match, assumptions)
        result = prove_schema(schema, self._deadline, ruling_out, all_soft=is_soft, shrink=False)
        if result.status == "proved" or not (result.counterexample or schema.kinds):
            return replace(result, statement=plain.statement)
        built = [multiset(result.counterexample.before)] if result.counterexample else []
        steered = partial(model_finder.another_optimum, self._match)
        samples = (islice(self._formulas(steered, size), _SAMPLES) for size in deciding.SIZES)
        candidates = chain(built, chain.from_iterable(samples))
        if (found := first_breaking(candidates, self._examples.unsound, assumptions)) is not None:
            return self._refuted(self._examples.confirmed(self._examples.unsound(found)))
        for attempt in range(len(EFFORTS)):
            if reason := self._never_applies(attempt):
                return self.unknown(reason, vacuous=True)
        raise UndecidedError(
            "the rule is unsound without `assumes`, and with it neither a proof nor a"
            " counterexample was found"
        )

    def _branch(self, number: int, label: str) -> Counterexample | None:
        """Returns a refutation of what is claimed of this branch, or None once that is proved."""
        match = self._match

        def denial(depth: Depth) -> list[Term]:
            return [*self._where, *goals.hints(match, depth), ~goals.entry(match, number, depth)]

        def wanted(layout: Layout) -> Term:
            return all_of(
                [*self._anywhere, model_finder.short_of_the_vector(match, number, layout)]
            )

        question = Question(
            label=label,
            denial=denial,
            wanted=wanted,
            is_broken_by=self._examples.short,
            counted=max(self._schema.entries[number - 1]) if self._schema.entries else 3,
        )
        try:
            found = self._decide(question)
        except OpenQuestionError as error:
            raise UndecidedError(f"the rule is sound, but {error}") from None
        return None if found is None else self._examples.with_its_shortfall(found)

    def _decide(self, question: Question) -> Multiset | None:
        question = replace(question, pattern=self._schema, candidates=self._smallest_match)
        patience = Patience.PROOF_ONLY if is_of_the_paper(self._schema) else Patience.FULL
        return counterexample_to(question, self._assumptions, patience)

    def _with_witness(self, proved: Result) -> Result:
        """Adds to a proof a formula on which the rule applies, or finds that there is none.

        A claim about no formula at all is no result.
        """
        any_match = self._examples.any_match
        with suppress(UndecidedError):
            for attempt, size in enumerate(deciding.SIZES):
                if reason := self._never_applies(attempt):
                    return self.unknown(reason, vacuous=True)
                found = islice(self._formulas(lambda _: TRUE, size), _TRIES)
                known = chain(known_formulas(), self._smallest_match()) if attempt == 0 else ()
                witness = first_breaking(chain(found, known), any_match, self._assumptions)
                if witness is not None and (example := any_match(witness)):
                    instance, rest = example
                    return replace(proved, witness=(*instance.clauses(self._schema.before), *rest))
        if self._deadline.has_passed():
            return replace(proved, reason=f"{NO_WITNESS}, before the time limit was reached")
        return replace(proved, reason=NO_WITNESS)

    def _never_applies(self, attempt: int) -> str | None:
        """Returns the most that can be shown to that effect, in words."""
        hints = goals.hints(self._match, Depth(3, 1, attempt + 1))

        def is_impossible(where: list[Term]) -> bool:
            effort = min(EFFORTS[attempt], EFFORTS[1])
            return self._assumptions.contradict(self._assumptions.rules, [*where, *hints], effort)

        if not is_impossible(self._where):
            return None
        if self._schema.vector and not is_impossible(self._anywhere):
            return NEVER_APPLIES_IF_ALL_SOFT
        return NEVER_APPLIES

    @cached_property
    def _anywhere(self) -> list[Term]:
        return [self._match.necessary(), self._match.no_tautology()]

    @cached_property
    def _where(self) -> list[Term]:
        """The match, where something is claimed of a branch."""
        return [*self._anywhere, all_soft()] if self._branches else self._anywhere

    def _smallest_match(self) -> Iterator[Multiset]:
        """Yields what a SAT solver finds hard for high degrees."""
        # Every match refutes a rule without branches.
        is_soft = self._assumptions.all_soft or not self._schema.has_hard_clauses
        pattern = replace(self._schema, branches=())
        if smallest := prove_schema(pattern, self._deadline, all_soft=is_soft).counterexample:
            yield multiset(smallest.before)

    def _formulas(self, also: Callable[[Layout], Term], size: Size) -> Iterator[Multiset]:
        """Yields formulas that should match, with no assumed rule applying, and be as wanted."""
        assumptions = self._assumptions
        with closing(deciding.finder_for(self._schema, size, assumptions)) as finder:
            hypotheses = map(assumptions.hypothesis, assumptions.rules)
            finder.require(*self._anywhere, *hypotheses, also(finder.layout))
            yield from iter(finder.another_formula, None)


def with_vector(result: Result, schema: Schema) -> Result:
    """Returns the result, with the schema's vector and its root if it is a proof."""
    if not schema.vector or result.status != "proved":
        return result
    root = float(branching_number(schema.vector))
    return replace(result, vector=schema.vector, measure=schema.measure, root=root)


def statement(schema: Schema) -> str:
    text = str(schema)
    if schema.vector:
        text += f"; the vector in {schema.measure} is {notation.vector(schema.vector)}"
    if schema.assumes:
        text += f"; assuming {', '.join(rule.name for rule in schema.assumes)}"
    return text

"""Prove all that a rule file claims: soundness and its vector, where no assumed rule applies.

A proof is first-order, and holds for formulas of every size. A refutation is a concrete formula.
Both are looked for in turn, with growing effort. If neither is found, the answer is `unknown`.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from itertools import chain, islice

from maxref.model import notation
from maxref.model.branching_numbers import branching_number
from maxref.model.clauses import Multiset, multiset
from maxref.rule_files.schema import Schema
from maxref.runtime.deadline import Deadline
from maxref.runtime.errors import UndecidedError
from maxref_proofs.branching import goals, model_finder
from maxref_proofs.branching.assumptions import Assumptions, RulingOut
from maxref_proofs.branching.first_order import all_soft
from maxref_proofs.branching.goals import Depth
from maxref_proofs.branching.lemma_prover import witnesses
from maxref_proofs.branching.matches import Match, hypothesis
from maxref_proofs.branching.model_finder import Layout, Size, formulas
from maxref_proofs.branching.rule_examples import Examples
from maxref_proofs.results import Result
from maxref_proofs.smt.solvers import taking_turns
from maxref_proofs.smt.terms import TRUE, Term, all_of
from maxref_proofs.soundness.move_prover import prove_schema

NEVER_APPLIES = "the rule can never apply: wherever it matches, a rule that it assumes applies"
NEVER_APPLIES_IF_ALL_SOFT = (
    "the rule never applies to a formula without hard clauses, and a vector speaks of no other:"
    " wherever it matches in one, a rule that it assumes applies"
)
NO_WITNESS = "no formula was found that the rule matches and on which no assumed rule applies"
# In the solvers' steps, and not in seconds, so that a verdict does not depend on the machine.
EFFORTS = (300_000, 3_000_000, 15_000_000)
SIZES = (Size(3, 6, 3_000), Size(5, 10, 10_000), Size(8, 16, 20_000))

_MOST_COUNTED = 8
_TRIES = 10  # Formulas of one size, where the solver is asked for just what is wanted.
_SAMPLES = 40  # Where it is not.


@taking_turns()
def prove_rule(schema: Schema, deadline: Deadline) -> Result:
    """Raises InputError if a weight of `after` could be negative."""
    result, proved = _result_and_claims_proved(schema, deadline)
    if result.status == "unknown" and not result.vacuous and deadline.has_passed():
        claims = _claims(schema)
        done, still_open = ", ".join(claims[:proved]) or "nothing", ", ".join(claims[proved:])
        return replace(result, reason=f"{result.reason}. Proved: {done}. Open: {still_open}")
    return result


def _result_and_claims_proved(schema: Schema, deadline: Deadline) -> tuple[Result, int]:
    plain = prove_schema(schema, deadline)
    if not schema.vector and not schema.assumes:
        return plain, 0
    plain = replace(plain, statement=_statement(schema))
    if plain.status == "unknown" or (plain.counterexample and not schema.assumes):
        return plain, 0
    prover = _RuleProver(schema, deadline)
    try:
        result = prover.decide(plain)
    except UndecidedError as error:
        result = _unknown(plain, str(error))
    return result, prover.claims_proved


def _claims(schema: Schema) -> list[str]:
    """Names the claims of a rule file, in the order in which they are proved."""
    entries = [f"entry {number} of the vector" for number in range(1, len(schema.vector) + 1)]
    return ["soundness", *entries, *(["which assumed rules are needed"] if schema.assumes else [])]


class _RuleProver:
    def __init__(self, schema: Schema, deadline: Deadline) -> None:
        self._schema = schema
        self._deadline = deadline
        self._match = Match(schema)
        self._assumptions = Assumptions(schema, deadline)
        self._examples = Examples(schema, deadline)
        self._has_hard = any(pattern.is_hard for pattern in (*schema.before, *schema.after))
        self.claims_proved = 0

    def decide(self, plain: Result) -> Result:
        """Proves or refutes all that the file claims.

        `plain` is the verdict on soundness with nothing assumed.
        """
        schema = self._schema
        result = plain if plain.status == "proved" else self._soundness(plain)
        if result.status != "proved":
            return result
        self.claims_proved += 1
        if schema.vector and self._has_hard:
            raise UndecidedError("the rule is sound, but a vector counts only soft clauses")
        for number in range(1, len(schema.vector) + 1):
            if refuted := self._entry(number, result):
                return refuted
            self.claims_proved += 1
        needs, obligations = self._assumptions.needs_and_obligations()
        result = replace(result, needs=needs, obligations={**result.obligations, **obligations})
        if schema.vector:
            root = float(branching_number(schema.vector))
            result = replace(result, vector=schema.vector, measure=schema.measure, root=root)
        return self._with_witness(result) if schema.assumes else result

    def _soundness(self, plain: Result) -> Result:
        assert plain.counterexample
        if self._examples.is_irreducible(multiset(plain.counterexample.before)):
            return plain
        ruling_out = RulingOut(self._match, self._assumptions)
        result = prove_schema(self._schema, self._deadline, ruling_out, shrink=False)
        result = replace(result, statement=plain.statement)
        if not result.counterexample:
            return result
        built = [multiset(result.counterexample.before)]
        steered = partial(model_finder.another_optimum, self._match)
        samples = (islice(self._formulas(steered, size), _SAMPLES) for size in SIZES)
        if found := self._examples.unsound(chain(built, chain.from_iterable(samples))):
            return replace(result, counterexample=found)
        for attempt in range(len(EFFORTS)):
            if reason := self._never_applies(attempt):
                return _unknown(plain, reason, vacuous=True)
        raise UndecidedError(
            "the rule is unsound without `assumes`, and with it neither a proof nor a"
            " counterexample was found"
        )

    def _entry(self, number: int, sound: Result) -> Result | None:
        """Returns a refutation of this entry of the vector, or None once it is proved."""
        match, least = self._match, self._schema.vector[number - 1]
        for depths, size in zip(_rounds(least), SIZES, strict=True):
            for depth, effort in depths:
                goal = goals.entry(match, number, depth)
                negation = [*self._where, *goals.hints(match, depth), ~goal.claim()]
                if self._assumptions.prove(goal.label, negation, effort):
                    return None
            found = self._formulas(partial(model_finder.short_of_the_vector, match, number), size)
            known = self._known_formulas() if size == SIZES[0] else ()
            if short := self._examples.short_of_the_vector(chain(islice(found, _TRIES), known)):
                return replace(sound, status="refuted", counterexample=short, obligations={})
        raise UndecidedError(
            f"the rule is sound, but for entry {number} of the vector neither a proof nor a"
            " counterexample was found"
        )

    def _with_witness(self, proved: Result) -> Result:
        """Adds to a proof a formula on which the rule applies, or finds that there is none.

        A claim about no formula at all is no result.
        """
        with suppress(UndecidedError):
            for attempt, size in enumerate(SIZES):
                if reason := self._never_applies(attempt):
                    return _unknown(proved, reason, vacuous=True)
                found = islice(self._formulas(lambda _: TRUE, size), _TRIES)
                known = self._known_formulas() if size == SIZES[0] else ()
                if (witness := self._examples.witness(chain(found, known))) is not None:
                    return replace(proved, witness=witness)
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
        return [*self._anywhere, all_soft()] if self._schema.vector else self._anywhere

    def _known_formulas(self) -> Iterator[Multiset]:
        """Yields what a SAT solver finds hard: to escape many rules at once, and high degrees."""
        for table in witnesses().values():
            for structure in table.values():
                yield multiset((frozenset(clause), 1) for clause in structure.clauses)
        # Every match refutes a rule without branches, so this is the smallest.
        smallest = prove_schema(replace(self._schema, branches=()), self._deadline).counterexample
        if smallest and (self._has_hard or not smallest.problem.hard):
            yield multiset(smallest.before)

    def _formulas(self, also: Callable[[Layout], Term], size: Size) -> Iterator[Multiset]:
        """Yields formulas that should match, with no assumed rule applying, and be as wanted."""
        match = self._match
        told = [match.necessary(), match.no_tautology(), *map(hypothesis, self._schema.assumes)]
        return formulas(
            lambda layout: all_of([*told, also(layout)]),
            _with_room(size, self._schema),
            self._deadline,
            may_be_hard=self._has_hard,
        )


def _rounds(least: int) -> list[list[tuple[Depth, int]]]:
    """To count `least` clauses, it is enough to count so many of each literal."""
    most = min(max(least, 2), _MOST_COUNTED)
    low, middle, high = EFFORTS
    return [
        [(Depth(2, 1, 0), low), (Depth(2, 2, 0), low), (Depth(most, 1, 1), low)],
        [(Depth(2, 2, 0), middle), (Depth(most, 2, 1), middle), (Depth(2, 2, 2), middle)],
        [(Depth(2, 2, 0), high), (Depth(min(most, 4), 3, 1), high), (Depth(3, 2, 3), high)],
    ]


def _with_room(size: Size, schema: Schema) -> Size:
    """Enlarges a size of formula until the rule's match fits into it.

    A rule with many names or high degrees fits no small formula.
    """
    degrees = [own.least + other.least for own, other in schema.degrees.values()]
    clauses = min(max([len(schema.before), *degrees]), 24) + size.clauses - 4
    variables = min(len(schema.literals), 12) + size.variables - 3
    return Size(max(size.variables, variables), max(size.clauses, clauses), size.conflicts)


def _unknown(about: Result, reason: str, vacuous: bool = False) -> Result:
    return Result(
        name=about.name,
        status="unknown",
        statement=about.statement,
        source=about.source,
        reason=reason,
        vacuous=vacuous,
    )


def _statement(schema: Schema) -> str:
    statement = str(schema)
    if schema.vector:
        statement += f"; the vector in {schema.measure} is {notation.vector(schema.vector)}"
    if schema.assumes:
        statement += f"; assuming {', '.join(rule.name for rule in schema.assumes)}"
    return statement

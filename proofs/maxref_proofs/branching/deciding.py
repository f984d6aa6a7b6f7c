"""Decides a claim about every formula on which some rules do not apply.

A proof is first-order, and holds for formulas of every size. A refutation is a concrete formula.
Both are looked for in turn, with growing effort.

Each assumed rule makes both searches harder, so few are tried too. These are found by need: a
formula that breaks the claim is either a refutation, or shows one more rule that has to be assumed.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from enum import Enum, auto
from functools import cache
from itertools import chain

from maxref.model.clauses import Multiset, multiset, variables_of
from maxref.rule_files.schema import NamedRule, Schema
from maxref.runtime.errors import UndecidedError
from maxref.runtime.shrinker import Shrinker
from maxref_proofs.branching.assumptions import Assumptions
from maxref_proofs.branching.goals import Depth
from maxref_proofs.branching.model_finder import Layout, ModelFinder, Size
from maxref_proofs.branching.witnesses import known_formulas
from maxref_proofs.smt.terms import Term

# In the solvers' steps, and not in seconds, so that a verdict does not depend on the machine.
EFFORTS = (300_000, 3_000_000, 15_000_000)
SIZES = (Size(3, 6, 3_000), Size(5, 10, 10_000), Size(8, 16, 20_000))

_MOST_COUNTED = 8
_TRIES = 10  # Formulas of one size that were asked for and do not break the claim.


class OpenQuestionError(UndecidedError):
    """Both searches have done all that they can."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Question:
    """A claim, stated three times: for Z3, for the model finder, and on a concrete formula."""

    label: str
    denial: Callable[[Depth], Sequence[Term]]
    wanted: Callable[[Layout], Term]
    is_broken_by: Callable[[Multiset], object]
    pattern: Schema | None = None  # A counterexample needs room for its match.
    counted: int = 2  # How many clauses a proof may have to count.
    candidates: Callable[[], Iterable[Multiset]] = tuple  # More formulas that are worth a try.


class Patience(Enum):
    FULL = auto()
    PROOF_ONLY = auto()  # For a claim that is expected to hold, since the model finder is slow.
    FIRST_ROUND = auto()  # Where the answer cannot change a verdict.


def counterexample_to(
    question: Question, assumptions: Assumptions, patience: Patience = Patience.FULL
) -> Multiset | None:
    """Returns a small formula that breaks the claim, or None once `assumptions` has the proof.

    Raises OpenQuestionError if neither is found.
    """
    few: list[NamedRule] = []
    denial = cache(question.denial)

    def is_proved_by(rules: Sequence[NamedRule], attempts: Iterable[tuple[Depth, int]]) -> bool:
        return any(
            assumptions.prove(question.label, rules, denial(depth), effort)
            for depth, effort in attempts
        )

    rounds = _rounds(question.counted)
    if is_proved_by(assumptions.rules, rounds[0]):
        return None
    known = chain(known_formulas(), question.candidates())
    if (found := first_breaking(known, question.is_broken_by, assumptions)) is not None:
        return found
    for attempts, size in zip(rounds, SIZES, strict=True):
        if patience is not Patience.PROOF_ONLY:
            if (found := _search(question, assumptions, few, size)) is not None:
                return found
            if is_proved_by(few, attempts):
                return None
        if is_proved_by(assumptions.rules, attempts):
            return None
        if patience is Patience.FIRST_ROUND:
            break
    raise OpenQuestionError(f"for {question.label} neither a proof nor a counterexample was found")


def _search(
    question: Question, assumptions: Assumptions, few: list[NamedRule], size: Size
) -> Multiset | None:
    """Looks for a counterexample of this size, and adds to `few` the rules in its way."""
    with closing(finder_for(question.pattern, size, assumptions)) as finder:
        finder.require(question.wanted(finder.layout), *map(assumptions.hypothesis, few))
        tries = 0
        while tries < _TRIES and (found := finder.another_formula()) is not None:
            if not question.is_broken_by(found):
                tries += 1
            elif (rule := assumptions.one_that_applies(found)) is None:
                return first_breaking([found], question.is_broken_by, assumptions)
            elif rule in few:  # Its hypothesis says less than the rule does.
                tries += 1
            else:
                few.append(rule)
                finder.require(assumptions.hypothesis(rule))
    return None


def finder_for(pattern: Schema | None, size: Size, assumptions: Assumptions) -> ModelFinder:
    """Returns a model finder for formulas of this size, or larger if the pattern needs room."""
    if pattern is None:
        return ModelFinder(size, assumptions.deadline)
    degrees = [own.least + other.least for own, other in pattern.degrees.values()]
    clauses = min(max([len(pattern.before), *degrees]), 24) + size.clauses - 4
    variables = min(len(pattern.literals), 12) + size.variables - 3
    size = Size(max(size.variables, variables), max(size.clauses, clauses), size.conflicts)
    may_be_hard = pattern.has_hard_clauses and not assumptions.all_soft
    return ModelFinder(size, assumptions.deadline, may_be_hard=may_be_hard)


def _rounds(counted: int) -> list[list[tuple[Depth, int]]]:
    """To count so many clauses, it is enough to count so many of each literal."""
    most = min(max(counted, 2), _MOST_COUNTED)
    some = min(most, 4)
    depths = (
        [Depth(2, 1, 0), Depth(2, 2, 0), Depth(most, 1, 1)],
        [Depth(2, 2, 0), Depth(some, 0, 1), Depth(most, 2, 1), Depth(2, 2, 2)],
        [Depth(2, 2, 0), Depth(some, 0, 1), Depth(some, 3, 1), Depth(3, 2, 3)],
    )
    return [[(d, effort) for d in each] for each, effort in zip(depths, EFFORTS, strict=True)]


def first_breaking(
    candidates: Iterable[Multiset], breaks: Callable[[Multiset], object], assumptions: Assumptions
) -> Multiset | None:
    """Returns the first candidate that breaks a claim while no assumed rule applies, made small."""

    def is_counterexample(clauses: Multiset) -> bool:
        assumptions.deadline.check()
        return assumptions.one_that_applies(clauses) is None and bool(breaks(clauses))

    for clauses in filter(is_counterexample, candidates):
        shrinker = Shrinker(clauses, is_counterexample, _identity)
        small = shrinker.run(lambda s: s.take_first(_less(s.best)))
        return renumbered if is_counterexample(renumbered := _renumbered(small)) else small
    return None


def _identity(clauses: Multiset) -> Hashable:
    return tuple(clauses.items())


def _less(clauses: Multiset) -> Iterator[Multiset]:
    """Yields the formula without one variable, clause or literal, or with a lower weight."""
    items = list(clauses.items())
    for x in sorted(variables_of(clauses), reverse=True):
        yield multiset((c - {x, -x}, w) for c, w in items if c - {x, -x})
    for clause, weight in items:
        others = [(c, w) for c, w in items if c != clause]
        yield multiset(others)
        yield from (multiset([*others, (clause, w)]) for w in range(1, min(weight, 8)))
        if len(clause) > 1:
            yield from (multiset([*others, (clause - {z}, weight)]) for z in clause)


def _renumbered(clauses: Multiset) -> Multiset:
    number = {x: n for n, x in enumerate(sorted(variables_of(clauses)), 1)}
    number |= {-x: -n for x, n in number.items()}
    return {frozenset(number[z] for z in clause): weight for clause, weight in clauses.items()}

"""Three claims about where rules apply, for formulas of soft clauses.

Each is decided from rules that are known to apply nowhere: that one more rule does not apply
either, that a function of the paper applies only where one of its files does, and that no formula
is left.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from maxref.engine.workspace import Workspace
from maxref.model import notation
from maxref.model.clauses import Multiset
from maxref.paper.order import rule_named, scan
from maxref.rule_files.matcher import Matcher
from maxref.rule_files.schema import NamedRule, Pattern, Schema, Symbol
from maxref.runtime.deadline import Deadline
from maxref.runtime.errors import UndecidedError
from maxref_proofs.branching.assumptions import Assumptions
from maxref_proofs.branching.deciding import Patience, Question, counterexample_to, first_breaking
from maxref_proofs.branching.first_order import F, neg
from maxref_proofs.branching.goals import hints
from maxref_proofs.branching.lemma_4_2 import TAKEN_FIRST
from maxref_proofs.branching.matches import Match
from maxref_proofs.branching.preconditions import Precondition
from maxref_proofs.branching.witnesses import known_formulas
from maxref_proofs.results import Counterexample, Result
from maxref_proofs.rules import cases_of, preconditions_of
from maxref_proofs.smt.terms import Term, all_of, any_of, implies
from maxref_proofs.soundness.counterexample import agreed_optimum

# Any literal of any clause, be it a tautology or not.
_A_LITERAL = Schema(name="", before=(Pattern((Symbol("z"), Symbol("C"))),), branches=())


def follows(
    rule: NamedRule,
    known: Sequence[NamedRule],
    deadline: Deadline,
    patience: Patience = Patience.FULL,
) -> Result:
    """Decides whether this rule applies nowhere, if the known ones do not."""
    about = Result(name=f"{label_of(rule)} applies nowhere", status="proved")
    if same := next((other for other in known if _is_same(rule, other)), None):
        return replace(about, needs=(label_of(same),))
    applies = Assumptions([rule], deadline).one_that_applies

    def questions() -> Iterable[Question]:
        if rule.schema:
            match = Match(rule.schema)
            yield _question("its pattern", match, match.necessary() & match.no_tautology(), applies)
        for case in () if rule.schema else preconditions_of(rule.name):
            precondition = Precondition(case)
            yield _question(Path(case.file.name).name, precondition, precondition.holds(), applies)

    fault = f"{label_of(rule)} applies, and no earlier rule does."
    return _decided(about, questions, known, deadline, fault, patience)


def cases_are_complete(name: str, assumed: Sequence[NamedRule], deadline: Deadline) -> Result:
    """Decides whether one of a function's files matches wherever the function applies."""
    about = Result(name=f"the cases of {name}", status="proved")
    own = (*TAKEN_FIRST, name) if name == "B2" else (name,)
    cases = [case for rule in own for case in cases_of(rule)]
    matchers, function = list(map(Matcher, cases)), rule_named(name).apply

    def has_no_case(clauses: Multiset) -> bool:
        formula = Workspace(clauses)
        return any(
            function(formula, z)
            and not any(any(m.instances(formula, side)) for m in matchers for side in (z, -z))
            for x in formula.variables()
            for z in (x, -x)
        )

    def questions() -> Iterable[Question]:
        for pattern in preconditions_of(name):
            precondition = Precondition(pattern)
            sides = (z := precondition.names[0]), neg(z)
            if name == "B13":  # Any y1 and y2 will do.
                none = [Match(case, at=z).not_at_the_first_choice() for case in cases]
            else:
                none = [Match(case, at=y).nowhere() for case in cases for y in sides]
            denial = all_of([precondition.holds(), *none])
            yield _question(Path(pattern.file.name).name, precondition, denial, has_no_case)

    # The precondition is read from the same files, so it would go with a case that is missing.
    fault = f"{name} applies, and none of its files matches."
    assumptions = Assumptions(assumed, deadline)
    try:
        if (found := first_breaking(known_formulas(), has_no_case, assumptions)) is not None:
            return _refuted(about, found, fault, deadline)
    except UndecidedError as error:
        return replace(about, status="unknown", reason=str(error))
    return _decided(about, questions, assumed, deadline, fault, Patience.PROOF_ONLY)


def nothing_is_left(
    known: Sequence[NamedRule], deadline: Deadline, patience: Patience, *, simplified: bool
) -> Result:
    """Decides whether a formula on which none of these rules applies has only empty clauses, or
    with `simplified`, is a simplified instance.
    """
    about = Result(
        name="only simplified instances are left" if simplified else "some rule applies",
        status="proved",
    )

    def questions() -> Iterable[Question]:
        match = Match(_A_LITERAL)
        [(_, c)], z = match.listed, match.literals["z"]
        denial = F.contains(c, z) & ~_is_simplified(c, z) if simplified else F.contains(c, z)
        yield _question(
            "no formula is left", match, denial, partial(is_a_gap, simplified=simplified)
        )

    fault = "No rule applies, and it is not simplified." if simplified else "No rule applies."
    return _decided(about, questions, known, deadline, fault, patience)


def is_a_gap(clauses: Multiset, *, simplified: bool) -> bool:
    """Tells whether the last case fails to cover a formula.

    A formula is simplified just if none of the paper's functions applies to it.
    """
    formula = Workspace(clauses)
    return bool(scan(formula, formula.variables()) if simplified else formula.m)


def _is_simplified(c: Term, z: Term) -> Term:
    """States what section 5 asks of a literal z in a clause c."""
    own, opposite = (
        F.is_singleton(y) & (F.occurrences(y) >= 3) & (F.occurrences(y) <= 4) for y in (z, neg(z))
    )
    return any_of([own, opposite]) & implies(own, F.size(c) >= 4)


def label_of(rule: NamedRule) -> str:
    return rule.schema.name if rule.schema else rule.name


def _is_same(rule: NamedRule, other: NamedRule) -> bool:
    """Tells whether the other rule applies wherever this one does, by their names or patterns."""
    if not rule.schema:
        return not other.schema and rule.name == other.name
    cases = [other.schema] if other.schema else preconditions_of(other.name)
    return any(rule.schema.pattern == case.pattern for case in cases)


def _question(
    label: str, near: Match | Precondition, denial: Term, breaks: Callable[[Multiset], object]
) -> Question:
    return Question(
        label=label,
        denial=lambda depth: [denial, *hints(near, depth)],
        wanted=lambda _: denial,
        is_broken_by=breaks,
        pattern=near.schema,
        counted=4,
    )


def _decided(
    about: Result,
    questions: Callable[[], Iterable[Question]],
    known: Sequence[NamedRule],
    deadline: Deadline,
    fault: str,
    patience: Patience,
) -> Result:
    assumptions = Assumptions(known, deadline, all_soft=True)
    try:
        for question in questions():
            found = counterexample_to(question, assumptions, patience)
            if found is not None:
                return _refuted(about, found, fault, deadline)
        needs, obligations = assumptions.needs_and_obligations(shorten=patience is Patience.FULL)
    except UndecidedError as error:
        return replace(about, status="unknown", reason=str(error))
    return replace(about, needs=tuple(map(label_of, needs)), obligations=obligations)


def _refuted(about: Result, clauses: Multiset, fault: str, deadline: Deadline) -> Result:
    before = notation.in_reading_order(clauses.items())
    found = Counterexample(
        before=before,
        optimum=agreed_optimum(before, deadline),
        children=(),
        matched={},
        fault=fault,
    )
    return replace(about, status="refuted", counterexample=found)

"""Turn an assignment that no move answers into a formula, and have Z3 and PySAT confirm it.

The encoding assumes the worst of the rest of the formula, and the worst can be built. A true
literal gets unit clauses, each lost when it is flipped. A false one shares its clauses with an
*anchor*, so flipping it wins nothing. An anchor is a new variable that unit clauses keep true;
one also stands for the true literal outside a sub-clause. Plainer formulas are tried first.
"""

import itertools
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from maxref.engine.workspace import Workspace
from maxref.model import notation
from maxref.model.clauses import (
    Clause,
    Weighted,
    after_setting,
    in_order,
    is_tautology,
    multiset,
    variables_of,
)
from maxref.model.hard_clauses import HARD, is_hard, soft_weight, with_top
from maxref.rule_files.instance import Instance, unmet
from maxref.rule_files.schema import Replacing, Schema, Setting, Symbol
from maxref.runtime.deadline import NEVER, Deadline
from maxref.runtime.errors import UndecidedError
from maxref_proofs.results import Child, Counterexample
from maxref_proofs.smt.solvers import Model, Solver, optimum, taking_turns
from maxref_proofs.smt.terms import BOOL, Term, any_of, constant, count, ite, total
from maxref_proofs.soundness.encoding import Encoding, Part
from maxref_proofs.soundness.fitting import fits

_Optimum = Callable[[Sequence[Weighted]], int | None]


def counterexample(encoding: Encoding, model: Model, deadline: Deadline) -> Counterexample:
    schema, instance = encoding.schema, _instance(encoding, model)
    for rest in _rests(encoding, model, instance):
        found = effect(schema, instance, rest, partial(rc2_optimum, deadline=deadline))
        if found.claimed != found.optimum:
            return applied(schema, instance, rest, deadline)
    raise UndecidedError("the proof failed, but RC2 does not confirm the counterexample")


@taking_turns()
def example(schema: Schema, deadline: Deadline) -> tuple[Weighted, ...] | None:
    """Returns a formula that the rule matches, with a model, and with something for each of its
    clauses.
    """
    encoding = Encoding(schema)
    wanted = [encoding.holds(schema.before, encoding.values)]
    wanted += [encoding.copies(pattern) > 0 for pattern in schema.before]
    if model := Solver([*fits(encoding), *wanted], deadline).model():
        instance = _instance(encoding, model)
        return applied(schema, instance, next(_rests(encoding, model, instance)), deadline).before
    return None


def applied(
    schema: Schema, instance: Instance, rest: list[Weighted], deadline: Deadline = NEVER
) -> Counterexample:
    """Returns the rule's effect on one formula: a counterexample if `claimed` is not `optimum`.

    Raises UndecidedError unless the rule matches it, and both solvers agree on each optimum.
    """
    formula = [*instance.clauses(schema.before), *rest]
    if cause := unmet(schema, instance, Workspace(multiset(formula))):
        raise UndecidedError(f"the rule does not match the formula that was built: {cause}")
    return effect(schema, instance, rest, partial(agreed_optimum, deadline=deadline))


def size(encoding: Encoding) -> Term:
    """Returns roughly the length of the smallest formula that the unknowns describe."""
    kinds = [kind for family in encoding.families.values() for kind in family.kinds]
    parts = encoding.parts.values()
    return total(
        [
            *(count(p.true_outside, p.true_outside, *p.contains.values()) for p in parts),
            *(
                (len(kind.contains) + (3 if kind.true_outside else 1)) * kind.weight
                for kind in kinds
            ),
            *encoding.weights.values(),
            *(2 * weight for weight in encoding.in_rest.values()),
            2 * count(*encoding.in_hard_rest.values()),
        ]
    )


def effect(
    schema: Schema, instance: Instance, rest: list[Weighted], optimum: _Optimum
) -> Counterexample:
    """Returns the rule's effect as `applied` does, but unconfirmed, for sifting candidates."""
    before = (*instance.clauses(schema.before), *rest)

    def child(branch: Replacing | Setting) -> Child | None:
        if isinstance(branch, Replacing):
            after = (*instance.added(branch), *rest)
            gain, _ = instance.gain_and_cost(schema, branch)
            return Child(clauses=after, assign=None, gain=gain, optimum=optimum(after))
        true = instance.literals_of(branch.true)
        if is_tautology(true):
            return None
        left = tuple(after_setting(before, true))
        gain = soft_weight((clause, weight) for clause, weight in before if clause & true)
        return Child(clauses=left, assign=tuple(in_order(true)), gain=gain, optimum=optimum(left))

    matched = {name: str(z) for name, z in instance.literals.items()}
    matched |= {name: _in_numbers(instance.members[name]) for name in schema.sub_clauses}
    matched |= {name: str(weight) for name, weight in instance.weights.items()}
    return Counterexample(
        before=before,
        optimum=optimum(before),
        children=tuple(filter(None, map(child, schema.branches))),
        matched=matched,
        by_cost=any(isinstance(b, Replacing) and b.is_cost for b in schema.branches),
        _match=_in_the_papers_notation(schema, instance),
    )


def _in_numbers(members: Sequence[Weighted]) -> str:
    """Writes a value of `matched`, as in `(1 -2)(2)x100 (hard: 3)`. Programs read this form."""
    text = ""
    for clause, weight in members:
        literals = " ".join(map(str, in_order(clause)))
        if is_hard(weight):
            text += f"(hard: {literals})"
        else:
            text += f"({literals})" * weight if weight <= 4 else f"({literals})x{weight} "
    return text.strip() or "no clause"


def _in_the_papers_notation(schema: Schema, instance: Instance) -> str:
    values = {name: notation.literal(z) for name, z in instance.literals.items()}
    values |= {name: notation.clauses(instance.members[name]) for name in schema.sub_clauses}
    values |= {name: str(weight) for name, weight in instance.weights.items()}
    return ", ".join(f"{name} = {value}" for name, value in values.items())


def _instance(encoding: Encoding, model: Model) -> Instance:
    def literals(part: Part, anchor: int) -> Clause:
        is_in = {**part.contains, anchor: part.true_outside}
        return frozenset(z for z in is_in if model.holds(is_in[z]))

    anchors = _anchors(encoding)
    members = {name: [(literals(part, anchors[name]), 1)] for name, part in encoding.parts.items()}
    for pattern in encoding.schema.before:
        for name in pattern.families:
            unit = HARD if pattern.is_hard else 1
            members[name] = [
                (kind.contains | {anchors[name]} if kind.true_outside else kind.contains, unit * n)
                for kind in encoding.families[name].kinds
                if (n := model.number(kind.weight))
            ]
    named = {name: min(literals(z, 0)) for name, z in encoding.named.items()}
    weights = {name: model.number(weight) for name, weight in encoding.weights.items()}
    return Instance(named | encoding.fresh, members, weights)


def _first_anchor(encoding: Encoding) -> int:
    return encoding.variables.stop + len(encoding.fresh)


def _anchors(encoding: Encoding) -> dict[str, int]:
    """Returns the anchor of each sub-clause: shared, but never within one clause."""
    anchors: dict[str, int] = {}
    for name in encoding.schema.sub_clauses:
        clauses = [pattern for pattern in encoding.schema.before if Symbol(name) in pattern]
        taken = {anchors.get(symbol.name) for pattern in clauses for symbol in pattern}
        anchors[name] = next(x for x in itertools.count(_first_anchor(encoding)) if x not in taken)
    return anchors


def _rests(encoding: Encoding, model: Model, instance: Instance) -> Iterator[list[Weighted]]:
    """Yields candidates for the rest of the formula. The last is sure to work."""
    schema, anchor = encoding.schema, _first_anchor(encoding)
    left = [(z, n) for z, weight in encoding.in_rest.items() if (n := model.number(weight))]
    left += [(z, HARD) for z, is_there in encoding.in_hard_rest.items() if model.holds(is_there)]
    units = [(frozenset({z}), n) for z, n in left]
    anchored = [
        (frozenset({z} if model.holds(encoding.values[z]) else {z, anchor}), n) for z, n in left
    ]
    yield from (units, anchored)
    clauses = instance.clauses(schema.before) + anchored
    parts = [part for members in (anchored, *instance.members.values()) for part, _ in members]
    anchors = sorted(x for x in variables_of(parts) if x >= anchor)
    for weight in (1, 2, 3, _more_than_any_score(schema, instance, clauses)):
        yield anchored + [(frozenset({x}), weight) for x in anchors]


def _more_than_any_score(schema: Schema, instance: Instance, clauses: list[Weighted]) -> int:
    replacing = [branch for branch in schema.branches if isinstance(branch, Replacing)]
    amounts = sum(abs(branch.amount.value(instance.weights)) for branch in replacing)
    return 1 + soft_weight(clauses + instance.clauses(schema.after)) + amounts


def agreed_optimum(formula: Sequence[Weighted], deadline: Deadline) -> int | None:
    """Returns the most soft weight that a model of the hard clauses satisfies, or None if there is
    none.
    """
    by_rc2 = rc2_optimum(formula, deadline)
    if not _z3_confirms(formula, by_rc2, deadline):
        raise UndecidedError("Z3 and PySAT disagree on an optimum")
    return by_rc2


def rc2_optimum(formula: Sequence[Weighted], deadline: Deadline) -> int | None:
    weights, top = with_top(multiset(formula))
    lost = sum(weights.values()) - optimum(weights.items(), deadline)
    return soft_weight(formula) - lost if lost < top else None


@taking_turns()
def _z3_confirms(formula: Sequence[Weighted], best: int | None, deadline: Deadline) -> bool:
    true = {x: constant(f"x{x}", BOOL) for x in variables_of(clause for clause, _ in formula)}
    true |= {-x: ~value for x, value in true.items()}
    clauses = [(any_of(true[z] for z in clause), weight) for clause, weight in formula]
    solver = Solver((holds for holds, weight in clauses if is_hard(weight)), deadline)
    if best is None:
        return solver.model() is None
    satisfied = total(ite(holds, weight, 0) for holds, weight in clauses if not is_hard(weight))
    return solver.model(satisfied == best) is not None and solver.model(satisfied > best) is None

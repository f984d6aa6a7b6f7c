"""States in logic that the unknowns describe a formula which the schema matches.

This is `instance.unmet` a second time. Each counterexample is checked against that one.
"""

from collections.abc import Iterator

from maxref.rule_files.linear import Linear
from maxref.rule_files.schema import Occurrences
from maxref_proofs.smt.terms import Term, all_of, any_of, at_most_one, implies, ite, total
from maxref_proofs.soundness.encoding import Encoding, Part, memberships


def fits(encoding: Encoding) -> list[Term]:
    weight = {z: encoding.occurrences(z) for z in encoding.literals}
    hard = {z: encoding.in_hard(z) for z in encoding.literals}
    slacks = [slack for condition in encoding.schema.where for slack in condition.slacks]
    return [
        *_names_are_literals(encoding),
        *_weights_are_weights(encoding),
        *_no_variable_twice(encoding),
        *_confined(encoding),
        *_degrees_hold(encoding, weight, hard),
        *(_is_not_negative(slack, encoding, weight, hard) for slack in slacks),
    ]


def _names_are_literals(encoding: Encoding) -> Iterator[Term]:
    for part in encoding.named.values():
        yield any_of(part.contains.values()) & at_most_one(part.contains.values())
    parts = [*encoding.named.values(), *_sub_clauses(encoding)]
    for x, owner in enumerate(encoding.named.values(), 1):
        # Any other variable counts as outside, so x occurs only if its owner is x.
        occurs = any_of([*memberships(parts, x, -x), _in_rest(encoding, x), _in_rest(encoding, -x)])
        yield implies(occurs, owner.contains[x])


def _weights_are_weights(encoding: Encoding) -> Iterator[Term]:
    yield from (weight >= 1 for weight in encoding.weights.values())
    yield from (weight >= 0 for weight in encoding.in_rest.values())
    for pattern in encoding.schema.before:
        if not pattern.is_hard:
            yield encoding.value(pattern.weight) >= 0
            for name in pattern.families:
                yield all_of(kind.weight >= 0 for kind in encoding.families[name].kinds)


def _no_variable_twice(encoding: Encoding) -> Iterator[Term]:
    """States that no clause has a variable twice, and no written tautology a literal."""
    for pattern in encoding.schema.before:
        single = [encoding.part(symbol) for symbol in pattern if not symbol.is_family]
        members = [encoding.families[name].union for name in pattern.families]
        if pattern.is_tautology:
            yield all_of(at_most_one(memberships(single, z)) for z in encoding.literals)
        else:
            yield all_of(
                at_most_one([*memberships(single, x, -x), any_of(memberships(members, x, -x))])
                for x in encoding.variables
            )


def _confined(encoding: Encoding) -> Iterator[Term]:
    for symbol in encoding.schema.confined:
        for z, chosen in encoding.part(symbol).contains.items():
            yield implies(chosen, ~_in_rest(encoding, z))
    for symbol in encoding.schema.only:
        others = [part for name, part in encoding.named.items() if name != symbol.name]
        for z, chosen in encoding.part(symbol).contains.items():
            yield implies(
                chosen, ~any_of(memberships(_sub_clauses(encoding), z) + memberships(others, z, -z))
            )


def _degrees_hold(
    encoding: Encoding, weight: dict[int, Term], hard: dict[int, Term]
) -> Iterator[Term]:
    def occurs(z: int, stated: Occurrences) -> Term:
        if stated.or_more:
            return hard[z] | (weight[z] >= stated.least)
        return ~hard[z] & (weight[z] == stated.least)

    for name, (own, opposite) in encoding.schema.degrees.items():
        for z, chosen in encoding.named[name].contains.items():
            yield implies(chosen, occurs(z, own) & occurs(-z, opposite))


def _is_not_negative(
    slack: Linear, encoding: Encoding, weight: dict[int, Term], hard: dict[int, Term]
) -> Term:
    occs = [
        (z, chosen, factor)
        for occ, factor in slack.occs
        for z, chosen in encoding.part(occ).contains.items()
    ]
    finite = total(ite(chosen, factor * weight[z], 0) for z, chosen, factor in occs)
    above = any_of(chosen & hard[z] for z, chosen, factor in occs if factor > 0)
    below = any_of(chosen & hard[z] for z, chosen, factor in occs if factor < 0)
    return ~below & (above | (encoding.value(slack) + finite >= 0))


def _sub_clauses(encoding: Encoding) -> list[Part]:
    return [*encoding.parts.values(), *(family.union for family in encoding.families.values())]


def _in_rest(encoding: Encoding, z: int) -> Term:
    return (encoding.in_rest[z] > 0) | encoding.in_hard_rest[z]

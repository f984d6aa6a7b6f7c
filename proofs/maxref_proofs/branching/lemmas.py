"""What section 4 claims, given that earlier rules do not apply.

Some lemmas are stated by hand, since no rule file can state them: B1 has either of two vectors, B11
asks for a skewed literal, and the others count a step inside a branch. Each function named after
such a rule extends its condition with the other names that it uses, and gives its branches.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import permutations

from maxref.model import notation
from maxref.model.notation import lemma_of
from maxref.paper.order import BRANCHINGS, rule_named
from maxref.rule_files.reading import read_schema
from maxref_proofs.branching import conditions as when
from maxref_proofs.branching.branches import Branch, FollowUp, SubClause
from maxref_proofs.branching.conditions import does_not_apply, does_not_apply_at, names_of
from maxref_proofs.branching.first_order import (
    CLAUSE,
    LITERAL,
    Child,
    F,
    Formula,
    all_soft,
    clauses_of,
    looking_at,
    neg,
)
from maxref_proofs.branching.goals import Depth, Goal, entry, hints
from maxref_proofs.branching.matches import Match, hypothesis
from maxref_proofs.rules import RULE_FILES
from maxref_proofs.smt.terms import Term, any_of, constant, constants, for_all, ite


@dataclass(frozen=True, slots=True)
class StatedMatch:
    condition: Term
    branches: Sequence[Branch]
    hints: Sequence[Term] = ()


def b1(f: Formula, x: Term) -> StatedMatch:
    return StatedMatch(when.b1(f, x), [Branch([x]), Branch([neg(x)])])


def b5(f: Formula, z: Term, c1: Term, c2: Term, y: Term) -> StatedMatch:
    r2_or_r3 = _reducing(y)
    return StatedMatch(when.b5(f, z, c1, c2, y), [Branch([z], then=r2_or_r3), Branch([neg(z)])])


def b6(f: Formula, z: Term, c1: Term, c2: Term, y: Term) -> StatedMatch:
    r2 = _reducing(z)
    branches = [Branch([neg(y)]), Branch([y], then=r2, most=4)]
    return StatedMatch(when.b6(f, z, c1, c2, y), branches, [looking_at(neg(z))])


def b8(f: Formula, z: Term, c1: Term, c2: Term, y1: Term, y2: Term) -> StatedMatch:
    r6 = _reducing(z, lambda g: when.r6(g, neg(z), c1, y1))
    return StatedMatch(when.b8(f, z, c1, c2, y1, y2), [Branch([y2], then=r6), Branch([neg(y2)])])


def b9(f: Formula, z: Term, c: Term, d: Term, y: Term) -> StatedMatch:
    r2_or_r4 = _reducing(z, lambda g: _r2_by_one_unit(g, z, c) | when.r4(g, z, c))
    branches = [Branch([y], then=r2_or_r4), Branch([neg(y)])]
    return StatedMatch(when.b9(f, z, c, d, y), branches, [looking_at(neg(z))])


def b11(f: Formula, y: Term, c1: Term, z: Term, c2: Term) -> StatedMatch:
    branches = [
        Branch([neg(z)]),
        Branch([z, neg(y)], [SubClause(c1, [z, y])]),
        Branch([z], [SubClause(c2, [z], 2)]),
    ]
    return StatedMatch(when.b11(f, y, c1, z) & when.both_clauses(f, z, c1, c2), branches)


def b12(f: Formula, z: Term, c1: Term, c2: Term, y1: Term, y2: Term, c3: Term) -> StatedMatch:
    r6 = _reducing(y1, lambda g: when.r6(g, neg(y1), c3, neg(y2)))
    return StatedMatch(when.b12(f, z, c1, c2, y1, y2, c3), [Branch([z], then=r6), Branch([neg(z)])])


def b13(f: Formula, x: Term, z: Term, c: Term, y: Term, z1: Term, d: Term) -> StatedMatch:
    """The rule applies at x, and z is x or ¬x. These are the two branches with z = 1."""
    half = ((z == x) | (z == neg(x))) & f.clause(c, z, y, z1) & f.contains(d, y) & (d != c)
    b2 = FollowUp(z1, lambda g: when.b2(g, z1), *rule_named("B2").vectors)
    branches = [Branch([z, neg(y)], then=b2), Branch([z, y], [SubClause(d, [y], 2)])]
    hints = [looking_at(term) for w in (z, y) for term in (w, *clauses_of(w))]
    return StatedMatch(when.b13(f, x) & half, branches, hints)


def _reducing(x: Term, *named: Callable[[Child], Term]) -> FollowUp:
    """Returns the first of R-Rules 1-6 that fits x: R-Rule 2 or 3, or else the one that the lemma
    names.
    """

    def applies(g: Child) -> Term:
        pure = [(g.occurrences(z) >= 1) & (g.occurrences(neg(z)) == 0) for z in (x, neg(x))]
        return any_of([*pure, when.r3(g, x), *(rule(g) for rule in named)])

    return FollowUp(x, applies)


def _r2_by_one_unit(g: Child, z: Term, c: Term) -> Term:
    return g.unit(c, z) & (g.occurrences(neg(z)) <= 1)


STATED_BY_HAND: Mapping[str, Callable[..., StatedMatch]] = {
    rule.__name__.upper(): rule for rule in (b1, b5, b6, b8, b9, b11, b12, b13)
}


# A step between Lemmas 4.13 and 4.14, which later proofs use as they use an earlier rule.
NO_2_2 = "no-(2,2)"


# The hypotheses of each proof that has no rule file: the earlier rules that must not apply.
NEEDS: Mapping[str, str] = {
    "B1": "R2",
    "B2": "R2 R3 R4 R5",
    "B5": "R1",
    "B6": "R2 R7 B1 B2 B5",
    "B8": "R1 B3",
    "B9": "R1",
    "B11": "R1 R2 B1 B3 B5 B7 B8 B10",
    "B12": "R1 B1 B3 B5 B8",
    "B13": "R2 B1 B3 B5 B7 B8 B10 B12",
    NO_2_2: "R2 R7 B1 B3 B7 B8 B9 B11 B13",
    "simplified": f"R2 B1 B2 B3 B4 {NO_2_2} B14",
}


@dataclass(frozen=True, slots=True, kw_only=True)
class Lemma:
    """A lemma of section 4.

    Wherever the names meet `where` and the hypotheses hold, so do the goals.
    """

    key: str
    name: str
    statement: str
    names: Sequence[Term]
    where: Term
    hypotheses: Mapping[str, Term]
    goals: Sequence[Goal]
    hints: Sequence[Term] = ()
    # What the match takes for granted. A rule file matches no tautology.
    to_match: tuple[str, ...] = ()


def lemmas() -> list[Lemma]:
    keys = [rule.name for rule in BRANCHINGS if rule.name != "B2"]
    first, *others, last = (
        _by_hand(key) if key in STATED_BY_HAND else _from_file(key) for key in keys
    )
    return [first, _lemma_4_2(), *others, lemma_no_2_2(), last, _simplified()]


def no_2_2() -> Term:
    z = constant("z", LITERAL)
    return for_all([z], ~F.is_2_2(z), on=[F.occurrences(z)])


def _hypotheses(key: str) -> dict[str, Term]:
    needs = NEEDS[key].split()
    return {need: no_2_2() if need == NO_2_2 else does_not_apply(need) for need in needs}


def _from_file(key: str) -> Lemma:
    schema = read_schema(RULE_FILES / f"{key.lower()}.toml")
    # B-Rule 14 takes any 3-clause, so that z3 has the degrees of the file is one more goal.
    is_b14 = key == "B14"
    match = Match(replace(schema, degrees={}) if is_b14 else schema)
    depth = Depth(3, 1, 1) if is_b14 else Depth(2, 2, 0)
    goals = [entry(match, n, depth) for n in range(1, len(schema.vector) + 1)]
    goals += [Goal("the degrees of z3", Match(schema).necessary())] if is_b14 else []
    hypotheses = {(a.schema or a).name: hypothesis(a) for a in schema.assumes}
    where = match.necessary() & match.no_tautology() & all_soft()
    lemma = _vector(key, [schema.vector], match.names, where, hypotheses, goals)
    return replace(lemma, hints=hints(match, depth), to_match=("R1",))


def _by_hand(key: str) -> Lemma:
    vectors, names = rule_named(key).vectors, names_of(STATED_BY_HAND[key])
    stated = STATED_BY_HAND[key](F, *names)
    entries = [(branch, gain) for branch in stated.branches for gain in branch.entries()]
    if len(vectors) > 1:
        goals = [_one_of(vectors, [gain for _, gain in entries])]
    else:
        # B-Rule 13's match is either half, so each of its goals is about two entries.
        least = [max(vectors[0][n :: len(entries)]) for n in range(len(entries))]
        goals = [
            Goal(f"entry {n} of the vector", gain, least[n - 1], branch.is_dropped())
            for n, (branch, gain) in enumerate(entries, 1)
        ]
    lemma = _vector(key, vectors, names, stated.condition, _hypotheses(key), goals)
    return replace(lemma, hints=stated.hints)


def _vector(
    key: str,
    vectors: Sequence[Sequence[int]],
    names: Sequence[Term],
    where: Term,
    hypotheses: Mapping[str, Term],
    goals: Sequence[Goal],
) -> Lemma:
    shown = " or ".join(map(notation.vector, vectors))
    return Lemma(
        key=key,
        name=f"{lemma_of(key)}: {key} has the vector {shown}",
        statement=f"Where {key} applies, its vector is no worse than {shown}.",
        names=names,
        where=where,
        hypotheses=hypotheses,
        goals=goals,
    )


def _one_of(vectors: Sequence[Sequence[int]], entries: Sequence[Term]) -> Goal:
    """Returns the most by which the entries, in some order, all exceed one of the vectors."""
    margins = [
        _least([reached - gain for reached, gain in zip(order, vector, strict=True)])
        for vector in vectors
        for order in permutations(entries)
    ]
    return Goal("the margin over the vector", 0 - _least([0 - margin for margin in margins]), 0)


def _least(terms: Sequence[Term]) -> Term:
    least, *others = terms
    for term in others:
        least = ite(term < least, term, least)
    return least


def _lemma_4_2() -> Lemma:
    """Its hypotheses speak only of the rule's own variable, since B-Rule 13 knows no more."""
    x, y = constants("own other", LITERAL)
    c, d = constants("with_z near_z", CLAUSE)
    z = ite(F.is_literal(x, 2, 1), x, neg(x))
    in_s = (F.contains(d, z) | F.contains(d, neg(z))) & F.contains(d, y) & (y != z) & (y != neg(z))
    outside_n = for_all([c, d, y], ~(F.contains(c, z) & in_s & F.contains(c, neg(y))))
    return Lemma(
        key="B2",
        name="Lemma 4.2: B2 reduces, or finds (z A)(z B)(-z D)",
        statement="If R2-R5 do not apply at a variable of degree 1 to 3, it has a (2,1)-literal z,"
        " |A| and |B| are at least 2, and neither clause of z is in N.",
        names=[x],
        where=when.b2(F, x),
        hypotheses={rule: does_not_apply_at(rule, x) for rule in NEEDS["B2"].split()},
        goals=[
            Goal("z is a (2,1)-literal", F.is_literal(z, 2, 1)),
            *(Goal(f"|{n}|", F.size(c) - 1, 2) for n, c in zip("AB", clauses_of(z), strict=True)),
            Goal("no clause of z is in N", outside_n),
        ],
        hints=[looking_at(x), looking_at(neg(x))],
    )


def lemma_no_2_2() -> Lemma:
    z = constant("own", LITERAL)
    # The rules on (2,2)-literals matter only at z, and the solver is much faster for knowing it.
    hypotheses = {
        rule: does_not_apply(rule) if rule in ("R2", "B1", "B3") else does_not_apply_at(rule, z)
        for rule in NEEDS[NO_2_2].split()
    }
    return Lemma(
        key=NO_2_2,
        name="Lemma 4.13: no (2,2)-literal is left",
        statement="If no rule up to B13 applies, no literal is a (2,2)-literal.",
        names=[z],
        where=F.degree(z) >= 1,
        hypotheses=hypotheses,
        goals=[Goal("z is not a (2,2)-literal", ~F.is_2_2(z))],
        hints=[looking_at(term) for side in (z, neg(z)) for term in (side, *clauses_of(side))],
    )


def _simplified() -> Lemma:
    z, c = constant("z", LITERAL), constant("c", CLAUSE)
    singletons = [
        F.is_singleton(y) & (F.occurrences(y) >= 3) & (F.occurrences(y) <= 4) for y in (z, neg(z))
    ]
    return Lemma(
        key="simplified",
        name="Lemma 4.14: only simplified instances are left",
        statement="If no rule applies, each literal is a (3,1)- or (4,1)-singleton or the negation"
        " of one, and each clause that contains a singleton has four literals or more.",
        names=[z, c],
        where=F.contains(c, z),
        hypotheses=_hypotheses("simplified"),
        goals=[
            Goal("z or -z is a singleton", any_of(singletons)),
            Goal("the size of a singleton's clause", F.size(c), 4, ~singletons[0]),
        ],
        hints=[looking_at(neg(z)), looking_at(z)],
    )

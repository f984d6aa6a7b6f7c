"""Where a rule file matches, in first-order logic.

A rule's own match is a hypothesis, so it may say less than the file does. An assumed rule's match
is denied, so it may say more. The two differ only for weights, hard clauses, and sub-clauses that
no clause determines.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from dataclasses import replace
from itertools import combinations, product

from maxref.model.hard_clauses import HARD
from maxref.rule_files.linear import ONE, Linear, Occ
from maxref.rule_files.schema import Pattern, Schema, Symbol
from maxref.runtime.errors import UndecidedError
from maxref_proofs.branching.branches import SubClause
from maxref_proofs.branching.first_order import (
    CLAUSE,
    LITERAL,
    F,
    Formula,
    clause_number,
    clauses_of,
    contains,
    hard,
    neg,
    occurrences,
    size,
    tautology,
    units,
)
from maxref_proofs.smt.terms import (
    INT,
    Term,
    all_of,
    any_of,
    constant,
    for_all,
    implies,
    integer,
    ite,
    replaced_in,
    total,
)

_MOST_COPIES = 4  # A fixed weight up to this is spelled out as so many clauses.
_MOST_WEIGHTS_TRIED = 3


class Match:
    """Terms for a schema's names. One copy stands for each clause of `before` but the families.

    With `at`, the first literal is that one. `prefix` keeps the names apart from another match's.
    Of a match in a `Child`, only `nowhere` may be asked.
    """

    def __init__(
        self, schema: Schema, formula: Formula = F, *, at: Term | None = None, prefix: str = ""
    ) -> None:
        self.schema, self._formula = schema, formula
        self._given = {} if at is None else {schema.literals[0]: at}
        self.literals = {
            name: constant(f"{prefix}literal.{name}", LITERAL) for name in schema.literals
        } | self._given
        self.weights = {name: constant(f"weight.{name}", INT) for name in schema.weights}
        patterns = [copy for p in schema.before if not p.families for copy in _copies(p)]
        self.listed = [
            (p, constant(f"{prefix}clause.{n}", CLAUSE)) for n, p in enumerate(patterns, 1)
        ]
        # With each, the weight of its members.
        self.families = [
            (p, constant(f"family.{f}", INT)) for p in schema.before for f in p.families
        ]
        self.sub_clauses = self._determined()

    @property
    def names(self) -> list[Term]:
        """The clauses and literals, each literal right after a clause that contains it."""
        names = []
        for p, c in self.listed:
            names += [c, *(self.literals[s.name] for s in p.literals if s.name in self.literals)]
        names += self.literals.values()
        given = {t.get_id() for t in self._given.values()}
        return list({t.get_id(): t for t in names if t.get_id() not in given}.values())

    def literal(self, symbol: Symbol | Occ) -> Term:
        return neg(self.literals[symbol.name]) if symbol.negated else self.literals[symbol.name]

    def sub_clause(self, name: str) -> SubClause:
        if name not in self.sub_clauses:
            raise UndecidedError(f"{name} is only found beside another unknown sub-clause")
        return self.sub_clauses[name]

    def value(self, linear: Linear) -> Term:
        """Returns the value of a weight or a slack."""
        occurrences = self._formula.occurrences
        terms = [
            n * (self.weights[u] if isinstance(u, str) else occurrences(self.literal(u)))
            for u, n in linear.terms
        ]
        return total([integer(linear.constant), *terms])

    def necessary(self) -> Term:
        """Returns what is true of every match, apart from `no_tautology`."""
        for p, _ in self.listed:
            if not (p.weight - ONE).is_never_negative:
                raise UndecidedError(f"the weight of {p} may be 0")
        closed = [(p, c) for p, c in self.listed if not self._unknown_in(p)]
        sizes = [size(c) == total(map(self._size, p)) for p, c in closed if self._shared_in(p, c)]
        # The other copies of a heavy clause look like the one that stands for it.
        d = constant("other", CLAUSE)
        heavy = [
            self._holds(d, p) & (size(d) == size(c)) for p, c in self.listed if p.weight != ONE
        ]
        return all_of([*self._exact(closed), *self._confined(d, heavy), *sizes, *self._weighed()])

    def no_tautology(self) -> Term:
        return all_of(~tautology(c) for p, c in self.listed if not p.is_tautology)

    def nowhere(self) -> Term:
        """States that no match exists.

        Each weight is tried as 1, and as all copies of a unit clause. A literal that only fills up
        its clause gets no name, so that the solver need not find it.
        """
        tried = {name: [integer(1)] for name in self.weights}
        alone = [p for p, _ in self.listed if _is_unit(p) and p.weight.names]
        for p in alone[:_MOST_WEIGHTS_TRIED]:
            tried[p.weight.names[0]].append(self._formula.units(self.literal(p.symbols[0])))
        case, cases = copy(self), []
        case.literals = {n: z for n, z in self.literals.items() if not self._only_fills_up(n)}
        case.sub_clauses = case._determined()
        for values in product(*tried.values()):
            case.weights = dict(zip(tried, values, strict=True))
            never = ~all_of(case._sufficient())
            cases.append(for_all(case.names, never, on=case._triggers()) if case.names else never)
        return all_of(cases)

    def not_at_the_first_choice(self) -> Term:
        """Returns one instance of `nowhere`, for a match with `at` and without named weights.

        Each name takes the first clause or literal that is still free. Where any choice would
        match, this spares the solver from trying them all.
        """
        chosen: list[tuple[Term, Term]] = []
        named, taken = dict(self._given), list[Term]()
        for p, c in self.listed:
            z = replaced_in(self.literal(p.symbols[0]), chosen)
            first, second = clauses_of(z)
            taken.append(ite(any_of(first == d for d in taken), second, first))
            new = [s for s in p.literals if s.name not in named]
            free = SubClause(taken[-1], [z], counted=len(new)).first_literals()
            named |= {s.name: neg(y) if s.negated else y for s, y in zip(new, free, strict=True)}
            chosen += [(c, taken[-1]), *((self.literals[s.name], named[s.name]) for s in new)]
        return replaced_in(~all_of(self._sufficient()), chosen)

    def _sufficient(self) -> Iterator[Term]:
        f = self._formula
        # An undetermined sub-clause takes what is left of its clause, or if it has two is empty.
        written = [name for p, _ in self.listed for name in self._unknown_in(p)]
        closed = [
            (p, c) for p, c in self.listed if all(written.count(n) > 1 for n in self._unknown_in(p))
        ]
        yield from (*self._exact(closed), self.no_tautology())
        yield from self._confined(constant("other", CLAUSE), [])
        # The theory may have clauses and literals to spare, which the formula lacks.
        for p, c in self.listed:
            if len(self._named(p)) < max(len(p.literals), 1):
                yield f.size(c) >= max(len(p.literals), 1)
        yield from (f.degree(z) >= 1 for z in self.literals.values())
        yield from map(f.counts_all_of, self._bounded_above())
        for p, _ in self.listed:
            if p.is_hard or p.weight == ONE:
                continue
            weight = self.value(p.weight)
            if _is_unit(p):
                z = self.literal(p.symbols[0])
                yield (weight >= 1) & (self._units_taken(z) <= f.units(z)) & (occurrences(z) < HARD)
            else:
                yield weight == 1
        # Two of the copies of one hard clause are not two hard clauses.
        for c, d in combinations([c for p, c in self.listed if p.is_hard], 2):
            differ = [contains(c, z) != contains(d, z) for z in self._both_signs()]
            yield any_of([size(c) != size(d), *differ])

    def _exact(self, closed: Sequence[tuple[Pattern, Term]]) -> Iterator[Term]:
        """States the match.

        The clauses in `closed` contain only their literals and determined sub-clauses.
        """
        schema, f, z = self.schema, self._formula, constant("inside", LITERAL)
        yield from (c != d for (_, c), (_, d) in combinations(self.listed, 2))
        for p, c in self.listed:
            yield self._holds(c, p)
            for part in self._shared_in(p, c):
                rest = self._rest_of(p, c, but=part)
                yield for_all([z], implies(part.contains(z), rest.contains(z)), on=[part.number(z)])
        for p, c in closed:
            if not self._parts(p):
                yield f.size(c) == len(p.literals)
            elif len(self._shared_in(p, c)) == len(self._parts(p)):
                rest = self._rest_of(p, c)
                yield for_all([z], ~rest.contains(z), on=[rest.number(z)])
        for p, _ in self.families:
            yield from ((x != y) & (x != neg(y)) for x, y in combinations(self._named(p), 2))
        for symbol in schema.only:
            for name in (name for name in self.literals if name != symbol.name):
                yield all_of(self.literals[name] != y for y in self._both_signs(symbol.name))
        yield from map(self.has_degrees, schema.degrees)
        yield from self.meets_where()

    def has_degrees(self, name: str) -> Term:
        f, z = self._formula, self.literals[name]
        if kind := self.schema.kinds.get(name):
            return f.is_evened(z) if kind == "evened" else f.is_skewed(z)
        return self.has_occurrences(name)

    def has_occurrences(self, name: str) -> Term:
        """States the degrees of a literal, and not what it takes to be evened or skewed."""
        found = map(self._formula.occurrences, self._both_signs(name))
        return all_of(
            n >= stated.least if stated.or_more else n == stated.least
            for stated, n in zip(self.schema.degrees.get(name, ()), found, strict=False)
        )

    def meets_where(self) -> Iterator[Term]:
        yield from (weight >= 1 for weight in self.weights.values())
        yield from (self._holds_up(slack) for c in self.schema.where for slack in c.slacks)

    def _bounded_above(self) -> Iterator[Term]:
        """Yields the literals of which a lower bound on the occurrences would not do."""
        for name, pair in self.schema.degrees.items():
            sides = zip(pair, self._both_signs(name), strict=True)
            yield from (y for stated, y in sides if not stated.or_more)
        for slack in (slack for c in self.schema.where for slack in c.slacks):
            yield from (self.literal(occ) for occ, factor in slack.occs if factor < 0)

    def _holds(self, c: Term, p: Pattern) -> Term:
        """States that c has the pattern's literals, is of its kind, and keeps to `only`."""
        f = self._formula
        absent = [~f.contains(c, self.literal(s)) for s in self.schema.only if s not in p.symbols]
        return all_of([f.clause(c, *self._named(p)), hard(c) if p.is_hard else ~hard(c), *absent])

    def _confined(self, d: Term, also_taken: Sequence[Term]) -> Iterator[Term]:
        listed = [d == c for _, c in self.listed]
        members = [self._holds(d, p) & ~tautology(d) for p, _ in self.families]
        taken = any_of([*listed, *members, *also_taken])
        for z in map(self.literal, self.schema.confined):
            yield for_all(
                [d], implies(self._formula.contains(d, z), taken), on=[clause_number(d, z)]
            )

    def _holds_up(self, slack: Linear) -> Term:
        infinite = [(occurrences(self.literal(occ)) >= HARD, n) for occ, n in slack.occs]
        enough = any_of([self.value(slack) >= 0, *(so for so, n in infinite if n > 0)])
        return all_of([enough, *(~so for so, n in infinite if n < 0)])

    def _weighed(self) -> Iterator[Term]:
        """Yields how the weights of the clauses and families bound the occurrences of a literal."""
        before = self.schema.before
        is_plain = not self.families and all(p.weight == ONE for p, _ in self.listed)
        if is_plain or any(p.is_hard for p in before):
            return
        yield from (members >= 0 for _, members in self.families)
        for symbol in (Symbol(name, sign) for name in self.literals for sign in (False, True)):
            z = self.literal(symbol)
            listed = [ite(contains(c, z), self.value(p.weight), 0) for p, c in self.listed]
            surely = [members for p, members in self.families if symbol in p.symbols]
            yield (occurrences(z) >= total(listed + surely)) & (units(z) >= self._units_taken(z))
            if symbol in self.schema.confined:
                maybe = [members for p, members in self.families if -symbol not in p.symbols]
                yield occurrences(z) <= total(listed + maybe)

    def _units_taken(self, z: Term) -> Term:
        return total(ite(self._formula.unit(c, z), self.value(p.weight), 0) for p, c in self.listed)

    def _triggers(self) -> list[Term]:
        numbers = [clause_number(c, z) for p, c in self.listed for z in self._named(p)]
        bare = [size(c) for p, c in self.listed if not p.literals]
        listed = {symbol.name for p, _ in self.listed for symbol in p}.union(self._given)
        return (
            numbers + bare + [occurrences(z) for n, z in self.literals.items() if n not in listed]
        )

    def _determined(self) -> Mapping[str, SubClause]:
        """Returns the sub-clauses that the matched clauses determine.

        A sub-clause is what is left of a clause whose other parts are known.
        """
        self.sub_clauses = found = {}
        while ready := [(p, c) for p, c in self.listed if len(self._unknown_in(p)) == 1]:
            p, c = ready[0]
            found[self._unknown_in(p)[0]] = self._rest_of(p, c)
        return found

    def _only_fills_up(self, name: str) -> bool:
        """Tells whether any other literal of its one clause would do as well."""
        schema = self.schema
        written = Counter(s.name for p in schema.before for one in _copies(p) for s in one)
        counted = {occ.name for c in schema.where for slack in c.slacks for occ, _ in slack.occs}
        [p, *_] = (p for p in schema.before if any(symbol.name == name for symbol in p))
        is_free = written[name] == 1 and name not in (*schema.degrees, *counted, p.literals[0].name)
        shares = any(written[symbol.name] > 1 for symbol in p if not symbol.is_literal)
        return is_free and not (shares or p.families or schema.only)

    def _rest_of(self, p: Pattern, c: Term, but: SubClause | None = None) -> SubClause:
        """Returns what is left of a clause without its literals and its determined sub-clauses."""
        return SubClause(c, self._named(p), others=self._parts(p, but), formula=self._formula)

    def _named(self, p: Pattern) -> list[Term]:
        return [self.literal(symbol) for symbol in p.literals if symbol.name in self.literals]

    def _parts(self, p: Pattern, but: SubClause | None = None) -> list[SubClause]:
        parts = [self.sub_clauses[s.name] for s in p if s.name in self.sub_clauses]
        return [part for part in parts if part is not but]

    def _shared_in(self, p: Pattern, c: Term) -> list[SubClause]:
        """Returns the sub-clauses of this clause that another clause determines."""
        return [part for part in self._parts(p) if not part.clause.eq(c)]

    def _unknown_in(self, p: Pattern) -> list[str]:
        return [s.name for s in p if not s.is_literal and s.name not in self.sub_clauses]

    def _size(self, symbol: Symbol) -> Term:
        return integer(1) if symbol.is_literal else self.sub_clauses[symbol.name].size()

    def _both_signs(self, *names: str) -> list[Term]:
        literals = [self.literals[name] for name in names or self.literals]
        return [y for z in literals for y in (z, neg(z))]


def _copies(p: Pattern) -> list[Pattern]:
    if not p.weight.terms and p.weight.constant <= _MOST_COPIES:
        return [replace(p, weight=ONE)] * p.weight.constant
    return [p]


def _is_unit(p: Pattern) -> bool:
    return len(p.symbols) == len(p.literals) == 1

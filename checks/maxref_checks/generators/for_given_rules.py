"""Generates problems on which a given rule applies, be it a rule file or a function.

A match is planted without the matcher, so that a broken matcher cannot hide its own test cases.
"""

from collections.abc import Iterable, Iterator
from itertools import chain, islice
from random import Random

from maxref.engine.applications import Applications
from maxref.engine.workspace import Workspace
from maxref.model.clauses import EMPTY, Clause, Weighted, multiset, variables_of
from maxref.model.hard_clauses import HARD, is_all_soft, is_hard
from maxref.model.problem import Problem, problem_from
from maxref.paper.order import RULES, Rule
from maxref.rule_files.file_rule import FileRule, rule_of
from maxref.rule_files.instance import Instance, unmet
from maxref.rule_files.linear import Linear
from maxref.rule_files.schema import Pattern, Schema
from maxref.rule_files.weights import largest_weights
from maxref.runtime.errors import UndecidedError
from maxref_checks.conformance.preconditions import CASES, first_case_of
from maxref_checks.generators.decisive import bare, mistakes_of_the_paper
from maxref_checks.generators.for_paper_rules import MAX_VARIABLES, build
from maxref_checks.generators.mistakes import mistakes_in, wrong_share
from maxref_checks.generators.random_parts import BOUNDARY_WEIGHTS
from maxref_checks.generators.recipes import RECIPES

_ATTEMPTS = 600
_CANDIDATES = 60
_REPAIRS = 25
_MAX_UNNAMED = 6
_ANYTHING = Schema(name="", before=(), branches=())

_WEIGHT_POOLS = ((1,), (1,), (1, 2, 3), (1, 2, 3, 4, 5, 7), (1, 2, 10, 11, 100))
_SUB_CLAUSE_SIZES = (0, 1, 1, 1, 2, 2, 3)
_FAMILY_SIZES = (0, 1, 1, 2, 2, 2, 3, 4)


def fewest_variables(rule: Rule) -> int:
    return max(len(_schema(rule).literals), 1)


def problem_for(rule: Rule, rng: Random, max_variables: int = MAX_VARIABLES) -> Problem:
    """Raises UndecidedError if none is found, as for a rule that can never apply."""
    if rule in RULES:
        return Problem.of(build(rule.name, rng.randint, max_variables))
    for problem in islice(_attempts(rule, rng, max_variables), _ATTEMPTS):
        if problem is not None:
            return problem
    raise UndecidedError(f"{_ATTEMPTS} attempts gave no formula on which {rule.name} applies")


def problem_against(rule: Rule, rng: Random) -> Problem:
    """Returns a problem on which the rule itself looks wrong, if one turns up, and else any for it.

    A truth table looks at many problems in the time that the checker needs for one.
    """
    stored = (bare(rng.choice(mistakes_of_the_paper()), rng.randint) for _ in range(_CANDIDATES))
    applying = (problem for problem in map(Problem.of, stored) if _applies(rule, problem))
    if not isinstance(rule, FileRule):
        return next(applying, None) or problem_for(rule, rng)
    candidates = chain(islice(_attempts(rule, rng, MAX_VARIABLES), _CANDIDATES), applying)
    return _most_decisive(rule, filter(None, candidates)) or problem_for(rule, rng)


def decisive_problems(
    rule: Rule, rng: Random, max_variables: int = MAX_VARIABLES, *, near_misses: bool = True
) -> Iterator[tuple[str, Problem] | None]:
    """Yields, for each mistake in the rule, its description and a problem that is decisive for it.

    They come in a random order, with None for one that no problem was found for. On a near miss the
    rule applies nowhere. Of a function of the user's, no mistake is known.
    """
    if rule in RULES:
        own = (mistake for mistake in mistakes_of_the_paper() if mistake.rule == rule.name)
        stored = [mistake for mistake in own if mistake.fewest_variables <= max_variables]
        for mistake in rng.sample(stored, len(stored)):
            problem = Problem.of(bare(mistake, rng.randint, max_variables))
            if near_misses or first_case_of(clause for clause, _ in problem.soft) == rule.name:
                yield mistake.description, problem
    elif isinstance(rule, FileRule):
        schema = rule.matcher.schema
        mistakes = list(mistakes_in(schema).items())
        for description, mistaken in rng.sample(mistakes, len(mistakes)):
            is_near_miss = (mistaken.pattern, mistaken.assumes) != (schema.pattern, schema.assumes)
            if near_misses or not is_near_miss:
                variant = rule_of(mistaken)
                drawn = filter(None, islice(_attempts(variant, rng, max_variables), _CANDIDATES))
                fitting = (problem for problem in drawn if _applies(rule, problem) != is_near_miss)
                found = _most_decisive(variant, fitting)
                yield (description, found) if found else None


def _most_decisive(rule: FileRule, problems: Iterable[Problem]) -> Problem | None:
    """Returns the problem on which the rule is wrong at the largest share of matches, if any."""
    best, most = None, 0.0
    for problem in problems:
        if (share := wrong_share(rule, problem)) > most:
            best, most = problem, share
        if most == 1:
            break
    return best


def _attempts(rule: Rule, rng: Random, max_variables: int) -> Iterator[Problem | None]:
    """Chance seldom gets past the paper's rules, so those who may need it try its formulas too."""
    assumed = [CASES.index(other.name) for other in rule.assumes if other in RULES]
    later = (
        CASES[max(assumed, default=-1) + 1 :] if assumed or not isinstance(rule, FileRule) else ()
    )
    cases = [case for case in later if RECIPES[case].fewest_variables <= max_variables]
    while True:
        if cases and rng.random() < 0.5:
            problem = Problem.of(build(rng.choice(cases), rng.randint, max_variables))
            yield problem if _applies(rule, problem) else None
        else:
            yield _planted(rule, rng, max_variables)


def _planted(rule: Rule, rng: Random, max_variables: int) -> Problem | None:
    variables = len(_schema(rule).literals) + rng.randint(0, _MAX_UNNAMED)
    plant = PlantedMatch(_schema(rule), rng, min(max(variables, 1), max_variables))
    if (clauses := plant.clauses()) is None:
        return None
    if isinstance(rule, FileRule) and not rule.assumes:
        return _problem(clauses, rng)
    for _ in range(_REPAIRS):
        problem = _problem(clauses, rng)
        if (step := Applications(problem, [rule]).blocker(rule)) is None:
            return problem if _applies(rule, problem) else None
        first_literal = [z for z in step.matched.values() if isinstance(z, int)][:1]
        if (
            more := plant.against(first_literal or sorted(variables_of(c for c, _ in clauses)))
        ) is None:
            return None
        clauses.append(more)
    return None


def _applies(rule: Rule, problem: Problem) -> bool:
    try:
        return any(Applications(problem, [rule]).possible())
    except Exception:  # As good as a match: whoever checks the rule on it will see the error.
        return True


def _problem(clauses: list[Weighted], rng: Random) -> Problem:
    return problem_from(rng.sample(clauses, len(clauses)))


def _schema(rule: Rule) -> Schema:
    return rule.matcher.schema if isinstance(rule, FileRule) else _ANYTHING


class PlantedMatch:
    """A false rule fails only where a certain assignment is the best. So the rest of the formula
    leans toward one, the target: it rewards its literals, and its hard clauses allow it."""

    def __init__(self, schema: Schema, rng: Random, variables: int) -> None:
        self._schema, self._rng = schema, rng
        self._pool: tuple[int, ...] = rng.choice(_WEIGHT_POOLS)
        if rng.random() < 0.05:
            self._pool = (1, *(rng.choice(BOUNDARY_WEIGHTS) + near for near in (-1, 0, 1)))
        has_hard = any(pattern.is_hard for pattern in (*schema.before, *schema.after))
        self._hard_share = rng.choice((0, 0.3, 0.6) if has_hard else (0, 0, 0, 0.3))
        # The counterexamples that need names to coincide seldom survive any more literals.
        self._is_bare = rng.random() < 0.25
        self._coinciding = 0.4 if self._is_bare else rng.choice((0, 0, 0.15, 0.4))
        self._unnamed = rng.sample(range(1, variables + 1), variables)
        self._target = [rng.choice((x, -x)) for x in range(1, variables + 1)]
        self._literals: dict[str, int] = {}
        for name in schema.literals:
            self._literals[name] = self._literal()
        named = Instance(self._literals, {})
        self._counted = {
            side: stated
            for name, pair in schema.degrees.items()
            for side, stated in zip(
                (self._literals[name], -self._literals[name]), pair, strict=True
            )
        }
        exact = (z for z, stated in self._counted.items() if not stated.or_more)
        self._barred = {*map(named.literal, schema.confined), *exact}  # From clauses at random.
        self._members: dict[str, list[Weighted]] = {}
        for name in schema.sub_clauses:
            self._members[name] = self._members_of(name)

    def clauses(self) -> list[Weighted] | None:
        """Returns the formula, or None if the choices made do not add up to a match."""
        others = 0 if self._is_bare else self._rng.randint(0, 6)
        rest = [*self._leaning(), *(self._clause() for _ in range(others))]
        rest = [(clause, weight) for clause, weight in rest if clause]
        if (weights := self._weights(rest)) is None:
            return None
        fresh = {name: x for x, name in enumerate(self._schema.fresh, len(self._target) + 1)}
        instance = Instance(self._literals | fresh, self._members, weights)
        clauses = instance.clauses(self._schema.before) + rest
        for z, stated in self._counted.items():
            while (missing := stated.least - _occurrences(clauses, z)) > 0:
                weight = self._rng.choice((1, missing)) if missing < 9 else missing
                clauses.append((self._beside(z), weight))
        if not variables_of(c for c, _ in clauses).issuperset(map(abs, self._literals.values())):
            return None
        matches = unmet(self._schema, instance, Workspace(multiset(clauses))) is None
        return clauses if matches else None

    def against(self, literals: Iterable[int]) -> Weighted | None:
        """Returns one more clause, which may keep a rule from applying at one of these literals."""
        free = [side for z in literals for side in (z, -z) if side not in self._barred]
        return (self._filled({self._rng.choice(free)}, self._free(), 3), 1) if free else None

    def _literal(self) -> int:
        """Names that coincide are where rules go wrong, so some do."""
        sign, earlier = self._rng.choice((1, -1)), list(self._literals.values())
        if earlier and self._rng.random() < self._coinciding:
            return sign * self._rng.choice(earlier)
        return sign * self._unnamed.pop()

    def _members_of(self, name: str) -> list[Weighted]:
        rng = self._rng
        homes = [p for p in self._schema.before if name in (symbol.name for symbol in p)]
        beside = variables_of(map(self._so_far, homes))
        outer = [z for x in self._unnamed for z in (x, -x)]
        named = [side for z in self._literals.values() for side in (z, -z)]

        def part() -> Clause:
            allowed = outer + named if rng.random() < 0.3 else outer
            pool = [z for z in allowed if abs(z) not in beside]
            return self._filled(EMPTY, pool, 0 if self._is_bare else rng.choice(_SUB_CLAUSE_SIZES))

        if not name.endswith("*"):
            return [(part(), 1)]
        weights = (HARD,) if homes[0].is_hard else self._pool
        return [(part(), rng.choice(weights)) for _ in range(rng.choice(_FAMILY_SIZES))]

    def _so_far(self, pattern: Pattern) -> Clause:
        known = (s for s in pattern if s.is_literal or s.name in self._members)
        return Instance(self._literals, self._members).literals_of(known)

    def _free(self) -> list[int]:
        return [side for z in self._target for side in (z, -z) if side not in self._barred]

    def _filled(self, start: Iterable[int], pool: list[int], size: int) -> Clause:
        clause = set(start)
        for z in self._rng.sample(pool, len(pool)):
            if len(clause) < size and -z not in clause:
                clause.add(z)
        return frozenset(clause)

    def _leaning(self) -> Iterator[Weighted]:
        share, heavier = self._rng.choice((0, 0.5, 1, 1)), self._rng.choice((1, 3, 10))
        for z in self._target:
            if z not in self._barred and self._rng.random() < share:
                clause, weight = self._weighted(frozenset({z}))
                yield clause, weight if is_hard(weight) else weight * heavier

    def _clause(self) -> Weighted:
        return self._weighted(self._filled(EMPTY, self._free(), self._rng.choice((1, 2, 2, 3, 4))))

    def _beside(self, z: int) -> Clause:
        """Returns a clause with z that, under the target, mostly depends on z alone."""
        pool = [y for y in self._free() if y not in self._target or self._rng.random() < 0.3]
        return self._filled({z}, pool, 1 if self._is_bare else self._rng.choice((1, 2, 2, 3)))

    def _weighted(self, clause: Clause) -> Weighted:
        allowed = not clause.isdisjoint(self._target) or self._rng.random() < 0.2
        hard = allowed and self._rng.random() < self._hard_share
        return clause, HARD if hard else self._rng.choice(self._pool)

    def _weights(self, rest: list[Weighted]) -> dict[str, int] | None:
        """Returns weights as near to random ones as the conditions allow, so that those are often
        just met.
        """
        schema = self._schema
        # Only a clause of named literals alone may come to weight 0, and so be absent.
        slacks = [
            pattern.weight - Linear(0 if len(pattern.literals) == len(pattern.symbols) else 1)
            for pattern in schema.before
            if not pattern.is_hard
        ]
        for z, stated in self._counted.items():
            if not stated.or_more:
                slacks.append(Linear(stated.least) - self._occ(z, rest))
        for slack in (slack for condition in schema.where for slack in condition.slacks):
            named = Instance(self._literals, {})
            slacks.append(
                sum((self._occ(named.literal(o), rest) * n for o, n in slack.occs), slack)
            )
        names = self._rng.sample(schema.weights, len(schema.weights))
        wanted = {name: self._rng.choice(self._pool) for name in names}
        ample = sum(abs(slack.constant) for slack in slacks if is_all_soft(slack.constant))
        for room in (0, 3, 2 * ample):
            limits = [Linear(most + room, ((name, -1),)) for name, most in wanted.items()]
            if (weights := largest_weights(names, slacks + limits)) is not None:
                return weights
        return None

    def _occ(self, z: int, rest: list[Weighted]) -> Linear:
        instance, total = Instance(self._literals, self._members), Linear(_occurrences(rest, z))
        for pattern in self._schema.before:
            if pattern.is_hard or pattern.families:
                total += Linear(_occurrences(instance.clauses([pattern]), z))
            elif z in instance.literals_of(pattern):
                total += pattern.weight
        return total


def _occurrences(clauses: Iterable[Weighted], z: int) -> int:
    return sum(weight for clause, weight in clauses if z in clause)

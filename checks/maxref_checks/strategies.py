"""Hypothesis strategies for MaxSAT. A formula is a list of clauses, each a list of signed ints."""

from collections.abc import Sequence
from pathlib import Path
from random import Random
from typing import Any, TypeVar, cast, overload

from hypothesis import assume
from hypothesis import strategies as st

from maxref.files.dimacs import DIALECTS, Dialect
from maxref.model.clauses import in_order
from maxref.model.hard_clauses import HARD
from maxref.model.problem import Problem
from maxref.paper.order import RULES, Rule
from maxref.rule_files.file_rule import FileRule, RuleLike, given_rules
from maxref.runtime import arguments
from maxref.runtime.errors import InputError, UndecidedError
from maxref_checks.conformance.preconditions import CASES, SIMPLIFIED, comes_before
from maxref_checks.generators import call_features, decisive
from maxref_checks.generators.call_sequence import Call
from maxref_checks.generators.dimacs_file import DimacsFile, Line
from maxref_checks.generators.features import LAYOUTS, MAX_WEIGHT, features_of
from maxref_checks.generators.for_given_rules import (
    decisive_problems,
    fewest_variables,
    problem_for,
)
from maxref_checks.generators.for_incremental_solvers import Plan
from maxref_checks.generators.for_paper_rules import MAX_VARIABLES, build, case_named
from maxref_checks.generators.random_parts import (
    BOUNDARY_WEIGHTS,
    PATTERNS,
    WEIGHT_PATTERNS,
    Clauses,
    Weigh,
    unweighted,
)
from maxref_checks.generators.recipes import RECIPES
from maxref_checks.generators.shapes import BUILDERS, SHAPES, shaped_lines
from maxref_checks.generators.spellings import RESPELLINGS, SPELLINGS

__all__ = [
    "CASES",
    "LAYOUTS",
    "SHAPES",
    "SPELLINGS",
    "WEIGHT_PATTERNS",
    "Call",
    "call_sequences",
    "decisive_formulas",
    "dimacs_files",
    "formulas",
    "formulas_for_rule",
    "irreducible_formulas",
    "problems",
    "random_formula_for_rule",
    "shaped_problems",
    "simplified_formulas",
]

Name = TypeVar("Name", bound=str)
_WEIGHTS = {"unweighted": unweighted, **PATTERNS}
_SEEDED = st.builds(Random, st.integers(0, 2**32))
# Hypothesis can shrink each choice behind small formulas. Of larger ones it shrinks the size.
_MAX_VARIABLES_CHOSEN_FREELY = 20


def formulas(
    *,
    max_variables: int = 8,
    max_clauses: int = 30,
    max_clause_size: int = 4,
    empty_clauses: bool = True,
    tautologies: bool = True,
    duplicates: bool = True,
) -> st.SearchStrategy[Clauses]:
    """Lists of clauses over the variables 1 to `max_variables`, of which some may be unused.

    `duplicates` allows a clause to be repeated, and a literal within a clause.
    """
    return _formulas(
        arguments.whole_number("max_variables", max_variables, 1),
        arguments.whole_number("max_clauses", max_clauses, 0),
        arguments.whole_number("max_clause_size", max_clause_size, 1),
        arguments.flag("empty_clauses", empty_clauses),
        arguments.flag("tautologies", tautologies),
        arguments.flag("duplicates", duplicates),
    )


def problems(
    *,
    clauses: st.SearchStrategy[Clauses] | None = None,
    min_weight: int = 0,
    max_weight: int = 2**63 - 1,
    hard_clauses: bool = True,
) -> st.SearchStrategy[Problem]:
    """Returns weighted partial problems on formulas from `clauses`, by default `formulas()`.

    They include problems with only hard or only soft clauses, hard clauses that cannot hold,
    unused variables, zero weights, and weights around 2^31, 2^32, 2^53 and 2^63.
    """
    low = arguments.whole_number("min_weight", min_weight, 0)
    high = arguments.whole_number("max_weight", max_weight, low)
    if not isinstance(clauses, st.SearchStrategy | None):
        arguments.refuse("clauses", "a strategy", clauses)
    source = formulas() if clauses is None else clauses
    return _problems(source, low, high, arguments.flag("hard_clauses", hard_clauses))


@st.composite
def _formulas(
    draw: st.DrawFn,
    max_variables: int,
    max_clauses: int,
    max_clause_size: int,
    empty_clauses: bool,
    tautologies: bool,
    duplicates: bool,
) -> Clauses:
    variables = st.integers(1, draw(st.integers(1, max_variables)))
    literals = st.builds(lambda x, negative: -x if negative else x, variables, st.booleans())
    # In half of the formulas, corner cases would only crowd out the ordinary clauses.
    odd = draw(st.booleans())
    shortest = 0 if odd and empty_clauses else 1
    clause = st.lists(literals, min_size=shortest, max_size=max_clause_size)
    # Hypothesis favours short lists, which hardly ever need a branching.
    at_least = draw(st.integers(0, max_clauses))
    drawn = draw(st.lists(clause, min_size=at_least, max_size=max_clauses))
    if not (odd and tautologies):
        drawn = [[z for at, z in enumerate(c) if -z not in c[:at]] for c in drawn]
    if not (odd and duplicates):
        drawn = [list(dict.fromkeys(c)) for c in drawn]
    return drawn if duplicates else list({frozenset(c): c for c in drawn}.values())


@st.composite
def _problems(
    draw: st.DrawFn, source: st.SearchStrategy[Clauses], low: int, high: int, hard_clauses: bool
) -> Problem:
    clauses = draw(source)
    weight = _weights(low, high, large=draw(st.booleans()))
    hard_in_six = draw(st.sampled_from((0, 1, 2, 6))) if hard_clauses else 0
    soft: Clauses = []
    hard: Clauses = []
    for clause in clauses:
        (hard if draw(st.integers(0, 5)) >= 6 - hard_in_six else soft).append(clause)
    highest = max((abs(z) for clause in clauses for z in clause), default=0)
    unused = draw(st.sampled_from((0, 0, 1, 3)))
    return Problem.of(soft, [draw(weight) for _ in soft], hard, highest + unused)


def _weights(low: int, high: int, *, large: bool) -> st.SearchStrategy[int]:
    small = st.sampled_from([min(max(w, low), high) for w in (1, 2, 3, 0, 1, 2, 5)])
    boundaries = [w for at in BOUNDARY_WEIGHTS for w in (at - 1, at, at + 1) if low <= w <= high]
    return small | st.sampled_from([*boundaries, high]) | st.integers(low, high) if large else small


@overload
def formulas_for_rule(name: str, *, max_variables: int = ...) -> st.SearchStrategy[Any]: ...
@overload
def formulas_for_rule(
    name: Path | Rule, *, max_variables: int = ...
) -> st.SearchStrategy[Problem]: ...
def formulas_for_rule(
    name: RuleLike, *, max_variables: int = MAX_VARIABLES
) -> st.SearchStrategy[Clauses | Problem]:
    """Lists of clauses on which this rule is the first to apply: "R1" to "B14", or "simplified".

    For a rule file, a name from the catalogue or a Rule: Problems on which it applies.
    """
    if _is_case(name):
        return _built(case_named(str(name), max_variables), max_variables)
    rules, most = _rules(name, max_variables)
    return st.one_of([_problems_for(rule, most) for rule in rules])


def simplified_formulas(*, max_variables: int = MAX_VARIABLES) -> st.SearchStrategy[Clauses]:
    """Returns formulas on which no rule applies: section 5.1, up to the signs of the variables."""
    return formulas_for_rule(SIMPLIFIED, max_variables=max_variables)


def irreducible_formulas(*, max_variables: int = MAX_VARIABLES) -> st.SearchStrategy[Clauses]:
    """Returns formulas on which none of R1-R7 applies, spread over the later cases that fit the
    size.
    """
    case_named("B1", max_variables)
    fitting = [case for case in CASES if RECIPES[case].fewest_variables <= max_variables]
    return st.one_of([_built(case, max_variables) for case in fitting if comes_before("R7", case)])


@overload
def random_formula_for_rule(name: str, rng: Random, *, max_variables: int = ...) -> Any: ...
@overload
def random_formula_for_rule(
    name: Path | Rule, rng: Random, *, max_variables: int = ...
) -> Problem: ...
def random_formula_for_rule(
    name: RuleLike, rng: Random, *, max_variables: int = MAX_VARIABLES
) -> Clauses | Problem:
    """Returns one formula of `formulas_for_rule`, without Hypothesis: it depends on `rng` alone."""
    if _is_case(name):
        return build(case_named(str(name), max_variables), rng.randint, max_variables)
    rules, most = _rules(name, max_variables)
    return problem_for(rng.choice(rules), rng, most)


@overload
def decisive_formulas(
    name: str | None = ..., *, max_variables: int = ...
) -> st.SearchStrategy[Any]: ...
@overload
def decisive_formulas(
    name: Path | Rule, *, max_variables: int = ...
) -> st.SearchStrategy[Problem]: ...
def decisive_formulas(
    name: RuleLike | None = None, *, max_variables: int = decisive.MAX_VARIABLES
) -> st.SearchStrategy[Clauses | Problem]:
    """Formulas on which a mistake in this rule of the paper, or in any, changes the answer.

    Either only one branch has the optimum, or a condition just fails and the rule would be wrong.
    For a rule file or a name from the catalogue: Problems of those two kinds.
    """
    if name is None or _is_case(name):
        case = None if name is None else case_named(str(name))
        if not (mistakes := decisive.round_of_mistakes(case)):
            raise InputError("rule", None, f"no decisive formula is known for {case}")
        fewest = min(mistake.fewest_variables for mistake in mistakes)
        most = arguments.whole_number("max_variables", max_variables, fewest)
        return _decisive(case, most)
    rules, most = _rules(name, max_variables)
    if not all(isinstance(rule, FileRule) or rule in RULES for rule in rules):
        arguments.refuse("rule", "a name or a rule file, whose conditions can be varied", name)
    most = min(most, MAX_VARIABLES)
    if not (exposable := [rule for rule in rules if _decisive_problem(rule, Random(0), most)]):
        raise UndecidedError(f"no formula was found on which a mistake in {rules[0].name} matters")
    found = st.builds(_decisive_problem, st.sampled_from(exposable), _SEEDED, st.just(most))
    return cast("st.SearchStrategy[Problem]", found.filter(bool))


@st.composite
def _decisive(draw: st.DrawFn, case: str | None, max_variables: int) -> Clauses:
    turn = draw(st.sampled_from(range(len(decisive.round_of_mistakes()))))
    return decisive.decisive(
        case, turn, lambda low, high: draw(st.integers(low, high)), max_variables
    )


def _decisive_problem(rule: Rule, rng: Random, max_variables: int) -> Problem | None:
    return next((found[1] for found in decisive_problems(rule, rng, max_variables) if found), None)


def _is_case(name: RuleLike) -> bool:
    return isinstance(name, str) and name.lower() in map(str.lower, CASES)


def _rules(name: RuleLike, max_variables: int) -> tuple[tuple[Rule, ...], int]:
    rules = given_rules([name])
    return rules, arguments.whole_number(
        "max_variables", max_variables, max(map(fewest_variables, rules))
    )


@st.composite
def _built(draw: st.DrawFn, case: str, max_variables: int) -> Clauses:
    return build(case, lambda low, high: draw(st.integers(low, high)), max_variables)


@st.composite
def _problems_for(draw: st.DrawFn, rule: Rule, max_variables: int) -> Problem:
    """Draws a problem on which a given rule applies.

    It shrinks toward fewer variables, as far as the rule is then still found to apply.
    """
    fewer = draw(st.integers(fewest_variables(rule), max_variables))
    rng = Random(draw(st.integers(0, 2**32 - 1)))
    try:
        return problem_for(rule, rng, fewer)
    except (UndecidedError, InputError):
        return problem_for(rule, rng, max_variables)


def shaped_problems(
    shape: str | None = None,
    *,
    weights: str | None = None,
    min_variables: int = 0,
    max_variables: int = 20,
) -> st.SearchStrategy[Problem]:
    """Returns problems of one of the `SHAPES`, or of any. Their hard clauses can hold.

    `weights` is one of the `WEIGHT_PATTERNS` or "unweighted", and by default any of them. A shape
    may leave its last few variables unused.
    """
    shapes = _one_or_all("shape", shape, SHAPES)
    patterns = [_WEIGHTS[name] for name in _one_or_all("weights", weights, list(_WEIGHTS))]
    low = arguments.whole_number("min_variables", min_variables, 0)
    fewest = min(BUILDERS[name].fewest_variables for name in shapes)
    high = arguments.whole_number("max_variables", max_variables, max(low, fewest))
    fitting = [name for name in shapes if BUILDERS[name].fewest_variables <= high]
    return _shaped(fitting, patterns, low, high)


def dimacs_files(
    *,
    problems: st.SearchStrategy[Problem] | None = None,
    dialect: str | None = None,
    spelling: str | None = None,
) -> st.SearchStrategy[tuple[str, Problem]]:
    """Returns pairs of a file's text and the problem that it states, to test a parser with.

    The file has one of the `SPELLINGS` or `LAYOUTS`, and by default any few of the former or none.
    A problem is passed over if the dialect or the spelling cannot say it.
    """
    dialects = _one_or_all("dialect", dialect, DIALECTS)
    if all(name.endswith("-top") for name in _one_or_all("spelling", spelling, list(RESPELLINGS))):
        dialects = _one_or_all("dialect", dialect, ["old-wcnf"])
    if problems is None:
        problems = _problems_to_spell(dialect, spelling)
    elif not isinstance(problems, st.SearchStrategy):
        arguments.refuse("problems", "a strategy", problems)
    return _files(problems, dialects, spelling)


def _one_or_all(what: str, given: str | None, known: Sequence[Name]) -> list[Name]:
    chosen = [name for name in known if given in (name, None)]
    return chosen or arguments.refuse(what, f"one of {', '.join(known)}", given)


@st.composite
def _shaped(
    draw: st.DrawFn, shapes: list[str], patterns: list[Weigh], low: int, high: int
) -> Problem:
    shape, weigh = draw(st.sampled_from(shapes)), draw(st.sampled_from(patterns))
    variables = draw(st.integers(max(low, BUILDERS[shape].fewest_variables), high))
    free = high <= _MAX_VARIABLES_CHOSEN_FREELY
    lines = shaped_lines(shape, draw(st.randoms() if free else _SEEDED), variables, weigh)
    return DimacsFile("old-wcnf", tuple(lines), variables).problem()


def _problems_to_spell(dialect: str | None, spelling: str | None) -> st.SearchStrategy[Problem]:
    if dialect == "cnf":
        return formulas().map(Problem.of)
    if spelling == "no-top":
        return problems(hard_clauses=False) | shaped_problems("max-cut")
    return problems(max_weight=MAX_WEIGHT // 1000) | shaped_problems()


@st.composite
def _files(
    draw: st.DrawFn,
    problems: st.SearchStrategy[Problem],
    dialects: list[Dialect],
    spelling: str | None,
) -> tuple[str, Problem]:
    problem = draw(problems)
    assume(all(weight != HARD for _, weight in problem.soft))  # It would be written as hard.
    weighted = [*((clause, HARD) for clause in problem.hard), *problem.soft]
    lines = tuple(Line(weight, tuple(in_order(clause))) for clause, weight in weighted)
    plain = DimacsFile("old-wcnf", lines, problem.variables)
    fitting = [dimacs for name in dialects if (dimacs := plain.in_dialect(name))]
    assume(fitting)
    dimacs, rng = draw(st.sampled_from(fitting)), draw(_SEEDED)
    for name, respell in RESPELLINGS.items():
        if name == spelling or (spelling is None and name in SPELLINGS and draw(st.booleans())):
            dimacs = respell(rng, dimacs)
    assume(spelling is None or features_of(dimacs, [spelling]))
    return dimacs.text(), dimacs.problem()


def call_sequences(*, without: Sequence[str] = ()) -> st.SearchStrategy[list[Call]]:
    """Lists of calls for an incremental solver, which have none of the features in `without`."""
    return _call_sequences(call_features.features_named(without))


@st.composite
def _call_sequences(draw: st.DrawFn, without: frozenset[str]) -> list[Call]:
    rng = draw(_SEEDED)
    plan = Plan.of(rng.getrandbits(16), rng, without)
    sequence = plan.first_round(rng)
    for _ in range(draw(st.sampled_from(range(plan.rounds)))):
        sequence = plan.next_round(sequence, rng)
    return list(sequence.calls)

"""What a schema must be beyond its syntax, and what is legal but likely a slip."""

from collections.abc import Iterator

from maxref.files.text import quoted
from maxref.rule_files.linear import ONE
from maxref.rule_files.schema import Pattern, Replacing, Schema, Setting, Symbol
from maxref.runtime.errors import InputError

MAX_LITERALS = 16
MAX_SUB_CLAUSES = 32
MAX_WEIGHTS = 32
MAX_PATTERNS = 128
# A family has 2·3ⁿ kinds of member for n named literals.
MAX_LITERALS_WITH_A_FAMILY = 4
MAX_PATTERNS_WITH_A_FAMILY = 16

_Fault = tuple[str, str | None, str | None]  # The cause, the key, and a text in its value.


def validate(schema: Schema) -> None:
    for faults in (_too_large, _in_before, _in_branches, _in_vector, _in_conditions):
        for fault in faults(schema):
            raise schema.file.error(*fault)


def oddities(schema: Schema) -> Iterator[InputError]:
    """Yields words that are names here, though their writer may have meant something else."""
    odd = {}
    for pattern in reversed(schema.before):
        words = [str(symbol) for symbol in pattern]
        if words[:1] in (["hard"], ["Hard"], ["HARD"]):
            odd[f'{words[0]} is read as a name: a hard clause is written "hard: x A"'] = pattern
        for word in {"v", "V", "or", "OR"}.intersection(words[1:-1]):
            odd[f'{word} is read as a name: "or" is a space, or ∨'] = pattern
        if str(pattern.weight) in ("h", "top", "inf"):
            odd[f'{pattern.weight} is read as a soft weight: a hard one is "hard"'] = pattern
    for cause, pattern in sorted(odd.items(), key=lambda item: item[0]):
        yield schema.file.error(cause, "before", pattern.text)


def _too_large(schema: Schema) -> Iterator[_Fault]:
    patterns = [*schema.before, *schema.after]
    settings = sum(isinstance(branch, Setting) for branch in schema.branches)
    repeated = sum(bool(pattern.families) for pattern in patterns)
    literals = len(schema.literals)
    for number, limit, what in (
        (literals + len(schema.fresh), MAX_LITERALS, "named literals"),
        (len(schema.sub_clauses), MAX_SUB_CLAUSES, "sub-clauses"),
        (len(schema.weights), MAX_WEIGHTS, "named weights"),
        (max(len(patterns) + settings, len(schema.branches)), MAX_PATTERNS, "clauses and branches"),
        (repeated, MAX_PATTERNS_WITH_A_FAMILY, "clauses with a family"),
        (literals if repeated else 0, MAX_LITERALS_WITH_A_FAMILY, "named literals beside a family"),
    ):
        if number > limit:
            yield f"the rule has {number} {what}, and the limit is {limit}", None, None


def _in_before(schema: Schema) -> Iterator[_Fault]:
    seen: list[str] = []
    for pattern in schema.before:
        causes = [*_in_any_clause(pattern), *_in_matched_clause(schema, pattern, seen)]
        yield from _at("before", pattern, causes)
        seen += pattern.families


def _in_any_clause(pattern: Pattern) -> Iterator[str]:
    if any(symbol.is_family and symbol.negated for symbol in pattern):
        yield "a family cannot be negated"
    if pattern.families and not pattern.is_hard and pattern.weight != ONE:
        yield "a soft family has no weight, since its members keep their own"
    if not pattern.weight.terms and pattern.weight.constant < 0:
        yield "the weight is negative"


def _in_matched_clause(schema: Schema, pattern: Pattern, seen: list[str]) -> Iterator[str]:
    if pattern.negated_sub_clauses:
        yield "a negated sub-clause is not a clause"
    if len(pattern.families) > 1:
        yield "it contains two families, and a clause may contain one"
    for family in pattern.families:
        if family in seen or not 0 < len(pattern.literals) == len(pattern.symbols) - 1:
            yield f'{family} must be there once, with one literal or more alone: "z {family}"'
        if pattern.is_tautology:
            yield "a family cannot contain tautologies"
    if not pattern.weight.terms and pattern.weight.constant == 0:
        yield "weight 0 means no clause"
    for name in pattern.weight.names:
        if name in (*schema.literals, *schema.fresh):
            yield f"{name} names both a weight and a literal"


def _in_branches(schema: Schema) -> Iterator[_Fault]:
    for branch in schema.branches:
        if isinstance(branch, Replacing):
            for pattern in branch.after:
                causes = [*_in_any_clause(pattern), *_in_added_clause(schema, branch, pattern)]
                yield from _at("after", pattern, causes)
            for cause in _unknown_weights(schema, branch.amount.names):
                yield f"`{branch.key}`: {cause}", branch.key, None
            continue
        for symbol in branch.true:
            if symbol.is_family:
                yield f"a branch cannot set the family {symbol.name}", "branches", symbol.name
            if not symbol.is_literal and not symbol.negated:
                cause = f"a branch can only set a sub-clause false: write -{symbol}"
                yield cause, "branches", symbol.name
            if symbol.name not in (*schema.literals, *schema.sub_clauses):
                yield f"{quoted(symbol.name)} does not occur in `before`", "branches", symbol.name
        if branch.at and branch.at.name not in schema.literals:
            yield f"{quoted(branch.at.name)} in `at` is not a literal of `before`", "at", None


def _in_vector(schema: Schema) -> Iterator[_Fault]:
    if len(schema.entries) not in (0, len(schema.branches)):
        cause = f"`vector` needs an entry for each branch: {len(schema.branches)}, not "
        hint = ". The numbers of a follow-up go into a list, as in [[9, 4], 1]"
        yield f"{cause}{len(schema.entries)}{hint if schema.follow_ups else ''}", "vector", None
    for number, (branch, entry) in enumerate(zip(schema.branches, schema.entries, strict=False), 1):
        if len(entry) > 1 and not (isinstance(branch, Setting) and branch.at):
            cause = f"entry {number} of `vector` is a list, which needs a branch with `then`"
            yield cause, "vector", None


def _in_added_clause(schema: Schema, branch: Replacing, pattern: Pattern) -> Iterator[str]:
    known = {*schema.literals, *schema.sub_clauses, *schema.fresh}
    for symbol in pattern:
        if symbol.name not in known:
            hint = ", and is not listed in `fresh`" if symbol.is_literal else ""
            yield f"{quoted(symbol.name)} does not occur in `before`{hint}"
    if pattern.is_hard:
        return
    yield from _unknown_weights(schema, pattern.weight.names)
    if len(pattern.families) > 1:
        yield "it contains two families, which only a hard clause may"
    if any(p.is_hard and p.families and p.families == pattern.families for p in schema.before):
        yield 'the members of a hard family have no weight to keep: write "hard:"'
    if pattern.negated_sub_clauses and not branch.is_cost:
        yield "a negated sub-clause is any number of clauses, so give `cost` in place of `gain`"


def _in_conditions(schema: Schema) -> Iterator[_Fault]:
    literals = [(name, "degrees", name) for name in schema.degrees]
    literals += [(symbol.name, "only", str(symbol)) for symbol in schema.only]
    for condition in schema.where:
        for slack in condition.slacks:
            literals += [(occ.name, "where", condition.text) for occ, _ in slack.occs]
            for cause in _unknown_weights(schema, slack.names):
                yield f"{quoted(condition.text)} in `where`: {cause}", "where", condition.text
    for name, key, text in literals:
        if name not in schema.literals:
            yield f"{quoted(name)} in `{key}` is not a literal of `before`", key, text
    for name in schema.fresh:
        if not Symbol(name).is_literal:
            yield f"{quoted(name)} in `fresh` is no variable such as b", "fresh", name
        if name in schema.literals:
            yield f"{quoted(name)} occurs in `before`, so it cannot be fresh", "fresh", name


def _unknown_weights(schema: Schema, names: list[str]) -> Iterator[str]:
    known = schema.weights
    return (f"{quoted(name)} is not a weight of `before`" for name in names if name not in known)


def _at(key: str, pattern: Pattern, causes: list[str]) -> Iterator[_Fault]:
    return ((f"{quoted(pattern.text)} in `{key}`: {cause}", key, pattern.text) for cause in causes)

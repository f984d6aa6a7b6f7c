"""The paper as an algorithm file and rule files, and the rules that are proved beside it."""

from functools import cache
from pathlib import Path

from maxref.rule_files.linear import ONE
from maxref.rule_files.reading import read_schema
from maxref.rule_files.schema import NamedRule, Replacing, Schema
from maxref.rule_files.syntax import parse_pattern

RULE_FILES = Path(__file__).parent
THE_PAPER = RULE_FILES / "chen-xu.toml"


def cases_of(rule: str) -> tuple[Schema, ...]:
    """Returns the cases of one rule: r5.toml would be R5's, and so is r5-same-side.toml."""
    return _named_after(rule.lower(), RULE_FILES)


def preconditions_of(rule: str) -> tuple[Schema, ...]:
    """Returns the patterns that say where a rule applies. For most rules, they are its cases."""
    return _named_after(rule.lower(), RULE_FILES / "preconditions") or cases_of(rule)


@cache
def no_2_2_literal() -> Schema:
    return read_schema(RULE_FILES / "lemmas" / "no-2-2-literal.toml")


@cache
def tautology() -> NamedRule:
    """Returns the first half of R1, which is all of it that most rules count on."""
    name = "the removal of tautologies"
    removal = Schema(name=name, before=(parse_pattern("x -x C"),), branches=(Replacing((), ONE),))
    return NamedRule(name, removal)


def is_of_the_paper(schema: Schema) -> bool:
    return Path(schema.file.name).is_relative_to(RULE_FILES)


def files_in(folder: str) -> list[Schema]:
    return [read_schema(path) for path in sorted((RULE_FILES / folder).glob("*.toml"))]


@cache
def _named_after(rule: str, folder: Path) -> tuple[Schema, ...]:
    paths = sorted(folder.glob("*.toml"))
    return tuple(read_schema(path) for path in paths if path.stem.split("-")[0] == rule)

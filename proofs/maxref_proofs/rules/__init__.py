"""The paper's rules as rule files, which the provers read, and the bounding rules beside them."""

from pathlib import Path

from maxref.rule_files.reading import is_file, read_schema, schemas_named
from maxref.rule_files.schema import Schema

RULE_FILES = Path(__file__).parent
BOUNDING_FILES = RULE_FILES / "bounding"


def schemas_of(rule: str) -> list[Schema]:
    """Returns the cases of one rule: r5.toml would be R5's, and so is r5-same-side.toml."""
    paths = sorted(RULE_FILES.glob("*.toml"))
    return [read_schema(path) for path in paths if path.stem.split("-")[0] == rule.lower()]


def schemas_to_prove(name: str | Path) -> list[Schema]:
    """Reads a file or a rule of the catalogue. A rule of the paper stands for its files here."""
    if isinstance(name, str) and not is_file(Path(name)):
        return schemas_of(name) or schemas_named(name)
    return schemas_named(name)

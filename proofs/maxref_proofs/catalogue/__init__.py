"""Published rules, as rule files."""

from difflib import get_close_matches
from pathlib import Path

from maxref.model import edge
from maxref.model.errors import InputError
from maxref.rule_files.catalogue import catalogue_files, catalogue_names
from maxref.rule_files.reading import is_file, read_schema
from maxref.rule_files.schema import Schema
from maxref_proofs.paper import schemas_of

__all__ = ["catalogue_files", "schemas_named"]


def schemas_named(name: str | Path) -> list[Schema]:
    """The schema in a file, or else all those of a rule such as `R5` or `oll`, or one: `oll.3`."""
    if not (text := edge.file_name("rule", name)):
        edge.refuse("rule", "a file or a name", name)
    if not isinstance(name, str) or text == "-" or is_file(Path(text)):
        return [read_schema(text)]
    known = catalogue_names()
    if schemas := [*map(read_schema, known.get(text.lower(), [])), *schemas_of(text)]:
        return schemas
    if Path(text).name != text or text.lower().endswith(".toml"):
        return [read_schema(text)]  # Meant as a file: reading says what is wrong with it.
    cause = "cannot be read: it is no file, and no rule that ships with maxref as a file"
    hints = (f". Did you mean {close}?" for close in get_close_matches(text.lower(), known, 1))
    raise InputError(text, None, cause + "".join(hints))

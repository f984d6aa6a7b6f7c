"""The published rules by name: `oll.3.toml` is the case "3" of the rule `oll`."""

from importlib.util import find_spec
from pathlib import Path


def catalogue_files() -> dict[str, list[Path]]:
    """The name of each rule, with its files. They lie with the proofs, which are not imported."""
    proofs = find_spec("maxref_proofs")
    assert proofs
    assert proofs.origin
    files: dict[str, list[Path]] = {}
    for path in sorted(Path(proofs.origin).with_name("catalogue").glob("*.toml")):
        files.setdefault(path.name.partition(".")[0], []).append(path)
    return files


def catalogue_names() -> dict[str, list[Path]]:
    """The same, and the name of each case with its one file."""
    rules = catalogue_files()
    return rules | {path.stem: [path] for paths in rules.values() for path in paths}

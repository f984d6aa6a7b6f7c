"""The published rules, as rule files: `oll.3.toml` is the case "3" of the rule `oll`."""

from pathlib import Path


def catalogue_files() -> dict[str, list[Path]]:
    """Returns the name of each rule, with its files."""
    files: dict[str, list[Path]] = {}
    for path in sorted(Path(__file__).parent.glob("*.toml")):
        files.setdefault(path.name.partition(".")[0], []).append(path)
    return files


def catalogue_names() -> dict[str, list[Path]]:
    """Returns the name of each rule with its files, and the name of each case with its one file."""
    rules = catalogue_files()
    return rules | {path.stem: [path] for paths in rules.values() for path in paths}

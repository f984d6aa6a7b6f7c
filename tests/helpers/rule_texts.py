"""Rule files written on the spot."""

from maxref.rules import load_rule


def rule_from(folder, text, name="mine"):
    path = folder / f"{name}.toml"
    path.write_text(text)
    return load_rule(path)

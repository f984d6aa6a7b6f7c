"""A package's public names, each loaded on first use: a command imports only what it runs."""

import sys
from collections.abc import Callable, Mapping
from importlib import import_module


def on_first_use(package: str, homes: Mapping[str, str]) -> Callable[[str], object]:
    """Returns the package's `__getattr__`. `homes` has each module with the names from there."""

    def load(name: str) -> object:
        for home, names in homes.items():
            if home == f"{package}.{name}":
                return import_module(home)
            if name in names.split():
                value = getattr(import_module(home), name)
                setattr(sys.modules[package], name, value)
                return value
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    return load

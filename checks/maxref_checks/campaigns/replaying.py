"""Saved faults as a regression suite: a campaign whose examples are files. It writes nothing."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from random import Random
from typing import Generic

from maxref.files.text import as_argument
from maxref.runtime import arguments
from maxref.runtime.errors import InputError
from maxref_checks.campaigns.loop import Example, Failure, Result, Saved


def saved_files(
    replay: str | Path, focus: Sequence[str], suffixes: Sequence[str] = (".cnf", ".wcnf")
) -> list[str]:
    """Returns the one file, which may be `-`, or those with the suffixes in and below a folder."""
    if focus:
        raise InputError("focus", None, "it chooses generated examples, and a replay has none")
    if not (name := arguments.file_name("replay", replay)):  # An unset variable, in a CI script.
        arguments.refuse("replay", "a file or a folder", name)
    if name == "-" or not (path := Path(name)).is_dir():
        return [name]
    # Not a fault's companions, such as NAME.wcnf.output.
    wanted = re.compile(rf"[^.].*({'|'.join(map(re.escape, suffixes))})(\.(gz|bz2|xz|lzma))?", re.I)
    found = [file for file in path.rglob("*") if wanted.fullmatch(file.name) and file.is_file()]
    if not found:
        raise InputError(str(path), None, f"there is no {' or '.join(suffixes)} file to replay")
    return list(map(as_argument, sorted(found)))


@dataclass(frozen=True)
class Replay(Generic[Example, Result]):
    """The subject that puts the given examples through `trial`."""

    examples: Sequence[Example]
    trial: Callable[[Example], Result]

    def generate(self, index: int, rng: Random) -> Example:
        return self.examples[index]

    def attempt(self, index: int, example: Example) -> Result:
        return self.trial(example)


class ReplayedFailure(Failure[Saved]):
    """A file that still fails. It stays as it is, and is a cause of its own."""

    def __init__(self, description: Saved) -> None:
        self.kind, self._description = object(), description

    @property
    def file_name(self) -> str:
        return ""

    def shrink(self) -> None:
        pass

    def save(self) -> Saved:
        return self._description

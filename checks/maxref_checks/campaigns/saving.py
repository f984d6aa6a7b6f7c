"""Putting faults on disk, so that no way of ending a campaign loses one."""

import glob
from collections.abc import Hashable
from contextlib import suppress
from pathlib import Path

from maxref.files.atomic import require_writable, write_file
from maxref.runtime import arguments

DEFAULT_FOLDER = "maxref-faults"


class FaultFolder:
    """A fault is saved when it is found, and again when it is shrunk. The last form stays."""

    def __init__(self, out: str | Path) -> None:
        self.path = Path(arguments.file_name("out", out))
        require_writable(self.path)
        self._files: dict[Hashable, Path] = {}
        self._made: set[Path] = set()  # A file from an earlier campaign is never removed.

    def keep(self, fault: Hashable, name: str, content: str | bytes) -> Path:
        """Write the file. Then remove the fault's earlier one, with its companions `NAME.*`."""
        file = self.path / name
        if not file.exists():
            self._made.add(file)
        write_file(file, content)
        earlier, self._files[fault] = self._files.get(fault), file
        if earlier in self._made and earlier not in self._files.values():
            for path in (earlier, *self.path.glob(f"{glob.escape(earlier.name)}.*")):
                with suppress(OSError):
                    path.unlink()
        return file

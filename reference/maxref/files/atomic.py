"""Writing a file so that it is either complete or left as it was."""

import errno
import os
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TextIO

from maxref.runtime.errors import InputError

STANDARD_OUTPUT = ("-", "/dev/stdout")

# Errors in the caller's block that are about this file, and not about something else it does.
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


@contextmanager
def atomic_write(path: str | Path) -> Iterator[TextIO]:
    """Gives a UTF-8 stream that replaces `path` when the block ends without an exception.

    A symbolic link is followed, and a file that exists keeps its mode. A device or a pipe cannot
    be replaced, so it is written directly. The path `-` is standard output.
    """
    if str(path) in STANDARD_OUTPUT:
        yield sys.stdout
        sys.stdout.flush()
        return
    with _reported(path):
        stream, temporary, target = _begin(path)
    try:
        yield stream
        with _reported(path):
            stream.flush()
            if temporary:
                os.fsync(stream.fileno())
                stream.close()  # Windows cannot rename a file that is open.
                temporary.replace(target)
    except OSError as error:
        if error.errno in _NO_ROOM:
            raise _unwritable(path, error) from None
        raise
    finally:
        with suppress(OSError):  # Closing tries again to write what could not be written.
            stream.close()
        if temporary:
            temporary.unlink(missing_ok=True)


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(str(folder), None, f"cannot be made: {error.strerror}") from None


def _begin(path: str | Path) -> tuple[TextIO, Path | None, Path]:
    """Returns the stream, the temporary file behind it if there is one, and the file to replace."""
    given = Path(path)
    try:
        mode = given.stat().st_mode
    except FileNotFoundError:
        mode = None
    if str(path).endswith(os.sep):
        raise OSError(errno.EISDIR, os.strerror(errno.EISDIR))
    is_descriptor = str(path).startswith(("/dev/stderr", "/dev/fd/", "/proc/self/fd/"))
    if is_descriptor or (mode is not None and not stat.S_ISREG(mode)):
        return _open(given, append=True), None, given
    target = given.resolve()
    if mode is not None and not os.access(target, os.W_OK):
        raise OSError(errno.EACCES, os.strerror(errno.EACCES))
    temporary = target.with_name(f".maxref-{os.urandom(8).hex()}.tmp")
    stream = _open(temporary, append=False)
    if mode is not None:
        with suppress(OSError):  # Some file systems have no modes.
            temporary.chmod(stat.S_IMODE(mode))
    return stream, temporary, target


def _open(path: Path, *, append: bool) -> TextIO:
    # A file name in the text may contain bytes that are not UTF-8.
    return path.open("a" if append else "x", encoding="utf-8", errors="replace", newline="\n")


@contextmanager
def _reported(path: str | Path) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError) as error:
        raise _unwritable(path, error) from None


def _unwritable(path: str | Path, error: Exception) -> InputError:
    cause = getattr(error, "strerror", None) or error
    return InputError(str(path), None, f"cannot be written: {cause}")


def write_file(path: Path, content: str | bytes) -> None:
    make_folder(path.parent)
    with atomic_write(path) as stream:
        if isinstance(content, str):
            stream.write(content)
        else:
            stream.buffer.write(content)


def require_writable(folder: Path) -> None:
    """Refuse a useless folder before the work, without making one that may stay empty."""
    from tempfile import TemporaryFile  # Here, since most runs need not wait for it.

    try:
        nearest = next(p for p in (folder, *folder.resolve().parents) if p.exists())
        TemporaryFile(dir=nearest).close()
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(str(folder), None, f"cannot be written: {cause}") from None

"""The bytes of a file or of standard input: decompressed, and refused past a limit."""

import bz2
import gzip
import io
import lzma
import zlib
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain
from typing import IO, TypeAlias, cast

from maxref.runtime.errors import InputError

MAX_LINES = 20_000_000

_CHUNK = 1 << 16
_MAX_NESTING = 3  # A download is sometimes compressed a second time on its way.
_ARCHIVES: dict[bytes, tuple[str, Callable[[IO[bytes]], object]]] = {
    b"\x1f\x8b": ("gzip", gzip.open),
    b"BZh": ("bzip2", bz2.open),
    b"\xfd7zXZ\x00": ("xz", lzma.open),
    b"\x5d\x00\x00": ("lzma", lzma.open),
}
_OTHER_ARCHIVES = {b"PK\x03\x04": "zip", b"\x28\xb5\x2f\xfd": "zstd", b"7z\xbc\xaf": "7z"}


# Shown the content before it is parsed, with the name of its source. It may raise InputError.
Measure: TypeAlias = Callable[[Iterator[bytes], str], None]


def read_chunks(
    stream: IO[bytes], source: str, limit: int, measure: Measure | None = None
) -> Iterator[bytes]:
    """Yields the content, piece by piece.

    Where it can be read twice, it is measured first, so that an oversized or damaged file is
    refused before any time goes into parsing it.
    """
    if not stream.seekable():
        head = stream.read(_CHUNK)
        piped = _limited(chain([head], _pieces(stream)), source, limit)
        if not head.startswith((*_ARCHIVES, *_OTHER_ARCHIVES)):
            yield from piped
            return
        stream = io.BytesIO(b"".join(piped))
    start = stream.tell()
    content = _limited(_unpacked(stream), source, limit)
    if measure:
        measure(content, source)
    for _ in content:
        pass
    stream.seek(start)
    yield from _limited(_unpacked(stream), source, limit)


def size_in_words(size: int) -> str:
    for unit, shift in (("GiB", 30), ("MiB", 20)):
        if size >> shift:
            return f"{size / (1 << shift):g} {unit}"
    return f"{size} bytes"


class _ArchiveError(Exception):
    """An archive cannot be read. `_limited` knows the line at which that happened."""


def _pieces(stream: IO[bytes]) -> Iterator[bytes]:
    return iter(partial(stream.read, _CHUNK), b"")


def _unpacked(stream: IO[bytes], depth: int = 0) -> Iterator[bytes]:
    start = stream.tell()
    head = stream.read(8)
    stream.seek(start)
    for magic, name in _OTHER_ARCHIVES.items():
        if head.startswith(magic):
            raise _ArchiveError(f"this is a {name} archive; unpack it, or use gzip, bzip2 or xz")
    for magic, (name, unpack) in _ARCHIVES.items():
        if head.startswith(magic):
            if depth == _MAX_NESTING:
                raise _ArchiveError(f"compressed more than {_MAX_NESTING} times over")
            try:
                yield from _unpacked(cast(IO[bytes], unpack(stream)), depth + 1)
            except EOFError:
                raise _ArchiveError(f"the {name} archive is truncated") from None
            except (OSError, zlib.error, lzma.LZMAError, MemoryError) as error:
                raise _ArchiveError(f"the {name} archive is damaged: {error}") from None
            return
    yield from _pieces(stream)


def _limited(chunks: Iterable[bytes], source: str, limit: int) -> Iterator[bytes]:
    size, line = 0, 1
    try:
        for chunk in chunks:
            size += len(chunk)
            if size > limit:
                cause = f"the content is larger than the limit of {size_in_words(limit)}"
                raise InputError(source, line, cause)
            line += chunk.count(b"\n") or chunk.count(b"\r")
            if line - 1 > MAX_LINES:
                raise InputError(source, MAX_LINES + 1, f"more than the limit of {MAX_LINES} lines")
            yield chunk
    except _ArchiveError as error:
        raise InputError(source, line, str(error)) from None

"""The one place that turns a file, however it was saved, into numbered lines of text."""

import codecs
import io
import sys
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext
from itertools import chain
from pathlib import Path
from typing import IO

from maxref.files.decompression import Measure, read_chunks, size_in_words
from maxref.runtime import arguments
from maxref.runtime.errors import InputError

# Limits on the content after decompression.
MAX_STREAMED_BYTES = 2 << 30
MAX_LINE_LENGTH = 64 << 20

_MARKS = {  # UTF-32's little-endian mark starts with UTF-16's, so it comes first.
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_LOOK_ALIKES = {
    **dict.fromkeys(map(ord, "\u2212\u2010\u2011\u2012\u2013\u2014\ufe63\uff0d"), "-"),
    **dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"), ""),
}


def as_argument(path: str | Path) -> str:
    """Returns the path, written so that no command takes it for an option."""
    return f"./{path}" if str(path).startswith("-") else str(path)


def source_name(path: str | Path) -> str:
    """Returns what messages call this input."""
    name = arguments.file_name("path", path)
    return "<stdin>" if name == "-" else name


def read_lines(
    path: str | Path, limit: int = MAX_STREAMED_BYTES, measure: Measure | None = None
) -> Iterator[tuple[int, str]]:
    """Yields the lines without their ends, numbered from 1. The path `-` is standard input."""
    return _lines(_decoded(_chunks(path, limit, measure)), source_name(path))


def read_bytes(path: str | Path, limit: int, measure: Measure | None = None) -> bytes:
    """Returns the content after decompression."""
    return b"".join(_chunks(path, limit, measure))


def lines_of(content: bytes, source: str) -> Iterator[tuple[int, str]]:
    return _lines(_decoded(iter([content])), source)


def plain(text: str) -> str:
    """Undo what pasting does: dashes become minus signs, and invisible characters go."""
    return text if text.isascii() else text.translate(_LOOK_ALIKES)


def quoted(text: str) -> str:
    """Returns a piece of the input for a message: short, and with control characters escaped."""
    return repr(text if len(text) <= 40 else text[:37] + "...")


def _chunks(path: str | Path, limit: int, measure: Measure | None) -> Iterator[bytes]:
    source = source_name(path)
    try:
        with _opened(arguments.file_name("path", path)) as stream:
            yield from read_chunks(stream, source, limit, measure)
    except OSError as error:
        raise InputError(source, None, f"cannot be read: {error.strerror or error}") from None


def _opened(path: str) -> AbstractContextManager[IO[bytes]]:
    if path == "-":
        if sys.stdin is None:
            raise OSError("it is closed")
        return nullcontext(sys.stdin.buffer)
    try:
        return Path(path).open("rb")
    except ValueError as error:
        raise OSError(f"not a file name ({error})") from None


def _encoding(head: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    # With no mark, UTF-16 shows in its line ends and digits: their high byte is zero.
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) // 8 and min(even, odd) <= max(even, odd) // 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def _as_latin_1(error: UnicodeError) -> tuple[str, int]:
    """Read bytes that are not UTF-8 as Latin-1, with the dashes and quotes that Windows adds."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("maxref-latin-1", _as_latin_1)


def _decoded(chunks: Iterator[bytes]) -> Iterator[str]:
    head = next(chunks, b"")
    encoding = _encoding(head)
    errors = "maxref-latin-1" if encoding == "utf-8" else "strict"
    decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)(errors), True)
    for chunk in chain([head], chunks):
        yield decoder.decode(chunk)
    yield decoder.decode(b"", final=True)


def _lines(texts: Iterable[str], source: str) -> Iterator[tuple[int, str]]:
    number, length = 1, 0
    unfinished: list[str] = []
    try:
        for text in texts:
            if "\0" in text:
                line = number + text.count("\n", 0, text.index("\0"))
                raise InputError(source, line, "this is not a text file: it contains a zero byte")
            *finished, rest = text.split("\n")
            length += len(finished[0] if finished else rest)
            if length > MAX_LINE_LENGTH:
                cause = f"the line is longer than the limit of {size_in_words(MAX_LINE_LENGTH)}"
                raise InputError(source, number, cause)
            if finished:
                finished[0] = "".join([*unfinished, finished[0]])
                unfinished, length = [], len(rest)
            unfinished.append(rest)
            # Files that were joined keep a byte-order mark each.
            yield from enumerate([line.lstrip("\ufeff") for line in finished], number)
            number += len(finished)
    except UnicodeDecodeError as error:
        before = error.object[: error.start].decode(error.encoding, "replace")
        cause = f"the {error.encoding.upper()} text is damaged: {error.reason}"
        raise InputError(source, number + before.count("\n"), cause) from None
    if last := "".join(unfinished).lstrip("\ufeff").rstrip("\x1a"):  # DOS ends a file with Ctrl-Z.
        yield number, last

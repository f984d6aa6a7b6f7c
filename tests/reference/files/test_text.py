import bz2
import codecs
import gzip
import io
import lzma
import os
import subprocess
import sys

import pytest

from maxref.files import decompression, text
from maxref.files.text import lines_of, read_bytes, read_lines, source_name
from maxref.runtime.errors import InputError

TEXT = "c café\n\n1 -2 0\nlast"
LINES = [(1, "c café"), (2, ""), (3, "1 -2 0"), (4, "last")]
COMPRESSORS = [gzip.compress, bz2.compress, lzma.compress]


@pytest.fixture
def read(tmp_path):
    def lines_of(content, **options):
        (tmp_path / "input.txt").write_bytes(content)
        return list(read_lines(tmp_path / "input.txt", **options))

    return lines_of


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "latin-1", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
@pytest.mark.parametrize("pack", [bytes, *COMPRESSORS])
def test_every_way_of_saving_gives_the_same_lines(read, pack, encoding, end):
    assert read(pack(TEXT.replace("\n", end).encode(encoding))) == LINES


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("chunk", [4, 5, 6, 7])
def test_chunks_may_split_a_character_or_a_line_end(read, monkeypatch, encoding, chunk):
    monkeypatch.setattr(decompression, "_CHUNK", chunk)
    assert read(TEXT.replace("\n", "\r\n").encode(encoding)) == LINES


def test_joined_files_and_a_dos_ending(read):
    joined = codecs.BOM_UTF8 + b"a\n" + codecs.BOM_UTF8 + b"b\r\n\x1a"
    assert read(joined) == [(1, "a"), (2, "b")]
    assert read(gzip.compress(b"a\n") + gzip.compress(b"b\n")) == [(1, "a"), (2, "b")]


def test_compressed_twice_but_not_without_end(read):
    assert read(gzip.compress(lzma.compress(TEXT.encode()))) == LINES
    with pytest.raises(InputError, match="times over"):
        read(gzip.compress(gzip.compress(gzip.compress(gzip.compress(b"a")))))


@pytest.mark.parametrize("pack", [bytes, *COMPRESSORS])
def test_a_pipe_on_standard_input(monkeypatch, pack):
    reading, writing = os.pipe()
    os.write(writing, pack(TEXT.encode("utf-16")))
    os.close(writing)
    with os.fdopen(reading) as pipe:
        monkeypatch.setattr(sys, "stdin", pipe)
        assert list(read_lines("-")) == LINES
    assert source_name("-") == "<stdin>"


@pytest.mark.parametrize("pack", COMPRESSORS)
def test_a_broken_archive_is_refused_before_its_first_line(tmp_path, pack):
    packed = pack(b"".join(b"%d 0\n" % i for i in range(30_000)))
    for cause, content in [
        ("truncated", packed[:-9]),
        ("damaged", packed[:900] + b"?" * 20 + packed[920:]),
    ]:
        (tmp_path / "f").write_bytes(content)
        with pytest.raises(InputError, match=cause) as caught:
            next(read_lines(tmp_path / "f"))
        assert caught.value.line >= 1


@pytest.mark.parametrize(
    ("content", "line", "cause"),
    [
        (b"PK\x03\x04rest", 1, "zip archive"),
        (b"\x28\xb5\x2f\xfdrest", 1, "zstd archive"),
        (b"a long first line\nb\x00\n", 2, "not a text file"),
        ("a\nb\nc".encode("utf-16")[:-1], 3, "UTF-16-LE text is damaged"),
    ],
)
def test_what_is_not_text_is_named(read, content, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        read(content)
    assert caught.value.line == line


@pytest.mark.parametrize("name", ["missing", ".", "nul\0", "x" * 5000])
def test_what_cannot_be_opened_is_named(tmp_path, name):
    with pytest.raises(InputError, match="cannot be read"):
        list(read_lines(tmp_path / name))


@pytest.mark.parametrize("pack", [bytes, *COMPRESSORS])
def test_the_size_limit_counts_decompressed_bytes(read, pack):
    assert len(read(pack(b"c\n" * 500), limit=1000)) == 500
    with pytest.raises(InputError, match="limit of 999 bytes"):
        read(pack(b"c\n" * 500), limit=999)


def test_bytes_that_were_kept_give_the_same_lines(tmp_path):
    content = "c é\r\n1 0\r\n".encode("utf-16")
    (tmp_path / "f").write_bytes(gzip.compress(content))
    assert read_bytes(tmp_path / "f", 100) == content
    assert (
        list(lines_of(content, "f")) == list(read_lines(tmp_path / "f")) == [(1, "c é"), (2, "1 0")]
    )


def test_a_bomb_is_refused_at_the_limit(tmp_path):
    (tmp_path / "bomb").write_bytes(gzip.compress(b" " * (1 << 20)) * 5000)
    with pytest.raises(InputError, match="limit of 16 MiB"):
        read_bytes(tmp_path / "bomb", 16 << 20)


def test_endless_standard_input_is_refused(monkeypatch):
    class Endless(io.RawIOBase):
        def read(self, size):
            return b"\n" * size

    monkeypatch.setattr(sys, "stdin", type("Stdin", (), {"buffer": Endless()}))
    monkeypatch.setattr(decompression, "MAX_LINES", 100_000)
    with pytest.raises(InputError, match="100000 lines"):
        list(read_lines("-"))


def test_the_limit_on_one_line(read, monkeypatch):
    monkeypatch.setattr(text, "MAX_LINE_LENGTH", 100_000)
    assert len(read((b"x" * 100_000 + b"\n") * 3)) == 3
    with pytest.raises(InputError, match=":2: the line is longer"):
        read(b"a\n" + b"x" * 100_001 + b"\n")


def test_reading_loads_no_other_library():
    code = "import sys, maxref.files.dimacs; print({'networkx', 'z3', 'pysat'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"

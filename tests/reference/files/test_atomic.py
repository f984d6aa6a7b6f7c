import errno
import os
import stat
from pathlib import Path

import pytest

from maxref.files.atomic import atomic_write
from maxref.runtime.errors import InputError


def write(path, text="new", then=None):
    with atomic_write(path) as stream:
        stream.write(text)
        if then:
            raise then


@pytest.fixture
def old(tmp_path):
    (tmp_path / "out").write_text("old")
    return tmp_path / "out"


def test_the_file_changes_only_at_the_end(old):
    with atomic_write(old) as stream:
        stream.write("né\n")
        stream.flush()
        assert old.read_text() == "old"
    assert old.read_bytes() == "né\n".encode()
    assert list(old.parent.iterdir()) == [old]


@pytest.mark.parametrize(
    ("error", "seen"),
    [
        (KeyboardInterrupt(), KeyboardInterrupt),
        (FileNotFoundError(errno.ENOENT, "another file"), FileNotFoundError),
        (OSError(errno.ENOSPC, "No space left on device"), InputError),
    ],
)
def test_a_failure_loses_nothing_and_leaves_nothing(old, error, seen):
    with pytest.raises(seen):
        write(old, then=error)
    assert old.read_text() == "old"
    assert list(old.parent.iterdir()) == [old]


@pytest.mark.parametrize("name", ["missing/out", ".", "out/below", "new/", "nul\0", "loop"])
def test_an_unwritable_place_is_refused_on_entry(old, name):
    (old.parent / "loop").symlink_to("loop")
    with pytest.raises(InputError, match="cannot be written"):
        atomic_write(f"{old.parent}/{name}").__enter__()


@pytest.mark.skipif(os.geteuid() == 0, reason="root may write anything")
def test_a_read_only_file_is_kept(old):
    old.chmod(0o444)
    with pytest.raises(InputError, match="Permission denied"):
        write(old)


def test_links_and_modes_are_kept(old):
    old.chmod(0o640)
    link = old.with_name("link")
    link.symlink_to(old)
    write(link)
    assert link.is_symlink()
    assert (old.read_text(), stat.S_IMODE(old.stat().st_mode)) == ("new", 0o640)


def test_a_new_file_gets_the_usual_mode_whatever_its_name(old):
    new = old.with_name("n" * 255)
    write(new)
    assert new.stat().st_mode == old.stat().st_mode


@pytest.mark.parametrize("name", ["-", "/dev/stdout"])
def test_standard_output(capsys, name):
    write(name)
    assert capsys.readouterr().out == "new"


def test_a_pipe_is_written_and_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    reader = os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)
    write(tmp_path / "pipe")
    assert os.read(reader, 10) == b"new"
    os.close(reader)


def test_the_file_is_closed_before_it_is_renamed(old, monkeypatch):
    """Windows renames no file that is open."""
    closed, replace = [], Path.replace
    monkeypatch.setattr(
        Path, "replace", lambda *both: closed.append(stream.closed) or replace(*both)
    )
    with atomic_write(old) as stream:
        stream.write("new")
    assert (closed, old.read_text()) == ([True], "new")

import pytest

from maxref.runtime.errors import InputError
from maxref_checks.campaigns.saving import FaultFolder


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def test_only_the_last_form_of_a_fault_stays(tmp_path):
    folder = FaultFolder(tmp_path / "out")
    assert not folder.path.exists()
    folder.keep("crash", "[whole].cnf", "c\n")
    (folder.path / "[whole].cnf.output").touch()
    folder.keep("timeout", "other.cnf", "c\n")
    assert folder.keep("crash", "small.cnf", b"c \xe9\r\n").read_bytes() == b"c \xe9\r\n"
    assert names(folder.path) == ["other.cnf", "small.cnf"]


def test_a_file_of_another_fault_or_campaign_is_never_removed(tmp_path):
    (tmp_path / "old").touch()
    folder = FaultFolder(tmp_path)
    for fault, name in [(1, "old"), (1, "shared"), (2, "shared"), (2, "own"), (2, "own")]:
        folder.keep(fault, name, "")
    assert names(tmp_path) == ["old", "own", "shared"]


@pytest.mark.parametrize("out", [__file__, f"{__file__}/below", "zero\0byte"])
def test_a_useless_folder_is_refused_at_once(out):
    with pytest.raises(InputError, match="cannot be written"):
        FaultFolder(out)

import pytest

from tbn_bridge.design import InputError
from tbn_bridge.formats.output import write_atomically


def test_a_failure_leaves_the_old_file_and_nothing_else(tmp_path):
    def pieces():
        yield "half"
        raise KeyboardInterrupt

    path = tmp_path / "out.txt"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt):
        write_atomically(path, pieces())
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]


def test_a_link_and_the_permissions_survive(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.write_text("old")
    target.chmod(0o640)
    link.symlink_to(target)
    write_atomically(link, "né\n")
    assert link.is_symlink() and target.read_bytes() == "né\n".encode()
    assert target.stat().st_mode & 0o777 == 0o640


def test_a_missing_folder_is_bad_input(tmp_path):
    with pytest.raises(InputError, match="cannot write"):
        write_atomically(tmp_path / "missing" / "out", "text")

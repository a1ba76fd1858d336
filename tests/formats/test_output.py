import os

import pytest

from brickwork import InputError
from brickwork.formats.output import written_whole


def test_a_failure_leaves_the_old_file_and_no_draft(saved, tmp_path):
    path = saved("out", "old")

    def fail_midway():
        with written_whole(path) as file:
            file.write(b"half")
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fail_midway()
    assert (path.read_text(), list(tmp_path.iterdir())) == ("old", [path])


@pytest.mark.skipif(os.name != "posix", reason="needs links and modes")
def test_a_link_and_a_mode_survive(saved, tmp_path):
    path, link = saved("out", "old"), tmp_path / "link"
    path.chmod(0o640)
    link.symlink_to(path)
    with written_whole(link) as file:
        file.write(b"new")
    assert (path.read_text(), path.stat().st_mode & 0o777, link.is_symlink()) == ("new", 0o640, True)


@pytest.mark.parametrize("name", ["no/folder", ""])
def test_a_place_that_cannot_be_written(tmp_path, name):
    with pytest.raises(InputError, match="cannot be written"), written_whole(tmp_path / name):
        pass

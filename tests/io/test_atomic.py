import errno

import pytest

from sdcd.io.atomic import atomic_path


def test_the_file_appears_only_when_whole(tmp_path):
    path = tmp_path / "new" / "figure.png"
    with atomic_path(path) as temporary:
        temporary.write_text("whole")
        assert temporary.suffix == ".png"
        assert not path.exists()
    assert path.read_text() == "whole"
    assert list(path.parent.iterdir()) == [path]


def test_a_failure_names_the_file_and_keeps_the_earlier_one(tmp_path):
    path = tmp_path / "labels.csv"
    path.write_text("earlier")
    with pytest.raises(OSError, match=r"labels\.csv"), atomic_path(path) as temporary:
        temporary.write_text("half")
        raise OSError(errno.ENOSPC, "No space left on device")
    assert path.read_text() == "earlier"
    assert list(tmp_path.iterdir()) == [path]

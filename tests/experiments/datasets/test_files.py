from hashlib import sha256

import pytest

from sdcd.experiments.datasets import files

CONTENT = b"a,b\n1,2\n"
CHECKSUM = sha256(CONTENT).hexdigest()


def test_a_file_is_downloaded_once(server, data_dir):
    (server.folder / "games.csv").write_bytes(CONTENT)
    for _ in range(2):
        assert files.fetch(f"{server.url}/games.csv", CHECKSUM) == data_dir / "games.csv"
    assert (data_dir / "games.csv").read_bytes() == CONTENT
    assert server.requests == ["/games.csv"]
    assert (data_dir / "games.csv").stat().st_mode == (server.folder / "games.csv").stat().st_mode


def test_a_missing_file_gives_the_servers_answer(server):
    with pytest.raises(OSError, match="404 Client Error"):
        files.fetch(f"{server.url}/games.csv", CHECKSUM)


def test_a_bad_address_is_no_wrong_checksum(server):
    with pytest.raises(OSError, match="Failed to parse"):
        files.fetch(f"{server.url}x/games.csv", CHECKSUM)


def test_an_unusable_folder_is_named_before_any_download(server, data_dir):
    data_dir.touch()
    with pytest.raises(OSError, match="File exists"):
        files.fetch(f"{server.url}/games.csv", CHECKSUM)
    assert not server.requests


def test_without_the_variable_the_cache_is_used(tmp_path, monkeypatch):
    monkeypatch.delenv("SDCD_DATA_DIR")
    monkeypatch.setattr(files.pooch, "os_cache", lambda name: tmp_path / "cache" / name)
    assert files.data_folder() == tmp_path / "cache" / "sdcd"


def test_a_wrong_download_is_not_kept(server, data_dir):
    (server.folder / "games.csv").write_bytes(b"please log in")
    with pytest.raises(OSError, match="wrong checksum"):
        files.fetch(f"{server.url}/games.csv", CHECKSUM)
    assert not list(data_dir.iterdir())


def test_offline_it_says_which_file_to_put_where(server, data_dir):
    server.stop()
    with pytest.raises(OSError, match=r"cannot download games\.csv \(ConnectionRefused") as caught:
        files.fetch(f"{server.url}/games.csv", CHECKSUM)
    assert f"{server.url}/games.csv and put it in {data_dir}" in str(caught.value)
    assert "SDCD_DATA_DIR" in str(caught.value)


def test_a_users_different_file_is_refused_but_not_replaced(server, data_dir):
    (server.folder / "games.csv").write_bytes(CONTENT)
    data_dir.mkdir()
    (data_dir / "games.csv").write_text("mine")
    with pytest.raises(ValueError, match="damaged or another version"):
        files.fetch(f"{server.url}/games.csv", CHECKSUM)
    assert (data_dir / "games.csv").read_text() == "mine"

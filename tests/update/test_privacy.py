"""What is meant for sharing holds nothing private, and private files stay so."""

import base64
import os
import re
import sys
import zlib
from pathlib import Path

import pandas as pd
import pytest

from sdcd import CommunityTracker, read_edges
from sdcd.cli import outputs
from sdcd.io.atomic import atomic_path

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX permissions")
SECRETS = ("acquirer", "Dismissed", "Unhired", "987654", "123456")


def secrets_in(path):
    text = Path(path).read_bytes().decode("utf-8", "replace")
    for packed in re.findall(r'"facts": "([^"]+)"', text):
        text += zlib.decompress(base64.b64decode(packed)).decode()
    return [secret for secret in SECRETS if secret in text]


@pytest.fixture
def private(tmp_path):
    (folder := tmp_path / "the acquirer's").mkdir()
    names = [f"{team}{number}" for team in "ab" for number in range(6)]
    pay = [*range(100, 105), 987654, *range(900, 906), "123456 EUR"]
    table = pd.DataFrame({"node": [*names, "Dismissed"], "pay": pay}).to_csv(index=False)
    (folder / "staff.csv").write_text(f"Without Dismissed\n{table}")
    (folder / "known.csv").write_text("node,group\na0,x\nUnhired,Unhired\nb0,\n")
    return folder


def test_the_commands_outputs(sdcd, days, private):
    days(1).to_csv(first := private / "1.csv", index=False)
    days(2).to_csv(second := private / "2.csv", index=False)
    tables = ["--metadata", str(private / "staff.csv"), "--known", str(private / "known.csv")]
    printed = sdcd(["track", str(first), str(second), *tables, "--gexf", "--out", "out"])
    assert "Dismissed" in printed and "Unhired" in printed
    shared = [x for x in Path("out").iterdir() if x.suffix not in (".sdcd", ".json")]
    assert {x.name: secrets_in(x) for x in shared} == {x.name: [] for x in shared}

    second.write_text(days(2, 3).to_csv(index=False) + "a1,a2,soon\na1,a")
    sdcd(["update", "out", str(second), "--bad-rows", "skip"])
    assert {x.name: secrets_in(x) for x in shared} == {x.name: [] for x in shared}
    assert secrets_in("out/track.json") == ["acquirer"]
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert "2.csv&quot;: its last line" in page and "13 names match no node" in page


@pytest.mark.filterwarnings("ignore")
def test_the_report_from_python(days, private):
    tracker = CommunityTracker(random_state=0).fit(read_edges(days(1, 2)))
    tracker.to_html(private / "report.html", metadata=private / "staff.csv")
    assert secrets_in(private / "report.html") == []


def modes(folder="out"):
    return {path.name: path.stat().st_mode & 0o777 for path in Path(folder).iterdir()}


@pytest.fixture
def usual_umask():
    earlier = os.umask(0o022)
    yield
    os.umask(earlier)


@posix
@pytest.mark.usefixtures("no_pictures", "usual_umask")
def test_a_folders_files_keep_their_modes_and_new_ones_take_the_strictest(
    sdcd, feed, days, monkeypatch
):
    feed([days(2, 3)])
    assert set(modes().values()) == {0o644}
    for name, mode in (("rows.sdcd", 0o600), ("labels.csv", 0o664), ("nodes.csv", 0o440)):
        Path("out", name).chmod(mode)
    before, while_writing = modes(), []

    def watch(_, path):
        while_writing.append(modes()[path.parent.name])
        path.touch()

    monkeypatch.setattr(outputs, "write_html", watch)
    days(1, 2, 3, 4).to_csv("log.csv", index=False)
    sdcd("update out log.csv")
    assert modes() == before | {"tracker.closed.sdcd": 0o600, "late_rows.csv": 0o600}
    sdcd("track log.csv --out out --gexf")
    assert modes() == before | {"communities.gexf": 0o600}
    assert while_writing == [0o700, 0o700]


@posix
@pytest.mark.usefixtures("usual_umask")
@pytest.mark.parametrize("method", ["save", "to_html", "to_gexf"])
def test_so_do_the_files_of_a_tracker(tmp_path, days, method):
    write = getattr(CommunityTracker(random_state=0).fit(read_edges(days(1, 2))), method)
    write(tmp_path / "file")
    assert modes(tmp_path) == {"file": 0o644}
    for mode in (0o600, 0o664):
        (tmp_path / "file").chmod(mode)
        write(tmp_path / "file")
        assert modes(tmp_path) == {"file": mode}


@posix
@pytest.mark.usefixtures("usual_umask")
def test_a_private_file_is_private_while_it_is_written(tmp_path):
    (tmp_path / "file").touch(mode=0o600)
    with atomic_path(tmp_path / "file") as temporary:
        temporary.write_text("secret")
        assert set(modes(tmp_path).values()) == {0o600}

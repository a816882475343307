from pathlib import Path

import pandas as pd
import pytest

from sdcd import CommunityTracker, read_edges
from sdcd.io.known import read_known
from sdcd.io.safe_text import read_csv

pytestmark = pytest.mark.usefixtures("no_pictures")


def test_the_flags_reach_the_tracker_and_last_through_updates(sdcd, log):
    log[:200].to_csv("log.csv", index=False)
    Path("known.csv").write_text("node,group\na0,=sales\nb0,legal\n")
    flags = "--resolution 1.2 --stickiness 3 --known known.csv --consensus"
    assert "resolution 1.2, stickiness 3" in sdcd(f"track log.csv --window 1h --out out {flags}")
    same = CommunityTracker(resolution=1.2, stickiness=3, random_state=0)
    same.fit(read_edges(log[:200], window="1h"), known={"a0": "=sales", "b0": "legal"})
    assert read_csv("out/labels.csv")["community"].tolist() == same.to_frame()["community"].tolist()
    assert read_csv("out/nodes.csv")["consensus"].tolist() == same.consensus_.tolist()

    Path("known.csv").unlink()
    log.to_csv("log.csv", index=False)
    sdcd("update out log.csv")
    assert "resolution 1.2, stickiness 3" in Path("out/track.json").read_text()
    nodes = read_csv("out/nodes.csv").set_index("node")
    assert nodes.loc[["a5", "b5"], "community_name"].tolist() == ["=sales", "legal"]
    assert nodes["consensus"]["a5"] == nodes["consensus"]["a0"] != nodes["consensus"]["b5"]


@pytest.mark.parametrize("flag", ["--resolution 2", "--stickiness 0", "--known x", "--consensus"])
def test_other_smoothings_refuse_them_by_name(sdcd, log, flag):
    log.to_csv("log.csv", index=False)
    assert flag.split()[0] in sdcd(f"track log.csv --smoothing static {flag}", status=2)


@pytest.mark.parametrize(
    "text",
    [
        "node,group\n7,x\n007,y\n",
        "7,x\n007,y\n7,x\n",
        "Class;Age;Name\nx;1;7\ny;2;007\n;3;NA\n",
        "Person\tTeam\n7\tx\n007\ty\n",
        "node,group\n7,x\n007,y\nNA,NULL\n",
        "group,member\nx,7\ny,007\n",
    ],
)
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_tables_of_known_groups(tmp_path, text):
    (path := tmp_path / "known.csv").write_text(text)
    assert read_known(path, [7, "007", "NA"], None) == {7: "x", "007": "y"}


def test_no_first_row_is_taken_for_a_header_and_parquet_keeps_numbers(tmp_path):
    (path := tmp_path / "known").write_text("Ann,sales\nBo,2\nCy,3\n")
    assert read_known(path, ["Ann", "Bo", "Cy"], None) == {"Ann": "sales", "Bo": "2", "Cy": "3"}
    path.write_text("Zed,legal\nAnn,sales\n")
    assert read_known(path, ["Ann"], None) == {"Zed": "legal", "Ann": "sales"}
    path.write_text("Zoe\u0308,x\n", encoding="utf-8")
    assert read_known(path, ["Zo\xeb"], None) == {"Zo\xeb": "x"}
    pd.DataFrame({"node": [1, 2], "group": [5.0, 6.0]}).to_parquet(path)
    assert read_known(path, ["1", "2"], None) == {"1": "5", "2": "6"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("node,group\nAnn,x\n,y\n", "line 3 has a group but no node"),
        ("node,group\nAnn,x\nAnn,y\n", "both 'x' and 'y'"),
        ("node,group\n", "gives no node a group"),
        ("", "is empty"),
        ("Ann\nBo\n", "two columns"),
    ],
)
def test_a_bad_table_of_known_groups(tmp_path, text, message):
    (path := tmp_path / "known.csv").write_text(text)
    with pytest.raises(ValueError, match=message):
        read_known(path, ["Ann", "Bo"], None)


@pytest.mark.parametrize("seen", ["a0,sales\n", ""])
def test_known_people_get_their_group_when_they_arrive(sdcd, feed, days, warned, seen):
    Path("known.csv").write_text(f"c0,legal\nd0,legal\n{seen}Zed,board\n")
    pieces = [days(1, 2), days(3), days(4, teams="abc"), days(5, 6, teams="abcd")]
    assert "have not been seen yet, such as 'c0'" in feed(pieces, "--known known.csv")
    for _ in range(2):
        labels = read_csv("out/labels.csv").query("node in ('c0', 'd0')")
        assert labels["name"].tolist() == ["legal"] * 5 and labels["community"].nunique() == 1
        assert "1 of the" in warned() and "Zed" not in warned()
        sdcd("update out --refit")


def test_groups_yet_to_arrive_need_room(sdcd, days):
    days(1, 2).to_csv("log.csv", index=False)
    Path("known.csv").write_text("node,group\na0,x\nb0,y\nZed,z\n")
    assert "has 3 groups" in sdcd("track log.csv --known known.csv -k 2", status=2)

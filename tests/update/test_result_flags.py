from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

from sdcd import CommunityTracker
from sdcd.io.safe_text import read_csv

pytestmark = pytest.mark.usefixtures("no_pictures")


def test_metadata_levels_and_gexf_steer_nothing_and_last_through_updates(sdcd, days):
    days(1, 2, 3).to_csv("log.csv", index=False)
    nodes = [f"{team}{number}" for team in "abc" for number in range(6)]
    jobs = ["=sales"] * 6 + ["legal"] * 6 + ["board"] * 5 + ["=sales"]
    pd.DataFrame({"node": nodes, "=job": jobs}).to_csv("staff.csv", index=False)
    assert "dynamic block model, seed 0" in sdcd("track log.csv --out plain")
    printed = sdcd("track log.csv --out out --metadata staff.csv --levels --gexf")
    assert "Follows      =job: closely (1.00)" in printed
    assert "6 of the metadata's 18 names match no node" in printed
    plain, labels = read_csv("plain/labels.csv"), read_csv("out/labels.csv")
    assert labels.equals(plain.assign(level_0=plain["community"]))
    assert not Path("plain/communities.gexf").exists()

    Path("staff.csv").unlink()
    for day, flags in ((4, ""), (5, "--refit")):
        days(day, teams="abc").to_csv("log.csv", index=False)
        assert "match no node" not in sdcd(f"update out log.csv {flags}")
        communities = read_csv("out/communities.csv")
        assert communities["description"].tolist()[1:] == ["100% legal", "83% board"]
        assert read_csv("out/nodes.csv").dropna(subset="misfit")["node"].tolist() == ["c5"]
        assert b",'=sales\n" in Path("out/nodes.csv").read_bytes()
        snapshots = read_csv("out/snapshots.csv")
        assert (len(snapshots), snapshots.columns[-2]) == (day, "follows_=job")
        level = CommunityTracker.load("out/tracker.sdcd").to_frame(level=0)["community"]
        assert read_csv("out/labels.csv")["level_0"].tolist() == level.tolist()
        assert sorted(nx.read_gexf("out/communities.gexf")) == nodes

    Path("out/metadata.sdcd").write_text("damaged")
    days(6).to_csv("log.csv", index=False)
    assert "again with --metadata" in sdcd("update out log.csv")


def test_a_users_own_files_stay(sdcd, days):
    days(1, 2).to_csv("log.csv", index=False)
    Path("nodes.csv").write_text("node,job\na0,cook\n")
    for name in ("snapshots.csv", "communities.gexf"):
        Path(name).write_text("mine")
    sdcd("track log.csv --out . --metadata nodes.csv --gexf")
    assert Path("snapshots.csv").read_text() == Path("communities.gexf").read_text() == "mine"
    assert read_csv("snapshots.sdcd.csv")["edges"].tolist() == [30, 30]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--metadata none.csv", "'none.csv' does not exist"),
        ("--levels --smoothing static", "--levels needs the default smoothing"),
        ("--levels --method osc", "--levels needs a method without overlaps"),
    ],
)
def test_what_cannot_work_is_refused(sdcd, days, flags, message):
    days(1, 2).to_csv("log.csv", index=False)
    assert message in sdcd(f"track log.csv --out out {flags}", status=2)
    assert not Path("out").exists()


def test_a_hypergraph_is_still_one_after_an_update(feed):
    rows = [f"{team}{n},{team},2024-03-0{{0}}\n" for team in "ab" for n in range(4)]
    pieces = ["node,group,time\n" + "".join(rows).format(day) for day in (1, 2, 3)]
    feed(pieces)
    assert "hypergraph, as weighted pairs" in Path("out/track.json").read_text()

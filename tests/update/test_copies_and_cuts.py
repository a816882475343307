"""A row is a copy however it is written, and a half-written line leaves no trace."""

from pathlib import Path

import pandas as pd
import pytest

from sdcd import CommunityTracker, read_edges

pytestmark = pytest.mark.usefixtures("no_pictures")


def swapped(table):
    return table.rename(columns={"source": "target", "target": "source"})


REWRITES = {
    "ends swapped": swapped,
    "shuffled and swapped": lambda x: swapped(x).sample(frac=1, random_state=0),
    "another zone": lambda x: x.assign(time=x["time"] + "T01:00+01:00"),
    "weights as floats": lambda x: x.astype({"weight": float}),
}


@pytest.mark.parametrize("rewrite", REWRITES)
def test_the_same_edges_written_otherwise(feed, days, counted, warned, rewrite):
    table = days(1, 2, 3, 4).assign(weight=2)
    assert "30 new rows, 60 given before" in feed([table[:90], REWRITES[rewrite](table[30:])])
    assert counted() == counted(read_edges(table))
    assert not warned()


@pytest.mark.parametrize("flag", ["--directed", "--bipartite"])
def test_swapped_ends_are_another_edge_where_ends_differ(feed, days, flag):
    assert "30 new rows" in feed([days(1, 2), swapped(days(2))], flag)


@pytest.mark.parametrize("names", [("1", "2"), ("today",)])
def test_a_snapshot_with_its_ends_swapped(sdcd, days, names):
    table = days(1).drop(columns="time")
    for name in names:
        table.to_csv(f"{name}.csv", index=False)
    sdcd(["track", *(f"{name}.csv" for name in names), "--time", "", "--out", "out"])
    swapped(table).to_csv(f"{names[0]}.csv", index=False)
    assert "nothing is new" in sdcd(f"update out {names[0]}.csv")


def cut(table, n_rows, n_lost):
    return table[:n_rows].to_csv(index=False, lineterminator="\n")[: -1 - n_lost]


@pytest.mark.parametrize("first", [True, False], ids=["tracked", "updated"])
@pytest.mark.parametrize(
    ("last", "n_lost"), [("time", 0), ("time", 1), ("time", 3), ("target", 1), ("weight", 1)]
)
def test_a_line_that_is_cut_but_can_be_read(feed, days, counted, warned, first, last, n_lost):
    table = days(*range(2, 26)).assign(weight=12)
    table = table[[*table.columns.drop(last), last]]
    feed([table[:30]] * (not first) + [cut(table, 700, n_lost), table], "--window 3d")
    whole = read_edges(table, window="3d")
    assert counted() == counted(whole)
    assert sorted(CommunityTracker.load("out/tracker.sdcd").nodes_) == whole.nodes
    assert not warned() and not Path("out/late_rows.csv").exists()


@pytest.mark.parametrize("flags", ["", "--bad-rows skip"])
@pytest.mark.parametrize("n_lost", [6, 11, 15])
def test_a_line_that_cannot_be_read_waits(sdcd, feed, days, counted, warned, n_lost, flags):
    table = days(10, 11, 12, 13)
    assert "unfinished" in feed([table[:60], cut(table, 100, n_lost)], f"--window day {flags}")
    assert counted() == counted(read_edges(table[:99]))
    assert "unfinished" in warned()
    table.to_csv("log.csv", index=False)
    sdcd("update out log.csv")
    assert counted() == counted(read_edges(table))
    assert not warned()


@pytest.mark.parametrize("start", [0, 70], ids=["rotated", "sliding export"])
def test_the_whole_line_comes_in_another_file(sdcd, feed, days, counted, warned, start):
    table = days(10, 11, 12, 13)
    feed([table[:60], cut(table, 100, 1)])
    table[start:].to_csv("other.csv", index=False)
    sdcd("update out other.csv")
    assert counted() == counted(read_edges(table))
    assert not warned()


def test_a_view_that_was_cut_is_no_view(feed, days, counted):
    table = days(1, 2, 3).assign(view=["call", "mail"] * 45)
    feed([cut(table, 50, 2), table])
    assert counted() == counted(read_edges(table))


def test_an_interval_that_was_cut_in_its_start(feed, days, counted):
    table = days(11, 12, 13, 14).rename(columns={"time": "start"})
    table["end"] = table["start"]
    feed([table[:60], cut(table, 100, 12), table])
    assert counted() == counted(read_edges(table))


def test_a_whole_last_line_without_a_line_end_stays(feed, days, counted):
    pieces = [days(1, 2), days(3), days(4)]
    feed([cut(piece, 60, 0) for piece in pieces])
    assert counted() == counted(read_edges(pd.concat(pieces)))


def test_a_snapshot_that_was_cut_is_not_followed_by_itself(sdcd, days, counted):
    table = days(1).drop(columns="time")
    Path("today.csv").write_text(cut(table, 20, 1))
    sdcd(["track", "today.csv", "--time", "", "--out", "out"])
    table.to_csv("today.csv", index=False)
    sdcd("update out today.csv")
    assert counted() == counted(read_edges(table, time=""))

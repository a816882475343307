from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from sdcd import read_edges
from sdcd.io.safe_text import read_csv

pytestmark = pytest.mark.usefixtures("no_pictures")


def ids(folder="out"):
    labels = read_csv(f"{folder}/labels.csv")
    return labels.groupby(labels["node"].str[0])["community"].unique().map(list).to_dict()


def test_late_rows_count_and_ids_stay(sdcd, feed, days, counted):
    late = days(1, 2, 3, 4, teams="a")
    pieces = [days(2, 3, teams="yz"), days(4, 5, teams="myz"), late]
    feed(pieces)
    assert ids() == {"y": [0], "z": [1], "m": [2]}
    days(6, teams="myz").to_csv("more.csv", index=False)
    sdcd("update out --refit more.csv")
    assert ids() == {"y": [0], "z": [1], "m": [2], "a": [3]}
    assert not Path("out/late_rows.csv").exists()

    days(7, teams="myz").to_csv("more.csv", index=False)
    assert "45 new rows, 60 given before" in sdcd("update out log.csv more.csv")
    assert ids() == {"y": [0], "z": [1], "m": [2], "a": [3]}
    assert counted() == counted(read_edges(pd.concat([*pieces, days(6, 7, teams="myz")])))


@pytest.mark.parametrize("flags", ["--directed", "--bipartite", "--stickiness 2 --unweighted"])
def test_it_finds_what_track_finds(sdcd, feed, log, flags):
    feed([log[:100].drop([3, 50]), log], f"--window 1h {flags}")
    sdcd("update out --refit")
    sdcd(f"track log.csv --window 1h --out once {flags}")
    ours, theirs = (read_csv(f"{folder}/labels.csv") for folder in ("out", "once"))
    assert ours.drop(columns="community").equals(theirs.drop(columns="community"))
    assert ours["community"].factorize()[0].tolist() == theirs["community"].factorize()[0].tolist()


@pytest.mark.parametrize("suffix", ["csv", "graphml", "npy"])
def test_a_late_version_of_a_snapshot_replaces_the_first(sdcd, counted, suffix):
    def write(day, seed):
        graph = nx.planted_partition_graph(2, 6, 0.8, 0.05, seed=seed)
        graph.graph.clear()
        path = f"days/{day}.{suffix}"
        if suffix == "npy":
            np.save(path, nx.to_numpy_array(graph) * (day != 4))
        elif suffix == "csv":
            nx.to_pandas_edgelist(graph).to_csv(path, index=False)
        else:
            nx.write_graphml(graph, path)

    Path("days").mkdir()
    for day in (1, 2, 3):
        write(day, day)
    sdcd("track days --out out")
    for day in (1, 4, 5):
        write(day, 10 * day)
    assert "late" in sdcd("update out days --replace")
    sdcd("update out --refit")
    assert counted() == counted(read_edges("days"))
    assert read_csv("out/labels.csv")["time"].unique().tolist() == [1, 2, 3, 4, 5]


def test_an_update_needs_files_or_the_flag(sdcd):
    assert "give the files to add, or --refit" in sdcd("update out", status=2)

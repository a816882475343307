"""Files that each hold whole snapshots: tables without times, graphs and matrices."""

import shutil
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

from sdcd import CommunityTracker, TemporalNetwork, read_edges
from sdcd.io.safe_text import read_csv

pytestmark = pytest.mark.usefixtures("no_pictures")


def graph(seed, part=1.0):
    whole = nx.planted_partition_graph(2, 6, 0.8, 0.05, seed=seed)
    result = nx.Graph()
    result.add_nodes_from(f"p{node}" for node in whole)
    edges = list(whole.edges)[: int(part * len(whole.edges))]
    result.add_edges_from((f"p{u}", f"p{v}") for u, v in edges)
    return result


def write(path, graph):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    writers = {
        ".csv": lambda: nx.to_pandas_edgelist(graph).to_csv(path, index=False),
        ".tsv": lambda: nx.to_pandas_edgelist(graph).to_csv(
            path, index=False, sep="\t", header=["left", "right"]
        ),
        ".txt": lambda: nx.write_edgelist(graph, path, data=False),
        ".graphml": lambda: nx.write_graphml(graph, path),
        ".npy": lambda: np.save(path, nx.to_numpy_array(graph)),
    }
    writers[Path(path).suffix]()


@pytest.mark.filterwarnings("ignore:every file starts")
@pytest.mark.parametrize(
    ("pattern", "options"),
    [
        ("day{}.csv", {}),
        ("day{}.tsv", {}),
        ("day{}.txt", {"window": "2"}),
        ("2024-03-{:02}.graphml", {}),
        ("net_{}.npy", {}),
    ],
)
def test_a_folder_given_again_with_new_and_completed_files(sdcd, counted, pattern, options):
    def name(day):
        return f"days/{pattern.format(day)}"

    for day in (7, 8, 9):
        write(name(day), graph(day, 0.6 if day == 9 else 1))
    sdcd("track days --out out " + " ".join(f"--{k} {v}" for k, v in options.items()))
    assert "nothing is new" in sdcd("update out days")
    for day in (9, 10, 13):
        write(name(day), graph(day, 0.6 if day == 13 else 1))
    assert "replaces the earlier snapshot" in sdcd("update out days")
    for day in (13, 14):
        write(name(day), graph(day))
        sdcd(f"update out {name(day)}")
    expected = counted(read_edges("days", **options))
    assert counted() == expected

    shutil.make_archive("all", "zip", "days")
    assert "nothing is new" in sdcd("update out all.zip")
    write(name(8), graph(80))
    assert "in windows that are closed" in sdcd("update out days --replace")
    assert "closed" not in sdcd("update out days")
    assert counted() == expected


def test_an_equal_snapshot_of_another_day_counts(sdcd):
    for day in (1, 2, 3):
        write(f"{2000 + day}/edges.csv", graph(0))
    sdcd("track 2001 2002 --out out")
    sdcd("update out 2003")
    assert read_csv("out/labels.csv")["time"].unique().tolist() == [2001, 2002, 2003]
    write("extra.csv", graph(1))
    assert "does not tell a time" in sdcd("update out extra.csv", status=2)


def test_files_whose_names_tell_no_time_follow_in_turn(sdcd, counted):
    write("today.csv", graph(0))
    sdcd(["track", "today.csv", "--time", "", "--out", "out"])
    for seed, part in ((1, 0.5), (1, 1), (1, 1), (2, 1)):
        write("today.csv", graph(seed, part))
        sdcd("update out today.csv" + " --add" * (seed == 2))  # it is much like the one before
    for seed in range(3):
        write(f"days/{seed}.csv", graph(seed))
    assert counted() == counted(read_edges("days"))


def test_after_a_single_file_the_names_still_give_the_order(sdcd, counted):
    for day in (4, 5, 6, 10):
        write(f"day{day}.graphml", graph(day))
    sdcd("track day5.graphml --out out")
    sdcd("update out day10.graphml day5.graphml day6.graphml")
    read = read_edges([f"day{day}.graphml" for day in (5, 6, 10)])
    assert counted() == counted(TemporalNetwork(read, [0, 1, 2]))
    assert "comes before" in sdcd("update out day4.graphml", status=2)


def test_graphs_with_their_own_times_and_a_node_without_edges(sdcd):
    for name, time in (("x", 5), ("b", 8), ("a", 20)):
        own = graph(time)
        own.graph["time"] = time
        own.remove_edges_from(list(own.edges("p0")) if time == 20 else [])
        write(f"{name}.graphml", own)
    sdcd("track x.graphml b.graphml --out out")
    sdcd("update out a.graphml b.graphml")
    assert read_csv("out/labels.csv").query("node == 'p0'")["time"].tolist() == [5, 8, 20]
    write("d.graphml", graph(0).to_directed())
    assert "has directed edges" in sdcd("update out d.graphml", status=2)


@pytest.mark.parametrize("timed", [False, True])
def test_a_stack_of_matrices_that_grows_or_is_followed(sdcd, counted, timed):
    stack = np.array([nx.to_numpy_array(graph(seed)) for seed in (0, 1, 1, 1, 2, 3, 4)])

    def save(a, b):
        np.savez("net.npz", A=stack[a:b], **({"times": np.arange(a, b) * 10} if timed else {}))

    save(0, 3)
    sdcd("track net.npz --out out")
    for piece in ((0, 5), (0, 5), (5, 7)):
        save(*piece)
        sdcd("update out net.npz" + " --add" * (piece == (5, 7) and not timed))
    save(0, 7)
    assert counted() == counted(read_edges("net.npz"))
    np.savez("net.npz", A=stack[:1, :8, :8], times=[99])
    assert "keep the shape" in sdcd("update out net.npz", status=2)


def test_a_dynamic_graph_that_grows(sdcd, counted):
    graphs = [graph(seed) for seed in range(5)]
    for at, n_snapshots in enumerate((3, 5)):
        CommunityTracker(2, smoothing="static").fit(graphs[:n_snapshots]).to_gexf("net.gexf")
        sdcd("update out net.gexf" if at else "track net.gexf --out out")
    assert counted() == counted(read_edges("net.gexf"))
    assert not Path("out/late_rows.csv").exists()

"""The reader's cost follows the rows, and its short cuts change nothing."""

import csv
import io
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from sdcd import CommunityTracker, TemporalNetwork, read_edges
from sdcd.cli import main
from sdcd.io import limits
from sdcd.io.presence import find_presence

TABLES = {"views", "present", "column_present"}


def turnover(n_snapshots, n_pairs):
    """Each snapshot has its own nodes, in pairs."""
    pair = np.arange(n_snapshots * n_pairs)
    return pd.DataFrame({"source": 2 * pair, "target": 2 * pair + 1, "time": pair // n_pairs})


@pytest.mark.parametrize("form", ["edges", "bipartite", "groups"])
def test_many_nodes_in_many_snapshots_hold_only_their_states(form):
    rows = turnover(400, 200)  # 64 million nodes x snapshots
    if form == "groups":
        rows = rows.assign(group=rows.index).melt(["time", "group"], value_name="node")
    network = read_edges(rows, window=1, bipartite=form == "bipartite")
    assert (len(network), network.n_edges) == (400, 80_000)
    assert not TABLES & vars(network).keys()
    size = 200 if form == "bipartite" else 400
    assert {snapshot.views[0].shape for snapshot in network._snapshots} == {(size, size)}
    assert network._presence[0].at(7).tolist() == list(range(7 * size, 8 * size))


@pytest.mark.parametrize("form", ["graphs", "frames"])
def test_graphs_and_frames_hold_only_their_own_nodes(form):
    graphs = [nx.path_graph([3 * t + 2, 3 * t, 3 * t + 4]) for t in range(20)]
    network = TemporalNetwork(graphs if form == "graphs" else map(nx.to_pandas_adjacency, graphs))
    assert all(map(nx.utils.nodes_equal, map(sorted, network.to_networkx()), map(sorted, graphs)))
    assert not TABLES & vars(network).keys()
    for graph, matrix, present in zip(graphs, network.snapshots, network.present, strict=True):
        assert present.tolist() == [node in graph for node in network.nodes]
        graph.add_nodes_from(network.nodes)
        assert np.array_equal(matrix.toarray(), nx.to_numpy_array(graph, network.nodes))


def test_states_in_all_views_must_fit_in_memory(monkeypatch):
    monkeypatch.setattr(limits.psutil, "virtual_memory", lambda: SimpleNamespace(available=50_000))
    rows = turnover(10, 10)
    assert read_edges(rows).n_nodes == 200
    with pytest.raises(ValueError, match=r"200 nodes with an edge in all.*50 view.*longer window"):
        read_edges(rows.assign(view=rows.index % 50))


def test_a_log_that_could_be_read_but_not_tracked_is_refused(tmp_path, monkeypatch, capsys):
    rows = turnover(10, 10)
    rows.to_csv(path := tmp_path / "log.csv", index=False)
    free = SimpleNamespace(available=130 * len(rows))
    monkeypatch.setattr(limits.psutil, "virtual_memory", lambda: free)
    monkeypatch.setattr("sdcd.memory._ALWAYS_FITS", 0)
    network = read_edges(path)
    with pytest.raises(MemoryError, match=r"Tracking would take.*longer windows"):
        CommunityTracker().fit(network)
    assert main(["track", str(path), "--out", str(tmp_path / "out")]) == 1
    assert "out of memory; try a longer --window" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("kind", [{}, {"directed": True}, {"bipartite": True}])
def test_tracking_needs_the_same_room_for_an_edge_of_any_kind(kind, monkeypatch):
    rows = pd.DataFrame({"source": range(100), "target": range(100, 200), "time": 0})
    network, needed = read_edges(rows, **kind), 100 * 40 + 200 * 180
    monkeypatch.setattr("sdcd.memory._ALWAYS_FITS", 0)
    monkeypatch.setattr(limits.psutil, "virtual_memory", lambda: SimpleNamespace(available=needed))
    assert CommunityTracker(random_state=0).fit(network).labels_.shape[0] == 1
    needed -= 1
    with pytest.raises(MemoryError, match="Tracking would take"):
        CommunityTracker(random_state=0).fit(network)


def test_matrices_are_limited_by_their_rows(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_MATRIX_ROWS", 11)
    np.save(tmp_path / "a.npy", np.ones((3, 4, 4)))
    with pytest.raises(ValueError, match=r"12 rows in all.*table of edges"):
        read_edges(tmp_path / "a.npy")


@pytest.mark.parametrize(
    "names",
    [
        ["0", "2", "3", "10"],
        ["0", "00", "02", "2", "10"],
        ["2", "10", "2000000000", "3000000000"],
        ["2", "10", "9" * 19, "1" + "0" * 19],
        ["2", "\N{ARABIC-INDIC DIGIT THREE}", "10", "a"],
        ["2", "10", "+3", "-1", "0x1", "B", "a", "é"],
    ],
)
def test_names_that_look_like_numbers_keep_their_spelling_and_order(tmp_path, names):
    pairs = list(zip(names[:0:-1], names[-2::-1], strict=True))
    lines = [f"{one},{other},1\n" for one, other in pairs] * 3
    (tmp_path / "a.csv").write_text("source,target,time\n" + "".join(lines), "utf-8")
    network = read_edges(tmp_path / "a.csv", directed=True)
    assert network.nodes == names
    assert np.array_equal(network[0].toarray(), 3 * np.eye(len(names), k=-1))


@pytest.mark.parametrize("delimiter", [",", "\t", "§"])
def test_unquoted_text_is_cut_as_the_csv_module_cuts_it(tmp_path, delimiter):
    text = "source,target,time,note\nä, b ,1,\n\n,,,\nb,\xa0c,2,x\nc,ä,2,"
    text = text.replace(",", delimiter)
    (tmp_path / "a.csv").write_text(text, "utf-8")
    rows = [[x.strip() for x in row] for row in csv.reader(io.StringIO(text), delimiter=delimiter)]
    expected = read_edges(pd.DataFrame([row for row in rows[1:] if any(row)], columns=rows[0]))
    network = read_edges(tmp_path / "a.csv", delimiter=delimiter)
    assert network.nodes == expected.nodes == ["b", "c", "ä"]
    assert [x.toarray().tolist() for x in network] == [x.toarray().tolist() for x in expected]


def test_stated_spells_and_sightings_join_as_masks_do():
    rng = np.random.default_rng(0)
    mask = rng.random((9, 30)) < 0.15
    seen = list(map(np.flatnonzero, mask))
    nodes, first = rng.integers(30, size=60), rng.integers(10, size=60)
    stop = np.minimum(first + rng.integers(4, size=60), 9)
    for node, start, end in zip(nodes, first, stop, strict=True):
        mask[start:end, node] = True
    presence = find_presence(seen, 30, False, (nodes, first, stop))
    assert np.array_equal(presence.mask(), mask)
    assert np.array_equal(presence.counts, mask.sum(axis=1))

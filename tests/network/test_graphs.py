import subprocess
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from sdcd import TemporalNetwork


def dense(network):
    return np.array([[view.toarray() for view in views] for views in network.views])


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_matrices_equal_networkx_own(kind):
    rng = np.random.default_rng(0)
    graphs = [kind(), kind()]
    for graph in graphs:
        graph.add_nodes_from(rng.permutation(8).tolist())
        graph.add_weighted_edges_from(rng.integers(0, 8, (30, 3)).tolist())
        graph.add_edge(0, 1)
    network = TemporalNetwork(graphs)
    assert network.nodes == list(range(8))
    for graph, matrix in zip(graphs, network, strict=True):
        np.testing.assert_array_equal(matrix.toarray(), nx.to_numpy_array(graph, range(8)))


def test_nodes_are_matched_by_name_and_present_where_a_graph_holds_them():
    first, second = nx.Graph([("b", "a")]), nx.Graph([("c", "b")])
    first.add_node("alone")
    network = TemporalNetwork(iter([first, second]))
    assert network.nodes == ["a", "alone", "b", "c"]
    assert network.present.tolist() == [[True, True, True, False], [False, False, True, True]]
    assert network[1][2, 3] == 1


def test_given_nodes_set_the_order_and_must_cover_the_graphs():
    graph = nx.DiGraph([("a", 1)])
    assert TemporalNetwork([graph], nodes=[1, "a"])[0].toarray().tolist() == [[0, 0], [1, 0]]
    with pytest.raises(ValueError, match="hold the node 1"):
        TemporalNetwork([graph], nodes=["a"])


@pytest.mark.parametrize(
    ("shape", "names"),
    [
        ((3, 1, 5, 5), {}),
        ((3, 2, 5, 5), {"nodes": list("abcde")}),
        ((3, 1, 5, 4), {}),
        ((3, 2, 4, 4), {"nodes": list("abcd"), "column_nodes": list("wxyz")}),
    ],
)
def test_round_trip_through_networkx(shape, names):
    matrices = np.random.default_rng(1).integers(-1, 3, shape)
    matrices[1, :, 2] = matrices[1, :, :, 2] = 0
    present = np.ones((3, shape[2]), dtype=bool)
    present[1, 2] = False
    network = TemporalNetwork(matrices, [1, 2, 7], present=present, **names)
    back = TemporalNetwork.from_networkx(network.to_networkx())
    np.testing.assert_array_equal(dense(back), matrices)
    np.testing.assert_array_equal(back.present, present)
    assert (back.kind, back.times.tolist()) == (network.kind, [1, 2, 7])
    assert (back.nodes, back.column_nodes) == (network.nodes, network.column_nodes)


def test_column_nodes_make_graphs_bipartite():
    network = TemporalNetwork([nx.Graph([("x", "a"), ("b", "x")])], column_nodes=["x"])
    assert network[0].toarray().tolist() == [[1], [1]]
    with pytest.raises(ValueError, match="stays on one side"):
        TemporalNetwork([nx.Graph([("x", "a"), ("a", "b")])], column_nodes=["x"])


def test_igraph_graphs():
    igraph = pytest.importorskip("igraph")
    first = igraph.Graph.TupleList([("b", "a", 2.0), ("a", "b", 1.0)], weights=True)
    second = igraph.Graph.TupleList([("c", "a")], directed=True)
    network = TemporalNetwork([first, second])
    assert network.nodes == ["a", "b", "c"]
    assert dense(network)[:, 0].tolist() == [
        [[0, 3, 0], [3, 0, 0], [0, 0, 0]],
        [[0, 0, 0], [0, 0, 0], [1, 0, 0]],
    ]


def test_tnetwork_graphs_keep_their_times():
    tnetwork = pytest.importorskip("tnetwork")
    graph = tnetwork.DynGraphSN({30: nx.path_graph(3), 10: nx.path_graph(2)})
    network = TemporalNetwork(graph)
    assert network.times.tolist() == [10, 30]
    assert [matrix.nnz for matrix in network] == [2, 4]
    with pytest.raises(ValueError, match="to_DynGraphSN"):
        TemporalNetwork(tnetwork.DynGraphIG())


def test_matrices_pass_through_without_loading_a_graph_library():
    code = (
        "import sys, numpy, sdcd;"
        "assert len(sdcd.TemporalNetwork(numpy.eye(3) for _ in range(4))) == 4;"
        "assert not {'networkx', 'igraph', 'tnetwork'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.parametrize(
    ("snapshots", "remedy"),
    [
        ("edges.csv", "read_edges"),
        (Path("edges.csv"), "read_edges"),
        (pd.DataFrame({"source": [1], "target": [2]}), "read_edges"),
        ([pd.DataFrame(np.eye(2)), np.eye(2)], "snapshot 1 is not a pandas DataFrame"),
        (nx.path_graph(3), r"\[graph\]"),
        ({0: nx.path_graph(3)}, "keys as times"),
        (None, "sequence of matrices"),
        ([nx.path_graph(2), np.eye(2)], "snapshot 1 is not a graph"),
        ([nx.Graph([(0, 1, {"weight": "heavy"})])], "'heavy'; make it a number"),
    ],
)
def test_other_input_is_refused_with_a_remedy(snapshots, remedy):
    with pytest.raises(ValueError, match=remedy):
        TemporalNetwork(snapshots)

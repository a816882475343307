from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pytest

from sdcd import CommunityTracker, TemporalNetwork

CLIQUES = np.kron(np.eye(2), np.ones((2, 2)))


def written(network, path, **parameters):
    tracker = CommunityTracker(2, smoothing="static", random_state=0, **parameters).fit(network)
    tracker.to_gexf(path)
    return tracker


def labels_in(graph, nodes, attribute="community"):
    labels = np.full((4, len(nodes)), -1)
    for at, node in enumerate(nodes):
        for community, start, end in graph.nodes[node][attribute]:
            labels[start : end + 1, at] = community
    return labels.tolist()


@pytest.mark.parametrize("kind", ["simple", "signed", "directed", "multiview", "bipartite"])
def test_networkx_finds_every_edge_and_label(random_network, kind, tmp_path):
    network, dense = random_network(kind)
    tracker = written(network, tmp_path / "graph.gexf")
    graph = nx.read_gexf(tmp_path / "graph.gexf")
    found = np.zeros_like(dense)
    for source, target, edge in graph.edges(data=True):
        assert edge["start"] == edge["end"]
        ends = network.nodes.index(source), network.column_nodes.index(target)
        for row, column in {ends} if graph.is_directed() else {ends, ends[::-1]}:
            found[edge["start"], edge.get("view", 0), row, column] += edge["weight"]
    np.testing.assert_array_equal(found, dense)
    assert labels_in(graph, network.nodes) == tracker.labels_.tolist()
    assert graph.nodes["n11"]["spells"] == [(1, 3)]
    main = [graph.nodes[node]["main_community"] for node in network.nodes]
    assert main == tracker.summary("nodes")["main_community"].tolist()
    if kind == "bipartite":
        assert labels_in(graph, network.column_nodes) == tracker.column_labels_.tolist()
        assert [side for _, side in graph.nodes(data="bipartite")] == [0] * 12 + [1] * 9


def test_a_node_that_sends_and_receives_has_both_communities(random_network, tmp_path):
    network, _ = random_network("directed")
    tracker = written(network, tmp_path / "graph.gexf", method="scc")
    graph = nx.read_gexf(tmp_path / "graph.gexf")
    assert labels_in(graph, network.nodes) == tracker.labels_.tolist()
    assert labels_in(graph, network.nodes, "column_community") == tracker.column_labels_.tolist()


def test_names_stay_text_and_stay_apart(tracker, names, tmp_path):
    tracker.to_gexf(tmp_path / "graph.gexf")
    assert list(nx.read_gexf(tmp_path / "graph.gexf")) == names
    written(TemporalNetwork([CLIQUES], nodes=[7, "7", "a\x00", "b\n\t"]), tmp_path / "odd.gexf")
    labels = dict(nx.read_gexf(tmp_path / "odd.gexf").nodes(data="label"))
    assert labels == {"7": "7", "7 (2)": "7", r"a\x00": r"a\x00", "b\n\t": "b\n\t"}


@pytest.mark.parametrize(
    ("times", "time_format", "last"),
    [
        ([0.1, 1 / 3], "double", "0.3333333333333333"),
        (np.array(["2020-01", "2020-02"], "M8[M]"), "date", "2020-02-01"),
        (["2020-01-01", "2020-01-01T08:30"], "dateTime", "2020-01-01T08:30:00"),
    ],
)
def test_times_are_written_as_the_format_defines_them(times, time_format, last, tmp_path):
    written(TemporalNetwork([CLIQUES] * 2, times), tmp_path / "graph.gexf")
    graph = ElementTree.parse(tmp_path / "graph.gexf").find("{*}graph")
    assert (graph.get("mode"), graph.get("timeformat")) == ("dynamic", time_format)
    assert graph.find("{*}edges")[-1].get("end") == last

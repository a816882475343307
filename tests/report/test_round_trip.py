"""Our reader takes back what `to_gexf` writes."""

import numpy as np
import pytest

from sdcd import CommunityTracker, TemporalNetwork, read_edges

TIMES = [
    [0, 1, 5, 1000],
    [0.1, 1 / 3, 2.5, 1e6],
    np.array(["2020-01", "2020-02", "2020-03", "2021-01"], "M8[M]"),
    np.datetime64("2020-01-01T00:00:00") + np.array([0, 1, 600, 90_000]),
]


def assert_taken_back(network, path):
    CommunityTracker(2, smoothing="static", random_state=0).fit(network).to_gexf(path)
    back = read_edges(path)
    assert back.kind == network.kind
    np.testing.assert_array_equal(back.times, network.times)
    assert (back.n_nodes, len(back.column_nodes)) == (network.n_nodes, len(network.column_nodes))
    rows = [back.nodes.index(node) for node in network.nodes]
    columns = [back.column_nodes.index(node) for node in network.column_nodes]
    np.testing.assert_array_equal(back.present[:, rows], network.present)
    for views, originals in zip(back.views, network.views, strict=True):
        for view, original in zip(views, originals, strict=True):
            np.testing.assert_array_equal(view.toarray()[rows][:, columns], original.toarray())


@pytest.mark.parametrize("kind", ["simple", "signed", "directed", "multiview", "bipartite"])
def test_every_kind_of_network(random_network, kind, tmp_path):
    assert_taken_back(random_network(kind)[0], tmp_path / "graph.gexf")


@pytest.mark.parametrize("times", TIMES)
def test_every_kind_of_time(random_network, times, tmp_path):
    assert_taken_back(random_network("simple", times=times)[0], tmp_path / "graph.gexf")


def test_a_source_and_a_target_of_one_name(random_network, tmp_path):
    network, _ = random_network("bipartite")
    alike = TemporalNetwork(network, column_nodes=network.nodes[:9])
    assert_taken_back(alike, tmp_path / "graph.gexf")


def test_awkward_names(tracker, names, tmp_path):
    tracker.to_gexf(tmp_path / "graph.gexf")
    assert sorted(read_edges(tmp_path / "graph.gexf").nodes) == sorted(names)

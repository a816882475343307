import datetime

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from sdcd import TemporalNetwork

igraph = pytest.importorskip("igraph")
pytestmark = pytest.mark.filterwarnings("error::UserWarning")
DAYS = ["2020-01-01", "2020-01-02", "2020-03-01"]


def stars(key):
    """The same star around b, with its vertices in two orders."""
    return [
        igraph.Graph([(1, 0), (1, 2)], vertex_attrs={key: list("abc")}),
        igraph.Graph([(0, 1), (0, 2)], vertex_attrs={key: list("bca")}),
    ]


@pytest.mark.parametrize("key", ["name", "id", "label"])
def test_igraph_vertices_are_matched_by_name(key):
    network = TemporalNetwork(stars(key))
    assert network.nodes == list("abc")
    assert (network[0] != network[1]).nnz == 0


def test_ids_that_only_count_the_vertices_give_way_to_labels():
    graphs = stars("label")
    for graph in graphs:
        graph.vs["id"] = [0.0, 1.0, 2.0]
    assert TemporalNetwork(graphs).nodes == list("abc")


def test_ids_that_repeat_are_not_names():
    graphs = stars("id")
    for graph in graphs:
        graph.vs["id"] = ["x"] * 3
    with pytest.warns(UserWarning, match="matched by position"):
        assert TemporalNetwork(graphs).nodes == [0, 1, 2]


@pytest.mark.parametrize("convert", [nx.Graph, igraph.Graph.from_networkx])
@pytest.mark.parametrize(
    "parse",
    [str, datetime.date.fromisoformat, datetime.datetime.fromisoformat, pd.Timestamp, pd.Period],
)
def test_dates_are_kept(parse, convert):
    graphs = [convert(nx.Graph(["ab"], time=parse(day))) for day in DAYS]
    np.testing.assert_array_equal(TemporalNetwork(graphs).times, np.array(DAYS, "M8[D]"))


def test_numbers_as_text_are_numbers():
    assert TemporalNetwork([nx.Graph(["ab"], time=t) for t in ("9", "10")]).times.tolist() == [
        9,
        10,
    ]


@pytest.mark.parametrize("times", [["May", "June"], [3, None], DAYS[::-2]])
def test_times_that_cannot_be_used_are_not_dropped_unsaid(times):
    graphs = [nx.Graph(["ab"], time=time) for time in times]
    with pytest.warns(UserWarning, match="'time' was not used"):
        assert TemporalNetwork(graphs).times.tolist() == [0, 1]
    assert TemporalNetwork(graphs, [4, 5]).times.tolist() == [4, 5]

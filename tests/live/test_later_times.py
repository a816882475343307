"""Times that were stated are never taken for a mere count of the snapshots."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from sdcd import CommunityTracker, TemporalNetwork, read_edges

GRAPH = nx.barbell_graph(4, 0)
EDGES, MATRIX = nx.to_pandas_edgelist(GRAPH), nx.to_numpy_array(GRAPH)
STATED = {
    "a column": lambda n: read_edges(pd.concat(EDGES.assign(day=t) for t in range(n))),
    "an argument": lambda n: TemporalNetwork([MATRIX] * n, range(n)),
    "a copy": lambda n: TemporalNetwork(TemporalNetwork([MATRIX] * n, range(n))),
    "graphs": lambda n: [nx.Graph(GRAPH, time=t) for t in range(n)],
}
COUNTED = {
    "matrices": lambda: [MATRIX],
    "a network": lambda: TemporalNetwork([MATRIX]),
    "its motifs": lambda: TemporalNetwork([MATRIX]).motif_network(),
    "a table without times": lambda: read_edges(EDGES, time=""),
}


@pytest.mark.parametrize("n_again", [1, 5])
@pytest.mark.parametrize("source", STATED)
def test_old_times_are_refused(source, n_again):
    tracker = CommunityTracker(random_state=0).fit(STATED[source](3))
    with pytest.raises(ValueError, match="the time 0 is not after 2"):
        tracker.partial_fit(STATED[source](n_again))
    assert tracker.times_.tolist() == [0, 1, 2]


@pytest.mark.parametrize("source", COUNTED)
def test_snapshots_without_times_follow(source):
    tracker = CommunityTracker(random_state=0).fit([MATRIX] * 2, times=[10, 20])
    assert tracker.partial_fit(COUNTED[source]()).times_.tolist() == [10, 20, 30]


@pytest.mark.parametrize("is_timed", [False, True])
def test_a_file_of_matrices_may_state_its_times(tmp_path, is_timed):
    times = {"times": np.arange(2)} if is_timed else {}
    np.savez(tmp_path / "net.npz", A=[MATRIX] * 2, **times)
    network = read_edges(tmp_path / "net.npz")
    tracker = CommunityTracker(random_state=0).fit(network)
    if is_timed:
        with pytest.raises(ValueError, match="not after 1"):
            tracker.partial_fit(network)
    else:
        assert tracker.partial_fit(network).times_.tolist() == [0, 1, 2, 3]

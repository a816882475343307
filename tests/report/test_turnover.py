"""What comes out of a fit follows its members, and never nodes x snapshots."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import sparse

from sdcd import CommunityTracker, TemporalNetwork
from sdcd.cli.outputs import gather_results, write_outputs
from sdcd.io.safe_text import read_csv
from sdcd.network.presence import Presence
from sdcd.network.snapshot import Snapshot
from sdcd.plotting import plot_communities, plot_flows
from sdcd.report import labels


def relay(n_snapshots, spacing):
    """Two cliques of 6. In each snapshot, one member of each makes way for a newcomer."""
    cliques = sparse.csr_array((np.arange(12)[:, None] % 2 == np.arange(12) % 2) - np.eye(12))
    listed = [spacing * np.arange(2 * t, 2 * t + 12, dtype=np.int32) for t in range(n_snapshots)]
    n_nodes = listed[-1][-1] + 1
    snapshots = [Snapshot((cliques,), nodes, nodes) for nodes in listed]
    presence = Presence.spanning(listed, n_nodes)
    return TemporalNetwork._of_snapshots(snapshots, None, [list(range(n_nodes))], [presence])


def test_no_output_builds_a_table_of_nodes_by_snapshots(tmp_path):
    network = relay(30, spacing=1)
    tracker = CommunityTracker(random_state=0).fit(network)
    metadata = pd.DataFrame({"node": map(str, network.nodes), "side": ["even", "odd"] * 35})
    options = {"levels": True, "consensus": True, "gexf": True}
    results = gather_results(tracker, options, metadata)
    record = {"input": "relay", "inputs": ["relay"], "options": options}
    record |= {"summary": {}, "warnings": []}
    write_outputs(tmp_path, tmp_path, tracker, results, record)
    for plot in (plot_communities, plot_flows):
        plot(tracker, Figure().subplots())
    assert len(tracker.to_frame(level=0)) == 30 * 12
    assert read_csv(tmp_path / "communities.csv")["members"].tolist() == [35, 35]
    assert not {"labels_", "confidence_", "levels_"} & set(vars(tracker))
    assert not {"views", "present"} & set(vars(network))


def test_the_tables_take_less_than_a_byte_for_each_node_in_each_snapshot():
    network = relay(500, spacing=60)
    tracker = CommunityTracker(random_state=0).fit(network)
    tracker.summary("snapshots")  # loads the modules
    tracemalloc.start()
    try:
        tables = tracker.to_frame(), tracker.summary("communities"), tracker.summary("nodes")
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert list(map(len, tables)) == [500 * 12, 2, network.n_nodes]
    assert peak < len(network) * network.n_nodes


@pytest.mark.parametrize("block", [1, 30, 10_000])
def test_the_file_of_labels_is_the_frame_in_blocks_of_any_size(block, tmp_path, monkeypatch):
    monkeypatch.setattr(labels, "_BLOCK", block)
    tracker = CommunityTracker(random_state=0).fit(relay(7, spacing=2), known={0: "a, b"})
    labels.labels_of(tracker).write(tmp_path / "labels.csv")
    expected = tracker.to_frame().round({"confidence": 4}).to_csv(index=False, lineterminator="\n")
    assert (tmp_path / "labels.csv").read_text() == expected

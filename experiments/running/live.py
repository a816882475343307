"""The default tracker without hindsight, as an algorithm for any experiment."""

from typing import Any

import numpy as np
import pandas as pd

from sdcd.network import TemporalNetwork
from sdcd.tracker import CommunityTracker


def track(network: TemporalNetwork, random_state: int, **params: Any) -> np.ndarray:
    """Feed `CommunityTracker.partial_fit` one snapshot at a time, and keep what it said then."""
    tracker = CommunityTracker(**params, n_jobs=1, random_state=random_state)
    labels, nodes = np.full(network.present.shape, -1), pd.Index(network.nodes)
    for t in range(len(network)):
        now = slice(t, t + 1)
        sides: dict[str, Any] = {"nodes": network.nodes, "present": network.present[now]}
        if network.is_bipartite:
            sides.update(
                column_nodes=network.column_nodes, column_present=network.column_present[now]
            )
        tracker.partial_fit(TemporalNetwork(network.views[now], network.times[now], **sides))
        labels[t, nodes.get_indexer(tracker.nodes_)] = tracker.labels_[-1]
    return labels

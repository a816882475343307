"""All that the tables need to know about the edges."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from sdcd.network import TemporalNetwork


class NodeWeights(NamedTuple):
    """Each node's weight in each snapshot, as two (T, d) arrays.

    A row depends on its own snapshot alone, and not on how the communities are numbered, so the
    rows of later snapshots can be appended.
    """

    total: np.ndarray
    inside: np.ndarray  # the part that stays in the node's community


def measure_weights(
    network: TemporalNetwork, labels: np.ndarray, column_labels: np.ndarray | None = None
) -> list[NodeWeights]:
    """Return the weights of the rows and, with ``column_labels``, of the columns.

    Views are summed, both directions count, and negative edges and self-loops do not. In a
    coclustering no edge joins two members, so "inside" is the weight that goes to the one
    community of the other side with which the node's own has the most, in that snapshot.
    """
    sides = [labels] if column_labels is None else [labels, column_labels]
    weights = [NodeWeights(np.zeros(side.shape), np.zeros(side.shape)) for side in sides]
    for t, views in enumerate(network.views):
        rows, columns, data = _positive_edges(views, keep_loops=network.is_bipartite)
        if column_labels is None:
            own = labels[t, rows]
            inside = (own == labels[t, columns]) & (own >= 0)
            for ends in (rows, columns) if network.is_directed else (rows,):
                _add(weights[0], t, ends, data, inside)
        else:
            senders, receivers = labels[t, rows], column_labels[t, columns]
            _add(weights[0], t, rows, data, _goes_to_partner(senders, receivers, data))
            _add(weights[1], t, columns, data, _goes_to_partner(receivers, senders, data))
    return weights


def _positive_edges(views: Sequence[sparse.csr_array], keep_loops: bool) -> list[np.ndarray]:
    entries = [(coo.row, coo.col, coo.data) for coo in (view.tocoo() for view in views)]
    rows, columns, data = map(np.concatenate, zip(*entries, strict=True))
    kept = (data > 0) & (keep_loops | (rows != columns))
    return [rows[kept], columns[kept], data[kept].astype(np.float64)]


def _add(sums: NodeWeights, t: int, ends: np.ndarray, data: np.ndarray, inside: np.ndarray) -> None:
    n_nodes = sums.total.shape[1]
    sums.total[t] += np.bincount(ends, data, n_nodes)
    sums.inside[t] += np.bincount(ends, data * inside, n_nodes)


def _goes_to_partner(own: np.ndarray, other: np.ndarray, data: np.ndarray) -> np.ndarray:
    labelled = (own >= 0) & (other >= 0)
    if not labelled.any():
        return labelled
    blocks = sparse.csr_array((data[labelled], (own[labelled], other[labelled])))
    partners = np.ravel(blocks.argmax(axis=1))
    return labelled & (other == partners[np.where(labelled, own, 0)])

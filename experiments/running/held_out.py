"""A score that needs no true labels: how well communities predict pairs that were kept from them.

Modularity on the edges that a method saw rewards it for fitting their noise.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from sdcd.network import TemporalNetwork

METRIC = "held_out_modularity"
HIDDEN_SHARE = 0.1


def held_out_modularity(
    network: TemporalNetwork, fit: Callable[[TemporalNetwork], np.ndarray], random_state: int
) -> float | None:
    """Hide a tenth of the node pairs from ``fit``, and return its labels' modularity on them.

    Q = sum_t (w_t - h_t e_t) / sum_t h_t, where h_t is the hidden weight of snapshot t, w_t the
    part of it within communities, and e_t the share that the snapshot's degrees lead one to expect
    there. Each view and sign has terms of its own, and those of negative edges are subtracted.
    It is None if no edge is hidden.
    """
    shown = hide_pairs(network, random_state)
    surplus, hidden_weight = 0.0, 0.0
    for views, shown_views, labels in zip(network.views, shown.views, fit(shown), strict=True):
        rows = columns = _indicator(labels)
        if network.is_bipartite:
            columns = _place_columns(sum(shown_views[1:], shown_views[0]).maximum(0), rows)
        for view, shown_view in zip(views, shown_views, strict=True):
            for sign in (1, -1):
                whole = (sign * view).maximum(0).astype(float)
                hidden = (sign * (view - shown_view)).maximum(0).astype(float)
                if weight := hidden.sum():
                    expected = (whole.sum(axis=1) @ rows) @ (whole.sum(axis=0) @ columns)
                    within = (rows.T @ hidden @ columns).trace()
                    surplus += sign * (within - weight * expected / whole.sum() ** 2)
                    hidden_weight += weight
    return surplus / hidden_weight if hidden_weight else None


def hide_pairs(network: TemporalNetwork, random_state: int) -> TemporalNetwork:
    """Return the network without the edges of some random pairs.

    A pair is hidden in both directions, in every view and at all times, or an edge that lasts
    would give itself away.
    """
    rng = np.random.default_rng(random_state)
    row_keys = column_keys = rng.random(network.n_nodes)
    sides = {"nodes": network.nodes, "present": network.present}
    if network.is_bipartite:
        column_keys = rng.random(len(network.column_nodes))
        sides |= {"column_nodes": network.column_nodes, "column_present": network.column_present}

    def thinned(view: sparse.csr_array) -> sparse.csr_array:
        edges = view.tocoo()
        # The late digits of a product are a uniform draw for each pair, without a d x d table.
        kept = row_keys[edges.row] * column_keys[edges.col] * 2**30 % 1 >= HIDDEN_SHARE
        return sparse.csr_array((edges.data[kept], (edges.row[kept], edges.col[kept])), view.shape)

    snapshots = [[thinned(view) for view in views] for views in network.views]
    return TemporalNetwork(snapshots, network.times, **sides)  # type: ignore[arg-type]


def _indicator(labels: np.ndarray) -> sparse.csr_array:
    """Return the matrix of nodes by communities. A node labelled -1 is in none."""
    nodes = np.flatnonzero(labels >= 0)
    ids, communities = np.unique(labels[nodes], return_inverse=True)
    return sparse.csr_array(
        (np.ones(len(nodes)), (nodes, communities)), (len(labels), len(ids) or 1)
    )


def _place_columns(shown: sparse.csr_array, rows: sparse.csr_array) -> sparse.csr_array:
    """Put each column in the rows' community to which its shown edges most exceed chance."""
    gains = (shown.T @ rows).tocoo()
    degrees, volumes = shown.sum(axis=0), shown.sum(axis=1) @ rows
    gains.data -= degrees[gains.row] * volumes[gains.col] / (shown.sum() or 1)
    by_gain = np.argsort(-gains.data, kind="stable")
    best = by_gain[np.unique(gains.row[by_gain], return_index=True)[1]]
    return sparse.csr_array((np.ones(len(best)), (gains.row[best], gains.col[best])), gains.shape)

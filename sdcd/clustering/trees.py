"""A hierarchy over spectral clusters (Laenen, Manghiuc and Sun, 2023)."""

from typing import Any

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.csgraph import connected_components

# Up to this many buckets, every cut is tried.
_MOST_FOR_EXACT = 16


def build_hierarchy(adjacency: sparse.csr_array, labels: np.ndarray) -> list[Any]:
    """Split clusters into buckets of like degree, and join the buckets in a binary tree.

    A cluster of least degree m has the buckets [b^j m, b^(j+1) m), where b = 2^(k (gamma + 1)) for
    k clusters, and gamma is the least number from 1 up with max weight / min weight <= n^gamma.
    From the root down, buckets are divided by the cut of least w(S, S') / (n_S n_S'), where n
    counts nodes. That cut is exact for up to 16 buckets, and found by a spectral sweep for more.

    Parameters
    ----------
    adjacency : scipy.sparse.csr_array of shape (d, d)
        Symmetric, with non-negative weights.
    labels : ndarray of shape (d,)
        The clusters. Nodes labelled -1 are left out, with their edges.

    Returns
    -------
    list
        Nested lists whose leaves, the buckets, list node positions. A lone bucket is the root's
        only child.
    """
    nodes = np.flatnonzero(labels >= 0)
    if not len(nodes):
        return []
    if len(nodes) < len(labels):
        adjacency = adjacency[nodes][:, nodes]
    buckets = _degree_buckets(adjacency, labels[nodes])
    sizes = np.bincount(buckets)
    members = np.split(nodes[np.argsort(buckets, kind="stable")], sizes.cumsum()[:-1])
    if len(sizes) == 1:
        return [nodes.tolist()]
    indicator = sparse.csr_array((np.ones(len(nodes)), (np.arange(len(nodes)), buckets)))
    weights = (indicator.T @ (adjacency @ indicator)).toarray()
    np.fill_diagonal(weights, 0)

    root: list[Any] = []
    pending = [(root, np.arange(len(sizes)))]
    while pending:
        branch, group = pending.pop()
        if len(group) == 1:
            branch.extend(members[group[0]].tolist())
            continue
        cut = _exact_cut if len(group) <= _MOST_FOR_EXACT else _sweep_cut
        side = cut(weights[np.ix_(group, group)], sizes[group])
        branch.extend(([], []))
        pending += [(branch[0], group[side == side[0]]), (branch[1], group[side != side[0]])]
    return root


def _degree_buckets(adjacency: sparse.csr_array, labels: np.ndarray) -> np.ndarray:
    """Number the buckets from 0. Nodes without an edge join their cluster's lowest one."""
    distinct, clusters = np.unique(labels, return_inverse=True)
    degrees = adjacency @ np.ones(len(labels))
    linked = degrees > 0
    if not linked.any() or len(labels) == 1:
        return clusters
    lightest = adjacency.data.min(where=adjacency.data > 0, initial=np.inf)
    gamma = max(1.0, (np.log(adjacency.data.max()) - np.log(lightest)) / np.log(len(labels)))
    least = np.full(len(distinct), np.inf)
    np.minimum.at(least, clusters[linked], degrees[linked])
    levels = np.zeros(len(labels), np.intp)
    octaves = np.log2(degrees[linked] / least[clusters[linked]])
    levels[linked] = octaves // (len(distinct) * (gamma + 1))
    return np.unique(clusters * (levels.max() + 1) + levels, return_inverse=True)[1]


def _exact_cut(weights: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    # The last bucket is always outside, so that each cut appears once.
    sides = (np.arange(1, 2 ** (len(sizes) - 1))[:, None] >> np.arange(len(sizes))) & 1
    inside = sides @ sizes
    crossing = ((sides @ weights) * (1 - sides)).sum(axis=1)
    return sides[np.argmin(crossing / (inside * (sizes.sum() - inside)))] > 0


def _sweep_cut(weights: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """Try each threshold on the second eigenvector of L x = lambda diag(sizes) x."""
    n_components, components = connected_components(weights > 0, directed=False)
    if n_components > 1:
        return components < n_components // 2
    laplacian = np.diag(weights.sum(axis=1)) - weights
    scale = 1 / np.sqrt(sizes)
    _, vector = linalg.eigh(laplacian * np.outer(scale, scale), subset_by_index=[1, 1])
    order = np.argsort(vector[:, 0] * scale)
    ordered = np.triu(weights[np.ix_(order, order)])
    crossing = np.cumsum(ordered.sum(axis=1) - ordered.sum(axis=0))[:-1]
    inside = np.cumsum(sizes[order])[:-1]
    best = np.argmin(crossing / (inside * (sizes.sum() - inside)))
    return np.argsort(order) <= best

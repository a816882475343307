"""The dynamic directed stochastic block model."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sdcd.network import TemporalNetwork
from sdcd.network.labelled import LabelledNetwork

from . import checks, edges, membership


def _check(n_communities: int, orientation: Any, **_: Any) -> None:
    if orientation is None:
        return
    matrix = checks.as_probability_matrix("orientation", orientation)
    if matrix.shape != (n_communities, n_communities):
        raise ValueError(
            f"orientation has shape {matrix.shape}; "
            f"it needs a row and a column for each of n_communities={n_communities}"
        )
    for a, b in np.argwhere(abs(matrix + matrix.T - 1) > 1e-6):
        raise ValueError(
            f"orientation[{a}][{b}] + orientation[{b}][{a}] is {matrix[a, b] + matrix[b, a]:.7g}; "
            "it must be 1, because an edge points one way or the other"
        )


@checks.checked(_check)
def directed_sbm(
    n_nodes: int = 120,
    n_snapshots: int = 20,
    n_communities: int = 2,
    p_in: float = 0.3,
    p_out: float = 0.2,
    p_switch: float = 0.01,
    *,
    orientation: ArrayLike | None = None,
    random_state: checks.RandomState = None,
) -> LabelledNetwork:
    """Sample a block model, then give each edge one direction (Cucuringu et al., 2020).

    Parameters
    ----------
    n_nodes, n_snapshots, n_communities, p_in, p_out, p_switch, random_state
        As in `dynamic_sbm`.
    orientation : array of shape (k, k), optional
        The matrix F, with F + F^T = 1: an edge between communities a and b points from a to b
        with probability F[a, b]. By default that is 0.4 for a < b and 0.6 for a > b.

    Returns
    -------
    LabelledNetwork
        Entry (i, j) is the edge from i to j. No pair is joined in both directions.

    Examples
    --------
    >>> from sdcd.generators import directed_sbm
    >>> network, truth = directed_sbm(60, 5, random_state=0)
    >>> network
    TemporalNetwork(directed, 60 nodes, 5 snapshots)
    """
    rng = np.random.default_rng(random_state)
    if orientation is None:
        communities = np.arange(n_communities)
        orientation = 0.5 + 0.1 * np.sign(communities[:, None] - communities)
    p_forward = np.array(orientation, dtype=float)
    labels = membership.planted_labels(n_nodes, n_snapshots, n_communities, p_switch, rng)
    blocks = edges.planted_probabilities(n_communities, p_in, p_out)
    snapshots = []
    for now in labels:
        first, second = edges.sample_pairs(now, blocks, rng)
        forward = rng.random(len(first)) < p_forward[now[first], now[second]]
        arrows = np.where(forward, first, second), np.where(forward, second, first)
        snapshots.append(edges.adjacency(arrows, (n_nodes, n_nodes)))
    return LabelledNetwork(TemporalNetwork(snapshots), labels)

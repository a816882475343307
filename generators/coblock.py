"""The dynamic stochastic coblock model."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sdcd.network import TemporalNetwork
from sdcd.network.labelled import LabelledNetwork

from . import checks, edges, membership


def _check(
    n_nodes: int, block_probabilities: Any, p_switch_columns: Any, n_columns: Any, **_: Any
) -> None:
    blocks = checks.as_probability_matrix("block_probabilities", block_probabilities)
    if p_switch_columns is not None:
        checks.check_probability("p_switch_columns", p_switch_columns)
    if n_columns is None:
        checks.check_enough_nodes("n_nodes", n_nodes, max(blocks.shape))
    else:
        checks.check_count("n_columns", n_columns)
        checks.check_enough_nodes("n_nodes", n_nodes, blocks.shape[0])
        checks.check_enough_nodes("n_columns", n_columns, blocks.shape[1])


@checks.checked(_check)
def coblock_model(
    n_nodes: int = 120,
    n_snapshots: int = 20,
    block_probabilities: ArrayLike = ((0.5, 0.3, 0.3), (0.3, 0.5, 0.3), (0.3, 0.3, 0.5)),
    p_switch: float = 0.01,
    *,
    p_switch_columns: float | None = None,
    n_columns: int | None = None,
    random_state: checks.RandomState = None,
) -> LabelledNetwork:
    """Sample a network with separate sending and receiving communities (Rohe et al., 2016).

    Parameters
    ----------
    n_nodes, n_snapshots, random_state
        As in `dynamic_sbm`.
    block_probabilities : array of shape (k_y, k_z)
        The chance of an edge from a node of each sending community to one of each receiving one.
    p_switch : float
        The chance, at each step, that a sender trades places with a random node of a random other
        sending community. Sizes stay equal, and a node may move many times.
    p_switch_columns : float, optional
        The same for receivers; ``p_switch`` by default.
    n_columns : int, optional
        Makes the network bipartite, with this many receivers. Otherwise it is directed, and its
        nodes both send and receive.

    Returns
    -------
    LabelledNetwork
        ``labels`` holds the senders' communities and ``column_labels`` the receivers'.

    Examples
    --------
    >>> from sdcd.generators import coblock_model
    >>> drawn = coblock_model(60, 5, n_columns=30, random_state=0)
    >>> drawn.labels.shape, drawn.column_labels.shape
    ((5, 60), (5, 30))
    """
    rng = np.random.default_rng(random_state)
    blocks = np.array(block_probabilities, dtype=float)
    shape = (n_nodes, n_nodes if n_columns is None else n_columns)
    p_columns = p_switch if p_switch_columns is None else p_switch_columns
    senders = membership.swapping_labels(shape[0], n_snapshots, blocks.shape[0], p_switch, rng)
    receivers = membership.swapping_labels(shape[1], n_snapshots, blocks.shape[1], p_columns, rng)
    snapshots = []
    for rows, columns in zip(senders, receivers, strict=True):
        sources, targets = edges.sample_ordered_pairs(rows, columns, blocks, rng)
        if n_columns is None:
            distinct = sources != targets
            sources, targets = sources[distinct], targets[distinct]
        snapshots.append(edges.adjacency((sources, targets), shape))
    column_nodes = None if n_columns is None else range(n_columns)
    network = TemporalNetwork(snapshots, column_nodes=column_nodes)
    return LabelledNetwork(network, senders, column_labels=receivers)

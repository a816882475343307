"""The dynamic mixed-membership stochastic block model."""

from typing import Any

import numpy as np

from sdcd.network import TemporalNetwork
from sdcd.network.labelled import LabelledNetwork

from . import checks, edges, membership


def _check(n_nodes: int, n_communities: int, overlap: float, **_: Any) -> None:
    checks.check_count("n_communities", n_communities, least=2)
    if n_nodes - round(overlap * n_nodes) < n_communities:
        raise ValueError(
            f"overlap={overlap} leaves a community with no node of its own; "
            "lower it, or use more nodes"
        )


@checks.checked(_check)
def mixed_sbm(
    n_nodes: int = 120,
    n_snapshots: int = 20,
    n_communities: int = 2,
    p_in: float = 0.3,
    p_out: float = 0.2,
    p_switch: float = 0.01,
    *,
    overlap: float = 1 / 6,
    random_state: checks.RandomState = None,
) -> LabelledNetwork:
    """Sample a network in which some nodes belong half to one community and half to the next.

    Nodes with membership vectors phi_i and phi_j are joined with probability phi_i^T B phi_j,
    where B has ``p_in`` on its diagonal and ``p_out`` elsewhere.

    Parameters
    ----------
    n_nodes, n_snapshots, n_communities, p_in, p_out, random_state
        As in `dynamic_sbm`.
    p_switch : float
        The chance, at each step, that a node redraws its vector uniformly from the distinct
        starting vectors, its own included. A node may do so many times.
    overlap : float
        The share of nodes that start in two communities, spread evenly over the k - 1 pairs
        (0, 1), (1, 2), ...

    Returns
    -------
    LabelledNetwork
        ``memberships`` is the truth. ``labels`` is -1 where a node is in two communities.

    Examples
    --------
    >>> from sdcd.generators import mixed_sbm
    >>> drawn = mixed_sbm(60, 5, n_communities=2, random_state=0)
    >>> drawn.memberships.shape
    (5, 60, 2)
    """
    rng = np.random.default_rng(random_state)
    vectors, sizes = _starting_vectors(n_nodes, n_communities, round(overlap * n_nodes))
    kinds = membership.switching_labels(
        membership.consecutive_labels(sizes),
        n_snapshots,
        p_switch,
        lambda current, rng: rng.integers(len(vectors), size=len(current)),
        rng,
        repeat=True,
    )
    blocks = vectors @ edges.planted_probabilities(n_communities, p_in, p_out) @ vectors.T
    snapshots = [
        edges.symmetric_adjacency(edges.sample_pairs(now, blocks, rng), n_nodes) for now in kinds
    ]
    labels = np.where(vectors.max(axis=1) == 1, vectors.argmax(axis=1), -1)
    return LabelledNetwork(
        TemporalNetwork(snapshots), labels[kinds], memberships=(vectors > 0)[kinds]
    )


def _starting_vectors(
    n_nodes: int, n_communities: int, n_shared: int
) -> tuple[np.ndarray, np.ndarray]:
    """Return the distinct membership vectors, pure and shared in turn, and their node counts."""
    pure = np.eye(n_communities)
    vectors = np.empty((2 * n_communities - 1, n_communities))
    vectors[::2], vectors[1::2] = pure, (pure[:-1] + pure[1:]) / 2
    sizes = np.empty(len(vectors), dtype=np.intp)
    sizes[::2] = membership.apportion(n_nodes - n_shared, np.ones(n_communities))
    sizes[1::2] = membership.apportion(n_shared, np.ones(n_communities - 1))
    return vectors[sizes > 0], sizes[sizes > 0]

"""The dynamic multiview stochastic block model."""

import numpy as np

from sdcd.network import TemporalNetwork
from sdcd.network.labelled import LabelledNetwork

from . import checks, edges, membership


@checks.checked()
def multiview_sbm(
    n_nodes: int = 120,
    n_snapshots: int = 20,
    n_communities: int = 2,
    p_in: float = 0.3,
    p_out: float = 0.2,
    p_switch: float = 0.01,
    *,
    n_views: int = 3,
    random_state: checks.RandomState = None,
) -> LabelledNetwork:
    """Sample several independent views of the same communities at each snapshot.

    Parameters
    ----------
    n_nodes, n_snapshots, n_communities, p_in, p_out, p_switch, random_state
        As in `dynamic_sbm`.
    n_views : int
        The number of views in a snapshot.

    Returns
    -------
    LabelledNetwork

    Examples
    --------
    >>> from sdcd.generators import multiview_sbm
    >>> network, truth = multiview_sbm(60, 5, n_views=3, random_state=0)
    >>> network
    TemporalNetwork(multiview, 60 nodes, 5 snapshots)
    >>> len(network[0])
    3
    """
    rng = np.random.default_rng(random_state)
    labels = membership.planted_labels(n_nodes, n_snapshots, n_communities, p_switch, rng)
    blocks = edges.planted_probabilities(n_communities, p_in, p_out)
    snapshots = [
        [
            edges.symmetric_adjacency(edges.sample_pairs(now, blocks, rng), n_nodes)
            for _ in range(n_views)
        ]
        for now in labels
    ]
    return LabelledNetwork(TemporalNetwork(snapshots), labels)

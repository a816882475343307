"""The dynamic signed stochastic block model."""

import numpy as np

from sdcd.network import TemporalNetwork
from sdcd.network.labelled import LabelledNetwork

from . import checks, edges, membership


@checks.checked()
def signed_sbm(
    n_nodes: int = 120,
    n_snapshots: int = 20,
    n_communities: int = 2,
    p_in: float = 0.3,
    p_out: float = 0.2,
    p_switch: float = 0.01,
    *,
    eta_in: float = 0.4,
    eta_out: float = 0.4,
    random_state: checks.RandomState = None,
) -> LabelledNetwork:
    """Sample a network with positive edges within communities, negative ones between, and noise.

    Parameters
    ----------
    n_nodes, n_snapshots, n_communities, p_in, p_out, p_switch, random_state
        As in `dynamic_sbm`.
    eta_in, eta_out : float
        The chance that an edge's sign is flipped, within a community and between two. At 0.5
        the signs say nothing about the communities.

    Returns
    -------
    LabelledNetwork
        Its weights are +1 and -1.

    Examples
    --------
    >>> from sdcd.generators import signed_sbm
    >>> network, truth = signed_sbm(60, 5, random_state=0)
    >>> network
    TemporalNetwork(signed, 60 nodes, 5 snapshots)
    """
    rng = np.random.default_rng(random_state)
    labels = membership.planted_labels(n_nodes, n_snapshots, n_communities, p_switch, rng)
    blocks = edges.planted_probabilities(n_communities, p_in, p_out)
    snapshots = []
    for now in labels:
        first, second = edges.sample_pairs(now, blocks, rng)
        p_negative = np.where(now[first] == now[second], eta_in, 1 - eta_out)
        signs = np.where(rng.random(len(first)) < p_negative, -1, 1)
        snapshots.append(edges.symmetric_adjacency((first, second), n_nodes, signs))
    return LabelledNetwork(TemporalNetwork(snapshots), labels)

"""The dynamic hypergraph block model."""

from typing import Any

import numpy as np
from scipy import sparse

from sdcd.network import TemporalNetwork
from sdcd.network.groups import from_incidence
from sdcd.network.labelled import LabelledNetwork

from . import checks, membership


def _check_groups(
    n_nodes: int, n_groups: int, min_size: int, max_size: int, purity: float, **_: Any
) -> None:
    checks.check_count("n_groups", n_groups)
    checks.check_count("min_size", min_size, 2)
    checks.check_count("max_size", max_size, min_size)
    checks.check_probability("purity", purity)
    if max_size > n_nodes:
        raise ValueError(f"max_size={max_size} is more than n_nodes={n_nodes}; lower it")


@checks.checked(_check_groups)
def hypergraph_sbm(
    n_nodes: int = 120,
    n_snapshots: int = 20,
    n_communities: int = 2,
    n_groups: int = 200,
    purity: float = 0.5,
    p_switch: float = 0.01,
    *,
    min_size: int = 2,
    max_size: int = 6,
    random_state: checks.RandomState = None,
) -> LabelledNetwork:
    """Sample groups that each draw most of their members from one community.

    A group's home is the community of a uniform node, and its size is uniform. Each seat goes to
    the home with probability ``purity``, and otherwise to the whole network; no node sits twice,
    so seats that the home cannot fill go to the whole network too.

    Parameters
    ----------
    n_nodes, n_snapshots, n_communities, p_switch, random_state
        As in `dynamic_sbm`.
    n_groups : int
        The number of groups in a snapshot.
    purity : float
        0 gives no communities, and 1 gives groups that never mix them.
    min_size, max_size : int
        The bounds of a group's size, both included.

    Returns
    -------
    LabelledNetwork

    Examples
    --------
    >>> from sdcd.generators import hypergraph_sbm
    >>> network, truth = hypergraph_sbm(60, 5, random_state=0)
    >>> network
    TemporalNetwork(hypergraph, 60 nodes, 5 snapshots)
    """
    rng = np.random.default_rng(random_state)
    labels = membership.planted_labels(n_nodes, n_snapshots, n_communities, p_switch, rng)
    snapshots = []
    for now in labels:
        sizes = rng.integers(min_size, max_size + 1, n_groups)
        communities = [np.flatnonzero(now == label) for label in range(n_communities)]
        draws = zip(rng.choice(now, n_groups), rng.binomial(sizes, purity), sizes, strict=True)
        groups = [_group(communities[home], own, size, n_nodes, rng) for home, own, size in draws]
        entries = np.ones(sizes.sum()), np.concatenate(groups), np.append(0, sizes.cumsum())
        incidence = sparse.csc_array(entries, shape=(n_nodes, n_groups))
        snapshots.append(from_incidence(incidence, int(rng.integers(2**63))))
    return LabelledNetwork(TemporalNetwork(snapshots), labels)


def _group(
    home: np.ndarray, n_own: int, size: int, n_nodes: int, rng: np.random.Generator
) -> np.ndarray:
    own = rng.choice(home, min(n_own, len(home)), replace=False)
    anyone = rng.choice(n_nodes, size, replace=False)
    return np.array(list(dict.fromkeys([*own.tolist(), *anyone.tolist()]))[:size])

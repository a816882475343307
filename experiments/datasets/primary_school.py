"""Face-to-face contacts in a primary school (SocioPatterns; Stehlé et al., 2011)."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from sdcd.io import read_edges
from sdcd.network import TemporalNetwork
from sdcd.network.labelled import LabelledNetwork

from . import labelling
from .files import from_tnetwork

_FILE = "Primary_School.csv"
_SHA256 = "b0e97f2e20aad3d1c9922202f2f9e9c4079c9878992944e3746c2574d6ef86c6"
_LUNCH_HOURS = (12, 13)


@labelling.credited("Primary school: SocioPatterns; Stehlé et al., 2011.")
def school(bridge_edges: bool = False, *, random_state: int = 0) -> LabelledNetwork:
    """Load two days of contacts among 232 children, as unweighted ten-minute snapshots.

    The file is read from ``SDCD_DATA_DIR``, or else from the installed tnetwork.

    Parameters
    ----------
    bridge_edges : bool
        Make each snapshot connected, as the paper does. It does not say how; we chain the
        components in a random order, through a random node of each.
    random_state : int
        The seed of the bridge edges.

    Returns
    -------
    LabelledNetwork
        The labels are the ten classes. Teachers are left out; every child is present throughout.

    Examples
    --------
    >>> from sdcd.experiments.datasets import school
    >>> network, truth = school()
    >>> network
    TemporalNetwork(simple, 232 nodes, 104 snapshots)
    """
    if not isinstance(bridge_edges, bool):
        raise ValueError(f"bridge_edges must be true or false, not {bridge_edges!r}")
    contacts, classes = labelling.read_contacts(from_tnetwork(_FILE, _SHA256))
    children = classes.index[classes != "Teachers"]
    network = read_edges(
        contacts[contacts["i"].isin(children) & contacts["j"].isin(children)],
        window="10min",
        time_format="s",
        weighted=False,
        presence="always",
    )
    if bridge_edges:
        rng = np.random.default_rng(random_state)
        bridged = [_bridge(adjacency, rng) for adjacency in network]
        network = TemporalNetwork(bridged, network.times, nodes=network.nodes)
    return labelling.with_fixed_labels(network, classes)


def school_lunch(times: Any) -> np.ndarray:
    """Return a mask of the times in the lunch break, 12:00 to 14:00, when the classes mingle.

    Examples
    --------
    >>> from sdcd.experiments.datasets import school_lunch
    >>> school_lunch(["2009-10-01 11:50", "2009-10-01 12:30"]).tolist()
    [False, True]
    """
    return pd.DatetimeIndex(times).hour.isin(_LUNCH_HOURS)


def _bridge(adjacency: sparse.csr_array, rng: np.random.Generator) -> sparse.csr_array:
    # Children's numbers follow their classes, so bridges in the order of nodes would leak labels.
    order = rng.permutation(adjacency.shape[0])
    components = connected_components(adjacency, directed=False)[1]
    chain = rng.permutation(order[np.unique(components[order], return_index=True)[1]])
    ones = np.ones(len(chain) - 1, dtype=adjacency.dtype)
    bridges = sparse.csr_array((ones, (chain[:-1], chain[1:])), shape=adjacency.shape)
    return adjacency + bridges + bridges.T

"""The nodes and times whose edges go most against the communities."""

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import rel_entr

from sdcd.blockmodel.model.states import States
from sdcd.blockmodel.worth import Labelled

_MOST_ROWS = 1000


def surprises(labelled: Labelled) -> pd.DataFrame:
    """Return each surprising state's node, snapshot, surprise and partners, all as positions.

    A state's *stray* weight x is negative binomial, given the node's stray weight r - 1 at other
    times. Its expected share p of n = x + r follows the other nodes' mean in each snapshot. The
    surprise is the log-likelihood ratio x log(x / np) + r log(r / n(1 - p)), in bits.
    """
    states = labelled.states
    strays = _once_per_pair(states, _stray_edges(states, labelled.ids))
    weight = strays.sum(axis=1).astype(np.float64)
    crowd = states.snapshot * states.n_sides + states.side
    usual = (np.bincount(crowd, weight)[crowd] - weight + 1) / np.bincount(crowd)[crowd]
    # A node starts with one stray edge in the time that others take for one.
    total = np.bincount(states.node, weight)[states.node] + 1
    expected = total * usual / (np.bincount(states.node, usual)[states.node] + 1)
    nats = rel_entr(weight, expected) + rel_entr(total - weight, total - expected)
    found = np.flatnonzero((weight > expected) & (states.side == labelled.side))
    found = found[np.argsort(-nats[found], kind="stable")[:_MOST_ROWS]]
    edges = strays[found]
    partners = np.split(labelled.node[edges.indices], edges.indptr[1:])[:-1]
    return pd.DataFrame(
        {
            "node": labelled.node[found],
            "snapshot": states.in_network[0, found],
            "surprise": nats[found] / np.log(2),
            "partners": partners,
        }
    )


def _once_per_pair(states: States, edges: sparse.csr_array) -> sparse.csr_array:
    """Divide each weight by the number of its pair's edges, since a lasting tie is no news."""
    sources = states.node.repeat(np.diff(edges.indptr)).astype(np.int64)
    pair = pd.factorize(sources * states.n_nodes + states.node[edges.indices])[0]
    edges.data /= np.bincount(pair)[pair]
    return edges


def _stray_edges(states: States, ids: np.ndarray) -> sparse.csr_array:
    """Return the positive edges that leave a state's community, and the negative ones within it."""
    stays, homes = states.labelled(ids).stays, ids.copy()
    # A move that lasts for one state only would explain away the very edges that we look for.
    visits = stays.start[stays.is_arrival & (stays.length == 1)]
    homes[visits] = ids[visits - 1]
    strays = sparse.csr_array((len(states),) * 2, dtype=np.float32)
    for c, sign in enumerate(states.by_channel(states.signs)):
        edges = states.channel(c)
        is_inside = homes.repeat(np.diff(edges.indptr)) == ids[edges.indices]
        edges.data = edges.data * (is_inside == (sign < 0))
        strays += edges
    return strays

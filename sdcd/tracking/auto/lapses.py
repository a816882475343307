"""Set aside the stray edges that a node collects while it is away.

Where contacts repeat, a node whose every partner is suddenly new has usually left, and what remains
is noise: false readings, spam, or edges added to connect a graph. A block model would gather such
nodes in one community, only because chance often pairs them with each other.
"""

import numpy as np

from sdcd.tracking.auto.blocks import TINY
from sdcd.tracking.auto.chain import Prior, forward_backward
from sdcd.tracking.auto.channels import Channels
from sdcd.tracking.auto.damping import scale_nodes
from sdcd.tracking.auto.refinement import Model

_LEAST_ECHO = 0.25  # the share of edges that must recur before their not recurring means anything
_LAPSED_ECHO = 0.1  # of the usual share
_TRANSITIONS = np.array([[0.99, 0.01], [0.05, 0.95]])  # from and to: as usual, lapsed
_MOST_OF_A_NODE = 0.8
_LEAST_OF_ALL, _MOST_OF_ALL = 0.02, 1 / 3
_STRAY_FIT = 0.5  # of the other edges' fit


def without_lapses(channels: Channels, model: Model) -> Channels:
    """Drop the edges of lapsed nodes if the model explains them poorly; else change nothing."""
    lapsed = _find_lapses(channels)
    degrees = channels.degrees
    if not _LEAST_OF_ALL < degrees[lapsed].sum() / degrees.sum() < _MOST_OF_ALL:
        return channels
    fit = _fit_of_edges(channels, model)
    stray, usual = (fit[part].sum() / degrees[part].sum() for part in (lapsed, ~lapsed))
    return scale_nodes(channels, ~lapsed) if stray < _STRAY_FIT * usual else channels


def _find_lapses(channels: Channels) -> np.ndarray:
    """Return the (T, d) mask of stretches in which hardly any of a node's edges recur."""
    edges, echoes = _count_echoes(channels)
    share = min(echoes.sum() / edges.sum(), 0.9)
    if share < _LEAST_ECHO:
        return np.zeros(edges.shape, dtype=bool)
    rates = share * np.array([[1], [_LAPSED_ECHO]], dtype=np.float32)
    support = echoes[:, None] * np.log(rates) + (edges - echoes)[:, None] * np.log1p(-rates)
    prior = Prior(np.array([0.9, 0.1]), np.tile(_TRANSITIONS, (len(edges) - 1, 1, 1)), 0)
    # Halved, because one repetition shows in two snapshots.
    lapsed = forward_backward(support / 2, prior).beliefs[:, 1] > 0.5
    # A node that never repeats a contact has no other edges to be judged by.
    return lapsed & ((edges * lapsed).sum(axis=0) < _MOST_OF_A_NODE * edges.sum(axis=0))


def _count_echoes(channels: Channels) -> np.ndarray:
    """Return (2, T, d): each node's edges, and those also seen one snapshot before or after."""
    counts = np.zeros((2, *channels.degrees.shape), dtype=np.float32)
    for series in zip(*channels.matrices, strict=True):
        linked = [matrix != 0 for matrix in series]
        for t, now in enumerate(linked):
            counts[0, t] += now.sum(axis=1)
            if nearby := linked[max(t - 1, 0) : t] + linked[t + 1 : t + 2]:
                counts[1, t] += now.multiply(nearby[0] + nearby[-1]).sum(axis=1)
    return counts


def _fit_of_edges(channels: Channels, model: Model) -> np.ndarray:
    """Return the (T, d) log-likelihood ratio of each node's edges, at the pooled rates."""
    pooled, beliefs = model.blocks.pooled(), model.paths.beliefs
    logs = np.log((pooled.observed + TINY) / (pooled.expected + TINY)).astype(np.float32)
    return ((logs @ channels.neighbours(beliefs)).sum(axis=1) * beliefs).sum(axis=1)

"""Spread the labels of states over all present nodes, as T x d tables."""

from typing import NamedTuple

import numpy as np

from sdcd.history.idle import label_idle
from sdcd.history.labels import StateLabels
from sdcd.history.record import History


class Table(NamedTuple):
    """Labels of shape (T, d), with -1 for none, and their confidence, with NaN."""

    labels: np.ndarray
    confidence: np.ndarray | None


def to_table(
    history: History,
    present: np.ndarray,
    limits: np.ndarray,
    clock: np.ndarray,
    rate: float = 0.0,
) -> Table:
    """Label every present node that ever has a state, with at most ``limits[t]`` communities.

    Away from a node's edges, confidence fades as it does in a chain that moves at ``rate`` for
    each unit of the (T,) ``clock``.
    """
    states = history.states
    labels = np.full(present.shape, -1, np.intp)
    confidence = None if states.confidence is None else np.full(present.shape, np.nan, np.float32)
    bounds = np.searchsorted(states.node, np.arange(present.shape[1] + 1))
    first, stop, upcoming = bounds[:-1], bounds[1:], bounds[:-1].copy()
    has_state = stop > first
    for t, own in enumerate(states.by_snapshot(len(present))):
        nodes = states.node[own]
        labels[t, nodes], upcoming[nodes] = states.label[own], own + 1
        if confidence is not None and states.confidence is not None:
            confidence[t, nodes] = states.confidence[own]
        idle = np.flatnonzero(present[t] & has_state & (labels[t] < 0))
        if not len(idle):
            continue
        before = np.maximum(upcoming[idle] - 1, first[idle])
        after = np.minimum(upcoming[idle], stop[idle] - 1)
        lives = history.lives
        sizes = np.bincount(states.label[own], minlength=len(lives.start))
        found, is_guess = label_idle(
            states.label[before], states.label[after], sizes, lives, t, limits[t]
        )
        labels[t, idle] = found
        if confidence is not None:
            faded = _faded(states, before, after, found, np.abs(clock - clock[t]), rate)
            confidence[t, idle] = np.where(is_guess, 0, faded)
    return Table(labels, confidence)


def _faded(
    states: StateLabels,
    before: np.ndarray,
    after: np.ndarray,
    labels: np.ndarray,
    distance: np.ndarray,
    rate: float,
) -> np.ndarray:
    """Return the confidence of idle nodes' labels, given each snapshot's distance from now."""
    assert states.confidence is not None
    since, until = distance[states.snapshot[before]], distance[states.snapshot[after]]
    # Between two states, the nearer one counts for more.
    weight = until / (since + until)
    is_next = (labels == states.label[after]) & (labels != states.label[before])
    has_left = labels != states.label[after]
    from_before = states.confidence[before] * np.where(is_next, 1, weight)
    between = from_before + states.confidence[after] * np.where(has_left, 0, 1 - weight)
    between = np.where(is_next, states.confidence[after], between)
    return np.where(before == after, states.confidence[before] / (1 + rate * since), between)

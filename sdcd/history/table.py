"""Spread the labels of states over all present nodes: by snapshot, or as T x d tables."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from sdcd.history.idle import label_idle
from sdcd.history.labels import StateLabels
from sdcd.history.record import History
from sdcd.memory import room_for


class Members(NamedTuple):
    """The nodes that have a label in one snapshot, in order."""

    nodes: np.ndarray
    labels: np.ndarray
    confidence: np.ndarray | None

    def subset(self, kept: np.ndarray) -> "Members":
        """Return those that a mask picks."""
        if kept.all():
            return self
        confidence = None if self.confidence is None else self.confidence[kept]
        return Members(self.nodes[kept], self.labels[kept], confidence)


def with_idle_nodes(
    history: History,
    present: Iterable[np.ndarray],
    limits: np.ndarray,
    clock: np.ndarray,
    rate: float = 0.0,
) -> Iterator[Members]:
    """Label every present node that ever has a state, with at most ``limits[t]`` communities.

    ``present`` lists each snapshot's nodes in order, those with a state included. Away from a
    node's edges, confidence fades as it does in a chain that moves at ``rate`` for each unit of
    the (T,) ``clock``.
    """
    states = history.states
    n_states = np.append(np.bincount(states.node), 0)  # the last stands for all later nodes
    stop = n_states.cumsum()
    first, upcoming = stop - n_states, stop - n_states
    for t, (own, nodes) in enumerate(zip(states.by_snapshot(len(clock)), present, strict=True)):
        linked, labels = states.node[own], states.label[own]
        confidence = None if states.confidence is None else states.confidence[own]
        upcoming[linked] = own + 1
        nodes = nodes[n_states.take(nodes, mode="clip") > 0] if len(nodes) > len(own) else nodes
        if len(nodes) == len(own):
            yield Members(nodes, labels, confidence)
            continue
        is_idle = np.ones(len(nodes), bool)
        is_idle[np.searchsorted(nodes, linked)] = False
        idle, lives = nodes[is_idle], history.lives
        sizes = np.bincount(labels, minlength=len(lives.start))
        before = np.maximum(upcoming[idle] - 1, first[idle])
        after = np.minimum(upcoming[idle], stop[idle] - 1)
        found, is_guess = label_idle(
            states.label[before], states.label[after], sizes, lives, t, limits[t]
        )
        if confidence is not None:
            faded = _faded(states, before, after, found, np.abs(clock - clock[t]), rate)
            confidence = _interleaved(confidence, np.where(is_guess, 0, faded), is_idle)
        yield Members(nodes, _interleaved(labels, found, is_idle), confidence)


def in_communities(
    members: Iterable[Members], history: History, n_snapshots: int
) -> Iterator[Members]:
    """Leave out the background, guesses, and the idle nodes of unborn or ended communities."""
    states = history.states
    for t, (own, linked) in enumerate(zip(members, states.by_snapshot(n_snapshots), strict=True)):
        kept = np.ones(len(own.nodes), bool)
        if len(own.nodes) > len(linked):
            kept = history.lives.at(t)[own.labels]
            if not kept.all():
                kept[~kept] = np.isin(own.nodes[~kept], states.node[linked])
        if own.confidence is not None:
            kept &= own.confidence != 0
        yield own.subset(kept)


def members_of(labels: np.ndarray, confidence: np.ndarray | None = None) -> Iterator[Members]:
    """Read (T, d) tables, with -1 for no label."""
    for t, row in enumerate(labels):
        nodes = np.flatnonzero(row >= 0)
        yield Members(nodes, row[nodes], None if confidence is None else confidence[t, nodes])


def to_table(
    members: Iterable[Members], shape: tuple[int, int], field: str = "labels"
) -> np.ndarray:
    """Return the (T, d) ``"labels"``, with -1 for none, or their ``"confidence"``, with NaN."""
    fill = np.intp(-1) if field == "labels" else np.float32("nan")
    what = f"A table of {field} for {shape[0]:,} snapshots x {shape[1]:,} nodes"
    with room_for(
        what, shape[0] * shape[1] * fill.nbytes, "use to_frame, which lists those present"
    ):
        table = np.full(shape, fill)
    for row, own in zip(table, members, strict=True):
        row[own.nodes] = getattr(own, field)
    return table


def filled_table(
    history: History, present: np.ndarray, limits: np.ndarray, clock: np.ndarray
) -> np.ndarray:
    """Return the labels of `with_idle_nodes` for a (T, d) mask, as a table."""
    members = with_idle_nodes(history, map(np.flatnonzero, present), limits, clock)
    return to_table(members, (len(present), present.shape[1]))


def _interleaved(of_linked: np.ndarray, of_idle: np.ndarray, is_idle: np.ndarray) -> np.ndarray:
    values = np.empty(len(is_idle), of_linked.dtype)
    values[~is_idle], values[is_idle] = of_linked, of_idle
    return values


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

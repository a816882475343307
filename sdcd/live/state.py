"""All that a tracker needs in order to go on."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from sdcd.history.changes import Changes
from sdcd.history.labels import StateLabels
from sdcd.history.record import History
from sdcd.history.table import Members
from sdcd.history.telling import Told
from sdcd.live.snapshots import Snapshots

WINDOW = 32  # the snapshots that a review sees
_HELD = 4
COMMUNITY = np.dtype(
    [("first", np.int32), ("last", np.int32), ("size", np.int32), ("has_ended", np.bool_)]
)


@dataclass
class Memory:
    """One side's last beliefs: each node's (d, 4) likeliest ids, their shares, and when.

    ``source`` is the id that a node's next move would leave, or -1.
    """

    ids: np.ndarray = field(default_factory=lambda: np.zeros((0, _HELD), np.intp))
    shares: np.ndarray = field(default_factory=lambda: np.zeros((0, _HELD), np.float32))
    clock: np.ndarray = field(default_factory=lambda: np.zeros(0))
    source: np.ndarray = field(default_factory=lambda: np.zeros(0, np.intp))
    last_seen: np.ndarray = field(default_factory=lambda: np.zeros(0, np.intp))

    def make_room(self, n_nodes: int) -> None:
        """Add nodes about which nothing is known."""
        if n_nodes > len(self.clock):
            extra = (0, max(n_nodes - len(self.clock), n_nodes // 2))
            self.ids, self.shares = (np.pad(x, [extra, (0, 0)]) for x in (self.ids, self.shares))
            self.clock = np.pad(self.clock, extra)
            self.source, self.last_seen = (
                np.pad(x, extra, constant_values=-1) for x in (self.source, self.last_seen)
            )

    def set(self, nodes: np.ndarray, ids: np.ndarray, shares: np.ndarray, clock: Any) -> None:
        """Remember beliefs of shape (n, at most 4)."""
        self.ids[nodes], self.shares[nodes], self.clock[nodes] = ids[:, :1], 0, clock
        self.ids[nodes, : ids.shape[1]], self.shares[nodes, : ids.shape[1]] = ids, shares


class Row(NamedTuple):
    """What was shown for one snapshot, about the nodes that are present in it."""

    labels: np.ndarray
    confidence: np.ndarray
    has_edge: np.ndarray


class Placed(NamedTuple):
    """The ids of some nodes in one snapshot."""

    nodes: np.ndarray
    ids: np.ndarray


@dataclass
class LiveSide:
    """The rows, or the columns of a coclustering.

    Attributes
    ----------
    rows, told
        What users have seen. It is only ever added to, but for the events' confidence.
    memory : Memory
    hindsight : list of Placed
        The latest snapshots' states as we would label them now, for the next review.
    communities : ndarray of COMMUNITY
        By id: its first and last snapshot with an edge, its size then, and whether it has ended.
    background : int
        The id of what belongs nowhere, or -1 until there is such a thing.
    """

    rows: list[Row] = field(default_factory=list)
    told: Told = field(default_factory=Told)
    memory: Memory = field(default_factory=Memory)
    hindsight: list[Placed] = field(default_factory=list)
    communities: np.ndarray = field(default_factory=lambda: np.zeros(0, COMMUNITY))
    background: int = -1

    @classmethod
    def of(cls, rows: list[Row], states: StateLabels, changes: Changes, n_nodes: int) -> "LiveSide":
        """Go on from the rows of a fit, given their states and their events."""
        side = cls(rows, Told.of(changes, len(rows)), background=states.background)
        side.memory.make_room(n_nodes)
        n_ids = max(int(row.labels.max(initial=-1)) for row in rows) + 1
        side.communities = np.zeros(max(n_ids, states.label.max(initial=-1) + 1), COMMUNITY)
        side.hindsight = [
            Placed(states.node[own], states.label[own])
            for own in states.by_snapshot(len(rows))[-WINDOW:]
        ]
        if not len(states):
            return side
        cells, communities = states.cells, side.communities
        communities["first"][cells.community[::-1]] = cells.snapshot[::-1]
        communities["last"][cells.community] = cells.snapshot
        np.maximum.at(communities["size"], cells.community, cells.size.astype(np.int32))
        for change in changes.standing:
            communities["has_ended"][list(change.parts)] |= change.is_ending

        assert states.confidence is not None
        last = states.subset(np.diff(states.node, append=-1) != 0)
        ids = last.label.copy()
        for change in changes.standing:
            if change.kind == "merge":  # members who are out of sight go along
                ids[np.isin(ids, change.parts)] = change.whole
        shares = np.where(ids == side.background, 0, last.confidence.clip(1e-3))  # type: ignore[union-attr]
        side.memory.set(last.node, ids[:, None], shares[:, None], last.snapshot + 1 - len(rows))
        side.memory.source[last.node], side.memory.last_seen[last.node] = ids, last.snapshot
        return side


@dataclass
class Live:
    """The snapshots so far, and what is known of the rows and, in a coclustering, the columns.

    Attributes
    ----------
    seed : int
        With a snapshot's number, the source of all that is random about it.
    counts : list of int
        The rows' communities in each snapshot.
    learned : dict
        The model's rates, and when next to search afresh.
    known : ndarray or None
        The number of each row's group, or -1; later rows have none.
    clock : float
        The last snapshot's time, in usual waits.
    n_fitted : int
        The snapshots that `fit` saw together.
    """

    seed: int
    history: Snapshots = field(default_factory=Snapshots)
    sides: list[LiveSide] = field(default_factory=list)
    counts: list[int] = field(default_factory=list)
    learned: dict[str, Any] = field(default_factory=dict)
    known: np.ndarray | None = None
    clock: float = 0.0
    n_fitted: int = 0

    @classmethod
    def of_fit(cls, tracker: Any, n_snapshots: int) -> "Live":
        """Take over the first snapshots of a tracker's fit."""
        network, live = tracker._edges(), cls(tracker._settings["random_state"])
        live.learned, live.known = dict(tracker._learned), tracker._known
        live.history.register(*[network.nodes, network.column_nodes][: 1 + network.is_bipartite])
        for t in range(n_snapshots):
            live.history.append(network, t)
        live.counts, live.n_fitted = tracker.n_communities_[:n_snapshots].tolist(), n_snapshots
        for side in range(1 + (tracker.column_labels_ is not None)):
            labels, _, confidence = tracker._tables(side)
            states = tracker._history(side).states
            states = states.subset(states.snapshot < n_snapshots)
            changes = tracker._weighed_changes(side).before(n_snapshots)
            rows = live.rows_of(side, labels, confidence, states)
            live.sides.append(LiveSide.of(rows, states, changes, labels.shape[1]))
        return live

    def names(self, side: int) -> list[Hashable]:
        """Return the names of the rows, or of the columns."""
        return self.history.names[-1 if side else 0]

    def present(self, side: int, t: int) -> np.ndarray:
        """Return the places of the rows, or of the columns, that are present in a snapshot."""
        return self.history.snapshots[t].nodes[-side]

    def groups_of(self, rows: np.ndarray) -> np.ndarray:
        """Return these rows' known groups, or -1."""
        if self.known is None:
            return np.full(len(rows), -1)
        return np.append(self.known, -1)[rows.clip(0, len(self.known))]

    def rows_of(
        self, side: int, labels: np.ndarray, confidence: np.ndarray, states: StateLabels
    ) -> list[Row]:
        """Cut (T, d) tables into the rows of the snapshots so far."""
        rows = []
        for t, own in enumerate(states.by_snapshot(len(self.counts))):
            present = self.present(side, t)
            has_edge = np.isin(present, states.node[own], kind="table")
            rows.append(Row(labels[t, present].astype(np.int32), confidence[t, present], has_edge))
        return rows

    def tables(self, side: int) -> tuple[np.ndarray, np.ndarray]:
        """Return a side's (T, d) labels and confidence."""
        shape = len(self.counts), len(self.names(side))
        labels, confidence = np.full(shape, -1, np.intp), np.full(shape, np.nan, np.float32)
        for t, row in enumerate(self.sides[side].rows):
            present = self.present(side, t)
            labels[t, present], confidence[t, present] = row.labels, row.confidence
        return labels, confidence

    def members(self, side: int) -> Iterator[Members]:
        """Yield a side's labelled nodes in each snapshot."""
        for t, row in enumerate(self.sides[side].rows):
            present = self.present(side, t)
            order = np.argsort(present, kind="stable")
            order = order[row.labels[order] >= 0]
            yield Members(present[order], row.labels[order], row.confidence[order])

    def history_of(self, side: int) -> History:
        """Return the states that were shown, with the events that were told."""
        own = self.sides[side]
        labels, confidence, has_edge = map(np.concatenate, zip(*own.rows, strict=True))
        nodes = np.concatenate([self.present(side, t) for t in range(len(own.rows))])
        snapshots = np.arange(len(own.rows)).repeat([len(row.labels) for row in own.rows])
        order = np.flatnonzero(has_edge)[np.argsort(nodes[has_edge], kind="stable")]
        states = StateLabels(nodes, snapshots, labels, confidence, own.background).subset(order)
        return History(states, own.told.changes())

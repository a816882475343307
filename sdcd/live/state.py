"""All that a tracker needs in order to go on."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from sdcd.blockmodel import HELD
from sdcd.history.changes import Changes
from sdcd.history.labels import StateLabels
from sdcd.history.record import History, count_communities
from sdcd.history.table import Members
from sdcd.history.telling import Told
from sdcd.live.snapshots import Snapshots
from sdcd.memory import room_for
from sdcd.network.presence import Presence

WINDOW = 32  # the snapshots that a review sees
_BYTES_PER_LABEL = 17  # a place, and its entries in a `Row`
COMMUNITY = np.dtype(
    [("first", np.int32), ("last", np.int32), ("size", np.int32), ("has_ended", np.bool_)]
)


@dataclass
class Memory:
    """One side's last beliefs: each node's (d, 4) likeliest ids, their shares, and when.

    ``source`` is the id that a node's next move would leave, or -1.
    """

    ids: np.ndarray = field(default_factory=lambda: np.zeros((0, HELD), np.intp))
    shares: np.ndarray = field(default_factory=lambda: np.zeros((0, HELD), np.float32))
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

    @classmethod
    def empty(cls, n_nodes: int) -> "Row":
        """Return a row in which no node has a label or an edge."""
        labels, confidence = np.full(n_nodes, -1, np.int32), np.full(n_nodes, np.nan, np.float32)
        return cls(labels, confidence, np.zeros(n_nodes, bool))


def room_for_rows(presence: Sequence[Presence]) -> AbstractContextManager[None]:
    """Raise a MemoryError unless there is room for a label wherever a node is present."""
    count = sum(int(side.counts.sum()) for side in presence)
    what = f"Keeping {count:,} labels, one for each node in each snapshot in which it is present,"
    remedy = "use longer windows, or presence='span' in place of 'always'"
    return room_for(what, count * _BYTES_PER_LABEL, remedy)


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
    def of_fit(cls, tracker: Any, n_snapshots: int, copy: bool = True) -> "Live":
        """Take over the first snapshots of a tracker's fit, with a ``copy`` of their edges."""
        network, live = tracker._edges(), cls(tracker._settings["random_state"])
        live.learned, live.known = dict(tracker._learned), tracker._known
        with room_for_rows(network._presence[: 1 + (tracker.column_nodes_ is not None)]):
            live.history, live.n_fitted = Snapshots.of(network, n_snapshots, copy), n_snapshots
            for side in range(1 + (tracker.column_nodes_ is not None)):
                states = tracker._history(side).states
                if n_snapshots < len(network):
                    states = states.subset(states.snapshot < n_snapshots)
                changes = tracker._weighed_changes(side).before(n_snapshots)
                rows = live.rows_of(side, tracker._members(side), states)
                live.sides.append(LiveSide.of(rows, states, changes, len(live.names(side))))
        labels = (row.labels for row in live.sides[0].rows)
        live.counts = count_communities(labels, live.sides[0].background)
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

    def rows_of(self, side: int, members: Iterable[Members], states: StateLabels) -> list[Row]:
        """Return the rows of the snapshots so far, given their labelled nodes and their states."""
        rows, position = [], np.empty(len(self.names(side)), np.intp)
        by_snapshot = states.by_snapshot(len(self.history.times))
        for t, (own, labelled) in enumerate(zip(by_snapshot, members, strict=False)):
            present = self.present(side, t)
            position[present] = np.arange(len(present))
            row, places = Row.empty(len(present)), position[labelled.nodes]
            row.labels[places], row.confidence[places] = labelled.labels, labelled.confidence
            row.has_edge[position[states.node[own]]] = True
            rows.append(row)
        return rows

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
        parts = []
        for t, row in enumerate(own.rows):
            nodes = self.present(side, t)[row.has_edge]
            times = np.full(len(nodes), t)
            parts.append((nodes, times, row.labels[row.has_edge], row.confidence[row.has_edge]))
        nodes, times, labels, confidence = map(np.concatenate, zip(*parts, strict=True))
        states = StateLabels(nodes, times, labels, confidence, own.background)
        states = states.subset(np.argsort(nodes, kind="stable"))
        return History(states, own.told.changes())

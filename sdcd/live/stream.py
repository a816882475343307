"""All that a tracker needs in order to go on."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from sdcd.history.changes import Changes
from sdcd.history.labels import StateLabels
from sdcd.history.record import History, count_communities
from sdcd.history.table import Members
from sdcd.live.hindsight import Revised, stitched
from sdcd.live.inherited import Inherited
from sdcd.live.memory import Memory, fingerprints
from sdcd.live.snapshots import Snapshots
from sdcd.live.supports import places_among, supports_of, with_earlier_support
from sdcd.memory import room_for
from sdcd.network.presence import Presence

WINDOW = 32  # the most snapshots that an update fits
SEAM = WINDOW // 4  # the snapshots at either end of a fit, where it has too little to go by
_BYTES_PER_LABEL = 17  # a place, and its entries in a `Row`

Weigh = Callable[[list[History], int], list[Changes]]  # from a snapshot on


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


def no_states() -> StateLabels:
    """Return the labels of a stream that has had no edge."""
    return StateLabels(*np.zeros((3, 0), np.int32))


def _has_todays_events(history: History) -> bool:
    """Tell whether its labels, read again, give its events. Those of an old pickle may not."""
    told, read = history.changes, History(history.states).changes
    return np.array_equal(told.column("snapshot"), read.column("snapshot"))


@dataclass
class LiveSide:
    """The rows, or the columns of a coclustering.

    Attributes
    ----------
    rows : list of Row
        What users have seen. It is only ever added to.
    background : int
        The id of what belongs nowhere, or -1 until there is such a thing.
    answer : StateLabels
        The model's labels of the last window, which the next fit tries. They are no ids.
    hindsight : dict of Revised
        By snapshot, the ids that a later window has given its states. Events are read from them.
    memory : Memory
    inherited : Inherited
        The events that an earlier release told.
    supports : Changes
        Those of the fit, if they were weighed before any update; see `supports_of`.
    """

    rows: list[Row] = field(default_factory=list)
    background: int = -1
    answer: StateLabels = field(default_factory=no_states)
    hindsight: dict[int, Revised] = field(default_factory=dict)
    memory: Memory = field(default_factory=Memory)
    inherited: Inherited = field(default_factory=Inherited)
    supports: Changes = field(default_factory=Changes)


@dataclass
class Live:
    """The snapshots so far, and what is known of the rows and, in a coclustering, the columns.

    Attributes
    ----------
    seed : int
    counts : list of int
        The rows' communities in each snapshot.
    rate : float
        Of moves, for each usual wait, by the last fit.
    step : int
        The most snapshots that a fit has pooled.
    known : ndarray or None
        The number of each row's group, or -1; later rows have none.
    n_fitted : int
        The snapshots that `fit` saw together.
    """

    seed: int
    history: Snapshots = field(default_factory=Snapshots)
    sides: list[LiveSide] = field(default_factory=list)
    counts: list[int] = field(default_factory=list)
    rate: float = 0.0
    step: int = 1
    known: np.ndarray | None = None
    n_fitted: int = 0

    @classmethod
    def of_fit(cls, tracker: Any, copy: bool = True) -> "Live":
        """Take over a tracker's fit, with a ``copy`` of its edges."""
        network, n_sides = tracker._edges(), 1 + (tracker.column_nodes_ is not None)
        live = cls(tracker._settings["random_state"], known=tracker._known, n_fitted=len(network))
        live.rate, live.step = tracker._learned["rate"], tracker._history(0).states.step
        with room_for_rows(network._presence[:n_sides]):
            live.history = Snapshots.of(network, copy)
            for side in range(n_sides):
                states = tracker._history(side).states
                rows = live.rows_of(side, tracker._members(side), states)
                live.sides.append(LiveSide(rows, states.background))
        if not all(_has_todays_events(tracker._history(side)) for side in range(n_sides)):
            for number, each in enumerate(live.sides):
                each.inherited = Inherited(tracker._weighed_changes(number), len(network))
        else:
            for number, weighed in enumerate(tracker._weighed):
                live.sides[number].supports = supports_of(tracker._history(number).changes, weighed)
        live.recount()
        live.start_from_shown()
        return live

    def remember(self, side: int, t: int, edges: np.ndarray) -> None:
        """Take the row of snapshot t into a side's memory, with its nodes' fingerprints."""
        memory, row, nodes = (
            self.sides[side].memory,
            self.sides[side].rows[t],
            self.present(side, t),
        )
        memory.note_labels(nodes, row.labels, row.confidence, t)
        memory.note("edges", nodes[row.has_edge], edges[row.has_edge])

    def recount(self) -> None:
        """Count the communities again, after rows were set or changed."""
        rows = self.sides[0].rows
        self.counts = count_communities((row.labels for row in rows), self.sides[0].background)

    def start_from_shown(self) -> None:
        """Take the labels that were shown for the last answer, and remember them."""
        n_labels = 0
        for number, side in enumerate(self.sides):
            for t, row in enumerate(side.rows):
                side.memory.note_labels(self.present(number, t), row.labels, row.confidence, t)
            states = self.states(number, since=max(len(side.rows) - WINDOW, 0))
            # Older edges count as changed, so that taking over a fit costs little.
            for t in range(max(len(side.rows) - 2, 0), len(side.rows)):
                self.remember(number, t, fingerprints(self.history.snapshots[t], number))
            labels = np.where(states.label == side.background, -1, n_labels + states.label)
            side.answer = StateLabels(states.node, states.snapshot, labels)
            n_labels = labels.max(initial=-1) + 1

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

    def states(self, side: int, since: int = 0, upcoming: Sequence[Row] = ()) -> StateLabels:
        """Return the states shown ``since`` a snapshot, and those of ``upcoming`` rows."""
        rows = [*self.sides[side].rows[since:], *upcoming]
        times = np.arange(since, since + len(rows), dtype=np.int32)
        nodes = np.concatenate([self.present(side, t) for t in times.tolist()])
        times = times.repeat([len(row.labels) for row in rows])
        labels, confidence, has_edge = map(np.concatenate, zip(*rows, strict=True))
        linked = np.flatnonzero(has_edge)
        states = StateLabels(
            nodes, times, labels, confidence, self.sides[side].background, self.step
        )
        return states.subset(linked[np.argsort(nodes[linked], kind="stable")])

    @property
    def n_settled(self) -> int:
        """The first snapshots, of a fit or of an earlier release, which no window revises."""
        return max(self.n_fitted, self.sides[0].inherited.n_snapshots)

    def in_hindsight(self, side: int) -> History:
        """Return the states as the last fits that saw them have labelled them."""

        def as_shown(t: int, row: Row) -> Revised:
            nodes, linked = self.present(side, t)[row.has_edge], row.has_edge
            return Revised(
                nodes, row.labels[linked], row.confidence[linked], np.zeros_like(nodes, bool)
            )

        stream = self.sides[side]
        snapshots = [stream.hindsight.get(t) or as_shown(t, x) for t, x in enumerate(stream.rows)]
        return stitched(snapshots, stream.background, self.step)

    def history_of(self, side: int) -> History:
        """Return the states that were shown, with the events that hindsight shows."""
        inherited = self.sides[side].inherited
        if not (inherited.n_snapshots or self.sides[side].hindsight):
            return History(self.states(side))
        if inherited.n_snapshots == len(self.counts):
            return History(self.states(side), inherited.changes)
        revised = self.in_hindsight(side)
        return History(self.states(side), inherited.followed_by(revised.changes, revised.states))

    def weighed(self, weigh: Weigh) -> list[Changes]:
        """Return each side's events, with the confidence that ``weigh`` gives those of a fit."""
        inherited = [side.inherited for side in self.sides]
        if inherited[0].n_snapshots == len(self.counts) or not any(self.counts):
            return [told.changes for told in inherited]
        histories = [self.in_hindsight(side) for side in range(len(self.sides))]
        parts = zip(inherited, self._weighed_anew(histories, weigh), histories, strict=True)
        if not any(side.inherited.n_snapshots or side.hindsight for side in self.sides):
            return [read for _, read, _ in parts]
        return [told.followed_by(read, history.states) for told, read, history in parts]

    def _weighed_anew(self, histories: list[History], weigh: Weigh) -> list[Changes]:
        """Weigh the events that have no support from the fit, or had it from its last snapshots."""
        n_final = self.n_fitted - SEAM * (len(self.counts) > self.n_fitted)
        supports = [side.supports.before(n_final) for side in self.sides]
        read = [history.changes for history in histories]
        places = list(map(places_among, supports, read))
        pairs = zip(read, places, strict=True)
        times = np.concatenate([changes.column("earliest")[at < 0] for changes, at in pairs])
        weighed = weigh(histories, int(times.min()) - SEAM) if len(times) else read
        return list(map(with_earlier_support, read, weighed, supports, places))

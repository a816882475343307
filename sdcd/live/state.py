"""All that a tracker needs in order to go on."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sdcd.live.chronicle import Chronicle
from sdcd.live.history import History

_HELD = 4


@dataclass
class Memory:
    """One side's last beliefs: each node's (d, 4) likeliest ids, their shares, and when."""

    ids: np.ndarray = field(default_factory=lambda: np.zeros((0, _HELD), np.intp))
    shares: np.ndarray = field(default_factory=lambda: np.zeros((0, _HELD), np.float32))
    clock: np.ndarray = field(default_factory=lambda: np.zeros(0))

    def make_room(self, n_nodes: int) -> None:
        """Add nodes about which nothing is known."""
        if n_nodes > len(self.clock):
            extra = [(0, max(n_nodes - len(self.clock), n_nodes // 2)), (0, 0)]
            self.ids, self.shares = np.pad(self.ids, extra), np.pad(self.shares, extra)
            self.clock = np.pad(self.clock, extra[0])

    def set(self, nodes: np.ndarray, ids: np.ndarray, shares: np.ndarray, clock: Any) -> None:
        """Remember beliefs of shape (n, at most 4)."""
        self.ids[nodes], self.shares[nodes], self.clock[nodes] = ids[:, :1], 0, clock
        self.ids[nodes, : ids.shape[1]], self.shares[nodes, : ids.shape[1]] = ids, shares


@dataclass
class Live:
    """A history, with a chronicle and a memory for the rows and, in a coclustering, the columns.

    Attributes
    ----------
    seed : int
        With a snapshot's number, the source of all that is random about it.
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
    history: History = field(default_factory=History)
    chronicles: list[Chronicle] = field(default_factory=list)
    memories: list[Memory] = field(default_factory=list)
    counts: list[int] = field(default_factory=list)
    learned: dict[str, Any] = field(default_factory=dict)
    known: np.ndarray | None = None
    clock: float = 0.0
    n_fitted: int = 0

    @classmethod
    def of_fit(cls, tracker: Any, n_snapshots: int) -> "Live":
        """Take over the first snapshots of a tracker's fit."""
        network, live = tracker._edges(), cls(tracker._settings["random_state"])
        live.learned, live.known, live.n_fitted = (
            dict(tracker._learned),
            tracker._known,
            n_snapshots,
        )
        live.history.register(*[network.nodes, network.column_nodes][: 1 + network.is_bipartite])
        for t in range(n_snapshots):
            live.history.append(network, t)
        live.counts = tracker.n_communities_[:n_snapshots].tolist()
        sides = (
            (tracker.labels_, tracker.confidence_),
            (tracker.column_labels_, tracker.column_confidence_),
        )
        for labels, confidence in sides[: 1 + (tracker.column_labels_ is not None)]:
            live.chronicles.append(Chronicle.of(labels[:n_snapshots], confidence[:n_snapshots]))
            live.memories.append(memory := Memory())
            memory.make_room(labels.shape[1])
            nodes = np.flatnonzero((labels[:n_snapshots] >= 0).any(axis=0))
            ages = (labels[n_snapshots - 1 :: -1, nodes] >= 0).argmax(axis=0)
            last = n_snapshots - 1 - ages, nodes
            memory.set(nodes, labels[last][:, None], confidence[last][:, None].clip(1e-3), -ages)
        return live

    def names(self, side: int) -> list[Hashable]:
        """Return the names of the rows, or of the columns."""
        return self.history.names[-1 if side else 0]

    def groups_of(self, rows: np.ndarray) -> np.ndarray:
        """Return these rows' known groups, or -1."""
        known = np.append([] if self.known is None else self.known, -1).astype(np.intp)
        return known[rows.clip(0, len(known) - 1)]

    def tables(self, side: int) -> tuple[np.ndarray, np.ndarray]:
        """Return a side's (T, d) labels and confidence, without a copy."""
        used, chronicle = np.s_[: len(self.counts), : len(self.names(side))], self.chronicles[side]
        return chronicle.labels[used], chronicle.confidence[used]

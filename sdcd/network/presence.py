"""Which nodes exist when, at a cost that follows their comings and goings."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class Presence:
    """Runs of snapshots from ``first`` until before ``stop``, sorted by node and then by time."""

    shape: tuple[int, int]  # snapshots and nodes
    node: np.ndarray
    first: np.ndarray
    stop: np.ndarray

    @classmethod
    def always(cls, n_snapshots: int, n_nodes: int) -> "Presence":
        """Every node is there throughout."""
        first = np.zeros(n_nodes, np.int32)
        return cls((n_snapshots, n_nodes), np.arange(n_nodes), first, first + n_snapshots)

    @classmethod
    def of_mask(cls, mask: np.ndarray) -> "Presence":
        """Read a (T, d) mask."""
        if mask.all():
            return cls.always(*mask.shape)
        node, changes = np.nonzero(np.diff(mask, axis=0, prepend=False, append=False).T)
        return cls((len(mask), mask.shape[1]), node[::2], changes[::2], changes[1::2])

    @classmethod
    def listed(cls, lists: Sequence[np.ndarray], n_nodes: int) -> "Presence":
        """A node is there in the snapshots whose list of distinct nodes names it."""
        last_seen, arrivals, departures = np.full(n_nodes, -2, np.int32), [], []
        for t, (before, now) in enumerate(zip([[], *lists], [*lists, []], strict=True)):
            before, now = np.asarray(before, np.intp), np.asarray(now, np.intp)
            arrivals.append(now[last_seen[now] != t - 1])
            last_seen[now] = t
            departures.append(before[last_seen[before] != t])
        (node, first), (_, stop) = _by_node(arrivals), _by_node(departures)
        return cls((len(lists), n_nodes), node, first, stop)

    @classmethod
    def spanning(cls, lists: Sequence[np.ndarray], n_nodes: int) -> "Presence":
        """A node is there from the first snapshot whose list names it to the last."""
        first, stop = np.zeros((2, n_nodes), np.int32)
        for t in range(len(lists)):
            stop[lists[t]], first[lists[-1 - t]] = t + 1, len(lists) - 1 - t
        node = np.flatnonzero(stop)
        return cls((len(lists), n_nodes), node, first[node], stop[node])

    @property
    def counts(self) -> np.ndarray:
        """The number of nodes in each snapshot."""
        arrived, left = (np.bincount(x, None, self.shape[0] + 1) for x in (self.first, self.stop))
        return np.cumsum(arrived - left)[:-1]

    def at(self, snapshot: int) -> np.ndarray:
        """Return the nodes of one snapshot, in order. To visit them all, iterate."""
        return self.node[(self.first <= snapshot) & (snapshot < self.stop)]

    def during(self, snapshots: range) -> "Presence":
        """Return the presence in some of the snapshots, which are numbered afresh."""
        if snapshots.step != 1:
            return Presence.listed([self.at(t) for t in snapshots], self.shape[1])
        first, stop = (
            (x - snapshots.start).clip(0, len(snapshots)) for x in (self.first, self.stop)
        )
        kept = first < stop
        return Presence((len(snapshots), self.shape[1]), self.node[kept], first[kept], stop[kept])

    def __iter__(self) -> Iterator[np.ndarray]:
        """Yield the nodes of each snapshot, in order."""
        order = np.argsort(self.first, kind="stable")
        bounds = np.searchsorted(self.first[order], np.arange(self.shape[0] + 1))
        runs = order[:0]
        for t in range(self.shape[0]):
            runs = runs[self.stop[runs] > t]
            if bounds[t] < bounds[t + 1]:
                runs = np.sort(np.append(runs, order[bounds[t] : bounds[t + 1]]), kind="stable")
            yield self.node[runs]

    def mask(self) -> np.ndarray:
        """Return the (T, d) mask."""
        changes = np.zeros((self.shape[0] + 1, self.shape[1]), bool)
        changes[self.first, self.node] = changes[self.stop, self.node] = True
        return np.logical_xor.accumulate(changes, out=changes)[:-1]


def _by_node(lists: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """Return the listed nodes in order, and the number of each one's list."""
    nodes = np.concatenate(lists)
    order = np.argsort(nodes, kind="stable")
    return nodes[order], np.arange(len(lists)).repeat(list(map(len, lists)))[order]

"""All labels, those of idle nodes included, in a form that grows only when a label changes."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sdcd.history.labels import Cells, StateLabels
from sdcd.history.table import Members, members_of


@dataclass(frozen=True, eq=False)
class Spells:
    """Runs of a node's snapshots in one community, by node and then by time.

    A spell lasts from ``first`` until before ``stop``. Unlike a stay, it ends with any absence.
    """

    shape: tuple[int, int]  # snapshots and nodes
    node: np.ndarray
    community: np.ndarray
    first: np.ndarray
    stop: np.ndarray
    total_confidence: np.ndarray | None = None
    least_confidence: np.ndarray | None = None

    @classmethod
    def of(cls, members: Iterable[Members], shape: tuple[int, int]) -> "Spells":
        """Read the snapshots one at a time."""
        # Each node's latest spell, which is set aside when its next begins.
        community = np.full(shape[1], -1)
        first, stop = np.zeros((2, shape[1]), np.int32)
        total, least = np.zeros(shape[1]), np.zeros(shape[1], np.float32)
        ended, has_confidence = [], False

        def set_aside(nodes: np.ndarray) -> None:
            nodes = nodes[community[nodes] >= 0]
            ended.append([nodes, *(x[nodes] for x in (community, first, stop, total, least))])

        for t, (nodes, labels, confidence) in enumerate(members):
            nodes = nodes.astype(np.intp, copy=False)
            begins = (stop[nodes] != t) | (community[nodes] != labels)
            new = nodes[begins]
            set_aside(new)
            community[new], first[new], total[new], least[new] = labels[begins], t, 0, 1
            stop[nodes] = t + 1
            if confidence is not None:
                has_confidence = True
                total[nodes] += confidence
                least[nodes] = np.minimum(least[nodes], confidence)
        set_aside(np.arange(shape[1]))
        columns = list(map(np.concatenate, zip(*ended, strict=True)))
        order = np.argsort(columns[0], kind="stable")
        return cls(shape, *(column[order] for column in columns[: 6 if has_confidence else 4]))

    @classmethod
    def of_table(cls, labels: np.ndarray, confidence: np.ndarray | None = None) -> "Spells":
        """Read (T, d) labels, with -1 for none."""
        return cls.of(members_of(labels, confidence), (len(labels), labels.shape[1]))

    def __len__(self) -> int:
        return len(self.node)

    @cached_property
    def length(self) -> np.ndarray:
        """Each spell's number of snapshots."""
        return (self.stop - self.first).astype(np.int64)

    @cached_property
    def cells(self) -> Cells:
        """The communities' sizes over time."""
        ids, community = np.unique(self.community, return_inverse=True)
        born, gone = np.full(len(ids), self.shape[0], np.int64), np.zeros(len(ids), np.int64)
        np.minimum.at(born, community, self.first.astype(np.int64))
        np.maximum.at(gone, community, self.stop.astype(np.int64))
        # The lives lie end to end, so that one running sum of arrivals and departures serves all.
        widths = gone - born + 1
        zero = np.cumsum(widths) - widths - born
        arrived = np.bincount(zero[community] + self.first, minlength=widths.sum())
        departed = np.bincount(zero[community] + self.stop, minlength=widths.sum())
        sizes = np.cumsum(arrived - departed)
        filled = np.flatnonzero(sizes)
        owner = np.arange(len(ids)).repeat(widths)[filled]
        return Cells(ids[owner], filled - zero[owner], sizes[filled])

    @cached_property
    def largest_first(self) -> np.ndarray:
        """The ids, in order of their members summed over the snapshots."""
        ids, community = np.unique(self.cells.community, return_inverse=True)
        return ids[np.argsort(-np.bincount(community, self.cells.size), kind="stable")]

    def at(self, nodes: np.ndarray, snapshots: np.ndarray) -> np.ndarray:
        """Return the labels of some nodes in some snapshots, or -1. The two are broadcast."""
        wanted = nodes.astype(np.int64) * self.shape[0] + snapshots
        if not len(self):
            return np.full(wanted.shape, -1)
        found = np.searchsorted(self.node * self.shape[0] + self.first, wanted, "right") - 1
        holds = (found >= 0) & (self.node[found] == nodes) & (snapshots < self.stop[found])
        return np.where(holds, self.community[found], -1)

    def paths(self, nodes: np.ndarray) -> np.ndarray:
        """Return the (T, len(nodes)) labels of a few nodes, with -1 for none."""
        return self.at(nodes, np.arange(self.shape[0])[:, None])

    def places(self, listed: Iterable[np.ndarray]) -> Iterator[np.ndarray]:
        """Given some nodes for each snapshot in turn, yield their spells' positions, or -1."""
        order = np.argsort(self.first, kind="stable")
        bounds = np.searchsorted(self.first[order], np.arange(self.shape[0] + 1))
        latest, stop = np.full(self.shape[1], -1), np.append(self.stop, 0)
        for t, nodes in enumerate(listed):
            beginning = order[bounds[t] : bounds[t + 1]]
            latest[self.node[beginning]] = beginning
            found = latest[nodes]
            yield np.where(t < stop[found], found, -1)

    def moves(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the ids before and after each change of label from one snapshot to the next."""
        goes_on = (self.node[1:] == self.node[:-1]) & (self.first[1:] == self.stop[:-1])
        return self.community[:-1][goes_on], self.community[1:][goes_on]

    def spelt_out(self) -> StateLabels:
        """Return an entry for each member in each snapshot."""
        start = np.cumsum(self.length) - self.length
        snapshot = np.arange(self.length.sum()) - (start - self.first).repeat(self.length)
        return StateLabels(
            self.node.repeat(self.length), snapshot, self.community.repeat(self.length)
        )

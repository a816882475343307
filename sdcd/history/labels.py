"""Labels of *states*, a node in a snapshot where it has an edge, and the stays that they form."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np


class Stays(NamedTuple):
    """Runs of a node's states in one community, by node and then by time. Absence ends none."""

    node: np.ndarray
    community: np.ndarray
    start: np.ndarray  # the position of its first state
    length: np.ndarray  # in states
    first: np.ndarray  # the snapshot of its first state
    last: np.ndarray
    is_arrival: np.ndarray  # whether the stay before it is the same node's

    @property
    def is_final(self) -> np.ndarray:
        """Whether its node is never seen after it."""
        return np.append(~self.is_arrival[1:], True)

    def states_of(self, stays: np.ndarray) -> np.ndarray:
        """Return the positions of all states of some stays."""
        lengths = self.length[stays]
        shifts = self.start[stays] - (lengths.cumsum() - lengths)
        return np.arange(lengths.sum()) + shifts.repeat(lengths)

    def peak(self, values: np.ndarray) -> np.ndarray:
        """Return the greatest of the states' values in each stay."""
        return np.maximum.reduceat(values, self.start)

    def total(self, values: np.ndarray) -> np.ndarray:
        """Return the sum of the states' values in each stay."""
        return np.add.reduceat(values, self.start, dtype=np.float64)


class _CellColumns(NamedTuple):  # a tuple itself can cache nothing
    community: np.ndarray
    snapshot: np.ndarray
    size: np.ndarray


class Cells(_CellColumns):
    """Each community in each snapshot where it has a state, by community and then by time."""

    def find(self, communities: np.ndarray, snapshots: np.ndarray) -> np.ndarray:
        """Return the place of each such cell or, where there is none, of the next one."""
        keys, span = self._keys
        wanted = communities.astype(np.intp, copy=False) * span + snapshots
        if keys[-1] > 30 * wanted.size:
            return np.searchsorted(keys, wanted)
        is_cell = np.bincount(keys + 1, minlength=(self.community[-1] + 1) * span)
        return is_cell.cumsum()[wanted]

    @cached_property
    def _keys(self) -> tuple[np.ndarray, int]:
        """A rising number for each cell, and what a community adds to it."""
        span = int(self.snapshot.max()) + 1
        return self.community * span + self.snapshot, span

    def bounds(self) -> np.ndarray:
        """Return where each community's cells start, and then their number."""
        return np.searchsorted(self.community, np.arange(self.community[-1] + 2))


@dataclass(frozen=True, eq=False)
class StateLabels:
    """One entry for each state, by node and then by time.

    ``confidence`` is each label's probability, if the tracker gives one. The id ``background``,
    if there is one, is for the states that belong to no community. Times are known only to within
    ``step`` snapshots.
    """

    node: np.ndarray
    snapshot: np.ndarray
    label: np.ndarray
    confidence: np.ndarray | None = None
    background: int = -1
    step: int = 1

    @classmethod
    def of_table(
        cls,
        table: np.ndarray,
        confidence: np.ndarray | None = None,
        has_edge: np.ndarray | None = None,
    ) -> "StateLabels":
        """Read (T, d) labels, with -1 for none. By default every labelled node has an edge."""
        is_state = table >= 0 if has_edge is None else has_edge & (table >= 0)
        node, snapshot = np.nonzero(is_state.T)
        own = None if confidence is None else confidence[snapshot, node]
        return cls(node, snapshot, table[snapshot, node], own)

    def __len__(self) -> int:
        return len(self.node)

    def relabelled(self, label: np.ndarray) -> "StateLabels":
        """Return the same states with other labels."""
        return replace(self, label=label)

    def subset(self, kept: np.ndarray) -> "StateLabels":
        """Return the states that a mask or an index picks."""
        confidence = None if self.confidence is None else self.confidence[kept]
        parts = self.node[kept], self.snapshot[kept], self.label[kept]
        return StateLabels(*parts, confidence, self.background, self.step)

    def reversed(self, n_snapshots: int) -> "StateLabels":
        """Return the labels with time running backwards, and so the stays in reverse order."""
        final, stays, cells = n_snapshots - 1, self.stays, self.cells
        labels = StateLabels(self.node[::-1], final - self.snapshot[::-1], self.label[::-1])
        # Turning the stays and the cells round is far quicker than finding them again.
        order = np.argsort(-cells.community, kind="stable")[::-1]
        vars(labels)["cells"] = Cells(
            cells.community, final - cells.snapshot[order], cells.size[order]
        )
        vars(labels)["stays"] = Stays(
            node=stays.node[::-1],
            community=stays.community[::-1],
            start=(len(self) - stays.start - stays.length)[::-1],
            length=stays.length[::-1],
            first=final - stays.last[::-1],
            last=final - stays.first[::-1],
            is_arrival=np.append(False, stays.is_arrival[:0:-1]),
        )
        return labels

    def at(self, nodes: np.ndarray, snapshots: np.ndarray) -> np.ndarray:
        """Return the labels of some nodes in some snapshots, or -1 where there is no such state."""
        return np.append(self.label, np.intp(-1))[self.find(nodes, snapshots)]

    def find(self, nodes: np.ndarray, snapshots: np.ndarray) -> np.ndarray:
        """Return the positions of some nodes' states in some snapshots, or -1 for none."""
        if not len(self):
            return np.full(len(nodes), -1)
        if np.array_equal(nodes, self.node) and np.array_equal(snapshots, self.snapshot):
            return np.arange(len(self))
        span = int(max(self.snapshot.max(), snapshots.max(initial=0))) + 1
        keys = self.node.astype(np.int64) * span + self.snapshot
        wanted = nodes.astype(np.int64) * span + snapshots
        places = np.searchsorted(keys, wanted).clip(0, len(keys) - 1)
        return np.where(keys[places] == wanted, places, -1)

    def by_snapshot(self, n_snapshots: int) -> list[np.ndarray]:
        """Return the positions of each snapshot's states."""
        # numpy sorts 16-bit keys by counting.
        keys = self.snapshot.astype(np.uint16) if n_snapshots < 2**16 else self.snapshot
        sizes = np.bincount(self.snapshot, minlength=n_snapshots)
        return np.split(np.argsort(keys, kind="stable"), sizes.cumsum()[:-1])

    @property
    def placed(self) -> "StateLabels":
        """The states that belong to a community."""
        return self if self.background < 0 else self._placed

    @cached_property
    def _placed(self) -> "StateLabels":
        return replace(self.subset(self.label != self.background), background=-1)

    @cached_property
    def stays(self) -> Stays:
        """The labels, as stays."""
        is_first = np.ones(len(self), bool)
        is_first[1:] = self.node[1:] != self.node[:-1]
        begins = is_first.copy()
        begins[1:] |= self.label[1:] != self.label[:-1]
        start = np.flatnonzero(begins)
        length = np.concatenate([start[1:], [len(self)]]) - start
        return Stays(
            node=self.node[start].astype(np.intp),
            community=self.label[start].astype(np.intp),
            start=start,
            length=length,
            first=self.snapshot[start].astype(np.intp),
            last=self.snapshot[start + length - 1].astype(np.intp),
            is_arrival=~is_first[start],
        )

    @cached_property
    def stays_by_community(self) -> list[np.ndarray]:
        """The positions of each community's stays."""
        ids = self.stays.community
        return np.split(np.argsort(ids, kind="stable"), np.bincount(ids).cumsum()[:-1])

    @cached_property
    def cells(self) -> Cells:
        """The communities' sizes over time."""
        n_snapshots = int(self.snapshot.max()) + 1
        keys = np.multiply(self.label, n_snapshots, dtype=np.int64)
        keys += self.snapshot
        if int(self.label.max()) * n_snapshots < 4 * len(keys):
            sizes = np.bincount(keys)
            keys = np.flatnonzero(sizes)
            sizes = sizes[keys]
        else:
            keys, sizes = np.unique(keys, return_counts=True)
        return Cells(keys // n_snapshots, keys % n_snapshots, sizes)

    @cached_property
    def cells_of_stays(self) -> np.ndarray:
        """The places of each stay's first cell and of its last, as two rows."""
        return self.cells.find(self.stays.community, np.array([self.stays.first, self.stays.last]))

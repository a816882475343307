"""The snapshots so far, over a growing set of nodes. Adding one costs only its own size."""

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from sdcd.network import TemporalNetwork
from sdcd.network.layouts import Stated

_RECENT_WAITS = 15


class Snapshot(NamedTuple):
    """The matrices among the nodes that are present, and those nodes' places on each side."""

    views: tuple[sparse.csr_array, ...]
    nodes: tuple[np.ndarray, ...]


class Snapshots:
    """The rows' names and, if the network is bipartite, the columns'; the times; the snapshots."""

    def __init__(self) -> None:
        self.names: list[list[Hashable]] = []
        self.places: list[dict[Hashable, int]] = []
        self.times: list[Any] = []
        self.snapshots: list[Snapshot] = []

    @property
    def n_views(self) -> int:
        """The views of each snapshot."""
        return len(self.snapshots[0].views)

    @property
    def usual_wait(self) -> Any:
        """The median of the latest waits between snapshots."""
        waits = np.sort(np.diff(self.times[-_RECENT_WAITS - 1 :]))
        return waits[(len(waits) - 1) // 2] if len(waits) else 1

    def register(self, *sides: Sequence[Hashable]) -> list[np.ndarray]:
        """Return the places of these names on each side, after adding those that are new."""
        if not self.names:
            self.names, self.places = [[] for _ in sides], [{} for _ in sides]
        found = []
        for own, names, places in zip(sides, self.names, self.places, strict=True):
            if own == names:
                found.append(np.arange(len(own)))
                continue
            for name in own:
                if places.setdefault(name, len(names)) == len(names):
                    names.append(name)
            found.append(np.array([places[name] for name in own]))
        return found

    def append(self, network: TemporalNetwork, t: int) -> None:
        """Add a copy of one of a network's snapshots. A node is new when it is first present."""
        sides = [
            (network.nodes, network.present[t]),
            (network.column_nodes, network.column_present[t]),
        ]
        kept = [np.flatnonzero(present) for _, present in sides]
        names = [
            own if present.all() else [own[i] for i in np.flatnonzero(present)]
            for own, present in sides
        ]
        nodes = self.register(*names[: 1 + network.is_bipartite])
        is_whole = all(present.all() for _, present in sides)
        views = tuple(
            view.copy() if is_whole else view[kept[0]][:, kept[1]] for view in network.views[t]
        )
        self.snapshots.append(Snapshot(views, tuple(each.astype(np.int64) for each in nodes)))
        self.times.append(network.times[t])

    def truncate(self, n_snapshots: int, n_names: Sequence[int]) -> None:
        """Forget the later snapshots and names."""
        del self.times[n_snapshots:], self.snapshots[n_snapshots:]
        del self.names[len(n_names) :], self.places[len(n_names) :]
        for names, places, size in zip(self.names, self.places, n_names, strict=True):
            while len(names) > size:
                del places[names.pop()]

    def repeats(self) -> list[np.ndarray]:
        """Return the rows, and the columns, whose edges are just as in the snapshot before."""
        if len(self.snapshots) < 2:
            return [np.zeros(0, np.intp)] * 2
        found = []
        for side in (0, -1):
            (nodes, now), (earlier, then) = (_signatures(x, side) for x in self.snapshots[:-3:-1])
            common, ours, theirs = np.intersect1d(nodes, earlier, True, True)
            found.append(common[np.isclose(now[ours], then[theirs], 1e-12, 1e-12)])
        return found

    def latest(self, count: int) -> tuple[TemporalNetwork, Sequence[np.ndarray]]:
        """Return the last snapshots over their own nodes, unnamed, and those nodes' places."""
        snapshots = self.snapshots[-count:]
        nodes: Sequence[np.ndarray] = snapshots[0].nodes
        if len(snapshots) > 1:
            nodes = [
                np.unique(np.concatenate(x))
                for x in zip(*(s.nodes for s in snapshots), strict=True)
            ]
        return self._assemble(count, nodes, [range(len(each)) for each in nodes]), nodes

    def whole(self) -> TemporalNetwork:
        """Return all snapshots over all nodes."""
        nodes = [np.arange(len(names)) for names in self.names]
        return self._assemble(len(self.times), nodes, self.names)

    def _assemble(
        self, count: int, nodes: Sequence[np.ndarray], names: Sequence[Sequence[Hashable]]
    ) -> TemporalNetwork:
        snapshots, shape = self.snapshots[-count:], (len(nodes[0]), len(nodes[-1]))
        present = [np.zeros((len(snapshots), len(each)), bool) for each in nodes]
        matrices = []
        for t, (views, own) in enumerate(snapshots):
            is_same = all(map(np.array_equal, own, nodes))
            places = [
                np.arange(len(x)) if is_same else np.searchsorted(every, x)
                for every, x in zip(nodes, own, strict=True)
            ]
            for mask, side in zip(present, places, strict=True):
                mask[t, side] = True
            matrices.append(
                views if is_same else tuple(_placed(view, places, shape) for view in views)
            )
        columns = {"column_nodes": names[1], "column_present": present[1]} if len(nodes) > 1 else {}
        return TemporalNetwork(
            Stated(matrices), self.times[-count:], nodes=names[0], present=present[0], **columns
        )


def _signatures(snapshot: Snapshot, side: int) -> tuple[np.ndarray, np.ndarray]:
    """Return a side's nodes, and for each a number that any change to its edges would alter."""
    (rows, columns), total = (snapshot.nodes[0], snapshot.nodes[-1]), 0.0
    for number, view in enumerate(snapshot.views):
        if side == 0 or len(snapshot.nodes) == 1:
            total = total + view @ np.sin(columns * (1 + number / np.e) + 1)
        if side != 0 or len(snapshot.nodes) == 1:
            total = total + view.T @ np.sin(rows * (np.sqrt(2) + number / np.e) + 1)
    return snapshot.nodes[side], np.asarray(total)


def _placed(
    view: sparse.csr_array, places: list[np.ndarray], shape: tuple[int, int]
) -> sparse.csr_array:
    edges = view.tocoo()
    return sparse.csr_array(
        (edges.data, (places[0][edges.row], places[-1][edges.col])), shape=shape
    )

"""The snapshots so far, over a growing set of nodes. Adding one costs only its own size."""

from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from sdcd.network import TemporalNetwork
from sdcd.network import snapshot as of_network
from sdcd.network.groups import Groups
from sdcd.network.positions import distinct, is_among
from sdcd.network.presence import Presence
from sdcd.network.snapshot import Views
from sdcd.network.validation import Traits, check_matrix

_RECENT_WAITS = 15


class Snapshot(NamedTuple):
    """The places of the nodes that are present on each side, and the matrices among the first.

    The nodes beyond the matrices' shape have no edge.
    """

    views: Views
    nodes: tuple[np.ndarray, ...]

    @classmethod
    def of(cls, given: of_network.Snapshot, present: Sequence[np.ndarray]) -> "Snapshot":
        """Take a network's snapshot, given each side's present nodes in order."""
        listed = given.rows, given.columns
        if all(map(np.array_equal, listed, present)):
            return cls(given.views, tuple(own.astype(np.int64) for own in present))
        is_kept = list(map(is_among, listed, present))
        nodes = tuple(
            np.concatenate([own[kept], every[~is_among(every, own)]], dtype=np.int64)
            for own, kept, every in zip(listed, is_kept, present, strict=False)
        )
        return cls(_without_absent(given.views, is_kept[0], is_kept[-1]), nodes)

    @property
    def listed(self) -> tuple[np.ndarray, np.ndarray]:
        """The places of the matrices' rows and columns."""
        n_rows, n_columns = self.views[0].shape
        return self.nodes[0][:n_rows], self.nodes[-1][:n_columns]

    def in_order(self) -> "Snapshot":
        """Return it with the matrices' rows and columns in rising order, as a network has them."""
        if all(map(_is_rising, self.listed)):
            return self
        orders = rows, columns = list(map(np.argsort, self.listed))
        views = tuple(view[rows][:, columns] for view in self.views)
        for view in views:
            view.sort_indices()
        if isinstance(self.views, Groups):
            views = Groups.of(views[0], self.views.incidence[rows])
        pairs = zip(self.nodes, orders, strict=False)
        return Snapshot(views, tuple(np.append(x[order], x[len(order) :]) for x, order in pairs))

    def copied(self) -> "Snapshot":
        """Return it with matrices that no caller can change."""
        views = tuple(view.copy() for view in self.views)
        if isinstance(self.views, Groups):
            views = Groups.of(views[0], self.views.incidence)
        return self._replace(views=views)


class Snapshots:
    """The rows' names and, if the network is bipartite, the columns'; the times; the snapshots."""

    def __init__(self) -> None:
        self.names: list[list[Hashable]] = []
        self.times: list[Any] = []
        self.snapshots: list[Snapshot] = []

    @classmethod
    def of(cls, network: TemporalNetwork, copy: bool) -> "Snapshots":
        """Take a network's names, times and snapshots."""
        history, n_sides = cls(), 1 + network.is_bipartite
        history.names = [list(own) for own in (network.nodes, network.column_nodes)[:n_sides]]
        history.times = list(network.times)
        present = zip(*network._presence[:n_sides], strict=True)
        snapshots = map(Snapshot.of, network._snapshots, present)
        history.snapshots = [snapshot.copied() if copy else snapshot for snapshot in snapshots]
        return history

    @cached_property
    def places(self) -> list[dict[Hashable, int]]:
        """For each side, the place of each name."""
        return [dict(zip(names, range(len(names)), strict=True)) for names in self.names]

    @cached_property
    def _known_traits(self) -> dict[int, Traits]:
        """What checking has shown of some snapshots, so that none is checked twice."""
        return {}

    @property
    def n_views(self) -> int:
        """The views of each snapshot."""
        return len(self.snapshots[0].views)

    @property
    def usual_wait(self) -> Any:
        """The median of the latest waits between snapshots."""
        waits = np.sort(np.diff(self.times[-_RECENT_WAITS - 1 :]))
        return waits[(len(waits) - 1) // 2] if len(waits) else 1

    def append(self, network: TemporalNetwork, t: int) -> None:
        """Add a copy of one of a network's snapshots. A node is new when it is first present."""
        present = [side.at(t) for side in network._presence[: 1 + network.is_bipartite]]
        if not self.names:
            self.names, self.places = [[] for _ in present], [{} for _ in present]
        snapshot, nodes = Snapshot.of(network._snapshots[t], present).copied(), []
        for side, (own, order) in enumerate(zip(present, snapshot.nodes, strict=True)):
            names = network.column_nodes if side else network.nodes
            if len(own) == len(names):
                nodes.append(self._register(side, names)[order])
            else:
                places = self._register(side, [names[at] for at in own.tolist()])
                nodes.append(places[np.searchsorted(own, order)])
        if (len(network) == 1 and not network._is_slice) or network._traits.is_plain:
            self._known_traits[len(self.snapshots)] = network._traits
        self.snapshots.append(snapshot._replace(nodes=tuple(nodes)).in_order())
        self.times.append(network.times[t])

    def _register(self, side: int, own: list[Hashable]) -> np.ndarray:
        """Return the places of these names, after adding those that are new."""
        names = self.names[side]
        if own == names:
            return np.arange(len(own))
        places = self.places[side]
        for name in own:
            if places.setdefault(name, len(names)) == len(names):
                names.append(name)
        return np.array([places[name] for name in own], np.int64)

    def truncate(self, n_snapshots: int, n_names: Sequence[int]) -> None:
        """Forget the later snapshots and names."""
        self._known_traits = {t: x for t, x in self._known_traits.items() if t < n_snapshots}
        del self.times[n_snapshots:], self.snapshots[n_snapshots:]
        self.names = [names[:size] for names, size in zip(self.names, n_names, strict=False)]
        vars(self).pop("places", None)

    def latest(self, count: int) -> tuple[TemporalNetwork, Sequence[np.ndarray]]:
        """Return the last snapshots over their own nodes, unnamed, and those nodes' places.

        A hypergraph comes as the pairs that the model sees.
        """
        snapshots = self.snapshots[-count:]
        nodes = list(map(distinct, zip(*(each.nodes for each in snapshots), strict=True)))
        renumbered = [tuple(map(np.searchsorted, nodes, each.nodes)) for each in snapshots]
        own = [Snapshot(tuple(x.views), y) for x, y in zip(snapshots, renumbered, strict=True)]
        return self._assemble(own, [list(range(len(side))) for side in nodes]), nodes

    def whole(self) -> TemporalNetwork:
        """Return all snapshots over all nodes."""
        return self._assemble(self.snapshots, [list(names) for names in self.names])

    def _assemble(self, last: list[Snapshot], names: list[list[Any]]) -> TemporalNetwork:
        """Return the last snapshots as a network, given their nodes' positions among the names."""
        start, presence = len(self.snapshots) - len(last), []
        for side, own in enumerate(names):
            lists = [snapshot.nodes[side] for snapshot in last]
            if all(len(nodes) == len(own) for nodes in lists):
                presence.append(Presence.always(len(last), len(own)))
            else:
                presence.append(Presence.listed(lists, len(own)))
        traits = Traits.of(map(self.traits, range(start, len(self.snapshots))))
        snapshots = [of_network.Snapshot(x.views, *x.listed) for x in map(Snapshot.in_order, last)]
        return TemporalNetwork._of_checked(snapshots, traits, self.times[start:], names, presence)

    def traits(self, t: int) -> Traits:
        """Return what a snapshot's matrices are like."""
        if t not in self._known_traits:
            views, is_bipartite = self.snapshots[t].views, len(self.names) > 1
            checked = (check_matrix(view, f"snapshot {t}", is_bipartite) for view in views)
            self._known_traits[t] = Traits.of(checked)
        return self._known_traits[t]


def _without_absent(views: Views, rows: np.ndarray, columns: np.ndarray) -> Views:
    """Keep the marked rows and columns, which hold all the entries."""
    if rows.all() and columns.all():
        return views
    place, shape = np.cumsum(columns, dtype=np.int32) - 1, (int(rows.sum()), int(columns.sum()))
    bounds = np.append(rows, True)
    kept = tuple(
        sparse.csr_array((view.data, place[view.indices], view.indptr[bounds]), shape=shape)
        for view in views
    )
    return Groups.of(kept[0], views.incidence[rows]) if isinstance(views, Groups) else kept


def _is_rising(nodes: np.ndarray) -> bool:
    return bool((nodes[1:] > nodes[:-1]).all())

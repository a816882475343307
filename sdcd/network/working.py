"""The form of a network that the algorithms work on."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from sdcd.memory import room_for
from sdcd.network.groups import Groups
from sdcd.network.presence import Presence
from sdcd.network.snapshot import Snapshot, Views
from sdcd.network.temporal import TemporalNetwork
from sdcd.threads import thread_map

_INSTEAD = "the paper's smoothings need that; use smoothing='auto', or fewer snapshots"


@dataclass(frozen=True)
class Side:
    """The rows or the columns of a network, less the nodes that never have an edge."""

    kept: np.ndarray  # (all nodes,) which nodes remain
    presence: Presence  # of all nodes, at all the network's times
    listed: list[np.ndarray]  # the nodes of each snapshot's matrices, as positions among all
    is_linked: list[np.ndarray]  # which of those have an edge
    span: range  # the network's snapshots that these are

    @classmethod
    def of(
        cls, presence: Presence, listed: list[np.ndarray], is_linked: list[np.ndarray]
    ) -> "Side":
        """Drop the nodes that never have an edge."""
        kept = np.zeros(presence.shape[1], bool)
        for nodes, has_edge in zip(listed, is_linked, strict=True):
            kept[has_edge if len(nodes) == len(kept) else nodes[has_edge]] = True
        return cls(kept, presence, listed, is_linked, range(len(listed)))

    def during(self, snapshots: slice) -> "Side":
        """Return a stretch of time, over the same nodes."""
        parts = self.listed[snapshots], self.is_linked[snapshots], self.span[snapshots]
        return Side(self.kept, self.presence, *parts)

    @cached_property
    def present(self) -> np.ndarray:
        """The (T, remaining nodes) mask of those that exist."""
        return self.presence.mask()[self.span.start : self.span.stop, self.kept]

    @cached_property
    def has_edge(self) -> np.ndarray:
        """The (T, remaining nodes) mask of those that have an edge."""
        mask = np.zeros((len(self.listed), len(self.kept)), bool)
        for row, nodes, has_edge in zip(mask, self.listed, self.is_linked, strict=True):
            row[slice(None) if len(nodes) == len(row) else nodes] = has_edge
        return mask[:, self.kept]

    @cached_property
    def size(self) -> int:
        """The number of remaining nodes."""
        return int(np.count_nonzero(self.kept))

    def restore(self, values: np.ndarray, fill: float) -> np.ndarray:
        """Widen a (T, remaining nodes, ...) array to all nodes."""
        if self.kept.all():
            return values
        wide = np.full((len(values), len(self.kept), *values.shape[2:]), fill, dtype=values.dtype)
        wide[:, self.kept] = values
        return wide


@dataclass(frozen=True)
class WorkingNetwork:
    """Snapshots in float32 with a mean absolute weight of 1, at times that span [0, 1].

    The scaling makes every result independent of the weights' unit, and float32 safe for any.
    Self-loops are left out: they say nothing about who belongs together.
    """

    source: TemporalNetwork
    unscaled: list[Snapshot]  # with the nodes numbered as in the source
    unit: float
    times: np.ndarray
    rows: Side
    columns: Side

    @classmethod
    def of(cls, network: TemporalNetwork, two_sided: bool = False) -> "WorkingNetwork":
        """Prepare a network, sharing its matrices where they need no change.

        With ``two_sided``, a node's sending and its receiving count apart, as in a bipartite
        network: one that never sends is not among the rows.
        """
        snapshots, two_sided = network._snapshots, two_sided or network.is_bipartite
        views = [snapshot.views for snapshot in snapshots]
        if not network.is_bipartite:
            work = count_entries(views)
            views = thread_map(lambda each: tuple(map(without_loops, each)), views, work)
        if not count_entries(views):
            raise ValueError(
                "no snapshot has an edge between two nodes: there is nothing to cluster"
            )
        unit = _mean_weight(views) if network.is_weighted else 1.0
        snapshots = [_with_views(*pair) for pair in zip(snapshots, views, strict=True)]
        masks = [snapshot.edge_masks(network.is_directed, two_sided) for snapshot in snapshots]
        is_row, is_column = map(list, zip(*masks, strict=True))
        rows = columns = Side.of(network._presence[0], [x.rows for x in snapshots], is_row)
        if two_sided:
            columns = Side.of(network._presence[1], [x.columns for x in snapshots], is_column)
        return cls(network, snapshots, unit, unit_interval(network.times), rows, columns)

    @property
    def snapshots(self) -> list[Snapshot]:
        """The scaled snapshots. They are not kept: the algorithms hold them in their own forms."""
        return [_in_unit(snapshot, self.unit) for snapshot in self.unscaled]

    @cached_property
    def views(self) -> list[Views]:
        """The snapshots over all remaining nodes."""
        rows, columns = self.rows.kept, self.columns.kept
        n_matrices = len(self.unscaled) * len(self.unscaled[0].views)
        with room_for(
            "A matrix of all nodes for each snapshot", 4 * n_matrices * len(rows), _INSTEAD
        ):
            wide = [snapshot.widened((len(rows), len(columns))) for snapshot in self.snapshots]
        if rows.all() and columns.all():
            return wide
        return [_among(views, rows, columns) for views in wide]

    @cached_property
    def n_entries(self) -> int:
        """The number of stored entries: the work of one product with every snapshot."""
        return count_entries([snapshot.views for snapshot in self.unscaled])

    def during(self, snapshots: slice) -> "WorkingNetwork":
        """Return a stretch of time, over the same nodes."""
        rows, columns = self.rows.during(snapshots), self.columns.during(snapshots)
        times = unit_interval(self.times[snapshots])
        return WorkingNetwork(
            self.source, self.unscaled[snapshots], self.unit, times, rows, columns
        )

    def among(self, members: Sequence[np.ndarray]) -> "WorkingNetwork":
        """Return the edges among some nodes of each snapshot, where there is only one side."""
        snapshots = []
        for (views, nodes, _), own in zip(self.unscaled, members, strict=True):
            places = np.searchsorted(nodes, own)
            snapshots.append(Snapshot(_among(views, places, places), own, own))
        is_linked = [x.edge_masks(self.source.is_directed, False)[0] for x in snapshots]
        side = Side.of(self.rows.presence, list(members), is_linked)
        return replace(self, unscaled=snapshots, rows=side, columns=side)

    def thinned(self, views: Sequence[Views]) -> "WorkingNetwork":
        """Return the network with some of its edges in place of `views`, for a spectral method."""
        nodes = np.flatnonzero(self.rows.kept), np.flatnonzero(self.columns.kept)
        return replace(self, unscaled=[Snapshot(each, *nodes) for each in views], unit=1.0)

    def side(self, columns: bool) -> Side:
        """Return the rows or the columns."""
        return self.columns if columns else self.rows

    @cached_property
    def pooled_views(self) -> Views:
        """Each view, summed over time."""
        sums = tuple(sum_matrices(list(series)) for series in zip(*self.views, strict=True))
        groups = [views.incidence for views in self.views if isinstance(views, Groups)]
        if len(groups) < len(self.views):
            return sums
        return Groups.of(sums[0], sparse.csr_array(sparse.hstack(groups)))

    def among_linked(self, t: int) -> Views:
        """Return a snapshot over only the nodes that have an edge in it."""
        views, rows, columns = self.views[t], self.rows.has_edge[t], self.columns.has_edge[t]
        return views if rows.all() and columns.all() else _among(views, rows, columns)


def _among(views: Views, rows: np.ndarray, columns: np.ndarray) -> Views:
    smaller = tuple(view[rows][:, columns] for view in views)
    return Groups.of(smaller[0], views.incidence[rows]) if isinstance(views, Groups) else smaller


def _with_views(snapshot: Snapshot, views: Views) -> Snapshot:
    if isinstance(snapshot.views, Groups):
        views = Groups.of(views[0], snapshot.views.incidence)
    return snapshot._replace(views=views)


def _in_unit(snapshot: Snapshot, unit: float) -> Snapshot:
    """Return a snapshot in float32, divided by the unit."""

    def scaled(matrix: sparse.csr_array) -> sparse.csr_array:
        if unit == 1 and matrix.dtype == np.float32:
            return matrix
        return with_weights(matrix, matrix.data if unit == 1 else matrix.data / unit)

    views = tuple(map(scaled, snapshot.views))
    if isinstance(snapshot.views, Groups):
        views = Groups.of(views[0], scaled(snapshot.views.incidence))
    return snapshot._replace(views=views)


def with_weights(matrix: sparse.csr_array, weights: np.ndarray) -> sparse.csr_array:
    """Return a float32 matrix with the same edges and format, and other weights."""
    data = weights.astype(np.float32, copy=False)
    return type(matrix)((data, matrix.indices, matrix.indptr), shape=matrix.shape)


def sum_matrices(matrices: list[sparse.csr_array]) -> sparse.csr_array:
    """Add by halves, so that each entry is copied log T times rather than T times."""
    if len(matrices) == 1:
        return matrices[0]
    middle = len(matrices) // 2
    return sum_matrices(matrices[:middle]) + sum_matrices(matrices[middle:])


def unit_interval(times: np.ndarray) -> np.ndarray:
    """Map increasing numbers or dates linearly onto [0, 1]."""
    if times.dtype.itemsize < 8:  # differences of narrow types can overflow
        times = times.astype(np.float64)
    elapsed = (times - times[0]).astype(np.float64)
    return elapsed / elapsed[-1] if len(times) > 1 else elapsed


def count_entries(snapshots: Sequence[Views]) -> int:
    """Count the stored entries of all views."""
    return sum(view.nnz for views in snapshots for view in views)


def checksum(network: TemporalNetwork) -> list[int]:
    """Sum the bits of each matrix: enough to notice an edit, and far cheaper than a copy."""
    views = (view for snapshot in network._snapshots for view in snapshot.views)
    parts = (x for view in views for x in (view.data, view.indices))
    return [int(np.ascontiguousarray(x).view(np.uint32).sum(dtype=np.uint32)) for x in parts]


def without_loops(matrix: sparse.csr_array) -> sparse.csr_array:
    """Return a square matrix less its diagonal; the same object if that is empty."""
    loops = matrix.diagonal()
    return sparse.csr_array(matrix - sparse.diags_array(loops)) if loops.any() else matrix


def _mean_weight(snapshots: Sequence[Views]) -> float:
    weights = [view.data for views in snapshots for view in views]
    count = count_entries(snapshots)
    return sum(float(np.abs(data).sum(dtype=np.float64)) / count for data in weights)

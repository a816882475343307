"""The form of a network that the algorithms work on."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from sdcd.network.groups import Groups
from sdcd.network.temporal import TemporalNetwork, edge_masks
from sdcd.threads import thread_map

Views = tuple[sparse.csr_array, ...]


@dataclass(frozen=True)
class Side:
    """The rows or the columns of a network, less the nodes that never have an edge."""

    kept: np.ndarray  # (all nodes,) which nodes remain
    present: np.ndarray  # (T, remaining nodes)
    has_edge: np.ndarray  # (T, remaining nodes)

    @classmethod
    def of(cls, present: np.ndarray, has_edge: np.ndarray) -> "Side":
        """Drop the nodes that never have an edge."""
        kept = np.asarray(has_edge.any(axis=0))
        return cls(kept, present[:, kept], has_edge[:, kept])

    @property
    def size(self) -> int:
        """The number of remaining nodes."""
        return self.present.shape[1]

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
    views: list[Views]
    times: np.ndarray
    rows: Side
    columns: Side

    @classmethod
    def of(cls, network: TemporalNetwork, two_sided: bool = False) -> "WorkingNetwork":
        """Prepare a network, sharing its matrices where they need no change.

        With ``two_sided``, a node's sending and its receiving count apart, as in a bipartite
        network: one that never sends is not among the rows.
        """
        views, two_sided = network.views, two_sided or network.is_bipartite
        if not network.is_bipartite:
            work = count_entries(views)
            views = thread_map(lambda each: tuple(map(without_loops, each)), views, work)
        row_edges, column_edges = edge_masks(views, network.is_directed, two_sided)
        if not row_edges.any():
            raise ValueError(
                "no snapshot has an edge between two nodes: there is nothing to cluster"
            )
        rows = columns = Side.of(network.present, row_edges)
        if two_sided:
            columns = Side.of(network.column_present, column_edges)
        unit = _mean_weight(views) if network.is_weighted else 1.0

        def prepare(matrix: sparse.csr_array) -> sparse.csr_array:
            if not (rows.kept.all() and columns.kept.all()):
                matrix = matrix[rows.kept][:, columns.kept]
            if unit == 1 and matrix.dtype == np.float32:
                return matrix
            return with_weights(matrix, matrix.data if unit == 1 else matrix.data / unit)

        views = [tuple(map(prepare, each)) for each in views]
        for t, given in enumerate(network.views):
            if isinstance(given, Groups):
                incidence = given.incidence[rows.kept]
                views[t] = Groups.of(views[t][0], with_weights(incidence, incidence.data / unit))
        return cls(network, views, unit_interval(network.times), rows, columns)

    @cached_property
    def n_entries(self) -> int:
        """The number of stored entries: the work of one product with every snapshot."""
        return count_entries(self.views)

    def during(self, snapshots: slice) -> "WorkingNetwork":
        """Return a stretch of time, over the same nodes."""
        rows, columns = (
            Side(side.kept, side.present[snapshots], side.has_edge[snapshots])
            for side in (self.rows, self.columns)
        )
        times = unit_interval(self.times[snapshots])
        return WorkingNetwork(self.source, self.views[snapshots], times, rows, columns)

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
        if rows.all() and columns.all():
            return views
        smaller = tuple(view[rows][:, columns] for view in views)
        return (
            Groups.of(smaller[0], views.incidence[rows]) if isinstance(views, Groups) else smaller
        )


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
    parts = (x for views in network.views for view in views for x in (view.data, view.indices))
    return [int(np.ascontiguousarray(x).view(np.uint32).sum(dtype=np.uint32)) for x in parts]


def without_loops(matrix: sparse.csr_array) -> sparse.csr_array:
    """Return a square matrix less its diagonal; the same object if that is empty."""
    loops = matrix.diagonal()
    return sparse.csr_array(matrix - sparse.diags_array(loops)) if loops.any() else matrix


def _mean_weight(snapshots: Sequence[Views]) -> float:
    weights = [view.data for views in snapshots for view in views]
    count = count_entries(snapshots)
    return sum(float(np.abs(data).sum(dtype=np.float64)) / count for data in weights)

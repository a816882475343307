"""A snapshot's matrices over some of the nodes, so that the others cost nothing."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from sdcd.network.groups import Groups

Views = tuple[sparse.csr_array, ...]


class Snapshot(NamedTuple):
    """The views among ``rows`` and ``columns``: rising positions of nodes in the whole network.

    Every node with an edge is among them. Unless the network is bipartite, the two are the same.
    """

    views: Views
    rows: np.ndarray
    columns: np.ndarray

    def widened(self, shape: tuple[int, int]) -> Views:
        """Return the views over all nodes; the same objects, if they are so already."""
        if self.views[0].shape == shape:
            return self.views
        views = tuple(_spread(x, self.rows, self.columns[x.indices], shape) for x in self.views)
        if not isinstance(self.views, Groups):
            return views
        groups = self.views.incidence
        wide = _spread(groups, self.rows, groups.indices, (shape[0], groups.shape[1]))
        return Groups.of(views[0], wide)

    def edge_masks(self, directed: bool, two_sided: bool) -> tuple[np.ndarray, np.ndarray]:
        """Mark the rows and the columns that have an edge. On one side, either end counts."""
        rows = np.zeros(len(self.rows), bool)
        columns = np.zeros(len(self.columns), bool) if two_sided else rows
        for view in self.views:
            rows |= view.indptr[1:] > view.indptr[:-1]
            if directed or two_sided:
                columns[view.indices] = True
        return rows, columns


def entries_of(view: sparse.csr_array | sparse.csc_array) -> tuple[np.ndarray, ...]:
    """Return the rows, columns and weights. On a small snapshot, `tocoo` takes far longer."""
    lines = np.arange(len(view.indptr) - 1).repeat(view.indptr[1:] - view.indptr[:-1])
    ends = (lines, view.indices) if view.format == "csr" else (view.indices, lines)
    return *ends, view.data


def _spread(
    matrix: sparse.csr_array, rows: np.ndarray, indices: np.ndarray, shape: tuple[int, int]
) -> sparse.csr_array:
    indptr = np.zeros(shape[0] + 1, matrix.indptr.dtype)
    indptr[rows + 1] = np.diff(matrix.indptr)
    np.cumsum(indptr, out=indptr)
    return sparse.csr_array((matrix.data, indices.astype(indptr.dtype), indptr), shape=shape)

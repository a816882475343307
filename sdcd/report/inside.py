"""Which edges of a batch lie inside a community.

In a coclustering no edge joins two members. "Inside" is then the weight that goes to the one
community of the other side with which a community has the most, in that snapshot.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from sdcd.report.batches import Batch


class Grouping(NamedTuple):
    """A group for each community in each snapshot, by id, and one for each node that is in none."""

    of_node: np.ndarray
    snapshot: np.ndarray  # of each group, counted from the batch's first
    community: np.ndarray  # or -1

    @classmethod
    def of(cls, batch: Batch, axis: int, ids: np.ndarray) -> "Grouping":
        """Group the rows, or the columns, given their ids."""
        snapshots = batch.snapshot_of(axis)
        keys = np.where(ids < 0, ~np.arange(len(ids)), ids * len(batch.snapshots) + snapshots)
        of_node, keys = pd.factorize(keys, sort=True)
        snapshot, community = np.empty((2, len(keys)), np.intp)
        snapshot[of_node], community[of_node] = snapshots, ids
        return cls(of_node, snapshot, community)


class Pairing(NamedTuple):
    """The groups of the rows and of the columns, and whose edges to whom are inside."""

    rows: Grouping
    columns: Grouping
    partner: np.ndarray  # of each group of rows, among those of columns; or -1
    between: sparse.csr_array | None  # the weight from one side's communities to the other's

    @classmethod
    def of(
        cls,
        batch: Batch,
        positive: Sequence[sparse.coo_array],
        ids: np.ndarray,
        column_ids: np.ndarray | None = None,
    ) -> "Pairing":
        """Pair each group with itself or, given ``column_ids``, by the ``positive`` layers."""
        rows = Grouping.of(batch, 0, ids.astype(np.int64, copy=False))
        if column_ids is None:
            return cls(rows, rows, np.arange(len(rows.snapshot)), None)
        columns = Grouping.of(batch, 1, column_ids.astype(np.int64, copy=False))
        between = sparse.csr_array((len(rows.snapshot), len(columns.snapshot)))
        for edges in positive:
            is_placed = (ids[edges.row] >= 0) & (column_ids[edges.col] >= 0)
            ends = rows.of_node[edges.row[is_placed]], columns.of_node[edges.col[is_placed]]
            between += sparse.csr_array((edges.data[is_placed], ends), between.shape)
        most = np.ravel(between.argmax(axis=1)) if between.nnz else -1
        return cls(rows, columns, np.where(np.diff(between.indptr), most, -1), between)

    def is_inside(self, edges: sparse.coo_array) -> np.ndarray:
        """Mark the entries that lead from a group to its partner."""
        return self.partner[self.rows.of_node][edges.row] == self.columns.of_node[edges.col]

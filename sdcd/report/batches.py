"""Read the edges some snapshots at a time, since a call of numpy costs more than a small one."""

from collections.abc import Iterator, Sequence
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse

from sdcd.history.labels import StateLabels
from sdcd.network import TemporalNetwork
from sdcd.network.snapshot import Snapshot, entries_of

_BATCH = 50_000  # rows and entries


class Batch(NamedTuple):
    """Consecutive snapshots, which lie along the diagonal of one matrix."""

    times: slice
    snapshots: Sequence[Snapshot]
    bounds: np.ndarray  # each snapshot's first row, and its first column; and then their numbers
    keeps_loops: bool

    def snapshot_of(self, axis: int) -> np.ndarray:
        """Return the snapshot of each row, or of each column, counted from the batch's first."""
        return np.arange(len(self.snapshots)).repeat(np.diff(self.bounds[axis]))

    def take(self, by_snapshot: Iterator[np.ndarray]) -> np.ndarray:
        """Join the next arrays, one for each of the snapshots."""
        return np.concatenate(list(islice(by_snapshot, len(self.snapshots))))

    def layers(self) -> Iterator[tuple[int, sparse.coo_array]]:
        """Yield the sign and the absolute weights, for each view and sign that has edges."""
        for series in zip(*(x.views for x in self.snapshots), strict=True):
            rows, columns, data = map(np.concatenate, zip(*map(entries_of, series), strict=True))
            counts = self.keeps_loops | (rows != columns)
            offsets = self.bounds[:, :-1].repeat([view.nnz for view in series], axis=1)
            rows, columns = rows + offsets[0], columns + offsets[1]
            for sign, has_sign in ((1, data > 0), (-1, data < 0)):
                if (kept := counts & has_sign).any():
                    which = slice(None) if kept.all() else kept
                    weights = np.abs(data[which], dtype=np.float64)
                    ends = rows[which], columns[which]
                    yield sign, sparse.coo_array((weights, ends), tuple(self.bounds[:, -1]))


def batches(network: TemporalNetwork, transposed: bool = False) -> Iterator[Batch]:
    """Yield all the snapshots; if ``transposed``, as their columns see them."""
    snapshots = [_transposed(x) if transposed else x for x in network._snapshots]
    sizes = [len(x.rows) + sum(view.nnz for view in x.views) for x in snapshots]
    starts = np.unique(np.cumsum(sizes) // _BATCH, return_index=True)[1]
    for start, stop in pairwise([*starts, len(snapshots)]):
        own = snapshots[start:stop]
        bounds = np.cumsum([(0, 0), *((len(x.rows), len(x.columns)) for x in own)], axis=0).T
        yield Batch(slice(start, stop), own, bounds, network.is_bipartite)


def listed_nodes(network: TemporalNetwork, of_columns: bool) -> list[np.ndarray]:
    """Return the nodes of each snapshot's rows, or of its columns."""
    return [x.columns if of_columns else x.rows for x in network._snapshots]


def ids_by_snapshot(
    network: TemporalNetwork, states: StateLabels, of_columns: bool
) -> Iterator[np.ndarray]:
    """Yield the ids of those nodes, with -1 for no community."""
    placed, ids = states.placed, np.full(max(network._shape), -1)
    listed = listed_nodes(network, of_columns)
    for own, nodes in zip(placed.by_snapshot(len(listed)), listed, strict=True):
        linked = placed.node[own]
        ids[linked] = placed.label[own]
        yield ids[nodes]
        ids[linked] = -1


def _transposed(snapshot: Snapshot) -> Snapshot:
    return Snapshot(tuple(view.T for view in snapshot.views), snapshot.columns, snapshot.rows)

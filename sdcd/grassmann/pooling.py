"""The matrices that a geodesic is fitted to, and their compression along time."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sdcd.operators import DENSE_NODES, Matrix, to_dense
from sdcd.threads import thread_map

# Interpolating at this many times errs by 1e-5 for angles up to pi/2, and by 2e-3 up to pi.
_POOLED_TIMES = 8
_BATCH_VALUES = 2**22


@dataclass(frozen=True)
class Gram:
    """One snapshot's positive semidefinite matrix G = shift * I + scale * matrix.

    The fast solver needs no shift, so it is kept apart. ``work`` counts the stored entries that
    one product reads.
    """

    matrix: Matrix
    scale: float = 1.0
    shift: float = 0.0
    work: int = 0

    def __matmul__(self, block: np.ndarray) -> np.ndarray:
        return self.shift * block + self.scale * (self.matrix @ block)


class Pool:
    """A few weighted sums S_q = sum_i weights[q, i] * scale_i * matrix_i that stand for all G_i.

    U(t) U(t)' is smooth in t, so it equals its polynomial interpolant sum_q l_q(t) U(s_q) U(s_q)'
    through a few Chebyshev times s_q. With weights[q, i] = l_q(t_i), the energy of any geodesic on
    the sums, taken at the times s_q, is its energy on the snapshots. Memory and dense work then do
    not grow with T.

    Attributes
    ----------
    times, masses : ndarray of shape (Q,)
        Each sum's time, and its total weight.
    dense : ndarray of shape (Q, d, d) or None
        The sums themselves, where they are small or the matrices are dense anyway.
    dtype : type
        Single precision where that saves time. A small network gets double: its few nodes leave
        dimensions ill determined, and the solver magnifies the rounding errors in those.
    """

    def __init__(self, grams: Sequence[Gram], times: np.ndarray) -> None:
        self.grams, self.snapshot_times = grams, times
        self.size: int = grams[0].matrix.shape[0]
        self.dtype: type[np.floating] = np.float64 if self.size <= DENSE_NODES else np.float32
        self.times, weights = _interpolation(times)
        self.masses = weights.sum(axis=1)
        self._weights = (weights * [gram.scale for gram in grams]).astype(self.dtype)
        self.dense: np.ndarray | None = None
        if self.size <= DENSE_NODES or all(isinstance(g.matrix, np.ndarray) for g in grams):
            self.dense = self._combine(None)

    def apply(self, block: np.ndarray) -> np.ndarray:
        """Return every S_q @ block, at the cost of one product with each snapshot."""
        block = np.ascontiguousarray(block, dtype=self.dtype)
        return self._combine(block) if self.dense is None else self.dense @ block

    def _combine(self, block: np.ndarray | None) -> np.ndarray:
        shape = (self.size, self.size) if block is None else block.shape
        width = shape[0] * shape[1]
        sums = np.zeros((len(self.times), width), dtype=self.dtype)
        batch = np.empty((min(len(self.grams), max(2, _BATCH_VALUES // width)), *shape), self.dtype)

        def fill(index: int) -> None:
            matrix = self.grams[index].matrix
            batch[index % len(batch)] = to_dense(matrix) if block is None else matrix @ block

        for first in range(0, len(self.grams), len(batch)):
            indices = range(first, min(first + len(batch), len(self.grams)))
            thread_map(fill, indices, sum(self.grams[index].work for index in indices))
            products = batch[: len(indices)].reshape(len(indices), width)
            # In slices that stay in the cache.
            for start in range(0, width, 2**15):
                part = slice(start, start + 2**15)
                sums[:, part] += self._weights[:, first : indices.stop] @ products[:, part]
        return sums.reshape(-1, *shape)


def _interpolation(times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    if len(times) <= _POOLED_TIMES:
        return times, np.eye(len(times))
    nodes = np.polynomial.chebyshev.chebpts1(_POOLED_TIMES)
    at_nodes, at_times = (
        np.polynomial.chebyshev.chebvander(x, _POOLED_TIMES - 1) for x in (nodes, 2 * times - 1)
    )
    return (nodes + 1) / 2, np.linalg.solve(at_nodes.T, at_times.T)

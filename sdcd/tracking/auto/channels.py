"""One form for every kind of network: non-negative square matrices over one set of nodes."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from scipy import sparse

from sdcd.network.working import Views, WorkingNetwork, count_entries
from sdcd.operators import column_sums, row_sums, split_signs
from sdcd.threads import thread_map

_LONGEST_GAP = 10  # times the usual one; past that, a longer wait says little more
_BATCH_WORK = 12_000  # entries and nodes


@dataclass(frozen=True)
class Channels:
    """Each view, sign and direction of a network as a separate source of evidence.

    For a coclustering, rows and columns become separate nodes of one undirected network.

    Attributes
    ----------
    matrices : list of tuple of sparse matrices
        ``matrices[t][c]``. A directed channel is followed by its transpose.
    signs : ndarray of shape (C,)
        -1 for a channel of negative edges, else 1.
    sides : ndarray of shape (d,)
        1 for a node that stands for a column, else 0.
    present : bool ndarray of shape (T, d)
    """

    matrices: list[Views]
    signs: np.ndarray
    sides: np.ndarray
    present: np.ndarray
    times: np.ndarray
    directed: bool

    @classmethod
    def of(cls, network: WorkingNetwork, two_sided: bool = False) -> "Channels":
        """Split a network into channels."""
        source = network.source
        directed = source.is_directed and not two_sided

        def split(views: Views) -> Views:
            parts = [
                p for view in views for p in (split_signs(view) if source.is_signed else [view])
            ]
            if two_sided:
                return tuple(
                    sparse.block_array([[None, p], [p.T, None]], format="csr") for p in parts
                )
            return tuple(each for p in parts for each in ((p, p.T) if directed else (p,)))

        matrices = thread_map(split, network.views, network.n_entries)
        signs = np.repeat([1, -1] if source.is_signed else [1], 2 if directed else 1)
        sides = [network.rows, network.columns] if two_sided else [network.rows]
        return cls(
            matrices,
            np.tile(signs, len(network.views[0])),
            np.repeat(np.arange(len(sides)), [side.size for side in sides]),
            np.hstack([side.present for side in sides]),
            network.times,
            directed,
        )

    @cached_property
    def work(self) -> int:
        """The stored entries that one product with every channel reads."""
        return count_entries(self.matrices)

    @cached_property
    def channel_degrees(self) -> np.ndarray:
        """The (T, C, d) row sums."""

        def sums(matrices: Views) -> list[np.ndarray]:
            return [row_sums(m) if m.format == "csr" else column_sums(m.T) for m in matrices]

        return np.array(thread_map(sums, self.matrices, self.work))

    @cached_property
    def degrees(self) -> np.ndarray:
        """The (T, d) degrees over all channels."""
        return self.channel_degrees.sum(axis=1)

    @cached_property
    def shares(self) -> np.ndarray:
        """Each channel's (T, C) share of its snapshot's weight."""
        totals = self.channel_degrees.sum(axis=2, dtype=np.float64)
        return totals / np.maximum(totals.sum(axis=1, keepdims=True), 1e-30)

    @cached_property
    def gaps(self) -> np.ndarray:
        """The T - 1 waits between snapshots, in units of the usual one."""
        gaps = np.diff(self.times)
        return np.minimum(gaps / np.median(gaps), _LONGEST_GAP) if len(gaps) else gaps

    @cached_property
    def dispersion(self) -> float:
        """The variance of a pair's weight over its mean: 1 - density if unweighted."""
        squares = sum(float(m.data @ m.data) for matrices in self.matrices for m in matrices)
        total = float(self.degrees.sum(dtype=np.float64))
        counts = self.present.sum(axis=1, dtype=np.float64)
        pairs = len(self.signs) * counts @ (counts - 1)
        return max(squares / total - total / pairs, 1e-4 * squares / total)

    def neighbours(self, beliefs: np.ndarray) -> np.ndarray:
        """Return each node's (T, C, K, d) weight to each community, given (T, K, d) beliefs."""
        n_snapshots, k, size = beliefs.shape
        weights = np.empty((n_snapshots, len(self.signs), k, size), dtype=np.float32)

        def fill(batch: tuple[slice, Views]) -> None:
            snapshots, matrices = batch
            block = np.ascontiguousarray(beliefs[snapshots].swapaxes(1, 2)).reshape(-1, k)
            for channel, matrix in enumerate(matrices):
                weights[snapshots, channel] = (matrix @ block).reshape(-1, size, k).swapaxes(1, 2)

        thread_map(fill, self._batches, self.work)
        return weights

    @cached_property
    def _batches(self) -> list[tuple[slice, Views]]:
        """Small snapshots joined block-diagonally: alone, each costs more to call than to apply."""
        length = _BATCH_WORK // (self.work // len(self.matrices) + len(self.sides))
        if length < 4:
            return [(slice(t, t + 1), matrices) for t, matrices in enumerate(self.matrices)]
        stretches = [slice(t, t + length) for t in range(0, len(self.matrices), length)]
        joined = partial(sparse.block_diag, format="csr")
        return [(s, tuple(map(joined, zip(*self.matrices[s], strict=True)))) for s in stretches]

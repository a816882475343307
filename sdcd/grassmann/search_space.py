"""A growing basis on which large matrices are replaced by small ones (Davidson's method)."""

import numpy as np
from scipy import linalg

from sdcd.grassmann.pooling import Gram, Pool

_SETTLED = 0.1  # of the longest residual
_REPEATED = 1e-3  # a unit vector's distance from the span of others


class SearchSpace:
    """An orthonormal basis V, the products S_q V of a `Pool`, and the small matrices V' S_q V.

    Attributes
    ----------
    projected : ndarray of shape (Q, m, m)
        The small matrices, in float64.
    bulk : float
        The mean eigenvalue of a snapshot's matrix. Gaps and residuals are measured from it.
    """

    def __init__(
        self, pool: Pool, capacity: int, rng: np.random.Generator, start: np.ndarray | None = None
    ) -> None:
        self.pool, self.capacity = pool, min(capacity, pool.size)
        # Vectors are rows here, so that growing and combining them reads memory in order.
        self._basis = np.empty((self.capacity, pool.size), dtype=pool.dtype)
        self._products = np.empty((len(pool.times), self.capacity, pool.size), dtype=pool.dtype)
        self.projected = np.empty((len(pool.times), 0, 0))
        n_probes = max(2, self.capacity // 4) if start is None else 2
        probes = rng.standard_normal((pool.size, n_probes), dtype=np.float32)
        self.extend(probes if start is None else np.hstack([probes, start]))
        n_probes = min(n_probes, self.size)
        quotients = np.trace(self.projected[:, :n_probes, :n_probes].sum(axis=0)) / n_probes
        self.bulk = float(quotients / pool.masses.sum())

    @property
    def size(self) -> int:
        """The number of basis vectors, m."""
        return self.projected.shape[1]

    def lift(self, coordinates: np.ndarray) -> np.ndarray:
        """Return V @ coordinates."""
        return (coordinates.T.astype(self.pool.dtype) @ self._basis[: self.size]).T

    def coordinates(self, vectors: np.ndarray) -> np.ndarray:
        """Return V' @ vectors."""
        return (self._basis[: self.size] @ vectors.astype(self.pool.dtype)).astype(np.float64)

    def residual(self, coordinates: np.ndarray) -> np.ndarray:
        """Return the part of sum_q S_q V coordinates[q] that lies outside the basis."""
        total = np.zeros((coordinates.shape[2], self.pool.size), dtype=self.pool.dtype)
        stacks = coordinates.astype(self.pool.dtype)
        for weights, products in zip(stacks, self._products, strict=True):
            total += weights.T @ products[: self.size]
        return total.T - self.lift((self.projected @ coordinates).sum(axis=0))

    def extend(self, directions: np.ndarray, keep: np.ndarray | None = None) -> np.ndarray:
        """Add directions, first shrinking to the span of V @ ``keep`` if they would not fit.

        Returns the matrix that maps old coordinates to new ones.
        """
        mapping = np.eye(self.size)
        full = self.size + directions.shape[1] > self.capacity and self.capacity < self.pool.size
        if keep is not None and full:
            # In place of a column that repeats the others, QR would keep an arbitrary direction.
            independent = keep @ _gram_schmidt(keep.T @ keep, _REPEATED).T
            mapping = np.linalg.qr(independent)[0].T
            self._shrink(mapping)
        old = self.size
        new = self._orthonormal(directions.T.astype(self.pool.dtype))[: self.capacity - old]
        if len(new):
            end = old + len(new)
            products = self.pool.apply(new.T)
            self._basis[old:end], self._products[:, old:end] = new, products.swapaxes(1, 2)
            border = self._basis[:end] @ products
            projected = np.empty((len(products), end, end))
            projected[:, :old, :old] = self.projected
            projected[:, :, old:], projected[:, old:] = border, border.swapaxes(1, 2)
            self.projected = (projected + projected.swapaxes(1, 2)) / 2
        return np.vstack([mapping, np.zeros((len(new), mapping.shape[1]))])

    def _shrink(self, rows: np.ndarray) -> None:
        weights = rows.astype(self.pool.dtype)
        for stack in (self._basis, *self._products):
            stack[: len(rows)] = weights @ stack[: self.size]
        self.projected = rows @ self.projected @ rows.T

    def _orthonormal(self, rows: np.ndarray) -> np.ndarray:
        """Orthonormalise against the basis and in order, dropping rows that add nothing."""
        basis = self._basis[: self.size]
        rows = rows / np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-30)
        # Twice, because once leaves an error of the order of the cancellation.
        for least in (1e-3, 0.5):
            rows -= (rows @ basis.T) @ basis
            precise = rows.astype(np.float64)
            rows = _gram_schmidt(precise @ precise.T, least).astype(rows.dtype) @ rows
        return rows


def _gram_schmidt(gram: np.ndarray, least: float) -> np.ndarray:
    """Return the combinations that orthonormalise vectors in order, given their inner products."""
    kept = np.arange(len(gram))
    while len(kept):
        factor, failed = linalg.lapack.dpotrf(gram[np.ix_(kept, kept)], lower=True)
        short = np.flatnonzero(np.diagonal(factor)[: failed - 1 if failed else None] < least)
        if not (failed or len(short)):
            return np.linalg.solve(factor, np.eye(len(gram))[kept])
        kept = np.delete(kept, short[0] if len(short) else failed - 1)
    return np.empty((0, len(gram)))


def capacity_for(k: int) -> int:
    """Return a basis size that holds a frame, the one before it, and two extensions."""
    return max(8 * k, 32)


def leading_pairs(matrix: np.ndarray, k: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the k largest eigenvalues of a symmetric array, largest first, and their vectors."""
    size = len(matrix)
    values, vectors = linalg.eigh(matrix, subset_by_index=(size - k, size - 1), check_finite=False)
    if len(values) < k:  # LAPACK's partial solver can come up short on repeated eigenvalues
        values, vectors = np.linalg.eigh(matrix)
    return values[::-1][:k], vectors[:, ::-1][:, :k]


def typical_gap(gaps: np.ndarray) -> float:
    """Return the lower median, which one huge gap, as of a constant eigenvector, cannot raise.

    Its floor keeps float32's rounding errors from counting as a residual.
    """
    return max(float(np.sort(gaps)[(len(gaps) - 1) // 2]), 1e-3 * float(np.abs(gaps).max()), 1e-30)


def relative_error(residual: np.ndarray, gaps: np.ndarray) -> float:
    """Return the root-mean-square angle by which one power step would move the vectors.

    Spare dimensions have tiny gaps and never settle, so no gap counts as less than the median.
    """
    floor = typical_gap(gaps)
    return float(
        np.sqrt(np.mean((np.linalg.norm(residual, axis=0) / np.maximum(gaps, floor)) ** 2))
    )


def unsettled(residual: np.ndarray) -> np.ndarray:
    """Return the columns that are worth adding to a space.

    A far shorter one belongs to a vector that has converged. At unit length, its rounding errors
    would steer the search for the others, and differently on each processor.
    """
    lengths = np.linalg.norm(residual, axis=0)
    return residual[:, lengths >= _SETTLED * lengths.max()]


def converge_subspaces(
    space: SearchSpace, weightings: np.ndarray, k: int, tol: float, max_rounds: int
) -> list[np.ndarray]:
    """Grow the space until it holds the leading k eigenvectors of each sum_q weighting[q] S_q.

    Returns their coordinates. The weightings share each round's product.
    """
    previous = np.empty((space.size, 0))
    for remaining in range(max_rounds, -1, -1):
        pairs = [leading_pairs(np.tensordot(w, space.projected, 1), k) for w in weightings]
        vectors = np.hstack([pair[1] for pair in pairs])
        gaps = np.concatenate([pair[0] for pair in pairs])
        gaps -= np.repeat(weightings @ space.pool.masses, k) * space.bulk
        residual = space.residual(np.repeat(weightings.T, k, axis=1)[:, None, :] * vectors)
        if not remaining or relative_error(residual, gaps) < tol:
            break
        previous = space.extend(unsettled(residual), np.hstack([vectors, previous])) @ vectors
    return [pair[1] for pair in pairs]


def leading_subspace(gram: Gram, k: int, rng: np.random.Generator, tol: float = 1e-3) -> np.ndarray:
    """Return one matrix's k leading eigenvectors, in order.

    A block method finds repeated eigenvalues, which disconnected snapshots have and ARPACK misses.
    """
    pool = Pool([gram], np.zeros(1))
    if pool.dense is not None:
        return leading_pairs(pool.dense[0], k)[1]
    space = SearchSpace(pool, capacity_for(k), rng)
    return space.lift(converge_subspaces(space, np.ones((1, 1)), k, tol, max_rounds=500)[0])

"""The steps that the spectral peers share. They use none of the trackers' own solvers."""

from typing import Any

import numpy as np
from scipy import linalg
from scipy.sparse.linalg import eigsh

_MOST_DENSE_ROWS = 1000
_RESTARTS = 5


def leading(matrix: Any, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Return up to ``count`` eigenvalues of a symmetric operator, falling, and their vectors."""
    size = matrix.shape[0]
    if size <= max(_MOST_DENSE_ROWS, 2 * count):
        values, vectors = linalg.eigh(matrix @ np.eye(size), driver="evd")
    else:
        start = np.random.default_rng(0).standard_normal(size)
        values, vectors = eigsh(matrix, count, which="LA", v0=start, tol=1e-4)
    return values[::-1][:count], vectors[:, ::-1][:, :count].copy()


def kmeans(points: np.ndarray, k: int, random_state: int) -> np.ndarray:
    """Return the labels of scikit-learn's k-means, with no more clusters than distinct points."""
    from sklearn.cluster import KMeans

    k = min(k, len(np.unique(points.round(6), axis=0))) if points.size else 0
    if k < 2:
        return np.zeros(len(points), int)
    return KMeans(k, n_init=_RESTARTS, random_state=random_state).fit_predict(points)

"""Starting centres for the iterative clusterings: several k-means++ draws, or a warm start."""

from collections.abc import Callable

import numpy as np
from scipy.spatial.distance import cdist
from sklearn.cluster import kmeans_plusplus

# From points, starting centres and a tolerance, to the final centres and their cost.
Descent = Callable[[np.ndarray, np.ndarray, float], tuple[np.ndarray, float]]

_N_RESTARTS = 8
# As shares of the points' spread: the step that ends a descent, and the gap that parts centres.
_TOLERANCE, _LEAST_GAP = 1e-5, 1e-2


def best_centers(
    descend: Descent,
    points: np.ndarray,
    k: int,
    rng: np.random.Generator,
    centers: np.ndarray | None,
) -> np.ndarray:
    """Descend from ``centers`` if they are given; otherwise keep the best of several starts."""
    points = np.asarray(points, dtype=float)
    if not 1 <= k <= len(points):
        raise ValueError(f"cannot find {k} clusters in {len(points)} points; ask for fewer")
    spread = float(np.sqrt(points.var(axis=0).sum()))
    if centers is None:
        seeds = rng.integers(2**32, size=_N_RESTARTS)
        starts = [kmeans_plusplus(points, k, random_state=seed)[0] for seed in seeds]
    elif np.shape(centers) != (k, points.shape[1]):
        raise ValueError(f"centers has shape {np.shape(centers)}, not {(k, points.shape[1])}")
    else:
        start = np.array(centers, dtype=float)
        # Centres that coincide would move as one for ever.
        repeated = np.tril(cdist(start, start) <= _LEAST_GAP * spread, -1).any(axis=1)
        starts = [relocate(points, start, repeated)]
    fits = [descend(points, start, _TOLERANCE * spread) for start in starts]
    return min(fits, key=lambda fit: fit[1])[0]


def relocate(points: np.ndarray, centers: np.ndarray, idle: np.ndarray) -> np.ndarray:
    """Move each ``idle`` centre in turn to the point that is farthest from the working ones."""
    centers, working = centers.copy(), ~idle
    for index in np.flatnonzero(idle):
        centers[index] = points[cdist(points, centers[working]).min(axis=1).argmax()]
        working[index] = True
    return centers

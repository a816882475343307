"""Run a Euclidean step on every snapshot's points."""

from collections.abc import Callable, Sequence

import numpy as np

EuclideanStep = Callable[
    [np.ndarray, int, np.random.Generator, np.ndarray | None], tuple[np.ndarray, np.ndarray]
]


def cluster_along_time(
    points: Sequence[np.ndarray] | np.ndarray,
    placed: np.ndarray,
    k: int,
    step: EuclideanStep,
    rng: np.random.Generator,
    *,
    warm: bool = True,
    overlapping: bool = False,
) -> np.ndarray:
    """Return (T, d) labels, -1 where not ``placed``; or (T, d, k) memberships, 0 there.

    With ``warm``, only the middle snapshot is clustered from scratch, where a geodesic is most
    accurate. The others start from their inner neighbour's centres.
    """
    n_snapshots = len(placed)
    if overlapping:
        result = np.zeros((*placed.shape, k), dtype=np.float32)
    else:
        result = np.full(placed.shape, -1, dtype=np.int32)

    def cluster(t: int, centers: np.ndarray | None) -> np.ndarray | None:
        count = int(np.count_nonzero(placed[t]))
        if count < k:  # too few nodes: each is a community
            result[t, placed[t]] = np.eye(count, k) if overlapping else np.arange(count)
            return centers
        nodes = slice(None) if count == placed.shape[1] else placed[t]
        result[t, nodes], centers = step(points[t][nodes], k, rng, centers if warm else None)
        return centers

    middle = n_snapshots // 2
    anchor = cluster(middle, None)
    for outwards in (range(middle + 1, n_snapshots), range(middle - 1, -1, -1)):
        centers = anchor
        for t in outwards:
            centers = cluster(t, centers)
    return result

"""Methods that let a node belong to several communities."""

from functools import partial

import numpy as np
from scipy import sparse

from sdcd.clustering.cmeans import fuzzy_cmeans
from sdcd.clustering.kmedians import geometric_kmedians
from sdcd.methods.method import Method, unit_bound
from sdcd.methods.power_mean import matrix_function
from sdcd.methods.simple import normalized_adjacency


def adjacency_itself(adjacency: sparse.csr_array) -> sparse.csr_array:
    """Return A."""
    return adjacency


def regularized_positions(basis: np.ndarray, adjacency: sparse.csr_array, k: int) -> np.ndarray:
    """Return X = U (U' A U)^1/2 with each row divided by its norm + tau.

    tau = 0.1 a^0.2 k^1.5 / d^0.3 and a = sum(A) / (d (d - 1) k), after Zhang, Levina and Zhu.
    """
    size = len(basis)
    # An empty snapshot has no eigenvalues to weigh by.
    weights = basis.T @ (adjacency @ basis) if adjacency.nnz else np.eye(basis.shape[1])
    positions = basis @ matrix_function(weights, np.sqrt)
    density = adjacency.sum() / (size * max(size - 1, 1) * k)
    tau = 0.1 * density**0.2 * k**1.5 / size**0.3
    return positions / np.maximum(np.linalg.norm(positions, axis=1, keepdims=True) + tau, 1e-30)


def project_on_medians(
    points: np.ndarray, k: int, rng: np.random.Generator, centers: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Return the memberships max(X S^+, 0), scaled to sum 1, and the k-medians centres S."""
    labels, centers = geometric_kmedians(points, k, rng, centers)
    memberships = np.maximum(points @ np.linalg.pinv(centers), 0)
    outside = memberships.sum(axis=1) == 0
    memberships[outside, labels[outside]] = 1
    return memberships / memberships.sum(axis=1, keepdims=True), centers


_overlapping = partial(Method, family="overlapping", overlapping=True)
METHODS = (
    _overlapping(
        "osc",
        adjacency_itself,
        normalize_rows=False,
        embed=regularized_positions,
        cluster=project_on_medians,
    ),
    _overlapping("csc", normalized_adjacency, spectral_bound=unit_bound, cluster=fuzzy_cmeans),
)

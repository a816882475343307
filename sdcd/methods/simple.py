"""Methods for undirected networks with non-negative weights."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import sparse

from sdcd.methods.method import Method, unit_bound
from sdcd.network import TemporalNetwork
from sdcd.operators import Operator, inverse_root, multiply, row_sums, scaled


def normalized_adjacency(adjacency: sparse.csr_array, regularization: float = 0.0) -> Operator:
    """Return N = (D + tau I)^-1/2 A (D + tau I)^-1/2 = I - L_sym.

    tau is ``regularization`` times the mean degree (Qin and Rohe).
    """
    scale = inverse_root(row_sums(adjacency), regularization)
    return Operator(adjacency.shape[0], scaled(scale, adjacency, scale))


def laplacian(adjacency: sparse.csr_array) -> Operator:
    """Return L = D - A, where D holds the row sums of abs(A).

    An isolated node gets the mean degree of the others. With its own 0 it would count as a
    perfect community, and take an eigenvector for itself.
    """
    degrees = row_sums(abs(adjacency))[:, None]
    if degrees.any():
        degrees[degrees == 0] = degrees[degrees > 0].mean()
    return Operator(len(degrees), lambda block: degrees * block - multiply(adjacency, block))


def twice_max_degree(adjacency: sparse.csr_array) -> float:
    """Bound the spectrum of D - A, by Gershgorin's theorem."""
    return 2 * float(row_sums(abs(adjacency)).max())


def modularity_matrix(adjacency: sparse.csr_array) -> Operator:
    """Return B = A - k k' / 2m, where k holds the degrees and 2m is their sum."""
    degrees = row_sums(adjacency)[:, None]
    shares = degrees.T / (degrees.sum() or 1)
    return Operator(
        len(degrees), lambda block: multiply(adjacency, block) - degrees * (shares @ block)
    )


def bethe_hessian(adjacency: sparse.csr_array) -> Operator:
    """Return H = (r^2 - 1) I - r A + D, where r^2 is the mean degree."""
    degrees = row_sums(adjacency)[:, None]
    r = np.sqrt(degrees.mean())
    diagonal = r**2 - 1 + degrees
    return Operator(len(degrees), lambda block: diagonal * block - r * multiply(adjacency, block))


def _one_fewer(k: int, network: TemporalNetwork, params: Mapping[str, Any]) -> int:
    return k - 1


METHODS = (
    Method("usc", laplacian, "trailing", normalize_rows=False, spectral_bound=twice_max_degree),
    Method("nsc", normalized_adjacency, spectral_bound=unit_bound),
    Method("smm", modularity_matrix, n_components=_one_fewer),
    Method("bhc", bethe_hessian, "trailing"),
)

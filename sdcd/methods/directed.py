"""Methods for directed networks, in which A[i, j] weighs the edge from i to j."""

from functools import partial

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, gmres

from sdcd.methods.method import Method, unit_bound
from sdcd.operators import Operator, Product, column_sums, inverse_root, row_sums, scaled


def _normalized(size: int, similarity: Product, regularization: float) -> Operator:
    scale = inverse_root(similarity(np.ones((size, 1), dtype=np.float32))[:, 0], regularization)
    return Operator(size, lambda block: scale * similarity(scale * block))


def bibliographic(adjacency: sparse.csr_array, regularization: float = 0.0) -> Operator:
    """Return S = A A' + A' A, normalised by its own degrees as in NSC."""
    reverse = adjacency.T
    return _normalized(
        adjacency.shape[0],
        lambda block: adjacency @ (reverse @ block) + reverse @ (adjacency @ block),
        regularization,
    )


def degree_discounted(adjacency: sparse.csr_array, regularization: float = 0.0) -> Operator:
    """Return S = O A I A' O + I A' O A I, normalised by its own degrees as in NSC.

    O and I are the out-degrees and in-degrees to the power -1/2.
    """
    out, into = inverse_root(row_sums(adjacency)), inverse_root(column_sums(adjacency))
    forward, backward = scaled(out, adjacency, into), scaled(into, adjacency.T, out)
    reverse = adjacency.T
    return _normalized(
        adjacency.shape[0],
        lambda block: forward(reverse @ (out * block)) + backward(adjacency @ (into * block)),
        regularization,
    )


def random_walk(adjacency: sparse.csr_array, teleport: float = 0.01) -> Operator:
    """Return (Pi^1/2 P Pi^-1/2 + Pi^-1/2 P' Pi^1/2) / 2.

    P is the walk that jumps to a uniform node with probability ``teleport``, and always from a
    node without out-edges. Pi holds its stationary distribution.
    """
    if not 0 < teleport < 1:
        raise ValueError(f"teleport is {teleport}; it must lie strictly between 0 and 1")
    size, reverse = adjacency.shape[0], adjacency.T
    degrees = row_sums(adjacency)
    follow = (1 - teleport) * inverse_root(degrees) ** 2
    jump = (np.where(degrees > 0, teleport, 1) / size).astype(np.float32)[:, None]
    # Every jump lands uniformly, so pi is proportional to the solution of (I - A' F) x = 1.
    system = LinearOperator((size, size), lambda x: x - reverse @ (follow[:, 0] * x), dtype=float)
    visits = np.maximum(gmres(system, np.ones(size), rtol=1e-7, restart=50)[0], 1)
    root = np.sqrt(visits / visits.mean()).astype(np.float32)[:, None]

    def product(block: np.ndarray) -> np.ndarray:
        down, up = block / root, block * root
        forward = follow * (adjacency @ down) + jump * down.sum(axis=0)
        backward = reverse @ (follow * up) + jump.T @ up
        return (root * forward + backward / root) / 2

    return Operator(size, product)


_directed = partial(
    Method, accepts=frozenset({"directed"}), family="directed", spectral_bound=unit_bound
)
METHODS = (
    _directed("ddsc", degree_discounted),
    _directed("bsc", bibliographic),
    _directed("rwsc", random_walk),
)

"""Matrix power means of normalised Laplacians (Mercado, Gautier, Tudisco and Hein)."""

from collections.abc import Callable, Sequence
from functools import cache, partial

import numpy as np
from scipy import sparse

from sdcd.operators import Matrix, Operator, Product, inverse_root, row_sums, scaled
from sdcd.warning import warn

# The root of the mean needs an eigendecomposition, which is affordable up to here.
ROOTED_NODES = 500
# Without the root, a higher power squeezes the wanted eigenvalues too close to tell apart.
UNROOTED_POWER = 3.0
# Beyond these sizes of p, rounding loses the order of the powered eigenvalues.
_LEAST_POWER, _MOST_POWER = 0.01, 20
_CHEBYSHEV_TOLERANCE = 1e-5

# An adjacency matrix, and -1 for its Laplacian I - N or +1 for its signless Laplacian I + N.
Layer = tuple[sparse.csr_array, int]


def dense_laplacian(layer: Layer, regularization: float) -> np.ndarray:
    """Form I - N or I + N in float64."""
    adjacency = layer[0].toarray().astype(np.float64)
    scale = inverse_root(adjacency.sum(axis=1), regularization)
    return np.eye(len(adjacency)) + layer[1] * scale * adjacency * scale.T


def matrix_function(matrix: np.ndarray, function: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
    """Apply a function to the eigenvalues of a positive semidefinite matrix."""
    values, vectors = np.linalg.eigh(matrix)
    return (vectors * function(np.maximum(values, 0))) @ vectors.T


def power_mean(layers: Sequence[Layer], p: float, shift: float, regularization: float) -> Matrix:
    """Return M_p - shift I, where M_p = (mean_s (L_s + shift I)^p)^(1/p).

    p = 0 gives the limit, the log-Euclidean mean. Above `ROOTED_NODES` the root is replaced by
    the increasing straight line that maps the spectrum's bounds to the same 0 and 2. That keeps
    the eigenvectors and their order, and makes the mean matrix-free.
    """
    if p and not _LEAST_POWER <= abs(p) <= _MOST_POWER:
        raise ValueError(
            f"p is {p}; it must be 0, or of either sign and from {_LEAST_POWER} to {_MOST_POWER}"
        )
    size = layers[0][0].shape[0]
    if p > 1:  # an empty layer is I: it changes no eigenvector, but swamps the wanted powers
        layers = [layer for layer in layers if layer[0].nnz] or layers
    if len(layers) == 1:  # any mean of one matrix is that matrix
        p, shift = 1.0, 0.0
    if size > ROOTED_NODES and p > UNROOTED_POWER:
        message = f"above {ROOTED_NODES} nodes, a power mean with p={p:g} can miss clear "
        message += f"communities; use p={UNROOTED_POWER:g} or less"
        warn(message)
    if size > ROOTED_NODES or p == 1:
        return _unrooted_mean(layers, p, shift, regularization)
    identity = np.eye(size)
    shifted = [dense_laplacian(layer, regularization) + shift * identity for layer in layers]
    if p != 0 and p == int(p):
        powers = [np.linalg.matrix_power(matrix, int(p)) for matrix in shifted]
    else:
        powers = [matrix_function(matrix, partial(_power, p=p)) for matrix in shifted]
    mean = np.mean(powers, axis=0)
    if p == 0:  # logarithms may be negative, which matrix_function does not take
        mean = matrix_function(mean - np.log(shift) * identity, lambda x: shift * np.exp(x))
    else:
        mean = matrix_function(mean, lambda x: x ** (1 / p))
    return (mean - shift * identity).astype(np.float32)


def _power(values: np.ndarray, p: float) -> np.ndarray:
    return np.log(values) if p == 0 else values**p


@cache
def _chebyshev_series(p: float, shift: float) -> tuple[float, ...]:
    """Expand the rescaled power of 1 + shift + x on [-1, 1]."""
    low, high = _power(np.array([shift, 2 + shift]), p)
    series = np.polynomial.chebyshev.chebinterpolate(
        lambda x: 2 * (_power(1 + shift + x, p) - low) / (high - low), 100
    )
    return tuple(np.polynomial.chebyshev.chebtrim(series, _CHEBYSHEV_TOLERANCE).tolist())


def _unrooted_mean(
    layers: Sequence[Layer], p: float, shift: float, regularization: float
) -> Operator:
    series = _chebyshev_series(p, shift)
    products: list[Product] = []
    for adjacency, sign in layers:
        scale = inverse_root(row_sums(adjacency), regularization)
        products.append(scaled(sign * scale, adjacency, scale))

    def mean(block: np.ndarray) -> np.ndarray:
        total = np.zeros_like(block)
        for product in products:
            before, term = block, product(block)
            total += series[0] * before + series[1] * term
            for coefficient in series[2:]:
                before, term = term, 2 * product(term) - before
                total += coefficient * term
        return total / len(products)

    return Operator(layers[0][0].shape[0], mean)

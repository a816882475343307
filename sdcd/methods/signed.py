"""Methods for undirected networks with positive and negative weights."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
from scipy import linalg, sparse

from sdcd.methods.method import Method, laplacian_bound
from sdcd.methods.power_mean import dense_laplacian, matrix_function, power_mean
from sdcd.methods.simple import laplacian, twice_max_degree
from sdcd.network import TemporalNetwork
from sdcd.network.working import without_loops
from sdcd.operators import Matrix, split_signs

_DEFINITE_SHIFT = 1e-6
_DEFAULT_POWER = -2.0
_RARE = 0.25  # of the absolute weight


def geometric_mean(adjacency: sparse.csr_array, regularization: float = 0.0) -> np.ndarray:
    """Return L # Q = L^1/2 (L^-1/2 Q L^-1/2)^1/2 L^1/2 for L_sym(A+) and Q_sym(A-).

    Both are shifted by 1e-6 I. A Cholesky factor stands for L^1/2, which gives the same mean.
    """
    shift = _DEFINITE_SHIFT * np.eye(adjacency.shape[0])
    positive, negative = split_signs(adjacency)
    factor = np.linalg.cholesky(dense_laplacian((positive, -1), regularization) + shift)
    inverse = linalg.lapack.dtrtri(factor, lower=True)[0]
    whitened = inverse @ (dense_laplacian((negative, 1), regularization) + shift) @ inverse.T
    return (factor @ matrix_function(whitened, np.sqrt) @ factor.T - shift).astype(np.float32)


def signed_power_mean(
    adjacency: sparse.csr_array, p: float = _DEFAULT_POWER, regularization: float = 0.0
) -> Matrix:
    """Return the power mean of L_sym(A+) and Q_sym(A-); p <= 0 shifts by log10(1 + |p|) + 1e-6."""
    shift = float(np.log10(1 + abs(p)) + _DEFINITE_SHIFT) if p <= 0 else 0.0
    positive, negative = split_signs(adjacency)
    return power_mean([(positive, -1), (negative, 1)], p, shift, regularization)


def has_a_rare_sign(network: TemporalNetwork) -> bool:
    """Tell whether one sign holds so little weight that the means of two Laplacians would fail.

    They normalise each sign alone, so a handful of stray edges counts as much as all the others.
    """
    weights = [without_loops(view).data for each in network._snapshots for view in each.views]
    balance = sum(each.sum(dtype=np.float64) for each in weights)
    total = sum(np.abs(each).sum(dtype=np.float64) for each in weights)
    return bool(abs(balance) > (1 - 2 * _RARE) * total)


def _arithmetic_size(k: int, network: TemporalNetwork, params: Mapping[str, Any]) -> int:
    # Negative edges push the constant vector out of the trailing end; without them it stays.
    return k - 1 if network.is_signed else k


def _power_mean_size(k: int, network: TemporalNetwork, params: Mapping[str, Any]) -> int:
    return _arithmetic_size(k, network, params) if params.get("p", _DEFAULT_POWER) >= 1 else k


_signed = partial(Method, end="trailing", accepts=frozenset({"signed"}), family="signed")
METHODS = (
    _signed("srsc", laplacian, spectral_bound=twice_max_degree, n_components=_arithmetic_size),
    _signed("gmsc", geometric_mean, spectral_bound=laplacian_bound, max_nodes=2000),
    _signed(
        "spmsc", signed_power_mean, spectral_bound=laplacian_bound, n_components=_power_mean_size
    ),
)

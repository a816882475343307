"""Methods for networks with several undirected views per snapshot."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from scipy import sparse

from sdcd.grassmann.pooling import Gram
from sdcd.grassmann.search_space import leading_subspace
from sdcd.methods.method import Method, laplacian_bound
from sdcd.methods.power_mean import ROOTED_NODES, UNROOTED_POWER, power_mean
from sdcd.methods.simple import normalized_adjacency
from sdcd.operators import Matrix, Operator

_DEFAULT_POWER = 10.0


def merged_laplacian(
    views: Sequence[sparse.csr_array],
    n_components: int,
    rng: np.random.Generator,
    alpha: float = 0.5,
    regularization: float = 0.0,
) -> Operator:
    """Return sum_s L_s - alpha sum_s U_s U_s', where U_s spans L_s's trailing eigenvectors."""
    size = views[0].shape[0]
    layers = [normalized_adjacency(view, regularization) for view in views if view.nnz]
    bases = [leading_subspace(Gram(layer), n_components, rng) for layer in layers]
    stacked = np.hstack([np.empty((size, 0), dtype=np.float32), *bases])

    def product(block: np.ndarray) -> np.ndarray:
        laplacians = len(views) * block - sum(layer @ block for layer in layers)
        return laplacians - alpha * stacked @ (stacked.T @ block)

    return Operator(size, product)


def power_mean_laplacian(
    views: Sequence[sparse.csr_array], p: float | None = None, regularization: float = 0.0
) -> Matrix:
    """Return the power mean of the views' L_sym; p <= 0 shifts by ln(1 + |p|) + 1.

    By default p is the paper's 10, or `UNROOTED_POWER` where the mean goes without its root.
    """
    if p is None:
        p = _DEFAULT_POWER if views[0].shape[0] <= ROOTED_NODES else UNROOTED_POWER
    shift = float(np.log(1 + abs(p)) + 1) if p <= 0 else 0.0
    return power_mean([(view, -1) for view in views], p, shift, regularization)


_multiview = partial(Method, end="trailing", accepts=frozenset({"multiview"}), family="multiview")
METHODS = (
    _multiview("gmvsc", merged_laplacian),
    _multiview("pmlsc", power_mean_laplacian, spectral_bound=laplacian_bound),
)

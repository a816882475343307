"""Choose the embedding size: count the eigenvalues that stand clear of the noise."""

from collections.abc import Sequence

import numpy as np

from sdcd.grassmann.pooling import Gram, Pool
from sdcd.grassmann.search_space import SearchSpace, capacity_for, converge_subspaces, leading_pairs

_FIRST_GUESS = 8
_PROBES = 8
_EDGE = 2.2  # standard deviations: the semicircle law's 2, and a margin


def count_dimensions(
    grams: Sequence[Gram], times: np.ndarray, most: int, rng: np.random.Generator
) -> int:
    """Count the pooled matrix's eigenvalues beyond the bulk of those below them, up to ``most``.

    The bulk's mean and spread are measured on the matrix itself, so repeated and weighted edges
    need no special case.
    """
    pool = Pool(grams, times)
    most = max(min(most, pool.size // 2), 1)
    guess = most if pool.dense is not None else min(_FIRST_GUESS, most)
    while True:
        values, rest = _spectrum(pool, guess, rng)
        # The first two moments of all eigenvalues below each one.
        powers = np.array([values, values**2])
        below = rest[:, None] + powers.sum(axis=1, keepdims=True) - np.cumsum(powers, axis=1)
        mean, square = below / (pool.size - 1 - np.arange(guess))
        edges = mean + _EDGE * np.sqrt(np.maximum(square - mean**2, 0)) + 1e-3 * abs(values[0])
        count = int(np.flatnonzero(values > edges).max(initial=-1)) + 1
        if count < guess or guess == most:
            return count
        guess = min(2 * guess, most)


def _spectrum(pool: Pool, k: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Return the k largest eigenvalues, and the sum and the sum of squares of the others."""
    if pool.dense is not None:
        values = np.linalg.eigvalsh(pool.dense.sum(axis=0).astype(np.float64))[::-1]
        return values[:k], np.array([values[k:].sum(), values[k:] @ values[k:]])
    space = SearchSpace(pool, capacity_for(k), rng)
    converge_subspaces(space, np.ones((1, len(pool.times))), k, tol=0.1, max_rounds=20)
    values, coordinates = leading_pairs(space.projected.sum(axis=0), k)
    vectors = space.lift(coordinates)
    probes = rng.standard_normal((pool.size, _PROBES))
    probes -= vectors @ (vectors.T @ probes)
    products = pool.apply(probes / np.linalg.norm(probes)).sum(axis=0)
    moments = [(probes * products).sum() / np.linalg.norm(probes), np.square(products).sum()]
    return values, (pool.size - k) * np.array(moments)

"""Choose the embedding size: count the eigenvalues that stand clear of the noise."""

from collections.abc import Sequence

import numpy as np

from sdcd.grassmann.pooling import Gram, Pool
from sdcd.grassmann.search_space import SearchSpace, capacity_for, converge_subspaces, leading_pairs

_FIRST_GUESS = 8
_PROBES = 8
_MARGIN = 1.1


def count_dimensions(
    grams: Sequence[Gram], times: np.ndarray, most: int, rng: np.random.Generator
) -> int:
    """Count the pooled matrix's eigenvalues beyond the edge of its bulk, up to ``most``.

    A bulk of noise ends two standard deviations above its mean, by the semicircle law. Both are
    measured on the matrix itself, so repeated and weighted edges need no special case.
    """
    pool = Pool(grams, times)
    most = min(most, pool.size - 1)
    guess = min(_FIRST_GUESS, most, max(pool.size // 3, 1))
    while True:
        values, vectors = _leading(pool, guess, rng)
        probes = rng.standard_normal((pool.size, _PROBES))
        probes -= vectors @ (vectors.T @ probes)
        probes /= np.linalg.norm(probes)
        products = pool.apply(probes).sum(axis=0)
        mean = (probes * products).sum()
        deviation = np.linalg.norm(products - mean * probes)
        count = np.count_nonzero(values > mean + 2 * _MARGIN * deviation + 1e-3 * abs(values[0]))
        # Structure that is not yet found swells the bulk, and then hides what has been found.
        cliff = values[-1] - mean < 1.3 * deviation or values[-1] < values[min(1, guess - 1)] / 2
        if guess >= min(most, pool.size // 2) or (
            count < guess and (cliff or guess > _FIRST_GUESS)
        ):
            return int(count)
        guess = min(3 * guess if guess == _FIRST_GUESS else 2 * guess, most, pool.size // 2)


def _leading(pool: Pool, k: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    if pool.dense is not None:
        return leading_pairs(pool.dense.sum(axis=0), k)
    space = SearchSpace(pool, capacity_for(k), rng)
    converge_subspaces(space, np.ones((1, len(pool.times))), k, tol=0.1, max_rounds=20)
    values, coordinates = leading_pairs(space.projected.sum(axis=0), k)
    return values, space.lift(coordinates)

"""Fit a geodesic: choose its start, and hand it to a solver."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg

from sdcd.grassmann.accelerated import accelerated_bmm
from sdcd.grassmann.bmm import plain_bmm
from sdcd.grassmann.geodesic import Geodesic, polar
from sdcd.grassmann.pooling import Gram, Pool
from sdcd.grassmann.search_space import (
    SearchSpace,
    capacity_for,
    converge_subspaces,
    leading_pairs,
    leading_subspace,
)

_DEFAULT_MAX_ITER = {"fast": 100, "bmm": 2000}
_START_TOL = 0.25
_START_ROUNDS = 20
_PREVIEW_STRIDE = 8
_TIE_BREAK = 1e-3  # every snapshot's least weight in a half, to choose among equal eigenvalues
_LEAST_ANGLE = 1e-3  # 0 is a stationary point, from which BMM would not move


@dataclass(frozen=True)
class SolverOptions:
    """The tracker's ``solver``, ``init``, ``tol`` and ``max_iter``."""

    solver: str = "fast"
    init: str = "pooled"
    tol: float = 0.01
    max_iter: int | None = None


def fit_geodesic(
    grams: Sequence[Gram],
    times: np.ndarray,
    k: int,
    rng: np.random.Generator,
    options: SolverOptions | None = None,
) -> Geodesic:
    """Find the geodesic of k-dimensional subspaces that maximises sum_i tr(U(t_i)' G_i U(t_i)).

    Parameters
    ----------
    grams : sequence of Gram
        The matrices G_i.
    times : ndarray
        Their increasing times, within [0, 1].
    k : int
        The dimension, at most d.
    rng : numpy.random.Generator
        Seeds the search for eigenvectors.
    options : SolverOptions, optional
        The solver, its start and when it stops.
    """
    options = options or SolverOptions()
    size = grams[0].matrix.shape[0]
    if k == size:
        return Geodesic.constant(np.eye(size))
    if len(grams) == 1:
        return Geodesic.constant(polar(leading_subspace(grams[0], k, rng).astype(np.float64)))
    if size < 2 * k:
        return _fit_complement(grams, times, k, rng, options)

    max_iter = options.max_iter or _DEFAULT_MAX_ITER[options.solver]
    space, start = (_pooled_start if options.init == "pooled" else _ends_start)(
        Pool(grams, times), k, rng
    )
    start = replace(start, angles=np.maximum(start.angles, _LEAST_ANGLE))
    if options.solver == "fast":
        fitted = accelerated_bmm(space, start, options.tol, max_iter)
        return replace(fitted, objective=fitted.objective - k * sum(g.shift for g in grams))
    start = replace(start, frame=polar(space.lift(start.frame).astype(np.float64)))
    return plain_bmm(
        lambda frame: np.array([g @ frame for g in grams]), start, times, options.tol, max_iter
    )


def _ends_start(pool: Pool, k: int, rng: np.random.Generator) -> tuple[SearchSpace, Geodesic]:
    """Join the first and last snapshots' own subspaces, as the paper does."""
    ends = [leading_subspace(pool.grams[index], k, rng) for index in (0, -1)]
    space = _space_around(pool, ends, rng)
    return space, Geodesic.between(*(polar(space.coordinates(end)) for end in ends))


def _pooled_start(pool: Pool, k: int, rng: np.random.Generator) -> tuple[SearchSpace, Geodesic]:
    """Join the subspaces of the early and the late snapshots, and extend the arc to the ends."""
    space, halves = _pooled_halves(pool, k, rng, _START_ROUNDS)
    weights = _half_weights(pool.snapshot_times)
    early, late = weights @ pool.snapshot_times / weights.sum(axis=1)
    arc = Geodesic.between(*halves).starting_at(0.5)
    # Beyond a right angle the two subspaces are unrelated, and extending the arc misleads.
    angles = np.minimum(arc.angles / (late - early), np.pi / 2)
    return space, Geodesic(arc.frame, angles).starting_at(-(early + late) / 2)


def _half_weights(times: np.ndarray) -> np.ndarray:
    """Soft halves: being polynomials, they can be read off the pooled sums exactly."""
    return np.array([(1 - times) ** 2, times**2]) + _TIE_BREAK


def _pooled_halves(
    pool: Pool, k: int, rng: np.random.Generator, max_rounds: int
) -> tuple[SearchSpace, list[np.ndarray]]:
    weightings = _half_weights(pool.times)
    if pool.dense is not None:
        sums = np.tensordot(weightings.astype(pool.dtype), pool.dense, 1)
        space = _space_around(pool, [leading_pairs(matrix, k)[1] for matrix in sums], rng)
    elif len(pool.grams) >= 4 * _PREVIEW_STRIDE:
        # The first rounds only find the rough direction, and a sample of snapshots shows that.
        sample = slice(_PREVIEW_STRIDE // 2, None, _PREVIEW_STRIDE)
        preview = Pool(pool.grams[sample], pool.snapshot_times[sample])
        rough, halves = _pooled_halves(preview, k, rng, _PREVIEW_STRIDE)
        vectors = [rough.lift(half) for half in halves]
        del rough
        space = _space_around(pool, vectors, rng)
    else:
        space = SearchSpace(pool, capacity_for(k), rng)
    return space, converge_subspaces(space, weightings, k, _START_TOL, max_rounds)


def _space_around(pool: Pool, bases: list[np.ndarray], rng: np.random.Generator) -> SearchSpace:
    k = bases[0].shape[1]
    space = SearchSpace(pool, capacity_for(k), rng, np.hstack(bases))
    while space.size < 2 * k:  # equal subspaces leave no room for a direction of travel
        space.extend(rng.standard_normal((pool.size, 2 * k - space.size)))
    return space


def _fit_complement(
    grams: Sequence[Gram],
    times: np.ndarray,
    k: int,
    rng: np.random.Generator,
    options: SolverOptions,
) -> Geodesic:
    """With d < 2k no frame [H Y] exists, but the orthogonal complement follows a geodesic too."""
    size = grams[0].matrix.shape[0]
    matrices = np.array([gram @ np.eye(size) for gram in grams])
    tops = np.linalg.eigvalsh(matrices)[:, -1]
    negated = [Gram(matrix, -1.0, top) for matrix, top in zip(matrices, tops, strict=True)]
    dual = fit_geodesic(negated, times, size - k, rng, options)
    start, direction = np.hsplit(dual.frame, 2)
    still = linalg.null_space(dual.frame.T)
    return replace(
        dual,
        frame=np.hstack([direction, still, -start, np.zeros_like(still)]),
        angles=np.concatenate([dual.angles, np.zeros(still.shape[1])]),
        objective=dual.objective + (size - k) * tops.sum() - np.einsum("tii->", matrices),
    )

"""Spectral starting points for the refinement."""

from dataclasses import dataclass, replace

import numpy as np

from sdcd.clustering.kmeans import kmeans
from sdcd.clustering.sequence import cluster_along_time
from sdcd.grassmann.fit import SolverOptions, fit_geodesic
from sdcd.grassmann.geodesic import Geodesic
from sdcd.network.working import unit_interval
from sdcd.operators import unit_rows
from sdcd.tracking.auto.channels import Channels
from sdcd.tracking.auto.dimension import count_dimensions
from sdcd.tracking.auto.pieces import join_embeddings, link_labels, pieces
from sdcd.tracking.auto.steady import steady_grams
from sdcd.tracking.plan import Embedding, Plan
from sdcd.tracking.spectral import track_spectral

# A start need only be near: the refinement does the rest.
_ROUGH = SolverOptions(tol=0.05, max_iter=10)


@dataclass(frozen=True)
class Start:
    """(T, d) labels over the nodes of `Channels`, each label's side, and each side's embedding."""

    name: str
    labels: np.ndarray
    sides: np.ndarray
    embeddings: list[Embedding]


def method_start(plan: Plan, k: int, smoothing: str, rng: np.random.Generator) -> Start:
    """Run the paper's pipeline with the method's own matrices."""
    options = replace(plan.options, max_iter=plan.options.max_iter or _ROUGH.max_iter)
    fixed = replace(plan, counts=np.full(len(plan.network.views), k), options=options)
    found = track_spectral(fixed, smoothing, rng)
    sizes = [plan.side_k(k, columns) for columns in plan.sides]
    labels = _side_by_side([each.labels for each in found], sizes)
    name = f"{smoothing} {plan.method.name}"
    return Start(name, labels, _label_sides(sizes), [each.embedding for each in found])


def piecewise_start(
    plan: Plan,
    channels: Channels,
    n_pieces: int,
    most: int,
    rng: np.random.Generator,
    spare: bool = False,
) -> Start:
    """Fit one geodesic to each stretch of time, cluster along it, and link the stretches.

    Unless k is given, each stretch counts its own communities, up to ``most``. With ``spare`` it
    asks for more than there seem to be, to be merged later.
    """
    stretches = pieces(len(channels.times), n_pieces)
    fits = [_fit_piece(plan, channels, stretch, most, spare, rng) for stretch in stretches]
    sizes = np.max([np.bincount(fit.sides) for fit in fits], axis=0).tolist()
    labels, embeddings = [], []
    for side, size in enumerate(sizes):
        parts = []
        for fit in fits:
            own = fit.labels[:, channels.sides == side]
            parts.append(np.where(own < 0, -1, own - np.count_nonzero(fit.sides < side)))
        labels.append(link_labels(parts, size))
        embeddings.append(join_embeddings([fit.embeddings[side] for fit in fits]))
    name = "one geodesic" if n_pieces == 1 else f"{n_pieces} geodesics"
    return Start(name, _side_by_side(labels, sizes), _label_sides(sizes), embeddings)


def _fit_piece(
    plan: Plan,
    channels: Channels,
    snapshots: slice,
    k: int,
    spare: bool,
    rng: np.random.Generator,
) -> Start:
    grams, times = steady_grams(channels, snapshots), unit_interval(channels.times[snapshots])
    if plan.counts is None:
        k = min(k, max(count_dimensions(grams, times, k, rng), plan.k_range[0], 2))
    elif spare:
        k += 1 + k // 3
    dimension = min(plan.side_k(k, columns) for columns in plan.sides)
    dimension = min(plan.n_components or dimension, grams[0].matrix.shape[0])
    geodesic = fit_geodesic(grams, times, dimension, rng, _ROUGH)
    bases = geodesic.sample(times)
    if spare and plan.counts is None:
        # One side of a coclustering can have more communities than the matrix has rank.
        k += k if channels.sides.any() else 1 + k // 4
    if channels.directed:
        bases = np.concatenate(np.split(bases, 2, axis=1), axis=2)

    placed = channels.present[snapshots] & channels.degrees[snapshots].any(axis=0)
    whole: Geodesic | None = None if channels.directed or channels.sides.any() else geodesic
    sizes = [plan.side_k(k, columns) for columns in plan.sides]
    labels, embeddings = [], []
    for side, size in enumerate(sizes):
        nodes = channels.sides == side if len(sizes) > 1 else slice(None)
        points = unit_rows(bases[:, nodes])
        labels.append(cluster_along_time(points, placed[:, nodes], size, kmeans, rng))
        embeddings.append(Embedding(bases[:, nodes], placed[:, nodes], whole))
    return Start("piece", _side_by_side(labels, sizes), _label_sides(sizes), embeddings)


def _side_by_side(labels: list[np.ndarray], sizes: list[int]) -> np.ndarray:
    offsets = np.cumsum([0, *sizes])
    return np.hstack([np.where(x < 0, -1, x + n) for x, n in zip(labels, offsets, strict=False)])


def _label_sides(sizes: list[int]) -> np.ndarray:
    return np.repeat(np.arange(len(sizes)), sizes)

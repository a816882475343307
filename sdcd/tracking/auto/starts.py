"""Spectral starting points for the refinement."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy.optimize import linear_sum_assignment

from sdcd.clustering.kmeans import kmeans
from sdcd.clustering.sequence import cluster_along_time
from sdcd.grassmann.fit import SolverOptions, fit_geodesic
from sdcd.grassmann.geodesic import Geodesic
from sdcd.operators import unit_rows
from sdcd.tracking.auto.channels import Channels
from sdcd.tracking.auto.dimension import count_dimensions
from sdcd.tracking.auto.steady import steady_grams
from sdcd.tracking.plan import Embedding, Plan
from sdcd.tracking.spectral import track_spectral
from sdcd.working import unit_interval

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
    plan: Plan, channels: Channels, n_pieces: int, rng: np.random.Generator, spare: bool = False
) -> Start:
    """Fit one geodesic to each stretch of time, cluster along it, and link the stretches.

    With ``spare`` it asks for more communities than there seem to be, to be merged later.
    """
    bounds = np.linspace(0, len(channels.times), n_pieces + 1).round().astype(int)
    pieces = [_fit_piece(plan, channels, slice(*ends), spare, rng) for ends in pairwise(bounds)]
    sizes = np.max([np.bincount(piece.sides) for piece in pieces], axis=0)
    labels, embeddings = [], []
    for side, size in enumerate(sizes):
        parts = []
        for piece in pieces:
            own = piece.labels[:, channels.sides == side]
            parts.append(np.where(own < 0, -1, own - np.count_nonzero(piece.sides < side)))
        labels.append(_link(parts, size))
        embeddings.append(_concatenate([piece.embeddings[side] for piece in pieces]))
    name = "one geodesic" if n_pieces == 1 else f"{n_pieces} geodesics"
    return Start(name, _side_by_side(labels, sizes.tolist()), _label_sides(sizes), embeddings)


def _fit_piece(
    plan: Plan, channels: Channels, snapshots: slice, spare: bool, rng: np.random.Generator
) -> Start:
    grams, times = steady_grams(channels, snapshots), unit_interval(channels.times[snapshots])
    k = plan.largest_k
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


def _link(parts: list[np.ndarray], k: int) -> np.ndarray:
    """Renumber each part so that most nodes keep their last label across the boundary."""
    linked, last = [], np.full(parts[0].shape[1], -1)
    for part in parts:
        both = (last >= 0) & (part[0] >= 0)
        overlaps = np.bincount(part[0][both] * k + last[both], minlength=k * k).reshape(k, k)
        renamed = np.append(linear_sum_assignment(overlaps, maximize=True)[1], -1)[part]
        last = np.where(renamed[-1] >= 0, renamed[-1], last)
        linked.append(renamed)
    return np.concatenate(linked)


def _concatenate(parts: list[Embedding]) -> Embedding:
    if len(parts) == 1:
        return parts[0]
    width = max(part.bases.shape[2] for part in parts)
    bases = [np.pad(p.bases, ((0, 0), (0, 0), (0, width - p.bases.shape[2]))) for p in parts]
    return Embedding(np.concatenate(bases), np.concatenate([part.placed for part in parts]))


def _side_by_side(labels: list[np.ndarray], sizes: list[int]) -> np.ndarray:
    offsets = np.cumsum([0, *sizes])
    return np.hstack([np.where(x < 0, -1, x + n) for x, n in zip(labels, offsets, strict=False)])


def _label_sides(sizes: list[int] | np.ndarray) -> np.ndarray:
    return np.repeat(np.arange(len(sizes)), sizes)

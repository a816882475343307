"""The paper's pipeline: embed the snapshots, cluster the embeddings, and choose k if need be."""

import logging
from dataclasses import replace

import numpy as np

from sdcd.clustering.choice import best_candidates
from sdcd.clustering.sequence import cluster_along_time
from sdcd.methods.calling import adjacency_for
from sdcd.operators import DENSE_NODES, unit_rows
from sdcd.threads import thread_map
from sdcd.tracking.embedding import EMBEDDERS
from sdcd.tracking.plan import Communities, Embedding, Plan

logger = logging.getLogger(__name__)

# Spare dimensions hold noise, settle slowly and change no label, so a sweep stops sooner.
_SWEEP_SLACK = 5
# A row this much shorter than is typical holds only rounding errors, which must not be magnified.
_LEAST_LENGTH = 1e-3


def track_spectral(plan: Plan, smoothing: str, rng: np.random.Generator) -> list[Communities]:
    """Return the rows' communities and, for a coclustering method, the columns'."""
    dimension = plan.dimension(plan.largest_k)
    if smoothing == "geodesic" and plan.counts is None:
        plan, dimension = _for_sweep(plan, dimension)
    embeddings = [EMBEDDERS[smoothing](plan, side, dimension, rng) for side in plan.sides]
    return cluster_embeddings(plan, embeddings, smoothing, rng)


def _for_sweep(plan: Plan, dimension: int) -> tuple[Plan, int]:
    """Adapt to the one geodesic that all k share, many of whose dimensions are spare."""
    size, options = min(plan.network.rows.size, plan.network.columns.size), plan.options
    if options.solver == "fast" and size > DENSE_NODES:
        plan = replace(plan, options=replace(options, tol=_SWEEP_SLACK * options.tol))
    # A subspace that fills the space places all nodes equally far apart.
    return plan, min(dimension, max(size // 2, plan.dimension(plan.k_range[0])))


def cluster_embeddings(
    plan: Plan, embeddings: list[Embedding], smoothing: str, rng: np.random.Generator
) -> list[Communities]:
    """Cluster each side for every k in question, and keep each snapshot's given or best one."""
    logger.info("Clustering the nodes")
    ks = list(plan.k_range) if plan.counts is None else np.unique(plan.counts).tolist()
    candidates = [
        [_partition(plan, embedding, side, k, smoothing, rng) for k in ks]
        for side, embedding in zip(plan.sides, embeddings, strict=True)
    ]
    if plan.counts is None:
        chosen = _choose(plan, candidates, smoothing)
    else:
        chosen = np.searchsorted(ks, plan.counts)
    return [
        _assemble(partitions, chosen, embedding)
        for partitions, embedding in zip(candidates, embeddings, strict=True)
    ]


def _partition(
    plan: Plan,
    embedding: Embedding,
    columns: bool,
    k: int,
    smoothing: str,
    rng: np.random.Generator,
) -> np.ndarray:
    method, network = plan.method, plan.network
    bases, placed, snapshots = embedding.bases, embedding.placed, network.views
    if smoothing != "geodesic" or plan.ranks_dimensions:  # the columns are in order of strength
        bases = bases[..., : plan.dimension(k)]
    if smoothing == "aggregate":
        # Nodes that are absent whenever this k applies must not take one of its communities.
        applies = slice(None) if plan.counts is None else plan.counts == k
        placed = np.atleast_2d(placed[applies].any(axis=0))
        bases, snapshots = bases[:1], [network.pooled_views]
    k = plan.side_k(k, columns)
    if method.embed is not None:
        pairs = zip(bases, snapshots, strict=True)
        bases = np.array(
            [method.embed(basis, adjacency_for(method, views), k) for basis, views in pairs]
        )
    # On a line, unit length leaves only two positions.
    if method.normalize_rows and (bases.shape[2] > 1 or k <= 2):
        bases = unit_rows(bases, _LEAST_LENGTH * (bases.shape[2] / bases.shape[1]) ** 0.5)
    warm = smoothing == "geodesic"
    result = cluster_along_time(
        bases, placed, k, method.cluster, rng, warm=warm, overlapping=method.overlapping
    )
    if smoothing != "aggregate":
        return result
    return (
        result * embedding.placed[..., None]
        if method.overlapping
        else np.where(embedding.placed, result, -1)
    )


def _choose(plan: Plan, candidates: list[list[np.ndarray]], smoothing: str) -> np.ndarray:
    network = plan.network

    def score(t: int) -> np.ndarray:
        rows, *columns = ([partition[t] for partition in side] for side in candidates)
        if not network.rows.has_edge[t].any():
            return np.zeros(len(rows))
        return plan.method.benefit(network.views[t], rows, columns[0] if columns else None)

    scores = np.transpose(thread_map(score, range(len(network.views)), network.n_entries))
    if smoothing == "aggregate":
        scores = np.broadcast_to(scores.mean(axis=1, keepdims=True), scores.shape)
    k_filter = plan.k_filter if smoothing == "geodesic" else None
    return best_candidates(scores, np.asarray(network.rows.has_edge.any(axis=1)), k_filter)


def _assemble(
    partitions: list[np.ndarray], chosen: np.ndarray, embedding: Embedding
) -> Communities:
    if partitions[0].ndim == 2:
        return Communities(np.array([partitions[c][t] for t, c in enumerate(chosen)]), embedding)
    memberships = np.zeros_like(partitions[-1])
    for t, candidate in enumerate(chosen):
        memberships[t, :, : partitions[candidate].shape[2]] = partitions[candidate][t]
    labels = np.where(embedding.placed, memberships.argmax(axis=2), -1)
    return Communities(labels, embedding, memberships)

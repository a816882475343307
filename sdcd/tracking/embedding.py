"""The three spectral smoothings: embed each snapshot alone, all pooled, or along a geodesic."""

import logging

import numpy as np

from sdcd.grassmann.fit import fit_geodesic
from sdcd.grassmann.pooling import Gram
from sdcd.grassmann.search_space import leading_subspace
from sdcd.threads import thread_map
from sdcd.tracking.plan import Embedding, Plan

logger = logging.getLogger(__name__)


def embed_static(plan: Plan, columns: bool, dimension: int, rng: np.random.Generator) -> Embedding:
    """Take each snapshot's own eigenvectors, over the nodes that have an edge in it."""
    logger.info("Embedding each snapshot")
    network, modeler = plan.network, plan.modeler(columns)
    placed = network.side(columns).has_edge
    bases = np.zeros((*placed.shape, dimension), dtype=np.float32)
    seeds = rng.integers(2**63, size=len(placed))

    def embed(t: int) -> None:
        k = min(dimension, int(placed[t].sum()))
        if not k:
            return
        own_rng = np.random.default_rng(seeds[t])
        (gram,) = modeler.grams([network.among_linked(t)], k, own_rng)
        bases[t, placed[t], :k] = leading_subspace(gram, k, own_rng)

    thread_map(embed, range(len(placed)), network.n_entries)
    return Embedding(bases, placed)


def embed_aggregate(
    plan: Plan, columns: bool, dimension: int, rng: np.random.Generator
) -> Embedding:
    """Take the eigenvectors of the sum of all snapshots."""
    logger.info("Embedding the sum of the snapshots")
    (gram,) = plan.modeler(columns).grams([plan.network.pooled_views], dimension, rng)
    basis = leading_subspace(gram, dimension, rng).astype(np.float32)
    present = plan.network.side(columns).present
    return Embedding(np.broadcast_to(basis, (*present.shape, dimension)), present)


def embed_geodesic(
    plan: Plan, columns: bool, dimension: int, rng: np.random.Generator
) -> Embedding:
    """Sample the geodesic that fits all snapshots best."""
    network = plan.network
    logger.info("Fitting a geodesic to the snapshots")
    grams = plan.modeler(columns).grams(network.views, dimension, rng)
    geodesic = fit_geodesic(grams, network.times, dimension, rng, plan.options)
    logger.debug("The geodesic took %d iterations (%s)", geodesic.n_iter, geodesic.stop_reason)
    # Beyond the first and last edges the curve is an extrapolation, which magnifies its noise.
    observed = network.times[network.rows.has_edge.any(axis=1)]
    times = np.clip(network.times, observed[0], observed[-1]) if len(observed) else network.times
    bases = geodesic.sample(times)
    if plan.ranks_dimensions:
        bases = _strongest_first(bases, grams)
    return Embedding(bases, network.side(columns).present, geodesic)


def _strongest_first(bases: np.ndarray, grams: list[Gram]) -> np.ndarray:
    """Rotate all bases alike, so that their columns' total energies are in falling order."""
    pairs = zip(bases, grams, strict=True)
    energies = np.sum([g.scale * basis.T @ (g.matrix @ basis) for basis, g in pairs], axis=0)
    return bases @ np.linalg.eigh(energies)[1][:, ::-1].astype(np.float32)


EMBEDDERS = {"static": embed_static, "aggregate": embed_aggregate, "geodesic": embed_geodesic}

"""Finer or coarser communities, and more or fewer moves, than the score prefers."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from sdcd.blockmodel.inference.fit import SWEEPS, Fit
from sdcd.blockmodel.model.contraction import contract
from sdcd.blockmodel.model.states import compact, sum_by, weight_inside
from sdcd.blockmodel.search.louvain import louvain
from sdcd.blockmodel.search.patterns import MOST_PAIRED
from sdcd.blockmodel.search.starts import implied_resolution

_STRETCHES = 16  # of time, each with its own degrees
_STEP = 0.1  # by which the log of the resolution rises
_FEWEST = 3  # nodes; a community that would mostly fall into smaller pieces stays whole


def rescaled(fit: Fit, resolution: float, rng: np.random.Generator) -> Fit:
    """Divide or join a fit's communities, at ``resolution`` times the rate that tells them apart.

    That rate is (inside - outside) / log(inside / outside). Groups are one if the rate between
    them is above the product, as in modularity. If most of the pieces dissolve once they are
    refined, they take the real parts along; then the finest division that holds is returned.
    """
    for labels in _divisions(fit, resolution, rng):
        trial = Fit.of_labels(fit.terms, labels, labels.max() < MOST_PAIRED, fit.chain.rate)
        # Without rates between pairs, the parts of a community would drift together again.
        refined = trial.settled() if trial.paired else trial.refined(1)
        if 2 * refined.most_at_once >= trial.most_at_once:
            break
    return refined


def _divisions(fit: Fit, resolution: float, rng: np.random.Generator) -> Iterator[np.ndarray]:
    """Yield the labels at the resolution, and then those of each step back towards the fit's."""
    (states, trust, *_), labels = fit.terms, compact(fit.labels)
    factors, n_stretches = (
        states.by_channel(trust * states.signs),
        min(len(states.clock), _STRETCHES),
    )
    positive = factors > 0
    # Finer: a node's stay in a community moves as one. Coarser: a whole community does.
    keys = labels.astype(np.int64) * len(states.first) + states.node * (resolution > 1)
    _, firsts, groups = np.unique(keys, return_index=True, return_inverse=True)
    stretch = states.snapshot.astype(np.int64) * n_stretches // len(states.clock)
    degrees = sum_by(groups * n_stretches + stretch, states.degrees, len(firsts) * n_stretches)
    degrees = degrees.reshape(len(firsts), n_stretches, -1)
    cost, mass = degrees * factors / (degrees.sum(axis=0) + 1e-30), degrees[..., states.mirror]

    def by_label(values: np.ndarray) -> np.ndarray:
        return sum_by(labels[firsts], values[..., positive].reshape(len(firsts), -1))

    kept = (weight_inside(states.edges, labels).sum(axis=0) * factors)[positive].sum()
    total = (states.totals.sum(axis=0) * factors)[positive].sum()
    usual = implied_resolution(kept, (by_label(cost) * by_label(mass)).sum(), total, leaning=0)
    edges, pieces = contract(states.edges, groups, factors), labels[firsts]
    mass = np.ascontiguousarray(mass.reshape(len(firsts), -1))

    def cluster(factor: float) -> np.ndarray:
        scaled = cost * np.where(positive, factor * usual, 1)
        return louvain(edges, scaled.reshape(mass.shape), mass, rng)

    if resolution < 1:
        yield cluster(resolution)[groups]
        return
    steps = [pieces]
    for factor in (*np.exp(np.arange(_STEP, np.log(resolution), _STEP)), resolution):
        edges[2][pieces.repeat(np.diff(edges[0][0])) != pieces[edges[1]]] = 0
        finer = cluster(factor)
        crumbs = np.bincount(pieces, np.bincount(finer)[finer] < _FEWEST) / np.bincount(pieces)
        if crumbs.min() > 0.5:
            break
        pieces = compact(np.where(crumbs[pieces] > 0.5, pieces, finer + len(crumbs)))
        if pieces.max() > steps[-1].max():
            steps.append(pieces)
    yield from (pieces[groups] for pieces in reversed(steps))


def with_stickiness(fit: Fit, stickiness: float) -> Fit:
    """Infer the labels again with every move's cost multiplied. The fitted chain stays as it is."""
    fit = replace(fit, terms=fit.terms._replace(stickiness=fit.terms.stickiness * stickiness))
    for _ in range(SWEEPS):
        fit = replace(replace(fit, awake=None).swept(), chain=fit.chain)
    return fit

"""Finer or coarser communities than the score prefers."""

import numpy as np

from sdcd.blockmodel.fit import Fit
from sdcd.blockmodel.louvain import contract, louvain
from sdcd.blockmodel.starts import implied_resolution
from sdcd.blockmodel.states import compact, sum_by, weight_inside

_STRETCHES = 16  # of time, each with its own degrees


def rescaled(fit: Fit, resolution: float, rng: np.random.Generator) -> np.ndarray:
    """Divide or join a fit's communities, at ``resolution`` times the rate that tells them apart.

    That rate is (inside - outside) / log(inside / outside). Groups are one if the rate between
    them is above the product, as in modularity.
    """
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
    cost *= np.where(positive, resolution * usual, 1)
    edges = contract(states.edges, groups, factors)
    if resolution > 1:
        own = labels[firsts]
        edges[2][own.repeat(np.diff(edges[0][0])) != own[edges[1]]] = 0
    cost, mass = (np.ascontiguousarray(x.reshape(len(firsts), -1)) for x in (cost, mass))
    return louvain(edges, cost, mass, rng)[groups]
